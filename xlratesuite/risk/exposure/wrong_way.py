"""Default that depends on what a counterparty owes, after Hull and White (2012).

On a path the hazard rate is exp(a(t) + b V(t)), where V is the counterparty's value before collateral. Period
by period, a(t) is set so that the mean chance of default is the credit curve's.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats


class WrongWay:
    """One counterparty's survival along the paths. Its hazard doubles each time V grows by `doubles_at`."""

    def __init__(self, doubles_at: float, paths: int) -> None:
        self._slope, self.survival = math.log(2) / doubles_at, np.ones(paths)

    def tilt(self, values: Floats, chance: float) -> Floats:
        """Each path's chance of default in the next period, over `chance`, which is their mean."""
        from scipy.optimize import brentq

        alive = float(self.survival.mean())
        if not 0 < chance < alive * (1 - 1e-12):
            return self.survival / alive if alive else np.ones(values.size)
        spread = self._slope * values
        spread -= spread.max()

        def defaults(level: float) -> Floats:
            return -self.survival * np.expm1(-np.exp(np.minimum(level + spread, 700.0)))

        # With one hazard on all paths the level would be this; the highest and the lowest V bound it.
        even = math.log(-math.log1p(-chance / alive))
        bounds = even - 1, even + 1 - float(spread.min())
        lost = defaults(brentq(lambda a: defaults(a).mean() / chance - 1, *bounds, xtol=1e-14, maxiter=500))
        self.survival = self.survival - lost
        return lost / chance
