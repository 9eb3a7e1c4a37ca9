"""The VaR on the accounting cost of debt."""
