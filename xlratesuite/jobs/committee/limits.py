"""The table of limits, and where this month's figures stand against it."""

import difflib
from collections.abc import Mapping, Sequence

from xlratesuite.errors import Problems
from xlratesuite.jobs.committee.attribution import MEASURES
from xlratesuite.jobs.committee.month import measure_names
from xlratesuite.jobs.report import AMBER_SHARE, Chart, Column, Figure, Sheet, Table, in_colour
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.messages import Code, Message, red
from xlratesuite.risk.appetite import Limit
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.header_row import rate_scale
from xlratesuite.tables.cells.parsers import number, text
from xlratesuite.tables.cells.results import COUNT, PERCENT, money
from xlratesuite.tables.cells.rows import Row, read_rows, unread_multiples
from xlratesuite.tables.cells.values import has_own_unit, normalise

_COLUMNS = {
    "measure": ("label", "figure", "indicator", "mesure", "indicateur"),
    "amber": ("warning", "early_warning", "trigger", "alerte", "orange"),
    "red": ("limit", "hard_limit", "limite", "rouge"),
}
_LEVEL = number(0, hint="the most that the figure may reach; a loss is positive")
_USE = "Use of limit"


def _is_share(measure: str) -> bool:
    return measure in ("eve_ratio", "nii_ratio", "var_ratio")


def _level(row: Row, name: str, share: bool) -> float | None:
    """A share of Tier 1 goes by its cell's or its header's unit. An amount has none."""
    level = row.get(name, _LEVEL, None)
    if level and share:
        if level > 1 and not has_own_unit(row.cell(name)) and not rate_scale(row.header(name)):
            row.note(name, f"this measure is a share of Tier 1. Write {level:g}% or {level / 100:g}.")
            return None
        return row.rate(name, 1.0)
    if level and has_own_unit(row.cell(name)):
        row.note(name, "this measure is an amount. Give one, or name a share of Tier 1, such as var_ratio.")
    return level


def _read_limits(cells: Cells, inputs: Inputs) -> Read[tuple[Limit, ...]]:
    names = measure_names(inputs)
    known = {normalise(word): label for label, words in names.items() for word in (words, label)}
    known |= {"es": "expected_shortfall"}
    rows, warnings = read_rows(cells, _COLUMNS, ["measure", "red"])
    limits, problems = dict[str, Limit](), Problems()
    for row in rows:
        asked = row.need("measure", text, "")
        measure = known.get(normalise(asked), "")
        if asked and not measure:
            close = difflib.get_close_matches(normalise(asked), list(names), n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            row.note("measure", f"'{asked}' is not a measure.{hint} The measures are: {', '.join(names)}.")
        elif measure in limits:
            row.note("measure", f"{measure} has a limit already. Keep one row.")
        row.require("red")
        amber, red = (_level(row, name, _is_share(measure)) if measure else None for name in ("amber", "red"))
        if amber is not None and red and amber > red:
            row.note("amber", "amber is above red. A figure turns amber first: give a lower level, or none.")
        with problems.gather():
            row.check()
            amber = AMBER_SHARE * (red or 0.0) if amber is None else amber
            limits[measure] = Limit(measure, amber, red or 0.0, either_way=measure.startswith("dv01"))
    problems.raise_any()
    how = f"limits on {', '.join(limits)}"
    return Read(tuple(limits.values()), how, (*warnings, *unread_multiples(rows, ("amber", "red"))))


LIMITS: Input[tuple[Limit, ...]] = Input(
    "limits", "Optional: your limits, under measure, amber, red. A blank amber is 80% of red.", _read_limits
)


def _format(measure: str, *amounts: float) -> str:
    return PERCENT if _is_share(measure) else money(*amounts)


def limit_warnings(
    limits: Sequence[Limit], names: Mapping[str, str], now: Mapping[str, float]
) -> list[Message]:
    breached = [names[one.measure] for one in limits if one.light(now[one.measure]) == "red"]
    return (
        [red(Code.LIMIT_BREACHED, f"Above the red level of its limit: {'; '.join(breached)}.")]
        if breached
        else []
    )


def limit_table(
    limits: Sequence[Limit], names: Mapping[str, str], now: Mapping[str, float], last: Mapping[str, float]
) -> Table:
    """`last` lacks what last month's close does not hold."""

    rows = [
        [
            names[one.measure],
            value,
            in_colour(light, light),
            one.amber,
            one.red,
            one.use(value),
            last.get(one.measure),
        ]
        for one in limits
        for value in [now[one.measure]]
        for light in [one.light(value)]
    ]
    columns = [
        *map(Column, ("Measure", "Value", "Status", "Amber", "Red")),
        Column(_USE, PERCENT),
        Column("Last month"),
    ]
    formats = [_format(one.measure, one.red, now[one.measure]) for one in limits]
    return Table("Limits", columns, rows, row_formats=formats)


def limit_sheet(
    table: Table, names: Mapping[str, str], now: Mapping[str, float], last: Mapping[str, float]
) -> Sheet:
    lights = [row[table.index("Status")] for row in table.rows]
    figures = [Figure(f"Limits in {word}", lights.count(word), COUNT) for word in ("red", "amber", "green")]
    figures += [Figure(names[one], now[one], money(now[one])) for one in MEASURES]
    chart = Chart(_USE, "column", table, "Measure", [_USE], levels=[("Red", 1.0)])
    every = Table(
        "Measures",
        [Column(label) for label in ("Measure", "Value", "Last month", "Label")],
        [[names[label], value, last.get(label), label] for label, value in now.items()],
        "A limit may name any of these labels. A loss is positive.",
        [_format(label, value) for label, value in now.items()],
    )
    note = (
        "A figure is amber above its amber level, and red above its red one, of which its use is a share. A"
        " DV01 counts by its size."
    )
    none = "No limit is set: add a row to the Limits sheet."
    return Sheet(
        "Limit use", "Limits", figures, [chart] * bool(lights), (table, every), note if lights else none
    )
