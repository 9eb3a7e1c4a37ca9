"""The value of the balance sheet."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.answers import LabelledAnswer, NumberAnswer, TableAnswer
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance import options as settings
from xlratesuite.jobs.balance.grouping import GROUP_BY, group_columns, group_sums
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, MARKET, POSITIONS, readings
from xlratesuite.jobs.balance.npv_var import npv_var_of, proxy_var_of, shares_of
from xlratesuite.jobs.balance.position_flows import position_flows_of, position_values_of
from xlratesuite.jobs.balance.stochastic_npv import StochasticValue, stochastic_value_of, stochastic_var_of
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.shocks.inputs import REAL_CURVE
from xlratesuite.jobs.shocks.value_at_risk import comparison_values, level_and_paths_values, tail_values
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.parallel import no_progress
from xlratesuite.risk.gaps.var import thin_tail
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import LEVEL, SEED, number, text
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.models.shock_table import SHOCK_UNIT, SHOCKS_HELP, read_shocks
from xlratesuite.tables.models.value_grid import GRID_HELP

# The tables that every formula on a balance sheet may take after its options.
_MARKET_EXTRAS = (REAL_CURVE, balance.CURRENCIES, FIXINGS, SCHEDULES)
FURTHER_TABLES = (*_MARKET_EXTRAS, balance.OPTION_PARAMS)

# For the examples.
ZERO_BOND = [["id", "type", "notional", "maturity"], ["Bond", "zero_coupon", 100, "5Y"]]
FLAT = [["1Y", 0.03], ["30Y", 0.03]]
TWO_SHOCKS = [["nominal 5Y"], [0.01], [-0.02]]
_VALUE = 100 * math.exp(-0.15)


def _read_book_shocks(cells: Cells, inputs: Inputs) -> Read[CurveMoves]:
    sheet = inputs[POSITIONS]
    return read_shocks(cells, inputs.options, sheet.shock_kinds, sheet.currency)


def _read_grid_shocks(cells: Cells, inputs: Inputs) -> Read[CurveMoves]:
    """Inflation shocks are needed only if the grid moves inflation."""
    grid, _ = inputs[balance.GRID]
    moves_inflation = np.ptp(grid[:, 1]) > 0
    return read_shocks(cells, inputs.options, ("nominal", "inflation") if moves_inflation else ("nominal",))


SHOCKS = Input("shocks", SHOCKS_HELP, _read_book_shocks)
_GRID_SHOCKS = Input("shocks", SHOCKS_HELP, _read_grid_shocks)
_POSITION = ValueInput("position", "The id of the position to show.", text)

_rate = number(-0.1, 0.25, "a decimal: 3% is 0.03")
_OVERNIGHT = ValueInput("overnight", "The mean overnight rate of the last six months, as a decimal.", _rate)
_INFLATION = ValueInput("inflation", "The mean inflation of the last six months, as a decimal.", _rate)
_PREVIOUS = ValueInput("previous", "The rate in force, which a corridor needs.", _rate)


@worksheet_function(
    inputs=(POSITIONS, MARKET),
    options=BALANCE_OPTIONS,
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, FLAT), _VALUE, at=(1, 3)),
)
def NPV_POSITIONS(inputs: Inputs) -> TableAnswer:
    """Each position's value today, in its own currency and in the reporting one.

    Caps, floors, swaptions and calls are valued under `params`. Without them, they have no time value.
    """
    sheet = inputs[POSITIONS]
    values = position_values_of(sheet, sheet.progress)
    columns = {
        "id": sheet.trades.id,
        "currency": sheet.trades.currency,
        "own_value": values.in_own_currency.tolist(),
        "value": values.in_reporting_currency.tolist(),
    }
    return TableAnswer.of_columns(columns, inputs.warnings)


@worksheet_function(
    inputs=(POSITIONS, _POSITION, MARKET),
    options=BALANCE_OPTIONS,
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, "Bond", FLAT), _VALUE, at=(1, 5)),
)
def POSITION_FLOWS(inputs: Inputs) -> TableAnswer:
    """One position's interest and principal by payment date, on today's forward rates."""
    sheet = inputs[POSITIONS]
    position_id = inputs.value(_POSITION)
    with located(inputs.where(_POSITION)):
        result = position_flows_of(sheet, position_id)
    flows = result.flows
    columns: dict[str, Iterable[Any]] = {
        "time": flows.times,
        "date": flows.dates,
        "interest": flows.interest,
        "principal": flows.principal,
        "discount": flows.discounts,
        "value": flows.values,
    }
    return TableAnswer.of_columns(columns, [*result.warnings, *inputs.warnings])


@worksheet_function(
    inputs=(POSITIONS, MARKET, SHOCKS),
    options=(LEVEL, SHOCK_UNIT, *BALANCE_OPTIONS),
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, FLAT, TWO_SHOCKS), _VALUE - 100 * math.exp(-0.2), at="var"),
)
def NPV_VAR(inputs: Inputs) -> LabelledAnswer:
    """The value at risk of a balance sheet, revalued in full under every shock. A loss is positive."""
    sheet = inputs[POSITIONS]
    result = npv_var_of(sheet, inputs[SHOCKS], inputs.options[LEVEL], sheet.progress)
    values = {
        **tail_values(result.risk.tail),
        **level_and_paths_values(result.risk.tail),
        "npv": result.value,
        **comparison_values(result.risk),
    }
    return LabelledAnswer.of(values, result.warnings, readings(inputs))


@worksheet_function(
    inputs=(POSITIONS, MARKET, SHOCKS),
    options=(LEVEL, GROUP_BY, SHOCK_UNIT, *BALANCE_OPTIONS),
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, FLAT, TWO_SHOCKS), _VALUE - 100 * math.exp(-0.2), at=(1, 3)),
)
def NPV_CONTRIBUTIONS(inputs: Inputs) -> TableAnswer:
    """Each position's share of NPV_VAR's value at risk and expected shortfall, or with group_by each group's.

    They are mean losses over the paths around the VaR and beyond it: they add up, and hold from seed to seed.
    """
    sheet = inputs[POSITIONS]
    group_columns(sheet.trades, inputs.options)  # an unknown column is refused before the book is revalued
    result = npv_var_of(sheet, inputs[SHOCKS], inputs.options[LEVEL], sheet.progress)
    shares = shares_of(result, inputs.options, sheet.progress)
    values = position_values_of(sheet, no_progress).in_reporting_currency
    figures = np.array([values, shares.var, shares.expected_shortfall])
    header = ["value", "var", "expected_shortfall"]
    warnings = [*result.warnings, *shares.warnings, *inputs.warnings]
    if inputs.options[GROUP_BY]:
        groups = [(*labels, *sums) for labels, sums in group_sums(shares.groups, figures).items()]
        return TableAnswer([*shares.groups, *header], groups, warnings=warnings)
    positions = list(zip(sheet.trades.id, sheet.trades.currency, *figures.tolist(), strict=True))
    return TableAnswer(["id", "currency", *header], positions, warnings=warnings)


@worksheet_function(
    inputs=(argument(balance.GRID, name="grid", help=GRID_HELP), _GRID_SHOCKS),
    options=(LEVEL, settings.PROXY_TENOR, settings.PROXY_DEGREE, SHOCK_UNIT),
    example=Example(
        ([["nominal", "inflation", "value"], [-0.02, 0, 110], [0.02, 0, 90]], TWO_SHOCKS), 5.0, at="var"
    ),
)
def NPV_PROXY_VAR(inputs: Inputs) -> LabelledAnswer:
    """The value at risk from a surface through another system's values on a grid of parallel shocks."""
    grid, grid_values = inputs[balance.GRID]
    shocks = inputs[_GRID_SHOCKS]
    with located(inputs.where(balance.GRID)):
        proxy = proxy_var_of(grid, grid_values, shocks, inputs.options)
    values = {
        **tail_values(proxy.tail),
        **level_and_paths_values(proxy.tail),
        "outside_grid": proxy.shocks_outside,
        "max_grid_error": proxy.largest_grid_error,
    }
    warnings = [*thin_tail(proxy.tail.paths, proxy.tail.level), *proxy.warnings]
    reads: dict[str, Read[Any]] = {
        "grid": inputs.reading(balance.GRID),
        "shocks": inputs.reading(_GRID_SHOCKS),
    }
    return LabelledAnswer.of(values, warnings, reads)


