"""The positions' gaps: the formula's two views, and the button."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.instruments.options import Swaption
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.gaps.schedule import GapSchedule
from xlratesuite.risk.irrbb.projection import PARTS
from xlratesuite.risk.irrbb.repricing import repricing_gaps
from xlratesuite.risk.irrbb.standards import BUCKET_NAMES
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import TEXT, YEARS, money

VIEW: Option[str] = Option(
    "view",
    choice("outstanding", "repricing", schedule="outstanding", gaps="outstanding"),
    "outstanding",
    "Amounts outstanding by tenor, which GAP_VAR takes; or the flows that reprice in each of the 19 buckets.",
)


def gap_warnings(sheet: BalanceSheet) -> list[Message]:
    """What a gap cannot show."""
    trades, found = sheet.trades, list[Message]()
    for term, rows, what in (
        ("cap", trades.given("cap"), "a cap"),
        ("floor", trades.given("floor"), "a floor"),
        ("type", trades.is_a(Swaption), "a swaption"),
        ("callable_from", trades.given("callable_from") & ~trades.is_a(Swaption), "a call"),
    ):
        found += trades.warning(
            rows, term, Code.NOT_USED, f"the gaps leave out {what} still to come. The NPV VaR counts it."
        )
    if others := [book.currency for book in sheet.books if book.currency != sheet.currency]:
        found.append(
            note(
                Code.ASSUMED,
                f"The gaps take {listing(others)} positions as {sheet.currency}, at today's exchange rates.",
            )
        )
    return found


def outstanding_columns(gaps: GapSchedule) -> dict[str, Floats]:
    return {"fixed": gaps.fixed, "floating": gaps.floating, "inflation": gaps.inflation}


def repricing_columns(sheet: BalanceSheet, progress: Progress) -> dict[str, Floats]:
    flows = repricing_gaps(sheet.books, progress)
    net = flows.sum(axis=0)
    return {**dict(zip(PARTS, flows, strict=True)), "net": net, "cumulative": np.cumsum(net)}


def gaps_report(sheet: BalanceSheet, progress: Progress) -> Report:
    flows, gaps = repricing_columns(sheet, progress), gap_schedule(sheet.books)
    amount = money(*flows.values())
    repricing = Table.of_columns(
        "Repricing flows",
        [("Bucket", TEXT, BUCKET_NAMES), *((name.capitalize(), amount, own) for name, own in flows.items())],
        "Principal and known interest, up to each bucket's end; what is paid is negative. Deposits keep the"
        " cores that you gave.",
    )
    left = [(name.capitalize(), amount, own) for name, own in outstanding_columns(gaps).items()]
    schedule = Table.of_columns(
        "Gap schedule",
        [("Tenor", YEARS, gaps.tenors), *left],
        "Assets less liabilities still outstanding. GAP_VAR takes this table.",
    )
    figures = (
        Figure(
            "One-year repricing gap",
            flows["cumulative"][BUCKET_NAMES.index("1Y")],
            amount,
            "If negative, more is owed than held at rates that reset within a year",
        ),
        Figure(
            "Fixed gap today",
            gaps.fixed[0],
            amount,
            f"Fixed-rate assets less liabilities; in {sheet.currency}",
        ),
    )
    charts = (
        Chart("Repricing gap", "column", repricing, "Bucket", ["Net", "Cumulative"], sheet.currency),
        Chart("Gaps outstanding", "line", schedule, "Tenor", [name for name, _, _ in left], sheet.currency),
    )
    return Report(
        [Sheet("Position gaps", "The gaps of the positions", figures, charts, (repricing, schedule))],
        gap_warnings(sheet),
        highlights=Highlights(figures[:1], charts[:1], date=sheet.market.date, currency=sheet.currency),
    )


STUDY = Study(
    name="position_gaps",
    label="Position gaps",
    help="The positions' repricing flows by bucket, and their gap schedule.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=balance.WITH_POSITIONS,
    options=balance.WORKBOOK_OPTIONS,
    run=lambda inputs, progress: gaps_report(inputs[balance.POSITIONS], progress),
    only_with=balance.POSITIONS,
    order=10,
    when_asked=True,
)
