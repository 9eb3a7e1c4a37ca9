"""A history from cells: dated series of rates or prices, in decimals and oldest first."""

import datetime
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_CELLS, MAX_YEARS
from xlratesuite.market.history import History
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.headers import says
from xlratesuite.tables.history_layout import UNDATED, find_history
from xlratesuite.tables.history_series import HistoryLayout, Series
from xlratesuite.tables.notation import settled
from xlratesuite.tables.options import Option, Options
from xlratesuite.tables.parsers import DATE_ORDER, choice, day, shown
from xlratesuite.tables.units import SCALES, UNIT_ALIASES, Numbers, rate_unit, stated_unit, without_unit
from xlratesuite.tables.values import date_readings, find_tenor, parse_date, parse_tenor, ticker_years

HISTORY_HELP = "Dates, and beside them a column for each series, headed by its tenor or name."

HISTORY_UNIT: Option[str | None] = Option(
    "unit",
    choice("decimal", "percent", "bp", "price", **UNIT_ALIASES),
    None,
    "Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.",
)
FROM: Option[datetime.date | None] = Option("from", day, None, "First date to use.")
TO: Option[datetime.date | None] = Option("to", day, None, "Last date to use.")
HISTORY_OPTIONS: tuple[Option[Any], ...] = (HISTORY_UNIT, DATE_ORDER, FROM, TO)

_NO_QUOTE = ("#N/A",)  # what a lookup gives on a holiday
_SURELY_PRICES = 5_000  # 50%, if it were in basis points


def read_history(cells: Cells, options: Options, undated: bool = False) -> Read[History]:
    """`undated` also accepts bare columns of numbers. For prices, pass options with `unit` set to price."""
    options = options.inheriting(DATE_ORDER, FROM, TO)
    _refuse_mixed_dates(cells, options)
    layout = find_history(settled(cells, options[DATE_ORDER]), options.key(DATE_ORDER), undated)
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
    units, source = _units(layout, numbers, options)
    values, slots = np.full((len(days), len(numbers)), np.nan), {date: i for i, date in enumerate(days)}
    warnings = list(layout.warnings)
    for i, (one, found, unit) in enumerate(zip(layout.series, numbers, units, strict=True)):
        with problems.gather():
            scaled = found.scaled(unit)
            if unit != "price":
                _check_sizes(found, scaled, unit, options)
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
        if layout.how == UNDATED
        else f"{history.dates.size:,} dates from {history.dates[0]} to {history.dates[-1]}"
    )
    kinds = " and ".join("prices" if unit == "price" else f"rates in {unit}" for unit in dict.fromkeys(units))
    return Read(
        history,
        f"{len(units)} series, {kinds} ({source}); {span}; {layout.how}{guesses}",
        tuple(dict.fromkeys(warnings)),
    )


def _refuse_mixed_dates(cells: Cells, options: Options) -> None:
    """Dates in two orders; or pasted in the wrong one, so that Excel swapped some and left the rest."""
    asked = options[DATE_ORDER]
    for c, column in enumerate(zip(*(row[:50] for row in cells.rows), strict=True)):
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
        if len(only) == len(texts) > 2:
            real = [date for cell in column if type(cell) is not str and (date := parse_date(cell))]
            if len(real) > 2 and all(date.day <= 12 for date in real):
                raise cells.error(
                    min(texts),
                    c,
                    "is text among real dates, a sign that Excel swapped day and month in the others. Import"
                    " the file again, with this column's date order set.",
                )


def _units(layout: HistoryLayout, numbers: list[Numbers], options: Options) -> tuple[list[str], str]:
    series = layout.series
    if given := options[HISTORY_UNIT]:
        return [given] * len(series), "as set"
    stated = [stated_unit(one.labels) for one in series]
    if len(set(stated) - {None}) > 1:
        return [
            rate_unit(found, one.labels, options, HISTORY_UNIT)[0]
            for one, found in zip(series, numbers, strict=True)
        ], "from the headers"
    every = Numbers(
        layout.cells,
        [place for found in numbers for place in found.places],
        np.concatenate([found.values for found in numbers]),
        np.concatenate([found.bare for found in numbers]),
    )
    if not np.isfinite(every.values).any():
        return ["decimal"] * len(series), ""
    labels = [label for one in series for label in one.labels] + layout.titles
    if not stated_unit(labels) and not any(one.tenor or ticker_years(one.name) for one in series):
        medians = [np.median(found.values[found.bare]) for found in numbers if found.bare.any()]
        if max(medians, default=0) > _SURELY_PRICES and np.nanmin(every.values) > 0:
            return ["price"] * len(series), "from the size"
        if max(medians, default=0) > 25 or any(says(label, "prices?|prix|cours|close") for label in labels):
            raise layout.cells.table_error(
                f"may hold prices or rates. Set {options.key(HISTORY_UNIT)} to price, percent or bp."
            )
    moves = np.concatenate([np.abs(np.diff(found.values[found.bare])) for found in numbers])
    move = float(np.median(moves[moves > 0])) if moves.any() else None
    unit, source = rate_unit(every, labels, options, HISTORY_UNIT, move)
    return [unit] * len(series), source


def _check_sizes(found: Numbers, rates: Floats, unit: str, options: Options) -> None:
    sizes, problems = np.abs(np.nan_to_num(rates)), Problems()
    typical = float(np.median(sizes[np.isfinite(rates)])) if sizes.any() else 0.0
    if typical > 1.5:
        index = int(np.argmax(sizes >= typical))
        raise found.error(
            index,
            f"read in {unit}, this series is near {typical:.0%}. Set {options.key(HISTORY_UNIT)} to percent"
            " or bp, or to price; or leave this column out.",
        )
    for index in np.flatnonzero(sizes > max(1.0, 10 * typical)).tolist():
        problems.add(
            found.error(
                index,
                f"read in {unit}, this rate is {rates[index]:.0%}, and its series is near"
                f" {typical * SCALES[unit]:.3g}. Mend it, or clear it for no quote.",
            )
        )
    problems.raise_any()


def _place(
    column: Floats, slots: list[int], values: Floats, found: Numbers, days: list[datetime.date]
) -> list[str]:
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
    return [f"{found.cells.where()}: some dates are repeated with the same values, and count once."]


def _names(series: list[Series], tenors: Floats) -> tuple[str, ...]:
    """A curve's series keep their maturity in their names, so that the result can be read again."""
    names = [without_unit(one.name) for one in series]
    own = [parse_tenor(name) or find_tenor(name) or ticker_years(name) or np.inf for name in names]
    return tuple(
        f"{name} {tenor_label(tenor)}" if len(names) > 1 and abs(known - tenor) > SAME_TIME else name
        for name, known, tenor in zip(names, own, tenors, strict=True)
    )


def _tenors(series: list[Series], units: list[str]) -> tuple[Floats, str]:
    """Each series' maturity, and in words those that were taken from the number that ends a ticker."""
    tenors, guesses = [], []
    for one, unit in zip(series, units, strict=True):
        tenor = None if unit == "price" else one.tenor or ticker_years(one.name)
        if tenor and not one.tenor:
            guesses.append(f"{one.name} as {tenor_label(tenor)}")
        tenors.append(tenor if tenor and tenor <= MAX_YEARS else np.nan)
    return np.array(tenors), f"; {', '.join(guesses[:6])}{', ...' * (len(guesses) > 6)}" if guesses else ""
