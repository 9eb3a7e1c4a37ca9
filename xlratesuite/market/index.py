"""The floating-rate indices, their conventions, and the many ways to spell them."""

import functools
import re
import unicodedata
from dataclasses import dataclass, replace

from xlratesuite.market.calendars import Calendar
from xlratesuite.market.dates import BusinessDay, DayCount


@dataclass(frozen=True)
class Index:
    """A floating rate's source, with the conventions of its market swap, whose fixed leg is annual."""

    name: str
    currency: str
    months: int  # the tenor; 0 for an overnight rate, which compounds in arrears
    day_count: DayCount
    fixing_lag: int  # business days from the fixing to the start of its period
    spot_lag: int  # business days from a trade to its start
    calendar: Calendar
    fixed_day_count: DayCount
    business_day: BusinessDay = "modified_following"
    follows: str = ""  # the index that this one is defined on, `spread` above it
    spread: float = 0.0
    regulated: bool = False  # set by a formula, so no curve projects it

    @property
    def overnight(self) -> bool:
        return self.months == 0

    @property
    def frequency(self) -> int:
        """Floating payments a year, where a trade does not say."""
        return 12 // self.months if self.months else 1


ESTR = Index("ESTR", "EUR", 0, "ACT/360", 0, 2, "TARGET", "ACT/360")
LIVRET_A = Index("LIVRET A", "EUR", 6, "ACT/365", 0, 0, "weekends", "ACT/365", "unadjusted", regulated=True)
_TERMS = (1, 3, 6, 12)
INDICES: dict[str, Index] = {
    index.name: index
    for index in (
        ESTR,
        replace(ESTR, name="EONIA", follows=ESTR.name, spread=0.00085),
        *(Index(f"EURIBOR {n}M", "EUR", n, "ACT/360", 2, 2, "TARGET", "30/360") for n in _TERMS),
        Index("SOFR", "USD", 0, "ACT/360", 0, 2, "SOFR", "ACT/360"),
        *(Index(f"TERM SOFR {n}M", "USD", n, "ACT/360", 2, 2, "SOFR", "ACT/360") for n in _TERMS),
        Index("SONIA", "GBP", 0, "ACT/365", 0, 0, "London", "ACT/365"),
        Index("SARON", "CHF", 0, "ACT/360", 0, 2, "Zurich", "ACT/360"),
        Index("TONA", "JPY", 0, "ACT/365", 0, 2, "Tokyo", "ACT/365"),
        LIVRET_A,
    )
}

# Each family's spellings, in lower case, less its tenor and all that parts the words.
_FAMILIES = {
    "ESTR": "estr|ester|eurostr|estron|euroshorttermrate",
    "EONIA": "eonia",
    "EURIBOR": "euribor|eurib|eibor",
    "SOFR": "sofr|sofrrate",
    "TERM SOFR": "(cme)?(termsofr|sofrterm|tsfr|tsofr)",
    "SONIA": "sonia|sonio",
    "SARON": "saron",
    "TONA": "tonar?",
    "LIVRET A": "(taux)?(du)?livreta",
}
_TERM_FAMILIES = {"EURIBOR": "EUR", "TERM SOFR": "USD"}
_TENOR = re.compile(r"(\d+)[\W_]*(months?|mois|mths?|mos?|m|years?|yrs?|y|ans?|a)(?![a-z])|(\d+)([my])")
_OVERNIGHT = re.compile(r"(?<![a-z0-9])(o/?n|overnight|1[\W_]*(d|days?|j|jours?)|daily|jj)(?![a-z])")
# Words that say where a rate is published, or repeat how its coupon is worked out.
_NOISE = re.compile(r"(?<![a-z])(index|indice|reuters|telerate|ois|compound(ed)?|capitalise)(?![a-z])")
_PUNCTUATION = re.compile(r"[\W_]+")


def _parts(spelling: str) -> tuple[str, set[int]]:
    """The letters that name a family, and the tenors that stand among them, in months: 0 is overnight."""
    text = (
        unicodedata.normalize("NFKD", spelling.replace("€", "e")).encode("ascii", "ignore").decode().lower()
    )
    text, overnight = _OVERNIGHT.subn(" ", _NOISE.sub(" ", text))
    months = {0} if overnight else set()
    for found in _TENOR.finditer(text):
        count, unit = found[1] or found[3], found[2] or found[4]
        months.add(int(count) * (1 if unit[0] == "m" else 12))
    return _PUNCTUATION.sub("", _TENOR.sub(" ", text)), months


def _family(letters: str) -> str | None:
    for family, spellings in _FAMILIES.items():
        currency = (_TERM_FAMILIES.get(family) or INDICES[family].currency).lower()
        if re.fullmatch(f"({currency})?({spellings})({currency})?", letters):
            return family
    return None


@functools.lru_cache(maxsize=4096)
def find_index(spelling: str, tenor: str = "") -> Index | None:
    """The index that a name stands for, with its `tenor` if that is written apart; None if it is unknown.

    Case, punctuation, the currency and the order of words do not matter. SOFR with a tenor is term SOFR.
    """
    letters, months = _parts(spelling)
    # The tickers E3M and EUR003M; "EUR 3M" could be a curve of any kind.
    ticker = re.fullmatch(r"(e\d{1,2}m|eur\d{3}m)( index)?", spelling.strip().lower())
    family = "EURIBOR" if ticker else _family(letters)
    if tenor.strip():
        rest, apart = _parts(f"{tenor}m" if tenor.strip().isdigit() else tenor)
        if rest:
            return None
        months |= apart
    if family is None or len(months) > 1:
        return None
    count = months.pop() if months else 0
    if count and family == "SOFR":
        family = "TERM SOFR"
    return INDICES.get(f"{family} {count}M" if count else family)


def lacks_tenor(spelling: str) -> bool:
    """Whether a name is that of a term index, such as EURIBOR, with no tenor."""
    letters, months = _parts(spelling)
    return not months and _family(letters) in _TERM_FAMILIES


def overnight_index(currency: str) -> Index | None:
    return next((one for one in INDICES.values() if one.overnight and one.currency == currency), None)


def fixing_name(spelling: str) -> str:
    """The name under which an index's past fixings are kept, whether or not it is a known one."""
    index = find_index(spelling)
    return index.name if index else _PUNCTUATION.sub("", spelling).upper()
