"""The instruments down a curve's table, each left with one pillar and marked with its kind and start."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from xlratesuite.errors import Problems
from xlratesuite.market.dates import When
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import TENOR_WORDS, count_a_year, is_words, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    date_readings,
    find_tenor,
    is_no_quote,
    is_number,
    parse_date,
    parse_tenor,
    tidy,
)
from xlratesuite.tables.curves.strip_kinds import (
    KIND_HEADERS,
    has_digits,
    header_of,
    instrument_of,
    kind_column,
    kinds_by_words,
    time_in,
    unknown_codes,
)
from xlratesuite.tables.finder import has_number, rows_with, start_of_run

_START = "starts?|begin|debut|depart|from|effective|effet|value_date|date_(de_)?valeur|settle(ment)?"
_END = "ends?|fin|to|maturity|maturite|echeance|termination"
_WIDEST = 100  # columns of a strip; a wider table is a history
_SPOT = "^(spot|today)$"
_FRA = re.compile(
    r"(?<![\d.,])(\d\d?) ?m? ?[x\u00d7*v] ?(\d\d?)(?: ?m(?![a-z]))?(?!\d|[.,]\d| ?y)", re.IGNORECASE
)
_FROM_TODAY = {"on": 0, "o/n": 0, "overnight": 0, "j/j": 0, "tn": 1, "t/n": 1}
_MONTH_LETTERS = "fghjkmnquvxz"
_CONTRACT = re.compile(rf"(?:[a-z]{{1,3}}|sr[13])?([{_MONTH_LETTERS}])(\d\d?)(?: comdty)?")


@dataclass(frozen=True)
class Mark:
    """What a row says of its quote. With `starts`, its pillar is its start; with `lasts`, its length."""

    kind: str | None = None
    start: When | None = None
    starts: bool = False
    lasts: bool = False
    from_today: int | None = None  # 0 for ON, 1 for TN
    spot_next: bool = False

    @property
    def ends_at_pillar(self) -> bool:
        return not (self.starts or (self.lasts and self.start))


@dataclass(frozen=True)
class Strip:
    """`cells` keep one pillar a row. `doubts` are errors unless something else says what the rates are."""

    cells: Cells
    marks: Mapping[int, Mark]
    has_column: bool  # whether a column of instruments gave the kinds
    doubts: tuple[Message, ...] = ()


def _timed_column(cells: Cells, rows: list[int], words: str, taken: tuple[int | None, ...]) -> int | None:
    """The first column under such a header that holds mostly dates and tenors."""
    for c in range(cells.width):
        header = header_of(cells, rows[0], c)
        if c in taken or not says(header, words) or says(header, "rates?|taux|yields?|discount|df|price"):
            continue
        column = (cells.rows[r][c] for r in rows)
        given = [cell for cell in column if not (is_no_quote(cell) or says(cell, _SPOT))]
        if 2 * sum(map(_is_timed, given)) > len(given):
            return c
    return None


def _is_timed(cell: Cell) -> bool:
    return time_in(cell) is not None or bool(_FRA.search(shown(cell)) or date_readings(shown(cell)))


def _contract_start(cell: Cell, today: datetime.date | None) -> datetime.date | None:
    """The third Wednesday of a future's month, where it is written as Mar-26 or as ERH6."""
    text = tidy(shown(cell))
    if (code := _CONTRACT.fullmatch(text)) and today:
        cycle = 10 ** len(code[2])
        year = today.year + (int(code[2]) - today.year) % cycle
        month = _MONTH_LETTERS.index(code[1]) + 1
    elif (named := re.fullmatch(r"([a-z]{3,9})\.?[ /-]?(\d\d|\d{4})", text)) and (
        last := parse_date(f"{named[1]}-{named[2]}")
    ):
        year = last.year
        month = last.month
    else:
        return None
    return datetime.date(year, month, 15 + (2 - datetime.date(year, month, 15).weekday()) % 7)


@dataclass(frozen=True)
class _PeriodColumns:
    """The columns of a header such as `start, end, tenor`. The `pillar` is the tenor's, else the end's."""

    start: int
    end: int | None
    tenor: int | None
    pillar: int
    starts_a_year: float  # what bare starts count, as their header says

    @classmethod
    def of(cls, cells: Cells, rows: list[int]) -> "_PeriodColumns | None":
        """None unless the table has starts, and either ends or tenors."""
        start = _timed_column(cells, rows, _START, ())
        if start is None:
            return None
        end = _timed_column(cells, rows, _END, (start,))
        tenor = _timed_column(cells, rows, TENOR_WORDS, (start, end))
        pillar = end if tenor is None else tenor
        if pillar is None:
            return None
        return cls(start, end, tenor, pillar, count_a_year([header_of(cells, rows[0], start)]) or 1.0)


def _take(row: list[Cell], column: int | None) -> Cell:
    """Blank a cell of the row, and give what it held. A mark for no quote is nothing."""
    if column is None:
        return None
    cell = row[column]
    row[column] = None
    return None if is_no_quote(cell) else cell


def _start_time(cells: Cells, r: int, columns: _PeriodColumns, written: Cell) -> When | None:
    """None for a quote that starts today or at spot."""
    if written is None or says(written, _SPOT):
        return None
    start = time_in(written)
    if start is None and date_readings(shown(written)):
        raise cells.error(r, columns.start, "either its day or its month may come first. Set date_order.")
    if start is None:
        raise cells.error(r, columns.start, f"holds {shown(written)!r}. Give a date or a tenor, or clear it.")
    if isinstance(start, float) and is_number(written):
        return start / columns.starts_a_year
    return start


