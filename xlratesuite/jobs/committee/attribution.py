"""From last month's figures to this month's, with one thing changed at a time and the book valued again."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite import __version__
from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.accounts import Deposit, Savings
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import RECENT_INFLATION, RECENT_OVERNIGHT, read_livret_rule, read_method
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.committee.close_file import Close
from xlratesuite.jobs.committee.month import MAIN_MEASURES, Month
from xlratesuite.jobs.committee.options import ASSUMPTIONS
from xlratesuite.market.market import Market, currency_of
from xlratesuite.messages import Code, Message, note, red
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.pricing.ageing import aged
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.flows.two_legs import has_second_leg
from xlratesuite.pricing.livret import LivretRule
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, CurrencyResult, Method, measure_currency
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.risk.npv.var import full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS, SHOCK_SIZES
from xlratesuite.stats.quantiles import loss_quantile
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Options, read_options
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import describe
from xlratesuite.tables.curves.options import VALUATION_DATE

STEPS = ("Time", "Curve", "Ended", "New and changed", "Assumptions")
BEHAVIOUR = (
    *("prepayment", "redemption", "prepay_slope", "prepay_threshold", "new_margin", "drop", "decay"),
    *("category", "core_share", "core_life", "beta_up", "beta_down", "lag", "deposit_floor"),
)
_OBSERVED = (RECENT_OVERNIGHT, RECENT_INFLATION)  # settings that are past fixings, not assumptions
_NOISE = 1e-13  # of the book's gross amount: what rounding leaves of a step that changed nothing


@dataclass(frozen=True, eq=False)
class Attribution:
    """`levels` are (last month, then after each of STEPS) x MAIN_MEASURES. The last row is this month's run.

    The counts are of contracts. `restated` is what this release adds to the figures that an earlier one
    closed on the same inputs; it is part of the last step.
    """

    since: datetime.date
    levels: Floats
    before: int
    matured: int
    ended: int
    new: int
    reassumed: int
    settings: Mapping[str, tuple[str, str]]  # those that changed: last month's value, and this month's
    restated: Floats

    def waterfall(self, measure: str) -> list[float]:
        """One of MAIN_MEASURES: last month's figure, its change in each of STEPS, and this month's figure."""
        levels = self.levels_of(measure)
        return [levels[0], *np.diff(levels), levels[-1]]

    def levels_of(self, measure: str) -> Floats:
        return self.levels[:, MAIN_MEASURES.index(measure)]

    @property
    def warnings(self) -> list[Message]:
        warnings = []
        if self.ended > (self.before - self.matured) / 2:
            text = (
                f"{self.ended:,} of the {self.before:,} ids in the close of {self.since} are not in this"
                " month's book. If it is another book's close, set close_name, or last_month=none."
            )
            warnings.append(red(Code.DOUBTFUL, text))
        if self.restated.any():
            text = (
                f"The close of {self.since} was made by another release, and this one gives other figures"
                " on the same inputs. The difference is counted under Assumptions."
            )
            warnings.append(note(Code.ASSUMED, text))
        return warnings


@dataclass(frozen=True, eq=False)
class _Totals:
    """What adds up over contracts, so that a step which touches few of them values only those."""

    value: float
    income: float  # of the coming year, in the base case
    losses: Floats  # on each path
    tests: Mapping[str, Floats]  # by currency: the six EVE losses, then the two of NII

    @classmethod
    def of(cls, value: float, losses: Floats, currencies: Sequence[CurrencyResult]) -> "_Totals":
        income = sum(float(part.income.sum()) for part in currencies)
        tests = {
            part.book.currency: np.append(part.eve.sum(axis=1), part.nii.sum(axis=1)) for part in currencies
        }
        return cls(value, income, losses, tests)

    def plus(self, other: "_Totals", sign: float = 1.0) -> "_Totals":
        tests = dict(self.tests)
        for currency, losses in other.tests.items():
            tests[currency] = sign * losses + tests.get(currency, 0.0)
        return _Totals(
            self.value + sign * other.value,
            self.income + sign * other.income,
            self.losses + sign * other.losses,
            tests,
        )


@dataclass(frozen=True, eq=False)
class _Valuer:
    """Values books under one set of shocks, with last month's supervisory method and level."""

    shocks: CurveMoves
    method: Method
    level: float

    def totals(self, books: Sequence[CurrencyBook]) -> _Totals:
        books = [book for book in books if len(book.trades)]
        if not books:
            return _Totals(0.0, 0.0, np.zeros(self.shocks.paths), {})
        revalued = full_revaluation(books, self.shocks)
        currencies = [measure_currency(book, self.method) for book in books]
        return _Totals.of(revalued.value, revalued.losses, currencies)

    def figures(self, totals: _Totals, held: Sequence[str]) -> Floats:
        """MAIN_MEASURES, of a book that holds these currencies."""
        no_losses = np.zeros(len(SCENARIOS) + len(NII_SCENARIOS))
        by_currency = np.array([totals.tests[currency] for currency in held] or [no_losses])
        eve, nii = np.split(self.method.rules.aggregate(by_currency, held), [len(SCENARIOS)])
        var = float(loss_quantile(totals.losses, self.level))
        return np.array([totals.value, var, eve.max(initial=0.0), nii.max(initial=0.0), totals.income])

    def value(self, books: Sequence[CurrencyBook]) -> Floats:
        return self.figures(self.totals(books), _held(books))


