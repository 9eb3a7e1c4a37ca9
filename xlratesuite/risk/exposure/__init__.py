"""Counterparty risk: scenarios, future values, netting and collateral, then profiles, CVA and limits."""
