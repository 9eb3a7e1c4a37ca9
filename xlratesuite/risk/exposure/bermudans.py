"""The future value of a Bermudan swaption, or of the call clause of a bond or a swap."""

import math
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.bermudan import Lattice
from xlratesuite.models.g2pp.many_curves import prices_on
from xlratesuite.pricing.exercise import Bermudan, Curves, Right
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.risk.exposure.flows import Discounter, PathFlows
from xlratesuite.scenarios.g2pp_paths import G2ppPaths
from xlratesuite.scenarios.rate_paths import RatePaths

_REAL_WORLD_CURVES = 32  # rolled back at each date; the other paths are interpolated between them


class BermudanPricer:
    """Each path exercises on the first date on which that is worth more than holding on.

    A Bermudan then becomes its swap, or nothing if it is settled in cash. A call cancels what is left of the
    trade's own flows, to which these values are added.
    """

    def __init__(self, right: Right, physical: bool) -> None:
        self._right, self._physical = right, physical
        self.end = float(right.periods.pay.max() if physical else right.exercises[-1])
        # A payment leaves the value as soon as it is not later than `after`; a change of flows, on its date.
        self._pays = not physical or bool(right.periods.funded.any())
        self._taken = np.empty(0)  # by path, when it exercised: infinity if not on the dates decided so far
        self._decided = 0
        self._lattice: Lattice | None = None

    def values(self, discounter: Discounter, time: float, after: float) -> Floats:
        right, until = self._right, (max(time, after) if self._pays else time) + SAME_TIME
        self._decide(discounter.rates, until)
        values = np.zeros(discounter.rates.paths)
        if (alive := self._taken > until).any():
            values += right.sign * alive * self._holding(discounter.rates, time)
        if alive.all() or not self._physical:
            return values
        if right.calls:
            return values - ~alive * _worth(self._flows, discounter, time, after)
        values += right.sign * ~alive * _worth(self._flows, discounter, time, after)
        # Where the swap was entered within a period that has yet to be paid, that period is a shorter one.
        for date in right.exercises[right.exercises <= until].tolist():
            cut = (right.periods.start < date - SAME_TIME) & (right.periods.pay > after + SAME_TIME)
            if cut.any():
                own = right.sign * _worth(_flows(right.periods_from(date)), discounter, time, after)
                values = np.where(self._taken == date, own, values)
        return values

    @cached_property
    def _flows(self) -> PathFlows:
        return _flows(self._right.periods)

    @cached_property
    def _option(self) -> Bermudan:
        return self._right.valued_on(self._right.market.discounting(self._right.periods.currency[0]))

    def _ratios(self, rates: RatePaths, time: float, times: Floats) -> Floats:
        """What a flow is worth at `time` on each path, over its value today: times x paths."""
        return np.exp(
            rates.log_bonds(time, np.maximum(times, time)) - rates.curve.log_discount(times)[:, None]
        )

    def _decide(self, rates: RatePaths, until: float) -> None:
        option = self._option
        if not self._taken.size:
            self._taken = np.full(rates.paths, math.inf)
        for k in range(self._decided, int(np.searchsorted(option.exercises, until))):
            date = float(option.exercises[k])
            paid = option.times > date - SAME_TIME
            # By einsum, not by BLAS, whose digits may change with the number of threads.
            gain = np.einsum("t,tp->p", option.flows[k, paid], self._ratios(rates, date, option.times[paid]))
            self._taken[(self._taken > date) & (gain > self._holding(rates, date))] = date
            self._decided = k + 1

    def _holding(self, rates: RatePaths, time: float) -> Floats:
        """The value to its holder of the right to exercise after `time`."""
        if time > self._option.exercises[-1] - SAME_TIME:
            return np.zeros(rates.paths)
        left = self._option.after(time)
        if isinstance(rates, G2ppPaths) and left.exercises.size > 1:
            self._lattice = self._lattice or Lattice(rates.params, self._option)
            return (
                self._lattice.values(time, rates.factors(time))
                * self._ratios(rates, time, left.times[-1:])[0]
            )
        # A real-world curve is none of the model's, which is fitted to it anew.
        ratios = self._ratios(rates, time, left.times)
        mean = ratios.mean(axis=1)
        seen = Bermudan(left.exercises - time, left.times - time, left.flows * mean)
        return prices_on(
            rates.params.seen_from(time), seen, Curves.of(ratios / mean[:, None]), _REAL_WORLD_CURVES
        )


def _flows(periods: Cashflows) -> PathFlows:
    return PathFlows.of(periods, np.full(periods.owner[0] + 1, math.inf))


def _worth(flows: PathFlows, discounter: Discounter, time: float, after: float) -> Floats:
    owners = int(flows.owner[0]) + 1
    return flows.values(discounter, time, after, np.zeros(owners, dtype=np.int64), slice(0, owners))[0]
