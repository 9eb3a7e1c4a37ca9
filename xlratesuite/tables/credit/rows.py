"""The rows of a credit table, long or wide, with the units that only a whole column or a title can tell."""

from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.header_row import Columns, find_header, rate_scale, time_unit
from xlratesuite.tables.cells.headers import refuse_months, titles
from xlratesuite.tables.cells.rows import Row, read_rows
from xlratesuite.tables.cells.units import SCALES
from xlratesuite.tables.cells.values import has_own_unit, parse_number
from xlratesuite.tables.credit.wide import OTHER_NAMES, TICKERS, as_long, spread_unit

_LARGEST_DECIMAL = 0.25


def _with_names(cells: Cells, columns: Columns) -> Columns:
    """The name is the counterparty's, else the entity's, else the ticker."""
    for names in ({}, OTHER_NAMES, TICKERS):
        wider = {**columns, **names}
        if "counterparty" in find_header(cells, wider).places:
            return wider
    return columns


def _set_shares(rows: list[Row], name: str) -> tuple[Message, ...]:
    """A column that never passes 1 holds shares, even under a % header; one that always does, percentages."""
    bare = {
        row: value
        for row in rows
        if (value := parse_number(row.cell(name))) and not has_own_unit(row.cell(name))
    }
    small = [row for row, value in bare.items() if value <= 1]
    if len(small) in (0, len(bare)):
        for row in bare:
            row.set_scale(name, 1.0 if small else 0.01)
    elif rate_scale(small[0].header(name)):
        text = f"is read as {bare[small[0]]:g}%, like the rest of its column. Check it."
        return (note(Code.DOUBTFUL, text, small[0].where(name)),)
    return ()


def _is_long(cells: Cells, columns: Columns) -> bool:
    """Whether the table has a row for each quote: a column of tenors, and one of spreads or probabilities."""
    known = find_header(cells, columns).places
    return "tenor" in known and ("spread" in known or "default_probability" in known)


def _set_spread_unit(rows: list[Row], table_titles: list[str]) -> None:
    """For spreads whose header gives no unit. Decimals under a title in percent are only shown as such."""
    spreads = [row.cell("spread") for row in rows]
    unit = spread_unit(table_titles, spreads)
    largest = max((parse_number(spread) or 0.0 for spread in spreads), default=0.0)
    if unit in ("bp", "percent") and largest > _LARGEST_DECIMAL:
        for row in rows:
            row.set_scale("spread", 1 / SCALES[unit])


def credit_rows(
    cells: Cells, columns: Columns, required: tuple[str, ...] = ("counterparty", "tenor")
) -> tuple[list[Row], tuple[Message, ...]]:
    """A row a quote, and the warnings."""
    wide = None
    if not cells.is_blank:
        columns = _with_names(cells, columns)
        if not _is_long(cells, columns):
            wide = as_long(cells, columns)
    if wide:
        cells = wide.value
    rows, warnings = read_rows(cells, columns, required)
    header = find_header(cells, columns)
    if wide:
        warnings = wide.warnings + warnings
    elif "tenor" in header.places and not time_unit(header.labels[header.places["tenor"]]):
        refuse_months(cells, ((row.index, header.places["tenor"]) for row in rows))
    if "spread" in header.places and not rate_scale(header.labels[header.places["spread"]]):
        _set_spread_unit(rows, titles(cells, header.row))
    return rows, (*warnings, *_set_shares(rows, "lgd"), *_set_shares(rows, "recovery"))
