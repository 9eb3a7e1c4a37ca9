"""The Exposure and CVA button."""

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.jobs.exposure import cva_sheets, setup, sheets
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.models.g2pp.calibration import require_enough
from xlratesuite.models.g2pp.model import PARAMETER_NAMES, G2Params, scale_label
from xlratesuite.models.pca_rates import PcaRates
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
_SIGNIFICANT_ERROR = 0.05


def _real_world(inputs: Inputs) -> PcaRates | None:
    if inputs.options[SCENARIOS] == "risk_neutral":
        return None
    if not inputs.has(given.RATES):
        raise inputs.options.error(
            SCENARIOS, "real_world needs a history of rates. Paste one, or choose risk_neutral."
        )
    return inputs[given.RATES].model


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
        setup.own_curve(inputs.get(given.CREDIT) or {}, options)
    with problems.gather():
        if not inputs.has(given.PARAMS):
            fit = given.calibration_setup(inputs)
            require_enough(fit.basket(), fit.settings)
    with problems.gather():
        _real_world(inputs)
    with problems.gather():
        book = given.book(inputs)
        check_size(book, options[PATHS], _limits_and_times(inputs, book)[1].size, options[BY_TRADE])
    problems.raise_any()


def _model(inputs: Inputs) -> tuple[G2Params, str, list[str]]:
    """The parameters, the same in words, and what to be careful of."""
    params, source, warnings = inputs.get(given.PARAMS), "as given", []
    if params is None:
        fit = given.calibration_setup(inputs).calibrate()
        params, warnings = fit.params, list(fit.findings.values())
        source = (
            f"calibrated to {len(fit.fit.basket)} swaptions with a mean error of "
            f"{fit.fit.mean_abs_rel_error:.1%}"
        )
    values = ", ".join(
        f"{name} {value:.4g}" for name, value in zip(PARAMETER_NAMES, params.constants, strict=True)
    )
    values += "".join(f", {scale_label(expiry)} {scale:.4g}" for expiry, scale in params.scales)
    return params, f"G2++ {source}: {values}", warnings


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, book, credit = inputs.options, given.book(inputs), inputs.get(given.CREDIT)
    progress("Calibrating", 0.02)
    params, model, warnings = _model(inputs)
    limits, times = _limits_and_times(inputs, book)
    by_trade, paid, level = options[BY_TRADE], options[setup.MARGIN_FLOWS] == "paid", options[LEVEL]
    simulation = given.simulation(inputs, book, params, _real_world(inputs))
    workers = Workers(inputs.scheduler, within(progress, 0.1, 0.55))
    exposure = exposure_profiles(
        book, simulation, times, level=level, by_trade=by_trade, flows_paid=paid, workers=workers
    )
    if simulation.real_world:
        warnings += setup.reversion_warnings(inputs[given.RATES])
    uses, own, cva = limit_use(exposure.counterparties, limits), setup.own_curve(credit or {}, options), None
    if credit:
        (periods, doubts), neutral = setup.cva_periods(book, options), given.simulation(inputs, book, params)
        warnings += doubts
        workers = Workers(inputs.scheduler, within(progress, 0.55, 1.0))
        cva = credit_adjustments(
            book, neutral, periods, credit, own, by_trade=by_trade, flows_paid=paid, workers=workers
        )
        if cva.error > _SIGNIFICANT_ERROR * cva.cva:
            warnings.append(f"The CVA's standard error is {cva.error / cva.cva:.0%} of it. Raise paths.")
    results = sheets.Results(
        book, simulation, model, level, exposure, uses, cva, credit or {}, own is not None
    )
    pages = [
        sheets.summary(results),
        cva_sheets.limits(results),
        cva_sheets.adjustments(results),
        sheets.by_counterparty(results),
        sheets.by_netting_set(results),
        sheets.by_trade(results),
    ]
    return Report(pages, list(dict.fromkeys(warnings + setup.grid_warnings(book, times))))


STUDY = Study(
    name="exposure",
    label="Exposure and CVA",
    help=(
        "Exposure profiles with the effect of netting and collateral, the use of limits, and the CVA and DVA."
    ),
    template=given.TEMPLATE,
    inputs=(given.TRADES, given.CURVE),
    optional=(given.CREDIT, given.LIMITS, given.VOLS, *given.MARKET_INPUTS),
    options=merged((LEVEL, SCENARIOS, BY_TRADE, setup.OWN_NAME), given.BOOK_OPTIONS),
    run=_run,
    check=_check,
)
