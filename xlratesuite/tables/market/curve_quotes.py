"""Which column of a curve's table is read, and its quotes by increasing time."""

import datetime
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, listing
from xlratesuite.limits import MAX_PILLARS, MAX_YEARS
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Message
from xlratesuite.tables.cells import column_letters
from xlratesuite.tables.cells.headers import says, stated_in
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.units import Numbers
from xlratesuite.tables.cells.values import normalise, parse_date
from xlratesuite.tables.market.curve_axis import Pillar
from xlratesuite.tables.market.curve_layout import CurveLayout
from xlratesuite.tables.market.curve_options import (
    COLUMN,
    CURVE_HEADER,
    CURVE_TYPE,
    VALUATION_DATE,
)
from xlratesuite.tables.market.foreign_columns import NumberColumn, foreign_columns
from xlratesuite.tables.market.strip import Mark

KINDS = {
    "zero": "(zero|zeros|zc|spot)(?!.*(factor|facteur))",
    # In French, par is also the word for by and per.
    "par": r"par(?=$|_(rate|yield|swap|curve|coupon|bond|mid|bid|ask|in_|bp|pct|percent|\d))|au_pair|"
    "market_rate|swaps?_rates?|taux_(de_)?swaps?",
    "discount": "df|dfs|discount(?!_(rate|curve))s?|facteurs?|actualisation(?<!taux_d_actualisation)",
}


@dataclass(frozen=True, eq=False)
class Quotes:
    """One column's quotes, by increasing time."""

    layout: CurveLayout
    times: Floats
    numbers: Numbers
    labels: list[str]

    @property
    def rows(self) -> list[int]:
        return [r for r, _ in self.numbers.places]

    @property
    def marks(self) -> list[Mark]:
        return [_mark(self.layout, r) for r in self.rows]


def _mark(layout: CurveLayout, row: int) -> Mark:
    return layout.strip.marks.get(row, Mark()) if layout.strip else Mark()


def _name(layout: CurveLayout, column: int) -> str:
    own = [label for label in layout.columns[column] if label not in layout.titles] or layout.columns[column]
    return min(own, key=len) if own else _letter(layout, column)


def _letter(layout: CurveLayout, column: int) -> str:
    cells = layout.cells
    return str(cells.top + column + 1) if cells.flipped else column_letters(cells.left + column)


def _without_foreign(layout: CurveLayout, places: list[int]) -> list[int]:
    if len(places) < 2 or not all(layout.columns[c] for c in places):
        return places
    rows = [layout.cells.rows[r] for r in layout.pillars]
    labels = {c: [one for one in layout.columns[c] if one not in layout.titles] for c in places}
    foreign = foreign_columns([NumberColumn.of(labels[c], [row[c] for row in rows]) for c in places])
    return [c for i, c in enumerate(places) if i not in foreign]


class ColumnChoice(NamedTuple):
    """The column of quotes. `how` names it in words, unless the table offers no real choice."""

    column: int
    how: str = ""
    was_picked: bool = False  # by our own rules, among several
    was_named: bool = False  # by the user, with the option column or the valuation date


def choose_column(layout: CurveLayout, options: Options) -> ColumnChoice:
    columns, asked, today = layout.columns, options[COLUMN], options[VALUATION_DATE]
    dated = len(columns) > 1 and all(labels and parse_date(labels[0]) for labels in columns.values())
    if asked:
        wanted = normalise(asked)
        found = [c for c, labels in columns.items() if wanted in map(normalise, labels)]
        found = found or [c for c in columns if wanted == _letter(layout, c).lower()]
        found = found or [
            c for c, labels in columns.items() if wanted and any(says(one, wanted) for one in labels)
        ]
    elif dated:
        found = [c for c, labels in columns.items() if parse_date(labels[0]) == today]
    else:
        found = list(columns)
        if len(found) > 1:
            kinds = {c: stated_in(labels[:1], KINDS) for c, labels in columns.items()}
            # Discount factors come first, since they need neither a unit nor a compounding.
            order = [options[CURVE_TYPE]] if options[CURVE_TYPE] else ["discount", "zero", "par"]
            groups = [[c for c in columns if kinds[c] == kind] for kind in order]
            found = next(
                filter(None, (*groups, [c for c in columns if says(_name(layout, c), "mid")])), found
            )
        found = _without_foreign(layout, found)
    names = [_name(layout, c) for c in columns]
    if len(found) != 1:
        offered = ", ".join(names if len(names) <= 12 else [*names[:10], "...", names[-1]])
        if asked:
            raise options.error(
                COLUMN,
                f"'{asked}' names {len(found) or 'none'} of the columns of {layout.cells.where()}. Give one"
                f" of: {offered}.",
            )
        key = options.key(VALUATION_DATE if dated else COLUMN)
        raise layout.cells.table_error(
            f"holds {len(names)} {'dates' if dated else 'columns of numbers'}. Set {key} to one of:"
            f" {offered}."
        )
    if len(columns) == 1 or names == list(CURVE_HEADER[1:]):
        return ColumnChoice(found[0])
    how = f"; column {_name(layout, found[0])}"
    if asked or dated:
        return ColumnChoice(found[0], how, was_named=True)
    return ColumnChoice(found[0], f"{how}, chosen from {len(names)} ({listing(names, 6)})", was_picked=True)


