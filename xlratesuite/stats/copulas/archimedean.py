"""Clayton, Gumbel, Frank and Joe: their likelihoods for a quick fit, and tables for quick draws."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel
from xlratesuite.stats.copulas.student import MAX_SCORE

# Independence is at the low end. Frank's negative range is reached by turning one variable over.
RANGES = {"clayton": (1e-4, 28.0), "gumbel": (1.0, 50.0), "frank": (1e-4, 35.0), "joe": (1.0, 30.0)}

_LEAST = 1e-10  # of a probability, as in pyvinecopulib
_GRID = np.linspace(-5.6, 5.6, 71)
_EDGE, _STEP = float(_GRID[-1]), float(_GRID[1] - _GRID[0])


class Marginal:
    """One variable's probabilities, with the logarithms that the families share."""

    def __init__(self, values: Floats, complements: Floats) -> None:
        self.values, self.minus_log, self.log_complement = values, -np.log(values), np.log(complements)
        self.log_log = np.log(self.minus_log)


def margins(scores: Floats) -> dict[int, Marginal]:
    """By sign: the variable, and the variable turned over."""
    tail = ndtr(-np.abs(scores))
    below, above = np.where(scores < 0, tail, 1 - tail), np.where(scores < 0, 1 - tail, tail)
    return {1: Marginal(below, above), -1: Marginal(above, below)}


def _clayton(u: Marginal, v: Marginal) -> Callable[[float], float]:
    both = np.array((u.minus_log, v.minus_log))
    total = float(both.sum())

    def loglik(theta: float) -> float:
        a, b = np.exp(theta * both)
        logs = np.log(a + b - 1).sum()
        return a.size * math.log1p(theta) + (1 + theta) * total - (2 + 1 / theta) * logs

    return loglik


def _gumbel(u: Marginal, v: Marginal) -> Callable[[float], float]:
    high, below = np.maximum(u.log_log, v.log_log), -np.abs(u.log_log - v.log_log)
    total, log_total = float((u.minus_log + v.minus_log).sum()), float((u.log_log + v.log_log).sum())

    def loglik(theta: float) -> float:
        log_norm = high + np.log(1 + np.exp(theta * below)) * (1 / theta)
        norm = np.exp(log_norm)
        varying = (np.log(norm + (theta - 1)) - norm + (1 - 2 * theta) * log_norm).sum()
        return total + (theta - 1) * log_total + varying

    return loglik


def _frank(u: Marginal, v: Marginal) -> Callable[[float], float]:
    both = np.array((u.values, v.values))
    total = float(both.sum())

    def loglik(theta: float) -> float:
        a, b = np.exp(-theta * both)
        logs = np.log(a * (1 - b) + (b - math.exp(-theta))).sum()
        return a.size * math.log(-theta * math.expm1(-theta)) - theta * total - 2 * logs

    return loglik


def _joe(u: Marginal, v: Marginal) -> Callable[[float], float]:
    both = np.array((u.log_complement, v.log_complement))
    total = float(both.sum())

    def loglik(theta: float) -> float:
        a, b = np.exp(theta * both)
        either = a + b - a * b
        return (theta - 1) * total + ((1 / theta - 2) * np.log(either) + np.log(either + (theta - 1))).sum()

    return loglik


# From the two samples of probabilities to the log-likelihood as a function of theta.
LIKELIHOODS = {"clayton": _clayton, "gumbel": _gumbel, "frank": _frank, "joe": _joe}


def bicop(family: str, parameters: tuple[float, ...], rotation: int = 0) -> Any:
    """The same copula in pyvinecopulib."""
    import pyvinecopulib as pv

    kind = getattr(pv.BicopFamily, "indep" if family == "independent" else family)
    values = np.array(parameters, dtype=float).reshape(len(parameters), int(bool(parameters)))
    return pv.Bicop(family=kind, rotation=rotation, parameters=values)


@functools.cache
def _taus(family: str) -> tuple[Floats, Floats]:
    low, high = RANGES[family]
    thetas = low + (high - low) * np.linspace(0.005, 1, 120) ** 2
    return np.array([0.0, *(bicop(family, (theta,)).tau for theta in thetas)]), np.append(low, thetas)


def thetas_for(family: str, taus: Floats) -> list[float]:
    """Near the parameters that have these Kendall's taus; a negative one gives independence."""
    return np.interp(taus, *_taus(family)).tolist()


