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
from xlratesuite.tables.gaps.axis import TimeAxis
from xlratesuite.tables.gaps.buckets import (
    NO_RATE,
    TIME_HEADERS,
    TOTAL,
    Range,
    is_on_demand,
    parse_range,
)

_TENOR = years()
_OVERNIGHT = Range(0.0, 2 / 365)
_OVERLAP = 0.02  # of a bound, since 30 days and one month meet
# A row of a gap table: years, a range, the total over all ranges, or amounts that bear no rate.
_Bucket = float | Range | str
_TOTAL = "total"
_NO_RATE = "no rate"
_ROWS_WITH_NO_TIME = {"subtotal": "(sub|sous)_?totals?", _TOTAL: TOTAL, _NO_RATE: NO_RATE}


@dataclass(frozen=True)
class GapRows:
    """Places among the table's rows. `order` has those with a time, by increasing `times`."""

    order: list[int]
    times: list[float]
    ranges: bool
    totals: list[int]
    unrated: list[int]


def _bucket(cell: Cell, per_year: float | None, today: datetime.date | None) -> _Bucket:
    if time_range := parse_range(cell, per_year):
        return time_range
    for meaning, words in _ROWS_WITH_NO_TIME.items():
        if says(cell, words):
            return meaning
    date = parse_date(cell)
    if date and per_year != 365:
        return _years_to(date, today)
    if date_readings(shown(cell)):
        raise InputError("may have its day or its month first. Set date_order to dmy or mdy.")
    if is_on_demand(cell):
        return 1 / 365
    if says(cell, "^(today|spot|aujourd_hui)$"):
        return 0.0
    return _TENOR(cell / per_year if per_year and type(cell) is float and cell > 0 else cell)


def _years_to(date: datetime.date, today: datetime.date | None) -> float:
    if today is None:
        raise InputError("is a date, so today's is needed. Set valuation_date, as in 2024-03-19.")
    time = time_of(date, today)
    if not 0 <= time <= MAX_YEARS:
        raise InputError("is not in the years after valuation_date.")
    return time


def _as_ranges(table: RecordTable, buckets: dict[int, float | Range]) -> dict[int, Range]:
    """A plain tenor may come first, as its range's end. Ranges may leave holes, but may not overlap."""
    ranges = {row: bucket for row, bucket in buckets.items() if isinstance(bucket, Range)}
    first = min(bucket.start or bucket.end for bucket in ranges.values())
    for row, bucket in buckets.items():
        if isinstance(bucket, float):
            ranges[row] = _OVERNIGHT if bucket <= _OVERNIGHT.end else Range(0.0, bucket)
            if bucket > first * (1 + _OVERLAP):
                raise table.error(row, "tenor", "is a tenor among ranges. Write it as a range, as in 3M-1Y.")
    ordered = sorted(ranges, key=ranges.__getitem__)
    for before, row in itertools.pairwise(ordered):
        if ranges[before] != _OVERNIGHT and ranges[row].start < ranges[before].end * (1 - _OVERLAP):
            other = shown(table.column("tenor")[before])
            raise table.error(row, "tenor", f"this range overlaps {other}. Give each period once.")
    return ranges


def _read_buckets(table: RecordTable, axis: TimeAxis, today: datetime.date | None) -> list[_Bucket | None]:
    """What each row's time says; None where it is faulty. Plain numbers count what a header says."""
    titles = axis.frame.titles
    headers = [table.label("tenor"), *(title for title in titles if len(title) < 25)]
    time_headers = [header for header in headers if says(header, f"{TIME_HEADERS}|days|jours|weeks")]
    per_year = count_a_year(time_headers, titles)
    buckets = table.parsed("tenor", lambda cell: _bucket(cell, per_year, today))
    table.require("tenor", np.ones(len(table), dtype=bool))
    if per_year is None:
        plain_rows = table.rows[table.column("tenor").matches(is_number)]
        refuse_months(table.cells, ((int(r), axis.column) for r in plain_rows))
    return buckets.array().tolist()


def _refuse_repeats(table: RecordTable, times: dict[int, float], order: list[int]) -> None:
    twice = [row for before, row in itertools.pairwise(order) if times[row] == times[before]]
    table.fault(
        np.isin(np.arange(len(table)), twice),
        "tenor",
        lambda row: f"{tenor_label(times[row])} is there twice. Add the two rows together.",
    )


def read_times(table: RecordTable, axis: TimeAxis, today: datetime.date | None) -> GapRows:
    buckets = _read_buckets(table, axis, today)
    timed = {row: bucket for row, bucket in enumerate(buckets) if isinstance(bucket, float | Range)}
    times = {row: bucket for row, bucket in timed.items() if isinstance(bucket, float)}
    has_ranges = len(times) < len(timed)
    if has_ranges:
        times = {row: time_range.maturity for row, time_range in _as_ranges(table, timed).items()}
    order = sorted(times, key=times.__getitem__)
    _refuse_repeats(table, times, order)

    def rows_meaning(meaning: str) -> list[int]:
        return [row for row, bucket in enumerate(buckets) if bucket == meaning]

    return GapRows(
        order, [times[row] for row in order], has_ranges, rows_meaning(_TOTAL), rows_meaning(_NO_RATE)
    )
