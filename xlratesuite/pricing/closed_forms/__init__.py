"""Option formulas that need no trade and no market."""
