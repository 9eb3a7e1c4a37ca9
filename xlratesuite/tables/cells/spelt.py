"""A column of numbers in any spelling, read at the speed that a million loans need.

Whether text is a number, and under which decimal mark, depends only on its shape: the text with each digit
but 0 turned into 1. A million amounts have a few thousand shapes, and the parser of one cell runs on those.
"""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.tables.cells.columns import Cell
from xlratesuite.tables.cells.values import DecimalMark, decimal_marks, has_own_unit, parse_number, tidy

_TO_SHAPE = bytes.maketrans(b"23456789", b"11111111")
_NOT_DIGITS = bytes(byte for byte in range(1, 256) if byte not in b"0123456789")
_TENS = np.array([float(10**power) for power in range(23)])  # those that a float holds exactly
_SYMBOLS = {"€": "EUR", "£": "GBP", "us$": "USD", "$": "$", "¥": "JPY"}
_CODES = (
    "aed ars aud bgn brl cad chf clp cnh cny cop czk dkk dzd egp eur gbp hkd huf idr ils inr isk jpy krw kwd "
    "mad mxn myr ngn nok nzd pen php pln qar ron rsd rub sar sek sgd thb tnd try twd uah usd vnd xaf xof xpf "
    "zar"
)
CURRENCY = "|".join([*map(re.escape, _SYMBOLS), *_CODES.split()])
_MONEY = re.compile(rf"([-+( ']*)(?:({CURRENCY}) ?([^a-z€£$]+)|([^a-z€£$]+?) ?({CURRENCY})([-) ]*))")


def currency_of(mark: str) -> str:
    """The code of a match of CURRENCY. A bare dollar sign stays `$`: many currencies use it."""
    return _SYMBOLS.get(mark, mark.upper())


def split_currency(text: str) -> tuple[str, str]:
    """`EUR 1,250.00` as its number and its currency, which is empty where there is none."""
    match = _MONEY.fullmatch(tidy(text)) if len(text) < 80 else None
    if not match:
        return text, ""
    return match[1] + (match[3] or match[4] + match[6]), currency_of(match[2] or match[5])


def in_doubt(text: str) -> bool:
    """Whether text is one number with a decimal comma and another with a decimal point, as 1.250 is."""
    return ("," in text or "." in text) and len(decimal_marks(text)) == 2 and not has_own_unit(text)


@dataclass(frozen=True, eq=False)
class Spelt:
    """Distinct cells, ready to be read as numbers. Each array has an entry for each cell."""

    cells: Sequence[Cell]
    _read: dict[tuple[DecimalMark | None, bool], Floats] = field(default_factory=dict)

    @functools.cached_property
    def _types(self) -> set[type]:
        return set(map(type, self.cells))

    @functools.cached_property
    def _joined(self) -> bytes:
        texts: Sequence[Any] = self.cells
        if self._types != {str}:
            texts = [cell if type(cell) is str else "" for cell in self.cells]
        joined = "\0".join(texts)
        if joined.count("\0") >= len(texts):
            joined = "\0".join(text.replace("\0", "?") for text in texts)
        return joined.encode("utf-8", "replace")

    @functools.cached_property
    def _split(self) -> Labels[Any]:
        shapes = Labels.of(self._joined.translate(_TO_SHAPE).split(b"\0")[: len(self.cells)])
        return shapes.converted(lambda shape: split_currency(shape.decode()))

    @functools.cached_property
    def shapes(self) -> Labels[Any]:
        """Without their currencies; empty for a cell that is not text."""
        return self._split.converted(lambda parts: parts[0])

    @property
    def currencies(self) -> Labels[Any]:
        return self._split.converted(lambda parts: parts[1] or None)

    @functools.cached_property
    def doubts(self) -> Bools:
        return self.shapes.matches(in_doubt)

    @property
    def own_unit(self) -> Bools:
        return self.shapes.matches(has_own_unit)

    def numbers(self, mark: DecimalMark | None, decimal_doubts: bool = False) -> Floats:
        """NaN for what is no number. With `decimal_doubts`, both 3.125 and 3,125 have three decimals."""
        key = (mark, decimal_doubts) if self._hangs_on_mark else (None, False)
        if key not in self._read:
            self._read[key] = self._numbers(*key)
        return self._read[key].copy()

    @functools.cached_property
    def _hangs_on_mark(self) -> bool:
        return any(
            ("," in shape or "." in shape) and len(decimal_marks(shape)) == 2 for shape in self.shapes.values
        )

    def _numbers(self, mark: DecimalMark | None, decimal_doubts: bool) -> Floats:
        values = np.full(len(self.cells), math.nan)
        if float in self._types:
            values[:] = [cell if type(cell) is float else math.nan for cell in self.cells]

        def parse(text: str) -> float | None:
            if len(decimal_marks(text)) < 2 or not (decimal_doubts or has_own_unit(text)):
                return parse_number(text, mark)
            if "," in text:
                return parse_number(text, ",")
            return parse_number(text, "." if decimal_doubts else None)

        def power(shape: str) -> float:
            """Of ten, that turns the cell's digits into its size; infinite if it must be parsed whole."""
            if (value := parse(shape)) is None:
                return math.nan
            if "e" in shape.lower() or not all(c.isascii() for c in shape if c.isnumeric()):
                return math.inf
            digits = int(re.sub(r"\D", "", shape))
            return round(math.log10(abs(value) / digits)) if digits else 0

        powers = self.shapes.converted(power).array(float)
        plain = np.isfinite(powers)
        if plain.any():
            sizes = self._sizes(powers)
            negative = self.shapes.matches(lambda shape: (parse(shape) or 0.0) < 0)
            values = np.where(plain, np.where(negative, -sizes, sizes), values)
        for place in np.flatnonzero(np.isinf(powers)).tolist():
            value = parse(split_currency(str(self.cells[place]))[0])
            values[place] = math.nan if value is None else value
        return values

    def _sizes(self, powers: Floats) -> Floats:
        """Each cell's digits, read as a whole number, times ten to its power where that is finite."""
        digits = (b"0" + self._joined.translate(None, _NOT_DIGITS).replace(b"\0", b" 0")).split()
        sizes = np.fromiter(map(float, digits), float, len(digits))
        plain = np.isfinite(powers)
        # One division of two exact numbers rounds as the parser does. Longer ones are left to it.
        exact = plain & (sizes < 2**53) & (powers <= 0) & (powers > -_TENS.size)
        sizes[exact] /= _TENS[-powers[exact].astype(int)]
        rest = np.flatnonzero(plain & ~exact)
        pairs = zip(rest.tolist(), powers[rest].tolist(), strict=True)
        sizes[rest] = [float(b"%be%d" % (digits[place], power)) for place, power in pairs]
        return sizes
