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
from xlratesuite.jobs.balance.options import RECENT_INFLATION, RECENT_OVERNIGHT, read_formula, read_method
from xlratesuite.jobs.committee.close_file import Close
from xlratesuite.jobs.committee.month import Month
from xlratesuite.jobs.committee.options import ASSUMPTIONS
from xlratesuite.market.market import Market, currency_of
from xlratesuite.models.g2pp.many_curves import G2Options
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.pricing.ageing import aged
from xlratesuite.pricing.book import Book
from xlratesuite.risk.irrbb.measures import CurrencyResult, Method, measure_currency
from xlratesuite.risk.npv.var import Losses, full_revaluation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SHOCK_SIZES
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Options, read_options
from xlratesuite.tables.cells.parsers import LEVEL
from xlratesuite.tables.cells.results import describe
from xlratesuite.tables.market.curve_options import VALUATION_DATE

MEASURES = ("npv", "var", "eve_loss", "nii_loss", "nii_base")
STEPS = ("Time", "Curve", "Ended", "New and changed", "Assumptions")
BEHAVIOUR = (
    *("prepayment", "redemption", "prepay_slope", "prepay_threshold", "new_margin", "drop", "decay"),
    *("category", "core_share", "core_life", "beta_up", "beta_down", "lag", "deposit_floor"),
)
_OBSERVED = (RECENT_OVERNIGHT, RECENT_INFLATION)  # settings that are past fixings, not assumptions
_NOISE = 1e-13  # of the book's gross amount: what rounding leaves of a step that changed nothing


@dataclass(frozen=True, eq=False)
class Attribution:
    """`levels` are (last month, then after each of STEPS) x MEASURES. The last row is this month's run.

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

    @property
    def changes(self) -> Floats:
        return np.diff(self.levels, axis=0)


@dataclass(frozen=True, eq=False)
class _Totals:
    """What adds up over contracts, so that a step which touches few of them values only those."""

    worth: Floats  # today's value, the base income, then the loss on each path
    tests: Mapping[str, Floats]  # by currency: the six EVE losses, then the two of NII

    @classmethod
    def of(cls, full: Losses, results: Sequence[CurrencyResult]) -> "_Totals":
        income = sum(float(one.income.sum()) for one in results)
        tests = {one.book.currency: np.append(one.eve.sum(axis=1), one.nii.sum(axis=1)) for one in results}
        return cls(np.append([full.value, income], full.losses), tests)

    def plus(self, other: "_Totals", sign: float = 1.0) -> "_Totals":
        tests = {name: sign * one + self.tests.get(name, 0.0) for name, one in other.tests.items()}
        return _Totals(self.worth + sign * other.worth, {**self.tests, **tests})

    def figures(self, method: Method, level: float, held: Sequence[str]) -> Floats:
        """MEASURES, of a book that holds these currencies."""
        losses = method.rules.aggregate(np.array([self.tests[name] for name in held] or [np.zeros(8)]), held)
        var = Losses(0.0, self.worth[2:]).var(level)
        return np.array(
            [self.worth[0], var, losses[:6].max(initial=0.0), losses[6:].max(initial=0.0), self.worth[1]]
        )


def _held(books: Sequence[Book]) -> list[str]:
    return [book.currency for book in books if len(book.trades)]


def _totals(books: Sequence[Book], shocks: CurveMoves, method: Method) -> _Totals:
    if not (books := [book for book in books if len(book.trades)]):
        return _Totals(np.zeros(2 + shocks.paths), {})
    return _Totals.of(full_revaluation(books, shocks), [measure_currency(book, method) for book in books])


def _part(book: Book, rows: Bools) -> Book:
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


def _differ(one: Any, other: Any) -> Bools:
    if isinstance(one, Labels):
        codes = other.map(lambda value: one.values.index(value) if value in one.values else -1, int)
        return np.asarray(one.codes != codes)
    return np.asarray((one != other) & ((one == one) | (other == other)))


def _alike(trades: Trades, others: Trades, places: Ints, name: str) -> Bools:
    """The rows whose id is among the others, with the same in this column."""
    return (places >= 0) & ~_differ(getattr(trades, name), _cells(others, name, places))


def _refixed(trades: Trades, now: Trades, places: Ints) -> Trades:
    """With the fixings, the price indices and the regulated rates that this month's rows give."""
    alike = _alike(trades, now, places, "product") & _alike(trades, now, places, "index")
    alike &= np.abs(trades.maturity - now.maturity[places]) < 1e-6
    taken = {name: getattr(now, name)[places] for name in ("fixing", "next_fixing", "index_ratio", "rate")}
    # On the same dates, a blank is a period that is still to fix.
    for name in ("start", "frequency", "float_frequency"):
        alike &= np.abs(getattr(trades, name) - getattr(now, name)[places]) < 1e-6
    saved = trades.is_a(Savings) & _alike(trades, now, places, "type")
    linked = alike & trades.given("index_ratio") & ~np.isnan(taken["index_ratio"])
    rows = {"fixing": alike, "next_fixing": alike, "index_ratio": linked, "rate": saved}
    return trades.with_columns(
        **{name: np.where(own, taken[name], getattr(trades, name)) for name, own in rows.items() if own.any()}
    )


def _as_assumed(trades: Trades, old: Trades | None) -> tuple[Trades, Bools]:
    """With last month's behaviour on the contracts that it had, and the rows that this changes."""
    changed, columns = np.zeros(len(trades), dtype=bool), {}
    if old is None:
        return trades, changed
    places = _places(trades, old)
    alike = _alike(trades, old, places, "product")
    for name in sorted({*trades.stored, *old.stored}.intersection(BEHAVIOUR)):
        column, before = getattr(trades, name), _cells(old, name, places)
        if (rows := alike & trades.has(name) & _differ(column, before)).any():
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


