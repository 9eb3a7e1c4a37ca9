"""The value of the balance sheet."""

import math

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.balance import inputs as tables
from xlratesuite.jobs.balance import options as balance
from xlratesuite.jobs.balance.grouping import GROUP_BY, group_columns, group_rows
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, POSITIONS, readings
from xlratesuite.jobs.balance.results import flows_of, outside_cautions, spread_note
from xlratesuite.jobs.balance.shocks import losses_of
from xlratesuite.jobs.bare_rows import closing_rows, noted, worksheet_function
from xlratesuite.jobs.formula import Example
from xlratesuite.jobs.shocks.beside_var import formula_rows
from xlratesuite.jobs.study import Inputs
from xlratesuite.pricing.book import shares_of_work
from xlratesuite.risk.gaps.var import thin_tail
from xlratesuite.risk.npv import var
from xlratesuite.risk.npv.contributions import contributions
from xlratesuite.risk.npv.revaluation import NO_SHOCK
from xlratesuite.stats.quantiles import quantile_interval, tail_mean
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import LEVEL, SEED, number, single, text
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.market.params import PARAMS_HELP
from xlratesuite.tables.market.shock_table import SHOCK_UNIT, SHOCKS_HELP, read_shocks
from xlratesuite.tables.market.value_grid import GRID_HELP, read_grid

ARGUMENTS = {
    **{one.name: one.help for one in (POSITIONS, tables.MARKET, *tables.WITH_POSITIONS)},
    "grid": GRID_HELP,
    "shocks": SHOCKS_HELP,
}
ZERO_BOND = [["id", "type", "notional", "maturity"], ["Bond", "zero_coupon", 100, "5Y"]]
FLAT = [["1Y", 0.03], ["30Y", 0.03]]
_SHOCKS = [["nominal 5Y"], [0.01], [-0.02]]
_VALUE = 100 * math.exp(-0.15)
_rate = number(-0.1, 0.25, "a decimal: 3% is 0.03")


def balance_inputs(options: Options, *given: Cells | None, **more: Cells | None) -> Inputs:
    """From the tables that every formula on a balance sheet takes, in the order of its arguments."""
    names = "positions", "curve", "real_curve", "currencies", "fixings", "schedules", "params"
    return Inputs.of(options, **dict(zip(names, given, strict=True)), **more)


def _tail_rows(result: var.Losses, level: float) -> Rows:
    low, high = quantile_interval(result.losses, level)
    return [
        ["var", result.var(level)],
        ["expected_shortfall", float(tail_mean(result.losses, level))],
        ["var_low", float(low)],
        ["var_high", float(high)],
        ["level", level],
        ["paths", result.losses.size],
    ]


