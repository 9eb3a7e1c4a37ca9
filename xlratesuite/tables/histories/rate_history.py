"""Histories for the shock models: as continuous zero rates, a curve for each currency, or one series."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.errors import listing, located
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.curve import continuous_rates
from xlratesuite.market.history import History
from xlratesuite.market.par_history import par_to_zero
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.shocks.histories import curve_name
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, choice
from xlratesuite.tables.cells.units import unit_choice
from xlratesuite.tables.cells.values import normalise, parse_tenor
from xlratesuite.tables.curves.options import COMPOUNDING
from xlratesuite.tables.histories.choice import SERIES
from xlratesuite.tables.histories.history import HISTORY_UNIT, read_history

NOMINAL = "nominal_"
INFLATION = "inflation_"
NOMINAL_HELP = "Daily nominal rates: dates, and a column for each tenor."
INFLATION_HELP = "Daily inflation swap or breakeven rates: dates, and a column for each tenor."
OTHER = "other_"
OTHER_HELP = (
    "Optional: daily rates of other currencies. Dates, and columns headed as in USD 10Y or GBP inflation 10Y."
)
_INFLATION = {"INFLATION", "BREAKEVEN", "CPI", "HICP", "HICPXT", "RPI"}

HISTORY_TYPE = Option(
    "curve_type", choice("zero", "par"), "zero", "Zero rates, or par rates to bootstrap on each date."
)
RATE_HISTORY_OPTIONS: tuple[Option[Any], ...] = (
    replace(
        HISTORY_UNIT, parse=unit_choice, help="Unit of the rates. If blank, as the header or their size says."
    ),
    HISTORY_TYPE,
    replace(COMPOUNDING, help="Compounding of zero rates. If blank, continuous."),
    replace(FIXED_FREQUENCY, help="Coupons a year of par rates: 2 for US Treasury yields."),
    SERIES,
)


def read_zero_history(
    cells: Cells, options: Options, frequency: Option[int] = FIXED_FREQUENCY
) -> Read[History]:
    """`frequency` is the option that gives the coupons a year of par rates."""
    return as_zero_rates(cells, read_history(cells, options), options, frequency)


def as_zero_rates(
    cells: Cells, read: Read[History], options: Options, frequency: Option[int] = FIXED_FREQUENCY
) -> Read[History]:
    """One curve's history, as read from `cells`, in continuous zero rates."""
    history = read.value
    compounding = options[COMPOUNDING]
    coupons = options[frequency]
    if options[HISTORY_TYPE] == "par" and compounding:
        raise options.error(COMPOUNDING, f"is for zero rates. Clear it, and set {options.key(frequency)}.")
    if "price" in read.units:
        raise cells.table_error(
            "holds prices, where rates are needed. Give a history of rates, and set its unit."
        )
    with located(cells.where()):
        if options[HISTORY_TYPE] == "par":
            history = par_to_zero(history, coupons)
            how = f"par rates with {frequency.name} {coupons}, bootstrapped"
        else:
            how = f"zero rates, {compounding or 'continuous'} compounding"
            history = history.by_tenor() if compounding == "simple" else history
            history = replace(
                history, values=continuous_rates(history.tenors, history.values, compounding or "continuous")
            )
    return Read(history, f"{how}; {read.how}", read.warnings)


def one_series(
    history: History, cells: Cells, options: Options, option: Option[str | None] | None = None
) -> History:
    """The only series, or the one that a job's own `option` names, on the dates on which it is quoted."""
    asked = options[option] if option else None
    places = list(range(len(history.names)))
    if asked is not None:
        places = [i for i in places if normalise(history.names[i]) == normalise(asked)]
        places = (
            places or np.flatnonzero(np.abs(history.tenors - (parse_tenor(asked) or -1)) < SAME_TIME).tolist()
        )
    if len(places) != 1:
        cause = f"has {len(places) or 'no'} series{f' called {asked}' if asked else ''}"
        raise cells.table_error(
            f"{cause}. Set {options.key(option or SERIES)} to one of: {listing(history.names, 60)}."
        )
    chosen = history.select(places)
    return chosen.on(np.isfinite(chosen.values[:, 0]))


def _words(name: str) -> set[str]:
    return set(re.findall("[A-Z]+", name.upper()))


def _is_one_curve_partly_named(history: History, groups: int) -> bool:
    """Whether headers such as `EUR 1Y`, `2Y`, `5Y` are one curve. Two curves would share a tenor."""
    return groups == 2 and len(set(history.tenors)) == history.tenors.size


def read_by_currency(cells: Cells, options: Options, kind: str | None = None) -> Read[dict[str, History]]:
    """A curve for each currency that the headers name, as in `USD 10Y` or `GBP inflation 5Y`.

    The curves go by `curve_name`, in the order of the columns. Those that name no currency stand together.
    With no `kind`, the headers tell inflation from nominal rates, and each must name its currency.
    """
    read = read_history(cells, options)
    columns: dict[str, list[int]] = {}
    for column, name in enumerate(read.value.names):
        named = _words(name) & CURRENCIES
        currency = named.pop() if len(named) == 1 else None
        if kind is None and currency is None:
            raise cells.table_error(f"the series '{name}' names no currency. Head it as in USD 10Y.")
        series_kind = kind or ("inflation" if _words(name) & _INFLATION else "nominal")
        columns.setdefault(curve_name(series_kind, currency), []).append(column)
    if kind in columns and _is_one_curve_partly_named(read.value, len(columns)):
        columns = {str(kind): list(range(len(read.value.names)))}
    curves = {
        name: as_zero_rates(cells, replace(read, value=read.value.select(places)), options)
        for name, places in columns.items()
    }
    how = next(iter(curves.values())).how
    if len(curves) > 1:
        how += f"; the curves {', '.join(curves)}"
    return Read({name: curve.value for name, curve in curves.items()}, how, read.warnings)
