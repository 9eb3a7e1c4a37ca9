"""The tables that stand beside the trades in every job: past fixings and amortisation schedules."""

from xlratesuite.jobs.study import Input
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.sheet import Schedules
from xlratesuite.tables.trades.side_tables import (
    FIXINGS_HELP,
    SCHEDULES_HELP,
    Fixings,
    read_fixings,
    read_schedules,
)

SCHEDULES: Input[Schedules] = Input(
    "schedules", SCHEDULES_HELP, lambda cells, inputs: read_schedules(cells, inputs.options[VALUATION_DATE])
)
FIXINGS: Input[Fixings] = Input("fixings", FIXINGS_HELP, lambda cells, inputs: read_fixings(cells))
