"""The columns of a history that hold dates, and each row's date."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlratesuite.errors import Problems
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import DATE_WORDS, says
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import DATE_ORDER, refusal, shown
from xlratesuite.tables.cells.values import (
    date_readings,
    is_number,
    normalise,
    order_of_days,
    parse_date,
    parse_number,
)
from xlratesuite.tables.finder import first_answer, has_number, is_date
from xlratesuite.tables.foreign_columns import FOREIGN_WORDS

SAMPLE = 300  # rows that settle the layout
_HEADER_ROWS = 30
_THREE_PARTS = re.compile(r"\d\D\d\d?\D\d")
_OTHER_EVENTS = "updated?|embargo|start|debut|maturity|settle(ment)?|value|valeur"
_OTHER_DATES = "dates?|updated|(?<!week_)(?<!month_)(?<!quarter_)(?<!year_)(start|end)$"


class _Candidate(NamedTuple):
    """The top of a column that may hold dates. It `leads` if no numbers or dates stand to its left."""

    cells: Sequence[Cell]
    dates: list[Cell]
    leads: bool

    @property
    def headers(self) -> Sequence[Cell]:
        return self.cells[:_HEADER_ROWS]

    @property
    def serials(self) -> list[float]:
        return [parse_number(cell) or 0.0 for cell in self.dates]

    @property
    def is_whole(self) -> bool:
        return all(serial.is_integer() for serial in self.serials)


def _mostly_other_numbers(column: _Candidate) -> bool | None:
    """Among rates, one stray 45370 does not make a column of dates."""
    others = sum(is_number(cell) and not is_date(cell) for cell in column.cells)
    return False if len(column.dates) <= others else None


def _mostly_written_as_dates(column: _Candidate) -> bool | None:
    """`2024-03-19` is surely a date. The later rules are for serial numbers: an index can stand at 45370."""
    written = sum(not is_number(cell) for cell in column.dates)
    return True if 2 * written > len(column.dates) else None


def _serials_that_lead(column: _Candidate) -> bool | None:
    """`45370, 2.6` starts with its date."""
    return True if column.leads else None


def _headed_as_something_else(column: _Candidate) -> bool | None:
    """45370 under `volume` is no date."""
    is_foreign = any(says(cell, FOREIGN_WORDS) and not says(cell, DATE_WORDS) for cell in column.headers)
    return False if is_foreign else None


def _whole_serials_in_order(column: _Candidate) -> bool | None:
    """45370, 45371, 45372 are days."""
    serials = column.serials
    in_order = serials in (sorted(serials), sorted(serials, reverse=True))
    return True if column.is_whole and in_order and len(set(serials)) > 2 else None


def _headed_as_dates(column: _Candidate) -> bool | None:
    """Any serial is a date under `date` itself. Under `start` or `trade date`, whole ones are."""
    if any(map(_is_date_header, column.headers)):
        return True
    return True if column.is_whole and any(says(cell, _OTHER_DATES) for cell in column.headers) else None


_DATE_COLUMN_RULES = (
    _mostly_other_numbers,
    _mostly_written_as_dates,
    _serials_that_lead,
    _headed_as_something_else,
    _whole_serials_in_order,
    _headed_as_dates,
)


def _holds_dates(column: _Candidate) -> bool:
    return first_answer(_DATE_COLUMN_RULES, column) is True


def _is_date_header(cell: Cell) -> bool:
    return bool(re.fullmatch(DATE_WORDS, normalise(shown(cell))))


def find_date_columns(cells: Cells) -> list[int]:
    counts: dict[int, int] = {}
    leads = True
    for c, column in enumerate(zip(*cells.rows[:SAMPLE], strict=True)):
        dates = list(filter(is_date, column))
        if dates and _holds_dates(_Candidate(column, dates, leads)):
            counts[c] = len(dates)
        if dates or has_number(column):
            leads = False
    # One date in a block of metadata does not make a column of dates, unless the table has one day only.
    return [c for c, count in counts.items() if count > 1] or list(counts)


class _DatingSigns(NamedTuple):
    """The signs that a column holds the dates of the quotes. Each sign outweighs all those after it."""

    is_headed_date: bool
    is_no_other_event: bool  # such as a settlement or an update
    ends_a_period: bool
    mentions_a_date: bool


def dating_column(header: Sequence[Cell], columns: Sequence[int]) -> int:
    """Of several dates on a row, that of the quote. Of two that are equal, the left one is taken."""
    # Beside a `trade date`, an `end date` is the instrument's maturity.
    has_quote_date = any(says(cell, "curve|trade|quote|fixing") for cell in header)

    def signs(c: int) -> _DatingSigns:
        return _DatingSigns(
            is_headed_date=_is_date_header(header[c]),
            is_no_other_event=not says(header[c], _OTHER_EVENTS),
            ends_a_period=says(header[c], "end|fin") and not has_quote_date,
            mentions_a_date=says(header[c], DATE_WORDS),
        )

    return max(columns, key=signs)


def _in_the_past(date: datetime.date) -> datetime.date:
    """01/02/62 is first read as 2062. A history lies in the past, so there it is 1962."""
    if 2050 <= date.year < 2070:
        return date.replace(year=date.year - 100)
    return date


def read_dates(
    cells: Cells, first: int, column: int, values: Sequence[int], key: str
) -> dict[int, datetime.date]:
    """Each row's date, from row `first` on. A row with `values` and no date is a slip, not a footnote."""
    dates = {}
    problems = Problems()
    # A miswritten first date, such as 2024-13-02, would otherwise pass for a header.
    may_be_miswritten = first > 0 and any(map(str.isdigit, shown(cells.rows[first - 1][column])))
    for r in range(first - 1 if may_be_miswritten else first, cells.height):
        row = cells.rows[r]
        if date := parse_date(row[column]):
            dates[r] = _in_the_past(date)
        elif {"dmy", "mdy"} <= date_readings(shown(row[column])).keys():
            raise cells.error(
                r,
                column,
                f"in {shown(row[column])} either the day or the month may come first, and the other dates do"
                f" not tell. Set {key}=dmy or {key}=mdy.",
            )
        elif has_number(row[c] for c in values):
            text = str(refusal(row[column], "a date such as 2024-03-19, or remove the row"))
            problems.add(cells.error(r, column, text))
    problems.raise_any()
    return {r: date for r, date in dates.items() if r >= first}


