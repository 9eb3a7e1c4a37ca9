"""A few hundred times that stand for all the dates of a book.

Between two tenors of a shock set, the factor exp(-t shock(t)) is so smooth in t that a polynomial through
twelve Chebyshev points matches it to rounding error. Payments on any date can therefore be moved onto those
points once, for all shocks, and a shock then costs the same whatever the number of positions.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from xlratesuite.arrays import Floats, Ints

ORDER = 12
LONGEST_PIECE = 2.0  # years
_POINTS = chebyshev.chebpts1(ORDER)
_TO_POINTS = np.linalg.inv(chebyshev.chebvander(_POINTS, ORDER - 1))


@dataclass(frozen=True, eq=False)
class Nodes:
    edges: Floats

    @classmethod
    def covering(cls, tenors: Floats, end: float) -> "Nodes":
        steps = np.arange(np.floor(end / LONGEST_PIECE) + 2) * LONGEST_PIECE
        return cls(np.union1d(steps, tenors[tenors < steps[-1]]))

    @property
    def times(self) -> Floats:
        return (self.edges[:-1, None] + np.diff(self.edges)[:, None] * (_POINTS + 1) / 2).ravel()

    def weights(self, times: Floats) -> tuple[Ints, Floats]:
        """For each time, the first of the ORDER nodes that it is read from, and their weights."""
        piece = np.searchsorted(self.edges[1:-1], times, side="right")
        place = 2 * (times - self.edges[piece]) / np.diff(self.edges)[piece] - 1
        return (piece * ORDER).astype(np.int64), chebyshev.chebvander(place, ORDER - 1) @ _TO_POINTS

    def spread(self, times: Floats, amounts: Floats) -> Floats:
        """Amounts at the nodes that are worth, under any shock, what these amounts are at their times."""
        distinct, place = np.unique(times, return_inverse=True)
        first, weights = self.weights(distinct)
        shares = weights * np.bincount(place, amounts, distinct.size)[:, None]
        return np.bincount(
            (first[:, None] + np.arange(ORDER)).ravel(), shares.ravel(), self.times.size
        ).astype(float)
