"""Where a curve is among its cells: the pillars, and the columns of values beside them."""

import datetime
import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import (
    TENOR_WORDS,
    count_a_year,
    footnotes,
    is_words,
    labels_above,
    refuse_months,
    says,
    titles,
)
from xlratesuite.tables.cells.parsers import refusal, shown
from xlratesuite.tables.cells.values import (
    FIRST_SERIAL,
    PER_YEAR,
    date_readings,
    find_tenor,
    is_number,
    normalise,
    parse_date,
    parse_number,
    parse_tenor,
    ticker_years,
    tidy,
)
from xlratesuite.tables.market.margins import turned, without_facts
from xlratesuite.tables.market.strip import Strip, read_strip

Pillar = float | datetime.date

_LOOKED_AT = 400  # rows and columns that settle the layout


@dataclass(frozen=True)
class CurveLayout:
    """`cells` have the pillars down a column. `columns` gives the labels of each column of numbers."""

    cells: Cells
    pillar_column: int
    pillars: dict[int, Pillar]
    columns: dict[int, list[str]]
    titles: list[str]
    warnings: tuple[Message, ...]
    strip: Strip | None = None


def _is_label(cell: Cell) -> bool:
    return is_words(cell) and parse_tenor(cell) is not None


def _pillar(cell: Cell, per_year: float = 1.0) -> Pillar | None:
    if (value := parse_number(cell)) is not None:
        is_date = value >= FIRST_SERIAL and per_year != 365
        return (
            parse_date(value)
            if is_date
            else tenor / per_year
            if (tenor := parse_tenor(cell)) is not None
            else None
        )
    found = parse_tenor(cell)
    return parse_date(cell) if found is None else found


def _in_ticker(cell: Cell) -> float | None:
    return find_tenor(cell) or ticker_years(cell) if isinstance(cell, str) else None


def _rises(line: tuple[Cell, ...], fewest: int) -> bool:
    pillars = [pillar for cell in line if (pillar := _pillar(cell)) is not None]
    return len(pillars) >= fewest and len(set(map(type, pillars))) == 1 and pillars == sorted(set(pillars))


def _heads_by_ticker(rows: list[tuple[Cell, ...]], top: int) -> bool:
    """Whether this row names maturities by ticker, above numbers that have no tenors of their own."""
    named = {c: tenor for c, cell in enumerate(rows[top]) if is_words(cell) and (tenor := _in_ticker(cell))}
    if not len(set(named.values())) == len(named) > 2 or max(named.values()) <= 1:
        return False
    quoted = [row for row in rows[top + 1 :] if sum(is_number(row[c]) for c in named) > 2]
    return bool(quoted) and not any(type(_pillar(cell)) is float for cell in quoted[0][: min(named)])


def _runs_across(cells: Cells) -> bool:
    rows = [row[:_LOOKED_AT] for row in cells.rows[:_LOOKED_AT]]
    down = max(sum(map(_is_label, column)) for column in zip(*rows, strict=True))
    across = max(sum(map(_is_label, row)) for row in rows)
    if down > 1 or across > 1:
        return down < 2
    if not down and any(_heads_by_ticker(rows, r) for r in range(len(rows))[:50]):
        return True
    numeric = [row for row in rows if sum(_pillar(cell) is not None or is_number(cell) for cell in row) > 1]
    if not numeric:
        return False
    corner = next(cell for cell in numeric[0] if cell is not None)
    if says(corner, TENOR_WORDS + "|dates?"):
        fewest = 2 if says(corner, TENOR_WORDS) and not down else 3
        return _rises(numeric[0], fewest) or _rises(numeric[0][::-1], fewest)
    headed = any(len(row) - row.count(None) > 1 for row in rows[: rows.index(numeric[0])])
    return _rises(numeric[0], 3) and len(numeric) == 2 and not down and not headed


def _numbers_rows(header: Cell) -> bool:
    return bool(re.fullmatch(r"#|n[o°]?\.?|id|index|row|unnamed: 0", tidy(shown(header)[:20])))


