"""The Student copula on normal scores, with Student's distribution function and its inverse read from tables.

Those two functions are nearly all the cost of a vine. The degrees of freedom lie on a fine grid, so that
every pair shares the same tables.
"""

import functools
import math

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel

DEGREES = np.geomspace(2.0, 50.0, 129)
MAX_SCORE = 6.3  # a probability of 1.5e-10
MAX_RHO = 1 - 1e-8

_KNOTS = 1024
_SCORE_STEP = MAX_SCORE / _KNOTS
_LOG_STEP = 11.5 / _KNOTS  # in log(1 + x); with 2 degrees of freedom, MAX_SCORE is at 11
_RHO_STEPS = 50


def _cubics(values: Floats) -> Floats:
    """The coefficients, highest first, of a spline's piece after each of evenly spaced knots."""
    from scipy.interpolate import CubicSpline

    return np.ascontiguousarray(CubicSpline(np.arange(values.size), values).c.T)


@functools.cache
def _tables(nu: float) -> tuple[Floats, Floats]:
    """Student values by normal score, and normal scores by log(1 + Student value), on the positive side."""
    knots = np.arange(_KNOTS + 2)
    values = -stdtrit(nu, ndtr(-knots * _SCORE_STEP))
    scores = -ndtri(stdtr(nu, -np.expm1(knots * _LOG_STEP)))
    return _cubics(values), _cubics(scores)


@kernel
def _read_odd(table: Floats, places: Floats, per_unit: float, signs: Floats) -> Floats:
    values = np.empty(places.size)
    for index in range(places.size):
        place = min(abs(places[index]) * per_unit, _KNOTS)
        knot = np.uint32(place)
        part = place - knot
        size = ((table[knot, 0] * part + table[knot, 1]) * part + table[knot, 2]) * part + table[knot, 3]
        values[index] = math.copysign(size, signs[index])
    return values


def to_student(scores: Floats, nu: float) -> Floats:
    return _read_odd(_tables(nu)[0], scores, 1 / _SCORE_STEP, scores)


def to_scores(values: Floats, nu: float) -> Floats:
    return _read_odd(_tables(nu)[1], np.log(1 + np.abs(values)), 1 / _LOG_STEP, values)


def _spread(given: Floats, rho: float, nu: float) -> Floats:
    return np.sqrt((nu + given * given) * ((1 - rho**2) / (nu + 1)))


def _conditional(value: Floats, given: Floats, rho: float, nu: float) -> Floats:
    return to_scores((value - rho * given) / _spread(given, rho, nu), nu + 1)


def conditionals(first: Floats, second: Floats, rho: float, nu: float) -> tuple[Floats, Floats]:
    """The score of each variable given the other."""
    x, y = to_student(first, nu), to_student(second, nu)
    return _conditional(x, y, rho, nu), _conditional(y, x, rho, nu)


def invert(conditional: Floats, second: Floats, rho: float, nu: float) -> tuple[Floats, Floats]:
    """From the first variable's score given the second: its own score, and the second's given it."""
    y = to_student(second, nu)
    x = rho * y + to_student(conditional, nu + 1) * _spread(y, rho, nu)
    return to_scores(x, nu), _conditional(y, x, rho, nu)


@kernel
def _best_rho(sums: Floats, gaps: Floats, nu: float, rho: float) -> float:
    """Newton's method in atanh(rho). `sums` and `gaps` are (x + y)^2 / 2 and (x - y)^2 / 2."""
    angle, limit = math.atanh(rho), math.atanh(MAX_RHO)
    for _ in range(_RHO_STEPS):
        rho, up, down = math.tanh(angle), math.exp(2 * angle), math.exp(-2 * angle)
        slope, bend = sums.size * rho, sums.size * (1 - rho**2)
        for index in range(sums.size):
            along, across = sums[index] * down, gaps[index] * up
            weight = 1 / (nu + (sums[index] + gaps[index] + along + across) / 2)
            lean = (across - along) * weight
            slope -= (nu + 2) / 2 * lean
            bend -= (nu + 2) / 2 * (2 * (across + along) * weight - lean * lean)
        step = max(-1.0, min(1.0, slope / max(-bend, 1e-3 * sums.size)))
        previous, angle = angle, max(-limit, min(limit, angle + step))
        if abs(angle - previous) < 1e-4:
            break
    return math.tanh(angle)


def _profile(first: Floats, second: Floats, nu: float, rho: float) -> tuple[float, float]:
    """The highest log-likelihood at these degrees of freedom, and its correlation."""
    x, y = to_student(first, nu), to_student(second, nu)
    sums, gaps = (x + y) ** 2 / 2, (x - y) ** 2 / 2
    rho = _best_rho(sums, gaps, nu, rho)
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma((nu + 1) / 2)
    joint = np.log(1 + sums / (nu * (1 + rho)) + gaps / (nu * (1 - rho))).sum()
    margins = np.log((1 + x * x / nu) * (1 + y * y / nu)).sum()
    return float(
        x.size * (constant - math.log1p(-(rho**2)) / 2) - (nu + 2) / 2 * joint + (nu + 1) / 2 * margins
    ), rho


def fit(first: Floats, second: Floats, rho: float) -> tuple[float, float, float]:
    """The log-likelihood, correlation and degrees of freedom at the maximum, from a first guess of rho."""
    best = DEGREES.size // 2
    loglik, rho = _profile(first, second, float(DEGREES[best]), rho)
    tried, step = {best}, best // 2
    while step:
        for index in (best - step, best + step):
            if 0 <= index < DEGREES.size and index not in tried:
                tried.add(index)
                rival = _profile(first, second, float(DEGREES[index]), rho)
                if rival[0] > loglik:
                    best, (loglik, rho) = index, rival
                    break
        else:
            step //= 2
    return loglik, rho, float(DEGREES[best])
