"""What the headers, cells and words of an unknown extract look like. `proposal` makes its guesses from these.

A blank is better than a wrong guess. So a header counts only by its whole words: Current Interest Rate is no
balance, although `interest` holds `rest`.
"""

import datetime
import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlratesuite.instruments.labels import Labels
from xlratesuite.market.currencies import CURRENCIES
from xlratesuite.market.index import INDICES, find_index
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.digit_dates import digit_dates
from xlratesuite.tables.cells.header_row import rate_scale, time_unit
from xlratesuite.tables.cells.headers import whole_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.spelt import CURRENCY, Spelt
from xlratesuite.tables.cells.values import FIRST_SERIAL, parse_date, parse_tenor
from xlratesuite.tables.trades.extract_table import NULLS, takes
from xlratesuite.tables.trades.mapping import SKIP
from xlratesuite.tables.trades.terms import TERMS
from xlratesuite.tables.trades.words import uncovered

SAMPLE = 300  # distinct values by which a column is judged
MOST_WORDS = 40  # a column with more holds no words out of a list
_SHORTEST_LIKENESS = 4  # letters. A shorter word is known, or has no meaning: CA is a state, and no cap


def holds(text: Cell, pattern: str) -> bool:
    """Whether a header or a cell holds one of these words. In the pattern, `_` parts two words."""
    return bool(pattern and re.search(f"(^|_)({pattern})(_|$)", "_".join(whole_words(text))))


# The words in a column

_FLOATING = r"var|variab\w+|floats?|floating|floaters?|flt|frns?|adjust\w+|revis\w+|arm|tracker|svr"
_FIXED = r"fix|fixed|fixe|fxd|fij[oa]|fest[a-z]*|fisso|vast|frm"
_IN_FORCE = r"a[kct]+i(f|v[aeo]?)"  # active, which in several languages is also the word for an asset
_CANCELLED = r"void|cancel\w*|annul\w*|storn\w*"
# The first meaning that fits is taken, and a blank one stops the search.
_WORD_SIGNS: dict[str, Sequence[tuple[str, str]]] = {
    "type": (
        (SKIP, f"{_CANCELLED}|closed(?!_end)"),
        ("", r"and|or|hybrid|mix\w*|then|fixed_income|cards?|cross|basis|fx|currency|asset_swaps?"),
        ("", r"(infla\w+|equity|zero\w*)_(\w+_)?swaps?|swaptions?|callable|convertible"),
        ("swap", r"[a-z]*swaps?|irs|ois"),
        ("inflation", r"infla\w+|link(ed|ers?)|tips|oat[e]?i|ilbs?"),
        ("term_deposit", r"(term|time|fixed)_dep\w*|festgeld|termingeld"),
        ("", rf"({_FIXED})_(\w+_)?({_FLOATING})"),
        ("floating", _FLOATING),
        ("zero_coupon", r"zero_coupon|t?bills?|strips?"),
        ("fixed", rf"{_FIXED}|bonds?|notes?|oblig\w+|[a-z]*anleihen?|gilts?"),
        ("deposit", r"sight|current_accounts?|checking|vue|giro[a-z]*|demand_dep\w*"),
        ("overdraft", r"overdrafts?|decouverts?"),
        ("cash", r"^(petty_|vault_)?cash(_(at|in|on|balances?|reserves?|equivalents?)(_\w+)?)?$"),
        ("loan", r"loans?|mortgages?|prets?|[a-z]*darlehen|hypothe\w+|prestamos?|mutu[oi]|[a-z]*kredit"),
    ),
    "rate_type": (
        ("", rf"fixed_(income|dep\w*)|swaps?|({_FIXED})_(\w+_)?({_FLOATING})"),
        ("floating", _FLOATING),
        ("fixed", _FIXED),
    ),
    "direction": (
        (SKIP, _CANCELLED),
        ("", r"(pay|rec)\w*_(float\w*|var\w*|flt)"),
        ("liability", r"pas+iv[aeo]?|liab\w*|borrowed|borrowings?|einlagen?"),
        ("asset", r"a[kct]+iv[aeo]?|assets?|lending|lent"),
        ("payer", r"pay|pays|payer|zahler"),
        ("receiver", r"rec|rcv|receives?|receiver|empfanger"),
    ),
    "amortisation": (
        ("annuity", r"ann|ann?uit\w+|level|french|frances\w*"),
        ("linear", r"lin|linea\w+|raten\w*|equal_principal|constant_(capital|principal|amorti\w+)"),
        ("bullet", r"bul|bullet|endfallig\w*|in_fine|at_maturity|interest_only"),
    ),
    "frequency": (
        ("", r"bi\w*|two|week\w*"),
        ("semiannual", r"semi_?annu\w+|semi|half\w*|halb\w+|semes\w+"),
        ("quarterly", r"quart\w+|qtr\w*|viertel\w+|trim\w*"),
        ("monthly", r"month\w*|mth\w*|monat\w+|mens\w*|maand\w*"),
        ("annual", r"ann?ua\w+|year\w*|ja+h?r\w*"),
    ),
}


