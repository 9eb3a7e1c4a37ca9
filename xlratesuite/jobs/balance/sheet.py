"""Positions and a market to one book for each currency, with the faults between them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Ints
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.instruments.accounts import Savings
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import CURRENCY, EXTRAPOLATE, read_formula
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.book import Book, ends, needs_inflation, unpriced
from xlratesuite.pricing.fixings import with_fixings
from xlratesuite.pricing.fx import single_currency
from xlratesuite.pricing.livret import LEP_MARGIN
from xlratesuite.risk.gaps.var import thin_tail
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.scenarios.moves import CurveMoves, Kind
from xlratesuite.scenarios.supervisory import SHOCK_SIZES
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.progress import report

_LEAP_SLACK = 0.1  # years by which a 30-year contract's dates may run past a 30Y tenor


@dataclass(frozen=True, eq=False)
class BalanceSheet:
    """`books` start with the reporting currency's, and `trades` are their rows in the same order.

    A trade in two currencies is a loan in each, under its own id.
    """

    market: Market
    trades: Trades
    books: tuple[Book, ...]

    @property
    def currency(self) -> str:
        return self.market.currency

    @property
    def shock_kinds(self) -> tuple[Kind, ...]:
        """The shocks that its value depends on."""
        return ("nominal", "inflation") if needs_inflation(self.trades).any() else ("nominal",)

    def progress(self, message: str, done: float) -> None:
        """The report of a formula, which is seen if the book is large and someone is watching."""
        report(len(self.trades), message, done)

    def shock_cautions(self, shocks: CurveMoves, level: float) -> list[Message]:
        """Where these shocks are too few, or stand in for ones that the set does not hold."""
        found = thin_tail(shocks.paths, level)
        leader = shocks.currency or ("the main history" if self.currency in shocks.others else self.currency)
        if others := [book.currency for book in self.books if book.currency not in (leader, *shocks.others)]:
            found.append(
                note(
                    Code.ASSUMED,
                    f"{', '.join(others)} positions take the same shocks as {leader}, at constant exchange"
                    " rates.",
                )
            )
        if "inflation" in self.shock_kinds and not shocks.of(self.currency).has_inflation:
            found.append(
                note(
                    Code.ASSUMED,
                    f"{self.currency} has no inflation shocks of its own, and takes those of {leader}.",
                )
            )
        end = float(ends(self.trades).max())
        if shocks.tenors.size > 1 and end > shocks.tenors[-1] + _LEAP_SLACK:
            last = tenor_label(shocks.tenors[-1])
            found.append(
                note(
                    Code.ASSUMED,
                    f"The positions run to {end:.1f} years; past {last} they take the {last} shock.",
                )
            )
        return found

    def with_models(self, params: Mapping[str, G2Params]) -> "BalanceSheet":
        """Each currency's options take its own parameters, else the single set."""
        models = (G2Options(params.get(book.currency, params.get(UNNAMED))) for book in self.books)
        return replace(
            self, books=tuple(replace(book, model=one) for book, one in zip(self.books, models, strict=True))
        )

    def find(self, name: str) -> list[tuple[Book, Ints]]:
        """The books that hold the position with this id, each with its rows there."""
        key = name.casefold()
        rows = [np.flatnonzero([one.casefold() == key for one in book.trades.id]) for book in self.books]
        if found := [(book, own) for book, own in zip(self.books, rows, strict=True) if own.size]:
            return found
        raise InputError(f"no position has the id '{name}'. Give one such as '{self.trades.id[0]}'.")

    def require_shocks(self, rules: Rules) -> None:
        currency, known = self.trades.currency, SHOCK_SIZES[rules.regime]
        self.trades.refuse(
            ~currency.isin(*known, *rules.sizes),
            "currency",
            lambda row: (
                f"{rules.regime} has no shocks for {currency[row]}. Give one of: {', '.join(sorted(known))};"
                f" change the regime; or give your own, as in shock_sizes={currency[row]}: 200/300/150."
            ),
        )


@dataclass(frozen=True, eq=False)
class Curves:
    """What the tables of prices give, before the positions have settled the reporting currency."""

    market: Market
    real: Curve | None  # of the reporting currency
    others: Market | None

    def _currency(self, trades: Trades) -> str:
        named = set(trades.currency.distinct())
        # Beside blanks, a named currency is more likely a foreign one whose curve is missing.
        own = set() if UNNAMED in named else named - set(self.others.currencies if self.others else ())
        own &= set(self.market.currencies if self.market.currency else SHOCK_SIZES["eu"])
        return own.pop() if len(own) == 1 else self.market.currency or "EUR"

    def for_trades(self, trades: Trades, options: Options) -> Market:
        market = self.market.reporting_in(options[CURRENCY] or self._currency(trades))
        with located(options.where(CURRENCY)):
            market = market.joined(self.others) if self.others else market
            if self.real is None:
                return replace(market, inflation=_own_inflation(trades, market.currency, options))
            return replace(
                market, inflation={market.currency: _implied_inflation(market.discounting(), self.real)}
            )


