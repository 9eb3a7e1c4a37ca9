"""Histories for the shock models: a curve's as continuous zero rates, and one series out of many."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.errors import listing, located
from xlratesuite.market.curve import continuous_rates
from xlratesuite.market.history import History
from xlratesuite.market.par_history import par_to_zero
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, choice
from xlratesuite.tables.cells.units import unit_choice
from xlratesuite.tables.cells.values import normalise, parse_tenor
from xlratesuite.tables.market.curve_options import COMPOUNDING
from xlratesuite.tables.market.history import HISTORY_UNIT, read_history
from xlratesuite.tables.market.history_choice import SERIES

NOMINAL = "nominal_"
INFLATION = "inflation_"
NOMINAL_HELP = "Daily nominal rates: dates, and a column for each tenor."
INFLATION_HELP = "Daily inflation swap or breakeven rates: dates, and a column for each tenor."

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
