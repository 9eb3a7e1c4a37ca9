"""Whether a table is a market, and which of its rows belong to each curve and each exchange rate."""

import functools
import re
from dataclasses import dataclass, replace

from xlratesuite.errors import Problems
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.index import find_index, lacks_tenor, overnight_index
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.columns import Line
from xlratesuite.tables.cells.headers import TENOR_WORDS, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import has_own_unit, is_number, normalise, parse_number
from xlratesuite.tables.curves.strip_kinds import with_kinds_headed
from xlratesuite.tables.finder import Frame, blanked, count_filled, first_answer, has_number

_CURVE_HEADERS = "(nom_)?(de_la_)?(curves?|courbes?)(_(name|id|code))?"
_OTHER_HEADERS = ("index", "indice", "name", "nom", "currency", "ccy", "devise")
_RATE_WORDS = "rates?|taux|value|valeur|quote|mid|price|cours"
_SEARCHED = 30  # rows at the top


def curve_name(cell: Cell) -> str | None:
    """An index's own name or a currency's code. `EUR OIS` is that currency's overnight index."""
    text = shown(cell).upper()
    if text in CURRENCIES:
        return text
    overnight = re.fullmatch(r"([A-Z]{3})[\W_]*OIS|OIS[\W_]*([A-Z]{3})", text)
    index = overnight_index(overnight[1] or overnight[2]) if overnight else find_index(text)
    return index.name if index and not index.regulated else None


def _pair(cell: Cell) -> tuple[str, str] | None:
    match = re.fullmatch(r"(?:FX[\W_])?([A-Z]{3})[\W_]?([A-Z]{3})(?: CURNCY|=X?)?", shown(cell).upper())
    return (match[1], match[2]) if match and {match[1], match[2]} <= CURRENCIES else None


@dataclass(frozen=True)
class Spot:
    pair: tuple[str, str]
    rate: float
    place: tuple[int, int]


@dataclass(frozen=True)
class MarketLayout:
    """Each curve's cells are the table with all other rows and the names blanked, so addresses hold."""

    curves: dict[str, Cells]
    spots: list[Spot]


@dataclass(frozen=True, eq=False)
class _MarketClues:
    """A table with three headers or more, of which some head tenors. `headers` are normalised."""

    frame: Frame
    headers: list[str]
    tenor_columns: list[int]

    @functools.cached_property
    def quote_rows(self) -> list[Line]:
        return list(filter(has_number, self.frame.cells.rows[self.frame.first_row :]))

    @functools.cached_property
    def tenors_repeat(self) -> bool:
        tenors = {tuple(row[c] for c in self.tenor_columns) for row in self.quote_rows}
        return len(tenors) < len(self.quote_rows)

    def names_under(self, words: str) -> dict[int, set[Cell]]:
        """The distinct cells of each column that has such a header."""
        columns = [c for c, header in enumerate(self.headers) if re.fullmatch(words, header)]
        return {c: {row[c] for row in self.quote_rows} - {None} for c in columns}


def _is_known(name: Cell) -> bool:
    return bool(curve_name(name) or _pair(name))


def _headed_curve(clues: _MarketClues) -> int | None:
    """Under `curve`, one known name such as ESTR makes a market. So do any two names, if tenors repeat."""
    for c, names in clues.names_under(_CURVE_HEADERS).items():
        if any(map(_is_known, names)) or (len(names) > 1 and clues.tenors_repeat):
            return c
    return None


def _headed_index_or_currency(clues: _MarketClues) -> int | None:
    """A plain curve may have a column `currency` too. A market also has repeated tenors, or a EURUSD row."""
    for words in _OTHER_HEADERS:
        for c, names in clues.names_under(words).items():
            has_several = len(names) > 1 and any(map(_is_known, names))
            if has_several and (clues.tenors_repeat or any(map(_pair, names))):
                return c
    return None


_NAME_RULES = (_headed_curve, _headed_index_or_currency)


def _name_column(cells: Cells) -> tuple[Frame, int] | None:
    """The frame of a market table, and the column of the curves' names. None if the table is no market."""
    for top, row in enumerate(cells.rows[:_SEARCHED]):
        if count_filled(row) < 3:
            continue
        headers = [normalise(cell[:40]) if isinstance(cell, str) else "" for cell in row]
        tenor_columns = [c for c, header in enumerate(headers) if says(header, f"{TENOR_WORDS}|dates?|end")]
        if tenor_columns:
            frame = Frame.under(cells, top)
            column = first_answer(_NAME_RULES, _MarketClues(frame, headers, tenor_columns))
            if column is not None:
                return frame, column
    return None


