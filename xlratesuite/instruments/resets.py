"""How often a floating loan's rate is set, and for how long a tenor."""

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.index import Index

SOME_DAYS = 0.03  # years: what holidays and months of unequal length add to a period


def payment_months(trades: Trades) -> Ints:
    """A loan that pays only at its maturity counts as one that pays yearly."""
    return 12 // trades.frequency.clip(1)


def term_index_months(trades: Trades) -> Ints:
    """The tenor of a term index, such as EURIBOR; 0 for any other index, and for none."""
    return trades.index.map(lambda index: index.months if index and not index.regulated else 0, np.int64)


def is_overnight(indices: Labels[Index | None]) -> Bools:
    return indices.map(lambda index: bool(index and index.overnight), bool)


def has_own_resets(trades: Trades) -> Bools:
    """An overnight rate is set each day, and the Livret A's on the dates of its formula."""
    return trades.index.map(lambda index: bool(index and (index.overnight or index.regulated)), bool)


def reset_months(trades: Trades) -> Ints:
    """By `reset_frequency`. With none, the payment period, or the index's tenor if that is longer."""
    usual = np.maximum(payment_months(trades), term_index_months(trades))
    given = trades.given("reset_frequency") & ~has_own_resets(trades)
    return np.where(given, np.rint(12 / trades.reset_frequency), usual).astype(np.int64)


def reset_years(trades: Trades) -> Floats:
    """The mean time between two resets. A year of dates is a little longer than 365 days."""
    return reset_months(trades) / 12 * np.where(trades.dated, 365.25 / DAYS_A_YEAR, 1.0)


def index_months(trades: Trades) -> Ints:
    """The tenor of the rate that a reset sets: the index's, else the time to the following reset."""
    tenors = term_index_months(trades)
    return np.where(tenors > 0, tenors, reset_months(trades))


def is_fixed_at_first(trades: Trades) -> Bools:
    """The floating loans whose next reset is further off than one reset is from another."""
    usual_wait = reset_months(trades) / 12 + SOME_DAYS
    return trades.has("reset_frequency") & (trades.next_reset > trades.start.clip(0.0) + usual_wait)


def is_lagged(trades: Trades) -> Bools:
    """The loans whose periods do not each pay their own forward rate, such as EURIBOR 12M paid monthly."""
    loans = trades.has("reset_frequency")
    if not loans.any():
        return loans
    longest = np.maximum(reset_months(trades), term_index_months(trades))
    return loans & (trades.frequency > 0) & (longest > payment_months(trades))
