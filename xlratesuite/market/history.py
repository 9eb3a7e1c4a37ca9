"""Dated series side by side: rates by maturity, or prices."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Bools, Floats, frozen
from xlratesuite.errors import InputError

Dates = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class History:
    """`values` has a row a date, oldest first, and a column a series: decimals, NaN where there is no quote.

    `tenors` are in years, and NaN for a series that has none.
    """

    dates: Dates
    names: tuple[str, ...]
    values: Floats
    tenors: Floats

    def __post_init__(self) -> None:
        dates = np.array(self.dates, dtype="datetime64[D]")
        dates.flags.writeable = False
        names, values, tenors = tuple(self.names), frozen(self.values), frozen(self.tenors)
        if values.shape != (dates.size, len(names)) or tenors.shape != (len(names),):
            raise InputError("A history needs a row for each date, and a name and a tenor for each column.")
        if np.isnat(dates).any() or (np.diff(dates.astype(np.int64)) <= 0).any():
            raise InputError("A history's dates must be distinct and in order, oldest first.")
        for field, value in (("dates", dates), ("names", names), ("values", values), ("tenors", tenors)):
            object.__setattr__(self, field, value)

    def on(self, rows: Bools | slice) -> "History":
        """Only the chosen dates."""
        return replace(self, dates=self.dates[rows], values=self.values[rows])

    def between(self, first: datetime.date | None, last: datetime.date | None) -> "History":
        """The dates from `first` to `last`, both included; None leaves that end open."""
        start = None if first is None else np.searchsorted(self.dates, np.datetime64(first, "D"))
        stop = None if last is None else np.searchsorted(self.dates, np.datetime64(last, "D"), side="right")
        return self.on(slice(start, stop))

    def select(self, columns: Sequence[int]) -> "History":
        """Only the series at these positions, in this order."""
        picked = list(columns)
        names = tuple(self.names[column] for column in picked)
        return History(self.dates, names, self.values[:, picked], self.tenors[picked])

    def by_tenor(self) -> "History":
        """The history as a curve: its series in order of maturity, each of which must have its own."""
        for name, tenor in zip(self.names, self.tenors, strict=True):
            if not tenor > 0:
                raise InputError(
                    f"The series '{name}' has no maturity. Head its column with one, such as 10Y."
                )
            if np.count_nonzero(self.tenors == tenor) > 1:
                raise InputError(f"The series '{name}' has the same maturity as another. Keep one of them.")
        return self.select(np.argsort(self.tenors).tolist())


def quote_patterns(values: Floats) -> list[tuple[Bools, Bools]]:
    """The rows that have quotes in the same columns, as (rows, columns) masks, to treat them at once."""
    patterns, group = np.unique(np.isfinite(values), axis=0, return_inverse=True)
    return [(group.ravel() == index, columns) for index, columns in enumerate(patterns)]
