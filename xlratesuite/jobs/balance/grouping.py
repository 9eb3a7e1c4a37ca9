"""Sums of the positions' figures by columns of the user's choosing."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.report import Chart, Column, Table
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import listed, text
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.reconciliation import directions

GROUP_BY: Option[tuple[str, ...]] = Option(
    "group_by",
    listed(text),
    (),
    "Columns of the positions by which contributions are summed: type, currency, or your own such as desk.",
)
SHARES = ("Share of VaR", "Share of expected shortfall")
_CHARTED_GROUPS = 24
_BLANK = "(blank)"
_TERMS = ("type", "currency", "index", "counterparty", "netting_set", "category", "amortisation")


def group_columns(trades: Trades, options: Options) -> dict[str, Labels[str]]:
    """The columns that `group_by` names, by header; the type if it names none."""
    theirs = {normalise(header): header for header in trades.tags}
    found: dict[str, Labels[str]] = {}
    for asked in options[GROUP_BY] or ("type",):
        key = normalise(asked)
        if key in theirs:
            found[theirs[key]] = trades.tags[theirs[key]]
        elif key in _TERMS:
            found[key] = getattr(trades, key)
        elif key == "direction":
            found[key] = directions(trades)
        else:
            known = listing([*trades.tags, *_TERMS, "direction"], 30)
            raise options.error(
                GROUP_BY, f"the positions cannot be grouped by '{asked}'. Give some of: {known}."
            )
    return {
        header: labels.relabel(lambda value: str(getattr(value, "name", value) or _BLANK))
        for header, labels in found.items()
    }


def group_rows(columns: dict[str, Labels[str]], figures: Floats) -> Rows:
    """A row for each combination of labels, in the order of the positions: the labels, then the sums.

    `figures` are columns x trades.
    """
    group = np.zeros(figures.shape[1], dtype=np.int64)
    for labels in columns.values():
        _, first, group = np.unique(
            group * len(labels.values) + labels.codes, return_index=True, return_inverse=True
        )
    sums = np.array([np.bincount(group, values) for values in figures]).T
    return [
        [*(labels[first[one]] for labels in columns.values()), *sums[one].tolist()]
        for one in np.argsort(first)
    ]


def group_shares(
    by: dict[str, Labels[str]], columns: Sequence[Column], figures: Floats, note: str
) -> tuple[Table, list[Chart]]:
    """The sums of `figures` under `columns`, which include SHARES; and their chart, if the groups are few."""
    rows = [[" / ".join(row[: len(by)]), *row[len(by) :]] for row in group_rows(by, figures)]
    groups = Table("Groups", [Column("Group"), *columns], rows, note)
    chart = Chart(f"Shares of the VaR by {' / '.join(by)}", "column", groups, "Group", SHARES, "Loss")
    return groups, [chart] * (len(rows) <= _CHARTED_GROUPS)
