"""The future value of European FX options: Black's formula on each path's forward rate."""

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.fx import settlement_times
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.flows import bond_blocks
from xlratesuite.risk.exposure.kernels import add_black
from xlratesuite.scenarios.simulation import Scenarios


class FxOptions:
    """The options on one pair. `places` are their rows in the cube, in increasing order."""

    def __init__(self, book: ExposureBook, places: Ints) -> None:
        trades, self.places = book.trades, places
        self._pair = trades.pair[0][:3], trades.pair[0][3:]
        self._terms = np.column_stack((trades.notional, trades.strike, np.where(trades.call, 1.0, -1.0)))
        self._expiries = settlement_times(trades, book.market)
        self.ends = np.minimum(self._expiries, book.breaks)

    def add(
        self, values: Floats, scenarios: Scenarios, time: float, after: float, rows: Ints, owners: slice
    ) -> None:
        """Add to their `rows` the values of those among `owners` that end later than `after`."""
        live = (self.places >= owners.start) & (self.places < owners.stop) & (self.ends > after + SAME_TIME)
        if not live.any():
            return
        expiries, slots = np.unique(self._expiries[live], return_inverse=True)
        deviations = np.sqrt(scenarios.model.fx_variance(*self._pair, expiries - time, time))
        targets, terms = rows[self.places[live]], np.column_stack((self._terms[live], deviations[slots]))
        for block in bond_blocks(expiries.size, scenarios.paths):
            logs = np.array([scenarios.rates[one].log_bonds(time, expiries[block]) for one in self._pair])
            logs += np.log([scenarios.fx(one, time) for one in self._pair])[:, None]
            own = (slots >= block.start) & (slots < block.stop)
            add_black(values, targets[own], terms[own], slots[own] - block.start, logs)
