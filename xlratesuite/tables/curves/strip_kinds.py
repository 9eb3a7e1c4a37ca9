"""Which instrument each row of a curve's table quotes: by a column of codes, or by the row's own words."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError
from xlratesuite.market.dates import When
from xlratesuite.market.index import find_index
from xlratesuite.messages import Code, Message, fault
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import is_words, parted_by_case, says, stated_in
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    PER_YEAR,
    date_readings,
    find_tenor,
    is_no_quote,
    is_number,
    parse_date,
    parse_tenor,
    tidy,
)

FORWARD_WORDS = "forwards?|fwds?|fras?|futures?"
KNOWN_KINDS = "Write deposit, fra, future, swap, ois or zero."
_WORDS = {
    "future": "futures?",
    "fra": "forwards?|fwds?|fras?",
    "swap": "swaps?|ois|(eur|usd|gbp|chf|jpy)?irs([0-9]+m)?",
    "deposit": "deposits?|depo|depots?|cash|mm|money_market|libor|euribor",
}
_PREFIX = "[a-z]{3}|[a-z]*ibor|estr|eonia|sofr|sonia|saron|tona|vanilla"  # a currency or an index
# Among other words, as in `EUR IRS vs 6M`. Each is long enough to mean nothing else.
_AMONG_WORDS = {"future": "futs?", "fra": "fras?", "swap": "irs|ois", "deposit": "depos?|depots?"}
_NAMES_A_CURVE = "zero|zc|curve|courbe|discount\\w*|df|basis|xccy|cross|fx|inflation|swaptions?"
_TENORS = r"\d+(?:[.,]\d+)?[ -]?(?:(?:years?|yrs?|months?|mois|mo|weeks?|days?|ans?|[dwmyx])(?![a-z]))?"
# In a column of instruments, over letters alone, so that words may run together. The first match stands.
_CODES = {
    "": ".*(basis|xccy|cross|fx|inflation|swaption|(zero|zc).*swap).*",
    "future": ".*futures?.*|futs?|stir|f",
    "fra": f"(term|{_PREFIX})?fras?(rates?|quotes?)?|forward(rate(agreement)?)?s?|fwds?",
    "swap": f".*swap.*|({_PREFIX})?(irs|ois)|s|sw|swp|par",
    "deposit": ".*(deposit|moneymarket).*|cash(rate)?|dep|depos?|depots?|d|m|mm|(eur|l)?ibor(fixing)?",
    "zero": "zero(coupon)?(rate)?s?|zc",
}
KIND_HEADERS = "kinds?|types?|instruments?|inst|instr|products?|produits?|nature"
_NO_KIND_HEADERS = (
    "status|statut|sources?|flags?|comments?|notes?|contributors?|basis|count|conventions?|freq"
)


@functools.lru_cache(maxsize=256)
def instrument_of(cell: Cell) -> str | None:
    """What a cell names: alone, beside a tenor as in `IRS 6M`, or inside a word as in `IborFRA`."""
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    words = re.sub(_TENORS, " ", tidy(parted_by_case(cell)))
    letters = re.sub("[^a-z]", "", words)
    if has_digits(cell) and len(letters) < 3:
        return None  # S1 and 3M are a ticker and a tenor
    kind = next((kind for kind, codes in _CODES.items() if re.fullmatch(codes, letters)), None)
    if kind is None and not says(words, _NAMES_A_CURVE):
        return stated_in([words], _AMONG_WORDS)
    return kind or None


def has_digits(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isdigit, cell))


def time_in(cell: Cell) -> When | None:
    date = parse_date(cell)
    return parse_tenor(cell) if date is None else date


def header_of(cells: Cells, first: int, column: int) -> str:
    return next((shown(row[column]) for row in reversed(cells.rows[:first]) if row[column] is not None), "")


@dataclass(frozen=True, eq=False)
class _CodeColumn:
    """A column that may name instruments. `rows` are the rows of quotes in which it is not blank."""

    cells: Cells
    column: int
    rows: list[int]
    header: str
    in_market: bool

    @functools.cached_property
    def words(self) -> list[str]:
        return [tidy(shown(self.cells.rows[r][self.column])) for r in self.rows]

    @functools.cached_property
    def kinds(self) -> list[str]:
        """The instruments of those of its words that are known."""
        return list(filter(None, (instrument_of(self.cells.rows[r][self.column]) for r in self.rows)))

    @property
    def is_headed_kind(self) -> bool:
        return says(self.header, KIND_HEADERS)

    @property
    def is_announced(self) -> bool:
        """Whether it is headed `type` or the like, or holds numbers under `code`."""
        if self.is_headed_kind:
            return True
        return says(self.header, "codes?") and all(
            is_number(self.cells.rows[r][self.column]) for r in self.rows
        )


def _holds_plain_numbers(codes: _CodeColumn) -> bool:
    """A column that starts with 2.1, under no header of kinds, holds quotes."""
    return not codes.is_announced and not is_words(codes.cells.rows[codes.rows[0]][codes.column])


def _holds_units(codes: _CodeColumn) -> bool:
    """In `6, M` the letter ends the tenor. S is a swap if it comes last, and a French week if first."""
    rows = codes.cells.rows
    follows_counts = codes.column > 0 and all(is_number(rows[r][codes.column - 1]) for r in codes.rows)
    ends_in_swaps = codes.words[-1] == "s" and codes.words[0] != "s"
    has_whole_tenor = any(is_words(cell) and parse_tenor(cell) for cell in rows[codes.rows[-1]])
    return (
        follows_counts and not has_whole_tenor and not ends_in_swaps and set(codes.words) <= PER_YEAR.keys()
    )


def _holds_remarks(codes: _CodeColumn) -> bool:
    """A column headed `source` or `status` names no instruments, unless every one of its words is one."""
    return says(codes.header, _NO_KIND_HEADERS) and len(codes.kinds) < len(codes.words)


def _holds_a_flag_or_tenors(codes: _CodeColumn) -> bool:
    """Under no header of kinds, `S` on every row is a frequency, and `SW` among tenors is a week."""
    is_one_letter = len(set(codes.words)) == 1 and len(codes.words[0]) == 1
    return not codes.is_announced and (is_one_letter or all(map(parse_tenor, codes.words)))


# A column is passed over if any of these holds.
_OTHER_CONTENTS = (_holds_plain_numbers, _holds_units, _holds_remarks, _holds_a_flag_or_tenors)


def _names_instruments(codes: _CodeColumn) -> bool:
    """`depo, swap, swap` does: most of its words are known, or some are under a header of kinds."""
    is_known = codes.is_headed_kind or 2 * len(codes.kinds) > len(codes.words)
    if not (codes.kinds and is_known):
        return False
    if not any(map(has_digits, codes.words)):
        return True
    # `EURIBOR 6M` on every row names the curve, and no deposit.
    if not says(codes.header, "^kind$") and all(find_index(word) for word in codes.words):
        return False
    # On a plain curve, names that hold tenors are read row by row. A market reads this column alone.
    return codes.in_market or (codes.is_headed_kind and len(codes.kinds) == len(codes.words))


def _may_be_codes(words: list[str], headed: bool) -> bool:
    """Whether a column that is not understood changes along the strip as one of instruments would."""
    distinct = set(words)
    longest = max(map(len, words))
    if any(is_number(word) for word in distinct):
        return headed and 1 < len(distinct) < len(words)
    if any(time_in(word) is not None or find_tenor(word) or date_readings(word) for word in distinct):
        return False
    return len(distinct) > 1 and (
        longest <= 2 or (len(distinct) < len(words) and longest <= (30 if headed else 12))
    )


def _candidates(cells: Cells, rows: list[int], in_market: bool) -> Iterator[_CodeColumn]:
    for c in range(cells.width):
        given = [r for r in rows if not is_no_quote(cells.rows[r][c])]
        codes = _CodeColumn(cells, c, given, header_of(cells, rows[0], c), in_market)
        if given and not any(holds(codes) for holds in _OTHER_CONTENTS):
            yield codes


def kind_column(
    cells: Cells, rows: list[int], in_market: bool = False
) -> tuple[int | None, tuple[Message, ...]]:
    """The column of instruments; or, if there is none, the doubt about one whose codes are not known.

    Of several, one under a header of kinds is taken, then the one with the most kinds, then the fullest.
    """
    candidates = list(_candidates(cells, rows, in_market))
    if naming := list(filter(_names_instruments, candidates)):
        best = max(naming, key=lambda codes: (codes.is_headed_kind, len(set(codes.kinds)), len(codes.kinds)))
        return best.column, ()
    for codes in candidates:
        if codes.rows == rows and _may_be_codes(codes.words, codes.is_announced):
            listed = ", ".join(dict.fromkeys(shown(cells.rows[r][codes.column]) for r in rows))
            text = f"the codes {listed[:80]} may name instruments, and are not understood."
            return None, (fault(Code.INVALID, text, cells.where(rows[0], codes.column)),)
    return None, ()


def kinds_by_words(cells: Cells) -> list[str | None]:
    """What each row calls itself, or else the one-word heading of its section."""
    names = []
    section = None
    for row in cells.rows:
        texts = [cell for cell in row if isinstance(cell, str) and len(cell) < 20]
        name = stated_in(map(parted_by_case, texts), _WORDS)
        alone = len(row) - row.count(None) == 1
        if name and alone and says(texts[0], "^(deposits|depots|swaps|futures|fras)$"):
            section = name
        names.append(name or section)
    return names


def with_kinds_headed(cells: Cells, top: int, rows: list[int], name_column: int) -> Cells:
    """For a market, whose curves are read apart: one alone may not show which column names instruments."""
    unnamed = tuple((*row[:name_column], None, *row[name_column + 1 :]) for row in cells.rows)
    column = kind_column(replace(cells, rows=unnamed), rows, in_market=True)[0]
    if column is None:
        column = next((c for c, cell in enumerate(cells.rows[top]) if says(cell, "^kind$")), None)
    if column is None:
        return cells
    unknown = unknown_codes(cells, rows, column)
    if unknown:
        raise InputError(*(code.followed_by(KNOWN_KINDS) for code in unknown))
    header = (*cells.rows[top][:column], "kind", *cells.rows[top][column + 1 :])
    return replace(cells, rows=(*cells.rows[:top], header, *cells.rows[top + 1 :]))


def unknown_codes(cells: Cells, rows: list[int], column: int) -> tuple[Message, ...]:
    """A fault for each cell of the column of instruments that names none."""
    faults = []
    for r in rows:
        code = cells.rows[r][column]
        if not (is_no_quote(code) or instrument_of(code)):
            text = f"'{shown(code)}' is no instrument that is known."
            faults.append(fault(Code.INVALID, text, cells.where(r, column)))
    return tuple(faults)
