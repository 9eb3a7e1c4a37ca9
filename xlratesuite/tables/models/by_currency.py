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
from xlratesuite.tables.finder import count_filled, first_row, rows_with
from xlratesuite.tables.grids.vols import read_swaption_quotes
from xlratesuite.tables.models.params import read_params

T = TypeVar("T")

_HEADERS = ("currency", "ccy", "devise")


def _code(cell: Cell) -> str:
    code = shown(cell).upper()
    return code if code in CURRENCIES else ""


def _read_each(parts: Mapping[str, Cells], read_part: Callable[[Cells], Read[T]]) -> Read[dict[str, T]]:
    reads = {}
    problems = Problems()
    for currency, part in parts.items():
        with problems.gather():
            reads[currency] = read_part(part)
    problems.raise_any()
    return Read(
        {currency: read.value for currency, read in reads.items()},
        ". ".join(f"{currency}: {read.how}" if currency else read.how for currency, read in reads.items()),
        tuple(warning for read in reads.values() for warning in read.warnings),
    )


def _label_column(cells: Cells) -> int | None:
    """The first column that holds both of the labels a and b."""
    for c, column in enumerate(zip(*cells.rows, strict=True)):
        if {"a", "b"} <= {normalise(shown(cell)) for cell in column}:
            return c
    return None


def _label_and_value(label: Cell, value: Cell) -> tuple[Cell, Cell]:
    """A blank scale is one that this currency does not have."""
    is_absent = value is None and "scale" in shown(label).lower()
    return (None, None) if is_absent else (label, value)


def _columns(cells: Cells) -> dict[str, Cells]:
    """Each column that a currency heads, as labels and values. The values keep their addresses."""
    labels = _label_column(cells)
    if labels is None:
        return {}
    top = first_row(cells.rows, lambda row: any(map(_code, row[labels + 1 :])))
    if top is None:
        return {}
    parts = {}
    for c in range(labels + 1, cells.width):
        if currency := _code(cells.rows[top][c]):
            if currency in parts:
                raise cells.error(top, c, f"names {currency} a second time. Keep one set for it.")
            rows = tuple(_label_and_value(row[labels], row[c]) for row in cells.rows)
            parts[currency] = replace(cells.part(slice(None), slice(c - 1, c + 1)), rows=rows)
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
    column = next((c for row in cells.rows for c, cell in enumerate(row) if cell is not None), 0)
    # A terminal's export may open on a line such as "Currency, EUR", which heads no column.
    wide_rows = rows_with(cells.rows, at_least=3)
    header_rows = [r for r in wide_rows if normalise(shown(cells.rows[r][column])) in _HEADERS]
    if not header_rows:
        return {}
    return {
        currency: _grid_of(cells, header_rows[0], rows, column)
        for currency, rows in _rows_by_currency(cells, header_rows, column).items()
    }


def _rows_by_currency(cells: Cells, header_rows: list[int], column: int) -> dict[str, list[int]]:
    """Each currency's header and its rows of quotes. A blank currency is that of the row above."""
    rows: dict[str, list[int]] = {}
    currency = ""
    header_row = header_rows[0]
    for r in range(header_row, cells.height):
        named, *rest = cells.rows[r][column:]
        if r in header_rows:
            header_row = r
        elif count_filled(rest):
            if named is not None:
                currency = _code(named)
            if not currency:
                raise cells.error(
                    r, column, "names no currency. Give that of this row's quotes, such as EUR."
                )
            rows.setdefault(currency, [header_row]).append(r)
    return rows


def _grid_of(cells: Cells, title_count: int, rows: list[int], currency_column: int) -> Cells:
    """The titles, and these rows from the right of their currency on."""
    blank = (None,) * cells.width
    lines = list(cells.rows[:title_count]) + [blank] * (rows[-1] + 1 - title_count)
    for r in rows:
        lines[r] = blank[: currency_column + 1] + cells.rows[r][currency_column + 1 :]
    return replace(cells, rows=tuple(lines))


def read_grids_by_currency(cells: Cells, options: Options) -> Read[dict[str, SwaptionQuotes]]:
    """One grid; or grids one below another, whose first column is headed `currency`."""
    return _read_each(_grids(cells) or {UNNAMED: cells}, lambda part: read_swaption_quotes(part, options))
