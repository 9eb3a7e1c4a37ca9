"""The dates that a regular grid would step over: exposure jumps where a trade pays or ends."""

import bisect
from collections.abc import Collection

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import Swap
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.periods import expand
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.collateral import DAY

MOST_ADDED = 100  # a book with more dates than this has its errors spread among them
_NEAR = 0.01  # as a share of the time from today


def _cut(times: Floats, cuts: Floats, most: int) -> Floats | None:
    """The times, and each cut that is near none of them; None if that makes more than `most`."""
    kept = times.tolist()
    for cut in np.unique(cuts).tolist():
        place = bisect.bisect(kept, cut)
        if all(abs(cut - time) > _NEAR * cut for time in kept[place - 1 : place + 1]):
            kept.insert(place, cut)
            if len(kept) > most:
                return None
    return np.array(kept)


def _payments(book: Book, trades: slice) -> Floats:
    contracts = (one.contract for one in book.trades[trades])
    rates = {
        place: one.swap if isinstance(one, Swaption) else one
        for place, one in enumerate(contracts)
        if not isinstance(one, EquityForward | EquityOption)
    }
    periods = expand(list(rates.values()), book.valuation_date)
    return periods.settle[periods.settle < book.ends[trades][list(rates)][periods.owner]]


def default_periods(book: Book, times: Floats) -> tuple[Floats, bool, bool]:
    """The grid cut where trades end, then where they pay, and whether each kind was few enough for that.

    The exposure in the middle of a period stands for all of it only if it makes no jump there.
    """
    most = times.size + MOST_ADDED
    ended = paid = _cut(times, book.ends, most)
    if ended is None:
        return times, False, False
    for block in blocks(len(book.trades), 2_000):
        if paid is not None:
            paid = _cut(paid, _payments(book, block), most)
    return ended if paid is None else paid, True, paid is not None


def with_eves(book: Book, times: Floats, counterparties: Collection[str]) -> Floats:
    """The times, and the last day of these counterparties' trades, on which an option's PFE is highest.

    A swap that runs to its maturity has next to nothing left by then.
    """
    eves = {
        round(end - DAY, 12)
        for one, end in zip(book.trades, book.ends.tolist(), strict=True)
        if one.counterparty in counterparties
        and (book.break_time(one) <= end or not isinstance(one.contract, Swap))
    }
    if len(eves) > MOST_ADDED:
        return times
    return np.union1d(times, [eve for eve in eves if eve > 0 and np.abs(times - eve).min() > SAME_TIME])
