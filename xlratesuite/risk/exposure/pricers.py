"""The future value of the trades that are not linear in bonds: caps and floors, swaptions, equity trades."""

import math
from typing import Protocol

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.american import american_price
from xlratesuite.pricing.black import option_price
from xlratesuite.pricing.european import european_price
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.exposure.flows import Discounter, Flows, bond_blocks
from xlratesuite.risk.exposure.swaptions import swaption_prices

_ONLY_ROW, _ONLY_OWNER = np.zeros(1, dtype=np.int64), slice(0, 1)


class Pricer(Protocol):
    end: float

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        """On each path, the value at `time` of what is paid later than `after`, which is before `end`."""


class CapPricer:
    """The caplets and floorlets of one trade's periods that had not fixed today."""

    def __init__(self, periods: Periods) -> None:
        self._periods, self.end = periods, float(periods.pay.max())

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        scenarios, live = discounter.rates, self._periods.take(self._periods.pay > after + SAME_TIME)
        total = np.zeros(scenarios.paths)
        for block in bond_blocks(len(live), scenarios.paths):
            rows = live.take(block)
            start, count = rows.start.clip(0.0), len(rows)
            seen = np.minimum(start, time)
            logs = scenarios.log_bonds(
                np.concatenate((seen, seen, np.full(count, time))),
                np.concatenate((start, rows.end, rows.end)),
            )
            growth, paid = np.exp(logs[:count] - logs[count : 2 * count]), np.exp(logs[2 * count :])
            deviation = scenarios.params.bond_deviation(start - seen, rows.end - start, seen)[:, None]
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

    def __init__(self, swaption: Swaption, periods: Periods) -> None:
        self._sign, self._flows = 1.0 if swaption.bought else -1.0, Flows.of(periods, np.array([math.inf]))
        self._expiry = float(periods.start.min())
        self.end = float(periods.pay.max()) if swaption.physical else self._expiry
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

    def __init__(self, trade: EquityForward | EquityOption) -> None:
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
