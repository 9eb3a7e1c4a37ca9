"""The Real-world rates button: the factor model of the rate history, and the backtest of its bands."""

from dataclasses import astuple

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import setup
from xlratesuite.jobs.report import Chart, Column, Figure, Red, Report, Sheet, Table
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, note
from xlratesuite.models.pca_rate_checks import BandBacktest, backtest_bands, factor_bands, residual_checks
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
from xlratesuite.tables.market.curve_options import VALUATION_DATE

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


def _factor_sheet(fit: RateFit, level: float, failed: int | None) -> Sheet:
    model, dates, checks = fit.fitted, fit.history.dates, residual_checks(fit)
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
            (name, share, *astuple(one), np.log(2) / one.speed if one.speed else None)
            for name, share, one in zip(names, fit.components.shares, model.factors, strict=False)
        ],
        "Each follows dx = a (b - x) dt + sigma dW, fitted by regression on its value of the date before.",
    )
    residuals = Table(
        "Residuals",
        (Column("Factor"), *_CHECKS),
        [(name, *astuple(one)) for name, one in zip(names, checks, strict=True)],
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
    shown, (low, high) = slice(None, None, -(-dates.size // _CHART_POINTS)), factor_bands(fit, level)
    series = [
        [
            (label, RATIO, values[shown, k])
            for label, values in ((name, fit.scores), (f"Low {k + 1}", low), (f"High {k + 1}", high))
        ]
        for k, name in enumerate(names)
    ]
    paths = Table.of_columns(
        "Factors and their bands",
        [("Date", DATE, dates[shown]), *(one for own in series for one in own)],
        "Bands seen from the first date.",
    )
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
            sum(one.normal_p >= _REJECTED for one in checks),
            COUNT,
            "The model takes them as normal; heavier tails make its PFE too low.",
        ),
        Figure("Dates", dates.size, COUNT, f"From {dates[0]} to {dates[-1]}."),
    )
    charts = [Chart("The factors' axes", "line", axes, "Tenor (years)", names)]
    charts += [
        Chart(f"{own[0][0]} and its band", "line", paths, "Date", [one[0] for one in own]) for own in series
    ]
    return Sheet(
        "Rate model", "The real-world model of rates", figures, charts, (factors, residuals, axes, paths)
    )


def _band_sheet(fit: RateFit, test: BandBacktest, asked: float) -> tuple[Sheet, int]:
    """The sheet, and how many tenors fail."""
    tenors, last, horizon = fit.history.tenors, fit.history.values[-1], test.steps * fit.step
    low, high = fit.bands(horizon, test.level)
    below, above = test.p_values(test.below), test.p_values(test.above)
    fails = np.minimum(below, above) < _REJECTED / 2
    table = Table.of_columns(
        "Bands and breaches",
        [
            ("Tenor", TEXT, map(tenor_label, tenors)),
            *(
                (label, PERCENT, values)
                for label, values in (("Last rate", last), ("Low", low), ("High", high))
            ),
            ("Times below", COUNT, test.below),
            ("Times above", COUNT, test.above),
            ("p-value below", RATIO, below),
            ("p-value above", RATIO, above),
            ("Verdict", TEXT, [Red("too narrow") if fail else "holds" for fail in fails]),
        ],
        "The band is that of the long-run floor, which does not cover 2022. "
        * fit.long_run
        + "The band is from the last date. The p-values allow for overlapping forecasts; "
        "one below 0.025 fails the tenor.",
    )
    tables, charts = [table], []
    for name, wanted in _CHARTED_TENORS.items():
        k = int(np.abs(tenors - wanted).argmin())
        columns = [
            (label, PERCENT, values[:, k])
            for label, values in (("Rate", test.realised), ("Low", test.low), ("High", test.high))
        ]
        tables.append(
            Table.of_columns(
                f"{name} rate against its band",
                [("Date", DATE, test.dates), *columns],
                tenor_label(tenors[k]),
            )
        )
        charts.append(
            Chart(
                f"The {tenor_label(tenors[k])} rate and its band, {tenor_label(asked)} ahead",
                "line",
                tables[-1],
                "Date",
                ("Rate", "Low", "High"),
            )
        )
    figures = (
        Figure("Forecasts", test.starts.size, COUNT, "Each fitted only to the dates before it."),
        Figure(
            "Breaches expected",
            test.starts.size * (1 - test.level),
            NUMBER,
            f"On each side of a {test.level * 100:g}% band, for each tenor.",
        ),
    )
    return Sheet(*_BANDS, figures, charts, tables), int(fails.sum())


def _run(inputs: Inputs, progress: Progress) -> Report:
    fit, level = inputs[given.RATES], inputs.options[setup.BAND_LEVEL]
    progress("Backtesting the bands", 0.3)
    try:
        test = backtest_bands(fit, inputs.options[setup.BAND_HORIZON], level)
    except InputError as error:
        empty = Sheet(*_BANDS, [Figure("Forecasts", 0, COUNT, str(error))])
        return Report((_factor_sheet(fit, level, None), empty), error.as_warnings())
    bands, failed = _band_sheet(fit, test, inputs.options[setup.BAND_HORIZON])
    warnings = (
        [
            note(
                Code.RISK_UNDERSTATED,
                f"The bands were breached too often at {failed} tenors: real-world PFEs are likely too low.",
            )
        ]
        if failed
        else []
    )
    return Report((_factor_sheet(fit, level, failed), bands), warnings + setup.reversion_warnings(fit))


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
