"""The Exposure and CVA button."""

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.exposure import cautions, cva_sheets, sheets
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.result import ExposureResult, cva_of, profiles_of, published_profile
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.models.pca_rates import RateFit
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.credit_limits import Limits, limit_use, with_horizons
from xlratesuite.risk.exposure.dates import with_eves
from xlratesuite.risk.exposure.profiles import check_size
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


def _limits_and_times(inputs: Inputs, book: ExposureBook) -> tuple[Limits, Floats]:
    stated = inputs.get(given.LIMITS) or {}
    limits = {
        name: {book.time_at(horizon): limit for horizon, limit in bands.items()}
        for name, bands in stated.items()
    }
    return limits, with_eves(book, with_horizons(book.grid(inputs.options[setup.STEP]), limits), limits)


def _check(inputs: Inputs) -> None:
    options = inputs.options
    problems = Problems()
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


def _measure(inputs: Inputs, progress: Progress) -> ExposureResult:
    case = given.load(inputs)
    history = _real_world(inputs)
    by_trade = inputs.options[BY_TRADE]
    limits, times = _limits_and_times(inputs, case.book)

    def workers(start: float, end: float) -> Workers:
        return Workers(inputs.scheduler, within(progress, start, end))

    progress("Calibrating", 0.02)
    profiles = profiles_of(case, case.book, times, history, by_trade, workers(0.1, 0.5))
    published = None
    if history and history.long_run:
        published = published_profile(case, times, history, workers(0.5, 0.6))
    cva = cva_of(case, case.book, by_trade=by_trade, workers=workers(0.6, 1.0)) if case.credit else None
    return ExposureResult(case, profiles, published, limit_use(profiles.exposure.counterparties, limits), cva)


def _run(inputs: Inputs, progress: Progress) -> Report:
    result = _measure(inputs, progress)
    pages = [
        sheets.summary(result),
        cva_sheets.limits(result),
        cva_sheets.adjustments(result),
        sheets.by_counterparty(result),
        sheets.by_netting_set(result),
        sheets.by_trade(result),
    ]
    warnings = [*cva_sheets.breach_warnings(result), *result.case.models.findings, *result.profiles.warnings]
    if result.cva:
        warnings += [*result.cva.warnings, *cautions.of_noise(result.cva.adjustments)]
    return Report(pages, list(dict.fromkeys(warnings)), highlights=sheets.highlights(result))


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