def _pillar_column(cells: Cells) -> tuple[int, bool]:
    """The column of pillars, and whether they must be looked for inside tickers."""
    rows = [row for row in cells.rows[:_LOOKED_AT] if any(is_number(cell) for cell in row)]
    ranks, spare = [], any(len(row) - row.count(None) > 2 for row in rows)
    for c in range(min(cells.width, _LOOKED_AT)):
        column = [row[c] for row in rows]
        heads = [row[c] for row in cells.rows[:50] if is_words(row[c]) and len(shown(row[c])) < 30]
        read = [cell for cell in column if _pillar(cell) is not None or date_readings(shown(cell))]
        tickers = not read
        read = read or [cell for cell in column if _in_ticker(cell)]
        counter = spare and heads and _numbers_rows(heads[-1]) and all(map(is_number, read))
        if read and not counter and 3 * len(read) >= len(rows) - 10:
            varied = len(set(read)) > 1 or len(read) == 1
            named = any(says(head, TENOR_WORDS) for head in heads)
            in_years = any(says(head, "years?|annees?") for head in heads)
            ranks.append((varied, any(map(_is_label, read)), named and not tickers, in_years, -c, tickers))
    if not ranks:
        raise cells.table_error("has no tenors. Give two columns: tenors such as 6M and 10Y, then rates.")
    *_, column_rank, in_tickers = max(ranks)
    return -column_rank, in_tickers


def _with_units_joined(cells: Cells) -> Cells:
    """`6, MO` in two cells is one tenor."""

    def joined(row: tuple[Cell, ...]) -> tuple[Cell, ...]:
        for c, (count, unit) in enumerate(itertools.pairwise(row)):
            if is_number(count) and isinstance(unit, str) and tidy(unit) in PER_YEAR:
                return (*row[:c], f"{shown(count)} {unit}", None, *row[c + 2 :])
            if count is not None and not is_words(count):
                break
        return row

    rows = tuple(map(joined, cells.rows))
    # A row that has its tenor already ends in a flag, such as A for actual.
    return (
        cells
        if any(_is_label(cell) for row in cells.rows[:_LOOKED_AT] for cell in row)
        else replace(cells, rows=rows)
    )


def find_curve(cells: Cells, today: datetime.date | None = None) -> CurveLayout:
    if cells.is_blank:
        raise cells.table_error("is empty. Give two columns: tenors such as 6M and 10Y, then rates.")
    cells = without_facts(cells)
    joined = _with_units_joined(cells)
    cells, around = turned(joined) if _runs_across(joined) else (cells, [])
    strip = read_strip(cells, today)
    return replace(
        _down(strip.cells if cells.flipped else _with_units_joined(strip.cells), around), strip=strip
    )


def with_own_pillars(layout: CurveLayout, column: int) -> CurveLayout:
    """Where curves stand side by side, the layout of the one that holds this column."""
    cells, place, first = layout.cells, layout.pillar_column, min(layout.pillars)
    header = list(map(normalise, labels_above(cells, first, place)[:1]))
    for c in range(column - 1, place, -1):
        line = [cell for r in layout.pillars if (cell := cells.rows[r][c]) is not None]
        labelled = len(set(line)) == len(line) > 1 and all(map(_is_label, line))
        alike = header and header == list(map(normalise, labels_above(cells, first, c)[:1]))
        if (labelled or alike) and any(place < other < c for other in layout.columns):
            own = _down(
                replace(cells, rows=tuple((None,) * c + row[c:] for row in cells.rows)), layout.titles, c
            )
            return replace(own, strip=layout.strip) if column in own.columns else layout
    return layout


