"""What an analyst ticks against the ledger: the rows read and left out, and the totals of their amounts."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import FloatingLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.products import TYPE_WORDS
from xlratesuite.tables.trades.defaults import DefaultTaken, defaults_taken
from xlratesuite.tables.trades.source import TableSource

_MOST_TOTALS = 12  # in a note


class Total(NamedTuple):
    """`read` sums the balances, and the notionals of rows that give no balance, in their own currency."""

    currency: str
    direction: str
    type: str
    trades: int
    read: float
    outstanding: float


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """One extract, and its trades as they were read."""

    source: TableSource
    trades: Trades

    @functools.cached_property
    def balances(self) -> Floats:
        """What each row has outstanding today, with no sign."""
        trades = self.trades
        return np.abs(np.where(trades.has("notional"), outstanding(trades), signed_amounts(trades)))

    @functools.cached_property
    def defaults(self) -> list[DefaultTaken]:
        return defaults_taken(self.source, self.trades, directions(self.trades), self.balances)

    @functools.cached_property
    def totals(self) -> list[Total]:
        trades = self.trades
        read = np.abs(signed_amounts(trades))
        today = self.balances
        groups = trades.currency, directions(trades), trades.type
        keys = np.ravel_multi_index([one.codes for one in groups], [len(one.values) for one in groups])
        distinct, codes = np.unique(keys, return_inverse=True)
        return sorted(
            Total(
                groups[0][rows[0]],
                groups[1][rows[0]],
                groups[2][rows[0]],
                rows.size,
                math.fsum(read[rows].tolist()),
                math.fsum(today[rows].tolist()),
            )
            for rows in Labels(codes, distinct.tolist()).groups().values()
        )

    @property
    def has_zero_cap(self) -> bool:
        """Whether a floating loan's cap was filled, and read as none."""
        filled = self.source.given.get("cap")
        uncapped = self.trades.is_a(FloatingLoan) & np.isnan(self.trades.cap)
        return filled is not None and bool((filled & uncapped).any())

    @property
    def summary(self) -> str:
        """In one sentence, for a formula's note."""
        source = self.source
        totals = [" ".join(filter(None, (*one[2::-1], f"{one.outstanding:,.2f}"))) for one in self.totals]
        if len(totals) > _MOST_TOTALS:
            totals[_MOST_TOTALS:] = ["and more"]
        return (
            f"{source.address.where()}: rows read: {source.rows.size:,}; left out: {source.omitted:,}. "
            f"Balances: {'; '.join(totals)}."
        )


def outstanding(trades: Trades) -> Floats:
    """Each row's signed balance today: as given, else what its repayments so far leave of its notional."""
    amounts = np.where(trades.has("notional") & (trades.start > SAME_TIME), trades.notional, trades.amount)
    rows = np.flatnonzero(trades.given("amortisation") & np.isnan(trades.balance) & (trades.start < 0))
    if rows.size:
        from xlratesuite.pricing.flows.cashflows import in_blocks

        # Only the plan of repayments counts, so that no fixing and no curve is needed.
        behaviour = dict.fromkeys(("prepayment", "prepay_slope", "redemption", "commitment_fee"), 0.0)
        plain = {**behaviour, "index": None, "currency": ""}
        plans = trades.take(rows).with_columns(fixing=0.0, next_fixing=0.0, **plain)
        scale = np.nan_to_num(plans.index_ratio, nan=1.0)
        for flows in in_blocks(plans, Market.of(Curve.flat(0.0), trades.valuation_date), until=SAME_TIME):
            owners, first = np.unique(flows.owner, return_index=True)
            amounts[rows[owners]] = np.copysign(flows.notional[first] / scale[owners], plans.notional[owners])
    return amounts


def signed_amounts(trades: Trades) -> Floats:
    """Shares count at their strike, and given flows at their principal."""
    amounts = np.where(trades.has("quantity"), trades.quantity * trades.strike, trades.amount)
    for row in np.flatnonzero(trades.given("flows")).tolist():
        amounts[row] = math.fsum(flow.principal for flow in trades.flows[row])
    return amounts


def directions(trades: Trades) -> Labels[str]:
    """The word that signs each row's amount."""
    paying = trades.type.map(lambda word: word in TYPE_WORDS and TYPE_WORDS[word].paying, bool)
    codes = 2 * paying + np.signbit(signed_amounts(trades))
    return Labels(codes, ("asset", "liability", "receiver", "payer"))
