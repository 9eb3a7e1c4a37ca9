"""Trades in two currencies as loans in one, which every job knows how to value."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.fx import LEG_TERMS, CrossCurrencySwap, FxForward, FxSwap
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan
from xlratesuite.instruments.trades import Source, Trades
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Place
from xlratesuite.pricing.cashflows import expand
from xlratesuite.pricing.fixings import with_fixings

LINEAR_FX = FxForward | FxSwap | CrossCurrencySwap


@dataclass(frozen=True)
class _SecondLeg:
    """Points a message about a second leg at that leg's cells."""

    table: Source

    def where(self, row: int, term: str) -> Place:
        return self.table.where(row, self.header(term))

    def header(self, term: str) -> str:
        return f"second_{term}" if term in LEG_TERMS else term


def _both(trades: Trades, second: Trades, strike: Floats) -> list[Trades]:
    """The loan of the first currency, and the borrowing of the second."""
    return [
        trades.with_columns(currency=trades.pair.relabel(lambda pair: pair[:3])),
        second.with_columns(
            currency=trades.pair.relabel(lambda pair: pair[3:]), notional=-trades.notional * strike
        ),
    ]


def _exchange(trades: Trades, time: Floats, sign: float, strike: Floats) -> list[Trades]:
    """One payment in each currency."""
    bonds = trades.with_columns(
        product=FixedLoan, notional=sign * trades.notional, start=0.0, maturity=time, frequency=AT_MATURITY
    )
    return _both(bonds, bonds, strike)


def _cross_currency(trades: Trades) -> list[Trades]:
    second = trades.with_columns(
        source=trades.source.relabel(lambda table: table and _SecondLeg(table)),
        **{term: getattr(trades, f"second_{term}") for term in LEG_TERMS},
    )
    return [
        leg.with_columns(
            product=Labels(leg.given("index") | leg.given("index_name"), [FixedLoan, FloatingLoan])
        )
        for leg in _both(trades, second, trades.strike)
    ]


def settlement_times(trades: Trades, market: Market) -> Floats:
    """When FX trades pay at maturity, after any move off a holiday."""
    return expand(_exchange(trades, trades.maturity, 1.0, trades.strike)[0], market).pay


def with_leg_fixings(
    trades: Trades, market: Market, *, rows: Bools | None = None, estimate: bool = False, hint: str = ""
) -> tuple[Trades, Bools]:
    """As `with_fixings`, for a book that keeps its cross-currency swaps whole."""
    if not trades.is_a(CrossCurrencySwap).any():
        return with_fixings(trades, market, rows=rows, estimate=estimate, hint=hint)
    legs, owners = single_currency(trades)
    wanted = None if rows is None else rows[owners]
    legs, estimated = with_fixings(legs, market, rows=wanted, estimate=estimate, hint=hint)
    first, second = (np.searchsorted(owners, np.arange(len(trades)), side) for side in ("left", "right"))
    columns = {name: getattr(legs, name)[first] for name in ("fixing", "next_fixing")}
    if trades.is_a(CrossCurrencySwap).any():
        columns |= {f"second_{name}": getattr(legs, name)[second - 1] for name in ("fixing", "next_fixing")}
    return trades.with_columns(**columns), estimated[first] | estimated[second - 1]


def single_currency(trades: Trades) -> tuple[Trades, Ints]:
    """The book with each FX forward, FX swap and cross-currency swap replaced by loans; and each row's trade.

    The loans keep their trade's id, type and place in the book. Other trades, FX options too, are untouched.
    """
    linear = trades.is_a(LINEAR_FX)
    if not linear.any():
        return trades, np.arange(len(trades))
    rest, forwards, near, swaps = (
        np.flatnonzero(rows)
        for rows in (
            ~linear,
            trades.is_a(FxForward, FxSwap),
            trades.is_a(FxSwap) & (trades.start > SAME_TIME),
            trades.is_a(CrossCurrencySwap),
        )
    )
    parts = [
        trades.take(rest),
        *_exchange(trades.take(near), trades.start[near], -1.0, trades.near_strike[near]),
        *_exchange(trades.take(forwards), trades.maturity[forwards], 1.0, trades.strike[forwards]),
        *_cross_currency(trades.take(swaps)),
    ]
    owners = np.concatenate((rest, near, near, forwards, forwards, swaps, swaps))
    order = np.argsort(owners, kind="stable")
    return Trades.join(parts).take(order), owners[order]
