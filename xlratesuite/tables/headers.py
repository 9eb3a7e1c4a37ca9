"""What headers say, in English or French, and the labels that stand above a column."""

import re
from collections.abc import Iterable

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.parsers import shown
from xlratesuite.tables.values import PER_YEAR, is_number, normalise

TENOR_WORDS = (
    "tenors?|maturity|maturities|maturites?|term|terme|echeances?|pillars?|piliers?|duree|"
    "years?|annees?|months?|mois|days|jours|time|t"
)
DATE_WORDS = "dates?|time_period|period|periode|jour|day|time|timestamp|as_of|asof"


def says(label: Cell, words: str) -> bool:
    """Whether the label holds one of the words, which are a regular expression over normalised text."""
    return isinstance(label, str) and bool(re.search(rf"(?:^|_)(?:{words})(?:_|$)", normalise(label[:500])))


def is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell)


def labels_above(cells: Cells, row: int, column: int) -> list[str]:
    """The text above a cell, nearest first."""
    return [shown(line[column]) for line in reversed(cells.rows[:row]) if is_words(line[column])]


def titles(cells: Cells, row: int) -> list[str]:
    """The lines of text above a row that stand for the whole table, nearest first."""
    lines = ([cell for cell in line if cell is not None] for line in reversed(cells.rows[:row]))
    return [
        " ".join(map(shown, line))
        for line in lines
        if len(line) == 1 or (len(line) == 2 and any(says(cell, "units?|unites?|type") for cell in line))
    ]


def count_a_year(labels: Iterable[Cell]) -> float:
    """12 where a header says that plain numbers count months, and so on; else 1."""
    for label in labels:
        for word in normalise(shown(label)).split("_"):
            if len(word) > 2 and word in PER_YEAR:
                return PER_YEAR[word]
    return 1.0
