"""An extract's cells as a table under our names: its header found, and its mapping applied."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.errors import InputError, listing
from xlratesuite.instruments.labels import Labels
from xlratesuite.market.index import find_index
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.header_row import HeaderRow, find_header
from xlratesuite.tables.cells.parsers import shown, text
from xlratesuite.tables.cells.table import NAMES, RecordTable
from xlratesuite.tables.cells.values import is_dash, normalise, parse_number, tidy
from xlratesuite.tables.trades.mapping import SKIP, Extract, Word
from xlratesuite.tables.trades.terms import FLOW_TERMS, TERMS, Money, Rate, TermHeader, Time, headers

ALWAYS = ("id", "type", "direction", "currency", "balance", "maturity", "rate", "index")  # TRADES_READ's
# In the European loan-level templates, ND1 to ND4 stand for no data, and ND5 for not applicable.
_NOT_AVAILABLE = ("N/A", "n/a", "n.a.", "ND1", "ND2", "ND3", "ND4")
NULLS = frozenset((*_NOT_AVAILABLE, "ND5", "NULL", "null", "Null", "\\N", "0000-00-00", "00/00/0000"))
_INTEREST_METHODS = (
    r"(simple|compound\w*|nominal|effective|actuarial|flat|reducing)(_(interest|rate|balance))?"
)
ENDS = ("maturity", "expiry", "term", "core_life", "date")


def _header(extract: Extract, terms: Mapping[str, TermHeader]) -> HeaderRow:
    chosen = {name: label for name, label in extract.columns.items() if name in terms}
    header = find_header(extract.cells, *headers(terms), chosen, extract.unused)
    places = dict(header.places)
    own = [c for c, label in enumerate(header.labels) if normalise(shown(label)) == "position"]
    if own and "id" not in places and not {"id", "position"} & {*extract.columns, *extract.fill}:
        places = {name: place for name, place in places.items() if place != own[0]} | {"id": own[0]}
    # With no other word on what its rows are, fixed or variable is their type.
    if "rate_type" in places and "type" not in {*places, *extract.fill, *extract.columns}:
        places["type"] = places["rate_type"] if "rate_type" in extract.columns else places.pop("rate_type")
    # Of several columns that could name a trade, the first will do.
    return replace(header, places=places, rivals=tuple(one for one in header.rivals if one[0] != "id"))


def _lacking(names: set[str]) -> list[str]:
    lacking = [name for name in ("id", "type") if name not in names]
    if not names & {"notional", "balance", "quantity"}:
        lacking.append("notional")
    return lacking


class ExtractTable(RecordTable):
    """`filled` marks, by name, the cells that come from the mapping's `fill` and not from the extract."""

    def __init__(self, extract: Extract) -> None:
        if extract.cells.is_blank:
            raise extract.cells.table_error("is empty. Give a table headed id, type, notional.")
        header, flows = _header(extract, TERMS), _header(extract, FLOW_TERMS)
        self.lacking = _lacking({*header.places, *extract.fill})
        self.of_flows = bool(self.lacking) and {"date", "principal"} <= {*flows.places, *extract.fill}
        self.extract, self.terms = extract, FLOW_TERMS if self.of_flows else TERMS
        self.filled: dict[str, Bools] = {}
        amounts = [name for name, term in self.terms.items() if isinstance(term.read, Money)]
        super().__init__(extract.cells, flows if self.of_flows else header, amounts)
        self._skip()
        self._forget_interest_methods()
        self.leave_out_margins(ENDS)
        self._clear_nulls()
        self._translate()
        self._split_margins()
        self._keep_decimals()
        for name, term in self.terms.items():
            if isinstance(term.read, Time):
                self.read_digit_dates(name, term.read.end and not self.of_flows)
        self.date_questions = self.faults.problems

    def header_faults(self, needed: Iterable[str] = ()) -> InputError:
        """It holds no problem if the columns are in order."""
        cells, header, extract = self.cells, self.header, self.extract
        found = [
            cells.error(header.row, c, f"is a second column for {name}. Keep one, or name it in columns.")
            for name, c in header.rivals
        ]
        labels = listing([shown(label) for label in header.labels if label is not None], 40)
        for name, label in extract.columns.items():
            if name not in header.places and name in self.terms:
                text = f"has no column headed '{label}', which the mapping gives as {name}."
                found.append(cells.table_error(f"{text} Its headers are: {labels}."))
        lacking = self.lacking + [name for name in needed if name not in self and name not in extract.fill]
        if lacking and not self.of_flows and not found:
            found.append(
                cells.table_error(
                    f"has no column headed {', '.join(lacking)}. Include the header row, or name your "
                    "own headers in the option columns; the main ones are: id, type, direction, currency, "
                    "notional, balance, start, maturity, rate, index, spread. A table of cash flows is "
                    f"headed: {', '.join(FLOW_TERMS)}."
                )
            )
        kind = "cash flows" if self.of_flows else "trades"
        if not found and (strays := [n for n in (*extract.columns, *extract.fill) if n not in self.terms]):
            found.append(cells.table_error(f"is a table of {kind}, which has no {listing(strays)} to map."))
        return InputError(*map(str, found), *self._open_balance(), *self.date_questions)

    def _open_balance(self) -> tuple[Message, ...]:
        """Without its balances, the extract would be measured at the original amounts."""
        if "balance" not in self.extract.open_fills or "balance" in {*self.header.places, *self.extract.fill}:
            return ()
        return self.cells.table_error(
            "may give today's balances under one of its headers, and the mapping leaves open which. Map that"
            " header to balance. If there is none, remove the fill of balance."
        ).problems

    def _places(self, column: str) -> list[int]:
        """Of a column that is named by our name or by its header."""
        ours = [place for name, place in self.header.places.items() if name == column]
        return ours or [c for c, label in enumerate(self.header.labels) if tidy(shown(label)) == tidy(column)]

    @property
    def word_columns(self) -> list[str]:
        """Our names for the columns that hold words out of a list."""
        listed = (name for name, term in self.terms.items() if hasattr(term.read, "choices"))
        return [name for name in (*listed, "currency", "index") if name in self.header.places]

    def _skip(self) -> None:
        """A word is looked for in the type and the direction, else in other words, else in unused columns."""
        places = self.header.places
        for word in (one for one in self.extract.words if normalise(one.meaning) == SKIP):
            tiers = [
                [places[name] for name in ("type", "direction") if name in places],
                [places[name] for name in self.word_columns],
                [*self.unread, *(places[name] for name in places.keys() & NAMES)],
            ]
            for tier in [self._places(word.column)] if word.column else tiers:
                hits = {c: _holding(self.written[c], word) for c in tier}
                found = [c for c, rows in hits.items() if rows.any()]
                if found:
                    label = shown(self.header.labels[found[0]])
                    self.leave_out(hits[found[0]], f"skipped for '{word.word}' under {label}")
                    self.header = replace(self.header, ignored=self.header.ignored | {found[0]})
                    break

    def _forget_interest_methods(self) -> None:
        """An interest type of Simple or Compound says nothing of whether the rate is fixed."""
        if "rate_type" not in self.header.places or "rate_type" in self.extract.columns:
            return
        cells = [cell for cell in self.column("rate_type").values if cell is not None]
        if cells and all(re.fullmatch(_INTEREST_METHODS, normalise(shown(cell))) for cell in cells):
            self.forget("rate_type")

    def _clear_nulls(self) -> None:
        """A database's marks for nothing are blanks. So is a dash for a name, or for an amount carried."""
        for name, place in self.header.places.items():
            column = self.written[place] if name in ("carrying_amount", "value") else self.column(name)
            if name in ("counterparty", "hedges", "underlying", "carrying_amount", "value"):
                self.replace(
                    name, column.converted(lambda cell: None if is_dash(cell) or cell in NULLS else cell)
                )
            elif name not in NAMES and not NULLS.isdisjoint(self.spelt(name).shapes.values):
                if name in self.amounts or name == "spread":
                    unknown = column.matches(lambda cell: cell in _NOT_AVAILABLE)
                    self.warn(
                        unknown,
                        name,
                        Code.NOT_READ,
                        f"{name} is marked as not available, and is read as a blank.",
                    )
                self.replace(name, column.converted(lambda cell: None if cell in NULLS else cell))

    def _translate(self) -> None:
        """A word is translated in each column that can take its meaning, so that 1 may have one in each."""
        words = [one for one in self.extract.words if normalise(one.meaning) != SKIP]
        for name, place in self.header.places.items() if words else ():
            own = [w for w in words if w.column and place in self._places(w.column)]
            own += [w for w in words if not w.column and name in takers(w.meaning)]
            if meanings := {_key(word.word): word.meaning for word in reversed(own)}:
                column = self.column(name)
                self.replace(
                    name, Labels(column.codes, [meanings.get(_key(c), c) for c in column.values], merge=False)
                )
        for word in words:
            if not word.column and not takers(word.meaning) & {*self.header.places}:
                self.warnings.append(
                    note(
                        Code.NOT_USED,
                        f"no column of it can take '{word.meaning}', which the mapping "
                        f"gives for '{word.word}'.",
                        self.cells.where(),
                    )
                )

    def _split_margins(self) -> None:
        """EURIBOR 3M + 0.85% is an index and a spread, on a row that has no other spread but 0."""
        parts = self.column("index").converted(_index_and_margin)
        blank = self.column("spread").matches(lambda cell: cell is None or parse_number(cell) == 0)
        if (rows := parts.given & (blank | ~self.given("spread"))).any():
            for place, name in enumerate(("index", "spread")):
                own = Labels(parts.codes, [one and one[place] for one in parts.values], merge=False)
                self.replace(name, self.column(name).where(rows, own).pruned())

    def _keep_decimals(self) -> None:
        """The result of TRADES_READ may be passed on with the options that its extract was read with."""
        unit = self.extract.rate_unit
        if unit in (None, "decimal") or tuple(self.header.labels[: len(ALWAYS)]) != ALWAYS:
            return
        names = ("rate", "spread", "cap", "floor", "fixing")
        cells = [cell for name in names for cell in self.column(name).values if cell]
        if cells and all(isinstance(cell, float) and abs(cell) <= Rate().largest for cell in cells):
            self.extract = replace(self.extract, rate_unit="decimal")
            self.warnings.append(
                note(
                    Code.NOT_USED,
                    f"is laid out by TRADES_READ, whose rates are decimals, so rate_unit is"
                    f" not applied. If they are in {unit}, say so in their headers, as in rate (%).",
                    self.cells.where(),
                )
            )

    def fill(self) -> None:
        """Call it once no more rows are to be left out. Filled ids are numbered by their rows."""
        for name, value in self.extract.fill.items():
            blank = self.filled[name] = ~self.given(name)
            if name == "id" and not self.of_flows:
                ids = [f"{value} {self.cells.top + row + 1}" for row in self.rows.tolist()]
                filler = Labels(np.arange(len(self), dtype=np.int32), ids, merge=False)
            else:
                filler = Labels.same(value, len(self))
            self.replace(name, self.column(name).where(blank, filler).pruned())

    def ids(self) -> Labels[Any]:
        prefix = self.extract.id_prefix
        ids = self.column("id")
        ids = ids.converted(str.strip if self.cells.separator is not None and all(ids.values) else shown)
        return ids.converted(lambda name: name and f"{prefix} {name}") if prefix else ids

    def own(self, name: str) -> Bools:
        """The rows that fill this column in the extract itself."""
        return self.given(name) & ~self.filled.get(name, np.False_)


