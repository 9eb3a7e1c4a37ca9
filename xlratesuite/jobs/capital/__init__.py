"""Counterparty capital: SA-CCR and the reduced BA-CVA, on the tables of the exposure job."""
