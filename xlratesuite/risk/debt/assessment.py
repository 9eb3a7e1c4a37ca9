"""A projection read as a treasurer reads it: by year, as an expense or an income, with its risk."""

import copy
import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.debt.book import DebtBook
from xlratesuite.risk.debt.indicators import Indicators, indicators
from xlratesuite.risk.debt.projection import DebtOutlook, DebtProjection, Projector
from xlratesuite.risk.debt.refinancing import CONSTANT
from xlratesuite.scenarios.monthly import MonthlyCurves

Measure = Literal["rate", "amount", "equity"]
_ROUNDING = 1e-12  # of the notionals
_SEEN = 1e-7  # of the notionals: the least gap that is worth a warning
_SLIVER = 10 / 365 - SAME_TIME


@dataclass(frozen=True, eq=False)
class Assessment:
    projector: Projector
    projection: DebtProjection
    level: float

    @property
    def book(self) -> DebtBook:
        return self.projector.book

    @property
    def outlook(self) -> DebtOutlook:
        return self.projection.outlook

    @property
    def noise(self) -> float:
        return _ROUNDING * float(np.abs(self.book.trades.amount).sum())

    @property
    def year_end_outstanding(self) -> Floats:
        """Today's first."""
        return self.projection.outstanding[self.outlook.year_closings]

    @property
    def average_outstanding(self) -> Floats:
        """By year, times the year's length, so that a rate on it is a yearly one.

        It is NaN where there is none, or where leap days alone carry the last of it into a year.
        """
        average = self.outlook.by_year(self.projection.principal_years)
        least = np.append(0.0, _SLIVER * self.year_end_outstanding[1:-1])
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

    def worst_rate(self) -> tuple[float, int]:
        """The most adverse of the years' quantiles, and its year; NaN and 0 where there is no rate."""
        rates = [(one.quantiles[0], year) for year, one in enumerate(self.yearly("rate"), 1) if one]
        worst = min if self.outlook.assets else max
        return worst(rates, key=lambda one: (round(one[0], 12), one[1]), default=(np.nan, 0))

    def contributions(self) -> tuple[Floats, Floats]:
        """The parts of the mean amount and of its TVaR: lines, then new debt, x years, then the horizon."""
        side, mean = self.outlook.side, self.outlook.with_total(self.projection.line_profit.T).T
        tail = self.projector.tail_profits(self.projection, self.level, self.noise)
        return side * mean + 0.0, side * tail + 0.0

    def at_constant_debt(self) -> "Assessment":
        """The same lines, refinanced with no growth."""
        projector = Projector(self.book, self.projector.curves, replace(self.outlook, plan=CONSTANT))
        return replace(self, projector=projector, projection=projector.run())

    @functools.cached_property
    def negative_forwards(self) -> Floats:
        """The share of each month's curves that have a negative forward rate, from the first month."""
        return self._share_below(0.0)

    @property
    def negative_forwards_by_year(self) -> Floats:
        years = itertools.pairwise(self.outlook.year_months)
        return np.array([self.negative_forwards[first:last].mean() for first, last in years])

    def _share_below(self, rate: float) -> Floats:
        return self.projector.curves.has_forward_below(rate)[1 : self.outlook.last_month + 1].mean(axis=1)

    def _named(self, years: Iterable[int]) -> str:
        return ", ".join(map(self.outlook.year_name, years))

    @functools.cached_property
    def on_forwards(self) -> Floats:
        """The amount of each year if today's forward rates come true."""
        projector = copy.copy(self.projector)
        projector.curves = projector.curves.forwards()
        return self.amounts(projector.run().profit)[:, 0]

    def _centre_warnings(self) -> list[Message]:
        """Paths that spread around today's curve may hardly reach the rates that it already prices."""
        if self.projector.curves.centre == "forwards":
            return []
        if not (self.projector.issues.amounts.size or any(one.floating.any() for one in self.book.flows)):
            return []
        quantiles = np.array([self.risk(year).quantiles[0] for year in self.sample("amount")])
        gaps = self.outlook.side * (quantiles - self.on_forwards)
        years = np.flatnonzero(gaps > _SEEN / _ROUNDING * self.noise) + 1
        if not years.size:
            return []
        what, side = ("income", "above") if self.outlook.assets else ("cost", "below")
        return [
            amber(
                Code.RISK_UNDERSTATED,
                f"The {what} at {self.level * 100:g}% is {side} the {what} on today's forward rates in year "
                f"{self._named(years)}, since the model's paths ignore them. Set centre=forwards.",
            )
        ]

    @property
    def warnings(self) -> tuple[Message, ...]:
        found = [*self.book.warnings, *self._centre_warnings(), *self._debt_warnings()]
        implied, trades = self.book.implied, self.book.trades
        if implied.kind != "normal" and (trades.given("cap") | trades.given("floor")).any():
            lowest = 0.0 - implied.shift
            if (share := self._share_below(lowest).mean()) > 0.01:
                found.append(
                    note(
                        Code.NO_TIME_VALUE,
                        f"{share:.0%} of the curves have a forward rate under {lowest:.2%}, where Black "
                        "gives an option no time value. Prefer normal volatilities.",
                    )
                )
        measures: dict[Measure, str] = {"amount": "profit", "equity": "equity"}
        for measure, name in measures.items():
            doubts = {
                year: one.doubt for year, one in enumerate(self.yearly(measure), 1) if one and one.doubt
            }
            if doubts:
                found.append(
                    note(
                        Code.APPROXIMATE,
                        f"Cornish-Fisher is unreliable for {name} in year {self._named(doubts)}: "
                        f"{' or '.join(dict.fromkeys(doubts.values()))}. Use the empirical quantile.",
                    )
                )
        return tuple(found)

    @property
    def no_rate(self) -> str:
        """What to tell a user who has nothing on the portfolio's side."""
        side, other = ("an asset", "debt") if self.outlook.assets else ("a liability", "assets")
        return f"No loan is {side}, so there is no rate. Set direction, or portfolio={other}."

    def _debt_warnings(self) -> list[Message]:
        outlook = self.outlook
        held = self.year_end_outstanding
        if not held.any():
            return [note(Code.NOT_COMPUTED, self.no_rate)]
        found, curve, issues = [], self.book.market.discounting(), self.projector.issues
        if outlook.plan is not None:
            over = held > 1.01 * held[0] * outlook.plan.at(outlook.year_months / 12) + self.noise
            if over.any():
                found.append(
                    note(
                        Code.ASSUMED,
                        f"The lines exceed the plan in year {self._named(np.flatnonzero(over))}. "
                        "Nothing is repaid early.",
                    )
                )
        reach = issues.terms + issues.times * (self.projector.curves.centre == "forwards")
        if not curve.covers(reach).all():
            found.append(
                note(
                    Code.CURVE_TOO_SHORT,
                    f"New loans run past the curve's last tenor, {tenor_label(curve.end)}.",
                )
            )
        return found


def assess(
    book: DebtBook,
    curves: MonthlyCurves,
    outlook: DebtOutlook,
    level: float,
    progress: Progress = no_progress,
) -> Assessment:
    projector = Projector(book, curves, outlook)
    return Assessment(projector, projector.run(progress), level)
