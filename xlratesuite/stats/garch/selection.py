"""From a series to its model: differencing, tests, orders and law by BIC, the joint fit and its checks."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.stats.garch.fit import fit_garch, require_fittable
from xlratesuite.stats.garch.model import DISTS, Dist, Fit, Order, Presample, Spec
from xlratesuite.stats.significance import Significance, adf, kolmogorov_smirnov, ljung_box

ARMA_GRID: tuple[Order, ...] = tuple(product(range(3), range(3)))
GARCH_GRID: tuple[Order, ...] = tuple(product(range(1, 5), range(1, 3)))
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Choices:
    """What is fixed by hand; None leaves a choice to the data."""

    differences: int | None = None
    arma: Order | None = None
    garch: Order | None = None
    dist: Dist | None = None
    constant: bool = False
    presample: Presample = "backcast"
    nu: float | None = None


@dataclass(frozen=True, eq=False)
class SeriesModel:
    """`fit` models the `levels` after `differences` differences."""

    levels: Floats
    differences: int
    fit: Fit


@dataclass(frozen=True)
class Diagnostics:
    """Tests before the fit, of the levels and of what is modelled, and after it, of the innovations."""

    adf_levels: Significance
    adf_changes: Significance
    ljung_box: Significance
    ljung_box_squares: Significance
    residual_ljung_box: Significance
    residual_ljung_box_squares: Significance
    ks: Significance


def default_lags(count: int) -> int:
    """The lags of a Ljung-Box test: the logarithm of the number of values."""
    return max(1, round(math.log(count)))


def clustering(series: Floats, lags: int) -> Significance:
    """Ljung-Box on the squares. Moves that are all of one size do not cluster."""
    squares = series**2
    if np.ptp(squares) > 1e-9 * squares.max():
        return ljung_box(squares, lags)
    return Significance(0.0, 1.0, lags)


def _autocorrelated(series: Floats) -> bool:
    return bool(np.ptp(series)) and ljung_box(series, default_lags(series.size)).p_value < SIGNIFICANCE


def model_series(levels: ArrayLike, choices: Choices) -> SeriesModel:
    """Left to the data, a series is differenced once, and again if its changes keep a unit root.

    Levels are modelled only on request: a rate that passes for stationary would be pulled to its past mean.
    """
    levels = np.asarray(levels, dtype=float)
    require_fittable(np.diff(levels))
    differences = choices.differences
    if differences is None:
        differences = 1 if adf(np.diff(levels)).p_value < SIGNIFICANCE else 2
    return SeriesModel(
        levels, differences, select(np.diff(levels, differences), choices, level=differences == 0)
    )


def select(series: Floats, choices: Choices, level: bool = False) -> Fit:
    """The mean's order, then the variance's order and law on its residuals, then all parameters at once.

    Orders are searched only where Ljung-Box finds autocorrelation. ARMA terms that the search chose stay only
    if they still lower the BIC in the joint fit, where a few wild days no longer pass for autocorrelation.
    """
    base = Spec((0, 0), (0, 0), "normal", choices.constant or level, choices.presample, choices.nu, level)
    if choices.arma is not None:
        orders: tuple[Order, ...] = (choices.arma,)
    else:
        orders = ARMA_GRID if _autocorrelated(series) else ((0, 0),)
    mean = best_arma(series, base, orders)
    variance = best_garch(mean.residuals, replace(base, constant=False, level=False), choices)
    spec = replace(variance.spec, arma=mean.spec.arma, constant=base.constant, level=level)
    if spec == variance.spec:
        return replace(variance, series=series)
    joint = fit_garch(series, spec, [replace(variance, mu=mean.mu, ar=mean.ar, ma=mean.ma)], fresh_starts=1)
    if choices.arma is not None or level or spec.arma == (0, 0):
        return joint
    plain = fit_garch(series, replace(spec, arma=(0, 0)), [joint], fresh_starts=0)
    return min(plain, joint, key=lambda fit: fit.bic)


def _one_lag_less(fits: dict[Order, Fit], order: Order) -> list[Fit]:
    """The better of the fits nested in this order: a search from there cannot end below it."""
    nested = [fits[less] for less in ((order[0] - 1, order[1]), (order[0], order[1] - 1)) if less in fits]
    return sorted(nested, key=lambda fit: -fit.loglik)[:1]


def best_arma(series: Floats, base: Spec, orders: tuple[Order, ...]) -> Fit:
    """The order with the lowest BIC under a constant variance."""
    fits: dict[Order, Fit] = {}
    for order in orders:
        near = _one_lag_less(fits, order)
        fresh = 0 if near and not base.level else 1
        fits[order] = fit_garch(series, replace(base, arma=order), near, fresh)
    return min(fits.values(), key=lambda fit: fit.bic)


def best_garch(residuals: Floats, base: Spec, choices: Choices) -> Fit:
    """The order with the lowest BIC, under the chosen law or else Student's; then the law with the lowest."""
    base = replace(base, dist=choices.dist or "t")
    if choices.garch is not None:
        # The smaller orders give the chosen one its start.
        orders = [
            order for order in GARCH_GRID if order[0] <= choices.garch[0] and order[1] <= choices.garch[1]
        ]
        orders = list(dict.fromkeys([*orders, choices.garch]))
    else:
        # One wild day can hide clustering from the squares, but not from the sizes.
        clustered = clustering(residuals, default_lags(residuals.size)).p_value < SIGNIFICANCE
        clustered = clustered or _autocorrelated(np.abs(residuals))
        orders = [(0, 0), *GARCH_GRID] if clustered else [(0, 0)]
    fits: dict[Order, Fit] = {}
    for order in orders:
        near = _one_lag_less(fits, order)
        fresh = 3 if not near else int(order == choices.garch)
        fits[order] = fit_garch(residuals, replace(base, garch=order), near, fresh)
    best = fits[choices.garch] if choices.garch else min(fits.values(), key=lambda fit: fit.bic)
    if choices.dist:
        return best
    others = [dist for dist in DISTS if dist != "t" and (dist != "normal" or choices.nu is None)]
    rivals = [fit_garch(residuals, replace(best.spec, dist=dist), [best], fresh_starts=0) for dist in others]
    return min(best, *rivals, key=lambda fit: fit.bic)


def diagnose(model: SeriesModel) -> Diagnostics:
    fit, innovations = model.fit, model.fit.innovations
    lags = default_lags(fit.series.size)
    return Diagnostics(
        adf_levels=adf(model.levels),
        adf_changes=adf(np.diff(model.levels)),
        ljung_box=ljung_box(fit.series, lags),
        ljung_box_squares=clustering(fit.series, lags),
        residual_ljung_box=ljung_box(innovations, lags, sum(fit.spec.arma)),
        residual_ljung_box_squares=clustering(innovations, lags),
        ks=kolmogorov_smirnov(fit.law.cdf(innovations)),
    )


def qq_points(fit: Fit, probabilities: Floats) -> tuple[Floats, Floats]:
    """The fitted law's quantiles, and those of the innovations."""
    return fit.law.quantiles(probabilities), np.quantile(fit.innovations, probabilities, method="hazen")
