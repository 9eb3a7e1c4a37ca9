"""Bare numbers in a table of contracts that do not agree with the unit in their header."""

import numpy as np

from xlratesuite.arrays import Bools, Floats

# Under a header in percent, a number below this is more likely a decimal that Excel shows as a percentage.
_SMALLEST_PERCENT = {
    **dict.fromkeys(("rate", "cap", "floor", "fixing", "annuity_rate"), 0.1),
    **dict.fromkeys(("spread", "new_margin", "prepay_threshold", "shock"), 0.03),
    **dict.fromkeys(("prepayment", "redemption", "drop", "decay"), 0.5),
    **dict.fromkeys(("core_share", "beta_up", "beta_down"), 1.001),
}


def looks_decimal(name: str, bare: Floats) -> Bools:
    """The rows of a column headed in percent whose bare numbers look like decimals."""
    return (bare != 0) & (np.abs(bare) < _SMALLEST_PERCENT.get(name, 0.0))


def read_as_percent(value: float) -> str:
    return (
        f"is read as {value:g}%, since the header says percent. If {100 * value:g}% is meant, "
        f"write {100 * value:g} with no percent format."
    )
