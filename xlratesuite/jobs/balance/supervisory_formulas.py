"""The supervisory outlier tests, and the projection of net interest income."""

import math

from xlratesuite.jobs.answers import Labelled, LabelledAnswer, TableAnswer
from xlratesuite.jobs.balance.formulas import FLAT, FURTHER_TABLES, ZERO_BOND
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, CAPITAL, MARKET, POSITIONS, readings
from xlratesuite.jobs.balance.irrbb import SupervisoryTest, supervisory_tests_of
from xlratesuite.jobs.balance.nii import nii_of
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, PROJECTION_OPTIONS
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Inputs, ValueInput
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice, number

BY: Option[str] = Option("by", choice("year", "month"), "year", "A row for each year, or for each month.")
_TIER1 = ValueInput("tier1", CAPITAL.help, number(1e-9))
_BOND = [["id", "type", "notional", "maturity", "rate"], ["Bond", "fixed", 100, "5Y", 0.04]]


def _test_values(test: SupervisoryTest) -> list[Labelled]:
    prefix = test.name.lower()
    return [
        (f"{prefix}_loss", test.outcome.worst),
        (f"{prefix}_scenario", test.outcome.scenario),
        (f"{prefix}_ratio", test.outcome.ratio),
        (f"{prefix}_test", test.outcome.verdict),
        *((f"{prefix}_{scenario}", loss) for scenario, loss in test.by_scenario.items()),
    ]


@worksheet_function(
    inputs=(POSITIONS, MARKET, _TIER1),
    options=(*IRRBB_OPTIONS, *BALANCE_OPTIONS),
    after_options=(*FURTHER_TABLES, OWN_SCENARIOS),
    example=Example(
        (ZERO_BOND, FLAT, 50, "regime=d368; slotting=exact"),
        100 * math.exp(-0.15) - 100 * math.exp(-0.25),
        at="eve_loss",
    ),
)
def IRRBB_TESTS(inputs: Inputs) -> LabelledAnswer:
    """The supervisory outlier tests: losses of economic value and of net interest income against Tier 1."""
    sheet = inputs[POSITIONS]
    tests = supervisory_tests_of(inputs, inputs.value(_TIER1), sheet.progress)
    values = [
        *_test_values(tests.eve),
        *_test_values(tests.nii),
        *tests.own_scenario_losses.items(),
        ("regime", tests.regime),
        ("currency", sheet.currency),
    ]
    # The cells show no swap's value. A warning about one would turn a released status of "ok" into another.
    return LabelledAnswer.of(values, tests.assumptions, readings(inputs), unprinted=tests.slotting_warnings)


@worksheet_function(
    inputs=(POSITIONS, MARKET),
    options=(*PROJECTION_OPTIONS, BY, *IRRBB_OPTIONS, *BALANCE_OPTIONS),
    after_options=(*FURTHER_TABLES, PLAN, OWN_SCENARIOS),
    example=Example((_BOND, FLAT), 4.0, at=(1, 1)),
)
def NII_PROJECTION(inputs: Inputs) -> TableAnswer:
    """Net interest income by year or month, on today's forward rates and after each shock. Not losses."""
    result = nii_of(inputs, inputs[POSITIONS].progress)
    projection = result.projection
    period = inputs.options[BY]
    incomes = projection.yearly if period == "year" else projection.monthly
    rows = [[count, *by_case] for count, by_case in enumerate(incomes.T.tolist(), 1)]
    return TableAnswer([period, *projection.names], rows, warnings=[*result.warnings, *inputs.warnings])
