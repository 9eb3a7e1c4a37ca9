"""A small table (credit, netting sets, fixings) read row by row, each fault with its address.

Trades are read by column instead, with `RecordTable`, which also finds the header and the notation here.
"""

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from xlratesuite.errors import InputError, error_at
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.dates import When
from xlratesuite.messages import Code, Message, Place, fault, note
from xlratesuite.tables.cells import Cell, Cells, check_size
from xlratesuite.tables.cells.header_row import Columns, find_header, header_multiple
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import number, refusal, shown
from xlratesuite.tables.cells.table import RecordTable, too_large
from xlratesuite.tables.cells.values import (
    FIRST_SERIAL,
    has_own_unit,
    normalise,
    parse_date,
    parse_number,
    parse_tenor,
)

T = TypeVar("T")

amount = number()


def when(cell: Cell) -> When:
    """A date, or a tenor from today, which may be negative."""
    if isinstance(cell, datetime.date):
        return cell
    time = _years_or_date(cell)
    if time is None or (not isinstance(time, datetime.date) and abs(time) > MAX_YEARS):
        raise refusal(cell, "a date, written year first as in 2030-06-15, or a tenor such as 5Y or -6M")
    return time


def _years_or_date(cell: Cell) -> When | None:
    """A small number counts years, and a large one is Excel's serial number of a date."""
    count = parse_number(cell)
    if count is not None:
        return count if count < FIRST_SERIAL else parse_date(cell)
    if isinstance(cell, str):
        text = cell.strip()
        tenor = parse_tenor(text.removeprefix("-"))
        if tenor is not None:
            return -tenor if text.startswith("-") else tenor
    if normalise(shown(cell)) in ("today", "spot", "0d", "0m", "0y"):
        return 0.0
    return parse_date(cell)


@dataclass(frozen=True)
class _RowSource:
    """What all the rows of one table share."""

    cells: Cells
    labels: tuple[Cell, ...]
    places: Mapping[str, int]
    scales: Mapping[str, float]  # of the columns whose header says % or bp
    parsed: dict[tuple[str, type, Cell], Any] = field(default_factory=dict)  # the last parser, and its value


class Row:
    """One row. A getter notes a fault and goes on; `check` then raises all that were noted."""

    __slots__ = ("_faults", "_source", "index", "values")

    def __init__(self, source: _RowSource, index: int, values: tuple[Cell, ...]) -> None:
        self._source = source
        self.index = index
        self.values = values
        self._faults: list[Message] = []

    def cell(self, name: str) -> Cell:
        place = self._source.places.get(name)
        return None if place is None else self.values[place]

    def first_given(self, *names: str) -> str:
        """The first of these columns that this row fills; else the first that the table has."""
        places = self._source.places
        present = None
        for name in names:
            if name in places:
                if self.values[places[name]] is not None:
                    return name
                present = present or name
        return present or names[0]

    def where(self, name: str) -> Place:
        """This row's cell in a column; its first cell if the table has no such column."""
        return self._source.cells.where(self.index, self._source.places.get(name, 0))

    def error(self, name: str, message: str) -> InputError:
        return error_at(self.where(name), message)

    def note(self, name: str, message: str, code: Code = Code.INVALID) -> None:
        self._faults.append(fault(code, message, self.where(name)))

    def get(self, name: str, parse: Parser[T], default: T) -> T:
        place = self._source.places.get(name)
        if place is None or (cell := self.values[place]) is None:
            return default
        if parse is amount and type(cell) is float:
            return cell  # type: ignore[return-value]
        key = name, type(cell), cell
        known = self._source.parsed.get(key)
        if known is None or known[0] is not parse:
            try:
                known = self._source.parsed[key] = parse, parse(cell)
            except InputError as error:
                self.note(name, f"{name} {error}")
                return default
        return known[1]

    def need(self, name: str, parse: Parser[T], stand_in: T) -> T:
        """A value that must be there. `stand_in` lets the reading go on to the row's other faults."""
        value = self.get(name, parse, stand_in)
        if value is stand_in:
            self.require(name)
        return value

    def require(self, name: str) -> None:
        if self.cell(name) is None:
            mend = "Fill it in" if name in self._source.places else f"Add a column headed {name}"
            self.note(name, f"this row needs its {name}. {mend}.", Code.MISSING)

    def rate(self, name: str, largest: float = 0.25) -> float | None:
        """A rate or share in its header's unit, else a decimal. A bare number past `largest` is refused."""
        value = self.get(name, amount, None)
        if value is None or has_own_unit(cell := self.cell(name)):
            return value
        scale = self._source.scales.get(name)
        if abs(value * (scale or 1.0)) > (1.0 if scale else largest):
            self.note(name, too_large(name, cell))
            return 0.0
        return value * (scale or 1.0)

    def set_scale(self, name: str, scale: float) -> None:
        """Read this row's bare number in a column at this scale, whatever the header says."""
        self._source = replace(self._source, scales={**self._source.scales, name: scale})

    def header(self, name: str) -> Cell:
        """A column's header as it was written, unit included."""
        return self._source.labels[self._source.places[name]]

    def check(self) -> None:
        if self._faults:
            raise InputError(*self._faults)


