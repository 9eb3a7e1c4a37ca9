"""What a book repays, and what that says of the debt that will replace it."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.products import FixedLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import period_times
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.book import DebtBook
from xlratesuite.risk.debt.refinancing import Loans

_SHORT = 1.01  # years: one, and the days that a leap year and a weekend may add


def _on_side(book: DebtBook, side: float) -> Bools:
    return is_loan(book.trades) & (np.signbit(book.trades.amount) == (side < 0))


def principal_of(book: DebtBook, side: float) -> Cashflows:
    """The rows of the loans and bonds on the portfolio's side, with positive principal."""
    parts = (book.flows[row] for row in np.flatnonzero(_on_side(book, side)).tolist())
    rows = Cashflows.join([Cashflows.payments([], [], []), *parts])
    rows = rows.take(rows.principal != 0)
    return replace(rows, principal=side * rows.principal)


def fixed_share(debt: Cashflows) -> float:
    repaid = debt.take(debt.accrual > 0)
    return float(repaid.principal[~repaid.floating].sum() / repaid.principal.sum()) if len(repaid) else 1.0


def main_index(debt: Cashflows) -> Index | None:
    """The market index that most of the floating debt follows; of two as large, the first in the book."""
    sizes = {
        index: float(debt.principal[rows].sum())
        for index in dict.fromkeys(debt.index.take(debt.floating))
        if index and not index.regulated and (rows := debt.index == index).any()
    }
    return next((index for index, size in sizes.items() if size >= max(sizes.values()) * (1 - 1e-9)), None)


def _whole_terms(trades: Trades) -> Floats:
    """In years, or NaN on a line with no start. A line that is due today keeps its original term."""
    return np.where(trades.start_given, trades.maturity - trades.start, trades.original_tenor)


def is_short_paper(trades: Trades) -> Bools:
    """The fixed lines that have a start, and a whole term of a year or less."""
    fixed = trades.is_a(FixedLoan) & ~trades.given("index_ratio")
    return fixed & (_whole_terms(trades) < _SHORT)


def rolling_lines(book: DebtBook, side: float) -> Bools:
    return is_short_paper(book.trades) & _on_side(book, side) & (book.trades.amount != 0)


def _yearly_rate(trades: Trades, row: int, flows: Cashflows) -> float:
    """What the line pays for a year of time, whatever its day count.

    One day is too short to measure that: by 30/360, the day from the 30th to the 31st earns nothing.
    """
    years = (flows.end - flows.start).sum()
    if years * DAYS_A_YEAR > 1.5:
        return float(flows.rate[0] * flows.accrual.sum() / years)
    if trades.day_count[row] == "ACT/360" and trades.dated[row]:
        return float(flows.rate[0] * DAYS_A_YEAR / 360)
    return float(flows.rate[0])


def _renewals(book: DebtBook, row: int) -> Loans:
    """The margin is what the line costs, discount included, over today's par rate of the same term."""
    trades = book.trades
    flows = book.flows[row]
    flows = flows.take((flows.accrual > 0) | (flows.notional != 0))
    term = _whole_terms(trades)[row]
    frequency = max(int(trades.frequency[row]), 1)
    cost = _yearly_rate(trades, row, flows)
    principal, carried = abs(flows.principal.sum()), trades.carrying_amount[row]
    is_due = not np.isnan(trades.original_tenor[row])
    if carried > 0 and principal and not is_due:
        years = np.abs(flows.principal) @ (flows.pay - max(flows.start[0], 0.0)) / principal
        cost = (cost * principal + (principal - carried) / years) / carried
    times = period_times(0.0, term, frequency)
    discounts = book.market.discounting().discount(times[1:])
    margin = cost - (1 - discounts[-1]) / (np.diff(times) @ discounts)
    repaid = flows.principal != 0
    alike = np.outer([term, frequency, margin], np.ones(repaid.sum()))
    return Loans(flows.pay[repaid], np.abs(flows.principal[repaid]), *alike)


def short_paper(book: DebtBook, side: float) -> Loans:
    """The first renewal of each repayment of the rolling lines."""
    return Loans.join([_renewals(book, row) for row in np.flatnonzero(rolling_lines(book, side)).tolist()])