def refuse_mixed_dates(cells: Cells, options: Options) -> None:
    """Refuse dates such as 01/02/2024 where their column shows that day and month may be confused."""
    for c, coded in enumerate(cells.part(slice(None), slice(50)).columns()):
        if any(type(cell) is str and _THREE_PARTS.search(cell) for cell in coded.values):
            dates = _TextDates.of(cells, c, coded.array().tolist())
            _refuse_two_orders(dates, options)
            _refuse_if_the_year_may_lead(dates, options)
            _refuse_dates_swapped_by_excel(dates)


class _TextDates(NamedTuple):
    """A column with dates in text. `readings` gives what each of those rows means in each order that fits."""

    cells: Cells
    column: int
    values: list[Cell]
    readings: dict[int, dict[str, datetime.date]]

    @classmethod
    def of(cls, cells: Cells, column: int, values: list[Cell]) -> "_TextDates":
        readings = {r: date_readings(cell) for r, cell in enumerate(values) if type(cell) is str}
        return cls(cells, column, values, {r: dates for r, dates in readings.items() if dates})

    def proven_orders(self) -> list[str]:
        """The order of each date that has only one, such as 25/02/2024."""
        orders = (dates.keys() - {"ymd"} for dates in self.readings.values())
        return [fitting.pop() for fitting in orders if len(fitting) == 1]


def _refuse_two_orders(dates: _TextDates, options: Options) -> None:
    """02/25/2024 may not follow 25/01/2024, nor contradict date_order=dmy."""
    key = options.key(DATE_ORDER)
    asked = order_of_days(options[DATE_ORDER])
    proven = dates.proven_orders()
    order = asked or (proven[0] if proven else None)
    for r, readings in dates.readings.items():
        if order and order not in readings:
            cause = f"{key}={order}" if asked else "the dates above it"
            raise dates.cells.error(
                r,
                dates.column,
                f"{shown(dates.values[r])} does not have the order of {cause}. Write all dates one way, and"
                f" set {key} to match.",
            )


def _refuse_if_the_year_may_lead(dates: _TextDates, options: Options) -> None:
    """24/01/15, 24/01/16 and 24/01/17 follow each other most closely if the year comes first."""
    readings = dates.readings.values()
    if order_of_days(options[DATE_ORDER]) or len(readings) < 3:
        return
    distances = {
        order: np.abs(np.diff([reading[order].toordinal() for reading in readings])).sum()
        for order in ("dmy", "mdy", "ymd")
        if all(order in reading for reading in readings)
    }
    if len(distances) > 1 and min(distances, key=distances.__getitem__) == "ymd":
        first = min(dates.readings)
        raise dates.cells.error(
            first,
            dates.column,
            f"in {shown(dates.values[first])} the year may come first or last. Set {options.key(DATE_ORDER)}"
            " to ymd, dmy or mdy.",
        )


def _refuse_dates_swapped_by_excel(dates: _TextDates) -> None:
    """An Excel that expects the month first turns 02/01/2024 into 1 February, and leaves 25/01/2024 as text.

    So the sign is a column in which every text has a day past the 12th, and no real date has.
    """
    if len(dates.readings) < 3 or len(dates.proven_orders()) < len(dates.readings):
        return
    real = list(filter(None, (parse_date(cell) for cell in dates.values if type(cell) is not str)))
    if len(real) > 2 and all(date.day <= 12 for date in real):
        raise dates.cells.error(
            min(dates.readings),
            dates.column,
            "is text among real dates, a sign that Excel swapped day and month in the others. Import the file"
            " again, with this column's date order set.",
        )
