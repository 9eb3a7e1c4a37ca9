"""What headers say, in English or French, and the labels that stand above a column."""

import re
from collections.abc import Collection, Iterable

from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import PER_YEAR, is_number, normalise, parse_number, tidy

TENOR_WORDS = (
    "tenors?|maturity|maturities|maturites?|term|terme|echeances?|pillars?|piliers?|duree|"
    "years?|yrs|annees?|months?|mois|days|jours|time|t|ttm|mat"
)
DATE_WORDS = "dates?|time_period|period|periode|jour|day|time|timestamp|as_of|asof"

_KEYS = "quotes?|quotation|cotation|model|modele|convention|compounding|vol|volatility|volatilite"
_CONVENTIONS = (
    "(in|en)_(bps?|pbs?|basis_points|points_de_base|per_?cent|pour_?cent(age)?|decimals?)|compound(ed|ing)|"
    "(black|log_?normal|normal)_vol[a-z]*"
)
_LETTERS = {"m": "months", "d": "days", "j": "days", "y": "years"}


def says(label: Cell, words: str) -> bool:
    """Whether the label holds one of the words, which are a regular expression over normalised text."""
    return isinstance(label, str) and bool(re.search(rf"(?:^|_)(?:{words})(?:_|$)", normalise(label[:500])))


def parted_by_case(text: str) -> str:
    """Words that run together, as in `IborFRA` or `FRARate`, with a space between them."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)


def whole_words(cell: Cell) -> list[str]:
    """`CurrentUPB_2` holds current, upb and 2."""
    return re.findall(r"[^\W\d_]+|\d+", tidy(parted_by_case(shown(cell)[:200])))


def is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell)


def labels_above(cells: Cells, row: int, column: int) -> list[str]:
    """The text above a cell, nearest first."""
    return [shown(line[column]) for line in reversed(cells.rows[:row]) if is_words(line[column])]


def merged_across(line: Iterable[str]) -> list[str]:
    """An upper header's text above each column. A merged cell holds it in its first column alone."""
    texts = []
    last = ""
    for text in line:
        last = text or last
        texts.append(last)
    return texts


def titles(cells: Cells, row: int) -> list[str]:
    """The lines of text above a row that stand for the whole table, nearest first."""
    lines = ([cell for cell in line if cell is not None] for line in reversed(cells.rows[:row]))
    return [
        " ".join(map(shown, line)) for line in lines if len(line) == 1 or (len(line) == 2 and _is_fact(*line))
    ]


def _is_fact(key: Cell, value: Cell) -> bool:
    """A line of metadata that bears on the numbers."""
    return any(says(cell, "units?|unites?|type") for cell in (key, value)) or (
        says(key, _KEYS) and len(shown(key)) < 20
    )


def footnotes(cells: Cells, row: int) -> list[str]:
    """The lines below a row that state a unit or a convention."""
    lines = ([cell for cell in line if cell is not None] for line in cells.rows[row + 1 :])
    return [
        shown(line[0])
        for line in lines
        if len(line) == 1
        and (says(line[0], _CONVENTIONS) or re.search(r"\b[ie]n %", shown(line[0])))
        and not says(line[0], "spreads?|changes?|moves?|errors?|ecarts?|variations?")
    ]


def count_a_year(headers: Iterable[Cell], around: Iterable[Cell] = ()) -> float | None:
    """12 where a header says that plain numbers count months, and so on; None where none says.

    Of the text `around` the table, only such words as `maturity in months` count.
    """
    for label in headers:
        words = normalise(shown(label)).split("_")
        last = _LETTERS.get(words[-1], "") if len(words) == 2 and words[0].isalpha() else ""
        for word in (*words, last):
            if len(word) > 2 and word in PER_YEAR:
                return PER_YEAR[word]
    for label in around:
        if match := re.search(
            r"(?:tenor|maturit[a-z]+|term|echeance|expir[a-z]+)s?_(?:in_|en_)?(months|mois|days|jours|years|annees)",
            normalise(shown(label)[:500]),
        ):
            return PER_YEAR[match[1]]
    return None


def stated_in(labels: Iterable[str], words: dict[str, str]) -> str | None:
    return next((name for label in labels for name, pattern in words.items() if says(label, pattern)), None)


def refuse_months(cells: Cells, places: Iterable[tuple[int, int]]) -> None:
    """For tenors whose header gives no unit. The error names the longest."""
    counts = {parse_number(cells.rows[r][c]) or 0.0: (r, c) for r, c in places}
    if may_be_months(counts):
        raise cells.error(
            *counts[max(counts)],
            f"{max(counts):g} may count months or days, not years. Write the tenors as in 24M or 24Y, or put"
            " the unit in their header.",
        )


def may_be_months(counts: Collection[float]) -> bool:
    """Whether plain numbers run like 3, 6, 12, 24, 60 or like 30, 90, 180, as years never do."""
    distinct = set(counts)
    has_usual_years = 5 in distinct or 10 in distinct
    if {3, 6, 12} <= distinct and not has_usual_years:
        return True
    if has_usual_years and not {24, 36} <= distinct:
        return False
    if max(distinct, default=0) < 24 or distinct.isdisjoint({12, 90}):
        return False
    return all(count % 6 == 0 or count % 365 == 0 for count in distinct if count > 12)
