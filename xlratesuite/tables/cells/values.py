"""One cell as a number, a tenor or a date, in the spellings that people and publishers use.

Each parser gives None for what it cannot read with certainty. `notation.settled` resolves beforehand what
only the rest of the table can tell: the decimal mark, and whether the day or the month comes first.
"""

import calendar
import datetime
import functools
import re
import unicodedata

from xlratesuite.tables.cells import LARGEST, Cell
from xlratesuite.tables.cells import DateOrder as DateOrder
from xlratesuite.tables.cells import DecimalMark as DecimalMark

FIRST_SERIAL = 10_000  # Excel's number for a day in 1927
_LAST_SERIAL = 110_000  # and for one in 2201
_LONGEST = 80  # no value is spelt with more characters


@functools.lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Lower case, with no accents or invisible characters, and with plain spaces, signs and digits."""
    if text.isascii():
        return " ".join(text.lower().split())
    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKD", text)).replace("\u2019", "'")
    return " ".join("".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf")).lower().split())


def normalise(text: str) -> str:
    """A header or a keyword as one word: `Taux zéro (%)` is `taux_zero`."""
    return re.sub(r"[\W_]+", "_", tidy(text)).strip("_")


_NO_QUOTE = re.compile(
    r"[-.:_]{1,3}|n[./ ]?[acd]\.?|nan|null|none|#n/a n[ ./]?a\.?|#n/a (field )?not applicable"
)


def is_no_quote(cell: Cell) -> bool:
    """A blank, or a publisher's mark for one."""
    return cell is None or (isinstance(cell, str) and bool(_NO_QUOTE.fullmatch(tidy(cell) or "-")))


def is_dash(cell: Cell) -> bool:
    """A report's mark for nothing: 0 in an amount, and a blank elsewhere."""
    return (
        isinstance(cell, str)
        and len(cell) < 40
        and not cell[-1:].isdigit()
        and bool(re.fullmatch(r"[€$£ ]*-+[€$£% ]*", tidy(cell)))
    )


_NUMBER = re.compile(
    r"'?(?P<open>\()?(?P<sign>[-+])? ?[€$£]? ?(?P<digits>[.,]?\d[\d.,' ]*?)(?P<power>e[-+]?\d{1,3})? ?"
    r"(?P<unit>%|bps?|pbs?|[€$£])?(?P<minus>-)?(?(open)\) ?(?P<outer>%)?)",
    re.ASCII,
)
_SPELLINGS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(?P<mark>[,' ])\d{3}((?P=mark)\d{3})*)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(?P<mark>[.' ])\d{3}((?P=mark)\d{3})*)(,\d*)?"),
}
# Most numbers in text, with nothing in doubt: they skip the rest.
_PLAIN = re.compile(r"-?(?:\d{1,15}\.|0,|\d{1,15},(?!\d{3}$))(?P<decimals>\d{1,20})", re.ASCII)
_POWERS = {"%": -2, "bp": -4, "bps": -4, "pb": -4, "pbs": -4}


