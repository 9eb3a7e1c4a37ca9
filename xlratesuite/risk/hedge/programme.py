"""What the hedge's linear programmes share: their units, their costs and their solver."""

from abc import ABC, abstractmethod

import numpy as np

from xlratesuite.arrays import Floats

# The solver's tolerances are absolute, 1e-7, so the book's largest loss is brought to SIZE. A unit of
# notional is then one with which the most sensitive swap loses as much.
SIZE = 1e3
TOLERANCE = 1e-6  # by which a solution may pass its bound
MARGIN = 1e-5  # by which a hedge stays under its limit, so that no other order of sums takes it over
MOST_UNITS = 1e4  # of all swaps together: beyond it they only offset each other
_TIE = 1e-6  # the share by which each swap costs more than the one before, to decide between equal hedges
FRONTIER_STEPS = 10


class Programme(ABC):
    """A book's loss in each scenario, and the loss of a payer swap of 1: scenarios x swaps.

    Public methods take and give amounts; a notional is positive for a payer. The others work in units.
    """

    def __init__(self, losses: Floats, swaps: Floats, costs: Floats) -> None:
        self._amount = (float(np.abs(losses).max()) or 1.0) / SIZE
        self._notional = SIZE * self._amount / (float(np.abs(swaps).max()) or 1.0)
        self._losses, self._swaps = losses / self._amount, swaps * (self._notional / self._amount)
        self._costs = SIZE * costs / costs.min() * (1 + _TIE * np.sqrt(np.arange(costs.size)))
        self._none = np.zeros(costs.size)

    @abstractmethod
    def _figure(self, held: Floats) -> float:
        """The measure that the limit is on."""

    @abstractmethod
    def _cheapest(self, bound: float) -> Floats | None:
        """The solution under this bound, if there is one."""

    @abstractmethod
    def _bounds(self) -> tuple[float, float]:
        """The least bound that has a solution, and the least that needs no swap."""

    def _within(self, limit: float) -> Floats | None:
        return self._cheapest(limit - TOLERANCE)

    def _least(self) -> float:
        return self._bounds()[0]

    def figure(self, notionals: Floats) -> float:
        return self._amount * self._figure(notionals / self._notional)

    def within(self, limit: float) -> Floats | None:
        """The cheapest notionals that meet the limit, if any do."""
        held = self._within(limit / self._amount - MARGIN)
        return None if held is None else self._notional * held

    def least(self) -> float:
        """The least limit that is sure to be met."""
        return self._amount * (self._least() + 3 * MARGIN)

    def frontier(self) -> list[Floats]:
        """The cheapest notionals at even steps from no hedge towards the tightest, which is left out."""
        least, own = self._bounds()
        steps = FRONTIER_STEPS if own - least > 1e-3 * SIZE else 1
        bounds: list[float] = np.linspace(own, least, steps + 1)[1:-1].tolist()
        found = (held for held in map(self._cheapest, bounds) if held is not None)
        return [self._none, *(self._notional * held for held in found)]

    def _solve(
        self, on_swaps: Floats, on_others: Floats, most: Floats, lowest: Floats, aim: Floats | None = None
    ) -> tuple[Floats, Floats] | None:
        """Swaps x and other variables y >= `lowest`, with on_swaps x + on_others y <= `most`.

        They are those of least cost; or, given an `aim`, of least aim . y.
        """
        from scipy.optimize import linprog

        count = self._costs.size
        gross = np.append(np.ones(2 * count), np.zeros(lowest.size))
        lower = np.append(np.zeros(2 * count), lowest)
        weights = np.tile(self._costs, 2)
        found = linprog(
            np.append(weights, np.zeros(lowest.size)) if aim is None else np.append(0 * weights, aim),
            np.vstack((np.hstack((on_swaps, -on_swaps, on_others)), gross)),
            np.append(most, MOST_UNITS),
            bounds=np.column_stack((lower, np.full(lower.size, np.inf))),
            method="highs-ds",
            options={"presolve": False},
        )
        if found.status:
            return None
        held = found.x[:count] - found.x[count : 2 * count]
        return np.where(np.abs(held) > 1e-12, held, 0.0), found.x[2 * count :]
