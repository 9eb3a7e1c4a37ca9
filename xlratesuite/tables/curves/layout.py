"""Where a curve is among its cells: the pillars, and the columns of values beside them."""

import datetime
import itertools
from collections.abc import Collection
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import (
    TENOR_WORDS,
    count_a_year,
    is_words,
    labels_above,
    refuse_months,
    says,
)
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.values import PER_YEAR, date_readings, is_number, normalise, parse_date, tidy
from xlratesuite.tables.curves.axis import (
    GIVE_A_CURVE,
    LOOKED_AT,
    Pillar,
    PillarColumn,
    curve_orientation,
    find_pillar_column,
    heads_row_numbers,
    is_tenor_label,
    tenor_in_ticker,
)
from xlratesuite.tables.curves.strip import Strip, read_strip
from xlratesuite.tables.finder import (
    Frame,
    count_filled,
    filled,
    has_number,
    start_of_run,
    turn_within_remarks,
    without_facts,
)

_NO_RATE = f"has no rate beside a tenor. {GIVE_A_CURVE}"


@dataclass(frozen=True)
class CurveLayout:
    """`cells` have the pillars down a column. `columns` gives the labels of each column of numbers."""

    cells: Cells
    pillar_column: int
    pillars: dict[int, Pillar]
    columns: dict[int, list[str]]
    titles: list[str]
    warnings: tuple[Message, ...]
    strip: Strip | None = None


def find_curve(cells: Cells, today: datetime.date | None = None) -> CurveLayout:
    if cells.is_blank:
        raise cells.table_error(f"is empty. {GIVE_A_CURVE}")
    cells = without_facts(cells)
    outer_titles: list[str] = []
    joined = _with_units_joined(cells)
    if curve_orientation(joined).runs_across:
        cells, outer_titles = turn_within_remarks(joined)
    # The instruments are read before the units are joined: in `3, M` the M may be a money-market deposit.
    strip = read_strip(cells, today)
    cells = strip.cells if cells.flipped else _with_units_joined(strip.cells)
    layout = _lay_out(cells, find_pillar_column(cells), outer_titles)
    return replace(layout, strip=strip)


def with_own_pillars(layout: CurveLayout, column: int) -> CurveLayout:
    """Where curves stand side by side, the layout of the one that holds this column."""
    cells = layout.cells
    for start in range(column - 1, layout.pillar_column, -1):
        if _starts_another_curve(layout, start):
            right_part = replace(cells, rows=tuple((None,) * start + row[start:] for row in cells.rows))
            other = _lay_out(right_part, PillarColumn(start), layout.titles)
            return replace(other, strip=layout.strip) if column in other.columns else layout
    return layout


def _starts_another_curve(layout: CurveLayout, column: int) -> bool:
    """In `tenor, EUR, tenor, USD` the third column does: it follows rates, and it holds or names tenors."""
    if not any(layout.pillar_column < other < column for other in layout.columns):
        return False
    labels = filled(layout.cells.rows[r][column] for r in layout.pillars)
    if len(set(labels)) == len(labels) > 1 and all(map(is_tenor_label, labels)):
        return True
    pillars_header = _nearest_header(layout, layout.pillar_column)
    return pillars_header is not None and pillars_header == _nearest_header(layout, column)


def _nearest_header(layout: CurveLayout, column: int) -> str | None:
    labels = labels_above(layout.cells, min(layout.pillars), column)
    return normalise(labels[0]) if labels else None


def _with_units_joined(cells: Cells) -> Cells:
    """`6, MO` in two cells is one tenor. Where tenors are whole already, such a letter is only a flag."""
    if any(is_tenor_label(cell) for row in cells.rows[:LOOKED_AT] for cell in row):
        return cells
    return replace(cells, rows=tuple(map(_row_with_unit_joined, cells.rows)))


def _row_with_unit_joined(row: Line) -> Line:
    for c, (count, unit) in enumerate(itertools.pairwise(row)):
        if is_number(count) and isinstance(unit, str) and tidy(unit) in PER_YEAR:
            return (*row[:c], f"{shown(count)} {unit}", None, *row[c + 2 :])
        if count is not None and not is_words(count):
            break
    return row


def _lay_out(cells: Cells, axis: PillarColumn, outer_titles: list[str]) -> CurveLayout:
    """The layout of a table that runs down. `outer_titles` were set apart from these cells earlier."""
    frame = Frame.above(cells, _first_pillar_row(cells, axis))
    frame = replace(frame, titles=frame.titles + outer_titles)
    per_year = _counts_per_year(frame, axis.column)
    pillars = {}
    for r in frame.body:
        pillar = axis.pillar(cells.rows[r], per_year)
        if pillar is not None:
            pillars[r] = pillar
    columns = _quote_columns(frame, axis.column, pillars)
    warnings = _check_strays(cells, axis.column, pillars, columns)
    return CurveLayout(cells, axis.column, pillars, columns, frame.text_around(max(pillars)), warnings)


