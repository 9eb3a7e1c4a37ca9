"""The long-run floor: the least that a zero rate should be taken to move in a year.

Daily changes hide a central bank's cycle, and a GARCH variance collapses while a rate is pinned. The floor
takes fifteen years of daily changes, and adds a cycle that moves the short end most. Its constants were
chosen once, on the ECB, Treasury and Bank of England histories: they are not settings.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.history import Dates, History
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks, thread_map
from xlratesuite.stats.quantiles import loss_quantile_index

WINDOW_DAYS = 5479  # fifteen calendar years
BUSINESS_DAYS = 260  # a year
DAILY_STEP_DAYS = 4  # the longest median step of a daily history
LONGEST_STEP_DAYS = 10  # a change over more calendar days than this is no daily change
PRIOR_VOL = 0.008  # a year: what a short history leans on
FULL_HISTORY_YEARS = 10  # of changes, from which a history stands on its own
ANCHOR_TENOR = 10.0  # the rate whose deviation S sizes the cycle
CYCLE_MULTIPLE = 1.5  # the cycle's volatility at the short end, in units of S
WORTH_A_WARNING = 0.5  # a model's move, as a share of the floor's, under which users are told of the floor
_CYCLE_DECAY = 2.0  # years
_STALE_SHARE = 1 / 3  # of A(T), under which a year's changes are too small to be believed
_COLUMNS_A_BLOCK = 12
_LONG_TENOR = 5.0  # a history that stops short of this says little of the anchor


def cycle_loading(tenors: ArrayLike) -> Floats:
    """L(T): the share of a move in the policy rate that reaches the zero rate of each tenor; 1 at tenor 0."""
    scaled = np.maximum(np.asarray(tenors, dtype=float) / _CYCLE_DECAY, 1e-300)
    return -np.expm1(-scaled) / scaled


def leaned_variance(variance: float, years: float) -> float:
    """A yearly variance measured on `years` of changes, raised towards the prior if they are few."""
    weight = min(years / FULL_HISTORY_YEARS, 1.0)
    return max(variance, weight * variance + (1 - weight) * PRIOR_VOL**2)


@dataclass(frozen=True, eq=False)
class LongRun:
    """`vols` are the yearly deviations that daily changes give at `tenors`; `cycle_vol` is 1.5 S, or 0."""

    tenors: Floats
    vols: Floats
    cycle_vol: float

    def deviation(self, tenors: ArrayLike) -> Floats:
        """A(T), in decimals over one year."""
        tenors = np.asarray(tenors, dtype=float)
        return np.hypot(np.interp(tenors, self.tenors, self.vols), self.cycle_vol * cycle_loading(tenors))

    def over(self, days: int, tenors: ArrayLike) -> Floats:
        """The floor's deviation over business days. Within a year it fades fast: there, GARCH knows more."""
        years = days / BUSINESS_DAYS
        return self.deviation(tenors) * min(years, math.sqrt(years))


@dataclass(frozen=True, eq=False)
class Changes:
    """One series' changes between consecutive quotes, less those over a hole; and how many make a year."""

    values: Floats
    a_year: float

    @classmethod
    def of(cls, dates: Dates, rates: Floats) -> "Changes":
        quoted = np.isfinite(rates)
        steps, changes = np.diff(dates[quoted]).astype(np.int64), np.diff(rates[quoted])
        usual = float(np.median(steps)) if steps.size else 1.0
        if usual <= DAILY_STEP_DAYS:
            return cls(changes[steps <= LONGEST_STEP_DAYS], BUSINESS_DAYS)
        # Weekly or monthly quotes: taken for daily ones, their deviation would be several times too high.
        kept = steps <= max(LONGEST_STEP_DAYS, 2 * usual)
        return cls(changes[kept], 365.25 / float(steps[kept].mean()))

    @property
    def years(self) -> float:
        return self.values.size / self.a_year

    @property
    def variance(self) -> float:
        """Over a year, of a random walk with these changes and no drift."""
        return self.a_year * float(np.mean(self.values**2)) if self.values.size else 0.0

    def last_year(self) -> "Changes":
        return Changes(self.values[-round(self.a_year) :], self.a_year)


def long_run(history: History, inflation: bool = False) -> LongRun:
    """From zero rates, each series of which has its own tenor. Inflation has no policy cycle."""
    dates = history.dates[np.isfinite(history.values).any(axis=1)]
    if not dates.size:
        raise InputError("The history has no quote, so it gives no long-run floor.")
    recent = history.on(history.dates >= dates[-1] - np.timedelta64(WINDOW_DAYS, "D"))
    recent = recent.select(np.flatnonzero(np.isfinite(recent.values).any(axis=0)).tolist()).by_tenor()
    changes = (Changes.of(recent.dates, rates) for rates in recent.values.T)
    vols = np.sqrt([leaned_variance(one.variance, one.years) for one in changes])
    anchor = float(np.interp(ANCHOR_TENOR, recent.tenors, vols))
    if recent.tenors[-1] < _LONG_TENOR - SAME_TIME:
        anchor = max(anchor, PRIOR_VOL)
    return LongRun(recent.tenors, vols, 0.0 if inflation else CYCLE_MULTIPLE * anchor)


def is_stale(changes: Changes, fitted: Floats, deviation: float) -> bool:
    """Whether a rate's last year is far quieter than its A(T), or most of its fitted changes are zeros."""
    quiet = math.sqrt(changes.last_year().variance) < _STALE_SHARE * deviation
    return quiet or 2 * int(np.count_nonzero(np.abs(fitted) < 1e-12)) > fitted.size


def least_quantile(paths: int, level: float) -> float:
    """The floor, in deviations, under the path that gives the quantile at `level`: 2.33 at 99%."""
    return float(ndtri((loss_quantile_index(paths, level) + 0.5) / paths))


def _ranked(values: Floats) -> tuple[Ints, Floats]:
    """The order that sorts the values, tied ones in the order of their paths; and the sorted values."""
    order = np.argsort(values)
    ranked = values[order]
    # The quick sort leaves ties in an order that depends on the processor.
    return (order if np.diff(ranked).all() else np.argsort(values, kind="stable")), ranked


def floored(shocks: Floats, deviations: Floats) -> Floats:
    """Paths x tenors, each shock at least as far out as that of its rank under a normal law.

    Ranks are kept, and so is the copula. Multiplying a column would blow up a pinned rate's far tail instead.
    """
    paths, result = len(shocks), np.empty_like(shocks)
    scores, falls = ndtri((np.arange(paths) + 0.5) / paths), (paths + 1) // 2

    def floor_columns(block: slice) -> None:
        columns, previous = np.array(shocks[:, block].T, order="C"), np.empty(0)
        for column, deviation in zip(columns, deviations[block], strict=True):
            # Outside the quoted tenors, columns repeat.
            if not np.array_equal(column, previous):
                previous, (order, ranked) = column.copy(), _ranked(column)
            out = deviation * scores
            np.minimum(ranked[:falls], out[:falls], out=out[:falls])
            np.maximum(ranked[falls:], out[falls:], out=out[falls:])
            column[order] = out
        result[:, block] = columns.T

    thread_map(floor_columns, blocks(deviations.size, _COLUMNS_A_BLOCK))
    return result
