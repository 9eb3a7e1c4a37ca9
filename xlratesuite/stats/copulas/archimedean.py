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

_GRID = np.linspace(-5.6, 5.6, 71)
_EDGE, _STEP = float(_GRID[-1]), float(_GRID[1] - _GRID[0])


def _clayton(u: Floats, v: Floats) -> Callable[[float], float]:
    a, b = -np.log(u), -np.log(v)
    total = float(a.sum() + b.sum())

    def loglik(theta: float) -> float:
        logs = np.log(np.exp(theta * a) + np.exp(theta * b) - 1).sum()
        return u.size * math.log1p(theta) + (1 + theta) * total - (2 + 1 / theta) * logs

    return loglik


def _gumbel(u: Floats, v: Floats) -> Callable[[float], float]:
    a, b = -np.log(u), -np.log(v)
    high, low = np.log(np.maximum(a, b)), np.log(np.minimum(a, b))
    total, log_total = float(a.sum() + b.sum()), float(high.sum() + low.sum())

    def loglik(theta: float) -> float:
        log_norm = high + np.log(1 + np.exp(theta * (low - high))) / theta
        norm = np.exp(log_norm)
        varying = (np.log(norm + (theta - 1)) - norm).sum() + (1 - 2 * theta) * log_norm.sum()
        return total + (theta - 1) * log_total + varying

    return loglik


def _frank(u: Floats, v: Floats) -> Callable[[float], float]:
    total = float(u.sum() + v.sum())

    def loglik(theta: float) -> float:
        a, b = np.exp(-theta * u), np.exp(-theta * v)
        logs = np.log(a * (1 - b) + (b - math.exp(-theta))).sum()
        return u.size * math.log(-theta * math.expm1(-theta)) - theta * total - 2 * logs

    return loglik


def _joe(u: Floats, v: Floats) -> Callable[[float], float]:
    log_a, log_b = np.log1p(-u), np.log1p(-v)
    total = float(log_a.sum() + log_b.sum())

    def loglik(theta: float) -> float:
        a, b = np.exp(theta * log_a), np.exp(theta * log_b)
        either = a + b - a * b
        return (
            (theta - 1) * total + (1 / theta - 2) * np.log(either).sum() + np.log(either + (theta - 1)).sum()
        )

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


def theta_for(family: str, tau: float) -> float:
    """Near the parameter that has this Kendall's tau, which is not negative."""
    return float(np.interp(tau, *_taus(family)))


def _scores(probabilities: Floats) -> Floats:
    return np.clip(ndtri(probabilities), -MAX_SCORE, MAX_SCORE)


def conditionals(first: Floats, second: Floats, family: str, theta: float) -> tuple[Floats, Floats]:
    """The score of each variable given the other."""
    copula, pairs = bicop(family, (theta,)), ndtr(np.column_stack((first, second)))
    return _scores(copula.hfunc2(pairs)), _scores(copula.hfunc1(pairs))


def _frank_inverse(conditional: Floats, second: Floats, theta: float) -> Floats:
    """In closed form; pyvinecopulib bisects, which takes ten times as long as the rest of the table."""
    rest = (1 - conditional) * np.exp(-theta * second)
    share = conditional * math.expm1(-theta) / (conditional + rest)
    left = np.log((conditional * math.exp(-theta) + rest) / (conditional + rest))
    return -np.where(share > -0.5, np.log1p(share.clip(-0.5)), left) / theta


def inverse_table(family: str, theta: float) -> Floats:
    """Both results of `invert` on a grid. In normal scores they are smooth, however strong the dependence."""
    copula = bicop(family, (theta,))
    pairs = ndtr(np.stack(np.meshgrid(_GRID, _GRID, indexing="ij"), axis=-1).reshape(-1, 2))
    pairs[:, 0] = (
        _frank_inverse(pairs[:, 0], pairs[:, 1], theta) if family == "frank" else copula.hinv2(pairs)
    )
    return _scores(np.column_stack((pairs[:, 0], copula.hfunc1(pairs)))).reshape(_GRID.size, _GRID.size, 2)


@kernel
def _cubic_weights(score: float, knots: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four knots around a score, and their Lagrange weights."""
    place = (min(max(score, -_EDGE), _EDGE) + _EDGE) / _STEP
    start = min(max(int(place) - 1, 0), knots - 4)
    a = place - start
    b, c, d = a - 1, a - 2, a - 3
    return start, (-b * c * d * (1 / 6), a * c * d * 0.5, -a * b * d * 0.5, a * b * c * (1 / 6))


@kernel
def invert(conditional: Floats, second: Floats, table: Floats) -> tuple[Floats, Floats]:
    """From the first variable's score given the second: its own score, and the second's given it."""
    own, other = np.empty(second.size), np.empty(second.size)
    for index in range(second.size):
        top, down = _cubic_weights(conditional[index], len(table))
        left, across = _cubic_weights(second[index], len(table))
        own_sum = other_sum = 0.0
        for i in range(4):
            for j in range(4):
                weight, row, column = down[i] * across[j], np.uint32(top + i), np.uint32(left + j)
                own_sum += weight * table[row, column, 0]
                other_sum += weight * table[row, column, 1]
        own[index], other[index] = own_sum, other_sum
    return own, other
