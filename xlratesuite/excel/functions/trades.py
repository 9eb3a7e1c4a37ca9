"""Reading trades."""

from dataclasses import replace

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.limits import MAX_ROWS
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import choice
from xlratesuite.tables.cells.results import noted
from xlratesuite.tables.market.curve_options import VALUATION_DATE
from xlratesuite.tables.trades.reader import POSITIONS, TRADE_OPTIONS, read_trades
from xlratesuite.tables.trades.reconciliation import Total
from xlratesuite.tables.trades.side_tables import SCHEDULES_HELP, read_schedules
from xlratesuite.tables.trades.written import trade_rows

VIEW = Option(
    "view", choice("trades", "totals"), "trades", "A row a trade, or totals by currency, direction and type."
)


@worksheet_function(
    arguments={
        "table": "Trades or cash flows, as your system writes them. The options map its headers and words.",
        "schedules": SCHEDULES_HELP,
    },
    options=(*TRADE_OPTIONS, VIEW),
    example=Example(
        (
            [["Deal", "Owed", "maturity", "Zins"], ["007", "1.250.000", "5Y", "3,25"]],
            "columns=id: Deal | balance: Owed | rate: Zins; fill=type: fixed; rate_unit=percent",
        ),
        0.0325,
        at=(1, 6),
    ),
)
def TRADES_READ(table: Cells, options: Options, schedules: Cells | None) -> Rows:
    """Trades as every job reads them, in our headers and words. The result is itself a valid trade table.

    `balance` is outstanding today, and `direction` signs it. Rates are decimals, times are dates or years,
    and each convention is shown as the row, its index or the options set it. Your other columns follow ours.
    One more header cell tells of rows and columns that were left out.
    """
    steps = read_schedules(schedules, options[VALUATION_DATE]) if schedules and schedules.has_body else None
    layout = replace(POSITIONS, keeps_values=True)
    read = read_trades(table, options, layout, steps.value if steps else None)
    trades, source = read.value, read.ledger[0].source
    warnings = [*read.warnings, *(steps.warnings if steps else ())]
    if options[VIEW] == "totals":
        return noted([list(Total._fields), *map(list, read.ledger[0].totals)], warnings)
    if source.rows.size >= MAX_ROWS:
        raise table.table_error(f"has more rows than a sheet, {MAX_ROWS:,}. Set view=totals, or split it.")
    return noted(trade_rows(trades), warnings)
