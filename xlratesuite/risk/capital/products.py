"""Each product as positions of SA-CCR.

Most trades are one position. A cap is one a caplet, an FX swap one an exchange, and a callable swap is its
swap and a Bermudan.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.fx import FxOption, FxSwap
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.options import BermudanSwaption, EquityOption
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.equities import Equity
from xlratesuite.pricing.exercise import exercisable, rights, underlying_swaps
from xlratesuite.pricing.flows.cashflows import Cashflows, in_blocks
from xlratesuite.pricing.products import CapitalRule, rows_where
from xlratesuite.risk.capital import standards
from xlratesuite.risk.capital.positions import Positions
from xlratesuite.risk.capital.standards import BASIS, FX, RATES, SHARE, SHARE_INDEX


def _under(trades: Trades, *rules: CapitalRule) -> Bools:
    return rows_where(trades, lambda entry: entry.capital in rules)


def spot_rates(currencies: Labels[str], market: Market) -> Floats:
    """What a unit of each row's currency is worth in the reporting one."""
    rates = {one: market.fx(one) for one in currencies.distinct()}
    return currencies.map(lambda one: rates.get(one, np.nan))


def discounts(currencies: Labels[str], times: Floats, market: Market) -> Floats:
    found = np.empty(times.size)
    for currency, rows in currencies.groups().items():
        found[rows] = market.discounting(currency).discount(times[rows])
    return found


def share_forwards(trades: Trades, market: Market, shares: Mapping[str, Equity]) -> tuple[Floats, Floats]:
    """The spot and the forward price of each equity trade's share, in its own currency."""
    spot = trades.underlying.map(lambda name: getattr(shares.get(name), "spot", np.nan))
    dividend = trades.underlying.map(lambda name: getattr(shares.get(name), "dividend_yield", np.nan))
    growth = np.exp(-dividend * trades.maturity) / discounts(trades.currency, trades.maturity, market)
    return spot, spot * growth


def _sides(amounts: Floats) -> Floats:
    return np.where(np.signbit(amounts), -1.0, 1.0)


def _index_rates(periods: Cashflows, market: Market) -> Floats:
    rates = np.empty(len(periods))
    for currency, rows in periods.currency.groups().items():
        rates[rows] = periods.take(rows).index_rates(market.discounting(currency))
    return rates


def _of_rates(
    trades: Trades, market: Market, owner: Ints, notional: Floats, end: Floats, **terms: Any
) -> Positions:
    """`notional` is in the trade's own currency. A dated trade's buckets end on today's anniversaries."""
    low, high = standards.BUCKET_EDGES
    bucket = (end > low - SAME_TIME).astype(np.int64) + (end > high + SAME_TIME)
    if today := trades.valuation_date:
        low, high = (time_of(date_of(edge, today), today) for edge in standards.BUCKET_EDGES)
        by_date = (end > low - SAME_TIME).astype(np.int64) + (end > high + SAME_TIME)
        bucket = np.where(trades.dated[owner], by_date, bucket)
    currency = trades.currency.take(owner)
    notional = np.abs(notional) * spot_rates(currency, market)
    usual = {"asset_class": RATES, "underlying": currency, "maturity": end}
    return Positions.of(owner, notional=notional, end=end, bucket=bucket, **(usual | terms))


def _swap_rates(swaps: Trades, market: Market, since: Floats) -> tuple[Floats, Floats, Floats]:
    """Of each swap from its `since` on: the time-weighted notional, the forward rate, and the fixed rate
    less what the floating leg's spread is worth."""
    sums = np.zeros((5, len(swaps)))
    for periods in in_blocks(swaps, market):
        years = (periods.end - np.maximum(periods.start, since[periods.owner])).clip(0.0)
        share = years / (periods.end - periods.start).clip(SAME_TIME)
        size, fixed = np.abs(periods.notional), ~periods.floating
        annuity = size * periods.accrual * share * discounts(periods.currency, periods.pay, market)
        terms = (size * years * fixed, years * fixed, annuity * fixed, annuity * ~fixed)
        for total, term in zip(sums, (*terms, annuity * _index_rates(periods, market)), strict=True):
            total += np.bincount(periods.owner, term, len(swaps))
    outstanding, life, annuity, floating_annuity, floating = sums
    # A swap with nothing left to pay has no forward rate, and counts for nothing whatever its delta.
    forward = np.divide(floating, annuity, out=swaps.rate.copy(), where=annuity > 0)
    spread = np.divide(swaps.spread * floating_annuity, annuity, out=np.zeros(len(swaps)), where=annuity > 0)
    return outstanding / life.clip(SAME_TIME), forward, swaps.rate - spread


