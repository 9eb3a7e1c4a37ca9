"""Dates that are written as five or six digits, such as 203909, 092039 or 390705.

One such cell tells little: 62038 is June 2038 once Excel has dropped its leading zero, and it is also Excel's
serial number of a day in 2069. So the whole column is judged, and the user is asked where it may mean two
things.
"""

import calendar
import datetime
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from xlratesuite.tables.cells import Cell, DateOrder

_FIRST_YEAR = 1970
_LAST_YEAR = 2099
# About one serial number in eighty reads as a month and a year. So many in a row do not by chance.
_BEYOND_CHANCE = 3


@dataclass(frozen=True)
class DigitDates:
    """What the cells of a column mean. With no `dates`, they are left as they are.

    `question` is what to ask the user. `caution` is what to warn of. Both follow the words of a cell.
    """

    dates: Mapping[Cell, datetime.date] = field(default_factory=dict)
    question: str = ""
    caution: str = ""


def _digits_of(cells: Iterable[Cell]) -> dict[Cell, str]:
    """Each cell's digits. Empty unless all have five or six, apart from blanks and fillers of 0."""
    digits: dict[Cell, str] = {}
    for cell in cells:
        if cell is None:
            continue
        text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip().removeprefix("'")
        if not text.strip("0"):
            continue
        if not (text.isascii() and text.isdecimal() and len(text) in (5, 6)):
            return {}
        digits[cell] = text
    return digits


def _month_end(year: str, month: str) -> datetime.date | None:
    if not (_FIRST_YEAR <= int(year) <= _LAST_YEAR and 1 <= int(month) <= 12):
        return None
    return datetime.date(int(year), int(month), calendar.monthrange(int(year), int(month))[1])


def _day(digits: str, order: str, is_end: bool) -> datetime.date | None:
    """A two-digit year runs from 1970 to 2069, and in an end from 2000 to 2099."""
    parts = {letter: int(digits[2 * place : 2 * place + 2]) for place, letter in enumerate(order)}
    century = 2000 if is_end or parts["y"] < 70 else 1900
    try:
        return datetime.date(century + parts["y"], parts["m"], parts["d"])
    except ValueError:
        return None


def _all_read(
    digits: Mapping[Cell, str], read: Callable[[str], datetime.date | None]
) -> dict[Cell, datetime.date]:
    """Empty unless every cell is a date in this way."""
    dates = {}
    for cell, text in digits.items():
        date = read(text.zfill(6))
        if date is None:
            return {}
        dates[cell] = date
    return dates


def _months_first(dates: Mapping[Cell, datetime.date], order: DateOrder | None, are_sure: bool) -> DigitDates:
    """For a column in which every cell fits MMYYYY. `are_sure` says that they are no serial numbers."""
    if order == "my":
        return DigitDates(dates)
    if order is None:
        return DigitDates(
            question="may be a month and a year, as may every cell of its column. If so, set date_order=my."
            " If they are Excel's serial numbers, give them a date format."
        )
    if are_sure:
        return DigitDates(dates, caution="is read as a month and a year, like every cell of its column.")
    return DigitDates(caution="is read as Excel's serial number. For a month and a year, set date_order=my.")


def digit_dates(cells: Iterable[Cell], order: DateOrder | None, is_end: bool) -> DigitDates:
    """Judge the distinct cells of a column of dates. `order` is the option date_order."""
    digits = _digits_of(cells)
    if not digits:
        return DigitDates()
    if dates := _all_read(digits, lambda text: _month_end(text[:4], text[4:])):
        if order != "my" and _all_read(digits, lambda text: _day(text, order or "ymd", is_end)):
            caution = "is read as a year and a month. If it has a day too, write the year in four digits."
            return DigitDates(dates, caution=caution)
        return DigitDates(dates)
    may_be_serials = all(len(text) == 5 for text in digits.values())
    if dates := _all_read(digits, lambda text: _month_end(text[2:], text[:2])):
        return _months_first(dates, order, not may_be_serials or len(dates) >= _BEYOND_CHANCE)
    if may_be_serials:
        return DigitDates()
    readings = {
        fit: dates
        for fit in ("ymd", "dmy", "mdy")
        if (dates := _all_read(digits, lambda text, fit=fit: _day(text, fit, is_end)))  # type: ignore[misc]
    }
    if order in readings:
        return DigitDates(readings[order])
    if readings:
        return DigitDates(question=f"may be a date in six digits. Set date_order to {' or '.join(readings)}.")
    return DigitDates()
