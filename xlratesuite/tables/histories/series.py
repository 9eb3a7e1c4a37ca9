"""A history's series as they are found among its cells, and what their labels say."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from xlratesuite.errors import InputError
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    find_tenor,
    is_no_quote,
    is_number,
    parse_tenor,
)
from xlratesuite.tables.finder import Frame
from xlratesuite.tables.histories.dates import SAMPLE

VALUE_WORDS = "obs_value|value|values|valeur|rate|taux|yield|px_last|px_mid|last|close|mid|price|prix|cours"
KEY_WORDS = "key|code|ticker|series|serie|mnemonic|identifier|ric|security|name|nom|instrument"


@dataclass(frozen=True, eq=False)
class HistorySeries:
    """`rows` maps each row of the series to its date. `labels` are all that describes it, name first."""

    name: str
    labels: list[str]
    column: int
    rows: dict[int, datetime.date]
    tenor: float | None
    keys: Sequence[str] = ()  # further cells of its header block, by which the user may name it
    fault: InputError | None = None  # raised only if the series is read


@dataclass(frozen=True)
class HistoryLayout:
    cells: Cells
    series: list[HistorySeries]
    titles: list[str]
    how: str
    warnings: tuple[Message, ...] = ()
    is_undated: bool = False


def is_metadata(frame: Frame, column: int) -> bool:
    """Whether a column holds mostly words. Marks for no quote and Excel errors do not count."""
    values = (cell for cell in frame.column(column) if type(cell) is float or _is_written(cell))
    sample = list(itertools.islice(values, SAMPLE))
    return 2 * sum(not is_number(cell) for cell in sample) > len(sample)


def _is_written(cell: Cell) -> bool:
    return not (is_no_quote(cell) or shown(cell).startswith("#"))


def tenor_in(labels: Sequence[str]) -> float | None:
    """The first label that is a tenor, such as `10Y`; else the first that holds one, such as `SR_10Y`."""
    exact = (parse_tenor(label) for label in labels if is_words(label))
    return next(filter(None, exact), None) or next(filter(None, map(find_tenor, labels)), None)
