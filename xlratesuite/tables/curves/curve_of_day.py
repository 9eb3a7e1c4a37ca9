"""One day's curve out of a history, in any layout that a history may have."""

import datetime
import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlratesuite.errors import InputError, listing
from xlratesuite.market.history import History
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.header_row import header_currency
from xlratesuite.tables.cells.headers import parted_by_case, says, stated_in
from xlratesuite.tables.cells.options import Options, read_options
from xlratesuite.tables.cells.parsers import DATE_ORDER, shown
from xlratesuite.tables.cells.values import ticker_years
from xlratesuite.tables.curves.column import KINDS
from xlratesuite.tables.curves.layout import CurveLayout
from xlratesuite.tables.curves.lookalikes import LIKE_A_HISTORY
from xlratesuite.tables.curves.one_curve import Quoted, quotes_in
from xlratesuite.tables.curves.options import COLUMN, UNIT, VALUATION_DATE
from xlratesuite.tables.histories.choice import SERIES
from xlratesuite.tables.histories.history import (
    HISTORY_OPTIONS,
    HISTORY_UNIT,
    FoundHistory,
    find_series,
    read_series,
)
from xlratesuite.tables.histories.series import HistoryLayout, HistorySeries


def _are_pillars(layout: HistoryLayout, today: datetime.date | None) -> bool:
    """Whether the dates are maturities: one for each tenor, or from today on at widening steps."""
    dates = sorted({date for series in layout.series for date in series.rows.values()})
    if len(dates) > 1 and len(dates) > sum(len(series.rows) for series in layout.series) / 1.5:
        return True
    steps = [(after - before).days for before, after in itertools.pairwise(dates)]
    return len(steps) > 1 and (today is None or today <= dates[0]) and steps[-1] > max(45, 1.5 * steps[0])


def _history_options(options: Options, series: str | None) -> Options:
    """A job's own history has options of the same names, which are not the curve's. So start afresh."""
    fresh = read_options(HISTORY_OPTIONS).setting(SERIES, series).setting(DATE_ORDER, options[DATE_ORDER])
    values = {options.prefix + name: value for name, value in fresh.values.items()}
    places = {options.prefix + name: place for name, place in fresh.places.items()}
    return Options(values, places, options.prefix).setting(HISTORY_UNIT, options[UNIT])


def _refuse_one_past_series(cells: Cells, layout: HistoryLayout, options: Options) -> None:
    """One series whose dates are mostly past is neither a curve nor a history of curves."""
    today = options[VALUATION_DATE]
    dates = layout.series[0].rows.values()
    if len(layout.series) == 1 and today and 2 * sum(date < today for date in dates) > max(len(dates), 4):
        raise cells.table_error(f"its dates {LIKE_A_HISTORY.format(options.key(VALUATION_DATE))}")


def _as_history(cells: Cells, options: Options, series: str | None) -> FoundHistory | None:
    history_options = _history_options(options, series)
    if series:
        return read_series(find_series(cells, history_options), history_options)
    try:
        layout = find_series(cells, history_options)
    except InputError:
        return None
    _refuse_one_past_series(cells, layout, options)
    tenors = {column.tenor or ticker_years(column.name) for column in layout.series} - {None}
    if options[COLUMN] or len(tenors) < 2 or _are_pillars(layout, options[VALUATION_DATE]):
        return None
    return read_series(layout, history_options)


def _are_of_several_curves(all_series: list[HistorySeries]) -> bool:
    """Whether their labels differ in the kind of quote, in the currency, or in being a nominal rate."""
    currencies = {header_currency(series.name) for series in all_series} - {None}
    is_other_rate = {
        says(series.name, "spreads?|slope|pente|real|reels?|breakevens?|inflation") for series in all_series
    }
    return (
        len({stated_in(series.labels, KINDS) for series in all_series}) > 1
        or len(currencies) > 1
        or len(is_other_rate) > 1
    )


