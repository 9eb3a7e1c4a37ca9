"""What stands beside a VaR, of gaps or of positions: its scenario, the published model, and past years."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Table
from xlratesuite.jobs.shocks.sheets import charted_tenors
from xlratesuite.scenarios.floor import NOT_COVERED
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import YEARS, Replays
from xlratesuite.stats.quantiles import loss_quantile
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import number
from xlratesuite.tables.cells.results import BASIS_POINTS, NUMBER
from xlratesuite.tables.cells.results import YEARS as YEARS_FORMAT

# A book's loss on each path.
Losses = Callable[[CurveMoves], Floats]

GAP_LIMIT: Option[float | None] = Option(
    "gap_var_limit", number(0), None, "The Summary holds the gap VaR against it. In the unit of the gaps."
)
NPV_LIMIT: Option[float | None] = Option(
    "npv_var_limit",
    number(0),
    None,
    "The Summary holds the NPV VaR against it. In the positions' unit.",
)

_LISTED_SCENARIOS = 20


def scenario_chart(shocks: CurveMoves, path: int) -> Chart:
    """The one path that gives a VaR."""
    times, one = charted_tenors(shocks), shocks.take(slice(path, path + 1))
    columns = [(kind.capitalize(), BASIS_POINTS, one.at(kind, times)[0] * 1e4) for kind in shocks.kinds]
    columns += [
        (f"{currency} nominal", BASIS_POINTS, own.at("nominal", times)[0] * 1e4)
        for currency, own in one.others.items()
    ]
    table = Table.of_columns(
        "Scenario at the VaR",
        [("Tenor (years)", YEARS_FORMAT, times), *columns],
        f"Path {path + 1:,}; shocks in bp.",
    )
    return Chart(
        table.title, "line", table, "Tenor (years)", [label for label, _, _ in columns], "Shock (bp)"
    )


def bound_figures(low: float, high: float, amount: str) -> tuple[Figure, Figure]:
    note = "The bounds hold the Monte Carlo error, at 95%"
    return Figure("VaR, lower bound", low, amount, note), Figure("VaR, upper bound", high, amount)


def published_figure(shocks: CurveMoves, losses: Losses, var: float, level: float, amount: str) -> Figure:
    if shocks.published is None:
        return Figure(
            "Published model's VaR", var, amount, "The same: long_run=yes would add the long-run floor"
        )
    plain = float(loss_quantile(losses(shocks.published), level))
    return Figure(
        "Published model's VaR",
        plain,
        amount,
        "Without the long-run floor, which itself does not cover 2022",
    )


def replay_table(
    past: Replays | None, currency: str | None, losses: Losses, var: float, amount: str
) -> tuple[Table, Figure]:
    """Each replay's loss, a row for every year whether the history has it or not; and the worst of them."""
    found: dict[str, tuple[float, float, float]] = {}
    if past and past.moves:
        moves = past.moves.led_by(currency)
        short, long = 1e4 * moves.of(currency).at("nominal", [2.0, 10.0]).T
        found = dict(zip(moves.names, zip(losses(moves).tolist(), short, long, strict=True), strict=True))
    rows: Rows = []
    for year, event in YEARS.items():
        if year in found:
            loss, *rates = found[year]
            verdict = Amber("above the VaR") if loss > max(var, 0.0) else "within the VaR"
            rows.append([year, loss, loss / var if var > 0 else None, *rates, verdict, event])
        else:
            rows.append([year, None, None, None, None, "not in the history", event])
    columns = (
        *(Column("Year"), Column("Loss", amount), Column("Times the VaR", NUMBER)),
        *(Column(f"{tenor} move (bp)", BASIS_POINTS) for tenor in ("2Y", "10Y")),
        *(Column("Result"), Column("What happened")),
    )
    note = f"Today's book under each year's move in your history, December to December. {NOT_COVERED}"
    table = Table("Replays", columns, rows, " ".join((note, *(past.stand_ins if past else ()))))
    if not found:
        return table, Figure(
            "Worst replay's loss", None, amount, f"The history has none of {', '.join(YEARS)}"
        )
    worst = max(found, key=lambda year: found[year][0])
    return table, Figure(
        "Worst replay's loss", found[worst][0], amount, f"That of {worst}; the history has {', '.join(found)}"
    )


def key_figures(
    name: str, var: Figure, published: Figure, worst: Figure, shocks: CurveMoves, limit: float | None
) -> list[Figure]:
    """For the Summary: a VaR against its limit, the published model's if it may differ, the worst replay."""
    key = [replace(var, label=name).against(limit)]
    if shocks.published:
        key.append(replace(published, label=f"{name}, published model"))
    if worst.value is not None:
        above = Amber("above the VaR") if worst.value > max(var.value, 0.0) else ""
        key.append(replace(worst, label=f"{name}, worst replay", status=above))
    return key


def formula_rows(shocks: CurveMoves, losses: Losses, found: Floats, level: float) -> Rows:
    """For a VaR formula: the published model's VaR if the set holds it, and a few named scenarios' losses."""
    rows: Rows = []
    if shocks.published:
        rows.append(["published_var", float(loss_quantile(losses(shocks.published), level))])
    if len(set(shocks.names)) == shocks.paths <= _LISTED_SCENARIOS:
        rows += [[f"loss_{name}", loss] for name, loss in zip(shocks.names, np.asarray(found), strict=True)]
    return rows
