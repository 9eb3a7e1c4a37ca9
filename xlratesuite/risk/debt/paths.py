"""A block of simulated paths, with the closings at which accounts are drawn up."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.scenarios.monthly import MonthlyCurves

_ENTRIES = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))


@dataclass(frozen=True, eq=False)
class Paths:
    """`closings` are months, from 0.

    `realised` is closings x the six entries of the factors' realised covariance x paths, a year. `kept` holds
    what one line has worked out for the next: a block is used by one thread.
    """

    curves: MonthlyCurves
    closings: Ints
    realised: Floats
    largest: Floats  # months x factors: the size of the largest move
    kept: dict[object, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, curves: MonthlyCurves, chosen: slice | Ints, closings: Ints, window: int) -> "Paths":
        """`window` is the months over which volatility is realised."""
        block = curves.take(chosen, int(closings[-1]))
        return cls(block, closings, _realised(block, closings, window), np.abs(block.moves).max(axis=2))

    @classmethod
    def today(cls, curve: Curve) -> "Paths":
        """One path with one closing, for a value today."""
        still = MonthlyCurves(curve, "model", np.zeros((1, 3, 1)), np.zeros((1, 3)), 1.0, np.zeros((3, 3)))
        return cls.of(still, slice(None), np.zeros(1, dtype=np.int64), 0)

    @property
    def count(self) -> int:
        return self.curves.paths

    @property
    def times(self) -> Floats:
        return self.closings / 12

    def log_account(self, curve: Curve, times: Floats, seen: Ints) -> Floats:
        """Times x paths: the log of 1 lent overnight on `curve` from today, as `seen` at month ends."""
        curves = self.curves.on(curve)
        if curve not in self.kept:
            ends = np.arange(curves.months + 1) / 12
            steps = -curves.log_bonds(ends[:-1], ends[1:])
            self.kept[curve] = np.vstack((np.zeros(self.count), np.cumsum(steps, axis=0)))
        months = np.minimum(curves.month_of(times), seen)
        return np.asarray(self.kept[curve][months] - curves.log_forward_bonds(months, months * MONTH, times))

    def inflation_moves(self, times: Floats, month: int) -> Floats:
        """Times x paths: what prices gain from today, beyond today's inflation, as seen at a month end.

        Inflation takes the short rate's move since today, and the surprises that have come by then.
        """
        curve = self.curves.curve
        account = self.log_account(curve, times, np.full(times.size, month))
        moves = account - float(curve.zero_rate(MONTH)) * times[:, None]
        if self.curves.surprises:
            moves += self.curves.surprises.accumulated(np.minimum(times, month * MONTH))
        return moves


def _realised(curves: MonthlyCurves, closings: Ints, window: int) -> Floats:
    """The months of the window that lie before today count at the model's own covariance."""
    realised = np.empty((closings.size, len(_ENTRIES), curves.paths))
    steps = np.diff(curves.moves, axis=0, prepend=0.0)
    first = np.maximum(closings - window, 0)
    for entry, (i, j) in enumerate(_ENTRIES):
        realised[:, entry] = curves.covariance[i, j]
        if window:
            sums = np.cumsum(steps[:, i] * steps[:, j] / MONTH, axis=0)
            past = curves.covariance[i, j] * (closings - first)[:, None]
            realised[:, entry] += (sums[closings] - sums[first] - past) / window
    return realised
