"""A book as a trade table again, in our own headers and words. Reading it back gives the same book."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import AT_MATURITY
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.header_row import find_header
from xlratesuite.tables.cells.parsers import flag
from xlratesuite.tables.trades import words
from xlratesuite.tables.trades.extract_table import ALWAYS
from xlratesuite.tables.trades.shown import Shown
from xlratesuite.tables.trades.source import TableSource
from xlratesuite.tables.trades.terms import FLOW_TERMS, TERMS, Rate, Time, headers


def _times(trades: Trades, name: str, years: Floats) -> NDArray[Any]:
    """A date where the table gave one, else years."""
    dated = trades.dated & (name in ("start", "maturity"))
    for source, rows in trades.source.groups().items():
        if isinstance(source, TableSource):
            for origin in source.dated.keys() & source.origins.get(name, (name,)):
                dated[rows] |= source.dated[origin][trades.source_row[rows]]
    cells = years.astype(object)
    if (dated := dated & np.isfinite(years)).any():
        cells[dated] = trades.days(years[dated]).tolist()
    return cells


def _shown(trades: Trades, name: str) -> Shown | None:
    """None for a header that is only another way to give some term."""
    term = TERMS[name]
    column = term.column or name
    if term.show:
        values, rows = term.show(trades)
    elif column in COLUMNS:
        values = getattr(trades, column)
        rows = trades.given(column)
        if term.needed:
            rows = rows | trades.has(column) & term.needed(trades) & (term.on(trades) if term.on else True)
    else:
        return None
    if isinstance(term.read, Time):
        values = _times(trades, name, values)
    elif term.read is words.coupon_frequency:
        values = np.where(values == AT_MATURITY, "at_maturity", values.astype(object))
    elif term.read is flag:
        values = np.where(values, "yes", "no")
    return values, rows


def _cells(trades: Trades, name: str) -> list[Any] | None:
    """None for a column that no row fills."""
    shown = _shown(trades, name)
    if shown is None or not (shown[1].any() or name in ALWAYS):
        return None
    values, rows = shown
    cells = np.array(list(values) if isinstance(values, Labels) else values, dtype=object)
    cells[~rows] = None
    if isinstance(kind := TERMS[name].read, Rate):
        # As a bare number, so large a rate would be refused as a percentage with no sign.
        rates = rows & ~trades.has("strike") if name == "strike" else rows
        cells[rates] = cells[rates].astype(float).round(16).tolist()  # 0.9% is 0.009, with no stray digit
        for row in np.flatnonzero(rates)[np.abs(cells[rates].astype(float)) > kind.largest].tolist():
            cells[row] = f"{100 * cells[row]:.15g}%"
    return cells.tolist()


def _tags(trades: Trades) -> dict[str, list[Any]]:
    """The user's other columns. One whose header we would read as a term gets a prefix."""
    found = {}
    for label, values in trades.tags.items():
        ours = find_header(Cells.of("", [[label]]), *headers(TERMS)).places
        kept = ours and TERMS[next(iter(ours))].group != "contract"
        found[f"other: {label}" if ours and not kept else label] = [value or None for value in values]
    return found


def trade_rows(trades: Trades) -> Rows:
    """A header and a row a trade; or, for a book of given flows, a row a flow."""
    if trades.given("flows").all():
        named = zip(trades.id, trades.currency, trades.flows, strict=True)
        source = trades.source[0]
        dated = isinstance(source, TableSource) and source.dated["date"].all()
        return [
            [name for name in FLOW_TERMS if name != "direction"],
            *(
                [
                    name,
                    currency or None,
                    _day(trades, time) if dated else time,
                    *amounts,
                    "yes" if linked else "no",
                ]
                for name, currency, flows in named
                for time, *amounts, linked in flows
            ),
        ]
    columns = {name: cells for name in dict.fromkeys([*ALWAYS, *TERMS]) if (cells := _cells(trades, name))}
    columns |= {label: cells for label, cells in _tags(trades).items() if label not in columns}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _day(trades: Trades, time: Any) -> Any:
    return trades.days(np.array(time)).item()