def _day(cells: Cells, history: History, options: Options) -> datetime.date:
    """The valuation date. A history of one day needs none."""
    today = options[VALUATION_DATE]
    days: list[datetime.date] = history.dates[np.isfinite(history.values).any(axis=1)].tolist()
    if today is None and len(days) == 1:
        return days[0]
    if today is not None and today in days:
        return today
    before = [day for day in days if today and day < today]
    cause = f", and has no curve on {today}" if today else ""
    raise cells.table_error(
        f"is a history from {days[0]} to {days[-1]}{cause}. Set {options.key(VALUATION_DATE)} to one of its"
        f" dates, such as {(before or days)[-1]}."
    )


class _DayQuote(NamedTuple):
    """One series' value on the day. `rate` is a decimal, and `unit` is what the table gave it in."""

    series: HistorySeries
    tenor: float
    rate: float
    unit: str


def _day_quotes(source: FoundHistory, day: datetime.date) -> tuple[list[_DayQuote], list[str]]:
    """The quotes of the day, and the names of the series that have no tenor or no quote."""
    history = source.read.value
    rates = history.values[np.searchsorted(history.dates, np.datetime64(day))]
    quotes = []
    left_out = []
    for i, series in enumerate(source.layout.series):
        if history.tenors[i] > 0 and np.isfinite(rates[i]):
            quotes.append(_DayQuote(series, float(history.tenors[i]), rates[i], source.units[i]))
        else:
            left_out.append(history.names[i])
    return quotes, left_out


def _refuse_unless_one_curve(cells: Cells, quotes: list[_DayQuote], day: datetime.date) -> None:
    if not quotes:
        raise cells.table_error(
            f"has no quote with a tenor on {day}. Head each series with one, such as 10Y."
        )
    tenors_repeat = len({quote.tenor for quote in quotes}) < len(quotes)
    if tenors_repeat or _are_of_several_curves([quote.series for quote in quotes]):
        names = listing([quote.series.name for quote in quotes])
        raise cells.table_error(f"is a history of several curves: {names}. Keep one curve's series.")


def _point(history_cells: Cells, quote: _DayQuote, day: datetime.date, share_a_unit: bool) -> list[Cell]:
    """A row of the day's curve.

    A ticker stays a ticker, since it says that the rates may be par rates. Where the series share a unit, the
    quote stays as it was written, since it may be a discount factor.
    """
    series = quote.series
    pillar = tenor_label(series.tenor) if series.tenor else series.name
    written = next(
        (history_cells.rows[r][series.column] for r, date in series.rows.items() if date == day), None
    )
    return [pillar, written if share_a_unit and shown(written) else f"{100 * quote.rate:.14f}%"]


def _curve_labels(quotes: list[_DayQuote]) -> list[str]:
    """A swap curve's short end may be named as deposits, so the longest series says what the curve is."""
    labels = list(max(quotes, key=lambda quote: quote.tenor).series.labels)
    if any(says(parted_by_case(label), "swaps?|irs") for label in labels):
        labels.append("swap")
    return labels


def curve_of_day(cells: Cells, options: Options, series: str | None = None) -> Quoted | None:
    """None unless the table is a history of several tenors. `series` is as that option of a history."""
    source = _as_history(cells, options, series)
    if source is None:
        return None
    day = _day(cells, source.read.value, options)
    quotes, left_out = _day_quotes(source, day)
    _refuse_unless_one_curve(cells, quotes, day)
    warnings = source.layout.warnings
    if left_out:
        text = f"left out for want of a tenor, or of a quote on {day}: {listing(left_out)}."
        warnings += (note(Code.NOT_READ, text, cells.where()),)
    share_a_unit = len({quote.unit for quote in quotes}) == 1
    points = [_point(source.layout.cells, quote, day, share_a_unit) for quote in quotes]
    layout = CurveLayout(
        Cells.of(f"{cells.where()} on {day}", points),
        pillar_column=0,
        pillars={r: quote.tenor for r, quote in enumerate(quotes)},
        columns={1: _curve_labels(quotes)},
        titles=source.layout.titles,
        warnings=warnings,
    )
    unit = (quotes[0].unit, "as in the history") if share_a_unit else None
    return replace(quotes_in(layout, options), chosen=f"; the history's curve of {day}", unit=unit)
