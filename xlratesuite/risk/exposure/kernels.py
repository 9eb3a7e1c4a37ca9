"""The compiled loops of an exposure run. Each adds in a fixed order, which BLAS does not promise."""

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel

DEGREE = 8  # Chebyshev polynomials on each panel
_STRIP = 256  # paths combined at a time, so that their part of the basis stays in the cache


@kernel
def affine(level: Floats, loadings: Floats, slots: Ints, factors: Floats) -> Floats:
    """Row i is `level[i] + loadings[i] @ factors[slots[i]]`."""
    out = np.empty((level.size, factors.shape[2]))
    for i in range(level.size):
        row = out[i]
        row[:] = level[i]
        for f in range(loadings.shape[1]):
            loading, factor = loadings[i, f], factors[slots[i], f]
            for p in range(row.size):
                row[p] += loading * factor[p]
    return out


@kernel
def _spread(weights: Floats, row: int, edges: Floats, panel: int, wait: float, amount: float) -> int:
    """Add an amount's Chebyshev moments to its panel, which is sought from `panel` and returned."""
    while wait < edges[panel]:
        panel -= 1
    while wait > edges[panel + 1]:
        panel += 1
    place = (2.0 * wait - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel])
    this, following = amount, amount * place
    for k in range(DEGREE):
        weights[row, panel * DEGREE + k] += this
        this, following = following, 2.0 * place * following - this
    return panel


@kernel
def net_flows(
    weights: Floats,
    edges: Floats,
    time: float,
    after: float,
    rows: Ints,
    owner: Ints,
    dates: Floats,
    amounts: Floats,
) -> None:
    """Net the flows of the periods that are settled later than `after` into their owners' rows of weights.

    `dates` holds each period's start, payment and settlement; `amounts`, its flows at the first two. A flow
    at a start counts while that is later than `time`.
    """
    panel = 0
    for i in range(owner.size):
        if dates[i, 2] > after:
            row = rows[owner[i]]
            if amounts[i, 0] != 0.0 and dates[i, 0] > time:
                panel = _spread(weights, row, edges, panel, dates[i, 0] - time, amounts[i, 0])
            panel = _spread(weights, row, edges, panel, dates[i, 1] - time, amounts[i, 1])


@kernel
def combine(weights: Floats, basis: Floats) -> Floats:
    """`weights @ basis`, a panel at a time, passing over the panels that a row has nothing in."""
    out = np.zeros((weights.shape[0], basis.shape[1]))
    for first in range(0, basis.shape[1], _STRIP):
        last = min(first + _STRIP, basis.shape[1])
        for k in range(0, weights.shape[1], DEGREE):
            b0, b1, b2, b3 = (
                basis[k, first:last],
                basis[k + 1, first:last],
                basis[k + 2, first:last],
                basis[k + 3, first:last],
            )
            b4, b5, b6, b7 = (
                basis[k + 4, first:last],
                basis[k + 5, first:last],
                basis[k + 6, first:last],
                basis[k + 7, first:last],
            )
            for i in range(weights.shape[0]):
                w0, w1, w2, w3, w4, w5, w6, w7 = weights[i, k : k + DEGREE]
                if w0 != 0.0 or w1 != 0.0 or w2 != 0.0 or w3 != 0.0:
                    row = out[i, first:last]
                    for p in range(row.size):
                        row[p] += ((w0 * b0[p] + w1 * b1[p]) + (w2 * b2[p] + w3 * b3[p])) + (
                            (w4 * b4[p] + w5 * b5[p]) + (w6 * b6[p] + w7 * b7[p])
                        )
    return out


@kernel
def add_rows(out: Floats, rows: Ints, amounts: Floats, slots: Ints, values: Floats) -> None:
    """`out[rows[i]] += amounts[i] * values[slots[i]]`."""
    for i in range(rows.size):
        row, value, amount = out[rows[i]], values[slots[i]], amounts[i]
        for p in range(row.size):
            row[p] += amount * value[p]


@kernel
def add_positive(out: Floats, rows: Ints, values: Floats) -> None:
    """`out[rows[i]] += max(values[i], 0)`."""
    for i in range(rows.size):
        row, value = out[rows[i]], values[i]
        for p in range(row.size):
            row[p] += max(value[p], 0.0)


@kernel
def exposure_means(values: Floats, deflator: Floats) -> Floats:
    """For each row, the means of its positive part, plain and deflated, then those of its negative part."""
    means = np.empty((values.shape[0], 4))
    for i in range(values.shape[0]):
        owed = owed_today = owing = owing_today = 0.0
        for p in range(deflator.size):
            positive = max(values[i, p], 0.0)
            negative = positive - values[i, p]
            owed += positive
            owed_today += positive * deflator[p]
            owing += negative
            owing_today += negative * deflator[p]
        means[i, 0], means[i, 1], means[i, 2], means[i, 3] = owed, owed_today, owing, owing_today
    return means / deflator.size
