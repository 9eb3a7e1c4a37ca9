"""A rectangle of cells that knows where it came from, so that an error can name the cell."""

import datetime
import decimal
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar, cast

import numpy as np

from xlratesuite.errors import InputError, error_at
from xlratesuite.instruments.labels import Labels
from xlratesuite.limits import MAX_BOOK_CELLS, MAX_BOOK_ROWS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from xlratesuite.messages import Code, Message, Place
from xlratesuite.tables.cells.columns import Cell as Cell
from xlratesuite.tables.cells.columns import ColumnGrid, Line

T = TypeVar("T")

Rows = list[list[Any]]
DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd", "my"]

LARGEST = 1e50  # past this a number is taken for an overflow, which its square or product soon would be
_READY = {float, bool, datetime.date, type(None)}


def column_letters(column: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    last = chr(ord("A") + column % 26)
    return last if column < 26 else column_letters(column // 26 - 1) + last


def cell_address(row: int, column: int) -> str:
    """A1 for (0, 0)."""
    return f"{column_letters(column)}{row + 1}"


def as_cell(value: Any) -> Cell:
    """One Python value as a cell: numbers become floats, and NaN and empty text become blanks."""
    if isinstance(value, str):
        return value if value.strip() else None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if value is None or value != value:
        return None
    if isinstance(value, numbers.Real | decimal.Decimal):
        return "#NUM!" if abs(cast(float, value)) >= LARGEST else float(value)
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    return str(value)


def _as_row(values: Iterable[Any]) -> list[Cell]:
    return [
        value
        if type(value) in _READY and (type(value) is not float or -LARGEST < value < LARGEST)
        else as_cell(value)
        for value in values
    ]


@dataclass(frozen=True)
class Cells:
    """Equally long rows, with no blank rows below or blank columns to the right.

    `name` is the argument or input. `origin` is the sheet or file, and `top` and `left` place the first
    cell in it, counting from 0. With no origin, addresses count from the range's own first cell.
    `date_order` and `decimal_mark` are the call's options of those names, where it gives them.
    """

    name: str
    rows: Sequence[Line]
    origin: str = ""
    top: int = 0
    left: int = 0
    flipped: bool = False  # whether these rows are the source's columns
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None

    @classmethod
    def of(cls, name: str, values: Any, origin: str = "", top: int = 0, left: int = 0) -> "Cells":
        """From a list of rows, a flat list (one column), an array, a single value or other Cells."""
        if isinstance(values, Cells):
            return replace(values, name=name)
        if isinstance(values, np.ndarray):
            values = values.tolist()
        if not isinstance(values, list | tuple):
            values = [values]
        rows = [row if isinstance(row, list | tuple | np.ndarray) else (row,) for row in values]
        check_size(name, len(rows), max(map(len, rows), default=0))
        return cls(name, _trimmed([_as_row(row) for row in rows]), origin, top, left)

    @classmethod
    def of_columns(cls, name: str, columns: Sequence[Labels[Any]], origin: str = "") -> "Cells":
        """From columns of any Python values, each with its header first. No row is ever laid out."""
        check_size(name, max(map(len, columns), default=0), len(columns), MAX_BOOK_ROWS, MAX_BOOK_CELLS)
        return cls(
            name,
            ColumnGrid([Labels(column.codes, _as_row(column.values), merge=False) for column in columns]),
            origin,
        )

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        if isinstance(self.rows, ColumnGrid):
            return len(self.rows.columns)
        return len(self.rows[0]) if self.rows else 0

    @property
    def separator(self) -> str | None:
        """What parts the fields of a text file; None for cells that come from elsewhere."""
        return self.rows.separator if isinstance(self.rows, ColumnGrid) else None

    def loaded(self) -> "Cells":
        """These cells; or the table that they stand for, where they only name its file."""
        return self

    def columns(self) -> Sequence[Labels[Any]]:
        """The cells by column. Those of a text file are text, as written."""
        if isinstance(self.rows, ColumnGrid):
            return self.rows.columns
        return [Labels.of([row[c] for row in self.rows]) for c in range(self.width)]

    def written(self, row: int) -> Line:
        """One row. That of a text file is text, as written, so that the name 1.10 is not the number 1.1."""
        if isinstance(self.rows, ColumnGrid):
            return tuple(column[row] for column in self.rows.columns)
        return self.rows[row]

    @property
    def is_blank(self) -> bool:
        return not self.rows

    @property
    def has_body(self) -> bool:
        """Whether there is more than a header row."""
        if isinstance(self.rows, ColumnGrid):
            return bool(self.rows.filled.sum() > 1)
        filled = (row for row in self.rows if row.count(None) < len(row))
        return next(filled, None) is not None and next(filled, None) is not None

    def where(self, row: int | None = None, column: int = 0) -> Place:
        """Such as `curve, cell Curve!B7`; with no row, the argument and its sheet or file."""
        table = f"{self.name} ({self.origin})" if self.origin else self.name
        if row is None:
            return Place(table, table)
        address = self.address(row, column)
        if self.origin:
            return Place(f"{self.name}, cell {self.origin}!{address}", table, f"{self.origin}!{address}")
        top, left = self._place(row, column)
        return Place(f"{self.name}, cell {address} (row {top + 1}, column {left + 1})", table, address)

    def _place(self, row: int, column: int) -> tuple[int, int]:
        return (self.top + column, self.left + row) if self.flipped else (self.top + row, self.left + column)

    def address(self, row: int, column: int) -> str:
        return cell_address(*self._place(row, column))

    def transposed(self) -> "Cells":
        """Rows for columns; errors still name the cells where they are."""
        return replace(self, rows=tuple(zip(*self.rows, strict=True)), flipped=not self.flipped)

    def error(self, row: int, column: int, message: str, code: Code = Code.INVALID) -> InputError:
        """An error about one cell. The message gives the cause, then the mend."""
        is_single_value = self.height == self.width == 1 and not self.origin
        return error_at(self.where() if is_single_value else self.where(row, column), message, code)

    def table_error(self, message: str, code: Code = Code.INVALID) -> InputError:
        """An error about the table as a whole."""
        return error_at(self.where(), message, code)

    def part(self, rows: slice, columns: slice = slice(None)) -> "Cells":
        """A rectangle within this one, which keeps its addresses."""
        inner: Sequence[Line]
        if isinstance(self.rows, ColumnGrid):
            inner = self.rows.part(rows, columns)
        else:
            inner = _trimmed([row[columns] for row in self.rows[rows]])
        top, left = self._place(rows.start or 0, columns.start or 0)
        return replace(self, rows=inner, top=top, left=left)


def check_size(name: str, height: int, width: int, rows: int = MAX_ROWS, cells: int = MAX_CELLS) -> None:
    """Refuse a table past the limits, before it is built."""
    if height > rows or width > MAX_COLUMNS or height * width > cells:
        raise InputError(
            f"{name}: has {height:,} rows and {width:,} columns, past the limit of {rows:,} rows, "
            f"{MAX_COLUMNS:,} columns and {cells:,} cells. Select only the table, or split it."
        )


def _trimmed(rows: Sequence[Sequence[Cell]]) -> tuple[tuple[Cell, ...], ...]:
    height = width = 0
    for index, row in enumerate(rows):
        used = len(row)
        while used and row[used - 1] is None:
            used -= 1
        if used:
            height = index + 1
            width = max(width, used)
    return tuple(tuple(row[:width]) + (None,) * (width - len(row)) for row in rows[:height])


@dataclass(frozen=True)
class Read(Generic[T]):
    """What a reader made of a table, how it read it in words, and what the user should know.

    A book of trades has a `ledger`: the reconciliation of each of its extracts, which a study's results show.
    A history has the `units` of its series, and `is_undated` if its table holds no dates. A curve
    `was_picked` if its table holds several and the user named none.
    """

    value: T
    how: str
    warnings: tuple[Message, ...] = ()
    ledger: tuple[Any, ...] = ()
    units: tuple[str, ...] = ()
    is_undated: bool = False
    was_picked: bool = False
