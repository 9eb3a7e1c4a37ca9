"""The Capital button."""

from dataclasses import replace

from xlratesuite.jobs.capital import inputs as given
from xlratesuite.jobs.capital import sheets
from xlratesuite.jobs.capital.result import measure, positions, shift_faults, standing_faults
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.report import Highlights, Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, amber, red
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import SEED


def _first(faults: list[Message]) -> str:
    if len(faults) == 1:
        return faults[0]
    return f"{faults[0]} There are {len(faults) - 1:,} more such faults."


def _run(inputs: Inputs, progress: Progress) -> Report:
    """A part is skipped where the workbook lacks what only capital needs, so that its other studies run."""
    case = given.load(inputs)
    shift = inputs.options[given.CAPITAL_SHIFT]
    heading = Highlights(date=case.trades.valuation_date, currency=case.market.currency)
    if not len(case.trades):
        return Report([sheets.not_computed("The book has no derivative.")], case.warnings, highlights=heading)
    progress("Laying out the positions", 0.1)
    held = positions(case)
    if faults := shift_faults(case, held, shift, given.CAPITAL_SHIFT.name):
        why = f"Not computed: add {given.CAPITAL_SHIFT.name} to Settings."
        warning = red(Code.NOT_COMPUTED, f"SA-CCR and BA-CVA are skipped. {_first(faults)}")
        highlights = replace(heading, figures=sheets.blank_figures(why))
        return Report([sheets.not_computed(why)], [warning, *case.warnings], highlights=highlights)
    progress("Valuing the trades", 0.3)
    result = measure(case, held, shift)
    warnings = result.warnings
    if faults := standing_faults(case):
        why = "BA-CVA is skipped: it needs each counterparty's sector and grade in the credit table."
        warnings.append(amber(Code.NOT_COMPUTED, f"{why} {_first(faults)}"))
    highlights = replace(heading, figures=sheets.main_figures(result), charts=[sheets.ead_chart(result)])
    pages = [sheets.capital(result), sheets.by_trade(result)]
    return Report(pages, list(dict.fromkeys(warnings)), highlights=highlights)


STUDY = Study(
    name="capital",
    label="Capital",
    help="The SA-CCR exposure at default and the reduced BA-CVA capital, step by step from each trade.",
    template=exposure.TEMPLATE,
    inputs=(given.TRADES, exposure.CURVE),
    optional=(
        *(given.NETTING_SETS, given.CREDIT, given.EQUITIES, exposure.VOLS),
        *(
            table
            for table in exposure.MARKET_INPUTS
            if table not in (exposure.NETTING_SETS, exposure.EQUITIES)
        ),
    ),
    options=merged(
        (given.CAPITAL_SHIFT, SEED), given.READING_OPTIONS, exposure.FIT_OPTIONS, exposure.HISTORY_OPTIONS
    ),
    run=_run,
    check=given.load,
    order=4,
    when_asked=True,  # the template asks for it; a workbook of format 1 keeps its plain run
)
