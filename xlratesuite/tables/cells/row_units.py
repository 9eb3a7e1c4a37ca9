"""Bare numbers in a table of contracts that do not agree with the unit in their header."""

import re
from collections.abc import Mapping

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import has_own_unit, parse_number

_TIMES = ("tenor", "horizon", "date", "start", "maturity", "core_life")
_DAYS = re.compile(r"[(\[]\s*(?:in |en )?(?:days|jours)\s*[)\]]", re.IGNORECASE)

# Under a header in percent, a number below this is more likely a decimal that Excel shows as a percentage.
_SMALLEST_PERCENT = {
    **dict.fromkeys(("rate", "cap", "floor", "fixing", "annuity_rate"), 0.1),
    "spread": 0.03,
    **dict.fromkeys(("prepayment", "redemption", "drop", "decay"), 0.5),
    "core_share": 1.001,
}


def _bare(cell: Cell) -> float:
    """A number that carries no unit of its own; 0 for anything else."""
    return 0.0 if has_own_unit(cell) else parse_number(cell) or 0.0


def bare_days(cells: Cells, top: int, places: Mapping[str, int]) -> list[InputError]:
    """A fault for each column of times that is headed in days and holds numbers, which count years."""
    return [
        cells.error(top, place, "a bare number is not read in days. Write the unit in each cell, as in 90D.")
        for name, place in places.items()
        if name in _TIMES
        and _DAYS.search(shown(cells.rows[top][place]))
        and any(_bare(row[place]) for row in cells.rows[top + 1 :])
    ]


def percent_doubts(cells: Cells, top: int, places: Mapping[str, int]) -> list[str]:
    """A warning for each of these columns, headed in percent, that holds what look like decimals."""
    doubts = []
    for name in filter(_SMALLEST_PERCENT.__contains__, places):
        column = (_bare(row[places[name]]) for row in cells.rows[top + 1 :])
        small = [(r, n) for r, n in enumerate(column, top + 1) if 0 < abs(n) < _SMALLEST_PERCENT[name]]
        if small:
            (row, value), more = small[0], f", like {len(small) - 1:,} more" * (len(small) > 1)
            doubts.append(
                f"{cells.where(row, places[name])}: is read as {value:g}%{more}, since the header says "
                f"percent. If {100 * value:g}% is meant, write {100 * value:g} with no percent format."
            )
    return doubts
