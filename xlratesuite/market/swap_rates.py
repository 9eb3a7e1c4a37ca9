"""Forward swaps on tenor times, as amounts of zero-coupon bonds, on one curve or on two."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import period_times


@dataclass(frozen=True, eq=False)
class ForwardSwap:
    """Today's value of each leg's flow at each time; the first time is the swap's start.

    `floating` replicates the floating leg and `fixed` is the fixed leg at a rate of 1.
    """

    times: Floats
    floating: Floats
    fixed: Floats

    @property
    def annuity(self) -> float:
        return float(self.fixed.sum())

    @property
    def rate(self) -> float:
        return float(self.floating.sum()) / self.annuity

    def payer_flows(self, strike: float) -> Floats:
        return self.floating - strike * self.fixed


@dataclass(frozen=True, eq=False)
class SwapMarket:
    """The curves and conventions that swaps and caps are quoted on.

    With a separate discount curve, the ratio of the two curves' discount factors is taken as known today
    (a deterministic basis). `float_frequency` matters to swaps only then; it is also the caplets' frequency.
    """

    curve: Curve
    discount_curve: Curve | None = None
    fixed_frequency: int = 1
    float_frequency: int = 2

    @property
    def discounting(self) -> Curve:
        return self.discount_curve or self.curve

    @property
    def shortest(self) -> Curve:
        """The curve that ends first."""
        return min(self.curve, self.discounting, key=lambda curve: curve.end)

    def swap(self, start: float, end: float) -> ForwardSwap:
        resets = period_times(start, end, self.float_frequency) if self.discount_curve else [start, end]
        return self._legs(period_times(start, end, self.fixed_frequency), np.asarray(resets, dtype=float))

    def caplets(self, maturity: float) -> list[ForwardSwap]:
        """The one-period swaps under a cap that starts today, less the first, which has already fixed."""
        times = period_times(0.0, maturity, self.float_frequency)
        return [self._legs(times[i : i + 2], times[i : i + 2]) for i in range(1, times.size - 1)]

    def _legs(self, coupons: Floats, resets: Floats) -> ForwardSwap:
        times, slot = np.unique(np.round(np.concatenate((coupons, resets)), 12), return_inverse=True)
        coupon_slot, reset_slot = slot[: coupons.size], slot[coupons.size :]
        discounts = self.discounting.discount(times)
        fixed, floating = np.zeros(times.size), np.zeros(times.size)
        fixed[coupon_slot[1:]] = np.diff(coupons) * discounts[coupon_slot[1:]]
        paid = discounts[reset_slot[1:]]
        floating[reset_slot[:-1]] += paid * np.exp(-np.diff(self.curve.log_discount(resets)))
        floating[reset_slot[1:]] -= paid
        return ForwardSwap(times.astype(float), floating, fixed)
