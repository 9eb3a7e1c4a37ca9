"""Cells by column. A column keeps each distinct value once, so a parser runs once a value, not once a row."""

import datetime
import functools
import hashlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from xlratesuite.arrays import Bools
from xlratesuite.instruments.labels import Coder, Codes

# An Excel error is its text, such as "#N/A". A date from Excel may be a serial number.
Cell = float | str | bool | datetime.date | None
Line = tuple[Cell, ...]

_TRIAL_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Coded:
    """A column whose row i holds `values[codes[i]]`. A value may be listed twice, but none is unused."""

    values: list[Any]
    codes: Codes

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Coded":
        coder = Coder()
        if bool in set(map(type, cells)):  # to a dictionary, TRUE is the number 1
            codes = coder([(cell, type(cell)) for cell in cells])
            return cls([cell for cell, _ in coder.seen], codes)
        codes = coder(cells)
        return cls(list(coder.seen), codes)

    @classmethod
    def filled(cls, value: Any, size: int) -> "Coded":
        return cls([value] if size else [], np.broadcast_to(np.int32(0), size))

    def __len__(self) -> int:
        return self.codes.size

    def __getitem__(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def take(self, rows: Any) -> "Coded":
        """The rows that a slice, a mask or an array of places picks."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), dtype=bool)
        used[codes] = True
        if used.all():
            return Coded(self.values, codes)
        places = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Coded(list(itertools.compress(self.values, used.tolist())), places[codes])

    def map(self, change: Callable[[Any], Any]) -> "Coded":
        return Coded(list(map(change, self.values)), self.codes)

    def merged(self) -> "Coded":
        """The same column, with equal values under one code."""
        distinct = Coded.of(self.values)
        return Coded(distinct.values, distinct.codes[self.codes])

    def put(self, rows: Bools, other: "Coded") -> "Coded":
        """With the other column's cells in these rows."""
        if not rows.any():
            return self
        codes = np.where(rows, other.codes + np.int32(len(self.values)), self.codes)
        return Coded(self.values + other.values, codes).take(slice(None))

    def array(self, dtype: DTypeLike = object) -> NDArray[Any]:
        """A value a row."""
        return np.fromiter(self.values, dtype, len(self.values))[self.codes]

    def where(self, holds: Callable[[Any], object]) -> Bools:
        return np.fromiter(map(holds, self.values), bool, len(self.values))[self.codes]

    @functools.cached_property
    def given(self) -> Bools:
        """The rows that are not blank."""
        if all(self.values) or None not in self.values:
            return np.ones(len(self), dtype=bool)
        return np.array([value is not None for value in self.values])[self.codes]


class ColumnGrid(Sequence[Line]):
    """Rows that are held as columns, and laid out only for a reader that asks for rows.

    A text file's `columns` hold its fields as written, so that the name 1.10 is not the number 1.1.
    `typing` then gives the function that turns a field into the cell that Excel would open it as.
    """

    def __init__(
        self,
        columns: Sequence[Coded],
        typing: "Callable[[ColumnGrid], Callable[[Cell], Cell]] | None" = None,
        separator: str | None = None,
        source: str = "",
    ) -> None:
        """`source` is a digest of what the columns were read from, where there is one."""
        given = [column.given for column in columns]
        width = max((c + 1 for c, filled in enumerate(given) if filled.any()), default=0)
        self.filled: Bools = functools.reduce(np.logical_or, given, np.zeros(1, dtype=bool))
        self._height = int(np.flatnonzero(self.filled)[-1]) + 1 if width else 0
        self.columns = tuple(columns[:width])
        if self._height != self.filled.size:
            self.columns = tuple(column.take(slice(self._height)) for column in self.columns)
        self.separator = separator
        self._typing = typing
        self._source = source

    @functools.cached_property
    def fingerprint(self) -> str:
        if self._source:
            return self._source
        digest = hashlib.sha256(repr(self.separator).encode())
        for column in self.columns:
            digest.update(ascii(list(column.values)).encode())
            digest.update(column.codes.tobytes())
        return digest.hexdigest()

    def part(self, rows: slice, columns: slice) -> "ColumnGrid":
        inner = [column.take(rows) for column in self.columns[columns]]
        source = self._source and f"{self._source} {rows} {columns}"
        return ColumnGrid(inner, self._typing, self.separator, source)

    def lines(self, change: Callable[[Cell], Cell] | None = None) -> tuple[Line, ...]:
        """Every row, with each field as written or as `change` makes it."""
        columns = (column.map(change) if change else column for column in self.columns)
        return tuple(zip(*(column.array().tolist() for column in columns), strict=True))

    @functools.cached_property
    def _rows(self) -> tuple[Line, ...]:
        return self.lines(self._typing(self) if self._typing else None)

    def __len__(self) -> int:
        return self._height

    @overload
    def __getitem__(self, index: int) -> Line: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Line, ...]: ...
    def __getitem__(self, index: int | slice) -> Line | tuple[Line, ...]:
        return self._rows[index]

    def __iter__(self) -> Iterator[Line]:
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._rows == tuple(other)

    def __hash__(self) -> int:
        return hash(self._rows)


class _Fields:
    """A column of text that grows by batches. Once nearly all prove distinct, as ids do, it stops looking.

    Those are held joined, and split once at the end: they then lie side by side in memory, which makes every
    later pass over them several times faster.
    """

    def __init__(self, height: int) -> None:
        self._coder = Coder()
        self._parts = [self._coder(("",) * height)]
        self._height = height
        self._rest: list[str] = []

    def add(self, texts: Sequence[str]) -> None:
        if self._height > _TRIAL_ROWS and len(self._coder.seen) > 0.9 * self._height:
            self._rest.append("\0".join(texts))
            return
        same = texts[0] == texts[-1] and texts.count(texts[0]) == len(texts)
        self._parts.append(self._coder(texts[:1]).repeat(len(texts)) if same else self._coder(texts))
        self._height += len(texts)

    def coded(self) -> Coded:
        texts = "\0".join([*self._coder.seen, *self._rest]).split("\0")
        rest = np.arange(len(self._coder.seen), len(texts), dtype=np.int32)
        blank = not all(map(str.strip, texts))
        return Coded(
            [text if text.strip() else None for text in texts] if blank else texts,
            np.concatenate([*self._parts, rest]),
        )


def coded_columns(batches: Iterable[Sequence[Sequence[str]]]) -> list[Coded]:
    """Text with no NUL, from batches of columns, of which a later one may have more. Blank text is None."""
    columns: list[_Fields] = []
    height = 0
    for batch in batches:
        columns += (_Fields(height) for _ in range(len(batch) - len(columns)))
        for column, texts in itertools.zip_longest(columns, batch):
            column.add(texts or ("",) * len(batch[0]))
        height += len(batch[0])
    return [column.coded() for column in columns]
