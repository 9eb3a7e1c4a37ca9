"""Many products as one flat table of periods: the form in which every job values them."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.products import AT_MATURITY, Leg, Product
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.schedules import Schedule, dated_schedule, outstanding_shares, timed_schedule


@dataclass(frozen=True, eq=False)
class Periods:
    """A row for each period still to be paid, product by product, leg by leg, in time order. Times are years.

    At `pay` a row pays `principal + notional * accrual * coupon_rate(L)`, where the index L is `fixing` if
    known, else (1 / P(start, end) - 1) / accrual as seen at `start`. A floating row has `pay == end`.
    An `indexed` row's payment is also multiplied by the price index's growth from `index_start` to `pay`.
    A loan that starts later has a first row with no accrual, whose principal is the amount drawn.
    """

    owner: Ints  # the product's place in the list
    start: Floats
    end: Floats
    pay: Floats
    settle: Floats  # when the row leaves the book: `pay`, but the start of an FRA
    accrual: Floats
    notional: Floats  # outstanding; positive where the coupon is received
    principal: Floats
    rate: Floats  # the fixed rate, or the spread
    floating: Bools
    gearing: Floats  # 0 on a fixed row and on a cap or floor that stands alone
    fixing: Floats  # NaN until it is known
    cap: Floats  # strikes are on the index; they count where their weight is not 0
    cap_weight: Floats
    floor: Floats
    floor_weight: Floats
    funded: Bools  # a loan or bond, as against a derivative
    indexed: Bools
    index_start: Floats

    def __len__(self) -> int:
        return self.owner.size

    def take(self, rows: NDArray[Any] | slice) -> "Periods":
        return Periods(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def join(cls, parts: Sequence["Periods"], order: Ints | slice = slice(None)) -> "Periods":
        names = [column.name for column in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts])[order] for name in names))

    @classmethod
    def payments(
        cls, owner: ArrayLike, times: ArrayLike, amounts: ArrayLike, indexed: ArrayLike
    ) -> "Periods":
        """Rows that pay given amounts and accrue nothing."""
        time = np.asarray(times, dtype=float)
        zero, no = np.zeros(time.size), np.zeros(time.size, dtype=bool)
        numbers = ("accrual", "notional", "rate", "gearing", "cap", "cap_weight", "floor", "floor_weight")
        return cls(
            owner=np.zeros(time.size, dtype=np.int64) + np.asarray(owner, dtype=np.int64),
            principal=zero + np.asarray(amounts),
            floating=no,
            fixing=zero + np.nan,
            funded=~no,
            indexed=no | np.asarray(indexed, dtype=bool),
            **dict.fromkeys(("start", "end", "pay", "settle"), time),
            **dict.fromkeys((*numbers, "index_start"), zero),
        )

    @property
    def projected(self) -> Bools:
        """The floating rows whose index is not yet known."""
        return self.floating & np.isnan(self.fixing)

    def coupon_rate(self, index: ArrayLike) -> Floats:
        """The rate paid for given index rates, whose last axis is the rows."""
        index = np.asarray(index)
        caps = self.cap_weight * np.maximum(index - self.cap, 0.0)
        floors = self.floor_weight * np.maximum(self.floor - index, 0.0)
        return self.rate + self.gearing * index + caps + floors

    def index_rates(self, curve: Curve) -> Floats:
        """The known fixing or the curve's forward rate; 0 on a fixed row."""
        growth = np.expm1(curve.log_discount(self.start) - curve.log_discount(self.end))
        return np.where(self.projected, growth / self.accrual.clip(1e-12), np.nan_to_num(self.fixing))


def expand(products: Sequence[Product], valuation_date: datetime.date | None = None) -> Periods:
    """The periods that are paid after today. A row takes 130 bytes: expand a very large book in blocks."""
    periods = _expand(products, valuation_date)
    missing = np.unique(periods.owner[_unfixed(periods)])
    if missing.size:
        raise InputError(*(f"Product {i + 1} has a period running. Give its fixing." for i in missing))
    return periods


