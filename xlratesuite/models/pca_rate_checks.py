"""Whether the real-world rate model can be trusted: its residuals, and a backtest of its bands."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.history import Dates
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.long_run import long_run
from xlratesuite.models.pca_rates import MIN_DATES, RateFit, fit_rates
from xlratesuite.stats.backtest import coverage_p_value
from xlratesuite.stats.significance import kolmogorov_smirnov, ljung_box

_MOST_FORECASTS = 240


@dataclass(frozen=True)
class ResidualChecks:
    """A p-value below 5% speaks against the regression's assumption."""

    deviation: float
    skewness: float
    excess_kurtosis: float
    normal_p: float  # Kolmogorov-Smirnov
    independent_p: float  # Ljung-Box
    steady_variance_p: float  # Ljung-Box on the squares
    level_free_p: float  # Breusch-Pagan (Koenker's form), on the factor's level


def residual_checks(fit: RateFit) -> list[ResidualChecks]:
    checks = []
    for residual, level in zip(fit.residuals.T, fit.scores[:-1].T, strict=True):
        unit = residual / residual.std()
        checks.append(
            ResidualChecks(
                float(residual.std(ddof=2)),
                float(np.mean(unit**3)),
                float(np.mean(unit**4) - 3),
                kolmogorov_smirnov(ndtr(unit)).p_value,
                ljung_box(unit).p_value,
                ljung_box(unit**2).p_value,
                float(chdtrc(1, unit.size * np.corrcoef(unit**2, level)[0, 1] ** 2)),
            )
        )
    return checks


def factor_bands(fit: RateFit, level: float) -> tuple[Floats, Floats]:
    """Each factor's quantiles at 1 - level and level, seen from the first date: dates x factors."""
    times = np.arange(len(fit.scores)) * fit.step
    centre = fit.scores[0] + fit.fitted.drift(fit.scores[0], times)
    width = ndtri(level) * np.sqrt(np.diagonal(fit.fitted.covariance(times), axis1=1, axis2=2))
    return centre - width, centre + width


@dataclass(frozen=True, eq=False)
class BandBacktest:
    """Forecasts made with only the history before them, against what came. Arrays are forecasts x tenors."""

    level: float
    starts: Ints
    steps: int  # dates from a forecast to its outcome
    dates: Dates  # of the outcomes
    low: Floats
    high: Floats
    realised: Floats

    @property
    def above(self) -> Ints:
        return (self.realised > self.high).sum(axis=0)

    @property
    def below(self) -> Ints:
        return (self.realised < self.low).sum(axis=0)

    def p_values(self, breaches: Ints) -> list[float]:
        """The chance of so many breaches on one side, were the band right."""
        found = {n: coverage_p_value(n, self.starts, self.steps, self.level) for n in set(breaches.tolist())}
        return [found[count] for count in breaches.tolist()]


def backtest_bands(fit: RateFit, horizon: float, level: float) -> BandBacktest:
    """Over the second half of the history, refit about once a month and forecast `horizon` years ahead.

    Shorter samples overstate the speed of reversion, and would test another model than the one in use.
    """
    history, steps = fit.history, max(round(horizon / fit.step), 1)
    first, last = max(history.dates.size // 2, MIN_DATES), history.dates.size - steps
    if last <= first:
        raise InputError(
            f"A backtest over {tenor_label(horizon)} needs more than "
            f"{max(2 * steps, MIN_DATES + steps):,} dates, and there are "
            f"{history.dates.size:,}. Give a longer history, or a shorter band_horizon."
        )
    starts = np.arange(first, last, max(round(1 / 12 / fit.step), -((first - last) // _MOST_FORECASTS)))
    bands = []
    for start in starts:
        last_rates, time = history.values[start], steps * fit.step
        if fit.long_run:
            floor = long_run(fit.source.on(fit.source.dates <= history.dates[start]))
            width = ndtri(level) * np.sqrt(time) * floor.deviation(history.tenors)
            bands.append((last_rates - width, last_rates + width))
        else:
            model = fit_rates(history.on(slice(start + 1)), fit.fitted.transform, fit.reverting).model
            low, high = model.bands(last_rates, np.array([time]), level)
            bands.append((low[0], high[0]))
    low, high = np.array(bands).transpose(1, 0, 2)
    return BandBacktest(
        level, starts, steps, history.dates[starts + steps], low, high, history.values[starts + steps]
    )
