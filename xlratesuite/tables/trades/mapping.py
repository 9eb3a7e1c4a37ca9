"""An extract as a bank's system writes it, and the mapping that says how to read it."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell, Cells, DateOrder
from xlratesuite.tables.cells.options import Option, Options, Parser
from xlratesuite.tables.cells.parsers import (
    DATE_ORDER,
    DECIMAL_MARK,
    DECIMAL_MARKS,
    choice,
    number,
    parted_by_bars,
    shown,
    text,
)
from xlratesuite.tables.cells.units import unit_choice
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.terms import FLOW_TERMS, TERMS

SKIP = "skip"  # the meaning of a word whose rows are left out
UNUSED = "unused"  # our name for a column that is not to be read, whatever its header suggests
OPEN = "?"  # the value of a fill that the user has still to choose
NAMES = tuple(dict.fromkeys([*TERMS, *FLOW_TERMS]))


class Word(NamedTuple):
    """With a `column`, ours or the extract's, the word is looked for there alone."""

    word: str
    meaning: str
    column: str = ""


def our_name(given: str) -> str:
    if (name := normalise(given)) in (*NAMES, UNUSED):
        return name
    close = difflib.get_close_matches(name, NAMES, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Ours are: {', '.join(NAMES)}."
    raise InputError(f"'{given}' is not a column of a trade table, and ours comes first. {hint}")


def _pairs(cell: Cell, example: str, last: bool = False) -> list[tuple[str, str]]:
    """`a: b | c: d`. The colon that parts a pair is its first, or its `last`."""
    pairs = []
    for part in filter(str.strip, re.split(r"(?<!\\)\|", shown(cell))):
        key, colon, value = (part.rpartition if last else part.partition)(":")
        if not (colon and key.strip() and value.strip()):
            raise InputError(f"'{part.strip()}' is not a pair. Write it as in {example}.")
        pairs.append((key.strip().replace("\\|", "|"), value.strip().replace("\\|", "|")))
    return pairs


def _word(word: str, meaning: str) -> Word:
    inside = re.fullmatch(r"\[(.+?)\]\s*(.+)", word)
    return Word(inside[2], meaning, inside[1]) if inside else Word(word, meaning)


# A mapping's rows, each a kind, an item and its meaning, as on the Mapping sheet.
_Rows = list[tuple[str, str, str]]


def _columns(cell: Cell) -> _Rows:
    return [("column", header, name) for name, header in _pairs(cell, "id: Deal no | balance: Face held")]


def _fill(cell: Cell) -> _Rows:
    return [("fill", *pair) for pair in _pairs(cell, "type: fixed | direction: asset")]


def _words(cell: Cell) -> _Rows:
    return [("word", *pair) for pair in _pairs(cell, "Bond: fixed | [Status] Closed: skip", last=True)]


def _mapped(rows: _Rows) -> "Extract":
    extract = Extract(Cells("", ()))
    for row in rows:
        extract = extract.with_row(*row)
    return extract


def _checked(parse: Parser[_Rows]) -> Parser[str]:
    """The option keeps its text, which the record shows and a replay reads back."""
    return parted_by_bars(lambda cell: (_mapped(parse(cell)), shown(cell))[1], adds_up=True)


COLUMNS: Option[str | None] = Option(
    "columns", _checked(_columns), None, "Your header for each of ours, as in id: ISIN | balance: Nominal."
)
FILL: Option[str | None] = Option(
    "fill", _checked(_fill), None, "Values for missing columns and blank cells, as in direction: asset."
)
WORDS: Option[str | None] = Option(
    "words", _checked(_words), None, "What your words mean, as in Bond: fixed | Cash: skip."
)
RATE_UNIT: Option[str | None] = Option(
    "rate_unit", unit_choice, None, "Unit of the trades' rates that are written with no % or bp."
)
MAPPING_OPTIONS: tuple[Option[Any], ...] = (COLUMNS, FILL, WORDS, RATE_UNIT)
# What a Mapping sheet may set for one extract.
SETTINGS: dict[str, Parser[Any]] = {
    **{option.name: option.parse for option in (RATE_UNIT, DECIMAL_MARK, DATE_ORDER)},
    "multiply_by": number(1e-12, 1e12, "1000 for an extract in thousands, beside others in units"),
    "id_prefix": text,
}


@dataclass(frozen=True)
class Extract:
    """A table of trades or of cash flows, with its mapping. `columns` and `fill` go by our names.

    `name` is the one that it has on a Mapping sheet. `open_fills` are the columns for which a proposal has
    asked the user to choose: the extract is refused while its rows need one of them.
    """

    cells: Cells
    name: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    fill: Mapping[str, str] = field(default_factory=dict)
    words: tuple[Word, ...] = ()
    rate_unit: str | None = None
    decimal_mark: str | None = None
    date_order: DateOrder | None = None
    multiply_by: float = 1.0
    id_prefix: str = ""
    open_fills: tuple[str, ...] = ()

    def with_row(self, kind: str, item: str, meaning: str) -> "Extract":
        """With one more row of a mapping. The kind of a word may be our name for its column."""
        if kind == "column" and our_name(meaning) == UNUSED:
            return replace(self, unused=(*self.unused, item))
        if kind == "column":
            return replace(self, columns=_added(self.columns, our_name(meaning), item))
        if kind == "fill" and meaning == OPEN:
            return replace(self, open_fills=(*self.open_fills, our_name(item)))
        if kind == "fill":
            return replace(self, fill=_added(self.fill, our_name(item), meaning))
        if kind == "setting":
            name = choice(*SETTINGS)(item)
            return replace(self, **{name: SETTINGS[name](meaning)})
        if kind not in ("word", *NAMES):
            raise InputError(f"'{kind}' is no kind of row. Give column, word, fill, setting, file or sheet.")
        word = _word(item, meaning) if kind == "word" else Word(item, meaning, kind)
        return replace(self, words=(*self.words, word))

    def under(self, options: Options) -> "Extract":
        """With the mapping that these options give, which beats its own."""
        given = _mapped([*_columns(options[COLUMNS]), *_fill(options[FILL]), *_words(options[WORDS])])
        return replace(
            self,
            columns={**self.columns, **given.columns},
            unused=(*self.unused, *given.unused),
            fill={**self.fill, **given.fill},
            open_fills=(*self.open_fills, *given.open_fills),
            words=(*given.words, *self.words),
            rate_unit=options[RATE_UNIT] or self.rate_unit,
        )

    def loaded(self, notation: Cells) -> "Extract":
        """With its file read. Its own date order and decimal mark beat those of the call's table."""
        order = self.date_order or notation.date_order
        mark = DECIMAL_MARKS.get(self.decimal_mark) or notation.decimal_mark
        return replace(self, cells=replace(self.cells.loaded(), date_order=order, decimal_mark=mark))


def _added(found: Mapping[str, str], name: str, value: str) -> dict[str, str]:
    if found.get(name, value) != value:
        raise InputError(f"{name} is given twice, as {found[name]} and as {value}. Keep one.")
    return {**found, name: value}


def as_options(extract: Extract) -> str:
    """The mapping as the text of a formula's options."""
    lists: dict[Option[Any], Iterable[tuple[str, str]]] = {
        COLUMNS: [*extract.columns.items(), *((UNUSED, header) for header in extract.unused)],
        FILL: {**dict.fromkeys(extract.open_fills, OPEN), **extract.fill}.items(),
        WORDS: [
            (f"[{one.column}] {one.word}" if one.column else one.word, one.meaning) for one in extract.words
        ],
    }
    parts: dict[str, object] = {
        option.name: " | ".join(": ".join(pair).replace("|", "\\|") for pair in pairs)
        for option, pairs in lists.items()
    }
    plain = Extract(extract.cells)
    parts |= {
        name: getattr(extract, name) for name in SETTINGS if getattr(extract, name) != getattr(plain, name)
    }
    return "; ".join(f"{name}={value}" for name, value in parts.items() if value)


@dataclass(frozen=True)
class Extracts(Cells):
    """An input that a Mapping sheet bears on. Its rows are those of its own sheet, which may be empty."""

    extracts: tuple[Extract, ...] = ()
    faults: tuple[str, ...] = ()  # of the Mapping sheet

    @property
    def is_blank(self) -> bool:
        return not self.faults and all(one.cells.is_blank for one in self.extracts)

    @property
    def has_body(self) -> bool:
        return bool(self.faults) or any(one.cells.has_body for one in self.extracts)


def parts_of(cells: Cells) -> list[Cells]:
    """The tables, or the names of the files, that make an input."""
    return [one.cells for one in cells.extracts] if isinstance(cells, Extracts) else [cells]
