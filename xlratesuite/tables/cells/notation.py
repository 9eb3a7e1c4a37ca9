"""What only a whole table can tell about its text: the decimal mark, and the order of day and month."""

import re
from collections.abc import Collection
from dataclasses import replace

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.values import (
    DateOrder,
    DecimalMark,
    date_readings,
    decimal_marks,
    has_own_unit,
    parse_number,
)


def texts_with_digits(cells: Cells) -> set[str]:
    texts = {cell for row in cells.rows for cell in row if type(cell) is str}
    return {text for text in texts if "," in text or "." in text or "/" in text or text.count("-") == 2}


def decimal_mark(texts: Collection[str]) -> DecimalMark | None:
    """The mark that the table's plain cases use, if they agree."""
    seen = {marks[0] for marks in map(decimal_marks, texts) if len(marks) == 1}
    return "." if seen == {"."} else "," if seen == {","} else None


def date_order(texts: Collection[str], mark: DecimalMark | None) -> DateOrder | None:
    """From a day past the 12th. Else, those who write decimal commas or 2.1.2024 put the day first."""
    readings = {text: found.keys() - {"ymd"} for text in texts if (found := date_readings(text))}
    seen = {order for orders in readings.values() if len(orders) == 1 for order in orders}
    if seen:
        return "dmy" if seen == {"dmy"} else "mdy" if seen == {"mdy"} else None
    return "dmy" if mark == "," or (readings and all("." in text[:3] for text in readings)) else None


def _years_in_j(cells: Cells) -> dict[Cell, Cell]:
    """1J is a day in French and a year in German. Several, with 5J and with no other years, are years."""
    short = {cell for row in cells.rows[:2000] for cell in row if type(cell) is str and len(cell) < 8}
    counts = {text: match[1] for text in short if (match := re.fullmatch(r"(\d\d?) ?J", text))}
    if len(counts) < 3 or not {"5", "10"} & set(counts.values()):
        return {}
    others = any(re.fullmatch(r"\d+ ?(a|ans?|y)", text, re.IGNORECASE) for text in short)
    return {} if others else {text: f"{count}Y" for text, count in counts.items()}


def settled(cells: Cells, order: DateOrder | None = None) -> Cells:
    """The table with each doubtful number and date replaced by what its other cells show it to be."""
    texts = texts_with_digits(cells)
    mark = decimal_mark(texts)
    order = order or date_order(texts, mark)
    meanings = _years_in_j(cells)
    for text in texts:
        if order and order in (readings := date_readings(text)):
            meanings[text] = readings[order]
        elif mark and len(decimal_marks(text)) == 2 and not has_own_unit(text):
            meanings[text] = parse_number(text, mark)
    if not meanings:
        return cells
    return replace(cells, rows=tuple(tuple(meanings.get(cell, cell) for cell in row) for row in cells.rows))
