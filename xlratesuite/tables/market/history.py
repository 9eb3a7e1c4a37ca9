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
from xlratesuite.tables.cells.parsers import DATE_ORDER, NOTATION_OPTIONS, day, shown
from xlratesuite.tables.cells.units import (
    Numbers,
    without_unit,
)
from xlratesuite.tables.cells.values import date_readings, find_tenor, parse_date, parse_tenor, ticker_years
from xlratesuite.tables.market.history_choice import SERIES, chosen_series
from xlratesuite.tables.market.history_layout import find_history
from xlratesuite.tables.market.history_series import HistoryLayout, HistorySeries
from xlratesuite.tables.market.history_units import HISTORY_UNIT as HISTORY_UNIT
from xlratesuite.tables.market.history_units import check_sizes, check_spikes, series_units
from xlratesuite.tables.market.published import as_published
from xlratesuite.tables.market.stacked_series import refuse_stacked

HISTORY_HELP = "Dates, and beside them a column for each series, headed by its tenor or name."

FROM: Option[datetime.date | None] = Option("from", day, None, "First date to use.")
TO: Option[datetime.date | None] = Option("to", day, None, "Last date to use.")
HISTORY_OPTIONS: tuple[Option[Any], ...] = (HISTORY_UNIT, *NOTATION_OPTIONS, FROM, TO, SERIES)

_THREE_PARTS = re.compile(r"\d\D\d\d?\D\d")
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
    _refuse_mixed_dates(cells, options)
    published = as_published(cells, options[DATE_ORDER])
    layout = find_history(published.value, options.key(DATE_ORDER), undated)
    if years := _in_hundredths([one.name for one in layout.series]):
        series = [replace(one, tenor=tenor) for one, tenor in zip(layout.series, years, strict=True)]
        layout = replace(
            layout, series=series, how=f"{layout.how}; {series[0].name} as {tenor_label(years[0])}"
        )
    layout = chosen_series(layout, options)
    return replace(layout, warnings=(*published.warnings, *layout.warnings))


def read_series(layout: HistoryLayout, options: Options) -> FoundHistory:
    cells, options = layout.cells, options.inheriting(FROM, TO)
    days = sorted({date for one in layout.series for date in one.rows.values()})
    if len(days) * len(layout.series) > MAX_CELLS:
        raise cells.table_error(
            f"has {len(days):,} dates and {len(layout.series):,} series, past the limit of {MAX_CELLS:,}"
            " values. Keep fewer."
        )
    numbers, problems = [], Problems()
    for one in layout.series:
        with problems.gather():
            numbers.append(Numbers.at(layout.cells, [(r, one.column) for r in one.rows], _NO_QUOTE))
    problems.raise_any()
    units, source = series_units(layout, numbers, options)
    values, slots = np.full((len(days), len(numbers)), np.nan), {date: i for i, date in enumerate(days)}
    warnings = list(layout.warnings)
    for i, (one, found, unit) in enumerate(zip(layout.series, numbers, units, strict=True)):
        with problems.gather():
            scaled = found.scaled(unit)
            if unit != "price":
                check_sizes(found, scaled, unit, options)
                warnings += check_spikes(found, scaled, unit, options, bool(one.tenor))
            refuse_stacked(layout.cells, one, scaled)
            warnings += _place(values[:, i], [slots[date] for date in one.rows.values()], scaled, found, days)
    problems.raise_any()
    tenors, guesses = _tenors(layout.series, units)
    whole = History(
        np.array(days, dtype="datetime64[D]"),
        _names(layout.series, tenors),
        values,
        tenors,
    )
    quoted = np.flatnonzero(np.isfinite(values).any(axis=1))
    if not quoted.size:
        raise cells.table_error("has dates and no quote. Put a column of numbers beside the dates.")
    history = whole.on(slice(quoted[0], quoted[-1] + 1)).between(options[FROM], options[TO])
    if not history.dates.size:
        raise cells.table_error(
            f"has no date between {options.key(FROM)} and {options.key(TO)}: it runs from {days[0]} to"
            f" {days[-1]}. Widen them."
        )
    span = (
        f"{history.dates.size:,} values"
        if layout.is_undated
        else f"{history.dates.size:,} dates from {history.dates[0]} to {history.dates[-1]}"
    )
    kinds = " and ".join("prices" if unit == "price" else f"rates in {unit}" for unit in dict.fromkeys(units))
    how = f"{len(units)} series, {kinds} ({source}); {span}; {layout.how}{guesses}"
    read = Read(
        history, how, tuple(dict.fromkeys(warnings)), units=tuple(units), is_undated=layout.is_undated
    )
    return FoundHistory(read, layout, units)


