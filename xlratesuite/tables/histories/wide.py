"""A history in wide format: a column for each series, beside shared dates or beside its own."""

import datetime
import functools
import itertools
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlratesuite.errors import InputError
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells.headers import (
    DATE_WORDS,
    count_a_year,
    is_words,
    merged_across,
    refuse_months,
    says,
)
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.results import NOTE
from xlratesuite.tables.cells.values import is_no_quote, normalise, parse_tenor
from xlratesuite.tables.finder import (
    Frame,
    count_filled,
    filled,
    first_answer,
    has_number,
    is_date,
    start_of_run,
)
from xlratesuite.tables.histories.dates import dating_column, read_dates
from xlratesuite.tables.histories.series import (
    KEY_WORDS,
    VALUE_WORDS,
    HistoryLayout,
    HistorySeries,
    is_metadata,
    tenor_in,
)

_DatesByRow = dict[int, datetime.date]


def find_wide(frame: Frame, date_columns: list[int], date_order_key: str) -> HistoryLayout:
    cells = frame.cells
    corner = date_columns[0]
    frame = _with_own_header(frame, corner)
    columns, warnings = _value_columns(frame, date_columns)
    if not columns:
        raise cells.table_error("has dates and no series. Put a column of numbers beside the dates.")
    dated_by = _date_column_of_each(frame, columns, date_columns)
    dates = {}
    for date_column in set(dated_by.values()):
        served = [c for c in columns if dated_by[c] == date_column]
        dates[date_column] = read_dates(cells, frame.first_row, date_column, served, date_order_key)
    series = _series(_HeaderBlock(frame, corner, dated_by), dates)
    if len(dates) > 1:
        how = "a column of dates for each series, joined on the date"
    else:
        how = "dates across" if cells.flipped else "dates down"
    last_row = max(max(rows, default=frame.first_row) for rows in dates.values())
    return HistoryLayout(cells, series, frame.text_around(last_row), how, warnings)


# The header's depth, and the columns


def _is_field(name: str) -> bool:
    """A header that names no series, such as PX_LAST."""
    return normalise(name) in VALUE_WORDS.split("|") or says(name, DATE_WORDS) or is_date(name)


def _with_own_header(frame: Frame, corner: int) -> Frame:
    """A header such as `date, 2Y, 5Y` names its series, so what stands above a break is another table.

    Under a header such as `date, PX_LAST`, the names are further up, and all the rows above are kept.
    """
    names_series = not all(_is_field(shown(cell)) for cell in filled(frame.header))
    if says(frame.header[corner], DATE_WORDS) and names_series:
        return frame.with_unbroken_header(lambda r: count_filled(frame.cells.rows[r][corner + 1 :]))
    return frame


def _value_columns(frame: Frame, date_columns: list[int]) -> tuple[list[int], tuple[Message, ...]]:
    """The columns of the series, and a warning for each column of text that holds some numbers."""
    columns = []
    warnings = []
    for c in range(frame.cells.width):
        if c in date_columns or not _may_hold_values(frame, c, date_columns[0]):
            continue
        if not is_metadata(frame, c):
            if c > date_columns[0] or _names_a_series_left_of_the_dates(frame, c):
                columns.append(c)
        elif has_number(frame.column(c)):
            text = "this column holds mostly text, and was left out."
            warnings.append(note(Code.NOT_READ, text, frame.cells.where(frame.first_row, c)))
    return columns, tuple(warnings)


def _is_headed(frame: Frame, column: int) -> bool:
    """One of our own results may end its header with a note, which heads nothing."""
    header = frame.header[column]
    return header is not None and not shown(header).startswith(NOTE)


def _may_hold_values(frame: Frame, column: int, corner: int) -> bool:
    """A column with numbers may. So may an empty one under a header, if it is right of the dates."""
    return has_number(frame.column(column)) or (column > corner and _is_headed(frame, column))


def _names_a_series_left_of_the_dates(frame: Frame, column: int) -> bool:
    """In `2Y, date` the first column is a series. In `id, date` it only numbers the rows."""
    return _is_headed(frame, column) and not says(frame.header[column], "unnamed|index|id|no|row")


def _date_column_of_each(frame: Frame, columns: list[int], date_columns: list[int]) -> dict[int, int]:
    """A series' dates are on its left, unless all have them on their right, as in `2Y, date, 5Y, date`."""
    if len(columns) > 1 and [c + 1 for c in columns] == date_columns:
        return dict(zip(columns, date_columns, strict=True))
    dated_by = {}
    for c in columns:
        nearest = max((left for left in date_columns if left < c), default=date_columns[0])
        start = start_of_run(nearest, date_columns.__contains__)
        dated_by[c] = dating_column(frame.header, range(start, nearest + 1))
    return dated_by


