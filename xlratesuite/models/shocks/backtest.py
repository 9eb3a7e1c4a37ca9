"""The shock model against what came next: one series, recalibrated on a rolling window."""

import datetime
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError, located
from xlratesuite.limits import MAX_BACKTEST_DATES
from xlratesuite.market.history import Dates, History
from xlratesuite.models.long_run import ANCHOR_TENOR, LONGEST_STEP_DAYS, least_quantile, long_run
from xlratesuite.models.long_run import BUSINESS_DAYS as YEAR
from xlratesuite.models.shocks.calibration import ShockRun
from xlratesuite.models.shocks.drift import NO_ARMA, carries_a_trend, may_drop_arma, shock_series
from xlratesuite.models.shocks.panel import years_before
from xlratesuite.parallel import Background, Progress, blocks, no_progress, within
from xlratesuite.stats.backtest import coverage_p_value, pinball_loss
from xlratesuite.stats.copulas.pool import pool_rows
from xlratesuite.stats.garch.fit import fit_garch
from xlratesuite.stats.garch.model import Spec
from xlratesuite.stats.garch.selection import Choices, SeriesModel
from xlratesuite.stats.garch.simulation import Start, dynamics, simulate
from xlratesuite.stats.quantiles import loss_quantile

VARIANTS = ("latest variance", "stressed variance", "stressed window")
FLOOR = "long-run floor"  # under the forecasts from the latest variance
SIDES = ("rise", "fall")

_STRESS_DAYS = 2 * YEAR
_MODELS_A_BLOCK = 48


@dataclass(frozen=True)
class BacktestPlan:
    """A calibration every `step` business days on the `years` before. `stress` is the stressed window."""

    years: float = 10.0
    step: int = 21
    horizons: tuple[int, ...] = (1, 10, 65, 260)
    level: float = 0.99
    stress: tuple[datetime.date, datetime.date] | None = None


@dataclass(frozen=True, eq=False)
class BacktestTrack:
    """One variant at one horizon: on each date, the forecast quantiles, and the move that followed."""

    variant: str
    horizon: int
    starts: Ints
    dates: Dates
    low: Floats
    high: Floats
    moves: Floats

    def excess(self, side: str) -> Floats:
        """How far each move went past the quantile on that side; negative where it stayed within."""
        return self.moves - self.high if side == "rise" else self.low - self.moves

    def breaches(self, side: str) -> int:
        return int(np.count_nonzero(self.excess(side) > 0))

    def p_value(self, side: str, level: float) -> float:
        breaches = self.breaches(side)
        return coverage_p_value(breaches, self.starts, self.horizon, level) if breaches else 1.0

    @property
    def half_width(self) -> float:
        return float(np.mean(self.high - self.low)) / 2

    def pinball(self, level: float) -> float:
        return pinball_loss(self.moves, self.low, 1 - level) + pinball_loss(self.moves, self.high, level)

    @property
    def separate_years(self) -> int:
        """The whole years that the periods span: at a one-year horizon, how many tests there really are."""
        days = (self.dates[-1] - self.dates[0]).astype(int) + LONGEST_STEP_DAYS
        return int(days / 365.25 + self.horizon / YEAR)


def calibration_days(dates: Dates, plan: BacktestPlan) -> Ints:
    """The positions of the dates that have a full window before them, and the shortest horizon after."""
    first = int(np.searchsorted(years_before(dates, plan.years), dates[0]))
    if first + max(plan.horizons) >= dates.size:
        raise InputError(
            f"is too short for a backtest: {dates[0]} to {dates[-1]} does not hold a window "
            f"of {plan.years:g} "
            f"years and then {max(plan.horizons)} days. "
            "Give a longer history, or shorten the window or horizons."
        )
    starts = np.arange(first, dates.size - min(plan.horizons), plan.step)
    if starts.size > MAX_BACKTEST_DATES:
        raise InputError(
            f"would be calibrated {starts.size:,} times, past {MAX_BACKTEST_DATES:,}. Lengthen the step."
        )
    return starts


def backtest(
    dates: Dates,
    levels: Floats,
    plan: BacktestPlan,
    choices: Choices,
    run: ShockRun,
    progress: Progress = no_progress,
) -> list[BacktestTrack]:
    """Each forecast sees only the past, unless a stressed window chosen by hand lies after it."""
    starts = calibration_days(dates, plan)
    windows = [_stressed_window(dates, levels, start, plan) for start in starts]
    with Background[Floats]() as simulating:
        rolling = _rolling_models(dates, levels, starts, plan, choices, within(progress, 0.0, 0.5))
        while models := list(itertools.islice(rolling, _MODELS_A_BLOCK)):
            simulating.add(_quantiles, models, ("latest", "stressed"), plan, run)
        with located("stressed window"):
            stressed = {
                window: shock_series(levels[slice(*window)], choices, max(plan.horizons)).model
                for window in dict.fromkeys(windows)
            }
        simulating.add(_quantiles, list(stressed.values()), ("average",), plan, run)
        *parts, (of_windows,) = simulating.results(within(progress, 0.5, 1.0), "Simulating the forecasts")
    latest, from_peak = np.concatenate(parts, axis=-1)
    forecasts = (latest, from_peak, of_windows[..., [list(stressed).index(window) for window in windows]])
    tracks = []
    for variant, quantiles in zip(VARIANTS, forecasts, strict=True):
        for horizon, (low, high) in zip(plan.horizons, quantiles, strict=True):
            seen = starts[starts + horizon < dates.size]
            moves = levels[seen + horizon] - levels[seen]
            tracks.append(
                BacktestTrack(variant, horizon, seen, dates[seen], low[: seen.size], high[: seen.size], moves)
            )
    return tracks


