"""Coupons that no single curve fixes: overnight rates compounded along a path, and the Livret A.

Over each month the overnight rate follows the forward rates of the curve at the month's start.
"""

import datetime
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.closed_forms.black import option_price
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.pricing.livret import LivretRule, in_force, reset_times, windows
from xlratesuite.risk.debt.paths import Paths
from xlratesuite.risk.debt.volatilities import Implied

_PAIRS = 256  # of a closing and a period, worked on at once


@dataclass(frozen=True, eq=False)
class PathCoupons(ABC):
    """The interest of these periods. Their principal is left to the kernels."""

    flows: Cashflows

    @abstractmethod
    def _index(self, paths: Paths, rows: Ints, months: Ints, until: Floats) -> Floats:
        """Rows x paths: each period's index rate from its start to `until`, as seen at its month end."""

    @abstractmethod
    def _valued_here(self, times: Floats) -> Bools:
        """Closings x rows: the periods whose coupon the kernels do not value."""

    def _coupons(self, paths: Paths, rows: Ints, months: Ints, until: Floats) -> Floats:
        flows = self.flows.take(rows)
        return (
            flows.notional * flows.accrual * flows.coupon_rate(self._index(paths, rows, months, until).T)
        ).T

    def _worth(self, paths: Paths, rows: Ints, months: Ints) -> Floats:
        """Rows x paths: what each period is expected to pay, as seen at its month end."""
        return self._coupons(paths, rows, months, self.flows.end[rows])

    def _earned(self, times: Floats) -> Floats:
        """Closings x rows: the share of each period that has run."""
        start, end = self.flows.start, self.flows.end
        share = np.clip((times[:, None] - start) / (end - start), 0.0, 1.0)
        return np.where(end <= times[:, None] + SAME_TIME, 1.0, share * (start < times[:, None] - SAME_TIME))

    def _running(self, paths: Paths) -> Floats:
        """Closings x paths: the interest accrued, and not yet paid."""
        earned, accrued = self._earned(paths.times), np.zeros((paths.closings.size, paths.count))
        closings, rows = np.nonzero((earned > 0) & (earned < 1))
        coupons = self._coupons(paths, rows, paths.closings[closings], paths.times[closings])
        for closing, share, coupon in zip(closings, earned[closings, rows], coupons, strict=True):
            accrued[closing] += share * coupon
        return accrued

    def interest(self, paths: Paths) -> Floats:
        """From one closing to the next, x paths."""
        paid = self._earned(paths.times) == 1
        rows = np.flatnonzero(paid[-1])
        coupons = self._coupons(paths, rows, np.full(rows.size, paths.closings[-1]), self.flows.end[rows])
        return np.diff(np.einsum("cr,rp->cp", paid[:, rows] * 1.0, coupons) + self._running(paths), axis=0)

    def gain(self, paths: Paths, spread: float) -> Floats:
        """Closings x paths: the coupons' fair value, with `spread` over the curve, less what has accrued."""
        gain = -self._running(paths)
        pairs = np.nonzero((self._earned(paths.times) < 1) & self._valued_here(paths.times))
        for part in blocks(pairs[0].size, _PAIRS):
            closings, rows = pairs[0][part], pairs[1][part]
            times, ends = paths.times[closings], self.flows.end[rows]
            discounts = np.exp(paths.curves.log_bonds(times, ends) - spread * (ends - times)[:, None])
            values = discounts * self._worth(paths, rows, paths.closings[closings])
            firsts = np.flatnonzero(np.diff(closings, prepend=-1))
            gain[closings[firsts]] += np.add.reduceat(values, firsts)
        return gain


@dataclass(frozen=True, eq=False)
class Compounded(PathCoupons):
    """In arrears, on the overnight index's `curve`. `so_far` is each period's growth before today."""

    curve: Curve
    so_far: Floats
    implied: Implied

    def _index(self, paths: Paths, rows: Ints, months: Ints, until: Floats) -> Floats:
        start, end = self.flows.start[rows], self.flows.end[rows]
        accounts = (paths.log_account(self.curve, times, months) for times in (until, start.clip(0.0)))
        growth = self.so_far[rows, None] * np.exp(np.subtract(*accounts))
        return (growth - 1) / (self.flows.accrual[rows] * (until - start) / (end - start))[:, None]

    def _valued_here(self, times: Floats) -> Bools:
        return self.flows.start - times[:, None] <= SAME_TIME

    def _worth(self, paths: Paths, rows: Ints, months: Ints) -> Floats:
        """A running period's cap and floor keep a time value, at today's shortest implied volatility."""
        expected = super()._worth(paths, rows, months)
        flows = self.flows.take(rows)
        if self.implied.volatilities is None or not (flows.cap_weight.any() or flows.floor_weight.any()):
            return expected
        left = flows.end - months / 12
        volatility = self.implied.volatilities.values[0]
        deviation = (volatility * np.sqrt(left / 3) * left / (flows.end - flows.start))[:, None]
        index = self._index(paths, rows, months, flows.end)
        for weight, strike, sign in (
            (flows.cap_weight, flows.cap, 1.0),
            (flows.floor_weight, flows.floor, -1.0),
        ):
            price = option_price(
                index, strike[:, None], deviation, sign, self.implied.kind, self.implied.shift
            )
            time_value = price - np.maximum(sign * (index - strike[:, None]), 0.0)
            expected += (flows.notional * flows.accrual * weight)[:, None] * time_value
        return expected


@dataclass(frozen=True)
class Livret:
    """What sets a line's Livret A: the formula, whose `current` is today's rate, and today's inflation."""

    formula: LivretRule
    inflation: float
    date: datetime.date | None


@dataclass(frozen=True, eq=False)
class RegulatedCoupons(PathCoupons):
    """A period pays the Livret A rate in force at its start."""

    livret: Livret

    def _rates(self, paths: Paths, month: int, end: float) -> tuple[Floats, Floats]:
        """The resets up to `end`, and the rates that they set as seen at a month end: resets x paths."""
        formula = self.livret.formula
        curve = paths.curves.curve
        growth = np.log1p(self.livret.inflation)
        resets = reset_times(self.livret.date, end)[1:]

        def account(times: Floats) -> Floats:
            return paths.log_account(curve, times, np.full(times.size, month))

        past = formula.past(curve, Curve.flat(growth))
        overnight, steady = formula.readings(resets, account, lambda times: growth * times[:, None], past)
        _, moves = windows(resets, account, lambda times: paths.inflation_moves(times, month))
        return resets, formula.rates(resets, overnight, steady + moves.mean(axis=0))

    def _index(self, paths: Paths, rows: Ints, months: Ints, until: Floats) -> Floats:
        starts, index = self.flows.start[rows], np.empty((rows.size, paths.count))
        begun, last = starts <= months / 12 + SAME_TIME, int(paths.closings[-1])
        # The rates that have been set are the same from any later month, and for every line of this kind.
        if self.livret not in paths.kept:
            paths.kept[self.livret] = self._rates(paths, last, last / 12)
        resets, rates = paths.kept[self.livret]
        index[begun] = in_force(resets, rates, self.livret.formula.current, starts[begun])
        for month in np.unique(months[~begun]).tolist():
            own = ~begun & (months == month)
            coming = self._rates(paths, month, float(starts[own].max()))
            index[own] = in_force(*coming, self.livret.formula.current, starts[own])
        fixing = self.flows.fixing[rows, None]
        return np.where(np.isnan(fixing), index, fixing)

    def _valued_here(self, times: Floats) -> Bools:
        return np.ones((times.size, len(self.flows)), dtype=bool)
