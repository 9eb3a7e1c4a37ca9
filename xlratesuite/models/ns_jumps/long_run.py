"""The long-run model: correlated random walks with no jumps, and a policy cycle added to the short rate.

Fitted reversion narrows the fan, and weekly moves hide the runs in which a central bank moves.
"""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.models.long_run import ANCHOR_TENOR, CYCLE_MULTIPLE, WINDOW_DAYS, leaned_variance
from xlratesuite.models.ns_jumps.model import PAIRS, FactorModel, Reversion, shapes
from xlratesuite.models.ns_jumps.weekly import NO_MOVE, WEEK, YEAR_OF_WEEKS, WeeklyFactors


def _anchor_variance(covariance: Floats, scale: float) -> float:
    """S squared: the yearly variance of the 10Y rate."""
    loads = shapes([ANCHOR_TENOR], scale)[0]
    return float(loads @ covariance @ loads)


def _with_cycle(covariance: Floats, scale: float) -> Floats:
    covariance = covariance.copy()
    covariance[0, 0] += CYCLE_MULTIPLE**2 * _anchor_variance(covariance, scale)
    return covariance


def _walks(model: FactorModel, covariance: Floats) -> FactorModel:
    volatilities = np.sqrt(np.diag(covariance)).tolist()
    return replace(
        model,
        factors=tuple(
            Reversion(0.0, one.mean, size) for one, size in zip(model.factors, volatilities, strict=True)
        ),
        jumps=None,
        correlations=tuple(
            float(covariance[i, j]) / (volatilities[i] * volatilities[j] or 1.0) for i, j in PAIRS
        ),
        long_run=True,
    )


def long_run_covariance(weekly: WeeklyFactors, scale: float) -> Floats:
    """A year, from the last fifteen years of weekly changes. A short history leans on 80 bp at 10Y."""
    changes = weekly.changes[weekly.change_dates > weekly.change_dates[-1] - np.timedelta64(WINDOW_DAYS, "D")]
    covariance = changes.T @ changes / len(changes) / WEEK
    variance = _anchor_variance(covariance, scale)
    if variance < NO_MOVE**2:
        raise InputError("its 10Y rate never moves in the last fifteen years. Check the data.")
    return _with_cycle(covariance * leaned_variance(variance, len(changes) / YEAR_OF_WEEKS) / variance, scale)


def long_run_of_history(model: FactorModel, weekly: WeeklyFactors) -> FactorModel:
    """`model` was fitted on the same history, and gives only its scale and tenors."""
    return _walks(model, long_run_covariance(weekly, model.scale))


def long_run_of_model(model: FactorModel) -> FactorModel:
    """With no history: from the model's own instantaneous covariance, jumps included. Never done twice."""
    if model.long_run:
        return model
    volatilities = [one.volatility for one in model.factors]
    covariance = model.correlation * np.outer(volatilities, volatilities)
    covariance[0, 0] += model.jumps.variance if model.jumps else 0.0
    return _walks(model, _with_cycle(covariance, model.scale))
