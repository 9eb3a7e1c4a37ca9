"""The Livret A formula of the order of 27 January 2021, and the dates on which it resets."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import DAYS_A_YEAR, add_months, as_days, days_between
from xlratesuite.market.tenor import SAME_TIME

LEP_MARGIN = 0.005
WINDOW = 0.5  # years over which the formula averages
OVERNIGHT_BASIS = 360 / 365  # the overnight rate is quoted ACT/360
_MONTH = 1 / 12
DELAY = _MONTH  # the window ends this long before its reset

# The log of an amount's growth from today to each of some times, which run along the first axis.
LogGrowth = Callable[[Floats], Floats]


def reset_times(valuation_date: datetime.date | None, end: float) -> Floats:
    """Today, then each 1 February and 1 August until `end` is reached; with no date, every half year."""
    count = math.ceil(end / WINDOW) + 4
    if valuation_date is None:
        times = WINDOW * np.arange(count)
    else:
        dates = add_months(as_days(datetime.date(valuation_date.year, 2, 1)), 6 * np.arange(count))
        times = days_between(as_days(valuation_date), dates) / DAYS_A_YEAR
    times = np.append(0.0, times[times > 0])
    return times[: np.searchsorted(times, end - SAME_TIME) + 1].astype(float)


def windows(
    resets: Floats, account: LogGrowth, prices: LogGrowth, past: tuple[float, float] = (0.0, 0.0)
) -> tuple[Floats, Floats]:
    """What each reset T reads of an overnight account and of the price index. Both are linear in those.

    The first is the overnight rate's mean from T - 7M to T - 1M. The second, 6 x resets, is the log growth
    of prices over the years to T - 1M, ..., T - 6M. Before today the two run at the rates in `past`.
    """

    def growth(path: LogGrowth, rate: float, ends: Floats, years: float) -> Floats:
        both = path(np.concatenate((ends, ends - years)).clip(0.0))
        future = both[: ends.size] - both[ends.size :]
        return (future.T + rate * np.clip(years - ends, 0.0, years)).T

    overnight = growth(account, past[0] / OVERNIGHT_BASIS, resets - DELAY, WINDOW) / WINDOW
    yearly = growth(prices, math.log1p(past[1]), (resets - np.arange(1, 7)[:, None] * _MONTH).ravel(), 1.0)
    return overnight * OVERNIGHT_BASIS, np.ascontiguousarray(yearly).reshape(
        6, resets.size, *yearly.shape[1:]
    )


@dataclass(frozen=True)
class LivretRule:
    """max(floor, the mean of the overnight rate and inflation over the last half year, rounded).

    `corridor` limits the move from one reset to the next, starting from the `current` rate. `fixed` lists
    pairs of a time and a rate: resets before that time take that rate. `recent_rate` and `recent_inflation`
    are the overnight rate and inflation before today; left out, today's first-month rates stand for them.
    """

    floor: float | None = 0.005
    rounding: float = 0.001
    corridor: float | None = None
    current: float = 0.0
    fixed: tuple[tuple[float, float], ...] = ()
    recent_rate: float | None = None
    recent_inflation: float | None = None

    def past(self, curve: Curve, inflation: Curve) -> tuple[float, float]:
        """The overnight rate and yearly inflation before today, from today's curves unshocked."""
        overnight = float(curve.zero_rate(_MONTH)) * OVERNIGHT_BASIS
        prices = math.expm1(float(inflation.zero_rate(_MONTH)))
        return (
            overnight if self.recent_rate is None else self.recent_rate,
            prices if self.recent_inflation is None else self.recent_inflation,
        )

    def readings(
        self, resets: Floats, account: LogGrowth, prices: LogGrowth, past: tuple[float, float]
    ) -> tuple[Floats, Floats]:
        """The formula's two inputs at each reset, from `windows`. `past` is from the method of that name."""
        overnight, yearly = windows(resets, account, prices, past)
        return overnight, np.expm1(yearly).mean(axis=0)

    def rates(self, times: Floats, overnight: Floats, inflation: Floats) -> Floats:
        """The rate set at each of `times`, which run along the first axis."""
        rates = (overnight + inflation) / 2
        if self.rounding:
            rates = np.floor(rates / self.rounding + (0.5 + 1e-9)) * self.rounding
        fixed = self.fixed_rates(times)
        for k in range(times.size):
            if self.corridor is not None:
                before = rates[k - 1] if k else self.current
                rates[k] = np.clip(rates[k], before - self.corridor, before + self.corridor)
            if self.floor is not None:
                rates[k] = np.maximum(rates[k], self.floor)
            if not np.isnan(fixed[k]):
                rates[k] = fixed[k]
        return rates

    def fixed_rates(self, times: Floats) -> Floats:
        """The rate imposed at each reset; NaN where the formula applies."""
        ends = [until for until, _ in self.fixed]
        return np.array([*(rate for _, rate in self.fixed), np.nan])[np.searchsorted(ends, times + SAME_TIME)]


def in_force(resets: Floats, rates: Floats, current: float, times: Floats) -> Floats:
    """The rate at each time, along the first axis: `current` until the first reset, then the latest's."""
    today = np.full((1, *rates.shape[1:]), current)
    return np.concatenate((today, rates))[np.searchsorted(resets, times + SAME_TIME)]


def lep_rates(livret: Floats, inflation: Floats) -> Floats:
    return np.maximum(livret + LEP_MARGIN, inflation)
