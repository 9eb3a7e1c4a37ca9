"""Pair copulas and vines, worked on normal scores."""
