"""Quantiles of the upper tail of a sample: order statistics, tail means, moments and their expansions.

Two order statistics go by the name of quantile. With N values and a level a:

- `quantile` is the ceil(a N)-th smallest, the usual one for an exposure or a cost;
- `loss_quantile` is the ceil((1 - a) N)-th largest, the usual one for a value at risk.

They are the same value unless a N is whole, when the second is one place further into the tail.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.special import bdtr, ndtri

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError

ROUNDING = 1e-13  # relative to the sample: what floating point can add to a product or a deviation
Order = Literal[4, 5]


def _checked(level: float) -> float:
    if not 0.0 < level < 1.0:
        raise InputError(f"A level must lie between 0 and 1, and {level:g} does not. Write 0.95 for 95%.")
    return level


def _count_below(count: int, level: float) -> float:
    """level x count, made whole where only floating point keeps it from being so (0.07 x 100)."""
    if count < 1:
        raise InputError("The sample is empty. Give at least one value.")
    product = _checked(level) * count
    nearest = round(product)
    return float(nearest) if 0 < nearest < count and abs(product - nearest) <= ROUNDING * count else product


def quantile_index(count: int, level: float) -> int:
    """Where `quantile` is in the ascending sample, counted from 0."""
    return math.ceil(_count_below(count, level)) - 1


def loss_quantile_index(count: int, level: float) -> int:
    """Where `loss_quantile` is in the ascending sample, counted from 0."""
    return math.floor(_count_below(count, level))


def order_statistic(sample: ArrayLike, index: int, axis: int = 0) -> Floats:
    """The value at `index` of the sample sorted along `axis`; NaN wherever the sample has one."""
    values = np.asarray(sample, dtype=float)
    picked = np.partition(values, index, axis=axis).take(index, axis=axis)
    return np.where(np.isnan(values).any(axis=axis), np.nan, picked)


def quantile(sample: ArrayLike, level: float, axis: int = 0) -> Floats:
    """The ceil(level x N)-th smallest value: at 95%, the 950th of 1,000."""
    return order_statistic(sample, quantile_index(np.shape(sample)[axis], level), axis)


def loss_quantile(losses: ArrayLike, level: float, axis: int = 0) -> Floats:
    """The ceil((1 - level) x N)-th largest value: at 99%, the 1,000th largest of 100,000."""
    return order_statistic(losses, loss_quantile_index(np.shape(losses)[axis], level), axis)


def quantile_weights(losses: Floats, level: float) -> Floats:
    """Weights under which the losses add up to their `loss_quantile`, and their parts to steady shares of it.

    They are equal over min(sqrt(N), a quarter of the tail) ranks on each side. Where the mean there is far
    from the quantile, as with few paths, the one path at the quantile takes them all.
    """
    ranked, place = np.argsort(losses, kind="stable"), loss_quantile_index(losses.size, level)
    value, reach = losses[ranked[place]], min(math.isqrt(losses.size), (losses.size - 1 - place) // 4)
    near = ranked[place - reach : place + reach + 1]
    if not 0.9 * abs(value) < losses[near].mean() * np.sign(value) < 1.1 * abs(value):
        near = ranked[place : place + 1]
    weights = np.zeros(losses.size)
    weights[near] = value / losses[near].sum() if value else 1.0
    return weights


def tail_weights(sample: ArrayLike, level: float) -> Floats:
    """The weight of each value of a one-dimensional sample in its tail mean; they add up to 1.

    Weighting the parts of a total with them gives contributions that add up to the total's tail mean.
    """
    values = np.asarray(sample, dtype=float)
    edge = loss_quantile(values, level)
    tail = values.size - _count_below(values.size, level)
    beyond, tied = values > edge, values == edge
    return np.asarray((beyond + tied * (tail - beyond.sum()) / tied.sum()) / tail)


def tail_mean(sample: ArrayLike, level: float, axis: int = 0) -> Floats:
    """Expected shortfall, or TVaR: the mean of the largest (1 - level) x N values, the last one pro rata."""
    values = np.asarray(sample, dtype=float)
    edge = loss_quantile(values, level, axis)
    tail = values.shape[axis] - _count_below(values.shape[axis], level)
    return np.asarray(edge + np.maximum(values - np.expand_dims(edge, axis), 0.0).sum(axis=axis) / tail)


def quantile_interval(
    sample: ArrayLike, level: float, confidence: float = 0.95, axis: int = 0
) -> tuple[Floats, Floats]:
    """Two order statistics that hold the true quantile with at least this confidence, whatever the law.

    The draws must be independent. An end is infinite where the sample is too small to bound that side.
    """
    values = np.asarray(sample, dtype=float)
    count, miss = values.shape[axis], (1 - _checked(confidence)) / 2
    estimate = quantile(values, level, axis)

    def binomial_quantile(probability: float) -> int:
        return bisect_left(range(count + 1), probability, key=lambda below: bdtr(below, count, level))

    low, high = binomial_quantile(miss) - 1, binomial_quantile(1 - miss)
    return (
        order_statistic(values, low, axis) if low >= 0 else np.full_like(estimate, -np.inf),
        order_statistic(values, high, axis) if high < count else np.full_like(estimate, np.inf),
    )


def percentile_reached(sample: ArrayLike, value: float) -> float:
    """The share of the sample at or below `value`."""
    return float(np.mean(np.asarray(sample, dtype=float) <= value))


@dataclass(frozen=True)
class Moments:
    """A law's mean, standard deviation and standardised cumulants of orders 3, 4 and 5."""

    mean: float
    deviation: float
    skewness: float = 0.0
    excess_kurtosis: float = 0.0
    fifth_cumulant: float = 0.0

    @classmethod
    def of(cls, sample: ArrayLike) -> "Moments":
        """Those of the sample itself (divisor N). One that varies by rounding alone has no shape."""
        values = np.asarray(sample, dtype=float)
        mean, deviation = float(values.mean()), float(values.std())
        if deviation <= ROUNDING * abs(mean):
            return cls(mean, 0.0)
        scores = (values - mean) / deviation
        third, fourth, fifth = (float(np.mean(scores**power)) for power in (3, 4, 5))
        return cls(mean, deviation, third, fourth - 3, fifth - 10 * third)


