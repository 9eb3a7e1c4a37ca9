"""Nelson-Siegel factors with jumps."""

import datetime
import math

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.debt.model import (
    CURVES_OPTIONS,
    FIT_OPTIONS,
    HISTORY_HELP,
    JUMPS,
    MAX_JUMP,
    MIN_TENOR,
    NS_SCALE,
    OVERRIDES,
    PARETO_FIT,
    calibration_warnings,
    fit_history,
    fit_model,
    model_rows,
    read_curves,
)
from xlratesuite.jobs.debt.results import JUMP_HEADER, component_rows, jump_rows
from xlratesuite.messages import Message
from xlratesuite.models.ns_jumps.calibration import FactorCalibration
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.model import FACTORS
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.results import noted, reading_rows, status_of

_ARGUMENTS = {"history": HISTORY_HELP}
_TENORS, _WEEKS = (1, 2, 5, 10), 61


def _example_curve(week: int) -> list[float]:
    """Exactly Nelson-Siegel, with a short rate whose distance to 2% shrinks by a twentieth each week."""
    short, long, curvature = 2 + 0.95**week, 4 + 0.1 * math.sin(week), 0.2 * math.cos(week / 2)
    slopes = [(tenor, -math.expm1(-tenor / 2) * 2 / tenor) for tenor in _TENORS]
    return [long + (short - long) * s + curvature * (s - math.exp(-tenor / 2)) for tenor, s in slopes]


_HISTORY = [
    ["date", *(f"{tenor}Y (%)" for tenor in _TENORS)],
    *(
        [str(datetime.date(2024, 1, 5) + datetime.timedelta(weeks=w)), *_example_curve(w)]
        for w in range(_WEEKS)
    ),
]


def _without_jumps(history: Cells, options: Options) -> tuple[FactorCalibration, tuple[Message, ...]]:
    """And the history's warnings. Each formula declares only those of FIT_OPTIONS that move its result."""
    read, fit = read_curves(history, options), options.restricted(FIT_OPTIONS).setting(JUMPS, "none")
    return fit_history(history, read.value, fit), read.warnings


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(*FIT_OPTIONS, *OVERRIDES.values(), *CURVES_OPTIONS),
    example=Example((_HISTORY, "jumps=none"), -math.log(0.95) * 365 / 7, at="short_speed"),
)
def DEBT_CALIBRATE(history: Cells, options: Options) -> Rows:
    """The dynamics of the short rate, the long rate and the curvature, from a history of curves.

    The result is a valid `model` argument. Speeds and frequencies are by year, and the rest in decimals.
    """
    read = read_curves(history, options)
    calibration, model = fit_model(history, read.value, options)
    weekly = calibration.weekly
    warnings = calibration_warnings(read.warnings, model_warnings(model, weekly))
    return [
        *model_rows(model),
        ["weeks", len(weekly.changes)],
        ["weeks_with_a_jump", int(calibration.moves.is_jump.sum())],
        ["curve_rmse", weekly.fit_error],
        ["three_components_share", weekly.components().shares[:3].sum()],
        ["status", status_of((), warnings)],
        *reading_rows(warnings, history=read),
    ]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(PARETO_FIT, NS_SCALE, MIN_TENOR, MAX_JUMP, *CURVES_OPTIONS),
    example=Example((_HISTORY,), 0.0, at=(5, 1)),
)
def DEBT_JUMPS(history: Cells, options: Options) -> Rows:
    """The Pareto and the normal fits of the short rate's jumps, side by side."""
    calibration, warnings = _without_jumps(history, options)
    return noted([list(JUMP_HEADER), *jump_rows(calibration)], warnings)


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(NS_SCALE, MIN_TENOR, *CURVES_OPTIONS),
    example=Example((_HISTORY,), 0.03, at=(1, 1)),
)
def DEBT_FACTORS(history: Cells, options: Options) -> Rows:
    """The Nelson-Siegel short rate, long rate and curvature of each week's last curve."""
    calibration, warnings = _without_jumps(history, options)
    weeks = zip(calibration.weekly.dates, calibration.weekly.levels, strict=True)
    return noted([["date", *FACTORS], *([date, *row] for date, row in weeks)], warnings)


@worksheet_function(
    arguments=_ARGUMENTS, options=(MIN_TENOR, *CURVES_OPTIONS), example=Example((_HISTORY,), 1.0, at=(3, 3))
)
def DEBT_PCA(history: Cells, options: Options) -> Rows:
    """The eigenvalues of the correlations between weekly changes in rates, and the share of each."""
    calibration, warnings = _without_jumps(history, options)
    return noted([["component", "eigenvalue", "share", "cumulative"], *component_rows(calibration)], warnings)
