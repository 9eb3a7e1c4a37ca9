"""Where a gap table is among its cells: which way its times run, their column, and the header."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlratesuite.instruments.labels import Labels
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import ColumnGrid, Line
from xlratesuite.tables.cells.header_row import time_unit
from xlratesuite.tables.cells.headers import is_words, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import is_dash, is_number, parse_number, parse_tenor
from xlratesuite.tables.finder import (
    DOWN,
    Frame,
    Orientation,
    Survey,
    filled,
    find_orientation,
    has_number,
    start_of_run,
)
from xlratesuite.tables.gaps.buckets import TIME_HEADERS, is_on_demand, is_range, is_time, is_time_label

_FROM = "^(from|lower|de|du|debut|borne_inf(erieure)?)"
_TO = "^(to|until|upper|a|au|fin|jusqu|borne_sup(erieure)?)"
_NO_END = "^(inf|infinity|over|above|more|beyond|and_over|(et_)?plus|(et_)?au_dela)$"
_UNIT_WORDS = {"D": "days", "W": "weeks", "M": "months", "Y": "years"}
_SEARCHED = 40  # rows and columns in which the header and the times are looked for
_DEEPEST_HEADER = 3  # rows, such as the side, the kind of rate and the unit


@dataclass(frozen=True)
class TimeAxis:
    """The frame's cells have the times down `column`."""

    frame: Frame
    column: int


def find_axis(cells: Cells) -> TimeAxis:
    """The cells stay as they were written, since only a whole column of amounts can tell what 250.000 is."""
    cells = _with_ranges_joined(cells)
    top_rows = [cells.written(r) for r in range(min(cells.height, 2 * _SEARCHED))]
    survey = Survey.of(top_rows, is_time_label, width=_SEARCHED)
    row_of_times = find_orientation(_ORIENTATION_RULES, survey).row
    if row_of_times is None:
        return _axis_down(cells, survey)
    return _axis_across(cells, survey, row_of_times)


def _with_columns(cells: Cells, columns: Iterable[Iterable[Cell]]) -> Cells:
    """The table with these columns. A text file's fields stay as they were written."""
    return replace(
        cells, rows=ColumnGrid([Labels.of(tuple(column)) for column in columns], None, cells.separator)
    )


def _words_in(rows: Iterable[Line]) -> list[str]:
    return [shown(cell) for row in rows for cell in row if is_words(cell)]


# Ranges in two columns


def _with_ranges_joined(cells: Cells) -> Cells:
    """Columns headed From and To, as one column of ranges."""
    for top in range(min(cells.height, _SEARCHED)):
        header = cells.written(top)
        for c in range(min(len(header), _SEARCHED) - 1):
            start, end = header[c : c + 2]
            if says(start, _FROM) and says(end, _TO) and not (is_time(start) or is_time(end)):
                return _joined_at(cells, top, c)
    return cells


def _joined_at(cells: Cells, top: int, column: int) -> Cells:
    lines = [list(cells.written(r)) for r in range(cells.height)]
    pair = slice(column, column + 2)
    units = {time_unit(label) for label in lines[top][pair]} - {""}
    if len(units) > 1:
        raise cells.error(top, column + 1, "is in another unit than the start. Give both in one.")
    header = f"range {_UNIT_WORDS[units.pop()]}" if units else "range"
    lines[top][pair] = [header, None]
    for line in lines[top + 1 :]:
        line[pair] = [_range_between(*line[pair]), None]
    return _with_columns(cells, zip(*lines, strict=True))


def _range_between(start: Cell, end: Cell) -> Cell:
    """`3M, 1Y` becomes `3M to 1Y`. A row with no time, such as a total, keeps its name."""
    if is_time(end) and _means_today(start):
        return end if is_on_demand(end) else f"< {shown(end)}"
    if is_time(start) and not is_time(end) and _means_no_end(end):
        return f"> {shown(start)}"
    return " to ".join(map(shown, filled((start, end)))) or None


def _means_today(start: Cell) -> bool:
    return start is None or is_dash(start) or is_on_demand(start) or parse_number(start) == 0


def _means_no_end(end: Cell) -> bool:
    return end is None or is_dash(end) or says(end, _NO_END) or end in ("+", "\N{INFINITY}")


# Down or across


def _a_row_has_the_most_times(survey: Survey) -> Orientation | None:
    """`Band, 0-1Y, 1-5Y, >5Y` has more times than any column has."""
    counts = survey.per_row[:_SEARCHED]
    if max(counts) <= max(1, survey.down):
        return None
    return _across_if_named(survey, counts.index(max(counts)))


def _rising_numbers_above_named_rows(survey: Survey) -> Orientation | None:
    """`years, 1, 2, 5` stands above `fixed, 100, 80, 0`: the first numbers rise, and names lead the rest."""
    numeric_rows = [r for r, row in enumerate(survey.rows) if has_number(row)]
    names = [filled(survey.rows[r])[0] for r in numeric_rows[1:]]
    if not names or not all(is_words(name) and not is_time(name) for name in names):
        return None
    times = [time for time in map(parse_number, survey.rows[numeric_rows[0]]) if time is not None]
    if len(times) < 2 or times != sorted(set(times)):
        return None
    return _across_if_named(survey, numeric_rows[0])