def _spot(frame: Frame, r: int, pair: tuple[str, str]) -> Spot:
    """The exchange rate of a row such as `EURUSD, spot, 1.08`."""
    cells = frame.cells
    row = cells.rows[r]
    for c in frame.columns_headed(TENOR_WORDS):
        if normalise(shown(row[c])) not in ("", "spot", "sp", "comptant", "0", "0d", "fx"):
            raise cells.error(r, c, "only a spot exchange rate is read. Write spot, or remove the row.")
    columns = _rate_columns(frame.header, row)
    rate = parse_number(row[columns[0]]) if len(columns) == 1 else None
    if rate is None or rate <= 0 or has_own_unit(row[columns[0]]) or pair[0] == pair[1]:
        raise cells.error(
            r,
            columns[0] if columns else len(row) - 1,
            f"give one number above 0, with no % sign: the price of one {pair[0]} in {pair[1]}.",
        )
    return Spot(pair, rate, (r, columns[0]))


def _rate_columns(header: Line, row: Line) -> list[int]:
    """The row's numbers under a header such as `rate`; failing that, all its numbers but its tenor."""
    numeric = [c for c, cell in enumerate(row) if is_number(cell) and not says(header[c], TENOR_WORDS)]
    return [c for c in numeric if says(header[c], _RATE_WORDS)] or numeric


def _unknown(cell: Cell) -> str:
    if cell is None:
        return "is blank. Name the curve on each of its rows."
    if lacks_tenor(shown(cell)):
        return f"'{shown(cell)}' has no tenor. Write it as in {shown(cell)} 6M."
    return (
        f"'{shown(cell)}' is no index or currency that is known. Give an index such as ESTR or EURIBOR 6M, a"
        " currency such as EUR, or a pair such as EURUSD; or remove its rows."
    )


def find_market(cells: Cells) -> MarketLayout | None:
    """None for a plain curve."""
    named = _name_column(cells)
    if named is None:
        return None
    frame, column = named
    rows_by_curve, spots = _sort_rows(frame, column)
    if not rows_by_curve:
        raise cells.table_error("has no curve. Add rows such as ESTR, 5Y, 2.2%.")
    headed = with_kinds_headed(cells, frame.header_row, sorted(set().union(*rows_by_curve.values())), column)
    remarks = _remark_rows(frame)
    curves = {
        name: _only(headed, {frame.header_row, *rows}, column, remarks)
        for name, rows in rows_by_curve.items()
    }
    return MarketLayout(curves, spots)


def _says_nothing(frame: Frame, row: Line) -> bool:
    """A blank row, a heading, or the header again."""
    return count_filled(row) < 2 or row == frame.header


def _sort_rows(frame: Frame, name_column: int) -> tuple[dict[str, set[int]], list[Spot]]:
    """The rows of each curve, and the exchange rates. An unknown name is refused once, at its first row."""
    rows_by_curve: dict[str, set[int]] = {}
    spots = []
    refused: set[Cell] = set()
    problems = Problems()
    for r in frame.body:
        row = frame.cells.rows[r]
        if _says_nothing(frame, row):
            continue
        cell = row[name_column]
        with problems.gather():
            if pair := _pair(cell):
                spots.append(_spot(frame, r, pair))
            elif name := curve_name(cell):
                rows_by_curve.setdefault(name, set()).add(r)
            elif cell not in refused:
                refused.add(cell)
                raise frame.cells.error(r, name_column, _unknown(cell))
    problems.raise_any()
    return rows_by_curve, spots


def _remark_rows(frame: Frame) -> set[int]:
    """The titles, and a footnote in the last row. They may give the unit of every curve."""
    remarks = set(range(frame.header_row))
    last_row = frame.cells.rows[-1]
    if _says_nothing(frame, last_row) and not has_number(last_row):
        remarks.add(frame.cells.height - 1)
    return remarks


def _only(cells: Cells, rows: set[int], name_column: int, remarks: set[int]) -> Cells:
    """The table with only these rows, less their names, and the remarks."""
    lines = list(blanked(cells, set(range(cells.height)) - rows - remarks).rows)
    for r in rows:
        lines[r] = (*lines[r][:name_column], None, *lines[r][name_column + 1 :])
    return replace(cells, rows=tuple(lines))
