"""The formulas that belong to no job, a module for each topic."""
