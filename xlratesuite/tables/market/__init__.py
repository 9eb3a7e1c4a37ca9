"""Readers of curves, quotes, histories, parameters and shocks."""
