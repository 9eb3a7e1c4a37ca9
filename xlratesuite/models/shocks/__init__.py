"""Rate and inflation shocks: from daily histories to simulated moves of whole curves."""
