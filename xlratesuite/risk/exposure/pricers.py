"""The future value of the trades that are not linear in bonds: caps and floors, swaptions, equity trades."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.options import BermudanSwaption, EquityForward, EquityOption, Swaption
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.swaptions import swaption_prices
from xlratesuite.pricing.closed_forms.american import american_price
from xlratesuite.pricing.closed_forms.european import european_price
from xlratesuite.pricing.exercise import rights, underlying_swaps
from xlratesuite.pricing.flows.cashflows import Cashflows, expand
from xlratesuite.risk.exposure.bermudans import BermudanPricer
from xlratesuite.risk.exposure.flows import Discounter, PathFlows, bond_blocks, log_growth
from xlratesuite.risk.exposure.kernels import add_black

_ONLY_ROW, _ONLY_OWNER = np.zeros(1, dtype=np.int64), slice(0, 1)


class Pricer(Protocol):
    end: float

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        """On each path, the value at `time` of what is paid later than `after`, which is before `end`.

        Both the value and the `discounter` are in the trade's own currency.
        """


class CapPricer:
    """The caplets and floorlets of one trade's periods that had not fixed today.

    Each is an option to give 1 + strike x accrual at the period's end for 1 grown at the index until then.
    """

    def __init__(self, periods: Cashflows) -> None:
        self._starts, self._ends, self.end = periods.start.clip(0.0), periods.end, float(periods.pay.max())
        self._log_basis, self._overnight = np.log(periods.basis), bool(periods.overnight[0])
        sides = (periods.cap, periods.cap_weight, 1.0), (periods.floor, periods.floor_weight, -1.0)
        self._sides = [
            np.column_stack(
                (periods.notional * weight, 1 + strike * periods.accrual, np.full(len(periods), sign))
            )
            for strike, weight, sign in sides
            if weight.any()
        ]

    def _logs(self, discounter: Discounter, time: float, rows: Ints) -> Floats:
        """The log values at `time` of what each period's index pays, with 1 added, and of 1 at its end."""
        rates, starts, ends = discounter.rates, self._starts[rows], self._ends[rows]
        logs = rates.log_bonds(time, np.append(np.maximum(starts, time), ends)).reshape(2, rows.size, -1)
        if (begun := starts < time).any() and self._overnight:
            logs[0, begun] = log_growth(rates, starts[begun], time)
        elif begun.any():
            logs[0, begun] = discounter.log_coupons(starts[begun], ends[begun], time)
        logs[0] += self._log_basis[rows, None]
        return logs

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        rates, live = discounter.rates, np.flatnonzero(self._ends > after + SAME_TIME)
        total = np.zeros((1, rates.paths))
        for rows in (live[block] for block in bond_blocks(live.size, rates.paths)):
            since, ends = np.maximum(self._starts[rows], time), self._ends[rows]
            deviations = rates.params.bond_deviation(since - time, ends - since, time)
            if self._overnight:
                # A compounded rate is not known at its start: it stays at risk to its end.
                deviations = np.sqrt(deviations**2 + rates.params.integral_variance(ends - since, since))
            logs, slots = self._logs(discounter, time, rows), np.arange(rows.size)
            for side in self._sides:
                add_black(total, 0 * slots, np.column_stack((side[rows], deviations)), slots, logs)
        return total[0]


class LaggedPricer:
    """What one lagged loan's periods that had not fixed today pay on their index, with its cap and floor.

    Each pays the rate that its path had on the day of its reset. Until then it counts at the forward rate.
    """

    def __init__(self, periods: Cashflows) -> None:
        self._periods = periods
        self.end = float(periods.pay.max())

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        rates = discounter.rates
        live = np.flatnonzero(self._periods.pay > after + SAME_TIME)
        total = np.zeros((1, rates.paths))
        for block in bond_blocks(live.size, rates.paths):
            periods = self._periods.take(live[block])
            since = np.maximum(periods.reset, time)
            log_growths = np.empty((len(periods), rates.paths))
            fixed = periods.reset < time
            if fixed.any():
                log_growths[fixed] = -rates.log_bonds(periods.reset[fixed], periods.index_end[fixed])
            if not fixed.all():
                at_end = rates.log_bonds(time, periods.index_end[~fixed])
                log_growths[~fixed] = rates.log_bonds(time, since[~fixed]) - at_end
            log_growths += np.log(periods.basis)[:, None]
            at_payment = rates.log_bonds(time, periods.pay)
            sizes = periods.notional * periods.accrual / periods.index_accrual
            total[0] += (sizes * periods.gearing) @ (np.expm1(log_growths) * np.exp(at_payment))

            deviations = rates.params.bond_deviation(
                since - time, (periods.index_end - since).clip(0.0), time
            )
            logs = np.array([log_growths + at_payment, at_payment])
            slots = np.arange(len(periods))
            for strike, weight, sign in (
                (periods.cap, periods.cap_weight, 1.0),
                (periods.floor, periods.floor_weight, -1.0),
            ):
                if weight.any():
                    gross = 1 + strike * periods.index_accrual
                    terms = np.column_stack((sizes * weight, gross, np.full(len(periods), sign), deviations))
                    add_black(total, 0 * slots, terms, slots, logs)
        return total[0]


class SwaptionPricer:
    """Before expiry, the G2++ price on the path's curve. After it, the swap on the paths that exercised."""

    def __init__(self, swaption: Trades, market: Market) -> None:
        periods = expand(underlying_swaps(swaption), market)
        self._sign = 1.0 if swaption.bought[0] else -1.0
        self._flows = PathFlows.of(periods, np.array([math.inf]))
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
    for place in np.flatnonzero(trades.product.isin(*PRICERS)).tolist():
        yield place, PRICERS[trades.product[place]](trades.take([place]), market)
    places = np.flatnonzero(trades.is_a(BermudanSwaption) | trades.given("callable_from"))
    for right in rights(trades.take(places), market):
        place = int(places[right.place])
        yield place, BermudanPricer(right, bool(trades.physical[place]))
