"""Readers of trades, gaps, netting sets and credit quotes."""
