"""Readers of one curve, and of a market of curves and exchange rates."""
