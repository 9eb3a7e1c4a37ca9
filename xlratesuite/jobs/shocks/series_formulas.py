"""Series models and copulas."""

import datetime
import math
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import error_at, located
from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.shocks.options import AUTO, COPULA, SERIES_OPTIONS, VINE, read_choices
from xlratesuite.jobs.shocks.series_results import (
    PAIR_HEADER,
    QQ_PROBABILITIES,
    first_tree_rows,
    order_label,
    p_values,
    pair_row,
    parameter_rows,
)
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.limits import MAX_SHOCK_SERIES
from xlratesuite.market.history import History
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.calibration import observed_scores
from xlratesuite.models.shocks.drift import remembered_model
from xlratesuite.models.shocks.panel import daily_history
from xlratesuite.stats.copulas.pair import FAMILIES, fit_families
from xlratesuite.stats.copulas.vine import fit_vine
from xlratesuite.stats.garch.model import Fit
from xlratesuite.stats.garch.selection import SeriesModel, diagnose, qq_points
from xlratesuite.stats.garch.standard_errors import estimates
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, shown
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.histories.history import HISTORY_HELP, HISTORY_OPTIONS, HISTORY_UNIT, read_history
from xlratesuite.tables.histories.rate_history import one_series

DATA = Option(
    "data",
    choice("levels", "changes", returns="changes"),
    "levels",
    "Whether the table holds levels, or changes already. Changes need no dates.",
)
OUTPUT = Option(
    "output",
    choice("fit", "qq", "errors", "tests"),
    "fit",
    "The parameters and p-values; the points of a QQ plot; each parameter's standard error; or each test's"
    " statistic.",
)

_HEADER_ROWS = 20
_WAVE = [0.01 * math.sin(day * day) for day in range(150)]
_PLAIN = "arma=0,0; garch=0,0; dist=normal; differences=1"
# Two series with the same moves are wholly dependent.
_TWINS = [
    ["date", "2Y", "5Y"],
    *([datetime.date(2024, 1, 1) + datetime.timedelta(i), 2 + x, 3 + x] for i, x in enumerate(_WAVE)),
]


def _read_series(cells: Cells, inputs: Inputs) -> Read[History]:
    """Changes that state no unit are taken as they are written. Undated values need the option `data`."""
    options = inputs.options
    if options[DATA] == "changes" and not options[HISTORY_UNIT]:
        labels = (shown(cell) for row in cells.rows[:_HEADER_ROWS] for cell in row if is_words(cell))
        options = options.setting(HISTORY_UNIT, stated_unit(labels) or "price")
    read = read_history(cells, options, undated=True)
    if read.is_undated and not options.given(DATA):
        raise cells.table_error("has no dates. Add a column of dates, or set data=levels or data=changes.")
    return replace(read, value=one_series(read.value, cells, options))


ONE_SERIES: Input[History] = Input("history", HISTORY_HELP, _read_series)
HISTORY: Input[History] = Input(
    "history", HISTORY_HELP, lambda cells, inputs: read_history(cells, inputs.options)
)


def _fit_values(model: SeriesModel) -> dict[str, Any]:
    """The labels that every model has, so that their rows stay put."""
    fit = model.fit
    return {
        "omega": fit.omega,
        "alpha1": next(iter(fit.alpha), 0.0),
        "beta1": next(iter(fit.beta), 0.0),
        "nu": fit.law.nu,
        "skew": fit.law.skew,
        "mu": fit.mu,
        "loglik": fit.loglik,
        "arma": order_label(fit.spec.arma),
        "garch": order_label(fit.spec.garch),
        "dist": fit.spec.dist,
        "differences": model.differences,
        "observations": fit.series.size,
        "aic": fit.aic,
        "bic": fit.bic,
        "persistence": fit.persistence,
        "last_volatility": fit.variances[-1] ** 0.5,
    }


def _further_lags(model: SeriesModel) -> dict[str, float]:
    fit = model.fit
    terms = {"alpha": fit.alpha, "beta": fit.beta, "ar": fit.ar, "ma": fit.ma}
    lags = {f"{name}{lag}": value for name, values in terms.items() for lag, value in enumerate(values, 1)}
    return {label: value for label, value in lags.items() if label not in ("alpha1", "beta1")}


def _doubts_of_errors(fit: Fit) -> list[Message]:
    """Why the standard errors are missing, or are only a guide."""
    faults = "; ".join(fit.faults)
    if all(math.isnan(term.error) for term in estimates(fit)):
        text = "There are no standard errors, since the likelihood has no clear peak at this fit"
        if faults:
            text += f" ({faults})"
        return [note(Code.POOR_FIT, f"{text}. Try lower orders, or another period.")]
    if faults:
        return [note(Code.POOR_FIT, f"These errors are only a guide. The state of the fit is: {faults}.")]
    return []


