"""A book as people read it: one position's cash flows, and the gap schedule that stands for the whole."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.products import Product
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import DAYS_A_YEAR, date_of
from xlratesuite.pricing.valuation import cash_flows
from xlratesuite.risk.gap_var import gap_var
from xlratesuite.risk.gaps import GapSchedule, Valuation, ladders
from xlratesuite.risk.npv.book import Book
from xlratesuite.risk.npv.positions import Savings
from xlratesuite.scenarios.moves import CurveMoves


@dataclass(frozen=True, eq=False)
class Statement:
    """By payment date, in the position's own currency, on today's forward rates."""

    times: Floats
    dates: list[datetime.date | None]  # None without a valuation date
    interest: Floats
    principal: Floats
    discounts: Floats

    @property
    def values(self) -> Floats:
        return (self.interest + self.principal) * self.discounts


def statement(book: Book, owner: int) -> Statement:
    rows = book.projected(book.market)
    rows = rows.take(rows.owner == owner)
    times, place = np.unique(rows.pay.round(12), return_inverse=True)
    interest, principal = (
        np.bincount(place, part).astype(float)
        for part in cash_flows(rows, book.market.curve, book.market.inflation)
    )
    today, terms = book.valuation_date, book.positions[owner].terms
    by_tenor = isinstance(terms, Product) and not terms.term.dated
    dates = [
        today
        and (date_of(time, today) if by_tenor else today + datetime.timedelta(round(time * DAYS_A_YEAR)))
        for time in times.tolist()
    ]
    return Statement(times, dates, interest, principal, book.market.curve.discount(times))


def gap_schedule(books: Sequence[Book]) -> GapSchedule:
    """Amounts outstanding after each quarter for two years, then after each year, in the reporting currency.

    A swap counts as its two legs. Regulated savings are half floating and half linked to inflation, as their
    formula is. Caps and floors have no place in a gap.
    """
    end = max(float(book.periods.pay.max(initial=1.0)) for book in books)
    tenors = np.append(np.arange(8) / 4, np.arange(2, max(np.floor(end + 0.5), 2) + 1))
    gaps = np.zeros((3, tenors.size))
    for book in books:
        rows = book.periods
        saved = np.array([isinstance(one.terms, Savings) for one in book.positions])[rows.owner]
        leg = ~rows.funded & (~rows.floating | (rows.gearing != 0))
        # An amount is outstanding until the tenor nearest to the day on which it is repaid.
        middles = np.append(0.0, (tenors[1:-1] + tenors[2:]) / 2)
        until, since = np.searchsorted(middles, rows.pay), np.searchsorted(middles, rows.start)
        shares = np.array([~rows.floating & ~rows.indexed, rows.floating, rows.indexed], dtype=float)
        shares[:, saved] = [[0.0], [0.5], [0.5]]
        for gap, share in zip(gaps, shares * book.market.fx, strict=True):
            leaving = np.bincount(until, share * (rows.principal + rows.notional * leg), tenors.size)
            coming = np.bincount(since, share * rows.notional * leg, tenors.size)
            gap[:-1] += np.cumsum((leaving - coming)[:0:-1])[::-1]
    return GapSchedule(tenors, gaps[0], gaps[1], gaps[2])


def own_gap_var(books: Sequence[Book], shocks: CurveMoves, level: float, valuation: Valuation) -> float:
    """The gap method's VaR of the books' own gap schedule, on the first book's curves."""
    gaps, first = gap_schedule(books), books[0]
    times = gaps.tenors[1:]
    nominal = first.market.curve.zero_rate(times)
    curves = Curve(times, nominal), Curve(times, nominal - first.inflation.zero_rate(times))
    return gap_var(ladders(gaps, *curves), shocks, level, valuation).var
