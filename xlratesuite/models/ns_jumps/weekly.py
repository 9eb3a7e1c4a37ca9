"""A history of zero rates as weekly factors, and the principal components that justify three of them."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.market.history import Dates, History, quote_patterns
from xlratesuite.market.nelson_siegel import fit_betas
from xlratesuite.models.ns_jumps.model import FEWEST_TENORS, LONG_END, SHORT_END, shapes, spans_the_curve
from xlratesuite.stats.pca import Pca, pca

WEEK = 7 / 365
YEAR_OF_WEEKS = FEWEST_WEEKS = 52
NO_MOVE = 1e-12  # a smaller change in a rate is rounding
_MONDAY = np.datetime64("1970-01-05")
_WELL_QUOTED = 0.8  # the share of the weeks on which a tenor must be quoted to enter the components


@dataclass(frozen=True, eq=False)
class WeeklyFactors:
    """`levels` has a row a date. `rate_changes` and `changes` have one for each week that follows another.

    A change is fitted to the tenors quoted in both weeks, so a tenor that comes or goes makes no false jump.
    """

    dates: Dates
    tenors: Floats
    levels: Floats
    fit_error: float
    before: Floats
    changes: Floats
    rate_changes: Floats
    change_dates: Dates  # on which each change ends

    @property
    def well_quoted(self) -> Bools:
        share = np.isfinite(self.rate_changes).mean(axis=0)
        moves = (np.abs(self.rate_changes) > NO_MOVE).any(axis=0)
        return (share >= _WELL_QUOTED * share.max()) & moves

    def components(self) -> Pca:
        """Of the correlations between the weekly changes of the well-quoted tenors."""
        changes = self.rate_changes[:, self.well_quoted]
        return pca(changes[np.isfinite(changes).all(axis=1)], standardise=True)


def _usable(tenors: Floats, rates: Floats) -> Bools:
    usable = np.zeros(len(rates), dtype=bool)
    for rows, columns in quote_patterns(rates):
        usable[rows] = spans_the_curve(tenors[columns])
    return usable


def _factors(tenors: Floats, rates: Floats, scale: float) -> Floats:
    level, slope, hump = fit_betas(tenors, rates, [scale]).T
    return np.column_stack((level + slope, level, hump))


def weekly_factors(history: History, scale: float) -> WeeklyFactors:
    """Fit the last curve of each calendar week."""
    history = history.by_tenor()
    tenors = history.tenors
    history = history.on(_usable(tenors, history.values))
    if not history.dates.size:
        raise InputError(
            f"has no date with {FEWEST_TENORS} tenors from {SHORT_END:g}Y or less to {LONG_END:g}Y or more. "
            "Give whole curves, a column a tenor."
        )
    weeks = (history.dates - _MONDAY).astype(np.int64) // 7
    last = np.append(np.diff(weeks) > 0, True)
    dates, rates = history.dates[last], history.values[last]
    moves = np.diff(rates, axis=0)
    follows = np.diff(weeks[last]) == 1
    if follows.any():
        follows &= _usable(tenors, moves)
    if follows.sum() < FEWEST_WEEKS:
        raise InputError(
            f"has {follows.sum()} moves from one week to the next, and {FEWEST_WEEKS} are needed. "
            "Give daily or weekly curves over several years."
        )
    levels = _factors(tenors, rates, scale)
    return WeeklyFactors(
        dates=dates,
        tenors=tenors,
        levels=levels,
        fit_error=float(np.sqrt(np.nanmean((rates - levels @ shapes(tenors, scale).T) ** 2))),
        before=levels[:-1][follows],
        changes=_factors(tenors, moves[follows], scale),
        rate_changes=moves[follows],
        change_dates=dates[1:][follows],
    )
