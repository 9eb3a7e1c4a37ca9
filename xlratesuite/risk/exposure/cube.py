"""The mark-to-future cube of some trades, a date and a few rows at a time. It is never held whole."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import Product
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.periods import expand
from xlratesuite.risk.exposure.book import Contract
from xlratesuite.risk.exposure.flows import Discounter, Flows
from xlratesuite.risk.exposure.pricers import CapPricer, EquityPricer, Pricer, SwaptionPricer

SLICE_VALUES = 2_000_000  # rows x paths in hand at once
_EXPANDED_AT_ONCE = 2_000


class Cube:
    """`ends` holds when each trade leaves the book: at its last payment, or at its break."""

    def __init__(
        self,
        contracts: Sequence[Contract],
        breaks: Floats,
        today: datetime.date | None,
        discounter: Discounter,
    ) -> None:
        self._discounter, self._count = discounter, len(contracts)
        self._pricers: dict[int, Pricer] = {}
        self._priced: dict[tuple[int, float, float], Floats] = {}
        linear: dict[int, Product] = {}
        for place, contract in enumerate(contracts):
            if isinstance(contract, Swaption):
                self._pricers[place] = SwaptionPricer(contract, expand([contract.swap], today))
            elif isinstance(contract, EquityForward | EquityOption):
                self._pricers[place] = EquityPricer(contract)
            else:
                linear[place] = contract
        places, products = np.array(list(linear), dtype=np.int64), list(linear.values())
        parts = blocks(len(products), _EXPANDED_AT_ONCE) or [slice(0)]
        self._flows = Flows.join(
            [self._lay_out(products[part], places[part], breaks, today) for part in parts]
        )
        self.ends = np.zeros(self._count)
        np.maximum.at(self.ends, self._flows.owner, self._flows.dates[:, 2])
        for place, pricer in self._pricers.items():
            self.ends[place] = min(pricer.end, breaks[place])

    def _lay_out(
        self, products: list[Product], places: Ints, breaks: Floats, today: datetime.date | None
    ) -> Flows:
        periods = expand(products, today)
        if periods.indexed.any():
            raise InputError(
                "A trade is linked to inflation, which exposure does not simulate. Leave it out."
            )
        periods = replace(periods, owner=places[periods.owner])
        optional = periods.take(periods.projected & ((periods.cap_weight != 0) | (periods.floor_weight != 0)))
        for place in np.unique(optional.owner).tolist():
            self._pricers[place] = CapPricer(optional.take(optional.owner == place))
        return Flows.of(periods, breaks)

    def netted(self, time: float, after: float, rows: Ints) -> Floats:
        """The value at `time` of what is paid later than `after`, added into the trades' rows."""
        self._priced = {
            key: values for key, values in self._priced.items() if key[1] >= time or key[2] >= time
        }
        return self._values(time, after, rows, slice(0, self._count))

    def by_trade(self, time: float, after: float) -> Iterator[tuple[slice, Floats]]:
        """The same values for each trade, some trades at a time."""
        for block in blocks(self._count, max(SLICE_VALUES // self._discounter.scenarios.paths, 1)):
            yield block, self._values(time, after, np.arange(self._count) - block.start, block)

    def _values(self, time: float, after: float, rows: Ints, trades: slice) -> Floats:
        values = self._flows.values(self._discounter, time, after, rows, trades)
        for place, pricer in self._pricers.items():
            if trades.start <= place < trades.stop and self.ends[place] > after + SAME_TIME:
                prices = self._priced.get((place, time, after))
                if prices is None:
                    prices = pricer.values(self._discounter, time, after)
                    if len(self._priced) * prices.size < SLICE_VALUES:
                        self._priced[place, time, after] = prices
                values[rows[place]] += prices
        return values
