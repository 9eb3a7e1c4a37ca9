"""The Backtest the book button: today's book on past dates, its VaR against the loss that followed."""

from dataclasses import replace

from xlratesuite.errors import InputError, located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.shocks import LINKED, losses_of
from xlratesuite.jobs.report import Amber, Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import gap_var
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.backtest import BACKTEST_PATHS, WINDOW
from xlratesuite.jobs.shocks.beside_var import Losses
from xlratesuite.jobs.shocks.scores import REJECTED, scores
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, amber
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


def _books(inputs: Inputs) -> dict[str, Losses]:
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


def _plan(inputs: Inputs) -> tuple[shared.ShockJob, Periods, dict[str, Losses]]:
    job, books = shared.load(inputs, BACKTEST_PATHS), _books(inputs)
    setup = replace(job.setup, years=inputs.options[WINDOW] or job.setup.years or BacktestPlan.years)
    with located(inputs.cells(shared.NOMINAL).where()):
        periods = forecast_periods(job.histories, job.run.days, inputs.options[MONTHS])
    return replace(job, setup=setup), periods, books


def _chart(name: str, plain: BacktestTrack, floored: BacktestTrack) -> Chart:
    amount = money(floored.high, plain.moves)
    series = {"VaR with the floor": floored.high, "Published model's VaR": plain.high, "Loss": plain.moves}
    verdicts = [
        Amber("above both") if loss > high else Amber("above the published") if loss > low else "within"
        for high, low, loss in zip(*series.values(), strict=True)
    ]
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


def _run(inputs: Inputs, progress: Progress) -> Report:
    (job, periods, books), level = _plan(inputs), inputs.options[LEVEL]
    tracks = backtest_books(job.histories, job.setup, job.run, periods, books, level, progress)
    charts = [_chart(name, *pair) for name, pair in tracks.items()]
    tables, counts, warnings = [], [], []
    for name, (plain, floored) in tracks.items():
        tables.append(scores(f"Scores of the {name}", (plain, floored), level, "", 1.0, money(floored.high)))
        expected = f"Of {plain.moves.size} forecasts; {(1 - level) * plain.moves.size:.2f} are expected"
        counts += [
            Figure(f"Breaches of the {name}, {one.variant}", one.breaches("rise"), COUNT, expected)
            for one in (plain, floored)
        ]
        if (floored if job.run.long_run else plain).p_value("rise", level) < REJECTED:
            mend = NOT_COVERED if job.run.long_run else "Compare with long_run=yes."
            warnings.append(
                amber(
                    Code.RISK_UNDERSTATED, f"The {name} lost more than their VaR too often for chance. {mend}"
                )
            )
    first = next(iter(tracks.values()))[0]
    figures = (
        *counts,
        Figure(
            "Forecasts",
            first.moves.size,
            COUNT,
            f"Each calibrated on up to {job.setup.years:g} years before it",
        ),
        Figure("Separate years", first.separate_years, COUNT),
        Figure("Level", level, PERCENT),
    )
    note = f"A breach above is a loss past the VaR; one below is a gain as rare. {NOT_COVERED}"
    tables += [chart.table for chart in charts]
    sheet = Sheet("Book backtest", "Backtest of today's book", figures, charts, tables, note)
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
