"""Cells by column. A column keeps each distinct value once, so a parser runs once a value, not once a row."""

import datetime
import functools
import hashlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from xlratesuite.arrays import Bools
from xlratesuite.instruments.labels import Coder, Labels

# An Excel error is its text, such as "#N/A". A date from Excel may be a serial number.
Cell = float | str | bool | datetime.date | None
Line = tuple[Cell, ...]

_TRIAL_ROWS = 10_000


class ColumnGrid(Sequence[Line]):
    """Rows that are held as columns, and laid out only for a reader that asks for rows.

    A text file's `columns` hold its fields as written, so that the name 1.10 is not the number 1.1.
    `typing` then gives the function that turns a field into the cell that Excel would open it as.
    """

    def __init__(
        self,
        columns: Sequence[Labels[Any]],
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
            self.columns = tuple(column.take(slice(self._height)).pruned() for column in self.columns)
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
        inner = [column.take(rows).pruned() for column in self.columns[columns]]
        source = self._source and f"{self._source} {rows} {columns}"
        return ColumnGrid(inner, self._typing, self.separator, source)

    def lines(self, change: Callable[[Cell], Cell] | None = None) -> tuple[Line, ...]:
        """Every row, with each field as written or as `change` makes it."""
        columns = (column.converted(change) if change else column for column in self.columns)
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

    def coded(self) -> Labels[Any]:
        texts = "\0".join([*self._coder.seen, *self._rest]).split("\0")
        rest = np.arange(len(self._coder.seen), len(texts), dtype=np.int32)
        blank = not all(map(str.strip, texts))
        return Labels(
            np.concatenate([*self._parts, rest]),
            [text if text.strip() else None for text in texts] if blank else texts,
            merge=False,
        )


def coded_columns(batches: Iterable[Sequence[Sequence[str]]]) -> list[Labels[Any]]:
    """Text with no NUL, from batches of columns, of which a later one may have more. Blank text is None."""
    columns: list[_Fields] = []
    height = 0
    for batch in batches:
        columns += (_Fields(height) for _ in range(len(batch) - len(columns)))
        for column, texts in itertools.zip_longest(columns, batch):
            column.add(texts or ("",) * len(batch[0]))
        height += len(batch[0])
    return [column.coded() for column in columns]
