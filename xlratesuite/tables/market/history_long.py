"""A history in long format: a row for each value."""

import datetime
from collections.abc import Iterable

from xlratesuite.errors import listing
from xlratesuite.market.index import find_index
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.headers import TENOR_WORDS, count_a_year, refuse_months, says, titles
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    find_tenor,
    is_number,
    normalise,
    parse_number,
)
from xlratesuite.tables.market.foreign_columns import Column, foreign_columns
from xlratesuite.tables.market.history_dates import SAMPLE, dating_column, read_dates
from xlratesuite.tables.market.history_series import (
    KEY_WORDS,
    VALUE_WORDS,
    HistoryLayout,
    Series,
    is_metadata,
    tenor_in,
)

_NOT_A_KEY = "status|statut|conf|flag|comment|com|updated|attributes|source|note|break"


def _names_rates(cells: Cells, rows: Iterable[int], column: int) -> bool:
    """Whether each cell names a tenor or an index, whatever the header."""
    return all(find_tenor(name) or find_index(name) for name in {shown(cells.rows[r][column]) for r in rows})


def find_long(cells: Cells, first: int, dated: list[int], key: str) -> HistoryLayout | None:
    """A row a value, with its date and the columns that say which series it belongs to."""
    top = next((r for r in reversed(range(first)) if cells.rows[r].count(None) < cells.width), None)
    if top is None:
        return None
    header, body = cells.rows[top], range(first, cells.height)
    valued = [
        c
        for c, cell in enumerate(header)
        if says(cell, VALUE_WORDS) and c not in dated and not says(cell, _NOT_A_KEY)
    ]
    valued = [c for c in valued if normalise(shown(header[c])) == "obs_value"] or [
        c for c in valued if not is_metadata(cells, body, c)
    ]
    if not valued and any(says(cell, f"^({TENOR_WORDS}|{KEY_WORDS})$") for cell in header):
        # Under any other header, the value is the one column of numbers, if dates repeat.
        days = [cells.rows[r][dating_column(header, dated)] for r in body]
        valued = [
            c
            for c, cell in enumerate(header)
            if len(set(days)) <= len(days) / 2
            and cell is not None
            and c not in dated
            and not (says(cell, TENOR_WORDS) or is_metadata(cells, body, c))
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
        if is_metadata(cells, body, c) or (says(header[c], TENOR_WORDS) and not find_tenor(shown(header[c])))
    ]
    numeric = [c for c in others if c not in keys and any(is_number(cells.rows[r][c]) for r in body[:SAMPLE])]
    warnings: tuple[Message, ...] = ()
    if keys and numeric and len({cells.rows[r][dating_column(header, dated)] for r in body}) <= len(body) / 2:
        columns = [Column.of([shown(header[c])], [cells.rows[r][c] for r in body]) for c in (value, *numeric)]
        foreign = [i for i in foreign_columns(columns) if i]
        if names := [columns[i].labels[0] for i in foreign if columns[i].changes]:
            warnings = (
                note(Code.NOT_READ, f"left out as not being rates: {listing(names)}.", cells.where()),
            )
        numeric = [c for i, c in enumerate(numeric, 1) if i not in foreign]
    if not keys or (numeric and normalise(shown(header[value])) != "obs_value"):
        return None
    column = dating_column(header, dated)
    dates = read_dates(cells, first, column, [value], key)
    varied = [c for c in keys if len({cells.rows[r][c] for r in dates}) > 1]
    if len(set(dates.values())) == len(dates):
        varied = [
            c
            for c in varied
            if says(header[c], f"{KEY_WORDS}|{TENOR_WORDS}") or _names_rates(cells, dates, c)
        ]
    varied.sort(key=lambda c: (not says(header[c], TENOR_WORDS), not says(header[c], KEY_WORDS)))
    whole = [c for c in varied if len({(cells.rows[r][c], date) for r, date in dates.items()}) == len(dates)]
    naming = whole[:1] or varied
    groups: dict[str, dict[int, datetime.date]] = {}
    for r, date in dates.items():
        groups.setdefault(" ".join(shown(cells.rows[r][c]) for c in naming) or shown(header[value]), {})[
            r
        ] = date
    per_year = {
        c: count_a_year([header[c]], titles(cells, top)) for c in keys if says(header[c], TENOR_WORDS)
    }
    for c in (c for c, stated in per_year.items() if not stated):
        refuse_months(cells, ((min(rows), c) for rows in groups.values()))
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
        counted = [(parse_number(row[c]) or 0.0) / (stated or 1.0) for c, stated in per_year.items()]
        series.append(
            Series(name, labels, value, rows, next(filter(None, counted), None) or tenor_in(labels))
        )
    return HistoryLayout(
        cells,
        series,
        titles(cells, top),
        f"a row a value, dated by the column {shown(header[column])}",
        warnings,
    )