def meaning_of(name: str, cell: Cell) -> str:
    """Our word that this cell of the column `name` is, or looks like. Blank if there is none."""
    parse: Any = TERMS[name].read
    if name == "index":
        return next(iter(difflib.get_close_matches(shown(cell).upper(), list(INDICES), 1, 0.85)), "")
    if takes(parse, cell):
        return shown(cell)
    if name == "type" and uncovered(cell):
        return ""  # a commodity swap is no swap of ours
    for meaning, pattern in _WORD_SIGNS.get("frequency" if name.endswith("_frequency") else name, ()):
        if holds(cell, pattern):
            return meaning
    word = "_".join(whole_words(cell))
    choices = [choice for choice in getattr(parse, "choices", ()) if len(choice) >= _SHORTEST_LIKENESS]
    close = difflib.get_close_matches(word, choices, 1, 0.85) if len(word) >= _SHORTEST_LIKENESS else []
    return close[0] if close else ""


# The cells of a column


class ColumnContent:
    """What a column's cells look like."""

    def __init__(self, column: Labels[Any], label: Cell, today: datetime.date) -> None:
        written = [cell for cell in column.values if cell is not None]
        held = [cell for cell in written if cell not in NULLS] or written
        distinct = len(set(held))
        self.label = label
        self.cells = held[:SAMPLE]
        self.unique = distinct == len(column)
        sizes = np.abs(Spelt(self.cells).numbers(None, decimal_doubts=True))
        self.numeric = np.isfinite(sizes).mean() > 0.7
        self.size = float(np.nanmax(sizes)) if self.numeric else np.nan
        days = self._days()
        self.dates = len(days) > 0.7 * len(self.cells)
        self.future = self.dates and np.mean([day > today for day in days]) > 0.5
        self.tenors = bool(time_unit(label)) if self.numeric else self.mostly(parse_tenor)
        self.listed = distinct <= MOST_WORDS and not self.dates and not self.size > 400
        are_codes = self.listed and (self.size <= MOST_WORDS or 2 * distinct <= len(column))
        self.money = self.numeric and not self.dates and not are_codes and not rate_scale(label)
        self.rate = self.numeric and self.size < 2000

    def _days(self) -> list[datetime.date]:
        """Five or six digits are a date only under a header that says so, since an amount looks the same."""
        if not self.numeric or 19e6 < self.size < 23e6:
            return [day for cell in self.cells if (day := parse_date(cell) or parse_date(cell, "dmy"))]
        if self.size < FIRST_SERIAL or not holds(self.label, r"dates?|dte?|[a-z]*datum|maturity"):
            return []
        if holds(self.label, f"{_BALANCE}|{_AMOUNT}"):
            return []
        for order in ("my", "ymd", "dmy", "mdy"):
            if dates := digit_dates(self.cells, order, is_end=False).dates:
                return list(dates.values())
        return [day for cell in self.cells if (day := parse_date(cell))]

    def mostly(self, is_so: Callable[[Cell], object]) -> bool:
        return sum(bool(is_so(cell)) for cell in self.cells) > len(self.cells) / 2

    def words_of(self, name: str) -> bool:
        """Whether most of its words have a meaning in the column `name`."""
        if self.numeric or not self.listed:
            return False
        return self.mostly(lambda cell: meaning_of(name, cell) not in ("", SKIP))


