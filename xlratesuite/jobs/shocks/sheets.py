"""The sheets that show a shock set and the model behind it."""

import itertools
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.jobs.shocks.options import TENOR
from xlratesuite.jobs.shocks.results import floor_rows
from xlratesuite.jobs.shocks.series_results import QQ_PROBABILITIES, first_tree_rows, order_label, p_values
from xlratesuite.limits import MAX_PATHS, MAX_SHEET_CELLS
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.calibration import observed_scores
from xlratesuite.scenarios.floor import NOT_COVERED, ranked_moves
from xlratesuite.scenarios.moves import KINDS, CurveMoves, Kind
from xlratesuite.scenarios.simulated import ShockSimulation
from xlratesuite.stats.copulas.kendall import Ranked
from xlratesuite.stats.garch.selection import diagnose, qq_points
from xlratesuite.stats.quantiles import loss_quantile_index
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LONG_RUN, integer, listed, years
from xlratesuite.tables.cells.results import (
    BASIS_POINTS,
    COUNT,
    NUMBER,
    PERCENT,
    RATE,
    RATIO,
    SCIENTIFIC,
    TEXT,
    YEARS,
)
from xlratesuite.tables.market.shock_table import shock_rows

SAMPLE_PATHS = Option(
    "sample_paths", integer(0, MAX_PATHS), 200, "How many paths are written to a sheet, as far as they fit."
)
SAMPLE_TENORS: Option[tuple[float, ...]] = Option(
    "sample_tenors",
    listed(years(1 / 365)),
    (1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0),
    "The tenors that are written.",
)
SAMPLE_OPTIONS = (SAMPLE_PATHS, SAMPLE_TENORS)

_SAVED = "The shocks come from a saved set, which does not hold its model."
_SIMULATED_ROWS = 8192
_TESTS = (
    "ADF, levels",
    "ADF, changes",
    "Ljung-Box",
    "Ljung-Box, squares",
    "Ljung-Box, residuals",
    "Ljung-Box, squared residuals",
    "Kolmogorov-Smirnov",
)


def charted_tenors(found: CurveMoves) -> Floats:
    """A parallel shock has one tenor, which would draw no line."""
    return found.tenors if found.tenors.size > 1 else np.array([1.0, 10.0, 30.0])