def missing_fixings(products: Sequence[Product], valuation_date: datetime.date | None) -> dict[int, float]:
    """For each product that lacks the fixing of a running period: its place, and when that period began."""
    periods = _expand(products, valuation_date)
    rows = _unfixed(periods)
    return dict(zip(periods.owner[rows].tolist(), periods.start[rows].tolist(), strict=True))


def _unfixed(periods: Periods) -> Bools:
    return periods.projected & (periods.start < -SAME_TIME)


def _expand(products: Sequence[Product], valuation_date: datetime.date | None) -> Periods:
    legs: list[Leg] = []
    owners: list[int] = []
    groups: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
    for owner, product in enumerate(products):
        term = product.term
        for leg in product.legs():
            groups[(leg.day_count, term.business_day, term.calendar) if term.dated else ()].append(len(legs))
            legs.append(leg)
            owners.append(owner)
    parts = []
    for conventions, places in groups.items():
        members = [legs[place] for place in places]
        if not conventions:
            schedule = timed_schedule(members)
        elif valuation_date is None:
            raise InputError("A product has dates. Give a valuation_date, or use tenors.")
        else:
            schedule = dated_schedule(members, valuation_date)
        shares = outstanding_shares(members, schedule, valuation_date)
        parts += _leg_periods(members, np.array(places), schedule, shares)
    if not parts:
        return Periods.payments([], [], [], [])
    periods = parts[0]
    if len(parts) > 1:
        order = np.argsort(np.concatenate([part.owner for part in parts]), kind="stable")
        periods = Periods.join(parts, order)
    return replace(periods, owner=np.array(owners)[periods.owner])


def _leg_periods(legs: Sequence[Leg], places: Ints, schedule: Schedule, shares: Floats) -> list[Periods]:
    """The drawdown rows, if there are any, then the coupon rows. Their owners are the legs' `places`."""
    columns = dict(zip(Leg._fields, zip(*legs, strict=True), strict=True))
    ratio, funded = np.array(columns["index_ratio"]), np.array(columns["pays_principal"])
    indexed = ~np.isnan(ratio)
    amount = np.array(columns["notional"]) * np.where(indexed, ratio, 1.0)
    heads = np.searchsorted(schedule.leg, np.arange(len(legs)))
    drawn = schedule.drawn[heads]

    settle = np.where(np.array(columns["settles_at_start"])[schedule.leg], schedule.start, schedule.pay)
    rows = np.flatnonzero(settle > SAME_TIME)
    leg, start, accrual = schedule.leg[rows], schedule.start[rows], schedule.accrual[rows]
    repaid = shares - np.where(schedule.later > 0, np.roll(shares, -1), 0.0)
    copied = ("floating", "gearing", "cap", "cap_weight", "floor", "floor_weight")
    terms = {
        name: np.array(columns[name], dtype=bool if name == "floating" else float)[leg] for name in copied
    }
    rate = np.array(columns["rate"], dtype=float)[leg]
    compounds = (np.array(columns["frequency"]) == AT_MATURITY)[leg] & ~terms["floating"] & (accrual > 1.02)
    rate[compounds] = np.expm1(np.log1p(rate[compounds]) * accrual[compounds]) / accrual[compounds]
    coupons = Periods(
        owner=places[leg],
        start=start,
        end=schedule.end[rows],
        pay=schedule.pay[rows],
        settle=settle[rows],
        accrual=accrual,
        notional=amount[leg] * shares[rows],
        principal=(amount * funded)[leg] * repaid[rows],
        rate=rate,
        fixing=np.where(start < SAME_TIME, np.array(columns["fixing"])[leg], np.nan),
        funded=funded[leg],
        indexed=indexed[leg],
        index_start=drawn.clip(0.0)[leg],
        **terms,
    )
    later = funded & (drawn > SAME_TIME)
    if not later.any():
        return [coupons]
    draws = Periods.payments(places[later], drawn[later], -(amount * shares[heads])[later], indexed[later])
    return [replace(draws, index_start=drawn[later]), coupons]
