"""A book's VaR as it would have been forecast on past dates, against the loss that the curves then gave."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, located
from xlratesuite.market.history import Dates
from xlratesuite.models.long_run import BUSINESS_DAYS, LONGEST_STEP_DAYS
from xlratesuite.models.shocks.backtest import FLOOR, BacktestTrack
from xlratesuite.models.shocks.calibration import Setup, ShockRun
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.models.shocks.panel import years_before
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import past_moves
from xlratesuite.scenarios.simulated import BareShocks, calibrated
from xlratesuite.stats.quantiles import loss_quantile

PUBLISHED = "published model"
_FIRST_YEARS = 3.0  # of history before the first forecast
_FEW_YEAR_ENDS = 8
_SLACK = np.timedelta64(LONGEST_STEP_DAYS, "D")  # a quote this old still stands for a month's end


@dataclass(frozen=True, eq=False)
class Periods:
    """Month ends on which a forecast is made, and the dates on which each is judged."""

    starts: Dates
    ends: Dates


def forecast_periods(histories: Histories, days: int, months: int | None) -> Periods:
    """Every `months` months, in step with the years' ends; if None, each year, or each quarter if few."""
    quoted = (one.dates[np.isfinite(one.values).any(axis=1)] for one in histories.curves.values())
    dates = reduce(np.intersect1d, quoted)
    if not dates.size:
        raise InputError("The histories have no date in common. Give histories of the same period.")
    following = np.arange(dates[0].astype("datetime64[M]"), dates[-1].astype("datetime64[M]") + 1) + 1
    starts = following.astype("datetime64[D]") - 1
    whole, rest = divmod(12 * days, BUSINESS_DAYS)
    ends = (
        starts + round(365.25 * days / BUSINESS_DAYS)
        if rest
        else (following + whole).astype("datetime64[D]") - 1
    )

    def has_quote(days: Dates) -> np.ndarray:
        return days - dates[np.searchsorted(dates, days, side="right") - 1] <= _SLACK

    first = min(_FIRST_YEARS, float(np.ptp(dates).astype(int)) / 365.25 / 2)
    usable = (years_before(starts, first) >= dates[0] - _SLACK) & has_quote(starts) & has_quote(ends)
    usable &= ends <= dates[-1] + 3  # the history may stop on the Friday before
    count = following.astype(np.int64)
    step = months or (12 if np.count_nonzero(usable & (count % 12 == 0)) >= _FEW_YEAR_ENDS else 3)
    usable &= count % step == 0
    if not usable.any():
        raise InputError(
            f"The history from {dates[0]} to {dates[-1]} is too short for a backtest over {days} business "
            "days. Give a longer history, or shorten horizon_days."
        )
    return Periods(starts[usable], ends[usable])


def moves_over(histories: Histories, periods: Periods, tenor: float) -> CurveMoves:
    """What the curves did, a path a period. `tenor` is that of a lone series that names none."""
    spans = {
        str(start): ((start - _SLACK, start), (end - _SLACK, end))
        for start, end in zip(periods.starts, periods.ends, strict=True)
    }
    past = past_moves(histories, spans, tenor)
    if past.moves is None or past.lacking or past.stand_ins:
        raise InputError(
            "Some period of the backtest has no tenor that is quoted at both its ends. Set from and "
            "to, so that the history keeps one."
        )
    return past.moves


def backtest_books(
    histories: Histories,
    setup: Setup,
    run: ShockRun,
    periods: Periods,
    books: Mapping[str, Callable[[CurveMoves], Floats]],
    level: float,
    progress: Progress = no_progress,
) -> dict[str, tuple[BacktestTrack, BacktestTrack]]:
    """For each book, given as its loss on each path: the published model's track, and that with the floor.

    Each forecast is the whole model, calibrated on what was known then. The book is today's throughout.
    """
    shocks_of = BareShocks(replace(run, long_run=True))
    quantiles = np.empty((len(books), 2, 2, periods.starts.size))
    for place, start in enumerate(periods.starts):
        progress(f"Forecasting from {start}", place / periods.starts.size)
        with located(f"forecast from {start}"):
            floored = shocks_of(calibrated(histories.until(start), setup))
        for book, losses in enumerate(books.values()):
            for variant, moves in enumerate((floored.published or floored, floored)):
                found = losses(moves)
                quantiles[book, variant, :, place] = (
                    -loss_quantile(-found, level),
                    loss_quantile(found, level),
                )
    past = moves_over(histories, periods, setup.reduction.tenor)
    months = periods.starts.astype("datetime64[M]").astype(np.int64)
    steps = (months - months[0]) * BUSINESS_DAYS // 12
    tracks = {}
    for (name, losses), (plain, with_floor) in zip(books.items(), quantiles, strict=True):
        realised = losses(past)
        tracks[name] = (
            BacktestTrack(PUBLISHED, run.days, steps, periods.starts, plain[0], plain[1], realised),
            BacktestTrack(FLOOR, run.days, steps, periods.starts, with_floor[0], with_floor[1], realised),
        )
    return tracks
