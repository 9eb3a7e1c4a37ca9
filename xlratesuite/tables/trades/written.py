"""A book as a trade table again, in our own headers and words. Reading it back gives the same book."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.options import Swaption
from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan, Fra, Swap
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.header_row import find_header
from xlratesuite.tables.trades.extract_table import ALWAYS
from xlratesuite.tables.trades.reconciliation import directions, outstanding
from xlratesuite.tables.trades.source import ORIGINS, TableSource
from xlratesuite.tables.trades.terms import FLOW_TERMS, TERMS, Rate, Time, headers

Shown = tuple[Any, Bools]  # a value for every row, and the rows on which it is shown


def _times(trades: Trades, name: str, years: Floats) -> NDArray[Any]:
    """A date where the table gave one, else years."""
    dated = trades.dated & (name in ("start", "maturity"))
    for source, rows in trades.source.groups().items():
        if isinstance(source, TableSource):
            for origin in source.dated.keys() & ORIGINS.get(name, (name,)):
                dated[rows] |= source.dated[origin][trades.source_row[rows]]
    cells = years.astype(object)
    if (dated := dated & np.isfinite(years)).any():
        cells[dated] = trades.days(years[dated]).tolist()
    return cells


def _frequency(counts: NDArray[Any]) -> NDArray[Any]:
    return np.where(counts == AT_MATURITY, "at_maturity", counts.astype(object))


def _ruled(trades: Trades, name: str) -> Shown:
    """A rule that an index would otherwise fill."""
    return getattr(trades, name), trades.given(name) | trades.given("index") | trades.given("second_index")


def _index(trades: Trades, leg: str) -> Shown:
    known, unknown = getattr(trades, f"{leg}index"), trades.given(f"{leg}index_name")
    names = known.relabel(lambda index: index and index.name).where(
        unknown, getattr(trades, f"{leg}index_name")
    )
    return names, trades.given(f"{leg}index") | unknown


def _barrier(trades: Trades, part: str) -> Shown:
    return trades.barrier.relabel(lambda barrier: getattr(barrier, part, None)), trades.given("barrier")


def _periodic(trades: Trades) -> Bools:
    return trades.has("frequency") & (trades.type != "zero_coupon") & ~trades.is_a(Fra)


# The terms that do not simply show their column of `Trades` on the rows that give it.
_SHOWN: dict[str, Callable[[Trades], Shown]] = {
    "direction": lambda t: (directions(t), t.has("id")),
    "balance": lambda t: (np.abs(outstanding(t)), t.has("notional") | t.has("balance")),
    "notional": lambda t: (np.abs(t.notional), t.has("notional") & (t.notional != outstanding(t))),
    "start": lambda t: (_times(t, "start", t.start), t.start_given),
    "maturity": lambda t: (_times(t, "maturity", t.maturity), t.has("maturity")),
    "rate": lambda t: (t.rate, t.has("rate") & ~(t.has("pair") & _index(t, "")[1])),
    "second_rate": lambda t: (t.second_rate, t.has("second_rate") & ~_index(t, "second_")[1]),
    "second_index": lambda t: _index(t, "second_"),
    "second_frequency": lambda t: (_frequency(t.second_frequency), t.has("second_frequency")),
    "second_day_count": lambda t: (t.second_day_count, t.has("second_day_count")),
    "spread": lambda t: (t.spread, t.given("spread") | t.is_a(FloatingLoan)),
    "floor": lambda t: (np.fmax(t.floor, t.deposit_floor), t.given("floor") | t.given("deposit_floor")),
    "lag": lambda t: (t.given("lag").any() and np.char.mod("%.0fM", 12 * t.lag), t.given("lag")),
    "index": lambda t: _index(t, ""),
    "amortisation": lambda t: (t.amortisation, t.has("amortisation")),
    "frequency": lambda t: (_frequency(t.frequency), _periodic(t)),
    "float_frequency": lambda t: (_frequency(t.float_frequency), t.has("float_frequency")),
    "day_count": lambda t: (t.day_count, t.has("day_count")),
    "float_day_count": lambda t: (t.float_day_count, t.has("float_day_count")),
    "business_day": lambda t: _ruled(t, "business_day"),
    "calendar": lambda t: _ruled(t, "calendar"),
    "index_ratio": lambda t: (t.index_ratio, t.is_a(FixedLoan) & t.given("index_ratio")),
    "position": lambda t: (
        np.where(t.bought & ~t.they_cancel, "long", "short"),
        t.is_a(Swaption) | t.is_a(Swap) & t.given("callable_from"),
    ),
    "settlement": lambda t: (np.where(t.physical, "physical", "cash"), t.is_a(Swaption)),
    "quantity": lambda t: (np.abs(t.quantity), t.has("quantity")),
    "barrier": lambda t: _barrier(t, "level"),
    "barrier_type": lambda t: _barrier(t, "kind"),
    "barrier_watch": lambda t: _barrier(t, "watch"),
}


def _shown(trades: Trades, name: str) -> Shown | None:
    term = TERMS[name]
    if name in _SHOWN:
        return _SHOWN[name](trades)
    if (column := term.column or name) not in COLUMNS:
        return None
    values, rows = getattr(trades, column), trades.given(column)
    if term.needed:
        rows = rows | trades.has(column) & term.needed(trades) & (term.on(trades) if term.on else True)
    if isinstance(term.read, Time):
        values = _times(trades, name, values)
    elif COLUMNS[column].dtype is np.bool_:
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
