"""The Capital button."""

from dataclasses import replace

from xlratesuite.jobs.capital import inputs as given
from xlratesuite.jobs.capital import sheets
from xlratesuite.jobs.capital.results import measure, positions, shift_faults, standing_faults
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.report import Highlights, Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, amber, red
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import SEED


def _first(faults: list[Message]) -> str:
    return faults[0] + f" There are {len(faults) - 1:,} more such faults." * (len(faults) > 1)


def _run(inputs: Inputs, progress: Progress) -> Report:
    """A part is skipped where the workbook lacks what only capital needs, so that its other studies run."""
    case, shift = given.load(inputs), inputs.options[given.CAPITAL_SHIFT]
    shown = Highlights(date=case.trades.valuation_date, currency=case.market.currency)
    if not len(case.trades):
        return Report([sheets.not_computed("The book has no derivative.")], case.warnings, highlights=shown)
    progress("Laying out the positions", 0.1)
    held = positions(case)
    if faults := shift_faults(case, held, shift, given.CAPITAL_SHIFT.name):
        page = sheets.not_computed(f"Not computed: add {given.CAPITAL_SHIFT.name} to Settings.")
        warning = red(Code.NOT_COMPUTED, f"SA-CCR and BA-CVA are skipped. {_first(faults)}")
        return Report([page], [warning, *case.warnings], highlights=replace(shown, figures=page.figures))
    progress("Valuing the trades", 0.3)
    results, models = measure(case, held, shift), case.valuer.models
    warnings = [
        *case.warnings,
        *(text for one in (models.fitted.values() if models else ()) for text in one.findings),
    ]
    if faults := standing_faults(case):
        why = "BA-CVA is skipped: it needs each counterparty's sector and grade in the credit table."
        warnings.append(amber(Code.NOT_COMPUTED, f"{why} {_first(faults)}"))
    page = sheets.capital(results)
    shown = replace(shown, figures=page.figures[:2], charts=page.charts)
    return Report([page, sheets.by_trade(results)], list(dict.fromkeys(warnings)), highlights=shown)


STUDY = Study(
    name="capital",
    label="Capital",
    help="The SA-CCR exposure at default and the reduced BA-CVA capital, step by step from each trade.",
    template=exposure.TEMPLATE,
    inputs=(given.TRADES, exposure.CURVE),
    optional=(
        *(given.NETTING_SETS, given.CREDIT, given.EQUITIES, exposure.VOLS),
        *(one for one in exposure.MARKET_INPUTS if one not in (exposure.NETTING_SETS, exposure.EQUITIES)),
    ),
    options=merged(
        (given.CAPITAL_SHIFT, SEED), given.READING_OPTIONS, exposure.FIT_OPTIONS, exposure.HISTORY_OPTIONS
    ),
    run=_run,
    check=given.load,
    order=4,
    when_asked=True,  # the template asks for it; a workbook of format 1 keeps its plain run
)
