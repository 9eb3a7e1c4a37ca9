"""The future value of the trades that are not linear in bonds: caps and floors, swaptions, equity trades."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.american import american_price
from xlratesuite.pricing.black import option_price
from xlratesuite.pricing.cashflows import Cashflows, expand
from xlratesuite.pricing.european import european_price
from xlratesuite.risk.exposure.book import underlying_swaps
from xlratesuite.risk.exposure.flows import Discounter, Flows, bond_blocks, log_growth
from xlratesuite.risk.exposure.swaptions import swaption_prices
from xlratesuite.scenarios.rate_paths import RatePaths

_ONLY_ROW, _ONLY_OWNER = np.zeros(1, dtype=np.int64), slice(0, 1)


class Pricer(Protocol):
    end: float

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        """On each path, the value at `time` of what is paid later than `after`, which is before `end`.

        Both the value and the `discounter` are in the trade's own currency.
        """


def _index_growth(rates: RatePaths, rows: Cashflows, time: float) -> tuple[Floats, Floats, Floats]:
    """Seen from `time`: each period's forward 1 + accrual x index, its log's deviation, and the discount."""
    start, count = rows.start.clip(0.0), len(rows)
    seen = np.where(rows.overnight, time, np.minimum(start, time))
    logs = rates.log_bonds(
        np.concatenate((seen, seen, np.full(count, time))),
        np.concatenate((np.maximum(start, seen), rows.end, rows.end)),
    )
    growth = logs[:count] - logs[count : 2 * count]
    deviation = rates.params.bond_deviation((start - seen).clip(0.0), rows.end - start, seen)
    if rows.overnight.any():
        # A compounded rate is not known at its start: it stays at risk to its end.
        since = np.maximum(start, time)
        within = rates.params.integral_variance(rows.end - since, since)
        deviation = np.where(rows.overnight, np.sqrt(deviation**2 + within), deviation)
        running = rows.overnight & (start < time)
        growth[running] += log_growth(rates, start[running], time)
    return rows.basis[:, None] * np.exp(growth), deviation[:, None], np.exp(logs[2 * count :])


class CapPricer:
    """The caplets and floorlets of one trade's periods that had not fixed today."""

    def __init__(self, periods: Cashflows) -> None:
        self._periods, self.end = periods, float(periods.pay.max())

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        rates, live = discounter.rates, np.flatnonzero(self._periods.pay > after + SAME_TIME)
        total = np.zeros(rates.paths)
        for block in bond_blocks(live.size, rates.paths):
            rows = self._periods.take(live[block])
            growth, deviation, paid = _index_growth(rates, rows, time)
            for strike, weight, sign in (
                (rows.cap, rows.cap_weight, 1.0),
                (rows.floor, rows.floor_weight, -1.0),
            ):
                if weight.any():
                    prices = option_price(
                        growth, (1 + strike * rows.accrual)[:, None], deviation, sign, "black"
                    )
                    total += ((rows.notional * weight)[:, None] * prices * paid).sum(axis=0)
        return total


class SwaptionPricer:
    """Before expiry, the G2++ price on the path's curve. After it, the swap on the paths that exercised."""

    def __init__(self, swaption: Trades, market: Market) -> None:
        periods = expand(underlying_swaps(swaption), market)
        self._sign, self._flows = 1.0 if swaption.bought[0] else -1.0, Flows.of(periods, np.array([math.inf]))
        self._expiry = float(periods.start.min())
        self.end = float(periods.pay.max()) if swaption.physical[0] else self._expiry
        times, slots = np.unique(self._flows.dates[:, :2].ravel(), return_inverse=True)
        amounts = np.bincount(slots, self._flows.amounts.ravel())
        self._times, self._amounts = times[amounts != 0], amounts[amounts != 0]
        self._exercised: Bools | None = None

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        scenarios = discounter.rates
        if not self._times.size:
            return np.zeros(scenarios.paths)
        if time < self._expiry - SAME_TIME:
            flows = self._amounts[:, None] * np.exp(scenarios.log_bonds(time, self._times))
            return self._sign * swaption_prices(
                scenarios.params.seen_from(time), self._expiry - time, self._times - self._expiry, flows
            )
        if self._exercised is None:
            flows = self._amounts[:, None] * np.exp(scenarios.log_bonds(self._expiry, self._times))
            self._exercised = flows.sum(axis=0) > 0
        return (
            self._sign
            * self._exercised
            * self._flows.values(discounter, time, after, _ONLY_ROW, _ONLY_OWNER)[0]
        )


class EquityPricer:
    """An American option is taken as still held on every date before its expiry."""

    def __init__(self, row: Trades, market: Market) -> None:
        trade = row[0].product
        assert isinstance(trade, EquityForward | EquityOption)
        self._trade, self.end = trade, trade.expiry

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        scenarios, trade, wait = discounter.scenarios, self._trade, self.end - time
        if trade.underlying not in scenarios.equities:
            raise InputError(f"There is no share called {trade.underlying}. Add it to the equities.")
        spot, dividend = (
            scenarios.spot(trade.underlying, time),
            scenarios.equities[trade.underlying].dividend_yield,
        )
        rate = -discounter.rates.log_bonds(time, np.array([self.end]))[0] / wait
        if isinstance(trade, EquityForward):
            return trade.quantity * (spot * math.exp(-dividend * wait) - trade.strike * np.exp(-rate * wait))
        vol, sign = scenarios.option_vol(trade.underlying, wait, time), 1.0 if trade.call else -1.0
        if trade.american:
            return trade.quantity * american_price(spot, trade.strike, wait, vol, rate, dividend, sign)
        return trade.quantity * european_price(spot, trade.strike, wait, vol, rate, rate - dividend, sign)


# The products that are not a set of flows, each with the pricer of a book that holds one such trade.
PRICERS: dict[type, Callable[[Trades, Market], Pricer]] = {
    Swaption: SwaptionPricer,
    EquityForward: EquityPricer,
    EquityOption: EquityPricer,
}


def option_pricers(trades: Trades, market: Market) -> Iterator[tuple[int, Pricer]]:
    """The place and the pricer of each trade that needs one. Its values are added to the trade's flows."""
    for place in np.flatnonzero(trades.is_a(*PRICERS)).tolist():
        yield place, PRICERS[trades.product[place]](trades.take([place]), market)
