"""The swaps that a hedge is made of: as rows of a trade table, and as the book that those rows give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.market.tenor import tenor_label
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.ladder import repricing_flows
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.reader import TRADE_OPTIONS, read_trades

_HEADER = ("id", "type", "direction", "notional", "maturity", "rate", "fixed_frequency", "float_frequency")


@dataclass(frozen=True)
class ProposedSwap:
    """A par swap that starts today. A payer pays the fixed rate, and a receiver receives it."""

    name: str
    direction: Literal["payer", "receiver"]
    notional: float  # always positive
    tenor: float
    rate: float


def _free_names(tenors: Sequence[float], sheet: BalanceSheet) -> list[str]:
    """An id for each swap that no position has. Last month's hedges may be in the book."""
    taken = set(map(str.casefold, sheet.trades.id.tolist()))
    names = []
    for tenor in tenors:
        name = f"Hedge {tenor_label(tenor)}"
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"Hedge {tenor_label(tenor)} ({count})"
        names.append(name)
    return names


@dataclass(frozen=True, eq=False)
class CandidateSwaps:
    """They start today in the reporting currency, annual against semi-annual, on its discounting curve.

    A hedge gives each a notional: positive for a payer, negative for a receiver, and 0 if it is not used.
    """

    sheet: BalanceSheet
    names: Sequence[str]
    tenors: Sequence[float]
    rates: Floats
    with_currency: bool = False  # whether their table needs that column

    @classmethod
    def at_par(
        cls, sheet: BalanceSheet, tenors: Sequence[float], with_currency: bool = False
    ) -> "CandidateSwaps":
        swaps = cls(sheet, _free_names(tenors, sheet), tenors, np.zeros(len(tenors)), with_currency)
        # A swap's value is linear in its fixed rate, so its values at 0 and at 1 give the par rate.
        book = swaps.payers()
        at_zero = book.values()
        at_one = replace(book, trades=book.trades.with_columns(rate=1.0)).values()
        return replace(swaps, rates=at_zero / (at_zero - at_one))

    def used(self, notionals: Floats) -> list[ProposedSwap]:
        terms = zip(self.names, notionals.tolist(), self.tenors, self.rates.tolist(), strict=True)
        return [
            ProposedSwap(name, "payer" if notional > 0 else "receiver", abs(notional), tenor, rate)
            for name, notional, tenor, rate in terms
            if notional
        ]

    def rows(self, notionals: Floats) -> Rows:
        """A trade table: a header, and a row for each swap that is used."""
        rows: Rows = [[*_HEADER, "currency"]]
        for swap in self.used(notionals):
            maturity = tenor_label(swap.tenor)
            rows.append(
                [
                    swap.name,
                    "swap",
                    swap.direction,
                    swap.notional,
                    maturity,
                    swap.rate,
                    1,
                    2,
                    self.sheet.currency,
                ]
            )
        return rows if self.with_currency else [row[:-1] for row in rows]

    def book(self, notionals: Floats) -> CurrencyBook:
        options = read_options(TRADE_OPTIONS).setting(VALUATION_DATE, self.sheet.trades.valuation_date)
        trades = read_trades(Cells.of("hedge", self.rows(notionals)), options).value
        return CurrencyBook(
            self.sheet.currency, trades.with_columns(currency=self.sheet.currency), self.sheet.market
        )

    def payers(self) -> CurrencyBook:
        """A payer of 1 at each tenor."""
        return self.book(np.ones(len(self.tenors)))


def losses_by_trade(book: CurrencyBook, shocks: CurveMoves) -> Floats:
    """Paths x trades, revalued in full, for a few trades that are plain payments."""
    moves = shocks.of(book.currency)
    columns = []
    for row in range(len(book.trades)):
        flows = repricing_flows(replace(book, trades=book.trades.take(slice(row, row + 1))))
        times, amounts = map(np.concatenate, zip(*flows, strict=True))
        changes = np.expm1(moves.nominal @ (moves.weights(times) * -times))
        columns.append(-changes @ (amounts * book.curve.discount(times)))
    return np.column_stack(columns)