def _fan(name: str, moves: CurveMoves, kind: Kind, level: float) -> Chart:
    times, labels = charted_tenors(moves), ("Fall at the level", "10%", "Median", "90%", "Rise at the level")
    paths = moves.paths
    rises = [loss_quantile_index(paths, one) for one in (0.9, level)]
    places = [paths - 1 - rises[1], paths - 1 - rises[0], (paths - 1) // 2, paths // 2, *rises]
    ranked = ranked_moves(getattr(moves, kind), moves.weights(times), places)
    bands = (*ranked[:2], ranked[2:4].mean(axis=0), *ranked[4:])
    columns = [(label, BASIS_POINTS, band * 1e4) for label, band in zip(labels, bands, strict=True)]
    table = Table.of_columns(
        f"{name} shocks",
        [("Tenor (years)", YEARS, times), *columns],
        f"Quantiles in bp; the level is {level:.2%}.",
    )
    return Chart(table.title, "fan", table, "Tenor (years)", labels, "Shock (bp)")


def _floor(simulation: ShockSimulation, level: float) -> Table:
    _, *rows = floor_rows(simulation, simulation.shocks.tenors, level)
    labels = ("Long-run deviation", "Model's fall", "Model's rise", "Floored fall", "Floored rise")
    used = "The shocks are floored." if simulation.shocks.published else "Not applied: set long_run=yes."
    return Table(
        "Long-run floor",
        [
            Column("Curve"),
            Column("Tenor"),
            *(Column(label, BASIS_POINTS) for label in labels),
            Column("Binds"),
        ],
        [[*row[:2], *(1e4 * value for value in row[2:-1]), row[-1]] for row in rows],
        f"In bp, at {level:.2%}. {used} {NOT_COVERED}",
    )


def shocks(found: CurveMoves, simulation: ShockSimulation | None, level: float) -> Sheet:
    charts = [_fan(kind.capitalize(), found, kind, level) for kind in found.kinds]
    charts += [
        _fan(f"{currency} {kind}", own, kind, level)
        for currency, own in found.others.items()
        for kind in own.kinds[:2]
    ]
    facts = Table("How the shocks were made", (Column("Item"), Column("Value")), found.description)
    tables = (facts, *(chart.table for chart in charts), *([_floor(simulation, level)] if simulation else []))
    return Sheet("Shocks", "The shocks by tenor", charts=charts, tables=tables)


def sample(found: CurveMoves, options: Options) -> tuple[Sheet, list[Message]]:
    """The sheet, and a warning if fewer paths fit than were asked for."""
    tenors = options[SAMPLE_TENORS]
    asked = min(options[SAMPLE_PATHS], found.paths)
    count = min(asked, MAX_SHEET_CELLS // (1 + len(shock_rows(found, tenors, 0)[0])))
    header, *rows = shock_rows(found, tenors, count)
    table = Table(
        "Paths",
        [Column("path", COUNT), *(Column(label, RATE) for label in header)],
        [[i, *row] for i, row in enumerate(rows, 1)],
        by_rank=options[LONG_RUN] or found.published is not None,
    )
    caption = (
        f"The first {count:,} of {found.paths:,} paths. The table is a valid shocks argument of GAP_VAR."
    )
    sheet = Sheet("Shock sample", "A sample of the shocks", tables=(table,), note=caption)
    if count == asked:
        return sheet, []
    text = f"Only {count:,} paths fit on the sample sheet. Name fewer sample_tenors, or set save_shocks."
    return sheet, [note(Code.NOT_COMPUTED, text)]


def series(simulation: ShockSimulation | None, options: Options) -> Sheet:
    named = list(zip(simulation.model.names, simulation.model.series, strict=True)) if simulation else []
    capped = simulation.capped if simulation else ()
    models = Table(
        "Models",
        [
            *map(Column, ("Series", "Differences", "ARMA", "GARCH", "Law")),
            Column("omega", SCIENTIFIC),
            *(Column(label, RATIO) for label in ("Sum of alphas", "Sum of betas")),
            *(
                Column(label, NUMBER)
                for label in ("Degrees of freedom", "Skew", "Daily volatility now (bp)", "Log-likelihood")
            ),
            Column("Paths capped", PERCENT),
            Column("Status"),
        ],
        [
            [
                name,
                one.differences,
                order_label(fit.spec.arma),
                order_label(fit.spec.garch),
                fit.spec.dist,
                fit.omega,
                fit.alpha.sum(),
                fit.beta.sum(),
                fit.law.nu,
                fit.law.skew,
                1e4 * fit.variances[-1] ** 0.5,
                fit.loglik,
                share,
                fit.status,
            ]
            for (name, one), share in zip(named, capped, strict=True)
            for fit in (one.fit,)
        ],
    )
    tests = Table(
        "Tests",
        [Column("Series"), *(Column(label, "0.000") for label in _TESTS)],
        [[name, *p_values(diagnose(one)).values()] for name, one in named],
        "p-values. A small one rejects a unit root (ADF), no autocorrelation (Ljung-Box) or the fitted law"
        " (Kolmogorov-Smirnov).",
    )
    points = [
        (f"{name}, {side}", NUMBER, values)
        for name, one in named
        for side, values in zip(("fitted", "observed"), qq_points(one.fit, QQ_PROBABILITIES), strict=True)
    ]
    qq = Table.of_columns(
        "QQ points",
        [("Probability", PERCENT, QQ_PROBABILITIES), *points],
        "Quantiles of the fitted law and of the innovations.",
    )
    charts = []
    for kind in KINDS[:2]:
        own = [name for name, _ in named if name.startswith(kind)]
        for name in sorted(own, key=lambda name: not name.endswith(f" {tenor_label(options[TENOR])}"))[:1]:
            fitted, observed = f"{name}, fitted", f"{name}, observed"
            charts.append(
                Chart(f"QQ plot of {name}", "line", qq, fitted, [fitted, observed], "Innovations", [observed])
            )
    return Sheet(
        "Series models",
        "Each series' model and tests",
        charts=charts,
        tables=(models, tests, qq),
        note="" if simulation else _SAVED,
    )


def dependence(simulation: ShockSimulation | None) -> Sheet:
    tree: Rows = []
    pairs: list[tuple[Any, ...]] = []
    if simulation:
        model = simulation.model
        tree = first_tree_rows(model.vine, model.names)
        samples = [
            [Ranked.of(column) for column in np.ascontiguousarray(one.T)]
            for one in (observed_scores(model.series), simulation.scores[:_SIMULATED_ROWS])
        ]
        pairs = [
            (f"{model.names[i]} with {model.names[j]}", *(one[i].tau(one[j]) for one in samples))
            for i, j in itertools.combinations(range(len(model.names)), 2)
        ]
    first = Table(
        "First tree",
        [
            *map(Column, ("First series", "Second series", "Family", "Rotation")),
            Column("Parameter", RATIO),
            Column("Degrees of freedom", NUMBER),
            Column("Kendall's tau", RATIO),
            Column("Log-likelihood", NUMBER),
            Column("AIC", NUMBER),
        ],
        tree,
    )
    check = Table(
        "All pairs",
        [Column("Pair", TEXT), Column("Observed", RATIO), Column("Simulated", RATIO)],
        pairs,
        "Kendall's tau of the innovations, and of the vine's draws.",
    )
    gaps = [abs(simulated - observed) for _, observed, simulated in pairs]
    figures = (
        Figure(
            "Mean gap in Kendall's tau",
            np.mean(gaps) if gaps else None,
            RATIO,
            "Simulated against observed, over all pairs",
        ),
        Figure("Largest gap", max(gaps, default=None), RATIO),
    )
    chart = Chart(
        "Kendall's tau, simulated against observed",
        "line",
        check,
        "Observed",
        ["Observed", "Simulated"],
        points=["Simulated"],
    )
    return Sheet(
        "Dependence",
        "How the series move together",
        figures,
        (chart,),
        (first, check),
        "" if simulation else _SAVED,
    )
