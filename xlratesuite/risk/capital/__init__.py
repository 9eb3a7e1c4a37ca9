"""Basel capital for counterparty risk: the exposure at default of SA-CCR, and the reduced BA-CVA."""
