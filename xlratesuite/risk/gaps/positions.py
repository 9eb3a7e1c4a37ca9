"""The gap schedule that stands for a balance sheet's positions."""

import math
from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.accounts import Savings
from xlratesuite.parallel import kernel
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.records import Records, Timeline
from xlratesuite.risk.gaps.schedule import GapSchedule

# What each kind of leg counts as: fixed, floating and linked to inflation.
_FIXED, _FLOATING, _LINKED, _SAVED = range(4)
_SHARES = np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.5, 0.5]])


@kernel
def _repaid(legs: Records, timeline: Timeline) -> tuple[Floats, float]:
    """By slot, the principal repaid less that lent; and the last payment's time. A swap's leg is a loan."""
    repaid, last = np.zeros(timeline.times.size), 0.0
    contract, behaving = workspace(timeline), workspace(timeline)
    for leg in legs:
        as_loan = not leg.funded and (not leg.floating or leg.gearing != 0)
        for row in behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), 1.0, 1.0, behaving):
            repaid[row.pay_slot] += row.principal + row.notional * as_loan
            repaid[row.start_slot] -= row.notional * as_loan
            last = last if leg.regulated and not leg.floating else max(last, row.pay)
    return repaid, last


@kernel
def _fixed_until_reset(legs: Records, timeline: Timeline) -> Floats:
    """As `_repaid`, of floating loans for as long as their rate is known."""
    repaid = np.zeros(timeline.times.size)
    contract = workspace(timeline)
    behaving = workspace(timeline)
    for leg in legs:
        for row in behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), 1.0, 1.0, behaving):
            if not math.isnan(row.fixing):
                repaid[row.pay_slot] += row.notional
                repaid[row.start_slot] -= row.notional
    return repaid


def gap_schedule(books: Sequence[CurrencyBook]) -> GapSchedule:
    """Amounts outstanding after each quarter for two years, then after each year, in the reporting currency.

    A swap counts as its two legs. Regulated savings are half floating and half linked to inflation, as their
    formula is. Caps and floors have no place in a gap. A floating loan that has a `next_reset`, or that is
    lagged, counts as fixed until its reset.
    """
    longest = max(book.trades.maturity[~np.isnan(book.trades.maturity)].max(initial=100.0) for book in books)
    tenors = np.append(np.arange(8) / 4, np.arange(2, longest + 3))
    # An amount is outstanding until the tenor nearest to the day on which it is repaid.
    middles = np.append(0.0, (tenors[1:-1] + tenors[2:]) / 2)
    leaving, end = np.zeros((3, tenors.size)), 1.0
    for book in books:
        saved = book.trades.is_a(Savings)

        def work(block: Block, saved: np.ndarray = saved) -> tuple[Floats, float]:
            legs, place = block.legs, np.searchsorted(middles, block.timeline.times)
            kinds = [
                saved[block.rows][legs["owner"]] | (legs["regulated"] > 0),
                legs["indexed"],
                legs["floating"],
            ]
            kind = np.select(kinds, [_SAVED, _LINKED, _FLOATING], _FIXED)
            found = [_repaid(legs[kind == one], block.timeline) for one in range(len(_SHARES))]
            by_kind = np.array([np.bincount(place, repaid, tenors.size) for repaid, _ in found])
            resetting = legs["floating"] & (legs["next_reset"] > -np.inf)
            for origin in np.unique(kind[resetting]).tolist():
                known = _fixed_until_reset(legs[resetting & (kind == origin)], block.timeline)
                moved = np.bincount(place, known, tenors.size)
                by_kind[origin] -= moved
                by_kind[_FIXED] += moved
            return _SHARES.T @ by_kind, max(last for _, last in found)

        for amounts, last in book.over_blocks(work):
            leaving, end = leaving + book.fx * amounts, max(end, last)
    size = np.count_nonzero(tenors <= max(np.floor(end + 0.5), 2))
    gaps = np.cumsum(leaving[:, :0:-1], axis=1)[:, ::-1][:, :size].copy()
    gaps[:, -1] = 0.0
    return GapSchedule(tenors[:size], gaps[0], gaps[1], gaps[2])