# The headers

_Test = Callable[[ColumnContent], object]
_CURRENT = r"current|curr?|actual|actuel(le)?|aktuell\w*|last|latest|closing|ending"
_ORIGINAL = r"orig\w*|initial\w*|ursprung\w*"
_BALANCE = (
    r"bal|[a-z]*balance|[a-z]*outstanding[a-z]*|outst|out_prncp|os|rest(schuld|betrag|kapital|ant)|[a-z]*saldo"
    r"|solde|upb|face|par|encours|pendiente|residuo|owed|unpaid|(remaining|current|curr?)_(princ\w*|amount|amt)"
)
_AMOUNT = (
    r"notional|nominal[a-z]*|princ[a-z]*|prncp|amount|amn?t|[a-z]*betrag|importe?|importo|montant|capital"
)
# Words that may stand beside those of an amount. Any other, as in Paid principal, makes it another amount.
_PLAIN = (
    rf"{_CURRENT}|loan|mortgage|note|bond|account|contract|deal|ledger|book|gross|net|held|value|scheduled"
    r"|remaining|end|period|month|cut|off|date|of|the|as|at|in|en|de|du|au|pret|debito|deuda|\d+"
    rf"|[kmt]?({CURRENCY})|euros?|k|m|mm|mn|mio|thousands?|millions?"
)
_OTHER_DATES = (
    r"next|last|first|reset|repric\w+|call|put|fixing|fixed|report\w*|as_of|birth|default|apprais\w+"
)
_OTHER_RATES = (
    r"type|code|fx|exchange|prepay\w*|default|recovery|cap|floor|penalty|amount|amt|paid|accrued|income|date"
    r"|term|reset|change|max\w*|min\w*|tax|util\w*|occupancy|vacancy|ratio|only|freq\w*|discount|fees?|index"
    r"|base|reference|benchmark|days?|months?|period|received|due|cover\w*|ceiling|swap|inflation|growth"
)
_OTHER_TYPES = r"purpose|home\w*|property|collateral|status|occupancy|application|borrower|customer|sector"


@dataclass(frozen=True)
class ColumnSigns:
    """How one of our columns is recognised.

    Its cells must be what `fits`. Then its header may hold one of the `hints`, or its cells may be enough to
    give it away, as `betrays` tells. A header that holds a word of `unless` is never it. Where `only` is
    given, each word of the header must be among those or the hints.
    """

    hints: str
    fits: _Test
    betrays: _Test | None = None
    unless: str = ""
    only: str = ""

    def score(self, content: ColumnContent) -> float:
        """0 if the column is not this one. Of two that are alike, the current one beats the original."""
        label = content.label
        if holds(label, self.unless) or not self._has_no_other_word(label) or not self.fits(content):
            return 0.0
        score = 2.0 * holds(label, self.hints) + bool(self.betrays and self.betrays(content))
        if score and holds(label, _CURRENT):
            score += 0.25
        if score and holds(label, _ORIGINAL) and not holds("original", self.hints):
            score -= 0.25
        return score

    def _has_no_other_word(self, label: Cell) -> bool:
        if not self.only:
            return True
        return bool(re.fullmatch(f"(({self.hints}|{self.only})_)+", "_".join(whole_words(label)) + "_"))


def _is_listed_text(content: ColumnContent) -> bool:
    return content.listed and not content.numeric


def _is_fixed_or_floating(content: ColumnContent) -> bool:
    """A column that also has swaps or deposits among its words is the type."""
    return content.words_of("rate_type") and all(
        meaning_of("rate_type", cell) or not meaning_of("type", cell) for cell in content.cells
    )


