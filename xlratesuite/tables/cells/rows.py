"""A small table (credit, netting sets, fixings) read row by row, each fault with its address.

Trades are read by column instead, with `Table`, which also finds the header and the notation here.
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
from xlratesuite.tables.cells.table import Table, too_large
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
    value = parse_number(cell) if isinstance(cell, float | str) else None
    found: When | None
    if value is not None and value < FIRST_SERIAL:
        found = value
    elif (
        isinstance(cell, str)
        and (tenor := parse_tenor(cell.strip().removeprefix("-"))) is not None
        and value is None
    ):
        found = -tenor if cell.strip().startswith("-") else tenor
    else:
        found = 0.0 if normalise(shown(cell)) in ("today", "spot", "0d", "0m", "0y") else parse_date(cell)
    if found is None or (not isinstance(found, datetime.date) and abs(found) > MAX_YEARS):
        raise refusal(cell, "a date, written year first as in 2030-06-15, or a tenor such as 5Y or -6M")
    return found


@dataclass(frozen=True)
class _Layout:
    cells: Cells
    labels: tuple[Cell, ...]
    places: Mapping[str, int]
    scales: Mapping[str, float]  # of the columns whose header says % or bp
    parsed: dict[tuple[str, type, Cell], Any] = field(default_factory=dict)  # the last parser, and its value


class Row:
    """One row. A getter notes a fault and goes on; `check` then raises all that were noted."""

    __slots__ = ("_faults", "_layout", "index", "values")

    def __init__(self, layout: _Layout, index: int, values: tuple[Cell, ...]) -> None:
        self._layout, self.index, self.values = layout, index, values
        self._faults: list[Message] = []

    def cell(self, name: str) -> Cell:
        place = self._layout.places.get(name)
        return None if place is None else self.values[place]

    def first_given(self, *names: str) -> str:
        """The first of these columns that this row fills; else the first that the table has."""
        places, present = self._layout.places, None
        for name in names:
            if name in places:
                if self.values[places[name]] is not None:
                    return name
                present = present or name
        return present or names[0]

    def where(self, name: str) -> Place:
        """This row's cell in a column; its first cell if the table has no such column."""
        return self._layout.cells.where(self.index, self._layout.places.get(name, 0))

    def error(self, name: str, message: str) -> InputError:
        return error_at(self.where(name), message)

    def note(self, name: str, message: str, code: Code = Code.INVALID) -> None:
        self._faults.append(fault(code, message, self.where(name)))

    def get(self, name: str, parse: Parser[T], default: T) -> T:
        place = self._layout.places.get(name)
        if place is None or (cell := self.values[place]) is None:
            return default
        if parse is amount and type(cell) is float:
            return cell  # type: ignore[return-value]
        key = name, type(cell), cell
        known = self._layout.parsed.get(key)
        if known is None or known[0] is not parse:
            try:
                known = self._layout.parsed[key] = parse, parse(cell)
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
            mend = "Fill it in" if name in self._layout.places else f"Add a column headed {name}"
            self.note(name, f"this row needs its {name}. {mend}.", Code.MISSING)

    def rate(self, name: str, largest: float = 0.25) -> float | None:
        """A rate or share in its header's unit, else a decimal. A bare number past `largest` is refused."""
        value = self.get(name, amount, None)
        if value is None or has_own_unit(cell := self.cell(name)):
            return value
        scale = self._layout.scales.get(name)
        if abs(value * (scale or 1.0)) > (1.0 if scale else largest):
            self.note(name, too_large(name, cell))
            return 0.0
        return value * (scale or 1.0)

    def set_scale(self, name: str, scale: float) -> None:
        """Read this row's bare number in a column at this scale, whatever the header says."""
        self._layout = replace(self._layout, scales={**self._layout.scales, name: scale})

    def header(self, name: str) -> Cell:
        """A column's header as it was written, unit included."""
        return self._layout.labels[self._layout.places[name]]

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


def header_faults(table: Table, columns: Columns, required: Iterable[str]) -> InputError:
    """Two columns for one name, and required ones that are missing. It holds no problem if there is none."""
    cells, header = table.cells, table.header
    found = [
        cells.error(header.row, c, f"is a second column for {name}. Keep one.") for name, c in header.rivals
    ]
    if missing := [name for name in required if name not in table]:
        mend = f"Include the header row; the columns are: {', '.join(columns)}."
        found.append(cells.table_error(f"has no column headed {', '.join(missing)}. {mend}", Code.MISSING))
    return InputError(*(problem for error in found for problem in error.problems))


def read_rows(
    cells: Cells, columns: Columns, required: Iterable[str], amounts: Collection[str] = ()
) -> tuple[list[Row], tuple[Message, ...]]:
    """The rows under the header, less blank ones; and a warning for each column or row that is not read.

    `amounts` names the columns of money: see `Table`. Names, such as `id`, stay as they were written.
    """
    if cells.is_blank:
        raise cells.table_error(f"is empty. Give a table headed {', '.join(required)}.")
    check_size(cells.where(), cells.height, cells.width)
    table = Table(cells, header := find_header(cells, columns), amounts)
    if (faults := header_faults(table, columns, required)).problems:
        raise faults
    table.leave_out_margins(name for name in ("tenor", "date") if name in table)
    settled = list(table.written)
    for name, place in header.places.items():
        settled[place] = table.settled(name)
        if table.scales[name] == 0.01:
            bare = settled[place].map(lambda cell: 0.0 if has_own_unit(cell) else parse_number(cell) or 0.0)
            table.doubt_percents(name, bare.array(float))
    if table.faults.problems:
        raise table.faults
    unread = [
        note(
            Code.NOT_READ,
            f"the column '{shown(header.labels[c])}' is not one that is read.",
            cells.where(header.row, c),
        )
        for c in table.unread
    ]
    layout = _Layout(cells, header.labels, header.places, {k: v for k, v in table.scales.items() if v})
    lines = zip(*(column.array().tolist() for column in settled), strict=True)
    rows = [Row(layout, index, line) for index, line in zip(table.rows.tolist(), lines, strict=True)]
    return rows, (*unread, *table.warnings)
