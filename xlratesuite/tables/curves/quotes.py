"""The quotes in one column of a curve's table, by increasing time."""

import datetime
import itertools
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_PILLARS, MAX_YEARS
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Message
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.units import Numbers
from xlratesuite.tables.cells.values import parse_date
from xlratesuite.tables.curves.axis import Pillar
from xlratesuite.tables.curves.layout import CurveLayout
from xlratesuite.tables.curves.options import (
    VALUATION_DATE,
)
from xlratesuite.tables.curves.strip import Mark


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


def _of_today(layout: CurveLayout, options: Options) -> dict[int, Pillar]:
    """The pillars to read. Of a table with a row for each date and tenor, those of the valuation date."""
    dates = _dates_of_stacked_curves(layout)
    if dates is None:
        return layout.pillars
    pillars = {r: layout.pillars[r] for r, date in dates.items() if date == options[VALUATION_DATE]}
    if not pillars:
        raise layout.cells.table_error(
            f"holds the curves of several dates, from {min(dates.values())} to {max(dates.values())}."
            f" Set {options.key(VALUATION_DATE)} to one of them."
        )
    return pillars


def _dates_of_stacked_curves(layout: CurveLayout) -> dict[int, datetime.date] | None:
    """Each row's date, if pillars repeat and a column of dates tells their rows apart."""
    rows = layout.cells.rows
    pillars = layout.pillars
    if len(set(pillars.values())) == len(pillars):
        return None
    for c in range(layout.cells.width):
        if c == layout.pillar_column or not parse_date(rows[min(pillars)][c]):
            continue
        dates = {r: date for r in pillars if (date := parse_date(rows[r][c]))}
        pairs = {(dates.get(r), pillar) for r, pillar in pillars.items()}
        if 1 < len(set(dates.values())) < len(dates) == len(pairs):
            return dates
    return None


def _times(layout: CurveLayout, options: Options, problems: Problems) -> dict[int, float]:
    """The years from today to each row's pillar."""
    cells = layout.cells
    today = options[VALUATION_DATE]
    today_key = options.key(VALUATION_DATE)
    pillars = _of_today(layout, options)
    if len(pillars) > MAX_PILLARS:
        raise cells.table_error(
            f"has {len(pillars):,} tenors, past the limit of {MAX_PILLARS:,}. Keep fewer."
        )
    times = {}
    for r, pillar in pillars.items():
        if not isinstance(pillar, datetime.date):
            times[r] = pillar
        elif today is None:
            text = f"is a date, so today's is needed. Set {today_key}, as in 2024-03-19."
            raise cells.error(r, layout.pillar_column, text)
        else:
            times[r] = (pillar - today).days / 365
        if not 0 <= times[r] <= MAX_YEARS:
            cause = f"is before {today_key}" if times[r] < 0 else f"is past {MAX_YEARS:g} years"
            text = f"{cause}. Give a tenor such as 6M or 10Y, or remove the row."
            problems.add(cells.error(r, layout.pillar_column, text))
    return times


def _check_duplicates(
    layout: CurveLayout, rows: list[int], times: dict[int, float], problems: Problems
) -> None:
    """Where the pillar is not the quote's end, duplicates show only once the instruments are laid out."""
    cells = layout.cells
    ending = [r for r in rows if _mark(layout, r).ends_at_pillar]
    for before, r in itertools.pairwise(ending):
        if times[r] - times[before] < SAME_TIME:
            other = cells.address(before, layout.pillar_column)
            text = f"the tenor {tenor_label(times[r])} is a duplicate of {other}. Keep one of them."
            problems.add(cells.error(r, layout.pillar_column, text))


def read_quotes(layout: CurveLayout, column: int, options: Options) -> tuple[Quotes, tuple[Message, ...]]:
    """The quotes after today, and a warning about the cells that are marked as no quote."""
    cells = layout.cells
    problems = Problems()
    times = _times(layout, options, problems)
    rows = sorted(times, key=times.__getitem__)
    with problems.gather():
        whole_column = Numbers.at(cells, [(r, column) for r in rows])
        quoted = itertools.compress(rows, ~np.isnan(whole_column.values))
        rows = [r for r in quoted if times[r] > SAME_TIME or _mark(layout, r).starts]
    _check_duplicates(layout, rows, times, problems)
    problems.raise_any()
    if not rows:
        raise cells.table_error(
            "has no quote at a tenor after today. Give tenors such as 6M and 10Y, then rates."
        )
    numbers = Numbers.at(cells, [(r, column) for r in rows])
    labels = layout.columns[column] + layout.titles
    return Quotes(layout, np.array([times[r] for r in rows]), numbers, labels), whole_column.skipped()