def _number_parts(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(tidy(text)) if len(text) < _LONGEST else None


def decimal_marks(text: str) -> tuple[str, ...]:
    """The decimal marks under which text is a number: both for 1,234 and for 12, none for words."""
    if (plain := _PLAIN.fullmatch(text)) and len(plain["decimals"]) != 3:
        return (",",) if "," in text else (".",)
    parts = _number_parts(text)
    return tuple(mark for mark, form in _SPELLINGS.items() if parts and form.fullmatch(parts["digits"]))


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, even one whose decimal mark is in doubt."""
    return type(cell) is float or (isinstance(cell, str) and bool(decimal_marks(cell)))


def has_own_unit(cell: Cell) -> bool:
    """Whether the cell is a number written with % or bp, which `parse_number` has applied."""
    parts = _number_parts(cell) if isinstance(cell, str) and not cell[-1:].isdigit() else None
    return bool(parts and (parts["outer"] or parts["unit"] in _POWERS))


def parse_number(cell: Cell, mark: DecimalMark | None = None) -> float | None:
    """With no `mark`, 1.234 has a decimal point, 10,000 is ten thousand, and 1,234 is not read."""
    if not isinstance(cell, str):
        return cell if type(cell) is float else None
    if mark is None and _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    parts = _number_parts(cell)
    if not parts:
        return None
    signs = [parts[place] for place in ("open", "sign", "minus") if parts[place]]
    chosen = _mark_to_read(parts, decimal_marks(cell), mark)
    if chosen is None or len(signs) > 1:
        return None
    size = _size(parts, chosen)
    if size >= LARGEST:
        return None
    return -size if signs in (["("], ["-"]) else size


def _mark_to_read(parts: re.Match[str], possible: tuple[str, ...], asked: str | None) -> str | None:
    """The decimal mark of a number, among those that its spelling allows. None if that cannot be told."""
    if asked in possible:
        return asked
    if asked is None and len(possible) == 2 and "," in parts["digits"]:
        if parts["unit"] == "%":
            return ","
        return "." if parts["digits"].endswith(",000") else None
    return possible[0] if possible else None


def _size(parts: re.Match[str], mark: str) -> float:
    """A number less its sign. Its unit joins its exponent, so that 3.52% is the very float that 0.0352 is."""
    power = int(parts["power"][1:]) if parts["power"] else 0
    power += _POWERS.get(parts["outer"] or parts["unit"], 0)
    digits = re.sub(rf"[^\d{mark}]", "", parts["digits"]).replace(",", ".")
    return float(f"{digits}e{power}")


_SPANS = {
    1.0: "years|year|yrs|yr|y|annees|annee|ans|an|a",
    12.0: "months|month|mths|mth|mois|mos|mo|m",
    365 / 7: "weeks|week|wks|wk|w|semaines|semaine|sem|s",
    365.0: "days|day|dy|d|jours|jour|j",
}
PER_YEAR = {word: count for count, words in _SPANS.items() for word in words.split("|")}
_PART = rf"(\d+(?:[.,]\d+)?)[ -]?({'|'.join(_SPANS.values())})\.? ?"
_SHORT_DATES = {"on": 1, "o/n": 1, "overnight": 1, "j/j": 1, "tn": 2, "t/n": 2, "sn": 3, "s/n": 3, "sw": 7}


def parse_tenor(cell: Cell) -> float | None:
    """Years, from 120M, 1Yr, 3 Mo, 10 ans, 1Y6M, O/N, or a plain number of years."""
    if not isinstance(cell, str) or len(cell) >= _LONGEST:
        return cell if type(cell) is float and cell >= 0 else None
    text = tidy(cell).removeprefix("'")
    if text in _SHORT_DATES:
        return _SHORT_DATES[text] / 365
    if re.fullmatch(rf"(?:{_PART}){{1,2}}", text):
        return _years_of_parts(text)
    if numbered_year := re.fullmatch(r"(?:year|annee|an) ?(\d+)", text):
        return float(numbered_year[1])
    value = None if has_own_unit(cell) else parse_number(cell)
    return value if value is not None and value >= 0 else None


def _years_of_parts(text: str) -> float | None:
    """1Y6M is one span. 1M5Y and 5Y5Y are an expiry and a tenor, and so are not read."""
    parts = re.findall(_PART, text)
    per_year = [PER_YEAR[word] for _, word in parts]
    if len(parts) > 1 and per_year[0] >= per_year[1]:
        return None
    return sum(float(count.replace(",", ".")) / PER_YEAR[word] for count, word in parts)


_INSIDE = re.compile(
    r"(?<!\d)(?<!\d[.,])0*(\d{1,3}(?:[.,]\d+)?)(?:["
    r" _-]?(years?|yrs?|ans?|months?|mois|mo|weeks?|wk|days?|jours?|[ymw])(?![a-z])"
    r"|(y(?=[a-z])|m(?=[ds](?![a-z]))))"
)
_YEARS_AND_MONTHS = re.compile(
    r"(?<![\d.,])(\d\d?)(?:y(\d\d?)m|[ -](?:years?|ans?) (\d\d?)[ -](?:months?|mois))(?![a-z])"
)
# An interbank rate never runs for years.
_TICKER = re.compile(r"\.?[a-z]{2,}(?<!ibor)(\d\d?)(?: [a-z]+)*=?")


def find_tenor(text: str) -> float | None:
    """The maturity inside a title or a ticker: the longest that it names, as in SR_10Y or DGS3MO."""
    words = tidy(text[:1000])
    if joined := _YEARS_AND_MONTHS.search(words):
        return int(joined[1]) + int(joined[2] or joined[3]) / 12
    words = re.sub(r"(?<![a-z\d])y(\d\d?)(?![a-z\d])", r"\1y", words)
    spans = [
        float(count.replace(",", ".")) / PER_YEAR[unit or y] for count, unit, y in _INSIDE.findall(words)
    ]
    return max(spans, default=0.0) or None


def ticker_years(text: str) -> float | None:
    """The number that ends a ticker such as EUSA10 Curncy, which by custom counts years."""
    match = _TICKER.fullmatch(tidy(text[:_LONGEST]))
    return float(match[1]) if match and 0 < int(match[1]) <= 60 else None


_MONTH_NAMES = [
    "january janvier",
    "february fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
]
_ZONE = r"z|utc|gmt|cet|[-+]\d\d:?\d\d"
_CLOCK = rf"(?:(?:[t :]|, )\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:{_ZONE})?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d){_CLOCK}")
_DAY_NAME = re.compile(
    rf"(?P<d>\d\d?)(?:er|st|nd|rd|th)?[ ./-]*(?P<m>[a-z]{{3,9}})[ .,/-]*(?P<y>\d{{4}}|\d\d){_CLOCK}"
)
_NAME_DAY = re.compile(
    rf"(?P<m>[a-z]{{3,9}})[ ./-]*(?P<d>\d\d?)(?:st|nd|rd|th)?[ ,/-]+(?P<y>\d{{4}}|\d\d){_CLOCK}"
)
_NAME_YEAR = re.compile(r"(?P<m>[a-z]{3,9})(?:[ ./-]*(?=\d{4})|\.?-)(?P<y>\d{4}|\d\d)(?P<d>)")
_YEAR_NAME = re.compile(r"(?P<y>\d{4})[ /-]*(?P<m>[a-z]{3,9})[ /-]*(?P<d>\d{0,2})")
_PERIOD = re.compile(r"(\d{4})(?:(?:-|-?m)(\d\d)|[ -]?[qt]([1-4]))")
_PERIOD_FIRST = re.compile(r"(?:(\d\d?)/|[qt]([1-4])[ /-]?)(\d{4})")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed|wednes|thu|thurs|fri|sat|satur|sun)(?:day)?|[a-z]{3,6}di|dimanche),? "
)


def _date(year: str | int, month: str | int, day: str | int | None) -> datetime.date | None:
    """With no day, the month's last. A two-digit year runs from 1970 to 2069."""
    full_year = int(year)
    if len(str(year)) <= 2:
        full_year += 2000 if full_year < 70 else 1900
    if not 1900 <= full_year <= 2300:
        return None
    try:
        day_of_month = int(day) if day else calendar.monthrange(full_year, int(month))[1]
        return datetime.date(full_year, int(month), day_of_month)
    except ValueError:
        return None


def order_of_days(order: DateOrder | None) -> DateOrder | None:
    """date_order=my is for a month and a year. It says nothing of the dates that have a day."""
    return None if order == "my" else order


def date_readings(text: str) -> dict[str, datetime.date]:
    """What a date in figures with no leading four-digit year means, for each order that fits it."""
    if _PLAIN.fullmatch(text):
        return {}
    match = _YEAR_LAST.fullmatch(tidy(text[:_LONGEST]).removeprefix("'"))
    if not match:
        return {}
    first, _, second, last = match.groups()
    readings = {
        "dmy": _date(last, second, first),
        "mdy": _date(last, first, second),
        "ymd": _date(first, second, last) if len(last) == 2 else None,
    }
    return {order: date for order, date in readings.items() if date}


def parse_date(cell: Cell, order: DateOrder | None = None) -> datetime.date | None:
    """A date, a serial number, yyyymmdd, or text. A month or a quarter stands for its last day."""
    if isinstance(cell, str):
        return _date_of_text(cell, order) if len(cell) < _LONGEST else None
    if type(cell) is float:
        return _date_of_number(cell)
    return cell if isinstance(cell, datetime.date) else None


def _date_of_text(text: str, order: DateOrder | None) -> datetime.date | None:
    readings = date_readings(text)
    if readings and order:
        return readings.get(order)
    if readings:
        dates = {date for reading, date in readings.items() if reading != "ymd"}
        return dates.pop() if len(dates) == 1 else None
    text = _WEEKDAY.sub("", tidy(text).removeprefix("'"))
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d{8}", text):
        return _date_of_number(float(text.replace(",", ".")))
    return _spelt_date(text)


def _date_of_number(number: float) -> datetime.date | None:
    """From Excel's serial number, or from yyyymmdd."""
    if FIRST_SERIAL <= number < _LAST_SERIAL:
        return datetime.date(1899, 12, 30) + datetime.timedelta(int(number))
    digits = f"{number:.0f}"
    if len(digits) == 8 and number.is_integer():
        return _date(digits[:4], digits[4:6], digits[6:])
    return None


def _spelt_date(text: str) -> datetime.date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(match[1], match[2], match[3])
    if match := _PERIOD.fullmatch(text):
        return _date(match[1], match[2] or 3 * int(match[3]), None)
    if match := _PERIOD_FIRST.fullmatch(text):
        return _date(match[3], match[1] or 3 * int(match[2]), None)
    for form in (_DAY_NAME, _NAME_DAY, _NAME_YEAR, _YEAR_NAME):
        if match := form.fullmatch(text):
            months = [i for i, names in enumerate(_MONTH_NAMES, 1) if f" {match['m']}" in f" {names}"]
            return _date(match["y"], months[0], match["d"]) if len(months) == 1 else None
    return None


def doubt(cell: Cell) -> str:
    """Why a cell that looks like a number or a date was not read, with the mend; else empty."""
    if not isinstance(cell, str):
        return ""
    if len(decimal_marks(cell)) == 2 and parse_number(cell) is None:
        return (
            "Its comma may be a decimal mark or part the thousands: write it with a decimal point, or no"
            " comma, or set decimal_mark to comma or point."
        )
    if {"dmy", "mdy"} <= date_readings(cell).keys() and parse_date(cell) is None:
        return (
            "Either its day or its month may come first: write it year first, as in 2024-03-19, or set"
            " date_order to dmy or mdy."
        )
    return "It is an Excel error: mend its formula, or clear it." if cell.startswith("#") else ""
