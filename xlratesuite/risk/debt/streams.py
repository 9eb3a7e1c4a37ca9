"""A stream of payments, ready for the kernels: what it earns and what it is worth along each path."""

from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.products import Barrier
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.risk.debt import kernels
from xlratesuite.risk.debt.kernel_terms import NUMBERS, ROW, Pricing, Rows
from xlratesuite.risk.debt.path_coupons import Compounded, Livret, PathCoupons, RegulatedCoupons
from xlratesuite.risk.debt.paths import Paths
from xlratesuite.risk.debt.volatilities import INTRINSIC, Implied

_NO_TIME_VALUE = Implied(INTRINSIC)


def _knots(curve: Curve) -> Floats:
    times = np.append(0.0, curve.times)
    return np.array([times, curve.log_discount(times)])


@dataclass(frozen=True, eq=False)
class Track:
    """`interest` is earned between closings. `gain`, at each, is fair value less principal and accrual."""

    interest: Floats
    gain: Floats


@dataclass(frozen=True, eq=False)
class Stream:
    rows: Rows
    pricing: Pricing
    market: Market
    others: PathCoupons | None  # the coupons that the kernels leave out

    @classmethod
    def of(
        cls,
        periods: Cashflows,
        market: Market,
        implied: Implied = _NO_TIME_VALUE,
        barrier: Barrier | None = None,
        spread: float = 0.0,
        livret: Livret | None = None,
    ) -> "Stream":
        """Beside both a cap and a floor, an upper barrier acts on the cap and a lower one on the floor."""
        rows = np.zeros(len(periods), ROW)
        for name in (*NUMBERS, "floating", "overnight", "lagged"):
            rows[name] = getattr(periods, name)
        rows["reset"], rows["index_end"], rows["index_accrual"] = periods.index_periods()
        rows["strikes"] = np.column_stack((periods.cap, periods.floor))
        rows["weights"] = np.column_stack((periods.cap_weight, periods.floor_weight))
        index = periods.index[int(periods.floating.argmax())] if periods.floating.any() else None
        others: PathCoupons | None = None
        if index and index.regulated:
            assert livret
            others = RegulatedCoupons(periods.take(periods.floating & (periods.accrual > 0)), livret)
            index = None
            for name in ("rate", "weights", "floating"):
                rows[name][periods.floating] = 0
        elif index and periods.overnight.any():
            own = periods.take(periods.overnight & (periods.accrual > 0))
            so_far = np.where(own.start < 0, own.basis / market.basis(index, 0.0, own.end), 1.0)
            others = Compounded(own, market.projection(index), so_far, implied)
        up = barrier is not None and barrier.kind.startswith("up")
        capped, floored = periods.cap_weight.any(), periods.floor_weight.any()
        pricing = Pricing(
            discounting=_knots(market.discounting()),
            projection=_knots(market.projection(index)),
            rolls=False,
            scale=1.0,
            spread=float(spread),
            volatilities=(implied.volatilities or INTRINSIC).knots,
            normal=implied.kind == "normal",
            shift=float(implied.shift),
            barrier_column=-1 if barrier is None else int(not up if capped and floored else floored),
            barrier=float(barrier.level) if barrier else 0.0,
            barrier_side=1.0 if up else -1.0,
            knocks_in=barrier is not None and barrier.kind.endswith("in"),
            watched=barrier is not None and barrier.watch == "monthly",
        )
        return cls(rows, pricing, market, others)

    def _pricing_on(self, paths: Paths) -> Pricing:
        return self.pricing._replace(scale=float(paths.curves.scale), rolls=paths.curves.centre == "forwards")

    def _accrued(self, coupons: Floats, paths: Paths) -> Floats:
        interest = kernels.accrue(self.rows, coupons, paths.closings)
        return interest + self.others.interest(paths) if self.others else interest

    def interest(self, paths: Paths) -> Floats:
        coupons, _ = kernels.fix(self.rows, self._pricing_on(paths), paths.curves.moves)
        return self._accrued(coupons, paths)

    def track(self, paths: Paths) -> Track:
        pricing, moves = self._pricing_on(paths), paths.curves.moves
        coupons, hits = kernels.fix(self.rows, pricing, moves)
        gain = kernels.revalue(
            self.rows, pricing, moves, paths.largest, paths.realised, paths.closings, coupons, hits
        )
        if self.others:
            gain += self.others.gain(paths, pricing.spread)
        return Track(self._accrued(coupons, paths), gain)

    def gain_today(self) -> float:
        return float(self.track(Paths.today(self.market.discounting())).gain[0, 0])


def outstanding(periods: Cashflows, times: Floats) -> Floats:
    """The principal still to be repaid just after each time."""
    return (periods.pay > times[:, None] + SAME_TIME) @ periods.principal


def principal_years(periods: Cashflows, times: Floats) -> Floats:
    """The principal outstanding, integrated from today to each time."""
    return np.minimum(periods.pay, times[:, None]) @ periods.principal


def without_options(periods: Cashflows) -> Cashflows:
    zero = np.zeros(len(periods))
    return replace(periods, cap_weight=zero, floor_weight=zero)


def options_alone(periods: Cashflows) -> Cashflows:
    zero = np.zeros(len(periods))
    alone = replace(periods, principal=zero, rate=zero, gearing=zero)
    return alone.take((periods.cap_weight != 0) | (periods.floor_weight != 0))
