"""Positions, curves and exchange rates to one book for each currency, with the faults between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.products import FixedLoan
from xlratesuite.jobs.balance.options import (
    CURRENCY,
    EXTRAPOLATE,
    LIVRET_OPTIONS,
    read_formula,
)
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import time_of
from xlratesuite.market.tenor import tenor_label
from xlratesuite.pricing.livret import LEP_MARGIN
from xlratesuite.risk.gap_var import thin_tail
from xlratesuite.risk.npv.book import Book, Market, build_book
from xlratesuite.risk.npv.positions import Deposit, Flows, Savings, Terms
from xlratesuite.scenarios.moves import CurveMoves, Kind
from xlratesuite.scenarios.supervisory import SHOCK_SIZES, Regime
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import number, shown, years
from xlratesuite.tables.cells.rows import Row, amount, read_rows
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import VALUATION_DATE, second_curve_options
from xlratesuite.tables.trades.positions import Line, currency_code, position_rows, read_lines
from xlratesuite.tables.trades.term_sheet import Context, Fixings, Schedules

HELP = {
    "positions": (
        "A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash"
        " flow."
    ),
    "currencies": "Optional: other currencies' curves, under currency, fx_rate, tenor, rate.",
    "fixings": "Optional: past fixings, under index, date, rate.",
    "schedules": "Optional: amortisation schedules, under id, date, outstanding.",
    "grid": "Values under pairs of parallel shocks, headed nominal, inflation, value.",
    "tier1": "Tier 1 capital, in the unit of the notionals.",
}
FOREIGN = "foreign_"
FOREIGN_OPTIONS = second_curve_options(FOREIGN)[:-1]  # each has one column
BOOK_OPTIONS = (CURRENCY, EXTRAPOLATE, *LIVRET_OPTIONS)
_LEAP_SLACK = 0.1  # years by which a 30-year contract's dates may run past a 30Y tenor


@dataclass(frozen=True)
class BalanceSheet:
    """`books` start with the reporting currency's, and `lines` are their positions in the same order."""

    currency: str
    books: tuple[Book, ...]
    lines: tuple[Line, ...]

    @property
    def shock_kinds(self) -> tuple[Kind, ...]:
        """The shocks that its value depends on."""
        linked = any(_needs_inflation(line.position.terms) for line in self.lines)
        return ("nominal", "inflation") if linked else ("nominal",)

    def shock_cautions(self, shocks: CurveMoves, level: float) -> list[str]:
        """Where these shocks are too few, or stand in for ones that the set does not hold."""
        found = thin_tail(shocks.paths, level)
        if others := [book.currency for book in self.books if book.currency != self.currency]:
            found.append(
                f"{', '.join(others)} positions take the same shocks as {self.currency}, at constant exchange"
                " rates."
            )
        end = max(float(book.periods.pay.max(initial=0.0)) for book in self.books)
        if shocks.tenors.size > 1 and end > shocks.tenors[-1] + _LEAP_SLACK:
            last = tenor_label(shocks.tenors[-1])
            found.append(f"The positions run to {end:.1f} years; past {last} they take the {last} shock.")
        return found

    def find(self, name: str) -> tuple[Book, int]:
        """The book of the position with this id, and its place there."""
        for book in self.books:
            for owner, position in enumerate(book.positions):
                if position.name.casefold() == name.casefold():
                    return book, owner
        raise InputError(
            f"no position has the id '{name}'. Give one such as '{self.lines[0].position.name}'."
        )

    def require_shocks(self, regime: Regime) -> None:
        problems, known = Problems(), SHOCK_SIZES[regime]
        for line in self.lines:
            if line.position.currency not in known:
                mend = f"Give one of: {', '.join(sorted(known))}, or change the regime."
                problems.add(
                    line.row.error("currency", f"{regime} has no shocks for {line.position.currency}. {mend}")
                )
        problems.raise_any()


