"""Fit the factors' dynamics to a history: a regression for each, and jumps on the short rate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.history import History
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.jump_fits import (
    JumpFit,
    JumpMethod,
    Moves,
    ParetoFit,
    fit_jumps,
    identify_jumps,
)
from xlratesuite.models.ns_jumps.jumps import MAX_JUMP
from xlratesuite.models.ns_jumps.model import PAIRS, SCALE, FactorModel, Reversion
from xlratesuite.models.ns_jumps.weekly import WEEK, WeeklyFactors, weekly_factors

_PAST_THE_RANGE = 0.25


@dataclass(frozen=True)
class Settings:
    jumps: JumpMethod = "pareto"
    correlated: bool = False
    scale: float = SCALE
    min_tenor: float = 0.25
    max_jump: float = MAX_JUMP
    pareto_fit: ParetoFit = "identified"


@dataclass(frozen=True, eq=False)
class Regression:
    """`residuals` are the unexpected weekly moves, as they were before reversion wore them down."""

    dynamics: Reversion
    speed_error: float
    residuals: Floats


def regress(before: Floats, changes: Floats, step: float) -> Regression:
    """The exact step of a mean-reverting factor, by least squares.

    A factor that reverts to no level near those that it has held is taken for a random walk without drift.
    """
    if not (np.ptp(before) > 1e-12 and np.ptp(changes) > 1e-12):
        raise InputError("holds curves whose level, slope or curvature never moves. Check the data.")
    slope = float(np.cov(before, changes)[0, 1] / before.var(ddof=1))
    if slope <= -1:
        raise InputError("holds rates that swing back in full every week. Check the order of its dates.")
    mean = float(before.mean() - changes.mean() / slope) if slope < 0 else math.inf
    margin = _PAST_THE_RANGE * np.ptp(before)
    if not before.min() - margin <= mean <= before.max() + margin:
        slope, mean = 0.0, float(before.mean())
    dynamics = Reversion(abs(math.log1p(slope)) / step, mean, 0.0)
    residuals = changes - slope * (before - mean)
    deviation = float(residuals.std(ddof=2))
    return Regression(
        replace(dynamics, volatility=deviation / dynamics.damping(step) / math.sqrt(step)),
        deviation / float(before.std()) / math.sqrt(before.size) / (1 + slope) / step,
        residuals / dynamics.damping(step),
    )


@dataclass(frozen=True, eq=False)
class FactorCalibration:
    model: FactorModel
    settings: Settings
    weekly: WeeklyFactors
    moves: Moves
    speed_errors: tuple[float, ...]
    correlations: tuple[float, ...]  # as observed, whether or not the model uses them

    def jump_fit(self, method: JumpMethod) -> JumpFit:
        """Another law of jumps on the same history."""
        return fit_jumps(self.moves, method, self.settings.max_jump, self.settings.pareto_fit)


def calibrate(history: History, settings: Settings) -> FactorCalibration:
    """From continuous zero rates, daily or weekly."""
    history = history.by_tenor()
    long_enough = np.flatnonzero(history.tenors > settings.min_tenor - SAME_TIME)
    weekly = weekly_factors(history.select(long_enough.tolist()), settings.scale)
    short, *others = (regress(x, y, WEEK) for x, y in zip(weekly.before.T, weekly.changes.T, strict=True))
    moves = identify_jumps(short.residuals, WEEK)
    fit = fit_jumps(moves, settings.jumps, settings.max_jump, settings.pareto_fit)
    residuals = np.array([one.residuals for one in (short, *others)])
    matrix = np.corrcoef(residuals[:, ~moves.is_jump] if fit.jumps else residuals)
    correlations = tuple(float(matrix[pair]) for pair in PAIRS)
    model = FactorModel(
        (replace(short.dynamics, volatility=fit.volatility), *(one.dynamics for one in others)),
        fit.jumps,
        correlations if settings.correlated else (0.0, 0.0, 0.0),
        settings.scale,
        tuple(weekly.tenors.tolist()),
    )
    errors = tuple(one.speed_error for one in (short, *others))
    return FactorCalibration(model, settings, weekly, moves, errors, correlations)
