"""A whole book netted into fixed payments plus options on bonds: the form that meets many shocks at once.

A floating coupon is worth its notional, times its basis, at the period's start, less its notional at the end.
A caplet is a put on a zero-coupon bond. Neither step is an approximation. A lagged loan's ladder is that of a
loan that pays each period's own forward rate: `resets.lag_interest` is the rest.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.resets import is_lagged, is_overnight, reset_months
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import Progress, kernel, no_progress
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.layout import lay_out, payments, workspace
from xlratesuite.pricing.flows.records import LIVRET, Records, Timeline
from xlratesuite.pricing.flows.resets import lag_interest
from xlratesuite.pricing.livret_loans import livret_coupons

Part = TypeVar("Part", bound=Sized)

# The most caplets and floorlets that are netted at once. A book keeps up to _KEPT_PARTS times that: 180 MB.
MOST_ROWS, _KEPT_PARTS = 1_500_000, 3
# Past so many options on lagged loans, the payments of each reset are gathered on three dates: see `_gather`.
MOST_EXACT_LAGGED = 100_000
_GATHERED_AT = (0.15, 0.55, 0.95)  # of the time from one reset to the next


def _kept(book: CurrencyBook, name: str, make: Callable[[], Iterator[Part]]) -> Iterator[Part]:
    """The parts that `make` gives. The book keeps them for the next time, unless they are too large."""
    if name in book.kept:
        yield from book.kept[name]
        return
    parts, size = list[Part](), 0
    for part in make():
        size += len(part)
        parts = [*parts, part] if size <= _KEPT_PARTS * MOST_ROWS else []
        yield part
    if size <= _KEPT_PARTS * MOST_ROWS:
        book.kept[name] = parts


@dataclass(frozen=True, eq=False)
class Ladder:
    """Known payments, by repricing date. With an `index_start`, they grow with prices from then on."""

    time: Floats
    amount: Floats
    index_start: float | None
    regulated: Floats  # (LIVRET, LEP) x the book's resets but its last: the interest for a rate of 1 set then

    def __len__(self) -> int:
        return self.time.size

    def expected(self, book: CurrencyBook) -> Floats:
        """The amounts, grown by the inflation that the book's curve implies."""
        if self.index_start is None:
            return self.amount
        return self.amount * book.inflation.discount(self.index_start) / book.inflation.discount(self.time)


@kernel
def _net(legs: Records, timeline: Timeline) -> Floats:
    """By slot: the payments, then the interest for a rate of 1 on each regulated rate that is set there."""
    totals = np.zeros((3, timeline.times.size))
    paid, contract, behaving = totals[0], workspace(timeline), workspace(timeline)
    slots, amounts = np.empty(timeline.longest, np.uint32), np.empty(timeline.longest)
    for leg in legs:
        rows = behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), 1.0, 1.0, behaving)
        for k in range(payments(leg, rows, slots, amounts)):
            paid[slots[k]] += amounts[k]
        if leg.regulated and not leg.floating:
            for row in rows:
                totals[leg.regulated, row.start_slot] += row.notional * row.accrual
    return totals


def ladders(book: CurrencyBook, progress: Progress = no_progress) -> Iterator[Ladder]:
    """In parts, a book's payments. A time may come again.

    Left out are the caps and floors that have yet to fix, the `livret_coupons` and the interest of lags.
    Prepayment that follows rates is that of today's curve.
    """
    resets = book.resets[:-1]

    def netted(block: Block, legs: Records, index_start: float | None) -> Ladder:
        times, totals = block.timeline.times, _net(legs, block.timeline)
        paid, fixed = np.flatnonzero(totals[0]), np.flatnonzero(totals[1:].any(axis=0))
        reset = np.searchsorted(resets, times[fixed] - SAME_TIME)
        regulated = np.array([np.bincount(reset, total[fixed], resets.size) for total in totals[1:]], float)
        return Ladder(times[paid], totals[0, paid], index_start, regulated)

    def work(block: Block) -> list[Ladder]:
        linked = block.legs[block.legs["indexed"]]
        parts = [netted(block, block.legs[~block.legs["indexed"]] if linked.size else block.legs, None)]
        for slot in np.unique(linked["start_slot"]).tolist():
            parts.append(
                netted(block, linked[linked["start_slot"] == slot], float(block.timeline.times[slot]))
            )
        return parts

    return _kept(book, "ladders", lambda: itertools.chain.from_iterable(book.over_blocks(work, progress)))


@kernel
def _lag_interest(legs: Records, timeline: Timeline, discount: Floats) -> Floats:
    """By slot, on the forward rates."""
    paid = np.zeros(timeline.times.size)
    contract = workspace(timeline)
    behaving = workspace(timeline)
    for leg in legs:
        for row in behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), 1.0, 1.0, behaving):
            if math.isnan(row.fixing):
                paid[row.pay_slot] += lag_interest(leg, row, discount)
    return paid


