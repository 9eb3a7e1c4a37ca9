"""The dates that a regular grid would step over: exposure jumps where a trade pays or ends."""

import bisect
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.products import Swap
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.exercise import underlying_swaps
from xlratesuite.pricing.flows.cashflows import in_blocks
from xlratesuite.pricing.fx import single_currency
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.collateral import DAY

MOST_ADDED = 100  # a book with more dates than this has its errors spread among them
MOST_MARGIN_DATES = 500
_NEAR = 0.01  # as a share of the time from today


@dataclass(frozen=True, eq=False)
class DefaultPeriods:
    """The edges of the CVA's periods, and whether each kind of jump was rare enough to be given its own."""

    times: Floats
    at_ends: bool
    at_payments: bool
    after_payments: bool  # where the margin period that follows a payment is over


def with_times(times: Floats, more: Floats) -> Floats:
    """The times, and those of `more` that are none of them nor one another."""
    more = np.unique(more)
    more = more[np.diff(more, prepend=-np.inf) > SAME_TIME]
    new = np.searchsorted(times, more - SAME_TIME) == np.searchsorted(times, more + SAME_TIME)
    return np.union1d(times, more[new])


def _cut(times: Floats, cuts: Floats, most: int) -> Floats | None:
    """The times, and each cut that is near none of them; None if that makes more than `most`."""
    kept = times.tolist()
    for cut in np.unique(cuts).tolist():
        place = bisect.bisect(kept, cut)
        if all(abs(cut - time) > _NEAR * cut + 1e-9 for time in kept[place - 1 : place + 1]):
            kept.insert(place, cut)
            if len(kept) > most:
                return None
    return np.array(kept)


def _payments(book: ExposureBook) -> Iterator[tuple[Floats, Ints]]:
    """When trades pay, or would but for a break, and which they are; some trades at a time."""
    legs, owners = single_currency(underlying_swaps(book.trades))
    for flows in in_blocks(legs, book.market):
        yield flows.settle, owners[flows.owner]


def _after_payments(book: ExposureBook, times: Floats) -> tuple[Floats, bool]:
    """Cut at both ends of each spike: collateral lags a payment, the last one too, by the margin period."""
    lags = book.trades.netting_set.map(lambda name: getattr(book.collateral.get(name), "lag", 0.0))
    if not lags.any():
        return times, True
    margined, lags = book.take(lags > 0), lags[lags > 0]
    stops = np.where(margined.settled_at_start, margined.ends, margined.breaks)
    cut = with_times(times, np.append(margined.ends, margined.ends + lags))
    for settle, owners in _payments(margined):
        paid = np.minimum(settle, stops[owners])
        cut = with_times(cut, np.append(paid, paid + lags[owners]))
        if cut.size > times.size + MOST_MARGIN_DATES:
            return with_times(times, (margined.ends + lags).max(keepdims=True)), False
    return cut, True


def default_periods(book: ExposureBook, times: Floats, flows_paid: bool = False) -> DefaultPeriods:
    """The grid cut where trades end, where they pay, and where collateral catches up with either.

    The exposure in the middle of a period stands for all of it only if it makes no jump there.
    """
    most = times.size + MOST_ADDED
    ended = paid = _cut(times, book.ends, most)
    for settle, owners in _payments(book) if ended is not None else ():
        if paid is None or (paid := _cut(paid, settle[settle < book.ends[owners]], most)) is None:
            break
    times = next(one for one in (paid, ended, times) if one is not None)
    # Today's balance stands until the first call is met, one margin period from now.
    times = with_times(
        times, np.array([one.lag for one in book.collateral.values() if one.balance is not None])
    )
    times, after_payments = _after_payments(book, times) if flows_paid else (times, True)
    return DefaultPeriods(times, ended is not None, paid is not None, after_payments)


def with_eves(book: ExposureBook, times: Floats, counterparties: Collection[str]) -> Floats:
    """The times, and the last day of these counterparties' trades, on which an option's PFE is highest.

    A swap that runs to its maturity has next to nothing left by then.
    """
    watched = book.trades.counterparty.map(lambda name: name in counterparties, bool)
    watched &= (book.breaks <= book.ends + SAME_TIME) | ~book.trades.is_a(Swap)
    eves = np.array([round(end - DAY, 12) for end in np.unique(book.ends[watched]).tolist()])
    return times if np.unique(eves.round(9)).size > MOST_ADDED else with_times(times, eves[eves > 0])
