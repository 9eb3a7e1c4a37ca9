"""Limits on a counterparty's PFE by horizon: their use, and who caused a breach."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.dates import with_times
from xlratesuite.risk.exposure.profiles import Profiles, first_peak

# By counterparty, then by horizon. A limit holds from the horizon before it, that date left out, to its own.
Limits = Mapping[str, Mapping[float, float]]


@dataclass(frozen=True)
class LimitUse:
    """The peak PFE of one band of time, with and without the new trades."""

    counterparty: str
    start: float
    end: float
    limit: float
    peak: float
    peak_time: float
    existing_peak: float

    @property
    def use(self) -> float:
        return self.peak / self.limit if self.limit else math.nan

    @property
    def breach(self) -> Literal["none", "active", "passive"]:
        """Active if the new trades cause it or make it worse; passive if it is the market's doing alone."""
        if self.peak <= self.limit * (1 + 1e-9):
            return "none"
        return "active" if self.peak > self.existing_peak * (1 + 1e-9) else "passive"


def with_horizons(times: Floats, limits: Limits) -> Floats:
    """The times, and the limits' horizons among them, so that no band is left without a date."""
    return with_times(times, np.array([one for bands in limits.values() for one in bands if one < times[-1]]))


def limit_use(profiles: Profiles, limits: Limits) -> list[LimitUse]:
    """Each band of each counterparty that has limits. Exposure past the last horizon has a limit of 0."""
    uses, times = [], profiles.times
    for name, pfe, existing in zip(profiles.names, profiles["pfe"], profiles["existing_pfe"], strict=True):
        bands, start = sorted(limits.get(name, {}).items()), -math.inf
        if bands and pfe[times > bands[-1][0] + SAME_TIME].any():
            bands.append((math.inf, 0.0))
        for end, limit in bands:
            inside = np.flatnonzero((times > start + SAME_TIME) & (times <= end + SAME_TIME))
            peak, time, before = 0.0, math.nan, 0.0
            if inside.size:
                top = inside[first_peak(pfe[inside])]
                peak, time, before = (
                    float(pfe[inside].max()),
                    float(times[top]),
                    float(existing[inside].max()),
                )
            uses.append(LimitUse(name, max(start, 0.0), end, limit, peak, time, before))
            start = end
    return uses
