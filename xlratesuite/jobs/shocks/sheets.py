"""The sheets that show a shock set and the model behind it."""

import itertools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from xlratesuite.arrays import Floats
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks.options import SAMPLE_PATHS, SAMPLE_TENORS, TENOR
from xlratesuite.jobs.shocks.result import ShockSet, floor_points
from xlratesuite.jobs.shocks.series_results import (
    QQ_PROBABILITIES,
    first_tree_rows,
    order_label,
    p_values,
    parameter_rows,
)
from xlratesuite.limits import MAX_SHEET_CELLS
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.calibration import ShockModel, observed_scores
from xlratesuite.models.shocks.dependence import MONTH_DAYS
from xlratesuite.scenarios.floor import NOT_COVERED, ranked_moves
from xlratesuite.scenarios.moves import CurveMoves, Kind
from xlratesuite.scenarios.simulated import ShockSimulation
from xlratesuite.stats.copulas.kendall import Ranked
from xlratesuite.stats.garch.selection import SeriesModel, diagnose, qq_points
from xlratesuite.stats.quantiles import loss_quantile_index
from xlratesuite.stats.significance import autocorrelations
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import LEVEL, LONG_RUN
from xlratesuite.tables.cells.results import (
    BASIS_POINTS,
    COUNT,
    NUMBER,
    PERCENT,
    RATE,
    RATIO,
    SCIENTIFIC,
    YEARS,
    describe,
)
from xlratesuite.tables.models.shock_table import shock_rows

_SAVED = "The shocks come from a saved set, which does not hold its model."
_DEPENDENCE_NOTES = {
    "daily": "The shocks follow the vine. With dependence=monthly they would take the monthly correlations.",
    "monthly": "The shocks take the monthly correlations. The vine serves only the published model's VaR.",
}
_SIMULATED_ROWS = 8192
_SCATTER_POINTS = 400
_CHARTED_LAGS = 20
_MODELLED_KINDS = ("nominal", "inflation")  # a real shock is the one less the other
_TESTS = (
    "ADF, levels",
    "ADF, changes",
    "Ljung-Box",
    "Ljung-Box, squares",
    "Ljung-Box, residuals",
    "Ljung-Box, squared residuals",
    "Kolmogorov-Smirnov",
)


def shocks_report(shocks: ShockSet, options: Options) -> Report:
    sample, sample_warnings = _sample_sheet(shocks.moves, options)
    sheets = [
        _shocks_sheet(shocks, options[LEVEL]),
        sample,
        _series_sheet(shocks.simulation, options[TENOR]),
        _dependence_sheet(shocks.simulation, options[TENOR]),
    ]
    return Report(sheets, [*shocks.warnings, *sample_warnings])


def charted_tenors(shocks: CurveMoves) -> Floats:
    """A parallel shock has one tenor, which would draw no line."""
    return shocks.tenors if shocks.tenors.size > 1 else np.array([1.0, 10.0, 30.0])


