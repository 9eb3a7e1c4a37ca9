"""The settings of the pack and of the close."""

import datetime

from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, LIVRET_OPTIONS
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import LEVEL, day, refusal, shown
from xlratesuite.tables.cells.values import parse_date

TEMPLATE = "alm_committee"
LATEST = "latest"
NONE = "none"


def _last_month(cell: Cell) -> datetime.date | str:
    word = shown(cell)
    if word.casefold() in (LATEST, NONE, "no"):
        return LATEST if word.casefold() == LATEST else NONE
    close = word if word.lower().endswith(".npz") else parse_date(cell)
    if close is None:
        raise refusal(cell, "latest, none, the date of a close such as 2025-11-30, or its .npz file")
    return close


def _stem(cell: Cell) -> str:
    name = shown(cell)
    if name.lower().endswith(".npz") or name.endswith(("/", "\\", ".")):
        raise refusal(cell, "the start of a file name, such as closes/retail. The date and .npz are added")
    return name


LAST_MONTH: Option[datetime.date | str] = Option(
    "last_month",
    _last_month,
    LATEST,
    "The close to compare with: the latest before the valuation date, none, a close's date, or its file.",
)
CLOSE_NAME = Option(
    "close_name",
    _stem,
    "alm_close",
    "How the closes' files begin, from the workbook's folder. Give each book in a folder its own.",
)
REPLACE_CLOSE: Option[datetime.date | None] = Option(
    "replace_close",
    day,
    None,
    "To close a month again on other inputs, its date. The earlier close is kept under another name.",
)
# What a close keeps of the settings: those that move its figures on a given book, market and shocks.
ASSUMPTIONS = (LEVEL, *IRRBB_OPTIONS, *LIVRET_OPTIONS)
