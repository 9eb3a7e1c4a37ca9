"""The one way to find a table among its cells: its margins, its orientation, its header and its body.

Curves, histories, volatility grids, gap schedules and wide credit tables are all built around an axis: a line
of labels, such as tenors or dates, that runs down a column or across a row. Here the axis runs down:

    EUR zero rates             a title
    As of       2024-03-19     a fact, in the margin
    tenor       rate           the header
    1Y          3.1            the body
    10Y         2.6
    Rates are in percent       a footnote

A reader takes these steps. It brings its own rules, because only it knows what its labels look like.

1. `without_facts` blanks the facts, so that their dates and numbers are not taken for data.
2. `find_orientation` says which way the axis runs. Its rules often count labels with a `Survey`.
3. `turn` swaps rows and columns where that is needed, so that the later steps meet one layout only.
4. A `Frame` parts the titles, the header and the body. Use `Frame.above` if the body is the easier to
   recognise, and `Frame.under` if the header is.

Every guess is a rule: a function whose docstring gives an example. It returns None if it does not apply, and
it raises an error if the user must decide. `first_answer` tries a reader's rules in the order of their tuple.
A table that no rule covers needs an option, not one more guess.

Cells are blanked and never removed, so that a message always names the cell where the user sees it.
"""

import functools
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ParamSpec, TypeVar

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import DATE_WORDS, TENOR_WORDS, footnotes, is_words, says, titles
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import date_readings, is_number, parse_date, parse_tenor

Clues = ParamSpec("Clues")
Answer = TypeVar("Answer")

_MARGIN_ROWS = 60  # facts are looked for in this many rows at each end of a table


# Rules


def first_answer(
    rules: Iterable[Callable[Clues, Answer | None]], *clues: Clues.args, **named_clues: Clues.kwargs
) -> Answer | None:
    """The answer of the first rule that applies. Only None means "no answer": row 0 is an answer."""
    for rule in rules:
        answer = rule(*clues, **named_clues)
        if answer is not None:
            return answer
    return None


# Rows


def filled(line: Iterable[Cell]) -> list[Cell]:
    """The cells that are not blank."""
    return [cell for cell in line if cell is not None]


def count_filled(line: Sequence[Cell]) -> int:
    return len(line) - line.count(None)


def has_number(line: Iterable[Cell]) -> bool:
    return any(map(is_number, line))


def is_date(cell: Cell) -> bool:
    """Whether the cell is a date, even one such as 01/02/2024, whose day and month are in doubt."""
    return parse_date(cell) is not None or (isinstance(cell, str) and bool(date_readings(cell)))


def first_row(rows: Iterable[Line], holds: Callable[[Line], object]) -> int | None:
    """The number of the first row for which `holds` is true."""
    return next((r for r, row in enumerate(rows) if holds(row)), None)


def rows_with(rows: Iterable[Line], at_least: int) -> list[int]:
    """The numbers of the rows that fill at least this many cells."""
    return [r for r, row in enumerate(rows) if count_filled(row) >= at_least]


def start_of_run(last: int, belongs: Callable[[int], object], earliest: int = 0) -> int:
    """The first row of the unbroken run that ends at row `last`. It serves for columns too.

    For example, if rows 1, 3 and 4 belong to a header that ends at row 5, the header starts at row 3.
    """
    start = last
    while start > earliest and belongs(start - 1):
        start -= 1
    return start


def blanked(cells: Cells, rows: Container[int]) -> Cells:
    """The table with these rows emptied. All other cells keep their addresses."""
    blank = (None,) * cells.width
    return replace(cells, rows=tuple(blank if r in rows else row for r, row in enumerate(cells.rows)))


# Step 1: the margins


def without_facts(cells: Cells) -> Cells:
    """Blank lines such as `Start date, 2024-01-02` and `Spot lag, 2`. A title loses the date beside it."""
    rows = list(cells.rows)
    preamble_end = _preamble_end(cells)
    every_row = range(cells.height)
    for r in {*every_row[:_MARGIN_ROWS], *every_row[-_MARGIN_ROWS:]}:
        line = filled(rows[r])
        if len(line) != 2 or not _is_key(line[0]):
            continue
        key, value = line
        if is_date(value):
            title = None if says(key, DATE_WORDS) else key
            rows[r] = tuple(title if cell is key else None for cell in rows[r])
        elif r < preamble_end and is_number(value) and not says(key, f"{TENOR_WORDS}|{DATE_WORDS}"):
            rows[r] = (None,) * cells.width
    return replace(cells, rows=tuple(rows))


def _is_key(cell: Cell) -> bool:
    """Words such as `Spot lag`: neither a tenor, a date or an Excel error, nor the header of tenors."""
    if not is_words(cell):
        return False
    text = shown(cell)
    if text[:1].isdigit() or text.startswith("#") or says(cell, f"^({TENOR_WORDS})$"):
        return False
    return not (parse_tenor(cell) or is_date(cell))


def _preamble_end(cells: Cells) -> int:
    """The last blank row that has only titles and `key, value` lines above it; 0 if there is none."""
    last_blank = 0
    for r, row in enumerate(cells.rows[:_MARGIN_ROWS]):
        line = filled(row)
        if not line:
            last_blank = r
        elif _is_part_of_the_table(line):
            return last_blank
    return 0


