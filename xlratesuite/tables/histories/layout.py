"""Where a history is among its cells: which way its dates run, and where its data start."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import is_no_quote, is_number
from xlratesuite.tables.finder import (
    ACROSS,
    DOWN,
    Frame,
    Orientation,
    Survey,
    filled,
    find_orientation,
    first_row,
    has_number,
    is_date,
    turn_within_remarks,
    without_facts,
)
from xlratesuite.tables.histories.dates import SAMPLE, find_date_columns
from xlratesuite.tables.histories.long import find_long
from xlratesuite.tables.histories.series import HistoryLayout, HistorySeries, tenor_in
from xlratesuite.tables.histories.wide import find_wide

_HEADER_ROWS = 30


def find_history(cells: Cells, date_order_key: str, undated: bool = False) -> HistoryLayout:
    """A long table has a row for each value. Any other is wide, with a column for each series.

    `undated` also accepts bare columns of numbers. `date_order_key` names that option in messages.
    """
    cells = without_facts(cells)
    outer_titles: list[str] = []
    date_columns = find_date_columns(cells)
    if find_orientation(_ORIENTATION_RULES, cells, date_columns).runs_across:
        cells, outer_titles = turn_within_remarks(cells)
        date_columns = find_date_columns(cells)
    if not date_columns:
        if undated:
            return _undated(cells)
        raise cells.table_error(
            "has no column of dates. Give dates in the first column, and a series in each of the others."
        )
    frame = Frame.above(cells, _first_data_row(cells, date_columns))
    layout = find_long(frame, date_columns, date_order_key) or find_wide(frame, date_columns, date_order_key)
    return replace(layout, titles=layout.titles + outer_titles)


def _dates_down_a_column(cells: Cells, date_columns: list[int]) -> Orientation | None:
    """`2024-01-02` stands above `2024-01-03`."""
    sample = [tuple(row[c] for c in date_columns) for row in cells.rows[:SAMPLE]]
    return DOWN if Survey(sample, is_date).down > 1 else None


def _dates_along_a_row(cells: Cells, date_columns: list[int]) -> Orientation | None:
    """`2024-01-02` stands beside `2024-01-03`.

    In a table of one or two rows, those may be one day's dates for two series. It then runs down.
    """
    dates_in_a_row = Survey.of(cells.rows, _is_whole_date, height=_HEADER_ROWS).across
    needed = len(date_columns) + 2 if cells.height < 3 else 2
    return ACROSS if dates_in_a_row >= needed else None


_ORIENTATION_RULES = (_dates_down_a_column, _dates_along_a_row)


def _is_whole_date(cell: Cell) -> bool:
    """45370 may be a date, but 45370.25 is more likely the level of an index."""
    return is_date(cell) and (type(cell) is not float or cell.is_integer())


def _first_data_row(cells: Cells, date_columns: list[int]) -> int:
    """The first dated row that holds data; failing that, the first dated row."""

    def is_dated(row: Line) -> bool:
        return any(is_date(row[c]) for c in date_columns)

    first = first_row(cells.rows[:SAMPLE], lambda row: is_dated(row) and _holds_data(row, date_columns))
    if first is None:
        first = first_row(cells.rows, is_dated)
    assert first is not None, "a column of dates holds a date"
    return first


def _holds_data(row: Sequence[Cell], date_columns: list[int]) -> bool:
    """A date beside one or two words, as in `Start date, 2019-01-15`, is metadata. Any other row is data."""
    others = filled(cell for c, cell in enumerate(row) if c not in date_columns)
    if len(others) not in (1, 2):
        return True
    return any(is_number(cell) or is_no_quote(cell) or shown(cell).startswith("#") for cell in others)


def _undated(cells: Cells) -> HistoryLayout:
    """Values in order, oldest first. They are given consecutive days, which no result shows."""
    first = first_row(cells.rows, has_number)
    if first is None:
        raise cells.table_error("has no numbers. Give dates, and a series beside them.")
    frame = Frame.above(cells, first)
    dates = {r: datetime.date(1901, 1, 1) + datetime.timedelta(r) for r in frame.body}
    series = []
    for c in range(cells.width):
        if has_number(frame.column(c)):
            header = shown(cells.rows[first - 1][c]) if first else ""
            name = header or f"series {c + 1}"
            series.append(HistorySeries(name, [name], c, dates, tenor_in([name])))
    return HistoryLayout(cells, series, frame.titles, "no dates, taken as oldest first", is_undated=True)
