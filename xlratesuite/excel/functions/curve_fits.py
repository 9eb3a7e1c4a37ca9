"""Curve shapes: Nelson-Siegel-Svensson and principal components."""

import math

import numpy as np

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.svensson import SvenssonFit, fit_svensson, humps_for
from xlratesuite.models.shocks.panel import daily_history
from xlratesuite.stats.pca import pca
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, choice, every, flag, integer, years
from xlratesuite.tables.cells.results import noted, reading_rows, status_of
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.market.history import HISTORY_HELP, HISTORY_OPTIONS, read_history
from xlratesuite.tables.market.params import read_labelled
from xlratesuite.tables.market.rate_history import RATE_HISTORY_OPTIONS, read_zero_history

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


def _humps(options: Options, tenors: int) -> int:
    return {"svensson": 2, "nelson_siegel": 1}.get(options[FORM]) or humps_for(tenors)


def _parameters(fit: SvenssonFit, row: int) -> list[float]:
    """With one hump, beta3 is 0 and tau2 repeats tau1."""
    return [*fit.betas[row], *[0.0] * (2 - len(fit.decays)), fit.decays[0], fit.decays[-1]]


@worksheet_function(
    arguments={"curve": CURVE_HELP},
    options=(FORM, *ONE_CURVE_OPTIONS, FIXED_FREQUENCY),
    example=Example(
        (list(map(list, zip(_TENORS, _RATES, strict=True))), "model=nelson_siegel"),
        0.04,
        at="beta0",
        tolerance=1e-4,
    ),
)
def NSS_FIT(curve: Cells, options: Options) -> Rows:
    """The Nelson-Siegel-Svensson curve that best fits a curve's continuous zero rates.

    `tau1` and `tau2` are the decays, in years. The result is a valid argument of NSS_RATES.
    """
    read = read_curve(curve, options)
    times = read.value.times
    with located(curve.where()):
        fit = fit_svensson(times, read.value.rates, _humps(options, times.size))
    findings = ["a decay on a bound"] * fit.on_bound
    findings += ["too few tenors for a second hump"] * (options[FORM] == "auto" and len(fit.decays) == 1)
    return [
        *map(list, zip(_LABELS, _parameters(fit, 0), strict=True)),
        ["rmse", fit.rmse],
        ["max_error", fit.max_error],
        ["model", "svensson" if len(fit.decays) == 2 else "nelson_siegel"],
        ["status", status_of(findings, read.warnings)],
        *reading_rows(read.warnings, curve=read),
    ]


@worksheet_function(
    arguments={
        "params": "The result of NSS_FIT, or beta0 to beta3, tau1 and tau2 with their labels.",
        "tenors": "Tenors such as 6M, or years.",
    },
    example=Example(
        (list(map(list, zip(_LABELS, (0.04, -0.02, 0, 0, 2, 5), strict=True))), "10Y"), _RATES[5], at=(1, 1)
    ),
)
def NSS_RATES(params: Cells, tenors: Cells) -> Rows:
    """The continuous zero rates of a Nelson-Siegel-Svensson curve. The result is a valid curve."""
    values = read_labelled(params, _LABELS)[0]
    betas, decays = [values[name] for name in _LABELS[:4]], [values[name] for name in _LABELS[4:]]
    times = every(tenors, years())
    rates = loadings(times, decays) @ betas if min(decays) > 0 else np.array([np.inf])
    if np.abs(rates).max() > 1:
        raise params.table_error(
            "give no plausible rates. Give the betas as decimals, and the taus as years above 0."
        )
    return [["tenor", "zero_rate"], *map(list, zip(times, rates, strict=True))]


@worksheet_function(
    arguments={"history": "Dates, and a column for each tenor."},
    options=(FORM, *RATE_HISTORY_OPTIONS, *HISTORY_OPTIONS),
    example=Example(
        ([["date", *_TENORS], ["2024-01-02", *_RATES], ["2024-01-03", *_RATES]], "model=nelson_siegel"),
        0.04,
        at=(2, 1),
        tolerance=1e-4,
    ),
)
def NSS_HISTORY(history: Cells, options: Options) -> Rows:
    """Each date's Nelson-Siegel-Svensson betas and error, with the decays that best fit the whole history.

    A date with too few quotes is left blank.
    """
    read = read_zero_history(history, options)
    with located(history.where()):
        curves = read.value.by_tenor()
        fit = fit_svensson(curves.tenors, curves.values, _humps(options, curves.tenors.size))
    squares = (fit.rates(curves.tenors) - curves.values) ** 2
    errors = np.sqrt(np.ma.masked_invalid(squares).mean(axis=1).filled(np.nan))
    rows = (
        [date, *(_parameters(fit, i) if errors[i] == errors[i] else [None] * 6), errors[i]]
        for i, date in enumerate(curves.dates)
    )
    return noted([["date", *_LABELS, "rmse"], *rows], read.warnings)


@worksheet_function(
    arguments={"history": HISTORY_HELP},
    options=(DATA, STANDARDISE, COMPONENTS, *HISTORY_OPTIONS),
    example=Example(
        ([["date", "2Y", "5Y"], ["2024-01-02", 2, 3], ["2024-01-03", 2.3, 3.4], ["2024-01-04", 2, 3]],),
        0.8,
        at=(1, 5),
    ),
)
def CURVE_PCA(history: Cells, options: Options) -> Rows:
    """A history's principal components: each one's share of the variance, deviation and loadings.

    `dates` counts the observations used, which are those with no blank. Set `from` and `to` for a sub-period.
    """
    read = read_history(history, options)
    curves, notes = read.value, list(read.warnings)
    if options[DATA] == "changes":
        sample = np.diff(daily_history(curves, notes).values, axis=0)
    else:
        sample = curves.values[np.isfinite(curves.values).all(axis=1)]
    with located(history.where()):
        found = pca(sample, options[STANDARDISE])
    shown = range(min(options[COMPONENTS], len(curves.names)))
    rows = (
        [i + 1, found.shares[i], math.sqrt(found.variances[i]), len(sample), *found.axes[:, i]] for i in shown
    )
    return noted([["component", "share", "deviation", "dates", *curves.names], *rows], notes)