@worksheet_function(
    arguments=ARGUMENTS, options=BALANCE_OPTIONS, example=Example((ZERO_BOND, FLAT), _VALUE, at=(1, 3))
)
def NPV_POSITIONS(
    positions: Cells,
    curve: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """Each position's value on today's forward rates, in its own currency and in the reporting one.

    Swaptions and calls are valued under `params`.
    """
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet = inputs[POSITIONS]
    rows: Rows = [["id", "currency", "own_value", "value"]]
    for book, progress in shares_of_work(sheet.books, sheet.progress):
        values = book.values(progress)
        columns = book.trades.id, book.trades.currency, values.tolist(), (book.fx * values).tolist()
        rows += map(list, zip(*columns, strict=True))
    return noted(rows, inputs.warnings)


@worksheet_function(
    arguments={**ARGUMENTS, "position": "The id of the position to show."},
    options=BALANCE_OPTIONS,
    example=Example((ZERO_BOND, "Bond", FLAT), _VALUE, at=(1, 5)),
)
def POSITION_FLOWS(
    positions: Cells,
    position: Cells,
    curve: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """One position's interest and principal by payment date, on today's forward rates."""
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet, name = inputs[POSITIONS], single(position, text)
    with located(position.where()):
        flows, cautions = flows_of(sheet, name)
    columns = flows.times, flows.dates, flows.interest, flows.principal, flows.discounts, flows.values
    header = ["time", "date", "interest", "principal", "discount", "value"]
    return noted([header, *map(list, zip(*columns, strict=True))], [*cautions, *inputs.warnings])


@worksheet_function(
    arguments=ARGUMENTS,
    options=(LEVEL, SHOCK_UNIT, *BALANCE_OPTIONS),
    example=Example((ZERO_BOND, FLAT, _SHOCKS), _VALUE - 100 * math.exp(-0.2), at="var"),
)
def NPV_VAR(
    positions: Cells,
    curve: Cells,
    shocks: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """The value at risk of a balance sheet, revalued in full under every shock. A loss is positive."""
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet, reads = inputs[POSITIONS], readings(inputs)
    moves = read_shocks(shocks, options, sheet.shock_kinds, sheet.currency)
    result = var.full_revaluation(sheet.books, moves.value, sheet.progress)
    return [
        *_tail_rows(result, options[LEVEL]),
        ["npv", result.value],
        *formula_rows(moves.value, losses_of(sheet), result.losses, options[LEVEL]),
        *closing_rows(sheet.shock_cautions(moves.value, options[LEVEL]), **reads, shocks=moves),
    ]


@worksheet_function(
    arguments=ARGUMENTS,
    options=(LEVEL, GROUP_BY, SHOCK_UNIT, *BALANCE_OPTIONS),
    example=Example((ZERO_BOND, FLAT, _SHOCKS), _VALUE - 100 * math.exp(-0.2), at=(1, 3)),
)
def NPV_CONTRIBUTIONS(
    positions: Cells,
    curve: Cells,
    shocks: Cells,
    options: Options,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
    params: Cells | None,
) -> Rows:
    """Each position's share of NPV_VAR's value at risk and expected shortfall, or with group_by each group's.

    They are mean losses over the paths around the VaR and beyond it: they add up, and hold from seed to seed.
    """
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet, level = inputs[POSITIONS], options[LEVEL]
    by, moves = (
        group_columns(sheet.trades, options),
        read_shocks(shocks, options, sheet.shock_kinds, sheet.currency),
    )
    full = var.full_revaluation(sheet.books, moves.value, sheet.progress)
    shares = contributions(sheet.books, moves.value, full.losses, level, sheet.progress)
    values = np.concatenate([book.fx * book.values() for book in sheet.books])
    figures, header = np.array([values, shares.var, shares.shortfall]), ["value", "var", "expected_shortfall"]
    if options[GROUP_BY]:
        rows = [[*by, *header], *group_rows(by, figures)]
    else:
        columns = sheet.trades.id, sheet.trades.currency, *figures.tolist()
        rows = [["id", "currency", *header], *map(list, zip(*columns, strict=True))]
    cautions = [*sheet.shock_cautions(moves.value, level), *spread_note(shares, full.var(level))]
    return noted(rows, [*cautions, *inputs.warnings, *moves.warnings])


@worksheet_function(
    arguments=ARGUMENTS,
    options=(LEVEL, balance.PROXY_TENOR, balance.PROXY_DEGREE, SHOCK_UNIT),
    example=Example(
        ([["nominal", "inflation", "value"], [-0.02, 0, 110], [0.02, 0, 90]], _SHOCKS), 5.0, at="var"
    ),
)
def NPV_PROXY_VAR(grid: Cells, shocks: Cells, options: Options) -> Rows:
    """The value at risk from a surface through another system's values on a grid of parallel shocks."""
    points = read_grid(grid)
    moves = read_shocks(
        shocks, options, ("nominal", "inflation") if np.ptp(points.value[0][:, 1]) else ("nominal",)
    )
    with located(grid.where()):
        proxy = var.proxy_revaluation(
            *points.value,
            var.as_pairs(moves.value, options[balance.PROXY_TENOR]),
            options[balance.PROXY_DEGREE],
        )
    cautions = [*thin_tail(moves.value.paths, options[LEVEL]), *outside_cautions(proxy, options[LEVEL])]
    return [
        *_tail_rows(proxy, options[LEVEL]),
        ["outside_grid", int(proxy.outside.sum())],
        ["max_grid_error", np.abs(proxy.surface.residuals).max()],
        *closing_rows(cautions, grid=points, shocks=moves),
    ]


@worksheet_function(
    arguments={**ARGUMENTS, "params": PARAMS_HELP, "shocks": f"{SHOCKS_HELP} If left out, there is no VaR."},
    options=(*balance.DYNAMICS_OPTIONS, SEED, LEVEL, balance.PROXY_TENOR, SHOCK_UNIT, *BALANCE_OPTIONS),
    example=Example((ZERO_BOND, FLAT, [0.5, 0.05, 0.01, 0.01, -0.7]), _VALUE, at="npv"),
)
def NPV_STOCHASTIC(
    positions: Cells,
    curve: Cells,
    params: Cells,
    options: Options,
    shocks: Cells | None,
    real_curve: Cells | None,
    currencies: Cells | None,
    fixings: Cells | None,
    schedules: Cells | None,
) -> Rows:
    """A balance sheet's value and VaR, with the Livret A floor, caps and floors valued under G2++."""
    inputs = balance_inputs(options, positions, curve, real_curve, currencies, fixings, schedules, params)
    sheet, reads = inputs[POSITIONS], readings(inputs)
    reads["params"] = inputs.reading(tables.PARAMS)
    valuer = var.StochasticValuer(
        sheet.books,
        balance.read_dynamics(tables.reporting_params(inputs), options),
        options[balance.NPV_PATHS],
        options[SEED],
    )
    today, floor = valuer.value(), valuer.floor()
    rows: Rows = [
        ["npv", today.value],
        ["standard_error", today.error],
        ["deterministic_npv", var.total_values(sheet.books, NO_SHOCK)[0]],
        ["floor_value", floor.value],
        ["floor_standard_error", floor.error],
        ["caps_and_floors", valuer.caps_and_floors(NO_SHOCK, [0])[0]],
    ]
    if shocks:
        reads["shocks"] = read_shocks(shocks, options, sheet.shock_kinds, sheet.currency)
        result = var.stochastic_revaluation(
            valuer, reads["shocks"].value, options[balance.PROXY_TENOR], options[LEVEL], sheet.progress
        )
        rows += _tail_rows(result, options[LEVEL])
    cautions = sheet.shock_cautions(reads["shocks"].value, options[LEVEL]) if shocks else []
    return [*rows, *closing_rows(cautions, **reads)]


@worksheet_function(
    arguments={
        "overnight": "The mean overnight rate of the last six months, as a decimal.",
        "inflation": "The mean inflation of the last six months, as a decimal.",
        "previous": "The rate in force, which a corridor needs.",
    },
    options=(balance.LIVRET_FLOOR, balance.LIVRET_ROUNDING, balance.LIVRET_CORRIDOR),
    example=Example((0.03, 0.015), 0.023),
)
def LIVRET_RATE(overnight: Cells, inflation: Cells, previous: Cells | None, options: Options) -> float:
    """The Livret A rate by its formula: the mean of the two rates, rounded with ties up, then floored."""
    if previous is None and options[balance.LIVRET_CORRIDOR] is not None:
        raise options.error(balance.LIVRET_CORRIDOR, "needs the rate in force. Give it as previous.")
    options = options.defaulting(VALUATION_DATE, *balance.LIVRET_OPTIONS)
    formula = balance.read_formula(options, single(previous, _rate) if previous else 0.0)
    means = (np.array([single(cells, _rate)]) for cells in (overnight, inflation))
    return round(float(formula.rates(np.ones(1), *means)[0]), 14)