def _held(books: Sequence[CurrencyBook]) -> list[str]:
    return [book.currency for book in books if len(book.trades)]


def _part(book: CurrencyBook, rows: Bools) -> CurrencyBook:
    return replace(book, trades=book.trades.take(rows))


def _with_deposits(trades: Trades, rows: Bools) -> Bools:
    """The cap on deposits' mean life ties them together: if one of them changes, all are valued again."""
    deposits = trades.is_a(Deposit)
    return rows | deposits if (rows & deposits).any() else rows


def _places(of: Trades, among: Trades | None) -> Ints:
    """Each row's place among the others, by id; -1 where there is none. Both are in one currency."""
    import pandas as pd

    if among is None:
        return np.full(len(of), -1)
    codes, names = pd.factorize(np.concatenate((among.id, of.id)))
    places = np.full(len(names), -1)
    places[codes[: len(among)]] = np.arange(len(among))
    return places[codes[len(among) :]]


def _cells(trades: Trades, name: str, rows: Ints) -> Any:
    column = getattr(trades, name)
    return column.take(rows) if isinstance(column, Labels) else column[rows]


def _differ(column: Any, other: Any) -> Bools:
    """Row by row. Two blanks, which are NaN, do not differ."""
    if isinstance(column, Labels):
        codes = other.map(lambda value: column.values.index(value) if value in column.values else -1, int)
        return np.asarray(column.codes != codes)
    return np.asarray((column != other) & ((column == column) | (other == other)))


def _alike(trades: Trades, others: Trades, places: Ints, name: str) -> Bools:
    """The rows whose id is among the others, with the same in this column."""
    return (places >= 0) & ~_differ(getattr(trades, name), _cells(others, name, places))


def _refixed(trades: Trades, now: Trades, places: Ints) -> Trades:
    """With the fixings, the price indices and the regulated rates that this month's rows give."""
    alike = _alike(trades, now, places, "product")
    for name in ("index", "second_index"):
        alike &= _alike(trades, now, places, name)
    for name in ("start", "maturity", "frequency", "float_frequency", "second_frequency"):
        alike &= np.abs(getattr(trades, name) - getattr(now, name)[places]) < 1e-6
    # On the same dates, a blank is a period that is still to fix.
    refixed = dict.fromkeys(("fixing", "next_fixing"), alike)
    refixed |= dict.fromkeys(("second_fixing", "second_next_fixing"), alike & has_second_leg(trades))
    refixed["index_ratio"] = alike & trades.given("index_ratio") & now.given("index_ratio")[places]
    refixed["rate"] = trades.is_a(Savings) & _alike(trades, now, places, "type")
    return trades.with_columns(
        **{
            name: np.where(rows, getattr(now, name)[places], getattr(trades, name))
            for name, rows in refixed.items()
            if rows.any()
        }
    )


def _with_last_behaviour(trades: Trades, old: Trades | None) -> tuple[Trades, Bools]:
    """With last month's behaviour on the contracts that it had, and the rows that this changes."""
    changed = np.zeros(len(trades), dtype=bool)
    columns = {}
    if old is None:
        return trades, changed
    places = _places(trades, old)
    alike = _alike(trades, old, places, "product")
    for name in sorted({*trades.stored, *old.stored}.intersection(BEHAVIOUR)):
        column = getattr(trades, name)
        before = _cells(old, name, places)
        rows = alike & trades.has(name) & _differ(column, before)
        if rows.any():
            columns[name] = (
                column.where(rows, before) if isinstance(column, Labels) else np.where(rows, before, column)
            )
            changed |= rows
    return trades.with_columns(**columns), changed


