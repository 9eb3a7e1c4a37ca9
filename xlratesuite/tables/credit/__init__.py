"""Readers of the tables that go by counterparty: credit quotes, limits, grades and netting sets."""