def _of_today(layout: CurveLayout, options: Options) -> dict[int, Pillar]:
    """From a row for each date and tenor, the valuation date's rows."""
    cells, pillars = layout.cells, layout.pillars
    if len(set(pillars.values())) == len(pillars):
        return pillars
    for c in range(cells.width):
        if c == layout.pillar_column or not parse_date(cells.rows[min(pillars)][c]):
            continue
        dates = {r: date for r in pillars if (date := parse_date(cells.rows[r][c]))}
        if 1 < len(set(dates.values())) < len(dates) == len({(dates.get(r), pillars[r]) for r in pillars}):
            own = {r: pillars[r] for r, date in dates.items() if date == options[VALUATION_DATE]}
            if not own:
                raise cells.table_error(
                    f"holds the curves of several dates, from {min(dates.values())} to {max(dates.values())}."
                    f" Set {options.key(VALUATION_DATE)} to one of them."
                )
            return own
    return pillars


def read_quotes(layout: CurveLayout, column: int, options: Options) -> tuple[Quotes, tuple[Message, ...]]:
    cells, today, problems = layout.cells, options[VALUATION_DATE], Problems()
    pillars = _of_today(layout, options)
    if len(pillars) > MAX_PILLARS:
        raise cells.table_error(
            f"has {len(pillars):,} tenors, past the limit of {MAX_PILLARS:,}. Keep fewer."
        )
    times: dict[int, float] = {}
    for r, pillar in pillars.items():
        if isinstance(pillar, datetime.date):
            if today is None:
                raise cells.error(
                    r,
                    layout.pillar_column,
                    f"is a date, so today's is needed. Set {options.key(VALUATION_DATE)}, as in 2024-03-19.",
                )
            pillar = (pillar - today).days / 365
        if not 0 <= pillar <= MAX_YEARS:
            cause = (
                f"is before {options.key(VALUATION_DATE)}" if pillar < 0 else f"is past {MAX_YEARS:g} years"
            )
            problems.add(
                cells.error(
                    r, layout.pillar_column, f"{cause}. Give a tenor such as 6M or 10Y, or remove the row."
                )
            )
        times[r] = pillar
    rows = sorted(times, key=times.__getitem__)
    with problems.gather():
        every = Numbers.at(cells, [(r, column) for r in rows])
        rows = [
            r
            for r, value in zip(rows, every.values, strict=True)
            if value == value and (times[r] > SAME_TIME or _mark(layout, r).starts)
        ]
    # Where the pillar is not the quote's end, duplicates show only once the instruments are laid out.
    ending = [r for r in rows if not ((mark := _mark(layout, r)).starts or (mark.lasts and mark.start))]
    for before, r in itertools.pairwise(ending):
        if times[r] - times[before] < SAME_TIME:
            problems.add(
                cells.error(
                    r,
                    layout.pillar_column,
                    f"the tenor {tenor_label(times[r])} is a duplicate of"
                    f" {cells.address(before, layout.pillar_column)}. Keep one of them.",
                )
            )
    problems.raise_any()
    if not rows:
        raise cells.table_error(
            "has no quote at a tenor after today. Give tenors such as 6M and 10Y, then rates."
        )
    numbers = Numbers.at(cells, [(r, column) for r in rows])
    return (
        Quotes(layout, np.array([times[r] for r in rows]), numbers, layout.columns[column] + layout.titles),
        every.skipped(),
    )
