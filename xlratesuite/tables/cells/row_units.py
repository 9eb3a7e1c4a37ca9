"""Bare numbers in a table of contracts that do not agree with the unit in their header."""

from collections.abc import Callable

import numpy as np

from xlratesuite.arrays import Bools, Floats

# Under a header in percent, a number below this is more likely a decimal that Excel shows as a percentage.
_SMALLEST_PERCENT = {
    **dict.fromkeys(("rate", "cap", "floor", "fixing", "annuity_rate"), 0.1),
    **dict.fromkeys(("spread", "new_margin", "prepay_threshold", "shock"), 0.03),
    **dict.fromkeys(("prepayment", "redemption", "drop", "decay"), 0.5),
    **dict.fromkeys(("core_share", "beta_up", "beta_down"), 1.001),
}


def percent_doubt(name: str, bare: Floats) -> tuple[Bools, str, Callable[[int], str]]:
    """The rows of a column headed in percent that look like decimals, its name, and the warning on a row."""
    rows = (bare != 0) & (np.abs(bare) < _SMALLEST_PERCENT.get(name, 0.0))

    def warning(row: int) -> str:
        value, more = bare[row], f", like {rows.sum() - 1:,} more" * bool(rows.sum() > 1)
        return (
            f"is read as {value:g}%{more}, since the header says percent. If {100 * value:g}% is meant, "
            f"write {100 * value:g} with no percent format."
        )

    return rows & (np.cumsum(rows) == 1), name, warning
