"""Parsers of one cell, for options and single-value arguments, and the options that all jobs share."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from xlratesuite.errors import InputError, Problems
from xlratesuite.limits import MAX_PATHS, MAX_YEARS
from xlratesuite.named_files import FileToSave
from xlratesuite.tables.cells import Cell, Cells, DecimalMark
from xlratesuite.tables.cells.options import ANY_SETTING, COMMA, Option, Options, Parser
from xlratesuite.tables.cells.values import DateOrder, doubt, normalise, parse_date, parse_number, parse_tenor

T = TypeVar("T")


def shown(cell: Cell) -> str:
    """A cell as the user typed it."""
    if cell is None:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def refusal(cell: Cell, expected: str) -> InputError:
    """What the cell holds and what it should; the caller says where it is."""
    held = "is blank" if cell is None else f"holds {shown(cell)[:60]!r}"
    return InputError(f"{held}. Give {expected}. {doubt(cell)}".rstrip())


@dataclass(frozen=True)
class TypedParser(Generic[T]):
    """A parser that tells Python how its option is written.

    `python_type` is the keyword's annotation in the stub. `separator` parts the entries of a list or a dict.
    If it `adds_up`, an option that is given twice has the entries of both.
    """

    parse: Parser[T]
    python_type: str = ANY_SETTING
    separator: str = COMMA
    adds_up: bool = False

    def __call__(self, cell: Cell) -> T:
        return self.parse(cell)


def parted_by_bars(parse: Parser[T], adds_up: bool = False) -> Parser[T]:
    """For an option whose entries may hold commas themselves, as in `id: ISIN | balance: Amount, EUR`."""
    return TypedParser(parse, separator=" | ", adds_up=adds_up)


@dataclass(frozen=True)
class _Choice(Generic[T]):
    choices: tuple[str, ...]
    meanings: Mapping[str, T]

    @property
    def python_type(self) -> str:
        words = ", ".join(word if word.isdecimal() else f'"{word}"' for word in self.choices)
        if all(isinstance(meaning, bool) for meaning in self.meanings.values()):
            return f"bool | Literal[{words}]"
        return f"Literal[{words}]"

    def __call__(self, cell: Cell) -> T:
        word = normalise(shown(cell))
        if word not in self.meanings or (isinstance(cell, float) and cell < 0):
            raise refusal(cell, f"one of: {', '.join(self.choices)}")
        return self.meanings[word]


def choice(*words: str, **aliases: str) -> Parser[Any]:
    """One of the words, in any case. `lognormal="black"` accepts another name for a word."""
    return _Choice(words, {normalise(word): word for word in words} | aliases)


flag: Parser[bool] = _Choice(
    ("yes", "no"),
    dict.fromkeys(("yes", "true", "1", "on", "oui", "vrai"), True)
    | dict.fromkeys(("no", "false", "0", "off", "non", "faux"), False),
)

_FREQUENCIES = {
    1: ("annual", "annually", "yearly", "annuel", "annuelle", "1y", "12m", "a"),
    2: ("semiannual", "semi_annual", "semiannually", "semestriel", "semestrielle", "6m", "s"),
    4: ("quarterly", "trimestriel", "trimestrielle", "3m", "q", "t"),
    12: ("monthly", "mensuel", "mensuelle", "1m", "m"),
}
frequency: Parser[int] = _Choice(
    ("1", "2", "4", "12"),
    {word: count for count, words in _FREQUENCIES.items() for word in (str(count), *words)},
)


def _span(low: float, high: float, spec: str) -> str:
    if 0 < low <= 1e-6:
        return " above 0" if high == math.inf else f" above 0 and up to {high:{spec}}"
    if low == -math.inf:
        return "" if high == math.inf else f" of at most {high:{spec}}"
    return f" of at least {low:{spec}}" if high == math.inf else f" from {low:{spec}} to {high:{spec}}"


def number(low: float = -math.inf, high: float = math.inf, hint: str = "") -> Parser[float]:
    """A number within bounds; text may carry a percent sign. `hint` is added to the refusal."""

    def parse(cell: Cell) -> float:
        value = parse_number(cell)
        if value is None or not low <= value <= high:
            raise refusal(cell, f"a number{_span(low, high, 'g')}{hint and f' ({hint})'}")
        return value

    return TypedParser(parse, "float")


def integer(low: int, high: int) -> Parser[int]:
    def parse(cell: Cell) -> int:
        value = parse_number(cell)
        if value is None or not low <= value <= high or value != int(value):
            raise refusal(cell, f"a whole number{_span(low, high, ',')}")
        return int(value)

    return TypedParser(parse, "int")


def years(low: float = 0.0, high: float = MAX_YEARS) -> Parser[float]:
    """A tenor such as 6M, or a number of years."""

    def parse(cell: Cell) -> float:
        value = 0.0 if parse_number(cell) == 0 else parse_tenor(cell)
        if value is None or not low <= value <= high:
            raise refusal(cell, f"a tenor such as 6M or 10Y, or years{_span(low, high, '.3g')}")
        return value

    return TypedParser(parse, "float | str")


def _day(cell: Cell) -> datetime.date:
    value = parse_date(cell)
    if value is None:
        raise refusal(cell, "a date, written year first as in 2024-03-19")
    return value


day: Parser[datetime.date] = TypedParser(_day, "datetime.date | str")


def text(cell: Cell) -> str:
    return shown(cell)


def _npz_name(cell: Cell) -> str:
    if not shown(cell).lower().endswith(".npz"):
        raise refusal(cell, "a file name that ends in .npz")
    return shown(cell)


def listed(parse: Parser[T]) -> Parser[tuple[T, ...]]:
    """Values parted by commas, as in `1Y, 5Y, 10Y`."""
    return lambda cell: tuple(parse(part.strip()) for part in shown(cell).split(",") if part.strip())


rate = number(-1, 1, "a decimal: 3% is 0.03")
confidence = number(0.5, 0.999999, "a decimal: 99% is 0.99")

SEED = Option(
    "seed", integer(0, 2**32 - 1), 1, "Seed of the random numbers: the same seed, the same figures."
)
PATHS = Option("paths", integer(10, MAX_PATHS), 10_000, "Number of simulated paths.")
LEVEL = Option("level", confidence, 0.99, "Confidence level.")
LONG_RUN = Option(
    "long_run", flag, False, "Floors the size of rate moves at what fifteen years and a policy cycle give."
)
FIXED_FREQUENCY = Option("fixed_frequency", frequency, 1, "Fixed coupons a year.")
FLOAT_FREQUENCY = Option("float_frequency", frequency, 2, "Floating coupons, and caplets, a year.")
SAVE_SHOCKS: Option[str | None] = Option(
    "save_shocks",
    lambda cell: FileToSave(_npz_name(cell)),
    None,
    "Save the shocks beside the workbook, under a name such as shocks.npz.",
)
SHOCK_FILE: Option[str | None] = Option(
    "shock_file", _npz_name, None, "Saved shocks, used in place of the history, the model and paths."
)
DATE_ORDER: Option[DateOrder | None] = Option(
    "date_order",
    choice("dmy", "mdy", "ymd", "my", day_first="dmy", dayfirst="dmy", month_first="mdy", monthfirst="mdy"),
    None,
    "Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038.",
)
DECIMAL_MARK: Option[str | None] = Option(
    "decimal_mark",
    choice("comma", "point", virgule="comma", dot="point", period="point"),
    None,
    "The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.",
)
DECIMAL_MARKS: dict[str | None, DecimalMark] = {"comma": ",", "point": "."}
NOTATION_OPTIONS: tuple[Option[Any], ...] = (DATE_ORDER, DECIMAL_MARK)


def with_notation(cells: Cells, options: Options) -> Cells:
    """The cells, told the call's `date_order` and `decimal_mark`, which hold for all of its tables."""
    order = options.values.get(DATE_ORDER.name)
    mark = DECIMAL_MARKS.get(options.values.get(DECIMAL_MARK.name))
    return replace(cells, date_order=cells.date_order or order, decimal_mark=cells.decimal_mark or mark)


def every(cells: Cells, parse: Parser[T]) -> list[T]:
    """The value of each cell that is not blank, row by row; all faults are reported together."""
    values = []
    problems = Problems()
    for r, row in enumerate(cells.rows):
        for c, cell in enumerate(row):
            if cell is not None:
                try:
                    values.append(parse(cell))
                except InputError as error:
                    problems.add(cells.error(r, c, str(error)))
    problems.raise_any()
    return values


def single(cells: Cells, parse: Parser[T]) -> T:
    """The value of an argument that is one cell."""
    count = sum(cell is not None for row in cells.rows for cell in row)
    if count != 1:
        raise cells.table_error(f"holds {count} values. Give one value or one cell.")
    return every(cells, parse)[0]