def _swaps(trades: Trades, market: Market) -> Iterator[Positions]:
    rows = np.flatnonzero(_under(trades, CapitalRule.SWAP, CapitalRule.FORWARD_RATE))
    own = trades.take(rows)
    start, notional, swaps = own.start.clip(0.0), own.notional.copy(), _under(own, CapitalRule.SWAP)
    notional[swaps] = _swap_rates(own.take(swaps), market, start[swaps])[0]
    part = Labels(own.given("callable_from"), ["", "swap"])
    yield _of_rates(
        trades, market, rows, notional, own.maturity, start=start, sign=-_sides(own.notional), part=part
    )


def _basis_swaps(trades: Trades, market: Market) -> Iterator[Positions]:
    """A pair of indices stands in alphabetical order. The delta is 1 for a swap that receives the first."""
    rows = np.flatnonzero(_under(trades, CapitalRule.BASIS))
    swaps = trades.take(rows)
    received, paid = swaps.index_names("index"), swaps.index_names("second_index")
    pairs = [
        f"{currency}: {' / '.join(sorted(indices))}".removeprefix(": ")
        for currency, *indices in zip(swaps.currency, received, paid, strict=True)
    ]
    yield _of_rates(
        trades,
        market,
        rows,
        swaps.notional,
        swaps.maturity,
        asset_class=BASIS,
        underlying=Labels.of(pairs),
        start=swaps.start.clip(0.0),
        sign=_sides(swaps.notional) * np.where(received < paid, 1.0, -1.0),
    )


def _swaptions(trades: Trades, market: Market) -> Iterator[Positions]:
    """Swaptions and rights to cancel. S is the first exercise, T the last, and F the swap's rate from S."""
    first = np.where(_under(trades, CapitalRule.SWAPTION), trades.start, np.nan)
    last, several = (
        first.copy(),
        np.flatnonzero(trades.is_a(BermudanSwaption) | trades.given("callable_from")),
    )
    for right in rights(trades.take(several), market):
        first[several[right.place]], last[several[right.place]] = right.exercises[[0, -1]]
    rows = np.flatnonzero(exercisable(trades) & ~np.isnan(first))
    own, first, last = trades.take(rows), first[rows], last[rows]
    notional, forward, strike = _swap_rates(underlying_swaps(own), market, first)
    cancels = own.given("callable_from")
    sign, paying = np.where(np.where(cancels, ~own.they_cancel, own.bought), 1.0, -1.0), -_sides(own.notional)
    yield _of_rates(
        trades,
        market,
        rows,
        notional,
        own.maturity,
        part=Labels(cancels, ["", "right to cancel"]),
        sign=sign,
        maturity=np.where(own.physical | cancels, own.maturity, last),
        start=first,
        # Whoever cancels a swap enters the opposite of their own side.
        call=np.where(cancels, -sign * paying, paying),
        forward=forward,
        strike=strike,
        expiry=last,
    )


def _caplets(trades: Trades, market: Market) -> Iterator[Positions]:
    """CRE52.43: S and T are a period's start, and E its end."""
    rows = np.flatnonzero(_under(trades, CapitalRule.CAPLETS))
    for periods in in_blocks(trades.take(rows), market) if rows.size else ():
        owner, forward = rows[periods.owner], _index_rates(periods, market)
        start = np.where(periods.start > SAME_TIME, periods.start, 0.0)
        for part, call, strike, held in (
            ("caplet", 1.0, periods.cap, periods.cap_weight),
            ("floorlet", -1.0, periods.floor, periods.floor_weight),
        ):
            terms = {"part": part, "call": call, "strike": strike, "forward": forward, "start": start}
            sign, expiry = _sides(periods.notional * held), np.where(periods.projected, start, 0.0)
            found = _of_rates(trades, market, owner, periods.notional, periods.end, sign=sign, **terms)
            yield replace(found, expiry=expiry).take(held != 0)


