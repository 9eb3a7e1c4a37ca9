"""The tables of a record on which an analyst ticks the book against the ledger."""

from collections.abc import Sequence

from xlratesuite.errors import listing
from xlratesuite.jobs.report import Column, Table
from xlratesuite.tables.cells.results import COUNT, NUMBER
from xlratesuite.tables.trades.reconciliation import Reconciliation

_TOTALS = (
    "Each in its own currency, and never in thousands. Outstanding today differs from the amount read where a"
    " row gives only its notional at the start, and has been repaid in part since."
)


def reconciliation_tables(ledger: Sequence[Reconciliation]) -> list[Table]:
    """Those that have a row."""
    sources = [one.source for one in ledger]
    extract = Column("Extract")
    counts = Table(
        "Reconciliation of rows",
        (extract, *(Column(label, COUNT) for label in ("In the extract", "Read", "Left out"))),
        [(one.address.name, one.rows.size + one.omitted, one.rows.size, one.omitted) for one in sources],
    )
    totals = Table(
        "Reconciliation of balances",
        (
            extract,
            *map(Column, ("Currency", "Direction", "Type")),
            Column("Trades", COUNT),
            *(Column(label, NUMBER) for label in ("Amount read", "Outstanding today")),
        ),
        [
            (one.source.address.name, total.currency or "not stated", *total[1:])
            for one in ledger
            for total in one.totals
        ],
        _TOTALS,
    )
    omitted = Table(
        "Rows left out",
        (extract, Column("Reason"), Column("Count", COUNT), Column("Amount", NUMBER), Column("Which rows")),
        [
            (one.address.name, reason, rows.size, amount, f"row {listing(rows.tolist())}")
            for one in sources
            for reason, rows, amount in one.left_out
        ],
    )
    unused = Table(
        "Columns not used",
        (extract, Column("Header")),
        [(one.address.name, label) for one in sources for label in one.unused],
    )
    return [table for table in (counts, totals, omitted, unused) if table.rows]
