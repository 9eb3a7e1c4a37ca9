"""The future value of linear cash flows, netted before they are valued.

On each panel of times to run, a scenario's bond price is today's discount factor times a smooth function,
which eight Chebyshev polynomials give to about ten digits. Any number of flows on any dates thus nets into a
few dozen weights, and only those meet the paths. A floating coupon is one flow at its start and one at its
end until it fixes; from then on it carries the rate that its path had on that day.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import blocks
from xlratesuite.pricing.periods import Periods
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
    """The polynomial coefficients of the scenarios' curves at a time, out to the last payment."""

    def __init__(self, scenarios: Scenarios) -> None:
        self.scenarios, self.rates = scenarios, scenarios.home
        self._panels: dict[float, list[Floats]] = {}

    def basis(self, time: float, last: float) -> tuple[Floats, list[Floats]]:
        """The panels' edges, and for each panel its coefficients: DEGREE x paths."""
        scenarios = self.rates
        edges = scenarios.edges[: np.searchsorted(scenarios.edges, last - time) + 1]
        if time not in self._panels:
            # The exposure date, which every batch asks for, is later than the dates of the margin calls.
            self._panels = {key: self._panels[key] for key in sorted(self._panels)[-1:]} | {time: []}
        panels = self._panels[time]
        missing = edges[len(panels) :, None]
        if missing.size > 1:
            maturities = time + ((missing[1:] + missing[:-1] + np.diff(missing, axis=0) * _NODES) / 2).ravel()
            ratios = scenarios.log_bonds(time, maturities)
            ratios -= scenarios.curve.log_discount(maturities - scenarios.age(time))[:, None]
            for panel in np.split(np.exp(ratios, out=ratios), missing.size - 1):
                panels.append(np.zeros_like(panel))
                add_panel(panels[-1], _TO_COEFFICIENTS, panel)
        return edges, panels[: edges.size - 1]


@dataclass(eq=False)
class Flows:
    """A row a period, in the order of their owners.

    `dates` are its start, its payment, and when it leaves the book. It pays `amounts[:, 1]`, plus
    `amounts[:, 0]` grown at the index from its start.
    """

    owner: Ints
    dates: Floats
    amounts: Floats
    _discounted: tuple[float, Floats] | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def of(cls, periods: Periods, breaks: Floats) -> "Flows":
        """All of the periods but their caps and floors that have yet to fix. `breaks` go by owner."""
        rate = np.where(periods.projected, periods.rate, periods.coupon_rate(np.nan_to_num(periods.fixing)))
        floating = periods.projected * periods.gearing * periods.notional
        fixed = periods.principal + periods.notional * periods.accrual * rate
        settle = np.minimum(periods.settle, breaks[periods.owner])
        dates = np.column_stack((periods.start.clip(0.0), periods.pay, settle))
        return cls(periods.owner, dates, np.column_stack((floating, fixed - floating)))

    @classmethod
    def join(cls, parts: list["Flows"]) -> "Flows":
        return cls(
            *(np.concatenate([getattr(one, name) for one in parts]) for name in ("owner", "dates", "amounts"))
        )

    def values(self, discounter: Discounter, time: float, after: float, rows: Ints, owners: slice) -> Floats:
        """The value at `time` of what some owners are paid later than `after`, added up by their `rows`."""
        scenarios, count = discounter.rates, int(rows[owners].max()) + 1
        own = slice(*np.searchsorted(self.owner, (owners.start, owners.stop)))
        owner, dates = self.owner[own], self.dates[own]
        live = dates[:, 2] > after + SAME_TIME
        if not live.any():
            return np.zeros((count, scenarios.paths))
        edges, basis = discounter.basis(time, dates[:, 1].max())
        weights = np.zeros((count, (edges.size - 1) * DEGREE))
        net_flows(
            weights,
            edges,
            time,
            after + SAME_TIME,
            rows,
            owner,
            dates,
            self._at_todays_prices(scenarios, time)[own],
        )
        values = np.zeros((count, scenarios.paths))
        for k, panel in enumerate(basis):
            add_panel(values, np.ascontiguousarray(weights[:, k * DEGREE : (k + 1) * DEGREE]), panel)
        running = np.flatnonzero(live & (dates[:, 0] <= time) & (self.amounts[own, 0] != 0))
        if running.size:
            _add_coupons(
                values, scenarios, time, rows[owner[running]], dates[running], self.amounts[own, 0][running]
            )
        return values

    def _at_todays_prices(self, scenarios: RatePaths, time: float) -> Floats:
        age = scenarios.age(time)
        if self._discounted is None or self._discounted[0] != age:
            self._discounted = age, self.amounts * scenarios.curve.discount(self.dates[:, :2] - age)
        return self._discounted[1]


def _add_coupons(
    values: Floats, scenarios: RatePaths, time: float, rows: Ints, dates: Floats, amounts: Floats
) -> None:
    """Add the coupons that have fixed along the paths. Those of one period share their prices."""
    periods, slots = np.unique(dates[:, 0] + 1j * dates[:, 1], return_inverse=True)
    for block in bond_blocks(periods.size, scenarios.paths):
        start, end = periods[block].real, periods[block].imag
        prices = scenarios.log_bonds(time, end)
        prices -= scenarios.log_bonds(start, end)
        own = np.flatnonzero((slots >= block.start) & (slots < block.stop))
        add_rows(values, rows[own], amounts[own], slots[own] - block.start, np.exp(prices, out=prices))
