"""Levenberg-Marquardt within bounds, compiled together with the pricers.

A step costs microseconds, so scipy's optimisers would spend most of their time in Python.
Steps are taken in log(parameter + offset) for the four positive parameters, and in rho itself. The offsets
keep a parameter that has fallen near zero within reach of the next step.
"""

import math
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.models.g2pp.bond_options import BondOptions
from xlratesuite.models.g2pp.kernels import price_quotes
from xlratesuite.parallel import kernel

OFFSETS = np.array([0.02, 0.02, 5e-4, 5e-4])
_LONGEST_STEP = 1.0


class Target(NamedTuple):
    """The loss is the sum of weight x d(scale x (model - price)).

    d is the square where `softness` is 0, else the absolute value, rounded off within `softness` of zero.
    """

    prices: Floats
    scales: Floats
    weights: Floats
    softness: float


@kernel
def to_search(theta: Floats) -> Floats:
    point = theta.copy()
    for j in range(4):
        point[j] = math.log(theta[j] + OFFSETS[j])
    return point


@kernel
def from_search(point: Floats) -> Floats:
    theta = point.copy()
    for j in range(4):
        theta[j] = max(math.exp(point[j]) - OFFSETS[j], 1e-12 if j < 2 else 0.0)
    return theta


@kernel
def evaluate(
    point: Floats, options: BondOptions, exact: bool, target: Target, gradient: Floats, curvature: Floats
) -> float:
    """The loss at a search point; half its gradient and half its Gauss-Newton curvature are filled in."""
    theta, priced = from_search(point), np.empty((target.prices.size, 6))
    price_quotes(theta, np.array([[0.0, np.inf, 1.0]]), options, exact, priced)
    row, loss = np.empty(5), 0.0
    gradient.fill(0.0)
    curvature.fill(0.0)
    for i in range(target.prices.size):
        error, weight = target.scales[i] * (priced[i, 0] - target.prices[i]), target.weights[i]
        if target.softness > 0.0:
            size = math.hypot(error, target.softness)
            loss += weight * size
            weight /= 2.0 * size
        else:
            loss += weight * error * error
        for j in range(5):
            row[j] = target.scales[i] * priced[i, 1 + j] * (theta[j] + OFFSETS[j] if j < 4 else 1.0)
        for j in range(5):
            gradient[j] += weight * error * row[j]
            for k in range(5):
                curvature[j, k] += weight * row[j] * row[k]
    return loss if math.isfinite(loss + curvature.sum()) else np.inf


@kernel
def _solve_free(gradient: Floats, curvature: Floats, damping: float, held: np.ndarray, step: Floats) -> None:
    """The damped step of the coordinates that are not held, given the steps of those that are."""
    system = np.zeros((5, 6))
    for j in range(5):
        if held[j]:
            system[j, j], system[j, 5] = 1.0, step[j]
        else:
            for k in range(5):
                system[j, k] = curvature[j, k]
            system[j, j] += damping
            system[j, 5] = -gradient[j]
    for j in range(5):
        for other in range(5):
            if other != j:
                ratio = system[other, j] / system[j, j]
                for k in range(6):
                    system[other, k] -= ratio * system[j, k]
    for j in range(5):
        step[j] = system[j, 5] / system[j, j]


@kernel
def _bounded_step(
    point: Floats, gradient: Floats, curvature: Floats, damping: float, low: Floats, high: Floats
) -> Floats:
    """The damped step; the first coordinate that it takes past a bound stops there, and the rest adapt."""
    step, held = np.zeros(5), np.zeros(5, dtype=np.bool_)
    for j in range(5):
        held[j] = (point[j] <= low[j] and gradient[j] >= 0.0) or (point[j] >= high[j] and gradient[j] <= 0.0)
    for _ in range(6):
        _solve_free(gradient, curvature, damping, held, step)
        first, soonest = -1, 1.0
        for j in range(5):
            room = (high[j] if step[j] > 0.0 else low[j]) - point[j]
            if not held[j] and step[j] != 0.0 and room / step[j] < soonest:
                first, soonest = j, room / step[j]
        if first < 0:
            break
        held[first] = True
        step[first] *= soonest
    return step


@kernel
def descend(
    point: Floats,
    options: BondOptions,
    exact: bool,
    target: Target,
    low: Floats,
    high: Floats,
    tolerance: float,
    steps: int,
) -> float:
    """Move `point` downhill until steps gain less than `tolerance` of the loss; return the loss."""
    gradient, curvature = np.empty(5), np.empty((5, 5))
    next_gradient, next_curvature, trial = np.empty(5), np.empty((5, 5)), np.empty(5)
    loss = evaluate(point, options, exact, target, gradient, curvature)
    size = 1e-300
    for j in range(5):
        size += curvature[j, j]
    damping, growth, stalled = 1e-4 * size, 2.0, 0
    for _ in range(steps):
        if not 0.0 < loss < np.inf or stalled == 3 or damping > 1e8 * size:
            break
        step = _bounded_step(point, gradient, curvature, damping, low, high)
        promised = longest = 0.0
        for j in range(5):
            trial[j] = min(max(point[j] + step[j], low[j]), high[j])
            longest = max(longest, abs(step[j]))
            promised -= 2.0 * step[j] * gradient[j]
            for k in range(5):
                promised -= step[j] * curvature[j, k] * step[k]
        if longest < 1e-13:
            break
        gain = -1.0
        if longest <= _LONGEST_STEP and promised > 0.0:
            gain = loss - evaluate(trial, options, exact, target, next_gradient, next_curvature)
        if gain > 0.0:
            loss -= gain
            for j in range(5):
                point[j] = trial[j]
            gradient, next_gradient, curvature, next_curvature = (
                next_gradient,
                gradient,
                next_curvature,
                curvature,
            )
            damping = max(damping * max(0.1, 1.0 - (2.0 * gain / promised - 1.0) ** 3), 1e-15 * size)
            growth, stalled = 2.0, stalled + 1 if gain < tolerance * loss else 0
        else:
            damping, growth = damping * growth, growth * 2.0
    return loss
