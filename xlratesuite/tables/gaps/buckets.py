"""The times of a gap table, one cell at a time: tenors, dates, or ranges such as 3M-1Y."""

import math
import re
from dataclasses import dataclass

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import is_words, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import (
    PER_YEAR,
    date_readings,
    is_number,
    parse_date,
    parse_tenor,
    tidy,
)

OPEN_END = 1.25  # an open last range matures at this times its start, as Basel's "> 20Y" does at 25 years
TIME_HEADERS = (
    "tenors?|maturity|maturities|terms?|years?|months?|mois|maturites?|echeances?|horizons?|dates?|buckets?|"
    "bands?|tranches?|periode?s?|ranges?|time"
)
TOTAL = "total|totals|totaux|sum|somme|ensemble"
NO_RATE = (
    "non_?(interest|rate|sensitive|repricing|bearing|productif|portant)|not_(rate_)?sensitive|insensitive|"
    "no_(stated_|fixed_)?maturity|undetermined|undefined|undated|indeterminee?s?|sans_(taux|echeance)|hors_taux|"
    "non_determinee?s?"
)
_ON_DEMAND = "^((repayable_)?on_demand|demand|(at_)?(sight|call)|a_vue|immediate(ly)?|jj|o_n|on|overnight)$"
_NUMBERS = {
    "one|un|une": 1,
    "two|deux": 2,
    "three|trois": 3,
    "five|cinq": 5,
    "six": 6,
    "ten|dix": 10,
    "twelve": 12,
}
_BOUND = re.compile(
    rf"(\d+(?:[.,]\d+)?) ?(?:({'|'.join(sorted(PER_YEAR, key=len, reverse=True))})(?![a-z]))?"
)
_BELOW = r"<|\u2264|up ?to|until|less|under|below|within|not (more|later|over)|moins|jusqu|inferieure?|max"
_ABOVE = r">|\u2265|\+|over|more|above|beyond|after|later|longer|greater|plus|au.dela|superieure?"
_BETWEEN = r"from|between|to|and|or|but|than|equal|including|due|de|entre|et|ou|egale?|au|a|d|t|x"


@dataclass(frozen=True, order=True)
class Range:
    """Years. `end` is infinite for an open last range."""

    start: float
    end: float

    @property
    def maturity(self) -> float:
        return OPEN_END * self.start if self.end == math.inf else (self.start + self.end) / 2


def is_on_demand(cell: Cell) -> bool:
    return says(cell, _ON_DEMAND)


def _bounds(cell: Cell) -> tuple[list[tuple[float, str]], str] | None:
    """The one or two counts of a range, each with its unit, and the words around them."""
    # The French "a" of "1 a 3 mois" is no year.
    text = re.sub(r"(?<=\d) a (?=\d)", " to ", tidy(shown(cell)))
    if not is_words(cell) or len(text) > 80 or parse_tenor(text) or parse_date(cell):
        return None
    for words, count in _NUMBERS.items():
        text = re.sub(rf"\b({words})\b", str(count), text)
    bounds = _BOUND.findall(text)
    rest = _BOUND.sub(" ", text)
    if re.search("[a-z]", re.sub(rf"\b({_BELOW}|{_ABOVE}|{_BETWEEN})\b", "", rest)):
        return None
    if len(bounds) == 2 or (len(bounds) == 1 and re.search(f"{_BELOW}|{_ABOVE}", rest)):
        return [(float(count.replace(",", ".")), unit) for count, unit in bounds], rest
    return None


def parse_range(cell: Cell, per_year: float | None) -> Range | None:
    """`per_year` is what the header says that bare numbers count."""
    parts = _bounds(cell)
    if parts is None:
        return None
    bounds, words = parts
    per_year = PER_YEAR.get(bounds[-1][1], per_year)
    if per_year is None:
        raise InputError(f"'{shown(cell)}' may count months or years. Add the unit, here or in the header.")
    years = [count / PER_YEAR.get(unit, per_year) for count, unit in bounds]
    if len(years) == 1:
        years = [0.0, *years] if re.search(_BELOW, words) else [*years, math.inf]
    if not years[0] < years[1] or years == [0.0, math.inf]:
        raise InputError(f"'{shown(cell)}' is no range of time. Write it as in 3M-1Y, or > 10Y.")
    return Range(*years)


def is_range(cell: Cell) -> bool:
    return _bounds(cell) is not None


def is_time_label(cell: Cell) -> bool:
    """A range, a tenor with its unit or a date, none of which can be an amount."""
    if cell is None or is_number(cell):
        return False
    return bool(
        is_range(cell) or parse_tenor(cell) is not None or parse_date(cell) or date_readings(shown(cell))
    )


def is_time(cell: Cell) -> bool:
    return is_time_label(cell) or is_number(cell) or is_on_demand(cell)
