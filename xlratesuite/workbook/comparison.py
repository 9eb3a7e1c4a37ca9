"""A replayed table against the saved one: the cells that differ, by rounding or by more."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from xlratesuite.jobs.report import Table
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.results import Value, serial

# Shares of a cell's scale. A spreadsheet saves 15 digits, and another processor or library moves a fit near
# 1e-8; an edit of one part in 100,000 must still show.
SAME = 1e-9
ROUNDING = 5e-6
# The long-run floor goes by rank, so two paths that are equal but for rounding may swap their floors.
_SWAPPED = 1e-3
# When large amounts cancel, the remainder is mostly rounding. So a figure's scale is at least _CANCELLED
# times the largest figure of the same format, and a difference of up to _NOISE never counts.
_CANCELLED = 1e-7
_NOISE = 1e-14
_NUMBER = re.compile(r"(\d[\d,]*\.\d+|\d{1,3}(?:,\d{3})+)")


@dataclass(frozen=True)
class Difference:
    """`cell` is `sheet: table: row: column`, as a `Correction` names it. `size` is a share of its scale."""

    cell: str
    text: str
    size: float = float("inf")
    allowed: float = ROUNDING


@dataclass
class Comparison:
    """The differences between the saved tables and their replay.

    A later release may add tables, columns and labelled rows, and may reword text. So such changes count as
    differences only if `same_release` is true.
    """

    same_release: bool
    numbers: int = 0
    differences: list[Difference] = field(default_factory=list)
    roundings: list[Difference] = field(default_factory=list)

    def add(self, sheet: str, table: Table, cells: Cells | None) -> None:
        if cells is None or cells.is_blank:
            if self.same_release or cells is not None:
                missing = f"table {table.title} of sheet {sheet} is missing from the results"
                self.differences.append(Difference(f"{sheet}: {table.title}: : ", missing))
            return
        rows, formats = self._aligned(table, cells)
        scales = _scales(rows, formats)
        share = _CANCELLED if table.row_formats else 1.0
        allowed = _SWAPPED if table.by_rank else ROUNDING
        for r, c, old, new in _side_by_side(cells, rows):
            self.numbers += isinstance(old, float)
            if old == new or (isinstance(old, str) and not self.same_release):
                continue
            size = _size(old, new, 0.0 if new is None else share * scales[formats[r][c]])
            if size > SAME:
                labels = (shown(_at(cells.rows, r, 0)), shown(_at(cells.rows, 0, c)))
                text = (
                    f"{cells.where(r, c).partition('cell ')[2]} holds {_digits(old)}; the replay gives"
                    f" {_digits(new)}"
                )
                difference = Difference(": ".join((sheet, table.title, *labels)), text, size, allowed)
                if size <= allowed:
                    self.roundings.append(difference)
                else:
                    self.differences.append(difference)

    def _aligned(self, table: Table, cells: Cells) -> tuple[list[Sequence[Value]], list[Sequence[str]]]:
        """The replay's values and formats, in the order of the saved cells.

        Within a release, cells are matched by position. Across releases, columns are matched by their header,
        and figures by their label.
        """
        rows, formats = _values_and_formats(table)
        if self.same_release:
            return rows, formats
        places = _row_places(table, rows, cells)
        columns = _column_places(table, cells)
        return (
            [[None if r is None or c is None else rows[r][c] for c in columns] for r in places],
            [[formats[r or 0][c or 0] for c in columns] for r in places],
        )


def _values_and_formats(table: Table) -> tuple[list[Sequence[Value]], list[Sequence[str]]]:
    """The table's rows with the header first, and the number format of each of those cells."""
    header = [column.label for column in table.columns]
    rows: list[Sequence[Value]] = [header, *table.rows]
    by_column = [column.format for column in table.columns]
    formats: list[Sequence[str]] = [by_column] * len(rows)
    if table.row_formats:
        formats[1:] = zip(*map(table.formats, range(len(header))), strict=True)
    return rows, formats


def _row_places(table: Table, rows: Sequence[Sequence[Value]], saved: Cells) -> Sequence[int | None]:
    """For each saved row, its place in the replay's `rows`. Only a table of figures is matched by label."""
    if not table.row_formats:
        return range(len(rows))
    by_label = {row[0]: r for r, row in enumerate(rows)}
    return [by_label.get(row[0]) for row in saved.rows]


def _column_places(table: Table, saved: Cells) -> list[int | None]:
    """For each saved column, the replay's column that has its header, or had it in an earlier release."""
    known = {name: c for c, column in enumerate(table.columns) for name in (column.formerly, column.label)}
    return [known.get(str(label)) for label in saved.rows[0]]


def _at(rows: Sequence[Sequence[Value]], r: int, c: int) -> Value:
    return rows[r][c] if r < len(rows) and c < len(rows[r]) else None


def _side_by_side(cells: Cells, rows: Sequence[Sequence[Value]]) -> Iterator[tuple[int, int, Cell, Value]]:
    for r in range(max(cells.height, len(rows))):
        for c in range(max(cells.width, len(rows[0]))):
            yield r, c, _at(cells.rows, r, c), _at(rows, r, c)


def _scales(rows: Sequence[Sequence[Value]], formats: Sequence[Sequence[str]]) -> dict[str, float]:
    """The table's largest number in each format, which stands for its unit. Counts set no scale."""
    scales: dict[str, float] = {}
    for row, row_formats in zip(rows, formats, strict=True):
        for value, unit in zip(row, row_formats, strict=True):
            scales[unit] = max(scales.get(unit, 0.0), abs(value) if type(value) is float else 0.0)
    return scales


def _size(old: Cell, new: Value, least_scale: float) -> float:
    """How far apart they are, as a share of the cell's scale."""
    first, second = (serial(value) if isinstance(value, datetime.date) else value for value in (old, new))
    if not (isinstance(first, float | int) and isinstance(second, float | int)):
        return _text_size(shown(first), shown(second))
    if type(new) is not float:  # a date or a count
        return 0.0 if first == second else float("inf")
    scale = max(abs(second), least_scale)
    gap = abs(first - second)
    if gap <= _NOISE:
        return 0.0
    return gap / scale if scale else float("inf")


def _text_size(old: str, new: str) -> float:
    """A note that quotes a rounded number may be one off in that number's last digit."""
    first, second = (_NUMBER.split(" ".join(text.split())) for text in (old, new))
    if first == second:
        return 0.0
    if first[::2] != second[::2]:
        return float("inf")
    digits = [[int(re.sub(r"\D", "", number)) for number in parts[1::2]] for parts in (first, second)]
    return 2 * SAME if all(abs(a - b) <= 1 for a, b in zip(*digits, strict=True)) else float("inf")


def _digits(value: Value) -> str:
    return f"{value:.12g}" if isinstance(value, float) else shown(value) or "nothing"
