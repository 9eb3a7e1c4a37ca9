"""What an analyst ticks against the ledger: the rows read and left out, and the totals of their amounts."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.tables.trades.source import TableSource
from xlratesuite.tables.trades.words import KINDS


class Total(NamedTuple):
    """The sum of the balances, or of the notionals of rows that give no balance, in their own currency."""

    type: str
    direction: str
    currency: str
    count: int  # type: ignore[assignment]
    amount: float


@dataclass(frozen=True)
class Reconciliation:
    source: TableSource
    totals: tuple[Total, ...]


def signed_amounts(trades: Trades) -> Floats:
    """Shares count at their strike, and given flows at their principal."""
    amounts = np.where(trades.has("quantity"), trades.quantity * trades.strike, trades.amount)
    for row in np.flatnonzero(trades.given("flows")).tolist():
        amounts[row] = math.fsum(flow.principal for flow in trades.flows[row])
    return amounts


def directions(trades: Trades) -> Labels[str]:
    """The word that signs each row's amount."""
    paying = trades.type.map(lambda word: word in KINDS and KINDS[word].paying, bool)
    codes = 2 * paying + np.signbit(signed_amounts(trades))
    return Labels(codes, ("asset", "liability", "receiver", "payer"))


def reconciled(trades: Trades, source: TableSource) -> Reconciliation:
    sizes, sides, types, currencies = (
        np.abs(signed_amounts(trades)),
        directions(trades),
        trades.type,
        trades.currency,
    )
    keys = (types.codes.astype(np.int64) * 4 + sides.codes) * len(currencies.values) + currencies.codes
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else []
    totals = (
        Total(types[rows[0]], sides[rows[0]], currencies[rows[0]], rows.size, math.fsum(sizes[rows].tolist()))
        for rows in groups
    )
    return Reconciliation(
        source, tuple(sorted(totals, key=lambda one: (one.currency, one.direction, one.type)))
    )
