"""Guesses at the mapping of an extract whose headers or words are not known. None is ever used unasked.

Users accept what is proposed. So where the evidence for a side, a balance or a type is weak, the proposal
leaves it open, and the run waits for the user's choice.
"""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.index import find_index
from xlratesuite.pricing.products import TYPE_WORDS
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.header_row import rate_scale, time_unit
from xlratesuite.tables.cells.headers import whole_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import date_readings, normalise, parse_date, tidy
from xlratesuite.tables.trades.extract_table import ExtractTable, takes
from xlratesuite.tables.trades.leftovers import OVERNIGHT_TYPES
from xlratesuite.tables.trades.mapping import OPEN, SKIP, UNUSED, Extract, Word, as_options
from xlratesuite.tables.trades.signs import (
    MOST_WORDS,
    SAMPLE,
    SIGNS,
    ColumnContent,
    finished_words,
    holds,
    leg_columns,
    may_be_a_balance,
    may_tell_the_type,
    meaning_of,
)
from xlratesuite.tables.trades.terms import TERMS
from xlratesuite.tables.trades.words import NO_INDEX, trade_type

# Of two columns with as good a claim to one of these, neither is proposed.
_NEVER_BY_LOT = ("type", "rate_type", "direction", "balance", "notional", "rate", "maturity")
_LARGEST_PERCENTAGE = 40
_GERMAN_RATE = "[a-z]*zins(satz)?"
_OF_LOANS = "loans?|mortgages?|upb|prets?|crd|ltv|instal+ment|darlehen\\w*"


class Guess(NamedTuple):
    """A row of the Mapping sheet. `kind` is column, fill or setting, or our name for a column of words."""

    kind: str
    item: str
    meaning: str  # empty where there is no guess


def _terms_to_find(table: ExtractTable, needed: Sequence[str]) -> list[str]:
    """The terms that we can recognise by their header or their cells, and that the extract still lacks."""
    known = (*table.header.places, *table.extract.fill)
    lacking = [name for name in SIGNS if name in table.terms and name not in known]
    if "id" in table.header.places and "id" not in table.extract.columns and not table.of_flows:
        ids_repeat = len(set(table.column("id").values)) < len(table)
        if ids_repeat:
            lacking.append("id")
    if "counterparty" not in needed:
        lacking = [name for name in lacking if name not in ("counterparty", "netting_set")]
    return lacking


def unread_legs(table: ExtractTable) -> list[int]:
    """The places of the columns that give each leg of a swap, unless the mapping has dealt with them."""
    unread = set(table.unread) - table.header.ignored
    return leg_columns(
        [label if place in unread else None for place, label in enumerate(table.header.labels)]
    )


def _contents(table: ExtractTable, today: datetime.date) -> dict[int, ColumnContent]:
    """Of the columns that have a header, and that neither we nor the mapping know."""
    labels = table.header.labels
    places = [c for c in table.unread if labels[c] is not None and c not in table.header.ignored]
    return {place: ColumnContent(table.written[place], labels[place], today) for place in places}


def _columns(contents: Mapping[int, ColumnContent], lacking: Sequence[str]) -> dict[int, str]:
    """Our name for each column that is recognised. The likeliest pairs are made first.

    Of two headers that are as likely, the one with fewer words wins: `Coupon` beats `Coupon at purchase`.
    """
    claims = []
    for place, content in contents.items():
        for order, name in enumerate(lacking):
            if score := SIGNS[name].score(content):
                length = len(whole_words(content.label)) if name != "id" else 0
                claims.append((-score, order, length, place))
    names: dict[int, str] = {}
    settled = set()
    for *rank, place in sorted(claims):
        name = lacking[int(rank[1])]
        if place in names or name in settled:
            continue
        settled.add(name)
        equals = [other for *other_rank, other in claims if other_rank == rank and other not in names]
        if len(equals) == 1 or name not in _NEVER_BY_LOT:
            names[place] = name
    return _with_a_type(names) if "type" in lacking else names


def _with_a_type(names: dict[int, str]) -> dict[int, str]:
    """With no other column of types, fixed or variable is the type."""
    if "type" in names.values():
        return names
    return {place: "type" if name == "rate_type" else name for place, name in names.items()}


