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
    filled = [r for r, row in enumerate(cells.rows) if any(cell is not None for cell in row)]
    header = next((r for r in filled if sum(cell is not None for cell in cells.rows[r]) > 1), filled[0])
    first = next(c for c, cell in enumerate(cells.rows[header]) if cell is not None)
    rows_of: dict[datetime.date, set[int]] = {}
    problems = Problems()
    for r in filled[filled.index(header) + 1 :]:
        try:
            rows_of.setdefault(day(cells.rows[r][first]), {header}).add(r)
        except InputError as error:
            problems.add(cells.error(r, first, str(error)))
    problems.raise_any()
    if not 0 < len(rows_of) <= MAX_DATES:
        raise cells.table_error(f"has {len(rows_of)} dates. Give from 1 to {MAX_DATES}, in the first column.")
    reads, blank = {}, (None,) * cells.width
    for date, own in sorted(rows_of.items()):
        # The other dates' rows are blanked, not removed, so that errors name the right cells.
        rows = tuple(cells.rows[r] if r in own else blank for r in range(max(own) + 1))
        with problems.gather():
            reads[date] = read(replace(cells, rows=rows).part(slice(None), slice(first + 1, None)), date)
    problems.raise_any()
    warnings = tuple(dict.fromkeys(warning for one in reads.values() for warning in one.warnings))
    return Read(
        {date: one.value for date, one in reads.items()},
        f"{len(reads)} dates; the last as {reads[max(reads)].how}",
        warnings,
    )
