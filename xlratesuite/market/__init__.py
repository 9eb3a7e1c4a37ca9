"""Tenors, dates, curves, curve fits, volatility quotes and histories."""