def _last_method(then: Options, now: Method) -> Method:
    """A currency that is new this month takes this month's shock sizes, if it had none."""
    method = read_method(then)
    sizes = {**SHOCK_SIZES[now.rules.regime], **now.rules.sizes}
    added = {name: one for name, one in sizes.items() if name not in SHOCK_SIZES[method.rules.regime]}
    return replace(method, rules=replace(method.rules, sizes={**added, **method.rules.sizes}))


def _books(close: Close) -> list[Book]:
    """Each currency's rows lie together, so its book is a view of them."""
    formula = read_formula(_last_options(close, close.date), close.livret)
    return [
        Book(
            currency,
            close.trades.take(slice(rows[0], rows[-1] + 1)),
            close.market,
            formula,
            G2Options(close.params.get(currency)),
        )
        for currency, rows in close.trades.currency.groups().items()
    ]


def attribute(close: Close, month: Month, options: Options, progress: Progress = no_progress) -> Attribution:
    sheet, shocks, today = month.sheet, month.shocks, month.sheet.trades.valuation_date
    assert today
    then, now, this_method = (
        _last_options(close, today),
        {one.currency: one for one in sheet.books},
        read_method(options),
    )
    method, level, old = _last_method(then, this_method), then[LEVEL], _books(close)
    opening = np.array([close.measures[name] for name in MEASURES])
    restated = np.zeros(len(MEASURES))
    if close.release != __version__:
        restated = _totals(old, close.shocks, method).figures(method, level, _held(old)) - opening

    progress("Last month's book, a month on", 0.0)
    later = []
    for book in old:
        trades, current = book.trades, now.get(book.currency)
        if current and not trades.start_given.all():  # a start that was blank last month may be given now
            places = _places(trades, current.trades)
            given = (places >= 0) & current.trades.start_given[places]
            trades = trades.with_columns(start_given=trades.start_given | given)
        later.append(aged(replace(book, trades=trades, formula=read_formula(then, close.livret)), today))
    levels = [opening, _totals(later, close.shocks, method).figures(method, level, _held(later))]

    progress("Last month's book on today's market", 0.4)
    for observed in _OBSERVED:
        then = then.setting(observed, options[observed])
    formula = read_formula(then, sheet.books[0].formula.current or close.livret)
    market, moved, ended = _filled(sheet.market, close.market), [], []
    for book in later:
        current = now.get(book.currency)
        places = _places(book.trades, current.trades if current else None)
        trades = _refixed(book.trades, current.trades, places) if current else book.trades
        fitted = current and isinstance(current.model, G2Options) and current.model.params
        moved.append(
            Book(book.currency, trades, market, formula, (current if current and fitted else book).model)
        )
        ended.append(places < 0)
    totals = _totals(moved, shocks, method)
    levels.append(totals.figures(method, level, _held(moved)))

    progress("Contracts that ended, and new ones", 0.8)
    touched = [_with_deposits(book.trades, rows) for book, rows in zip(moved, ended, strict=True)]
    parts = list(zip(moved, touched, ended, strict=True))
    totals = totals.plus(_totals([_part(book, rows) for book, rows, _ in parts], shocks, method), -1.0)
    totals = totals.plus(_totals([_part(book, rows & ~gone) for book, rows, gone in parts], shocks, method))
    levels.append(totals.figures(method, level, [book.currency for book, _, gone in parts if not gone.all()]))

    closing, last = _Totals.of(month.full, month.tests.currencies), {one.currency: one.trades for one in old}
    assumed = [(book, *_as_assumed(book.trades, last.get(book.currency))) for book in sheet.books]
    settings = {
        one.name: (close.settings[one.name], describe(options[one]))
        for one in ASSUMPTIONS
        if one not in _OBSERVED
        and close.settings.get(one.name, describe(options[one])) != describe(options[one])
    }
    before = [replace(book, trades=trades, formula=formula) for book, trades, _ in assumed]
    if settings.keys() - {LEVEL.name}:
        totals = _totals(before, shocks, method)
    else:
        touched = [_with_deposits(trades, rows) for _, trades, rows in assumed]
        totals = closing
        for books, sign in ((sheet.books, -1.0), (before, 1.0)):
            totals = totals.plus(_totals(list(map(_part, books, touched)), shocks, method), sign)
    levels.append(totals.figures(method, level, list(now)))
    levels.append(np.array([month.measures[name] for name in MEASURES]))

    found = np.array(levels)
    found[1:-1] -= restated
    noise = _NOISE * sum(
        book.fx * float(np.nansum(np.abs(book.trades.amount))) for book in (*old, *sheet.books)
    )
    for step in range(len(STEPS) - 1, 0, -1):
        found[step] = np.where(np.abs(found[step + 1] - found[step]) <= noise, found[step + 1], found[step])
    kept, gone = sum(len(book.trades) for book in later), sum(int(rows.sum()) for rows in ended)
    return Attribution(
        close.date,
        found,
        before=len(close.trades),
        matured=len(close.trades) - kept,
        ended=gone,
        new=len(sheet.trades) - kept + gone,
        reassumed=sum(int(rows.sum()) for _, _, rows in assumed),
        settings=settings,
        restated=np.where(np.abs(restated) > 1e6 * noise, restated, 0.0),
    )
