"""Where a grid of quotes is among its cells: labels down and across, or a row for each quote."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_QUOTES, MAX_YEARS
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import (
    count_a_year,
    footnotes,
    is_words,
    refuse_months,
    says,
    titles,
)
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, refusal, shown
from xlratesuite.tables.cells.units import CellIndex, Numbers
from xlratesuite.tables.cells.values import is_number, parse_tenor
from xlratesuite.tables.market.margins import without_facts

EXPIRIES: Option[str | None] = Option(
    "expiries",
    choice("down", "across"),
    None,
    "Which way a grid's expiries run. If blank, down unless its headers say otherwise.",
)

_EXPIRY, _TENOR = (
    "expiry|expiries|expirations?|options?|exercice|exp",
    "tenors?|swaps?|underlying|sous_jacent",
)
_VALUE = "vols?|volatility|volatilite|quotes?|value|valeur|mid|price|prix|premium|weights?|poids|normal|black"
_MATURITY = "maturity|maturite|echeance"
_TURNED = (
    f"(rows?|lignes?)_({_TENOR})|(columns?|colonnes?)_({_EXPIRY})|tenors?_((x|by|vs)_)?(option_)?expir[a-z]+"
)
_HEADER_ROWS = 60


@dataclass(frozen=True, eq=False)
class Grid:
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
        cells, places = self.numbers.cells, (self.down, self.across)[axis]
        per_year = count_a_year([self.axes[axis]])
        labels = [cells.rows[r][c] for r, c in places]
        if not per_year:
            refuse_months(cells, list(dict.fromkeys(places)))
        years = {
            one: (parse_tenor(one) or 0.0) / (1.0 if is_words(one) else per_year or 1.0)
            for one in set(labels)
        }
        return np.array([years[one] for one in labels])


def is_tenor(cell: Cell) -> bool:
    return 0 < (parse_tenor(cell) or 0.0) <= 12 * MAX_YEARS


def find_grid(cells: Cells, is_label: Callable[[Cell], bool], expected: str) -> Grid:
    """Tenors down the left, and along the top the labels that `is_label` accepts."""
    cells = without_facts(cells)
    top, left = _corner(cells, is_label, expected)
    header, problems = cells.rows[top], Problems()
    rows = [
        r
        for r in range(top + 1, cells.height)
        if is_tenor(cells.rows[r][left]) or _has_number(cells.rows[r][left + 1 :])
    ]
    columns = [
        c
        for c in range(left + 1, cells.width)
        if (is_label(header[c]) or _has_number(tuple(cells.rows[r][c] for r in rows)))
        and not says(header[c], "atmf?_strikes?|strikes?_atmf?")
    ]
    if len(rows) * len(columns) > MAX_QUOTES:
        raise cells.table_error(
            f"has {len(rows)} x {len(columns)} quotes, past the limit of {MAX_QUOTES:,}. Select only the"
            " grid."
        )
    for r in rows:
        if not is_tenor(cells.rows[r][left]):
            problems.add(cells.error(r, left, str(refusal(cells.rows[r][left], "a tenor such as 6M or 10Y"))))
    for c in columns:
        if not is_label(header[c]):
            problems.add(cells.error(top, c, str(refusal(header[c], expected))))
    for r in sorted(set(range(top + 1, max(rows))) - set(rows)):
        for c in (c for c in columns if is_tenor(cells.rows[r][c]) and cells.rows[r][c] != header[c]):
            problems.add(
                cells.error(r, c, "heads a second grid with other labels. Put all under one row of labels.")
            )
    words = [
        shown(cell)
        for cell in (header[left], *(header[c] for c in columns))
        if is_words(cell) and not is_tenor(cell)
    ]
    places = [(r, c) for r in rows for c in columns]
    with problems.gather():
        grid = _quoted(
            cells,
            places,
            [(r, left) for r, _ in places],
            [(top, c) for _, c in places],
            words + titles(cells, top) + footnotes(cells, max(rows)),
            _axes(cells, top, left),
        )
    problems.raise_any()
    return grid


def _names_axis(cell: Cell) -> bool:
    return (
        says(cell, f"{_EXPIRY}|{_TENOR}")
        and len(shown(cell)) < 25
        and not says(cell, f"{_VALUE}|volatilities")
    )


def _axes(cells: Cells, top: int, left: int) -> tuple[str, str]:
    """From the corner, as in `Expiry / Tenor`, and from labels beside the rows or above the columns."""
    corner = shown(cells.rows[top][left])
    down, across, *_ = (*re.split(r"[\\/|\u00d7]| (?:x|-|vs|by) ", corner, flags=re.IGNORECASE), "")
    if not across and not says(corner, f"{_EXPIRY}|{_TENOR}|{_MATURITY}"):
        across = corner
    beside = [row[left - 1] for row in cells.rows[top + 1 :]] if left else []
    above = cells.rows[top - 1][left + 1 :] if top else ()
    first, second = (shown(next(filter(_names_axis, line), None)) for line in (beside, above))
    return f"{down} {first}".strip(), f"{across} {second}".strip()


def _has_number(line: tuple[Cell, ...]) -> bool:
    return any(is_number(cell) for cell in line)


def _corner(cells: Cells, is_label: Callable[[Cell], bool], expected: str) -> CellIndex:
    """The last row above the first that has a tenor on the left and quotes, if it holds labels."""
    filled = [r for r, row in enumerate(cells.rows[:_HEADER_ROWS]) if row.count(None) < cells.width]
    for left in range(min(cells.width - 1, 30)):
        for top in filled:
            header = cells.rows[top]
            labels = sum(map(is_label, header[left + 1 :]))
            below = [cells.rows[r] for r in filled if r > top][:3]
            quoted = [
                sum(cell is not None for cell in row[left + 1 :]) for row in below if is_tenor(row[left])
            ]
            if labels and quoted and 2 * labels >= max(quoted) > 0:
                if is_tenor(header[left]) and not any(
                    is_words(cell) and is_label(cell) for cell in header[left + 1 :]
                ):
                    raise cells.error(
                        top,
                        left,
                        f"starts the quotes, with no header above. Include the row that gives {expected}.",
                    )
                if (
                    is_words(header[left])
                    and is_tenor(header[left])
                    and not any(is_words(row[left]) for row in below)
                ):
                    raise cells.error(
                        top,
                        left,
                        "heads quotes, where the rows' labels should be. Put those in the first column.",
                    )
                return top, left
    raise cells.table_error(
        f"is not a grid. Give tenors such as 1Y down the first column, and along the first row {expected}."
    )


def _quoted(
    cells: Cells,
    places: list[CellIndex],
    down: list[CellIndex],
    across: list[CellIndex],
    words: list[str],
    axes: tuple[str, str],
) -> Grid:
    every = Numbers.at(cells, places)
    kept = np.flatnonzero(np.isfinite(every.values))
    if not kept.size:
        raise cells.table_error("has labels and no quote. Fill in the grid.")
    places, down, across = ([one[i] for i in kept] for one in (places, down, across))
    quoted = every if kept.size == every.values.size else Numbers.at(cells, places)
    return Grid(quoted, down, across, words, axes, every.skipped())


def _listed(cells: Cells) -> Grid | None:
    """A row for each quote, under the headers expiry, tenor and one for the value."""
    for top, header in enumerate(cells.rows[:_HEADER_ROWS]):
        expiry, tenor, value = (
            [c for c, cell in enumerate(header) if says(cell, words)] for words in (_EXPIRY, _TENOR, _VALUE)
        )
        expiry = expiry or [c for c, cell in enumerate(header) if says(cell, _MATURITY) and c not in tenor]
        tenor = [c for c in tenor if c not in expiry and not says(header[c], "rates?|taux")]
        value = [c for c in value if c not in expiry + tenor and not says(header[c], "type|unit")]
        if len(expiry) == len(tenor) == 1 and value and not any(map(is_tenor, header)):
            if len(value) > 1:
                raise cells.error(top, value[1], "is a second column of quotes. Keep one.")
            rows = [r for r in range(top + 1, cells.height) if cells.rows[r][value[0]] is not None]
            if len(rows) > MAX_QUOTES:
                raise cells.table_error(
                    f"has {len(rows):,} quotes, past the limit of {MAX_QUOTES:,}. Keep one date's."
                )
            problems = Problems()
            for r, c in ((r, c) for r in rows for c in expiry + tenor if not is_tenor(cells.rows[r][c])):
                problems.add(cells.error(r, c, str(refusal(cells.rows[r][c], "a tenor such as 6M or 10Y"))))
            problems.raise_any()
            kinds = [
                cells.rows[r][c] for r in rows[:1] for c, cell in enumerate(header) if says(cell, "type|unit")
            ]
            words = [*map(shown, (header[value[0]], *kinds)), *titles(cells, top)]
            places, down, across = ([(r, one[0]) for r in rows] for one in (value, expiry, tenor))
            return _quoted(
                cells, places, down, across, words, (shown(header[expiry[0]]), shown(header[tenor[0]]))
            )
    return None


def find_swaption_grid(cells: Cells, options: Options) -> tuple[Grid, Floats, Floats, str]:
    """The grid, each quote's expiry and tenor, and the layout in words."""
    listed = _listed(without_facts(cells))
    grid = listed or find_grid(cells, is_tenor, "the swaps' tenors, such as 5Y")
    down, across = grid.years(0), grid.years(1)
    refuse_repeats(grid, down, across)
    problems = Problems()
    for place in {
        place
        for place, time in zip(grid.down + grid.across, (*down, *across), strict=True)
        if time > MAX_YEARS
    }:
        problems.add(cells.error(*place, f"is past {MAX_YEARS:g} years. Write months as in 240M."))
    problems.raise_any()
    if listed:
        return grid, down, across, "a row each"
    if (options[EXPIRIES] or _direction(grid, down, across, options)) == "across":
        return grid, across, down, "expiries across and tenors down"
    return grid, down, across, "expiries down and tenors across"


