"""Where a grid of quotes is among its cells: labels down and across, or a row for each quote."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_QUOTES, MAX_YEARS
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import count_a_year, is_words, refuse_months, says
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, refusal, shown
from xlratesuite.tables.cells.units import CellIndex, Numbers
from xlratesuite.tables.cells.values import parse_tenor
from xlratesuite.tables.finder import (
    ACROSS,
    DOWN,
    Frame,
    Orientation,
    count_filled,
    find_orientation,
    first_row,
    has_number,
    rows_with,
    without_facts,
)

EXPIRIES: Option[str | None] = Option(
    "expiries",
    choice("down", "across"),
    None,
    "Which way a grid's expiries run. If blank, down unless its headers say otherwise.",
)

_EXPIRY = "expiry|expiries|expirations?|options?|exercice|exp"
_TENOR = "tenors?|swaps?|underlying|sous_jacent"
_VALUE = "vols?|volatility|volatilite|quotes?|value|valeur|mid|price|prix|premium|weights?|poids|normal|black"
_MATURITY = "maturity|maturite|echeance"
_TURNED = (
    f"(rows?|lignes?)_({_TENOR})|(columns?|colonnes?)_({_EXPIRY})|tenors?_((x|by|vs)_)?(option_)?expir[a-z]+"
)
_HEADER_ROWS = 60
_LABEL_COLUMNS = 30  # the labels of the rows are looked for in this many columns

_IsLabel = Callable[[Cell], bool]


@dataclass(frozen=True, eq=False)
class QuoteGrid:
    """For each quote, the places of its two labels.

    `words` is the text around the grid, nearest first, and `axes` what names the labels down and across.
    """

    numbers: Numbers
    down: list[CellIndex]
    across: list[CellIndex]
    words: list[str]
    axes: tuple[str, str]
    warnings: tuple[Message, ...]

    def years(self, axis: int) -> Floats:
        """Each quote's label down (0) or across (1)."""
        cells = self.numbers.cells
        places = (self.down, self.across)[axis]
        per_year = count_a_year([self.axes[axis]])
        if not per_year:
            refuse_months(cells, list(dict.fromkeys(places)))
        labels = [cells.rows[r][c] for r, c in places]
        years = {}
        for label in set(labels):
            tenor = parse_tenor(label) or 0.0
            years[label] = tenor if is_words(label) else tenor / (per_year or 1.0)
        return np.array([years[label] for label in labels])


def is_tenor(cell: Cell) -> bool:
    return 0 < (parse_tenor(cell) or 0.0) <= 12 * MAX_YEARS


def _quoted(
    cells: Cells,
    places: list[CellIndex],
    down: list[CellIndex],
    across: list[CellIndex],
    words: list[str],
    axes: tuple[str, str],
) -> QuoteGrid:
    """The grid of those places that hold a quote."""
    numbers = Numbers.at(cells, places)
    warnings = numbers.skipped()
    kept = np.flatnonzero(np.isfinite(numbers.values))
    if not kept.size:
        raise cells.table_error("has labels and no quote. Fill in the grid.")
    if kept.size < len(places):
        numbers = Numbers.at(cells, [places[i] for i in kept])
    return QuoteGrid(numbers, [down[i] for i in kept], [across[i] for i in kept], words, axes, warnings)


def _check_labels(
    cells: Cells,
    places: Iterable[CellIndex],
    problems: Problems,
    is_label: _IsLabel = is_tenor,
    expected: str = "a tenor such as 6M or 10Y",
) -> None:
    for r, c in places:
        if not is_label(cells.rows[r][c]):
            problems.add(cells.error(r, c, str(refusal(cells.rows[r][c], expected))))


# Labels down and across


