"""Today's curve and implied volatilities, and a block of simulated paths as the kernels read it."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.quotes import VolType
from xlratesuite.models.ns_jumps.shocks import MONTH, ShockTable

_ENTRIES = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))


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


@dataclass(frozen=True, eq=False)
class Market:
    """Implied volatility follows the volatility realised over the last `vol_window` months; 0 holds it."""

    curve: Curve
    volatilities: Volatilities | None = None
    vol_type: VolType = "normal"
    shift: float = 0.0
    vol_window: int = 12


@dataclass(frozen=True, eq=False)
class Paths:
    """`moves` is months x factors x paths. `closings` are the months at which accounts are drawn up, from 0.

    `realised` is closings x the six entries of the factors' realised covariance x paths, a year.
    """

    moves: Floats
    scale: float
    closings: Ints
    realised: Floats

    @property
    def count(self) -> int:
        return self.moves.shape[2]

    @property
    def times(self) -> Floats:
        return self.closings / 12

    @classmethod
    def of(cls, shocks: ShockTable, chosen: slice | Ints, closings: Ints, window: int) -> "Paths":
        """The months of the window that lie before today count at the model's own covariance."""
        moves = np.array(shocks.moves[: closings[-1] + 1, :, chosen], order="C")
        realised = np.empty((closings.size, len(_ENTRIES), moves.shape[2]))
        steps = np.diff(moves, axis=0, prepend=0.0)
        first = np.maximum(closings - window, 0)
        for entry, (i, j) in enumerate(_ENTRIES):
            realised[:, entry] = shocks.covariance[i, j]
            if window:
                sums = np.cumsum(steps[:, i] * steps[:, j] / MONTH, axis=0)
                past = shocks.covariance[i, j] * (closings - first)[:, None]
                realised[:, entry] += (sums[closings] - sums[first] - past) / window
        return cls(moves, shocks.scale, closings, realised)


TODAY = Paths(np.zeros((1, 3, 1)), 1.0, np.zeros(1, dtype=np.int64), np.zeros((1, len(_ENTRIES), 1)))
