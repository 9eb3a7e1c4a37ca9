"""A history from cells: dated series of rates or prices, in decimals and oldest first."""

import datetime
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_CELLS, MAX_YEARS
from xlratesuite.market.history import History
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import DATE_ORDER, NOTATION_OPTIONS, day
from xlratesuite.tables.cells.units import (
    Numbers,
    without_unit,
)
from xlratesuite.tables.cells.values import find_tenor, parse_tenor, ticker_years
from xlratesuite.tables.histories.choice import SERIES, chosen_series
from xlratesuite.tables.histories.dates import refuse_mixed_dates
from xlratesuite.tables.histories.layout import find_history
from xlratesuite.tables.histories.series import HistoryLayout, HistorySeries
from xlratesuite.tables.histories.stacked_series import refuse_stacked
from xlratesuite.tables.histories.units import HISTORY_UNIT as HISTORY_UNIT
from xlratesuite.tables.histories.units import check_sizes, check_spikes, series_units
from xlratesuite.tables.published import as_published

HISTORY_HELP = "Dates, and beside them a column for each series, headed by its tenor or name."

FROM: Option[datetime.date | None] = Option("from", day, None, "First date to use.")
TO: Option[datetime.date | None] = Option("to", day, None, "Last date to use.")
HISTORY_OPTIONS: tuple[Option[Any], ...] = (HISTORY_UNIT, *NOTATION_OPTIONS, FROM, TO, SERIES)

_NO_QUOTE = ("#N/A",)  # what a lookup gives on a holiday


@dataclass(frozen=True)
class FoundHistory:
    """A history, with where each of its series was found and the unit that it was read in."""

    read: Read[History]
    layout: HistoryLayout
    units: list[str]


def read_history(cells: Cells, options: Options, undated: bool = False) -> Read[History]:
    """`undated` also accepts bare columns of numbers. For prices, pass options with `unit` set to price."""
    return read_series(find_series(cells, options, undated), options).read


def find_series(cells: Cells, options: Options, undated: bool = False) -> HistoryLayout:
    """The series to read, before any value is judged."""
    options = options.inheriting(DATE_ORDER)
    refuse_mixed_dates(cells, options)
    published = as_published(cells, options[DATE_ORDER])
    layout = find_history(published.value, options.key(DATE_ORDER), undated)
    if years := _in_hundredths([column.name for column in layout.series]):
        series = [replace(column, tenor=tenor) for column, tenor in zip(layout.series, years, strict=True)]
        layout = replace(
            layout, series=series, how=f"{layout.how}; {series[0].name} as {tenor_label(years[0])}"
        )
    layout = chosen_series(layout, options)
    return replace(layout, warnings=(*published.warnings, *layout.warnings))


def read_series(layout: HistoryLayout, options: Options) -> FoundHistory:
    options = options.inheriting(FROM, TO)
    days = sorted({date for series in layout.series for date in series.rows.values()})
    if len(days) * len(layout.series) > MAX_CELLS:
        raise layout.cells.table_error(
            f"has {len(days):,} dates and {len(layout.series):,} series, past the limit of {MAX_CELLS:,}"
            " values. Keep fewer."
        )
    numbers = _numbers(layout)
    units, source = series_units(layout, numbers, options)
    values, warnings = _values(layout, numbers, units, days, options)
    tenors, guesses = _tenors(layout.series, units)
    history = History(np.array(days, dtype="datetime64[D]"), _names(layout.series, tenors), values, tenors)
    history = _in_window(history, layout.cells, options)
    if layout.is_undated:
        span = f"{history.dates.size:,} values"
    else:
        span = f"{history.dates.size:,} dates from {history.dates[0]} to {history.dates[-1]}"
    kinds = " and ".join("prices" if unit == "price" else f"rates in {unit}" for unit in dict.fromkeys(units))
    how = f"{len(units)} series, {kinds} ({source}); {span}; {layout.how}{guesses}"
    read = Read(history, how, warnings, units=tuple(units), is_undated=layout.is_undated)
    return FoundHistory(read, layout, units)


def _numbers(layout: HistoryLayout) -> list[Numbers]:
    numbers = []
    problems = Problems()
    for series in layout.series:
        with problems.gather():
            numbers.append(Numbers.at(layout.cells, [(r, series.column) for r in series.rows], _NO_QUOTE))
    problems.raise_any()
    return numbers


