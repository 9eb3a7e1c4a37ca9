"""The Backtest shocks button: one series' forecast quantiles against the moves that followed."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.limits import MAX_HORIZON_DAYS
from xlratesuite.market.history import History
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.models.long_run import ANCHOR_TENOR
from xlratesuite.models.shocks.backtest import (
    SIDES,
    VARIANTS,
    BacktestPlan,
    BacktestTrack,
    backtest,
    calibration_days,
    with_floor,
)
from xlratesuite.models.shocks.calibration import ShockRun
from xlratesuite.models.shocks.panel import daily_history
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Option, Options, merged
from xlratesuite.tables.cells.parsers import (
    DATE_ORDER,
    LEVEL,
    LONG_RUN,
    PATHS,
    SEED,
    choice,
    day,
    integer,
    listed,
    text,
    years,
)
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, DATE, NUMBER
from xlratesuite.tables.histories.rate_history import one_series

REJECTED = 0.05  # the p-value under which a test rejects the forecasts
_PLAIN = VARIANTS[0]  # the calibration on a rolling window, with no stress and no floor

CURVE = Option("backtest_curve", choice("nominal", "inflation"), "nominal", "The history that is tested.")
SERIES: Option[str | None] = Option(
    "backtest_series", text, None, "The series that is tested. If blank, the one nearest to 10Y."
)
WINDOW: Option[float | None] = Option(
    "backtest_years",
    years(0.5),
    None,
    "Years in each rolling window. If blank, 10, or half of a shorter history.",
)
STEP = Option("backtest_step", integer(1, 2600), BacktestPlan.step, "Business days between two calibrations.")
HORIZONS = Option(
    "backtest_horizons",
    listed(integer(1, MAX_HORIZON_DAYS)),
    BacktestPlan.horizons,
    "The horizons that are tested, in business days.",
)
BACKTEST_PATHS = Option("backtest_paths", PATHS.parse, 10_000, "Paths of each forecast.")
STRESS_FROM: Option[datetime.date | None] = Option(
    "stress_from",
    day,
    None,
    "Start of the stressed window. If blank, the most volatile two years known at the time.",
)
STRESS_TO: Option[datetime.date | None] = Option("stress_to", day, None, "End of the stressed window.")
BACKTEST_OPTIONS = (CURVE, SERIES, WINDOW, STEP, HORIZONS, BACKTEST_PATHS, STRESS_FROM, STRESS_TO)


@dataclass(frozen=True, eq=False)
class _TestedSeries:
    """The daily history of one series, and the dates and horizons on which it is tested."""

    history: History
    plan: BacktestPlan
    warnings: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class SeriesBacktest:
    """Each track is the forecasts of one calibration at one horizon, with the moves that followed."""

    name: str
    plan: BacktestPlan
    tracks: list[BacktestTrack]  # of the plain model, and of the stressed ones
    floored: list[BacktestTrack]  # of the plain model under the long-run floor
    warnings: tuple[Message, ...]


def _chosen_series(inputs: Inputs, cells: Cells) -> History:
    """The series that the settings name; else the one nearest to 10Y."""
    options = inputs.options
    curves = shared.histories_of(inputs).curves
    if options[CURVE] not in curves:
        raise options.error(CURVE, "there is no inflation history. Paste one in, or test the nominal one.")
    history = curves[options[CURVE]]
    if options[SERIES] is None and np.isfinite(history.tenors).any():
        distances = np.nan_to_num(np.abs(history.tenors - 10), nan=np.inf)
        history = history.select([int(distances.argmin())])
    series = one_series(history, cells, options, SERIES)
    if series.dates.size < 2:
        raise cells.table_error(f"has no quotes of {series.names[0]}. Set {SERIES.name} to another series.")
    return series


def _stressed_window(options: Options) -> tuple[datetime.date, datetime.date] | None:
    first = options[STRESS_FROM]
    last = options[STRESS_TO]
    if first is None and last is None:
        return None
    if first is None or last is None or first >= last:
        faulty = STRESS_FROM if first else STRESS_TO
        raise options.error(faulty, "a stressed window needs stress_from, and a later stress_to.")
    return first, last


def _horizons(options: Options, series: History) -> tuple[int, ...]:
    """Those that the user gave; else the usual ones that the history is long enough to test."""
    horizons = sorted(set(options[HORIZONS] or BacktestPlan.horizons))
    if options.given(HORIZONS):
        return tuple(horizons)
    testable = [days for days in horizons if 2 * days + 20 < series.dates.size]
    return tuple(testable or horizons[:1])


def _window_years(options: Options, series: History) -> float:
    """The window that the user gave; else the usual one, or half of a short history."""
    span = float(np.ptp(series.dates).astype(int)) / 365.25
    usual = BacktestPlan.years if span >= 1.5 * BacktestPlan.years else round(span / 2, 1)
    return options[WINDOW] or usual


def _tested_series(inputs: Inputs) -> _TestedSeries:
    options = inputs.options
    cells = inputs.cells(shared.NOMINAL if options[CURVE] == "nominal" else shared.INFLATION)
    warnings: list[Message] = []
    series = daily_history(_chosen_series(inputs, cells), warnings)
    stressed = _stressed_window(options)
    plan = BacktestPlan(
        _window_years(options, series), options[STEP], _horizons(options, series), options[LEVEL], stressed
    )
    with located(f"{cells.where()}, series {series.names[0]}"):
        first_forecast = series.dates[calibration_days(series.dates, plan)[0]]
    stress_end = options[STRESS_TO]
    if stress_end and np.datetime64(stress_end) > first_forecast:
        text = f"The stressed window ends on {stress_end}: its forecasts before then know what came next."
        warnings.append(note(Code.DOUBTFUL, text))
    return _TestedSeries(series, plan, tuple(warnings))


def _floored_tracks(inputs: Inputs, tested: _TestedSeries, plain: list[BacktestTrack]) -> list[BacktestTrack]:
    """The floor is fitted to the whole curve, or to the series alone if that has no tenor."""
    series = tested.history
    kind = inputs.options[CURVE]
    tenor = float(np.nan_to_num(series.tenors[0], nan=ANCHOR_TENOR))
    if series.tenors[0] > 0:
        curve = shared.histories_of(inputs).by_tenor(kind, tenor)
    else:
        curve = replace(series, tenors=np.array([tenor]))
    paths = inputs.options[BACKTEST_PATHS]
    return with_floor(plain, curve, tenor, kind == "inflation", paths, tested.plan.level)


def _rejections(plain: list[BacktestTrack], level: float) -> list[Message]:
    horizons = {track.horizon for track in plain for side in SIDES if track.p_value(side, level) < REJECTED}
    if not horizons:
        return []
    text = (
        f"The backtest rejects the plain model at {', '.join(map(str, sorted(horizons)))} days. Consider a"
        " stressed calibration, or long_run=yes."
    )
    return [note(Code.RISK_UNDERSTATED, text)]


def series_backtest_of(inputs: Inputs, progress: Progress) -> SeriesBacktest:
    options = inputs.options
    tested = _tested_series(inputs)
    series = tested.history
    label = tenor_label(series.tenors[0]) if np.isfinite(series.tenors[0]) else series.names[0]
    name = f"{options[CURVE]} {label}"
    choices = (inputs.get(shared.CHOICES) or {}).get(name.lower(), shock.read_choices(options))
    run = ShockRun(options[BACKTEST_PATHS], seed=options[SEED], cap=options[shock.VOLATILITY_CAP])
    with located(name):
        tracks = backtest(series.dates, series.values[:, 0], tested.plan, choices, run, progress)
    plain = [track for track in tracks if track.variant == _PLAIN]
    warnings = (*tested.warnings, *_rejections(plain, tested.plan.level))
    return SeriesBacktest(name, tested.plan, tracks, _floored_tracks(inputs, tested, plain), warnings)


# The sheet


def score_table(
    title: str, tracks: Sequence[BacktestTrack], level: float, amount: str, in_bp: bool = False
) -> Table:
    """How the forecasts score, for a series or for a book. `amount` is the format of the last two columns."""
    scale = 1e4 if in_bp else 1.0
    unit = " (bp)" if in_bp else ""
    rows = [
        [
            track.variant,
            track.horizon,
            track.moves.size,
            track.separate_years,
            (1 - level) * track.moves.size,
            track.breaches("fall"),
            track.breaches("rise"),
            track.p_value("fall", level),
            track.p_value("rise", level),
            scale * track.half_width,
            scale * track.pinball(level),
        ]
        for track in tracks
    ]
    columns = [
        Column("Forecast"),
        Column("Horizon (days)", COUNT),
        Column("Periods", COUNT),
        Column("Separate years", COUNT),
        Column("Expected on each side", NUMBER),
        Column("Breaches below", COUNT),
        Column("Breaches above", COUNT),
        Column("p-value below", "0.000"),
        Column("p-value above", "0.000"),
        Column(f"Mean half-width{unit}", amount),
        Column(f"Pinball loss{unit}", amount),
    ]
    caption = (
        "A lower pinball loss is better: it charges for width, and more for breaches. Overlapping periods "
        "breach together, so judge by the separate years and by the p-values, which allow for that."
    )
    return Table(title, columns, rows, caption)


def _coverage_row(track: BacktestTrack, side: str, level: float) -> list[Any]:
    worst = int(track.excess(side).argmax())
    forecasts = track.high if side == "rise" else track.low
    p_value = track.p_value(side, level)
    return [
        track.variant,
        track.horizon,
        side,
        track.moves.size,
        (1 - level) * track.moves.size,
        track.breaches(side),
        p_value,
        track.dates[worst],
        1e4 * track.moves[worst],
        1e4 * forecasts[worst],
        "rejected" if p_value < REJECTED else "not rejected",
    ]


def _coverage_table(tracks: list[BacktestTrack], level: float) -> Table:
    columns = [
        Column("Calibration"),
        Column("Horizon (days)", COUNT),
        Column("Side"),
        Column("Periods", COUNT),
        Column("Expected", NUMBER),
        Column("Breaches", COUNT),
        Column("p-value", "0.000"),
        Column("Worst period's start", DATE),
        Column("Its move (bp)", BASIS_POINTS),
        Column("Its forecast (bp)", BASIS_POINTS),
        Column("Test at 5%"),
    ]
    return Table(
        "Coverage",
        columns,
        [_coverage_row(track, side, level) for track in tracks for side in SIDES],
        "The p-value allows for the overlap of the periods. The worst period went furthest past its forecast,"
        " or nearest to it.",
    )


def _forecast_chart(plain: BacktestTrack, tracks: list[BacktestTrack]) -> Chart:
    series = {}
    for track in tracks:
        series[f"Rise, {track.variant}"] = track.high
        series[f"Fall, {track.variant}"] = track.low
    series["Move"] = plain.moves
    table = Table.of_columns(
        "Forecasts",
        [
            ("Start", DATE, plain.dates),
            *((label, BASIS_POINTS, 1e4 * moves) for label, moves in series.items()),
        ],
        f"Over {plain.horizon} business days, in bp.",
    )
    title = "Moves against their forecast quantiles"
    return Chart(title, "line", table, "Start", list(series), "bp", ["Move"], paired=True)


def _figures(result: SeriesBacktest, plain: BacktestTrack, tracks: list[BacktestTrack]) -> list[Figure]:
    plan = result.plan
    calibration = f"Calibrated on {plan.years:g} years, every {plan.step} business days"
    expected = (
        f"{2 * (1 - plan.level) * plain.moves.size:.1f} breaches are expected, rises and falls together"
    )
    worst_miss = max(0.0, *(plain.excess(side).max() for side in SIDES))
    return [
        Figure("Series", result.name, note=calibration),
        Figure("Horizon (days)", plain.horizon, COUNT),
        Figure("Periods", plain.moves.size, COUNT, expected),
        *(Figure(f"Breaches, {track.variant}", sum(map(track.breaches, SIDES)), COUNT) for track in tracks),
        Figure("Worst miss (bp)", 1e4 * worst_miss, BASIS_POINTS, f"Past the forecast, with the {_PLAIN}"),
    ]


def _backtest_sheet(result: SeriesBacktest, long_run: bool) -> Sheet:
    """The figures and the chart are those of the longest horizon."""
    level = result.plan.level
    every_track = [*result.tracks, *result.floored]
    longest = [track for track in every_track if track.horizon == result.plan.horizons[-1]]
    plain = next(track for track in longest if track.variant == _PLAIN)
    chart = _forecast_chart(plain, longest)
    tables = [
        score_table("Scores", every_track, level, BASIS_POINTS, in_bp=True),
        _coverage_table(every_track if long_run else result.tracks, level),
        chart.table,
    ]
    return Sheet("Backtest", "Backtest of the shock model", _figures(result, plain, longest), [chart], tables)


def _run(inputs: Inputs, progress: Progress) -> Report:
    result = series_backtest_of(inputs, progress)
    return Report([_backtest_sheet(result, inputs.options[LONG_RUN])], result.warnings)


STUDY = Study(
    name="backtest_shocks",
    label="Backtest shocks",
    help=(
        "Recalibrates one series on rolling windows, plain, stressed and floored, and scores it at several"
        " horizons."
    ),
    template=shared.TEMPLATE,
    inputs=(shared.NOMINAL,),
    optional=(shared.INFLATION, shared.OTHERS, shared.CHOICES),
    options=merged(
        BACKTEST_OPTIONS,
        (LEVEL, SEED, LONG_RUN, shock.VOLATILITY_CAP, DATE_ORDER),
        shared.HISTORIES_OPTIONS,
        shock.SERIES_OPTIONS,
    ),
    run=_run,
    check=_tested_series,
    only_with=shared.NOMINAL,
    order=3,
)
