"""An extract as a bank's system writes it, and the mapping that says how to read it."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.options import Option, Options, Parser
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.units import unit_choice
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.terms import FLOW_TERMS, TERMS

SKIP = "skip"  # the meaning of a word whose rows are left out
NO_COLUMN = "none"  # the header of a column that the extract lacks, whatever its headers suggest
NAMES = tuple(dict.fromkeys([*TERMS, *FLOW_TERMS]))


class Word(NamedTuple):
    """With a `column`, ours or the extract's, the word is looked for there alone."""

    word: str
    meaning: str
    column: str = ""


def our_name(text: str) -> str:
    if (name := normalise(text)) in NAMES:
        return name
    close = difflib.get_close_matches(name, NAMES, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Ours are: {', '.join(NAMES)}."
    raise InputError(f"'{text}' is not a column of a trade table, and ours comes first. {hint}")


def _pairs(cell: Cell, example: str, last: bool = False) -> list[tuple[str, str]]:
    """`a: b | c: d`. The colon that parts a pair is its first, or its `last`."""
    pairs = []
    for part in filter(str.strip, re.split(r"(?<!\\)\|", shown(cell))):
        key, colon, value = (part.rpartition if last else part.partition)(":")
        if not (colon and key.strip() and value.strip()):
            raise InputError(f"'{part.strip()}' is not a pair. Write it as in {example}.")
        pairs.append((key.strip().replace("\\|", "|"), value.strip().replace("\\|", "|")))
    return pairs


def _by_name(cell: Cell, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in _pairs(cell, example):
        if found.setdefault(our_name(key), value) != value:
            raise InputError(f"{key} is given twice. Keep one.")
    return found


def _columns(cell: Cell) -> dict[str, str]:
    return _by_name(cell, "id: Deal no | balance: Face held")


def _fill(cell: Cell) -> dict[str, str]:
    return _by_name(cell, "type: fixed | direction: asset")


def _words(cell: Cell) -> tuple[Word, ...]:
    words = []
    for word, meaning in _pairs(cell, "Bond: fixed | Cash: skip | [Status] Closed: skip", last=True):
        inside = re.fullmatch(r"\[(.+?)\]\s*(.+)", word)
        words.append(Word(inside[2], meaning, inside[1]) if inside else Word(word, meaning))
    return tuple(words)


def _checked(parse: Parser[object]) -> Parser[str]:
    """The option keeps its text, which the record shows and a replay reads back."""
    return lambda cell: (parse(cell), shown(cell))[1]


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


@dataclass(frozen=True)
class Extract:
    """A table of trades or of cash flows, with its mapping. `columns` and `fill` go by our names."""

    cells: Cells
    columns: Mapping[str, str] = field(default_factory=dict)
    fill: Mapping[str, str] = field(default_factory=dict)
    words: tuple[Word, ...] = ()
    rate_unit: str | None = None

    def under(self, options: Options) -> "Extract":
        """With the mapping that these options give, which beats its own."""
        return replace(
            self,
            columns={**self.columns, **_columns(options[COLUMNS])},
            fill={**self.fill, **_fill(options[FILL])},
            words=(*_words(options[WORDS]), *self.words),
            rate_unit=options[RATE_UNIT] or self.rate_unit,
        )

    @property
    def as_options(self) -> str:
        """The mapping as the text of a formula's options."""
        words = [
            (f"[{one.column}] {one.word}" if one.column else one.word, one.meaning) for one in self.words
        ]
        lists = {COLUMNS: self.columns.items(), FILL: self.fill.items(), WORDS: words}
        parts = {
            option.name: " | ".join(": ".join(pair).replace("|", "\\|") for pair in pairs)
            for option, pairs in lists.items()
        }
        mark = {",": "comma", ".": "point", None: None}[self.cells.decimal_mark]
        others = {RATE_UNIT.name: self.rate_unit, "decimal_mark": mark, "date_order": self.cells.date_order}
        return "; ".join(f"{name}={value}" for name, value in (parts | others).items() if value)


@dataclass(frozen=True)
class Extracts(Cells):
    """The input of a workbook that has a Mapping sheet. Its own rows are those of the first extract."""

    extracts: tuple[Extract, ...] = ()
