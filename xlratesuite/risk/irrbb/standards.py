"""The supervisors' figures, with their sources, and the six shock scenarios.

d368: Basel Committee, Interest rate risk in the banking book, April 2016.
d578: Basel Committee, Recalibration of shocks for interest rate risk in the banking book, July 2024.
eu: Commission Delegated Regulation (EU) 2024/856, from secondary sources.
"""

import datetime
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, Ints, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.tenor import SAME_TIME

Regime = Literal["d368", "d578", "eu"]
REGIMES: tuple[Regime, ...] = get_args(Regime)
SCENARIOS = ("parallel_up", "parallel_down", "steepener", "flattener", "short_up", "short_down")
PREPAYMENT_MULTIPLIERS = (0.8, 1.2, 0.8, 1.2, 0.8, 1.2)
REDEMPTION_MULTIPLIERS = (1.2, 0.8, 0.8, 1.2, 1.2, 0.8)

# Parallel, short and long shocks in basis points: those of d368, then those of d578.
_BASEL = {
    "ARS": ((400, 500, 300), (400, 500, 300)),
    "AUD": ((300, 450, 200), (350, 425, 300)),
    "BRL": ((400, 500, 300), (400, 500, 300)),
    "CAD": ((200, 300, 150), (200, 275, 175)),
    "CHF": ((100, 150, 100), (175, 250, 200)),
    "CNY": ((250, 300, 150), (225, 300, 150)),
    "EUR": ((200, 250, 100), (225, 350, 200)),
    "GBP": ((250, 300, 150), (275, 425, 250)),
    "HKD": ((200, 250, 100), (225, 375, 200)),
    "IDR": ((400, 500, 350), (400, 500, 300)),
    "INR": ((400, 500, 300), (325, 475, 225)),
    "JPY": ((100, 100, 100), (100, 100, 100)),
    "KRW": ((300, 400, 200), (225, 350, 225)),
    "MXN": ((400, 500, 300), (400, 500, 200)),
    "RUB": ((400, 500, 300), (400, 500, 300)),
    "SAR": ((200, 300, 150), (275, 375, 250)),
    "SEK": ((200, 300, 150), (275, 425, 200)),
    "SGD": ((150, 200, 100), (175, 250, 225)),
    "TRY": ((400, 500, 300), (400, 500, 300)),
    "USD": ((200, 300, 150), (200, 300, 225)),
    "ZAR": ((400, 500, 300), (325, 500, 300)),
}
_EU_ONLY = {
    "BGN": (250, 350, 150),
    "CZK": (200, 250, 100),
    "DKK": (200, 250, 150),
    "HUF": (300, 450, 200),
    "PLN": (250, 350, 150),
    "RON": (350, 500, 250),
}
SHOCK_SIZES: dict[Regime, dict[str, tuple[int, int, int]]] = {
    "d368": {currency: sizes[0] for currency, sizes in _BASEL.items()},
    "d578": {currency: sizes[1] for currency, sizes in _BASEL.items()},
    "eu": {currency: sizes[0] for currency, sizes in _BASEL.items()} | _EU_ONLY,
}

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

    def shocked(self, times: Floats, rates: Floats, shocks: Floats) -> Floats:
        """Zero rates after a shock. A rate that is below the floor already is not pushed further."""
        if self.floor is None:
            return rates + shocks
        floor = np.minimum(0.0, self.floor + self.floor_slope * times)
        return np.maximum(rates + shocks, np.minimum(floor, rates))

    def aggregate(self, losses: Floats) -> Floats:
        """Losses by currency (the first axis) as one. A single currency's gain is shown as it is."""
        if len(losses) == 1:
            return losses[0]
        return np.where(losses > 0, losses, self.gain_weight * losses).sum(axis=0) + 0.0


def shock_sizes(currency: str, regime: Regime) -> tuple[float, float, float]:
    """The parallel, short and long shocks, in decimals."""
    table = SHOCK_SIZES[regime]
    if currency not in table:
        raise InputError(f"{regime} has no shocks for '{currency}'. Give one of: {', '.join(sorted(table))}.")
    parallel, short, long = table[currency]
    return parallel / 1e4, short / 1e4, long / 1e4


def scenario_shocks(currency: str, times: ArrayLike, regime: Regime) -> Floats:
    """Shocks to continuous zero rates before any floor: SCENARIOS down, times across."""
    parallel, short_size, long_size = shock_sizes(currency, regime)
    decay = np.exp(-np.asarray(times, dtype=float) / 4)
    flat, short, long = np.full_like(decay, parallel), short_size * decay, long_size * (1 - decay)
    return np.array([flat, -flat, 0.9 * long - 0.65 * short, 0.8 * short - 0.6 * long, short, -short])


def bucket_of(times: Floats, valuation_date: datetime.date | None = None) -> Ints:
    """Each time's bucket, upper edge included. With a valuation date, an edge is also its calendar date."""
    edges = BUCKET_EDGES
    if valuation_date is not None:
        edges = np.maximum(edges, [time_of(date_of(edge, valuation_date), valuation_date) for edge in edges])
    return np.searchsorted(edges + SAME_TIME, times).astype(np.int64)
