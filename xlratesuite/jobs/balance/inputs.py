"""The tables that the balance-sheet studies share."""

from collections.abc import Mapping

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import books as balance_sheet
from xlratesuite.jobs.balance.books import HELP, BalanceSheet
from xlratesuite.jobs.shocks.inputs import CURVE, REAL_CURVE, TODAY_OPTIONS
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.curve import Curve
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.risk.npv.book import Market
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import number
from xlratesuite.tables.cells.rows import read_rows
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.market.params import PARAMS_HELP, read_params
from xlratesuite.tables.trades.positions import position_rows
from xlratesuite.tables.trades.term_sheet import Fixings, Schedules
from xlratesuite.tables.trades.term_tables import read_fixings, read_schedules

BALANCE_OPTIONS = merged(balance_sheet.BOOK_OPTIONS, TODAY_OPTIONS, balance_sheet.FOREIGN_OPTIONS)


def _balance_sheet(cells: Cells, inputs: Inputs) -> Read[BalanceSheet]:
    problems = Problems()
    # A faulty curve has a stand-in, so that the positions' own faults are listed with its.
    curve = real = Curve.flat(0.0, MAX_YEARS)
    with problems.gather():
        curve = inputs[CURVE]
    with problems.gather():
        real = inputs.get(REAL_CURVE) or real
    with problems.gather():
        read = balance_sheet.read_balance_sheet(
            [cells, *filter(None, [inputs.get(CASH_FLOWS)])],
            curve,
            real if inputs.has(REAL_CURVE) else None,
            inputs.options,
            foreign=inputs.get(CURRENCIES),
            fixings=inputs.get(FIXINGS),
            schedules=inputs.get(SCHEDULES),
        )
    problems.raise_any()
    return read


def _tier1(cells: Cells, inputs: Inputs) -> Read[float]:
    rows, warnings = read_rows(cells, {"tier_1": ("tier1", "tier_1_capital", "cet1")}, ["tier_1"])
    if len(rows) != 1:
        raise cells.table_error(f"has {len(rows)} rows. Give one amount under the header Tier 1.")
    amount = rows[0].need("tier_1", number(1e-9), 1.0)
    rows[0].check()
    return Read(amount, f"Tier 1 capital of {amount:,.10g}", warnings)


POSITIONS = Input("positions", HELP["positions"], _balance_sheet)
CASH_FLOWS: Input[Cells] = Input(
    "cash_flows",
    "Optional: cash flows from another system, valued with the positions.",
    lambda cells, inputs: Read(cells, f"{len(position_rows(cells)[0]):,} rows, valued with the positions"),
)
CURRENCIES: Input[Mapping[str, Market]] = Input(
    "currencies",
    HELP["currencies"],
    lambda cells, inputs: balance_sheet.read_foreign_markets(cells, inputs.options),
)
FIXINGS: Input[Fixings] = Input("fixings", HELP["fixings"], lambda cells, inputs: read_fixings(cells))
SCHEDULES: Input[Schedules] = Input(
    "schedules",
    HELP["schedules"],
    lambda cells, inputs: read_schedules(cells, inputs.options[VALUATION_DATE]),
)
GRID: Input[tuple[Floats, Floats]] = Input(
    "proxy_grid", f"Optional. {HELP['grid']}", lambda cells, inputs: balance_sheet.read_grid(cells)
)
PARAMS: Input[G2Params] = Input("params", PARAMS_HELP, lambda cells, inputs: read_params(cells))
CAPITAL = Input("capital", HELP["tier1"], _tier1)
WITH_POSITIONS = (REAL_CURVE, CASH_FLOWS, CURRENCIES, FIXINGS, SCHEDULES)
