"""Slow twins of the compiled pricers, written from the textbook formulas."""

import numpy as np
from scipy.spatial.distance import cdist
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


def bermudan(model, option, points=61):
    """Plain sums on square grids of x and y, under each step's own forward measure: no turn, no rounding.

    It needs a covariance of full rank, and steps that are long beside the grid's gaps.
    """
    params, dates = model.params, [0.0, *option.exercises]
    amounts = option.flows / model.curve.discount(option.times)

    def law(start, end):
        xx, xy, yy = params.factor_covariance(end - start, start)
        return params.seen_from(start).forward_means(end - start, end - start), [[xx, xy], [xy, yy]]

    def grid(time):
        if not time:
            return np.zeros((1, 2))
        mean, covariance = law(0.0, time)
        line = np.linspace(-5.5, 5.5, points)
        return mean + np.stack(np.meshgrid(line, line), -1).reshape(-1, 2) @ np.linalg.cholesky(covariance).T

    holding = 0.0
    for k in range(len(dates) - 1, 0, -1):
        start, end = dates[k - 1], dates[k]
        here, before, paid = grid(end), grid(start), option.times >= end - 1e-9
        values = np.maximum(
            amounts[k - 1, paid] @ model.bond(end, option.times[paid, None], *here.T), holding
        )
        drift, covariance = law(start, end)
        whiten = np.linalg.inv(np.linalg.cholesky(covariance)).T
        means = (before * np.exp(-np.array([params.a, params.b]) * (end - start)) + drift) @ whiten
        weights = np.exp(-0.5 * cdist(means, here @ whiten, "sqeuclidean"))
        holding = model.bond(start, end, *before.T) * (weights @ values) / weights.sum(axis=1)
    return holding[0]