def _shows_sides(content: ColumnContent) -> bool:
    """A column that says Active on every row is a status. Aktiv beside Passiv is a side."""
    if not content.words_of("direction"):
        return False
    meanings = {meaning_of("direction", cell) for cell in content.cells} - {"", SKIP}
    return len(meanings) > 1 or not any(holds(cell, _IN_FORCE) for cell in content.cells)


def _words_of(name: str) -> _Test:
    return lambda content: content.words_of(name)


SIGNS: dict[str, ColumnSigns] = {
    "currency": ColumnSigns(
        "currency|curr|ccy|devise|wa?e?hrung|moneda|divisa|valuta",
        _is_listed_text,
        lambda content: content.mostly(lambda cell: shown(cell).upper() in CURRENCIES),
    ),
    "index": ColumnSigns(
        r"index|indice|reference_rate|referenz[a-z]*|benchmark",
        _is_listed_text,
        lambda content: content.mostly(lambda cell: find_index(shown(cell))),
    ),
    "direction": ColumnSigns(
        "side|[a-z]*seite|sens|direction|a_l|bilan", _words_of("direction"), _shows_sides
    ),
    "frequency": ColumnSigns(
        r"freq[a-z]*|periodici[a-z]+|[a-z]*rhythmus|[a-z]*turnus",
        lambda content: content.listed,
        unless=r"reset|repric\w+|revision|compound\w*|call",
    ),
    "amortisation": ColumnSigns(
        r"amort[a-z]*|repay[a-z]*|tilg[a-z]*|rembours[a-z]*",
        _is_listed_text,
        _words_of("amortisation"),
        unless="term|status|date|period|freq[a-z]*",
    ),
    "rate_type": ColumnSigns(
        "[a-z]*type?|[a-z]*art|rate|interest|coupon|taux", _is_fixed_or_floating, _is_fixed_or_floating
    ),
    "type": ColumnSigns(
        r"[a-z]*type?|class|[a-z]*art|kind|produ[a-z]+|tipo|natur[ae]",
        _words_of("type"),
        _words_of("type"),
        unless=_OTHER_TYPES,
    ),
    "day_count": ColumnSigns(
        "day_?count|dcc|basis|[a-z]*usance", lambda content: content.listed, _words_of("day_count")
    ),
    "next_reset": ColumnSigns(
        r"next_(\w+_)?(reset|repric\w+|revision|adjust\w+|rate_change)|(reset|revision|reversion)_date"
        r"|(fix\w*|rate)_(\w+_)?(end|until|expiry)|zinsbindung\w*",
        lambda content: content.future,
        unless="last|first|previous",
    ),
    "first_repayment": ColumnSigns(
        r"first_(repay\w+|princ\w+|amorti\w+)|(io|interest_only)_(\w+_)?end", lambda content: content.dates
    ),
    "maturity": ColumnSigns(
        r"matur[a-z]*|mat|end|e[i]?nddatum|terminat\w+|expir\w+|[a-z]*fa?e?llig\w*|[a-z]*laufzeit\w*|venc\w+"
        r"|scaden\w+|due_date|fin|remaining|residual|redemption|(last|final)_repayment",
        lambda content: content.future or content.tenors,
        lambda content: content.future and not holds(content.label, r"pay\w*|pmt|coupon"),
        unless=rf"(?!last_repayment)({_OTHER_DATES})|{_ORIGINAL}|rate|io|only|amort\w*|lease|lockout|period",
    ),
    "start": ColumnSigns(
        r"start\w*|begin\w*|orig\w*|issued?|effective|ini[cz]\w+|debut|auszahl\w+|value|valeur|valuta|sign\w+"
        r"|disburse\w+|drawdown|funded|funding|open(ed|ing)?|dated",
        lambda content: content.dates,
        unless=rf"{_OTHER_DATES}|matur\w*|end",
    ),
    "spread": ColumnSigns(
        "spread|marg[a-z]*|aufschlag|diferencial",
        lambda content: content.rate,
        unless="credit|z|g|oas|asw|cds|profit|yield",
    ),
    "rate": ColumnSigns(
        r"rate|rt|(int|interest|note|coupon)rate|coupon|cpn|kupon|[a-z]*zins(satz)?|taux|tass[oa]|tipo|strike"
        r"|interest?|rente",
        lambda content: content.rate,
        unless=_OTHER_RATES,
    ),
    "instalment": ColumnSigns(
        r"instal+ment|(monthly|regular|scheduled)_(loan_)?(payment|pmt)|emi|annuitat|cuota",
        lambda content: content.money,
        only=f"{_PLAIN}|amount|amt|monthly",
    ),
    "balloon": ColumnSigns(
        "balloon", lambda content: content.money, only=f"{_PLAIN}|{_AMOUNT}|{_BALANCE}|payment"
    ),
    "balance": ColumnSigns(
        _BALANCE, lambda content: content.money, unless=_ORIGINAL, only=f"{_PLAIN}|{_AMOUNT}"
    ),
    "notional": ColumnSigns(
        rf"{_AMOUNT}|({_ORIGINAL})_([a-z]+_)?({_BALANCE})|issued?_(size|volume)",
        lambda content: content.money,
        only=rf"{_PLAIN}|{_ORIGINAL}|issued?|funded|disbursed",
    ),
    "counterparty": ColumnSigns(
        r"counterp\w+|c_?pty|kontrah\w+|party|borrower|customer", lambda content: not content.money
    ),
    "netting_set": ColumnSigns("netting|isda|master", lambda content: True),
    "id": ColumnSigns(
        r"[a-z]{0,8}id|identif\w+|isin|cusip|ref|reference|n[or]|num|[a-z]*num[bm]er|numero|code|contra\w+"
        r"|vertrag\w*|konto\w*|deal|account",
        lambda content: content.unique and not content.dates,
        lambda content: not content.numeric,
        unless="paid|unpaid|bid|mid|zip|post|postal",
    ),
}


