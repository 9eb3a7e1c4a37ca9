"""Reading curves and histories."""

import math

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.messages import Code
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY
from xlratesuite.tables.cells.results import noted
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HEADER, CURVE_HELP, ONE_CURVE_OPTIONS
from xlratesuite.tables.market.history import HISTORY_HELP, HISTORY_OPTIONS, read_history
from xlratesuite.tables.market.history_choice import SERIES


@worksheet_function(
    arguments={"curve": CURVE_HELP},
    options=(*ONE_CURVE_OPTIONS, FIXED_FREQUENCY, SERIES),
    example=Example(([["1Y", 3.0], ["2Y", 3.0]], "curve_type=par"), math.log(1.03), at=(2, 1)),
)
def CURVE_READ(curve: Cells, options: Options) -> Rows:
    """A curve as every other function reads it: years, continuous zero rates and discount factors.

    Where a column was chosen for you, or there is a warning, a fourth header cell says so.
    """
    read = read_curve(curve, options, series=options[SERIES])
    times = read.value.times
    note = [" ".join((f"Read as {read.how}.", *read.warnings))] if read.warnings or read.was_picked else []
    return [
        [*CURVE_HEADER, *note],
        *map(list, zip(times, read.value.rates, read.value.discount(times), strict=True)),
    ]


@worksheet_function(
    arguments={"history": HISTORY_HELP},
    options=HISTORY_OPTIONS,
    example=Example(([["date", "10Y (%)"], ["2024-01-03", 2.5], ["2024-01-02", 2.4]],), 0.024, at=(1, 1)),
)
def HISTORY_READ(history: Cells, options: Options) -> Rows:
    """A history as every other function reads it: oldest first, in decimals, blank for no quote.

    One more header cell names any column that was left out, and any doubtful value.
    """
    read = read_history(history, options)
    found = read.value
    rows = zip(found.dates.tolist(), found.values.tolist(), strict=True)
    notes = (warning for warning in read.warnings if warning.code != Code.REPEATED_DATES)
    return noted([["date", *found.names], *([date, *values] for date, values in rows)], notes)
