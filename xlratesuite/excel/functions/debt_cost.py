"""The cost of debt at risk."""

from pathlib import Path
from typing import Any

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.debt import setup
from xlratesuite.jobs.debt.model import MODEL_HELP, read_model
from xlratesuite.jobs.debt.results import indicator_rows, line_labels
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.risk.debt.assessment import Assessment, Measure, assess
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import SHOCK_FILE, choice, single
from xlratesuite.tables.cells.results import reading_rows, status_of
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, CURVE_OPTIONS, VALUATION_DATE
from xlratesuite.tables.market.debt_market import (
    PLAN_HELP,
    VOL_OPTIONS,
    VOLS_HELP,
    read_plan,
    read_volatilities,
)
from xlratesuite.tables.trades.debt_lines import LINES_HELP
from xlratesuite.tables.trades.term_tables import read_fixings, read_schedules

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
    *setup.ACCOUNTING_OPTIONS,
    *setup.REFINANCING_OPTIONS,
    *setup.RUN_OPTIONS,
    *VOL_OPTIONS,
    *setup.FREQUENCY_OPTIONS,
    *CURVE_OPTIONS,
)
_ARGUMENTS = {
    "lines": LINES_HELP,
    "curve": CURVE_HELP,
    "model": MODEL_HELP,
    "vols": VOLS_HELP,
    "plan": PLAN_HELP,
    "schedules": setup.SCHEDULES_HELP,
    "fixings": setup.FIXINGS_HELP,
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
) -> tuple[Assessment, list[str]]:
    vols, plan, schedules, fixings = (cells if cells and cells.has_body else None for cells in optional)
    today = read_curve(curve, options)
    volatilities = read_volatilities(vols, options) if vols else None
    growth = read_plan(plan) if plan else None
    steps = read_schedules(schedules, options[VALUATION_DATE]) if schedules else None
    past = read_fixings(fixings) if fixings else None
    book = setup.make_book(
        lines,
        today.value,
        options,
        volatilities.value if volatilities else None,
        steps.value if steps else None,
        past.value if past else None,
    )
    outlook = setup.make_outlook(book.value, growth.value if growth else None, options)
    if model.height == model.width == 1:
        name = single(model, SHOCK_FILE.parse)
        with located(model.where()):
            shocks = ShockTable.load(Path(str(name)))
        cautions = (*shocks.warnings, *setup.unused_by_saved_shocks(options, setup.RUN_OPTIONS))
    else:
        dynamics = read_model(model).value
        shocks, cautions = setup.make_shocks(dynamics, today.value, curve, options), model_warnings(dynamics)
    assessment = assess(book.value, shocks, outlook.value, options[setup.DEBT_LEVEL])
    reads = (today, volatilities, growth, steps, past, book, outlook)
    return assessment, [*(warning for read in reads if read for warning in read.warnings), *cautions]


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
    warnings += assessment.warnings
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

    The last column shares out the TVaR of the whole horizon. DEBT_COST_VAR gives the warnings of the inputs.
    """
    assessment, _ = _assess(lines, curve, model, options, vols, plan, schedules, fixings)
    mean, tail = assessment.contributions()
    parts = zip(line_labels(assessment), tail if options[PART] == "tvar" else mean, strict=True)
    return [
        ["id", "treatment", *_years(assessment), "all_years"],
        *([*labels, *values] for labels, values in parts),
    ]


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
    assessment, _ = _assess(lines, curve, model, options, vols, plan, schedules, fixings)
    return [_years(assessment), *assessment.sample(options[MEASURE]).T.tolist()]
