"""Reading trades."""

from dataclasses import replace

from xlratesuite.errors import error_at
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.answers import TableAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.side_tables import SCHEDULES
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.limits import MAX_ROWS
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.trades.reader import POSITIONS, TRADE_OPTIONS, read_trades
from xlratesuite.tables.trades.reconciliation import Total
from xlratesuite.tables.trades.written import trade_rows

VIEW = Option(
    "view", choice("trades", "totals"), "trades", "A row a trade, or totals by currency, direction and type."
)


def _read_extract(cells: Cells, inputs: Inputs) -> Read[Trades]:
    return read_trades(cells, inputs.options, replace(POSITIONS, keeps_values=True), inputs.get(SCHEDULES))


EXTRACT: Input[Trades] = Input(
    "table",
    "Trades or cash flows, as your system writes them. The options map its headers and words.",
    _read_extract,
)


@worksheet_function(
    inputs=(EXTRACT,),
    options=(*TRADE_OPTIONS, VIEW),
    after_options=(SCHEDULES,),
    example=Example(
        (
            [["Deal", "Owed", "maturity", "Zins"], ["007", "1.250.000", "5Y", "3,25"]],
            "columns=id: Deal | balance: Owed | rate: Zins; fill=type: fixed; rate_unit=percent",
        ),
        0.0325,
        at=(1, 6),
    ),
)
def TRADES_READ(inputs: Inputs) -> TableAnswer:
    """Trades as every job reads them, in our headers and words. The result is itself a valid trade table.

    `balance` is outstanding today, and `direction` signs it. Rates are decimals, times are dates or years,
    and each convention is shown as the row, its index or the options set it. Your other columns follow ours.
    One more header cell tells of rows and columns that were left out.
    """
    read = inputs.reading(EXTRACT)
    reconciliation = read.ledger[0]
    warnings = [*read.warnings, *inputs.warnings]
    if inputs.options[VIEW] == "totals":
        return TableAnswer(Total._fields, reconciliation.totals, warnings=warnings)
    if reconciliation.source.rows.size >= MAX_ROWS:
        raise error_at(
            inputs.where(EXTRACT), f"has more rows than a sheet, {MAX_ROWS:,}. Set view=totals, or split it."
        )
    return TableAnswer.of_rows(trade_rows(read.value), warnings)