def find_grid(cells: Cells, is_label: _IsLabel, expected: str) -> QuoteGrid:
    """Tenors down the left, and along the top the labels that `is_label` accepts and `expected` describes."""
    cells = without_facts(cells)
    top, left = _corner(cells, is_label, expected)
    frame = Frame.under(cells, top)
    rows, columns = _extent(frame, left, is_label)
    problems = Problems()
    _check_labels(cells, [(r, left) for r in rows], problems)
    _check_labels(cells, [(top, c) for c in columns], problems, is_label, expected)
    _check_for_second_grid(frame, rows, columns, problems)
    headers = [frame.header[c] for c in (left, *columns)]
    words = [shown(cell) for cell in headers if is_words(cell) and not is_tenor(cell)]
    words += frame.text_around(max(rows))
    places = [(r, c) for r in rows for c in columns]
    down = [(r, left) for r, _ in places]
    across = [(top, c) for _, c in places]
    with problems.gather():
        grid = _quoted(cells, places, down, across, words, _axis_names(frame, left))
    problems.raise_any()
    return grid


def _corner(cells: Cells, is_label: _IsLabel, expected: str) -> CellIndex:
    """The cell where the two lines of labels meet. Of several that may be it, the leftmost, then highest."""
    filled_rows = rows_with(cells.rows[:_HEADER_ROWS], at_least=1)
    for left in range(min(cells.width - 1, _LABEL_COLUMNS)):
        for i, top in enumerate(filled_rows):
            below = [cells.rows[r][left:] for r in filled_rows[i + 1 : i + 4]]
            header = cells.rows[top][left:]
            if not _labels_head_quotes(header, below, is_label):
                continue
            if _is_a_row_of_quotes(header, is_label):
                text = f"starts the quotes, with no header above. Include the row that gives {expected}."
                raise cells.error(top, left, text)
            if _has_no_row_labels(header, below):
                text = "heads quotes, where the rows' labels should be. Put those in the first column."
                raise cells.error(top, left, text)
            return top, left
    raise cells.table_error(
        f"is not a grid. Give tenors such as 1Y down the first column, and along the first row {expected}."
    )


def _labels_head_quotes(header: Line, below: list[Line], is_label: _IsLabel) -> bool:
    """`expiry, 1Y, 5Y` heads `6M, 60, 70`: the row starts with a tenor, and half its quotes have labels."""
    quotes = max((count_filled(row[1:]) for row in below if is_tenor(row[0])), default=0)
    return 0 < quotes <= 2 * sum(map(is_label, header[1:]))


def _is_a_row_of_quotes(header: Line, is_label: _IsLabel) -> bool:
    """`6M, 60, 70` is no header, although 60 and 70 could be years."""
    return is_tenor(header[0]) and not any(is_words(cell) and is_label(cell) for cell in header[1:])


def _has_no_row_labels(header: Line, below: list[Line]) -> bool:
    """Under `1Y, 5Y`, the row `60, 70` has lost its label: 60 is a quote, not an expiry."""
    return is_words(header[0]) and is_tenor(header[0]) and not any(is_words(row[0]) for row in below)


def _extent(frame: Frame, left: int, is_label: _IsLabel) -> tuple[list[int], list[int]]:
    """The rows and the columns that have a label or a number. A column of ATM strikes holds no quotes."""
    cells = frame.cells
    rows = [r for r in frame.body if is_tenor(cells.rows[r][left]) or has_number(cells.rows[r][left + 1 :])]
    strikes = frame.columns_headed("atmf?_strikes?|strikes?_atmf?")
    columns = [
        c
        for c in range(left + 1, cells.width)
        if c not in strikes and (is_label(frame.header[c]) or has_number(cells.rows[r][c] for r in rows))
    ]
    if len(rows) * len(columns) > MAX_QUOTES:
        raise cells.table_error(
            f"has {len(rows)} x {len(columns)} quotes, past the limit of {MAX_QUOTES:,}. Select only the"
            " grid."
        )
    return rows, columns


def _check_for_second_grid(frame: Frame, rows: list[int], columns: list[int], problems: Problems) -> None:
    """Between the rows of quotes, the header may be repeated, but not changed."""
    text = "heads a second grid with other labels. Put all under one row of labels."
    for r in sorted(set(range(frame.first_row, max(rows))) - set(rows)):
        for c in columns:
            cell = frame.cells.rows[r][c]
            if is_tenor(cell) and cell != frame.header[c]:
                problems.add(frame.cells.error(r, c, text))


