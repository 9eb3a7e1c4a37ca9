"""How the series move together over a month, which is nearer to a year's moves than a day's is.

The ECB's 3M and 2Y rates have a correlation of 0.18 over a day, and of 0.93 over a year. Markets that close
at different hours also look less tied from day to day than they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.messages import Code, Message, note
from xlratesuite.stats.copulas.reranking import run_correlation
from xlratesuite.stats.garch.selection import SeriesModel

Dependence = Literal["daily", "monthly"]

MONTH_DAYS = 21
_TELLING_GAP = 0.2  # between two correlations
_STANDARD_ERRORS = 4.0  # many pairs are compared, so a gap must be far beyond chance
_NEARLY_ONE = 0.9999


@dataclass(frozen=True, eq=False)
class Correlations:
    """Series x series: of the changes over one day, and over `run` days, on a window of so many `dates`."""

    daily: Floats
    monthly: Floats
    run: int
    dates: int

    @classmethod
    def of(cls, series: Sequence[SeriesModel], horizon_days: int) -> "Correlations":
        levels = np.column_stack([model.levels for model in series])
        run = min(MONTH_DAYS, horizon_days)
        return cls(run_correlation(levels, 1), run_correlation(levels, run), run, len(levels))

    def warnings(self, names: Sequence[str]) -> list[Message]:
        """For shocks with the daily dependence: the pair that it misstates most, if beyond chance."""
        daily, monthly = np.arctanh(np.clip([self.daily, self.monthly], -_NEARLY_ONE, _NEARLY_ONE))
        # Overlapping runs tell as much as one and a half times the number of separate ones.
        error = math.sqrt(self.run / (1.5 * self.dates))
        beyond_chance = np.abs(monthly - daily) > _STANDARD_ERRORS * error
        gaps = np.triu(np.where(beyond_chance, np.abs(self.monthly - self.daily), 0.0))
        if gaps.max() < _TELLING_GAP:
            return []
        first, second = divmod(int(gaps.argmax()), len(gaps))
        text = (
            f"The shocks keep the dependence of daily changes. For {names[first]} and {names[second]}, the"
            f" correlation is {self.daily[first, second]:.2f} over a day and"
            f" {self.monthly[first, second]:.2f} over {self.run} days, so the VaR of a book on both may be"
            " off. Set dependence=monthly."
        )
        return [note(Code.APPROXIMATE, text)]