def _fan_chart(name: str, moves: CurveMoves, kind: Kind, level: float) -> Chart:
    tenors = charted_tenors(moves)
    last = moves.paths - 1
    at_90 = loss_quantile_index(moves.paths, 0.9)
    at_level = loss_quantile_index(moves.paths, level)
    ranks = [last - at_level, last - at_90, last // 2, moves.paths // 2, at_90, at_level]
    fall, low, lower_middle, upper_middle, high, rise = ranked_moves(
        getattr(moves, kind), moves.weights(tenors), ranks
    )
    bands = {
        "Fall at the level": fall,
        "10%": low,
        "Median": (lower_middle + upper_middle) / 2,
        "90%": high,
        "Rise at the level": rise,
    }
    table = Table.of_columns(
        f"{name} shocks",
        [
            ("Tenor (years)", YEARS, tenors),
            *((label, BASIS_POINTS, 1e4 * band) for label, band in bands.items()),
        ],
        f"Quantiles in bp; the level is {level:.2%}.",
    )
    return Chart(table.title, "fan", table, "Tenor (years)", list(bands), "Shock (bp)")


def _floor_table(simulation: ShockSimulation, level: float) -> Table:
    labels = ("Long-run deviation", "Model's fall", "Model's rise", "Floored fall", "Floored rise")
    columns = [
        Column("Curve"),
        Column("Tenor"),
        *(Column(label, BASIS_POINTS) for label in labels),
        Column("Binds"),
    ]
    rows = [
        [point.curve, tenor_label(point.tenor), *(1e4 * move for move in point.moves), describe(point.binds)]
        for point in floor_points(simulation, simulation.shocks.tenors, level)
    ]
    used = "The shocks are floored." if simulation.run.long_run else "Not applied: set long_run=yes."
    return Table("Long-run floor", columns, rows, f"In bp, at {level:.2%}. {used} {NOT_COVERED}")


def _shocks_sheet(shocks: ShockSet, level: float) -> Sheet:
    moves = shocks.moves
    charts = [_fan_chart(kind.capitalize(), moves, kind, level) for kind in moves.kinds]
    for currency, foreign in moves.others.items():
        kinds = [kind for kind in foreign.kinds if kind in _MODELLED_KINDS]
        charts += [_fan_chart(f"{currency} {kind}", foreign, kind, level) for kind in kinds]
    facts = Table("How the shocks were made", (Column("Item"), Column("Value")), moves.description)
    tables = [facts, *(chart.table for chart in charts)]
    if shocks.simulation:
        tables.append(_floor_table(shocks.simulation, level))
    return Sheet("Shocks", "The shocks by tenor", charts=charts, tables=tables)


def _sample_sheet(moves: CurveMoves, options: Options) -> tuple[Sheet, list[Message]]:
    """The sheet, and a warning if fewer paths fit than were asked for."""
    tenors = options[SAMPLE_TENORS]
    (header,) = shock_rows(moves, tenors, paths=0)
    asked = min(options[SAMPLE_PATHS], moves.paths)
    count = min(asked, MAX_SHEET_CELLS // (1 + len(header)))
    _, *rows = shock_rows(moves, tenors, count)
    table = Table(
        "Paths",
        [Column("path", COUNT), *(Column(label, RATE) for label in header)],
        [[number, *row] for number, row in enumerate(rows, 1)],
        by_rank=options[LONG_RUN] or moves.published is not None,
    )
    caption = (
        f"The first {count:,} of {moves.paths:,} paths. The table is a valid shocks argument of GAP_VAR."
    )
    sheet = Sheet("Shock sample", "A sample of the shocks", tables=(table,), note=caption)
    if count == asked:
        return sheet, []
    text = f"Only {count:,} paths fit on the sample sheet. Name fewer sample_tenors, or set save_shocks."
    return sheet, [note(Code.NOT_COMPUTED, text)]


def _model_row(name: str, model: SeriesModel, capped_share: float) -> list[Any]:
    fit = model.fit
    return [
        name,
        model.differences,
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
        capped_share,
        fit.status,
    ]


def _models_table(simulation: ShockSimulation | None) -> Table:
    columns = [
        *map(Column, ("Series", "Differences", "ARMA", "GARCH", "Law")),
        Column("omega", SCIENTIFIC),
        Column("Sum of alphas", RATIO),
        Column("Sum of betas", RATIO),
        Column("Degrees of freedom", NUMBER),
        Column("Skew", NUMBER),
        Column("Daily volatility now (bp)", NUMBER),
        Column("Log-likelihood", NUMBER),
        Column("Paths capped", PERCENT),
        Column("Status"),
    ]
    rows = []
    if simulation:
        rows = list(map(_model_row, simulation.model.names, simulation.model.series, simulation.capped))
    return Table("Models", columns, rows)


def _qq_table(models: dict[str, SeriesModel]) -> Table:
    columns = [("Probability", PERCENT, QQ_PROBABILITIES)]
    for name, model in models.items():
        fitted, observed = qq_points(model.fit, QQ_PROBABILITIES)
        columns += [(f"{name}, fitted", NUMBER, fitted), (f"{name}, observed", NUMBER, observed)]
    return Table.of_columns("QQ points", columns, "Quantiles of the fitted law and of the innovations.")


def _qq_charts(points: Table, model: ShockModel, tenor: float) -> list[Chart]:
    """One chart for each of the leading currency's curves."""
    charts = []
    for kind in _MODELLED_KINDS:
        name = model.series_at(kind, tenor)
        if name is None:
            continue
        fitted = f"{name}, fitted"
        observed = f"{name}, observed"
        charts.append(
            Chart(f"QQ plot of {name}", "line", points, fitted, [fitted, observed], "Innovations", [observed])
        )
    return charts


def _tests_table(models: dict[str, SeriesModel]) -> Table:
    columns = [
        Column("Series"),
        *(Column(label, "0.000") for label in _TESTS),
        Column("ADF statistic, levels", NUMBER),
        Column("ADF statistic, changes", NUMBER),
    ]
    rows = []
    for name, model in models.items():
        tests = diagnose(model)
        rows.append(
            [name, *p_values(tests).values(), tests.adf_levels.statistic, tests.adf_changes.statistic]
        )
    caption = (
        "p-values, then the Dickey-Fuller statistics. A small p-value rejects a unit root (ADF), no"
        " autocorrelation (Ljung-Box) or the fitted law (Kolmogorov-Smirnov)."
    )
    return Table("Tests", columns, rows, caption)


def _parameters_table(models: dict[str, SeriesModel]) -> Table:
    columns = [
        Column("Series"),
        Column("Parameter"),
        Column("Estimate", SCIENTIFIC),
        Column("Standard error", SCIENTIFIC),
        Column("t statistic", NUMBER),
    ]
    rows = [[name, *row] for name, model in models.items() for row in parameter_rows(model.fit)]
    caption = (
        "The errors are robust to a wrong law. One is blank where its parameter is on a bound, and all are"
        " where the likelihood has no clear peak."
    )
    return Table("Parameters", columns, rows, caption)


def _autocorrelation_charts(model: ShockModel, tenor: float) -> list[Chart]:
    """One chart for each of the leading currency's curves."""
    charts = []
    for kind in _MODELLED_KINDS:
        name = model.series_at(kind, tenor)
        if name is None:
            continue
        innovations = model.series[model.names.index(name)].fit.innovations
        table = Table.of_columns(
            f"Autocorrelations, {kind}",
            [
                ("Lag (days)", COUNT, range(1, _CHARTED_LAGS + 1)),
                ("Residuals", RATIO, autocorrelations(innovations, _CHARTED_LAGS)),
                ("Squared residuals", RATIO, autocorrelations(innovations**2, _CHARTED_LAGS)),
            ],
            f"Of the standardised residuals of {name}. By chance, one in twenty lies outside the 95% band.",
        )
        band = 1.96 / innovations.size**0.5
        levels = [("95% band, high", band), ("95% band, low", -band)]
        series = ["Residuals", "Squared residuals"]
        charts.append(
            Chart(f"Autocorrelations of {name}", "column", table, "Lag (days)", series, levels=levels)
        )
    return charts


def _series_sheet(simulation: ShockSimulation | None, tenor: float) -> Sheet:
    models = dict(zip(simulation.model.names, simulation.model.series, strict=True)) if simulation else {}
    points = _qq_table(models)
    qq_charts = _qq_charts(points, simulation.model, tenor) if simulation else []
    lag_charts = _autocorrelation_charts(simulation.model, tenor) if simulation else []
    tables = [_models_table(simulation), _tests_table(models), points, _parameters_table(models)]
    return Sheet(
        "Series models",
        "Each series' model and tests",
        charts=[*qq_charts, *lag_charts],
        tables=[*tables, *(chart.table for chart in lag_charts)],
        note="" if simulation else _SAVED,
    )


class _PairRow(NamedTuple):
    name: str
    observed_tau: float
    simulated_tau: float
    daily_correlation: float
    monthly_correlation: float


def _pair_rows(simulation: ShockSimulation) -> list[_PairRow]:
    """Kendall's tau is that of the innovations, and then that of the vine's draws."""

    def by_series(scores: Floats) -> list[Ranked]:
        return [Ranked.of(column) for column in np.ascontiguousarray(scores.T)]

    names = simulation.model.names
    observed = by_series(observed_scores(simulation.model.series))
    simulated = by_series(simulation.scores[:_SIMULATED_ROWS])
    return [
        _PairRow(
            f"{names[i]} with {names[j]}",
            observed[i].tau(observed[j]),
            simulated[i].tau(simulated[j]),
            simulation.correlations.daily[i, j],
            simulation.correlations.monthly[i, j],
        )
        for i, j in itertools.combinations(range(len(names)), 2)
    ]


def _scattered_pair(model: ShockModel, tenor: float) -> list[int]:
    """The nominal series at the tenor, with inflation's if there is one, else with the furthest."""
    first = model.names.index(model.series_at("nominal", tenor) or model.names[0])
    if inflation := model.series_at("inflation", tenor):
        return [first, model.names.index(inflation)]
    return [first, 0 if 2 * first >= len(model.names) else len(model.names) - 1]


def _scatter_charts(simulation: ShockSimulation, tenor: float) -> list[Chart]:
    """One pair's copula, as observed and as the vine draws it."""
    model = simulation.model
    if len(model.names) < 2:
        return []
    pair = _scattered_pair(model, tenor)
    first, second = (model.names[place] for place in pair)
    observed = observed_scores([model.series[place] for place in pair])
    observed = observed[:: math.ceil(len(observed) / _SCATTER_POINTS)]
    samples = {"Observed": observed, "Simulated": simulation.scores[: len(observed), pair]}
    columns = []
    for source, scores in samples.items():
        columns += [(f"{source}, {first}", RATIO, ndtr(scores[:, 0]))]
        columns += [(f"{source}, {second}", RATIO, ndtr(scores[:, 1]))]
    caption = (
        "Ranks, from 0 to 1: of the innovations on evenly spaced dates, and of as many of the vine's draws."
    )
    table = replace(Table.of_columns("Copula points", columns, caption), by_rank=True)
    charts = []
    for source in samples:
        across = f"{source}, {first}"
        up = f"{source}, {second}"
        charts.append(
            Chart(f"{source} copula of {first} and {second}", "line", table, across, [up], up, [up])
        )
    return charts


def _dependence_sheet(simulation: ShockSimulation | None, tenor: float) -> Sheet:
    edges: Rows = first_tree_rows(simulation.model.vine, simulation.model.names) if simulation else []
    first_tree = Table(
        "First tree",
        [
            *map(Column, ("First series", "Second series", "Family", "Rotation")),
            Column("Parameter", RATIO),
            Column("Degrees of freedom", NUMBER),
            Column("Kendall's tau", RATIO),
            Column("Log-likelihood", NUMBER),
            Column("AIC", NUMBER),
        ],
        edges,
    )
    pairs = _pair_rows(simulation) if simulation else []
    labels = ("Observed", "Simulated", "Daily correlation", "Monthly correlation")
    all_pairs = Table(
        "All pairs",
        [Column("Pair"), *(Column(label, RATIO) for label in labels)],
        pairs,
        "Kendall's tau of the innovations, and of the vine's draws. Then the correlation of changes over a"
        f" day, and over {MONTH_DAYS} days or a shorter horizon.",
    )
    gaps = [abs(pair.simulated_tau - pair.observed_tau) for pair in pairs]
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
        all_pairs,
        "Observed",
        ["Observed", "Simulated"],
        points=["Simulated"],
    )
    scatters = _scatter_charts(simulation, tenor) if simulation else []
    tables = [first_tree, all_pairs]
    if scatters:
        tables.append(scatters[0].table)
    return Sheet(
        "Dependence",
        "How the series move together",
        figures,
        (chart, *scatters),
        tables,
        _DEPENDENCE_NOTES[simulation.run.dependence] if simulation else _SAVED,
    )