def read_foreign_markets(cells: Cells, options: Options) -> Read[Mapping[str, Market]]:
    """A row a point: `currency, fx_rate, tenor, rate`. The exchange rate is given once or repeated."""
    columns = {
        "currency": ("ccy",),
        "fx_rate": ("fx",),
        "tenor": ("maturity",),
        "rate": ("zero_rate", "par_rate"),
    }
    rows, warnings = read_rows(cells, columns, columns)
    groups: dict[str, list[Row]] = {}
    markets, hows, problems = {}, [], Problems()
    positive, tenor = number(1e-12), years(1e-3)
    for row in rows:
        with problems.gather():
            currency, _ = row.need("currency", currency_code, ""), row.get("fx_rate", positive, None)
            row.need("tenor", tenor, 1.0)
            row.need("rate", amount, 0.0)
            row.check()
            groups.setdefault(currency, []).append(row)
    for currency, members in groups.items():
        with problems.gather():
            rates = {row.get("fx_rate", positive, 0.0) for row in members} - {0.0}
            if len(rates) != 1:
                raise members[0].error("fx_rate", f"{currency} has {len(rates)} exchange rates. Give one.")
            points = [
                ["tenor", members[0].header("rate")],
                *([row.cell("tenor"), row.cell("rate")] for row in members),
            ]
            curve = read_curve(
                Cells.of(f"{cells.where()}, the rows of {currency}", points), options.scoped(FOREIGN)
            )
            markets[currency] = Market(curve.value, fx=rates.pop())
            hows.append(f"{currency}: {curve.how}")
            warnings += curve.warnings
    problems.raise_any()
    return Read(markets, "; ".join(hows), warnings)


def read_grid(cells: Cells) -> Read[tuple[Floats, Floats]]:
    """A row a pair of parallel shocks: `nominal, inflation, value`, the value or its change."""
    columns = {
        "nominal": ("nominal_shock",),
        "inflation": ("inflation_shock",),
        "value": ("npv", "change", "delta_npv", "van"),
    }
    rows, warnings = read_rows(cells, columns, columns)
    values: dict[tuple[float | None, float | None], float] = {}
    problems = Problems()
    for row in rows:
        with problems.gather():
            row.require("nominal")
            row.require("inflation")
            pair, value = (row.rate("nominal"), row.rate("inflation")), row.need("value", amount, 0.0)
            row.check()
            if values.setdefault(pair, value) != value:
                raise row.error("value", "this pair of shocks has another value above. Keep one.")
    points = [(*pair, value) for pair, value in values.items()]
    problems.raise_any()
    if len({point[0] for point in points}) < 2:
        raise cells.table_error("needs at least two different nominal shocks. About 30 pairs are usual.")
    table = np.array(points, dtype=float)
    return Read((table[:, :2], table[:, 2]), f"{len(points)} pairs of shocks", warnings)


def implied_inflation(curve: Curve, real_curve: Curve) -> Curve:
    times = np.union1d(curve.times, real_curve.times)
    # One more point, so that each curve's own last forward rate goes on.
    times = np.append(times, times[-1] + 1)
    return Curve(times, curve.zero_rate(times) - real_curve.zero_rate(times))


def _reporting_currency(tables: Sequence[Cells], foreign: Mapping[str, Market], options: Options) -> str:
    if given := options[CURRENCY]:
        return given
    named = {shown(row.cell("currency")).upper() for cells in tables for row in position_rows(cells)[0]}
    # Beside blanks, a named currency is more likely a foreign one whose curve is missing.
    own = set() if "" in named else (named & SHOCK_SIZES["eu"].keys()) - foreign.keys()
    return own.pop() if len(own) == 1 else "EUR"


def _end(terms: Terms, context: Context) -> float:
    if isinstance(terms, Savings | Deposit):
        return terms.horizon if isinstance(terms, Savings) else 2 * terms.life
    return (
        terms.times[-1] if isinstance(terms, Flows) else time_of(terms.term.maturity, context.valuation_date)
    )


def _needs_inflation(terms: Terms) -> bool:
    if isinstance(terms, Flows):
        return any(terms.indexed)
    return isinstance(terms, Savings) or (isinstance(terms, FixedLoan) and terms.index_ratio is not None)