def may_be_a_balance(content: ColumnContent) -> bool:
    """Whether its header speaks of a balance or of repayments so far, even among unknown words."""
    words = f"{_BALANCE}|due_to|obligation|repaid|paid_principal|principal_paid"
    return content.money and holds(content.label, words) and not holds(content.label, _ORIGINAL)


def may_tell_the_type(content: ColumnContent) -> bool:
    """Whether a column that is not read suggests that some rows are no plain fixed-rate contracts."""
    about_type = (
        r"^type$|(product|loan|rate|interest|coupon|security|instrument|deal|asset)_(type|class|code|kind)"
        r"|type_de|reset|repric\w+|floating|variable|index_ratio|inflation"
    )
    if holds(content.label, about_type):
        return True
    kinds = {meaning_of("type", cell) for cell in content.cells if not content.numeric and content.listed}
    return not kinds.isdisjoint(("floating", "inflation", "swap"))


def finished_words(content: ColumnContent) -> list[Cell]:
    """The words of a column of statuses that say that a contract has ended, such as Fully Paid."""
    if not (content.listed and holds(content.label, "status|statut")):
        return []
    ended = "^((fully_)?(paid|repaid|cancell?ed)|(paid|charged|written)_?off|closed|completed|matured)$"
    return [cell for cell in content.cells if holds(cell, ended)]


def leg_columns(labels: Sequence[Cell]) -> list[int]:
    """The places of headers such as `pay_leg_rate` and `rec_leg_rate`, which give each leg of a swap."""
    sides = {"pay": "pay|paying|payer|paid|paye", "receive": "rec|rcv|recv|receive[dr]?|receiving|recu"}
    of_a_leg = r"leg|jambe|rate|taux|index|type|freq\w*|currency|ccy|notional|spread|fixed|float\w*"
    places: dict[str, dict[str, int]] = {side: {} for side in sides}
    for place, label in enumerate(labels):
        for side, pattern in sides.items():
            rest = "_".join(word for word in whole_words(label) if not re.fullmatch(pattern, word))
            if holds(label, pattern) and (not rest or holds(rest, of_a_leg)):
                places[side][rest] = place
    twins = places["pay"].keys() & places["receive"].keys()
    return sorted(by_rest[rest] for by_rest in places.values() for rest in twins)
