"""Cells to objects and results to cells: all leniency, units and option parsing live here."""
