"""The compiled loops of an exposure run. Each adds in a fixed order, which BLAS does not promise."""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import fused_kernel, kernel
from xlratesuite.pricing.closed_forms.vector_math import normal_cdf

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
def add_panels(out: Floats, moments: Floats, to_coefficients: Floats, nodes: Floats) -> None:
    """Add each row's flows, given by their Chebyshev `moments`, on curves that are known at the `nodes`.

    For one panel that is `moments @ to_coefficients @ nodes`. Rows that have nothing in it are passed over.
    """
    w = np.empty(DEGREE)
    for first in range(0, len(nodes), DEGREE):
        b0, b1, b2, b3 = nodes[first], nodes[first + 1], nodes[first + 2], nodes[first + 3]
        b4, b5, b6, b7 = nodes[first + 4], nodes[first + 5], nodes[first + 6], nodes[first + 7]
        for i in range(len(moments)):
            own = moments[i, first : first + DEGREE]
            if own.any():
                w[:] = 0.0
                for k in range(DEGREE):
                    for j in range(DEGREE):
                        w[j] += own[k] * to_coefficients[k, j]
                w0, w1, w2, w3, w4, w5, w6, w7 = w
                row = out[i]
                for p in range(row.size):
                    half = (w0 * b0[p] + w1 * b1[p]) + (w2 * b2[p] + w3 * b3[p])
                    row[p] += half + ((w4 * b4[p] + w5 * b5[p]) + (w6 * b6[p] + w7 * b7[p]))


@fused_kernel
def _add_black(out: Floats, rows: Ints, terms: Floats, slots: Ints, logs: Floats, values: Floats) -> None:
    for i in range(rows.size):
        row, k = out[rows[i]], slots[i]
        notional, strike, sign, deviation = terms[i, 0], terms[i, 1], terms[i, 2], max(terms[i, 3], 1e-100)
        slope, spread = sign / deviation, sign * deviation
        shift = spread / 2 - slope * math.log(max(strike, 1e-100))
        forward, bought, sold = logs[k], values[0, k], values[1, k]
        for p in range(row.size):
            d1 = slope * forward[p] + shift
            price = sign * (bought[p] * normal_cdf(d1) - strike * sold[p] * normal_cdf(d1 - spread))
            row[p] += notional * (price if price > 0.0 else 0.0)


def add_black(out: Floats, rows: Ints, terms: Floats, slots: Ints, logs: Floats) -> None:
    """Add options to their rows, each on giving `strike` units of one asset for a unit of another.

    `terms` holds each one's notional, strike, 1 for a call or -1 for a put, and Black deviation. `logs` are
    the log values of the asset that a call buys and of the one that it pays in: 2 x slots x paths.
    """
    _add_black(out, rows, terms, slots, logs[0] - logs[1], np.exp(logs))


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
