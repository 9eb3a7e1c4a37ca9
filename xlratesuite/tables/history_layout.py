"""Where a history is among its cells: series side by side, in pairs of columns, or a row a value."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.headers import DATE_WORDS, TENOR_WORDS, count_a_year, is_words, says, titles
from xlratesuite.tables.history_dates import SAMPLE, date_columns, is_date, read_dates
from xlratesuite.tables.parsers import shown
from xlratesuite.tables.values import (
    find_tenor,
    is_no_quote,
    is_number,
    normalise,
    parse_number,
    parse_tenor,
)

UNDATED = "no dates, taken as oldest first"
_VALUE = "obs_value|value|values|valeur|rate|taux|yield|px_last|px_mid|last|close|mid|price|prix|cours"
_KEY = "key|code|ticker|series|serie|mnemonic|identifier|ric|name|nom|instrument"
_NOT_A_KEY = "status|statut|conf|flag|comment|com|updated|attributes|source|note|break"


@dataclass(frozen=True)
class Series:
    """`rows` maps each row of the series to its date. `labels` are all that describes it, name first."""

    name: str
    labels: list[str]
    column: int
    rows: dict[int, datetime.date]
    tenor: float | None


@dataclass(frozen=True)
class HistoryLayout:
    cells: Cells
    series: list[Series]
    titles: list[str]
    how: str
    warnings: tuple[str, ...] = ()


def find_history(cells: Cells, date_order_key: str, undated: bool = False) -> HistoryLayout:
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
        cells = cells.transposed()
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
    return _long(cells, first, dated, date_order_key) or _wide(cells, first, dated, date_order_key)


def _starts_data(row: Sequence[Cell], dated: list[int]) -> bool:
    """A dated row with a value, or with nothing else: `Start date, 2019-01-15` is metadata."""
    rest = [cell for c, cell in enumerate(row) if c not in dated and cell is not None]
    return any(is_date(row[c]) for c in dated) and (
        not rest
        or any(is_number(cell) or is_no_quote(cell) or shown(cell).startswith("#") for cell in rest)
        or len(rest) > 2
    )


def _is_metadata(cells: Cells, rows: Sequence[int], column: int) -> bool:
    """Words throughout, with at most a few numbers."""
    sample = [
        cell
        for r in rows[:SAMPLE]
        if not is_no_quote(cell := cells.rows[r][column]) and shown(cell)[:1] != "#"
    ]
    return 2 * sum(not is_number(cell) for cell in sample) > len(sample)


def _wide(cells: Cells, first: int, dated: list[int], key: str) -> HistoryLayout:
    body = range(first, cells.height)
    heads = [r for r in range(first) if cells.rows[r].count(None) < cells.width]
    owners: dict[int, int] = {}
    warnings = []
    for c in range(cells.width):
        filled = any(is_number(cells.rows[r][c]) for r in body)
        headed = bool(heads) and cells.rows[heads[-1]][c] is not None
        if c in dated or not (filled or (headed and c > dated[0])):
            continue
        if _is_metadata(cells, body, c):
            warnings += [
                f"{cells.where(first, c)}: this column holds mostly text, and was left out."
            ] * filled
        elif c > dated[0] or (headed and not says(cells.rows[heads[-1]][c], "unnamed|index|id|no|row")):
            owners[c] = max((d for d in dated if d < c), default=dated[0])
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
    if (
        heads
        and not full
        and any(lines[heads[-1]])
        and not any(text.startswith("#") for text in lines[heads[-1]])
    ):
        raise cells.error(
            heads[-1],
            list(owners)[lines[heads[-1]].index("")],
            "is blank above a column of numbers. Give the series a name.",
        )
    named = _name_row(cells, full, lines, dated[0], next(iter(owners)))
    series: list[Series] = []
    for i, c in enumerate(owners):
        name = f"series {i + 1}" if named is None else lines[named][i]
        labels = [name, *(lines[r][i] for r in reversed(full))]
        tenor = None
        if named is not None and not is_words(name):
            tenor = (parse_tenor(name) or 0.0) / count_a_year([cells.rows[named][dated[0]]]) or None
        if any(one.name == name for one in series):
            raise cells.error(
                named or 0, c, f"the series {name} is a duplicate. Keep one, or name them apart."
            )
        series.append(Series(name, labels, c, dates[owners[c]], tenor or _tenor(labels)))
    how = (
        "a column of dates for each series, joined on the date"
        if len(dates) > 1
        else "dates across"
        if cells.flipped
        else "dates down"
    )
    return HistoryLayout(cells, series, titles(cells, first), how, tuple(warnings))


def _name_row(
    cells: Cells, full: list[int], lines: dict[int, list[str]], corner: int, column: int
) -> int | None:
    def rank(r: int) -> tuple[bool, ...]:
        words, names = cells.rows[r][corner], lines[r]
        own = cells.rows[r][column] is not None
        telling = not all(
            normalise(name) in _VALUE.split("|") or says(name, f"{DATE_WORDS}") or is_date(name)
            for name in names
        )
        return (
            len(set(names)) == len(names),
            telling and (own or len(names) > 1 or len(names[0]) < 30),
            own and says(words, _KEY),
            own and says(words, f"years?|annees?|{DATE_WORDS}"),
            own,
        )

    return max(full, key=rank, default=None)


def _tenor(labels: Sequence[str]) -> float | None:
    exact = (parse_tenor(label) for label in labels if is_words(label))
    return next(filter(None, exact), None) or next(filter(None, map(find_tenor, labels)), None)


def _long(cells: Cells, first: int, dated: list[int], key: str) -> HistoryLayout | None:
    """A row a value, with its date and the columns that say which series it belongs to."""
    top = next((r for r in reversed(range(first)) if cells.rows[r].count(None) < cells.width), None)
    if top is None:
        return None
    header, body = cells.rows[top], range(first, cells.height)
    valued = [
        c
        for c, cell in enumerate(header)
        if says(cell, _VALUE) and c not in dated and not says(cell, _NOT_A_KEY)
    ]
    valued = [c for c in valued if normalise(shown(header[c])) == "obs_value"] or [
        c for c in valued if not _is_metadata(cells, body, c)
    ]
    if len(valued) != 1:
        return None
    value = valued[0]
    others = [
        c for c in range(cells.width) if c != value and c not in dated and not says(header[c], _NOT_A_KEY)
    ]
    keys = [
        c
        for c in others
        if _is_metadata(cells, body, c) or (says(header[c], TENOR_WORDS) and not find_tenor(shown(header[c])))
    ]
    numeric = [c for c in others if c not in keys and any(is_number(cells.rows[r][c]) for r in body[:SAMPLE])]
    if not keys or (numeric and normalise(shown(header[value])) != "obs_value"):
        return None
    column = max(
        dated,
        key=lambda c: (
            not says(header[c], "updated?|embargo|start|debut|maturity"),
            says(header[c], "end|fin"),
            says(header[c], DATE_WORDS),
            -c,
        ),
    )
    dates = read_dates(cells, first, column, [value], key)
    varied = [c for c in keys if len({cells.rows[r][c] for r in dates}) > 1]
    if len(set(dates.values())) == len(dates):
        varied = [c for c in varied if says(header[c], f"{_KEY}|{TENOR_WORDS}")]
    varied.sort(key=lambda c: (not says(header[c], TENOR_WORDS), not says(header[c], _KEY)))
    whole = [c for c in varied if len({(cells.rows[r][c], date) for r, date in dates.items()}) == len(dates)]
    naming = whole[:1] or varied
    groups: dict[str, dict[int, datetime.date]] = {}
    for r, date in dates.items():
        groups.setdefault(" ".join(shown(cells.rows[r][c]) for c in naming) or shown(header[value]), {})[
            r
        ] = date
    series = []
    for name, rows in groups.items():
        row = cells.rows[min(rows)]
        labels = [
            name,
            shown(header[value]),
            *(
                shown(row[c])
                for c in sorted(keys, key=lambda c: not says(header[c], "units?|unites?"))
                if row[c] is not None
            ),
        ]
        counted = [
            (parse_number(row[c]) or 0.0) / count_a_year([header[c]])
            for c in keys
            if says(header[c], TENOR_WORDS)
        ]
        series.append(Series(name, labels, value, rows, next(filter(None, counted), None) or _tenor(labels)))
    return HistoryLayout(
        cells, series, titles(cells, top), f"a row a value, dated by the column {shown(header[column])}"
    )


def _undated(cells: Cells) -> HistoryLayout:
    """Values in order, oldest first. They are given consecutive days, which nothing shows."""
    first = next((r for r, row in enumerate(cells.rows) if any(is_number(cell) for cell in row)), None)
    if first is None:
        raise InputError(f"{cells.where()}: has no numbers. Give dates, and a series beside them.")
    rows = {r: datetime.date(1901, 1, 1) + datetime.timedelta(r) for r in range(first, cells.height)}
    columns = [c for c in range(cells.width) if any(is_number(cells.rows[r][c]) for r in rows)]
    names = [(first and shown(cells.rows[first - 1][c])) or f"series {c + 1}" for c in columns]
    series = [Series(name, [name], c, rows, _tenor([name])) for name, c in zip(names, columns, strict=True)]
    return HistoryLayout(cells, series, titles(cells, first), UNDATED)
