"""The options of a hedge proposal, and the swaps that they allow."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.balance.inputs import POSITIONS
from xlratesuite.jobs.balance.key_rates import distinct_tenors
from xlratesuite.jobs.balance.options import EXTRAPOLATE, read_method
from xlratesuite.jobs.study import Inputs
from xlratesuite.market.tenor import tenor_label
from xlratesuite.tables.cells.options import Option, Options, prefixed
from xlratesuite.tables.cells.parsers import choice, listed, number

# Each measure's label among the results, and its name in a sentence.
LABELS = {"var": "var", "es": "expected_shortfall", "eve": "eve_loss"}
NAMES = {"var": "VaR", "es": "expected shortfall", "eve": "EVE loss"}
_USUAL_TENORS = (2.0, 5.0, 10.0, 20.0, 30.0)
LIMIT: Option[float | None] = Option(
    "limit", number(0, hint="an amount"), None, "The most that may be lost, in the unit of the notionals."
)
MEASURE: Option[str] = Option(
    "measure",
    choice(*LABELS, expected_shortfall="es", shortfall="es", eve_loss="eve"),
    "var",
    "What the limit is on: the VaR, the expected shortfall, or the worst supervisory loss of value.",
)
TENORS: Option[tuple[float, ...] | None] = Option(
    "tenors", distinct_tenors, None, "The swaps' tenors; if blank, 2Y, 5Y, 10Y, 20Y, 30Y, within the curve."
)
COSTS: Option[tuple[float, ...] | None] = Option(
    "costs", listed(number(1e-9)), None, "Each tenor's cost for a unit of notional; if blank, all the same."
)
HEDGE_OPTIONS = (LIMIT, MEASURE, TENORS, COSTS)
_PREFIX = "hedge_"
HEDGE_SETTINGS = prefixed(_PREFIX, HEDGE_OPTIONS)  # in a workbook, where the plain names say too little


def hedge_options(inputs: Inputs) -> Options:
    scoped = inputs.options.scoped(_PREFIX)
    return scoped if scoped.declares(LIMIT) else inputs.options


def candidates(inputs: Inputs) -> tuple[list[float], Floats]:
    """The swaps' tenors in increasing order, and their costs."""
    options, curve = hedge_options(inputs), inputs[POSITIONS].market.discounting()
    given, end = options[TENORS], tenor_label(curve.end)
    tenors = given or tuple(one for one in _USUAL_TENORS if curve.covers(one))
    if not tenors:
        raise options.error(TENORS, f"is blank, and the curve ends at {end}. Give tenors within it.")
    if not (inputs.options[EXTRAPOLATE] or curve.covers(max(tenors))):
        raise options.error(
            TENORS,
            f"{tenor_label(max(tenors))} is past the curve's last tenor, {end}. Remove it, add a longer tenor"
            " to the curve, or set extrapolate=yes.",
        )
    costs = options[COSTS] or (1.0,) * len(tenors)
    if len(costs) not in (len(tenors), len(given or _USUAL_TENORS)):
        names = ", ".join(map(tenor_label, tenors))
        raise options.error(COSTS, f"holds {len(costs)} costs. Give one for each of the tenors: {names}.")
    if max(costs) > 1e6 * min(costs):
        raise options.error(COSTS, "differ over a million times. To bar a swap, remove its tenor.")
    return sorted(tenors), np.array(costs)[np.argsort(tenors)]


def check_hedge(inputs: Inputs) -> None:
    """With the supervisory shocks, which the table of before and after needs."""
    problems = Problems()
    with problems.gather():
        candidates(inputs)
    with problems.gather():
        inputs[POSITIONS].require_shocks(read_method(inputs.options).rules)
    problems.raise_any()
