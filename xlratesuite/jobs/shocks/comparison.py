"""The Compare methods button: the gap VaR by method, series and window, beside the standard method."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.balance.inputs import BALANCE_OPTIONS
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.beside_var import Losses
from xlratesuite.jobs.shocks.gap_source import FROM_POSITIONS
from xlratesuite.jobs.shocks.gap_var import basel_losses, check_linked, losses_of
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.shocks.factors import ONE_TENOR_METHODS, Reduction
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.parallel import Progress
from xlratesuite.risk.gap_var import thin_tail
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.simulated import BareShocks, calibrated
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


def _vars(shocks: CurveMoves, losses: Losses, level: float) -> list[float]:
    """The VaR, and that of the published model where the floor lies under it."""
    return [float(loss_quantile(losses(one), level)) for one in (shocks, shocks.published) if one]


def _windows(inputs: Inputs, histories: Histories) -> tuple[list[float], list[str]]:
    """Of the windows longer than the history, only the first is run: the others would repeat it."""
    common = reduce(np.intersect1d, (history.dates for history in histories.curves.values()))
    span = float(np.ptp(common).astype(int)) / 365.25 if common.size else 0.0
    asked = sorted(set(inputs.options[COMPARE_WINDOWS] or COMPARE_WINDOWS.default))
    kept = [window for i, window in enumerate(asked) if not i or asked[i - 1] < span - 0.1]
    short = [f"The histories share {span:.1f} years, so the window of {kept[-1]:g} years is all of them."]
    return kept, short * (kept[-1] > span + 0.1)


def _run(inputs: Inputs, progress: Progress) -> Report:
    job, standard = shared.load(inputs, COMPARE_PATHS), max(float(basel_losses(inputs).max()), 0.0)
    setup, losses, shocks_of = job.setup, losses_of(inputs), BareShocks(job.run)
    windows, warnings = _windows(inputs, job.histories)
    warnings += thin_tail(inputs.options[COMPARE_PATHS], inputs.options[LEVEL])
    reductions = dict(_reductions(setup.reduction, inputs.options[COMPARE_TENORS]))
    both, refusals = np.full((2, len(reductions), len(windows)), np.nan), {}
    for column, window in enumerate(windows):
        for row, (name, reduction) in enumerate(reductions.items()):
            progress(f"{name}, {window:g} years", (column + row / len(reductions)) / len(windows))
            try:
                model = calibrated(job.histories, replace(setup, reduction=reduction, years=window))
                both[:, row, column] = _vars(shocks_of(model), losses, inputs.options[LEVEL])
            except InputError as error:
                refusals[name] = error.problems[0]
    found, published = both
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
        COMPARE_OPTIONS, (CURRENCY, REGIME), shared.LADDER_OPTIONS, shared.MODEL_OPTIONS, BALANCE_OPTIONS
    ),
    run=_run,
    check=_check,
    only_with=(shared.GAPS, shared.NOMINAL),
    order=2,
    instead=FROM_POSITIONS,
)
