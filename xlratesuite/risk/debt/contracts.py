"""Which trades a debt study can take, and each one's periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan, Fra
from xlratesuite.instruments.resets import is_overnight
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.messages import Code
from xlratesuite.pricing.flows.cashflows import Cashflows, expand
from xlratesuite.pricing.flows.two_legs import has_second_leg
from xlratesuite.pricing.products import rows_where

ONE_YEAR = 1.02  # and the days that a day count, a leap year or a holiday may add


def refusals(trades: Trades) -> Iterator[Fault]:
    """The types and the terms that a debt study cannot honour."""
    known = rows_where(trades, lambda entry: entry.in_debt_cost)
    in_two_swaps = has_second_leg(trades) & ~trades.has("pair")
    yield Fault(
        ~known,
        "type",
        lambda row: (
            f"a debt study takes loans, bonds, swaps, FRAs, caps and floors, and no {trades.type[row]}."
            + (" Enter it as two swaps at one fixed rate." if in_two_swaps[row] else " Remove the row.")
        ),
        Code.NOT_SUPPORTED,
    )
    linked = trades.given("index_ratio")
    averaged = is_overnight(trades.index)
    single = (trades.frequency == AT_MATURITY) | trades.has("float_frequency") & (
        trades.float_frequency == AT_MATURITY
    )
    accrues_itself = trades.is_a(Fra) | trades.is_a(FixedLoan) & ~linked
    hedged = np.isin(
        [name.casefold() for name in trades.id], [one.casefold() for one in trades.hedges.distinct() if one]
    )
    for rows, term, text in (
        (
            trades.given("callable_from"),
            "callable_from",
            "a debt study does not value a call. Clear it, to run the line to its maturity or to a date that"
            " you choose.",
        ),
        (
            linked & ~trades.given("inflation"),
            "inflation",
            "a linked line needs today's yearly inflation rate. Give inflation.",
        ),
        (
            single & ~accrues_itself & (trades.maturity - trades.start > ONE_YEAR),
            "frequency",
            "this line's interest must be paid at least once a year. Give its frequency.",
        ),
        (
            trades.given("barrier") & (averaged | trades.on_livret),
            "barrier",
            "a barrier on a compounded or regulated rate cannot be valued. Clear it, or change the index.",
        ),
        (
            trades.is_a(Fra) & (averaged | trades.on_livret),
            "index",
            "an FRA settles at its start, when this rate is not known. Enter a swap of one period.",
        ),
        (
            trades.given("redemption") & (trades.given("carrying_amount") | hedged),
            "redemption",
            "an early redemption cannot be shared out of a carrying amount or a hedge. Clear it.",
        ),
    ):
        yield Fault(rows & known, term, text, Code.NOT_SUPPORTED)


def _linked_as_floating(trades: Trades) -> Trades:
    linked = trades.given("index_ratio")
    ratio = np.where(linked, trades.index_ratio, 1.0)
    return trades.with_columns(
        product=trades.product.where(linked, FloatingLoan),
        notional=trades.notional * ratio,
        balance=trades.balance * ratio,
        spread=np.where(linked, trades.rate, trades.spread),
        annuity_rate=np.where(linked & np.isnan(trades.annuity_rate), trades.rate, trades.annuity_rate),
        fixing=np.where(linked, 0.0, trades.fixing),
    )


def _with_real_rate_held(flows: Cashflows, curve: Curve, inflation: float) -> Cashflows:
    """Inflation moves one for one with the short rate, so a linked line is a floating one."""
    today = np.expm1(-curve.log_discount(flows.end - flows.start)) / flows.accrual.clip(1e-12)
    return replace(
        flows,
        rate=(flows.rate + inflation - today) * flows.floating,
        fixing=np.where(np.isnan(flows.fixing), np.nan, today),
    )


def linked_principal(flows: Cashflows, closings: Floats) -> Floats:
    """A linked line's mean principal from one closing to the next: a rise in inflation is paid on it."""
    periods = flows.take(flows.floating & (flows.accrual > 0))
    earned = np.clip((closings[:, None] - periods.start) / (periods.end - periods.start), 0.0, 1.0)
    return np.asarray(np.diff(earned, axis=0) @ (periods.notional * periods.accrual) / np.diff(closings))


def flows_by_line(trades: Trades, market: Market) -> tuple[list[Cashflows], dict[int, Cashflows]]:
    """Each line's periods, and apart from them the commitment fees of the lines that have one."""
    linked = trades.given("index_ratio")
    flows = expand(_linked_as_floating(trades) if linked.any() else trades, market)
    fees, flows = flows.take(flows.fee), flows.take(~flows.fee)
    edges = np.searchsorted(flows.owner, np.arange(len(trades) + 1)).tolist()
    lines = [flows.take(slice(edges[row], edges[row + 1])) for row in range(len(trades))]
    for row in np.flatnonzero(linked).tolist():
        lines[row] = _with_real_rate_held(lines[row], market.discounting(), float(trades.inflation[row]))
    return lines, {row: fees.take(fees.owner == row) for row in np.unique(fees.owner).tolist()}
