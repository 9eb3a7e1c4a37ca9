"""The positions' figures, listed position by position or summed by columns of the user's choosing."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import listing
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.report import Column, Table, ranked
from xlratesuite.limits import MAX_SHEET_POSITIONS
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
_LARGEST = 1_000  # positions that are listed of a book with too many
_BLANK = "(blank)"
_TERMS = ("type", "currency", "index", "counterparty", "netting_set", "category", "amortisation")


def group_columns(trades: Trades, options: Options) -> dict[str, Labels[str]]:
    """The columns that `group_by` names, by header; the type if it names none."""
    user_headers = {normalise(header): header for header in trades.tags}
    columns: dict[str, Labels[str]] = {}
    for asked in options[GROUP_BY] or ("type",):
        key = normalise(asked)
        if key in user_headers:
            columns[user_headers[key]] = trades.tags[user_headers[key]]
        elif key in _TERMS:
            columns[key] = getattr(trades, key)
        elif key == "direction":
            columns[key] = directions(trades)
        else:
            known = listing([*trades.tags, *_TERMS, "direction"], 30)
            raise options.error(
                GROUP_BY, f"the positions cannot be grouped by '{asked}'. Give some of: {known}."
            )
    return {
        header: labels.relabel(lambda value: str(getattr(value, "name", value) or _BLANK))
        for header, labels in columns.items()
    }


def group_sums(columns: dict[str, Labels[str]], figures: Floats) -> dict[tuple[str, ...], list[float]]:
    """The sums of `figures` (figures x trades) for each combination of labels, in the positions' order."""
    group_of_trade = np.zeros(figures.shape[1], dtype=np.int64)
    for labels in columns.values():
        combined = group_of_trade * len(labels.values) + labels.codes
        _, first_trades, group_of_trade = np.unique(combined, return_index=True, return_inverse=True)
    sums = np.array([np.bincount(group_of_trade, values) for values in figures]).T
    return {
        tuple(labels[first_trades[group]] for labels in columns.values()): sums[group].tolist()
        for group in np.argsort(first_trades)
    }


def _others_by_type(
    trades: Trades, figures: Floats, left_out: Bools
) -> Iterator[tuple[dict[str, str], list[float]]]:
    """For each type and currency among the trades that are left out: its names by header, and its sums."""
    for kind in trades.type.distinct():
        for currency in trades.currency.distinct():
            rows = left_out & (trades.type == kind) & (trades.currency == currency)
            if rows.any():
                names = {"Position": f"{rows.sum():,} others: {kind}", "Type": kind, "Currency": currency}
                yield names, figures[:, rows].sum(axis=1).tolist()


def position_table(
    title: str, trades: Trades, named_by: Sequence[str], columns: Sequence[Column], figures: Floats, note: str
) -> Table:
    """One row for each trade. `named_by` are the first headers: some of Position, Type and Currency.

    `figures` are `columns` x trades: the value, then losses. A book with too many trades for a sheet shows
    those that lose or gain most, and sums the rest by type and currency: the columns still add up.
    """
    is_listed = np.ones(len(trades), dtype=bool)
    if len(trades) > MAX_SHEET_POSITIONS:
        by_size = ranked(np.abs(figures[1:]).max(axis=0))
        is_listed[by_size[_LARGEST:]] = False
        note += f" The {_LARGEST:,} that move most are listed, and the others summed by type."
    listed_trades = trades.take(is_listed)
    lines = [
        ({"Position": name, "Type": kind, "Currency": currency}, values)
        for name, kind, currency, values in zip(
            listed_trades.id,
            listed_trades.type,
            listed_trades.currency,
            figures[:, is_listed].T.tolist(),
            strict=True,
        )
    ]
    if not is_listed.all():
        lines += _others_by_type(trades, figures, ~is_listed)
    rows = [[*(names[header] for header in named_by), *values] for names, values in lines]
    return Table(title, [*map(Column, named_by), *columns], rows, note)
