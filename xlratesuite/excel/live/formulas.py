"""A formula's values as they cross between Excel and Python."""

import datetime
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import log, servers
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.results import Value, serial

FAILURE = "#xlratesuite failure: "  # starts the text that the VBA turns into a real error
_ARRAY_CHARACTERS = 255  # longer text turns a whole returned array into #VALUE!
_ERROR_BASE = -2146828288  # COM carries Excel's error N as this integer plus N
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}


def rows_from_excel(values: Any) -> Rows:
    """Rows from a single value, a flat row or rows, with each Excel error as its text and never a number."""
    if not isinstance(values, tuple | list):
        values = [values]
    rows = values if values and isinstance(values[0], tuple | list) else [values]
    return [[_error_text(value) if type(value) is int else value for value in row] for row in rows]


def _error_text(value: int) -> int | str:
    """A cell's number is always a float; a small integer can come from a macro."""
    return _ERRORS.get(value - _ERROR_BASE, "#UNKNOWN!") if value < -(2**30) else value


def to_excel(result: Any) -> Rows:
    """A function's result as the rows that a VBA function can hand to its cells."""
    rows = result if isinstance(result, list) else [[result]]
    return [[value if type(value) is float else _cell(value) for value in row] for row in rows]


def _cell(value: Value) -> float | str | bool:
    if value is None:
        return ""  # Empty would show as 0
    if isinstance(value, str):
        return value if len(value) <= _ARRAY_CHARACTERS else f"{value[: _ARRAY_CHARACTERS - 3]}..."
    if isinstance(value, datetime.date):
        return serial(value)
    return value if isinstance(value, bool) else float(value)


def answer(name: str, places: str, values: Sequence[Any]) -> Rows:
    """The result, or one cell of FAILURE and the reason. It never raises.

    `places` has `Sheet:row:column/` for each argument that is a range, and `/` for any other. The
    workbook's folder follows.
    """
    try:
        function = functions().get(name)
        if function is None or len(values) > len(function.arguments):
            raise InputError(
                f"The add-in's {name} is newer than the xlratesuite in Python. Upgrade that, then run: "
                + launch.command("addin install")
            )
        parts = places.split("/", len(values))
        given = zip(function.arguments, parts, values, strict=False)
        cells = [_placed(argument.name, place, value) for argument, place, value in given]
        with servers.formula_guard(PureWindowsPath(*parts[len(values) :])):
            return to_excel(function(*cells))
    except Exception as error:
        return [[FAILURE + log.reason(name, error)]]


def _placed(name: str, place: str, values: Any) -> Cells:
    sheet, row, column = (place or ":1:1").split(":")
    return Cells.of(name, rows_from_excel(values), sheet, int(row) - 1, int(column) - 1)