def _fit_table(model: SeriesModel, output: str, notes: list[Message]) -> TableAnswer:
    if output == "qq":
        points = np.column_stack((QQ_PROBABILITIES, *qq_points(model.fit, QQ_PROBABILITIES)))
        return TableAnswer(("probability", "fitted", "observed"), points.tolist(), unprinted=notes)
    if output == "tests":
        rows = [
            [name, test.statistic, test.p_value, test.lags] for name, test in vars(diagnose(model)).items()
        ]
        return TableAnswer(("test", "statistic", "p_value", "lags"), rows, warnings=notes)
    header = ("parameter", "estimate", "standard_error", "t_statistic")
    return TableAnswer(header, parameter_rows(model.fit), warnings=[*notes, *_doubts_of_errors(model.fit)])


@worksheet_function(
    inputs=(ONE_SERIES,),
    options=(*SERIES_OPTIONS, DATA, OUTPUT, *HISTORY_OPTIONS),
    example=Example(
        (_WAVE, f"data=changes; {_PLAIN}"), sum(x * x for x in _WAVE) / len(_WAVE), at="omega", tolerance=1e-4
    ),
)
def GARCH_FIT(inputs: Inputs) -> LabelledAnswer | TableAnswer:
    """An ARMA-GARCH model of one series' daily changes, with its tests.

    The labels that end in `_p` are p-values. Further lags, such as `alpha2` and `ar1`, come last.
    """
    series = inputs[ONE_SERIES]
    choices = read_choices(inputs.options)
    notes: list[Message] = []
    if inputs.options[DATA] == "changes":
        levels = np.append(0.0, np.cumsum(series.values))
        if choices.differences is None:
            choices = replace(choices, differences=1)
    else:
        levels = daily_history(series, notes).values[:, 0]
    with located(f"{inputs.where(ONE_SERIES)}, series {series.names[0]}"):
        model = remembered_model(levels, choices)
        if inputs.options[OUTPUT] != "fit":
            return _fit_table(model, inputs.options[OUTPUT], notes)
        tests = p_values(diagnose(model))
    return LabelledAnswer.of(
        {**_fit_values(model), **tests, "series": series.names[0]},
        notes,
        inputs.readings,
        findings=model.fit.cautions,
        status_after="loglik",
        last_values=list(_further_lags(model).items()),
    )


def _scores(inputs: Inputs, most: int) -> tuple[tuple[str, ...], Floats, list[Message]]:
    """The series' names, the normal scores of their innovations on the dates with no blank, and warnings."""
    history = inputs[HISTORY]
    notes = list(inputs.warnings)
    if not 2 <= len(history.names) <= most:
        wanted = "2" if most == 2 else f"2 to {most}"
        raise error_at(
            inputs.where(HISTORY), f"has {len(history.names)} series. Select the dates and {wanted} of them."
        )
    history = daily_history(history, notes)
    if not history.dates.size:
        raise error_at(
            inputs.where(HISTORY), "has no date on which every series is quoted. Select fewer series."
        )
    models = []
    for name, levels in zip(history.names, history.values.T, strict=True):
        with located(f"{inputs.where(HISTORY)}, series {name}"):
            models.append(remembered_model(np.ascontiguousarray(levels), read_choices(inputs.options)))
    return history.names, observed_scores(models), notes


def _families(options: Options) -> tuple[str, ...]:
    return FAMILIES if options[COPULA] == AUTO else (options[COPULA],)


@worksheet_function(
    inputs=(argument(HISTORY, help="Dates and two series."),),
    options=(COPULA, *SERIES_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_TWINS, f"copula=gaussian; {_PLAIN}"), 1.0, at=(1, 2), tolerance=1e-2),
)
def COPULA_FIT(inputs: Inputs) -> TableAnswer:
    """Each copula family's fit to two series' ARMA-GARCH innovations, lowest AIC first.

    Dates on which a series is blank are left out.
    """
    _, scores, notes = _scores(inputs, most=2)
    first, second = np.ascontiguousarray(scores.T)
    fits = fit_families(first, second, _families(inputs.options))
    return TableAnswer(PAIR_HEADER, [pair_row(fit) for fit in fits], warnings=notes)


@worksheet_function(
    inputs=(HISTORY,),
    options=(VINE, COPULA, *SERIES_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_TWINS, f"copula=gaussian; {_PLAIN}"), 1.0, at=(1, 4), tolerance=1e-2),
)
def VINE_FIT(inputs: Inputs) -> TableAnswer:
    """The first tree of a vine on the series' ARMA-GARCH innovations: its pairs and their copulas.

    Dates on which a series is blank are left out.
    """
    names, scores, notes = _scores(inputs, MAX_SHOCK_SERIES)
    vine = fit_vine(scores, inputs.options[VINE], _families(inputs.options))
    return TableAnswer(("first", "second", *PAIR_HEADER), first_tree_rows(vine, names), warnings=notes)