def _is_part_of_the_table(line: list[Cell]) -> bool:
    """Three cells or more, a pair such as `1Y, 3.1`, or a ticker and its quote such as `EUSA10, 2.6`."""
    if len(line) != 2:
        return len(line) > 2
    label, value = line
    is_ticker = any(map(str.isdigit, shown(label)))
    return not _is_key(label) or (is_ticker and is_number(value))


# Step 2: the orientation


@dataclass(frozen=True)
class Orientation:
    """Which way the axis runs. If it runs across, `row` is its row, where the rule has found that too."""

    runs_across: bool
    row: int | None = None


DOWN = Orientation(runs_across=False)
ACROSS = Orientation(runs_across=True)


def find_orientation(
    rules: Iterable[Callable[Clues, Orientation | None]], *clues: Clues.args, **named_clues: Clues.kwargs
) -> Orientation:
    """What the first rule that applies says. Most tables run down, so that stands if no rule applies."""
    return first_answer(rules, *clues, **named_clues) or DOWN


@dataclass(frozen=True, eq=False)
class Survey:
    """The top left part of a table, with a count of the axis's labels in each of its rows and columns."""

    rows: Sequence[Line]
    is_label: Callable[[Cell], object]

    @classmethod
    def of(
        cls,
        rows: Sequence[Line],
        is_label: Callable[[Cell], object],
        height: int | None = None,
        width: int | None = None,
    ) -> "Survey":
        """A table may be very large, so only `height` rows and `width` columns are looked at."""
        return cls([row[:width] for row in rows[:height]], is_label)

    @functools.cached_property
    def per_row(self) -> list[int]:
        return [sum(row) for row in self._labels]

    @functools.cached_property
    def per_column(self) -> list[int]:
        return [sum(column) for column in zip(*self._labels, strict=True)]

    @property
    def across(self) -> int:
        """The most labels that any one row holds."""
        return max(self.per_row, default=0)

    @property
    def down(self) -> int:
        """The most labels that any one column holds."""
        return max(self.per_column, default=0)

    @functools.cached_property
    def _labels(self) -> list[list[bool]]:
        return [[bool(self.is_label(cell)) for cell in row] for row in self.rows]


# Step 3: turning


def turn(cells: Cells, margin: Container[int]) -> Cells:
    """Rows for columns. The rows of the `margin` are blanked first, or each title would become a column."""
    return blanked(cells, margin).transposed()


def turn_within_remarks(cells: Cells) -> tuple[Cells, list[str]]:
    """The table turned without the remarks above and below it; and, of those, its titles and footnotes."""
    body = rows_with(cells.rows, at_least=3)
    if not body:
        return cells.transposed(), []
    outside = (*range(body[0]), *range(body[-1] + 1, cells.height))
    margin = {r for r in outside if _is_remark(filled(cells.rows[r]))}
    return turn(cells, margin), titles(cells, body[0]) + footnotes(cells, body[-1])


def _is_remark(line: list[Cell]) -> bool:
    """A line of words with no number, such as `Source, ECB`."""
    return bool(line) and _is_key(line[0]) and not has_number(line)


# Step 4: the titles, the header and the body


@dataclass(frozen=True, eq=False)
class Frame:
    """The parts of a table. `header_rows` may be several, or none. The body starts at `first_row`.

    `titles` is the text above that speaks of the whole table, and may state a unit or a convention.
    """

    cells: Cells
    header_rows: Sequence[int]
    first_row: int
    titles: list[str]

    @classmethod
    def above(cls, cells: Cells, first_row: int) -> "Frame":
        """From the first row of the body. Any filled row above it may head the columns."""
        header_rows = rows_with(cells.rows[:first_row], at_least=1)
        return cls(cells, header_rows, first_row, titles(cells, first_row))

    @classmethod
    def under(cls, cells: Cells, header_row: int) -> "Frame":
        """From a header of one row. The body follows it."""
        return cls(cells, [header_row], header_row + 1, titles(cells, header_row))

    def with_unbroken_header(self, belongs: Callable[[int], object], depth: int | None = None) -> "Frame":
        """Keep the lowest header row and the run of rows above it that belong to it, `depth` rows at most."""
        earliest = 0 if depth is None else max(0, self.header_row + 1 - depth)
        start = start_of_run(self.header_row, belongs, earliest)
        return replace(self, header_rows=range(start, self.header_row + 1))

    @property
    def header_row(self) -> int:
        """The lowest row of the header."""
        return self.header_rows[-1]

    @property
    def header(self) -> Line:
        """The cells of the lowest row of the header. They are blank if the table has no header."""
        if not self.header_rows:
            return (None,) * self.cells.width
        return self.cells.rows[self.header_row]

    @property
    def body(self) -> range:
        """The rows from the first of the body to the end, with any blank rows and footnotes."""
        return range(self.first_row, self.cells.height)

    def column(self, column: int) -> Iterable[Cell]:
        """One column's cells in the body."""
        rows = self.cells.rows
        return (rows[r][column] for r in self.body)

    def columns_headed(self, words: str) -> list[int]:
        """The columns whose header holds one of the words, which are a regular expression."""
        return [c for c, cell in enumerate(self.header) if says(cell, words)]

    def text_around(self, last_row: int) -> list[str]:
        """The titles, and then the footnotes below the last row of data."""
        return self.titles + footnotes(self.cells, last_row)
