"""Real-world models of rates and shares."""

import datetime
import math

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.exposure import setup
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.equities import fit_equities
from xlratesuite.models.pca_rate_checks import backtest_bands, residual_checks
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import closing_rows, noted
from xlratesuite.tables.market import equities
from xlratesuite.tables.market.history import HISTORY_OPTIONS, read_history

SHOW = Option(
    "show",
    choice("model", "alphas", "betas", "factors"),
    "model",
    "The table of shares; their coordinates on the indices, or on the factors; or the factors themselves.",
)
_TABLES = {
    "model": equities.model_rows,
    "alphas": equities.alpha_rows,
    "betas": equities.beta_rows,
    "factors": equities.factor_rows,
}
_RATES_HELP = "A history of rates: dates, then a column a tenor."


def _dated(header: str, values: list[float], days: int) -> Rows:
    first = datetime.date(2010, 1, 4)
    return [
        ["date", header],
        *([(first + datetime.timedelta(days * k)).isoformat(), value] for k, value in enumerate(values)),
    ]


# A rate whose distance from 3% shrinks by a hundredth each week; a stock that is the square of its index.
_REVERTING = _dated("5Y (%)", [3 + 0.99**k for k in range(64)], 7)
_INDEX = [10.0 + k * k % 7 for k in range(64)]


@worksheet_function(
    arguments={"history": _RATES_HELP},
    options=(*setup.RATE_MODEL_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_REVERTING,), -math.log(0.99) * 365.25 / 7, at="a1"),
)
def RATE_FACTORS(history: Cells, options: Options) -> Rows:
    """Three principal components of rates, each fitted as dx = a (b - x) dt + sigma dW, with residual tests.

    `share` is a factor's share of the variance. A p-value below 0.05 rejects normal (Kolmogorov-Smirnov) or
    independent (Ljung-Box) residuals.
    """
    read = setup.fit_history(history, read_history(history, options), options)
    model, rows = read.value.fitted, list[list[object]]()
    with located(history.where()):
        checks = residual_checks(read.value)
    labels = ("a", "b", "sigma", "share", "skewness", "excess_kurtosis", "normal_p", "independent_p")
    for k in range(3):
        values: tuple[float | None, ...] = (None,) * len(labels)
        if k < len(checks):
            factor, check = model.factors[k], checks[k]
            values = (
                factor.speed,
                factor.mean,
                factor.vol,
                read.value.components.shares[k],
                check.skewness,
                check.excess_kurtosis,
                check.normal_p,
                check.independent_p,
            )
        rows += [[f"{label}{k + 1}", value] for label, value in zip(labels, values, strict=True)]
    return [
        *rows,
        ["rate_transform", model.transform.kind],
        ["dates", read.value.history.dates.size],
        *closing_rows(setup.reversion_warnings(read.value), history=read),
    ]


@worksheet_function(
    arguments={"history": _RATES_HELP},
    options=(setup.BAND_HORIZON, setup.BAND_LEVEL, *setup.RATE_MODEL_OPTIONS, *HISTORY_OPTIONS),
    example=Example(
        (_dated("5Y (%)", [3 + 0.99**k for k in range(120)], 7), "band_horizon=4W"),
        0.03 + 0.99**123 / 100,
        at=(1, 3),
    ),
)
def RATE_BANDS(history: Cells, options: Options) -> Rows:
    """Each tenor's confidence band at a horizon from the last date, and how such bands fared in the past.

    Each past band is fitted only to the dates before it. A p-value below 0.05 means too many breaches.
    """
    read = setup.fit_history(history, read_history(history, options), options)
    fit = read.value
    with located(history.where()):
        test = backtest_bands(fit, options[setup.BAND_HORIZON], options[setup.BAND_LEVEL])
    last = fit.history.values[-1]
    low, high = fit.bands(test.steps * fit.step, test.level)
    columns = (
        last,
        low,
        high,
        [test.starts.size] * last.size,
        test.below,
        test.above,
        test.p_values(test.below),
        test.p_values(test.above),
    )
    rows = [
        ["tenor", "last", "low", "high", "forecasts", "below", "above", "below_p", "above_p"],
        *map(list, zip(map(tenor_label, fit.history.tenors), *columns, strict=True)),
    ]
    return noted(rows, [*read.warnings, *setup.reversion_warnings(fit)])


@worksheet_function(
    arguments={
        "indices": "Dates, then a column of closes for each reference index.",
        "stocks": "Dates, then a column of prices for each stock.",
        "history": "A history of rates, to correlate the stocks with the tenor nearest to 10Y.",
    },
    options=(SHOW, *setup.PRICE_OPTIONS, *setup.PRICE_SERIES, *setup.RATE_HISTORY_OPTIONS),
    example=Example(
        (_dated("index", _INDEX, 1), _dated("stock", [one**2 for one in _INDEX], 1), "show=alphas"),
        2.0,
        at=(1, 1),
    ),
)
def EQUITY_FACTORS(indices: Cells, stocks: Cells, options: Options, history: Cells | None) -> Rows:
    """Each stock's total and specific volatility, and its loadings on the principal factors of some indices.

    The result is a valid `equities` argument. A loading is the stock's correlation with a factor; the last
    factor is the part of the rate's moves that the indices do not explain.
    """
    tables = (indices, setup.INDEX), (stocks, setup.STOCK)
    prices = [setup.read_prices(cells, options, prefix).value for cells, prefix in tables]
    rates = setup.read_rates(history, options).value if history and history.has_body else None
    with located("indices and stocks"):
        return _TABLES[options[SHOW]](fit_equities(prices[0], prices[1], rates))
