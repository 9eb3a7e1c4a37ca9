"""A credit table with a column for each tenor or for each name, laid out again as a row a quote."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.errors import listing
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.header_row import Columns, find_header
from xlratesuite.tables.cells.headers import TENOR_WORDS, count_a_year, is_words, refuse_months, says
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.units import CellIndex, stated_unit
from xlratesuite.tables.cells.values import (
    find_tenor,
    has_own_unit,
    is_no_quote,
    is_number,
    parse_number,
    parse_tenor,
    tidy,
)
from xlratesuite.tables.finder import (
    Frame,
    Orientation,
    Survey,
    count_filled,
    find_orientation,
    first_answer,
    has_number,
    rows_with,
    start_of_run,
    turn,
)

OTHER_NAMES: Columns = {
    "counterparty": ("entity", "reference_entity", "issuer", "emetteur", "nom", "company")
}
TICKERS: Columns = {"counterparty": ("ticker", "code", "symbol")}
_SMALLEST_BP = 10.0  # a median spread above this is neither a decimal nor a percentage
_LONGEST_COUNT = 600  # 50 years, in months
_SPREAD = re.compile("spread|cds")
_PROBABILITY = re.compile(r"probabilit|(?<![a-z])pds?(?![a-z])|default rate")
_NO_QUOTE = re.compile(r"change|chg|variation|depth|grade|rating|upfront|recovery|lgd|bid|ask|offer")
_SEARCHED = 40  # rows, or columns


def spread_unit(labels: list[str], quotes: list[Cell]) -> str | None:
    """From a header or a title, else from the size of the quotes that carry no unit of their own."""
    if stated := stated_unit(labels):
        return stated
    numbers = (parse_number(cell) for cell in quotes if not has_own_unit(cell))
    bare = [number for number in numbers if number is not None]
    if not bare:
        return "decimal"
    return "bp" if np.median(bare) > _SMALLEST_BP else None


# The row of tenors


def _tenor(cell: Cell) -> float | None:
    """5 for `5Y` or for `CDS 5Y`. A plain number may be a quote, so it is no tenor here."""
    if not (isinstance(cell, str) and is_words(cell)):
        return None
    return parse_tenor(cell) or find_tenor(cell)


def _headers_hold_tenors(line: Line) -> list[int] | None:
    """In `Name, 1Y, CDS 5Y`, the last two columns."""
    return [c for c, cell in enumerate(line) if _tenor(cell)] or None


def _numbers_rise_after_a_corner(line: Line) -> list[int] | None:
    """In `Name, 1, 3, 5`, the last three columns."""
    numbers = {c: number for c, number in enumerate(map(parse_number, line)) if number is not None}
    counts = list(numbers.values())
    if len(counts) < 2 or 0 in numbers or counts != sorted(set(counts)) or counts[-1] > _LONGEST_COUNT:
        return None
    return list(numbers)


_TENOR_COLUMN_RULES = (_headers_hold_tenors, _numbers_rise_after_a_corner)


def _tenor_columns(line: Line) -> list[int]:
    return first_answer(_TENOR_COLUMN_RULES, line) or []


def _row_of_tenors(cells: Cells) -> int | None:
    """The first row with tenors that head numbers. It must come before any other row of numbers."""
    for r, line in enumerate(cells.rows[:_SEARCHED]):
        columns = _tenor_columns(line)
        below = cells.rows[r + 1 : r + 4]
        if count_filled(line) > 1 and has_number(row[c] for row in below for c in columns):
            return r
        if sum(map(is_number, line)) > 1:
            return None
    return None


# Down or across


def _tenors_head_the_columns(cells: Cells) -> Orientation | None:
    """`Name, 1Y, 5Y` stands above the quotes, and no column has more tenors than that row."""
    top = _row_of_tenors(cells)
    if top is None:
        return None
    tenors_down = Survey.of(cells.rows, _tenor, width=_SEARCHED).down
    if len(_tenor_columns(cells.rows[top])) < tenors_down:
        return None
    return Orientation(runs_across=True, row=top)


_ORIENTATION_RULES = (_tenors_head_the_columns,)


def _find_frame(cells: Cells) -> tuple[Frame, Sequence[Line]] | None:
    """The table with a row for each name; and the same rows as written, so that the name 1.10 is not 1.1."""
    written = [cells.written(r) for r in range(cells.height)]
    cells = settled(cells)
    body = rows_with(written, at_least=2)
    lone_rows = [r for r, line in enumerate(written) if count_filled(line) == 1]
    titles = _lone_titles(written, lone_rows, body)
    top = find_orientation(_ORIENTATION_RULES, cells).row
    if top is None:
        names_row = _row_of_names(cells, body)
        titles += [shown(cell) for line in written[:names_row] for cell in line if is_words(cell)]
        cells = turn(cells, margin={*range(names_row), *lone_rows})
        written = list(zip(*written, strict=True))
        top = _row_of_tenors(cells)
    if top is None:
        return None
    return replace(Frame.under(cells, top), titles=titles), written


def _lone_titles(written: list[Line], lone_rows: list[int], body: list[int]) -> list[str]:
    """The cells that stand alone on a row above or below the body."""
    if not body:
        return []
    return [shown(cell) for r in lone_rows if not body[0] < r < body[-1] for cell in written[r] if cell]


def _row_of_names(cells: Cells, body: list[int]) -> int:
    """Where the tenors run down, the names stand just above the first, or above a row such as `Recovery`."""

    def starts_with_a_tenor(r: int) -> bool:
        return any(_tenor(cell) or is_number(cell) for cell in cells.rows[r][:2])

    def is_above_recoveries(r: int) -> bool:
        return any(says(cell, "recovery|lgd|recouvrement") for cell in cells.rows[r + 1][:2])

    first_quotes = next(filter(starts_with_a_tenor, body), 0)
    last_above = max((r for r in body if r < first_quotes), default=0)
    return start_of_run(last_above, is_above_recoveries)


# The columns


def _quote_tenors(frame: Frame) -> dict[int, float]:
    """The tenor of each column of quotes."""
    header = frame.header
    columns = _quote_columns(header)
    captions = [cell for cell in header if says(cell, TENOR_WORDS) and not _tenor(cell)]
    per_year = count_a_year(captions, frame.titles)
    if per_year is None:
        refuse_months(frame.cells, ((frame.header_row, c) for c in columns))
    return {c: _tenor(header[c]) or (parse_number(header[c]) or 0.0) / (per_year or 1.0) for c in columns}


def _quote_columns(header: Line) -> list[int]:
    """Headers such as `5Y spread` are preferred, then those such as `5Y (bp)`. `5Y change` is never read."""
    texts = {c: tidy(shown(header[c])) for c in _tenor_columns(header)}
    possible = [c for c, text in texts.items() if not _NO_QUOTE.search(text)]
    spreads = [c for c in possible if _SPREAD.search(texts[c])]
    plain_tenors = [c for c in possible if parse_tenor(re.sub(r"[(\[].*", "", texts[c]))]
    return spreads or plain_tenors or possible


def _known_columns(frame: Frame, columns: Columns) -> dict[str, int]:
    """The places of the header's cells that `columns` knows, by our names for them."""
    return dict(find_header(replace(frame.cells, rows=(frame.header,)), columns).places)