def _with_period(cells: Cells, r: int, row: list[Cell], columns: _PeriodColumns, kind: str | None) -> Mark:
    """Take a row's start out of `row`, and leave one pillar in it.

    A FRA or a future keeps its end, and any other quote its tenor. A future with neither keeps its start.
    """
    written_start = _take(row, columns.start)
    end = _take(row, columns.end)
    tenor = _take(row, columns.tenor)
    mark = Mark(kind, _start_time(cells, r, columns, written_start))
    if end is not None and (kind in ("fra", "future") or tenor is None):
        row[columns.pillar] = end
    elif tenor is not None:
        row[columns.pillar] = tenor
        return replace(mark, lasts=not _FRA.search(shown(tenor)))
    elif kind == "future":
        row[columns.pillar] = written_start
        return Mark(kind, starts=True)
    return mark


def _with_label(row: list[Cell], mark: Mark, today: datetime.date | None, has_labels: bool) -> Mark:
    """Read `6x12`, a future's month and ON, and leave in `row` what the curve's layout takes for a pillar."""
    for c, cell in enumerate(row):
        if isinstance(cell, str):
            row[c], mark = _read_label(cell, mark, today, has_labels)
    return replace(mark, starts=True) if mark.kind == "future" and mark.start is None else mark


def _read_label(text: str, mark: Mark, today: datetime.date | None, has_labels: bool) -> tuple[Cell, Mark]:
    """The cell to put in the text's place, and the row's mark with what the text says."""
    span = _FRA.search(text)
    if span and mark.kind in (None, "fra", "deposit", "future"):
        rest = text.replace(span[0], "").strip()
        pillar = f"{span[2]}M" if has_labels or not rest else f"{rest} {span[2]}M"
        return pillar, Mark("fra", int(span[1]) / 12) if mark.start is None else mark
    if mark.kind == "future" and mark.start is None and (start := _contract_start(text, today)):
        return start, mark
    if tidy(text) in _FROM_TODAY:
        return text, replace(mark, from_today=_FROM_TODAY[tidy(text)])
    if tidy(text) in ("sn", "s/n"):
        return text, replace(mark, spot_next=True)
    return text, mark


def _quote_rows(cells: Cells) -> list[int]:
    """The rows with a number; and under a header, those before them whose quote is missing."""
    full = rows_with(cells.rows, at_least=2)
    rows = [r for r in full if has_number(cells.rows[r])]
    if not rows:
        return []
    first = full.index(rows[0])
    start = start_of_run(first, lambda i: _lacks_only_its_quote(cells.rows[full[i]]), earliest=1)
    return full[start:first] + rows


def _lacks_only_its_quote(row: Line) -> bool:
    """`deposit, 1M` has a time, and no word of a header."""
    has_time = any(time_in(cell) is not None for cell in row[:_WIDEST])
    return has_time and not any(says(cell, f"{TENOR_WORDS}|{_START}|{_END}|{KIND_HEADERS}") for cell in row)


def _has_tenor_labels(cells: Cells, rows: list[int]) -> bool:
    """False for a strip whose tenors are only inside names, such as `EUR swap 10Y`."""
    if any(is_words(cell) and parse_tenor(cell) for r in rows for cell in cells.rows[r]):
        return True
    return not any(is_words(cell) and find_tenor(shown(cell)) for cell in cells.rows[rows[-1]])


def read_strip(cells: Cells, today: datetime.date | None) -> Strip:
    rows = _quote_rows(cells)
    if not rows:
        return Strip(cells, {}, has_column=False)
    kinds = kinds_by_words(cells)
    if cells.width > _WIDEST:
        return Strip(cells, {r: Mark(kinds[r]) for r in rows}, has_column=False)
    column, doubts = kind_column(cells, rows)
    edited = [list(row) for row in cells.rows]
    if column is not None:
        doubts = unknown_codes(cells, rows, column)
        for r in rows:
            kinds[r] = instrument_of(cells.rows[r][column])
            # `FRA 6x12` gives the row's start too, and `Swap 5Y` may be its only tenor.
            if not has_digits(cells.rows[r][column]):
                edited[r][column] = None
    elif all(kinds[r] for r in rows):
        doubts = ()
    marks = _marks(cells, edited, {r: kinds[r] for r in rows}, today)
    return Strip(replace(cells, rows=tuple(map(tuple, edited))), marks, column is not None, doubts)


def _marks(
    cells: Cells, edited: list[list[Cell]], kinds: dict[int, str | None], today: datetime.date | None
) -> dict[int, Mark]:
    """The mark of each row of `kinds`. That row of `edited` is left with one pillar."""
    rows = list(kinds)
    periods = _PeriodColumns.of(cells, rows)
    has_labels = _has_tenor_labels(cells, rows)
    marks = {}
    problems = Problems()
    for r, kind in kinds.items():
        with problems.gather():
            mark = _with_period(cells, r, edited[r], periods, kind) if periods else Mark(kind)
            marks[r] = _with_label(edited[r], mark, today, has_labels)
    problems.raise_any()
    return marks
