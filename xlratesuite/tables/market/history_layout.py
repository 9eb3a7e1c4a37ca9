"""Where a history is among its cells: series side by side, in pairs of columns, or a row a value."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import (
    DATE_WORDS,
    count_a_year,
    footnotes,
    is_words,
    merged_across,
    refuse_months,
    says,
    titles,
)
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.results import NOTE
from xlratesuite.tables.cells.values import (
    is_no_quote,
    is_number,
    normalise,
    parse_tenor,
)
from xlratesuite.tables.market.history_dates import SAMPLE, date_columns, dating_column, is_date, read_dates
from xlratesuite.tables.market.history_long import find_long
from xlratesuite.tables.market.history_series import (
    KEY_WORDS,
    VALUE_WORDS,
    HistoryLayout,
    Series,
    is_metadata,
    tenor_in,
)
from xlratesuite.tables.market.margins import turned, without_facts


def find_history(cells: Cells, date_order_key: str, undated: bool = False) -> HistoryLayout:
    cells, around = without_facts(cells), list[str]()
    dated = date_columns(cells)
    across = max(
        (
            sum(is_date(cell) and (type(cell) is not float or cell.is_integer()) for cell in row)
            for row in cells.rows[:30]
        ),
        default=0,
    )
    down = max((sum(is_date(row[c]) for row in cells.rows[:SAMPLE]) for c in dated), default=0)
    if across > 1 and down < 2 and across > down + (len(dated) if down and cells.height < 3 else 0):
        cells, around = turned(cells)
        dated = date_columns(cells)
    if not dated:
        if undated:
            return _undated(cells)
        raise cells.table_error(
            "has no column of dates. Give dates in the first column, and a series in each of the others."
        )
    first = next(r for r, row in enumerate(cells.rows) if any(is_date(row[c]) for c in dated))
    starts = [r for r in range(first, min(cells.height, SAMPLE)) if _starts_data(cells.rows[r], dated)]
    first = starts[0] if starts else first
    layout = find_long(cells, first, dated, date_order_key) or _wide(cells, first, dated, date_order_key)
    return replace(layout, titles=layout.titles + around)


def _starts_data(row: Sequence[Cell], dated: list[int]) -> bool:
    """A dated row with a value, or with nothing else: `Start date, 2019-01-15` is metadata."""
    rest = [cell for c, cell in enumerate(row) if c not in dated and cell is not None]
    return any(is_date(row[c]) for c in dated) and (
        not rest
        or any(is_number(cell) or is_no_quote(cell) or shown(cell).startswith("#") for cell in rest)
        or len(rest) > 2
    )


def _is_field(name: str) -> bool:
    """A header that names no series, such as PX_LAST."""
    return normalise(name) in VALUE_WORDS.split("|") or says(name, DATE_WORDS) or is_date(name)


def _head_rows(cells: Cells, first: int, corner: int) -> list[int]:
    """The rows above the data that head its columns. Above a plain header, a break starts another table."""
    heads = [r for r in range(first) if cells.rows[r].count(None) < cells.width]
    last = cells.rows[heads[-1]] if heads else ()
    if (
        last
        and says(last[corner], DATE_WORDS)
        and not all(_is_field(shown(cell)) for cell in last if cell is not None)
    ):
        start = heads[-1]
        while start and any(cell is not None for cell in cells.rows[start - 1][corner + 1 :]):
            start -= 1
        return [r for r in heads if r >= start]
    return heads


def _owners(places: list[int], dated: list[int], header: Sequence[Cell]) -> dict[int, int]:
    """The column of dates of each column of values: on its left, unless every one has it on its right."""
    if len(places) > 1 and [c + 1 for c in places] == dated:
        return dict(zip(places, dated, strict=True))
    owners = {}
    for c in places:
        nearest = max((d for d in dated if d < c), default=dated[0])
        start = nearest
        while start - 1 in dated:
            start -= 1
        owners[c] = dating_column(header, range(start, nearest + 1))
    return owners


def _refuse_second_header(
    cells: Cells, top: int, dates: dict[int, datetime.date], columns: list[int]
) -> None:
    """Files that were put end to end must have the same columns."""
    for r in (r for r in range(min(dates, default=0), max(dates, default=0)) if r not in dates):
        row = cells.rows[r]
        if all(
            is_words(row[c]) and not is_no_quote(row[c]) for c in columns if cells.rows[top][c] is not None
        ):
            other = next(
                (c for c in columns if row[c] and row[c] not in (line[c] for line in cells.rows[: top + 1])),
                None,
            )
            if other is not None and not shown(row[other]).startswith("#"):
                raise cells.error(
                    r,
                    other,
                    "heads the rows below as another series. Give each series one column.",
                )


def _per_year(cells: Cells, named: int, corner: int, columns: list[int]) -> float:
    """What the headers count, where they are plain numbers. `Month` alone heads the dates."""
    header = cells.rows[named]
    own = [] if says(header[corner], "^(month|mois|week|semaine|day|jour)$") else [header[corner]]
    stated = count_a_year(own, [cell for row in cells.rows[:named] for cell in row if is_words(cell)])
    if not stated:
        refuse_months(cells, ((named, c) for c in columns))
    return stated or 1.0


def _wide(cells: Cells, first: int, dated: list[int], key: str) -> HistoryLayout:
    body = range(first, cells.height)
    heads = _head_rows(cells, first, dated[0])
    places, warnings = [], []
    for c in range(cells.width):
        filled = any(is_number(cells.rows[r][c]) for r in body)
        headed = bool(heads) and cells.rows[heads[-1]][c] is not None
        # A result of ours ends its header with a note.
        headed = headed and not shown(cells.rows[heads[-1]][c]).startswith(NOTE)
        if c in dated or not (filled or (headed and c > dated[0])):
            continue
        if is_metadata(cells, body, c):
            warnings += [
                note(Code.NOT_READ, "this column holds mostly text, and was left out.", cells.where(first, c))
            ] * filled
        elif c > dated[0] or (headed and not says(cells.rows[heads[-1]][c], "unnamed|index|id|no|row")):
            places.append(c)
    owners = _owners(places, dated, cells.rows[heads[-1]] if heads else (None,) * cells.width)
    if not owners:
        raise cells.table_error("has dates and no series. Put a column of numbers beside the dates.")
    dates = {
        d: read_dates(cells, first, d, [c for c in owners if owners[c] == d], key)
        for d in set(owners.values())
    }
    paired = len(dates) == len(owners) > 1

    def label(r: int, c: int) -> str:
        cell = cells.rows[r][c]
        return shown(cells.rows[r][owners[c]] if cell is None and (paired or len(owners) == 1) else cell)

    lines = {r: [label(r, c) for c in owners] for r in heads}
    full = [r for r in heads if all(lines[r]) and not any(text.startswith("#") for text in lines[r])]
    named = _name_row(cells, full, lines, dated[0], next(iter(owners)))
    plain = None if named is None else lines[named]
    levels = _two_levels(lines, named) if plain is None or len(set(plain)) < len(plain) else None
    last_line = (
        lines[heads[-1]] if heads and not any(text.startswith("#") for text in lines[heads[-1]]) else []
    )
    if plain is None and levels is None and any(last_line):
        named, plain = heads[-1], last_line
    per_year = 1.0 if named is None else _per_year(cells, named, dated[0], places)
    if heads and len(dates) == 1:
        _refuse_second_header(cells, heads[-1], dates[owners[places[0]]], places)
    series: list[Series] = []
    for i, c in enumerate(owners):
        own = levels[i] if levels else [plain[i] if plain else f"series {i + 1}"]
        name = " ".join(own)
        # A legend may describe the series on a row that starts with its name.
        legend = [
            shown(cell)
            for row in cells.rows[: min(heads, default=0)]
            if row[0] == name
            for cell in row[1:]
            if cell
        ]
        labels = [name, *own, *(lines[r][i] for r in reversed(full)), *legend]
        tenor = None
        if plain and not is_words(plain[i]):
            tenor = (parse_tenor(plain[i]) or 0.0) / per_year or None
        fault = None
        if not name:
            fault = cells.error(named or 0, c, "is blank above a column of numbers. Give the series a name.")
        elif any(one.name == name for one in series):
            fault = cells.error(
                named or 0, c, f"the series {name} is a duplicate. Keep one, or name them apart."
            )
        keys = [line[i] for line in lines.values() if line[i]]
        series.append(
            Series(name, labels, c, dates[owners[c]], tenor or tenor_in(labels), keys, str(fault or ""))
        )
    how = (
        "a column of dates for each series, joined on the date"
        if len(dates) > 1
        else "dates across"
        if cells.flipped
        else "dates down"
    )
    last = max(max(rows, default=first) for rows in dates.values())
    return HistoryLayout(cells, series, titles(cells, first) + footnotes(cells, last), how, tuple(warnings))


def _two_levels(lines: dict[int, list[str]], named: int | None) -> list[list[str]] | None:
    """Each column's group and its own header, where only the two together tell the columns apart."""
    filled = [r for r, line in lines.items() if any(line)]
    for upper, lower in reversed(list(itertools.pairwise(filled))):
        if named in (None, upper, lower) and lines[upper][0] and len(set(lines[upper]) - {""}) > 1:
            groups = merged_across(lines[upper])
            names = [[text for text in pair if text] for pair in zip(groups, lines[lower], strict=True)]
            if len(set(map(tuple, names))) == len(names):
                return names
    return None


