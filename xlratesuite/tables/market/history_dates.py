"""The columns of a history that hold dates, and each row's date."""

import datetime
import re
from collections.abc import Sequence

from xlratesuite.errors import Problems
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import DATE_WORDS, says
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.values import (
    date_readings,
    is_number,
    normalise,
    parse_date,
    parse_number,
)
from xlratesuite.tables.market.foreign_columns import FOREIGN_WORDS

SAMPLE = 300  # rows that settle the layout
_OTHER_DATES = "dates?|updated|(?<!week_)(?<!month_)(?<!quarter_)(?<!year_)(start|end)$"


def is_date(cell: Cell) -> bool:
    return parse_date(cell) is not None or (isinstance(cell, str) and bool(date_readings(cell)))


def _is_date_column(column: Sequence[Cell], leading: bool) -> bool:
    """Serial numbers are dates only where they lead, or are headed so: an index can stand at 40,000."""
    dates = [cell for cell in column if is_date(cell)]
    others = sum(is_number(cell) for cell in column if not is_date(cell))
    spelt = sum(not is_number(cell) for cell in dates)
    if len(dates) <= others:
        return False
    if 2 * spelt > len(dates):
        return True
    numbers = [parse_number(cell) or 0.0 for cell in dates]
    whole = all(n.is_integer() for n in numbers)
    ordered = whole and numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if not leading and any(says(cell, FOREIGN_WORDS) and not says(cell, DATE_WORDS) for cell in column[:30]):
        return False
    return (
        leading
        or (ordered and len(set(numbers)) > 2)
        or (whole and any(says(cell, _OTHER_DATES) for cell in column[:30]))
        or any(re.fullmatch(DATE_WORDS, normalise(shown(cell))) for cell in column[:30])
    )


def date_columns(cells: Cells) -> list[int]:
    columns = list(zip(*cells.rows[:SAMPLE], strict=True))
    filled = [
        c for c, column in enumerate(columns) if any(is_date(cell) or is_number(cell) for cell in column)
    ]
    found = [c for c in filled if _is_date_column(columns[c], c == filled[0])]
    counts = {c: sum(map(is_date, columns[c])) for c in found}
    # One date in a block of metadata does not make a column of dates.
    return [c for c in found if counts[c] > 1 or max(counts.values()) == 1]


def dating_column(header: Sequence[Cell], columns: Sequence[int]) -> int:
    """Of several dates on a row, that of the quote: not its settlement or update; of a period, its end."""
    return max(
        columns,
        key=lambda c: (
            bool(re.fullmatch(DATE_WORDS, normalise(shown(header[c])))),
            not says(header[c], "updated?|embargo|start|debut|maturity|settle(ment)?|value|valeur"),
            says(header[c], "end|fin") and not any(says(one, "curve|trade|quote|fixing") for one in header),
            says(header[c], DATE_WORDS),
            -c,
        ),
    )


def read_dates(
    cells: Cells, first: int, column: int, values: Sequence[int], key: str
) -> dict[int, datetime.date]:
    """Each row's date. A row with values and no date is a slip; a footnote has no values."""
    dates, problems = {}, Problems()
    above = first - 1 if first and any(map(str.isdigit, shown(cells.rows[first - 1][column]))) else first
    for r in range(above, cells.height):
        row = cells.rows[r]
        if date := parse_date(row[column]):
            dates[r] = date.replace(year=date.year - 100) if 2050 <= date.year < 2070 else date
        elif {"dmy", "mdy"} <= date_readings(shown(row[column])).keys():
            raise cells.error(
                r,
                column,
                f"in {shown(row[column])} either the day or the month may come first, and the other dates do"
                f" not tell. Set {key}=dmy or {key}=mdy.",
            )
        elif any(is_number(row[c]) for c in values):
            problems.add(
                cells.error(
                    r, column, str(refusal(row[column], "a date such as 2024-03-19, or remove the row"))
                )
            )
    problems.raise_any()
    return {r: date for r, date in dates.items() if r >= first}
