"""The compiled loops that price bonds along paths. Unlike BLAS, each adds in a fixed order."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel


@kernel
def _convexity(theta: Floats, x: float, y: float, time: float) -> float:
    """What `time` years of noise take from the log price of a bond whose volatilities are x and y."""
    a, b, sigma, eta, rho = theta[0], theta[1], theta[2], theta[3], theta[4]
    span_a, span_b = -math.expm1(-a * time) / a, -math.expm1(-b * time) / b
    both = -math.expm1(-(a + b) * time) / (a + b)
    # The covariance of x with the integral of y, at unit volatility, divided by the larger speed.
    cross = (span_a - both) / b if b > a else span_a * span_b - (span_b - both) / a
    variance = (
        x * x * span_a * (1 - a * span_a / 2) + 2 * rho * x * y * both + y * y * span_b * (1 - b * span_b / 2)
    )
    with_x = sigma * span_a**2 / 2 + rho * eta * cross
    with_y = eta * span_b**2 / 2 + rho * sigma * (span_a * span_b - cross)
    return variance / 2 + x * with_x + y * with_y


@kernel
def bond_terms(theta: Floats, pieces: Floats, times: Floats, maturities: Floats) -> tuple[Floats, Floats]:
    """The log of G2++ bond prices over their forward prices: its level, and its loadings on x and y.

    `G2Model.bond_terms` in another form, which is quick enough to call thousands of times.
    """
    a, b = theta[0], theta[1]
    level, loadings = np.zeros(times.size), np.empty((times.size, 2))
    for i, time in enumerate(times):
        on_x, on_y = -math.expm1(a * (time - maturities[i])) / a, -math.expm1(b * (time - maturities[i])) / b
        loadings[i, 0], loadings[i, 1], before = -on_x, -on_y, 0.0
        for k in range(len(pieces)):
            if pieces[k, 0] < time:
                convexity = _convexity(theta, theta[2] * on_x, theta[3] * on_y, time - pieces[k, 0])
                level[i] -= (pieces[k, 2] ** 2 - before) * convexity
                before = pieces[k, 2] ** 2
    return level, loadings
