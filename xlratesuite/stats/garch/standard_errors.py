"""Standard errors of a fit's parameters, by Bollerslev and Wooldridge's sandwich.

They hold even if the innovations do not follow the fitted law, and they are the ones that arch prints.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from xlratesuite.arrays import Bools, Floats
from xlratesuite.stats.garch import likelihood
from xlratesuite.stats.garch.fit import GarchObjective
from xlratesuite.stats.garch.model import Fit, Law

_STEP = 1e-5  # as a share of a parameter's size
_LEAST_SIZE = 0.1  # of a parameter other than omega
_FLAT = 1e-8  # a curvature, on a unit diagonal, under which the data cannot tell parameters apart


@dataclass(frozen=True)
class ParameterEstimate:
    """`error` is NaN for a parameter on a bound, and for all where the likelihood has no clear peak."""

    name: str
    value: float
    error: float

    @property
    def t_statistic(self) -> float:
        return self.value / self.error


class _NaturalLikelihood:
    """The likelihood of the standardised series, at a point laid out as `loglik_and_slopes` reads it."""

    def __init__(self, objective: GarchObjective) -> None:
        self.objective = objective
        self.is_normal = objective.spec.dist == "normal"

    def _residuals(self, point: Floats) -> tuple[Floats, float]:
        """The residuals, and the variance before the first date."""
        objective = self.objective
        centred = objective.data - point[0]
        start = centred[0] if objective.spec.level else 0.0
        residuals = likelihood.arma_residuals(centred, start, point[objective.ar], point[objective.ma])
        if objective.spec.presample == "backcast":
            return residuals, objective.backcast
        return residuals, float(np.mean(residuals**2))

    def by_day(self, point: Floats) -> Floats:
        objective = self.objective
        residuals, before = self._residuals(point)
        variances = likelihood.garch_variances(
            residuals, before, point[objective.omega], point[objective.alpha], point[objective.beta]
        )
        law = Law() if self.is_normal else Law(point[-2], point[-1])
        return np.asarray(law.log_density(residuals / np.sqrt(variances)) - np.log(variances) / 2)

    def gradient(self, point: Floats) -> Floats:
        objective = self.objective
        nu = point[-2]
        digamma_step = 0.0 if self.is_normal else digamma((nu + 1) / 2) - digamma(nu / 2)
        _, before = self._residuals(point)
        _, slopes = likelihood.loglik_and_slopes(
            objective.data, point, objective.lags, objective.form, before, digamma_step
        )
        return slopes


def _slopes(function: Callable[[Floats], Floats], point: Floats, steps: Floats, free: Bools) -> Floats:
    """A row for each free entry of the point: the function's central difference in it."""
    moves = np.diag(steps)[free]
    return np.array([(function(point + move) - function(point - move)) / (2 * move.sum()) for move in moves])


def _errors(objective: GarchObjective, point: Floats, free: Bools) -> Floats:
    """Of the free entries, with the others held where they are."""
    natural = _NaturalLikelihood(objective)
    steps = _STEP * np.maximum(np.abs(point), _LEAST_SIZE)
    steps[objective.omega] = _STEP * point[objective.omega]
    hessian = _slopes(natural.gradient, point, steps, free)[:, free]
    curvature = -(hessian + hessian.T) / 2
    unknown = np.full(len(curvature), np.nan)
    if not np.isfinite(curvature).all() or np.diag(curvature).min() <= 0:
        return unknown
    sizes = np.sqrt(np.diag(curvature))
    scaled = curvature / np.outer(sizes, sizes)
    if np.linalg.eigvalsh(scaled)[0] < _FLAT:
        return unknown
    scores = _slopes(natural.by_day, point, steps, free) / sizes[:, None]
    influences = np.linalg.solve(scaled, scores) / sizes[:, None]
    return np.asarray(influences.std(axis=1, ddof=1) * math.sqrt(scores.shape[1]))


def _names(fit: Fit) -> list[str]:
    def lags(term: str, coefficients: Floats) -> list[str]:
        return [f"{term}{lag + 1}" for lag in range(coefficients.size)]

    of_mean = ["mu", *lags("ar", fit.ar), *lags("ma", fit.ma)]
    return [*of_mean, "omega", *lags("alpha", fit.alpha), *lags("beta", fit.beta), "nu", "skew"]


def estimates(fit: Fit) -> list[ParameterEstimate]:
    """Each parameter that was estimated, in the unit of the series."""
    objective = GarchObjective(fit.series, fit.spec)
    values = np.hstack(
        (fit.mu, fit.ar, fit.ma, fit.omega, fit.alpha, fit.beta, fit.law.nu or 0.0, fit.law.skew)
    )
    units = np.ones(values.size)
    units[0] = objective.scale
    units[objective.omega] = objective.scale**2
    point = values / units
    point[0] -= objective.centre / objective.scale

    estimated = objective.low < objective.high
    free = estimated & ~objective.on_bound(objective.point_of(fit))
    errors = np.full(values.size, np.nan)
    if free.any():
        errors[free] = _errors(objective, point, free) * units[free]
    names = _names(fit)
    return [
        ParameterEstimate(names[place], float(values[place]), float(errors[place]))
        for place in np.flatnonzero(estimated)
    ]