def _first_pillar_row(cells: Cells, axis: PillarColumn) -> int:
    """The body starts at the first pillar that has a number beside it.

    A tenor whose quote is faulty, as in `1M, #REF!`, still belongs to the curve, so that it is reported.
    """
    column = axis.column
    quote_rows = [r for r, row in enumerate(cells.rows) if has_number(row[:column] + row[column + 1 :])]

    def has_faulty_quote(r: int) -> bool:
        return is_tenor_label(cells.rows[r][column]) and count_filled(cells.rows[r]) > 1

    for r in quote_rows:
        if axis.pillar(cells.rows[r]) is not None:
            return start_of_run(r, has_faulty_quote)
    for r in quote_rows:
        if date_readings(shown(cells.rows[r][column])):
            raise _no_pillar(cells, r, column)
    raise cells.table_error(_NO_RATE)


def _counts_per_year(frame: Frame, pillar_column: int) -> float:
    """What the pillars count, where they are plain numbers: 12 under `months`, and 1 if nothing says."""
    above = labels_above(frame.cells, frame.first_row, pillar_column)
    headers = above[:1] + [label for label in above[1:2] if label not in frame.titles]
    stated = count_a_year(headers, frame.titles)
    if not stated:
        refuse_months(frame.cells, ((r, pillar_column) for r in frame.body))
    return stated or 1.0


def _quote_columns(frame: Frame, pillar_column: int, rows: Collection[int]) -> dict[int, list[str]]:
    """The labels of each column of numbers. Those that hold no quotes are left out, unless none is left."""
    cells = frame.cells
    numeric = {
        c: _labels(frame, c)
        for c in range(cells.width)
        if c != pillar_column and has_number(cells.rows[r][c] for r in rows)
    }
    if not numeric:
        raise cells.table_error(_NO_RATE)
    quoted = {c: labels for c, labels in numeric.items() if not _holds_no_quotes(cells, c, labels, rows)}
    return quoted or numeric


def _labels(frame: Frame, column: int) -> list[str]:
    """The date above a column, if it has one; and then the words above it, nearest first."""
    dates = filter(None, (parse_date(frame.cells.rows[r][column]) for r in frame.header_rows))
    return [date.isoformat() for date in dates][-1:] + labels_above(frame.cells, frame.first_row, column)


def _holds_no_quotes(cells: Cells, column: int, labels: list[str], rows: Collection[int]) -> bool:
    """Dates as serial numbers; the tenors again, as under `days`; or the rows' numbers, 1, 2, 3."""
    values = [cells.rows[r][column] for r in rows]
    if all(map(parse_date, values)):
        return True
    if labels:
        header = labels[0]
        names_tenors = says(header, TENOR_WORDS) and not tenor_in_ticker(header) and len(header) < 16
        return names_tenors or heads_row_numbers(header)
    return column == 0 and values in (list(range(len(values))), list(range(1, len(values) + 1)))


def _no_pillar(cells: Cells, row: int, column: int) -> InputError:
    cell = cells.rows[row][column]
    mend = " Or set date_order to dmy or mdy." if date_readings(shown(cell)) else ""
    return cells.error(row, column, f"{refusal(cell, 'a tenor such as 6M or 10Y, years, or a date')}{mend}")


def _check_strays(
    cells: Cells, pillar_column: int, pillars: Collection[int], columns: Collection[int]
) -> tuple[Message, ...]:
    """A number with no pillar beside it is a slip, unless a plain word above or below the curve names it.

    For example, `1OY, 2.6` is an error, and `Average, 2.4` below the curve is left out with a warning.
    """
    first = min(pillars)
    last = max(pillars)
    header_row = _last_row_of_words(cells, first, columns)
    is_headed_tenor = header_row >= 0 and says(cells.rows[header_row][pillar_column], TENOR_WORDS)
    # If one row alone stands between the header and the curve, it was surely meant as a quote.
    may_be_quotes_above = is_headed_tenor or first == header_row + 2
    problems = Problems()
    warnings = []
    for r in range(header_row + 1, cells.height):
        if r in pillars or not _has_quote(cells.rows[r], columns, may_hold_dates=r < first):
            continue
        label = shown(cells.rows[r][pillar_column])
        if first < r < last or not _is_plain_word(label):
            problems.add(_no_pillar(cells, r, pillar_column))
        elif r > last or (may_be_quotes_above and not says(label, TENOR_WORDS)):
            text = f"'{label}' is no tenor, so that row was left out."
            warnings.append(note(Code.NOT_READ, text, cells.where(r, pillar_column)))
    problems.raise_any()
    return tuple(warnings)


def _last_row_of_words(cells: Cells, first_row: int, columns: Collection[int]) -> int:
    """The nearest row above the body with words in one of these columns; -1 if there is none."""
    return max((r for r in range(first_row) if any(is_words(cells.rows[r][c]) for c in columns)), default=-1)


def _has_quote(row: Line, columns: Collection[int], may_hold_dates: bool) -> bool:
    """Above the curve, a number such as 45370 is the date that heads its column."""
    return any(is_number(row[c]) and not (may_hold_dates and parse_date(row[c])) for c in columns)


def _is_plain_word(label: str) -> bool:
    return bool(label) and not label.startswith("#") and not any(map(str.isdigit, label))