def _scores(probabilities: Floats) -> Floats:
    return np.clip(ndtri(probabilities), -MAX_SCORE, MAX_SCORE)


def _given(family: str, u: Floats, v: Floats, theta: float) -> Floats:
    """The probability of `u` given `v`: pyvinecopulib's h-function, which takes ten times as long."""
    if family == "clayton":
        a, b = -theta * np.log(u), -theta * np.log(v)
        return np.exp(-(1 + 1 / theta) * np.log1p(np.exp(a - b) * -np.expm1(-a)))
    if family == "gumbel":
        a, b = -np.log(u), -np.log(v)
        log_ratio = np.logaddexp(0.0, theta * np.log(a / b)) / theta
        return np.exp(-b * np.expm1(log_ratio) - (theta - 1) * log_ratio)
    if family == "frank":
        below = -np.expm1(-theta * u) * np.exp(-theta * v)
        return below / (below - np.exp(-theta * u) * np.expm1(-theta * (1 - u)))
    a, b = theta * np.log1p(-u), theta * np.log1p(-v)
    return -np.expm1(a) * np.exp((1 / theta - 1) * np.log1p(np.exp(a - b) * -np.expm1(b)))


def _inverse(family: str, conditional: Floats, v: Floats, theta: float) -> Floats:
    """The `u` that has this probability given `v`. Gumbel's and Joe's have no closed form."""
    if family == "clayton":
        excess = np.expm1(-theta / (1 + theta) * np.log(conditional))
        return np.exp(-np.log1p(excess * np.exp(-theta * np.log(v))) / theta)
    if family == "frank":
        rest = (1 - conditional) * np.exp(-theta * v)
        share = conditional * math.expm1(-theta) / (conditional + rest)
        left = np.log((conditional * math.exp(-theta) + rest) / (conditional + rest))
        return -np.where(share > -0.5, np.log1p(share.clip(-0.5)), left) / theta
    return bicop(family, (theta,)).hinv2(np.column_stack((conditional, v)))


def conditionals(first: Floats, second: Floats, family: str, theta: float) -> tuple[Floats, Floats]:
    """The score of each variable given the other."""
    u, v = ndtr(first), ndtr(second)
    return _scores(_given(family, u, v, theta)), _scores(_given(family, v, u, theta))


def inverse_table(family: str, theta: float) -> Floats:
    """Both results of `invert` on a grid. In normal scores they are smooth, however strong the dependence."""
    conditional, v = np.repeat(ndtr(_GRID), _GRID.size), np.tile(ndtr(_GRID), _GRID.size)
    u = _inverse(family, conditional, v, theta).clip(_LEAST, 1 - _LEAST)
    return _scores(np.column_stack((u, _given(family, v, u, theta)))).reshape(_GRID.size, _GRID.size, 2)


@kernel
def _cubic_weights(score: float, knots: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four knots around a score, and their Lagrange weights."""
    place = (min(max(score, -_EDGE), _EDGE) + _EDGE) * (1 / _STEP)
    start = min(max(int(place) - 1, 0), knots - 4)
    a = place - start
    b, c, d = a - 1, a - 2, a - 3
    return start, (-b * c * d * (1 / 6), a * c * d * 0.5, -a * b * d * 0.5, a * b * c * (1 / 6))


@kernel
def invert(conditional: Floats, second: Floats, table: Floats) -> tuple[Floats, Floats]:
    """From the first variable's score given the second: its own score, and the second's given it."""
    own, other, knots, flat = np.empty(second.size), np.empty(second.size), len(table), table.reshape(-1)
    for index in range(second.size):
        top, down = _cubic_weights(conditional[index], knots)
        left, (a, b, c, d) = _cubic_weights(second[index], knots)
        own_sum = other_sum = 0.0
        for i in range(4):
            k = np.int64(np.uint32(2 * ((top + i) * knots + left)))  # known not to be negative
            own_sum += down[i] * (a * flat[k] + b * flat[k + 2] + c * flat[k + 4] + d * flat[k + 6])
            other_sum += down[i] * (a * flat[k + 1] + b * flat[k + 3] + c * flat[k + 5] + d * flat[k + 7])
        own[index], other[index] = own_sum, other_sum
    return own, other
