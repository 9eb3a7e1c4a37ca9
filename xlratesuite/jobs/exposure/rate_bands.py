"""The confidence bands of real-world rates and their backtest, for the formula and the sheet alike."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.pca_rate_checks import BandBacktest, backtest_bands
from xlratesuite.models.pca_rates import RateFit


@dataclass(frozen=True, eq=False)
class BandResult:
    """A value for each tenor. `low` and `high` are the band from the last date, where the rates are `last`.

    `p_below` and `p_above` are the chances of so many breaches on that side, were the past bands right.
    """

    tenors: Sequence[str]
    last: Floats
    low: Floats
    high: Floats
    backtest: BandBacktest
    p_below: Sequence[float]
    p_above: Sequence[float]

    @classmethod
    def of(cls, fit: RateFit, horizon: float, level: float) -> "BandResult":
        backtest = backtest_bands(fit, horizon, level)
        low, high = fit.bands(backtest.steps * fit.step, level)
        return cls(
            tenors=[tenor_label(tenor) for tenor in fit.history.tenors],
            last=fit.history.values[-1],
            low=low,
            high=high,
            backtest=backtest,
            p_below=backtest.p_values(backtest.below),
            p_above=backtest.p_values(backtest.above),
        )

    @property
    def forecasts(self) -> int:
        return self.backtest.starts.size