def _name_row(
    cells: Cells, full: list[int], lines: dict[int, list[str]], corner: int, column: int
) -> int | None:
    def rank(r: int) -> tuple[bool, ...]:
        words, names = cells.rows[r][corner], lines[r]
        own = cells.rows[r][column] is not None
        telling = not all(map(_is_field, names)) and not says(words, "units?|unites?")
        return (
            len(set(names)) == len(names),
            telling and (own or len(names) > 1 or len(names[0]) < 30),
            own and says(words, KEY_WORDS) and not says(words, "description|title|format"),
            own and (says(words, "years?|annees?") or (r == full[-1] and says(words, DATE_WORDS))),
            own,
        )

    return max(full, key=rank, default=None)


def _undated(cells: Cells) -> HistoryLayout:
    """Values in order, oldest first. They are given consecutive days, which nothing shows."""
    first = next((r for r, row in enumerate(cells.rows) if any(is_number(cell) for cell in row)), None)
    if first is None:
        raise cells.table_error("has no numbers. Give dates, and a series beside them.")
    rows = {r: datetime.date(1901, 1, 1) + datetime.timedelta(r) for r in range(first, cells.height)}
    columns = [c for c in range(cells.width) if any(is_number(cells.rows[r][c]) for r in rows)]
    names = [(first and shown(cells.rows[first - 1][c])) or f"series {c + 1}" for c in columns]
    series = [Series(name, [name], c, rows, tenor_in([name])) for name, c in zip(names, columns, strict=True)]
    return HistoryLayout(
        cells, series, titles(cells, first), "no dates, taken as oldest first", is_undated=True
    )