def _implied_inflation(curve: Curve, real_curve: Curve) -> Curve:
    times = np.union1d(curve.times, real_curve.times)
    # One more point, so that each curve's own last forward rate goes on.
    times = np.append(times, times[-1] + 1)
    return Curve(times, curve.zero_rate(times) - real_curve.zero_rate(times))


def _own_inflation(trades: Trades, currency: str, options: Options) -> dict[str, Curve]:
    """Loans on the Livret A can do without a real curve: if they name one rate of inflation, or need none."""
    loans = trades.on_livret
    if not loans.any() or (needs_inflation(trades) & ~loans).any():
        return {}
    rates = trades.inflation[loans]
    if (rates == rates[0]).all():
        return {currency: Curve.flat(float(np.log1p(rates[0])))}
    last = trades.maturity[loans].max(keepdims=True) - 2 * SAME_TIME
    return {} if np.isnan(read_formula(options, 0.0).fixed_rates(last)[0]) else {currency: Curve.flat(0.0)}


def _curves_used(trades: Trades, market: Market, real: Curve | None) -> Iterator[tuple[str, Curve, Bools]]:
    """Each curve's name in a message, the curve, and the rows that are valued on it."""
    for currency in market.currencies:
        name = market.discounting_name(currency)
        yield (
            f"{name} curve" if len(market.curves) > 1 else "curve",
            market.curves[name],
            trades.currency == currency,
        )
    for index in trades.index.values:
        if index and not index.regulated and index.currency in market.currencies:
            name = market.projection_name(index)
            if name != market.discounting_name(index.currency):
                yield f"{name} curve", market.curves[name], trades.has("index") & (trades.index == index)
    if real:
        yield "real curve", real, needs_inflation(trades)


def _market_faults(trades: Trades, market: Market, real: Curve | None, options: Options) -> Iterator[Message]:
    currency, known = trades.currency, market.currencies
    yield from trades.faults(
        ~currency.isin(*known),
        "currency",
        lambda row: (
            f"there is no curve for {currency[row]}. Give one of: {', '.join(known)}; add its curve to the"
            f" market or the other currencies; or, if the curve is in {currency[row]}, set"
            f" currency={currency[row]}."
        ),
    )
    for name in known:
        try:
            market.fx(name)
        except InputError as error:
            yield from trades.faults(np.flatnonzero(currency == name)[:1], "currency", str(error))
    mend = "Only the reporting currency has a real curve" if real else "Give the real curve"
    unlinked = needs_inflation(trades) & ((currency != market.currency) | (not market.inflation))
    yield from trades.faults(unlinked, "type", f"this position depends on inflation. {mend}.")
    last = ends(trades)
    for name, curve, rows in () if options[EXTRAPOLATE] else _curves_used(trades, market, real):
        yield from trades.faults(
            rows & (last > curve.end + _LEAP_SLACK),
            "maturity",
            f"it ends past the {name}'s last tenor, {tenor_label(curve.end)}. Add a longer tenor, or set"
            " extrapolate=yes.",
        )


def _current_livret_rate(trades: Trades, options: Options, problems: Problems) -> float:
    """That of the savings, else of the newest loan on it, else an imposed one. NaN if there is none."""
    savings = trades.is_a(Savings)
    if not (plain := savings & ~trades.lep).any():
        if savings.any():
            return float(trades.rate[savings][0] - LEP_MARGIN)
        if (loans := trades.on_livret & trades.given("fixing")).any():
            return float(trades.fixing[loans][trades.start[loans].argmax()])
        return float(read_formula(options, 0.0).fixed_rates(np.zeros(1))[0])
    rate = float(trades.rate[plain][0])
    text = f"an earlier row has the Livret A at {rate:.2%}. Give one rate, and any margin as the spread."
    problems.add(InputError(*trades.faults(plain & (np.abs(trades.rate - rate) > 1e-9), "rate", text)))
    return rate


def balance_sheet(positions: Trades, curves: Curves, options: Options) -> BalanceSheet:
    """Raises every fault that lies between the positions and the curves."""
    trades, _ = single_currency(positions)
    market, problems = curves.for_trades(trades, options), Problems()
    trades = trades.with_columns(currency=trades.currency.relabel(lambda name: name or market.currency))
    problems.add(InputError(*unpriced(trades), *_market_faults(trades, market, curves.real, options)))
    with problems.gather():
        trades, _ = with_fixings(trades, market)
    current = _current_livret_rate(trades, options, problems)
    formula = read_formula(options, float(np.nan_to_num(current)))
    if not problems.found and (blank := trades.on_livret & ~trades.given("fixing")).any():
        trades.refuse(blank & np.isnan(current), "fixing", "give today's Livret A rate as its fixing.")
        trades = trades.with_columns(fixing=np.where(blank, current, trades.fixing))
    problems.raise_any()
    place = trades.currency.map(
        lambda name: market.currencies.index(name) if name in market.currencies else 0, int
    )
    if (np.diff(place) < 0).any():
        trades = trades.take(np.argsort(place, kind="stable"))
    edges = np.append(0, np.cumsum(np.bincount(place))).tolist()
    books = (
        Book(currency, trades.take(slice(start, stop)), market, formula)
        for currency, start, stop in zip(market.currencies, edges, edges[1:], strict=False)
        if stop > start
    )
    return BalanceSheet(market, trades, tuple(books))
