"""Forward swaps on tenor times, as amounts of zero-coupon bonds, on one curve or on two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME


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
class ForwardSwaps:
    """Several such swaps end to end: `owner` is the swap of each time."""

    owner: Ints
    times: Floats
    floating: Floats
    fixed: Floats

    def __len__(self) -> int:
        return int(self.owner[-1]) + 1

    @cached_property
    def starts(self) -> Ints:
        """The place of each swap's first time, and last the number of times."""
        return np.searchsorted(self.owner, np.arange(len(self) + 1))

    @property
    def begins(self) -> Floats:
        return self.times[self.starts[:-1]]

    @cached_property
    def annuities(self) -> Floats:
        return np.add.reduceat(self.fixed, self.starts[:-1])

    @cached_property
    def rates(self) -> Floats:
        return np.add.reduceat(self.floating, self.starts[:-1]) / self.annuities

    def payer_flows(self, strikes: Floats) -> Floats:
        return self.floating - strikes[self.owner] * self.fixed

    def take(self, keep: Bools) -> "ForwardSwaps":
        own = keep[self.owner]
        owner = (np.cumsum(keep) - 1)[self.owner[own]]
        return ForwardSwaps(owner, self.times[own], self.floating[own], self.fixed[own])


def _boundaries(starts: Floats, ends: Floats, frequency: float) -> tuple[Ints, Floats]:
    """Each span's `period_times`, end to end, and the span that owns each. A frequency of 0 is one period."""
    counts = np.maximum(np.ceil((ends - starts - SAME_TIME) * frequency), 1).astype(np.int64)
    owner, lasts = np.repeat(np.arange(counts.size), counts + 1), np.cumsum(counts + 1) - 1
    times = ends[owner] - (lasts[owner] - np.arange(owner.size)) / (frequency or 1)
    times[lasts - counts] = starts
    return owner, times


@dataclass(frozen=True, eq=False)
class SwapCurves:
    """The one or two curves of a `Market`, and the conventions, that swaps and caps are quoted on.

    With a separate discount curve, the ratio of the two curves' discount factors is taken as known today
    (a deterministic basis). `float_frequency` matters to swaps only then; it is also the caplets' frequency.
    """

    curve: Curve
    discount_curve: Curve | None = None
    fixed_frequency: int = 1
    float_frequency: int = 2
    currency: str = ""  # where known

    @property
    def discounting(self) -> Curve:
        return self.discount_curve or self.curve

    @property
    def shortest(self) -> Curve:
        """The curve that ends first."""
        return min(self.curve, self.discounting, key=lambda curve: curve.end)

    def swap(self, start: float, end: float) -> ForwardSwap:
        only = self.swaps([start], [end])
        return ForwardSwap(only.times, only.floating, only.fixed)

    def swaps(self, starts: ArrayLike, ends: ArrayLike) -> ForwardSwaps:
        spans = np.asarray(starts, dtype=float), np.asarray(ends, dtype=float)
        return self._legs(*spans, self.fixed_frequency, self.float_frequency if self.discount_curve else 0)

    def caplets(self, maturities: ArrayLike) -> tuple[ForwardSwaps, Ints]:
        """The one-period swaps under caps that start today, and the cap of each.

        A cap's first period has already fixed, and is left out.
        """
        ends = np.asarray(maturities, dtype=float)
        caps, times = _boundaries(0 * ends, ends, self.float_frequency)
        later = np.flatnonzero((caps[1:] == caps[:-1]) & (times[:-1] > 0))
        return self._legs(times[later], times[later + 1], 0, 0), caps[later]

    def _legs(self, starts: Floats, ends: Floats, fixed_frequency: int, float_frequency: int) -> ForwardSwaps:
        (payers, coupons), (fixers, resets) = (
            _boundaries(starts, ends, one) for one in (fixed_frequency, float_frequency)
        )
        # Complex numbers sort by swap, then by time.
        keys = np.concatenate((payers, fixers)) + 1j * np.round(np.concatenate((coupons, resets)), 12)
        keys, slot = np.unique(keys, return_inverse=True)
        coupon_slot, reset_slot, times = slot[: coupons.size], slot[coupons.size :], keys.imag.copy()
        discounts = self.discounting.discount(times)
        fixed, floating = np.zeros(times.size), np.zeros(times.size)
        within = np.diff(payers) == 0
        fixed[coupon_slot[1:]] = within * np.diff(coupons) * discounts[coupon_slot[1:]]
        within = np.diff(fixers) == 0
        paid = within * discounts[reset_slot[1:]]
        floating[reset_slot[:-1]] += paid * np.exp(-np.diff(self.curve.log_discount(resets)))
        floating[reset_slot[1:]] -= paid
        return ForwardSwaps(keys.real.astype(np.int64), times, floating, fixed)
