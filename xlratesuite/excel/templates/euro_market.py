"""The committee's synthetic market: fifteen years of euro rates that fall, stay low and rise again."""

import datetime
import functools

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.market.dates import Days, as_days
from xlratesuite.market.nelson_siegel import loadings
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows

_DAYS = np.busday_offset(np.array(["2010-12-01"], "datetime64[D]"), np.arange(3936))  # to 2025-12-31
# The level, the slope and the hump that the curve wanders around, in percent.
_TREND = {
    "2010-12-01": (3.8, -3.0, -0.8),
    "2014-12-31": (1.9, -1.9, -2.2),
    "2019-12-31": (0.8, -1.3, -1.6),
    "2021-12-31": (0.7, -1.3, -0.9),
    "2022-12-31": (2.6, -0.6, 1.8),
    "2023-12-31": (2.6, 1.1, -1.4),
    "2025-11-30": (3.15, -1.2, -0.9),
    "2025-12-31": (3.35, -1.4, -0.7),
}
_QUOTED = (1, 2, 5, 10, 20, 30)
_PILLARS = (1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30)
BASIS = {"ESTR": 0.0, "EURIBOR 3M": 0.1, "EURIBOR 6M": 0.18}  # over the overnight curve, in percent


@functools.cache
def _factors() -> Floats:
    """Days x factors, with fat tails and clusters of volatility."""
    random, days = stream(21), _DAYS.astype(float)
    draws = random.standard_normal((days.size, 3)) * np.sqrt(5 / random.chisquare(7, (days.size, 1)))
    draws[:, 1] = 0.6 * draws[:, 1] - 0.8 * draws[:, 0]
    noise, variance = np.zeros_like(draws), 1.0
    for day in range(1, days.size):
        step = draws[day] * np.sqrt(variance)
        noise[day] = 0.995 * noise[day - 1] + step * (0.042, 0.042, 0.08)
        variance = 0.025 + 0.055 * step[0] ** 2 + 0.92 * variance
    knots = np.array(list(_TREND), "datetime64[D]").astype(float)
    missed = np.array(list(_TREND.values())) - noise[np.searchsorted(days, knots, "right") - 1]
    return noise + np.column_stack([np.interp(days, knots, one) for one in missed.T])


def zero_rates(days: Days, tenors: ArrayLike) -> Floats:
    """Days x tenors, in percent. A closed day has the rates of the one before."""
    return _factors()[(np.searchsorted(_DAYS, days, "right") - 1).clip(0)] @ loadings(tenors, [2.5]).T


def history(today: datetime.date) -> Rows:
    noise = stream(22).standard_normal((_DAYS.size, len(_QUOTED))) * 0.004
    rates, past = (zero_rates(_DAYS, _QUOTED) + noise).round(3) + 0.0, as_days(today) >= _DAYS
    rows = ([day, *row] for day, row in zip(_DAYS[past].tolist(), rates[past].tolist(), strict=True))
    return [["Date", *(f"{tenor_label(tenor)} (%)" for tenor in _QUOTED)], *rows]


def market(today: datetime.date) -> Rows:
    rates = zero_rates(as_days(today)[None], _PILLARS)[0].tolist()
    rows = (
        [name, tenor_label(tenor), round(rate + basis, 3)]
        for name, basis in BASIS.items()
        for tenor, rate in zip(_PILLARS, rates, strict=True)
    )
    return [["Curve", "Tenor", "Rate (%)"], *rows]
