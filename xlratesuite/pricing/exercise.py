"""Swaptions, Bermudans and call clauses in one form: the right to take, once, the rest of some flows.

A call on a bond is its issuer's right to the bond's flows against par. The right to cancel a swap is the
right to its opposite. Between two coupon dates, what is taken starts with a short period.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.options import BermudanSwaption, Swaption
from xlratesuite.instruments.products import FixedLoan, Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.market import Market
from xlratesuite.market.swap_rates import ForwardSwaps
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.flows.cashflows import Cashflows, in_blocks

_NEAR = 7 / DAYS_A_YEAR  # an exercise date this close to a coupon date is that date, moved off a holiday


@dataclass(frozen=True)
class Curves:
    """Some curves. `ratios(which)` is times x curves: each one's discount factors over the option's own."""

    count: int
    ratios: Callable[[slice | Ints], Floats]

    @classmethod
    def of(cls, ratios: Floats) -> "Curves":
        return cls(ratios.shape[1], lambda which: ratios[:, which])


@dataclass(frozen=True, eq=False)
class Bermudan:
    """The right to take, once, the flows of row k at `exercises[k]`. With one row it is a European.

    `flows` is exercises x `times`, at today's value. A row has no flow before its exercise.
    """

    exercises: Floats
    times: Floats
    flows: Floats

    @classmethod
    def of(cls, exercises: Floats, rows: Ints, times: Floats, flows: Floats) -> "Bermudan":
        """From a list of flows, each with the row of its exercise."""
        distinct, slots = np.unique(times.round(11), return_inverse=True)
        table = np.zeros((exercises.size, distinct.size))
        np.add.at(table, (rows, slots), flows)
        return cls(exercises, distinct, table)

    @classmethod
    def into(cls, swaps: ForwardSwaps, strike: float, sign: float = 1.0) -> "Bermudan":
        """The right to enter one of the swaps at its start. `sign` is 1 to pay fixed and -1 to receive."""
        return cls.of(
            swaps.begins, swaps.owner, swaps.times, sign * swaps.payer_flows(np.full(len(swaps), strike))
        )

    def after(self, time: float) -> "Bermudan":
        """Without the exercise dates up to `time`. There must be a later one."""
        left = self.exercises > time + SAME_TIME
        paid = self.times > self.exercises[left][0] - SAME_TIME
        return Bermudan(self.exercises[left], self.times[paid], self.flows[left][:, paid])

    def best_swaps(self, curves: Curves) -> Floats:
        """Its value on each curve if the forward rates come true."""
        parts = blocks(curves.count, 4096)
        return np.concatenate([(self.flows @ curves.ratios(part)).max(axis=0, initial=0.0) for part in parts])


class OptionModel(Protocol):
    def prices(self, option: Bermudan, curves: Curves, normal_vol: float, stress: float) -> Floats:
        """On each curve. `normal_vol` serves a model that has no volatility, and `stress` multiplies any."""

    @property
    def values_caps(self) -> bool:
        """Whether caps and floors take this model, in place of a case's normal volatility."""

    def caplet_deviations(self, starts: Floats, ends: Floats, overnight: Bools | bool) -> Floats:
        """For each period, the deviation of the logarithm of what 1 grows to on its index."""


@dataclass(frozen=True, eq=False)
class Right:
    """The option in one trade. `sign` is 1 if it is ours, and -1 if it is the other side's."""

    place: int  # the trade's row
    sign: float
    exercises: Floats
    periods: Cashflows  # of a swaption's swap, or of the trade that can be called
    calls: bool  # exercise ends those periods, and does not enter them
    market: Market

    def periods_from(self, time: float) -> Cashflows:
        """The periods that are paid later. One that is running then starts anew."""
        rows = self.periods.take(self.periods.pay > time + SAME_TIME)
        cut = rows.start < time - np.where(rows.floating, SAME_TIME, _NEAR)
        if not cut.any():
            return rows
        basis = rows.basis.copy()
        for row in np.flatnonzero(cut & rows.floating).tolist():
            basis[row] = self.market.basis(rows.index[row], time, rows.end[row])
        share = np.divide(rows.end - time, rows.end - rows.start, out=np.ones(len(rows)), where=cut)
        return replace(
            rows,
            start=np.where(cut, time, rows.start),
            accrual=rows.accrual * share,
            basis=basis,
            fixing=np.where(cut, np.nan, rows.fixing),
        )

    def valued_on(self, curve: Curve) -> Bermudan:
        """What its holder can take. Principal that is still owed is settled at par."""
        times, amounts = [], []
        for time in self.exercises.tolist():
            rows = self.periods_from(time)
            grown = rows.notional * rows.projected
            paid = rows.principal + rows.notional * rows.accrual * (rows.rate + np.nan_to_num(rows.fixing))
            times.append(np.concatenate(([time], rows.start[rows.projected], rows.pay)))
            amounts.append(
                np.concatenate(([-rows.principal.sum()], (grown * rows.basis)[rows.projected], paid - grown))
            )
        owners, when = np.repeat(np.arange(len(times)), list(map(len, times))), np.concatenate(times)
        flows = (-self.sign if self.calls else 1.0) * np.concatenate(amounts) * curve.discount(when)
        return Bermudan.of(self.exercises, owners, when, flows)


def exercisable(trades: Trades) -> Bools:
    """The swaptions, and the trades that can be called."""
    return trades.is_a(Swaption) | trades.given("callable_from")


def underlying_swaps(trades: Trades) -> Trades:
    """The book with each swaption replaced by its swap."""
    return trades.with_columns(product=trades.product.where(trades.is_a(Swaption), Swap))


def _exercise_dates(periods: Cashflows, first: float, frequency: int, dated: bool) -> Floats:
    """From `first` on, those that are still to come and that leave something to take."""
    coupons = np.unique(np.append(periods.pay[~periods.floating], periods.start.min()))
    year = 365.25 / DAYS_A_YEAR if dated else 1.0
    dates = np.arange(first, coupons[-1] - SAME_TIME, year / frequency)
    dates = np.floor(dates * DAYS_A_YEAR + 0.51) / DAYS_A_YEAR if dated else dates
    nearest = coupons[np.abs(dates[:, None] - coupons).argmin(axis=1)]
    dates = np.unique(np.where(np.abs(nearest - dates) < _NEAR - SAME_TIME, nearest, dates))
    return dates[(dates > SAME_TIME) & (dates < coupons[-1] - SAME_TIME)]


def rights(trades: Trades, market: Market) -> Iterator[Right]:
    """Of the exercisable trades that have an exercise date left. Their running periods have their fixings."""
    places = np.flatnonzero(exercisable(trades))
    if not places.size:
        return
    own = trades.take(places)
    calls, once = own.given("callable_from"), own.is_a(Swaption) & ~own.is_a(BermudanSwaption)
    ours = np.select([own.is_a(FixedLoan), calls], [np.signbit(own.amount), ~own.they_cancel], own.bought)
    for block in in_blocks(underlying_swaps(own), market):
        rows, firsts = np.unique(block.owner, return_index=True)
        for row, first, last in zip(rows.tolist(), firsts, [*firsts[1:], len(block)], strict=True):
            periods = block.take(slice(first, last))
            dates = periods.start.min(keepdims=True)
            if not once[row]:
                opening = own.callable_from[row] if calls[row] else dates[0]
                dates = _exercise_dates(periods, opening, own.exercise_frequency[row], own.dated[row])
            if dates.size:
                yield Right(
                    int(places[row]), 1.0 if ours[row] else -1.0, dates, periods, bool(calls[row]), market
                )