def _lag_flows(book: CurrencyBook) -> Iterator[tuple[Floats, Floats]]:
    def work(block: Block) -> tuple[Floats, Floats]:
        times = block.timeline.times
        return times, _lag_interest(
            block.legs[block.legs["lagged"]], block.timeline, book.curve.discount(times)
        )

    lagged = is_lagged(book.trades)
    if lagged.any():
        yield from replace(book, trades=book.trades.take(lagged)).over_blocks(work)


def repricing_flows(book: CurrencyBook) -> Iterator[tuple[Floats, Floats]]:
    """In parts, the ladders' times and amounts, with inflation, regulated rates and lags as expected."""
    for part in ladders(book):
        yield part.time, part.expected(book)
        if part.regulated.any():
            rates = book.regulated_rates(Case(book.curve), book.resets[:-1])[1:]
            yield book.resets[1:], (part.regulated * rates).sum(axis=0)
    yield from _lag_flows(book)
    for coupons in livret_coupons(book):
        rates = book.regulated_rates(Case(book.curve), book.resets[1:-1])[LIVRET]
        yield coupons.pay, coupons.amount * coupons.payoffs(rates)[coupons.kind]


@dataclass(frozen=True, eq=False)
class Optionlets:
    """Each is worth `amount * max(sign * (P(start) - gross * P(end)), 0) * P(pay) / P(end)`.

    `sign` is 1 for a caplet. `start` and `end` are those of the index's period, and `pay` is `end` unless
    they are `lagged`. They are distinct, and in the order of the later of those two, then of the other terms.
    """

    end: Floats
    start: Floats
    gross: Floats  # (1 + accrual x strike) / basis
    sign: Floats
    amount: Floats
    pay: Floats
    lagged: bool = False

    def __len__(self) -> int:
        return self.end.size

    @property
    def period_heads(self) -> Ints:
        """The first option of each period; then their count."""
        is_first = (np.diff(self.end, prepend=-1.0) != 0) | (np.diff(self.start, prepend=-1.0) != 0)
        if self.lagged:
            is_first |= np.diff(self.pay, prepend=-1.0) != 0
        return np.append(np.flatnonzero(is_first), len(self))


@kernel
def _options(legs: Records, timeline: Timeline, after: float, until: float, out: Floats) -> int:
    """Fills `out` with the columns of the `Optionlets` that end in (`after`, `until`], and counts them."""
    size, contract, behaving = 0, workspace(timeline), workspace(timeline)
    for leg in legs:
        for row in behave(leg, timeline, lay_out(leg, timeline, until, contract), 1.0, 1.0, behaving):
            if not (after < row.end <= until and math.isnan(row.fixing)):
                continue
            for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
                if weight:
                    out[0, size], out[1, size] = row.end, max(row.start, 0.0)
                    out[2, size], out[3, size] = (1 + row.accrual * strike) / row.basis, sign
                    out[4, size] = row.notional * weight * row.basis
                    size += 1
    return size


@kernel
def _gather(rows: Records, times: Floats, discount: Floats, years: float, out: Floats) -> None:
    """Fills `out` with three dates that stand for the payments of one reset, and with their values today.

    A shock's factor on each payment date is read from the parabola through its factors on those three.
    """
    for j in range(3):
        out[0, j] = round((times[rows[0].reset_slot] + years * _GATHERED_AT[j]) * DAYS_A_YEAR) / DAYS_A_YEAR
        out[1, j] = 0.0
    a, b, c = out[0, 0], out[0, 1], out[0, 2]
    for row in rows:
        value = row.notional * row.accrual * discount[row.pay_slot]
        out[1, 0] += value * (row.pay - b) * (row.pay - c)
        out[1, 1] += value * (row.pay - a) * (row.pay - c)
        out[1, 2] += value * (row.pay - a) * (row.pay - b)
    out[1, 0] /= (a - b) * (a - c)
    out[1, 1] /= (b - a) * (b - c)
    out[1, 2] /= (c - a) * (c - b)


@kernel
def _lagged_options(
    legs: Records,
    timeline: Timeline,
    after: float,
    until: float,
    discount: Floats,
    gathers: bool,
    out: Floats,
) -> int:
    """As `_options`, for the resets in [`after`, `until`). Each amount is times its `discount` at `pay`.

    The rows of `out` are the end, the start, the payment, the gross, the sign and the amount.
    """
    size = 0
    times = timeline.times
    contract = workspace(timeline)
    behaving = workspace(timeline)
    space = np.empty((2, timeline.longest))
    for leg in legs:
        years = leg.reset_months / 12
        rows = behave(leg, timeline, lay_out(leg, timeline, until + years + 1, contract), 1.0, 1.0, behaving)
        last = 0
        while last < rows.size:
            first = last
            row = rows[first]
            last += 1
            if not math.isnan(row.fixing):
                continue
            while (
                last < rows.size and rows[last].reset_slot == row.reset_slot and math.isnan(rows[last].fixing)
            ):
                last += 1
            if not after <= times[row.reset_slot] < until:
                continue
            count = last - first
            if gathers and count > 3:
                _gather(rows[first:last], times, discount, years, space)
                count = 3
            else:
                for k in range(count):
                    paid = rows[first + k]
                    space[0, k] = paid.pay
                    space[1, k] = paid.notional * paid.accrual * discount[paid.pay_slot]
            for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
                for k in range(count if weight else 0):
                    out[0, size] = times[row.index_slot]
                    out[1, size] = times[row.reset_slot]
                    out[2, size] = space[0, k]
                    out[3, size] = (1 + row.index_accrual * strike) / row.basis
                    out[4, size] = sign
                    out[5, size] = space[1, k] * weight * row.basis / row.index_accrual
                    size += 1
    return size


