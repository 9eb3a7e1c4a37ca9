"""Real-world rates: principal components of the rates' levels, each an Ornstein-Uhlenbeck process."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.market.history import Dates, History
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.g2pp.model import decay_integral
from xlratesuite.models.long_run import WORTH_A_WARNING, LongRun, cycle_loading, long_run
from xlratesuite.stats.pca import Pca, pca

FACTORS = 3
MIN_DATES = 60
TRADING_DAY = 1 / 252
_NO_SPEED = 1e-12
_DICKEY_FULLER = 2.86
_USUAL_TENORS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
_NEAR_TENOR = 0.15  # in the logarithm of the tenor


@dataclass(frozen=True)
class Transform:
    """What is modelled: the rate, its logarithm, or the logarithm of the rate plus `shift`."""

    kind: Literal["normal", "log", "shifted_log"] = "normal"
    shift: float = 0.03

    @property
    def floor(self) -> float:
        return {"normal": -math.inf, "log": 0.0, "shifted_log": -self.shift}[self.kind]

    def apply(self, rates: Floats) -> Floats:
        return rates if self.kind == "normal" else np.log(rates - self.floor)

    def undo(self, values: Floats) -> Floats:
        return values if self.kind == "normal" else np.exp(values) + self.floor

    def check(self, rate: float, what: str) -> None:
        if rate <= self.floor:
            raise InputError(
                f"{what} is {rate:.3%}, and {self.kind} rates must stay above {self.floor:.2%}. "
                "Set rate_transform to normal, or to shifted_log with a larger rate_shift."
            )


@dataclass(frozen=True)
class OrnsteinUhlenbeck:
    """dx = speed (mean - x) dt + vol dW. With no speed it is a random walk."""

    speed: float
    mean: float
    vol: float

    @classmethod
    def from_regression(
        cls, intercept: float, slope: float, variance: float, step: float
    ) -> "OrnsteinUhlenbeck":
        """From x' = intercept + slope x + noise. A slope of 1 or more gives a walk with no drift."""
        if slope <= 0:
            raise InputError(
                "A factor of the rates has no memory from one date to the next. Give a history of rates, "
                "not of their changes."
            )
        if slope >= 1:
            return cls(0.0, 0.0, math.sqrt(variance / step))
        speed = -math.log(slope) / step
        return cls(speed, intercept / (1 - slope), math.sqrt(2 * speed * variance / (1 - slope**2)))


@dataclass(frozen=True, eq=False)
class PcaRates:
    """The transformed rates move by `axes @ (change in the factors)`."""

    tenors: Floats
    transform: Transform
    axes: Floats  # tenors x factors
    centre: Floats  # the transformed rates at which every factor is 0
    factors: tuple[OrnsteinUhlenbeck, ...]
    correlation: Floats  # of the factors' shocks

    @property
    def speeds(self) -> Floats:
        return np.array([max(factor.speed, _NO_SPEED) for factor in self.factors])

    @property
    def shock_covariance(self) -> Floats:
        vols = np.array([factor.vol for factor in self.factors])
        return self.correlation * np.outer(vols, vols)

    def scores(self, rates: Floats) -> Floats:
        """The factors of curves, whose last axis is the tenors."""
        return (self.transform.apply(rates) - self.centre) @ self.axes

    def drift(self, start: Floats, time: ArrayLike) -> Floats:
        """The factors' expected change from `start`: times x factors."""
        means = np.array([factor.mean for factor in self.factors])
        return (start - means) * np.expm1(-self.speeds * np.asarray(time, dtype=float)[..., None])

    def covariance(self, time: ArrayLike) -> Floats:
        """Of the factors, `time` after they were known: times x factors x factors."""
        spans = [[decay_integral(one + other, time) for one in self.speeds] for other in self.speeds]
        return self.shock_covariance * np.moveaxis(np.array(spans), (0, 1), (-2, -1))

    def bands(self, rates: Floats, times: Floats, level: float) -> tuple[Floats, Floats]:
        """The quantiles at 1 - level and at level of the rates, from a curve: times x tenors."""
        centre = self.transform.apply(rates) + self.drift(self.scores(rates), times) @ self.axes.T
        variance = np.einsum("if,tfg,ig->ti", self.axes, self.covariance(times), self.axes)
        width = NormalDist().inv_cdf(level) * np.sqrt(variance.clip(0.0))
        return self.transform.undo(centre - width), self.transform.undo(centre + width)