def _down(cells: Cells, around: list[str], known_place: int | None = None) -> CurveLayout:
    place, in_tickers = _pillar_column(cells) if known_place is None else (known_place, False)
    line = [row[place] for row in cells.rows]
    with_values = [
        r
        for r, row in enumerate(cells.rows)
        if any(is_number(cell) for cell in (*row[:place], *row[place + 1 :]))
    ]
    first = next(
        (r for r in with_values if (_in_ticker if in_tickers else _pillar)(line[r]) is not None), None
    )
    if first is None:
        doubtful = next((r for r in with_values if date_readings(shown(line[r]))), None)
        if doubtful is not None:
            raise _no_pillar(cells, doubtful, place)
        raise cells.table_error(
            "has no rate beside a tenor. Give two columns: tenors such as 6M and 10Y, then rates."
        )
    # A tenor whose quote is faulty still belongs to the curve.
    while first and _is_label(line[first - 1]) and cells.rows[first - 1].count(None) < cells.width - 1:
        first -= 1
    around = titles(cells, first) + around
    per_year = _per_year(cells, first, place, around)
    found = {
        r: _in_ticker(line[r]) if in_tickers else _pillar(line[r], per_year)
        for r in range(first, cells.height)
    }
    pillars = {r: pillar for r, pillar in found.items() if pillar is not None}
    columns = {
        c: _labels(cells, first, c)
        for c in range(cells.width)
        if c != place and any(is_number(cells.rows[r][c]) for r in pillars)
    }
    columns = {
        c: labels for c, labels in columns.items() if not _is_aside(cells, c, labels, pillars)
    } or columns
    if not columns:
        raise cells.table_error(
            "has no rate beside a tenor. Give two columns: tenors such as 6M and 10Y, then rates."
        )
    warnings = _check_strays(cells, place, pillars, columns)
    return CurveLayout(cells, place, pillars, columns, around + footnotes(cells, max(pillars)), warnings)


def _per_year(cells: Cells, first: int, place: int, around: list[str]) -> float:
    """What the pillars count, where they are plain numbers."""
    above = labels_above(cells, first, place)
    stated = count_a_year(above[:1] + [label for label in above[1:2] if label not in around], around)
    if not stated:
        refuse_months(cells, ((r, place) for r in range(first, cells.height)))
    return stated or 1.0


def _is_aside(cells: Cells, column: int, labels: list[str], rows: Iterable[int]) -> bool:
    """The tenors again in another form, dates as serial numbers, or the rows' numbers."""
    if all(parse_date(cells.rows[r][column]) for r in rows):
        return True
    if labels:
        tenors = says(labels[0], TENOR_WORDS) and not _in_ticker(labels[0]) and len(labels[0]) < 16
        return tenors or _numbers_rows(labels[0])
    numbers = [cells.rows[r][column] for r in rows]
    return not column and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _labels(cells: Cells, first: int, column: int) -> list[str]:
    dates = [date.isoformat() for row in cells.rows[:first] if (date := parse_date(row[column]))]
    return dates[-1:] + labels_above(cells, first, column)


def _no_pillar(cells: Cells, row: int, column: int) -> InputError:
    cell = cells.rows[row][column]
    mend = " Or set date_order to dmy or mdy." if date_readings(shown(cell)) else ""
    return cells.error(row, column, f"{refusal(cell, 'a tenor such as 6M or 10Y, years, or a date')}{mend}")


def _check_strays(
    cells: Cells, place: int, pillars: dict[int, Pillar], columns: dict[int, list[str]]
) -> tuple[Message, ...]:
    """A number with no pillar beside it is a slip, unless a plain word above or below the curve names it."""
    problems, warnings = Problems(), []
    first, last = min(pillars), max(pillars)
    header = max((r for r in range(first) if any(is_words(cells.rows[r][c]) for c in columns)), default=-1)
    headed = header >= 0 and says(cells.rows[header][place], TENOR_WORDS)
    for r in range(header + 1, cells.height):
        row = cells.rows[r]
        if r in pillars or all(not is_number(row[c]) or (r < first and parse_date(row[c])) for c in columns):
            continue
        label = shown(row[place])
        if first < r < last or not label or label.startswith("#") or any(map(str.isdigit, label)):
            problems.add(_no_pillar(cells, r, place))
        elif r > last or (not says(label, TENOR_WORDS) and (headed or r == first - 1 == header + 1)):
            warnings.append(
                note(
                    Code.NOT_READ, f"'{label}' is no tenor, so that row was left out.", cells.where(r, place)
                )
            )
    problems.raise_any()
    return tuple(warnings)
