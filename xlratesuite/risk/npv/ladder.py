"""Periods as fixed payments plus options on bonds: the form in which a whole book is netted and revalued.

On one curve a floating coupon is worth its notional at the period's start less its notional at the end, and a
caplet is a put on a zero-coupon bond. Neither step is an approximation.
"""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.pricing.periods import Periods


@dataclass(frozen=True, eq=False)
class Ladder:
    """Known payments. An indexed one grows with prices from `index_start` to `time`."""

    owner: Ints
    time: Floats
    amount: Floats
    indexed: Bools
    index_start: Floats


def ladder(periods: Periods) -> Ladder:
    """Everything but the caps and floors that are still to fix. These are the flows by repricing date."""
    projected = periods.projected
    rate = np.where(projected, periods.rate, periods.coupon_rate(np.nan_to_num(periods.fixing)))
    geared = np.where(projected, periods.notional * periods.gearing, 0.0)
    at_pay = periods.principal + periods.notional * periods.accrual * rate - geared
    rows = np.append(np.arange(len(periods)), np.flatnonzero(projected))
    time, amount = np.append(periods.pay, periods.start[projected]), np.append(at_pay, geared[projected])
    kept = amount != 0
    rows = rows[kept]
    return Ladder(
        periods.owner[rows], time[kept], amount[kept], periods.indexed[rows], periods.index_start[rows]
    )


@dataclass(frozen=True, eq=False)
class Optionlets:
    """Each is worth `amount * max(sign * (P(start) - gross * P(end)), 0)`; `sign` is 1 for a caplet."""

    owner: Ints
    start: Floats
    end: Floats
    accrual: Floats
    gross: Floats  # 1 + accrual x strike
    sign: Floats
    amount: Floats

    def __len__(self) -> int:
        return self.owner.size


def optionlets(periods: Periods) -> Optionlets:
    caps, floors = (
        np.flatnonzero(periods.projected & (w != 0)) for w in (periods.cap_weight, periods.floor_weight)
    )
    rows = np.append(caps, floors)
    return Optionlets(
        periods.owner[rows],
        periods.start[rows].clip(0.0),
        periods.end[rows],
        periods.accrual[rows],
        1 + periods.accrual[rows] * np.append(periods.cap[caps], periods.floor[floors]),
        np.append(np.ones(caps.size), -np.ones(floors.size)),
        periods.notional[rows] * np.append(periods.cap_weight[caps], periods.floor_weight[floors]),
    )