@dataclass(frozen=True, eq=False)
class RateFit:
    """The published model, `fitted` to the complete dates in `history`, which lie `step` years apart.

    `model` is what moves the rates: the fitted one, or with `long_run` random walks sized by the floor.
    """

    model: PcaRates
    fitted: PcaRates
    components: Pca
    source: History  # as given, blanks and all
    history: History
    step: float
    scores: Floats
    residuals: Floats
    left_out: tuple[str, ...]  # series with too few quotes
    reverting: bool
    long_run: bool

    def bands(self, time: float, level: float) -> tuple[Floats, Floats]:
        """The model's band at each tenor of the history, `time` after its last date."""
        tenors, model = self.history.tenors, self.model
        last = np.interp(model.tenors, tenors, self.history.values[-1])
        low, high = model.bands(last, np.array([time]), level)
        quoted = np.searchsorted(model.tenors, tenors)
        return low[0, quoted], high[0, quoted]

    @property
    def below_floor(self) -> Floats:
        """The tenors at which the model's one-year move is well short of the long-run floor."""
        low, high = self.bands(1.0, NormalDist().cdf(1.0))
        least = long_run(self.source).deviation(self.history.tenors)
        return self.history.tenors[(high - low) / 2 < WORTH_A_WARNING * least]

    @property
    def unproven(self) -> list[int]:
        """The factors, from 1, whose reversion a Dickey-Fuller test at 5% cannot tell from a random walk's.

        A regression finds such a factor's speed too high, by about 4 over the years of history.
        """
        falls = (
            -np.expm1(-self.fitted.speeds * self.step)
            * self.scores[:-1].std(axis=0)
            * math.sqrt(len(self.residuals))
        )
        weak = falls < _DICKEY_FULLER * self.residuals.std(axis=0)
        return [k + 1 for k, factor in enumerate(self.fitted.factors) if factor.speed and weak[k]]


def _step(dates: Dates) -> float:
    gaps = np.diff(dates).astype(np.int64)
    return TRADING_DAY if np.median(gaps) == 1 and gaps.mean() < 1.6 else float(gaps.mean()) / 365.25


def _complete(history: History) -> tuple[History, tuple[str, ...]]:
    """The series quoted on nine tenths of the dates of the fullest, on the dates that have them all."""
    counts = np.isfinite(history.values).sum(axis=0)
    kept = counts >= 0.9 * counts.max()
    curve = history.select(np.flatnonzero(kept).tolist()).by_tenor()
    left_out = tuple(name for name, keep in zip(history.names, kept, strict=True) if not keep)
    return curve.on(np.isfinite(curve.values.sum(axis=1))), left_out


def _floored(tenors: Floats, axes: Floats, steps: Floats, step: float, floor: LongRun) -> PcaRates:
    """The factors as random walks with these `steps`, and an independent one for the policy cycle.

    Each tenor's move is then scaled to the floor's deviation. Tenors are added where the history has none
    near, so that the cycle reaches the short end of a history of long rates.
    """
    apart = np.abs(np.log(_USUAL_TENORS[:, None] / tenors)).min(axis=1) > _NEAR_TENOR
    grid = np.union1d(tenors, _USUAL_TENORS[apart])
    axes = np.column_stack((linear_weights(tenors, grid).T @ axes, cycle_loading(grid)))
    vols = np.append(steps.std(axis=0, ddof=2) / math.sqrt(step), floor.cycle_vol)
    correlation = np.eye(vols.size)
    correlation[:-1, :-1] = np.corrcoef(steps.T)
    deviations = np.sqrt(np.einsum("tf,fg,tg->t", axes * vols, correlation, axes * vols))
    axes *= (floor.deviation(grid) / deviations)[:, None]
    walks = tuple(OrnsteinUhlenbeck(0.0, 0.0, float(vol)) for vol in vols)
    return PcaRates(grid, Transform(), axes, np.zeros(grid.size), walks, correlation)


def fit_rates(history: History, transform: Transform, reverting: bool = True, floor: bool = False) -> RateFit:
    """Up to three factors, each regressed on its value of the date before, or else a random walk."""
    if floor and transform.kind != "normal":
        raise InputError(
            f"long_run=yes sizes moves of the rates themselves, not of {transform.kind} rates. "
            "Set rate_transform to normal, or long_run to no."
        )
    curve, left_out = _complete(history)
    if curve.dates.size < MIN_DATES:
        raise InputError(
            f"{curve.dates.size} dates have a quote at every tenor. Give at least {MIN_DATES}; "
            "several years are better."
        )
    if np.ptp(curve.values, axis=0).max() < 1e-12:
        raise InputError("holds a curve that never moves, which gives no risk to measure. Check the data.")
    row, column = np.unravel_index(curve.values.argmin(), curve.values.shape)
    transform.check(
        curve.values[row, column], f"The {tenor_label(curve.tenors[column])} rate of {curve.dates[row]}"
    )
    values = transform.apply(curve.values)
    components, step = pca(values), _step(curve.dates)
    scores = components.scores(values, min(FACTORS, int((components.shares > 1e-12).sum())))
    factors, residuals = [], []
    for score in scores.T:
        slope, intercept = np.polyfit(score[:-1], score[1:], 1) if reverting else (1.0, 0.0)
        residual = score[1:] - intercept - slope * score[:-1]
        factors.append(OrnsteinUhlenbeck.from_regression(intercept, slope, residual.var(ddof=2), step))
        residuals.append(residual)
    axes, correlation = components.axes[:, : len(factors)], np.atleast_2d(np.corrcoef(residuals))
    model = fitted = PcaRates(curve.tenors, transform, axes, components.mean, tuple(factors), correlation)
    if floor:
        model = _floored(curve.tenors, axes, np.diff(scores, axis=0), step, long_run(history))
    misses = np.array(residuals).T
    return RateFit(
        model, fitted, components, history, curve, step, scores, misses, left_out, reverting, floor
    )
