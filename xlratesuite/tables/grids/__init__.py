"""Readers of swaption and cap quotes, and of a basket's weights."""
