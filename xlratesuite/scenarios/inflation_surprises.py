"""The part of each year's inflation that the short rate does not explain."""

from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import stream

_SURPRISES = 2**20  # the key of the random streams; those of the rates' paths are far below it


@dataclass(frozen=True, eq=False)
class InflationSurprises:
    """`rates` is years x paths: what is added to the yearly rate of inflation from one edge to the next."""

    edges: Floats
    rates: Floats

    @classmethod
    def drawn(cls, edges: Floats, deviation: float, paths: int, seed: int) -> "InflationSurprises":
        """Independent normals. Each year has its own stream, so a longer horizon keeps the earlier years."""
        normals = [stream(seed, _SURPRISES, year).standard_normal(paths) for year in range(edges.size - 1)]
        return cls(edges, deviation * np.array(normals))

    def take(self, paths: slice | Ints) -> "InflationSurprises":
        return replace(self, rates=self.rates[:, paths])

    def accumulated(self, times: Floats) -> Floats:
        """Times x paths: what the surprises add to prices from today to each time, with no compounding."""
        years = np.clip(times[:, None], self.edges[:-1], self.edges[1:]) - self.edges[:-1]
        return np.asarray(np.einsum("ty,yp->tp", years, self.rates))
