"""A table of simulated shocks to the three factors, month by month, which applies to any curve."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.messages import Code, Message, amber
from xlratesuite.models.ns_jumps.model import FACTORS
from xlratesuite.storage import load_arrays, save_arrays

MONTH = 1 / 12
_FILE_KIND, _FILE_VERSION = "debt shock table", 2


@dataclass(frozen=True, eq=False)
class ShockTable:
    """`moves` is months x factors x paths: each factor less its value today, so month 0 is all zeros.

    `drift`, months x factors, is their expected value. `covariance` is that of their changes, a year, from
    which realised volatility starts. `facts` say how the table was made, and `warnings` what was doubtful in
    its model.
    """

    moves: Floats
    drift: Floats
    scale: float
    covariance: Floats
    facts: tuple[tuple[str, str], ...] = ()
    warnings: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        count = len(FACTORS)
        shaped = self.moves.ndim == 3 and self.moves.shape[1] == count and len(self.moves) > 1
        shaped = shaped and self.drift.shape == self.moves.shape[:2]
        if not (shaped and self.paths and self.covariance.shape == (count, count) and self.scale > 0):
            raise InputError("A shock table needs three factors for each month and path.")
        if self.moves[0].any() or not all(
            np.isfinite(one).all() for one in (self.moves, self.drift, self.covariance)
        ):
            raise InputError("A shock table must start from zero and hold only numbers.")
        self.moves.flags.writeable = False

    @property
    def months(self) -> int:
        return len(self.moves) - 1

    @property
    def paths(self) -> int:
        return self.moves.shape[2]

    def save(self, path: Path) -> None:
        arrays = {name: np.asarray(getattr(self, name)) for name in ("moves", "drift", "scale", "covariance")}
        save_arrays(path, _FILE_KIND, _FILE_VERSION, {"facts": self.facts, "warnings": self.warnings}, arrays)

    @classmethod
    def load(cls, path: Path) -> "ShockTable":
        version, header, arrays = load_arrays(path, _FILE_KIND, _FILE_VERSION)
        try:
            moves, covariance = (
                np.ascontiguousarray(arrays[n], dtype=float) for n in ("moves", "covariance")
            )
            # Format 1 kept no drift, so the mean over its paths stands in.
            drift = np.array(arrays["drift"], dtype=float) if version > 1 else moves.mean(axis=2)
            notes = tuple((str(label), str(text)) for label, text in header["facts"])
            warnings = tuple(amber(Code.CARRIED_OVER, str(text)) for text in header["warnings"])
            return cls(moves, drift, float(arrays["scale"]), covariance, notes, warnings)
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError(f"{path}: is a damaged shock table. Simulate and save it again.") from None
