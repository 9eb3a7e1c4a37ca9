"""Publishers' habits that are undone before a table is laid out: flagged values, and dates in parts."""

import calendar
import datetime
import re
from dataclasses import replace

from xlratesuite.messages import Code, note
from xlratesuite.tables.cells import Cell, Cells, DateOrder, Read
from xlratesuite.tables.cells.columns import Line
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


def _unflagged(cells: Cells) -> dict[Cell, Cell]:
    """What each flagged text stands for: `2.65` for `2.65 e`, and a blank for `: c`."""
    texts = {cell for row in cells.rows for cell in row if type(cell) is str and not cell[-1].isdigit()}
    values: dict[Cell, Cell] = {}
    for text in texts:
        match = _FLAGGED.fullmatch(text) if len(text) < 30 else None
        if match and (match["value"] is None or is_number(match["value"])):
            values[text] = match["value"]
    return values


def without_flags(cells: Cells) -> Read[Cells]:
    values = _unflagged(cells)
    if not values:
        return Read(cells, "")
    rows = tuple(tuple(values.get(cell, cell) for cell in row) for row in cells.rows)
    plain = settled(replace(cells, rows=rows))
    places = [(r, c) for r, row in enumerate(cells.rows) for c, cell in enumerate(row) if values.get(cell)]
    if not places:
        return Read(plain, "")
    r, c = places[0]
    more = f", like {len(places) - 1:,} more" if len(places) > 1 else ""
    text = f"'{shown(cells.rows[r][c])}' was read without its flag{more}."
    return Read(plain, "", (note(Code.DOUBTFUL, text, cells.where(r, c)),))


def _month(parts: dict[str, Cell]) -> float | None:
    """From its number or its name; else the last month of the quarter."""
    if "month" not in parts:
        return 3 * (parse_number(shown(parts["quarter"]).upper().strip("QT")) or 0)
    named = parse_date(f"{shown(parts['month'])}-2000")
    return parse_number(parts["month"]) or (named.month if named else None)


def _date_in_parts(parts: dict[str, Cell]) -> datetime.date | None:
    """With no day, the period's last. None if the parts make no date."""
    year = parse_number(parts["year"])
    month = _month(parts)
    day = parse_number(parts.get("day", 1.0))
    if not (year and month and day and 1900 <= year <= 2300) or year % 1 or month % 1 or day % 1:
        return None
    try:
        last = calendar.monthrange(int(year), int(month))[1]
        return datetime.date(int(year), int(month), int(day) if "day" in parts else last)
    except ValueError:
        return None


def _short_headers(header: Line) -> dict[int, str]:
    return {c: normalise(cell) for c, cell in enumerate(header) if type(cell) is str and len(cell) < 12}


def _part_columns(header: Line) -> dict[str, int]:
    """The column of each part, under a header with a year and a month or a quarter; else nothing."""
    headers = _short_headers(header)
    columns = {part: c for part, words in _PARTS.items() for c in headers if re.fullmatch(words, headers[c])}
    return columns if "year" in columns and columns.keys() & {"month", "quarter"} else {}


def _joined_date(parts: dict[str, Cell]) -> Cell:
    """Parts that make no date are kept as text, so that the error can show them."""
    return _date_in_parts(parts) or " ".join(map(shown, parts.values())).strip() or None


def _with_dates_joined(cells: Cells) -> Cells:
    for top, header in enumerate(cells.rows[:_HEADER_ROWS]):
        if columns := _part_columns(header):
            body = cells.rows[top + 1 :]
            dates = [_joined_date({part: row[c] for part, c in columns.items()}) for row in body]
            if any(isinstance(date, datetime.date) for date in dates):
                return _with_date_column(cells, top, list(columns.values()), dates)
    return cells


def _with_date_column(cells: Cells, top: int, part_columns: list[int], dates: list[Cell]) -> Cells:
    """The dates take the place of their parts. Beside a column headed `date`, the parts are only blanked."""
    has_whole_dates = "date" in _short_headers(cells.rows[top]).values()
    rows = list(cells.rows)
    for r, date in enumerate(["date", *dates], top):
        changes: dict[int, Cell] = dict.fromkeys(part_columns)
        if not has_whole_dates:
            changes[min(part_columns)] = date
        rows[r] = tuple(changes.get(c, cell) for c, cell in enumerate(rows[r]))
    return replace(cells, rows=tuple(rows))


def as_published(cells: Cells, order: DateOrder | None = None) -> Read[Cells]:
    """The table `settled`, with `2.65 e` as 2.65, and with year, month and day as one date."""
    read = without_flags(settled(cells, order))
    return replace(read, value=_with_dates_joined(read.value))
