"""What an ARMA-GARCH model is, the law of its innovations, and the result of fitting one."""

import functools
import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from xlratesuite.arrays import Floats, frozen

Dist = Literal["normal", "t", "skewt"]
DISTS: tuple[Dist, ...] = get_args(Dist)
Presample = Literal["backcast", "mean"]
Order = tuple[int, int]

NEAR_INTEGRATED = 0.998  # a persistence at which a variance shock keeps over half its size for a year
SOUND_MULTIPLIERS = (0.5, 2.0)  # outside these, ARMA terms make a long projection fragile
_SPLINE_NODES = 401
_MOST_SKEWED_NU = 300.0  # where arch's skewed law stops, by which it is as good as normal


@functools.lru_cache(maxsize=4)
def _middle_scores(count: int) -> Floats:
    return frozen(ndtri((np.arange(count) + 0.5) / count))


def _hansen_constants(nu: float, skew: float) -> tuple[float, float, float]:
    """The density's height, and the shift and stretch that give it a mean of 0 and a variance of 1."""
    height = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(math.pi * (nu - 2))
    shift = 4 * skew * height * (nu - 2) / (nu - 1)
    return height, shift, math.sqrt(1 + 3 * skew**2 - shift**2)


@dataclass(frozen=True)
class Spec:
    """The form of a model. `garch` counts the lagged squared residuals, then the lagged variances.

    Before the first date the variance is a `backcast`, which weights the first 75 squared residuals as arch
    does, or the `mean` squared residual. The series is taken to have stood at its mean, or, if it is a
    `level`, at its first value. `nu` fixes the degrees of freedom.
    """

    arma: Order = (0, 0)
    garch: Order = (1, 1)
    dist: Dist = "t"
    constant: bool = False
    presample: Presample = "backcast"
    nu: float | None = None
    level: bool = False

    @property
    def free_parameters(self) -> int:
        shape = DISTS.index(self.dist) - (self.dist != "normal" and self.nu is not None)
        return self.constant + sum(self.arma) + 1 + sum(self.garch) + shape


@dataclass(frozen=True)
class Law:
    """Innovations of mean 0 and variance 1: normal, Student, or Hansen's skewed Student."""

    nu: float | None = None
    skew: float = 0.0

    def cdf(self, values: Floats) -> Floats:
        from arch.univariate import Normal, SkewStudent, StudentsT

        if self.nu is None:
            return np.asarray(Normal().cdf(values))
        if self.skew:
            return np.asarray(SkewStudent().cdf(values, [min(self.nu, _MOST_SKEWED_NU), self.skew]))
        return np.asarray(StudentsT().cdf(values, [self.nu]))

    def log_density(self, values: Floats) -> Floats:
        if self.nu is None:
            return -(math.log(2 * math.pi) + values**2) / 2
        nu = self.nu
        height, shift, stretch = _hansen_constants(nu, self.skew)
        centred = stretch * values + shift
        student = centred / np.where(centred < 0, 1 - self.skew, 1 + self.skew)
        return np.asarray(math.log(stretch * height) - (nu + 1) / 2 * np.log1p(student**2 / (nu - 2)))

    def quantiles(self, probabilities: Floats) -> Floats:
        """arch's, without the second that it takes to load and the milliseconds that each call takes."""
        if self.nu is None:
            return ndtri(probabilities)
        nu, skew = min(self.nu, _MOST_SKEWED_NU) if self.skew else self.nu, self.skew
        _, shift, stretch = _hansen_constants(nu, skew)
        left = probabilities < (1 - skew) / 2
        side = np.where(left, 1 - skew, 1 + skew)
        student = stdtrit(nu, np.where(left, probabilities, 1 - probabilities) / side)
        values = np.where(left, side, -side) * student * math.sqrt(1 - 2 / nu)
        return (values - shift) / stretch

    def strata(self, count: int) -> Floats:
        """The quantiles at the middle of `count` equally likely slices, centred so that they add no drift."""
        from scipy.interpolate import CubicSpline

        scores = _middle_scores(count)
        nodes = np.linspace(scores[0], scores[-1], _SPLINE_NODES)
        values = CubicSpline(nodes, self.quantiles(ndtr(nodes)))(scores)
        return values - values.mean()


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model in the unit of the `series`, with its residuals and conditional variances.

    x(t) - mu = sum of ar (x - mu) + e(t) + sum of ma e, and h(t) = omega + sum of alpha e^2 + sum of beta h.
    `faults` say where the search stalled or ended on a bound, and `root_on_bound` whether an ARMA root did.
    """

    spec: Spec
    mu: float
    ar: Floats
    ma: Floats
    omega: float
    alpha: Floats
    beta: Floats
    law: Law
    loglik: float
    series: Floats
    residuals: Floats
    variances: Floats
    faults: tuple[str, ...]
    root_on_bound: bool = False

    @property
    def bic(self) -> float:
        return self.spec.free_parameters * math.log(self.series.size) - 2 * self.loglik

    @property
    def aic(self) -> float:
        return 2 * self.spec.free_parameters - 2 * self.loglik

    @property
    def persistence(self) -> float:
        return float(self.alpha.sum() + self.beta.sum())

    @property
    def innovations(self) -> Floats:
        """The standardised residuals."""
        return self.residuals / np.sqrt(self.variances)

    @property
    def multiplier(self) -> float:
        """What one day's surprise adds, in the end, to the sum of the series."""
        return float((1 + self.ma.sum()) / (1 - self.ar.sum()))

    @property
    def cautions(self) -> tuple[str, ...]:
        """The faults, and the traits that make a long projection fragile."""
        found = list(self.faults)
        if self.persistence >= NEAR_INTEGRATED:
            found.append("near-integrated variance")
        lowest, highest = SOUND_MULTIPLIERS
        if not self.spec.level and not lowest <= self.multiplier <= highest:
            found.append(f"the ARMA terms scale long moves by {self.multiplier:.2f}")
        return tuple(found)

    @property
    def status(self) -> str:
        return "; ".join(self.cautions) or "ok"
