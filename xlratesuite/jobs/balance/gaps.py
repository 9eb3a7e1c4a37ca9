"""The positions' gaps: the amounts outstanding by tenor, and the flows that reprice in each bucket."""

import functools
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.instruments.options import Swaption
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.gaps.schedule import GapSchedule
from xlratesuite.risk.irrbb.projection import PARTS
from xlratesuite.risk.irrbb.repricing import repricing_gaps
from xlratesuite.risk.irrbb.standards import BUCKET_NAMES
from xlratesuite.tables.cells.results import TEXT, YEARS, money


@dataclass(frozen=True, eq=False)
class RepricingGaps:
    """Principal and known interest in each supervisory bucket. What is paid is negative."""

    by_part: Floats  # PARTS x buckets

    @property
    def net(self) -> Floats:
        return self.by_part.sum(axis=0)

    @property
    def cumulative(self) -> Floats:
        return np.cumsum(self.net)

    @property
    def within_a_year(self) -> float:
        return float(self.cumulative[BUCKET_NAMES.index("1Y")])

    @property
    def columns(self) -> dict[str, Floats]:
        return {**dict(zip(PARTS, self.by_part, strict=True)), "net": self.net, "cumulative": self.cumulative}


@dataclass(frozen=True, eq=False)
class PositionGaps:
    """Each of the two gaps goes through the whole book, so it is computed when a view first asks for it."""

    sheet: BalanceSheet
    warnings: tuple[Message, ...]
    progress: Progress

    @functools.cached_property
    def repricing(self) -> RepricingGaps:
        return RepricingGaps(repricing_gaps(self.sheet.books, self.progress))

    @functools.cached_property
    def schedule(self) -> GapSchedule:
        """Assets less liabilities that are still outstanding, by tenor."""
        return gap_schedule(self.sheet.books)

    @property
    def schedule_columns(self) -> dict[str, Floats]:
        schedule = self.schedule
        return {"fixed": schedule.fixed, "floating": schedule.floating, "inflation": schedule.inflation}


def position_gaps_of(sheet: BalanceSheet, progress: Progress = no_progress) -> PositionGaps:
    """The warnings say what a gap cannot show."""
    trades = sheet.trades
    warnings: list[Message] = []
    for term, rows, option in (
        ("cap", trades.given("cap"), "a cap"),
        ("floor", trades.given("floor"), "a floor"),
        ("type", trades.is_a(Swaption), "a swaption"),
        ("callable_from", trades.given("callable_from") & ~trades.is_a(Swaption), "a call"),
    ):
        text = f"the gaps leave out {option} still to come. The NPV VaR counts it."
        warnings += trades.warning(rows, term, Code.NOT_USED, text)
    foreign = [book.currency for book in sheet.books if book.currency != sheet.currency]
    if foreign:
        text = f"The gaps take {listing(foreign)} positions as {sheet.currency}, at today's exchange rates."
        warnings.append(note(Code.ASSUMED, text))
    return PositionGaps(sheet, tuple(warnings), progress)


# The sheet


def _repricing_chart(gaps: PositionGaps, amount: str) -> Chart:
    columns = [(name.capitalize(), amount, flows) for name, flows in gaps.repricing.columns.items()]
    table = Table.of_columns(
        "Repricing flows",
        [("Bucket", TEXT, BUCKET_NAMES), *columns],
        "Principal and known interest, up to each bucket's end; what is paid is negative. Deposits keep the"
        " cores that you gave.",
    )
    return Chart("Repricing gap", "column", table, "Bucket", ["Net", "Cumulative"], gaps.sheet.currency)


def _schedule_chart(gaps: PositionGaps, amount: str) -> Chart:
    columns = [(name.capitalize(), amount, amounts) for name, amounts in gaps.schedule_columns.items()]
    table = Table.of_columns(
        "Gap schedule",
        [("Tenor", YEARS, gaps.schedule.tenors), *columns],
        "Assets less liabilities still outstanding. GAP_VAR takes this table.",
    )
    series = [header for header, _, _ in columns]
    return Chart("Gaps outstanding", "line", table, "Tenor", series, gaps.sheet.currency)


def gaps_report(gaps: PositionGaps, caption: str = "") -> Report:
    currency = gaps.sheet.currency
    amount = money(*gaps.repricing.columns.values())
    one_year = Figure(
        "One-year repricing gap",
        gaps.repricing.within_a_year,
        amount,
        "If negative, more is owed than held at rates that reset within a year",
    )
    fixed = Figure(
        "Fixed gap today",
        gaps.schedule.fixed[0],
        amount,
        f"Fixed-rate assets less liabilities; in {currency}",
    )
    repricing = _repricing_chart(gaps, amount)
    schedule = _schedule_chart(gaps, amount)
    sheet = Sheet(
        "Position gaps",
        "The gaps of the positions",
        [one_year, fixed],
        [repricing, schedule],
        [repricing.table, schedule.table],
        caption,
    )
    highlights = Highlights([one_year], [repricing], date=gaps.sheet.market.date, currency=currency)
    return Report([sheet], gaps.warnings, highlights=highlights)


# The button


def _run(inputs: Inputs, progress: Progress) -> Report:
    return gaps_report(position_gaps_of(inputs[balance.POSITIONS], progress))


STUDY = Study(
    name="position_gaps",
    label="Position gaps",
    help="The positions' repricing flows by bucket, and their gap schedule.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=balance.WITH_POSITIONS,
    options=balance.WORKBOOK_OPTIONS,
    run=_run,
    only_with=balance.POSITIONS,
    order=10,
    when_asked=True,
)
