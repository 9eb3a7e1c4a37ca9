"""Guesses at the mapping of an extract whose headers or words are not known. None is ever used unasked."""

import datetime
import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.instruments.labels import Labels
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.index import INDICES, find_index
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.header_row import rate_scale, time_unit
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.spelt import Spelt
from xlratesuite.tables.cells.values import date_readings, normalise, parse_date, parse_tenor, tidy
from xlratesuite.tables.trades.extract_table import ExtractTable, takes
from xlratesuite.tables.trades.mapping import SKIP, UNUSED, Extract, Word, as_options
from xlratesuite.tables.trades.terms import TERMS
from xlratesuite.tables.trades.words import NO_INDEX, uncovered

_SAMPLE = 300  # distinct values by which a column is judged
_MOST_WORDS = 40  # a column with more holds no words out of a list


class Guess(NamedTuple):
    """A row of the Mapping sheet. `kind` is column, fill or setting, or our name for a column of words."""

    kind: str
    item: str
    meaning: str  # empty where there is no guess


class _Content:
    """What a column's cells look like."""

    def __init__(self, column: Labels[Any], label: Cell, today: datetime.date) -> None:
        held = [cell for cell in column.values if cell is not None]
        self.cells, self.unique = held[:_SAMPLE], len(set(held)) == len(column)
        sizes = np.abs(Spelt(self.cells).numbers(None, decimal_doubts=True))
        self.numeric = np.isfinite(sizes).mean() > 0.7
        self.size = float(np.nanmax(sizes)) if self.numeric else np.nan
        texts = (cell for cell in self.cells if not self.numeric or 19e6 < self.size < 23e6)
        days = [day for cell in texts if (day := parse_date(cell) or parse_date(cell, "dmy"))]
        self.dates = len(days) > 0.7 * len(self.cells)
        self.future = self.dates and np.mean([day > today for day in days]) > 0.5
        self.tenors = bool(time_unit(label)) if self.numeric else self.mostly(parse_tenor)
        self.listed = len(set(held)) <= _MOST_WORDS and not self.dates and not self.size > 400
        self.money = self.numeric and not self.dates and not rate_scale(label)

    def mostly(self, holds: Callable[[Cell], object]) -> bool:
        return sum(bool(holds(cell)) for cell in self.cells) > len(self.cells) / 2

    def words_of(self, name: str) -> bool:
        return not self.numeric and self.mostly(lambda cell: _meaning(name, cell) not in ("", SKIP))


def _rate(one: _Content) -> bool:
    return one.numeric and one.size < 2000


