"""What a book repays, and what that says of the debt that will replace it."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.products import FixedLoan
from xlratesuite.market.dates import time_of
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import period_times
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.debt.book import Book
from xlratesuite.risk.debt.contracts import ONE_YEAR
from xlratesuite.risk.debt.refinancing import Loans


def principal_of(book: Book, side: float) -> Periods:
    """The rows of the loans and bonds on the portfolio's side, with positive principal."""
    parts = (
        replace(periods, owner=periods.owner + place)
        for place, (line, periods) in enumerate(zip(book.lines, book.periods, strict=True))
        if line.funded and line.is_asset == (side > 0)
    )
    rows = Periods.join([Periods.payments([], [], [], []), *parts])
    rows = rows.take(rows.principal != 0)
    return replace(rows, principal=side * rows.principal)


def fixed_share(debt: Periods) -> float:
    repaid = debt.take(debt.accrual > 0)
    return float(repaid.principal[~repaid.floating].sum() / repaid.principal.sum()) if len(repaid) else 1.0


def main_index(book: Book, debt: Periods) -> Index | None:
    return None


def _term(book: Book, place: int) -> float:
    term = book.lines[place].product.term
    return time_of(term.maturity, book.market.date) - time_of(term.start, book.market.date)


def rolling_lines(book: Book, side: float) -> Bools:
    """Short paper: the fixed lines that have a start, and a whole term of a year or less."""
    return np.array(
        [
            isinstance(line.product, FixedLoan)
            and not line.linked
            and line.is_asset == (side > 0)
            and time_of(line.product.term.start, book.market.date) != 0
            and _term(book, place) < ONE_YEAR
            for place, line in enumerate(book.lines)
        ]
    )


def _renewals(book: Book, place: int) -> Loans:
    """The margin is what the line costs, discount included, over today's par rate of the same term."""
    line, periods, term = book.lines[place], book.periods[place], _term(book, place)
    assert isinstance(line.product, FixedLoan)
    rows, frequency = periods.take(periods.accrual > 0), max(line.product.frequency, 1)
    # A year of time, whatever the day count.
    cost = rows.rate[0] * rows.accrual.sum() / (rows.end - rows.start).sum()
    if line.carrying_amount:
        principal = abs(rows.notional[0])
        years = np.abs(rows.principal) @ (rows.pay - max(rows.start[0], 0.0)) / principal
        cost = (cost * principal + (principal - line.carrying_amount) / years) / line.carrying_amount
    times = period_times(0.0, term, frequency)
    discounts = book.market.discounting().discount(times[1:])
    margin = cost - (1 - discounts[-1]) / (np.diff(times) @ discounts)
    rows = rows.take(rows.principal != 0)
    return Loans(rows.pay, np.abs(rows.principal), *np.outer([term, frequency, margin], np.ones(len(rows))))


def short_paper(book: Book, side: float) -> Loans:
    """The first renewal of each repayment of the rolling lines."""
    return Loans.join([_renewals(book, place) for place in np.flatnonzero(rolling_lines(book, side))])
