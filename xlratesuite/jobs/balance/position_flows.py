"""Each position's value today, and one position's interest and principal by payment date."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import located
from xlratesuite.instruments.options import Swaption
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import POSITION
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.time_value import struck_on_market_rates
from xlratesuite.jobs.report import Chart, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress
from xlratesuite.pricing.book import shares_of_work
from xlratesuite.pricing.statement import Statement, statement
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import DATE, PRECISE, YEARS, money


@dataclass(frozen=True, eq=False)
class PositionValues:
    """Today's values, in the order of the balance sheet's trades."""

    in_own_currency: Floats
    in_reporting_currency: Floats


def position_values_of(sheet: BalanceSheet, progress: Progress) -> PositionValues:
    values = [book.values(share) for book, share in shares_of_work(sheet.books, progress)]
    converted = [book.fx * of_book for book, of_book in zip(sheet.books, values, strict=True)]
    return PositionValues(np.concatenate(values), np.concatenate(converted))


@dataclass(frozen=True, eq=False)
class PositionFlows:
    """The warnings name what the flows leave out: a second currency, or an option."""

    flows: Statement
    warnings: tuple[Message, ...]


def position_flows_of(sheet: BalanceSheet, position_id: str) -> PositionFlows:
    (book, rows), *in_other_currencies = sheet.find(position_id)
    left_out = [
        f"These are its flows in {book.currency}. It has others in {other.currency}."
        for other, _ in in_other_currencies
    ]
    if book.trades.is_a(Swaption)[rows].any():
        left_out.append("This swaption has no flow until it is exercised. The positions' values include it.")
    elif book.trades.given("callable_from")[rows].any():
        left_out.append("These flows, and their value, leave out the call. The positions' values include it.")
    if book.cap_model and struck_on_market_rates(book.trades)[rows].any():
        left_out.append(
            "These flows leave out the time value of the cap or floor. The positions' values include it."
        )
    return PositionFlows(statement(book, rows), tuple(note(Code.NOT_USED, text) for text in left_out))


# The sheet


def _sheet(flows: Statement) -> Sheet:
    amount = money(flows.interest if flows.interest.any() else flows.principal)
    table = Table.of_columns(
        "Flows",
        [
            ("Years", YEARS, flows.times),
            ("Date", DATE, flows.dates),
            ("Interest", amount, flows.interest),
            ("Principal", amount, flows.principal),
            ("Discount factor", PRECISE, flows.discounts),
            ("Value", amount, flows.values),
        ],
        "On today's forward rates; what is received is positive. Dates need valuation_date.",
    )
    figures = (
        Figure("Position", flows.name),
        Figure("Value", flows.values.sum(), amount, f"In {flows.currency}"),
    )
    chart = Chart("Cash flows", "stacked", table, "Years", ["Principal", "Interest"], flows.currency)
    return Sheet("Position flows", "One position's cash flows", figures, (chart,), (table,))


# The button


def _chosen(inputs: Inputs) -> PositionFlows:
    sheet = inputs[balance.POSITIONS]
    with located(inputs.options.where(POSITION)):
        return position_flows_of(sheet, inputs.options[POSITION] or sheet.trades.id[0])


def _run(inputs: Inputs, progress: Progress) -> Report:
    result = _chosen(inputs)
    return Report([_sheet(result.flows)], result.warnings)


STUDY = Study(
    name="position_flows",
    label="Position flows",
    help="The interest and principal of the position that Settings name.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=balance.WITH_POSITIONS,
    options=merged((POSITION,), balance.WORKBOOK_OPTIONS),
    run=_run,
    check=_chosen,
    only_with=balance.POSITIONS,
    order=8,
)
