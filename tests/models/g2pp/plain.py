"""Slow twins of the compiled pricers, written from the textbook formulas."""

import numpy as np
from scipy.stats import norm


def by_quadrature(params, swap, strike, sign=1.0, points=1201):
    """The payoff summed on a fine grid of both normals: no root, no rotation."""
    expiry = swap.times[0]
    xx, xy, yy = params.factor_covariance(expiry)
    values, vectors = np.linalg.eigh([[xx, xy], [xy, yy]])
    loads = np.column_stack(params.loadings(swap.times - expiry)) @ vectors * np.sqrt(np.maximum(values, 0))
    # Unequal grids, so that a kink cannot run along a line of points.
    first, second = np.linspace(-8.3, 8.4, points), np.linspace(-8.1, 8.2, 4 * points)
    flows = sign * swap.payer_flows(strike) * np.exp(-0.5 * (loads**2).sum(axis=1))
    payoff = (np.exp(-np.outer(first, loads[:, 0])) * flows) @ np.exp(-np.outer(loads[:, 1], second))
    weights = [norm.pdf(grid) * (grid[1] - grid[0]) for grid in (first, second)]
    return weights[0] @ np.maximum(payoff, 0) @ weights[1]


def schrager_pelsser(params, curve, expiry, tenor):
    """The at-the-money price, with annual coupons."""
    times = expiry + np.arange(1, tenor + 1)
    annuity = curve.discount(times).sum()
    rate = (curve.discount(expiry) - curve.discount(times[-1])) / annuity

    def load(speed):
        def term(time):
            return np.exp(-speed * time) * curve.discount(time) / annuity

        return (term(expiry) - term(times[-1]) - rate * term(times).sum()) / speed

    def growth(speed):
        return np.expm1(speed * expiry) / speed

    x, y = params.sigma * load(params.a), params.eta * load(params.b)
    variance = x * x * growth(2 * params.a) + y * y * growth(2 * params.b)
    variance += 2 * params.rho * x * y * growth(params.a + params.b)
    return annuity * np.sqrt(variance / (2 * np.pi))
