"""Whether a table is a market, and which of its rows belong to each curve and each exchange rate."""

import re
from dataclasses import dataclass, replace

from xlratesuite.errors import Problems
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.index import find_index, lacks_tenor, overnight_index
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import TENOR_WORDS, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import has_own_unit, is_number, normalise, parse_number
from xlratesuite.tables.market.strip_kinds import with_kinds_headed

_CURVE_HEADERS = "(nom_)?(de_la_)?(curves?|courbes?)(_(name|id|code))?"
# Under these a plain curve may have a column too, so they make a market only where tenors repeat.
_OTHER_HEADERS = "index|indice|name|nom|currency|ccy|devise"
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
    found = re.fullmatch(r"(?:FX[\W_])?([A-Z]{3})[\W_]?([A-Z]{3})(?: CURNCY|=X?)?", shown(cell).upper())
    return (found[1], found[2]) if found and {found[1], found[2]} <= CURRENCIES else None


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


def _name_column(cells: Cells) -> tuple[int, int] | None:
    """The header row and the column of the curves' names."""
    for r, row in enumerate(cells.rows[:_SEARCHED]):
        heads = [normalise(cell[:40]) if isinstance(cell, str) else "" for cell in row]
        tenors = [c for c, head in enumerate(heads) if says(head, f"{TENOR_WORDS}|dates?|end")]
        if not tenors or len(row) - row.count(None) < 3:
            continue
        body = [line for line in cells.rows[r + 1 :] if any(map(is_number, line))]
        for words in (_CURVE_HEADERS, *_OTHER_HEADERS.split("|")):
            for c in (c for c, head in enumerate(heads) if re.fullmatch(words, head)):
                names = {line[c] for line in body} - {None}
                known = [one for one in names if curve_name(one) or _pair(one)]
                repeats = len({tuple(line[t] for t in tenors) for line in body}) < len(body)
                if words == _CURVE_HEADERS and (known or (len(names) > 1 and repeats)):
                    return r, c
                if known and len(names) > 1 and (repeats or any(map(_pair, known))):
                    return r, c
    return None


def _spot(cells: Cells, top: int, r: int, pair: tuple[str, str]) -> Spot:
    header, row = cells.rows[top], cells.rows[r]
    for c in (c for c, head in enumerate(header) if says(head, TENOR_WORDS)):
        if normalise(shown(row[c])) not in ("", "spot", "sp", "comptant", "0", "0d", "fx"):
            raise cells.error(r, c, "only a spot exchange rate is read. Write spot, or remove the row.")
    places = [c for c, cell in enumerate(row) if is_number(cell) and not says(header[c], TENOR_WORDS)]
    places = [c for c in places if says(header[c], _RATE_WORDS)] or places
    rate = parse_number(row[places[0]]) if len(places) == 1 else None
    if rate is None or rate <= 0 or has_own_unit(row[places[0]]) or pair[0] == pair[1]:
        raise cells.error(
            r,
            places[0] if places else len(row) - 1,
            f"give one number above 0, with no % sign: the price of one {pair[0]} in {pair[1]}.",
        )
    return Spot(pair, rate, (r, places[0]))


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
    if (found := _name_column(cells)) is None:
        return None
    top, column = found
    rows: dict[str, set[int]] = {}
    spots, problems, refused, remarks = list[Spot](), Problems(), set[Cell](), set(range(top + 1))
    for r in range(top + 1, cells.height):
        row = cells.rows[r]
        with problems.gather():
            if len(row) - row.count(None) < 2 or row == cells.rows[top]:
                # A footnote may give the unit; a heading or a second header says nothing.
                remarks |= {r} if r == cells.height - 1 and not any(map(is_number, row)) else set()
            elif pair := _pair(row[column]):
                spots.append(_spot(cells, top, r, pair))
            elif name := curve_name(row[column]):
                rows.setdefault(name, set()).add(r)
            elif row[column] not in refused:
                refused.add(row[column])
                raise cells.error(r, column, _unknown(row[column]))
    problems.raise_any()
    if not rows:
        raise cells.table_error("has no curve. Add rows such as ESTR, 5Y, 2.2%.")
    blank, cells = (None,) * cells.width, with_kinds_headed(cells, top, sorted(set().union(*rows.values())))

    def only(own: set[int]) -> Cells:
        kept = (
            (*row[:column], None, *row[column + 1 :])
            if r in own or r == top
            else row
            if r in remarks
            else blank
            for r, row in enumerate(cells.rows)
        )
        return replace(cells, rows=tuple(kept))

    return MarketLayout({name: only(own) for name, own in rows.items()}, spots)
