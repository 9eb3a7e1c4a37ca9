"""Curve shapes: Nelson-Siegel-Svensson and principal components."""

import math

import numpy as np

from xlratesuite.errors import error_at, located
from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.svensson import SvenssonFit, fit_svensson, humps_for
from xlratesuite.models.shocks.panel import daily_history
from xlratesuite.stats.pca import pca
from xlratesuite.tables.cells import Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, choice, every, flag, integer, years
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.options import CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.histories.history import HISTORY_HELP, HISTORY_OPTIONS, read_history
from xlratesuite.tables.histories.rate_history import RATE_HISTORY_OPTIONS, read_zero_history
from xlratesuite.tables.models.params import read_labelled

FORM = Option(
    "model",
    choice("auto", "svensson", "nelson_siegel", nss="svensson", ns="nelson_siegel"),
    "auto",
    "auto takes Svensson's two humps where there are six tenors or more.",
)
DATA = Option(
    "data", choice("changes", "levels"), "changes", "Analyse the changes from date to date, or the levels."
)
STANDARDISE = Option("standardise", flag, False, "Use correlations, not covariances.")
COMPONENTS = Option("components", integer(1, 200), 3, "How many components are shown.")

_LABELS = ("beta0", "beta1", "beta2", "beta3", "tau1", "tau2")
_TENORS = (0.5, 1, 2, 3, 5, 10, 30)
_RATES = [0.04 + 0.02 * math.expm1(-tenor / 2) / (tenor / 2) for tenor in _TENORS]

CURVE: Input[Curve] = Input("curve", CURVE_HELP, lambda cells, inputs: read_curve(cells, inputs.options))
PARAMS: Input[dict[str, float]] = Input(
    "params",
    "The result of NSS_FIT, or beta0 to beta3, tau1 and tau2 with their labels.",
    lambda cells, inputs: Read(*read_labelled(cells, _LABELS)),
)
TENORS: Input[list[float]] = Input(
    "tenors", "Tenors such as 6M, or years.", lambda cells, inputs: Read(every(cells, years()), "tenors")
)
ZERO_HISTORY: Input[History] = Input(
    "history",
    "Dates, and a column for each tenor.",
    lambda cells, inputs: read_zero_history(cells, inputs.options),
)
HISTORY: Input[History] = Input(
    "history", HISTORY_HELP, lambda cells, inputs: read_history(cells, inputs.options)
)


def _humps(options: Options, tenors: int) -> int:
    return {"svensson": 2, "nelson_siegel": 1}.get(options[FORM]) or humps_for(tenors)


def _parameters(fit: SvenssonFit, row: int) -> list[float]:
    """With one hump, beta3 is 0 and tau2 repeats tau1."""
    betas = list(fit.betas[row])
    if len(fit.decays) == 1:
        betas.append(0.0)
    return [*betas, fit.decays[0], fit.decays[-1]]


@worksheet_function(
    inputs=(CURVE,),
    options=(FORM, *ONE_CURVE_OPTIONS, FIXED_FREQUENCY),
    example=Example(
        (list(map(list, zip(_TENORS, _RATES, strict=True))), "model=nelson_siegel"),
        0.04,
        at="beta0",
        tolerance=1e-4,
    ),
)
def NSS_FIT(inputs: Inputs) -> LabelledAnswer:
    """The Nelson-Siegel-Svensson curve that best fits a curve's continuous zero rates.

    `tau1` and `tau2` are the decays, in years. The result is a valid argument of NSS_RATES.
    """
    curve = inputs[CURVE]
    with located(inputs.where(CURVE)):
        fit = fit_svensson(curve.times, curve.rates, _humps(inputs.options, curve.times.size))
    has_two_humps = len(fit.decays) == 2
    findings = []
    if fit.on_bound:
        findings.append("a decay on a bound")
    if inputs.options[FORM] == "auto" and not has_two_humps:
        findings.append("too few tenors for a second hump")
    values = {
        **dict(zip(_LABELS, _parameters(fit, 0), strict=True)),
        "rmse": fit.rmse,
        "max_error": fit.max_error,
        "model": "svensson" if has_two_humps else "nelson_siegel",
    }
    return LabelledAnswer.of(values, reads=inputs.readings, findings=findings)


