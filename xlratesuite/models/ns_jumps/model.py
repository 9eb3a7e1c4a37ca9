"""The curve's three factors, their dynamics, and the shapes through which they move rates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.ns_jumps.jumps import Jumps

FACTORS = ("short", "long", "curvature")
PAIRS = ((0, 1), (0, 2), (1, 2))
SCALE = 2.0
TENORS = (0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 12.0, 15.0, 20.0, 30.0)
# Three factors are told apart only by quotes at both ends of the curve.
FEWEST_TENORS, SHORT_END, LONG_END = 4, 2.0, 5.0


def shapes(tenors: ArrayLike, scale: float) -> Floats:
    """A row a tenor: what its zero rate gains when the short rate, the long rate or the curvature gains 1."""
    _, slope, hump = loadings(tenors, [scale]).T
    return np.column_stack((slope, 1 - slope, hump))


def spans_the_curve(tenors: Floats) -> bool:
    if tenors.size < FEWEST_TENORS:
        return False
    return bool(tenors.min() < SHORT_END + SAME_TIME and tenors.max() > LONG_END - SAME_TIME)


@dataclass(frozen=True)
class Reversion:
    """dx = speed (mean - x) dt + volatility dW. A speed of zero is a random walk."""

    speed: float
    mean: float
    volatility: float

    def __post_init__(self) -> None:
        if not (self.speed >= 0 and self.volatility >= 0 and math.isfinite(self.mean)):
            raise InputError("A factor needs a mean, and a speed and a volatility of at least 0.")

    def damping(self, step: float) -> float:
        """What reversion leaves, in deviation, of the moves made during a step."""
        return math.sqrt(exprel(-2 * self.speed * step))


@dataclass(frozen=True)
class FactorModel:
    """`correlations` are the Brownian ones, in the order of PAIRS. The factors are fitted at `tenors`.

    `long_run` marks a model that already holds the policy cycle.
    """

    factors: tuple[Reversion, ...]
    jumps: Jumps | None = None
    correlations: tuple[float, ...] = (0.0, 0.0, 0.0)
    scale: float = SCALE
    tenors: tuple[float, ...] = TENORS
    long_run: bool = False

    def __post_init__(self) -> None:
        if len(self.factors) != len(FACTORS) or not self.scale > 0:
            raise InputError("The model needs three factors and a positive scale.")
        if np.linalg.eigvalsh(self.correlation)[0] < 1e-9:
            raise InputError("No three series can have these correlations. Bring one nearer to 0.")

    @property
    def correlation(self) -> Floats:
        matrix = np.eye(len(FACTORS))
        for (i, j), value in zip(PAIRS, self.correlations, strict=True):
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def brownian_covariance(self, step: float) -> Floats:
        """Of the factors' exact moves over a step, jumps aside."""
        speeds, volatilities = np.array([(one.speed, one.volatility) for one in self.factors]).T
        kept = exprel(-np.add.outer(speeds, speeds) * step)
        return self.correlation * np.outer(volatilities, volatilities) * kept * step

    def covariance(self, step: float) -> Floats:
        matrix = self.brownian_covariance(step)
        if self.jumps:
            matrix[0, 0] += self.jumps.variance * step * self.factors[0].damping(step) ** 2
        return matrix

    def factors_of(self, curve: Curve) -> Floats:
        """The least-squares factors of a curve, at those of the model's tenors that it reaches."""
        tenors = np.array([tenor for tenor in self.tenors if curve.covers(tenor)])
        if not spans_the_curve(tenors):
            raise InputError(
                f"ends at {tenor_label(curve.end)}, too soon to give a short rate, a long rate and a "
                "curvature. Extend it to 10Y at least."
            )
        return np.linalg.pinv(shapes(tenors, self.scale)) @ curve.zero_rate(tenors)