def _refuse_mixed_dates(cells: Cells, options: Options) -> None:
    """Dates in two orders; or pasted in the wrong one, so that Excel swapped some and left the rest."""
    asked = options[DATE_ORDER]
    for c, coded in enumerate(cells.part(slice(None), slice(50)).columns()):
        if not any(type(cell) is str and _THREE_PARTS.search(cell) for cell in coded.values):
            continue
        column = coded.array().tolist()
        texts = {
            r: found for r, cell in enumerate(column) if type(cell) is str and (found := date_readings(cell))
        }
        only = {r: orders.pop() for r, found in texts.items() if len(orders := found.keys() - {"ymd"}) == 1}
        order: str | None = asked
        order = order or next(iter(only.values()), None)
        wrong = next((r for r, found in texts.items() if order and order not in found), None)
        if wrong is not None:
            cause = f"{options.key(DATE_ORDER)}={order}" if asked else "the dates above it"
            raise cells.error(
                wrong,
                c,
                f"{shown(column[wrong])} does not have the order of {cause}. Write all dates one way, and set"
                f" {options.key(DATE_ORDER)} to match.",
            )
        if not asked and _may_be_year_first(list(texts.values())):
            key = options.key(DATE_ORDER)
            raise cells.error(
                min(texts),
                c,
                f"in {shown(column[min(texts)])} the year may come first or last. Set {key} to ymd, dmy"
                " or mdy.",
            )
        if len(only) == len(texts) > 2:
            real = [date for cell in column if type(cell) is not str and (date := parse_date(cell))]
            if len(real) > 2 and all(date.day <= 12 for date in real):
                raise cells.error(
                    min(texts),
                    c,
                    "is text among real dates, a sign that Excel swapped day and month in the others. Import"
                    " the file again, with this column's date order set.",
                )


def _may_be_year_first(readings: list[dict[str, datetime.date]]) -> bool:
    """Whether dates such as 24/01/15 follow each other most closely when the year is taken to lead."""
    steps = {
        order: np.abs(np.diff([one[order].toordinal() for one in readings])).sum()
        for order in ("dmy", "mdy", "ymd")
        if len(readings) > 2 and all(order in one for one in readings)
    }
    return len(steps) > 1 and min(steps, key=steps.__getitem__) == "ymd"


def _place(
    column: Floats, slots: list[int], values: Floats, found: Numbers, days: list[datetime.date]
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
                found.error(
                    index,
                    f"the date {days[slot]} is a duplicate, with another value. Keep one row for each date.",
                )
            )
    problems.raise_any()
    text = "some dates are repeated with the same values, and count once."
    return [note(Code.REPEATED_DATES, text, found.cells.where())]


def _names(series: list[HistorySeries], tenors: Floats) -> tuple[str, ...]:
    """A curve's series keep their maturity in their names, so that the result can be read again."""
    names = [without_unit(one.name) for one in series]
    own = _in_hundredths(names) or [
        parse_tenor(name) or find_tenor(name) or ticker_years(name) or np.inf for name in names
    ]
    return tuple(
        f"{name} {tenor_label(tenor)}" if len(names) > 1 and abs(known - tenor) > SAME_TIME else name
        for name, known, tenor in zip(names, own, tenors, strict=True)
    )


def _in_hundredths(names: list[str]) -> list[float]:
    """The years of codes such as ZC025YR, ZC100YR and ZC1000YR, which leave out the decimal point."""
    counts = [
        m[1] for name in names if (m := re.fullmatch(r"[A-Za-z_]+(\d\d?(?:00|25|50|75))[Yy][Rr]?", name))
    ]
    return [int(count) / 100 for count in counts] if len(counts) == len(names) and counts != ["100"] else []


def _tenors(series: list[HistorySeries], units: list[str]) -> tuple[Floats, str]:
    """Each series' maturity, and in words those that were taken from the number that ends a ticker."""
    tenors, guesses = [], []
    for one, unit in zip(series, units, strict=True):
        tenor = None if unit == "price" else one.tenor or ticker_years(without_unit(one.name))
        if tenor and not one.tenor:
            guesses.append(f"{one.name} as {tenor_label(tenor)}")
        tenors.append(tenor if tenor and tenor <= MAX_YEARS else np.nan)
    return np.array(tenors), f"; {', '.join(guesses[:6])}{', ...' * (len(guesses) > 6)}" if guesses else ""
