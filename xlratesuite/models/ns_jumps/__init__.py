"""Real-world curves: three Nelson-Siegel factors that revert to a mean, with jumps on the short rate."""
