"""What only a whole table can tell about its text: the decimal mark, and the order of day and month.

Alone, 1.250 may be 1.25 or 1250, and 01/02/2024 may be in January or in February. A 3,25 or a 13/02/2024
elsewhere in the table settles it. `Notation` gathers such signs, and gives each doubtful text its meaning.
A table of market data and a table of records differ in which cells count, and in what to do with no sign.
"""

import functools
import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from xlratesuite.tables.cells import Cell, Cells, DateOrder, DecimalMark, check_size
from xlratesuite.tables.cells.columns import ColumnGrid
from xlratesuite.tables.cells.spelt import Spelt, in_doubt
from xlratesuite.tables.cells.values import (
    date_readings,
    decimal_marks,
    order_of_days,
    parse_date,
    parse_number,
)

# Leading zeros, long runs of digits and 1E5 stay text, since they may be identifiers.
_PLAIN_NUMBER = re.compile(r" *-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE][-+][0-2]?\d)? *", re.ASCII)
_DATE_SHAPE = re.compile(r"\W*\d\d?([-/.])\d\d?\1\d\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TENORS_SEARCHED = 2000  # rows of a table, or distinct cells of a column
_SET_THE_MARK = "Set decimal_mark to comma or point."


def _punctuated(cells: Iterable[Cell]) -> list[str]:
    """The distinct texts that may hold a decimal mark or a date."""
    texts = {cell for cell in cells if type(cell) is str}
    return [text for text in texts if "," in text or "." in text or "/" in text or text.count("-") == 2]


def _proven_marks(columns: Iterable[Spelt]) -> set[str]:
    """The decimal marks of the numbers that can be read in one way only, such as 3,25 or 1.250.000."""
    shapes = (shape for column in columns for shape in column.shapes.values)
    return {marks[0] for marks in map(decimal_marks, shapes) if len(marks) == 1}


def _agreed_mark(marks: set[str]) -> DecimalMark | None:
    if marks == {"."}:
        return "."
    if marks == {","}:
        return ","
    return None


def _proven_orders(dates: Iterable[str]) -> set[str]:
    """The orders of the dates that have a day past the 12th, and so can be read in one way only."""
    possible = (date_readings(date).keys() - {"ymd"} for date in dates)
    return {orders.pop() for orders in possible if len(orders) == 1}


def _years_in_j(cells: Iterable[Cell]) -> dict[str, str]:
    """1J is a day in French and a year in German. Three or more, with 5J or 10J among them, are years.

    They are days if the table writes years in another way, as in 2A or 2Y.
    """
    short_texts = {cell for cell in cells if type(cell) is str and len(cell) < 8}
    counts = {text: match[1] for text in short_texts if (match := re.fullmatch(r"(\d\d?) ?J", text))}
    if len(counts) < 3 or {"5", "10"}.isdisjoint(counts.values()):
        return {}
    if any(re.fullmatch(r"\d+ ?(a|ans?|y)", text, re.IGNORECASE) for text in short_texts):
        return {}
    return {text: f"{count}Y" for text, count in counts.items()}


class Notation(ABC):
    """How one table writes its numbers, dates and tenors. Each sign is looked for when first needed."""

    cells: Cells

    @property
    @abstractmethod
    def _marks(self) -> set[str]:
        """The decimal marks that the table's numbers prove."""

    @abstractmethod
    def _dates(self) -> list[str]:
        """The texts that are dates in figures, with no four-digit year in front."""

    @abstractmethod
    def _tenors(self) -> Iterable[Cell]:
        """The cells among which to look for tenors."""

    @abstractmethod
    def _mark_of(self, text: str) -> DecimalMark | None:
        """The decimal mark under which to read a doubtful number; None leaves it as text."""

    @property
    def shown_mark(self) -> DecimalMark | None:
        """The decimal mark that the table's own numbers show, if they agree."""
        return _agreed_mark(self._marks)

    def _writes_commas(self) -> bool:
        return self.shown_mark == ","

    @functools.cached_property
    def order(self) -> DateOrder | None:
        """The call's `date_order`; else the one that a day past the 12th proves.

        With no such day, we follow custom: those who write decimal commas, or 2.1.2024, put the day first.
        """
        if order_of_days(self.cells.date_order):
            return self.cells.date_order
        dates = self._dates()
        proven = _proven_orders(dates)
        if len(proven) > 1:
            return None
        if proven:
            return "dmy" if "dmy" in proven else "mdy"
        dotted = bool(dates) and all("." in date[:3] for date in dates)
        return "dmy" if dotted or self._writes_commas() else None

    @functools.cached_property
    def years(self) -> dict[str, str]:
        """The tenors in J that count years, each with its usual spelling."""
        return _years_in_j(self._tenors())

    def meaning(self, text: str) -> Cell:
        """The number, date or tenor that a doubtful text is in this table. Any other text stays as it is."""
        if in_doubt(text):
            mark = self._mark_of(text)
            return parse_number(text, mark) if mark else text
        readings = date_readings(text)
        if readings and self.order:
            return readings.get(self.order, text)
        if text.endswith("J"):
            return self.years.get(text, text)
        return text


@dataclass(frozen=True, eq=False)
class _MarketNotation(Notation):
    """A table of no fixed layout, such as a curve or a history. Every cell counts.

    The call's `decimal_mark` serves only where the table shows none, since a call's curve and its trades
    seldom come from one system. `separator` is that of the text file that the cells come from.
    """

    cells: Cells
    separator: str | None

    @functools.cached_property
    def texts(self) -> list[str]:
        return _punctuated(cell for row in self.cells.rows for cell in row)

    @functools.cached_property
    def _marks(self) -> set[str]:
        return _proven_marks([Spelt(self.texts)])

    def _dates(self) -> list[str]:
        return list(filter(date_readings, self.texts))

    def _tenors(self) -> Iterable[Cell]:
        return (cell for row in self.cells.rows[:_TENORS_SEARCHED] for cell in row)

    def _mark_of(self, text: str) -> DecimalMark | None:
        return self.shown_mark or self.cells.decimal_mark or self._mark_of_hundreds

    @functools.cached_property
    def _mark_of_hundreds(self) -> DecimalMark | None:
        """Where commas part a file, 1,400 beside 720 is 1400. With no such neighbour it may be a rate."""
        if self.separator != ",":
            return None
        numbers = (cell for row in self.cells.rows for cell in row if type(cell) is float)
        return "." if any(100 <= abs(number) < 1000 for number in numbers) else None


@dataclass(frozen=True)
class AmountReading:
    """How amounts such as 1.250 are read.

    With no `mark`, `question` is what to ask the user. `caution` is what to warn of if the mark is weak.
    """

    mark: DecimalMark | None
    question: str = ""
    caution: str = ""


@dataclass(frozen=True, eq=False)
class RecordNotation(Notation):
    """A table of records under a header. The `columns` that are read count first, then the `others`.

    Names do not count, since 1.1 may be an id. `amounts` names the columns of money.
    """

    cells: Cells
    columns: Mapping[str, Spelt]
    others: Sequence[Spelt]
    amounts: Collection[str]

    @functools.cached_property
    def _marks(self) -> set[str]:
        return _proven_marks(self.columns.values()) or _proven_marks(self.others)

    def _dates(self) -> list[str]:
        dates = _dates_in(self.columns.values())
        if not any(_proven_orders([date]) for date in dates):
            dates += _dates_in(self.others)
        return dates

    def _tenors(self) -> Iterable[Cell]:
        return (cell for column in self.columns.values() for cell in column.cells[:_TENORS_SEARCHED])

    def _writes_commas(self) -> bool:
        return (self.cells.decimal_mark or self.shown_mark) == ","

    def _mark_of(self, text: str) -> DecimalMark | None:
        """A mark that no cell proves may read a number's decimals, but never its thousands."""
        if self.mark and (self.shown_mark or self.mark in text):
            return self.mark
        return None

    @property
    def mark(self) -> DecimalMark | None:
        """For numbers that are not amounts. Semicolons are used so that the comma can be the decimal mark."""
        if self.shown_mark or self.cells.separator == ",":
            return self.shown_mark
        if self.cells.decimal_mark:
            return self.cells.decimal_mark
        return "," if self.cells.separator == ";" else None

    @property
    def amount_mark(self) -> DecimalMark | None:
        return self.amount_reading.mark

    @functools.cached_property
    def amount_reading(self) -> AmountReading:
        """A wrong mark makes an amount a thousand times too large or too small, so doubt means a question."""
        stated = self.cells.decimal_mark
        if stated and self.shown_mark not in (None, stated):
            caution = "as decimal_mark says, though other cells show the other mark."
            return AmountReading(stated, caution=caution)
        if not stated and self.cells.separator == ";" and self._only_others_show_a_point():
            caution = (
                "since other columns have decimal points. If it parts thousands, set decimal_mark=comma."
            )
            return AmountReading(".", caution=caution)
        if stated or self.shown_mark:
            return AmountReading(stated or self.shown_mark)
        if self._marks:
            question = f"and the table has both decimal points and decimal commas. {_SET_THE_MARK}"
            return AmountReading(None, question)
        return self._unproven_amount_reading()

    def _only_others_show_a_point(self) -> bool:
        """A rate of 4.10% beside an amount of 200.000 may come from another system than the amount does."""
        amounts = [column for name, column in self.columns.items() if name in self.amounts]
        has_point = any("." in shape for column in amounts for shape in column.shapes.values)
        return self.shown_mark == "." and has_point and not _proven_marks(amounts)

    def _unproven_amount_reading(self) -> AmountReading:
        if self.cells.separator == ",":
            return AmountReading(".")
        columns = [column for name, column in self.columns.items() if name in self.amounts]
        shapes = {shape.strip() for column in columns for shape in column.shapes.values}
        doubts = list(filter(in_doubt, shapes))
        either = f"may be a decimal mark or part the thousands. {_SET_THE_MARK}"
        if any("." in shape for shape in doubts):
            return AmountReading(None, f"whose point {either}")
        if self.cells.separator == ";":
            caution = "since semicolons part the file. If its comma parts thousands, set decimal_mark=point."
            return AmountReading(",", caution=caution)
        if _commas_part_thousands(doubts, columns):
            return AmountReading(".")
        return AmountReading(None, f"whose comma {either}")

    def settle(self, cell: Cell, amount: bool) -> Cell:
        """A cell with its doubt resolved, where the table can. Text that is a plain number is that number."""
        if type(cell) is not str:
            return cell
        if _ISO_DATE.fullmatch(cell):
            return parse_date(cell) or cell
        if amount and in_doubt(cell):
            return parse_number(cell, self.amount_mark or ".")  # with no mark, the row has its fault
        meaning = self.meaning(cell)
        if meaning == cell and _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        return meaning


def _dates_in(columns: Iterable[Spelt]) -> list[str]:
    dates: list[str] = []
    for column in columns:
        candidates = itertools.compress(column.cells, column.shapes.matches(_DATE_SHAPE.match))
        dates += filter(date_readings, map(str, candidates))
    return dates


def _commas_part_thousands(doubts: Collection[str], columns: Iterable[Spelt]) -> bool:
    """Nobody writes 5,000 for 5. Nor would 1,400 keep its zeros as decimals beside a 720 that has none."""
    if all(",000" in shape for shape in doubts):
        return True
    if not any(re.search(r",\d\d0", shape) for shape in doubts):
        return False
    numbers = (parse_number(cell) for column in columns for cell in column.cells)
    return any(number and 100 <= abs(number) < 1000 and number.is_integer() for number in numbers)


def breaks_order(cell: Cell) -> bool:
    """Whether a settled cell is a date in another order than the table's."""
    return isinstance(cell, str) and bool(date_readings(cell))


def as_opened(grid: ColumnGrid, stated: DecimalMark | None = None) -> Callable[[Cell], Cell]:
    """Plain numbers become numbers, as on opening a file in Excel. The readers take the other spellings."""
    texts = _punctuated(text for column in grid.columns for text in column.values)
    mark = _agreed_mark(_proven_marks([Spelt(texts)]))
    if mark is None and grid.separator != ",":
        mark = stated
    # Semicolons are used so that the comma can be the decimal mark.
    assumes_commas = mark is None and grid.separator == ";"

    def opened(cell: Cell) -> Cell:
        if type(cell) is not str:
            return cell
        if _PLAIN_NUMBER.fullmatch(cell) and not (mark == "," and "." in cell):
            return float(cell)
        if assumes_commas and "," in cell and in_doubt(cell):
            return parse_number(cell, ",")
        return cell

    return opened


def settled(cells: Cells, order: DateOrder | None = None) -> Cells:
    """The table in rows, each doubtful number and date replaced by what its other cells show it to be.

    `order` beats the call's `date_order`, which beats the table's own signs.
    """
    separator = cells.separator
    if isinstance(cells.rows, ColumnGrid):
        check_size(cells.where(), cells.height, cells.width)
        typing = None if separator is None else as_opened(cells.rows, cells.decimal_mark)
        cells = replace(cells, rows=cells.rows.lines(typing))
    notation = _MarketNotation(replace(cells, date_order=order or cells.date_order), separator)
    meanings: dict[Cell, Cell] = {}
    for text in (*notation.texts, *notation.years):
        meaning = notation.meaning(text)
        if meaning != text:
            meanings[text] = meaning
    if not meanings:
        return cells
    return replace(cells, rows=tuple(tuple(meanings.get(cell, cell) for cell in row) for row in cells.rows))
