"""The outlier tests and the income projection, from a formula's or a workbook's tables."""

import contextlib

from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.instruments.products import Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.balance.options import BALANCES, NII_HORIZON, read_method
from xlratesuite.jobs.balance.results import unexercised
from xlratesuite.jobs.balance.supervised_warnings import deposit_warnings, income_warnings, setting_warnings
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress
from xlratesuite.pricing.products import is_account
from xlratesuite.risk.irrbb.income import Plan, renewable
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, IrrbbResult, measure
from xlratesuite.risk.irrbb.projection import Projection, project
from xlratesuite.scenarios.own import OwnScenario
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells import Cells, Read, Rows
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.market.own_scenarios import OWN_SCENARIOS_HELP, read_own_scenarios
from xlratesuite.tables.trades.side_tables import PLAN_HELP, read_plan

_TAKEN = (*SCENARIOS, "base", "year", "month", "loss", "scenario", "ratio", "test")


def _plannable(trades: Trades) -> dict[str, str]:
    """By id in lower case: nothing for a position that can follow a plan, else its type."""
    able = (renewable(trades) | is_account(trades)) & (trades.pair == "")
    kinds = trades.type.where(able, "")
    return dict(zip(map(str.casefold, trades.id.tolist()), kinds, strict=True))


def _plan(cells: Cells, inputs: Inputs) -> Read[Plan]:
    known = None
    with contextlib.suppress(InputError):  # the positions report their own faults
        known = _plannable(inputs[POSITIONS].trades)

    def fault(name: str) -> str:
        if known is not None and name.casefold() not in known:
            return f"no position has the id '{name}'. Correct it, or remove the row."
        kind = known[name.casefold()] if known else ""
        return kind and f"'{name}' is of the type {kind}, which cannot follow a plan. Remove the row."

    return read_plan(cells, inputs.options[VALUATION_DATE], fault)


OWN_SCENARIOS: Input[tuple[OwnScenario, ...]] = Input(
    "scenarios", OWN_SCENARIOS_HELP, lambda cells, inputs: read_own_scenarios(cells, _TAKEN)
)
PLAN: Input[Plan] = Input("plan", PLAN_HELP, _plan)


def check_tests(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        inputs[POSITIONS].require_shocks(read_method(inputs.options).rules)
    with problems.gather():
        inputs.get(OWN_SCENARIOS)
    problems.raise_any()


def check_projection(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        check_tests(inputs)
    with problems.gather():
        if inputs.get(PLAN) is None and inputs.options[BALANCES] == "plan":
            raise inputs.options.error(
                BALANCES, "is plan, and there is none. Give it: id, date, outstanding."
            )
    problems.raise_any()


def _shared_warnings(inputs: Inputs, years: int) -> list[Message]:
    sheet, method = inputs[POSITIONS], read_method(inputs.options)
    named = {currency for one in inputs.get(OWN_SCENARIOS) or () for currency in one.moves}
    trades = sheet.trades
    idle = sorted(named - {"", *(book.currency for book in sheet.books)})
    warnings = [
        *deposit_warnings(sheet.books, method.deposits),
        *(warning for book in sheet.books for warning in unexercised(book, years)),
        *trades.warning(
            trades.is_a(Swap) & trades.on_livret & (trades.maturity < years),
            "index",
            Code.ASSUMED,
            "a swap on the Livret A is not renewed: its income ends at its maturity.",
        ),
    ]
    if idle:
        warnings.append(
            note(Code.NOT_USED, f"Your scenarios move {listing(idle)}, in which there is no position.")
        )
    return warnings


def tests_of(inputs: Inputs, tier1: float, progress: Progress) -> tuple[IrrbbResult, list[Message]]:
    """The tests, and what to say of them beside the readers' warnings."""
    check_tests(inputs)
    sheet, scenarios = inputs[POSITIONS], inputs.get(OWN_SCENARIOS) or ()
    result = measure(sheet.books, read_method(inputs.options), tier1, progress, scenarios)
    return result, [*setting_warnings(sheet, inputs.options), *_shared_warnings(inputs, 1)]


def projection_of(inputs: Inputs, progress: Progress) -> tuple[Projection, list[Message]]:
    """The projection, and what to say of it beside the readers' warnings."""
    check_projection(inputs)
    sheet, options, plan = inputs[POSITIONS], inputs.options, inputs.get(PLAN)
    years, scenarios = options[NII_HORIZON], inputs.get(OWN_SCENARIOS) or ()
    result = project(sheet.books, read_method(options), years, options[BALANCES], plan, scenarios, progress)
    warnings = [*income_warnings(sheet.trades, result), *_shared_warnings(inputs, years)]
    if plan and result.balances != "plan":
        warnings.insert(0, note(Code.NOT_USED, "The plan is not used. Set balances=plan."))
    return result, warnings


def test_rows(result: IrrbbResult) -> Rows:
    """Each figure of the tests, after its label. Your own scenarios' come last."""
    rows: Rows = []
    for name, test, scenarios in (("eve", result.eve, SCENARIOS), ("nii", result.nii, NII_SCENARIOS)):
        rows += [
            [f"{name}_loss", test.worst],
            [f"{name}_scenario", test.scenario],
            [f"{name}_ratio", test.ratio],
            [f"{name}_test", test.verdict],
        ]
        rows += [[f"{name}_{scenario}", loss] for scenario, loss in zip(scenarios, test.losses, strict=True)]
    for scenario, (eve, nii) in result.own.items():
        rows += [[f"eve_{scenario}", eve], [f"nii_{scenario}", nii]]
    return rows
