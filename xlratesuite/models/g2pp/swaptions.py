"""The G2++ price of one swaption on many curves at once.

At expiry the swap is worth a sum of lognormals in two normals. The plane is turned, once for all the curves,
so that one normal carries nearly all the move. In that one the swap is a short series of Hermite polynomials,
whose positive part has a closed form; three Gauss nodes cover the other. The result is held to the exact
pricer on a spread of the curves, and where it falls short the exact pricer takes over, ten times slower.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.models.factor_paths import affine, lower_root
from xlratesuite.models.g2pp.bond_options import BondOptions
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.pricing import quote_prices
from xlratesuite.parallel import blocks, fused_kernel
from xlratesuite.pricing.closed_forms.black import ROOT_TWO_PI
from xlratesuite.pricing.closed_forms.vector_math import exp, normal_cdf

_TERMS, _REACH = 12, 7.0
_NODES, _WEIGHTS = np.array([-math.sqrt(3), 0.0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
_CHECKED, _TOLERANCE = 17, 1e-5  # of the swap's standard deviation
_FACTORIALS = np.array([[math.factorial(m)] for m in range(_TERMS)])
_PATHS_AT_ONCE = 4096


def exact_prices(params: G2Params, wait: float, taus: Floats, flows: Floats) -> Floats:
    """The right to take, in `wait` years, flows paid `taus` later: taus x paths, at their value now."""
    count, paths = flows.shape
    flat, starts, slots = flows.T.ravel(), np.arange(paths + 1) * count, np.tile(np.arange(count), paths)
    options = BondOptions(
        np.arange(paths), starts, np.zeros(paths, dtype=np.int64), np.array([wait]), slots, taus, flat, flat
    )
    return quote_prices(params, options)


@fused_kernel
def _within_reach(z: float) -> float:
    return -_REACH if z < -_REACH else _REACH if z > _REACH else z


@fused_kernel
def _newton_step(series: Floats, roots: Floats, tails: Floats, trials: Floats) -> int:
    """Try each unsettled column's root, and count those left. It has no branch, to be vectorised.

    A settled column has NaN for its trial. `tails` is what multiplies the density in the mean past the root.
    """
    left = 0
    for p in range(roots.size):
        z = trials[p]
        value, slope, tail, before, this = series[0, p], 0.0, 0.0, 0.0, 1.0
        for m in range(1, _TERMS):
            tail += series[m, p] * this
            slope += m * series[m, p] * this
            before, this = this, z * this - (m - 1) * before
            value += series[m, p] * this
        following = _within_reach(z - value / slope)
        # The mean is stationary in the root, which therefore needs only half its digits.
        again = (slope > 0.0) & (abs(following - z) > 1e-4)
        roots[p] = z if z == z else roots[p]
        tails[p] = (tail if slope > 0.0 else math.nan) if z == z else tails[p]
        trials[p] = following if again else math.nan
        left += again
    return left


@fused_kernel
def _positive_parts(series: Floats) -> Floats:
    """The mean positive part of each column's Hermite series in a standard normal; NaN unless it rises."""
    roots, means, trials = (
        np.zeros(series.shape[1]),
        np.full(series.shape[1], math.nan),
        -series[0] / series[1],
    )
    for p in range(trials.size):
        trials[p] = _within_reach(trials[p])
    for _ in range(30):
        if not _newton_step(series, roots, means, trials):
            break
    for p in range(means.size):
        means[p] = series[0, p] * normal_cdf(-roots[p]) + means[p] * exp(-0.5 * roots[p] ** 2) / ROOT_TWO_PI
    return means


def series_prices(params: G2Params, wait: float, taus: Floats, flows: Floats) -> tuple[Floats, float]:
    """The quick prices, unchecked, and the standard deviation of the swap on the average curve."""
    xx, xy, yy = params.factor_covariance(wait)
    moves = -np.einsum("ft,fn->tn", params.loadings(taus), lower_root(np.array([[xx, xy], [xy, yy]])))
    first = np.einsum("t,tn->n", flows.mean(axis=1), moves)
    angle = math.atan2(first[1], first[0])
    along = math.cos(angle) * moves[:, 0] + math.sin(angle) * moves[:, 1]
    across = math.cos(angle) * moves[:, 1] - math.sin(angle) * moves[:, 0]
    powers = np.vander(along, _TERMS, increasing=True).T / _FACTORIALS
    prices, zeros = np.zeros(flows.shape[1]), np.zeros(_TERMS)
    for block in blocks(prices.size, _PATHS_AT_ONCE):
        own = np.ascontiguousarray(flows[None, :, block])
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            series = affine(
                zeros,
                np.multiply(powers, np.exp(across * (node - across / 2)), order="C"),
                zeros.astype(np.int64),
                own,
            )
            prices[block] += weight * _positive_parts(series)
    return np.maximum(prices, 0.0), math.hypot(*first)


def swaption_prices(params: G2Params, wait: float, taus: Floats, flows: Floats) -> Floats:
    """As `exact_prices`."""
    if flows.shape[1] <= _CHECKED:
        return exact_prices(params, wait, taus, flows)
    prices, deviation = series_prices(params, wait, taus, flows)
    swaps = flows.sum(axis=0)
    spread = np.argsort(swaps)[np.linspace(0, swaps.size - 1, _CHECKED).astype(int)]
    checked = np.append(spread, np.abs(swaps).argmin())
    gaps = np.abs(prices[checked] - exact_prices(params, wait, taus, flows[:, checked]))
    again = np.isnan(prices) | (gaps > _TOLERANCE * deviation).any()
    if again.any():
        prices[again] = exact_prices(params, wait, taus, flows[:, again])
    return prices
