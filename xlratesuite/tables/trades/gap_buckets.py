"""The time axis of a gap table: tenors, dates or ranges, down a column or across a row."""

import math
import re
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError
from xlratesuite.instruments.labels import Labels
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import ColumnGrid
from xlratesuite.tables.cells.header_row import time_unit
from xlratesuite.tables.cells.headers import is_words, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    PER_YEAR,
    date_readings,
    is_dash,
    is_number,
    parse_date,
    parse_number,
    parse_tenor,
    tidy,
)

OPEN_END = 1.25  # an open last range matures at this times its start, as Basel's "> 20Y" does at 25 years
TIME_HEADERS = (
    "tenors?|maturity|maturities|terms?|years?|months?|mois|maturites?|echeances?|horizons?|dates?|buckets?|"
    "bands?|tranches?|periode?s?|ranges?|time"
)
TOTAL = "total|totals|totaux|sum|somme|ensemble"
NO_RATE = (
    "non_?(interest|rate|sensitive|repricing|bearing|productif|portant)|not_(rate_)?sensitive|insensitive|"
    "no_(stated_|fixed_)?maturity|undetermined|undefined|undated|indeterminee?s?|sans_(taux|echeance)|hors_taux|"
    "non_determinee?s?"
)
_ON_DEMAND = "^((repayable_)?on_demand|demand|(at_)?(sight|call)|a_vue|immediate(ly)?|jj|o_n|on|overnight)$"
_NUMBERS = {
    "one|un|une": 1,
    "two|deux": 2,
    "three|trois": 3,
    "five|cinq": 5,
    "six": 6,
    "ten|dix": 10,
    "twelve": 12,
}
_BOUND = re.compile(
    rf"(\d+(?:[.,]\d+)?) ?(?:({'|'.join(sorted(PER_YEAR, key=len, reverse=True))})(?![a-z]))?"
)
_BELOW = r"<|\u2264|up ?to|until|less|under|below|within|not (more|later|over)|moins|jusqu|inferieure?|max"
_ABOVE = r">|\u2265|\+|over|more|above|beyond|after|later|longer|greater|plus|au.dela|superieure?"
_BETWEEN = r"from|between|to|and|or|but|than|equal|including|due|de|entre|et|ou|egale?|au|a|d|t|x"
_FROM = "^(from|lower|de|du|debut|borne_inf(erieure)?)"
_TO = "^(to|until|upper|a|au|fin|jusqu|borne_sup(erieure)?)"
_NO_END = "^(inf|infinity|over|above|more|beyond|and_over|(et_)?plus|(et_)?au_dela)$"
_UNIT_WORDS = {"D": "days", "W": "weeks", "M": "months", "Y": "years"}
_SEARCHED = 40  # rows and columns


@dataclass(frozen=True, order=True)
class Range:
    """Years. `end` is infinite for an open last range."""

    start: float
    end: float

    @property
    def maturity(self) -> float:
        return OPEN_END * self.start if self.end == math.inf else (self.start + self.end) / 2


def is_on_demand(cell: Cell) -> bool:
    return says(cell, _ON_DEMAND)


def _bounds(cell: Cell) -> tuple[list[tuple[float, str]], str] | None:
    """The one or two counts of a range, each with its unit, and the words around them."""
    # The French "a" of "1 a 3 mois" is no year.
    text = re.sub(r"(?<=\d) a (?=\d)", " to ", tidy(shown(cell)))
    if not is_words(cell) or len(text) > 80 or parse_tenor(text) or parse_date(cell):
        return None
    for words, count in _NUMBERS.items():
        text = re.sub(rf"\b({words})\b", str(count), text)
    bounds, rest = _BOUND.findall(text), _BOUND.sub(" ", text)
    if re.search("[a-z]", re.sub(rf"\b({_BELOW}|{_ABOVE}|{_BETWEEN})\b", "", rest)):
        return None
    if len(bounds) == 2 or (len(bounds) == 1 and re.search(f"{_BELOW}|{_ABOVE}", rest)):
        return [(float(count.replace(",", ".")), unit) for count, unit in bounds], rest
    return None


def parse_range(cell: Cell, per_year: float | None) -> Range | None:
    """`per_year` is what the header says that bare numbers count."""
    if (found := _bounds(cell)) is None:
        return None
    bounds, words = found
    per_year = PER_YEAR.get(bounds[-1][1], per_year)
    if per_year is None:
        raise InputError(f"'{shown(cell)}' may count months or years. Add the unit, here or in the header.")
    years = [count / PER_YEAR.get(unit, per_year) for count, unit in bounds]
    if len(years) == 1:
        years = [0.0, *years] if re.search(_BELOW, words) else [*years, math.inf]
    if not years[0] < years[1] or years == [0.0, math.inf]:
        raise InputError(f"'{shown(cell)}' is no range of time. Write it as in 3M-1Y, or > 10Y.")
    return Range(*years)


def _is_labelled(cell: Cell) -> bool:
    """A range, a tenor with its unit or a date, none of which can be an amount."""
    if cell is None or is_number(cell):
        return False
    return bool(
        _bounds(cell) or parse_tenor(cell) is not None or parse_date(cell) or date_readings(shown(cell))
    )


def _is_time(cell: Cell) -> bool:
    return _is_labelled(cell) or is_number(cell) or is_on_demand(cell)


