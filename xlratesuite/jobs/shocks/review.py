"""The Review histories button: what is missing or suspect, and each curve's principal components."""

import itertools

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.options import BLANKS, MIN_COVERAGE, WINDOW_OPTIONS, WINDOW_YEARS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.history import History
from xlratesuite.market.history_checks import findings
from xlratesuite.models.shocks.histories import capitalised
from xlratesuite.models.shocks.panel import Panel, align
from xlratesuite.parallel import Progress
from xlratesuite.stats.pca import pca
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import DATE_ORDER, integer
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, DATE, PERCENT, RATE, RATIO, YEARS

SUB_PERIODS = Option(
    "sub_periods", integer(1, 20), 3, "The PCA is repeated on this many equal parts of the window."
)

_CHART_DATES, _CHART_SERIES, _COMPONENTS = 260, 4, 3


def _levels(kind: str, history: History) -> Chart:
    rows = np.unique(np.linspace(0, history.dates.size - 1, _CHART_DATES).astype(int))
    shown = np.unique(np.linspace(0, len(history.names) - 1, _CHART_SERIES).astype(int))
    columns = [(history.names[c], RATE, history.values[rows, c]) for c in shown]
    table = Table.of_columns(
        f"{capitalised(kind)} rates",
        [("Date", DATE, history.dates[rows]), *columns],
        "Evenly spaced dates, for the chart.",
    )
    return Chart(table.title, "line", table, "Date", [name for name, _, _ in columns])


def _quality(histories: dict[str, History]) -> Sheet:
    found = [(kind, one) for kind, history in histories.items() for one in findings(history)]
    coverage = []
    for kind, history in histories.items():
        for name, column in zip(history.names, history.values.T, strict=True):
            quoted, moves = history.dates[np.isfinite(column)], np.diff(column[np.isfinite(column)])
            span = (quoted[0], quoted[-1]) if quoted.size else (None, None)
            kinds = [one.kind for of, one in found if of == kind and one.series == name]
            stale = kinds.count("stale run")
            coverage.append(
                [
                    f"{kind} {name}",
                    *span,
                    quoted.size,
                    column.size - quoted.size,
                    1e4 * moves.std() if moves.size else None,
                    stale,
                    len(kinds) - stale,
                ]
            )
    counts = [Column(label, COUNT) for label in ("Quotes", "Blanks", "Stale runs", "Suspect ticks")]
    series = Table(
        "Series",
        [
            Column("Series"),
            Column("First", DATE),
            Column("Last", DATE),
            *counts[:2],
            Column("Daily move (bp)", BASIS_POINTS),
            *counts[2:],
        ],
        coverage,
    )
    listed = Table(
        "Findings",
        [
            Column("Series"),
            Column("Finding"),
            Column("From", DATE),
            Column("To", DATE),
            Column("Dates", COUNT),
            Column("Quote or move (bp)", BASIS_POINTS),
        ],
        [
            [f"{kind} {one.series}", one.kind, one.first, one.last, one.dates, 1e4 * one.size]
            for kind, one in found
        ],
        "A spike is undone the next day; a jump is not. None is corrected: mend or clear the cell if it is"
        " wrong.",
    )
    figures = [
        Figure(column.label, sum(row[series.index(column.label)] for row in coverage), COUNT)
        for column in counts
    ]
    charts = [_levels(kind, history) for kind, history in histories.items()]
    return Sheet(
        "History review",
        "Review of the histories",
        figures,
        charts,
        (series, listed, *(chart.table for chart in charts)),
    )


def _components(panel: Panel, parts: int) -> Sheet:
    labels = [f"Component {i + 1}" for i in range(_COMPONENTS)]
    edges = np.linspace(0, panel.dates.size - 1, parts + 1).astype(int)
    spans = dict.fromkeys([(0, edges[-1]), *itertools.pairwise(edges)])
    shares, charts = [], []
    for kind, curve in panel.curves.items():
        for data, sample in (("changes", np.diff(curve.values, axis=0)), ("levels", curve.values[1:])):
            for first, last in spans:
                if np.ptp(sample[first:last], axis=0).any():
                    own = [*pca(sample[first:last]).shares, 0.0, 0.0][:_COMPONENTS]
                    shares.append([f"{kind} {data}", panel.dates[first], panel.dates[last], *own, sum(own)])
        axes = pca(np.diff(curve.values, axis=0)).axes.T
        columns = [(label, RATIO, axis) for label, axis in zip(labels, axes, strict=False)]
        table = Table.of_columns(
            f"{capitalised(kind)} loadings",
            [("Tenor (years)", YEARS, curve.tenors), *columns],
            "Of the daily changes, over the whole window.",
        )
        charts.append(Chart(table.title, "line", table, "Tenor (years)", labels[: len(columns)]))
    explained = Table(
        "Variance explained",
        [
            Column("Curve"),
            Column("From", DATE),
            Column("To", DATE),
            *(Column(label, PERCENT) for label in (*labels, "Together")),
        ],
        shares,
    )
    return Sheet(
        "Curve PCA",
        "Principal components of each curve",
        charts=charts,
        tables=(explained, *(chart.table for chart in charts)),
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    histories = dict(shared.histories_of(inputs).curves)
    try:
        curves = {kind: history.by_tenor() for kind, history in histories.items()}
        panel = align(curves, options[WINDOW_YEARS], options[MIN_COVERAGE], options[BLANKS])
    except InputError as error:
        # The review is what a user needs most when the histories cannot be modelled.
        return Report(
            (
                _quality(histories),
                Sheet(
                    "Curve PCA",
                    "Principal components of each curve",
                    note="None: see the warnings of the review.",
                    tables=(Table("Variance explained", [Column("Curve")], []),),
                ),
            ),
            error.as_warnings(),
        )
    return Report((_quality(histories), _components(panel, options[SUB_PERIODS])), panel.notes)


STUDY = Study(
    name="review_histories",
    label="Review histories",
    help="Lists blanks, stale runs and suspect ticks, and gives each curve's PCA, also by sub-period.",
    template=shared.TEMPLATE,
    inputs=(shared.NOMINAL,),
    optional=(shared.INFLATION, shared.OTHERS),
    options=merged(shared.HISTORIES_OPTIONS, (DATE_ORDER, SUB_PERIODS), WINDOW_OPTIONS),
    run=_run,
    only_with=shared.NOMINAL,
    order=1,
)
