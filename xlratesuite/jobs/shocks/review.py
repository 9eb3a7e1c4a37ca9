"""The Review histories button: what is missing or suspect, and each curve's principal components."""

import itertools
from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.options import BLANKS, MIN_COVERAGE, WINDOW_OPTIONS, WINDOW_YEARS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.history import History
from xlratesuite.market.history_checks import SuspectQuote, findings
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

_CHART_DATES = 260
_CHART_SERIES = 4
_COMPONENTS = 3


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


@dataclass(frozen=True)
class _SeriesQuality:
    name: str
    first_quote: np.datetime64 | None
    last_quote: np.datetime64 | None
    quotes: int
    blanks: int
    daily_move: float | None  # the deviation of its changes, in bp
    stale_runs: int
    suspect_ticks: int


def _series_quality(kind: str, history: History, flaws: list[SuspectQuote]) -> Iterator[_SeriesQuality]:
    for name, column in zip(history.names, history.values.T, strict=True):
        is_quoted = np.isfinite(column)
        dates = history.dates[is_quoted]
        moves = np.diff(column[is_quoted])
        flaw_kinds = [flaw.kind for flaw in flaws if flaw.series == name]
        stale_runs = flaw_kinds.count("stale run")
        yield _SeriesQuality(
            f"{kind} {name}",
            first_quote=dates[0] if dates.size else None,
            last_quote=dates[-1] if dates.size else None,
            quotes=dates.size,
            blanks=column.size - dates.size,
            daily_move=1e4 * moves.std() if moves.size else None,
            stale_runs=stale_runs,
            suspect_ticks=len(flaw_kinds) - stale_runs,
        )


def _series_table(qualities: list[_SeriesQuality]) -> Table:
    columns = [
        Column("Series"),
        Column("First", DATE),
        Column("Last", DATE),
        Column("Quotes", COUNT),
        Column("Blanks", COUNT),
        Column("Daily move (bp)", BASIS_POINTS),
        Column("Stale runs", COUNT),
        Column("Suspect ticks", COUNT),
    ]
    return Table("Series", columns, [astuple(series) for series in qualities])


def _findings_table(flaws_by_curve: dict[str, list[SuspectQuote]]) -> Table:
    columns = [
        Column("Series"),
        Column("Finding"),
        Column("From", DATE),
        Column("To", DATE),
        Column("Dates", COUNT),
        Column("Quote or move (bp)", BASIS_POINTS),
    ]
    rows = [
        [f"{kind} {flaw.series}", flaw.kind, flaw.first, flaw.last, flaw.dates, 1e4 * flaw.size]
        for kind, flaws in flaws_by_curve.items()
        for flaw in flaws
    ]
    note = (
        "A spike is undone the next day; a jump is not. None is corrected: mend or clear the cell if it is"
        " wrong."
    )
    return Table("Findings", columns, rows, note)


def _quality(histories: dict[str, History]) -> Sheet:
    flaws = {kind: findings(history) for kind, history in histories.items()}
    qualities: list[_SeriesQuality] = []
    for kind, history in histories.items():
        qualities += _series_quality(kind, history, flaws[kind])
    figures = [
        Figure("Quotes", sum(series.quotes for series in qualities), COUNT),
        Figure("Blanks", sum(series.blanks for series in qualities), COUNT),
        Figure("Stale runs", sum(series.stale_runs for series in qualities), COUNT),
        Figure("Suspect ticks", sum(series.suspect_ticks for series in qualities), COUNT),
    ]
    charts = [_levels(kind, history) for kind, history in histories.items()]
    tables = [_series_table(qualities), _findings_table(flaws), *(chart.table for chart in charts)]
    return Sheet("History review", "Review of the histories", figures, charts, tables)


def _components(panel: Panel, parts: int) -> Sheet:
    labels = [f"Component {i + 1}" for i in range(_COMPONENTS)]
    edges = np.linspace(0, panel.dates.size - 1, parts + 1).astype(int)
    spans = dict.fromkeys([(0, edges[-1]), *itertools.pairwise(edges)])
    shares = []
    charts = []
    for kind, curve in panel.curves.items():
        for data, sample in (("changes", np.diff(curve.values, axis=0)), ("levels", curve.values[1:])):
            for first, last in spans:
                if np.ptp(sample[first:last], axis=0).any():
                    leading = [*pca(sample[first:last]).shares, 0.0, 0.0][:_COMPONENTS]
                    shares.append(
                        [f"{kind} {data}", panel.dates[first], panel.dates[last], *leading, sum(leading)]
                    )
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
