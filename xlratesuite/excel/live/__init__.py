"""What runs while Excel is open: the formulas, and the buttons through xlwings."""
