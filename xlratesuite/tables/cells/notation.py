"""What only a whole table can tell about its text: the decimal mark, and the order of day and month."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from xlratesuite.tables.cells import Cell, Cells, DateOrder, DecimalMark, check_size
from xlratesuite.tables.cells.columns import Grid
from xlratesuite.tables.cells.spelt import Spelt, in_doubt
from xlratesuite.tables.cells.values import date_readings, decimal_marks, parse_number

# Leading zeros, long runs of digits and 1E5 stay text, since they may be identifiers.
PLAIN_NUMBER = re.compile(r" *-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE][-+][0-2]?\d)? *", re.ASCII)


def _marked(cells: Iterable[Cell]) -> set[str]:
    texts = {cell for cell in cells if type(cell) is str}
    return {text for text in texts if "," in text or "." in text or "/" in text or text.count("-") == 2}


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of the texts that can be read in one way only, such as 3,25 or 1.250.000."""
    return {marks[0] for marks in map(decimal_marks, texts) if len(marks) == 1}


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The mark that the table's plain cases use, if they agree."""
    seen = proven_marks(texts)
    return "." if seen == {"."} else "," if seen == {","} else None


def as_opened(grid: Grid, stated: DecimalMark | None = None) -> Callable[[Cell], Cell]:
    """Plain numbers become numbers, as on opening a file in Excel. The readers take the other spellings."""
    texts = _marked(text for column in grid.columns for text in column.values)
    mark = decimal_mark(Spelt(list(texts)).shapes.values)
    if mark is None and grid.separator != ",":
        mark = stated
    # Semicolons are used so that the comma can be the decimal mark.
    commas = mark is None and grid.separator == ";"

    def value(cell: Cell) -> Cell:
        if type(cell) is not str:
            return cell
        if PLAIN_NUMBER.fullmatch(cell) and not (mark == "," and "." in cell):
            return float(cell)
        return parse_number(cell, ",") if commas and "," in cell and in_doubt(cell) else cell

    return value


def date_order(texts: Collection[str], mark: DecimalMark | None) -> DateOrder | None:
    """From a day past the 12th. Else, those who write decimal commas or 2.1.2024 put the day first."""
    readings = {text: found.keys() - {"ymd"} for text in texts if (found := date_readings(text))}
    seen = {order for orders in readings.values() if len(orders) == 1 for order in orders}
    if seen:
        return "dmy" if seen == {"dmy"} else "mdy" if seen == {"mdy"} else None
    return "dmy" if mark == "," or (readings and all("." in text[:3] for text in readings)) else None


def years_in_j(cells: Iterable[Cell]) -> dict[Cell, Cell]:
    """1J is a day in French and a year in German. Several, with 5J and with no other years, are years."""
    short = {cell for cell in cells if type(cell) is str and len(cell) < 8}
    counts = {text: match[1] for text in short if (match := re.fullmatch(r"(\d\d?) ?J", text))}
    if len(counts) < 3 or not {"5", "10"} & set(counts.values()):
        return {}
    others = any(re.fullmatch(r"\d+ ?(a|ans?|y)", text, re.IGNORECASE) for text in short)
    return {} if others else {text: f"{count}Y" for text, count in counts.items()}


def _unproven_mark(cells: Cells, separator: str | None) -> DecimalMark | None:
    """Where commas part a file, 1,400 beside 720 is 1400. With no such neighbour it may be a rate."""
    if separator != ",":
        return cells.decimal_mark
    hundreds = (type(cell) is float and 100 <= abs(cell) < 1000 for row in cells.rows for cell in row)
    return cells.decimal_mark or ("." if any(hundreds) else None)


def settled(cells: Cells, order: DateOrder | None = None) -> Cells:
    """The table in rows, each doubtful number and date replaced by what its other cells show it to be.

    The call's `date_order` beats the table's own signs. Its `decimal_mark` serves where the table shows none,
    since a call's curve and its trades seldom come from one system.
    """
    separator = cells.separator
    if isinstance(grid := cells.rows, Grid):
        check_size(cells.where(), cells.height, cells.width)
        typing = None if separator is None else as_opened(grid, cells.decimal_mark)
        cells = replace(cells, rows=grid.lines(typing))
    texts = _marked(cell for row in cells.rows for cell in row)
    mark = decimal_mark(Spelt(list(texts)).shapes.values)
    order = order or cells.date_order or date_order(texts, mark)
    meanings = years_in_j(cell for row in cells.rows[:2000] for cell in row)
    doubts = [text for text in texts if len(text) > 4 and in_doubt(text)]
    if doubts and (mark := mark or _unproven_mark(cells, separator)):
        meanings |= {text: parse_number(text, mark) for text in doubts}
    if order:
        meanings |= {text: found[order] for text in texts if order in (found := date_readings(text))}
    if not meanings:
        return cells
    return replace(cells, rows=tuple(tuple(meanings.get(cell, cell) for cell in row) for row in cells.rows))
