"""How TRADES_READ shows the terms that are more than their own column of `Trades`.

Each function gives a value for every row, and the rows on which that value is shown.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.products import Fra
from xlratesuite.instruments.trades import Trades
from xlratesuite.pricing.products import is_derivative, is_loan
from xlratesuite.tables.trades.reconciliation import directions, outstanding

Shown = tuple[Any, Bools]
Show = Callable[[Trades], Shown]


def always(term: str) -> Show:
    """On every row whose product has the term, even where it is at its default."""
    return lambda trades: (getattr(trades, term), trades.has(term))


def date_rule(term: str) -> Show:
    """Also beside an index, which would otherwise fill it in when the table is read again."""

    def show(trades: Trades) -> Shown:
        has_index = trades.given("index") | trades.given("second_index")
        return getattr(trades, term), trades.given(term) | has_index

    return show


def index(term: str) -> Show:
    return lambda trades: (trades.index_names(term), _floats(trades, term))


def _floats(trades: Trades, index_term: str) -> Bools:
    return trades.given(index_term) | trades.given(f"{index_term}_name")


def barrier(part: str) -> Show:
    def show(trades: Trades) -> Shown:
        return trades.barrier.relabel(lambda barrier: getattr(barrier, part, None)), trades.given("barrier")

    return show


def direction(trades: Trades) -> Shown:
    return directions(trades), trades.has("id")


def balance(trades: Trades) -> Shown:
    return np.abs(outstanding(trades)), trades.has("notional") | trades.has("balance")


def notional(trades: Trades) -> Shown:
    """Only where it differs from the balance."""
    return np.abs(trades.notional), trades.has("notional") & (trades.notional != outstanding(trades))


def start(trades: Trades) -> Shown:
    return trades.start, trades.start_given


def rate(trades: Trades) -> Shown:
    """A leg of a cross-currency swap has a rate or an index.

    A floating loan has a rate in place of its spread, or in place of a fixing that its bounds would change.
    """
    fixed = trades.has("rate") & ~(trades.has("pair") & _floats(trades, "index"))
    unspread = trades.given("current_rate")
    agreed = trades.agreed_outside_bounds
    rates = np.where(unspread, trades.current_rate, trades.rate)
    rates = np.where(agreed, trades.spread + trades.gearing * trades.fixing, rates)
    return rates, fixed | unspread | agreed


def fixing(trades: Trades) -> Shown:
    return trades.fixing, trades.given("fixing") & ~trades.agreed_outside_bounds


def second_rate(trades: Trades) -> Shown:
    return trades.second_rate, trades.has("second_rate") & ~_floats(trades, "second_index")


def spread(trades: Trades) -> Shown:
    """On a loan, a spread of 0 is what says that it floats."""
    known = is_loan(trades) & trades.has("spread") & ~trades.given("current_rate")
    return trades.spread, trades.given("spread") | known


def floor(trades: Trades) -> Shown:
    return np.fmax(trades.floor, trades.deposit_floor), trades.given("floor") | trades.given("deposit_floor")


def lag(trades: Trades) -> Shown:
    lagged = trades.given("lag")
    return lagged.any() and np.char.mod("%.0fM", 12 * trades.lag), lagged


def reset_frequency(trades: Trades) -> Shown:
    given = trades.given("reset_frequency")
    return given.any() and np.char.mod("%.0fM", 12 / trades.reset_frequency), given


def frequency(trades: Trades) -> Shown:
    """A zero-coupon and an FRA have one period by their nature."""
    return trades.frequency, trades.has("frequency") & (trades.type != "zero_coupon") & ~trades.is_a(Fra)


def position(trades: Trades) -> Shown:
    """Whether we hold a swaption, or the right to cancel a swap."""
    holds_a_right = trades.has("bought") | (is_derivative(trades) & trades.given("callable_from"))
    return np.where(trades.bought & ~trades.they_cancel, "long", "short"), holds_a_right


def settlement(trades: Trades) -> Shown:
    return np.where(trades.physical, "physical", "cash"), trades.has("physical")


def quantity(trades: Trades) -> Shown:
    return np.abs(trades.quantity), trades.has("quantity")
