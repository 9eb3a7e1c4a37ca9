"""Levenberg-Marquardt within bounds, for many starts in step.

A step costs microseconds, so scipy's optimisers would spend most of their time in Python. Here one compiled
call takes the next step of every start that has not yet come to rest.

Steps are taken in log(parameter + offset) for the four positive parameters, and in rho itself. The offsets
keep a parameter that has fallen near zero within reach of the next step.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.models.g2pp.bond_options import BondOptions
from xlratesuite.parallel import kernel

OFFSETS = np.array([0.02, 0.02, 5e-4, 5e-4])
_LOWEST = np.array([1e-12, 1e-12, 0.0, 0.0])
_LONGEST_STEP = 1.0
_SHIFT = 1e-7  # of each coordinate, to measure the curvature
_NEWTON_STEPS = 20
# Columns of a start's gauges. The last two are the loss that its trial step should gain, and the steps left.
_LOSS, _SIZE, _DAMPING, _GROWTH, _STALLED, _PROMISED, _LEFT = range(7)


def to_search(thetas: Floats) -> Floats:
    """The last axis holds the five constants."""
    points = np.array(thetas, dtype=float)
    points[..., :4] = np.log(points[..., :4] + OFFSETS)
    return points


def from_search(points: Floats) -> Floats:
    thetas = points.copy()
    np.maximum(np.exp(points[..., :4]) - OFFSETS, _LOWEST, out=thetas[..., :4])
    return thetas


@dataclass(frozen=True, eq=False)
class Objective:
    """The loss is the sum of weight x d(scale x (model - price)).

    d is the square where `softness` is 0, else the absolute value, rounded off within `softness` of zero.
    """

    options: BondOptions
    prices: Floats
    scales: Floats
    weights: Floats
    exact: bool = True
    softness: float = 0.0

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's loss, and its slopes: five rows of half the Gauss-Newton curvature, then half the
        gradient."""
        thetas = from_search(points)
        losses, slopes = np.empty(len(points)), np.zeros((len(points), 6, 5))
        priced = self.options.priced(thetas, self.exact)
        _add_up(thetas, priced, self.prices, self.scales, self.weights, self.softness, losses, slopes)
        return losses, slopes


@kernel
def _add_up(
    thetas: Floats,
    priced: Floats,
    prices: Floats,
    scales: Floats,
    weights: Floats,
    softness: float,
    losses: Floats,
    slopes: Floats,
) -> None:
    for p in range(len(thetas)):
        loss, sums = 0.0, np.zeros(30)
        for i in range(prices.size):
            error, weight = scales[i] * (priced[p, i, 0] - prices[i]), weights[i]
            if softness > 0.0:
                size = math.sqrt(error * error + softness * softness)
                loss += weight * size
                weight /= 2.0 * size
            else:
                loss += weight * error * error
            for j in range(5):
                slope = weight * scales[i] * priced[p, i, 1 + j]
                sums[25 + j] += slope * error
                for k in range(j + 1):
                    sums[5 * j + k] += slope * scales[i] * priced[p, i, 1 + k]
        check = loss
        for j in range(5):
            stretch = thetas[p, j] + OFFSETS[j] if j < 4 else 1.0
            slopes[p, 5, j] = sums[25 + j] * stretch
            for k in range(j + 1):
                other = thetas[p, k] + OFFSETS[k] if k < 4 else 1.0
                slopes[p, j, k] = slopes[p, k, j] = sums[5 * j + k] * stretch * other
                check += slopes[p, j, k]
        losses[p] = loss if math.isfinite(check) else np.inf


@kernel
def _bounded_step(point: Floats, slopes: Floats, damping: float, box: Floats, system: Floats) -> None:
    """The damped step; the first coordinate that it takes past a bound stops there, and the rest adapt.

    `system` is scratch: five rows of equations, one that marks the coordinates held, and last the step.
    """
    for j in range(5):
        pushed_down, pushed_up = slopes[5, j] >= 0.0, slopes[5, j] <= 0.0
        held = (point[j] <= box[0, j] and pushed_down) or (point[j] >= box[1, j] and pushed_up)
        system[5, j], system[6, j] = held, 0.0
    for _ in range(6):
        for j in range(5):
            for k in range(5):
                system[j, k] = 0.0 if system[5, j] else slopes[j, k]
            system[j, j] += 1.0 if system[5, j] else damping
            system[j, 5] = system[6, j] if system[5, j] else -slopes[5, j]
        for j in range(5):
            for other in range(5):
                if other != j:
                    ratio = system[other, j] / system[j, j]
                    for k in range(6):
                        system[other, k] -= ratio * system[j, k]
        first, soonest = -1, 1.0
        for j in range(5):
            step = system[6, j] = system[j, 5] / system[j, j]
            room = box[1 if step > 0.0 else 0, j] - point[j]
            if not system[5, j] and step != 0.0 and room / step < soonest:
                first, soonest = j, room / step
        if first < 0:
            break
        system[5, first] = 1.0
        system[6, first] *= soonest