# For each of our columns: parts of headers that hint at it, what its cells must be, and what gives it away.
_Test = Callable[[_Content], object]
_SIGNS: dict[str, tuple[str, _Test, _Test | None]] = {
    "currency": (
        "curr|ccy|devise|wa?e?hrung|moneda|divisa|valuta",
        lambda c: c.listed and not c.numeric,
        lambda c: c.mostly(lambda cell: shown(cell).upper() in CURRENCIES),
    ),
    "index": (
        "ind[ei]|referen|benchmark",
        lambda c: c.listed and not c.numeric,
        lambda c: c.mostly(lambda cell: find_index(shown(cell))),
    ),
    "direction": ("side|seite|sens|direct|a_l|bilan", lambda c: c.listed, lambda c: c.words_of("direction")),
    "frequency": ("freq|periodi|rhythm|turnus", lambda c: c.listed, None),
    "amortisation": ("amort|repay|tilg|rembours", lambda c: c.listed, lambda c: c.words_of("amortisation")),
    "type": ("typ|class|art$|kind|produ|tipo|natur", lambda c: c.listed, lambda c: c.words_of("type")),
    "day_count": ("day_?c|dcc|basis|usance", lambda c: c.listed, lambda c: c.words_of("day_count")),
    "maturity": (
        "matur|end|termin|expir|fa?e?llig|laufzeit|venc|scaden|due|fin$|remain|resid",
        lambda c: c.future or c.tenors,
        lambda c: c.future,
    ),
    "start": ("start|begin|orig|issu|effect|ini[cz]|debut|auszahl|valu|sign", lambda c: c.dates, None),
    "spread": ("spread|marg|aufschlag|diferencial", _rate, None),
    "rate": ("rate|coupon|cpn|kupon|zins|taux|tass[oa]|tipo|strike|interes|rente", _rate, None),
    "balance": (
        "bal|outst|rest|sald|solde|upb|face|^par|encours|resid|pendiente|owed",
        lambda c: c.money,
        None,
    ),
    "notional": ("notion|nominal|princ|amo?u?n?t|orig|betrag|import|capital", lambda c: c.money, None),
    "counterparty": ("counterp|c_?pty|kontrah|party|borrower|customer", lambda c: not c.money, None),
    "netting_set": ("netting|isda|master", lambda c: True, None),
    "id": (
        "id$|^id|isin|cusip|ref|n[or]$|num|code|contra|vertrag|konto|deal|account",
        lambda c: c.unique and not c.dates,
        lambda c: not c.numeric,
    ),
}
_WORD_SIGNS = {
    "type": {
        SKIP: "^cash|void|cancel|annul|storn|closed",
        "swap": "swap",
        "inflation": "infla|link",
        "floating": "var|flo?a?t|frn|adjust|revis|^arm$|^v$",
        "fixed": "fi[xj]|fest|fiss|vast|bond|note|oblig|anleihe|^frm$|^f$",
        "term_deposit": "(term|time).*dep",
        "deposit": "sight|current|vue|giro|demand",
        "loan": "loan|mortg|pret|credit|darleh|hypo|prestam|mutu",
    },
    "direction": {
        SKIP: "void|cancel|annul|storn",
        "liability": "pas+iv|liab|^[lp]$|borrow|debt|einlage",
        "asset": "a[kct]+iv|^a$|asset|lend",
        "payer": "pay|out$|zahl",
        "receiver": "rec|in$|empf",
    },
    "amortisation": {
        "annuity": "ann?u|level|french|frances",
        "linear": "line|rate|equal|const",
        "bullet": "bull|end|fine|matur|only",
    },
    "frequency": {
        "semiannual": "semi|half|halb|semes",
        "quarterly": "quart|viertel|trim",
        "monthly": "mon|mens|maand",
        "annual": "ann?u|year|ja+h?r",
    },
}


def _meaning(name: str, cell: Cell) -> str:
    """Our word that this one is, or looks like."""
    parse: Any = TERMS[name].read
    word, signs = normalise(shown(cell)), _WORD_SIGNS.get(name.rpartition("_")[2], {})
    if name == "index":
        return next(iter(difflib.get_close_matches(shown(cell).upper(), list(INDICES), 1, 0.85)), "")
    if takes(parse, cell):
        return shown(cell)
    if name == "type" and uncovered(cell):
        return ""  # a commodity swap is no swap of ours
    close = difflib.get_close_matches(word, getattr(parse, "choices", ()), 1, 0.8)
    return next(
        (meaning for meaning, sign in signs.items() if re.search(sign, word)), close[0] if close else ""
    )


def _terms_to_find(table: ExtractTable, needed: Sequence[str]) -> list[str]:
    """The terms that we can recognise by their header or their cells, and that the extract still lacks."""
    known = (*table.header.places, *table.extract.fill)
    lacking = [name for name in _SIGNS if name in table.terms and name not in known]
    if "id" in table.header.places and "id" not in table.extract.columns and not table.of_flows:
        ids_repeat = len(set(table.column("id").values)) < len(table)
        if ids_repeat:
            lacking.append("id")
    if "counterparty" not in needed:
        lacking = [name for name in lacking if name not in ("counterparty", "netting_set")]
    return lacking


def _columns(table: ExtractTable, needed: Sequence[str], today: datetime.date) -> dict[str, str]:
    """Our name for each header that is not known, or UNUSED. The likeliest pairs are made first."""
    labels = {c: shown(table.header.labels[c]) for c in table.unread if table.header.labels[c] is not None}
    labels = {c: label for c, label in labels.items() if c not in table.header.ignored}
    lacking = _terms_to_find(table, needed)
    scores = []
    for place, label in labels.items():
        content = _Content(table.written[place], label, today)
        for name in lacking:
            hint, fits, betrays = _SIGNS[name]
            score = 2 * bool(re.search(hint, normalise(label))) + bool(betrays and betrays(content))
            if score and fits(content):
                scores.append((-score, list(_SIGNS).index(name), place, name))
    names: dict[int, str] = {}
    for *_, place, name in sorted(scores):
        if place not in names and name not in names.values():
            names[place] = name
    return {label: names.get(place, UNUSED) for place, label in labels.items()}


