"""A workbook with no Excel: reading its inputs, laying out its results, and verifying them."""
