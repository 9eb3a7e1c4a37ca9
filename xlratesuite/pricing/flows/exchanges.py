"""Each trade in two currencies as loans in one, which every job knows how to value."""

from collections.abc import Iterator

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.flows.two_legs import first_legs, second_legs

# Some loans, after the places of the trades that they stand for.
Loans = tuple[Ints, Trades]


def payments(trades: Trades, times: Floats, notionals: Floats, strikes: Floats) -> tuple[Trades, Trades]:
    """One exchange as two zero-coupon bonds: the notional of the first currency, against its price."""
    bonds = trades.with_columns(product=FixedLoan, start=0.0, maturity=times, frequency=AT_MATURITY)
    received = bonds.with_columns(currency=trades.pair.relabel(lambda pair: pair[:3]), notional=notionals)
    paid = bonds.with_columns(
        currency=trades.pair.relabel(lambda pair: pair[3:]), notional=-notionals * strikes
    )
    return received, paid


def fx_forward(trades: Trades) -> Iterator[Loans]:
    for bonds in payments(trades, trades.maturity, trades.notional, trades.strike):
        yield np.arange(len(trades)), bonds


def fx_swap(trades: Trades) -> Iterator[Loans]:
    """The first exchange, if it is still to come, goes the other way."""
    places = np.flatnonzero(trades.start > SAME_TIME)
    unstarted = trades.take(places)
    for bonds in payments(unstarted, unstarted.start, -unstarted.notional, unstarted.near_strike):
        yield places, bonds
    yield from fx_forward(trades)


def cross_currency_swap(trades: Trades) -> Iterator[Loans]:
    """A loan of the first currency, and a borrowing of the second."""
    places = np.arange(len(trades))
    yield places, first_legs(trades)
    yield places, second_legs(trades).with_columns(notional=-trades.notional * trades.strike)
