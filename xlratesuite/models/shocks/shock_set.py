"""Simulated moves of the nominal and inflation curves over one horizon, and their file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.storage import load_arrays, save_arrays

Kind = Literal["nominal", "inflation", "real"]
KINDS: tuple[Kind, ...] = ("nominal", "inflation", "real")
WARNINGS_FACT = "Warnings"
_FILE_KIND, _FILE_VERSION = "shock set", 1


@dataclass(frozen=True, eq=False)
class ShockSet:
    """Changes in continuously compounded zero rates, in decimals: a row a path and a column a tenor.

    Add a shock to today's zero rate of the same tenor. With continuous rates, Fisher's relation
    1 + r = (1 + i) / (1 + pi) makes the real shock exactly the nominal one less the inflation one.
    `facts` say, as (label, text) pairs, how the set was made.
    """

    tenors: Floats
    nominal: Floats
    inflation: Floats
    facts: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        if self.tenors.ndim != 1 or not self.tenors.size or not (np.diff(self.tenors, prepend=0.0) > 0).all():
            raise InputError("The tenors of a shock set must be positive, distinct and in increasing order.")
        for shocks in (self.nominal, self.inflation):
            if shocks.shape != (len(self.nominal), self.tenors.size) or not shocks.size:
                raise InputError(
                    "A shock set needs a nominal and an inflation shock for each path and tenor."
                )
            if not np.isfinite(shocks).all():
                raise InputError("A shock set must hold a number for each path and tenor.")
            shocks.flags.writeable = False

    @property
    def paths(self) -> int:
        return len(self.nominal)

    @property
    def real(self) -> Floats:
        return self.nominal - self.inflation

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know of the calibration, kept among the facts."""
        return tuple(dict(self.facts).get(WARNINGS_FACT, "").splitlines())

    @property
    def description(self) -> list[tuple[str, str]]:
        """The facts, less the warnings."""
        return [(label, text) for label, text in self.facts if label != WARNINGS_FACT]

    def weights(self, times: ArrayLike) -> Floats:
        """Tenors x times: linear between and flat outside, so `nominal @ weights` is at `times`."""
        return linear_weights(self.tenors, times)

    def at(self, kind: Kind, times: ArrayLike, paths: slice | Ints = slice(None)) -> Floats:
        """The shocks at any maturities: paths x times."""
        if kind == "real":
            return self.at("nominal", times, paths) - self.at("inflation", times, paths)
        return (self.nominal if kind == "nominal" else self.inflation)[paths] @ self.weights(times)

    def save(self, path: Path) -> None:
        arrays = {"tenors": self.tenors, "nominal": self.nominal, "inflation": self.inflation}
        save_arrays(path, _FILE_KIND, _FILE_VERSION, dict(self.facts), arrays)

    @classmethod
    def load(cls, path: Path) -> "ShockSet":
        _, facts, arrays = load_arrays(path, _FILE_KIND, _FILE_VERSION)
        try:
            parts = [arrays[name].astype(float, copy=False) for name in ("tenors", "nominal", "inflation")]
            return cls(
                parts[0], parts[1], parts[2], tuple((label, str(text)) for label, text in facts.items())
            )
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError(f"{path}: is a damaged shock set. Simulate and save it again.") from None