def _misleading_headers(table: ExtractTable, contents: Mapping[int, ColumnContent]) -> Iterator[Guess]:
    """Columns under one of our headers that hold another term."""
    mapped = {*table.extract.columns, *table.extract.fill}
    # In German, Rate is the instalment, and the interest rate is a Zins.
    has_zins = any(content.rate and holds(content.label, _GERMAN_RATE) for content in contents.values())
    is_headed_rate = whole_words(table.label("rate")) == ["rate"] and "rate" in table.header.places
    if has_zins and is_headed_rate and "rate" not in mapped and "instalment" not in table:
        yield Guess("column", shown(table.label("rate")), "instalment")
    # American tapes head fixed-rate and adjustable-rate mortgages Amortization Type. Both are annuities.
    plans = {tidy(shown(cell)) for cell in table.column("amortisation").values if cell is not None}
    if plans and plans <= {"frm", "arm"} and "amortisation" not in mapped and "rate_type" not in table:
        yield Guess("column", shown(table.label("amortisation")), "rate_type")
        yield Guess("fill", "amortisation", "annuity")
        if "frequency" not in {*table.header.places, *mapped}:
            yield Guess("fill", "frequency", "monthly")


def _words(table: ExtractTable) -> Iterator[Guess]:
    for name in table.word_columns:
        cells = list(
            {tidy(shown(cell)): cell for cell in table.column(name).values if cell is not None}.values()
        )
        if name == "type" and table.header.places.get("rate_type") == table.header.places["type"]:
            continue  # one column is both, and its words are asked about once
        if len(cells) > MOST_WORDS or name not in TERMS or TERMS[name].group != "contract":
            continue
        for cell in cells:
            if cell == OPEN:
                continue  # the mapping holds this question already
            if name == "index":
                known = (
                    "index_tenor" in table or find_index(shown(cell)) or normalise(shown(cell)) in NO_INDEX
                )
            else:
                known = takes(TERMS[name].read, cell) or bool(time_unit(table.label(name)))
            if not known and (name != "index" or meaning_of(name, cell)):
                yield Guess(name, shown(cell), meaning_of(name, cell))


def _type_of_all(table: ExtractTable, unused: Sequence[ColumnContent]) -> str:
    """For an extract with no column of types. Blank if its rows may be of several."""
    if {meaning_of("direction", cell) for cell in table.column("direction").values} & {"payer", "receiver"}:
        return "swap"
    if "index" in table or "spread" in table:
        return "loan"
    if "rate" not in table or any(map(may_tell_the_type, unused)):
        return ""
    return "loan" if any(holds(label, _OF_LOANS) for label in table.header.labels) else "fixed"


def _fills(table: ExtractTable, unused: Sequence[ColumnContent]) -> Iterator[Guess]:
    """A value for every row, where the extract has no column of types or of ids."""
    known = {*table.header.places, *table.extract.fill}
    if "type" not in known:
        yield Guess("fill", "type", _type_of_all(table, unused))
    if "id" not in known:
        yield Guess("fill", "id", "row")
    if "balance" not in known and any(map(may_be_a_balance, unused)):
        yield Guess("fill", "balance", "")


def _finished(table: ExtractTable, unused: Sequence[ColumnContent]) -> Iterator[Guess]:
    """With no balance to show it, a loan that has been repaid would count at its original amount."""
    if "balance" not in table:
        for content in unused:
            for word in finished_words(content):
                yield Guess("word", f"[{shown(content.label)}] {shown(word)}", SKIP)


def _tells_its_side(type_cell: Cell) -> bool:
    """A deposit is owed, and a mortgage is owned. A loan or a bond may be either."""
    meaning = meaning_of("type", type_cell)
    if meaning == SKIP or holds(type_cell, "^mortgages?$"):
        return True
    if not takes(trade_type, meaning):
        return False
    word = trade_type(meaning)
    return TYPE_WORDS[word].owed or word in OVERNIGHT_TYPES


def _open_side(table: ExtractTable) -> Iterator[Guess]:
    """The question of the side, unless a column or every row's type answers it."""
    if {"direction", "position"} & {*table.header.places, *table.extract.fill}:
        return
    filled = table.extract.fill.get("type")
    types = (filled if cell is None else cell for cell in table.column("type").values[:SAMPLE])
    if not all(map(_tells_its_side, types)):
        yield Guess("fill", "direction", "")


