"""Positions and a market to one book for each currency, with the faults between them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Ints
from xlratesuite.errors import InputError, located
from xlratesuite.instruments.accounts import Savings
from xlratesuite.instruments.checks import Fault
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import CURRENCY, EXTRAPOLATE, read_livret_rule
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import UNNAMED, Market
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.book import CurrencyBook, ends, needs_inflation, unpriced
from xlratesuite.pricing.flows.two_legs import first_legs, has_second_leg, second_legs
from xlratesuite.pricing.fx import single_currency
from xlratesuite.pricing.livret import LEP_MARGIN
from xlratesuite.pricing.portfolio import CURVE_SLACK, JobRules, Portfolio, currencies_of, past_the_curve
from xlratesuite.risk.gaps.var import thin_tail
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.scenarios.moves import CurveMoves, Kind
from xlratesuite.scenarios.supervisory import SHOCK_SIZES
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.progress import report

_OR_EXTRAPOLATE = "Or set extrapolate=yes."
_UNUSED_TERMS = {
    "break_time": "is not used: the balance sheet keeps this position to its maturity.",
    "credit_spread": "is not used: the balance sheet discounts every position on its currency's curve.",
    "volatility": "is not used: the balance sheet's options take params, or the setting option_vol.",
}


@dataclass(frozen=True, eq=False)
class BalanceSheet:
    """`books` start with the reporting currency's, and `trades` are their rows in the same order.

    A trade in two currencies is a loan in each, under its own id.
    """

    market: Market
    trades: Trades
    books: tuple[CurrencyBook, ...]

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
        warnings = thin_tail(shocks.paths, level)
        leader = shocks.currency or ("the main history" if self.currency in shocks.others else self.currency)
        followers = [book.currency for book in self.books if book.currency not in (leader, *shocks.others)]
        if followers:
            names = ", ".join(followers)
            text = f"{names} positions take the same shocks as {leader}, at constant exchange rates."
            warnings.append(note(Code.ASSUMED, text))
        if "inflation" in self.shock_kinds and not shocks.of(self.currency).has_inflation:
            text = f"{self.currency} has no inflation shocks of its own, and takes those of {leader}."
            warnings.append(note(Code.ASSUMED, text))
        end = float(ends(self.trades).max())
        if shocks.tenors.size > 1 and end > shocks.tenors[-1] + CURVE_SLACK:
            last = tenor_label(shocks.tenors[-1])
            text = f"The positions run to {end:.1f} years; past {last} they take the {last} shock."
            warnings.append(note(Code.ASSUMED, text))
        return warnings

    def with_models(self, params: Mapping[str, G2Params], caps_on_forwards: bool = False) -> "BalanceSheet":
        """Each currency's options take its own parameters, else the single set."""
        books = (
            replace(book, model=G2Options(params.get(book.currency, params.get(UNNAMED)), caps_on_forwards))
            for book in self.books
        )
        return replace(self, books=tuple(books))

    def find(self, name: str) -> list[tuple[CurrencyBook, Ints]]:
        """The books that hold the position with this id, each with its rows there."""
        key = name.casefold()
        holders = []
        for book in self.books:
            rows = np.flatnonzero([position.casefold() == key for position in book.trades.id])
            if rows.size:
                holders.append((book, rows))
        if holders:
            return holders
        raise InputError(f"no position has the id '{name}'. Give one such as '{self.trades.id[0]}'.")

    def require_shocks(self, rules: Rules) -> None:
        currency = self.trades.currency
        known = SHOCK_SIZES[rules.regime]
        self.trades.refuse(
            ~currency.isin(*known, *rules.sizes),
            "currency",
            lambda row: (
                f"{rules.regime} has no shocks for {currency[row]}. Give one of: {', '.join(sorted(known))};"
                f" change the regime; or give your own, as in shock_sizes={currency[row]}: 200/300/150."
            ),
        )