def _name_column(frame: Frame, rows: list[int], tenors: dict[int, float], columns: Columns) -> int | None:
    """The column headed `counterparty`, else `issuer`, else `ticker`, else the first column of words."""
    for headers in (columns, OTHER_NAMES, TICKERS):
        column = _known_columns(frame, headers).get("counterparty")
        if column is not None:
            return column
    for c in range(frame.cells.width):
        if c not in tenors and any(is_words(frame.cells.rows[r][c]) for r in rows):
            return c
    return None


# The table as a row a quote


@dataclass(frozen=True, eq=False)
class _WideTable:
    """A name on each of `rows`, and a quote in each column of `tenors`."""

    frame: Frame
    written: Sequence[Line]
    rows: list[int]
    name_column: int
    tenors: dict[int, float]

    def name(self, row: int) -> str:
        return shown(self.written[row][self.name_column])

    @functools.cached_property
    def quotes(self) -> list[CellIndex]:
        """The cells that hold a quote."""
        lines = self.frame.cells.rows
        places = ((r, c) for r in self.rows for c in self.tenors)
        return [(r, c) for r, c in places if not is_no_quote(lines[r][c]) and lines[r][c] != "#N/A"]

    @functools.cached_property
    def labels(self) -> list[str]:
        """All text that may say what the quotes are, nearest first. Names that were headers may say it."""
        frame = self.frame
        above = reversed(frame.cells.rows[: frame.first_row])
        labels = [shown(row[c]) for row in above for c in self.tenors if is_words(row[c])]
        labels += [shown(frame.header[self.name_column]), *frame.titles]
        if frame.cells.flipped:
            labels += map(self.name, self.rows)
        return labels

    @functools.cached_property
    def quote_kind(self) -> str:
        """The quotes are spreads, unless the text speaks of probabilities alone."""
        text = " ".join(map(tidy, self.labels))
        return "default_probability" if _PROBABILITY.search(text) and not _SPREAD.search(text) else "spread"


