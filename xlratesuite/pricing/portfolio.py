"""Ties trades to the market, in the same way for every job.

Each trade gets its currency and its past fixings. Each must find a curve that is long enough, and an exchange
rate into the currency of the results. A job says only what is its own, in its `JobRules`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError, Problems, error_at, listing
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.rough_rates import inverted_rates
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, Severity, note
from xlratesuite.pricing.book import ends
from xlratesuite.pricing.flows.fixings import with_fixings, with_implied_spreads

# Leap days, a settlement lag and holidays carry a 10-year trade a little past a 10Y tenor.
CURVE_SLACK = 0.1  # years


def every_row(trades: Trades) -> Bools:
    return np.ones(len(trades), dtype=bool)


def _as_it_is(trades: Trades, market: Market) -> Market:
    return market


@dataclass(frozen=True)
class JobRules:
    """What differs between the jobs.

    `default_currency` gives the currency of the results where the user names none. The jobs were released
    with different rules for it, and keep them so that their figures stay. A warning names the choice.
    """

    default_currency: Callable[[Trades, Market], str]
    refusals: Callable[[Trades, Market], Iterable[Fault]]  # the products and terms that it cannot value
    # The terms that could bear on its figures and that it does without, each with what to tell the user.
    unused_terms: Mapping[str, str] = field(default_factory=dict)
    # Adds what can only be placed once the reporting currency is known, such as its inflation curve.
    complete_market: Callable[[Trades, Market], Market] = _as_it_is
    counted: Callable[[Trades], Bools] = every_row  # the other rows need no market data
    needs_fixings: Callable[[Trades], Bools] = every_row
    extrapolate: bool = False  # whether a trade may end past its curves
    estimate_fixings: bool = False  # whether a missing fixing takes today's rate
    # The job's own option that mends the fault, as a sentence for the end of the message.
    short_curve_hint: str = ""
    fixing_hint: str = ""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Trades that can all be valued on `market`, whose `currency` is that of the results.

    The trades keep their order. Each has its currency, unless it is in a pair of them.
    """

    trades: Trades
    market: Market
    warnings: tuple[Message, ...]


def tie_to_market(
    trades: Trades,
    market: Market,
    rules: JobRules,
    currency: str | None = None,
    currency_place: str = "",
    *,
    faulty: Bools | None = None,
) -> Portfolio:
    """Raises all the faults that lie between the trades and the market, at once.

    `currency` is the reporting currency that the user set, and `currency_place` is where they set it.
    The dates of `faulty` rows may be stand-ins, so nothing is said of their maturity or their fixings.
    """
    market = market.reporting_in(currency or rules.default_currency(trades, market))
    market = rules.complete_market(trades, market)
    blank = (trades.currency == UNNAMED) & ~trades.has("pair")
    if currency and blank.any() and not market.names():
        raise error_at(currency_place, missing_market_data(market, currency), Code.NO_MARKET_DATA)
    counted = rules.counted(trades)
    warnings = _currency_warnings(trades, market, blank & counted, is_guessed=not currency)
    trades = trades.with_columns(currency=trades.currency.where(blank, market.currency))

    problems = Problems()
    well_dated = counted if faulty is None else counted & ~faulty
    sound = well_dated.copy()
    for fault in _faults(trades, market, rules, well_dated):
        problems.extend(trades.faults(fault.rows & counted, fault.term, fault.text, fault.code))
        sound &= ~fault.rows
    implied = trades.given("current_rate")
    trades = with_implied_spreads(trades, market, implied & sound)
    with problems.gather():
        # An estimate is read from the curves, which a faulty row may lack.
        rows = rules.needs_fixings(trades) & (sound if rules.estimate_fixings else well_dated)
        rows = rows & (sound | ~implied)
        trades, estimated = with_fixings(
            trades, market, rows=rows, estimate=rules.estimate_fixings, hint=rules.fixing_hint
        )
    problems.raise_any()

    warnings += trades.warning(
        estimated, "fixing", Code.NO_FIXING, "this running coupon has no fixing, and was given today's rate."
    )
    for term, text in rules.unused_terms.items():
        warnings += trades.warning(trades.given(term) & counted, term, Code.NOT_USED, text)
    warnings += _day_count_warning(trades, market, counted)
    warnings += inverted_rates(market)
    return Portfolio(trades, market, tuple(warnings))