@dataclass(frozen=True, eq=False)
class BalanceMarket:
    """What the tables of prices give, before the positions have settled the reporting currency."""

    main: Market
    real: Curve | None  # of the reporting currency
    others: Market | None  # the table of other currencies
    options: Options

    @property
    def rules(self) -> JobRules:
        return JobRules(
            default_currency=self._default_currency,
            refusals=self._refusals,
            unused_terms=_UNUSED_TERMS,
            complete_market=self._completed,
            extrapolate=self.options[EXTRAPOLATE],
            short_curve_hint=_OR_EXTRAPOLATE,
        )

    def _default_currency(self, trades: Trades, market: Market) -> str:
        """The positions' only currency, less those of the table of other currencies. Else the market's."""
        named = set(currencies_of(trades))
        # Beside blanks, a named currency is more likely a foreign one whose curve is missing.
        if UNNAMED in named:
            named = set()
        if self.others:
            named -= set(self.others.currencies)
        named &= set(market.currencies if market.currency else SHOCK_SIZES["eu"])
        return named.pop() if len(named) == 1 else market.currency or "EUR"

    def _completed(self, trades: Trades, market: Market) -> Market:
        """With the other currencies, and with the reporting currency's inflation."""
        with located(self.options.where(CURRENCY)):
            if self.others:
                market = market.joined(self.others)
            if self.real is None:
                legs, _ = single_currency(trades)
                return replace(market, inflation=_own_inflation(legs, market.currency, self.options))
            inflation = _implied_inflation(market.discounting(), self.real)
        return replace(market, inflation={market.currency: inflation})

    def _refusals(self, trades: Trades, market: Market) -> Iterator[Fault]:
        yield from unpriced(trades)
        yield _second_livret_rate(trades)
        yield from self._inflation_faults(first_legs(trades), market)
        if has_second_leg(trades).any():
            yield from self._inflation_faults(second_legs(trades), market)

    def _inflation_faults(self, legs: Trades, market: Market) -> Iterator[Fault]:
        """Either leg of a cross-currency swap may follow the Livret A, and so depend on inflation."""
        linked = needs_inflation(legs)
        unserved = linked & (legs.currency != market.currency) if market.inflation else linked
        mend = "Only the reporting currency has a real curve" if self.real else "Give the real curve"
        yield Fault(unserved, "type", f"this position depends on inflation. {mend}.", Code.NO_MARKET_DATA)
        if self.real and not self.options[EXTRAPOLATE]:
            yield past_the_curve(legs, linked, self.real, "real curve", _OR_EXTRAPOLATE)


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
    return (
        {} if np.isnan(read_livret_rule(options, 0.0).fixed_rates(last)[0]) else {currency: Curve.flat(0.0)}
    )


def _second_livret_rate(trades: Trades) -> Fault:
    """The Livret A has one rate, which the first row on it gives."""
    on_livret_a = trades.is_a(Savings) & ~trades.lep
    rate = trades.rate[on_livret_a.argmax()]
    text = f"an earlier row has the Livret A at {rate:.2%}. Give one rate, and any margin as the spread."
    return Fault(on_livret_a & (np.abs(trades.rate - rate) > 1e-9), "rate", text)


def _current_livret_rate(trades: Trades, options: Options) -> float:
    """That of the savings, else of the newest loan on it, else an imposed one. NaN if there is none."""
    savings = trades.is_a(Savings)
    on_livret_a = savings & ~trades.lep
    if on_livret_a.any():
        return float(trades.rate[on_livret_a][0])
    if savings.any():
        return float(trades.rate[savings][0] - LEP_MARGIN)
    loans = trades.on_livret & trades.given("fixing")
    if loans.any():
        return float(trades.fixing[loans][trades.start[loans].argmax()])
    return float(read_livret_rule(options, 0.0).fixed_rates(np.zeros(1))[0])


def balance_sheet(portfolio: Portfolio, options: Options) -> BalanceSheet:
    """The portfolio as a book for each currency."""
    market = portfolio.market
    trades, _ = single_currency(portfolio.trades)
    current = _current_livret_rate(trades, options)
    livret_rule = read_livret_rule(options, float(np.nan_to_num(current)))
    unfixed = trades.on_livret & ~trades.given("fixing")
    if unfixed.any():
        trades.refuse(unfixed & np.isnan(current), "fixing", "give today's Livret A rate as its fixing.")
        trades = trades.with_columns(fixing=np.where(unfixed, current, trades.fixing))
    places = {currency: place for place, currency in enumerate(market.currencies)}
    place = trades.currency.map(lambda currency: places.get(currency, 0), int)
    if (np.diff(place) < 0).any():
        trades = trades.take(np.argsort(place, kind="stable"))
    edges = np.append(0, np.cumsum(np.bincount(place))).tolist()
    books = (
        CurrencyBook(currency, trades.take(slice(start, stop)), market, livret_rule)
        for currency, start, stop in zip(market.currencies, edges, edges[1:], strict=False)
        if stop > start
    )
    return BalanceSheet(market, trades, tuple(books))
