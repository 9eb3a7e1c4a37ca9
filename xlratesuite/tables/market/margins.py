"""The metadata above and below a table, whose dates and numbers must not be taken for its own."""

from dataclasses import replace

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import DATE_WORDS, TENOR_WORDS, footnotes, is_words, says, titles
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import is_number, parse_tenor
from xlratesuite.tables.market.history_dates import is_date

_MARGIN = 60  # rows at each end


def _filled(row: tuple[Cell, ...]) -> list[Cell]:
    return [cell for cell in row if cell is not None]


def _is_key(cell: Cell) -> bool:
    """Words that are neither a row's tenor or date nor the header of those."""
    text = shown(cell)
    return (
        is_words(cell)
        and not (text[:1].isdigit() or text.startswith("#") or says(cell, f"^({TENOR_WORDS})$"))
        and not (parse_tenor(cell) or is_date(cell))
    )


def _preamble(cells: Cells) -> int:
    """How many rows at the top are titles and `key, value` lines, up to a blank row."""
    end = 0
    for r, row in enumerate(cells.rows[:_MARGIN]):
        line = _filled(row)
        if not line:
            end = r
        elif len(line) > 2 or (len(line) == 2 and not _is_key(line[0])):
            return end
        elif len(line) == 2 and is_number(line[1]) and any(map(str.isdigit, shown(line[0]))):
            return end  # a ticker and its quote
    return 0


def without_facts(cells: Cells) -> Cells:
    """Lines such as `Start date, 2024-01-02` and `Spot lag, 2` go. A title loses the date beside it."""
    rows, preamble = list(cells.rows), _preamble(cells)
    for r in {*range(cells.height)[:_MARGIN], *range(cells.height)[-_MARGIN:]}:
        line = _filled(rows[r])
        if len(line) != 2 or not _is_key(line[0]):
            continue
        key, value = line
        if is_date(value):
            title = None if says(key, DATE_WORDS) else key
            rows[r] = tuple(title if cell is key else None for cell in rows[r])
        elif r < preamble and is_number(value) and not says(key, f"{TENOR_WORDS}|{DATE_WORDS}"):
            rows[r] = (None,) * cells.width
    return replace(cells, rows=tuple(rows))


def _is_remark(line: list[Cell]) -> bool:
    return bool(line) and _is_key(line[0]) and not any(map(is_number, line))


def turned(cells: Cells) -> tuple[Cells, list[str]]:
    """A table that runs across, transposed, and apart from it its titles and footnotes."""
    body = [r for r, row in enumerate(cells.rows) if len(_filled(row)) > 2]
    if not body:
        return cells.transposed(), []
    blank = (None,) * cells.width
    rows = tuple(
        blank if not body[0] <= r <= body[-1] and _is_remark(_filled(row)) else row
        for r, row in enumerate(cells.rows)
    )
    return replace(cells, rows=rows).transposed(), titles(cells, body[0]) + footnotes(cells, body[-1])
