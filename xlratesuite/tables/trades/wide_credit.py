"""A credit table with a column for each tenor or for each name, laid out again as a row a quote."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.errors import listing
from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.header_row import Columns, find_header
from xlratesuite.tables.cells.headers import TENOR_WORDS, count_a_year, is_words, refuse_months, says
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.units import stated_unit
from xlratesuite.tables.cells.values import (
    find_tenor,
    has_own_unit,
    is_no_quote,
    is_number,
    parse_number,
    parse_tenor,
    tidy,
)

OTHER_NAMES: Columns = {
    "counterparty": ("entity", "reference_entity", "issuer", "emetteur", "nom", "company")
}
TICKERS: Columns = {"counterparty": ("ticker", "code", "symbol")}
_SMALLEST_BP = 10.0  # a median spread above this is neither a decimal nor a percentage
_SPREAD = re.compile("spread|cds")
_PROBABILITY = re.compile(r"probabilit|(?<![a-z])pds?(?![a-z])|default rate")
_NO_QUOTE = re.compile(r"change|chg|variation|depth|grade|rating|upfront|recovery|lgd|bid|ask|offer")
_SEARCHED = 40  # rows, or columns


@dataclass(frozen=True)
class _Relaid(Cells):
    """Cells that were taken from other places, which errors still name."""

    places: tuple[tuple[tuple[int, int], ...], ...] = ()

    def _place(self, row: int, column: int) -> tuple[int, int]:
        return self.places[row][column]


def spread_unit(labels: list[str], quotes: list[Cell]) -> str | None:
    """From a header or a title, else from the size of the quotes that carry no unit of their own."""
    bare = [value for cell in quotes if (value := parse_number(cell)) is not None and not has_own_unit(cell)]
    return stated_unit(labels) or (
        "decimal" if not bare else "bp" if np.median(bare) > _SMALLEST_BP else None
    )


def _tenor(cell: Cell) -> float | None:
    return parse_tenor(cell) or find_tenor(cell) if is_words(cell) and isinstance(cell, str) else None


def _tenor_columns(line: Line) -> list[int]:
    """Headers that hold a tenor; else plain numbers that rise, after a corner."""
    named = [c for c, cell in enumerate(line) if _tenor(cell)]
    counts = {c: value for c, cell in enumerate(line) if (value := parse_number(cell)) is not None}
    rising = len(counts) > 1 and 0 not in counts and list(counts.values()) == sorted(set(counts.values()))
    return named or (list(counts) if rising and max(counts.values()) <= 600 else [])


def _header(cells: Cells) -> int | None:
    """The row of tenors: the last above the first quotes that has any."""
    for r, line in enumerate(cells.rows[:_SEARCHED]):
        places = _tenor_columns(line)
        below = cells.rows[r + 1 : r + 4]
        if (
            places
            and any(is_number(row[c]) for row in below for c in places)
            and len(line) - line.count(None) > 1
        ):
            return r
        if sum(map(is_number, line)) > 1:
            return None
    return None


def _quote_columns(cells: Cells, top: int, around: list[str]) -> dict[int, float]:
    """The tenor of each column of quotes."""
    header, places = cells.rows[top], _tenor_columns(cells.rows[top])
    texts = {c: tidy(shown(header[c])) for c in places}
    plain = [c for c in places if not _NO_QUOTE.search(texts[c])]
    places = (
        [c for c in plain if _SPREAD.search(texts[c])]
        or [c for c in plain if parse_tenor(re.sub(r"[(\[].*", "", texts[c]))]
        or plain
    )
    per_year = count_a_year([cell for cell in header if says(cell, TENOR_WORDS) and not _tenor(cell)], around)
    if per_year is None:
        refuse_months(cells, ((top, c) for c in places))
    return {c: _tenor(header[c]) or (parse_number(header[c]) or 0.0) / (per_year or 1.0) for c in places}


def _oriented(cells: Cells) -> tuple[Cells, list[Line], int, list[str]] | None:
    """With the names down: the settled cells, the same as written, the header's row, and the titles."""
    plain, written = settled(cells), [cells.written(r) for r in range(cells.height)]
    alone = [r for r, line in enumerate(written) if len(line) - line.count(None) == 1]
    body = [r for r, line in enumerate(written) if len(line) - line.count(None) > 1]
    titles = [
        shown(cell) for r in alone if body and not body[0] < r < body[-1] for cell in written[r] if cell
    ]
    down = max(
        sum(bool(_tenor(cell)) for cell in column)
        for column in list(zip(*plain.rows, strict=True))[:_SEARCHED]
    )
    top = _header(plain)
    if top is not None and len(_tenor_columns(plain.rows[top])) >= down:
        return plain, written, top, titles
    # Above the names stand only titles, and lines such as the date of the quotes.
    first = next((r for r in body if any(_tenor(cell) or is_number(cell) for cell in plain.rows[r][:2])), 0)
    start = max((r for r in body if r < first), default=0)
    while start and any(says(cell, "recovery|lgd|recouvrement") for cell in plain.rows[start][:2]):
        start -= 1
    blank = (None,) * cells.width
    titles += [shown(cell) for line in written[:start] for cell in line if is_words(cell)]
    kept = [r >= start and r not in alone for r in range(cells.height)]
    turned = replace(
        plain, rows=tuple(row if keep else blank for row, keep in zip(plain.rows, kept, strict=True))
    )
    turned = turned.transposed()
    top = _header(turned)
    return None if top is None else (turned, list(zip(*written, strict=True)), top, titles)


