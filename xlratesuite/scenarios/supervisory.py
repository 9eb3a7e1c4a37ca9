"""The six supervisory scenarios, and their sizes by currency.

d368: Basel Committee, Interest rate risk in the banking book, April 2016.
d578: Basel Committee, Recalibration of shocks for interest rate risk in the banking book, July 2024.
eu: Commission Delegated Regulation (EU) 2024/856, Annex, Part A.
"""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.scenarios.moves import CurveMoves, RateFloor

Regime = Literal["d368", "d578", "eu"]
REGIMES: tuple[Regime, ...] = get_args(Regime)
SCENARIOS = ("parallel_up", "parallel_down", "steepener", "flattener", "short_up", "short_down")
_DECAY = 4.0  # years, over which the short shock fades and the long one builds up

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


# Parallel, short and long shocks in basis points, by currency.
Sizes = Mapping[str, tuple[float, float, float]]


def shock_sizes(currency: str, regime: Regime, own: Sizes | None = None) -> tuple[float, float, float]:
    """The parallel, short and long shocks, in decimals. The bank's `own` come before the regime's."""
    table = {**SHOCK_SIZES[regime], **(own or {})}
    if currency not in table:
        raise InputError(
            f"{regime} has no shocks for '{currency}'. Give one of: {', '.join(sorted(table))}; or give your"
            f" own, as in shock_sizes={currency}: 200/300/150."
        )
    parallel, short, long = table[currency]
    return parallel / 1e4, short / 1e4, long / 1e4


def supervisory_moves(
    currency: str, regime: Regime, floor: RateFloor | None = None, own: Sizes | None = None
) -> CurveMoves:
    """A path for each of SCENARIOS. Inflation does not move."""
    parallel, short, long = shock_sizes(currency, regime, own)
    # Each scenario's move at the longest maturities, and at maturity 0.
    far = np.array([parallel, -parallel, 0.9 * long, -0.6 * long, 0.0, 0.0])
    near = np.array([parallel, -parallel, -0.65 * short, 0.8 * short, short, -short])
    nominal = np.column_stack((far, near - far))
    return CurveMoves(
        np.empty(0),
        nominal,
        np.zeros_like(nominal),
        names=SCENARIOS,
        currency=currency,
        decay=_DECAY,
        floor=floor,
    )
