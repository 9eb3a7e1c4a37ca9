"""A gap schedule as a ladder of synthetic par bonds, and what a move of the curves does to their value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError, Problems
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME, period_times, tenor_label

Valuation = Literal["sensitivity", "full"]
Risk = Literal["nominal", "real"]


@dataclass(frozen=True, eq=False)
class GapSchedule:
    """Assets less liabilities still outstanding at each tenor, by the way they are indexed.

    With no row at tenor 0, the first row stands from today. What the last row leaves matures at its tenor.
    """

    tenors: Floats
    fixed: Floats
    floating: Floats
    inflation: Floats

    def __post_init__(self) -> None:
        for name in ("tenors", "fixed", "floating", "inflation"):
            values = frozen(getattr(self, name))
            if values.ndim != 1 or values.shape != np.shape(self.tenors) or not np.isfinite(values).all():
                raise InputError("A gap schedule needs a number for each tenor and each kind of gap.")
            object.__setattr__(self, name, values)
        if (
            not self.tenors.size
            or self.tenors[0] < 0
            or self.tenors[-1] <= 0
            or (np.diff(self.tenors) <= 0).any()
        ):
            raise InputError("A gap schedule needs distinct tenors in increasing order, and one after today.")

    def run_off(self, outstanding: Floats) -> Floats:
        """What matures at each tenor."""
        amounts = np.append(0.0, outstanding[:-1] - outstanding[1:])
        amounts[-1] += outstanding[-1]
        return amounts


@dataclass(frozen=True, eq=False)
class GapLadder:
    """Par bonds on one curve. `flows` is bonds x `times`: today's value of each flow, for a notional of 1."""

    risk: Risk
    maturities: Floats
    amounts: Floats
    coupons: Floats
    times: Floats
    flows: Floats

    @property
    def durations(self) -> Floats:
        """The fall in a bond's price for a unit rise in continuous zero rates."""
        return self.flows @ self.times

    def losses(self, shocks: Callable[[Floats], Floats], valuation: Valuation) -> Floats:
        """Scenarios x bonds. `shocks` gives scenarios x times of changes in continuous zero rates.

        By `sensitivity` a bond loses its duration times the shock at its maturity. In `full`, each of its
        flows is discounted again at the shocked rate of its own date.
        """
        if valuation == "sensitivity":
            return shocks(self.maturities) * (self.amounts * self.durations)
        return -np.expm1(-shocks(self.times) * self.times) @ self.flows.T * self.amounts


def ladder(risk: Risk, maturities: Floats, amounts: Floats, curve: Curve, frequency: int = 1) -> GapLadder:
    """The bonds that have an amount. Each coupon rate is the one that prices its bond at par on the curve."""
    maturities, amounts = maturities[amounts != 0], amounts[amounts != 0]
    schedules = [period_times(0.0, maturity, frequency) for maturity in maturities]
    times = np.unique(np.round(np.concatenate([[], *(schedule[1:] for schedule in schedules)]), 9))
    flows, coupons = np.zeros((maturities.size, times.size)), np.zeros(maturities.size)
    for bond, schedule in enumerate(schedules):
        discounts, dates = curve.discount(schedule[1:]), np.searchsorted(times, schedule[1:] - SAME_TIME / 2)
        annuity = np.diff(schedule) * discounts
        coupons[bond] = (1 - discounts[-1]) / annuity.sum()
        flows[bond, dates] = coupons[bond] * annuity
        flows[bond, dates[-1]] += discounts[-1]
    return GapLadder(risk, maturities, amounts, coupons, times, flows)


def ladders(
    gaps: GapSchedule, curve: Curve, real_curve: Curve, frequency: int = 1, floating_reset: float = 0.0
) -> tuple[GapLadder, GapLadder]:
    """Fixed gaps on the nominal curve, and inflation gaps on the real one.

    Floating gaps follow the market and bear no risk, but for the `floating_reset` years until they next fix.
    """
    fixed, indexed = gaps.run_off(gaps.fixed), gaps.run_off(gaps.inflation)
    nominal = dict(zip(gaps.tenors.tolist(), fixed.tolist(), strict=True))
    if floating_reset > 0:
        for tenor, amount in zip(gaps.tenors.tolist(), gaps.run_off(gaps.floating).tolist(), strict=True):
            fixes = min(tenor, floating_reset)
            nominal[fixes] = nominal.get(fixes, 0.0) + amount
    maturities, amounts = np.array(sorted(nominal.items())).T
    both = (
        ladder("nominal", maturities, amounts, curve, frequency),
        ladder("real", gaps.tenors, indexed, real_curve, frequency),
    )
    problems = Problems()
    for one, on, gap in zip(both, (curve, real_curve), ("fixed", "inflation"), strict=True):
        if one.maturities.size and not on.covers(one.maturities[-1]):
            problems.add(
                InputError(
                    f"The {gap} gap runs to {tenor_label(one.maturities[-1])}, past the "
                    f"{one.risk} curve's last "
                    f"tenor, {tenor_label(on.end)}. Add a longer tenor to that curve, or end the gap sooner."
                )
            )
    problems.raise_any()
    return both
