"""What the sheets of exposure, CVA and capital share: columns of figures, and the dates beside them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.jobs.report import Chart, Table
from xlratesuite.market.dates import DAYS_A_YEAR, add_months, as_days
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.tables.cells.results import DATE

Columns = list[tuple[str, str, Any]]  # the label, the number format and the values of each

MOST_ROWS = 100_000  # of a table of profiles
TO_THE_DAY = "0.000"  # years; with two decimals a date and its eve would read alike


def in_row_order(columns: Columns, rows: Sequence[int]) -> Columns:
    return [(label, number_format, [values[row] for row in rows]) for label, number_format, values in columns]


@dataclass(frozen=True)
class SheetDates:
    """Times in years as a sheet shows them. `has_dated_trades` is False for a book written in tenors."""

    today: datetime.date | None
    has_dated_trades: bool

    def dates(self, times: ArrayLike) -> list[datetime.date | None]:
        """None where a time is not finite. In a book of tenors, 3Y less a day is an anniversary's eve."""
        assert self.today
        years = np.asarray(times, dtype=float)
        known = np.where(np.isfinite(years), years, 0.0)
        if self.has_dated_trades:
            months = np.zeros(known.shape, dtype=np.int64)
        else:
            months = np.rint(known * 12 + SAME_TIME).astype(np.int64)
        days = np.rint((known - months / 12) * DAYS_A_YEAR + SAME_TIME).astype(np.int64)
        dates = add_months(as_days(self.today), months) + days
        return np.where(np.isfinite(years), dates, np.datetime64("NaT")).tolist()

    def columns(
        self, times: ArrayLike, label: str = "Years", dated: str = "Date", shown: str = TO_THE_DAY
    ) -> Columns:
        """A column of years, after one of dates where there is a valuation date."""
        years = np.asarray(times, dtype=float)
        dates: Columns = [(dated, DATE, self.dates(years))] if self.today else []
        return [*dates, (label, shown, np.where(np.isfinite(years), years, np.nan))]

    def in_words(self, time: float) -> str:
        return f"on {self.dates([time])[0]}" if self.today else f"in {time:.2f} years"

    def chart(self, title: str, table: Table, lines: Sequence[str], limits: Sequence[str] = ()) -> Chart:
        """Those of the table's columns that hold a number, against time. `limits` are drawn in steps."""

        def filled(labels: Sequence[str]) -> list[str]:
            return [
                label for label in labels if any(row[table.index(label)] is not None for row in table.rows)
            ]

        x = "Date" if self.today else "Years"
        return Chart(title, "line", table, x, filled([*lines, *limits]), limits=filled(limits))
