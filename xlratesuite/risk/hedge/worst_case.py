"""Hedges of the worst loss over a few scenarios, such as the supervisor's six."""

import functools
from collections.abc import Callable

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.risk.hedge.programme import MARGIN, MOST_UNITS, SIZE, Programme


class WorstCase(Programme):
    """`losses` are those of the swaps' currency. `joined` takes such losses to those of all currencies.

    A gain may count for less than a loss there, so it is not linear. But it never falls as they rise, and so
    a limit on it is a bound on each of them.
    """

    def __init__(
        self, losses: Floats, swaps: Floats, costs: Floats, joined: Callable[[Floats], Floats]
    ) -> None:
        super().__init__(np.append(losses, joined(losses)), swaps, costs)
        self._losses = self._losses[: losses.size]
        self._joined = lambda own: joined(self._amount * own) / self._amount

    def _figure(self, held: Floats) -> float:
        return max(float(self._joined(self._losses + self._swaps @ held).max()), 0.0)

    def _room(self, bound: float) -> Floats:
        """In each scenario, the largest loss in the swaps' currency that keeps to the bound."""
        step = 2 * SIZE * MOST_UNITS
        room = np.full(self._losses.size, -step)
        while step > 1e-10:
            room += step * (self._joined(room + step) <= bound)
            step /= 2
        return room

    def _cheapest(self, bound: float) -> Floats | None:
        room = self._room(bound) - self._losses
        found = self._solve(self._swaps, np.zeros((room.size, 0)), room, np.zeros(0))
        return None if found is None else found[0]

    @functools.cached_property
    def _lowest(self) -> float:
        low, high = 0.0, self._figure(self._none)
        while high - low > MARGIN:
            middle = (low + high) / 2
            low, high = (middle, high) if self._cheapest(middle) is None else (low, middle)
        return high

    def _bounds(self) -> tuple[float, float]:
        return self._lowest, self._figure(self._none)