@worksheet_function(
    inputs=(PARAMS, TENORS),
    example=Example(
        (list(map(list, zip(_LABELS, (0.04, -0.02, 0, 0, 2, 5), strict=True))), "10Y"), _RATES[5], at=(1, 1)
    ),
)
def NSS_RATES(inputs: Inputs) -> TableAnswer:
    """The continuous zero rates of a Nelson-Siegel-Svensson curve. The result is a valid curve."""
    params = inputs[PARAMS]
    times = inputs[TENORS]
    betas = [params[name] for name in _LABELS[:4]]
    decays = [params[name] for name in _LABELS[4:]]
    rates = loadings(times, decays) @ betas if min(decays) > 0 else np.array([np.inf])
    if np.abs(rates).max() > 1:
        raise error_at(
            inputs.where(PARAMS),
            "give no plausible rates. Give the betas as decimals, and the taus as years above 0.",
        )
    return TableAnswer.of_columns({"tenor": times, "zero_rate": rates})


@worksheet_function(
    inputs=(ZERO_HISTORY,),
    options=(FORM, *RATE_HISTORY_OPTIONS, *HISTORY_OPTIONS),
    example=Example(
        ([["date", *_TENORS], ["2024-01-02", *_RATES], ["2024-01-03", *_RATES]], "model=nelson_siegel"),
        0.04,
        at=(2, 1),
        tolerance=1e-4,
    ),
)
def NSS_HISTORY(inputs: Inputs) -> TableAnswer:
    """Each date's Nelson-Siegel-Svensson betas and error, with the decays that best fit the whole history.

    A date with too few quotes is left blank.
    """
    history = inputs[ZERO_HISTORY]
    with located(inputs.where(ZERO_HISTORY)):
        curves = history.by_tenor()
        fit = fit_svensson(curves.tenors, curves.values, _humps(inputs.options, curves.tenors.size))
    squares = (fit.rates(curves.tenors) - curves.values) ** 2
    errors = np.sqrt(np.ma.masked_invalid(squares).mean(axis=1).filled(np.nan))
    not_fitted = [math.nan] * len(_LABELS)
    rows = [
        [date, *(not_fitted if math.isnan(error) else _parameters(fit, row)), error]
        for row, (date, error) in enumerate(zip(curves.dates, errors, strict=True))
    ]
    return TableAnswer(("date", *_LABELS, "rmse"), rows, warnings=inputs.warnings)


@worksheet_function(
    inputs=(HISTORY,),
    options=(DATA, STANDARDISE, COMPONENTS, *HISTORY_OPTIONS),
    example=Example(
        ([["date", "2Y", "5Y"], ["2024-01-02", 2, 3], ["2024-01-03", 2.3, 3.4], ["2024-01-04", 2, 3]],),
        0.8,
        at=(1, 5),
    ),
)
def CURVE_PCA(inputs: Inputs) -> TableAnswer:
    """A history's principal components: each one's share of the variance, deviation and loadings.

    `dates` counts the observations used, which are those with no blank. Set `from` and `to` for a sub-period.
    """
    options = inputs.options
    curves = inputs[HISTORY]
    notes = list(inputs.warnings)
    if options[DATA] == "changes":
        sample = np.diff(daily_history(curves, notes).values, axis=0)
    else:
        sample = curves.values[np.isfinite(curves.values).all(axis=1)]
    with located(inputs.where(HISTORY)):
        components = pca(sample, options[STANDARDISE])
    rows = [
        [k + 1, components.shares[k], math.sqrt(components.variances[k]), len(sample), *components.axes[:, k]]
        for k in range(min(options[COMPONENTS], len(curves.names)))
    ]
    return TableAnswer(("component", "share", "deviation", "dates", *curves.names), rows, warnings=notes)
