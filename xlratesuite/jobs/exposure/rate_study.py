"""The Real-world rates button: the factor model of the rate history, and the backtest of its bands."""

import math
from dataclasses import astuple

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.rate_bands import BandResult
from xlratesuite.jobs.report import Chart, Column, Figure, Red, Report, Sheet, Table
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, note
from xlratesuite.models.pca_rate_checks import factor_bands, residual_checks
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import (
    COUNT,
    DATE,
    NUMBER,
    PERCENT,
    PRECISE,
    RATIO,
    SCIENTIFIC,
    TEXT,
    YEARS,
)
from xlratesuite.tables.curves.options import VALUATION_DATE

_REJECTED = 0.05  # a p-value below this rejects
_BANDS = "Rate bands", "Confidence bands and their backtest"  # the sheet's name and title
_CHART_POINTS = 400
_CHARTED_TENORS = {"Short": 2.0, "Long": 15.0}
_CHECKS = (
    *(Column("Deviation", SCIENTIFIC), Column("Skewness", NUMBER), Column("Excess kurtosis", NUMBER)),
    *(
        Column(label, RATIO)
        for label in ("Normal", "Independent", "Steady variance", "Variance free of the level")
    ),
)


def _factor_paths(fit: RateFit, names: list[str], level: float) -> tuple[Table, list[Chart]]:
    """The factors through time, each with its band, and a chart for each."""
    dates = fit.history.dates
    shown = slice(None, None, math.ceil(dates.size / _CHART_POINTS))
    low, high = factor_bands(fit, level)
    lines = {
        name: {name: fit.scores[shown, k], f"Low {k + 1}": low[shown, k], f"High {k + 1}": high[shown, k]}
        for k, name in enumerate(names)
    }
    columns = [(label, RATIO, values) for name in names for label, values in lines[name].items()]
    table = Table.of_columns(
        "Factors and their bands", [("Date", DATE, dates[shown]), *columns], "Bands seen from the first date."
    )
    return table, [Chart(f"{name} and its band", "line", table, "Date", list(lines[name])) for name in names]


def _volatility_chart(fit: RateFit) -> Chart:
    """The short-term volatility that the fitted factors give each tenor, beside the history's own."""
    model = fit.fitted
    changes = np.diff(model.transform.apply(fit.history.values), axis=0)
    volatilities = {
        "History": changes.std(axis=0, ddof=1) / math.sqrt(fit.step),
        "Fitted model": np.sqrt(np.einsum("tf,fg,tg->t", model.axes, model.shock_covariance, model.axes)),
    }
    remark = f"Yearly, of {model.transform.kind} rates, from one date to the next."
    if fit.long_run:
        remark += " The long-run floor is not in it."
    table = Table.of_columns(
        "Volatility by tenor",
        [
            ("Tenor (years)", YEARS, model.tenors),
            *((label, PERCENT, values) for label, values in volatilities.items()),
        ],
        remark,
    )
    return Chart(table.title, "line", table, "Tenor (years)", list(volatilities))


def _factor_sheet(fit: RateFit, level: float, failed: int | None) -> Sheet:
    model = fit.fitted
    dates = fit.history.dates
    checks = residual_checks(fit)
    names = [f"Factor {k}" for k in range(1, len(model.factors) + 1)]
    factors = Table(
        "Factors",
        (
            Column("Factor"),
            Column("Share of the variance", PERCENT),
            Column("a", RATIO),
            Column("b", PRECISE),
            Column("sigma", PRECISE),
            Column("Half-life (years)", YEARS),
        ),
        [
            (name, share, *astuple(factor), np.log(2) / factor.speed if factor.speed else None)
            for name, share, factor in zip(names, fit.components.shares, model.factors, strict=False)
        ],
        "Each follows dx = a (b - x) dt + sigma dW, fitted by regression on its value of the date before.",
    )
    residuals = Table(
        "Residuals",
        (Column("Factor"), *_CHECKS),
        [(name, *astuple(check)) for name, check in zip(names, checks, strict=True)],
        "The last four are p-values (Kolmogorov-Smirnov; Ljung-Box on residuals, then on squares; "
        "Breusch-Pagan). Below 0.05 rejects.",
    )
    axes = Table.of_columns(
        "Axes",
        [
            ("Tenor (years)", YEARS, model.tenors),
            *((name, RATIO, axis) for name, axis in zip(names, model.axes.T, strict=True)),
        ],
    )
    paths, path_charts = _factor_paths(fit, names, level)
    volatility = _volatility_chart(fit)
    figures = (
        Figure(
            "Variance explained",
            fit.components.shares[: len(names)].sum(),
            PERCENT,
            f"By {len(names)} factors of {model.transform.kind} rates.",
        ),
        Figure("Tenors that fail the backtest", failed, COUNT, f"Of {model.tenors.size}; see Rate bands."),
        Figure(
            "Factors with normal residuals",
            sum(check.normal_p >= _REJECTED for check in checks),
            COUNT,
            "The model takes them as normal; heavier tails make its PFE too low.",
        ),
        Figure("Dates", dates.size, COUNT, f"From {dates[0]} to {dates[-1]}."),
    )
    charts = [Chart("The factors' axes", "line", axes, "Tenor (years)", names), *path_charts, volatility]
    tables = (factors, residuals, axes, paths, volatility.table)
    return Sheet("Rate model", "The real-world model of rates", figures, charts, tables)


