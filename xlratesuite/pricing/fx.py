"""A book with trades in two currencies, as loans that are each in one."""

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.market import Market
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.pricing.flows.exchanges import payments
from xlratesuite.pricing.products import PRODUCTS, splits_into_loans


def settlement_times(trades: Trades, market: Market) -> Floats:
    """When FX trades pay at maturity, after any move off a holiday."""
    received, _ = payments(trades, trades.maturity, trades.notional, trades.strike)
    return expand(received, market).pay


def single_currency(trades: Trades) -> tuple[Trades, Ints]:
    """The book with each FX forward, FX swap and cross-currency swap replaced by loans; and each row's trade.

    The loans keep their trade's id, type and place in the book. Other trades, FX options too, are untouched.
    """
    split = splits_into_loans(trades)
    if not split.any():
        return trades, np.arange(len(trades))
    owners = [np.flatnonzero(~split)]
    parts = [trades.take(~split)]
    for product, rows in trades.product.groups().items():
        if product and (as_loans := PRODUCTS[product].loans):
            for places, loans in as_loans(trades.take(rows)):
                owners.append(rows[places])
                parts.append(loans)
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    return Trades.join(parts).take(order), owner[order]
