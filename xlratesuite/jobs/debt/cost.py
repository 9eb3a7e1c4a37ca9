"""The Debt cost at risk button."""

from dataclasses import replace

from xlratesuite.errors import InputError, Problems, located
from xlratesuite.jobs.debt import model as debt_model
from xlratesuite.jobs.debt import model_sheets as debt_model_sheets
from xlratesuite.jobs.debt import setup as debt_setup
from xlratesuite.jobs.debt import sheets as debt_sheets
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Input, Inputs, Study
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.models.ns_jumps.calibration import Calibration
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.model import FactorModel
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.named_files import Save
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.debt.assessment import assess
from xlratesuite.risk.debt.book import Book
from xlratesuite.risk.debt.market import Volatilities
from xlratesuite.risk.debt.refinancing import Plan
from xlratesuite.tables.cells.options import merged, prefixed
from xlratesuite.tables.cells.parsers import SAVE_SHOCKS, SEED, SHOCK_FILE
from xlratesuite.tables.cells.results import describe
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
from xlratesuite.tables.trades.term_sheet import Fixings, Schedules
from xlratesuite.tables.trades.term_tables import read_fixings, read_schedules

PAST = "history_"
HISTORY_OPTIONS = prefixed(PAST, debt_model.CURVES_OPTIONS)

CURVE: Input[Curve] = Input("curve", CURVE_HELP, lambda cells, inputs: read_curve(cells, inputs.options))
HISTORY: Input[History] = Input(
    "history",
    debt_model.HISTORY_HELP,
    lambda cells, inputs: debt_model.read_curves(cells, inputs.options.scoped(PAST)),
)
VOLS: Input[Volatilities] = Input(
    "vols", VOLS_HELP, lambda cells, inputs: read_volatilities(cells, inputs.options)
)
PLAN: Input[Plan] = Input("plan", PLAN_HELP, lambda cells, inputs: read_plan(cells))
SCHEDULES: Input[Schedules] = Input(
    "schedules",
    debt_setup.SCHEDULES_HELP,
    lambda cells, inputs: read_schedules(cells, inputs.options[VALUATION_DATE]),
)
FIXINGS: Input[Fixings] = Input("fixings", debt_setup.FIXINGS_HELP, lambda cells, inputs: read_fixings(cells))
LINES: Input[Book] = Input(
    "lines",
    LINES_HELP,
    lambda cells, inputs: debt_setup.make_book(
        cells, inputs[CURVE], inputs.options, inputs.get(VOLS), inputs.get(SCHEDULES), inputs.get(FIXINGS)
    ),
)


def _model(inputs: Inputs) -> tuple[Calibration, FactorModel]:
    calibration = debt_model.fit_history(inputs.cells(HISTORY), inputs[HISTORY], inputs.options)
    return calibration, debt_model.overridden(calibration.model, inputs.options)


def _loaded(inputs: Inputs, name: str) -> ShockTable:
    with located(inputs.options.where(SHOCK_FILE)):
        shocks = ShockTable.load(inputs.folder / name)
        if shocks.months < 12 * inputs.options[debt_setup.HORIZON]:
            raise InputError(f"the table ends after {shocks.months // 12} years. Shorten horizon to that.")
    return shocks


def _check(inputs: Inputs) -> None:
    options, problems = inputs.options, Problems()
    with problems.gather():
        debt_setup.make_outlook(inputs[LINES], inputs.get(PLAN), options)
    with problems.gather():
        if name := options[SHOCK_FILE]:
            _loaded(inputs, name)
        else:
            debt_setup.make_run(options)
            model, curve = _model(inputs)[1], inputs[CURVE]
            with located(inputs.cells(CURVE).where()):
                model.factors_of(curve)
    problems.raise_any()


def _simulated(inputs: Inputs, calibration: Calibration, model: FactorModel) -> ShockTable:
    options, dates = inputs.options, calibration.weekly.dates
    facts = (
        ("history", f"{dates[0]} to {dates[-1]}"),
        ("seed", str(options[SEED])),
        ("sampler", options[debt_setup.SAMPLER]),
        *((label, describe(value)) for label, value in debt_model.model_rows(model) if value is not None),
    )
    shocks = debt_setup.make_shocks(model, inputs[CURVE], inputs.cells(CURVE), options)
    return replace(shocks, facts=facts, warnings=model_warnings(model, calibration.weekly))


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, book = inputs.options, inputs[LINES]
    progress("Simulating curves", 0.05)
    if name := options[SHOCK_FILE]:
        shocks = _loaded(inputs, name)
        model_sheets = [debt_model_sheets.saved(shocks.facts, name)]
    else:
        calibration, model = _model(inputs)
        shocks = _simulated(inputs, calibration, model)
        model_sheets = [debt_model_sheets.model(calibration, model), debt_model_sheets.factors(calibration)]
    idle = merged(debt_setup.RUN_OPTIONS, debt_model.OVERRIDES.values()) if name else ()
    outlook = debt_setup.make_outlook(book, inputs.get(PLAN), options)
    found = assess(book, shocks, outlook.value, options[debt_setup.DEBT_LEVEL], within(progress, 0.2, 0.7))
    progress("Drawing up the tables", 0.7)
    sheets = [
        debt_sheets.summary(found, found.at_constant_debt() if inputs.has(PLAN) else None, outlook.how),
        debt_sheets.amounts(found),
        debt_sheets.lines(found),
        debt_sheets.hedging(found),
        debt_model_sheets.curves(found),
        *model_sheets,
    ]
    warnings = [
        *shocks.warnings,
        *debt_setup.unused_by_saved_shocks(options, idle),
        *outlook.warnings,
        *found.warnings,
    ]
    target = options[SAVE_SHOCKS]
    return Report(sheets, warnings, [Save(inputs.folder, target, shocks.save)] if target else [])


STUDY = Study(
    name="debt_cost",
    label="Debt cost at risk",
    help="Simulates curves from the history, and gives the expense by year at risk, by line and with hedges.",
    template="debt_cost_var",
    inputs=(LINES, CURVE),
    optional=(HISTORY, VOLS, PLAN, SCHEDULES, FIXINGS),
    options=merged(
        debt_setup.ACCOUNTING_OPTIONS,
        debt_setup.REFINANCING_OPTIONS,
        debt_setup.FREQUENCY_OPTIONS,
        debt_setup.RUN_OPTIONS,
        VOL_OPTIONS,
        debt_model.FIT_OPTIONS,
        debt_model.OVERRIDES.values(),
        CURVE_OPTIONS,
        HISTORY_OPTIONS,
        (SAVE_SHOCKS, SHOCK_FILE),
    ),
    run=_run,
    check=_check,
)
