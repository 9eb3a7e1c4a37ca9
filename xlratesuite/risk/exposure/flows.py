"""The future value of linear cash flows, netted before they are valued.

On each panel of times to run, a scenario's bond price is today's discount factor times a smooth function,
which eight Chebyshev polynomials give to about ten digits. Any number of flows on any dates thus nets into a
few dozen weights, and only those meet the paths. A floating coupon is one flow at its start and one at its
end until it fixes; from then on it carries the rate that its path had on that day. An overnight coupon
goes on compounding along its path instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.cashflows import Cashflows
from xlratesuite.risk.exposure.kernels import DEGREE, add_panel, add_rows, net_flows
from xlratesuite.scenarios.rate_paths import RatePaths
from xlratesuite.scenarios.simulation import Scenarios

_NODES = np.cos(np.pi * (np.arange(DEGREE) + 0.5) / DEGREE)
_TO_COEFFICIENTS = np.polynomial.chebyshev.chebvander(_NODES, DEGREE - 1).T.copy() * 2 / DEGREE
_TO_COEFFICIENTS[0] /= 2
_BOND_VALUES, _MOST_BONDS = 500_000, 512


def bond_blocks(count: int, paths: int) -> Iterator[slice]:
    """Cut a list of bonds so that a block's prices stay small in memory."""
    yield from blocks(count, min(max(_BOND_VALUES // paths, 1), _MOST_BONDS))


class Discounter:
    """The polynomial coefficients of one currency's curves at a time, out to the last payment."""

    def __init__(self, scenarios: Scenarios, currency: str) -> None:
        self.scenarios, self.rates = scenarios, scenarios.rates[currency]
        self._panels: dict[float, list[Floats]] = {}

    def basis(self, time: float, last: float) -> tuple[Floats, list[Floats]]:
        """The panels' edges, and for each panel its coefficients: DEGREE x paths."""
        rates = self.rates
        edges = rates.edges[: np.searchsorted(rates.edges, last - time) + 1]
        if time not in self._panels:
            # The exposure date, which every batch asks for, is later than the dates of the margin calls.
            self._panels = {key: self._panels[key] for key in sorted(self._panels)[-1:]} | {time: []}
        panels = self._panels[time]
        missing = edges[len(panels) :, None]
        if missing.size > 1:
            maturities = time + ((missing[1:] + missing[:-1] + np.diff(missing, axis=0) * _NODES) / 2).ravel()
            ratios = rates.log_bonds(time, maturities)
            ratios -= rates.curve.log_discount(maturities - rates.age(time))[:, None]
            for panel in np.split(np.exp(ratios, out=ratios), missing.size - 1):
                panels.append(np.zeros_like(panel))
                add_panel(panels[-1], _TO_COEFFICIENTS, panel)
        return edges, panels[: edges.size - 1]


def discounters(scenarios: Scenarios) -> dict[str, Discounter]:
    return {currency: Discounter(scenarios, currency) for currency in scenarios.rates}


@dataclass(eq=False)
class Flows:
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
    def of(cls, periods: Cashflows, breaks: Floats) -> "Flows":
        """The periods' linear cash flows: unfixed caplets are left to their pricer. `breaks`: one a trade."""
        rate = np.where(periods.projected, periods.rate, periods.coupon_rate(np.nan_to_num(periods.fixing)))
        floating = periods.projected * periods.gearing * periods.notional
        fixed = periods.principal + periods.notional * periods.accrual * rate
        settle = np.minimum(periods.settle, breaks[periods.owner])
        dates = np.column_stack((periods.start.clip(0.0), periods.pay, settle))
        amounts = np.column_stack((floating * periods.basis, fixed - floating))
        return cls(periods.owner, dates, amounts, periods.overnight)

    @classmethod
    def join(cls, parts: list["Flows"]) -> "Flows":
        names = ("owner", "dates", "amounts", "overnight")
        return cls(*(np.concatenate([getattr(one, name) for one in parts]) for name in names))

    def take(self, rows: Bools) -> "Flows":
        if rows.all():
            return self
        return Flows(self.owner[rows], self.dates[rows], self.amounts[rows], self.overnight[rows])

    def values(self, discounter: Discounter, time: float, after: float, rows: Ints, owners: slice) -> Floats:
        """The value at `time` of what some owners are paid later than `after`, added up by their `rows`."""
        rates, count = discounter.rates, int(rows[owners].max()) + 1
        own = slice(*np.searchsorted(self.owner, (owners.start, owners.stop)))
        owner, dates, values = self.owner[own], self.dates[own], np.zeros((count, rates.paths))
        live = dates[:, 2] > after + SAME_TIME
        if not live.any():
            return values
        edges, basis = discounter.basis(time, dates[:, 1].max())
        weights, amounts = np.zeros((count, (edges.size - 1) * DEGREE)), self._at_todays_prices(rates, time)
        net_flows(weights, edges, time, after + SAME_TIME, rows, owner, dates, amounts[own])
        for k, panel in enumerate(basis):
            add_panel(values, np.ascontiguousarray(weights[:, k * DEGREE : (k + 1) * DEGREE]), panel)
        running = own.start + np.flatnonzero(live & (dates[:, 0] <= time) & (self.amounts[own, 0] != 0))
        for overnight in (False, True):
            if (begun := running[self.overnight[running] == overnight]).size:
                self._add_coupons(values, rates, time, rows[self.owner[begun]], begun)
        return values

    def _at_todays_prices(self, rates: RatePaths, time: float) -> Floats:
        age = rates.age(time)
        if self._discounted is None or self._discounted[0] != age:
            self._discounted = age, self.amounts * rates.curve.discount(self.dates[:, :2] - age)
        return self._discounted[1]

    def _add_coupons(self, values: Floats, rates: RatePaths, time: float, rows: Ints, begun: Ints) -> None:
        """Add the running coupons of one kind, term or overnight. Those of one period share their prices."""
        overnight, amounts = self.overnight[begun[0]], self.amounts[begun, 0]
        starts, ends = self.dates[begun, 0], self.dates[begun, 1]
        periods, slots = np.unique(starts + 1j * ends * ~overnight, return_inverse=True)
        for block in bond_blocks(periods.size, rates.paths):
            start, end = periods[block].real, periods[block].imag
            if overnight:
                prices = log_growth(rates, start, time)
            else:
                prices = rates.log_bonds(time, end)
                prices -= rates.log_bonds(start, end)
            own = np.flatnonzero((slots >= block.start) & (slots < block.stop))
            add_rows(values, rows[own], amounts[own], slots[own] - block.start, np.exp(prices, out=prices))


def log_growth(rates: RatePaths, starts: Floats, time: float) -> Floats:
    """The log of what 1 has grown to by `time`, compounded overnight from each start: starts x paths."""
    accounts = rates.log_accounts(np.append(starts, time))
    return accounts[-1] - accounts[:-1]
