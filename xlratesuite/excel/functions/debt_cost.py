"""The cost of debt at risk."""

from typing import Any

import numpy as np

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.balance.options import LIVRET_OPTIONS
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.inputs import LINES, load
from xlratesuite.jobs.debt.model import LONG_RUN, MODEL_HELP
from xlratesuite.jobs.debt.results import indicator_rows, line_labels
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Message
from xlratesuite.risk.debt.assessment import Assessment, Measure
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import noted, reading_rows, status_of
from xlratesuite.tables.market.curve_options import CURVE_HELP, CURVE_OPTIONS
from xlratesuite.tables.market.debt_market import (
    PLAN_HELP,
    VOL_OPTIONS,
    VOLS_HELP,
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
    *settings.RUN_OPTIONS,
    *VOL_OPTIONS,
    settings.CURRENCY,
    *TRADE_OPTIONS,
    *LIVRET_OPTIONS,
    *CURVE_OPTIONS,
)
_ARGUMENTS = {
    "lines": LINES.help,
    "curve": CURVE_HELP,
    "model": MODEL_HELP,
    "vols": VOLS_HELP,
    "plan": PLAN_HELP,
    "schedules": SCHEDULES.help,
    "fixings": FIXINGS.help,
}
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


def _assess(
    lines: Cells, curve: Cells, model: Cells, options: Options, *optional: Cells | None
) -> tuple[Assessment, list[Message]]:
    tables = dict(zip(_ARGUMENTS, (lines, curve, model, *optional), strict=True))
    loaded = load(Inputs.of(options, **tables))
    assessment = loaded.assess()
    return assessment, loaded.warnings_with(assessment)


def _years(assessment: Assessment) -> list[str]:
    return [f"{year + 1}Y" for year in range(assessment.outlook.years)]


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(MEASURE, *_OPTIONS),
    example=Example(_EXAMPLE, 0.04, at=(7, 1)),
)
def DEBT_COST_VAR(
    lines: Cells,
    curve: Cells,
    model: Cells,
    options: Options,
    vols: Cells | None,
    plan: Cells | None,
    schedules: Cells | None,
    fixings: Cells | None,
) -> Rows:
    """The financial expense of a debt at risk, year by year: moments, four quantiles and the TVaR.

    The quantiles are on the adverse side: upper for an expense, lower for an income or for equity. Each
    `_percentile` row is the share of paths that are no worse than the estimate above it.
    """
    assessment, warnings = _assess(lines, curve, model, options, vols, plan, schedules, fixings)
    return [
        ["indicator", *_years(assessment)],
        *indicator_rows(assessment, options[MEASURE]),
        ["negative_forward_share", *assessment.negative_forwards.reshape(-1, 12).mean(axis=1)],
        ["status", status_of((), warnings)],
        *reading_rows(warnings),
    ]


@worksheet_function(
    arguments=_ARGUMENTS, options=(PART, *_OPTIONS), example=Example(_EXAMPLE, 40.0, at=(1, 2))
)
def DEBT_CONTRIBUTIONS(
    lines: Cells,
    curve: Cells,
    model: Cells,
    options: Options,
    vols: Cells | None,
    plan: Cells | None,
    schedules: Cells | None,
    fixings: Cells | None,
) -> Rows:
    """Each line's expense by year, on average over the worst paths; the lines add up to the TVaR.

    The last column shares out the TVaR of the whole horizon.
    """
    assessment, warnings = _assess(lines, curve, model, options, vols, plan, schedules, fixings)
    mean, tail = assessment.contributions()
    parts = zip(line_labels(assessment), tail if options[PART] == "tvar" else mean, strict=True)
    header = ["id", "treatment", *_years(assessment), "all_years"]
    return noted([header, *([*labels, *values] for labels, values in parts)], warnings)


@worksheet_function(
    arguments=_ARGUMENTS,
    options=(MEASURE, *_OPTIONS),
    example=Example(_EXAMPLE, 0.04, at=(1, 0)),
)
def DEBT_COST_PATHS(
    lines: Cells,
    curve: Cells,
    model: Cells,
    options: Options,
    vols: Cells | None,
    plan: Cells | None,
    schedules: Cells | None,
    fixings: Cells | None,
) -> Rows:
    """The simulated expense: a row a path and a column a year, each a valid `sample` of VAR_ESTIMATE."""
    assessment, warnings = _assess(lines, curve, model, options, vols, plan, schedules, fixings)
    sample = assessment.sample(options[MEASURE])
    if np.isnan(sample).all():
        raise lines.table_error(f"gives no path. {assessment.no_rate}")
    return noted([_years(assessment), *sample.T.tolist()], warnings)