@kernel
def _advance(
    moving: Ints,
    trials: Floats,
    losses: Floats,
    found: Floats,
    points: Floats,
    slopes: Floats,
    gauges: Floats,
    box: Floats,
    tolerance: float,
    system: Floats,
) -> int:
    """Take or refuse each moving start's trial, whose loss and slopes were just `found`, and set its next.

    Those that go on come first in `moving` and `trials`; returns how many they are.
    """
    count = 0
    for n in range(losses.size):
        p = moving[n]
        gauge, fresh = gauges[p], gauges[p, _SIZE] == 0.0
        gain = gauge[_LOSS] - losses[n]
        if fresh or gain > 0.0:
            gauge[_LOSS], gauge[_GROWTH] = losses[n], 2.0
            for j in range(5):
                points[p, j] = trials[n, j]
                for k in range(6):
                    slopes[p, k, j] = found[n, k, j]
                if fresh:
                    gauge[_SIZE] += found[n, j, j] + 1e-300
            miss = 2.0 * gain / gauge[_PROMISED] - 1.0
            eased = gauge[_DAMPING] * (1.0 - miss * miss * miss if miss * miss * miss < 0.9 else 0.1)
            least = (1e-4 if fresh else 1e-15) * gauge[_SIZE]
            gauge[_DAMPING] = eased if eased > least else least
            gauge[_STALLED] = gauge[_STALLED] + 1.0 if not fresh and gain < tolerance * losses[n] else 0.0
        else:
            gauge[_DAMPING] *= gauge[_GROWTH]
            gauge[_GROWTH] *= 2.0
        hopeful = 0.0 < gauge[_LOSS] < np.inf and gauge[_STALLED] < 3.0
        while hopeful and gauge[_LEFT] > 0.0 and gauge[_DAMPING] <= 1e8 * gauge[_SIZE]:
            gauge[_LEFT] -= 1.0
            _bounded_step(points[p], slopes[p], gauge[_DAMPING], box, system)
            promised = longest = 0.0
            for j in range(5):
                step = system[6, j]
                trials[count, j] = min(max(points[p, j] + step, box[0, j]), box[1, j])
                longest = max(longest, abs(step))
                promised -= 2.0 * step * slopes[p, 5, j]
                for k in range(5):
                    promised -= step * slopes[p, j, k] * system[6, k]
            if longest < 1e-13:
                break
            if longest <= _LONGEST_STEP and promised > 0.0:
                gauge[_PROMISED], moving[count] = promised, p
                count += 1
                break
            gauge[_DAMPING] *= gauge[_GROWTH]
            gauge[_GROWTH] *= 2.0
    return count


def descend(points: Floats, objective: Objective, box: Floats, tolerance: float, steps: int) -> Floats:
    """Move each row of `points` downhill until steps gain less than `tolerance` of its loss.

    `box` holds the lowest point, then the highest. Returns the losses.
    """
    count = len(points)
    moving, trials, system = np.arange(count, dtype=np.int64), points.copy(), np.empty((7, 6))
    slopes, gauges = np.empty((count, 6, 5)), np.zeros((count, _LEFT + 1))
    gauges[:, _LEFT] = steps
    while count:
        losses, found = objective.at(trials[:count])
        count = _advance(moving, trials, losses, found, points, slopes, gauges, box, tolerance, system)
    return gauges[:, _LOSS]


def settle(point: Floats, objective: Objective, box: Floats, reach: float) -> Floats | None:
    """The minimum next to `point`, by Newton's method; None if there is none within `reach`.

    A descent compares losses, so rounding decides where it stops within some 1e-7 of a minimum. The zero of
    the gradient is far sharper, and the same on every machine.
    """
    free = np.flatnonzero((box[0] + _SHIFT < point) & (point < box[1] - _SHIFT))
    losses, slopes = objective.at(point + _SHIFT * np.vstack((np.zeros(5), np.eye(5)[free])))
    if not (free.size and np.isfinite(losses).all()):
        return None
    gradients = slopes[:, 5, free]
    hessian = (gradients[1:] - gradients[0]) / _SHIFT
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    if curvatures[0] <= 1e-10 * curvatures[-1]:
        return None
    moved, gradient = point.copy(), gradients[0]
    for _ in range(_NEWTON_STEPS):
        step = axes @ (gradient @ axes / curvatures)
        moved[free] -= step
        if not (np.abs(moved - point).max() < reach and (box[0] <= moved).all() and (moved <= box[1]).all()):
            break
        if np.abs(step).max() < _SHIFT:
            return moved
        gradient = objective.at(moved[None])[1][0, 5, free]
    return None
