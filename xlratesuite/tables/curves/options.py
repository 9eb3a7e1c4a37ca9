"""The options of a curve."""

import datetime
from dataclasses import replace
from typing import Any

from xlratesuite.tables.cells.options import Option, prefixed
from xlratesuite.tables.cells.parsers import NOTATION_OPTIONS, choice, day, text
from xlratesuite.tables.cells.units import unit_choice

CURVE_HELP = (
    "Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate."
)
CURVE_HEADER = ("tenor", "zero_rate", "discount")

CURVE_TYPE: Option[str | None] = Option(
    "curve_type",
    choice("zero", "par", "discount", spot="zero", swap="par", df="discount"),
    None,
    "Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.",
)
UNIT: Option[str | None] = Option(
    "unit", unit_choice, None, "Unit of the rates. If blank, as the header or their size says."
)
COMPOUNDING: Option[Any] = Option(
    "compounding",
    choice("continuous", "annual", "semiannual", "quarterly", "simple", semi_annual="semiannual"),
    None,
    "Compounding of zero rates. If blank, as the header says, else continuous.",
)
COLUMN: Option[str | None] = Option(
    "column", text, None, "Header or letter of the column to read, where there are several."
)
VALUATION_DATE: Option[datetime.date | None] = Option(
    "valuation_date", day, None, "Today's date, from which dates are counted."
)
CURVE_OPTIONS: tuple[Option[Any], ...] = (
    CURVE_TYPE,
    UNIT,
    COMPOUNDING,
    COLUMN,
    VALUATION_DATE,
    *NOTATION_OPTIONS,
)
NAME: Option[str | None] = Option(
    "name", text, None, "In a market table, the curve to use: an index such as EURIBOR 6M, or a currency."
)
# For what runs on one curve, or one currency's, and has no trades to say which.
ONE_CURVE_OPTIONS = (*CURVE_OPTIONS, NAME)


def second_curve_options(prefix: str) -> tuple[Option[Any], ...]:
    """For a second curve, read with `options.scoped(prefix)`. It shares the first one's dates."""
    shared = [replace(option, help=f"If blank, as {option.name} is.") for option in (UNIT, COMPOUNDING)]
    return prefixed(prefix, (CURVE_TYPE, *shared, COLUMN))