def _faults(trades: Trades, market: Market, rules: JobRules, well_dated: Bools) -> Iterator[Fault]:
    yield from rules.refusals(trades, market)
    for currency in currencies_of(trades):
        rows = exposed_to(trades, currency)
        if text := missing_market_data(market, currency):
            yield from currency_faults(trades, rows, text)
        elif not rules.extrapolate:
            for name, valued_on_it in _curves_used(trades, market, currency, rows & well_dated):
                words = f"{name} curve" if len(market.curves) > 1 else "curve"
                yield past_the_curve(trades, valued_on_it, market.curves[name], words, rules.short_curve_hint)


def currencies_of(trades: Trades) -> list[str]:
    """Those that the trades are in, with both sides of each pair."""
    paired = trades.has("pair")
    single = trades.currency.take(~paired) if paired.any() else trades.currency
    sides = [side for pair in trades.pair.take(paired).distinct() for side in (pair[:3], pair[3:])]
    return list(dict.fromkeys([*single.distinct(), *sides]))


def exposed_to(trades: Trades, currency: str) -> Bools:
    in_pair = trades.pair.map(lambda pair: currency in (pair[:3], pair[3:]), bool)
    return np.where(trades.has("pair"), in_pair, trades.currency == currency)


def currency_faults(trades: Trades, rows: Bools, text: str) -> Iterator[Fault]:
    """A fault of these rows, in the cell that names their currency or their pair."""
    paired = trades.has("pair")
    yield Fault(rows & ~paired, "currency", text, Code.NO_MARKET_DATA)
    yield Fault(rows & paired, "pair", text, Code.NO_MARKET_DATA)


def missing_market_data(market: Market, currency: str) -> str:
    """What the market lacks to value an amount in this currency, and the mend. Blank if it lacks nothing."""
    if currency != UNNAMED and currency not in market.currencies:
        known = listing([name or "an unnamed currency" for name in market.currencies])
        return (
            f"there is no curve for {currency}, only for {known}. Give a market table, under the headers"
            f" curve, tenor, rate, with a curve of {currency} and its exchange rate. Or, if your only curve"
            f" is in {currency}, set currency={currency}."
        )
    try:
        market.discounting(currency)
        market.fx(currency)
    except InputError as error:
        return str(error)
    return ""


def _curves_used(trades: Trades, market: Market, currency: str, rows: Bools) -> Iterator[tuple[str, Bools]]:
    """The name of each curve of a currency, with those of the rows that are valued on it."""
    discounting = market.discounting_name(currency)
    yield discounting, rows
    for term in ("index", "second_index"):
        column = getattr(trades, term)
        for index in column.values:
            if index and index.currency == currency and not index.regulated:
                name = market.projection_name(index)
                if name != discounting:
                    yield name, rows & trades.has(term) & (column == index)


def past_the_curve(trades: Trades, rows: Bools, curve: Curve, name: str, hint: str = "") -> Fault:
    """The fault of those of the rows that end after the curve does. `name` is such as "USD curve"."""
    text = f"it ends past the {name}'s last tenor, {tenor_label(curve.end)}. Add a longer tenor. {hint}"
    too_long = rows & (ends(trades) > curve.end + CURVE_SLACK)
    return Fault(too_long, "maturity", text.strip(), Code.CURVE_TOO_SHORT)


def _currency_warnings(trades: Trades, market: Market, blank: Bools, *, is_guessed: bool) -> list[Message]:
    """Where the market has several currencies, no choice among them is made in silence."""
    if len(market.currencies) < 2:
        return []
    text = f"this trade has no currency, and is taken to be in {market.currency}. Fill in its currency."
    severity = Severity.AMBER if is_guessed else Severity.NOTE
    warnings = list(trades.warning(blank, "currency", Code.NO_CURRENCY, text, severity))
    if is_guessed and currencies_of(trades) != [market.currency]:
        text = f"Results are in {market.currency}. Set currency to choose another."
        warnings.append(note(Code.CURRENCY_GUESSED, text))
    return warnings


def _day_count_warning(trades: Trades, market: Market, rows: Bools) -> tuple[Message, ...]:
    """Where a trade in tenors loses the day count that its curve was built with."""
    if not market.dated:
        return ()
    built_on_dates = trades.currency.map(
        lambda currency: any(name in market.dated for name in market.names(currency)), bool
    )
    money_market = trades.has("day_count") & (trades.day_count == "ACT/360") & trades.given("rate")
    return trades.warning(
        rows & built_on_dates & money_market & ~trades.dated,
        "maturity",
        Code.APPROXIMATE,
        "is a tenor, so the ACT/360 fixed leg accrues whole years, 1.4% less than in the quotes that built"
        " the curve. Give start and maturity as dates.",
    )