# The names


class _NameRowSigns(NamedTuple):
    """The signs that a header row names the series. Each sign outweighs all those after it."""

    tells_them_apart: bool
    holds_names: bool  # not fields such as PX_LAST, units, or a long title
    is_headed_ticker: bool
    is_headed_date: bool  # or years, as in `years, 1, 2, 5`
    stands_above_the_values: bool  # not above their dates


@dataclass(frozen=True, eq=False)
class _HeaderBlock:
    """The text above the series. `corner` is the first column of dates, whose cells may describe each row."""

    frame: Frame
    corner: int
    dated_by: dict[int, int]  # the column of dates of each column of values

    @property
    def columns(self) -> list[int]:
        return list(self.dated_by)

    @functools.cached_property
    def lines(self) -> dict[int, list[str]]:
        """Each header row's text for each series. One with its own dates may have its name above those."""
        has_own_dates = len(set(self.dated_by.values())) == len(self.dated_by)
        lines = {}
        for r in self.frame.header_rows:
            row = self.frame.cells.rows[r]
            lines[r] = [
                shown(row[date_column] if row[c] is None and has_own_dates else row[c])
                for c, date_column in self.dated_by.items()
            ]
        return lines

    @functools.cached_property
    def full_rows(self) -> list[int]:
        """The header rows that have text for every series."""
        return [r for r, line in self.lines.items() if all(line) and not _has_excel_error(line)]

    @functools.cached_property
    def name_row(self) -> int | None:
        """The full row with the strongest signs. Of two that are equal, the upper one is taken."""
        return max(self.full_rows, key=self._signs, default=None)

    def _signs(self, r: int) -> _NameRowSigns:
        row = self.frame.cells.rows[r]
        caption = row[self.corner]
        names = self.lines[r]
        above_values = row[self.columns[0]] is not None
        is_title = not above_values and len(names) == 1 and len(names[0]) >= 30
        says_ticker = says(caption, KEY_WORDS) and not says(caption, "description|title|format")
        says_date = says(caption, "years?|annees?") or (r == self.full_rows[-1] and says(caption, DATE_WORDS))
        return _NameRowSigns(
            tells_them_apart=len(set(names)) == len(names),
            holds_names=not (all(map(_is_field, names)) or says(caption, "units?|unites?") or is_title),
            is_headed_ticker=above_values and says_ticker,
            is_headed_date=above_values and says_date,
            stands_above_the_values=above_values,
        )


def _has_excel_error(line: list[str]) -> bool:
    return any(text.startswith("#") for text in line)


class _SeriesNames(NamedTuple):
    """Each series' name in parts, such as EUR and 2Y; and the header row that gave them, if one did."""

    parts: list[list[str]]
    row: int | None = None

    @classmethod
    def in_row(cls, block: _HeaderBlock, row: int) -> "_SeriesNames":
        return cls([[name] for name in block.lines[row]], row)


def _one_row_tells_them_apart(block: _HeaderBlock) -> _SeriesNames | None:
    """`date, 2Y, 5Y` names the series 2Y and 5Y."""
    row = block.name_row
    if row is None or len(set(block.lines[row])) < len(block.columns):
        return None
    return _SeriesNames.in_row(block, row)


def _two_rows_tell_them_apart(block: _HeaderBlock) -> _SeriesNames | None:
    """EUR and USD, each merged above `2Y, 5Y`, name four series: EUR 2Y, EUR 5Y, USD 2Y and USD 5Y."""
    rows = [r for r, line in block.lines.items() if any(line)]
    for upper, lower in reversed(list(itertools.pairwise(rows))):
        groups = block.lines[upper]
        if block.name_row in (None, upper, lower) and groups[0] and len(set(groups) - {""}) > 1:
            pairs = zip(merged_across(groups), block.lines[lower], strict=True)
            parts = [list(filter(None, pair)) for pair in pairs]
            if len(set(map(tuple, parts))) == len(parts):
                return _SeriesNames(parts, block.name_row)
    return None


def _a_row_repeats_a_name(block: _HeaderBlock) -> _SeriesNames | None:
    """`date, 2Y, 2Y` still names the series. The second 2Y is refused if it is read."""
    return None if block.name_row is None else _SeriesNames.in_row(block, block.name_row)


