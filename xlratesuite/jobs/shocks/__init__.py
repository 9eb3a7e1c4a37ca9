"""The buttons of the rate shocks and the gap VaR."""