def _check_market(
    line: Line, market: Market, real_curve: Curve | None, context: Context, options: Options
) -> None:
    terms, row = line.position.terms, line.row
    curves = {"curve": market.curve}
    if _needs_inflation(terms):
        if real_curve is None or market.inflation is None:
            mend = (
                "Give the real curve"
                if real_curve is None
                else "Only the reporting currency has a real curve"
            )
            raise row.error(
                row.first_given("type", "indexed"), f"this position depends on inflation. {mend}."
            )
        curves["real curve"] = real_curve
    for name, curve in curves.items():
        if _end(terms, context) > curve.end + _LEAP_SLACK and not options[EXTRAPOLATE]:
            raise row.error(
                row.first_given("maturity", "date", "core_life"),
                f"it ends past the {name}'s last tenor, {tenor_label(curve.end)}. Add a longer tenor, or "
                "set extrapolate=yes.",
            )


def _current_livret_rate(lines: Sequence[Line], problems: Problems) -> float:
    savings = [(line, terms) for line in lines if isinstance(terms := line.position.terms, Savings)]
    plain = [(line, terms.rate) for line, terms in savings if not terms.lep]
    for line, rate in plain:
        if abs(rate - plain[0][1]) > 1e-9:
            message = (
                f"an earlier row has the Livret A at {plain[0][1]:.2%}. "
                "Give one rate, and any margin as the spread."
            )
            problems.add(line.row.error("rate", message))
    return plain[0][1] if plain else savings[0][1].rate - LEP_MARGIN if savings else 0.0


def _check_ids(lines: Sequence[Line], problems: Problems) -> None:
    seen: set[tuple[str, str]] = set()
    for line in lines:
        key = line.position.name.casefold(), line.position.currency if line.kind == "flows" else ""
        if key in seen:
            problems.add(
                line.row.error("id", f"the id '{line.position.name}' is used twice. Give each row its own.")
            )
        seen.add(key)


def read_balance_sheet(
    tables: Sequence[Cells],
    curve: Curve,
    real_curve: Curve | None,
    options: Options,
    *,
    foreign: Mapping[str, Market] | None = None,
    fixings: Fixings | None = None,
    schedules: Schedules | None = None,
) -> Read[BalanceSheet]:
    """Each of `tables` holds positions or cash flows."""
    context = Context(options[VALUATION_DATE], fixings or {}, schedules or {})
    home = _reporting_currency(tables, foreign or {}, options)
    markets = {home: Market(curve, implied_inflation(curve, real_curve) if real_curve else None)}
    if foreign and home in foreign:
        raise options.error(
            CURRENCY, f"{home} is the reporting currency, and is among the other currencies too. Change one."
        )
    markets |= foreign or {}

    def currency_of(row: Row) -> str:
        currency = row.get("currency", currency_code, home)
        if currency not in markets:
            row.note(
                "currency",
                f"there is no curve for {currency}. Give one of: {', '.join(markets)}; add it to the "
                f"other currencies; or, if the curve is in {currency}, set currency={currency}.",
            )
        return currency

    problems = Problems()
    reads = [read_lines(cells, context, currency_of, problems) for cells in tables]
    lines = [line for read in reads for line in read.value]
    for line in lines:
        with problems.gather():
            _check_market(line, markets[line.position.currency], real_curve, context, options)
    _check_ids(lines, problems)
    current = _current_livret_rate(lines, problems)
    problems.raise_any()
    if not lines:
        raise tables[0].table_error("has no rows under its header. Add positions or cash flows.")
    formula, books, ordered = read_formula(options, current), [], list[Line]()
    for currency, market in markets.items():
        if own := [line for line in lines if line.position.currency == currency]:
            books.append(
                build_book(currency, [line.position for line in own], market, formula, context.valuation_date)
            )
            ordered += own
    warnings = [warning for read in reads for warning in read.warnings]
    if unused := context.schedules.keys() - {line.position.name.casefold() for line in lines}:
        warnings.append(f"The schedules of {', '.join(sorted(unused))} belong to no position.")
    how = f"{' and '.join(read.how for read in reads)}; results in {home}"
    return Read(BalanceSheet(home, tuple(books), tuple(ordered)), how, tuple(warnings))