def as_long(cells: Cells, columns: Columns) -> Read[Cells] | None:
    """The table with a row for each quote, under the headers of `columns`. None if it is no wide table."""
    framed = _find_frame(cells)
    if framed is None:
        return None
    frame, written = framed
    tenors = _quote_tenors(frame)
    rows = [r for r in frame.body if count_filled(frame.cells.rows[r]) > 1]
    name_column = _name_column(frame, rows, tenors, columns)
    if name_column is None or not tenors:
        return None
    table = _WideTable(frame, written, rows, name_column, tenors)
    quote_header = _quote_header(table)
    _refuse_repeated_names(table)
    term_columns = [
        c
        for name, c in _known_columns(frame, columns).items()
        if c not in tenors and name not in ("counterparty", "tenor", table.quote_kind)
    ]
    return Read(_relaid(table, quote_header, term_columns), "", _warnings(table, term_columns))


def _quote_header(table: _WideTable) -> str:
    """The header of the long table's quotes, with their unit, such as `spread (bp)`."""
    cells = table.frame.cells
    if table.quote_kind == "spread":
        unit = spread_unit(table.labels, [cells.rows[r][c] for r, c in table.quotes])
        if unit is None:
            text = "may be in bp, in percent or a decimal. Put the unit in a title above the table."
            raise cells.error(*table.quotes[0], text)
    else:
        unit = stated_unit(table.labels)
    return table.quote_kind + {"bp": " (bp)", "percent": " (%)"}.get(unit or "", "")


def _refuse_repeated_names(table: _WideTable) -> None:
    cells = table.frame.cells
    lines = "columns" if cells.flipped else "rows"
    first_rows: dict[str, int] = {}
    for r in table.rows:
        first = first_rows.setdefault(tidy(table.name(r)), r)
        if first != r and table.written[r][table.name_column]:
            other = cells.address(first, table.name_column)
            text = f"{table.name(r)} is on two {lines}, here and at {other}. Keep one, or name them apart."
            raise cells.error(r, table.name_column, text)


@dataclass(frozen=True)
class _Relaid(Cells):
    """Cells that were taken from other places, which errors still name."""

    places: tuple[tuple[CellIndex, ...], ...] = ()

    def _place(self, row: int, column: int) -> CellIndex:
        return self.places[row][column]


def _relaid(table: _WideTable, quote_header: str, term_columns: list[int]) -> Cells:
    """A row for each quote: the name, the tenor, the quote, and the name's terms, such as its recovery."""
    cells = table.frame.cells
    top = table.frame.header_row

    def sources(r: int, c: int) -> tuple[CellIndex, ...]:
        places = ((r, table.name_column), (top, c), (r, c), *((r, term) for term in term_columns))
        return tuple(cells._place(*place) for place in places)

    rows: list[Line] = [("counterparty", "tenor", quote_header, *(cells.rows[top][c] for c in term_columns))]
    places = [sources(top, min(table.tenors))]
    for r, c in table.quotes:
        row = cells.rows[r]
        name = re.sub(r"\s*[(\[](bps?|%)[)\]]$", "", table.name(r)) or None
        terms = [None if is_no_quote(row[term]) else row[term] for term in term_columns]
        rows.append((name, table.tenors[c], row[c], *terms))
        places.append(sources(r, c))
    return _Relaid(cells.name, tuple(rows), cells.origin, places=tuple(places))


def _warnings(table: _WideTable, term_columns: list[int]) -> tuple[Message, ...]:
    """About the columns that are not read, and the names that have no quote."""
    cells = table.frame.cells
    read_columns = {table.name_column, *table.tenors, *term_columns}
    unread = [
        shown(header)
        for c, header in enumerate(table.frame.header)
        if c not in read_columns and any(cells.rows[r][c] for r in table.rows)
    ]
    warnings = []
    if unread:
        warnings.append(note(Code.NOT_READ, f"not read: {listing(unread, 20)}.", cells.where()))
    for r in sorted(set(table.rows) - {r for r, _ in table.quotes}):
        warnings.append(
            note(Code.NOT_READ, f"{table.name(r)} has no quote.", cells.where(r, table.name_column))
        )
    return tuple(warnings)
