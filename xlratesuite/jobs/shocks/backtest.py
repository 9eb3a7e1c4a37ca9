"""The Backtest shocks button: one series' forecast quantiles against the moves that followed."""

import datetime
from dataclasses import replace

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.report import Chart, Column, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.shocks.scores import REJECTED, scores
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
from xlratesuite.tables.cells.options import Option, merged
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
from xlratesuite.tables.market.rate_history import one_series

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


def _plan(inputs: Inputs) -> tuple[History, BacktestPlan, list[Message]]:
    options, notes = inputs.options, list[Message]()
    table = shared.NOMINAL if options[CURVE] == "nominal" else shared.INFLATION
    curves = shared.histories_of(inputs).curves
    if options[CURVE] not in curves:
        raise options.error(CURVE, "there is no inflation history. Paste one in, or test the nominal one.")
    history = curves[options[CURVE]]
    if options[SERIES] is None and np.isfinite(history.tenors).any():
        history = history.select([int(np.argmin(np.nan_to_num(np.abs(history.tenors - 10), nan=np.inf)))])
    series = one_series(history, inputs.cells(table), options, SERIES)
    if series.dates.size < 2:
        raise inputs.cells(table).table_error(
            f"has no quotes of {series.names[0]}. Set {SERIES.name} to another series."
        )
    series = daily_history(series, notes)
    first, last = options[STRESS_FROM], options[STRESS_TO]
    if (first is None) != (last is None) or (first and last and first >= last):
        raise options.error(
            STRESS_FROM if first else STRESS_TO, "a stressed window needs stress_from, and a later stress_to."
        )
    span = float(np.ptp(series.dates).astype(int)) / 365.25
    horizons = sorted(set(options[HORIZONS] or BacktestPlan.horizons))
    if not options.given(HORIZONS):
        horizons = [days for days in horizons if 2 * days + 20 < series.dates.size] or horizons[:1]
    window = options[WINDOW] or (
        BacktestPlan.years if span >= 1.5 * BacktestPlan.years else round(span / 2, 1)
    )
    plan = BacktestPlan(
        window, options[STEP], tuple(horizons), options[LEVEL], (first, last) if first and last else None
    )
    with located(f"{inputs.cells(table).where()}, series {series.names[0]}"):
        opening = series.dates[calibration_days(series.dates, plan)[0]]
    if last and np.datetime64(last) > opening:
        notes.append(
            note(
                Code.DOUBTFUL,
                f"The stressed window ends on {last}: its forecasts before then know what came next.",
            )
        )
    return series, plan, notes


def _coverage(tracks: list[BacktestTrack], level: float) -> Table:
    rows = []
    for track in tracks:
        for side in SIDES:
            worst, p_value = int(track.excess(side).argmax()), track.p_value(side, level)
            limit = (track.high if side == "rise" else track.low)[worst]
            counts = track.moves.size, (1 - level) * track.moves.size, track.breaches(side)
            rows.append(
                [
                    track.variant,
                    track.horizon,
                    side,
                    *counts,
                    p_value,
                    track.dates[worst],
                    1e4 * track.moves[worst],
                    1e4 * limit,
                    "rejected" if p_value < REJECTED else "not rejected",
                ]
            )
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
        rows,
        "The p-value allows for the overlap of the periods. The worst period went furthest past its forecast,"
        " or nearest to it.",
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    options, (series, plan, notes) = inputs.options, _plan(inputs)
    label = tenor_label(series.tenors[0]) if np.isfinite(series.tenors[0]) else series.names[0]
    name = f"{inputs.options[CURVE]} {label}"
    choices = (inputs.get(shared.CHOICES) or {}).get(name.lower(), shock.read_choices(inputs.options))
    with located(name):
        tracks = backtest(
            series.dates,
            series.values[:, 0],
            plan,
            choices,
            ShockRun(options[BACKTEST_PATHS], seed=options[SEED], cap=options[shock.VOLATILITY_CAP]),
            progress,
        )
    tenor = float(np.nan_to_num(series.tenors[0], nan=ANCHOR_TENOR))
    curve = shared.histories_of(inputs).by_tenor(options[CURVE], tenor) if series.tenors[0] > 0 else None
    floored = with_floor(
        [track for track in tracks if track.variant == VARIANTS[0]],
        curve or replace(series, tenors=np.array([tenor])),
        tenor,
        options[CURVE] == "inflation",
        options[BACKTEST_PATHS],
        plan.level,
    )
    longest = [track for track in (*tracks, *floored) if track.horizon == plan.horizons[-1]]
    plain = longest[0]
    bands = [
        (f"{side.capitalize()}, {track.variant}", BASIS_POINTS, 1e4 * limit)
        for track in longest
        for side, limit in zip(SIDES, (track.high, track.low), strict=True)
    ]
    forecasts = Table.of_columns(
        "Forecasts",
        [("Start", DATE, plain.dates), *bands, ("Move", BASIS_POINTS, 1e4 * plain.moves)],
        f"Over {plain.horizon} business days, in bp.",
    )
    figures = (
        Figure("Series", name, note=f"Calibrated on {plan.years:g} years, every {plan.step} business days"),
        Figure("Horizon (days)", plain.horizon, COUNT),
        Figure(
            "Periods",
            plain.moves.size,
            COUNT,
            f"{2 * (1 - plan.level) * plain.moves.size:.1f} breaches are expected, rises and falls together",
        ),
        *(Figure(f"Breaches, {track.variant}", sum(map(track.breaches, SIDES)), COUNT) for track in longest),
        Figure(
            "Worst miss (bp)",
            1e4 * max(0.0, *(plain.excess(side).max() for side in SIDES)),
            BASIS_POINTS,
            f"Past the forecast, with the {VARIANTS[0]}",
        ),
    )
    chart = Chart(
        "Moves against their forecast quantiles",
        "line",
        forecasts,
        "Start",
        [*(label for label, _, _ in bands), "Move"],
        "bp",
        ["Move"],
        paired=True,
    )
    coverage = _coverage([*tracks, *floored * options[LONG_RUN]], plan.level)
    scored = scores("Scores", [*tracks, *floored], plan.level, " (bp)", 1e4, BASIS_POINTS)
    rejected = sorted({row[1] for row in coverage.rows if row[0] == VARIANTS[0] and row[-1] == "rejected"})
    if rejected:
        text = (
            f"The backtest rejects the plain model at {', '.join(map(str, rejected))} days. Consider a"
            " stressed calibration, or long_run=yes."
        )
        notes.append(note(Code.RISK_UNDERSTATED, text))
    return Report(
        [Sheet("Backtest", "Backtest of the shock model", figures, (chart,), (scored, coverage, forecasts))],
        notes,
    )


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
    check=_plan,
    only_with=shared.NOMINAL,
    order=3,
)