def _the_lowest_row_names_some(block: _HeaderBlock) -> _SeriesNames | None:
    """`date, 2Y` above two series names the first. The other is refused if it is read."""
    if not block.lines:
        return None
    lowest = block.lines[block.frame.header_row]
    if not any(lowest) or _has_excel_error(lowest):
        return None
    return _SeriesNames.in_row(block, block.frame.header_row)


_NAMING_RULES = (
    _one_row_tells_them_apart,
    _two_rows_tell_them_apart,
    _a_row_repeats_a_name,
    _the_lowest_row_names_some,
)


def _names(block: _HeaderBlock) -> _SeriesNames:
    """Series with no header are numbered."""
    numbered = _SeriesNames([[f"series {i + 1}"] for i in range(len(block.columns))])
    return first_answer(_NAMING_RULES, block) or numbered


# The series


def _series(block: _HeaderBlock, dates: dict[int, _DatesByRow]) -> list[HistorySeries]:
    """`dates` are those of each column of dates."""
    frame = block.frame
    names = _names(block)
    plain_tenors = _plain_tenors(block, names.row)
    if frame.header_rows and len(dates) == 1:
        _refuse_second_header(frame, next(iter(dates.values())), block.columns)
    series: list[HistorySeries] = []
    for i, (column, date_column) in enumerate(block.dated_by.items()):
        name = " ".join(names.parts[i])
        headers = [block.lines[r][i] for r in reversed(block.full_rows)]
        labels = [name, *names.parts[i], *headers, *_legend(frame, name)]
        tenor = plain_tenors.get(column) or tenor_in(labels)
        keys = [line[i] for line in block.lines.values() if line[i]]
        named = HistorySeries(name, labels, column, dates[date_column], tenor, keys)
        series.append(replace(named, fault=_name_fault(frame, names.row or 0, named, series)))
    return series


def _plain_tenors(block: _HeaderBlock, name_row: int | None) -> dict[int, float]:
    """The years of each column that a plain number names: 2 for 24 in `tenor in months, 24, 60`."""
    if name_row is None:
        return {}
    cells = block.frame.cells
    caption = cells.rows[name_row][block.corner]
    # `Month` alone heads the dates, and says nothing of the tenors.
    headers = [] if says(caption, "^(month|mois|week|semaine|day|jour)$") else [caption]
    per_year = count_a_year(
        headers, [cell for row in cells.rows[:name_row] for cell in row if is_words(cell)]
    )
    if not per_year:
        refuse_months(cells, ((name_row, c) for c in block.columns))
    names = zip(block.columns, block.lines[name_row], strict=True)
    return {c: (parse_tenor(name) or 0.0) / (per_year or 1.0) for c, name in names if not is_words(name)}


def _legend(frame: Frame, name: str) -> list[str]:
    """Above the header, a row such as `IUDBEDR, Official Bank Rate` describes the series that it names."""
    above = frame.cells.rows[: min(frame.header_rows, default=0)]
    return [shown(cell) for row in above if row[0] == name for cell in row[1:] if cell]


def _name_fault(
    frame: Frame, name_row: int, series: HistorySeries, earlier: list[HistorySeries]
) -> InputError | None:
    if not series.name:
        text = "is blank above a column of numbers. Give the series a name."
    elif any(other.name == series.name for other in earlier):
        text = f"the series {series.name} is a duplicate. Keep one, or name them apart."
    else:
        return None
    return frame.cells.error(name_row, series.column, text)


def _refuse_second_header(frame: Frame, dated_rows: Collection[int], columns: list[int]) -> None:
    """Files that were put end to end must have the same columns: `date, 5Y` may not follow `date, 2Y`."""
    headed = [c for c in columns if frame.header[c] is not None]
    for r in range(min(dated_rows, default=0), max(dated_rows, default=0)):
        row = frame.cells.rows[r]
        if r in dated_rows or not all(is_words(row[c]) and not is_no_quote(row[c]) for c in headed):
            continue
        column = _first_new_header(frame, r, columns)
        if column is not None and not shown(row[column]).startswith("#"):
            text = "heads the rows below as another series. Give each series one column."
            raise frame.cells.error(r, column, text)


def _first_new_header(frame: Frame, r: int, columns: list[int]) -> int | None:
    """The first column whose cell in this row does not repeat a cell of its header."""
    row = frame.cells.rows[r]
    above = frame.cells.rows[: frame.header_row + 1]
    return next((c for c in columns if row[c] and row[c] not in (line[c] for line in above)), None)