def _axis_names(frame: Frame, left: int) -> tuple[str, str]:
    """From the corner, as in `Expiry / Tenor`, and from words beside the rows or above the columns."""
    corner = shown(frame.header[left])
    parts = re.split(r"[\\/|\u00d7]| (?:x|-|vs|by) ", corner, flags=re.IGNORECASE)
    down = parts[0]
    across = parts[1] if len(parts) > 1 else ""
    if not across and not says(corner, f"{_EXPIRY}|{_TENOR}|{_MATURITY}"):
        across = corner
    beside = frame.column(left - 1) if left else ()
    above = frame.cells.rows[frame.header_row - 1][left + 1 :] if frame.header_row else ()
    return f"{down} {_axis_name_in(beside)}".strip(), f"{across} {_axis_name_in(above)}".strip()


def _axis_name_in(line: Iterable[Cell]) -> str:
    """The first short text such as `Swap tenor`. `Swap volatilities` is a title, and names no axis."""
    for cell in line:
        is_short = len(shown(cell)) < 25
        if is_short and says(cell, f"{_EXPIRY}|{_TENOR}") and not says(cell, f"{_VALUE}|volatilities"):
            return shown(cell)
    return ""


# A row for each quote


class _ListColumns(NamedTuple):
    expiry: int
    tenor: int
    values: list[int]


def _list_columns(header: Line) -> _ListColumns | None:
    """The columns of a header such as `expiry, tenor, vol`; None for any other row.

    `maturity` may stand for the expiry. `swap rate` is no tenor, and `vol type` is no value.
    """

    def headed(words: str, unless: str = "", taken: Iterable[int] = ()) -> list[int]:
        columns = [c for c, cell in enumerate(header) if says(cell, words) and c not in taken]
        return [c for c in columns if not (unless and says(header[c], unless))]

    expiries = headed(_EXPIRY) or headed(_MATURITY, unless=_TENOR)
    tenors = headed(_TENOR, unless="rates?|taux", taken=expiries)
    values = headed(_VALUE, unless="type|unit", taken=expiries + tenors)
    if len(expiries) == len(tenors) == 1 and values and not any(map(is_tenor, header)):
        return _ListColumns(expiries[0], tenors[0], values)
    return None


def _find_list(cells: Cells) -> QuoteGrid | None:
    """The quotes of a table with a row for each; None if it has no such header."""
    top = first_row(cells.rows[:_HEADER_ROWS], _list_columns)
    columns = None if top is None else _list_columns(cells.rows[top])
    if top is None or columns is None:
        return None
    if len(columns.values) > 1:
        raise cells.error(top, columns.values[1], "is a second column of quotes. Keep one.")
    return _listed_quotes(Frame.under(cells, top), columns)


def _listed_quotes(frame: Frame, columns: _ListColumns) -> QuoteGrid:
    cells = frame.cells
    value_column = columns.values[0]
    rows = [r for r in frame.body if cells.rows[r][value_column] is not None]
    if len(rows) > MAX_QUOTES:
        text = f"has {len(rows):,} quotes, past the limit of {MAX_QUOTES:,}. Keep one date's."
        raise cells.table_error(text)
    problems = Problems()
    _check_labels(cells, [(r, c) for r in rows for c in (columns.expiry, columns.tenor)], problems)
    problems.raise_any()
    conventions = [shown(cells.rows[r][c]) for r in rows[:1] for c in frame.columns_headed("type|unit")]
    return _quoted(
        cells,
        places=[(r, value_column) for r in rows],
        down=[(r, columns.expiry) for r in rows],
        across=[(r, columns.tenor) for r in rows],
        words=[shown(frame.header[value_column]), *conventions, *frame.titles],
        axes=(shown(frame.header[columns.expiry]), shown(frame.header[columns.tenor])),
    )


# Swaptions: both lines of labels are tenors, so which are the expiries?


class _SwaptionAxes(NamedTuple):
    """Options are quoted from a month on, and swaps from a year on. So months show the expiries."""

    grid: QuoteGrid
    months_only_down: bool
    months_only_across: bool

    @property
    def name_down(self) -> str:
        return self.grid.axes[0]

    @property
    def name_across(self) -> str:
        return self.grid.axes[1]


