"""The supervisory outlier tests, and the projection of net interest income."""

import math

from xlratesuite.excel.functions.balance_sheet import FLAT, ZERO_BOND, balance_inputs
from xlratesuite.jobs.balance import inputs as tables
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, POSITIONS, readings
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, PROJECTION_OPTIONS, REGIME
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN, projection_of, test_rows, tests_of
from xlratesuite.jobs.bare_rows import closing_rows, noted, worksheet_function
from xlratesuite.jobs.formula import Example
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice, number, single

BY: Option[str] = Option("by", choice("year", "month"), "year", "A row for each year, or for each month.")
_ARGUMENTS = {
    **{one.name: one.help for one in (POSITIONS, tables.MARKET, *tables.WITH_POSITIONS, PLAN, OWN_SCENARIOS)},
    "tier1": tables.CAPITAL.help,
}
_BOND = [["id", "type", "notional", "maturity", "rate"], ["Bond", "fixed", 100, "5Y", 0.04]]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(*IRRBB_OPTIONS, *BALANCE_OPTIONS),
    example=Example(
        (ZERO_BOND, FLAT, 50, "regime=d368; slotting=exact"),
        100 * math.exp(-0.15) - 100 * math.exp(-0.25),
        at="eve_loss",
    ),
)
def IRRBB_TESTS(
    positions: Cells,
    curve: Cells,
    tier1: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
    scenarios: Cells | None,
) -> Rows:
    """The supervisory outlier tests: losses of economic value and of net interest income against Tier 1."""
    given = positions, curve, real_curve, currencies, fixings, schedules, params
    inputs = balance_inputs(options, *given, scenarios=scenarios)
    sheet = inputs[POSITIONS]
    result, cautions = tests_of(inputs, single(tier1, number(1e-9)), sheet.progress)
    return [
        *test_rows(result),
        ["regime", options[REGIME]],
        ["currency", sheet.currency],
        *closing_rows(cautions, **readings(inputs)),
    ]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(*PROJECTION_OPTIONS, BY, *IRRBB_OPTIONS, *BALANCE_OPTIONS),
    example=Example((_BOND, FLAT), 4.0, at=(1, 1)),
)
def NII_PROJECTION(
    positions: Cells,
    curve: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
    plan: Cells | None,
    scenarios: Cells | None,
) -> Rows:
    """Net interest income by year or month, on today's forward rates and after each shock. Not losses."""
    given = positions, curve, real_curve, currencies, fixings, schedules, params
    inputs = balance_inputs(options, *given, plan=plan, scenarios=scenarios)
    result, cautions = projection_of(inputs, inputs[POSITIONS].progress)
    amounts = result.yearly if options[BY] == "year" else result.monthly
    rows: Rows = [[options[BY], *result.names], *([k, *row] for k, row in enumerate(amounts.T.tolist(), 1))]
    return noted(rows, [*cautions, *inputs.warnings])
