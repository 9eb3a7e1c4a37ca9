"""The Backtest the book button: today's book on past dates, its VaR against the loss that followed."""

from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.errors import InputError, located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.shocks import LINKED, losses_of
from xlratesuite.jobs.report import Amber, Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import gap_var
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.backtest import BACKTEST_PATHS, REJECTED, WINDOW, score_table
from xlratesuite.jobs.shocks.value_at_risk import LossFunction
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.models.shocks.backtest import BacktestPlan, BacktestTrack
from xlratesuite.parallel import Progress
from xlratesuite.scenarios.floor import NOT_COVERED
from xlratesuite.scenarios.forecasts import Periods, backtest_books, forecast_periods
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import LEVEL, integer
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, TEXT, money

MONTHS: Option[int | None] = Option(
    "backtest_months",
    integer(1, 12),
    None,
    "Months between two forecasts of the book's VaR. If blank, 12; or 3 on a short history.",
)


def _books(inputs: Inputs) -> dict[str, LossFunction]:
    books = {}
    if inputs.has(shared.GAPS):
        gap_var.check_linked(inputs)
        books["gaps"] = gap_var.losses_of(inputs)
    if inputs.has(balance.POSITIONS):
        sheet = inputs[balance.POSITIONS]
        if "inflation" in sheet.shock_kinds:
            shared.require_inflation_history(inputs, sheet.currency, LINKED)
        books["positions"] = losses_of(sheet)
    if not books:
        raise InputError(f"{inputs.cells(shared.GAPS).where()}: is empty. Paste the gaps or the positions.")
    return books


def _plan(inputs: Inputs) -> tuple[shared.ShockJob, Periods, dict[str, LossFunction]]:
    job = shared.load(inputs, BACKTEST_PATHS)
    books = _books(inputs)
    setup = replace(job.setup, years=inputs.options[WINDOW] or job.setup.years or BacktestPlan.years)
    with located(inputs.cells(shared.NOMINAL).where()):
        periods = forecast_periods(job.histories, job.run.days, inputs.options[MONTHS])
    return replace(job, setup=setup), periods, books


def _verdict(loss: float, published_var: float, floored_var: float) -> str:
    if loss > floored_var:
        return Amber("above both")
    if loss > published_var:
        return Amber("above the published")
    return "within"


def _chart(name: str, plain: BacktestTrack, floored: BacktestTrack) -> Chart:
    amount = money(floored.high, plain.moves)
    series = {"VaR with the floor": floored.high, "Published model's VaR": plain.high, "Loss": plain.moves}
    verdicts = map(_verdict, plain.moves, plain.high, floored.high)
    table = Table.of_columns(
        f"Forecasts of the {name}",
        [
            ("Forecast date", DATE, plain.dates),
            *((label, amount, values) for label, values in series.items()),
            ("Result", TEXT, verdicts),
        ],
        f"The loss is that of the curves' move over the next {plain.horizon} business days.",
    )
    title = f"The {name}: VaR against the loss that followed"
    return Chart(title, "line", table, "Forecast date", list(series), "Loss", ["Loss"])


def _breach_figures(name: str, tracks: Sequence[BacktestTrack], level: float) -> list[Figure]:
    figures = []
    for track in tracks:
        expected = f"Of {track.moves.size} forecasts; {(1 - level) * track.moves.size:.2f} are expected"
        label = f"Breaches of the {name}, {track.variant}"
        figures.append(Figure(label, track.breaches("rise"), COUNT, expected))
    return figures


def _neither_track_is_in_use() -> Message:
    return note(
        Code.NOT_USED,
        "With dependence=monthly and long_run=no, neither track is your VaR: the published model has the"
        " daily dependence, and the other has the floor. Set long_run=yes, or dependence=daily.",
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    job, periods, books = _plan(inputs)
    level = inputs.options[LEVEL]
    tracks = backtest_books(job.histories, job.setup, job.run, periods, books, level, progress)
    figures: list[Figure] = []
    charts: list[Chart] = []
    tables: list[Table] = []
    warnings: list[Message] = []
    for name, (plain, floored) in tracks.items():
        figures += _breach_figures(name, (plain, floored), level)
        charts.append(_chart(name, plain, floored))
        tables.append(score_table(f"Scores of the {name}", (plain, floored), level, money(floored.high)))
        in_use = floored if job.run.long_run else plain
        if in_use.p_value("rise", level) < REJECTED:
            mend = NOT_COVERED if job.run.long_run else "Compare with long_run=yes."
            text = f"The {name} lost more than their VaR too often for chance. {mend}"
            warnings.append(amber(Code.RISK_UNDERSTATED, text))
    if job.run.dependence == "monthly" and not job.run.long_run:
        warnings.append(_neither_track_is_in_use())
    # All the books are tested on the same dates, so any one track counts them.
    track, _ = next(iter(tracks.values()))
    calibration = f"Each calibrated on up to {job.setup.years:g} years before it"
    figures += [
        Figure("Forecasts", track.moves.size, COUNT, calibration),
        Figure("Separate years", track.separate_years, COUNT),
        Figure("Level", level, PERCENT),
    ]
    tables += [chart.table for chart in charts]
    remark = f"A breach above is a loss past the VaR; one below is a gain as rare. {NOT_COVERED}"
    sheet = Sheet("Book backtest", "Backtest of today's book", figures, charts, tables, remark)
    return Report([sheet], warnings, highlights=Highlights(charts=charts[:1]))


STUDY = Study(
    name="backtest_book",
    label="Backtest the book",
    help="Forecasts the VaR of today's gaps and positions on past dates, and scores it. It may take minutes.",
    template=shared.TEMPLATE,
    inputs=(shared.NOMINAL,),
    optional=(
        shared.GAPS,
        balance.POSITIONS,
        balance.MARKET,
        *balance.WITH_POSITIONS,
        *shared.SHOCK_INPUTS[1:],
    ),
    options=merged(
        (MONTHS, WINDOW, BACKTEST_PATHS),
        shared.LADDER_OPTIONS,
        balance.WORKBOOK_OPTIONS,
        shared.MODEL_OPTIONS,
    ),
    run=_run,
    check=_plan,
    only_with=shared.NOMINAL,
    order=3,
    when_asked=True,
)