def _too_narrow(bands: BandResult) -> Bools:
    """For each tenor. Each side is tested at half the level."""
    return np.minimum(bands.p_below, bands.p_above) < _REJECTED / 2


def _band_chart(fit: RateFit, bands: BandResult, name: str, horizon: float) -> Chart:
    """Past forecasts against what came, at the tenor nearest to that of this name."""
    test = bands.backtest
    k = int(np.abs(fit.history.tenors - _CHARTED_TENORS[name]).argmin())
    lines = {"Rate": test.realised[:, k], "Low": test.low[:, k], "High": test.high[:, k]}
    table = Table.of_columns(
        f"{name} rate against its band",
        [("Date", DATE, test.dates), *((label, PERCENT, rates) for label, rates in lines.items())],
        bands.tenors[k],
    )
    title = f"The {bands.tenors[k]} rate and its band, {tenor_label(horizon)} ahead"
    return Chart(title, "line", table, "Date", tuple(lines))


def _band_sheet(fit: RateFit, bands: BandResult, horizon: float) -> Sheet:
    test = bands.backtest
    remark = (
        "The band is from the last date. The p-values allow for overlapping forecasts; "
        "one below 0.025 fails the tenor."
    )
    if fit.long_run:
        remark = f"The band is that of the long-run floor, which does not cover 2022. {remark}"
    table = Table.of_columns(
        "Bands and breaches",
        [
            ("Tenor", TEXT, bands.tenors),
            ("Last rate", PERCENT, bands.last),
            ("Low", PERCENT, bands.low),
            ("High", PERCENT, bands.high),
            ("Times below", COUNT, test.below),
            ("Times above", COUNT, test.above),
            ("p-value below", RATIO, bands.p_below),
            ("p-value above", RATIO, bands.p_above),
            ("Verdict", TEXT, [Red("too narrow") if fails else "holds" for fails in _too_narrow(bands)]),
        ],
        remark,
    )
    charts = [_band_chart(fit, bands, name, horizon) for name in _CHARTED_TENORS]
    figures = (
        Figure("Forecasts", bands.forecasts, COUNT, "Each fitted only to the dates before it."),
        Figure(
            "Breaches expected",
            bands.forecasts * (1 - test.level),
            NUMBER,
            f"On each side of a {test.level * 100:g}% band, for each tenor.",
        ),
    )
    return Sheet(*_BANDS, figures, charts, [table, *(chart.table for chart in charts)])


def _run(inputs: Inputs, progress: Progress) -> Report:
    fit = inputs[given.RATES]
    level = inputs.options[setup.BAND_LEVEL]
    horizon = inputs.options[setup.BAND_HORIZON]
    progress("Backtesting the bands", 0.3)
    try:
        bands = BandResult.of(fit, horizon, level)
    except InputError as error:
        empty = Sheet(*_BANDS, [Figure("Forecasts", 0, COUNT, str(error))])
        return Report((_factor_sheet(fit, level, None), empty), error.as_warnings())
    failed = int(_too_narrow(bands).sum())
    warnings = []
    if failed:
        text = f"The bands were breached too often at {failed} tenors: real-world PFEs are likely too low."
        warnings.append(note(Code.RISK_UNDERSTATED, text))
    warnings += setup.reversion_warnings(fit)
    return Report((_factor_sheet(fit, level, failed), _band_sheet(fit, bands, horizon)), warnings)


STUDY = Study(
    name="rate_model",
    label="Real-world rates",
    help=(
        "The three-factor model of the rate history, its residual tests, and its confidence bands with "
        "their backtest."
    ),
    template=given.TEMPLATE,
    inputs=(given.RATES,),
    options=merged(
        (setup.BAND_LEVEL, setup.BAND_HORIZON, VALUATION_DATE),
        setup.RATE_MODEL_OPTIONS,
        setup.RATE_HISTORY_OPTIONS,
        setup.PRICE_OPTIONS,
    ),
    run=_run,
    only_with=given.RATES,
    order=2,
)
