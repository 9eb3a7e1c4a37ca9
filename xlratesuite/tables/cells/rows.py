"""The rows of a table of contracts, read cell by cell so that every fault is reported with its address."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from xlratesuite.errors import InputError, Problems
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.dates import When
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Parser
from xlratesuite.tables.cells.parsers import number, refusal, shown
from xlratesuite.tables.cells.row_units import bare_days, percent_doubts
from xlratesuite.tables.cells.values import (
    FIRST_SERIAL,
    has_own_unit,
    normalise,
    parse_date,
    parse_number,
    parse_tenor,
)

T = TypeVar("T")

# Each column's name, and the other headers that it goes by.
Columns = Mapping[str, tuple[str, ...]]

amount = number()
_UNIT = re.compile(r"[(\[].*?[)\]]|%|[ _](?:bps?|pct|percent)$", re.IGNORECASE)
_TIME_UNIT = re.compile(r"[(\[]\s*(?:in |en )?(?:(months?|mois)|(weeks?|semaines?))\s*[)\]]", re.IGNORECASE)
_MULTIPLE = re.compile(r"[(\[].*?(?:\b(?:k|m[nm]?|bn|[km]eur|[km]usd)\b|000|thousand|[mb]illi).*?[)\]]", re.I)


def when(cell: Cell) -> When:
    """A date, or a tenor from today, which may be negative."""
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
    header: int
    places: Mapping[str, int]
    scales: Mapping[str, float]  # of the columns whose header says % or bp
    parsed: dict[tuple[str, type, Cell], Any] = field(default_factory=dict)  # the last parser, and its value


class Row:
    """One row. A getter notes a fault and goes on; `check` then raises all that were noted."""

    __slots__ = ("_faults", "_layout", "_used", "index", "values")

    def __init__(self, layout: _Layout, index: int) -> None:
        self._layout, self.index, self.values = layout, index, layout.cells.rows[index]
        self._faults: list[str] = []
        self._used: set[str] = set()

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

    def borrow(self, name: str, other: str) -> None:
        """If this row fills the column `other`, read `name` from there. It may not fill both."""
        if self.cell(other) is None:
            return
        if self.cell(name) is not None:
            self.note(other, f"this row has both {name} and {other}. Clear one of them.")
        self._used.add(other)
        places, scales = self._layout.places, self._layout.scales
        scales = {key: scale for key, scale in scales.items() if key != name}
        if other in scales:
            scales[name] = scales[other]
        self._layout = replace(self._layout, places={**places, name: places[other]}, scales=scales)

    def error(self, name: str, message: str) -> InputError:
        """About this row's cell in a column; about its first cell if the table has no such column."""
        return self._layout.cells.error(self.index, self._layout.places.get(name, 0), message)

    def note(self, name: str, message: str) -> None:
        self._faults += self.error(name, message).problems

    def get(self, name: str, parse: Parser[T], default: T) -> T:
        place = self._layout.places.get(name)
        if place is None or (cell := self.values[place]) is None:
            return default
        self._used.add(name)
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
            self.note(name, f"this row needs its {name}. {mend}.")

    def rate(self, name: str, largest: float = 0.25) -> float | None:
        """A rate or share in its header's unit, else a decimal. A bare number past `largest` is refused."""
        value = self.get(name, amount, None)
        if value is None or has_own_unit(cell := self.cell(name)):
            return value
        scale = self._layout.scales.get(name)
        if abs(value * (scale or 1.0)) > (1.0 if scale else largest):
            self.note(
                name,
                f"{name} holds {shown(cell)}, which is too large. Write 3% or 0.03, or put the unit, (%) "
                "or (bp), in the header.",
            )
            return 0.0
        return value * (scale or 1.0)

    def refuse_unused(self, names: Iterable[str], kind: str) -> None:
        """Note each of these columns that holds a value which the row's type has made no use of."""
        for name in filter(self._layout.places.__contains__, names):
            idle = (None,) if name in ("cap", "floor") else (None, 0.0)  # a strike of zero is a strike
            if name not in self._used and self.cell(name) not in idle:
                self.note(name, f"{name} does not apply to the type {kind}. Clear it, or change the type.")

    def header(self, name: str) -> Cell:
        """A column's header as it was written, unit included."""
        return self._layout.cells.rows[self._layout.header][self._layout.places[name]]

    def check(self) -> None:
        if self._faults:
            raise InputError(*self._faults)