def _filled(now: Market, old: Market) -> Market:
    """This month's market, and last month's for what it no longer quotes."""
    gone = [name for name in old.currencies if name not in now.currencies]
    curves = {name: curve for name, curve in old.curves.items() if currency_of(name) in gone}
    spots = dict(now.spots)
    for name in old.currencies[1:]:
        if not any(name in pair for pair in spots) and any(name in pair for pair in old.spots):
            spots[name, now.currency] = old.fx(name)
    return replace(
        now, curves={**now.curves, **curves}, spots=spots, inflation={**old.inflation, **now.inflation}
    )


def _last_options(close: Close, today: datetime.date) -> Options:
    given = Cells.of("last month's settings", [[name, text] for name, text in close.settings.items() if text])
    return read_options((*ASSUMPTIONS, VALUATION_DATE), given).setting(VALUATION_DATE, today)


def rules_of(close: Close) -> Rules:
    """The supervisory rules under which a close's figures were computed."""
    return read_method(_last_options(close, close.date)).rules


def _last_method(then: Options, now: Method) -> Method:
    """A currency that is new this month takes this month's shock sizes, if it had none."""
    method = read_method(then)
    sizes = {**SHOCK_SIZES[now.rules.regime], **now.rules.sizes}
    added = {
        currency: size for currency, size in sizes.items() if currency not in SHOCK_SIZES[method.rules.regime]
    }
    return replace(method, rules=replace(method.rules, sizes={**added, **method.rules.sizes}))


def _books(close: Close) -> list[CurrencyBook]:
    """Each currency's rows lie together, so its book is a view of them."""
    formula = read_livret_rule(_last_options(close, close.date), close.livret)
    return [
        CurrencyBook(
            currency,
            close.trades.take(slice(rows[0], rows[-1] + 1)),
            close.market,
            formula,
            G2Options(close.params.get(currency)),
        )
        for currency, rows in close.trades.currency.groups().items()
    ]


def _a_month_on(
    last_books: Sequence[CurrencyBook], sheet: BalanceSheet, options: Options, livret: float
) -> list[CurrencyBook]:
    """Last month's contracts at today's date, on last month's rates by tenor."""
    today = options[VALUATION_DATE]
    assert today
    todays_trades = {book.currency: book.trades for book in sheet.books}
    formula = read_livret_rule(options, livret)
    books = []
    for book in last_books:
        trades = book.trades
        current = todays_trades.get(book.currency)
        if current is not None and not trades.start_given.all():
            # A start that was blank last month may be given now.
            places = _places(trades, current)
            now_given = (places >= 0) & current.start_given[places]
            trades = trades.with_columns(start_given=trades.start_given | now_given)
        books.append(aged(replace(book, trades=trades, formula=formula), today))
    return books


@dataclass(frozen=True, eq=False)
class _MovedBook:
    """Last month's contracts in one currency on today's market. `ended` marks those that have since left."""

    book: CurrencyBook
    ended: Bools


def _on_todays_market(
    aged_book: CurrencyBook, current: CurrencyBook | None, market: Market, formula: LivretRule
) -> _MovedBook:
    """`current` is this month's book in the same currency. Its fixings and its G2++ parameters are taken."""
    trades = aged_book.trades
    model = aged_book.model
    places = _places(trades, current.trades if current else None)
    if current:
        trades = _refixed(trades, current.trades, places)
        if isinstance(current.model, G2Options) and current.model.params:
            model = current.model
    return _MovedBook(CurrencyBook(aged_book.currency, trades, market, formula, model), ended=places < 0)


def _without_ended(totals: _Totals, moved: Sequence[_MovedBook], valuer: _Valuer) -> Floats:
    """MAIN_MEASURES once the contracts that ended have left. Only the rows that this touches are valued."""
    touched = []
    staying = []
    for part in moved:
        rows = _with_deposits(part.book.trades, part.ended)
        touched.append(_part(part.book, rows))
        staying.append(_part(part.book, rows & ~part.ended))
    totals = totals.plus(valuer.totals(touched), -1.0).plus(valuer.totals(staying))
    return valuer.figures(totals, [part.book.currency for part in moved if not part.ended.all()])


@dataclass(frozen=True, eq=False)
class _AsAssumed:
    """This month's contracts in one currency, with last month's behaviour. `changed` marks what differs."""

    book: CurrencyBook
    changed: Bools


def _on_last_assumptions(
    sheet: BalanceSheet, last_books: Sequence[CurrencyBook], formula: LivretRule
) -> list[_AsAssumed]:
    last_trades = {book.currency: book.trades for book in last_books}
    books = []
    for book in sheet.books:
        trades, changed = _with_last_behaviour(book.trades, last_trades.get(book.currency))
        books.append(_AsAssumed(replace(book, trades=trades, formula=formula), changed))
    return books