def _index_and_margin(cell: Cell) -> tuple[str, str] | None:
    """A margin with no unit is in percent if it has decimals, and in basis points from 15 on."""
    found = re.fullmatch(
        r"(.+?) ?(\+|-(?= )|(?<= )-) ?(\d+(?:[.,]\d+)?) ?(%|bps?|pbs?)?", tidy(shown(cell)[:80])
    )
    if not (found and find_index(found[1])):
        return None
    unit = found[4] or (
        "bp" if float(found[3].replace(",", ".")) >= 15 else "%" if not found[3].isdigit() else ""
    )
    return (found[1], found[2] + found[3].replace(",", ".") + unit) if unit else None


def _key(cell: Cell) -> str:
    """A word as it is compared: in any case, and 01 or 1.0 as the 1 that Excel makes of it."""
    word = tidy(shown(cell))
    whole = re.fullmatch(r"(-?)0*(\d+)(?:[.,]0+)?", word)
    return whole[1] + whole[2] if whole else word


def _holding(column: Labels[Any], word: Word) -> Bools:
    key = _key(word.word)
    return column.matches(lambda cell: _key(cell) == key)


def takes(parse: Any, cell: Cell) -> bool:
    try:
        parse(cell)
    except InputError:
        return False
    return True


def takers(meaning: str) -> set[str]:
    """The columns in which a word can have this meaning. Those of free text take what no other does."""
    terms = TERMS | FLOW_TERMS
    found = {name for name, one in terms.items() if hasattr(one.read, "choices") and takes(one.read, meaning)}
    if find_index(meaning) or (normalise(meaning) == "fixed"):
        found.add("index")
    if not found and re.fullmatch("[A-Za-z]{3}", meaning):
        return {"currency"}
    return found or {name for name, one in terms.items() if one.read is text and name != "id"}
