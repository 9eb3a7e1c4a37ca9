"""The future value of European FX options: Black's formula on each path's forward rate."""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.black import normal_cdf
from xlratesuite.pricing.fx import settlement_times
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.flows import bond_blocks
from xlratesuite.scenarios.simulation import Scenarios


@kernel
def add_black(
    out: Floats, rows: Ints, terms: Floats, slots: Ints, deviations: Floats, first: Floats, second: Floats
) -> None:
    """Add options to their rows. `terms` holds each one's notional, strike, and 1 for a call or -1 for a put.

    `first` and `second` are expiries x paths: the log value of one unit of each currency, paid then.
    """
    bought, sold = np.exp(first), np.exp(second)
    for i in range(rows.size):
        row, k, deviation = out[rows[i]], slots[i], max(deviations[slots[i]], 1e-12)
        notional, strike, sign = terms[i, 0], terms[i, 1], terms[i, 2]
        shift = deviation / 2 - math.log(strike) / deviation
        for p in range(row.size):
            d1 = (first[k, p] - second[k, p]) / deviation + shift
            gain = bought[k, p] * normal_cdf(sign * d1)
            row[p] += notional * sign * (gain - strike * sold[k, p] * normal_cdf(sign * (d1 - deviation)))


class FxOptions:
    """The options on one pair. `places` are their rows in the cube, in increasing order."""

    def __init__(self, book: Book, places: Ints) -> None:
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
        targets, terms = rows[self.places[live]], self._terms[live]
        for block in bond_blocks(expiries.size, scenarios.paths):
            first, second = (
                scenarios.rates[one].log_bonds(time, expiries[block]) + np.log(scenarios.fx(one, time))
                for one in self._pair
            )
            own = (slots >= block.start) & (slots < block.stop)
            add_black(
                values, targets[own], terms[own], slots[own] - block.start, deviations[block], first, second
            )
