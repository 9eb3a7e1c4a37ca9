"""The two-factor Gaussian short-rate model G2++, and Hull-White as its one-factor case."""
