"""The cost of debt at risk."""

from typing import Any

import numpy as np

from xlratesuite.errors import error_at
from xlratesuite.jobs.answers import TableAnswer, TableWithStatus
from xlratesuite.jobs.balance.options import LIVRET_OPTIONS
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.inputs import LINES, PLAN, VOLS, load
from xlratesuite.jobs.debt.model import LONG_RUN, MODEL_HELP
from xlratesuite.jobs.debt.rates import CURVE, MODEL
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.formula import Argument, Example, worksheet_function
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Inputs
from xlratesuite.risk.debt.assessment import Measure
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.debt_market import (
    VOL_OPTIONS,
)
from xlratesuite.tables.trades.reader import TRADE_OPTIONS

MEASURE: Option[Measure] = Option(
    "measure",
    choice("rate", "amount", "equity"),
    "rate",
    "The expense or income as a rate on the average debt, the same in money, or the change in equity.",
)
PART = Option(
    "part", choice("tvar", "mean"), "tvar", "Each line's part of the TVaR of the amount, or of its mean."
)
_OPTIONS: tuple[Option[Any], ...] = (
    *settings.ACCOUNTING_OPTIONS,
    *settings.REFINANCING_OPTIONS,
    settings.CENTRE,
    LONG_RUN,
    settings.INFLATION_VOL,
    *settings.RUN_OPTIONS,
    *VOL_OPTIONS,
    settings.CURRENCY,
    *TRADE_OPTIONS,
    *LIVRET_OPTIONS,
    *CURVE_OPTIONS,
)
# The model is labelled values or the name of a file, and `load` tells which.
_TABLES = (LINES, CURVE, Argument(MODEL, MODEL_HELP, optional=False))
_OPTIONAL_TABLES = (VOLS, PLAN, SCHEDULES, FIXINGS)
_TERMS = {"speed": 0.2, "mean": 0.03, "volatility": 0.008}
_EXAMPLE = (
    [["id", "type", "notional", "maturity", "rate"], ["Bond", "fixed", 1000, "10Y", 0.04]],
    [["1Y", 0.03], ["30Y", 0.03]],
    [
        [f"{factor}_{term}", value]
        for factor in ("short", "long", "curvature")
        for term, value in _TERMS.items()
    ],
    "paths=16; sampler=pseudo",
)


def _years(result: DebtResult) -> list[str]:
    outlook = result.assessment.outlook
    return [
        outlook.year_name(year) if outlook.financial else f"{year}Y" for year in range(1, result.years + 1)
    ]


@worksheet_function(
    inputs=_TABLES,
    options=(MEASURE, *_OPTIONS),
    after_options=_OPTIONAL_TABLES,
    example=Example(_EXAMPLE, 0.04, at=(7, 1)),
)
def DEBT_COST_VAR(inputs: Inputs) -> TableWithStatus:
    """The financial expense of a debt at risk, year by year: moments, four quantiles and the TVaR.

    The quantiles are on the adverse side: upper for an expense, lower for an income or for equity. Each
    `_percentile` row is the share of paths that are no worse than the estimate above it.
    """
    result = DebtResult.of(load(inputs))
    rows = [[name, *values] for name, values in result.indicators(inputs.options[MEASURE]).items()]
    rows.append(["negative_forward_share", *result.negative_forward_shares])
    return TableWithStatus(("indicator", *_years(result)), rows, warnings=result.warnings)


@worksheet_function(
    inputs=_TABLES,
    options=(PART, *_OPTIONS),
    after_options=_OPTIONAL_TABLES,
    example=Example(_EXAMPLE, 40.0, at=(1, 2)),
)
def DEBT_CONTRIBUTIONS(inputs: Inputs) -> TableAnswer:
    """Each line's expense by year, on average over the worst paths; the lines add up to the TVaR.

    The last column shares out the TVaR of the whole horizon.
    """
    result = DebtResult.of(load(inputs))
    mean, tail = result.assessment.contributions()
    parts = tail if inputs.options[PART] == "tvar" else mean
    rows = [[*labels, *values] for labels, values in zip(result.line_labels, parts, strict=True)]
    return TableAnswer(("id", "treatment", *_years(result), "all_years"), rows, warnings=result.warnings)


@worksheet_function(
    inputs=_TABLES,
    options=(MEASURE, *_OPTIONS),
    after_options=_OPTIONAL_TABLES,
    example=Example(_EXAMPLE, 0.04, at=(1, 0)),
)
def DEBT_COST_PATHS(inputs: Inputs) -> TableAnswer:
    """The simulated expense: a row a path and a column a year, each a valid `sample` of VAR_ESTIMATE."""
    result = DebtResult.of(load(inputs))
    sample = result.assessment.sample(inputs.options[MEASURE])
    if np.isnan(sample).all():
        raise error_at(inputs.where(LINES), f"gives no path. {result.assessment.no_rate}")
    return TableAnswer(_years(result), sample.T.tolist(), warnings=result.warnings)
