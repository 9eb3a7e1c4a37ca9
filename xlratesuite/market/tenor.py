"""Tenors as exact year fractions: a month is 1/12, a week 7/365 and a day 1/365."""

import math

import numpy as np

from xlratesuite.arrays import Floats

# Two times closer than this, in years, are the same date (about half a minute).
SAME_TIME = 1e-6


def tenor_label(years: float) -> str:
    """The market's name for a time: 3M, 18M, 10Y, 2W, or years with decimals where no name is exact."""
    for size, unit in ((1.0, "Y"), (1 / 12, "M"), (7 / 365, "W"), (1 / 365, "D")):
        count = round(years / size)
        if abs(count * size - years) < SAME_TIME and (unit in "YM" or years < 1):
            return f"{count}{unit}"
    return f"{years:.6f}".rstrip("0") + "Y"


def period_times(start: float, end: float, frequency: int) -> Floats:
    """Period boundaries from `start` to `end`, counted back from the end: any short period comes first."""
    count = max(1, math.ceil((end - start - SAME_TIME) * frequency))
    return np.concatenate(([start], end - np.arange(count - 1, -1, -1) / frequency))