def _is_footnote(row: tuple[Cell, ...]) -> bool:
    """A sentence that stands alone on its row."""
    texts = [cell for cell in row if cell is not None]
    return (
        len(texts) == 1
        and isinstance(texts[0], str)
        and (len(texts[0].split()) > 3 or texts[0][0] in "*(" or ":" in texts[0])
    )


def unread_multiples(rows: Sequence[Row], names: Iterable[str]) -> tuple[str, ...]:
    """A warning for each of these columns whose header says thousands or millions, which is not applied."""
    firsts = ((name, next((row for row in rows if row.cell(name)), None)) for name in names)
    return tuple(
        str(row.error(name, f"'{row.header(name)}' is not scaled. Give it in the unit of the notionals."))
        for name, row in firsts
        if row and _MULTIPLE.search(shown(row.header(name)))
    )


def read_rows(cells: Cells, columns: Columns, required: Iterable[str]) -> tuple[list[Row], tuple[str, ...]]:
    """The rows under the header, less blank ones; and a warning for each column that is not read."""
    cells = settled(cells)
    known = {alias: name for name, aliases in columns.items() for alias in (name, *aliases)}

    def names(row: int) -> list[str | None]:
        return [known.get(normalise(_UNIT.sub("", shown(cell)).strip())) for cell in cells.rows[row]]

    if cells.is_blank:
        raise cells.table_error(f"is empty. Give a table headed {', '.join(required)}.")
    top = max(range(min(cells.height, 20)), key=lambda row: len(set(names(row)) - {None}))
    places, scales, warnings, problems = dict[str, int](), {}, [], Problems()
    for place, (name, header) in enumerate(zip(names(top), map(shown, cells.rows[top]), strict=True)):
        if name is None:
            if any(row[place] is not None for row in cells.rows[top + 1 :]):
                warnings.append(f"{cells.where(top, place)}: the column '{header}' is not one that is read.")
        elif places.setdefault(name, place) != place:
            problems.add(cells.error(top, place, f"is a second column for {name}. Keep one."))
        elif (span := _TIME_UNIT.search(header)) and any(
            parse_number(row[place]) for row in cells.rows[top + 1 :] if isinstance(row[place], float | str)
        ):
            mend = f"Write the unit in each cell, as in 6{'M' if span[1] else 'W'}."
            problems.add(
                cells.error(top, place, f"a bare number is not read in {span[1] or span[2]}. {mend}")
            )
        elif unit := re.search(r"%|percent|pct|bps?\b", header, re.IGNORECASE):
            scales[name] = 1e-4 if unit[0].lower().startswith("bp") else 0.01
    for fault in bare_days(cells, top, places):
        problems.add(fault)
    if missing := [name for name in required if name not in places]:
        problems.add(
            cells.table_error(
                f"has no column headed {', '.join(missing)}. Include the header row; the columns are: "
                f"{', '.join(columns)}."
            )
        )
    problems.raise_any()
    warnings += percent_doubts(cells, top, {name: places[name] for name in scales if scales[name] == 0.01})
    layout = _Layout(cells, top, places, scales)
    filled = [index for index in range(top + 1, cells.height) if cells.rows[index].count(None) < cells.width]
    while len(filled) > 1 and len(places) > 1 and _is_footnote(cells.rows[filled[-1]]):
        warnings.append(f"{cells.where(filled.pop(), 0)}: this row was taken for a footnote, and not read.")
    return [Row(layout, index) for index in filled], tuple(warnings)
