"""The Position's cash flows button."""

from xlratesuite.errors import located
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.results import flows_of
from xlratesuite.jobs.report import Chart, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Message
from xlratesuite.parallel import Progress
from xlratesuite.pricing.statement import Statement
from xlratesuite.tables.cells.options import Option, merged
from xlratesuite.tables.cells.parsers import text
from xlratesuite.tables.cells.results import DATE, PRECISE, YEARS, money

POSITION: Option[str | None] = Option(
    "position", text, None, "The id of the position whose cash flows are shown. If blank, the first."
)


def _chosen(inputs: Inputs) -> tuple[Statement, list[Message]]:
    sheet = inputs[balance.POSITIONS]
    with located(inputs.options.where(POSITION)):
        return flows_of(sheet, inputs.options[POSITION] or sheet.trades.id[0])


def _run(inputs: Inputs, progress: Progress) -> Report:
    flows, cautions = _chosen(inputs)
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
    return Report(
        [Sheet("Position flows", "One position's cash flows", figures, (chart,), (table,))], cautions
    )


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
