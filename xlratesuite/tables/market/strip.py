"""The instruments down a curve's table, each left with one pillar and marked with its kind and start."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.market.dates import When
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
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
from xlratesuite.tables.market.strip_kinds import (
    KIND_HEADERS,
    header_of,
    instrument_of,
    kind_column,
    kinds_by_words,
    time_in,
    unknown_code,
)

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


@dataclass(frozen=True)
class Strip:
    """`cells` keep one pillar a row. `doubts` are errors unless something else says what the rates are."""

    cells: Cells
    marks: Mapping[int, Mark]
    has_column: bool  # whether a column of instruments gave the kinds
    doubts: tuple[Message, ...] = ()


def _timed_column(cells: Cells, rows: list[int], words: str, taken: tuple[int | None, ...]) -> int | None:
    """The column under such a header that holds only dates and tenors."""
    for c in range(cells.width):
        header = header_of(cells, rows[0], c)
        if c in taken or not says(header, words) or says(header, "rates?|taux|yields?|discount|df|price"):
            continue
        own = [cell for r in rows if not (is_no_quote(cell := cells.rows[r][c]) or says(cell, _SPOT))]
        timed = [
            cell
            for cell in own
            if time_in(cell) is not None or _FRA.search(shown(cell)) or date_readings(shown(cell))
        ]
        if 2 * len(timed) > len(own):
            return c
    return None


def _contract_start(cell: Cell, today: datetime.date | None) -> datetime.date | None:
    """The third Wednesday of a future's month, where it is written as Mar-26 or as ERH6."""
    text = tidy(shown(cell))
    if (code := _CONTRACT.fullmatch(text)) and today:
        cycle = 10 ** len(code[2])
        year, month = today.year + (int(code[2]) - today.year) % cycle, _MONTH_LETTERS.index(code[1]) + 1
    elif (named := re.fullmatch(r"([a-z]{3,9})\.?[ /-]?(\d\d|\d{4})", text)) and (
        last := parse_date(f"{named[1]}-{named[2]}")
    ):
        year, month = last.year, last.month
    else:
        return None
    return datetime.date(year, month, 15 + (2 - datetime.date(year, month, 15).weekday()) % 7)


@dataclass(frozen=True)
class _Columns:
    start: int | None
    end: int | None
    tenor: int | None
    starts_a_year: float = 1.0  # what bare starts count, as their header says

    @classmethod
    def of(cls, cells: Cells, rows: list[int]) -> "_Columns":
        start = _timed_column(cells, rows, _START, ())
        end = None if start is None else _timed_column(cells, rows, _END, (start,))
        tenor = None if start is None else _timed_column(cells, rows, TENOR_WORDS, (start, end))
        if start is None or (end is None and tenor is None):
            return cls(None, None, None)
        return cls(start, end, tenor, count_a_year([header_of(cells, rows[0], start)]) or 1.0)

    @property
    def pillar(self) -> int | None:
        return self.end if self.tenor is None else self.tenor


def _with_period(cells: Cells, r: int, row: list[Cell], columns: _Columns, mark: Mark) -> Mark:
    """Take a row's start out of `row`, and leave one pillar in it."""
    assert columns.start is not None and columns.pillar is not None
    begins, ends, tenor = (
        None if c is None or is_no_quote(row[c]) else row[c]
        for c in (columns.start, columns.end, columns.tenor)
    )
    start = None if begins is None or says(begins, _SPOT) else time_in(begins)
    if isinstance(start, float) and is_number(begins):
        start /= columns.starts_a_year
    if start is None and date_readings(shown(begins)):
        raise cells.error(r, columns.start, "either its day or its month may come first. Set date_order.")
    if start is None and begins is not None and not says(begins, _SPOT):
        raise cells.error(r, columns.start, f"holds {shown(begins)!r}. Give a date or a tenor, or clear it.")
    for c in (columns.start, columns.end, columns.tenor):
        if c is not None:
            row[c] = None
    forward = mark.kind in ("fra", "future")
    if ends is not None and (forward or tenor is None):
        row[columns.pillar] = ends
    elif tenor is not None:
        row[columns.pillar], mark = tenor, replace(mark, lasts=not _FRA.search(shown(tenor)))
    elif mark.kind == "future":
        row[columns.pillar] = begins
        return replace(mark, starts=True)
    return replace(mark, start=start)


def _with_label(row: list[Cell], mark: Mark, today: datetime.date | None, has_labels: bool) -> Mark:
    """Read `6x12`, a future's month and ON, and leave in `row` what the curve's layout takes for a pillar."""
    for c, cell in enumerate(row):
        if not isinstance(cell, str):
            continue
        if (span := _FRA.search(cell)) and mark.kind in (None, "fra", "deposit", "future"):
            rest = cell.replace(span[0], "").strip()
            row[c] = f"{span[2]}M" if has_labels or not rest else f"{rest} {span[2]}M"
            if mark.start is None:
                mark = Mark("fra", int(span[1]) / 12)
        elif mark.kind == "future" and mark.start is None and (start := _contract_start(cell, today)):
            row[c] = start
        elif tidy(cell) in _FROM_TODAY:
            mark = replace(mark, from_today=_FROM_TODAY[tidy(cell)])
        elif tidy(cell) in ("sn", "s/n"):
            mark = replace(mark, spot_next=True)
    return replace(mark, starts=True) if mark.kind == "future" and mark.start is None else mark


def _quote_rows(cells: Cells) -> list[int]:
    """The rows with a number; and under a header, those before them whose quote is missing."""
    full = [r for r, row in enumerate(cells.rows) if len(row) - row.count(None) > 1]
    rows = [r for r in full if any(map(is_number, cells.rows[r]))]
    above = [r for r in full if rows and r < rows[0]]
    while len(above) > 1 and any(time_in(cell) is not None for cell in cells.rows[above[-1]][:_WIDEST]):
        if any(says(cell, f"{TENOR_WORDS}|{_START}|{_END}|{KIND_HEADERS}") for cell in cells.rows[above[-1]]):
            break
        rows.insert(0, above.pop())
    return rows


def read_strip(cells: Cells, today: datetime.date | None) -> Strip:
    rows = _quote_rows(cells)
    if not rows:
        return Strip(cells, {}, False)
    kinds = kinds_by_words(cells)
    if cells.width > _WIDEST:
        return Strip(cells, {r: Mark(kinds[r]) for r in rows}, False)
    (column, doubts), columns = kind_column(cells, rows), _Columns.of(cells, rows)
    doubts = () if all(kinds[r] for r in rows) else doubts
    has_labels = any(is_words(cell) and parse_tenor(cell) for r in rows for cell in cells.rows[r])
    has_labels |= not any(is_words(cell) and find_tenor(shown(cell)) for cell in cells.rows[rows[-1]])
    edited, marks, problems = [list(row) for row in cells.rows], {}, Problems()
    for r in rows:
        row, kind = edited[r], kinds[r]
        if column is not None:
            kind, row[column] = instrument_of(row[column]), None
            if kind is None and not is_no_quote(cells.rows[r][column]):
                doubts += (unknown_code(cells, r, column),)
        try:
            mark = Mark(kind) if columns.start is None else _with_period(cells, r, row, columns, Mark(kind))
            marks[r] = _with_label(row, mark, today, has_labels)
        except InputError as error:
            problems.add(error)
    problems.raise_any()
    return Strip(replace(cells, rows=tuple(map(tuple, edited))), marks, column is not None, doubts)