def gaussian_quantile(moments: Moments, level: float) -> float:
    return moments.mean + moments.deviation * float(ndtri(_checked(level)))


def _expansion(moments: Moments, order: Order) -> Polynomial:
    """The standardised quantile as a polynomial in the normal one."""
    g1, g2, g3 = moments.skewness, moments.excess_kurtosis, moments.fifth_cumulant
    one, z, z2, z3, z4 = np.eye(5)
    w = z + g1 * (z2 - one) / 6 + g2 * (z3 - 3 * z) / 24 - g1**2 * (2 * z3 - 5 * z) / 36
    if order == 5:
        w += g3 * (z4 - 6 * z2 + 3 * one) / 120 - g1 * g2 * (z4 - 5 * z2 + 2 * one) / 24
        w += g1**3 * (12 * z4 - 53 * z2 + 17 * one) / 324
    return Polynomial(w).trim()


def cornish_fisher_quantile(moments: Moments, level: float, order: Order = 4) -> float:
    """The Cornish-Fisher quantile from the moments up to `order`."""
    return moments.mean + moments.deviation * float(_expansion(moments, order)(ndtri(_checked(level))))


def cornish_fisher_is_monotone(moments: Moments, level: float, order: Order = 4) -> bool:
    """Whether the expansion rises, as a quantile must, between the levels 1 - `level` and `level`."""
    reach = abs(float(ndtri(_checked(level))))
    slope = _expansion(moments, order).deriv()
    turns = np.clip(slope.deriv().roots().real, -reach, reach)
    return bool((slope(np.append(turns, [-reach, reach])) > 0).all())
