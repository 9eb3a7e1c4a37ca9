"""The supervisors' buckets, caps, multipliers and limits. `scenarios.supervisory` names the sources."""

import datetime
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints, frozen
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.scenarios.moves import CurveMoves, RateFloor
from xlratesuite.scenarios.supervisory import Regime, supervisory_moves

PREPAYMENT_MULTIPLIERS = (0.8, 1.2, 0.8, 1.2, 0.8, 1.2)
REDEMPTION_MULTIPLIERS = (1.2, 0.8, 0.8, 1.2, 1.2, 0.8)

BUCKET_NAMES = (
    "O/N",
    "1M",
    "3M",
    "6M",
    "9M",
    "1Y",
    "1.5Y",
    *(f"{y}Y" for y in (*range(2, 11), 15, 20)),
    ">20Y",
)
BUCKET_EDGES = frozen([1 / 365, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 11), 15, 20])
BUCKET_MIDPOINTS = frozen(
    [0.0028, 0.0417, 0.1667, 0.375, 0.625, 0.875, 1.25, 1.75, *np.arange(2.5, 10), 12.5, 17.5, 25]
)

# Non-maturity deposits: the caps on the core share and on the core's average maturity in years.
DEPOSIT_CAPS = {"retail_transactional": (0.9, 5.0), "retail_other": (0.7, 4.5), "wholesale": (0.5, 4.0)}


@dataclass(frozen=True)
class Rules:
    """What a regime sets beside the shocks. A floor of None is no floor, and a limit of None is no test."""

    regime: Regime
    floor: float | None = None  # at maturity 0
    floor_slope: float = 0.0003  # a year, up to a floor of 0
    gain_weight: float = 0.0  # of a currency's gain, against the losses of others
    eve_limit: float = 0.15
    nii_limit: float | None = None

    @classmethod
    def of(cls, regime: Regime) -> "Rules":
        return cls(regime, floor=-0.015, gain_weight=0.5, nii_limit=0.05) if regime == "eu" else cls(regime)

    def moves(self, currency: str) -> CurveMoves:
        """The six scenarios in this currency, with the post-shock floor."""
        floor = None if self.floor is None else RateFloor(self.floor, self.floor_slope)
        return supervisory_moves(currency, self.regime, floor)

    def aggregate(self, losses: Floats) -> Floats:
        """Losses by currency (the first axis) as one. A single currency's gain is shown as it is."""
        if len(losses) == 1:
            return losses[0]
        return np.where(losses > 0, losses, self.gain_weight * losses).sum(axis=0) + 0.0


def bucket_of(times: Floats, valuation_date: datetime.date | None = None) -> Ints:
    """Each time's bucket, upper edge included. With a valuation date, an edge is also its calendar date."""
    edges = BUCKET_EDGES
    if valuation_date is not None:
        edges = np.maximum(edges, [time_of(date_of(edge, valuation_date), valuation_date) for edge in edges])
    return np.searchsorted(edges + SAME_TIME, times).astype(np.int64)
