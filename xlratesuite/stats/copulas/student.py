"""The Student copula on normal scores, with Student's distribution function and its inverse read from tables.

Those two functions are nearly all the cost of a vine. The degrees of freedom lie on a fine grid, so that
every pair shares the same tables.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray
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
    leans, bends = np.empty(sums.size), np.empty(sums.size)
    for _ in range(_RHO_STEPS):
        rho, up, down = math.tanh(angle), math.exp(2 * angle), math.exp(-2 * angle)
        for index in range(sums.size):
            along, across = sums[index] * down, gaps[index] * up
            weight = 1 / (nu + (sums[index] + gaps[index] + along + across) / 2)
            leans[index] = lean = (across - along) * weight
            bends[index] = 2 * (across + along) * weight - lean * lean
        slope = bend = 0.0
        for index in range(sums.size):
            slope += leans[index]
            bend += bends[index]
        slope, bend = sums.size * rho - (nu + 2) / 2 * slope, sums.size * (1 - rho**2) - (nu + 2) / 2 * bend
        step = max(-1.0, min(1.0, slope / max(-bend, 1e-3 * sums.size)))
        previous, angle = angle, max(-limit, min(limit, angle + step))
        if abs(angle - previous) < 1e-4:
            break
    return math.tanh(angle)


@kernel
def _sum_of_logs(values: Floats) -> float:
    """Eight values are multiplied before each logarithm. None is over 1e20, so that cannot overflow."""
    total, eighth = 0.0, values.size // 8
    products = np.ones(eighth)
    for part in range(8):
        factors = values[part * eighth :]
        for index in range(eighth):
            products[index] *= factors[index]
    for value in products:
        total += math.log(value)
    for value in values[8 * eighth :]:
        total += math.log(value)
    return total


@kernel
def _profile(
    table: Floats, knots: NDArray[np.uint32], parts: Floats, signs: Floats, nu: float, rho: float
) -> tuple[float, float]:
    """The highest log-likelihood at these degrees of freedom, and its correlation.

    The two samples follow each other in `knots` and `parts`, their places in the table.
    """
    count, sizes = signs.size, np.empty(knots.size)
    for index in range(knots.size):
        knot, part = knots[index], parts[index]
        sizes[index] = ((table[knot, 0] * part + table[knot, 1]) * part + table[knot, 2]) * part + table[
            knot, 3
        ]
    sums, gaps, factors, second = np.empty(count), np.empty(count), np.empty(count), sizes[count:]
    for index in range(count):
        x, y = sizes[index], second[index] * signs[index]
        sums[index], gaps[index] = (x + y) ** 2 / 2, (x - y) ** 2 / 2
        factors[index] = (1 + x * x * (1 / nu)) * (1 + y * y * (1 / nu))
    margins, rho = _sum_of_logs(factors), _best_rho(sums, gaps, nu, rho)
    on_sums, on_gaps = 1 / (nu * (1 + rho)), 1 / (nu * (1 - rho))
    for index in range(count):
        factors[index] = 1 + sums[index] * on_sums + gaps[index] * on_gaps
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma((nu + 1) / 2)
    joint = _sum_of_logs(factors)
    return count * (constant - math.log1p(-(rho**2)) / 2) - (nu + 2) / 2 * joint + (nu + 1) / 2 * margins, rho


def fit(first: Floats, second: Floats, rho: float) -> tuple[float, float, float]:
    """The log-likelihood, correlation and degrees of freedom at the maximum, from a first guess of rho."""
    places = np.minimum(np.abs(np.concatenate((first, second))) * (1 / _SCORE_STEP), _KNOTS)
    knots = places.astype(np.uint32)
    parts: Floats = np.subtract(places, knots)
    signs = np.copysign(1.0, first * second)

    def profile(index: int, rho: float) -> tuple[float, float]:
        nu = float(DEGREES[index])
        return _profile(_tables(nu)[0], knots, parts, signs, nu, rho)

    best = DEGREES.size // 2
    loglik, rho = profile(best, rho)
    tried, step = {best}, best // 2
    while step:
        for index in (best - step, best + step):
            if 0 <= index < DEGREES.size and index not in tried:
                tried.add(index)
                rival = profile(index, rho)
                if rival[0] > loglik:
                    best, (loglik, rho) = index, rival
                    break
        else:
            step //= 2
    return loglik, rho, float(DEGREES[best])
