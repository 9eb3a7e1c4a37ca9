"""The statistics of a simulated figure on its adverse side: upper for a cost, lower for an income."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.stats.quantiles import (
    Moments,
    cornish_fisher_is_monotone,
    cornish_fisher_quantile,
    gaussian_quantile,
    percentile_reached,
    quantile,
    tail_mean,
)

ESTIMATES = ("empirical", "gaussian", "cornish_fisher_4", "cornish_fisher_5")
_ONE_VALUE = 0.1  # in deviations: how far the most extreme value may move an estimate


@dataclass(frozen=True)
class Indicators:
    """`quantiles` and `reached` follow ESTIMATES; `reached` is the share of paths that are no worse.

    `doubt` says why Cornish-Fisher should not be trusted, and is empty where it may be.
    """

    median: float
    moments: Moments
    quantiles: tuple[float, ...]
    reached: tuple[float, ...]
    tvar: float
    doubt: str


def _doubt(sample: Floats, moments: Moments, level: float) -> str:
    if not moments.deviation:
        return ""
    if not (cornish_fisher_is_monotone(moments, level, 4) and cornish_fisher_is_monotone(moments, level, 5)):
        return "its expansion is not monotone"
    others = Moments.of(np.delete(sample, np.abs(sample - moments.mean).argmax()))
    moved = (
        cornish_fisher_quantile(moments, level, order) - cornish_fisher_quantile(others, level, order)
        for order in (4, 5)
    )
    if max(map(abs, moved)) > _ONE_VALUE * moments.deviation:
        return "its moments rest on one extreme value"
    return ""


def indicators(sample: Floats, level: float, upper: bool = True, noise: float = 0.0) -> Indicators:
    """Values within `noise` of each other are equal, as on all the paths where a cap holds a cost."""
    sign = 1.0 if upper else -1.0
    if np.ptp(sample) <= noise:
        value = float(sample[0]) if abs(sample[0]) > noise else 0.0
        return Indicators(value, Moments(value, 0.0), (value,) * 4, (1.0,) * 4, value, "")
    adverse = sign * sample
    moments = Moments.of(adverse)
    found = (
        float(quantile(adverse, level)),
        gaussian_quantile(moments, level),
        cornish_fisher_quantile(moments, level, 4),
        cornish_fisher_quantile(moments, level, 5),
    )
    return Indicators(
        float(np.median(sample)),
        moments if upper else Moments.of(sample),
        tuple(sign * value for value in found),
        tuple(percentile_reached(adverse, value + noise) for value in found),
        sign * float(tail_mean(adverse, level)),
        _doubt(adverse, moments, level),
    )
