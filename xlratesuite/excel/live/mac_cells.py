"""Reading cells on a Mac, where Excel drops an error from a range's values and later cells move left."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.excel.live import native
from xlratesuite.tables.cells import Rows, cell_address

_BLOCK_CELLS = 100_000  # an Apple event's reply has a limit, in bytes
_CURRENCY = re.compile(r"[$€£¥]|\b(?:CHF|EUR|kr|zł|Kč)\b")
_PLAIN = (str, float, int)


def read(sheet: Any, rows: range, columns: range) -> Rows:
    """The shown text tells which cells may be errors. Each of those is read alone, and the rest in blocks."""
    found: Rows = []
    step = max(1, _BLOCK_CELLS // len(columns))
    for start in range(0, len(rows), step):
        part = rows[start : start + step]
        shown = _get(sheet, "string_value", part, columns)
        row = part.start
        for doubtful, alike in itertools.groupby(shown, _doubtful_columns):
            texts = list(alike)
            found += _rows(sheet, range(row, row + len(texts)), columns, texts, doubtful)
            row += len(texts)
    return found


def _doubtful_columns(texts: Sequence[Any]) -> tuple[bool, ...]:
    """An error starts with #, in every language. So does a number that is too wide, and some text."""
    return tuple(not isinstance(text, str) or text.lstrip().startswith("#") for text in texts)


def _runs(doubtful: Sequence[bool]) -> Iterator[tuple[bool, range]]:
    start = 0
    for alone, run in itertools.groupby(doubtful):
        stop = start + len(list(run))
        yield alone, range(start, stop)
        start = stop


def _rows(sheet: Any, rows: range, columns: range, texts: Rows, doubtful: Sequence[bool]) -> Rows:
    found: Rows = [[] for _ in rows]
    for alone, run in _runs(doubtful):
        if alone:
            block = [
                [_lone(sheet, row, columns[c], shown[c]) for c in run]
                for row, shown in zip(rows, texts, strict=True)
            ]
        else:
            within = columns[run.start : run.stop]
            block = _get(sheet, "value", rows, within)
            if any(_CURRENCY.search(shown[c]) for shown in texts for c in run):
                block = _uncut(block, _get(sheet, "value2", rows, within))
        for row_found, values in zip(found, block, strict=True):
            row_found += values
    if any(_is_missing(value) for row_found in found for value in row_found):
        raise _changed(sheet, rows, columns)
    return found


def _uncut(values: Rows, exact: Rows) -> Rows:
    """`value` may cut a currency-formatted number to four places; `value2` does not, but has no dates."""
    return [
        [number if type(value) in (float, int) else value for value, number in zip(*pair, strict=True)]
        for pair in zip(values, exact, strict=True)
    ]


def _lone(sheet: Any, row: int, column: int, shown: Any) -> Any:
    ((value,),) = _get(sheet, "value", range(row, row + 1), range(column, column + 1))
    if not _is_missing(value):
        return value
    # A narrow column shows an error as ###, too.
    return shown.strip() if isinstance(shown, str) and shown.strip("# ") else "#UNKNOWN!"


def _is_missing(value: Any) -> bool:
    return not isinstance(value, _PLAIN) and bool(value == native.mac_word("missing_value"))


def _get(sheet: Any, member: str, rows: range, columns: range) -> Rows:
    """One cell comes as a scalar, and one row as a flat list. A block of any other shape has lost a cell."""
    address = f"{cell_address(rows[0], columns[0])}:{cell_address(rows[-1], columns[-1])}"
    values = getattr(sheet.range(address).api, member).get()
    if not isinstance(values, list):
        values = [values]
    if not (values and isinstance(values[0], list)):
        values = [values] if len(rows) == 1 else [[value] for value in values]
    if len(values) != len(rows) or any(len(row) != len(columns) for row in values):
        raise _changed(sheet, rows, columns)
    return values


def _changed(sheet: Any, rows: range, columns: range) -> InputError:
    return InputError(
        f"Sheet {sheet.name}: Excel left a cell out of {cell_address(rows[0], columns[0])}:"
        f"{cell_address(rows[-1], columns[-1])}. Mend any error there, and press the button again."
    )
