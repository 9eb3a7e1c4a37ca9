"""The supervisors' buckets, multipliers and limits. `scenarios.supervisory` names the sources."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlratesuite.arrays import Floats, Ints, frozen
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.scenarios.moves import CurveMoves, RateFloor
from xlratesuite.scenarios.supervisory import Regime, Sizes, supervisory_moves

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

EU_CURRENCIES = ("EUR", "BGN", "CZK", "DKK", "HUF", "PLN", "RON", "SEK")
NARROW_BAND = ("DKK",)  # of ERM II
NARROW_BAND_WEIGHT = 0.8


@dataclass(frozen=True)
class Rules:
    """What a regime sets beside the shocks. A floor of None is no floor, and a limit of None is no test.

    A gain in a `narrow_band` currency counts for more against a loss in euros; and if `both_ways`, a gain in
    euros does against a loss in one of those.
    """

    regime: Regime
    floor: float | None = None  # at maturity 0
    floor_slope: float = 0.0003  # a year, up to a floor of 0
    gain_weight: float = 0.0  # of a currency's gain, against the losses of others
    eve_limit: float = 0.15
    nii_limit: float | None = None
    narrow_band: tuple[str, ...] = ()
    both_ways: bool = True
    sizes: Sizes = field(default_factory=dict)  # the bank's own

    @classmethod
    def of(cls, regime: Regime) -> "Rules":
        if regime != "eu":
            return cls(regime)
        return cls(regime, floor=-0.015, gain_weight=0.5, nii_limit=0.05, narrow_band=NARROW_BAND)

    def moves(self, currency: str) -> CurveMoves:
        """The six scenarios in this currency, with the post-shock floor."""
        floor = None if self.floor is None else RateFloor(self.floor, self.floor_slope)
        return supervisory_moves(currency, self.regime, floor, self.sizes)

    def aggregate(self, losses: Floats, currencies: Sequence[str]) -> Floats:
        """Losses by currency (the first axis) as one. A single currency's gain is shown as it is."""
        return losses[0] if len(losses) == 1 else self.weighted(losses, currencies)

    def weighted(self, losses: Floats, currencies: Sequence[str]) -> Floats:
        """As `aggregate`, but a gain takes its weight even if there is only one currency."""
        lost, gained = losses.clip(0.0), (-losses).clip(0.0)
        total = (lost - self.gain_weight * gained).sum(axis=0)
        euro, pegged = np.isin(currencies, "EUR"), np.isin(currencies, self.narrow_band)
        for losers, gainers in ((euro, pegged), (pegged, euro))[: 1 + self.both_ways]:
            loss, gain = lost[losers].sum(axis=0), gained[gainers].sum(axis=0)
            # Article 3(8): the gain counts at 80%, up to the greater of the loss and its usual weight.
            total -= (np.minimum(NARROW_BAND_WEIGHT * gain, loss) - self.gain_weight * gain).clip(0.0)
        return total + 0.0


def bucket_of(times: Floats, valuation_date: datetime.date | None = None) -> Ints:
    """Each time's bucket, upper edge included. With a valuation date, an edge is also its calendar date."""
    edges = BUCKET_EDGES
    if valuation_date is not None:
        edges = np.maximum(edges, [time_of(date_of(edge, valuation_date), valuation_date) for edge in edges])
    return np.searchsorted(edges + SAME_TIME, times).astype(np.int64)
