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
_DEFAULTS = (
    "Terms that bear on risk and that the extract does not give. To change one, add its column to the"
    " extract, or fill it on the Mapping sheet."
)


def reconciliation_tables(ledger: Sequence[Reconciliation]) -> list[Table]:
    """Those that have a row."""
    sources = [part.source for part in ledger]
    extract = Column("Extract")
    counts = Table(
        "Reconciliation of rows",
        (extract, *(Column(label, COUNT) for label in ("In the extract", "Read", "Left out"))),
        [
            (source.address.name, source.rows.size + source.omitted, source.rows.size, source.omitted)
            for source in sources
        ],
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
            (part.source.address.name, total.currency or "not stated", *total[1:])
            for part in ledger
            for total in part.totals
        ],
        _TOTALS,
    )
    omitted = Table(
        "Rows left out",
        (extract, Column("Reason"), Column("Count", COUNT), Column("Amount", NUMBER), Column("Which rows")),
        [
            (source.address.name, reason, rows.size, amount, f"row {listing(rows.tolist())}")
            for source in sources
            for reason, rows, amount in source.left_out
        ],
    )
    unused = Table(
        "Columns not used",
        (extract, Column("Header")),
        [(source.address.name, label) for source in sources for label in source.unused],
    )
    defaults = Table(
        "Defaults taken",
        (
            extract,
            *map(Column, ("Term", "Taken as", "Set by", "Currency")),
            Column("Trades", COUNT),
            Column("Outstanding today", NUMBER),
        ),
        [
            (part.source.address.name, *default._replace(currency=default.currency or "not stated"))
            for part in ledger
            for default in part.defaults
        ],
        _DEFAULTS,
    )
    return [table for table in (counts, totals, omitted, unused, defaults) if table.rows]
