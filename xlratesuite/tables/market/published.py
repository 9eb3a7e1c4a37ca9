"""Publishers' habits that are undone before a table is laid out: flagged values, and dates in parts."""

import calendar
import datetime
import re
from dataclasses import replace

from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells, DateOrder, Read
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import is_number, normalise, parse_date, parse_number

# Statistical offices' letters: break, estimated, forecast, provisional, revised, unreliable. The letters d
# and s are flags only after decimals, since they also count days and weeks. bp is a unit; 4F is a code.
_FLAGGED = re.compile(
    r"(?!\s*\d+[a-z])\s*(?P<value>[-+\u2212]?\d[\d.,]* ?%?)\s*"
    r"(?:(?!bp|pb)[befpru]{1,2}|(?<=[.,]\d\d )[ds]|[(\[][a-z]{1,3}[)\]]|\*{1,3}|\u2020)\s*"
    r"|\s*: [a-z]{1,2}\s*",
    re.IGNORECASE,
)
_PARTS = {
    "year": "year|yyyy|yr|annee|an",
    "month": "month|mm|mo|mon|mois",
    "quarter": "quarter|qtr|trimestre",
    "day": "day|dd|jour",
}
_HEADER_ROWS = 60


def without_flags(cells: Cells) -> Read[Cells]:
    texts = {cell for row in cells.rows for cell in row if type(cell) is str and not cell[-1].isdigit()}
    found = {text: match["value"] for text in texts if len(text) < 30 and (match := _FLAGGED.fullmatch(text))}
    values: dict[Cell, Cell] = {text: one for text, one in found.items() if one is None or is_number(one)}
    if not values:
        return Read(cells, "")
    places = [(r, c) for r, row in enumerate(cells.rows) for c, cell in enumerate(row) if values.get(cell)]
    more = f", like {len(places) - 1:,} more" if len(places) > 1 else ""
    warnings = [
        note(
            Code.DOUBTFUL, f"'{shown(cells.rows[r][c])}' was read without its flag{more}.", cells.where(r, c)
        )
        for r, c in places[:1]
    ]
    rows = tuple(tuple(values.get(cell, cell) for cell in row) for row in cells.rows)
    return Read(settled(replace(cells, rows=rows)), "", tuple(warnings))


def _date_in_parts(parts: dict[str, Cell]) -> datetime.date | None:
    """With no day, the period's last. None if the parts make no date."""
    year, day = parse_number(parts["year"]), parse_number(parts.get("day", 1.0))
    if "month" in parts:
        named = parse_date(f"{shown(parts['month'])}-2000")
        month = parse_number(parts["month"]) or (named.month if named else None)
    else:
        month = 3 * (parse_number(shown(parts["quarter"]).upper().strip("QT")) or 0)
    if not (year and month and day and 1900 <= year <= 2300 and not (year % 1 or month % 1 or day % 1)):
        return None
    try:
        last = calendar.monthrange(int(year), int(month))[1]
        return datetime.date(int(year), int(month), int(day) if "day" in parts else last)
    except ValueError:
        return None


def _with_dates_joined(cells: Cells) -> Cells:
    for top, header in enumerate(cells.rows[:_HEADER_ROWS]):
        heads = {c: normalise(cell) for c, cell in enumerate(header) if type(cell) is str and len(cell) < 12}
        places = {part: c for part, words in _PARTS.items() for c in heads if re.fullmatch(words, heads[c])}
        if "year" not in places or not places.keys() & {"month", "quarter"}:
            continue
        parts = [{part: row[c] for part, c in places.items()} for row in cells.rows[top + 1 :]]
        dates = list(map(_date_in_parts, parts))
        if not any(dates):
            continue
        # Beside a whole date, the parts only repeat it. Those that make no date are kept, for the error.
        spare = "date" in heads.values()
        joined = [
            date or " ".join(map(shown, one.values())).strip() or None
            for date, one in zip(dates, parts, strict=True)
        ]
        rows, first = list(cells.rows), min(places.values())
        for r, date in enumerate(["date", *joined], top):
            own = dict.fromkeys(places.values()) | ({} if spare else {first: date})
            rows[r] = tuple(own.get(c, cell) for c, cell in enumerate(rows[r]))
        return replace(cells, rows=tuple(rows))
    return cells


def as_published(cells: Cells, order: DateOrder | None = None) -> Read[Cells]:
    """The table `settled`, with `2.65 e` as 2.65, and with year, month and day as one date."""
    read = without_flags(settled(cells, order))
    return replace(read, value=_with_dates_joined(read.value))
