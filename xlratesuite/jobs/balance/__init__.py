"""The measures that value the balance sheet position by position.

Each measure has its own file, which holds in this order: its result, the function that computes it, the
sheets that show it, and its button. The formulas and the committee's pack are other views of those results.
"""
