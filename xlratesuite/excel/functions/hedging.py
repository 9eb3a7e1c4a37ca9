"""Key rates, gaps and hedges."""

import math

from xlratesuite.errors import InputError
from xlratesuite.excel.functions.balance_sheet import ARGUMENTS, FLAT, ZERO_BOND, balance_inputs
from xlratesuite.jobs.balance import gaps, hedging
from xlratesuite.jobs.balance.hedge_settings import HEDGE_OPTIONS, LIMIT, MEASURE
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, POSITIONS
from xlratesuite.jobs.balance.key_rates import KEY_TENORS, KEYS, key_rates_of
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS
from xlratesuite.jobs.bare_rows import noted, worksheet_function
from xlratesuite.jobs.formula import Example
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.irrbb.standards import BUCKET_NAMES
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import LEVEL, choice
from xlratesuite.tables.market.shock_table import SHOCK_UNIT, SHOCKS_HELP, read_shocks

_ZERO = [["tenor", "rate (%)"], ["1Y", 0], ["30Y", 0]]

HEDGE_VIEW: Option[str] = Option(
    "view",
    choice("swaps", "effects", "key_rates", "frontier"),
    "swaps",
    "The swaps; the measures, or the key rates, before and after; or the notional that each limit needs.",
)


@worksheet_function(
    arguments=ARGUMENTS,
    options=(KEYS, *BALANCE_OPTIONS),
    example=Example((ZERO_BOND, FLAT, "tenors=5Y"), 100 * math.exp(-0.15) * math.sinh(5e-4), at=(1, 1)),
)
def KEY_RATES(
    positions: Cells,
    curve: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """What a balance sheet gains if nominal zero rates fall by 1 bp around each key tenor.

    The rows add up to the parallel DV01, in the reporting currency. The Livret A rate is not rounded.
    """
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    result = key_rates_of(inputs, inputs[POSITIONS].progress)
    return noted(
        [["tenor", "dv01"], *map(list, zip(result.tenors, result.dv01, strict=True))], inputs.warnings
    )


@worksheet_function(
    arguments=ARGUMENTS,
    options=(gaps.VIEW, *BALANCE_OPTIONS),
    example=Example((ZERO_BOND, FLAT), 100.0, at=(1, 1)),
)
def POSITION_GAPS(
    positions: Cells,
    curve: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """The positions' gap schedule, which GAP_VAR takes; or their repricing flows in the 19 buckets."""
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet = inputs[POSITIONS]
    if options[gaps.VIEW] == "repricing":
        columns = {"bucket": BUCKET_NAMES, **gaps.repricing_columns(sheet, sheet.progress)}
    else:
        schedule = gap_schedule(sheet.books)
        columns = {"tenor": schedule.tenors, **gaps.outstanding_columns(schedule)}
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return noted(rows, [*gaps.gap_warnings(sheet), *inputs.warnings])


def _effects(proposal: hedging.Proposal, view: str) -> Rows:
    if view == "key_rates":
        return [["tenor", "before", "after"], *map(list, zip(proposal.keys, *proposal.dv01, strict=True))]
    rows = ([label, before, proposal.after[label]] for label, before in proposal.before.items())
    return [["measure", "before", "after"], *rows]


@worksheet_function(
    arguments={**ARGUMENTS, "shocks": f"{SHOCKS_HELP} Not needed with measure=eve."},
    options=(
        *HEDGE_OPTIONS,
        LEVEL,
        HEDGE_VIEW,
        KEY_TENORS,
        SHOCK_UNIT,
        *IRRBB_OPTIONS,
        *BALANCE_OPTIONS,
    ),
    # At zero rates, a par payer swap is the bond's opposite.
    example=Example(
        (ZERO_BOND, _ZERO, [["nominal 5Y"], [0.01], [-0.02]], "limit=1; tenors=5Y"),
        100 + 1 / math.expm1(-0.05),
        at=(1, 3),
    ),
)
def HEDGE_PROPOSAL(
    positions: Cells,
    curve: Cells,
    shocks: Cells | None,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """The cheapest par swaps that bring the VaR, the expected shortfall or the EVE loss under a limit.

    The result is a trade table, with no row if the book is within its limit. A limit that cannot be met is
    refused, with the least figure reached.
    """
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    view = options[HEDGE_VIEW]
    if options[LIMIT] is None and view != "frontier":
        raise options.error(LIMIT, "is needed. Give the most that may be lost, as in limit=1000.")
    sheet, compares = inputs[POSITIONS], view in ("effects", "key_rates")
    needed = shocks if compares or options[MEASURE] != "eve" else None
    read = read_shocks(needed, options, sheet.shock_kinds, sheet.currency) if needed else None
    moves = read.value if read else None
    if compares:
        proposal = hedging.proposal_of(inputs, moves, sheet.progress)
        hedge, rows, warnings = proposal.hedge, _effects(proposal, view), proposal.warnings
    else:
        hedge = hedging.hedge_of(inputs, moves, sheet.progress)
        rows = hedge.rows if view == "swaps" else [["limit", "notional"], *hedge.frontier().tolist()]
        warnings = hedge.warnings
    if hedge.refusal and view != "frontier":
        raise InputError(hedge.refusal)
    return noted(rows, [*hedge.refusals, *warnings, *inputs.warnings, *(read.warnings if read else ())])
