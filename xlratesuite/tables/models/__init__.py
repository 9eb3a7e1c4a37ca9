"""Readers of what models take and give: parameters, correlations, shares, shocks and plans."""
