"""Reading the bank's table of limits."""

import difflib
from collections.abc import Mapping

from xlratesuite.errors import Problems
from xlratesuite.jobs.committee.month import measure_names
from xlratesuite.jobs.report import AMBER_SHARE
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.risk.appetite import Limit
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.header_row import rate_scale
from xlratesuite.tables.cells.parsers import number, text
from xlratesuite.tables.cells.rows import Row, read_rows, unread_multiples
from xlratesuite.tables.cells.values import has_own_unit, normalise

_COLUMNS = {
    "measure": ("label", "figure", "indicator", "mesure", "indicateur"),
    "amber": ("warning", "early_warning", "trigger", "alerte", "orange"),
    "red": ("limit", "hard_limit", "limite", "rouge"),
}
_LEVEL = number(0, hint="the most that the figure may reach; a loss is positive")


def is_share(measure: str) -> bool:
    """Whether the measure is a share of Tier 1, and not an amount."""
    return measure in ("eve_ratio", "nii_ratio", "var_ratio")


def _level(row: Row, column: str, measure: str) -> float | None:
    """A share of Tier 1 goes by its cell's or its header's unit. An amount has none."""
    if not measure:
        return None
    level = row.get(column, _LEVEL, None)
    if level and is_share(measure):
        if level > 1 and not has_own_unit(row.cell(column)) and not rate_scale(row.header(column)):
            row.note(column, f"this measure is a share of Tier 1. Write {level:g}% or {level / 100:g}.")
            return None
        return row.rate(column, 1.0)
    if level and has_own_unit(row.cell(column)):
        row.note(column, "this measure is an amount. Give one, or name a share of Tier 1, such as var_ratio.")
    return level


def _measure(row: Row, names: Mapping[str, str]) -> str:
    """The label of the row's measure, which the user may also name in words. It is blank if it is unknown."""
    known = {normalise(word): label for label, name in names.items() for word in (name, label)}
    known["es"] = "expected_shortfall"
    asked = row.need("measure", text, "")
    measure = known.get(normalise(asked), "")
    if asked and not measure:
        close = difflib.get_close_matches(normalise(asked), list(names), n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        row.note("measure", f"'{asked}' is not a measure.{hint} The measures are: {', '.join(names)}.")
    return measure


def _limit(row: Row, measure: str) -> Limit:
    row.require("red")
    amber = _level(row, "amber", measure)
    red = _level(row, "red", measure) or 0.0
    if amber is None:
        amber = AMBER_SHARE * red
    elif red and amber > red:
        row.note("amber", "amber is above red. A figure turns amber first: give a lower level, or none.")
    row.check()
    return Limit(measure, amber, red, either_way=measure.startswith("dv01"))


def _read_limits(cells: Cells, inputs: Inputs) -> Read[tuple[Limit, ...]]:
    names = measure_names(inputs)
    rows, warnings = read_rows(cells, _COLUMNS, ["measure", "red"])
    limits: dict[str, Limit] = {}
    problems = Problems()
    for row in rows:
        measure = _measure(row, names)
        if measure in limits:
            row.note("measure", f"{measure} has a limit already. Keep one row.")
        with problems.gather():
            limits[measure] = _limit(row, measure)
    problems.raise_any()
    how = f"limits on {', '.join(limits)}"
    return Read(tuple(limits.values()), how, (*warnings, *unread_multiples(rows, ("amber", "red"))))


LIMITS: Input[tuple[Limit, ...]] = Input(
    "limits", "Optional: your limits, under measure, amber, red. A blank amber is 80% of red.", _read_limits
)