def _before_new_assumptions(
    month: Month, assumed: Sequence[_AsAssumed], same_settings: bool, valuer: _Valuer
) -> Floats:
    """MAIN_MEASURES of this month's book under last month's settings and behaviour.

    With the same settings, this month's totals hold for every row whose behaviour did not change.
    """
    books = [part.book for part in assumed]
    if same_settings:
        touched = [_with_deposits(part.book.trades, part.changed) for part in assumed]
        totals = _Totals.of(month.npv.value, month.npv.risk.tail.losses, month.tests.measured.currencies)
        totals = totals.plus(valuer.totals(list(map(_part, month.sheet.books, touched))), -1.0)
        totals = totals.plus(valuer.totals(list(map(_part, books, touched))))
    else:
        totals = valuer.totals(books)
    return valuer.figures(totals, [book.currency for book in books])


def _changed_settings(close: Close, options: Options) -> dict[str, tuple[str, str]]:
    """By name: last month's value, and this month's. A setting that the close lacks has not changed."""
    changed = {}
    for option in ASSUMPTIONS:
        now = describe(options[option])
        before = close.settings.get(option.name, now)
        if before != now and option not in _OBSERVED:
            changed[option.name] = before, now
    return changed


def _without_noise(levels: Floats, noise: float) -> Floats:
    """A step that moves a measure by no more than `noise` becomes exactly 0. The two ends do not move."""
    levels = levels.copy()
    for step in range(len(STEPS) - 1, 0, -1):
        is_noise = np.abs(levels[step + 1] - levels[step]) <= noise
        levels[step, is_noise] = levels[step + 1, is_noise]
    return levels


def _gross_amount(books: Sequence[CurrencyBook]) -> float:
    return sum(book.fx * float(np.nansum(np.abs(book.trades.amount))) for book in books)


def _main_measures(measures: Mapping[str, float]) -> Floats:
    return np.array([measures[label] for label in MAIN_MEASURES])


def _todays_formula(close: Close, sheet: BalanceSheet, last_options: Options, options: Options) -> LivretRule:
    """Last month's rule for the Livret A, with the rates that have been observed since."""
    for observed in _OBSERVED:
        last_options = last_options.setting(observed, options[observed])
    return read_livret_rule(last_options, sheet.books[0].formula.current or close.livret)


def attribute(close: Close, month: Month, options: Options, progress: Progress = no_progress) -> Attribution:
    sheet = month.sheet
    assert sheet.trades.valuation_date
    last_options = _last_options(close, sheet.trades.valuation_date)
    last_books = _books(close)
    on_last_shocks = _Valuer(
        close.shocks, _last_method(last_options, read_method(options)), last_options[LEVEL]
    )
    on_new_shocks = replace(on_last_shocks, shocks=month.shocks)
    opening = _main_measures(close.measures)
    restated = np.zeros(len(MAIN_MEASURES))
    if close.release != __version__:
        restated = on_last_shocks.value(last_books) - opening

    progress("Last month's book, a month on", 0.0)
    aged_books = _a_month_on(last_books, sheet, last_options, close.livret)
    after_time = on_last_shocks.value(aged_books)

    progress("Last month's book on today's market", 0.4)
    formula = _todays_formula(close, sheet, last_options, options)
    market = _filled(sheet.market, close.market)
    todays_books = {book.currency: book for book in sheet.books}
    moved = [_on_todays_market(book, todays_books.get(book.currency), market, formula) for book in aged_books]
    moved_books = [part.book for part in moved]
    totals = on_new_shocks.totals(moved_books)
    after_curve = on_new_shocks.figures(totals, _held(moved_books))

    progress("Contracts that ended, and new ones", 0.8)
    after_ended = _without_ended(totals, moved, on_new_shocks)
    settings = _changed_settings(close, options)
    assumed = _on_last_assumptions(sheet, last_books, formula)
    # The level changes no loss, only which of them is the VaR.
    same_settings = settings.keys() <= {LEVEL.name}
    after_new = _before_new_assumptions(month, assumed, same_settings, on_new_shocks)

    between = np.array([after_time, after_curve, after_ended, after_new]) - restated
    levels = np.vstack((opening, between, _main_measures(month.measures)))
    noise = _NOISE * _gross_amount([*last_books, *sheet.books])
    kept = sum(len(book.trades) for book in aged_books)
    ended = sum(int(part.ended.sum()) for part in moved)
    return Attribution(
        close.date,
        _without_noise(levels, noise),
        before=len(close.trades),
        matured=len(close.trades) - kept,
        ended=ended,
        new=len(sheet.trades) - kept + ended,
        reassumed=sum(int(part.changed.sum()) for part in assumed),
        settings=settings,
        restated=np.where(np.abs(restated) > 1e6 * noise, restated, 0.0),
    )