def _values(
    layout: HistoryLayout,
    numbers: list[Numbers],
    units: list[str],
    days: list[datetime.date],
    options: Options,
) -> tuple[Floats, tuple[Message, ...]]:
    """Days x series, checked and in decimals; and all the warnings."""
    values = np.full((len(days), len(numbers)), np.nan)
    slot_of = {date: slot for slot, date in enumerate(days)}
    warnings = list(layout.warnings)
    problems = Problems()
    for i, (series, quotes, unit) in enumerate(zip(layout.series, numbers, units, strict=True)):
        with problems.gather():
            scaled = quotes.scaled(unit)
            if unit != "price":
                check_sizes(quotes, scaled, unit, options)
                warnings += check_spikes(quotes, scaled, unit, options, bool(series.tenor))
            refuse_stacked(layout.cells, series, scaled)
            slots = [slot_of[date] for date in series.rows.values()]
            warnings += _place(values[:, i], slots, scaled, quotes, days)
    problems.raise_any()
    return values, tuple(dict.fromkeys(warnings))


def _in_window(whole: History, cells: Cells, options: Options) -> History:
    """From the first quote to the last, and within the options `from` and `to`."""
    quoted = np.flatnonzero(np.isfinite(whole.values).any(axis=1))
    if not quoted.size:
        raise cells.table_error("has dates and no quote. Put a column of numbers beside the dates.")
    history = whole.on(slice(quoted[0], quoted[-1] + 1)).between(options[FROM], options[TO])
    if not history.dates.size:
        raise cells.table_error(
            f"has no date between {options.key(FROM)} and {options.key(TO)}: it runs from {whole.dates[0]} to"
            f" {whole.dates[-1]}. Widen them."
        )
    return history


def _place(
    column: Floats, slots: list[int], values: Floats, numbers: Numbers, days: list[datetime.date]
) -> list[Message]:
    """Put each value on its date. A date may repeat only with the same value."""
    if len(set(slots)) == len(slots):
        column[slots] = values
        return []
    problems = Problems()
    for index, (slot, value) in enumerate(zip(slots, values, strict=True)):
        if np.isnan(column[slot]):
            column[slot] = value
        elif value == value and value != column[slot]:
            problems.add(
                numbers.error(
                    index,
                    f"the date {days[slot]} is a duplicate, with another value. Keep one row for each date.",
                )
            )
    problems.raise_any()
    text = "some dates are repeated with the same values, and count once."
    return [note(Code.REPEATED_DATES, text, numbers.cells.where())]


def _names(all_series: list[HistorySeries], tenors: Floats) -> tuple[str, ...]:
    """A curve's series keep their maturity in their names, so that the result can be read again."""
    names = [without_unit(series.name) for series in all_series]
    named_tenors = _in_hundredths(names) or [
        parse_tenor(name) or find_tenor(name) or ticker_years(name) or np.inf for name in names
    ]
    return tuple(
        f"{name} {tenor_label(tenor)}" if len(names) > 1 and abs(known - tenor) > SAME_TIME else name
        for name, known, tenor in zip(names, named_tenors, tenors, strict=True)
    )


def _in_hundredths(names: list[str]) -> list[float]:
    """The years of codes such as ZC025YR, ZC100YR and ZC1000YR, which leave out the decimal point."""
    counts = [
        m[1] for name in names if (m := re.fullmatch(r"[A-Za-z_]+(\d\d?(?:00|25|50|75))[Yy][Rr]?", name))
    ]
    return [int(count) / 100 for count in counts] if len(counts) == len(names) and counts != ["100"] else []


def _tenors(all_series: list[HistorySeries], units: list[str]) -> tuple[Floats, str]:
    """Each series' maturity, and in words those that were taken from the number that ends a ticker."""
    tenors = []
    guesses = []
    for series, unit in zip(all_series, units, strict=True):
        tenor = None if unit == "price" else series.tenor or ticker_years(without_unit(series.name))
        if tenor and not series.tenor:
            guesses.append(f"{series.name} as {tenor_label(tenor)}")
        tenors.append(tenor if tenor and tenor <= MAX_YEARS else np.nan)
    if len(guesses) > 6:
        guesses[6:] = ["..."]
    return np.array(tenors), f"; {', '.join(guesses)}" if guesses else ""
