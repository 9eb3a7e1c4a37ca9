"""Tests of one series: for a unit root, for autocorrelation, and for its distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError

MIN_VALUES = 20


@dataclass(frozen=True)
class Significance:
    """A small `p_value` speaks against the test's null hypothesis."""

    statistic: float
    p_value: float
    lags: int = 0


def _standardised(series: ArrayLike, test: str, least: int) -> Floats:
    values = np.asarray(series, dtype=float)
    if values.size < least or not np.isfinite(values).all():
        raise InputError(f"The {test} test needs at least {least} values and no blank. Give a longer series.")
    if not np.ptp(values):
        raise InputError(f"The {test} test needs a series that moves, and this one is constant.")
    return (values - values.mean()) / values.std()


def ljung_box(series: ArrayLike, lags: int = 10, fitted: int = 0) -> Significance:
    """Null: no autocorrelation up to `lags`. `fitted` counts the ARMA terms of which these are residuals."""
    values = _standardised(series, "Ljung-Box", lags + 2)
    count = values.size
    statistic = (
        (count + 2) / count * sum((values[k:] @ values[:-k]) ** 2 / (count - k) for k in range(1, lags + 1))
    )
    return Significance(float(statistic), float(chdtrc(max(lags - fitted, 1), statistic)), lags)


def autocorrelations(series: Floats, lags: int) -> Floats:
    """At each lag from 1. A constant series has none, and gives zeros."""
    values = series - series.mean()
    if np.ptp(series) <= 1e-9 * np.abs(series).max():
        return np.zeros(lags)
    return np.array([values[lag:] @ values[:-lag] for lag in range(1, lags + 1)]) / float(values @ values)


def kolmogorov_smirnov(probabilities: ArrayLike) -> Significance:
    """Null: the sample follows the law. Give the law's distribution function at each value of the sample.

    The p-value takes the law as known beforehand, so it is lenient to one that was fitted to the sample.
    """
    from scipy.stats import kstest

    found = kstest(np.asarray(probabilities, dtype=float), "uniform", method="exact")
    return Significance(float(found.statistic), float(found.pvalue))


def adf(series: ArrayLike) -> Significance:
    """The augmented Dickey-Fuller test with a constant, and lags by AIC. Null: the series has a unit root.

    It gives statsmodels' `adfuller`, with one factorisation in place of a regression for each lag.
    """
    from statsmodels.tsa.adfvalues import mackinnonp

    values = _standardised(series, "Dickey-Fuller", MIN_VALUES)
    most = min(math.ceil(12 * (values.size / 100) ** 0.25), values.size // 2 - 2)
    explained = np.asarray(np.linalg.qr(_adf_columns(values, most), mode="r"))[:, -1]
    squares = np.cumsum(explained[::-1] ** 2)[::-1][2:]
    with np.errstate(divide="ignore", invalid="ignore"):
        lags = int(np.argmin((values.size - 1 - most) * np.log(squares) + 2 * np.arange(squares.size)))
        # With the lagged level as the last regressor, its t statistic is in the factor's last corner.
        columns = _adf_columns(values, lags)[:, [0, *range(2, lags + 2), 1, lags + 2]]
        corner = np.asarray(np.linalg.qr(columns, mode="r"))[-2:, -2:]
        statistic = (
            np.sign(corner[0, 0]) * corner[0, 1] / abs(corner[1, 1]) * math.sqrt(len(columns) - lags - 2)
        )
    return Significance(float(statistic), float(mackinnonp(statistic, regression="c", N=1)), lags)


def _adf_columns(values: Floats, lags: int) -> Floats:
    """A constant, the lagged level, the lagged changes, and last the change to explain."""
    changes = np.diff(values)
    lagged = [changes[lags - k : changes.size - k] for k in range(1, lags + 1)]
    return np.column_stack((np.ones(changes.size - lags), values[lags:-1], *lagged, changes[lags:]))