def as_long(cells: Cells, columns: Columns) -> Read[Cells] | None:
    """`columns` are those of the long table. None if this is no wide one."""
    if (found := _oriented(cells)) is None:
        return None
    wide, written, top, titles = found
    header, quotes = wide.rows[top], _quote_columns(wide, top, titles)
    line = replace(wide, rows=(header,))
    known = {name: c for name, c in find_header(line, columns).places.items() if c not in quotes}
    body = [r for r in range(top + 1, wide.height) if wide.rows[r].count(None) < wide.width - 1]
    words = [c for c in range(wide.width) if c not in quotes and any(is_words(wide.rows[r][c]) for r in body)]
    names = [find_header(line, one).places.get("counterparty") for one in (columns, OTHER_NAMES, TICKERS)]
    place = next((c for c in (*names, *words) if c is not None), None)
    if place is None or not quotes:
        return None
    labels = [shown(row[c]) for row in reversed(wide.rows[: top + 1]) for c in quotes if is_words(row[c])]
    labels += [shown(header[place]), *titles, *(shown(written[r][place]) for r in body if wide.flipped)]
    said = " ".join(map(tidy, labels))
    quote = "default_probability" if _PROBABILITY.search(said) and not _SPREAD.search(said) else "spread"
    cited = [
        (r, c) for r in body for c in quotes if not is_no_quote(wide.rows[r][c]) and wide.rows[r][c] != "#N/A"
    ]
    unit = spread_unit(labels, [wide.rows[r][c] for r, c in cited])
    if quote == "spread" and unit is None:
        raise wide.error(
            *cited[0], "may be in bp, in percent or a decimal. Put the unit in a title above the table."
        )
    mark = {"bp": " (bp)" * (quote == "spread" or bool(stated_unit(labels))), "percent": " (%)"}.get(
        unit or "", ""
    )
    seen: dict[str, int] = {}
    for r in body:
        if (other := seen.setdefault(tidy(shown(written[r][place])), r)) != r and written[r][place]:
            lines = "columns" if wide.flipped else "rows"
            message = (
                f"{shown(written[r][place])} is on two {lines}, here and at {wide.address(other, place)}."
            )
            raise wide.error(r, place, f"{message} Keep one, or name them apart.")
    terms = [c for name, c in known.items() if name not in ("counterparty", "tenor", quote)]
    rows: list[Line] = [("counterparty", "tenor", quote + mark, *(header[c] for c in terms))]
    sources = [((top, place), (top, min(quotes)), (top, min(quotes)), *((top, c) for c in terms))]
    for r, c in cited:
        name = re.sub(r"\s*[(\[](bps?|%)[)\]]$", "", shown(written[r][place])) or None
        rows.append(
            (
                name,
                quotes[c],
                wide.rows[r][c],
                *(None if is_no_quote(wide.rows[r][t]) else wide.rows[r][t] for t in terms),
            )
        )
        sources.append(((r, place), (top, c), (r, c), *((r, t) for t in terms)))
    places = tuple(tuple(wide._place(*one) for one in row) for row in sources)
    unread = [
        c
        for c in range(wide.width)
        if c not in (place, *quotes, *terms) and any(wide.rows[r][c] for r in body)
    ]
    warnings = [
        note(Code.NOT_READ, f"not read: {listing([shown(header[c]) for c in unread], 20)}.", wide.where())
    ] * bool(unread)
    warnings += [
        note(Code.NOT_READ, f"{shown(written[r][place])} has no quote.", wide.where(r, place))
        for r in sorted(set(body) - {r for r, _ in cited})
    ]
    return Read(_Relaid(cells.name, tuple(rows), cells.origin, places=places), "", tuple(warnings))
