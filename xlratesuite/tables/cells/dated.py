"""Several dates' tables stacked under one header, with the date in the first column."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from xlratesuite.errors import InputError, Problems
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import day

T = TypeVar("T")

MAX_DATES = 500


def read_dated(cells: Cells, read: Callable[[Cells, datetime.date], Read[T]]) -> Read[dict[datetime.date, T]]:
    """Each date's rows, read by `read` as if they stood alone under the header; oldest first."""
    cells = settled(cells)
    header, date_column = _header_cell(cells)
    rows_by_date = _rows_by_date(cells, header, date_column)
    if not 0 < len(rows_by_date) <= MAX_DATES:
        raise cells.table_error(
            f"has {len(rows_by_date)} dates. Give from 1 to {MAX_DATES}, in the first column."
        )
    reads = {}
    problems = Problems()
    for date, rows in sorted(rows_by_date.items()):
        with problems.gather():
            table = _only_rows(cells, {header, *rows}).part(slice(None), slice(date_column + 1, None))
            reads[date] = read(table, date)
    problems.raise_any()
    warnings = tuple(dict.fromkeys(warning for reading in reads.values() for warning in reading.warnings))
    return Read(
        {date: reading.value for date, reading in reads.items()},
        f"{len(reads)} dates; the last as {reads[max(reads)].how}",
        warnings,
    )


def _header_cell(cells: Cells) -> tuple[int, int]:
    """The row and column where the header starts. A row with a single cell is a title, unless all are."""
    counts = [len(row) - row.count(None) for row in cells.rows]
    filled = [row for row, count in enumerate(counts) if count]
    header = next((row for row in filled if counts[row] > 1), filled[0])
    return header, next(column for column, cell in enumerate(cells.rows[header]) if cell is not None)


def _rows_by_date(cells: Cells, header: int, date_column: int) -> dict[datetime.date, list[int]]:
    rows_by_date: dict[datetime.date, list[int]] = {}
    problems = Problems()
    for row, line in enumerate(cells.rows[header + 1 :], header + 1):
        if any(cell is not None for cell in line):
            try:
                rows_by_date.setdefault(day(line[date_column]), []).append(row)
            except InputError as error:
                problems.add(cells.error(row, date_column, str(error)))
    problems.raise_any()
    return rows_by_date


def _only_rows(cells: Cells, kept: set[int]) -> Cells:
    """The other rows are blanked, not removed, so that errors name the right cells."""
    blank = (None,) * cells.width
    return replace(cells, rows=tuple(cells.rows[r] if r in kept else blank for r in range(max(kept) + 1)))
