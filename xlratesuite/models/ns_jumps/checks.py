"""How a model's moves compare with those of the history, and what a user should be told of it."""

import math
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.models.ns_jumps.jumps import ParetoJumps
from xlratesuite.models.ns_jumps.long_run import long_run_covariance
from xlratesuite.models.ns_jumps.model import FACTORS, FactorModel, shapes
from xlratesuite.models.ns_jumps.weekly import WEEK, YEAR_OF_WEEKS, WeeklyFactors

_GAP = 0.3  # by which the model's deviation may differ from the history's in silence
_FEWEST_YEARS = 8  # to judge moves over a year
_CALM = 0.5  # the share of the long-run deviation under which the model's draws a warning


@dataclass(frozen=True, eq=False)
class Deviations:
    """Of the change in zero rates over some weeks, tenor by tenor. NaN where the history is too short."""

    tenors: Floats
    history: Floats
    model: Floats


def _sums(changes: Floats, weeks: int) -> Floats:
    if len(changes) < (_FEWEST_YEARS * weeks if weeks > 1 else 2):
        return np.full((2, changes.shape[1]), np.nan)
    return np.lib.stride_tricks.sliding_window_view(changes, weeks, axis=0).sum(axis=2)


def _change_covariance(model: FactorModel, weekly: WeeklyFactors, weeks: int) -> Floats:
    """What is unexpected, and what reversion makes of the levels from which the history started."""
    pull = -np.expm1([-one.speed * weeks * WEEK for one in model.factors])
    return model.covariance(weeks * WEEK) + np.cov(weekly.before * pull, rowvar=False)


def deviations(model: FactorModel, weekly: WeeklyFactors, weeks: int) -> Deviations:
    tenors = weekly.tenors[weekly.well_quoted]
    loads = shapes(tenors, model.scale)
    quoted = weekly.rate_changes[:, weekly.well_quoted]
    filled = np.where(np.isnan(quoted), weekly.changes @ loads.T, quoted)
    variances = np.einsum("ti,ij,tj->t", loads, _change_covariance(model, weekly, weeks), loads)
    return Deviations(tenors, _sums(filled, weeks).std(axis=0), np.sqrt(variances))


def _trend_warning(model: FactorModel, weekly: WeeklyFactors) -> list[Message]:
    """Central banks move in runs, which weekly moves taken to be independent do not show."""
    observed = float(_sums(weekly.changes[:, :1], YEAR_OF_WEEKS).std())
    modelled = math.sqrt(_change_covariance(model, weekly, YEAR_OF_WEEKS)[0, 0])
    if not observed > (1 + _GAP) * modelled:
        floor = math.sqrt(long_run_covariance(weekly, model.scale)[0, 0])
        if model.long_run or modelled > _CALM * floor:
            return []
        return [
            amber(
                Code.RISK_UNDERSTATED,
                f"The model moves the short rate by {modelled * 1e4:.0f} bp over a year (standard"
                f" deviation), and a policy cycle would make it {floor * 1e4:.0f}. To allow for one, set"
                " long_run=yes.",
            )
        ]
    short = model.factors[0]
    needed = math.sqrt(short.volatility**2 + (observed**2 - modelled**2) / short.damping(1.0) ** 2)
    return [
        amber(
            Code.RISK_UNDERSTATED,
            f"The short rate has moved in runs: by {observed * 1e4:.0f} bp over a year (standard deviation), "
            f"where the model gives {modelled * 1e4:.0f}. The risk of floating rates is understated. Set "
            f"{'' if model.long_run else 'long_run=yes, or '}short_volatility={needed:.2%}.",
        )
    ]


def model_warnings(model: FactorModel, weekly: WeeklyFactors | None = None) -> tuple[Message, ...]:
    found = _trend_warning(model, weekly) if weekly else []
    found += [
        note(
            Code.ASSUMED, f"The {name} factor reverts to no level within its history, so it is a random walk."
        )
        for name, factor in zip(FACTORS, model.factors, strict=True)
        if weekly and not (factor.speed or model.long_run)
    ]
    if weekly and not any(model.correlations):
        week = deviations(model, weekly, 1)
        gaps = np.abs(week.model / week.history - 1) * (
            np.abs(week.tenors - 6.5) < 3.5 + SAME_TIME
        )  # 3Y to 10Y
        if gaps[worst := gaps.argmax()] > _GAP:
            found.append(
                note(
                    Code.POOR_FIT,
                    f"The model moves {tenor_label(week.tenors[worst])} by {week.model[worst] * 1e4:.1f} "
                    f"bp a week, and the history by {week.history[worst] * 1e4:.1f}. Try correlated=yes.",
                )
            )
    jumps = model.jumps
    if isinstance(jumps, ParetoJumps) and (index := min(jumps.up_index, jumps.down_index)) <= 4:
        found.append(
            note(
                Code.APPROXIMATE,
                f"At a Pareto index of {index:.2f}, jumps have a {'variance' if index <= 2 else 'kurtosis'}"
                f" only because max_jump cuts them at {jumps.largest:.2%}. Prefer the empirical quantile.",
            )
        )
    return tuple(found)
