"""The Exposure and CVA button."""

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.exposure import cautions, cva_sheets, setup, sheets
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure.highlights import highlights
from xlratesuite.jobs.exposure.results import Results
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.exposure.book import Book
from xlratesuite.risk.exposure.credit_limits import Limits, limit_use, with_horizons
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.dates import with_eves
from xlratesuite.risk.exposure.profiles import check_size, exposure_profiles
from xlratesuite.risk.exposure.workers import Workers
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import LEVEL, PATHS, choice, flag

SCENARIOS = Option(
    "scenarios",
    choice("risk_neutral", "real_world"),
    "risk_neutral",
    "Scenarios of the profiles and limits: G2++, or the model of the rate history. "
    "CVA is always risk-neutral.",
)
BY_TRADE = Option(
    "by_trade",
    flag,
    True,
    "Also value each trade alone: its profile, its CVA contribution, the gross exposure.",
)


def _real_world(inputs: Inputs) -> RateFit | None:
    if inputs.options[SCENARIOS] == "risk_neutral":
        return None
    if not inputs.has(given.RATES):
        raise inputs.options.error(
            SCENARIOS, "real_world needs a history of rates. Paste one, or choose risk_neutral."
        )
    return inputs[given.RATES]


def _limits_and_times(inputs: Inputs, book: Book) -> tuple[Limits, Floats]:
    stated = inputs.get(given.LIMITS) or {}
    limits = {
        name: {book.time_at(horizon): limit for horizon, limit in bands.items()}
        for name, bands in stated.items()
    }
    return limits, with_eves(book, with_horizons(book.grid(inputs.options[setup.STEP]), limits), limits)


def _check(inputs: Inputs) -> None:
    problems, options = Problems(), inputs.options
    with problems.gather():
        case = given.load(inputs)
        if not case.models.calibrates:
            case.simulation(case.models.params())
    with problems.gather():
        _real_world(inputs)
    with problems.gather():
        book = given.load_book(inputs)
        check_size(book, options[PATHS], _limits_and_times(inputs, book)[1].size, options[BY_TRADE])
    problems.raise_any()


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, case, history = inputs.options, given.load(inputs), _real_world(inputs)
    progress("Calibrating", 0.02)
    book, params, paid = case.book, case.models.params(), case.flows_paid
    limits, times = _limits_and_times(inputs, book)
    by_trade, level = options[BY_TRADE], options[LEVEL]
    warnings = [finding for one in case.models.fitted.values() for finding in one.findings]
    warnings += (*case.models.warnings, *cautions.of_paths(options[PATHS], level))

    def workers(start: float, end: float) -> Workers:
        return Workers(inputs.scheduler, within(progress, start, end))

    simulation = case.simulation(params, history.model if history else None)
    exposure = exposure_profiles(
        book, simulation, times, level=level, by_trade=by_trade, flows_paid=paid, workers=workers(0.1, 0.5)
    )
    published = cva = None
    if history:
        warnings += cautions.of_real_world(book, history)
    if history and history.long_run:
        unfloored = case.simulation(params, history.fitted)
        published = exposure_profiles(
            book, unfloored, times, level=level, flows_paid=paid, workers=workers(0.5, 0.6)
        )
    if case.credit:
        (periods, doubts), neutral = case.periods(), case.simulation(params)
        cva = credit_adjustments(
            book,
            neutral,
            periods,
            case.credit,
            case.own,
            by_trade=by_trade,
            flows_paid=paid,
            workers=workers(0.6, 1.0),
        )
        warnings += (*doubts, *cautions.of_cva(book, cva, options[setup.STEP]), *cautions.of_noise(cva))
    uses = limit_use(exposure.counterparties, limits)
    results = Results(case, simulation, level, exposure, published.total if published else None, uses, cva)
    pages = [
        sheets.summary(results),
        cva_sheets.limits(results),
        cva_sheets.adjustments(results),
        sheets.by_counterparty(results),
        sheets.by_netting_set(results),
        sheets.by_trade(results),
    ]
    warnings = [*cva_sheets.breach_warnings(results), *warnings, *cautions.of_grid(book, times)]
    return Report(pages, list(dict.fromkeys(warnings)), highlights=highlights(results))


STUDY = Study(
    name="exposure",
    label="Exposure and CVA",
    help=(
        "Exposure profiles with the effect of netting and collateral, the use of limits, and the CVA and DVA."
    ),
    template=given.TEMPLATE,
    inputs=(given.TRADES, given.CURVE),
    optional=(given.CREDIT, given.LIMITS, given.VOLS, *given.MARKET_INPUTS),
    options=merged((LEVEL, SCENARIOS, BY_TRADE, setup.OWN_NAME, setup.FUNDING_SPREAD), given.BOOK_OPTIONS),
    run=_run,
    check=_check,
)
