"""Swaption and cap quotes: one entry a quote, in decimals, blanks left out."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.tenor import tenor_label

VolType = Literal["normal", "black", "shifted"]
QuoteType = Literal["normal", "black", "shifted", "price"]

# The weight of each (expiry, tenor), in years.
Weights = tuple[tuple[float, float, float], ...]


def _freeze(quotes: object, *names: str) -> None:
    """Make the named fields read-only arrays of one length; the last holds the positive quotes."""
    arrays = [frozen(getattr(quotes, name)) for name in names]
    if any(array.ndim != 1 or array.shape != arrays[0].shape for array in arrays):
        raise InputError(f"Quotes need {', '.join(names)} as lists of one length.")
    if not all((array > 0).all() and np.isfinite(array).all() for array in (arrays[0], arrays[-1])):
        raise InputError(f"The {names[0]} and the {names[-1]} of quotes must be positive numbers.")
    for name, array in zip(names, arrays, strict=True):
        object.__setattr__(quotes, name, array)


@dataclass(frozen=True, eq=False)
class SwaptionQuotes:
    """At-the-money volatilities, or prices today for a notional of 1. `sources` name them in errors."""

    expiries: Floats
    tenors: Floats
    values: Floats
    kind: QuoteType = "normal"
    shift: float = 0.0
    sources: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _freeze(self, "expiries", "tenors", "values")
        if not (self.tenors > 0).all():
            raise InputError("The tenors of swaption quotes must be positive.")

    @property
    def maturities(self) -> Floats:
        return self.expiries + self.tenors

    def label(self, index: int) -> str:
        return f"{tenor_label(self.expiries[index])} x {tenor_label(self.tenors[index])}"


@dataclass(frozen=True, eq=False)
class CapQuotes:
    """Flat volatilities, or prices, of caps that start today. A NaN strike is at the money."""

    maturities: Floats
    strikes: Floats
    values: Floats
    kind: QuoteType = "normal"
    shift: float = 0.0
    sources: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _freeze(self, "maturities", "strikes", "values")

    def label(self, index: int) -> str:
        strike = self.strikes[index]
        return (
            f"{tenor_label(self.maturities[index])} at {'the money' if np.isnan(strike) else f'{strike:.3%}'}"
        )
