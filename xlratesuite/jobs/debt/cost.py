"""The Debt cost at risk button."""

from dataclasses import replace

from xlratesuite.jobs.balance.options import LIVRET_OPTIONS
from xlratesuite.jobs.debt import line_sheets, model_sheets, sheets, summary
from xlratesuite.jobs.debt import model as debt_model
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.inputs import LINES, PLAN, VOLS, load
from xlratesuite.jobs.debt.rates import CURVE, HISTORY, HISTORY_OPTIONS, Simulation
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.named_files import Save
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.debt.assessment import Assessment
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import SAVE_SHOCKS, SHOCK_FILE
from xlratesuite.tables.market.curve_options import CURVE_OPTIONS
from xlratesuite.tables.market.debt_market import VOL_OPTIONS
from xlratesuite.tables.trades.reader import TRADE_OPTIONS


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, loaded = inputs.options, load(inputs)
    rates = loaded.rates
    progress("Simulating curves", 0.05)
    found = loaded.assess(within(progress, 0.1, 0.5))
    published: Assessment | None = found
    if rates.long_run or rates.centre == "forwards":
        plain = rates.as_published(options)
        published = replace(loaded, rates=plain).assess(within(progress, 0.5, 0.8)) if plain else None
    progress("Drawing up the tables", 0.8)
    if rates.calibration and isinstance(rates.source, Simulation):
        evidence = [
            model_sheets.model(rates.calibration, rates.source.model),
            model_sheets.factors(rates.calibration),
        ]
    else:
        evidence = [model_sheets.saved(rates.source.facts, str(options[SHOCK_FILE]))]
    constant = found.at_constant_debt() if inputs.has(PLAN) else None
    return Report(
        [
            sheets.cost(found, constant, published, loaded.refinancing),
            sheets.amounts(found),
            line_sheets.lines(found),
            line_sheets.hedging(found),
            model_sheets.curves(found),
            *evidence,
        ],
        loaded.warnings_with(found),
        [Save(inputs.folder, name, rates.shocks().save)] if (name := options[SAVE_SHOCKS]) else [],
        summary.highlights(found, published, options),
    )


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
        (settings.CENTRE, *settings.RUN_OPTIONS),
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