def _count_across(rows: list[tuple[Cell, ...]]) -> int | None:
    """The first row with numbers, if they rise as tenors do and every row below starts with a name."""
    lines = [(r, [cell for cell in row if cell is not None]) for r, row in enumerate(rows)]
    lines = [(r, line) for r, line in lines if any(map(is_number, line))]
    if len(lines) < 2 or not all(is_words(line[0]) and not _is_time(line[0]) for _, line in lines[1:]):
        return None
    times = [value for cell in lines[0][1] if (value := parse_number(cell)) is not None]
    return lines[0][0] if len(times) > 1 and times == sorted(set(times)) else None


def _turned(cells: Cells, top: int) -> Cells:
    """Rows for columns, less the titles above `top`. A text file's fields stay as they were written."""
    lines = [cells.written(r) if r >= top else (None,) * cells.width for r in range(cells.height)]
    grid = ColumnGrid([Labels.of(line) for line in lines], None, cells.separator)
    return replace(cells, rows=grid, flipped=not cells.flipped)


@dataclass(frozen=True)
class Axis:
    """`cells` have the times down `column`, under the header rows `heads`."""

    cells: Cells
    column: int
    heads: list[int]
    titles: list[str]


def _texts(rows: list[tuple[Cell, ...]]) -> list[str]:
    return [shown(cell) for row in rows for cell in row if is_words(cell)]


def _has_amount(row: tuple[Cell, ...], column: int) -> bool:
    return any(is_number(cell) or is_dash(cell) for c, cell in enumerate(row) if c != column)


def _range_between(start: Cell, end: Cell) -> Cell:
    """A blank or a word for an end is an open range; a row with no time, such as a total, keeps its name."""
    opens, closes = (shown(cell) if _is_time(cell) else "" for cell in (start, end))
    if closes and (start is None or is_dash(start) or is_on_demand(start) or parse_number(start) == 0):
        return end if is_on_demand(end) else f"< {closes}"
    if opens and not closes and (end is None or is_dash(end) or says(end, _NO_END) or end in ("+", "\u221e")):
        return f"> {opens}"
    return " to ".join(shown(cell) for cell in (start, end) if cell is not None) or None


def _with_ranges_joined(cells: Cells) -> Cells:
    """Columns headed From and To, as one column of ranges."""
    for top in range(min(cells.height, _SEARCHED)):
        head = cells.written(top)
        for c in range(min(len(head), _SEARCHED) - 1):
            if says(head[c], _FROM) and says(head[c + 1], _TO) and not any(map(_is_time, head[c : c + 2])):
                units = {time_unit(label) for label in head[c : c + 2]} - {""}
                if len(units) > 1:
                    raise cells.error(top, c + 1, "is in another unit than the start. Give both in one.")
                lines = [list(cells.written(r)) for r in range(cells.height)]
                lines[top][c : c + 2] = f"range {_UNIT_WORDS.get(''.join(units), '')}".strip(), None
                for line in lines[top + 1 :]:
                    line[c : c + 2] = _range_between(*line[c : c + 2]), None
                columns = [Labels.of(column) for column in zip(*lines, strict=True)]
                return replace(cells, rows=ColumnGrid(columns, None, cells.separator))
    return cells


def find_axis(cells: Cells) -> Axis:
    cells = _with_ranges_joined(cells)
    rows = [cells.written(r)[:_SEARCHED] for r in range(min(cells.height, 2 * _SEARCHED))]
    across = [sum(map(_is_labelled, row)) for row in rows[:_SEARCHED]]
    down = [sum(map(_is_labelled, column)) for column in zip(*rows, strict=True)]
    top = across.index(max(across)) if max(across) > max(1, *down) else _count_across(rows)
    # Times across need labels to their left.
    if top is not None and (first := next(c for c, cell in enumerate(rows[top]) if _is_time(cell))):
        # Amounts under a faulty time are no labels: they stay in, to be refused.
        while first > 1 and 2 * sum(is_number(row[first - 1]) for row in rows[top + 1 :]) >= len(rows) - top:
            first -= 1
        corner = [rows[top][:first]]
        return Axis(_turned(cells, top), top, list(range(first)), _texts([*rows[:top], *corner]))
    named = [
        (r, c)
        for r, row in enumerate(rows[:_SEARCHED])
        for c, cell in enumerate(row)
        if says(cell, TIME_HEADERS) and not _is_time(cell) and sum(map(is_words, row)) > 1
        if any(_is_time(below[c]) and _has_amount(below, c) for below in rows[r + 1 :])
    ]
    if not named and not max(down):
        raise cells.table_error(
            "has no column headed tenor. Give the header row: tenor, fixed, floating, inflation."
        )

    def rank(c: int) -> tuple[bool, ...]:
        times = {row[c] for row in rows if _is_time(row[c])}
        return len(times) > 1, any(map(_bounds, times)), any(map(parse_tenor, times)), down[c] > 0

    column = max(sorted({c for _, c in named}) or [c for c, count in enumerate(down) if count], key=rank)
    start = max((r for r, c in named if c == column), default=0)
    first = next(
        (
            r
            for r, row in enumerate(rows)
            if r >= start and _has_amount(row, column) and (named or _is_time(row[column]))
        ),
        len(rows),
    )
    above = [r for r in range(first) if any(is_words(cell) for c, cell in enumerate(rows[r]) if c != column)]
    heads = [r for r in above if r == above[-1] or sum(map(is_words, rows[r])) > 1]
    if not heads:
        raise cells.table_error("has no header. Head its columns tenor, fixed, floating, inflation.")
    heads = [r for r in heads if r >= heads[-1] - 2 and all(k in heads for k in range(r, heads[-1]))]
    own = [(rows[r][column],) for r in heads]
    return Axis(cells, column, heads, _texts([*rows[: heads[0]], *own]))
