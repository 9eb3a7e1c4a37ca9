"""A curve for each month end and path: today's curve, or its forwards, plus the moves of three factors."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.model import shapes
from xlratesuite.models.ns_jumps.shocks import MONTH, ShockTable
from xlratesuite.parallel import fused_kernel
from xlratesuite.scenarios.inflation_surprises import InflationSurprises
from xlratesuite.scenarios.paths import CurvePaths

# What the paths spread around: today's curve tenor by tenor plus the model's drift, or today's forwards.
Centre = Literal["model", "forwards"]
_FORWARD_YEARS = 30.0


@dataclass(frozen=True, eq=False)
class MonthlyCurves(CurvePaths):
    """`moves` is months x factors x paths, less `drift`, months x factors. No convexity is allowed for.

    Between month ends, the last one's forward rates come true. Any of a currency's curves takes the same
    moves: see `on`. `covariance` is that of the factors' changes, a year. Inflation follows the short rate,
    but for the `surprises`.
    """

    curve: Curve
    centre: Centre
    moves: Floats
    drift: Floats
    scale: float
    covariance: Floats
    surprises: InflationSurprises | None = None

    @classmethod
    def of(cls, shocks: ShockTable, curve: Curve, centre: Centre = "model") -> "MonthlyCurves":
        drift = shocks.drift * (centre == "forwards")
        return cls(curve, centre, shocks.moves, drift, shocks.scale, shocks.covariance)

    @property
    def paths(self) -> int:  # type: ignore[override]
        return self.moves.shape[2]

    @property
    def months(self) -> int:
        return len(self.moves) - 1

    def on(self, curve: Curve) -> "MonthlyCurves":
        return replace(self, curve=curve)

    def take(self, paths: slice | Ints, months: int) -> "MonthlyCurves":
        """Some paths up to a month, with the drift taken out of `moves`, as kernels read them."""
        drift = self.drift[: months + 1]
        moves = np.ascontiguousarray(self.moves[: months + 1, :, paths] - drift[:, :, None])
        surprises = self.surprises.take(paths) if self.surprises else None
        return replace(self, moves=moves, drift=np.zeros_like(drift), surprises=surprises)

    def forwards(self) -> "MonthlyCurves":
        """The one path on which today's forward rates come true."""
        still = np.zeros_like(self.drift)
        return replace(self, centre="forwards", moves=still[:, :, None], drift=still, surprises=None)

    def _central(self, months: Ints, waits: Floats) -> Floats:
        """The log price at each month end of 1 paid `waits` later, before any move."""
        origin = months * MONTH * (self.centre == "forwards")
        return self.curve.log_discount(origin + waits) - self.curve.log_discount(origin)

    def _loads(self, waits: Floats) -> Floats:
        return waits[:, None] * shapes(waits, self.scale)

    def log_forward_bonds(self, months: Ints, starts: Floats, ends: Floats) -> Floats:
        """The log of P(end) / P(start) on the curve of each of these month ends: bonds x paths."""
        near, far = starts - months * MONTH, ends - months * MONTH
        loads = self._loads(far) - self._loads(near)
        level = self._central(months, far) - self._central(months, near)
        level += np.einsum("bf,bf->b", loads, self.drift[months])
        if months.size and not np.ptp(months):
            return level[:, None] - np.einsum("bf,fp->bp", loads, self.moves[months[0]])
        return level[:, None] - np.einsum("bf,bfp->bp", loads, self.moves[months])

    def month_of(self, times: Floats) -> Ints:
        """The last month end that each time has reached."""
        return np.floor((times + SAME_TIME) / MONTH).astype(np.int64).clip(0, self.months)

    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        starts, ends = np.broadcast_arrays(np.asarray(times, dtype=float), maturities)
        return self.log_forward_bonds(self.month_of(starts), starts, ends)

    def has_forward_below(self, rate: float) -> Bools:
        """Months x paths: whether a one-month forward rate is under `rate`, within the curve and 30Y."""
        waits = (
            np.arange(max(int(min(self.curve.end, _FORWARD_YEARS) / MONTH + 1e-6), 1) + 1, dtype=np.float64)
            * MONTH
        )
        loads = np.diff(self._loads(waits), axis=0)
        central = self._central(np.arange(self.months + 1)[:, None], waits)
        levels = -np.diff(central, axis=1) - np.einsum("mf,kf->mk", self.drift, loads)
        return _lowest(levels, loads, self.moves) < rate * MONTH - 1e-13


@fused_kernel
def _lowest(levels: Floats, loads: Floats, moves: Floats) -> Floats:
    """Months x paths: the least of levels[month, k] + loads[k] @ moves[month, :, path] over k."""
    lowest = np.empty((moves.shape[0], moves.shape[2]))
    for month in range(moves.shape[0]):
        low, x, y, z = lowest[month], moves[month, 0], moves[month, 1], moves[month, 2]
        for k in range(loads.shape[0]):
            level, a, b, c = levels[month, k], loads[k, 0], loads[k, 1], loads[k, 2]
            for p in range(low.size):
                value = level + a * x[p] + b * y[p] + c * z[p]
                low[p] = value if value < low[p] or not k else low[p]
    return lowest