def _stochastic_values(today: StochasticValue) -> dict[str, float]:
    return {
        "npv": today.npv.value,
        "standard_error": today.npv.error,
        "deterministic_npv": today.deterministic_npv,
        "floor_value": today.livret_floor.value,
        "floor_standard_error": today.livret_floor.error,
        "caps_and_floors": today.caps_and_floors,
    }


@worksheet_function(
    inputs=(POSITIONS, MARKET, balance.PARAMS),
    options=(*settings.DYNAMICS_OPTIONS, SEED, LEVEL, settings.PROXY_TENOR, SHOCK_UNIT, *BALANCE_OPTIONS),
    after_options=(argument(SHOCKS, help=f"{SHOCKS_HELP} If left out, there is no VaR."), *_MARKET_EXTRAS),
    example=Example((ZERO_BOND, FLAT, [0.5, 0.05, 0.01, 0.01, -0.7]), _VALUE, at="npv"),
)
def NPV_STOCHASTIC(inputs: Inputs) -> LabelledAnswer:
    """A balance sheet's value and VaR, with the Livret A floor, caps and floors valued under G2++."""
    sheet = inputs[POSITIONS]
    inputs.reading(balance.PARAMS)  # before the shocks, since the rows of readings keep this order
    if not inputs.is_given(SHOCKS):
        return LabelledAnswer.of(_stochastic_values(stochastic_value_of(inputs)), reads=readings(inputs))
    result = stochastic_var_of(inputs, inputs[SHOCKS], sheet.progress)
    values = _stochastic_values(result.today) | tail_values(result.tail) | level_and_paths_values(result.tail)
    return LabelledAnswer.of(values, result.warnings, readings(inputs))


@worksheet_function(
    inputs=(_OVERNIGHT, _INFLATION, argument(_PREVIOUS, optional=True)),
    options=(settings.LIVRET_FLOOR, settings.LIVRET_ROUNDING, settings.LIVRET_CORRIDOR),
    example=Example((0.03, 0.015), 0.023),
)
def LIVRET_RATE(inputs: Inputs) -> NumberAnswer:
    """The Livret A rate by its formula: the mean of the two rates, rounded with ties up, then floored."""
    options = inputs.options.defaulting(VALUATION_DATE, *settings.LIVRET_OPTIONS)
    previous = inputs.optional_value(_PREVIOUS)
    if previous is None and options[settings.LIVRET_CORRIDOR] is not None:
        raise options.error(settings.LIVRET_CORRIDOR, "needs the rate in force. Give it as previous.")
    formula = settings.read_livret_rule(options, previous or 0.0)
    overnight = np.array([inputs.value(_OVERNIGHT)])
    inflation = np.array([inputs.value(_INFLATION)])
    return NumberAnswer(round(float(formula.rates(np.ones(1), overnight, inflation)[0]), 14))
