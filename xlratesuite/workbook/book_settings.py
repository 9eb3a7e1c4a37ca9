"""The settings that belong to a workbook and to none of its studies. They change no figure."""

import re

from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice, shown
from xlratesuite.tables.cells.values import normalise

UNITS = ("units", "thousands", "millions")
EVERY_STUDY = "all"


def _names(cell: Cell) -> tuple[str, ...]:
    return tuple(normalise(name) for name in re.split(r"[,|]", shown(cell)) if name.strip())


STUDIES: Option[tuple[str, ...]] = Option(
    "studies",
    _names,
    (EVERY_STUDY,),
    "The studies of Run all and of the shell, parted by commas. The others run from their own buttons.",
)
AMOUNTS_IN = Option(
    "amounts_in", choice(*UNITS), UNITS[0], "How the result sheets show amounts. The cells keep every digit."
)
BOOK_OPTIONS = (STUDIES, AMOUNTS_IN)
