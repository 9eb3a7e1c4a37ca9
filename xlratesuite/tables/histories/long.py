"""A history in long format: a row for each value, as in `2024-01-02, EUR 10Y, 2.6`.

One column holds the values. Others, the keys, say which series each row belongs to.
"""

import datetime
import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

from xlratesuite.errors import listing
from xlratesuite.market.index import find_index
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells.headers import TENOR_WORDS, count_a_year, refuse_months, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import find_tenor, normalise, parse_number
from xlratesuite.tables.finder import Frame, first_answer, has_number
from xlratesuite.tables.foreign_columns import NumberColumn, foreign_columns
from xlratesuite.tables.histories.dates import SAMPLE, dating_column, read_dates
from xlratesuite.tables.histories.series import (
    KEY_WORDS,
    VALUE_WORDS,
    HistoryLayout,
    HistorySeries,
    is_metadata,
    tenor_in,
)

_DatesByRow = dict[int, datetime.date]

_REMARK_WORDS = "status|statut|conf|flag|comment|com|updated|attributes|source|note|break"


@dataclass(frozen=True, eq=False)
class _LongTable:
    """A table that may be in long format."""

    frame: Frame
    date_columns: list[int]

    @functools.cached_property
    def date_column(self) -> int:
        return dating_column(self.frame.header, self.date_columns)

    @functools.cached_property
    def dates_repeat(self) -> bool:
        """Whether each date is on two rows or more, on average."""
        return len(set(self.frame.column(self.date_column))) <= len(self.frame.body) / 2

    @functools.cached_property
    def data_columns(self) -> list[int]:
        """The columns that hold neither dates nor remarks such as a status."""
        skipped = {*self.date_columns, *self.frame.columns_headed(_REMARK_WORDS)}
        return [c for c in range(self.frame.cells.width) if c not in skipped]

    def header(self, column: int) -> str:
        return shown(self.frame.header[column])

    def is_obs_value(self, column: int) -> bool:
        return normalise(self.header(column)) == "obs_value"


def find_long(frame: Frame, date_columns: list[int], date_order_key: str) -> HistoryLayout | None:
    """None unless the table has a header, one column of values and at least one key."""
    if not frame.header_rows:
        return None
    frame = replace(Frame.under(frame.cells, frame.header_row), first_row=frame.first_row)
    table = _LongTable(frame, date_columns)
    value_columns = first_answer(_VALUE_RULES, table)
    if value_columns is None or len(value_columns) > 1:
        return None
    value_column = value_columns[0]
    keys = [c for c in table.data_columns if c != value_column and _is_key(table, c)]
    if not keys:
        return None
    other_rates, warnings = _other_rates(table, value_column, keys)
    if other_rates and not table.is_obs_value(value_column):
        return None
    dates = read_dates(frame.cells, frame.first_row, table.date_column, [value_column], date_order_key)
    series = _series(table, value_column, keys, dates)
    how = f"a row a value, dated by the column {table.header(table.date_column)}"
    return HistoryLayout(frame.cells, series, frame.titles, how, warnings)


# The column of values. A rule gives every column that fits it: if several do, the table is not long.


def _headed_obs_value(table: _LongTable) -> list[int] | None:
    """Central banks' downloads put the values under OBS_VALUE."""
    return [c for c in table.data_columns if table.is_obs_value(c)] or None


def _numbers_headed_as_values(table: _LongTable) -> list[int] | None:
    """The values are the numbers under a header such as `rate` or `close`."""
    headed = table.frame.columns_headed(VALUE_WORDS)
    return [c for c in headed if c in table.data_columns and not is_metadata(table.frame, c)] or None


def _numbers_beside_a_key(table: _LongTable) -> list[int] | None:
    """In `date, tenor, EUR`, where dates repeat, the values are the numbers that are not the tenors."""
    frame = table.frame
    if not frame.columns_headed(f"^({TENOR_WORDS}|{KEY_WORDS})$") or not table.dates_repeat:
        return None
    skipped = {*table.date_columns, *frame.columns_headed(TENOR_WORDS)}
    headed = [c for c, header in enumerate(frame.header) if header is not None and c not in skipped]
    return [c for c in headed if not is_metadata(frame, c)] or None


_VALUE_RULES = (_headed_obs_value, _numbers_headed_as_values, _numbers_beside_a_key)


# The other columns


def _is_key(table: _LongTable, column: int) -> bool:
    """A column of words is a key. So are numbers under `tenor`, but not those under `tenor 10Y`."""
    header = table.header(column)
    return is_metadata(table.frame, column) or (says(header, TENOR_WORDS) and not find_tenor(header))


