"""When each row of a gap table falls, and which rows are totals."""

import datetime
import itertools
from dataclasses import dataclass

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.dates import time_of
from xlratesuite.market.tenor import tenor_label
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import count_a_year, refuse_months, says
from xlratesuite.tables.cells.parsers import shown, years
from xlratesuite.tables.cells.table import RecordTable
from xlratesuite.tables.cells.values import date_readings, is_number, parse_date
from xlratesuite.tables.trades.gap_buckets import (
    NO_RATE,
    TIME_HEADERS,
    TOTAL,
    Axis,
    Range,
    is_on_demand,
    parse_range,
)

_TENOR = years()
_OVERNIGHT = Range(0.0, 2 / 365)
_OVERLAP = 0.02  # of a bound, since 30 days and one month meet
# A row of a gap table: years, a range, the total over all ranges, or amounts that bear no rate.
_Bucket = float | Range | str
_TOTAL, _SUBTOTAL, _NO_RATE = "total", "subtotal", "no rate"


@dataclass(frozen=True)
class GapRows:
    """Places among the table's rows. `order` has those with a time, by increasing `times`."""

    order: list[int]
    times: list[float]
    ranges: bool
    totals: list[int]
    unrated: list[int]


def _bucket(cell: Cell, per_year: float | None, today: datetime.date | None) -> _Bucket:
    if found := parse_range(cell, per_year):
        return found
    if says(cell, "(sub|sous)_?totals?"):
        return _SUBTOTAL
    if says(cell, TOTAL) or says(cell, NO_RATE):
        return _TOTAL if says(cell, TOTAL) else _NO_RATE
    if (date := parse_date(cell)) and per_year != 365:
        if today is None or not 0 <= time_of(date, today) <= MAX_YEARS:
            cause = "is a date, so today's is needed. Set" if today is None else "is not in the years after"
            raise InputError(f"{cause} valuation_date{', as in 2024-03-19' * (today is None)}.")
        return time_of(date, today)
    if date_readings(shown(cell)):
        raise InputError("may have its day or its month first. Set date_order to dmy or mdy.")
    if is_on_demand(cell):
        return 1 / 365
    if says(cell, "^(today|spot|aujourd_hui)$"):
        return 0.0
    return _TENOR(cell / per_year if per_year and type(cell) is float and cell > 0 else cell)


def _as_ranges(table: RecordTable, buckets: dict[int, float | Range]) -> dict[int, Range]:
    """A plain tenor may come first, as its range's end. Ranges may leave holes, but may not overlap."""
    ranges = {row: one for row, one in buckets.items() if isinstance(one, Range)}
    first = min(one.start or one.end for one in ranges.values())
    for row, one in buckets.items():
        if isinstance(one, float):
            ranges[row] = _OVERNIGHT if one <= _OVERNIGHT.end else Range(0.0, one)
            if one > first * (1 + _OVERLAP):
                raise table.error(row, "tenor", "is a tenor among ranges. Write it as a range, as in 3M-1Y.")
    ordered = sorted(ranges, key=ranges.__getitem__)
    for before, row in itertools.pairwise(ordered):
        if ranges[before] != _OVERNIGHT and ranges[row].start < ranges[before].end * (1 - _OVERLAP):
            other = shown(table.column("tenor")[before])
            raise table.error(row, "tenor", f"this range overlaps {other}. Give each period once.")
    return ranges


def read_times(table: RecordTable, axis: Axis, today: datetime.date | None) -> GapRows:
    headers = [table.label("tenor"), *(title for title in axis.titles if len(title) < 25)]
    per_year = count_a_year(
        [one for one in headers if says(one, f"{TIME_HEADERS}|days|jours|weeks")], axis.titles
    )
    parsed = table.parsed("tenor", lambda cell: _bucket(cell, per_year, today))
    table.require("tenor", np.ones(len(table), dtype=bool))
    found = dict(enumerate(parsed.array().tolist()))
    if per_year is None:
        bare = (r for r, one in enumerate(table.column("tenor").array().tolist()) if is_number(one))
        refuse_months(table.cells, ((int(table.rows[r]), axis.column) for r in bare))
    buckets = {row: one for row, one in found.items() if isinstance(one, float | Range)}
    times = {row: one for row, one in buckets.items() if isinstance(one, float)}
    if ranges := len(times) < len(buckets):
        times = {row: one.maturity for row, one in _as_ranges(table, buckets).items()}
    order = sorted(times, key=times.__getitem__)
    twice = [row for before, row in itertools.pairwise(order) if times[row] == times[before]]
    table.fault(
        np.isin(np.arange(len(table)), twice),
        "tenor",
        lambda row: f"{tenor_label(times[row])} is there twice. Add the two rows together.",
    )
    totals, unrated = ([row for row, one in found.items() if one == word] for word in (_TOTAL, _NO_RATE))
    return GapRows(order, [times[row] for row in order], ranges, totals, unrated)
