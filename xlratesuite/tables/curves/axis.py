"""The axis of a curve's table: which way its pillars run, and which column holds them.

A pillar is the time of a quote: a tenor such as 10Y, a plain number of years, or a date.
"""

import datetime
import re
from typing import NamedTuple

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import TENOR_WORDS, is_words, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    FIRST_SERIAL,
    date_readings,
    find_tenor,
    is_number,
    parse_date,
    parse_number,
    parse_tenor,
    ticker_years,
    tidy,
)
from xlratesuite.tables.finder import (
    ACROSS,
    DOWN,
    Orientation,
    Survey,
    count_filled,
    filled,
    find_orientation,
    has_number,
    rows_with,
)

Pillar = float | datetime.date

GIVE_A_CURVE = "Give two columns: tenors such as 6M and 10Y, then rates."
LOOKED_AT = 400  # rows and columns that settle the layout
_HEADER_ROWS = 50


def is_tenor_label(cell: Cell) -> bool:
    """A tenor with its unit, such as 10Y, which cannot be a rate."""
    return is_words(cell) and parse_tenor(cell) is not None


def pillar_of(cell: Cell, per_year: float = 1.0) -> Pillar | None:
    """A plain number counts years, or months if `per_year` is 12. A large one, such as 45370, is a date."""
    number = parse_number(cell)
    if number is not None and number >= FIRST_SERIAL and per_year != 365:
        return parse_date(number)
    tenor = parse_tenor(cell)
    if number is None:
        return parse_date(cell) if tenor is None else tenor
    return None if tenor is None else tenor / per_year


def tenor_in_ticker(cell: Cell) -> float | None:
    """10 for `EUSA10` or for `Swap 10Y`."""
    if not isinstance(cell, str):
        return None
    return find_tenor(cell) or ticker_years(cell)


def heads_row_numbers(header: Cell) -> bool:
    """A header such as `#` or `id`, under which 1, 2, 3 only count the rows."""
    return bool(re.fullmatch(r"#|n[o°]?\.?|id|index|row|unnamed: 0", tidy(shown(header)[:20])))


# Down or across


def _tenors_down_a_column(survey: Survey) -> Orientation | None:
    """`1Y` stands above `5Y`."""
    return DOWN if survey.down > 1 else None


def _tenors_along_a_row(survey: Survey) -> Orientation | None:
    """`1Y` stands beside `5Y`."""
    return ACROSS if survey.across > 1 else None


def _tickers_above_numbers(survey: Survey) -> Orientation | None:
    """`EUSA1, EUSA2, EUSA5` stands above `2.1, 2.2, 2.4`, and no cell is a tenor."""
    if survey.down:
        return None
    candidates = range(min(len(survey.rows), _HEADER_ROWS))
    return ACROSS if any(_is_row_of_tickers(survey, r) for r in candidates) else None


def _corner_names_the_pillars(survey: Survey) -> Orientation | None:
    """`tenor, 1, 2, 5` runs across, since its numbers rise or fall steadily. `tenor, 2, 5, 1` does not."""
    rows = _numeric_rows(survey)
    if not rows:
        return None
    row = survey.rows[rows[0]]
    corner = filled(row)[0]
    if not says(corner, TENOR_WORDS + "|dates?"):
        return None
    fewest = 2 if says(corner, TENOR_WORDS) and not survey.down else 3
    return ACROSS if _rises(row, fewest) or _rises(row[::-1], fewest) else DOWN


def _two_bare_rows(survey: Survey) -> Orientation | None:
    """`1, 2, 5` stands above `2.1, 2.2, 2.4`, with no header and no third row."""
    rows = _numeric_rows(survey)
    if len(rows) != 2 or survey.down:
        return None
    has_header = rows_with(survey.rows[: rows[0]], at_least=2)
    return ACROSS if not has_header and _rises(survey.rows[rows[0]], 3) else None


_ORIENTATION_RULES = (
    _tenors_down_a_column,
    _tenors_along_a_row,
    _tickers_above_numbers,
    _corner_names_the_pillars,
    _two_bare_rows,
)


def curve_orientation(cells: Cells) -> Orientation:
    return find_orientation(_ORIENTATION_RULES, Survey.of(cells.rows, is_tenor_label, LOOKED_AT, LOOKED_AT))


