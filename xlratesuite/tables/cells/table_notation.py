"""The decimal mark and the date order of a table of records, from the options or from its own cells."""

import functools
import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from xlratesuite.tables.cells import Cell, Cells, DateOrder, DecimalMark
from xlratesuite.tables.cells.notation import PLAIN_NUMBER, date_order, proven_marks, years_in_j
from xlratesuite.tables.cells.spelt import Spelt, in_doubt
from xlratesuite.tables.cells.values import date_readings, parse_date, parse_number

_DATE_SHAPE = re.compile(r"\W*\d\d?([-/.])\d\d?\1\d\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SET = "Set decimal_mark to comma or point."


def _marks(columns: Iterable[Spelt]) -> set[str]:
    return proven_marks(shape for column in columns for shape in column.shapes.values)


def _dates(columns: Iterable[Spelt]) -> list[str]:
    picks = (itertools.compress(one.cells, one.shapes.where(_DATE_SHAPE.match)) for one in columns)
    return [text for text in map(str, itertools.chain(*picks)) if date_readings(text)]


@dataclass(frozen=True, eq=False)
class Notation:
    """The columns that are read speak first, then the `others`. Names have no say: 1.1 may be an id."""

    cells: Cells
    columns: Mapping[str, Spelt]
    others: Sequence[Spelt]
    amounts: Collection[str]

    @functools.cached_property
    def _proven(self) -> set[str]:
        return _marks(self.columns.values()) or _marks(self.others)

    @property
    def _shown(self) -> DecimalMark | None:
        return "." if self._proven == {"."} else "," if self._proven == {","} else None

    @property
    def mark(self) -> DecimalMark | None:
        """For numbers that are not amounts. Semicolons are used so that the comma can be the decimal mark."""
        if self.cells.separator == ",":
            return self._shown
        return self._shown or self.cells.decimal_mark or ("," if self.cells.separator == ";" else None)

    @functools.cached_property
    def _amounts(self) -> tuple[DecimalMark | None, str, str]:
        """The mark of amounts such as 1.250; what to ask if there is none; what to warn of if it is weak."""
        stated, separator = self.cells.decimal_mark, self.cells.separator
        if stated:
            against = self._shown not in (None, stated)
            return stated, "", "as decimal_mark says, though other cells show the other mark." * against
        if self._proven:
            both = f"and the table has both decimal points and decimal commas. {_SET}"
            return self._shown, "" if self._shown else both, ""
        if separator == ",":
            return ".", "", ""
        columns = [column for name, column in self.columns.items() if name in self.amounts]
        shapes = {shape.strip() for column in columns for shape in column.shapes.values}
        doubts = list(filter(in_doubt, shapes))
        if any("." in shape for shape in doubts):
            return None, f"whose point may be a decimal mark or part the thousands. {_SET}", ""
        if separator == ";":
            return (
                ",",
                "",
                "since semicolons part the file. If its comma parts thousands, set decimal_mark=point.",
            )
        # 1,400 would not keep its zeros as decimals beside a 720 that has none.
        numbers = (parse_number(cell) for column in columns for cell in column.cells)
        if all(",000" in shape for shape in doubts) or (
            any(re.search(r",\d\d0", shape) for shape in doubts)
            and any(value and 100 <= abs(value) < 1000 and value.is_integer() for value in numbers)
        ):
            return ".", "", ""
        return None, f"whose comma may be a decimal mark or part the thousands. {_SET}", ""

    @property
    def amount_mark(self) -> DecimalMark | None:
        return self._amounts[0]

    @property
    def question(self) -> str:
        return self._amounts[1]

    @property
    def caution(self) -> str:
        return self._amounts[2]

    @functools.cached_property
    def order(self) -> DateOrder | None:
        if self.cells.date_order:
            return self.cells.date_order
        own = _dates(self.columns.values())
        if not any(len(date_readings(text).keys() - {"ymd"}) == 1 for text in own):
            own += _dates(self.others)
        return date_order(own, self.cells.decimal_mark or self._shown)

    @functools.cached_property
    def _years(self) -> dict[Cell, Cell]:
        return years_in_j(cell for column in self.columns.values() for cell in column.cells[:2000])

    def settle(self, cell: Cell, amount: bool) -> Cell:
        """A cell with its doubt resolved, where the table can. Text that is a plain number is that number."""
        if type(cell) is not str:
            return cell
        if _ISO_DATE.fullmatch(cell):
            return parse_date(cell) or cell
        if in_doubt(cell):
            if amount:
                return parse_number(cell, self.amount_mark or ".")  # with no mark, the row has its fault
            if self.mark and (self._shown or self.mark in cell):
                return parse_number(cell, self.mark)
        if PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        if (readings := date_readings(cell)) and self.order in readings:
            return readings[str(self.order)]
        return self._years.get(cell, cell) if cell.endswith("J") else cell

    @staticmethod
    def breaks_order(cell: Cell) -> bool:
        """Whether a settled cell is a date in another order than the table's."""
        return isinstance(cell, str) and bool(date_readings(cell))
