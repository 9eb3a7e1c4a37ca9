"""Trades, the agreements that they fall under, and the dates on which their exposure is measured."""

import datetime
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import Fra, Product
from xlratesuite.limits import MAX_EXPOSURE_DATES
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.risk.exposure.collateral import Collateral

Contract = Product | Swaption | EquityForward | EquityOption


@dataclass(frozen=True, slots=True)
class Trade:
    """With no netting set it stands alone. At `break_time` it is settled at its value and ends.

    A `new` trade is one being booked: it gets an incremental CVA, and can make a breach active.
    """

    id: str
    counterparty: str
    contract: Contract
    netting_set: str = ""
    break_time: float = math.inf
    new: bool = False


@dataclass(frozen=True)
class Agreement:
    """The terms of a netting set. Its break ends all its trades."""

    collateral: Collateral | None = None
    break_time: float = math.inf


NETTING_ONLY = Agreement()


def maturity(contract: Contract, today: datetime.date | None) -> float:
    """The furthest time on the curve that a contract depends on, before any move off a holiday."""
    if isinstance(contract, (EquityForward, EquityOption)):
        return contract.expiry
    return time_of((contract.swap if isinstance(contract, Swaption) else contract).term.maturity, today)


def _end(contract: Contract, today: datetime.date | None) -> float:
    if isinstance(contract, Swaption) and not contract.physical:
        return time_of(contract.swap.term.start, today)
    return time_of(contract.term.start, today) if isinstance(contract, Fra) else maturity(contract, today)


def _dated(contract: Contract) -> bool:
    if isinstance(contract, EquityForward | EquityOption):
        return False
    return (contract.swap if isinstance(contract, Swaption) else contract).term.dated


@dataclass(frozen=True, eq=False)
class Book:
    """A netting set that has no agreement is netted and has no collateral."""

    trades: tuple[Trade, ...]
    agreements: Mapping[str, Agreement] = field(default_factory=dict)
    valuation_date: datetime.date | None = None

    def __post_init__(self) -> None:
        if not self.trades:
            raise InputError("There are no trades. Give at least one.")
        faults = [
            f"The trade id {name} is used {count} times."
            for name, count in Counter(one.id for one in self.trades).items()
            if count > 1
        ]
        owners = Counter(
            name
            for name, _ in {(one.netting_set, one.counterparty) for one in self.trades if one.netting_set}
        )
        faults += [
            f"The netting set {name} has {count} counterparties."
            for name, count in owners.items()
            if count > 1
        ]
        if faults:
            raise InputError(*faults)

    def agreement(self, trade: Trade) -> Agreement:
        return self.agreements.get(trade.netting_set, NETTING_ONLY)

    def break_time(self, trade: Trade) -> float:
        return min(trade.break_time, self.agreement(trade).break_time)

    @cached_property
    def ends(self) -> Floats:
        """When each trade matures or breaks."""
        today = self.valuation_date
        return np.array([min(_end(one.contract, today), self.break_time(one)) for one in self.trades])

    def without_breaks(self) -> "Book":
        trades = tuple(
            replace(one, break_time=math.inf) if one.break_time < math.inf else one for one in self.trades
        )
        agreements = {name: replace(one, break_time=math.inf) for name, one in self.agreements.items()}
        return Book(trades, agreements, self.valuation_date)

    @cached_property
    def _calendar_from(self) -> datetime.date | None:
        return self.valuation_date if any(_dated(one.contract) for one in self.trades) else None

    def time_at(self, tenor: float) -> float:
        """A tenor's time: by the calendar where trades have dates, so that it meets their anniversaries."""
        today = self._calendar_from
        return time_of(date_of(tenor, today), today) if today else tenor

    def grid(self, step: float | None = None) -> Floats:
        """Today, then every `step` until the last trade has ended.

        With no step: monthly for a year, quarterly up to ten years, then half-yearly.
        """
        end, times = float(self.ends.max()), [0.0]
        if step and end / step > MAX_EXPOSURE_DATES:
            raise InputError(
                f"A step of {tenor_label(step)} makes {end / step:,.0f} dates, past the limit of "
                f"{MAX_EXPOSURE_DATES:,}. Give a longer step."
            )
        months = 0
        while times[-1] < end - SAME_TIME:
            months += 1 if months < 12 else 3 if months < 120 else 6
            times.append(self.time_at(len(times) * step if step else months / 12))
        return np.unique(times)
