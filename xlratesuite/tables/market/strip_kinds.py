"""Which instrument each row of a curve's table quotes: by a column of codes, or by the row's own words."""

import functools
import re
from dataclasses import replace

from xlratesuite.errors import InputError
from xlratesuite.market.dates import When
from xlratesuite.messages import Code, Message, fault
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.headers import is_words, says, stated_in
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
    "swap": "swaps?|irs|ois",
    "deposit": "deposits?|depo|depots?|cash|mm|money_market|libor|euribor",
}
# In a column of instruments, over letters alone, so that words may run together. The first match stands.
_CODES = {
    "": ".*(basis|xccy|cross|fx|inflation|swaption|(zero|zc).*swap).*",
    "future": ".*futures?.*|futs?|stir|f",
    "fra": "(term|[a-z]{3})?fras?(rates?|quotes?)?|forward(rate(agreement)?)?s?|fwds?",
    "swap": ".*swap.*|([a-z]{3})?(irs|ois)|s|sw|swp|par",
    "deposit": ".*(deposit|moneymarket).*|cash(rate)?|dep|depos?|depots?|d|m|mm|(eur|l)ibor",
    "zero": "zero(coupon)?(rate)?s?|zc",
}
KIND_HEADERS = "kinds?|types?|instruments?|inst|instr|products?|produits?|nature"
_NO_KIND_HEADERS = (
    "status|statut|sources?|flags?|comments?|notes?|contributors?|basis|count|conventions?|freq"
)


@functools.lru_cache(maxsize=256)
def instrument_of(cell: Cell) -> str | None:
    if not isinstance(cell, str) or len(cell) > 40 or any(map(str.isdigit, cell)):
        return None
    letters = re.sub("[^a-z]", "", tidy(cell))
    return next((kind for kind, codes in _CODES.items() if re.fullmatch(codes, letters)), None) or None


def time_in(cell: Cell) -> When | None:
    date = parse_date(cell)
    return parse_tenor(cell) if date is None else date


def header_of(cells: Cells, first: int, column: int) -> str:
    return next((shown(row[column]) for row in reversed(cells.rows[:first]) if row[column] is not None), "")


def _are_units(cells: Cells, rows: list[int], column: int, words: list[str]) -> bool:
    """Whether letters such as D, M and S end the tenor on their left. Swaps come last, and weeks first."""
    counted = column > 0 and all(is_number(cells.rows[r][column - 1]) for r in rows)
    ends_in_swaps = words[-1] == "s" and words[0] != "s"
    labelled = any(is_words(cell) and parse_tenor(cell) for cell in cells.rows[rows[-1]] if tidy(shown(cell)))
    return counted and not labelled and not ends_in_swaps and set(words) <= PER_YEAR.keys()


def _may_be_codes(words: list[str], headed: bool) -> bool:
    """Whether a column that is not understood changes along the strip as one of instruments would."""
    distinct, longest = set(words), max(map(len, words))
    if any(is_number(word) for word in distinct):
        return headed and 1 < len(distinct) < len(words)
    if any(time_in(word) is not None or find_tenor(word) or date_readings(word) for word in distinct):
        return False
    return len(distinct) > 1 and (
        longest <= 2 or (len(distinct) < len(words) and longest <= (30 if headed else 12))
    )


def kind_column(cells: Cells, rows: list[int]) -> tuple[int | None, tuple[Message, ...]]:
    """The column of instruments, known by its values; and the doubt about one whose codes are not known."""
    found, doubts = [], list[Message]()
    for c in range(cells.width):
        own = [r for r in rows if not is_no_quote(cells.rows[r][c])]
        header = header_of(cells, rows[0], c)
        headed = says(header, KIND_HEADERS)
        numbered = says(header, "codes?") and all(is_number(cells.rows[r][c]) for r in own)
        if not own or not (headed or numbered or is_words(cells.rows[own[0]][c])):
            continue
        words = [tidy(shown(cells.rows[r][c])) for r in own]
        known = [word for word in words if instrument_of(word)]
        if _are_units(cells, own, c, words) or (says(header, _NO_KIND_HEADERS) and len(known) < len(words)):
            continue
        # One letter throughout is a flag or a frequency, and SW may be a week.
        one_letter = len(set(words)) == 1 and len(words[0]) == 1
        if not (headed or numbered) and (one_letter or all(map(parse_tenor, words))):
            continue
        if known and (headed or 2 * len(known) > len(words)) and not any(map(str.isdigit, "".join(words))):
            found.append((headed, len(set(map(instrument_of, known))), len(known), -c))
        elif len(own) == len(rows) and _may_be_codes(words, headed or numbered):
            codes = ", ".join(dict.fromkeys(shown(cells.rows[r][c]) for r in own))
            doubts += cells.error(
                own[0], c, f"the codes {codes[:80]} may name instruments, and are not understood."
            ).problems
    return (-max(found)[-1], ()) if found else (None, tuple(doubts[:1]))


def kinds_by_words(cells: Cells) -> list[str | None]:
    """What each row calls itself, or else the one-word heading of its section."""
    names, section = [], None
    for row in cells.rows:
        texts = [cell for cell in row if isinstance(cell, str) and len(cell) < 20]
        name = stated_in(texts, _WORDS)
        alone = len(row) - row.count(None) == 1
        if name and alone and says(texts[0], "^(deposits|depots|swaps|futures|fras)$"):
            section = name
        names.append(name or section)
    return names


def with_kinds_headed(cells: Cells, top: int, rows: list[int]) -> Cells:
    """For a market, whose curves are read apart: one alone may not show which column names instruments."""
    column = kind_column(cells, rows)[0]
    if column is None:
        column = next((c for c, cell in enumerate(cells.rows[top]) if says(cell, "^kind$")), None)
    if column is None:
        return cells
    unknown = [r for r in rows if not (is_no_quote(code := cells.rows[r][column]) or instrument_of(code))]
    if unknown:
        raise InputError(*(f"{unknown_code(cells, r, column)} {KNOWN_KINDS}" for r in unknown))
    header = (*cells.rows[top][:column], "kind", *cells.rows[top][column + 1 :])
    return replace(cells, rows=(*cells.rows[:top], header, *cells.rows[top + 1 :]))


def unknown_code(cells: Cells, row: int, column: int) -> Message:
    return fault(
        Code.INVALID,
        f"'{shown(cells.rows[row][column])}' is no instrument that is known.",
        cells.where(row, column),
    )
