"""Zero curves through time. A model says how it prices a bond on each path; the rest follows."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve


class CurvePaths(ABC):
    """`paths` futures of one currency's curve, each of which starts from `curve`. Times are years."""

    curve: Curve
    paths: int

    @abstractmethod
    def log_bonds(self, times: Floats | float, maturities: Floats) -> Floats:
        """The log price at each time of 1 paid at its maturity, both counted from today: bonds x paths."""

    def zero_rates(self, time: float, tenors: ArrayLike) -> Floats:
        """The continuous zero rates seen at `time`: tenors x paths."""
        waits = np.asarray(tenors, dtype=float)
        return -self.log_bonds(time, time + waits) / waits[:, None]