def unread_multiples(rows: Sequence[Row], names: Iterable[str]) -> tuple[Message, ...]:
    """A warning for each of these columns whose header says thousands or millions, which is not applied."""
    firsts = ((name, next((row for row in rows if row.cell(name)), None)) for name in names)
    return tuple(
        note(
            Code.DOUBTFUL,
            f"'{row.header(name)}' is not scaled. Give it in the unit of the notionals.",
            row.where(name),
        )
        for name, row in firsts
        if row and header_multiple(row.header(name)) > 1
    )


def header_faults(table: RecordTable, columns: Columns, required: Iterable[str]) -> InputError:
    """Two columns for one name, and required ones that are missing. It holds no problem if there is none."""
    cells = table.cells
    header = table.header
    errors = [
        cells.error(header.row, c, f"is a second column for {name}. Keep one.") for name, c in header.rivals
    ]
    if missing := [name for name in required if name not in table]:
        mend = f"Include the header row; the columns are: {', '.join(columns)}."
        errors.append(cells.table_error(f"has no column headed {', '.join(missing)}. {mend}", Code.MISSING))
    return InputError(*(problem for error in errors for problem in error.problems))


def read_rows(
    cells: Cells, columns: Columns, required: Iterable[str], amounts: Collection[str] = ()
) -> tuple[list[Row], tuple[Message, ...]]:
    """The rows under the header, less blank ones; and a warning for each column or row that is not read.

    `amounts` names the columns of money: see `RecordTable`. Names, such as `id`, stay as they were written.
    """
    if cells.is_blank:
        raise cells.table_error(f"is empty. Give a table headed {', '.join(required)}.")
    check_size(cells.where(), cells.height, cells.width)
    header = find_header(cells, columns)
    table = RecordTable(cells, header, amounts)
    faults = header_faults(table, columns, required)
    if faults.problems:
        raise faults
    table.leave_out_margins(name for name in ("tenor", "date") if name in table)
    table.read_digit_dates("date")
    lines = _settled_lines(table)
    if table.faults.problems:
        raise table.faults
    scales = {name: scale for name, scale in table.scales.items() if scale}
    source = _RowSource(cells, header.labels, header.places, scales)
    rows = [Row(source, index, line) for index, line in zip(table.rows.tolist(), lines, strict=True)]
    return rows, (*_unread_columns(table), *table.warnings)


def _settled_lines(table: RecordTable) -> list[tuple[Cell, ...]]:
    """Each row's cells, with their doubts resolved. Faults and warnings are noted on the table."""
    columns = list(table.written)
    for name, place in table.header.places.items():
        columns[place] = table.settled(name)
        if table.scales[name] == 0.01:
            bare = columns[place].converted(
                lambda cell: 0.0 if has_own_unit(cell) else parse_number(cell) or 0.0
            )
            table.doubt_percents(name, bare.array(float))
    return list(zip(*(column.array().tolist() for column in columns), strict=True))


def _unread_columns(table: RecordTable) -> list[Message]:
    return [
        note(
            Code.NOT_READ,
            f"the column '{shown(table.header.labels[place])}' is not one that is read.",
            table.cells.where(table.header.row, place),
        )
        for place in table.unread
    ]
