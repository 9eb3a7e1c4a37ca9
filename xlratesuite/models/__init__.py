"""Models that are calibrated and simulated."""
