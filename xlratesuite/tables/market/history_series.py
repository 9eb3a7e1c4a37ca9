"""A history's series as they are found among its cells, and what their labels say."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    find_tenor,
    is_no_quote,
    is_number,
    parse_tenor,
)
from xlratesuite.tables.market.history_dates import SAMPLE

VALUE_WORDS = "obs_value|value|values|valeur|rate|taux|yield|px_last|px_mid|last|close|mid|price|prix|cours"
KEY_WORDS = "key|code|ticker|series|serie|mnemonic|identifier|ric|security|name|nom|instrument"


@dataclass(frozen=True, eq=False)
class Series:
    """`rows` maps each row of the series to its date. `labels` are all that describes it, name first."""

    name: str
    labels: list[str]
    column: int
    rows: dict[int, datetime.date]
    tenor: float | None
    keys: Sequence[str] = ()  # further cells of its header block, by which the user may name it
    fault: str = ""  # an error, should it be read


@dataclass(frozen=True)
class HistoryLayout:
    cells: Cells
    series: list[Series]
    titles: list[str]
    how: str
    warnings: tuple[Message, ...] = ()
    is_undated: bool = False


def is_metadata(cells: Cells, rows: Sequence[int], column: int) -> bool:
    """Words throughout, with at most a few numbers."""
    filled = (cell for r in rows if (cell := cells.rows[r][column]) is not None)
    quotes = (
        cell for cell in filled if type(cell) is float or not (is_no_quote(cell) or shown(cell)[:1] == "#")
    )
    sample = list(itertools.islice(quotes, SAMPLE))
    return 2 * sum(not is_number(cell) for cell in sample) > len(sample)


def tenor_in(labels: Sequence[str]) -> float | None:
    exact = (parse_tenor(label) for label in labels if is_words(label))
    return next(filter(None, exact), None) or next(filter(None, map(find_tenor, labels)), None)
