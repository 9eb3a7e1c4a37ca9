"""The compiled loops of an exposure run. Each adds in a fixed order, which BLAS does not promise."""

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel

DEGREE = 8  # Chebyshev polynomials on each panel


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
def add_panel(out: Floats, weights: Floats, basis: Floats) -> None:
    """`out += weights @ basis` for one panel, passing over the rows that have nothing in it."""
    b0, b1, b2, b3, b4, b5, b6, b7 = (
        basis[0],
        basis[1],
        basis[2],
        basis[3],
        basis[4],
        basis[5],
        basis[6],
        basis[7],
    )
    for i in range(weights.shape[0]):
        if weights[i].any():
            w0, w1, w2, w3, w4, w5, w6, w7 = weights[i]
            row = out[i]
            for p in range(row.size):
                first = (w0 * b0[p] + w1 * b1[p]) + (w2 * b2[p] + w3 * b3[p])
                row[p] += first + ((w4 * b4[p] + w5 * b5[p]) + (w6 * b6[p] + w7 * b7[p]))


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
def first_near(values: Floats, targets: Floats) -> Ints:
    """For each row, the first path on which it equals its target, rounding apart; 0 if there is none."""
    found = np.zeros(targets.size, dtype=np.int64)
    for i, target in enumerate(targets):
        for p in range(values.shape[1]):
            if abs(values[i, p] - target) <= 1e-11 * target:
                found[i] = p
                break
    return found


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
