"""One day's curve out of a history, in any layout that a history may have."""

import datetime
import itertools
from dataclasses import replace

import numpy as np

from xlratesuite.errors import InputError, listing
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.header_row import header_currency
from xlratesuite.tables.cells.headers import says, stated_in
from xlratesuite.tables.cells.options import Options, read_options
from xlratesuite.tables.cells.parsers import DATE_ORDER, shown
from xlratesuite.tables.cells.values import ticker_years
from xlratesuite.tables.market.curve_layout import CurveLayout
from xlratesuite.tables.market.curve_lookalikes import LIKE_A_HISTORY
from xlratesuite.tables.market.curve_options import COLUMN, UNIT, VALUATION_DATE
from xlratesuite.tables.market.curve_quotes import KINDS
from xlratesuite.tables.market.history import (
    HISTORY_OPTIONS,
    HISTORY_UNIT,
    FoundHistory,
    find_series,
    read_series,
)
from xlratesuite.tables.market.history_choice import SERIES
from xlratesuite.tables.market.history_series import HistoryLayout, HistorySeries
from xlratesuite.tables.market.one_curve import Quoted, quotes_in


def _are_pillars(layout: HistoryLayout, today: datetime.date | None) -> bool:
    """Whether the dates are maturities: one for each tenor, or from today on at widening steps."""
    dates = sorted({date for one in layout.series for date in one.rows.values()})
    if len(dates) > 1 and len(dates) > sum(len(one.rows) for one in layout.series) / 1.5:
        return True
    steps = [(after - before).days for before, after in itertools.pairwise(dates)]
    return len(steps) > 1 and (today is None or today <= dates[0]) and steps[-1] > max(45, 1.5 * steps[0])


def _as_history(cells: Cells, options: Options, series: str | None) -> FoundHistory | None:
    # A job's own history has options of the same names, which are not the curve's.
    own = read_options(HISTORY_OPTIONS).setting(SERIES, series).setting(DATE_ORDER, options[DATE_ORDER])
    values, places = ({options.prefix + name: one[name] for name in one} for one in (own.values, own.places))
    own = replace(own, values=values, places=places)
    own = own.scoped(options.prefix).setting(HISTORY_UNIT, options[UNIT])
    if series:
        return read_series(find_series(cells, own), own)
    try:
        layout = find_series(cells, own)
    except InputError:
        return None
    several = len({one.tenor or ticker_years(one.name) for one in layout.series} - {None}) > 1
    dates, today = list(layout.series[0].rows.values()), options[VALUATION_DATE]
    if len(layout.series) == 1 and today and 2 * sum(date < today for date in dates) > max(len(dates), 4):
        raise cells.table_error(f"its dates {LIKE_A_HISTORY.format(options.key(VALUATION_DATE))}")
    if options[COLUMN] or not several or _are_pillars(layout, today):
        return None
    return read_series(layout, own)


def _are_of_several_curves(series: list[HistorySeries]) -> bool:
    """Whether their labels differ in the kind of quote, in the currency, or in being a nominal rate."""
    currencies = {header_currency(one.name) for one in series} - {None}
    others = {says(one.name, "spreads?|slope|pente|real|reels?|breakevens?|inflation") for one in series}
    return len({stated_in(one.labels, KINDS) for one in series}) > 1 or len(currencies) > 1 or len(others) > 1


def curve_of_day(cells: Cells, options: Options, series: str | None = None) -> Quoted | None:
    """None unless the table is a history of several tenors. `series` is as that option of a history."""
    if (found := _as_history(cells, options, series)) is None:
        return None
    history, today, key = found.read.value, options[VALUATION_DATE], options.key(VALUATION_DATE)
    days = history.dates[np.isfinite(history.values).any(axis=1)].tolist()
    if today not in days and (today or len(days) > 1):
        before = [day for day in days if today and day < today]
        cause = f", and has no curve on {today}" if today else ""
        raise cells.table_error(
            f"is a history from {days[0]} to {days[-1]}{cause}. Set {key} to one of its dates, such as"
            f" {(before or days)[-1]}."
        )
    day = today or days[0]
    values = history.values[np.searchsorted(history.dates, np.datetime64(day))]
    used = [i for i in range(values.size) if history.tenors[i] > 0 and np.isfinite(values[i])]
    if not used:
        raise cells.table_error(
            f"has no quote with a tenor on {day}. Head each series with one, such as 10Y."
        )
    kept = [found.layout.series[i] for i in used]
    if len({history.tenors[i] for i in used}) < len(used) or _are_of_several_curves(kept):
        raise cells.table_error(
            f"is a history of several curves: {listing([one.name for one in kept])}. Keep one curve's series."
        )
    one_unit = len({found.units[i] for i in used}) == 1

    def quote(i: int) -> Cell:
        """As it was written, since it may be a discount factor."""
        own = found.layout.series[i]
        cell = next(
            (found.layout.cells.rows[r][own.column] for r, date in own.rows.items() if date == day), None
        )
        return cell if one_unit and shown(cell) else f"{100 * values[i]:.14f}%"

    def pillar(i: int) -> str:
        """A ticker stays one, since it says that the rates may be par rates."""
        own = found.layout.series[i]
        return tenor_label(own.tenor) if own.tenor else own.name

    points = Cells.of(f"{cells.where()} on {day}", [[pillar(i), quote(i)] for i in used])
    # A swap curve's short end may be named as deposits: the longest series says what the curve is.
    longest = kept[int(np.argmax(history.tenors[used]))].labels
    labels = [*longest, *["swap"] * any(says(one, "swaps?|irs") for one in longest)]
    left_out = [name for i, name in enumerate(history.names) if i not in used]
    warning = note(
        Code.NOT_READ,
        f"left out for want of a tenor, or of a quote on {day}: {listing(left_out)}.",
        cells.where(),
    )
    pillars = {r: float(history.tenors[i]) for r, i in enumerate(used)}
    warnings = (*found.layout.warnings, *[warning] * bool(left_out))
    quoted = quotes_in(
        CurveLayout(points, 0, dict(pillars), {1: labels}, found.layout.titles, warnings), options
    )
    unit = (found.units[used[0]], "as in the history") if one_unit else None
    return replace(quoted, chosen=f"; the history's curve of {day}", unit=unit)
