"""The Compare methods button: the gap VaR by method, series and window, beside the standard method."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.jobs.balance.inputs import WORKBOOK_OPTIONS
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.gap_source import FROM_POSITIONS
from xlratesuite.jobs.shocks.gap_var import check_linked, losses_of, standard_method_of
from xlratesuite.jobs.shocks.series_results import order_label
from xlratesuite.jobs.shocks.value_at_risk import LossFunction
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.calibration import LEGACY_ARMA, Setup, ShockModel
from xlratesuite.models.shocks.factors import ONE_TENOR_METHODS, Reduction
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.parallel import Background, Progress, within
from xlratesuite.risk.gaps.var import thin_tail
from xlratesuite.scenarios.simulated import BareShocks, calibrated
from xlratesuite.stats.copulas.vine import PairFits
from xlratesuite.stats.quantiles import loss_quantile
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import LEVEL, PATHS, listed, years
from xlratesuite.tables.cells.results import COUNT, PERCENT, money

COMPARE_WINDOWS: Option[tuple[float, ...]] = Option(
    "compare_windows",
    listed(years(0.5)),
    (5.0, 10.0, 15.0),
    "The window lengths that are compared, in years.",
)
COMPARE_TENORS: Option[tuple[float, ...]] = Option(
    "compare_tenors",
    listed(years(1 / 365)),
    (5.0, 10.0, 15.0),
    "The series that the parallel and legacy methods try.",
)
COMPARE_PATHS = Option("compare_paths", PATHS.parse, 20_000, "Paths of each run in the comparison.")
COMPARE_OPTIONS = (COMPARE_WINDOWS, COMPARE_TENORS, COMPARE_PATHS)


def _reductions(base: Reduction, tenors: tuple[float, ...]) -> Iterator[tuple[str, Reduction]]:
    for method in ONE_TENOR_METHODS[::-1]:
        for tenor in dict.fromkeys(tenors):
            yield f"{method} {tenor_label(tenor)}", replace(base, method=method, tenor=tenor)
    yield "semi_naive, NSS", replace(base, method="semi_naive", interpolation="nss")
    yield "semi_naive, polynomial", replace(base, method="semi_naive", interpolation="polynomial")
    yield "naive", replace(base, method="naive")
    yield "parameters", replace(base, method="parameters")
    yield "pca", replace(base, method="pca")


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """The gap VaRs are methods x windows. A run that was refused has NaN, and `refusals` says why."""

    methods: list[str]
    windows: list[float]  # in years
    var: Floats
    published_var: Floats  # with the vine, and without the long-run floor
    refusals: dict[str, Message]  # by method


def _compare(
    job: shared.ShockJob,
    reductions: Mapping[str, Reduction],
    windows: list[float],
    losses_under: LossFunction,
    level: float,
    progress: Progress,
) -> MethodComparison:
    """A fit is mostly Python and a simulation mostly kernels, so the two run side by side."""
    methods = list(reductions)
    var = np.full((len(methods), len(windows)), np.nan)
    published_var = var.copy()
    refusals: dict[tuple[int, int], Message] = {}
    simulate = BareShocks(job.run)
    pairs = PairFits()

    def measure(model: ShockModel, row: int, column: int) -> None:
        try:
            shocks = simulate(model)
            in_use = loss_quantile(losses_under(shocks), level)
            published = loss_quantile(losses_under(shocks.published), level) if shocks.published else in_use
        except InputError as error:
            refusals[row, column] = error.problems[0]
        else:
            var[row, column] = in_use
            published_var[row, column] = published

    # The methods with one series a curve come last: their quick runs fill the wait for the long ones.
    is_quick = [reduction.method in ONE_TENOR_METHODS for reduction in reductions.values()]
    runs = [(row, column) for column in range(len(windows)) for row in range(len(methods))]
    runs.sort(key=lambda run: is_quick[run[0]])
    with Background[None]() as simulating:
        for done, (row, column) in enumerate(runs):
            progress(f"{methods[row]}, {windows[column]:g} years", 0.9 * done / len(runs))
            try:
                setup = replace(job.setup, reduction=reductions[methods[row]], years=windows[column])
                simulating.add(measure, calibrated(job.histories, setup, pairs=pairs), row, column)
            except InputError as error:
                refusals[row, column] = error.problems[0]
        simulating.results(within(progress, 0.9, 1.0), "Simulating")
    by_method = {methods[row]: reason for (row, _), reason in sorted(refusals.items())}
    if np.isnan(var).all():
        raise InputError(*by_method.values())
    return MethodComparison(methods, windows, var, published_var, by_method)


def _windows(inputs: Inputs, histories: Histories) -> tuple[list[float], list[Message]]:
    """Of the windows longer than the history, only the first is run: the others would repeat it."""
    common = reduce(np.intersect1d, (history.dates for history in histories.curves.values()))
    span = float(np.ptp(common).astype(int)) / 365.25 if common.size else 0.0
    asked = sorted(set(inputs.options[COMPARE_WINDOWS] or COMPARE_WINDOWS.default))
    kept = asked[:1] + [window for shorter, window in itertools.pairwise(asked) if shorter < span - 0.1]
    if kept[-1] <= span + 0.1:
        return kept, []
    text = f"The histories share {span:.1f} years, so the window of {kept[-1]:g} years is all of them."
    return kept, [note(Code.WEAK_HISTORY, text)]


def _legacy_caption(setup: Setup) -> str:
    """New workbooks set arma=0,0, which also replaces the AR(1) that the legacy method is known for."""
    arma = setup.choices.arma
    if arma is None or arma == LEGACY_ARMA:
        return ""
    return (
        f"The legacy rows take the ARMA order {order_label(arma)} from the settings. Clear arma"
        " to give them that method's own AR(1)."
    )


def _comparison_sheet(result: MethodComparison, standard: float, job: shared.ShockJob, level: float) -> Sheet:
    run = job.run
    amount = money(result.var)
    labels = [f"{window:g} years" for window in result.windows]
    columns = [Column("Method"), *(Column(label, amount) for label in labels)]
    rows = [
        [method, *by_window, result.refusals.get(method)]
        for method, by_window in zip(result.methods, result.var, strict=True)
    ]
    rows.append(["standard", *(standard for _ in labels), None])
    table = Table("VaR by method and window", [*columns, Column("Why not")], rows, _legacy_caption(job.setup))
    tables = [table]
    if not run.is_published:
        rows = [
            [method, *by_window]
            for method, by_window in zip(result.methods, result.published_var, strict=True)
        ]
        caption = "The same VaRs with the daily dependence, and without the long-run floor."
        tables.append(Table("Published models", columns, rows, caption))
    figures = (
        Figure("Lowest VaR", np.nanmin(result.var), amount),
        Figure("Highest VaR", np.nanmax(result.var), amount),
        Figure("Standard method", standard, amount, "The worst Basel scenario"),
        Figure("Level", level, PERCENT),
        Figure("Paths", run.paths, COUNT, "Of each run; Gap VaR gives one run's own warnings and error"),
    )
    chart = Chart(table.title, "column", table, "Method", labels, "VaR")
    return Sheet("Method comparison", "The gap VaR by method, series and window", figures, (chart,), tables)


def _run(inputs: Inputs, progress: Progress) -> Report:
    level = inputs.options[LEVEL]
    job = shared.load(inputs, COMPARE_PATHS)
    standard = standard_method_of(inputs).worst_loss
    windows, warnings = _windows(inputs, job.histories)
    reductions = dict(_reductions(job.setup.reduction, inputs.options[COMPARE_TENORS]))
    result = _compare(job, reductions, windows, losses_of(inputs), level, progress)
    sheet = _comparison_sheet(result, standard, job, level)
    return Report([sheet], [*warnings, *thin_tail(job.run.paths, level)])


def _check(inputs: Inputs) -> None:
    standard_method_of(inputs)
    check_linked(inputs)


STUDY = Study(
    name="compare_methods",
    label="Compare methods",
    help="The gap VaR by method, series and window length, beside the standard method. It may take minutes.",
    template=shared.TEMPLATE,
    inputs=(shared.GAPS, shared.CURVE, shared.NOMINAL),
    optional=(shared.REAL_CURVE, shared.INFLATION, shared.OTHERS, shared.CHOICES),
    options=merged(
        COMPARE_OPTIONS, (CURRENCY, REGIME), shared.LADDER_OPTIONS, shared.MODEL_OPTIONS, WORKBOOK_OPTIONS
    ),
    run=_run,
    check=_check,
    only_with=(shared.GAPS, shared.NOMINAL),
    order=2,
    instead=FROM_POSITIONS,
)
