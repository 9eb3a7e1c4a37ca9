"""G2++ parameters and swaption grids, for one currency or for several in one table.

What names no currency is kept under UNNAMED.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from xlratesuite.errors import Problems, listing
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.market import UNNAMED
from xlratesuite.market.quotes import SwaptionQuotes
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.market.params import read_params
from xlratesuite.tables.market.vols import read_swaption_quotes

T = TypeVar("T")

_HEADERS = ("currency", "ccy", "devise")


def _code(cell: Cell) -> str:
    return code if (code := shown(cell).upper()) in CURRENCIES else ""


def _read_each(parts: Mapping[str, Cells], read: Callable[[Cells], Read[T]]) -> Read[dict[str, T]]:
    reads, problems = {}, Problems()
    for currency, part in parts.items():
        with problems.gather():
            reads[currency] = read(part)
    problems.raise_any()
    return Read(
        {currency: one.value for currency, one in reads.items()},
        ". ".join(f"{currency}: {one.how}" if currency else one.how for currency, one in reads.items()),
        tuple(warning for one in reads.values() for warning in one.warnings),
    )


def _columns(cells: Cells) -> dict[str, Cells]:
    """Each column that a currency heads, as labels and values. The values keep their addresses."""
    labelled = [
        {c for c, cell in enumerate(row) if normalise(shown(cell)) == name}
        for name in ("a", "b")
        for row in cells.rows
    ]
    down = set().union(*labelled[: cells.height]) & set().union(*labelled[cells.height :])
    if not down:
        return {}
    labels, parts = min(down), {}
    top = next((r for r, row in enumerate(cells.rows) if any(map(_code, row[labels + 1 :]))), None)
    for c in range(labels + 1, cells.width) if top is not None else ():
        if currency := _code(cells.rows[top or 0][c]):
            if currency in parts:
                raise cells.error(top or 0, c, f"names {currency} a second time. Keep one set for it.")
            # A blank scale is one that this currency does not have.
            rows = [
                (None if row[c] is None and "scale" in shown(row[labels]).lower() else row[labels], row[c])
                for row in cells.rows
            ]
            parts[currency] = replace(cells.part(slice(None), slice(c - 1, c + 1)), rows=tuple(rows))
    return parts


def read_params_by_currency(cells: Cells) -> Read[dict[str, G2Params]]:
    """One set, or a column or a row for each currency."""
    cells = settled(cells)
    return _read_each(_columns(cells) or _columns(cells.transposed()) or {UNNAMED: cells}, read_params)


def params_for(sets: dict[str, G2Params], currency: str, cells: Cells) -> G2Params:
    """The set of one currency, which may be unnamed, among those that were read from `cells`."""
    if currency in sets or UNNAMED in sets:
        return sets[currency if currency in sets else UNNAMED]
    if len(sets) == 1 and currency == UNNAMED:
        return next(iter(sets.values()))
    mend = f"Add those of {currency}" if currency else "Set currency to one"
    raise cells.table_error(f"has the parameters of {listing(list(sets))}. {mend}, or give a single set.")


def _grids(cells: Cells) -> dict[str, Cells]:
    """Each currency's rows under their header, with the rest blanked so that addresses are kept."""
    first = next((c for row in cells.rows for c, cell in enumerate(row) if cell is not None), 0)
    heads = [r for r, row in enumerate(cells.rows) if normalise(shown(row[first])) in _HEADERS]
    # A terminal's export may open on a line such as "Currency, EUR", which heads no column.
    heads = [r for r in heads if sum(cell is not None for cell in cells.rows[r]) > 2]
    kept: dict[str, list[int]] = {}
    currency = ""
    for r in range(heads[0] if heads else cells.height, cells.height):
        named, *rest = cells.rows[r][first:]
        if r not in heads and any(cell is not None for cell in rest):
            if not (currency := currency if named is None else _code(named)):
                raise cells.error(r, first, "names no currency. Give that of this row's quotes, such as EUR.")
            kept.setdefault(currency, [*range(heads[0]), max(head for head in heads if head < r)]).append(r)
    blank = (None,) * cells.width
    return {
        currency: replace(
            cells,
            rows=tuple(
                blank if r not in rows else row if r < heads[0] else (*blank[: first + 1], *row[first + 1 :])
                for r, row in enumerate(cells.rows[: rows[-1] + 1])
            ),
        )
        for currency, rows in kept.items()
    }


def read_grids_by_currency(cells: Cells, options: Options) -> Read[dict[str, SwaptionQuotes]]:
    """One grid; or grids one below another, whose first column is headed `currency`."""
    return _read_each(_grids(cells) or {UNNAMED: cells}, lambda part: read_swaption_quotes(part, options))
