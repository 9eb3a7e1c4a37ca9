"""Tables that can be read as a curve and are none: one rate through time, or rates taken for tenors."""

import datetime

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.tables.cells.header_row import header_currency
from xlratesuite.tables.cells.headers import TENOR_WORDS, labels_above, says
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import find_tenor, is_number, parse_number
from xlratesuite.tables.curves.layout import CurveLayout
from xlratesuite.tables.curves.options import VALUATION_DATE

LIKE_A_HISTORY = (
    "look like a history of one rate, not like a curve's maturities. Give a rate for each tenor, or check"
    " that no maturity is before {}."
)


def _is_history(layout: CurveLayout, column: int, today: datetime.date | None) -> bool:
    """Whether the dates lie in the past, or span less than the tenor that heads the rates, such as `10Y`."""
    dates = [pillar for pillar in layout.pillars.values() if isinstance(pillar, datetime.date)]
    if len(dates) < max(len(layout.pillars), 2):
        return False
    past = sum(date < today for date in dates) if today else 0
    tenor = next(filter(None, map(find_tenor, layout.columns[column])), 0.0)
    # A curve in dates may stop a few days short of the tenor that heads it.
    reach = (max(dates) - min(*dates, today or dates[0])).days / 365
    return past >= min(3, len(dates) / 2) or reach < tenor - 0.02


def _are_round(years: Floats) -> bool:
    """Whether numbers are whole months, as printed to two decimals, or the usual days and weeks."""
    months = np.abs(12 * years - np.round(12 * years)) < 0.041
    short = np.abs(365 * years[:, None] - np.array([1, 2, 7, 14, 21])).min(axis=1) < 0.4
    return bool(((months & (years > 0.05)) | (years == 0) | short).all() and years.max() > 0.2)


def _are_bare_numbers(layout: CurveLayout, column: int, headers: list[str]) -> bool:
    """Whether nothing but their order says which of two columns holds the tenors."""
    if len(layout.pillars) < 2 or any(says(header, TENOR_WORDS) for header in headers):
        return False
    rows = (layout.cells.rows[r] for r in layout.pillars)
    are_numbers = all(is_number(row[layout.pillar_column]) and is_number(row[column]) for row in rows)
    return are_numbers and all(isinstance(pillar, float) for pillar in layout.pillars.values())


def _run_like_tenors(values: Floats) -> bool:
    """`1, 2, 5, 10` do: they are round, they rise or fall steadily, and they at least treble."""
    steps = np.diff(values)
    is_steady = (steps > 0).all() or (steps < 0).all()
    return bool(is_steady and values.min() > 0 and values.max() >= 3 * values.min() and _are_round(values))


def _are_swapped(layout: CurveLayout, column: int) -> bool:
    """In `2.11, 1` above `2.42, 5`, the second column looks more like tenors than the first."""
    cells = layout.cells
    headers = labels_above(cells, min(layout.pillars), layout.pillar_column)
    if not _are_bare_numbers(layout, column, headers):
        return False
    tenors = np.array(list(layout.pillars.values()), dtype=float)
    rates = np.array([parse_number(cells.rows[r][column]) for r in layout.pillars], dtype=float)
    if cells.flipped and tenors.size == 3 and not headers and not _are_round(tenors):
        return True  # as likely two tenors, each with a bid and an ask
    return _run_like_tenors(rates) and bool(not _are_round(tenors) or tenors.max() < 2 * tenors.min())


def refuse_lookalikes(layout: CurveLayout, column: int, options: Options) -> None:
    first = min(layout.pillars)
    if _is_history(layout, column, options[VALUATION_DATE]):
        raise layout.cells.error(
            first,
            layout.pillar_column,
            f"these dates {LIKE_A_HISTORY.format(options.key(VALUATION_DATE))}",
        )
    labels = (layout.cells.rows[r][layout.pillar_column] for r in layout.pillars)
    currencies = set(filter(None, (header_currency(label) for label in labels if isinstance(label, str))))
    if len(currencies) > 1:
        raise layout.cells.table_error(f"holds several curves: {listing(sorted(currencies))}. Keep one.")
    if _are_swapped(layout, column):
        raise layout.cells.error(
            first,
            layout.pillar_column,
            "this may be a tenor or a rate. Head the columns tenor and rate, or write the tenors as in 10Y.",
        )
