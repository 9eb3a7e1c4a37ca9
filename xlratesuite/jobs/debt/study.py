"""The Debt cost at risk button."""

from xlratesuite.jobs.balance.options import LIVRET_OPTIONS
from xlratesuite.jobs.debt import line_sheets, model_sheets, sheets
from xlratesuite.jobs.debt import model as debt_model
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.inputs import LINES, PLAN, VOLS, load
from xlratesuite.jobs.debt.model_result import RateModelResult
from xlratesuite.jobs.debt.rates import CURVE, HISTORY, HISTORY_OPTIONS, ModelledRates, Rates
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.report import Report, Sheet
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.named_files import Save
from xlratesuite.parallel import Progress, within
from xlratesuite.tables.cells.options import Options, merged
from xlratesuite.tables.cells.parsers import SAVE_SHOCKS, SHOCK_FILE
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.debt_market import VOL_OPTIONS
from xlratesuite.tables.trades.reader import TRADE_OPTIONS


def _evidence(rates: Rates, options: Options) -> list[Sheet]:
    """The sheets about the fitted model, or about the saved table that stands for it."""
    if rates.calibration and isinstance(rates.source, ModelledRates):
        fit = RateModelResult(rates.calibration)
        return [model_sheets.model(fit, rates.source.model), model_sheets.factors(fit)]
    return [model_sheets.saved(rates.source.facts, str(options[SHOCK_FILE]))]


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    loaded = load(inputs)
    progress("Simulating curves", 0.05)
    result = DebtResult.of(loaded, within(progress, 0.1, 0.5))
    published = result.as_published(options, within(progress, 0.5, 0.8))
    progress("Drawing up the tables", 0.8)
    constant = result.at_constant_debt() if inputs.has(PLAN) else None
    pages = [
        sheets.cost(result, constant, published),
        sheets.amounts(result),
        line_sheets.lines(result),
        line_sheets.hedging(result),
        model_sheets.curves(result),
        *_evidence(loaded.rates, options),
    ]
    saves = []
    if file_name := options[SAVE_SHOCKS]:
        saves.append(Save(inputs.folder, file_name, loaded.rates.shocks().save))
    return Report(pages, result.warnings, saves, sheets.highlights(result, published, options))


STUDY = Study(
    name="debt_cost",
    label="Debt cost at risk",
    help="Simulates curves from the history, and gives the expense by year at risk, by line and with hedges.",
    template="debt_cost_var",
    inputs=(LINES, CURVE),
    optional=(HISTORY, VOLS, PLAN, SCHEDULES, FIXINGS),
    options=merged(
        settings.ACCOUNTING_OPTIONS,
        settings.LIMIT_OPTIONS,
        settings.REFINANCING_OPTIONS,
        (settings.CURRENCY, *TRADE_OPTIONS),
        LIVRET_OPTIONS,
        (settings.CENTRE, settings.INFLATION_VOL, *settings.RUN_OPTIONS),
        VOL_OPTIONS,
        debt_model.FIT_OPTIONS,
        debt_model.OVERRIDES.values(),
        CURVE_OPTIONS,
        HISTORY_OPTIONS,
        (SAVE_SHOCKS, SHOCK_FILE),
    ),
    run=_run,
    check=load,
    only_with=HISTORY,
)
