"""Swaps whose second leg has terms of its own, headed `second_`: each leg, seen as a loan.

Code that knows loans, such as the search for past fixings, then serves each leg in turn.
"""

from dataclasses import dataclass

from xlratesuite.arrays import Bools
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import LEG_TERMS, FixedLoan, FloatingLoan
from xlratesuite.instruments.trades import Source, Trades
from xlratesuite.messages import Place


@dataclass(frozen=True)
class _SecondLegCells:
    """Points a message about a second leg at that leg's cells."""

    table: Source

    def where(self, row: int, term: str) -> Place:
        return self.table.where(row, self.header(term))

    def header(self, term: str) -> str:
        return f"second_{term}" if term in LEG_TERMS else term


def has_second_leg(trades: Trades) -> Bools:
    return trades.has("second_index")


def first_legs(trades: Trades) -> Trades:
    """The book, with each such swap replaced by its first leg. Other trades are untouched."""
    swaps = has_second_leg(trades)
    if not swaps.any():
        return trades
    return trades.with_columns(
        product=trades.product.where(swaps, _loan_products(trades, "index")),
        currency=trades.currency.where(
            swaps & trades.has("pair"), trades.pair.relabel(lambda pair: pair[:3])
        ),
    )


def second_legs(trades: Trades) -> Trades:
    """The book, with each such swap replaced by its second leg. The other rows have no product.

    The notional is still the first leg's.
    """
    return trades.with_columns(
        product=_loan_products(trades, "second_index").where(~has_second_leg(trades), None),
        currency=trades.currency.where(trades.has("pair"), trades.pair.relabel(lambda pair: pair[3:])),
        source=trades.source.relabel(lambda table: table and _SecondLegCells(table)),
        **{term: getattr(trades, f"second_{term}") for term in LEG_TERMS},
    )


def _loan_products(trades: Trades, index_term: str) -> Labels[type | None]:
    """A leg floats if it has an index, known or not."""
    floats = trades.given(index_term) | trades.given(f"{index_term}_name")
    return Labels(floats, [FixedLoan, FloatingLoan])
