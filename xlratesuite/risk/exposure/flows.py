"""The future value of linear cash flows, netted before they are valued.

On each panel of times to run, a scenario's bond price is today's discount factor times a smooth function,
which eight Chebyshev polynomials give to about ten digits. Any number of flows on any dates thus nets into a
few dozen weights, and only those meet the paths. A floating coupon is one flow at its start and one at its
end until it fixes; from then on it carries the rate that its path had on that day. An overnight coupon
goes on compounding along its path instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.column_record import ColumnRecord
from xlratesuite.instruments.labels import Rows
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.risk.exposure.kernels import DEGREE, add_panels, add_rows, net_flows
from xlratesuite.scenarios.rate_paths import RatePaths
from xlratesuite.scenarios.simulation import Scenarios

_NODES = np.cos(np.pi * (np.arange(DEGREE) + 0.5) / DEGREE)
_TO_COEFFICIENTS = np.polynomial.chebyshev.chebvander(_NODES, DEGREE - 1).T.copy() * 2 / DEGREE
_TO_COEFFICIENTS[0] /= 2
_BOND_VALUES, _MOST_BONDS = 500_000, 512
_FEW_COUPONS = 12  # up to this many, each running coupon's fixing is kept for the next date


def bond_blocks(count: int, paths: int) -> Iterator[slice]:
    """Cut a list of bonds so that a block's prices stay small in memory."""
    yield from blocks(count, min(max(_BOND_VALUES // paths, 1), _MOST_BONDS))


class Discounter:
    """One currency's curves at a time, at the Chebyshev nodes of each panel out to the last payment."""

    def __init__(self, scenarios: Scenarios, currency: str) -> None:
        self.scenarios, self.rates = scenarios, scenarios.rates[currency]
        edges = self.rates.edges[:, None]
        self._waits = ((edges[1:] + edges[:-1] + np.diff(edges, axis=0) * _NODES) / 2).ravel()
        self._moves: dict[float, Floats] = {}
        self._fixed = lru_cache(max(_BOND_VALUES // scenarios.paths, 1))(self._fixed_bond)

    def _fixed_bond(self, start: float, end: float) -> Floats:
        return self.rates.log_bonds(start, np.array([end]))[0]

    def log_coupons(self, starts: Floats, ends: Floats, time: float) -> Floats:
        """The log value at `time` of 1 grown from each start to its end, at the rate that fixed then."""
        logs = self.rates.log_bonds(time, ends)
        if starts.size > _FEW_COUPONS:
            logs -= self.rates.log_bonds(starts, ends)
        else:
            for row, start, end in zip(logs, starts.tolist(), ends.tolist(), strict=True):
                row -= self._fixed(start, end)
        return logs

    def moves(self, time: float, last: float) -> tuple[Floats, Floats]:
        """The panels' edges, and the smooth function at their nodes: DEGREE rows a panel x paths."""
        edges = self.rates.edges[: self.rates.edges.searchsorted(last - time) + 1]
        if time not in self._moves:
            # The exposure date, which every batch asks for, is later than the dates of the margin calls.
            self._moves = {key: self._moves[key] for key in sorted(self._moves)[-1:]}
        known, count = self._moves.get(time), (edges.size - 1) * DEGREE
        if known is None or len(known) < count:
            more = self.rates.log_moves(time, time + self._waits[0 if known is None else len(known) : count])
            np.exp(more, out=more)
            known = self._moves[time] = more if known is None else np.vstack((known, more))
        return edges, known[:count]


def discounters(scenarios: Scenarios) -> dict[str, Discounter]:
    return {currency: Discounter(scenarios, currency) for currency in scenarios.rates}


@dataclass(eq=False)
class PathFlows(ColumnRecord):
    """A row a period, all in one currency, in the order of their owners.

    `dates` are its start, its payment, and when it leaves the book. It pays `amounts[:, 1]`, plus
    `amounts[:, 0]` grown from its start on the discounting curve: at one fixing, or `overnight`.
    """

    owner: Ints
    dates: Floats
    amounts: Floats
    overnight: Bools
    _discounted: tuple[float, Floats] | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def of(cls, periods: Cashflows, breaks: Floats) -> "PathFlows":
        """The periods' linear cash flows: `breaks` has one for each trade.

        Caplets and lagged index rates that have yet to fix are left to their pricers.
        """
        rate = np.where(periods.projected, periods.rate, periods.coupon_rate(np.nan_to_num(periods.fixing)))
        floating = (periods.projected & ~periods.lagged) * periods.gearing * periods.notional
        fixed = periods.principal + periods.notional * periods.accrual * rate
        settle = np.minimum(periods.settle, breaks[periods.owner])
        dates = np.column_stack((periods.start.clip(0.0), periods.pay, settle))
        amounts = np.column_stack((floating * periods.basis, fixed - floating))
        return cls(periods.owner, dates, amounts, periods.overnight)

    def take(self, rows: Rows) -> Self:
        """A mask that keeps every row gives these very flows, with what they have worked out."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        return super().take(rows)

    def values(self, discounter: Discounter, time: float, after: float, rows: Ints, owners: slice) -> Floats:
        """The value at `time` of what some owners are paid later than `after`, added up by their `rows`."""
        rates, count = discounter.rates, int(rows[owners].max()) + 1
        own = slice(*self.owner.searchsorted((owners.start, owners.stop)))
        owner, dates, values = self.owner[own], self.dates[own], np.zeros((count, rates.paths))
        live = dates[:, 2] > after + SAME_TIME
        if not live.any():
            return values
        edges, moves = discounter.moves(time, dates[:, 1].max())
        weights, amounts = np.zeros((count, (edges.size - 1) * DEGREE)), self._at_todays_prices(rates, time)
        net_flows(weights, edges, time, after + SAME_TIME, rows, owner, dates, amounts[own])
        add_panels(values, weights, _TO_COEFFICIENTS, moves)
        running = own.start + np.flatnonzero(live & (dates[:, 0] <= time) & (self.amounts[own, 0] != 0))
        overnight = self.overnight[running]
        for begun in (running[~overnight], running[overnight]):
            if begun.size:
                self._add_coupons(values, discounter, time, rows[self.owner[begun]], begun)
        return values

    def _at_todays_prices(self, rates: RatePaths, time: float) -> Floats:
        age = rates.age(time)
        if self._discounted is None or self._discounted[0] != age:
            self._discounted = age, self.amounts * rates.curve.discount(self.dates[:, :2] - age)
        return self._discounted[1]

    def _add_coupons(
        self, values: Floats, discounter: Discounter, time: float, rows: Ints, begun: Ints
    ) -> None:
        """Add the running coupons of one kind, term or overnight. Those of one period share their prices."""
        overnight, amounts = self.overnight[begun[0]], self.amounts[begun, 0]
        starts, ends = self.dates[begun, 0], self.dates[begun, 1]
        periods, slots = starts + 1j * ends * ~overnight, np.arange(begun.size)
        if begun.size > _FEW_COUPONS:
            periods, slots = np.unique(periods, return_inverse=True)
        for block in bond_blocks(periods.size, discounter.rates.paths):
            start, end = periods[block].real, periods[block].imag
            prices = (
                log_growth(discounter.rates, start, time)
                if overnight
                else discounter.log_coupons(start, end, time)
            )
            own = np.flatnonzero((slots >= block.start) & (slots < block.stop))
            add_rows(values, rows[own], amounts[own], slots[own] - block.start, np.exp(prices, out=prices))


def log_growth(rates: RatePaths, starts: Floats, time: float) -> Floats:
    """The log of what 1 has grown to by `time`, compounded overnight from each start: starts x paths."""
    accounts = rates.log_accounts(np.append(starts, time))
    return accounts[-1] - accounts[:-1]
