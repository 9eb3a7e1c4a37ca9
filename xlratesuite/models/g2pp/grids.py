"""The compiled loops of a Bermudan: read a grid between its nodes, exercise, and average over a step's noise.

A grid is an array of curves x nodes x nodes, odd in both sizes. Places on it count in nodes from its centre.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel
from xlratesuite.pricing.closed_forms.black import normal_cdf, normal_pdf

MARGIN = 3  # nodes that reading a grid needs on each side of a place
_ROUNDING = 0.8  # the width, in nodes, over which the payoff's kink is rounded
_NARROW, _TAIL = 0.9, 6.5  # a step's deviation in nodes; how many deviations of it count
# From a law's even moments, the weights of nine nodes that have the same.
_MOMENTS = np.linalg.inv(np.arange(-4.0, 5.0) ** np.arange(9)[:, None])[:, ::2] * [1, 1, 3, 15, 105]


@kernel
def _lagrange(place: float, size: int, weights: Floats) -> int:
    """The weights of the six nodes around a place; returns the first. Past the edge the grid is flat."""
    place = min(max(place + size // 2, 2.0), size - 3.0)
    node = min(int(place), size - 4)
    t = place - node
    low, middle, high = (t + 2.0) * (t + 1.0), t * (t - 1.0), (t - 2.0) * (t - 3.0)
    weights[0], weights[1] = (t + 1.0) * middle * high * (-1 / 120), (t + 2.0) * middle * high * (1 / 24)
    weights[2], weights[3] = low * (t - 1.0) * high * (-1 / 12), low * t * high * (1 / 12)
    weights[4], weights[5] = low * middle * (t - 3.0) * (-1 / 24), low * middle * (t - 2.0) * (1 / 120)
    return node - 2


@kernel
def read_off(grid: Floats, places: Floats, out: Floats) -> None:
    """Each curve's grid at places (2 x count), by polynomials of degree five, into `out`: curves x count."""
    down, across = np.empty(6), np.empty(6)
    for p in range(places.shape[1]):
        top = _lagrange(places[0, p], grid.shape[1], down)
        left = np.uint64(_lagrange(places[1, p], grid.shape[2], across))
        for curve in range(grid.shape[0]):
            total = 0.0
            for i in range(6):
                row, line = np.uint64(top + i), 0.0
                for j in range(6):
                    line += across[j] * grid[curve, row, left + np.uint64(j)]
                total += down[i] * line
            out[curve, p] = total


@kernel
def exercise(values: Floats, flows: Floats, down: Floats, across: Floats, gain: Floats) -> None:
    """Turn the value of holding on into the better of that and exercising, in place.

    Exercising at node (i, j) is worth the sum of flows[curve, f] x down[f, i] x across[f, j]. A sum over
    nodes would feel where the kink falls between two of them. So the kink is rounded off, by a bell whose
    moments vanish up to the seventh: integrals of the result are those of the kinked payoff.
    """
    rows, columns = gain.shape
    for curve in range(values.shape[0]):
        for i in range(rows):
            for j in range(columns):
                gain[i, j] = -values[curve, i, j]
            for f in range(flows.shape[1]):
                amount = flows[curve, f] * down[f, i]
                for j in range(columns):
                    gain[i, j] += amount * across[f, j]
        for i in range(rows):
            row = min(max(i, 1), rows - 2)
            for j in range(columns):
                column, here = min(max(j, 1), columns - 2), gain[i, j]
                first, second = gain[row + 1, j] - gain[row - 1, j], gain[i, column + 1] - gain[i, column - 1]
                squared = (first * first + second * second) * (_ROUNDING / 2) ** 2
                if here * here < 49.0 * squared:
                    width = math.sqrt(squared)
                    t = here / width
                    bell = (15.0 + t * t * (12.0 - t * t)) * (1 / 48)
                    values[curve, i, j] += here * normal_cdf(t) + width * bell * normal_pdf(t)
                elif here > 0.0:
                    values[curve, i, j] += here


def noise_weights(deviation: float) -> Floats:
    """The weights of the nodes around a centre that average over a normal law, its deviation in nodes."""
    if deviation < _NARROW:
        return _MOMENTS @ deviation ** np.arange(0.0, 9.0, 2.0)
    reach = math.ceil(_TAIL * deviation)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    return weights / weights.sum()


@kernel
def average(grid: Floats, weights: Floats, out: Floats) -> None:
    """Average each grid down its first axis, and store the central part of the result transposed."""
    size, count = grid.shape[1], out.shape[2]
    line = np.empty(grid.shape[2])
    for curve in range(grid.shape[0]):
        for i in range(count):
            first = i + size // 2 - count // 2 - weights.size // 2
            for j in range(line.size):
                line[j] = 0.0
            for k in range(weights.size):
                row, weight = min(max(first + k, 0), size - 1), weights[k]
                for j in range(line.size):
                    line[j] += weight * grid[curve, row, j]
            for j in range(line.size):
                out[curve, j, i] = line[j]
