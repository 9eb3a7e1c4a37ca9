"""Implied caplet volatilities: today's, and how they move along a path."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.quotes import VolType


@dataclass(frozen=True, eq=False)
class Volatilities:
    """Caplet volatilities by time to expiry: linear between, flat outside."""

    expiries: Floats
    values: Floats

    def __post_init__(self) -> None:
        expiries, values = frozen(self.expiries), frozen(self.values)
        if not (expiries.size and expiries.shape == values.shape and (np.diff(expiries) > 0).all()):
            raise InputError("Volatilities need distinct expiries in increasing order, and a value for each.")
        if not (values >= 0).all():
            raise InputError("A volatility cannot be negative.")
        object.__setattr__(self, "expiries", expiries)
        object.__setattr__(self, "values", values)

    @classmethod
    def flat(cls, value: float) -> "Volatilities":
        return cls(np.ones(1), np.array([value]))

    @property
    def knots(self) -> Floats:
        """A row of expiries and one of values, with one more at each end to keep them flat outside."""
        expiries, values = self.expiries, self.values
        return np.array([[expiries[0] - 1, *expiries, expiries[-1] + 1], [values[0], *values, values[-1]]])


INTRINSIC = Volatilities.flat(0.0)


@dataclass(frozen=True, eq=False)
class Implied:
    """Implied volatility follows the volatility realised over the last `window` months; 0 holds it."""

    volatilities: Volatilities | None = None
    kind: VolType = "normal"
    shift: float = 0.0  # of shifted Black volatilities; 0 for the others
    window: int = 12