def _numeric_rows(survey: Survey) -> list[int]:
    """The rows in which at least two cells are numbers or pillars."""
    return [
        r
        for r, row in enumerate(survey.rows)
        if sum(pillar_of(cell) is not None or is_number(cell) for cell in row) > 1
    ]


def _rises(line: Line, fewest: int) -> bool:
    """Whether the line has at least this many pillars, all tenors or all dates, each later than the last."""
    pillars = [pillar for pillar in map(pillar_of, line) if pillar is not None]
    return len(pillars) >= fewest and len(set(map(type, pillars))) == 1 and pillars == sorted(set(pillars))


def _is_row_of_tickers(survey: Survey, top: int) -> bool:
    """Whether this row names maturities by ticker, above numbers that have no tenors of their own."""
    tenors = _ticker_tenors(survey.rows[top])
    are_distinct = len(set(tenors.values())) == len(tenors)
    if len(tenors) < 3 or not are_distinct or max(tenors.values()) <= 1:
        return False
    for row in survey.rows[top + 1 :]:
        if sum(is_number(row[c]) for c in tenors) > 2:
            return not any(type(pillar_of(cell)) is float for cell in row[: min(tenors)])
    return False


def _ticker_tenors(row: Line) -> dict[int, float]:
    tenors = {c: tenor_in_ticker(cell) for c, cell in enumerate(row) if is_words(cell)}
    return {c: tenor for c, tenor in tenors.items() if tenor}


# The column of pillars


class PillarColumn(NamedTuple):
    column: int
    in_tickers: bool = False  # whether the tenors must be looked for inside names such as EUSA10

    def pillar(self, row: Line, per_year: float = 1.0) -> Pillar | None:
        cell = row[self.column]
        return tenor_in_ticker(cell) if self.in_tickers else pillar_of(cell, per_year)


class _PillarSigns(NamedTuple):
    """The signs that a column holds the pillars. Each sign outweighs all those after it."""

    varies: bool  # a valuation date that is repeated on each row does not
    has_tenor_labels: bool  # 6M and 10Y, not plain numbers or dates
    is_headed_tenor: bool
    is_headed_years: bool


def find_pillar_column(cells: Cells) -> PillarColumn:
    """The column with the strongest signs. Of two that are equal, the left one is taken."""
    quote_rows = [row for row in cells.rows[:LOOKED_AT] if has_number(row)]
    has_spare_column = any(count_filled(row) > 2 for row in quote_rows)
    signs: dict[PillarColumn, _PillarSigns] = {}
    for c in range(min(cells.width, LOOKED_AT)):
        pillars, in_tickers = _possible_pillars([row[c] for row in quote_rows])
        is_too_sparse = not pillars or 3 * len(pillars) < len(quote_rows) - 10
        headers = _short_words(cells, c)
        if is_too_sparse or (has_spare_column and _counts_the_rows(headers, pillars)):
            continue
        signs[PillarColumn(c, in_tickers)] = _pillar_signs(headers, pillars, in_tickers)
    if not signs:
        raise cells.table_error(f"has no tenors. {GIVE_A_CURVE}")
    return max(signs, key=signs.__getitem__)


def _possible_pillars(column: list[Cell]) -> tuple[list[Cell], bool]:
    """The cells that may be pillars; and whether they are tickers, which count only if nothing else does."""
    pillars = [cell for cell in column if pillar_of(cell) is not None or date_readings(shown(cell))]
    if pillars:
        return pillars, False
    return [cell for cell in column if tenor_in_ticker(cell)], True


def _short_words(cells: Cells, column: int) -> list[Cell]:
    """The cells near the top of a column that may be its header."""
    top_cells = (row[column] for row in cells.rows[:_HEADER_ROWS])
    return [cell for cell in top_cells if is_words(cell) and len(shown(cell)) < 30]


def _counts_the_rows(headers: list[Cell], pillars: list[Cell]) -> bool:
    """`1, 2, 3` under `#` are not years."""
    return bool(headers) and heads_row_numbers(headers[-1]) and all(map(is_number, pillars))


def _pillar_signs(headers: list[Cell], pillars: list[Cell], in_tickers: bool) -> _PillarSigns:
    return _PillarSigns(
        varies=len(set(pillars)) > 1 or len(pillars) == 1,
        has_tenor_labels=any(map(is_tenor_label, pillars)),
        is_headed_tenor=not in_tickers and any(says(header, TENOR_WORDS) for header in headers),
        is_headed_years=any(says(header, "years?|annees?") for header in headers),
    )
