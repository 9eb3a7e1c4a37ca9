"""A table of simulated shocks to the three factors, month by month, which applies to any curve."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.models.ns_jumps.model import FACTORS, shapes
from xlratesuite.parallel import kernel
from xlratesuite.storage import load_arrays, save_arrays

MONTH = 1 / 12
_FILE_KIND, _FILE_VERSION = "debt shock table", 1
_FORWARD_YEARS = 30.0


@dataclass(frozen=True, eq=False)
class ShockTable:
    """`moves` is months x factors x paths: each factor less its value today, so month 0 is all zeros.

    A path's curve is today's curve, tenor by tenor, plus the shapes times these moves. `covariance` is that
    of their changes, a year, from which realised volatility starts. `facts` say how the table was made, and
    `warnings` what was doubtful in its model.
    """

    moves: Floats
    scale: float
    covariance: Floats
    facts: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        count = len(FACTORS)
        shaped = self.moves.ndim == 3 and self.moves.shape[1] == count and len(self.moves) > 1
        if not (shaped and self.paths and self.covariance.shape == (count, count) and self.scale > 0):
            raise InputError("A shock table needs three factors for each month and path.")
        if self.moves[0].any() or not (np.isfinite(self.moves).all() and np.isfinite(self.covariance).all()):
            raise InputError("A shock table must start from zero and hold only numbers.")
        self.moves.flags.writeable = False

    @property
    def months(self) -> int:
        return len(self.moves) - 1

    @property
    def paths(self) -> int:
        return self.moves.shape[2]

    def zero_rates(self, curve: Curve, month: int, tenors: ArrayLike) -> Floats:
        """Tenors x paths."""
        loads = shapes(tenors, self.scale)
        return curve.zero_rate(tenors)[:, None] + np.einsum("tf,fp->tp", loads, self.moves[month])

    def has_negative_forward(self, curve: Curve) -> Bools:
        """Months x paths: whether any one-month forward rate is negative, within the curve and 30 years."""
        times = np.arange(max(int(min(curve.end, _FORWARD_YEARS) / MONTH + 1e-6), 1) + 1) * MONTH
        loads = np.diff(times[:, None] * shapes(times, self.scale), axis=0)
        return _lowest(-np.diff(curve.log_discount(times)), loads, self.moves) < -1e-13

    def save(self, path: Path) -> None:
        arrays = {"moves": self.moves, "scale": np.array(self.scale), "covariance": self.covariance}
        save_arrays(path, _FILE_KIND, _FILE_VERSION, {"facts": self.facts, "warnings": self.warnings}, arrays)

    @classmethod
    def load(cls, path: Path) -> "ShockTable":
        _, header, arrays = load_arrays(path, _FILE_KIND, _FILE_VERSION)
        try:
            moves, covariance = (
                np.ascontiguousarray(arrays[n], dtype=float) for n in ("moves", "covariance")
            )
            notes = tuple((str(label), str(text)) for label, text in header["facts"])
            return cls(moves, float(arrays["scale"]), covariance, notes, tuple(map(str, header["warnings"])))
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError(f"{path}: is a damaged shock table. Simulate and save it again.") from None


@kernel
def _lowest(levels: Floats, loads: Floats, moves: Floats) -> Floats:
    lowest = np.full((moves.shape[0], moves.shape[2]), np.inf)
    for month in range(moves.shape[0]):
        low, x, y, z = lowest[month], moves[month, 0], moves[month, 1], moves[month, 2]
        for k in range(levels.size):
            level, a, b, c = levels[k], loads[k, 0], loads[k, 1], loads[k, 2]
            for p in range(low.size):
                value = level + a * x[p] + b * y[p] + c * z[p]
                low[p] = value if value < low[p] else low[p]
    return lowest