def _direction(grid: Grid, down: Floats, across: Floats, options: Options) -> str:
    """Options are quoted from a month on and swaps from a year on, which outweighs a one-word corner."""
    cells, (top, _), (_, left) = grid.numbers.cells, grid.across[0], grid.down[0]
    rows, columns = grid.axes
    if down.min() < 1 <= across.min() or says(rows, _EXPIRY):
        return "down"
    short_across = across.min() < 1 <= down.min()
    if says(columns, _EXPIRY) or (says(rows, _TENOR) and short_across):
        return "across"
    if (
        short_across
        or says(rows, "tenors?|^swaps?$|underlying")
        or any(says(one, _TURNED) for one in grid.words)
    ):
        key = options.key(EXPIRIES)
        raise cells.error(
            top,
            left,
            "the expiries may run down or across. Write expiry or tenor/expiry in this corner, or set"
            f" {key}=down or {key}=across.",
        )
    return "down"


def refuse_repeats(grid: Grid, down: Floats, across: Floats) -> None:
    cells, problems = grid.numbers.cells, Problems()
    seen: dict[tuple[float, float], int] = {}
    for i, key in enumerate(zip(down.round(6), np.nan_to_num(across, nan=np.inf).round(6), strict=True)):
        first = seen.setdefault(key, i)
        if first != i:
            labels = grid.down if grid.down[first] != grid.down[i] else grid.across
            problems.add(
                cells.error(
                    *labels[i],
                    f"the label {shown(cells.rows[labels[i][0]][labels[i][1]])} is a duplicate of"
                    f" {cells.address(*labels[first])}. Keep one of them.",
                )
            )
    problems.raise_any()