def _ending_between(book: CurrencyBook, after: float, until: float) -> Optionlets:
    def work(block: Block) -> Floats:
        legs = block.legs[block.legs["floating"]]
        periods = (np.minimum(legs["maturity"], until) - after).clip(0.0) * legs["frequency"] * 1.01 + 4
        out = np.empty((5, 2 * int(periods.sum())))
        return out[:, : _options(legs, block.timeline, after, until, out)].copy()

    rows = np.hstack(list(book.over_blocks(work)))
    rows = rows[:, np.lexsort(rows[3::-1])]
    heads = np.flatnonzero(np.diff(rows[:4], prepend=-1.0).any(axis=0))
    end, start, gross, sign = rows[:4, heads]
    amount = np.add.reduceat(rows[4], heads) if heads.size else rows[4]
    return Optionlets(end, start, gross, sign, amount, pay=end)


def _reset_between(book: CurrencyBook, after: float, until: float, gathers: bool) -> Optionlets:
    def work(block: Block) -> Floats:
        legs = block.legs[block.legs["floating"]]
        years = (np.minimum(legs["maturity"], until) - after).clip(0.0) + legs["reset_months"] / 6
        out = np.empty((6, 2 * int((years * legs["frequency"] * 1.01 + 4).sum())))
        discount = book.curve.discount(block.timeline.times)
        return out[:, : _lagged_options(legs, block.timeline, after, until, discount, gathers, out)].copy()

    rows = np.hstack(list(book.over_blocks(work)))
    rows = rows[:, np.lexsort((*rows[4::-1], np.maximum(rows[0], rows[2])))]
    heads = np.flatnonzero(np.diff(rows[:5], prepend=-1.0).any(axis=0))
    end, start, pay, gross, sign = rows[:5, heads]
    worth = np.add.reduceat(rows[5], heads) if heads.size else rows[5]
    return Optionlets(end, start, gross, sign, worth / book.curve.discount(pay), pay, lagged=True)


def _windows(maturities: Floats, options_a_year: Floats) -> Iterator[tuple[float, float]]:
    """Spans of whole months, each of which holds about MOST_ROWS of the trades' options."""
    monthly = np.bincount(np.ceil(maturities * 12).astype(np.int64), options_a_year / 12)
    by_month = np.cumsum(np.cumsum(monthly[::-1])[::-1])
    edges = [0.0, *((np.flatnonzero(np.diff(by_month // MOST_ROWS)) + 1) / 12).tolist(), np.inf]
    return itertools.pairwise(edges)


def _all_optionlets(book: CurrencyBook) -> Iterator[Optionlets]:
    trades = book.trades
    strikes = trades.given("cap").astype(int) + trades.given("floor")
    strikes[trades.on_livret] = 0
    if not strikes.any():
        return
    options_a_year = strikes * trades.frequency.clip(1)
    lagged = is_lagged(trades)
    if (rows := (strikes > 0) & ~lagged).any():
        struck = replace(book, trades=trades.take(rows))
        for after, until in _windows(trades.maturity[rows], options_a_year[rows]):
            yield _ending_between(struck, after, until)
    if (rows := (strikes > 0) & lagged).any():
        struck = replace(book, trades=trades.take(rows))
        gathers = bool(options_a_year[rows] @ trades.maturity[rows] > MOST_EXACT_LAGGED)
        if gathers:
            options_a_year = np.minimum(options_a_year, strikes * 36 / reset_months(trades))
        for after, until in _windows(trades.maturity[rows], options_a_year[rows]):
            yield _reset_between(struck, after, until, gathers)


def optionlets(book: CurrencyBook) -> Iterator[Optionlets]:
    """The caplets and floorlets still to fix, embedded or alone, in parts."""
    return _kept(book, "optionlets", lambda: filter(len, _all_optionlets(book)))


def optionlets_by_compounding(book: CurrencyBook) -> Iterator[tuple[Optionlets, bool]]:
    """The `optionlets`, in parts that each say whether their index is an overnight one."""
    compounds = is_overnight(book.trades.index)
    for overnight in np.unique(compounds).tolist():
        rows = compounds == overnight
        for part in optionlets(book if rows.all() else replace(book, trades=book.trades.take(rows))):
            yield part, overnight
