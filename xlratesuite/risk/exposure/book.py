"""Trades, the agreements that they fall under, and the dates on which their exposure is measured."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.labels import Rows
from xlratesuite.instruments.options import BermudanSwaption
from xlratesuite.instruments.products import Fra
from xlratesuite.instruments.trades import Trades
from xlratesuite.limits import MAX_EXPOSURE_DATES
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.risk.exposure.collateral import Collateral


@dataclass(frozen=True)
class Agreement:
    """The terms of a netting set. Its break ends all its trades."""

    collateral: Collateral | None = None
    break_time: float = math.inf


NETTING_ONLY = Agreement()


@dataclass(frozen=True, eq=False)
class ExposureBook:
    """Amounts are in the market's reporting currency. A netting set with no agreement has no collateral.

    The trades' running periods have their fixings.
    """

    trades: Trades
    market: Market
    agreements: Mapping[str, Agreement] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.trades):
            raise InputError("There are no trades. Give at least one.")

    def take(self, rows: Rows) -> "ExposureBook":
        return replace(self, trades=self.trades.take(rows))

    def agreement(self, netting_set: str) -> Agreement:
        return self.agreements.get(netting_set, NETTING_ONLY)

    @cached_property
    def collateral(self) -> dict[str, Collateral]:
        """The terms of the netting sets that have both collateral and trades."""
        sets = self.trades.netting_set.distinct()
        return {name: terms for name in sets if (terms := self.agreement(name).collateral)}

    @cached_property
    def currencies(self) -> list[str]:
        """Those to simulate: the reporting currency, then the others by name."""
        pairs, home = self.trades.pair.distinct(), self.market.currency
        found = {*self.trades.currency.distinct(), *(one.currency for one in self.collateral.values())}
        found |= {pair[:3] for pair in pairs} | {pair[3:] for pair in pairs}
        return [home, *sorted(found - {home, ""})]

    @cached_property
    def breaks(self) -> Floats:
        """When each trade is broken, by its own clause or its netting set's."""
        of_set = self.trades.netting_set.map(lambda name: self.agreement(name).break_time)
        return np.minimum(self.trades.break_time, of_set)

    @property
    def settled_at_start(self) -> Bools:
        trades = self.trades
        return trades.is_a(Fra) | (trades.has("physical") & ~trades.physical & ~trades.is_a(BermudanSwaption))

    @cached_property
    def ends(self) -> Floats:
        """When each trade matures or breaks, before any move off a holiday."""
        trades = self.trades
        return np.minimum(np.where(self.settled_at_start, trades.start, trades.maturity), self.breaks)

    def without_breaks(self) -> "ExposureBook":
        agreements = {name: replace(one, break_time=math.inf) for name, one in self.agreements.items()}
        return replace(self, trades=self.trades.with_columns(break_time=math.inf), agreements=agreements)

    def time_at(self, tenor: float) -> float:
        """A tenor's time: by the calendar where trades have dates, so that it meets their anniversaries."""
        today = self.trades.valuation_date
        return time_of(date_of(tenor, today), today) if today and self.trades.dated.any() else tenor

    def grid(self, step: float | None = None) -> Floats:
        """Today, then every `step` until the last trade has ended.

        With no step: monthly for a year, quarterly up to ten years, then half-yearly.
        """
        end, times = float(self.ends.max()), [0.0]
        if step and (end - SAME_TIME) / step > MAX_EXPOSURE_DATES:
            raise InputError(
                f"A step of {tenor_label(step)} makes {end / step:,.0f} dates, past the limit of "
                f"{MAX_EXPOSURE_DATES:,}. Give a longer step."
            )
        months = 0
        while times[-1] < end - SAME_TIME:
            months += 1 if months < 12 else 3 if months < 120 else 6
            times.append(self.time_at(len(times) * step if step else months / 12))
        return np.unique(times)
