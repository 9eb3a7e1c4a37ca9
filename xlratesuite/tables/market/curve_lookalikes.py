"""Tables that can be read as a curve and are none: one rate through time, or rates taken for tenors."""

import datetime

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.tables.cells.header_row import header_currency
from xlratesuite.tables.cells.headers import TENOR_WORDS, labels_above, says
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.values import find_tenor, is_number, parse_number
from xlratesuite.tables.market.curve_layout import CurveLayout
from xlratesuite.tables.market.curve_options import VALUATION_DATE

LIKE_A_HISTORY = (
    "look like a history of one rate, not like a curve's maturities. Give a rate for each tenor, or check"
    " that no maturity is before {}."
)


def _is_history(layout: CurveLayout, column: int, today: datetime.date | None) -> bool:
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


def _are_swapped(layout: CurveLayout, column: int) -> bool:
    """Whether bare numbers under no header look more like tenors where the rates were found."""
    cells, rows = layout.cells, list(layout.pillars)
    heads = labels_above(cells, rows[0], layout.pillar_column)
    if any(says(head, TENOR_WORDS) for head in heads) or len(rows) < 2:
        return False
    if not all(is_number(cells.rows[r][c]) for r in rows for c in (layout.pillar_column, column)):
        return False
    if not all(isinstance(pillar, float) for pillar in layout.pillars.values()):
        return False
    tenors = np.array(list(layout.pillars.values()), dtype=float)
    rates = np.array([parse_number(cells.rows[r][column]) for r in rows], dtype=float)
    if cells.flipped and len(rows) == 3 and not heads and not _are_round(tenors):
        return True  # as likely two tenors, each with a bid and an ask
    steps = np.diff(rates)
    spans = ((steps > 0).all() or (steps < 0).all()) and rates.min() > 0 and rates.max() >= 3 * rates.min()
    return bool(spans and _are_round(rates) and (not _are_round(tenors) or tenors.max() < 2 * tenors.min()))


def refuse_lookalikes(layout: CurveLayout, column: int, options: Options) -> None:
    first = min(layout.pillars)
    if _is_history(layout, column, options[VALUATION_DATE]):
        raise layout.cells.error(
            first,
            layout.pillar_column,
            f"these dates {LIKE_A_HISTORY.format(options.key(VALUATION_DATE))}",
        )
    labels = (layout.cells.rows[r][layout.pillar_column] for r in layout.pillars)
    if len(codes := {code for one in labels if isinstance(one, str) and (code := header_currency(one))}) > 1:
        raise layout.cells.table_error(f"holds several curves: {listing(sorted(codes))}. Keep one.")
    if _are_swapped(layout, column):
        raise layout.cells.error(
            first,
            layout.pillar_column,
            "this may be a tenor or a rate. Head the columns tenor and rate, or write the tenors as in 10Y.",
        )
