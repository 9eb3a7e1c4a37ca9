"""Nelson-Siegel factors with jumps."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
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
from xlratesuite.jobs.debt.model_result import ComponentRow, JumpFitRow, RateModelResult
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.history import History
from xlratesuite.messages import Message, in_order
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.model import FACTORS

HISTORY: Input[History] = Input(
    "history", HISTORY_HELP, lambda cells, inputs: read_curves(cells, inputs.options)
)

_TENORS = (1, 2, 5, 10)
_WEEKS = 61


def _example_curve(week: int) -> list[float]:
    """Exactly Nelson-Siegel, with a short rate whose distance to 2% shrinks by a twentieth each week."""
    short = 2 + 0.95**week
    long = 4 + 0.1 * math.sin(week)
    curvature = 0.2 * math.cos(week / 2)
    slopes = [(tenor, -math.expm1(-tenor / 2) * 2 / tenor) for tenor in _TENORS]
    return [long + (short - long) * s + curvature * (s - math.exp(-tenor / 2)) for tenor, s in slopes]


_CURVES = [
    ["date", *(f"{tenor}Y (%)" for tenor in _TENORS)],
    *(
        [str(datetime.date(2024, 1, 5) + datetime.timedelta(weeks=w)), *_example_curve(w)]
        for w in range(_WEEKS)
    ),
]


@dataclass(frozen=True)
class ModelAnswer(LabelledAnswer):
    """Its cell of warnings has those `of_dynamics` under a heading, so that `read_model` can part them."""

    of_dynamics: Sequence[Message] = ()

    @property
    def warnings_text(self) -> str:
        of_history = [warning for warning in self.warnings if warning not in self.of_dynamics]
        return " ".join(in_order(calibration_warnings(of_history, self.of_dynamics)))


def _without_jumps(inputs: Inputs) -> RateModelResult:
    """Each formula declares only those of FIT_OPTIONS that move its result."""
    options = inputs.options.restricted(FIT_OPTIONS).setting(JUMPS, "none")
    return RateModelResult(fit_history(inputs.cells(HISTORY), inputs[HISTORY], options))


@worksheet_function(
    inputs=(HISTORY,),
    options=(*FIT_OPTIONS, *OVERRIDES.values(), *CURVES_OPTIONS),
    example=Example((_CURVES, "jumps=none"), -math.log(0.95) * 365 / 7, at="short_speed"),
)
def DEBT_CALIBRATE(inputs: Inputs) -> LabelledAnswer:
    """The dynamics of the short rate, the long rate and the curvature, from a history of curves.

    The result is a valid `model` argument. Speeds and frequencies are by year, and the rest in decimals.
    """
    calibration, model = fit_model(inputs.cells(HISTORY), inputs[HISTORY], inputs.options)
    fit = RateModelResult(calibration)
    values = {
        **dict(model_rows(model)),
        "weeks": fit.weeks,
        "weeks_with_a_jump": fit.weeks_with_a_jump,
        "curve_rmse": calibration.weekly.fit_error,
        "three_components_share": fit.three_components_share,
    }
    of_dynamics = model_warnings(model, calibration.weekly)
    return ModelAnswer.of(values, of_dynamics, inputs.readings, of_dynamics=of_dynamics)


@worksheet_function(
    inputs=(HISTORY,),
    options=(PARETO_FIT, NS_SCALE, MIN_TENOR, MAX_JUMP, *CURVES_OPTIONS),
    example=Example((_CURVES,), 0.0, at=(5, 1)),
)
def DEBT_JUMPS(inputs: Inputs) -> TableAnswer:
    """The Pareto and the normal fits of the short rate's jumps, side by side."""
    fits = _without_jumps(inputs).jump_fits
    return TableAnswer(JumpFitRow._fields, fits, warnings=inputs.warnings)


@worksheet_function(
    inputs=(HISTORY,),
    options=(NS_SCALE, MIN_TENOR, *CURVES_OPTIONS),
    example=Example((_CURVES,), 0.03, at=(1, 1)),
)
def DEBT_FACTORS(inputs: Inputs) -> TableAnswer:
    """The Nelson-Siegel short rate, long rate and curvature of each week's last curve."""
    weekly = _without_jumps(inputs).calibration.weekly
    rows = [[date, *levels] for date, levels in zip(weekly.dates, weekly.levels, strict=True)]
    return TableAnswer(("date", *FACTORS), rows, warnings=inputs.warnings)


@worksheet_function(
    inputs=(HISTORY,), options=(MIN_TENOR, *CURVES_OPTIONS), example=Example((_CURVES,), 1.0, at=(3, 3))
)
def DEBT_PCA(inputs: Inputs) -> TableAnswer:
    """The eigenvalues of the correlations between weekly changes in rates, and the share of each."""
    components = _without_jumps(inputs).components
    return TableAnswer(ComponentRow._fields, components, warnings=inputs.warnings)
