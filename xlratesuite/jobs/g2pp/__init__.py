"""Calibrating G2++ to swaptions or caps."""
