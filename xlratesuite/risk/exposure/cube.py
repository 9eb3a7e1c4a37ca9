"""The mark-to-future cube of some trades, a date and a few rows at a time. It is never held whole."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.fx import FxOption
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.flows.cashflows import in_blocks
from xlratesuite.pricing.fx import single_currency
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.flows import Discounter, PathFlows
from xlratesuite.risk.exposure.fx_options import FxOptions
from xlratesuite.risk.exposure.pricers import CapPricer, LaggedPricer, Pricer, option_pricers

SLICE_VALUES = 2_000_000  # rows x paths in hand at once


class Cube:
    """Values are in the reporting currency. `ends` holds when each trade leaves the book: at its last
    payment, or at its break."""

    def __init__(self, book: ExposureBook, discounters: Mapping[str, Discounter]) -> None:
        trades, home = book.trades, book.market.currency
        self._discounters, self._scenarios = discounters, discounters[home].scenarios
        self._count, self.ends = len(trades), np.zeros(len(trades))
        self._priced: dict[tuple[int, float, float], Floats] = {}
        # Each with its trade's place and currency. It adds to that trade's linear flows, if there are any.
        self._pricers: list[tuple[int, str, Pricer]] = [
            (place, trades.currency[place] or home, pricer)
            for place, pricer in option_pricers(trades, book.market)
        ]
        self._flows = self._lay_out(book)
        options = np.flatnonzero(trades.is_a(FxOption))
        self._fx_options = [
            FxOptions(book.take(options[rows]), options[rows])
            for rows in trades.pair.take(options).groups().values()
        ]
        for flows in self._flows.values():
            np.maximum.at(self.ends, flows.owner, flows.dates[:, 2])
        for group in self._fx_options:
            self.ends[group.places] = group.ends
        for place, _, pricer in self._pricers:
            self.ends[place] = max(self.ends[place], min(pricer.end, book.breaks[place]))

    def _lay_out(self, book: ExposureBook) -> dict[str, PathFlows]:
        """The linear flows of each currency. Caps, floors and lagged rates yet to fix are given pricers."""
        legs, owners = single_currency(book.trades)
        parts: dict[str, list[PathFlows]] = {}
        for block in in_blocks(legs, book.market):
            block = replace(block, owner=owners[block.owner])
            struck = (block.cap_weight != 0) | (block.floor_weight != 0)
            optional = block.take(block.projected & (struck | block.lagged))
            for place in np.unique(optional.owner).tolist():
                own = optional.take(optional.owner == place)
                pricer = LaggedPricer(own) if own.lagged[0] else CapPricer(own)
                self._pricers.append((place, own.currency[0], pricer))
            flows = PathFlows.of(block, book.breaks)
            for code in np.flatnonzero(np.bincount(block.currency.codes)).tolist():
                parts.setdefault(block.currency.values[code], []).append(
                    flows.take(block.currency.codes == code)
                )
        self._pricers.sort(key=lambda entry: entry[0])
        return {currency: PathFlows.join(own) for currency, own in parts.items()}

    def netted(self, time: float, after: float, rows: Ints) -> Floats:
        """The value at `time` of what is paid later than `after`, added into the trades' rows."""
        self._priced = {
            key: values for key, values in self._priced.items() if key[1] >= time or key[2] >= time
        }
        return self._values(time, after, rows, slice(0, self._count))

    def by_trade(self, time: float, after: float) -> Iterator[tuple[slice, Floats]]:
        """The same values for each trade, some trades at a time."""
        for block in blocks(self._count, max(SLICE_VALUES // self._scenarios.paths, 1)):
            yield block, self._values(time, after, np.arange(self._count) - block.start, block)

    def _converted(self, values: Floats, currency: str, time: float) -> Floats:
        return (
            values if currency == self._scenarios.model.home else values * self._scenarios.fx(currency, time)
        )

    def _values(self, time: float, after: float, rows: Ints, trades: slice) -> Floats:
        values = np.zeros((int(rows[trades].max()) + 1, self._scenarios.paths))
        for currency, flows in self._flows.items():
            own = flows.values(self._discounters[currency], time, after, rows, trades)
            values += self._converted(own, currency, time)
        for group in self._fx_options:
            group.add(values, self._scenarios, time, after, rows, trades)
        for k, (place, currency, pricer) in enumerate(self._pricers):
            if trades.start <= place < trades.stop and min(self.ends[place], pricer.end) > after + SAME_TIME:
                prices = self._priced.get((k, time, after))
                if prices is None:
                    prices = pricer.values(self._discounters[currency], time, after)
                    prices = self._converted(prices, currency, time)
                    if len(self._priced) * prices.size < SLICE_VALUES:
                        self._priced[k, time, after] = prices
                values[rows[place]] += prices
        return values
