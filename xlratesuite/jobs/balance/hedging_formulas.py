"""Key rates, gaps and hedges."""

import math
from collections.abc import Iterable
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.jobs.answers import TableAnswer
from xlratesuite.jobs.balance.formulas import FLAT, FURTHER_TABLES, SHOCKS, TWO_SHOCKS, ZERO_BOND
from xlratesuite.jobs.balance.gaps import position_gaps_of
from xlratesuite.jobs.balance.hedge import (
    EVE_LOSS,
    BookMeasures,
    HedgeProposal,
    SwapHedge,
    hedge_of,
    hedged_measure,
    proposal_of,
)
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS, MARKET, POSITIONS
from xlratesuite.jobs.balance.key_rates import key_rates_of
from xlratesuite.jobs.balance.options import HEDGE_LIMIT, HEDGE_OPTIONS, IRRBB_OPTIONS, KEY_TENORS, KEYS
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.study import Inputs
from xlratesuite.risk.irrbb.standards import BUCKET_NAMES
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import LEVEL, choice
from xlratesuite.tables.models.shock_table import SHOCK_UNIT, SHOCKS_HELP

GAP_VIEW: Option[str] = Option(
    "view",
    choice("outstanding", "repricing", schedule="outstanding", gaps="outstanding"),
    "outstanding",
    "Amounts outstanding by tenor, which GAP_VAR takes; or the flows that reprice in each of the 19 buckets.",
)
HEDGE_VIEW: Option[str] = Option(
    "view",
    choice("swaps", "effects", "key_rates", "frontier"),
    "swaps",
    "The swaps; the measures, or the key rates, before and after; or the notional that each limit needs.",
)
_ZERO_RATES = [["tenor", "rate (%)"], ["1Y", 0], ["30Y", 0]]


@worksheet_function(
    inputs=(POSITIONS, MARKET),
    options=(KEYS, *BALANCE_OPTIONS),
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, FLAT, "tenors=5Y"), 100 * math.exp(-0.15) * math.sinh(5e-4), at=(1, 1)),
)
def KEY_RATES(inputs: Inputs) -> TableAnswer:
    """What a balance sheet gains if nominal zero rates fall by 1 bp around each key tenor.

    The rows add up to the parallel DV01, in the reporting currency. The Livret A rate is not rounded.
    """
    result = key_rates_of(inputs, inputs[POSITIONS].progress)
    return TableAnswer.of_columns({"tenor": result.tenors, "dv01": result.dv01}, inputs.warnings)


@worksheet_function(
    inputs=(POSITIONS, MARKET),
    options=(GAP_VIEW, *BALANCE_OPTIONS),
    after_options=FURTHER_TABLES,
    example=Example((ZERO_BOND, FLAT), 100.0, at=(1, 1)),
)
def POSITION_GAPS(inputs: Inputs) -> TableAnswer:
    """The positions' gap schedule, which GAP_VAR takes; or their repricing flows in the 19 buckets."""
    sheet = inputs[POSITIONS]
    gaps = position_gaps_of(sheet, sheet.progress)
    columns: dict[str, Iterable[Any]]
    if inputs.options[GAP_VIEW] == "repricing":
        columns = {"bucket": BUCKET_NAMES, **gaps.repricing.columns}
    else:
        columns = {"tenor": gaps.schedule.tenors, **gaps.schedule_columns}
    return TableAnswer.of_columns(columns, [*gaps.warnings, *inputs.warnings])


def _by_label(measures: BookMeasures) -> dict[str, float]:
    """Under the labels that NPV_VAR and IRRBB_TESTS give them."""
    values = {}
    if measures.tail:
        values["var"] = measures.tail.var
        values["expected_shortfall"] = measures.tail.expected_shortfall
    values["eve_loss"] = measures.eve_loss
    values["nii_loss"] = measures.nii_loss
    values["nii_base"] = measures.base_income
    for test, losses in (("eve", measures.eve_losses), ("nii", measures.nii_losses)):
        for scenario, loss in zip(SCENARIOS, losses.tolist(), strict=False):
            values[f"{test}_{scenario}"] = loss
    values["dv01"] = measures.parallel_dv01
    return values


def _before_and_after(proposal: HedgeProposal, view: str) -> dict[str, Iterable[Any]]:
    if view == "key_rates":
        return {
            "tenor": proposal.key_tenors,
            "before": proposal.before.key_dv01,
            "after": proposal.after.key_dv01,
        }
    before = _by_label(proposal.before)
    return {"measure": before.keys(), "before": before.values(), "after": _by_label(proposal.after).values()}


def _require_met(hedge: SwapHedge) -> None:
    if hedge.refusal:
        raise InputError(hedge.refusal)


def _comparison_answer(inputs: Inputs, view: str) -> TableAnswer:
    """The views `effects` and `key_rates`, which take every measure without the swaps and with them."""
    sheet = inputs[POSITIONS]
    shocks = inputs[SHOCKS] if inputs.is_given(SHOCKS) else None
    proposal = proposal_of(inputs, shocks, sheet.progress)
    _require_met(proposal.hedge)
    return TableAnswer.of_columns(_before_and_after(proposal, view), [*proposal.warnings, *inputs.warnings])


def _hedge_answer(inputs: Inputs, view: str) -> TableAnswer:
    """The views `swaps` and `frontier`, which take the hedged measure alone, and so its warnings alone."""
    sheet = inputs[POSITIONS]
    takes_shocks = inputs.is_given(SHOCKS) and hedged_measure(inputs.options) is not EVE_LOSS
    shocks = inputs[SHOCKS] if takes_shocks else None
    hedge = hedge_of(inputs, shocks, sheet.progress)
    warnings = [*hedge.warnings, *inputs.warnings]
    if view == "frontier":
        return TableAnswer(["limit", "notional"], hedge.frontier().tolist(), warnings=warnings)
    _require_met(hedge)
    return TableAnswer.of_rows(hedge.rows, warnings)


@worksheet_function(
    inputs=(
        POSITIONS,
        MARKET,
        argument(SHOCKS, help=f"{SHOCKS_HELP} Not needed with measure=eve.", optional=True),
    ),
    options=(*HEDGE_OPTIONS, LEVEL, HEDGE_VIEW, KEY_TENORS, SHOCK_UNIT, *IRRBB_OPTIONS, *BALANCE_OPTIONS),
    after_options=FURTHER_TABLES,
    # At zero rates, a par payer swap is the bond's opposite.
    example=Example(
        (ZERO_BOND, _ZERO_RATES, TWO_SHOCKS, "limit=1; tenors=5Y"), 100 + 1 / math.expm1(-0.05), at=(1, 3)
    ),
)
def HEDGE_PROPOSAL(inputs: Inputs) -> TableAnswer:
    """The cheapest par swaps that bring the VaR, the expected shortfall or the EVE loss under a limit.

    The result is a trade table, with no row if the book is within its limit. A limit that cannot be met is
    refused, with the least figure reached.
    """
    view = inputs.options[HEDGE_VIEW]
    if inputs.options[HEDGE_LIMIT] is None and view != "frontier":
        raise inputs.options.error(
            HEDGE_LIMIT, "is needed. Give the most that may be lost, as in limit=1000."
        )
    if view in ("effects", "key_rates"):
        return _comparison_answer(inputs, view)
    return _hedge_answer(inputs, view)
