"""ARMA-GARCH models of one series: likelihood, fit, choice of orders and simulation."""