def _as_the_option_says(axes: _SwaptionAxes, options: Options) -> Orientation | None:
    """The user has set expiries=down or expiries=across."""
    return {None: None, "down": DOWN, "across": ACROSS}[options[EXPIRIES]]


def _months_down(axes: _SwaptionAxes, options: Options) -> Orientation | None:
    """The rows start at 3M and the columns at 1Y. That outweighs a corner that says `Tenor`."""
    return DOWN if axes.months_only_down else None


def _an_axis_is_named_expiry(axes: _SwaptionAxes, options: Options) -> Orientation | None:
    """The corner says `Expiry / Tenor` or `Tenor / Expiry`. The rows are named first."""
    if says(axes.name_down, _EXPIRY):
        return DOWN
    return ACROSS if says(axes.name_across, _EXPIRY) else None


def _months_across_beside_tenors(axes: _SwaptionAxes, options: Options) -> Orientation | None:
    """Two signs agree: the corner says `Tenor`, and only the columns start at 3M."""
    return ACROSS if axes.months_only_across and says(axes.name_down, _TENOR) else None


def _ask_if_one_sign_says_across(axes: _SwaptionAxes, options: Options) -> Orientation | None:
    """One sign alone, such as a title `Tenor x expiry`, is too weak to follow and too strong to ignore."""
    grid = axes.grid
    rows_are_named_tenors = says(axes.name_down, "tenors?|^swaps?$|underlying")
    if axes.months_only_across or rows_are_named_tenors or any(says(text, _TURNED) for text in grid.words):
        key = options.key(EXPIRIES)
        top, _ = grid.across[0]
        _, left = grid.down[0]
        raise grid.numbers.cells.error(
            top,
            left,
            "the expiries may run down or across. Write expiry or tenor/expiry in this corner, or set"
            f" {key}=down or {key}=across.",
        )
    return None


_ORIENTATION_RULES = (
    _as_the_option_says,
    _months_down,
    _an_axis_is_named_expiry,
    _months_across_beside_tenors,
    _ask_if_one_sign_says_across,
)


def find_swaption_grid(cells: Cells, options: Options) -> tuple[QuoteGrid, Floats, Floats, str]:
    """The grid, each quote's expiry and tenor, and the layout in words."""
    listed = _find_list(without_facts(cells))
    grid = listed or find_grid(cells, is_tenor, "the swaps' tenors, such as 5Y")
    down = grid.years(0)
    across = grid.years(1)
    refuse_repeats(grid, down, across)
    _refuse_far_labels(cells, grid.down + grid.across, np.concatenate([down, across]))
    if listed:
        return grid, down, across, "a row each"
    axes = _SwaptionAxes(
        grid,
        months_only_down=down.min() < 1 <= across.min(),
        months_only_across=across.min() < 1 <= down.min(),
    )
    if find_orientation(_ORIENTATION_RULES, axes, options).runs_across:
        return grid, across, down, "expiries across and tenors down"
    return grid, down, across, "expiries down and tenors across"


def _refuse_far_labels(cells: Cells, places: list[CellIndex], years: Floats) -> None:
    problems = Problems()
    for place in {places[i] for i in np.flatnonzero(years > MAX_YEARS)}:
        problems.add(cells.error(*place, f"is past {MAX_YEARS:g} years. Write months as in 240M."))
    problems.raise_any()


def refuse_repeats(grid: QuoteGrid, down: Floats, across: Floats) -> None:
    """No two quotes may have the same pair of labels. In `across`, NaN stands for at the money."""
    cells = grid.numbers.cells
    problems = Problems()
    first_with: dict[tuple[float, float], int] = {}
    for i, pair in enumerate(zip(down.round(6), np.nan_to_num(across, nan=np.inf).round(6), strict=True)):
        first = first_with.setdefault(pair, i)
        if first != i:
            labels = grid.down if grid.down[first] != grid.down[i] else grid.across
            r, c = labels[i]
            other = cells.address(*labels[first])
            text = f"the label {shown(cells.rows[r][c])} is a duplicate of {other}. Keep one of them."
            problems.add(cells.error(r, c, text))
    problems.raise_any()
