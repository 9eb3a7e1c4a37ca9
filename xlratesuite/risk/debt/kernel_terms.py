"""A line's periods and its market as the kernels read them, and a curve's part in a price."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Floats
from xlratesuite.parallel import fused_kernel

SAME_RATE = 1e-12  # two rates closer than this are equal: a fixing may be at its barrier or its strike

NUMBERS = ("start", "end", "pay", "settle", "accrual", "notional", "principal", "rate", "gearing", "fixing")
# The columns of `Cashflows`. `strikes` and `weights` hold the cap's, then the floor's. The three that follow
# NUMBERS are its `index_periods`.
ROW = np.dtype(
    [
        *((name, float) for name in NUMBERS),
        ("reset", float),
        ("index_end", float),
        ("index_accrual", float),
        ("strikes", float, 2),
        ("weights", float, 2),
        ("floating", bool),
        ("overnight", bool),
        ("lagged", bool),
    ],
    align=True,
)
Row = Any
Rows = NDArray[np.void]
# What the log of a period's growth gains when the short rate, the long rate or the curvature gains 1.
Loads = tuple[float, float, float]


class Pricing(NamedTuple):
    """A curve is a row of times and one of log discount factors; `volatilities`, of expiries and values.

    With `rolls`, a month's curve spreads around today's forwards, and not around today's curve.
    """

    discounting: Floats
    projection: Floats
    rolls: bool
    scale: float
    spread: float
    volatilities: Floats
    normal: bool
    shift: float
    barrier_column: int  # the option that the barrier acts on: 0 the cap, 1 the floor, -1 none
    barrier: float
    barrier_side: float  # 1 for up
    knocks_in: bool
    watched: bool


@fused_kernel
def interpolate(knots: Floats, time: float) -> float:
    """Linear between the knots, and past the last."""
    low, high = 0, knots.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if knots[0, middle] < time else (low, middle)
    slope = (knots[1, high] - knots[1, low]) / (knots[0, high] - knots[0, low])
    return knots[1, low] + slope * (time - knots[0, low])


@fused_kernel
def log_growth(knots: Floats, start: float, length: float) -> float:
    return interpolate(knots, start) - interpolate(knots, start + length)


@fused_kernel
def forward_loads(scale: float, wait: float, length: float) -> Loads:
    """Nelson-Siegel's, for a period that starts `wait` years after its curve's date."""
    near, lost = math.exp(-wait / scale), -math.expm1(-length / scale)
    short = scale * near * lost
    return short, length - short, short + near * (wait * lost - length * (1.0 - lost))