def _rate_unit(table: ExtractTable) -> Iterator[Guess]:
    """Rates that are too large to be decimals, under a header that names no unit."""
    name = "rate" if "rate" in table else "spread"
    if name in table and not table.extract.rate_unit and not rate_scale(table.label(name)):
        spelt = table.spelt(name)
        size = np.nanmax(np.abs(spelt.numbers(None, decimal_doubts=True)[~spelt.own_unit]), initial=0.0)
        if size > _LARGEST_PERCENTAGE:
            # A margin of 150 is in basis points. A rate of 45 may be those, a dear loan, or no rate at all.
            yield Guess("setting", "rate_unit", "bp" if name == "spread" else "")
        elif size > 0.25:
            yield Guess("setting", "rate_unit", "percent")


def _settings(table: ExtractTable) -> Iterator[Guess]:
    yield from _rate_unit(table)
    if any(table.faulty_in(name).any() for name in table.amounts if name in table):
        yield Guess("setting", "decimal_mark", "")
    texts = (cell for name in ("start", "maturity", "date") for cell in table.column(name).values[:SAMPLE])
    doubts = (isinstance(text, str) and date_readings(text) and not parse_date(text) for text in texts)
    if table.date_questions or (any(doubts) and not table.notation.order):
        yield Guess("setting", "date_order", "")


def accepting(extract: Extract, guesses: Sequence[Guess]) -> Extract:
    """The extract as it would be read if these guesses were accepted. One with no meaning shows as `?`."""
    for kind, item, meaning in guesses:
        extract = extract.with_row(kind, item, meaning) if meaning else _open(extract, kind, item)
    return extract


def _open(extract: Extract, kind: str, item: str) -> Extract:
    if kind == "setting":
        return extract
    if kind == "fill":
        return extract.with_row(kind, item, OPEN)
    return replace(extract, words=(*extract.words, Word(item, OPEN, kind)))


def propose(
    extract: Extract,
    needed: Sequence[str] = (),
    today: datetime.date | None = None,
    has_two_sides: bool = True,
) -> list[Guess]:
    """What the extract's mapping lacks.

    `needed` are the columns that the job cannot do without. Unless it `has_two_sides`, all rows are debts.
    """
    try:
        table = ExtractTable(extract)
    except InputError:
        return []
    # A mapped header that is missing is the fault to mend first: a guess would map its name a second time.
    if not len(table) or (extract.columns.keys() & table.terms) - table.header.places.keys():
        return []
    if unread_legs(table):
        return []
    today = today or datetime.date.today()
    contents = _contents(table, today)
    guesses = list(_misleading_headers(table, contents))
    if guesses:
        table = ExtractTable(accepting(extract, guesses))
    names = _columns(contents, _terms_to_find(table, needed))
    by_header = {shown(content.label): names.get(place, UNUSED) for place, content in contents.items()}
    guesses += [Guess("column", header, name) for header, name in by_header.items()]
    if names:
        table = ExtractTable(accepting(extract, guesses))
    if len(table.header.places) < 2:
        return []  # it is no table of trades at all
    guesses += _words(table)
    if not table.of_flows:
        unused = [content for place, content in contents.items() if place not in names]
        guesses += _fills(table, unused)
        # A table in our own headers and words keeps our rule that a row with no direction is an asset.
        if any(guess.meaning != UNUSED for guess in guesses):
            guesses += _finished(table, unused)
            guesses += _open_side(table) if has_two_sides else ()
    return [*guesses, *_settings(table)]


def proposal_text(extract: Extract, guesses: Sequence[Guess]) -> str:
    """The whole mapping as options, for a message; empty if the guesses only name columns to leave unused."""
    useful = [
        guess for guess in guesses if guess.meaning != UNUSED and (guess.meaning or guess.kind != "setting")
    ]
    # A question that the mapping holds already has its own error.
    useful = [guess for guess in useful if guess.meaning or guess.item not in extract.open_fills]
    if not useful:
        return ""
    options = as_options(accepting(extract, useful))
    return f"Proposed mapping for {extract.cells.where()}, which is a guess to check before use: {options}"
