"""What a run of exposure and CVA found, and the columns that its sheets share."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.jobs.exposure.case import Case
from xlratesuite.jobs.report import AMBER_SHARE, Amber, Chart, Green, Red, Table, ranked
from xlratesuite.market.dates import DAYS_A_YEAR, add_months, as_days
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.credit_limits import LimitUse
from xlratesuite.risk.exposure.cva import Adjustments
from xlratesuite.risk.exposure.profiles import Exposure, Profiles
from xlratesuite.scenarios.simulation import MarketSimulation
from xlratesuite.tables.cells.results import DATE, money

Columns = list[tuple[str, str, Any]]

MOST_ROWS = 100_000  # of a table of profiles
TO_THE_DAY = "0.000"  # years; with two decimals a date and its eve would read alike


@dataclass(frozen=True, eq=False)
class Results:
    """`published` is the book's profile in the real-world model without its long-run floor, if it has one."""

    case: Case
    simulation: MarketSimulation
    level: float
    exposure: Exposure
    published: Profiles | None
    uses: Sequence[LimitUse]
    cva: Adjustments | None

    @property
    def money(self) -> str:
        """A format that suits amounts in units, thousands or millions."""
        return money(self.cva.cva) if self.cva and self.cva.cva else profile_money(self.exposure.total)

    @property
    def today(self) -> datetime.date | None:
        return self.case.book.trades.valuation_date

    def dates(self, times: ArrayLike) -> list[datetime.date | None]:
        """None where a time is not finite. In a book of tenors, 3Y less a day is an anniversary's eve."""
        assert self.today
        years = np.asarray(times, dtype=float)
        known = np.where(np.isfinite(years), years, 0.0)
        months = np.rint(known * 12 + SAME_TIME).astype(np.int64) * (not self.case.book.trades.dated.any())
        days = np.rint((known - months / 12) * DAYS_A_YEAR + SAME_TIME).astype(np.int64)
        dates = add_months(as_days(self.today), months) + days
        return np.where(np.isfinite(years), dates, np.datetime64("NaT")).tolist()

    def when(
        self, times: ArrayLike, label: str = "Years", dated: str = "Date", shown: str = TO_THE_DAY
    ) -> Columns:
        """A column of years, after one of dates where there is a valuation date."""
        years = np.asarray(times, dtype=float)
        dates: Columns = [(dated, DATE, self.dates(years))] if self.today else []
        return [*dates, (label, shown, np.where(np.isfinite(years), years, np.nan))]

    def on(self, time: float) -> str:
        return f"on {self.dates([time])[0]}" if self.today else f"in {time:.2f} years"

    def line_chart(self, title: str, table: Table, labels: Sequence[str]) -> Chart:
        """Of those columns that hold a number, against time. A limit is drawn in steps."""
        drawn = [label for label in labels if any(row[table.index(label)] is not None for row in table.rows)]
        x = "Date" if self.today else "Years"
        return Chart(title, "line", table, x, drawn, limits=[label for label in drawn if label == "Limit"])

    def worst_uses(self) -> dict[str, LimitUse]:
        """Each counterparty's band that is nearest to its limit or furthest past it; the worst first."""
        worst: dict[str, LimitUse] = {}
        for use in by_urgency(self.uses):
            worst.setdefault(use.counterparty, use)
        return worst


def by_urgency(uses: Sequence[LimitUse]) -> list[LimitUse]:
    return sorted(uses, key=lambda use: (use.breach == "none", -round(float(np.nan_to_num(use.use)), 9)))


def standing(use: LimitUse | None) -> str | None:
    """A word, in its colour."""
    if use is None:
        return None
    if use.breach != "none":
        return Red(f"{use.breach} breach")
    return Amber("near") if round(use.use, 9) > AMBER_SHARE else Green("within")


def profile_money(profiles: Profiles) -> str:
    return money(profiles["pfe"], profiles["ene"])


def largest(profiles: Profiles) -> list[int]:
    """By peak PFE."""
    return ranked(profiles["pfe"].max(axis=1))
