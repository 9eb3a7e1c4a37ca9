"""The header row of a table of records: which column is which, and the units that the headers state."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.spelt import CURRENCY, currency_of
from xlratesuite.tables.cells.values import normalise, tidy

# Each column's name, and the other headers that it goes by.
Columns = Mapping[str, tuple[str, ...]]

_SEARCHED_ROWS = 40
# What a header may add to its name: a unit, or the date of the extract.
_UNIT = re.compile(
    r"[(\[].*?[)\]]|%|[ _](?:bps?|pct|percent)$|[ _](?:au|at|as[ _](?:of|at)|on|per)[ _]\d.*", re.IGNORECASE
)
_SPANS = {"M": "months?|mths?|mois", "W": "weeks?|semaines?", "D": "days|jours", "Y": "years?|yrs|annees|ans"}
_BARE_UNIT = re.compile(
    rf"_(?:in_|en_)?(?:{'|'.join(_SPANS.values())}|[km]?(?:{CURRENCY})|euros?|[km]|bps?|pbs?)$|_(?:in|en)$"
)
_MULTIPLES = {
    1e9: r"bn|billions?|milliards?|mds?",
    1e6: rf"m[nm]?|mio|millions?|m(?:{CURRENCY})|(?:{CURRENCY})m",
    1e3: rf"k|000s?|thousands?|milliers?|[kt](?:{CURRENCY})|(?:{CURRENCY})k",
}
_UNIT_WORD = "|".join(
    [*_SPANS.values(), *_MULTIPLES.values(), CURRENCY, r"%|bps?|pbs?|percent|euros?|p\.a\.|in|en|of"]
)
_UNIT_CELL = re.compile(
    rf"[(\[' ]*(?:(?:{_UNIT_WORD})(?![a-z\d])[' ]*|[dmyja]{{2,4}}[-/.][-/.dmyja]+|-)+[)\]]*"
)


def _words(header: Cell) -> list[str]:
    return re.findall(r"us\$|[€$£]|[a-z]+|\d+", tidy(shown(header)[:200]))


def rate_scale(header: Cell) -> float | None:
    """0.01 for a header that says percent, and 0.0001 for basis points."""
    unit = re.search(r"%|percent(?!ile)|pct|bps?\b|\bpbs?\b|basis points", shown(header), re.IGNORECASE)
    if unit is None:
        return None
    return 0.01 if unit[0].lower() in ("%", "percent", "pct") else 1e-4


def time_unit(header: Cell) -> str:
    """M, W, D or Y for a header that says months, weeks, days or years; else empty."""
    words = _words(re.sub(r"[(\[]m[)\]]", " months", shown(header)[:200], flags=re.IGNORECASE))
    return next((unit for unit, says in _SPANS.items() if any(re.fullmatch(says, w) for w in words)), "")


def header_currency(header: Cell) -> str | None:
    """As in `Balance (USD)` or `Encours k€`."""
    words = ("eur" if word in ("euro", "euros") else word for word in _words(header))
    return next(
        (currency_of(m[1]) for word in words if (m := re.fullmatch(f"[km]?({CURRENCY})m?", word))), None
    )


def header_multiple(header: Cell) -> float:
    """1,000 for a header that says thousands, and so on."""
    words = _words(header)
    return next((size for size, says in _MULTIPLES.items() if any(re.fullmatch(says, w) for w in words)), 1.0)


@dataclass(frozen=True)
class HeaderRow:
    """`places` go by our names. `rivals` are further columns with as good a claim to a name."""

    row: int
    labels: tuple[Cell, ...]
    places: Mapping[str, int]
    rivals: tuple[tuple[str, int], ...]
    ignored: frozenset[int] = frozenset()
    depth: int = 1  # 2 with a row of units, which `labels` then hold in brackets


class _Claim(NamedTuple):
    """A column's claim to one of our names. The lower its rank, the better the claim."""

    rank: int
    place: int
    name: str


_CHOSEN_RANK = 0
_KNOWN_RANK = 1
_FALLBACK_RANK = 2


class _Vocabulary:
    """The headers that a reader knows, each with the rank of its claim and our name for it."""

    def __init__(self, columns: Columns, fallbacks: Columns) -> None:
        self._known = {alias: (_FALLBACK_RANK, name) for name in fallbacks for alias in fallbacks[name]}
        self._known |= {alias: (_KNOWN_RANK, name) for name in columns for alias in (name, *columns[name])}
        self._squeezed = {
            alias.replace("_", ""): (_FALLBACK_RANK, name) for alias, (_, name) in self._known.items()
        }

    def claim(self, place: int, label: Cell) -> _Claim | None:
        """The header is tried whole, since `Amount (outstanding)` is not an `Amount`.

        Then it is tried without its unit, as in `Rate (%)`; without its spaces, as in `StartDate`; and last
        without a unit that has no brackets, as in `Balance EUR`.
        """
        text = shown(label)[:200]
        word = normalise(_UNIT.sub("", text).strip())
        meaning = (
            self._known.get(normalise(text))
            or self._known.get(word)
            or self._squeezed.get(word.replace("_", ""))
            or self._squeezed.get(_BARE_UNIT.sub("", word).replace("_", ""))
        )
        if meaning is None:
            return None
        rank, name = meaning
        return _Claim(rank, place, name)


