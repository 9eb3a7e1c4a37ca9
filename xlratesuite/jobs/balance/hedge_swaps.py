"""The swaps that a hedge is made of: as rows of a trade table, and as the book that those rows give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.market.tenor import tenor_label
from xlratesuite.pricing.book import Book
from xlratesuite.pricing.ladder import repricing_flows
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.trades.reader import TRADE_OPTIONS, read_trades

HEADER = ("id", "type", "direction", "notional", "maturity", "rate", "fixed_frequency", "float_frequency")


def _free_names(tenors: Sequence[float], sheet: BalanceSheet) -> list[str]:
    """Last month's hedges may be in the book."""
    taken, names = set(map(str.casefold, sheet.trades.id.tolist())), []
    for tenor in tenors:
        name, count = f"Hedge {tenor_label(tenor)}", 1
        while name.casefold() in taken:
            count += 1
            name = f"Hedge {tenor_label(tenor)} ({count})"
        names.append(name)
    return names


@dataclass(frozen=True, eq=False)
class Swaps:
    """They start today in the reporting currency, annual against semi-annual, on its discounting curve."""

    sheet: BalanceSheet
    names: Sequence[str]
    tenors: Sequence[float]
    rates: Floats
    with_currency: bool = False  # whether their table needs that column

    @classmethod
    def at_par(cls, sheet: BalanceSheet, tenors: Sequence[float], with_currency: bool = False) -> "Swaps":
        swaps = cls(sheet, _free_names(tenors, sheet), tenors, np.zeros(len(tenors)), with_currency)
        book = swaps.payers()
        floating, net = book.values(), replace(book, trades=book.trades.with_columns(rate=1.0)).values()
        return replace(swaps, rates=floating / (floating - net))

    def rows(self, notionals: Floats) -> Rows:
        """A header, and a row for each swap that is used. A payer's notional comes positive."""
        terms = zip(self.names, notionals.tolist(), self.tenors, self.rates.tolist(), strict=True)
        rows: Rows = [[*HEADER, "currency"]]
        for name, size, tenor, rate in terms:
            side = "payer" if size > 0 else "receiver"
            rows += [
                [name, "swap", side, abs(size), tenor_label(tenor), rate, 1, 2, self.sheet.currency]
            ] * bool(size)
        return rows if self.with_currency else [row[:-1] for row in rows]

    def book(self, notionals: Floats) -> Book:
        options = read_options(TRADE_OPTIONS).setting(VALUATION_DATE, self.sheet.trades.valuation_date)
        trades = read_trades(Cells.of("hedge", self.rows(notionals)), options).value
        return Book(self.sheet.currency, trades.with_columns(currency=self.sheet.currency), self.sheet.market)

    def payers(self) -> Book:
        """A payer of 1 at each tenor."""
        return self.book(np.ones(len(self.tenors)))


def losses_by_trade(book: Book, shocks: CurveMoves) -> Floats:
    """Paths x trades, revalued in full, for a few trades that are plain payments."""
    own, columns = shocks.of(book.currency), []
    for row in range(len(book.trades)):
        flows = repricing_flows(replace(book, trades=book.trades.take(slice(row, row + 1))))
        times, amounts = map(np.concatenate, zip(*flows, strict=True))
        changes = np.expm1(own.nominal @ (own.weights(times) * -times))
        columns.append(-changes @ (amounts * book.curve.discount(times)))
    return np.column_stack(columns)
