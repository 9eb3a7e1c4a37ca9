"""The accounting cost of a debt, or the income of a bond portfolio, on simulated curves."""