def with_floor(
    tracks: Sequence[BacktestTrack], curve: History, tenor: float, inflation: bool, paths: int, level: float
) -> list[BacktestTrack]:
    """The tracks of the rate at `tenor`, floored on each date by what the whole `curve` had shown by then."""
    dates = max((track.dates for track in tracks), key=len)
    quoted, read = np.isfinite(curve.values), np.flatnonzero(np.isin(curve.tenors, (tenor, ANCHOR_TENOR)))
    # The floor reads only these two rates, unless one has holes that its neighbours must fill.
    if read.size == len({tenor, ANCHOR_TENOR}) and (quoted[:, read].all(axis=1) == quoted.any(axis=1)).all():
        curve = curve.select(read.tolist())
    floors = [long_run(curve.on(curve.dates <= date), inflation) for date in dates]
    floored = []
    for track in tracks:
        deviations = np.array([floor.over(track.horizon, tenor) for floor in floors[: track.dates.size]])
        least = least_quantile(paths, level) * deviations
        floored.append(
            replace(
                track, variant=FLOOR, low=np.minimum(track.low, -least), high=np.maximum(track.high, least)
            )
        )
    return floored


def _rolling_models(
    dates: Dates, levels: Floats, starts: Ints, plan: BacktestPlan, choices: Choices, progress: Progress
) -> Iterator[SeriesModel]:
    """The form is chosen again each year, and its parameters on every date.

    ARMA terms that come to carry a trend within the year are dropped until the form is next chosen.
    """
    days = max(plan.horizons)
    chosen_at = -YEAR
    for done, start in enumerate(starts.tolist()):
        progress("Calibrating on rolling windows", done / starts.size)
        window = levels[np.searchsorted(dates, years_before(dates[start], plan.years)) : start + 1]
        with located(f"window ending {dates[start]}"):
            if start - chosen_at >= YEAR:
                model = shock_series(window, choices, days).model
                chosen_at = start
            else:
                model = _refitted(model, window, model.fit.spec)
                if may_drop_arma(model, choices) and carries_a_trend(model, days):
                    model = _refitted(model, window, replace(model.fit.spec, arma=NO_ARMA))
        yield model


def _refitted(model: SeriesModel, levels: Floats, spec: Spec) -> SeriesModel:
    fit = fit_garch(np.diff(levels, model.differences), spec, [model.fit], fresh_starts=0)
    return replace(model, levels=levels, fit=fit)


def _stressed_window(dates: Dates, levels: Floats, start: int, plan: BacktestPlan) -> tuple[int, int]:
    """The chosen window, else the most volatile two years known by then, on a grid of quarters."""
    if plan.stress:
        first, last = (np.datetime64(day, "D") for day in plan.stress)
        return int(np.searchsorted(dates, first)), int(np.searchsorted(dates, last, side="right"))
    length = min(_STRESS_DAYS, start)
    squares = np.append(0.0, np.cumsum(np.diff(levels[: start + 1]) ** 2))
    begin = int(np.argmax((squares[length:] - squares[:-length])[:: YEAR // 4])) * (YEAR // 4)
    return begin, begin + length + 1


def _quantiles(
    models: Sequence[SeriesModel], starts: Sequence[Start], plan: BacktestPlan, run: ShockRun
) -> Floats:
    """Starting variances x horizons x (low, high) x models."""
    found = np.empty((len(starts), len(plan.horizons), 2, len(models)))
    for block in blocks(len(models), _MODELS_A_BLOCK):
        strata = [model.fit.law.strata(pool_rows(run.paths)) for model in models[block]]
        pool = np.array(strata, dtype=np.float32).T
        for variant, horizon in np.ndindex(found.shape[:2]):
            model = dynamics(models[block], plan.horizons[horizon], starts[variant], run.cap)
            # Each model's paths lie together, where their ranks are found soonest.
            moves = np.asfortranarray(simulate(model, pool, run.paths, run.seed)[0])
            found[variant, horizon, :, block] = (
                -loss_quantile(-moves, plan.level),
                loss_quantile(moves, plan.level),
            )
    return found
