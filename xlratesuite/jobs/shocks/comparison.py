"""The Compare methods button: the gap VaR by method, series and window, beside the standard method."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.jobs.balance.inputs import WORKBOOK_OPTIONS
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.beside_var import Losses
from xlratesuite.jobs.shocks.gap_source import FROM_POSITIONS
from xlratesuite.jobs.shocks.gap_var import basel_losses, check_linked, losses_of
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.shocks.calibration import ShockModel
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


def _compared(
    job: shared.ShockJob,
    reductions: Mapping[str, Reduction],
    windows: Sequence[float],
    losses: Losses,
    level: float,
    progress: Progress,
) -> tuple[Floats, dict[str, str]]:
    """(Ours, the published model's) x methods x windows of VaRs; and why a method has none.

    Fitting is mostly Python and simulating mostly kernels, so a model is simulated while the next is fitted.
    """
    both, refusals = np.full((2, len(reductions), len(windows)), np.nan), {}
    shocks_of, pairs = BareShocks(job.run), PairFits()

    def value(model: ShockModel, row: int, column: int) -> None:
        try:
            shocks = shocks_of(model)
            both[:, row, column] = [
                loss_quantile(losses(one), level) for one in (shocks, shocks.published) if one
            ]
        except InputError as error:
            refusals[row, column] = error.problems[0]

    # The methods with one series a curve come last: their quick runs fill the wait for the long ones.
    runs = sorted(
        itertools.product(enumerate(windows), enumerate(reductions.items())),
        key=lambda run: run[1][1][1].method in ONE_TENOR_METHODS,
    )
    with Background[None]() as simulating:
        for done, ((column, window), (row, (name, reduction))) in enumerate(runs):
            progress(f"{name}, {window:g} years", 0.9 * done / len(runs))
            try:
                setup = replace(job.setup, reduction=reduction, years=window)
                simulating.add(value, calibrated(job.histories, setup, pairs=pairs), row, column)
            except InputError as error:
                refusals[row, column] = error.problems[0]
        simulating.results(within(progress, 0.9, 1.0), "Simulating")
    names = list(reductions)
    return both, {names[row]: why for (row, _), why in sorted(refusals.items())}


def _windows(inputs: Inputs, histories: Histories) -> tuple[list[float], list[Message]]:
    """Of the windows longer than the history, only the first is run: the others would repeat it."""
    common = reduce(np.intersect1d, (history.dates for history in histories.curves.values()))
    span = float(np.ptp(common).astype(int)) / 365.25 if common.size else 0.0
    asked = sorted(set(inputs.options[COMPARE_WINDOWS] or COMPARE_WINDOWS.default))
    kept = [window for i, window in enumerate(asked) if not i or asked[i - 1] < span - 0.1]
    if kept[-1] <= span + 0.1:
        return kept, []
    short = [
        note(
            Code.WEAK_HISTORY,
            f"The histories share {span:.1f} years, so the window of {kept[-1]:g} years is all of them.",
        )
    ]
    return kept, short


def _run(inputs: Inputs, progress: Progress) -> Report:
    job, standard = shared.load(inputs, COMPARE_PATHS), max(float(basel_losses(inputs).max()), 0.0)
    setup, losses = job.setup, losses_of(inputs)
    windows, warnings = _windows(inputs, job.histories)
    warnings += thin_tail(inputs.options[COMPARE_PATHS], inputs.options[LEVEL])
    reductions = dict(_reductions(setup.reduction, inputs.options[COMPARE_TENORS]))
    (found, published), refusals = _compared(
        job, reductions, windows, losses, inputs.options[LEVEL], progress
    )
    if np.isnan(found).all():
        raise InputError(*dict.fromkeys(refusals.values()))
    amount, labels = money(found), [f"{window:g} years" for window in windows]
    rows = [[name, *values, refusals.get(name)] for name, values in zip(reductions, found, strict=True)]
    table = Table(
        "VaR by method and window",
        [Column("Method"), *(Column(label, amount) for label in labels), Column("Why not")],
        [*rows, ["standard", *[standard] * len(windows), None]],
    )
    figures = (
        Figure("Lowest VaR", np.nanmin(found), amount),
        Figure("Highest VaR", np.nanmax(found), amount),
        Figure("Standard method", standard, amount, "The worst Basel scenario"),
        Figure("Level", inputs.options[LEVEL], PERCENT),
        Figure(
            "Paths",
            inputs.options[COMPARE_PATHS],
            COUNT,
            "Of each run; Gap VaR gives one run's own warnings and error",
        ),
    )
    tables = [table]
    if job.run.long_run:
        rows = [[name, *values] for name, values in zip(reductions, published, strict=True)]
        tables.append(
            Table("Published models", table.columns[:-1], rows, "The same VaRs without the long-run floor.")
        )
    chart = Chart(table.title, "column", table, "Method", labels, "VaR")
    return Report(
        [Sheet("Method comparison", "The gap VaR by method, series and window", figures, (chart,), tables)],
        warnings,
    )


def _check(inputs: Inputs) -> None:
    basel_losses(inputs)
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
