"""The header row of a table of records: which column is which, and the units that the headers state."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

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
    unit = re.search(r"%|percent|pct|bps?\b|\bpbs?\b|basis points", shown(header), re.IGNORECASE)
    return None if unit is None else 0.01 if unit[0].lower() in ("%", "percent", "pct") else 1e-4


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


def find_header(
    cells: Cells,
    columns: Columns,
    fallbacks: Columns | None = None,
    chosen: Mapping[str, str] | None = None,
    unused: Collection[str] = (),
) -> HeaderRow:
    """The row near the top that has the most known headers.

    A header that the user has `chosen` for a name beats those of `columns`, and these beat the `fallbacks`.
    Columns under the `unused` headers are ignored.
    """
    known = {alias: (2, name) for name, aliases in (fallbacks or {}).items() for alias in aliases}
    known |= {alias: (1, name) for name, aliases in columns.items() for alias in (name, *aliases)}
    squeezed = {alias.replace("_", ""): (2, name) for alias, (_, name) in known.items()}

    def claim(label: Cell) -> tuple[int, str] | None:
        word = normalise(_UNIT.sub("", shown(label)[:200]).strip())
        bare = _BARE_UNIT.sub("", word).replace("_", "")
        whole = known.get(normalise(shown(label)[:200]))  # Amount (outstanding) is not an Amount
        return whole or known.get(word) or squeezed.get(word.replace("_", "")) or squeezed.get(bare)

    def read(row: int) -> HeaderRow:
        labels = cells.written(row)
        own = {name: _matching(labels, header) for name, header in (chosen or {}).items()}
        claims = [(0, place, name) for name, places in own.items() for place in places]
        ignored = frozenset(place for header in unused for place in _matching(labels, header))
        taken = ignored | {place for _, place, _ in claims}
        for place, label in enumerate(labels):
            if place not in taken and (found := claim(label)) and found[1] not in own:
                claims.append((found[0], place, found[1]))
        best: dict[str, tuple[int, int]] = {}
        rivals = []
        for rank, place, name in sorted(claims):
            first = best.setdefault(name, (rank, place))
            if first[0] == rank and first[1] != place:
                rivals.append((name, place))
        places = {name: place for name, (_, place) in best.items()}
        # The user may add the unit that a header lacks.
        with_units = {
            places[name]: text for name, text in (chosen or {}).items() if name in places and "(" in text
        }
        labels = tuple(with_units.get(place, label) for place, label in enumerate(labels))
        return HeaderRow(row, labels, places, tuple(rivals), ignored)

    candidates = list(map(read, range(min(cells.height, _SEARCHED_ROWS))))
    # Under a mapping yet to be made, few headers are known: the header is then the first full row of words.
    words = [
        sum(isinstance(label, str) and label[:1].isalpha() for label in one.labels) for one in candidates
    ]
    best = max(candidates, key=lambda one: len(one.places))
    fullest = candidates[words.index(max(words))]
    hidden = (len(best.places) < 3 and max(words) > 2 * words[best.row]) or not best.places
    return _with_units(cells, fullest if hidden else best)


def _with_units(cells: Cells, header: HeaderRow) -> HeaderRow:
    units = cells.written(header.row + 1) if header.row + 2 < cells.height else ()
    texts = [tidy(shown(cell)) for cell in units if cell is not None]
    if not any(map(str.strip, texts, "-" * len(texts))) or not all(map(_UNIT_CELL.fullmatch, texts)):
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