_ORIENTATION_RULES = (_a_row_has_the_most_times, _rising_numbers_above_named_rows)


def _first_time(row: Line) -> int:
    return next(c for c, cell in enumerate(row) if is_time(cell))


def _across_if_named(survey: Survey, row: int) -> Orientation:
    """Times that run across need a column on their left, for the names of the series."""
    return Orientation(runs_across=True, row=row) if _first_time(survey.rows[row]) else DOWN


def _axis_across(cells: Cells, survey: Survey, top: int) -> TimeAxis:
    """Turn the table without its titles. The columns left of the times become the rows of the header."""
    rows = survey.rows

    def holds_amounts(column: int) -> bool:
        return 2 * sum(is_number(row[column]) for row in rows[top + 1 :]) >= len(rows) - top

    # Amounts under a faulty time are no names. They stay in the body, where that time is refused.
    first = start_of_run(_first_time(rows[top]), holds_amounts, earliest=1)
    blank = (None,) * cells.width
    turned = _with_columns(cells, (cells.written(r) if r >= top else blank for r in range(cells.height)))
    turned = replace(turned, flipped=not cells.flipped)
    titles = _words_in([*rows[:top], rows[top][:first]])
    return TimeAxis(Frame(turned, range(first), first, titles), top)


# Times that run down


def _axis_down(cells: Cells, survey: Survey) -> TimeAxis:
    header_rows = _time_headers(survey)
    candidates = sorted(header_rows) or [c for c, count in enumerate(survey.per_column) if count]
    if not candidates:
        raise cells.table_error(
            "has no column headed tenor. Give the header row: tenor, fixed, floating, inflation."
        )
    column = max(candidates, key=lambda c: _time_signs(survey, c))
    first = _first_row_of_amounts(survey, column, header_rows.get(column))
    return TimeAxis(_frame_above(cells, survey, column, first), column)


def _has_amount(row: Line, time_column: int) -> bool:
    return any(is_number(cell) or is_dash(cell) for c, cell in enumerate(row) if c != time_column)


def _time_headers(survey: Survey) -> dict[int, int]:
    """For each column that is headed as times are, the lowest row that heads it so."""
    return {
        c: r
        for r, row in enumerate(survey.rows[:_SEARCHED])
        for c in range(len(row))
        if _heads_times(survey, r, c)
    }


def _heads_times(survey: Survey, r: int, column: int) -> bool:
    """A word such as `Bucket` does, if other headers stand beside it, and a time with amounts below it."""
    row = survey.rows[r]
    if not says(row[column], TIME_HEADERS) or is_time(row[column]) or sum(map(is_words, row)) < 2:
        return False
    return any(is_time(below[column]) and _has_amount(below, column) for below in survey.rows[r + 1 :])


class _TimeSigns(NamedTuple):
    """The signs that a column holds the times. Each sign outweighs all those after it."""

    varies: bool  # the report's date, repeated on each row, does not
    has_ranges: bool
    has_tenors: bool
    has_labels: bool  # not only plain numbers


def _time_signs(survey: Survey, column: int) -> _TimeSigns:
    times = {row[column] for row in survey.rows if is_time(row[column])}
    return _TimeSigns(
        varies=len(times) > 1,
        has_ranges=any(map(is_range, times)),
        has_tenors=any(map(parse_tenor, times)),
        has_labels=survey.per_column[column] > 0,
    )


def _first_row_of_amounts(survey: Survey, column: int, header_row: int | None) -> int:
    """Under a header of times, the first amounts start the body. With no such header, they need a time."""
    for r in range(header_row or 0, len(survey.rows)):
        row = survey.rows[r]
        if _has_amount(row, column) and (header_row is not None or is_time(row[column])):
            return r
    return len(survey.rows)


def _frame_above(cells: Cells, survey: Survey, column: int, first: int) -> Frame:
    """The header is the last row that names series, with the rows of two words or more just above it.

    All words above the header are titles, and so is the header of the times, which may state their unit.
    """
    rows = survey.rows
    naming_rows = [r for r in range(first) if any(map(is_words, rows[r][:column] + rows[r][column + 1 :]))]
    if not naming_rows:
        raise cells.table_error("has no header. Head its columns tenor, fixed, floating, inflation.")
    frame = Frame(cells, naming_rows, naming_rows[-1] + 1, titles=[])
    frame = frame.with_unbroken_header(lambda r: sum(map(is_words, rows[r])) > 1, _DEEPEST_HEADER)
    time_headers = tuple(rows[r][column] for r in frame.header_rows)
    return replace(frame, titles=_words_in([*rows[: frame.header_rows[0]], time_headers]))
