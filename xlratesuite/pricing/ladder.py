"""A whole book netted into fixed payments plus options on bonds: the form that meets many shocks at once.

A floating coupon is worth its notional, times its basis, at the period's start, less its notional at the end.
A caplet is a put on a zero-coupon bond. Neither step is an approximation.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import Progress, kernel, no_progress
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.layout import lay_out, payments, workspace
from xlratesuite.pricing.flows.records import LIVRET, Records, Timeline
from xlratesuite.pricing.livret_loans import livret_coupons

Part = TypeVar("Part", bound=Sized)

# The most caplets and floorlets that are netted at once. A book keeps up to _KEPT_PARTS times that: 180 MB.
MOST_ROWS, _KEPT_PARTS = 1_500_000, 3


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

    Left out are the caps and floors that have yet to fix, and the `livret_coupons`. Prepayment that follows
    rates is that of today's curve.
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


def repricing_flows(book: CurrencyBook) -> Iterator[tuple[Floats, Floats]]:
    """In parts, the times and amounts of the ladders, with inflation and regulated rates as expected."""
    for part in ladders(book):
        yield part.time, part.expected(book)
        if part.regulated.any():
            rates = book.regulated_rates(Case(book.curve), book.resets[:-1])[1:]
            yield book.resets[1:], (part.regulated * rates).sum(axis=0)
    for coupons in livret_coupons(book):
        rates = book.regulated_rates(Case(book.curve), book.resets[1:-1])[LIVRET]
        yield coupons.pay, coupons.amount * coupons.payoffs(rates)[coupons.kind]


@dataclass(frozen=True, eq=False)
class Optionlets:
    """Each is worth `amount * max(sign * (P(start) - gross * P(end)), 0)`; `sign` is 1 for a caplet.

    They are distinct, and in the order of `end`, then `start`, then `gross`.
    """

    end: Floats
    start: Floats
    gross: Floats  # (1 + accrual x strike) / basis
    sign: Floats
    amount: Floats

    def __len__(self) -> int:
        return self.end.size

    @property
    def period_heads(self) -> Ints:
        """The first option of each period; then their count."""
        is_first = (np.diff(self.end, prepend=-1.0) != 0) | (np.diff(self.start, prepend=-1.0) != 0)
        return np.append(np.flatnonzero(is_first), len(self))


@kernel
def _options(legs: Records, timeline: Timeline, after: float, until: float, out: Floats) -> int:
    """Fills `out` with the columns of the `Optionlets` that end in (`after`, `until`], and counts them."""
    size, space = 0, workspace(timeline)
    for leg in legs:
        for row in lay_out(leg, timeline, until, space):
            if not (after < row.end <= until and math.isnan(row.fixing)):
                continue
            for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
                if weight:
                    out[0, size], out[1, size] = row.end, max(row.start, 0.0)
                    out[2, size], out[3, size] = (1 + row.accrual * strike) / row.basis, sign
                    out[4, size] = row.notional * weight * row.basis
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
    return Optionlets(end, start, gross, sign, np.add.reduceat(rows[4], heads) if heads.size else rows[4])


def optionlets(book: CurrencyBook) -> Iterator[Optionlets]:
    """The caplets and floorlets still to fix, embedded or alone. Each part ends in months of its own."""

    def make() -> Iterator[Optionlets]:
        strikes = book.trades.given("cap").astype(int) + book.trades.given("floor")
        strikes[book.trades.on_livret] = 0
        if not strikes.any():
            return
        own = replace(book, trades=book.trades.take(strikes > 0))
        last_month = np.ceil(own.trades.maturity * 12).astype(np.int64)
        monthly = np.bincount(last_month, strikes[strikes > 0] * own.trades.frequency.clip(1) / 12)
        by_month = np.cumsum(np.cumsum(monthly[::-1])[::-1])
        edges = [0.0, *((np.flatnonzero(np.diff(by_month // MOST_ROWS)) + 1) / 12).tolist(), np.inf]
        yield from filter(len, (_ending_between(own, *window) for window in itertools.pairwise(edges)))

    return _kept(book, "optionlets", make)


def optionlets_by_compounding(book: CurrencyBook) -> Iterator[tuple[Optionlets, bool]]:
    """The `optionlets`, in parts that each say whether their index is an overnight one."""
    compounds = book.trades.index.map(lambda index: bool(index and index.overnight), bool)
    for overnight in np.unique(compounds).tolist():
        rows = compounds == overnight
        for part in optionlets(book if rows.all() else replace(book, trades=book.trades.take(rows))):
            yield part, overnight
