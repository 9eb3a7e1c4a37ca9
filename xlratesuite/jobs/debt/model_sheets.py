"""The sheets of a debt study about its curves: the fitted model, its evidence and its simulated rates."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.jobs.debt.model_result import RateModelResult
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.debt.sheets import dates_of, fan_chart, year_labels
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.ns_jumps.checks import deviations
from xlratesuite.models.ns_jumps.model import PAIRS, FactorModel
from xlratesuite.models.ns_jumps.weekly import YEAR_OF_WEEKS
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, DATE, NUMBER, PERCENT, RATE, RATIO, TEXT

_NAMES = ("Short rate", "Long rate", "Curvature")
_MODEL_SHEET = "Rate model"
_JUMP_COLUMNS = (
    Column("Law"),
    Column("Brownian volatility", RATE),
    Column("Jumps a year", NUMBER),
    Column("Deviation", RATE),
    Column("Threshold", RATE),
    *(Column(label, NUMBER) for label in ("Up, a year", "Up index", "Down, a year", "Down index")),
    Column("Status"),
)
_SHOWN_COMPONENTS = 8
_LONG_RUN_NOTE = "The long-run model moves the short end by more than a calm history did, on purpose."


def curves(result: DebtResult) -> Sheet:
    paths = result.assessment.projector.curves
    months = result.assessment.outlook.year_months
    axis = "Year", ["Today", *year_labels(result)], dates_of(result, months)
    charts = []
    for name, tenor in (("Short", 0.25), ("Long", min(10.0, paths.curve.end))):
        sample = np.vstack([paths.zero_rates(month / 12, [tenor]) for month in months])
        title = f"The {tenor_label(tenor)} zero rate"
        charts.append(
            fan_chart(title, f"{name} rate fan", axis, sample, RATE, f"{title} at the end of each year.")
        )
    negative = Table.of_columns(
        "Negative forwards",
        [("Year", TEXT, year_labels(result)), ("Share of curves", PERCENT, result.negative_forward_shares)],
        "Curves with a negative one-month forward rate, up to 30 years.",
    )
    return Sheet(
        "Simulated rates",
        "Simulated rates",
        charts=charts,
        tables=[*(chart.table for chart in charts), negative],
    )


def saved(facts: Sequence[tuple[str, str]], name: str) -> Sheet:
    table = Table("Saved shock table", [Column("Fact"), Column("Value")], facts, f"Read from {name}.")
    return Sheet(_MODEL_SHEET, "The shock table that was used", tables=[table])


def model(fit: RateModelResult, used: FactorModel) -> Sheet:
    calibration = fit.calibration
    weekly = calibration.weekly
    dynamics = Table.of_columns(
        "Dynamics",
        [
            ("Factor", TEXT, _NAMES),
            ("Speed", RATIO, [factor.speed for factor in used.factors]),
            (
                "Its standard error",
                RATIO,
                [None] * len(_NAMES) if used.long_run else calibration.speed_errors,
            ),
            ("Long-run mean", RATE, [factor.mean if factor.speed else None for factor in used.factors]),
            ("Brownian volatility", RATE, [factor.volatility for factor in used.factors]),
            ("Last fitted", RATE, weekly.levels[-1]),
        ],
        "As simulated, with any value that Settings replace.",
    )
    correlations = Table.of_columns(
        "Correlations",
        [
            ("Factors", TEXT, [f"{_NAMES[i]}, {_NAMES[j].lower()}" for i, j in PAIRS]),
            ("Observed", NUMBER, calibration.correlations),
            ("Simulated", NUMBER, used.correlations),
        ],
    )
    week = deviations(used, weekly, 1)
    year = deviations(used, weekly, YEAR_OF_WEEKS)
    moves = Table.of_columns(
        "Model against history",
        [
            ("Tenor", TEXT, map(tenor_label, week.tenors)),
            ("History, a week", BASIS_POINTS, week.history * 1e4),
            ("Model, a week", BASIS_POINTS, week.model * 1e4),
            ("History, a year", BASIS_POINTS, year.history * 1e4),
            ("Model, a year", BASIS_POINTS, year.model * 1e4),
        ],
        "Standard deviation of the change in the zero rate, in bp. A year's needs eight years of history.",
    )
    user = "The long-run model has no jumps. The published one" if used.long_run else "The simulation"
    jumps = Table("Jump fits", _JUMP_COLUMNS, fit.jump_fits, f"{user} uses {calibration.settings.jumps}.")
    return Sheet(
        _MODEL_SHEET,
        f"Nelson-Siegel factors with {'a policy cycle' if used.long_run else 'jumps'}",
        [
            Figure("Weekly moves", fit.weeks, COUNT, f"{weekly.dates[0]} to {weekly.dates[-1]}"),
            Figure("Weeks with a jump", fit.weeks_with_a_jump, COUNT),
            Figure(
                "Error of the fitted curves, bp", weekly.fit_error * 1e4, BASIS_POINTS, "Root mean square"
            ),
        ],
        [
            Chart(
                f"Moves over a {span}",
                "line",
                moves,
                "Tenor",
                [f"History, a {span}", f"Model, a {span}"],
                "bp",
            )
            for span in ("week", "year")
        ],
        [dynamics, jumps, correlations, moves],
        _LONG_RUN_NOTE if used.long_run else "",
    )


def factors(fit: RateModelResult) -> Sheet:
    weekly = fit.calibration.weekly
    pca = weekly.components()
    columns = [
        Column("Component"),
        Column("Eigenvalue", RATIO),
        Column("Share", PERCENT),
        Column("Cumulative", PERCENT),
    ]
    note = "Of the correlations between weekly changes in zero rates."
    components = Table("Principal components", columns, fit.components[:_SHOWN_COMPONENTS], note)
    names = ("First", "Second", "Third")
    axes = Table.of_columns(
        "Axes",
        [
            ("Tenor", TEXT, map(tenor_label, weekly.tenors[weekly.well_quoted])),
            *((name, RATIO, axis) for name, axis in zip(names, pca.axes.T, strict=False)),
        ],
    )
    levels = Table.of_columns(
        "Weekly factors",
        [
            ("Date", DATE, weekly.dates),
            *((name, RATE, x) for name, x in zip(_NAMES, weekly.levels.T, strict=True)),
        ],
    )
    return Sheet(
        "Factors",
        "Why three factors",
        [Figure("Variance in three components", fit.three_components_share, PERCENT)],
        [
            Chart("The first three components", "line", axes, "Tenor", names[: pca.shares.size]),
            Chart("The fitted factors", "line", levels, "Date", _NAMES),
        ],
        [components, axes, levels],
    )
