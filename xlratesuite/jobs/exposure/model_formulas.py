"""Real-world models of rates and shares."""

import datetime
import math

from xlratesuite.errors import located
from xlratesuite.jobs.answers import LabelledAnswer, TableAnswer
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.rate_bands import BandResult
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.history import History
from xlratesuite.models.equities import fit_equities
from xlratesuite.models.pca_rate_checks import residual_checks
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.histories.history import HISTORY_OPTIONS, read_history
from xlratesuite.tables.models import equities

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
_FACTORS = 3
_FACTOR_LABELS = ("a", "b", "sigma", "share", "skewness", "excess_kurtosis", "normal_p", "independent_p")

RATE_FIT: Input[RateFit] = Input(
    "history",
    "A history of rates: dates, then a column a tenor.",
    lambda cells, inputs: setup.fit_history(cells, read_history(cells, inputs.options), inputs.options),
)
STOCK_PRICES: Input[History] = Input(
    "stocks",
    "Dates, then a column of prices for each stock.",
    lambda cells, inputs: setup.read_prices(cells, inputs.options, setup.STOCK),
)
RATE_HISTORY: Input[History] = Input(
    "history",
    "A history of rates, to correlate the stocks with the tenor nearest to 10Y.",
    lambda cells, inputs: setup.read_rates(cells, inputs.options),
)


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
    inputs=(RATE_FIT,),
    options=(*setup.RATE_MODEL_OPTIONS, *HISTORY_OPTIONS),
    example=Example((_REVERTING,), -math.log(0.99) * 365.25 / 7, at="a1"),
)
def RATE_FACTORS(inputs: Inputs) -> LabelledAnswer:
    """Three principal components of rates, each fitted as dx = a (b - x) dt + sigma dW, with residual tests.

    `share` is a factor's share of the variance. A p-value below 0.05 rejects normal (Kolmogorov-Smirnov) or
    independent (Ljung-Box) residuals.
    """
    fit = inputs[RATE_FIT]
    with located(inputs.where(RATE_FIT)):
        checks = residual_checks(fit)
    # A history with fewer tenors has fewer factors, whose rows stay blank.
    values: dict[str, object] = {
        f"{label}{k}": None for k in range(1, _FACTORS + 1) for label in _FACTOR_LABELS
    }
    for k, (factor, check) in enumerate(zip(fit.fitted.factors, checks, strict=True)):
        dynamics = factor.speed, factor.mean, factor.vol, fit.components.shares[k]
        tests = check.skewness, check.excess_kurtosis, check.normal_p, check.independent_p
        labels = [f"{label}{k + 1}" for label in _FACTOR_LABELS]
        values.update(zip(labels, (*dynamics, *tests), strict=True))
    values["rate_transform"] = fit.fitted.transform.kind
    values["dates"] = fit.history.dates.size
    return LabelledAnswer.of(values, setup.reversion_warnings(fit), inputs.readings)


@worksheet_function(
    inputs=(RATE_FIT,),
    options=(setup.BAND_HORIZON, setup.BAND_LEVEL, *setup.RATE_MODEL_OPTIONS, *HISTORY_OPTIONS),
    example=Example(
        (_dated("5Y (%)", [3 + 0.99**k for k in range(120)], 7), "band_horizon=4W"),
        0.03 + 0.99**123 / 100,
        at=(1, 3),
    ),
)
def RATE_BANDS(inputs: Inputs) -> TableAnswer:
    """Each tenor's confidence band at a horizon from the last date, and how such bands fared in the past.

    Each past band is fitted only to the dates before it. A p-value below 0.05 means too many breaches.
    """
    fit = inputs[RATE_FIT]
    with located(inputs.where(RATE_FIT)):
        bands = BandResult.of(fit, inputs.options[setup.BAND_HORIZON], inputs.options[setup.BAND_LEVEL])
    return TableAnswer.of_columns(
        {
            "tenor": bands.tenors,
            "last": bands.last,
            "low": bands.low,
            "high": bands.high,
            "forecasts": [bands.forecasts] * len(bands.tenors),
            "below": bands.backtest.below,
            "above": bands.backtest.above,
            "below_p": bands.p_below,
            "above_p": bands.p_above,
        },
        [*inputs.warnings, *setup.reversion_warnings(fit)],
    )


@worksheet_function(
    inputs=(
        argument(
            given.INDICES, name="indices", help="Dates, then a column of closes for each reference index."
        ),
        STOCK_PRICES,
    ),
    options=(SHOW, *setup.PRICE_OPTIONS, *setup.PRICE_SERIES, *setup.RATE_HISTORY_OPTIONS),
    after_options=(RATE_HISTORY,),
    example=Example(
        (_dated("index", _INDEX, 1), _dated("stock", [close**2 for close in _INDEX], 1), "show=alphas"),
        2.0,
        at=(1, 1),
    ),
)
def EQUITY_FACTORS(inputs: Inputs) -> TableAnswer:
    """Each stock's total and specific volatility, and its loadings on the principal factors of some indices.

    The result is a valid `equities` argument. A loading is the stock's correlation with a factor; the last
    factor is the part of the rate's moves that the indices do not explain.
    """
    indices = inputs[given.INDICES]
    stocks = inputs[STOCK_PRICES]
    rates = inputs.get(RATE_HISTORY)
    with located("indices and stocks"):
        fit = fit_equities(indices, stocks, rates)
    return TableAnswer.of_rows(_TABLES[inputs.options[SHOW]](fit))
