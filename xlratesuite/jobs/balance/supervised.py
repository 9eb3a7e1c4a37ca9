"""What the outlier tests and the income projection share: their further tables, checks and assumptions."""

import contextlib

import numpy as np

from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.instruments.products import Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.balance.options import BALANCES, read_method
from xlratesuite.jobs.balance.supervised_warnings import deposit_warnings
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.products import is_account
from xlratesuite.risk.irrbb.income import Plan, renewable
from xlratesuite.scenarios.own import OwnScenario
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.models.own_scenarios import OWN_SCENARIOS_HELP, read_own_scenarios
from xlratesuite.tables.trades.side_tables import PLAN_HELP, read_plan

SCENARIO_LABELS = [name.replace("_", " ").capitalize() for name in SCENARIOS]
# These words are in the results' labels, so none may name a scenario of the user's.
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
        if kind:
            return f"'{name}' is of the type {kind}, which cannot follow a plan. Remove the row."
        return ""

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


def _unexercised(book: CurrencyBook, horizon: float) -> tuple[Message, ...]:
    """A warning for a measure of income, if an option can be exercised within its horizon."""
    soon = [place for place, _, option in book.options if option.exercises[0] < horizon - SAME_TIME]
    return book.trades.warning(
        np.array(soon, dtype=np.int64),
        "callable_from",
        Code.ASSUMED,
        lambda row: (
            f"the option in {book.trades.id[row]} can be exercised within {tenor_label(horizon)}. The income"
            " takes it as never exercised."
        ),
    )


def assumption_warnings(inputs: Inputs, years: int) -> list[Message]:
    """What the tests and the projection both assume, for an income that is projected over so many years."""
    sheet = inputs[POSITIONS]
    trades = sheet.trades
    warnings = list(deposit_warnings(sheet.books, read_method(inputs.options).deposits))
    for book in sheet.books:
        warnings += _unexercised(book, years)
    warnings += trades.warning(
        trades.is_a(Swap) & trades.on_livret & (trades.maturity < years),
        "index",
        Code.ASSUMED,
        "a swap on the Livret A is not renewed: its income ends at its maturity.",
    )
    moved = {currency for scenario in inputs.get(OWN_SCENARIOS) or () for currency in scenario.moves}
    idle = sorted(moved - {"", *(book.currency for book in sheet.books)})
    if idle:
        text = f"Your scenarios move {listing(idle)}, in which there is no position."
        warnings.append(note(Code.NOT_USED, text))
    return warnings
