"""The unit of a table's rates: from the option, else a header or a percent sign, else the numbers' size."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import SupportsIndex

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError, Problems
from xlratesuite.messages import Code, Message, Place, Severity, about_rows
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, refusal
from xlratesuite.tables.cells.values import has_own_unit, is_no_quote, parse_number, tidy

SCALES = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0, "price": 1.0}
UNIT_ALIASES = {"decimals": "decimal", "pct": "percent", "percentage": "percent", "bps": "bp"}
unit_choice = choice("decimal", "percent", "bp", **UNIT_ALIASES)

CellIndex = tuple[int, int]  # a row and a column

_WORDS = {
    "bp": r"(?<![a-z])(bps?|pbs?|basis points?|points? de base)(?![a-z])",
    "percent": r"%|(?<![a-z])(per ?cent(age)?|pct|pcpa|pour ?cent(age)?|prozent)(?![a-z])",
    "decimal": r"(?<![a-z])decimal(e|es|s)?(?![a-z])",
}


def stated_unit(labels: Iterable[str]) -> str | None:
    """The unit of the first label that names exactly one."""
    for label in labels:
        named = [unit for unit, words in _WORDS.items() if re.search(words, tidy(label))]
        if len(named) == 1:
            return named[0]
    return None


def without_unit(label: str) -> str:
    """A header for values that are now decimals: `10Y` for `10Y (%)`."""
    unit = r"(?:,? (?:in|en) )?(?:%|\b(?:bps?|percent|pct)\b)"
    return (
        re.sub(rf"\s*[(\[][^()\[\]]*{unit}[^()\[\]]*[)\]]|[ ,]*{unit}$", "", label, flags=re.IGNORECASE)
        or label
    )


@dataclass(frozen=True, eq=False)
class Numbers:
    """The values at some places: NaN for no quote. Those that are `bare` carried no % or bp of their own."""

    cells: Cells
    places: Sequence[CellIndex]
    values: Floats
    bare: Bools

    @classmethod
    def at(cls, cells: Cells, places: Sequence[CellIndex], also_blank: Sequence[Cell] = ()) -> "Numbers":
        written = [cells.rows[r][c] for r, c in places]
        values = np.array([cell if type(cell) is float else np.nan for cell in written], dtype=float)
        bare = np.isfinite(values)
        problems = Problems()
        for index in np.flatnonzero(~bare).tolist():
            cell = written[index]
            value = parse_number(cell)
            if value is not None:
                values[index] = value
                bare[index] = not has_own_unit(cell)
            elif not (is_no_quote(cell) or cell in also_blank):
                problems.add(
                    cells.error(*places[index], str(refusal(cell, "a number, or a blank for no quote")))
                )
        problems.raise_any()
        return cls(cells, places, values, bare)

    @classmethod
    def joined(cls, parts: Sequence["Numbers"]) -> "Numbers":
        return cls(
            parts[0].cells,
            [place for part in parts for place in part.places],
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.bare for part in parts]),
        )

    def scaled(self, unit: str) -> Floats:
        """In decimals. Rounding makes 3.52 percent the very number that 0.0352 is."""
        with np.errstate(over="ignore"):
            decimals = self.values if SCALES[unit] == 1 else np.round(self.values / SCALES[unit], 16)
        return np.where(self.bare, decimals, self.values)

    def error(self, index: SupportsIndex, message: str) -> InputError:
        return self.cells.error(*self.places[index.__index__()], message)

    def where(self, index: SupportsIndex) -> Place:
        return self.cells.where(*self.places[index.__index__()])

    def skipped(self) -> tuple[Message, ...]:
        """A warning about the cells that hold a mark for no quote."""
        marked = [
            index
            for index, (row, column) in enumerate(self.places)
            if np.isnan(self.values[index]) and self.cells.rows[row][column]
        ]
        if not marked:
            return ()
        text = "is marked as no quote and was skipped."
        return (about_rows(Code.NOT_READ, Severity.NOTE, marked, self.where, text),)


def plausible_units(rates: Floats, daily_move: float | None = None) -> tuple[str, ...]:
    """The units in which these could be interest rates. One stray value among many does not count."""
    ordered = np.sort(rates)
    stray = (ordered.size + 45) // 50
    low, high = ordered[stray], ordered[-1 - stray]
    size = max(-low, high)
    if size > 60 or low < -3:
        return ("bp",)
    if size > 25:
        return ("percent", "bp")
    if high > 0.6 or low < -0.03:
        return ("percent",)
    # Read as percent, these would be rates that stay within a few basis points of zero.
    if daily_move is None:
        calm = ordered[-1] <= 0.12 and np.ptp(ordered) <= 0.07
    else:
        calm = high <= 0.2 and daily_move < 0.004
    return ("decimal",) if calm else ("decimal", "percent")


def rate_unit(
    numbers: Numbers,
    labels: Iterable[str],
    options: Options,
    option: Option[str | None],
    daily_move: float | None = None,
) -> tuple[str, str]:
    """The unit of the bare numbers, and where it was found."""
    if given := options[option]:
        return given, "as set"
    bare = numbers.values[numbers.bare]
    if not bare.size:
        return "percent", "from the signs"
    stated = stated_unit(labels)
    plausible = plausible_units(bare, daily_move)
    largest = int(np.argmax(np.where(numbers.bare, np.abs(numbers.values), -1)))
    key = options.key(option)
    value = numbers.values[largest]
    if stated in ("percent", "bp") and plausible == ("decimal",) and bare.any():
        raise numbers.error(
            largest,
            f"the header says {stated}, but the largest rate is {value:g}, as if the cells held decimals "
            f"shown with a percent format. Set {key}=decimal, or {key}={stated} if rates are that low.",
        )
    if stated:
        return stated, "from the header"
    if len(plausible) > 1:
        readings = " or ".join(f"{value / SCALES[unit]:.4%}" for unit in plausible)
        raise numbers.error(
            largest,
            f"{value:g} may mean {readings}. Set {key}={f' or {key}='.join(plausible)}, or put the unit in"
            " the header.",
        )
    return plausible[0], "from the size"