def _other_rates(
    table: _LongTable, value_column: int, keys: list[int]
) -> tuple[list[int], tuple[Message, ...]]:
    """The further columns of numbers that may be rates, and a warning about those that are not.

    Further rates make the table a wide one. Volumes or counts do not, if the dates repeat.
    """
    frame = table.frame
    sample = [frame.cells.rows[r] for r in frame.body[:SAMPLE]]
    others = [c for c in table.data_columns if c != value_column and c not in keys]
    numeric = [c for c in others if has_number(row[c] for row in sample)]
    if not numeric or not table.dates_repeat:
        return numeric, ()
    return _without_foreign(table, value_column, numeric)


def _without_foreign(
    table: _LongTable, value_column: int, numeric: list[int]
) -> tuple[list[int], tuple[Message, ...]]:
    places = [value_column, *numeric]
    columns = [NumberColumn.of([table.header(c)], list(table.frame.column(c))) for c in places]
    foreign = {places[i]: columns[i] for i in foreign_columns(columns) if places[i] != value_column}
    rates = [c for c in numeric if c not in foreign]
    names = [table.header(c) for c, column in foreign.items() if column.changes]
    if not names:
        return rates, ()
    text = f"left out as not being rates: {listing(names)}."
    return rates, (note(Code.NOT_READ, text, table.frame.cells.where()),)


# The series


def _naming_keys(table: _LongTable, keys: list[int], dates: _DatesByRow) -> list[int]:
    """The keys whose cells name the series: one that is enough alone, else all those that vary.

    A key headed `tenor` is preferred, and then one headed `ticker` or the like. If no date repeats, the table
    may be one series with a remark on each row, so a key counts only if it surely names rates.
    """
    rows = table.frame.cells.rows

    def preference(column: int) -> tuple[bool, bool]:
        return says(table.header(column), TENOR_WORDS), says(table.header(column), KEY_WORDS)

    varying = [c for c in keys if len({rows[r][c] for r in dates}) > 1]
    if len(set(dates.values())) == len(dates):
        varying = [c for c in varying if any(preference(c)) or _names_rates(table.frame, dates, c)]
    varying.sort(key=preference, reverse=True)
    for c in varying:
        if len({(rows[r][c], date) for r, date in dates.items()}) == len(dates):
            return [c]
    return varying


def _names_rates(frame: Frame, rows: Iterable[int], column: int) -> bool:
    """Whether each cell names a tenor or an index, such as `EUR 10Y` or `SOFR`, whatever the header."""
    names = {shown(frame.cells.rows[r][column]) for r in rows}
    return all(find_tenor(name) or find_index(name) for name in names)


def _dates_by_name(
    table: _LongTable, value_column: int, keys: list[int], dates: _DatesByRow
) -> dict[str, _DatesByRow]:
    """Each series' rows. A series that no key names takes the header of the values."""
    naming_keys = _naming_keys(table, keys, dates)
    rows = table.frame.cells.rows
    groups: dict[str, _DatesByRow] = {}
    for r, date in dates.items():
        name = " ".join(shown(rows[r][c]) for c in naming_keys) or table.header(value_column)
        groups.setdefault(name, {})[r] = date
    return groups


def _counts_per_year(table: _LongTable, keys: list[int], first_rows: list[int]) -> dict[int, float]:
    """What plain numbers count in each key that holds tenors: 12 under `months`, and 1 if nothing says."""
    frame = table.frame
    per_year = {}
    for c in keys:
        if says(frame.header[c], TENOR_WORDS):
            stated = count_a_year([frame.header[c]], frame.titles)
            if not stated:
                refuse_months(frame.cells, [(r, c) for r in first_rows])
            per_year[c] = stated or 1.0
    return per_year


def _series(table: _LongTable, value_column: int, keys: list[int], dates: _DatesByRow) -> list[HistorySeries]:
    """The keys of a series' first row describe it. The first label with a unit wins, so units come first."""
    groups = _dates_by_name(table, value_column, keys, dates)
    per_year = _counts_per_year(table, keys, [min(rows) for rows in groups.values()])
    units_first = sorted(keys, key=lambda c: not says(table.header(c), "units?|unites?"))
    series = []
    for name, rows in groups.items():
        row = table.frame.cells.rows[min(rows)]
        descriptions = [shown(row[c]) for c in units_first if row[c] is not None]
        labels = [name, table.header(value_column), *descriptions]
        plain_tenors = ((parse_number(row[c]) or 0.0) / count for c, count in per_year.items())
        tenor = next(filter(None, plain_tenors), None) or tenor_in(labels)
        series.append(HistorySeries(name, labels, value_column, rows, tenor))
    return series
