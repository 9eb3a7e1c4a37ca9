"""A projection read as a treasurer reads it: by year, as an expense or an income, with its risk."""

import functools
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.debt.book import Book
from xlratesuite.risk.debt.indicators import Indicators, indicators
from xlratesuite.risk.debt.projection import Outlook, Projection, Projector
from xlratesuite.risk.debt.refinancing import CONSTANT

Measure = Literal["rate", "amount", "equity"]
_ROUNDING = 1e-12  # of the notionals
_SLIVER = 10 / 365 - SAME_TIME


@dataclass(frozen=True, eq=False)
class Assessment:
    projector: Projector
    projection: Projection
    level: float

    @property
    def book(self) -> Book:
        return self.projector.book

    @property
    def outlook(self) -> Outlook:
        return self.projection.outlook

    @property
    def noise(self) -> float:
        return _ROUNDING * sum(abs(line.product.notional) for line in self.book.lines)

    @property
    def average_outstanding(self) -> Floats:
        """By year; NaN where there is none, or where leap days alone carry the last of it into a year."""
        average = self.outlook.by_year(self.projection.principal_years)
        least = np.append(0.0, _SLIVER * self.projection.outstanding[:: self.outlook.closings][1:-1])
        return np.where(average > np.maximum(least, 1e3 * self.noise), average, np.nan)

    def amounts(self, profit: Floats) -> Floats:
        """A profit by period as the expense of a debt, or the income of a portfolio, by year."""
        return self.outlook.side * self.outlook.by_year(profit) + 0.0

    def sample(self, measure: Measure) -> Floats:
        """Years x paths."""
        if measure == "equity":
            return self.outlook.by_year(self.projection.equity)
        amounts = self.amounts(self.projection.profit)
        return amounts / self.average_outstanding[:, None] if measure == "rate" else amounts

    def risk(self, amounts: Floats, equity: bool = False) -> Indicators:
        return indicators(amounts, self.level, not (equity or self.outlook.assets), self.noise)

    def yearly(self, measure: Measure) -> list[Indicators | None]:
        """None for a rate on nothing."""
        if measure != "rate":
            return [self.risk(year, measure == "equity") for year in self.sample(measure)]
        return [
            indicators(year, self.level, not self.outlook.assets, self.noise / debt) if debt > 0 else None
            for year, debt in zip(self.sample("rate"), self.average_outstanding, strict=True)
        ]

    def contributions(self) -> tuple[Floats, Floats]:
        """The parts of the mean amount and of its TVaR: lines, then new debt, x years, then the horizon."""
        side, mean = self.outlook.side, self.outlook.with_total(self.projection.line_profit.T).T
        tail = self.projector.tail_profits(self.projection, self.level, self.noise)
        return side * mean + 0.0, side * tail + 0.0

    def at_constant_debt(self) -> "Assessment":
        """The same lines, refinanced with no growth."""
        projector = Projector(self.book, self.projector.shocks, replace(self.outlook, plan=CONSTANT))
        return replace(self, projector=projector, projection=projector.run())

    @functools.cached_property
    def negative_forwards(self) -> Floats:
        """The share of each month's curves that have a negative forward rate, from the first month."""
        return self._share_below(0.0)

    def _share_below(self, rate: float) -> Floats:
        curve, shocks = self.book.market.curve, self.projector.shocks
        negative = shocks.has_negative_forward(Curve(curve.times, curve.rates - rate))
        return negative[1 : 12 * self.outlook.years + 1].mean(axis=1)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [*self.book.warnings, *self._debt_warnings()]
        market = self.book.market
        if market.vol_type != "normal" and any(line.has_options for line in self.book.lines):
            lowest = -market.shift if market.vol_type == "shifted" else 0.0
            if (share := self._share_below(lowest).mean()) > 0.01:
                found.append(
                    f"{share:.0%} of the curves have a forward rate under {lowest:.2%}, where Black "
                    "gives an option no time value. Prefer normal volatilities."
                )
        measures: dict[Measure, str] = {"amount": "profit", "equity": "equity"}
        for measure, name in measures.items():
            doubts = {
                year: one.doubt for year, one in enumerate(self.yearly(measure), 1) if one and one.doubt
            }
            if doubts:
                found.append(
                    f"Cornish-Fisher is unreliable for {name} in year {', '.join(map(str, doubts))}: "
                    f"{' or '.join(dict.fromkeys(doubts.values()))}. Use the empirical quantile."
                )
        return tuple(found)

    def _debt_warnings(self) -> list[str]:
        outlook, held = self.outlook, self.projection.outstanding[:: self.outlook.closings]
        if not held.any():
            side, other = ("an asset", "debt") if outlook.assets else ("a liability", "assets")
            return [f"No loan is {side}, so there is no rate. Set direction, or portfolio={other}."]
        found, curve = [], self.book.market.curve
        if outlook.plan is not None:
            over = held > 1.01 * held[0] * outlook.plan.at(np.arange(held.size, dtype=float)) + self.noise
            if over.any():
                found.append(
                    f"The lines exceed the plan in year {', '.join(map(str, np.flatnonzero(over)))}. "
                    "Nothing is repaid early."
                )
        if self.projector.issues.amounts.size and not curve.covers(outlook.new_debt.term):
            found.append(f"New loans run past the curve's last tenor, {tenor_label(curve.end)}.")
        return found


def assess(
    book: Book, shocks: ShockTable, outlook: Outlook, level: float, progress: Progress = no_progress
) -> Assessment:
    projector = Projector(book, shocks, outlook)
    return Assessment(projector, projector.run(progress), level)
