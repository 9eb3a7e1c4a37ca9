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
from xlratesuite.parallel import blocks, kernel
from xlratesuite.pricing.black import normal_cdf, normal_pdf

_TERMS, _REACH = 12, 7.0
_NODES, _WEIGHTS = np.array([-math.sqrt(3), 0.0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
_CHECKED, _TOLERANCE = 17, 1e-5  # of the swap's standard deviation
_PATHS_AT_ONCE = 4096


def exact_prices(params: G2Params, wait: float, taus: Floats, flows: Floats) -> Floats:
    """The right to take, in `wait` years, flows paid `taus` later: taus x paths, at their value now."""
    count, paths = flows.shape
    flat, starts, slots = flows.T.ravel(), np.arange(paths + 1) * count, np.tile(np.arange(count), paths)
    options = BondOptions(
        np.arange(paths), starts, np.zeros(paths, dtype=np.int64), np.array([wait]), slots, taus, flat, flat
    )
    return quote_prices(params, options)


@kernel
def _positive_parts(series: Floats) -> Floats:
    """The mean positive part of each column's Hermite series in a standard normal; NaN unless it rises."""
    means = np.empty(series.shape[1])
    for p in range(means.size):
        z = tail = 0.0
        following = -series[0, p] / series[1, p]
        for _ in range(30):
            z = min(max(following, -_REACH), _REACH)
            value, slope, tail, before, this = series[0, p], 0.0, 0.0, 0.0, 1.0
            for m in range(1, series.shape[0]):
                tail += series[m, p] * this
                slope += m * series[m, p] * this
                before, this = this, z * this - (m - 1) * before
                value += series[m, p] * this
            following = min(max(z - value / slope, -_REACH), _REACH)
            if not slope > 0.0:
                tail = math.nan
            # The mean is stationary in the root, which therefore needs only half its digits.
            if not abs(following - z) > 1e-4 or math.isnan(tail):
                break
        means[p] = series[0, p] * normal_cdf(-z) + tail * normal_pdf(z)
    return means


def series_prices(params: G2Params, wait: float, taus: Floats, flows: Floats) -> tuple[Floats, float]:
    """The quick prices, unchecked, and the standard deviation of the swap on the average curve."""
    xx, xy, yy = params.factor_covariance(wait)
    moves = -np.einsum("ft,fn->tn", params.loadings(taus), lower_root(np.array([[xx, xy], [xy, yy]])))
    first = np.einsum("t,tn->n", flows.mean(axis=1), moves)
    angle = math.atan2(first[1], first[0])
    along = math.cos(angle) * moves[:, 0] + math.sin(angle) * moves[:, 1]
    across = math.cos(angle) * moves[:, 1] - math.sin(angle) * moves[:, 0]
    powers = np.array([along**m / math.factorial(m) for m in range(_TERMS)])
    prices, zeros = np.zeros(flows.shape[1]), np.zeros(_TERMS)
    for block in blocks(prices.size, _PATHS_AT_ONCE):
        own = np.ascontiguousarray(flows[None, :, block])
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            series = affine(zeros, powers * np.exp(across * (node - across / 2)), zeros.astype(np.int64), own)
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