def find_header(
    cells: Cells,
    columns: Columns,
    fallbacks: Columns | None = None,
    chosen: Mapping[str, str] | None = None,
    unused: Collection[str] = (),
) -> HeaderRow:
    """The row near the top that has the most known headers, with the row of units below it, if any.

    A header that the user has `chosen` for a name beats those of `columns`, and these beat the `fallbacks`.
    Columns under the `unused` headers are ignored.
    """
    vocabulary = _Vocabulary(columns, fallbacks or {})
    candidates = [
        _as_header(row, cells.written(row), vocabulary, chosen or {}, unused)
        for row in range(min(cells.height, _SEARCHED_ROWS))
    ]
    best_known = max(candidates, key=lambda header: len(header.places))
    fullest = max(candidates, key=_word_count)
    return _with_units(cells, fullest if _is_too_little_known(best_known, fullest) else best_known)


def _word_count(header: HeaderRow) -> int:
    return sum(isinstance(label, str) and label[:1].isalpha() for label in header.labels)


def _is_too_little_known(best_known: HeaderRow, fullest: HeaderRow) -> bool:
    """Before its mapping is made, an extract has few known headers. Its header is then its fullest row.

    For example, a title `Currency, EUR` has one known header, and the ten unknown ones below it have none.
    """
    if not best_known.places:
        return True
    return len(best_known.places) < 3 and _word_count(fullest) > 2 * _word_count(best_known)


def _as_header(
    row: int,
    labels: tuple[Cell, ...],
    vocabulary: _Vocabulary,
    chosen: Mapping[str, str],
    unused: Collection[str],
) -> HeaderRow:
    """What the row would say if it were the header."""
    claims = [
        _Claim(_CHOSEN_RANK, place, name) for name in chosen for place in _matching(labels, chosen[name])
    ]
    ignored = frozenset(place for header in unused for place in _matching(labels, header))
    taken = ignored | {claim.place for claim in claims}
    for place, label in enumerate(labels):
        claim = None if place in taken else vocabulary.claim(place, label)
        if claim and claim.name not in chosen:
            claims.append(claim)
    places, rivals = _settle(claims)
    return HeaderRow(row, _with_chosen_units(labels, places, chosen), places, rivals, ignored)


def _settle(claims: list[_Claim]) -> tuple[dict[str, int], tuple[tuple[str, int], ...]]:
    """Each name goes to its best claim, and to the leftmost of equals. The other equals are its rivals."""
    best: dict[str, _Claim] = {}
    rivals = []
    for claim in sorted(claims):
        winner = best.setdefault(claim.name, claim)
        if winner.rank == claim.rank and winner.place != claim.place:
            rivals.append((claim.name, claim.place))
    return {name: claim.place for name, claim in best.items()}, tuple(rivals)


def _with_chosen_units(
    labels: tuple[Cell, ...], places: Mapping[str, int], chosen: Mapping[str, str]
) -> tuple[Cell, ...]:
    """The user may add the unit that a header lacks, by choosing `Rate (%)` for the column `Rate`."""
    with_units = {places[name]: text for name, text in chosen.items() if name in places and "(" in text}
    return tuple(with_units.get(place, label) for place, label in enumerate(labels))


def _with_units(cells: Cells, header: HeaderRow) -> HeaderRow:
    """A row such as `EUR, %, dd/mm/yyyy` below the header belongs to it. A row of dashes alone does not."""
    units = cells.written(header.row + 1) if header.row + 2 < cells.height else ()
    texts = [tidy(shown(cell)) for cell in units if cell is not None]
    if not any(text.strip("-") for text in texts) or not all(map(_UNIT_CELL.fullmatch, texts)):
        return header
    pairs = zip(header.labels, units, strict=True)
    labels = (
        f"{shown(label)} ({shown(unit).strip('()[]')})" if label and unit else label for label, unit in pairs
    )
    return replace(header, labels=tuple(labels), depth=2)


def _matching(labels: tuple[Cell, ...], header: str) -> list[int]:
    """The columns under this header: as it is written, else in any case, else whatever unit they add."""
    for form in (str.strip, normalise, lambda text: normalise(_UNIT.sub("", text))):
        if places := [c for c, label in enumerate(labels) if label and form(shown(label)) == form(header)]:
            return places
    return []