def _exchanges(trades: Trades, market: Market) -> Iterator[Positions]:
    """A pair stands as the book first writes it; a trade on its inverse has the opposite sign."""
    written: dict[frozenset[str], str] = {}
    for pair in trades.pair.take(trades.has("pair")).distinct():
        written.setdefault(frozenset((pair[:3], pair[3:])), pair)
    near = trades.is_a(FxSwap) & (trades.start > SAME_TIME)
    for rows, side, times, strikes in (
        (np.flatnonzero(near), -1.0, trades.start, trades.near_strike),
        (np.flatnonzero(_under(trades, CapitalRule.EXCHANGE)), 1.0, trades.maturity, trades.strike),
    ):
        own, time, strike = trades.take(rows), times[rows], strikes[rows]
        first, second = own.pair.relabel(lambda pair: pair[:3]), own.pair.relabel(lambda pair: pair[3:])
        named = own.pair.relabel(lambda pair: written.get(frozenset((pair[:3], pair[3:])), pair))
        upright = own.pair.map(lambda pair: 1.0 if pair in written.values() else -1.0)
        spots, option = (spot_rates(first, market), spot_rates(second, market)), own.is_a(FxOption)
        foreign = np.maximum(
            spots[0] * (first != market.currency), strike * spots[1] * (second != market.currency)
        )
        forward = spots[0] * discounts(first, time, market) / (spots[1] * discounts(second, time, market))
        terms = {"forward": forward, "strike": strike, "expiry": time}
        yield Positions.of(
            rows,
            part=Labels(near[rows], ["", "near leg" if side < 0 else "far leg"]),
            asset_class=FX,
            underlying=named,
            notional=np.abs(own.notional) * foreign,
            sign=side * upright * _sides(own.notional),
            maturity=time,
            call=option * np.where(own.call, 1.0, -1.0),
            **{name: np.where(option, column, np.nan) for name, column in terms.items()},
        )


def _shares(trades: Trades, market: Market, shares: Mapping[str, Equity]) -> Iterator[Positions]:
    rows = np.flatnonzero(_under(trades, CapitalRule.SHARE))
    own = trades.take(rows)
    (spot, forward), option = share_forwards(own, market, shares), own.is_a(EquityOption)
    indices = own.underlying.map(lambda name: name in shares and shares[name].is_index, bool)
    terms = {"forward": forward, "strike": own.strike, "expiry": own.maturity}
    yield Positions.of(
        rows,
        asset_class=Labels(indices, [SHARE, SHARE_INDEX]),
        underlying=own.underlying,
        notional=np.abs(own.quantity) * spot * spot_rates(own.currency, market),
        sign=_sides(own.quantity),
        maturity=own.maturity,
        call=option * np.where(own.call, 1.0, -1.0),
        **{name: np.where(option, column, np.nan) for name, column in terms.items()},
    )


def positions_of(trades: Trades, market: Market, shares: Mapping[str, Equity]) -> Positions:
    """The trades are all derivatives, with their fixings."""
    parts = [
        part
        for lay_out in (_swaps, _basis_swaps, _swaptions, _caplets, _exchanges)
        for part in lay_out(trades, market)
    ]
    found = Positions.join([*parts, *_shares(trades, market, shares)])
    return found.take(np.argsort(found.owner, kind="stable"))


def trade_sizes(trades: Trades, positions: Positions) -> tuple[Floats, Floats]:
    """Each trade's notional and its last date, as if it were one position. A cap's is its mean over time."""
    counted = ~positions.part.isin("right to cancel", "near leg")
    weight = np.where(
        _under(trades, CapitalRule.CAPLETS)[positions.owner], positions.end - positions.start, counted
    )
    total, amount = (
        np.bincount(positions.owner, one, len(trades)) for one in (weight, weight * positions.notional)
    )
    last = np.zeros(len(trades))
    np.maximum.at(last, positions.owner, positions.maturity)
    return amount / total.clip(SAME_TIME), last