def _words(table: ExtractTable) -> Iterator[Guess]:
    for name in table.word_columns:
        cells = list(
            {tidy(shown(cell)): cell for cell in table.column(name).values if cell is not None}.values()
        )
        if len(cells) > _MOST_WORDS or name not in TERMS or TERMS[name].group != "contract":
            continue
        for cell in cells:
            if name == "index":
                known = (
                    "index_tenor" in table or find_index(shown(cell)) or normalise(shown(cell)) in NO_INDEX
                )
            else:
                known = takes(TERMS[name].read, cell) or bool(time_unit(table.label(name)))
            if not known and (name != "index" or _meaning(name, cell)):
                yield Guess(name, shown(cell), _meaning(name, cell))


def _fills(table: ExtractTable) -> Iterator[Guess]:
    """A value for every row, where the extract has no column of types or of ids."""
    if table.of_flows:
        return
    if "type" not in table and "type" not in table.extract.fill:
        directions = {_meaning("direction", cell) for cell in table.column("direction").values}
        if directions & {"payer", "receiver"}:
            yield Guess("fill", "type", "swap")
        elif "index" in table or "spread" in table:
            yield Guess("fill", "type", "loan")
        else:
            yield Guess("fill", "type", "fixed")
    if "id" not in table and "id" not in table.extract.fill:
        yield Guess("fill", "id", "row")


def _rate_unit(table: ExtractTable) -> Iterator[Guess]:
    """Rates that are too large to be decimals, under a header that names no unit."""
    name = "rate" if "rate" in table else "spread"
    if name in table and not table.extract.rate_unit and not rate_scale(table.label(name)):
        spelt = table.spelt(name)
        size = np.nanmax(np.abs(spelt.numbers(None, decimal_doubts=True)[~spelt.own_unit]), initial=0.0)
        if size > 0.25:
            yield Guess("setting", "rate_unit", "bp" if size > 40 else "percent")


def _settings(table: ExtractTable) -> Iterator[Guess]:
    yield from _fills(table)
    yield from _rate_unit(table)
    if any(table.faulty_in(name).any() for name in table.amounts if name in table):
        yield Guess("setting", "decimal_mark", "")
    texts = (cell for name in ("start", "maturity", "date") for cell in table.column(name).values[:_SAMPLE])
    doubts = (isinstance(text, str) and date_readings(text) and not parse_date(text) for text in texts)
    if any(doubts) and not table.notation.order:
        yield Guess("setting", "date_order", "")


def accepting(extract: Extract, guesses: Sequence[Guess]) -> Extract:
    """The extract as it would be read if these guesses were accepted. One with no meaning shows as `?`."""
    for kind, item, meaning in guesses:
        extract = extract.with_row(kind, item, meaning) if meaning else _open(extract, kind, item)
    return extract


def _open(extract: Extract, kind: str, item: str) -> Extract:
    return extract if kind == "setting" else replace(extract, words=(*extract.words, Word(item, "?", kind)))


def propose(extract: Extract, needed: Sequence[str] = (), today: datetime.date | None = None) -> list[Guess]:
    """What the extract's mapping lacks. `needed` are the columns that the job cannot do without."""
    try:
        table = ExtractTable(extract)
    except InputError:
        return []
    # A mapped header that is missing is the fault to mend first: a guess would map its name a second time.
    if not len(table) or (extract.columns.keys() & table.terms) - table.header.places.keys():
        return []
    columns = _columns(table, needed, today or datetime.date.today())
    guesses = [Guess("column", label, name) for label, name in columns.items()]
    if set(columns.values()) - {UNUSED}:
        table = ExtractTable(accepting(extract, guesses))
    if len(table.header.places) < 2:
        return []  # it is no table of trades at all
    return [*guesses, *_words(table), *_settings(table)]


def proposal_text(extract: Extract, guesses: Sequence[Guess]) -> str:
    """The whole mapping as options, for a message; empty if the guesses only name columns to leave unused."""
    useful = [
        guess for guess in guesses if guess.meaning != UNUSED and (guess.meaning or guess.kind != "setting")
    ]
    if not useful:
        return ""
    options = as_options(accepting(extract, useful))
    return f"Proposed mapping for {extract.cells.where()}, which is a guess to check before use: {options}"
