"""Results to cells: plain Python values, and the number formats that they are shown in."""

import datetime
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from xlratesuite.tables.cells import Cell

NOTE = "Note: "  # starts the header cell that holds a table's warnings


class Amount(str):
    """The number format of money, which a workbook may show in thousands or millions."""


# Excel number formats. A column in basis points holds basis points and says so in its label.
TEXT = "General"
COUNT = "#,##0"
MONEY = Amount("#,##0")
NUMBER = "#,##0.00"
BASIS_POINTS = "#,##0.0"
YEARS = "0.00"
RATIO = "0.0000"
PRECISE = "0.000000"
SCIENTIFIC = "0.000E+00"
PERCENT = "0.00%"
RATE = "0.000%"
DATE = "yyyy-mm-dd"

Value = Cell | int

_SPELT_OUT = {math.inf: "infinite", -math.inf: "minus infinite"}
INFINITIES = {word: number for number, word in _SPELT_OUT.items()}


def plain(value: Any) -> Value:
    """A result as a value that a cell can hold. NaN is a blank; infinity is spelt out."""
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[D]").item()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return _SPELT_OUT.get(value)
    if value is None or isinstance(value, float | int | str | datetime.date):
        return value
    raise TypeError(f"a cell cannot hold a {type(value).__name__}")


def plain_rows(rows: Iterable[Iterable[Any]]) -> tuple[tuple[Value, ...], ...]:
    """Plain values in rows of one length."""
    cells = [tuple(v if type(v) is float and v - v == 0 else plain(v) for v in row) for row in rows]
    width = max(map(len, cells), default=0)
    return tuple(row + (None,) * (width - len(row)) for row in cells)


def money(*amounts: Any) -> str:
    """The format that shows at least four digits of the largest amount, be the unit one or a billion."""
    size = max(float(np.max(np.abs(values), initial=0.0, where=np.isfinite(values))) for values in amounts)
    decimals = min(max(0, 3 - math.floor(math.log10(size))), 6) if size else 0
    return Amount(f"{MONEY}.{'0' * decimals}" if decimals else MONEY)


def in_multiples(number_format: str, thousands: int) -> str:
    """An amount's format in thousands (1) or millions (2), marked k or m. The cell keeps every digit."""
    if not thousands or not isinstance(number_format, Amount):
        return number_format
    return f'#,##0.{"0" * thousands}{"," * thousands}" {"km"[thousands - 1]}"'


def serial(date: datetime.date) -> float:
    """Excel's number for a date."""
    return float((date - datetime.date(1899, 12, 30)).days)


def render(value: Value, number_format: str) -> str:
    """A value as Excel shows it in one of the formats above, or in another of their kind."""
    if isinstance(value, bool) or not isinstance(value, float | int):
        return "" if value is None else str(value)
    if "0" not in number_format:
        return f"{value:.10g}"
    if multiple := re.fullmatch(r'(.*0)(,+)"(.*)"', number_format):
        return render(value / 1000 ** len(multiple[2]), multiple[1]) + multiple[3]
    decimals = re.search(r"\.([0#]+)", number_format)
    kind = "%" if "%" in number_format else "E" if "E+" in number_format else "f"
    return f"{value:{',' if ',' in number_format else ''}.{len(decimals[1]) if decimals else 0}{kind}}"


def describe(value: object) -> str:
    """An option's value in words that the option reads back."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(map(describe, value))
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)
