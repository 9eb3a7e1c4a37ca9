"""The part of a line that a derivative hedges, as the hypothetical derivative that would match it exactly."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.flows.cashflows import Cashflows

_FAR = 1e4  # years
SAME_AMOUNT = 1e-11  # two amounts that differ by less than this share are equal


@dataclass(frozen=True, eq=False)
class Profile:
    """An amount that is `levels[i]` from `times[i]` to `times[i + 1]`, and zero outside."""

    times: Floats
    levels: Floats

    @classmethod
    def of(cls, periods: Cashflows) -> "Profile":
        """The unsigned notional of one leg; on a floating loan, times its gearing."""
        rows = periods.take(periods.accrual > 0)
        levels = np.abs(rows.notional) * np.where(rows.gearing > 0, rows.gearing, 1.0)
        return cls(np.append(rows.start[:1], rows.end), levels)

    def _on(self, times: Floats) -> Floats:
        return np.concatenate(([0.0], self.levels, [0.0]))[np.searchsorted(self.times, times)]

    def _with(self, other: "Profile") -> tuple[Floats, Floats, Floats]:
        times = np.union1d(self.times, other.times)
        times = times[np.diff(times, prepend=-np.inf) > SAME_TIME]
        middles = (times[1:] + times[:-1]) / 2
        return times, self._on(middles), other._on(middles)

    def overlap(self, other: "Profile") -> "Profile":
        times, own, others = self._with(other)
        return Profile(times, np.minimum(own, others))

    def less(self, other: "Profile") -> "Profile":
        times, own, others = self._with(other)
        return Profile(times, np.where(own > others * (1 + SAME_AMOUNT), own - others, 0.0))

    def area(self, start: Floats | float = 0.0, end: Floats | float = _FAR) -> Floats:
        sums = np.append(0.0, np.cumsum(self.levels * np.diff(self.times)))
        return np.asarray(np.interp(end, self.times, sums) - np.interp(start, self.times, sums))

    def mean(self, periods: Cashflows) -> Floats:
        """Over what is left of each period from today."""
        start = periods.start.clip(0.0)
        return self.area(start, periods.end) / (periods.end - start).clip(1e-12)

    @property
    def end(self) -> float:
        return float(self.times[1:][self.levels > 0].max(initial=0.0))


def _sized(periods: Cashflows, rows: Bools, cover: Profile, sign: float) -> Cashflows:
    """These rows on the covered notional, with no principal."""
    kept = periods.take(rows & (periods.accrual > 0))
    kept = replace(kept, notional=sign * cover.mean(kept), principal=np.zeros(len(kept)))
    return kept.take(kept.notional != 0)


def swap_cash_flow_twin(swap: Cashflows, item: Cashflows, cover: Profile) -> Cashflows:
    """The swap's fixed leg against the item's own index, with any cap or floor that stays in its host."""
    sign = float(np.sign(item.notional.sum()))
    fixed = _sized(swap, ~swap.floating, cover, sign)
    floating = _sized(item, item.floating, cover, -sign)
    floating = replace(
        floating,
        rate=np.full(len(floating), swap.rate[swap.floating][0]),
        gearing=np.ones(len(floating)),
        cap_weight=floating.cap_weight / floating.gearing,
        floor_weight=floating.floor_weight / floating.gearing,
    )
    return Cashflows.join([fixed, floating])


def option_cash_flow_twin(option: Cashflows, item: Cashflows, cover: Profile) -> Cashflows:
    """The option's strikes on the item's own dates and index, as the item's cap and floor bound it."""
    rows = _sized(item, item.floating, cover, float(np.sign(option.notional.sum())))
    same: dict[str, Any] = {name: np.full(len(rows), getattr(option, name)[0]) for name in _OPTION_TERMS}
    twin = replace(rows, **same)
    if not (rows.cap_weight.any() or rows.floor_weight.any()):
        return twin
    # On a bounded index an option is a spread: it starts at one bound at the earliest and stops at the other.
    low = np.where(rows.floor_weight != 0, rows.floor, -np.inf)
    high = np.where(rows.cap_weight != 0, rows.cap, np.inf)
    cap, floor = twin.cap.clip(low, high), twin.floor.clip(low, high)
    certain = twin.cap_weight * (low - twin.cap).clip(0.0) + twin.floor_weight * (twin.floor - high).clip(0.0)
    stops = replace(
        rows,
        rate=np.zeros(len(rows)),
        gearing=np.zeros(len(rows)),
        cap_weight=-twin.cap_weight * (rows.cap_weight != 0),
        floor_weight=-twin.floor_weight * (rows.floor_weight != 0),
    )
    return Cashflows.join([replace(twin, cap=cap, floor=floor, rate=twin.rate + certain), stops])


_OPTION_TERMS = ("rate", "gearing", "cap", "cap_weight", "floor", "floor_weight")


def fair_value_twin(swap: Cashflows, item: Cashflows, cover: Profile) -> Cashflows:
    """A bond on the item's dates whose coupon is the swap's rate: the item's benchmark part, reversed."""
    sign = -float(np.sign(item.notional.sum()))
    rows = _sized(item, ~item.floating, cover, sign)
    # The hedged term may begin or end inside one of the item's periods.
    start, end = rows.start.clip(cover.times[:-1][cover.levels > 0][0]), np.minimum(rows.end, cover.end)
    share = (end - start) / (rows.end - rows.start)
    rows = replace(rows, start=start, end=end, pay=np.where(end < rows.end - SAME_TIME, end, rows.pay))
    fixed, floating = swap.take(~swap.floating), swap.take(swap.floating)
    yearly = fixed.rate[0] * _basis(fixed) - floating.rate[0] * _basis(floating)
    notional = sign * cover.mean(rows)
    bond = replace(
        rows,
        accrual=rows.accrual * share,
        notional=notional,
        principal=notional - np.append(notional[1:], 0.0),
        rate=np.full(len(rows), yearly / _basis(item.take(item.accrual > 0))),
    )
    if start[0] <= SAME_TIME:
        return bond
    return Cashflows.join([Cashflows.payments([0], start[:1], -notional[:1]), bond])


def _basis(rows: Cashflows) -> float:
    """Accrual for each year of time: 365/360 on a money-market basis."""
    return float(rows.accrual.sum() / (rows.end - rows.start).sum())
