"""A column of few distinct values, held as codes.

A million rows are then compared or grouped in a millisecond, and a parser runs once a value, not once a row.
The cells of a table and the words of a book of trades are both held so.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from xlratesuite.arrays import Bools, Ints

T = TypeVar("T")
Codes = NDArray[np.int32]
# Places in a column, a mask of them, or a slice.
Rows = NDArray[Any] | Sequence[int] | slice


def taken(column: NDArray[Any], rows: Rows) -> NDArray[Any]:
    """Some rows of a column. One that repeats a single value still takes no memory."""
    if column.size > 1 and column.strides == (0,) and not isinstance(rows, slice):
        places = np.asarray(rows)
        return np.broadcast_to(column[:1], int(places.sum()) if places.dtype == bool else places.size)
    return column[rows]


class Coder:
    """Numbers values in the order in which they first come, over any number of batches."""

    def __init__(self) -> None:
        self.seen: dict[Any, int] = defaultdict(itertools.count().__next__)

    def __call__(self, values: Sequence[Any]) -> Codes:
        return np.fromiter(map(self.seen.__getitem__, values), np.int32, len(values))


def _numbered(values: Sequence[T]) -> tuple[Codes, tuple[T, ...]]:
    """A code for each value, and the distinct values that the codes stand for."""
    coder = Coder()
    if bool in set(map(type, values)):  # to a dictionary, TRUE is the number 1
        codes = coder([(value, type(value)) for value in values])
        return codes, tuple(value for value, _ in coder.seen)
    codes = coder(values)
    return codes, tuple(coder.seen)


class Labels(Generic[T]):
    """Row i holds `values[codes[i]]`. Some values may be on no row, until the column is `pruned`.

    Equal values are merged under one code. With `merge=False` the codes stay as they are given, and a value
    may be listed twice. That spares a pass over a million ids, and lets parsed values share the codes of
    their cells.
    """

    def __init__(self, codes: ArrayLike, values: Sequence[T], *, merge: bool = True) -> None:
        self.codes: Codes = np.asarray(codes, dtype=np.int32)
        self.values: tuple[T, ...] = tuple(values)
        if merge and len(self.values) > 1:
            merged_codes, distinct = _numbered(self.values)
            if len(distinct) < len(self.values):
                self.codes = merged_codes[self.codes]
                self.values = distinct

    @classmethod
    def of(cls, cells: Iterable[T]) -> "Labels[T]":
        """From a value for each row."""
        codes, values = _numbered(cells if isinstance(cells, Sequence) else list(cells))
        return cls(codes, values, merge=False)

    @classmethod
    def same(cls, value: T, count: int) -> "Labels[T]":
        """One value on every row, in no memory."""
        return cls(np.broadcast_to(np.int32(0), count), [value])

    @classmethod
    def join(cls, parts: Sequence["Labels[T]"]) -> "Labels[T]":
        """Columns end to end."""
        offsets = np.cumsum([0, *(len(part.values) for part in parts)])
        codes = np.concatenate([part.codes + offset for part, offset in zip(parts, offsets, strict=False)])
        return cls(codes, [value for part in parts for value in part.values])

    def __len__(self) -> int:
        return self.codes.size

    def __getitem__(self, row: int) -> T:
        return self.values[int(self.codes[row])]

    def __iter__(self) -> Iterator[T]:
        return map(self.values.__getitem__, self.codes.tolist())

    def __eq__(self, value: object) -> Bools:  # type: ignore[override]
        return self.isin(value)

    def __ne__(self, value: object) -> Bools:  # type: ignore[override]
        return ~self.isin(value)

    def isin(self, *values: object) -> Bools:
        return self.matches(lambda value: value in values)

    def matches(self, holds: Callable[[T], object]) -> Bools:
        """The rows whose value meets a condition."""
        return self.map(holds, bool)

    @functools.cached_property
    def given(self) -> Bools:
        """The rows that do not hold None."""
        if all(self.values) or None not in self.values:
            return np.ones(len(self), dtype=bool)
        return self.matches(lambda value: value is not None)

    def array(self, dtype: DTypeLike = object) -> NDArray[Any]:
        """The value of each row."""
        return self._spread(self.values, dtype)

    def map(self, convert: Callable[[T], Any], dtype: DTypeLike = float) -> NDArray[Any]:
        """An array with a row for each of ours. `convert` is called once for each of `values`."""
        return self._spread(map(convert, self.values), dtype)

    def _spread(self, by_code: Iterable[Any], dtype: DTypeLike) -> NDArray[Any]:
        entries = np.fromiter(by_code, dtype, len(self.values))
        return entries.repeat(len(self)) if entries.size == 1 else entries[self.codes]

    def converted(self, convert: Callable[[T], Any]) -> "Labels[Any]":
        """Each value converted, under the code that it has."""
        return Labels(self.codes, tuple(map(convert, self.values)), merge=False)

    def relabel(self, convert: Callable[[T], Any]) -> "Labels[Any]":
        """Each value converted. Those that become equal are merged."""
        return self.converted(convert).merged()

    def merged(self) -> "Labels[T]":
        """The same column, with equal values under one code."""
        return Labels(self.codes, self.values)

    def pruned(self) -> "Labels[T]":
        """The same column, less the values that no row holds."""
        used = np.zeros(len(self.values), dtype=bool)
        used[self.codes] = True
        if used.all():
            return self
        new_codes = np.cumsum(used, dtype=np.int32) - np.int32(1)
        values = tuple(itertools.compress(self.values, used.tolist()))
        return Labels(new_codes[self.codes], values, merge=False)

    def take(self, rows: Rows) -> "Labels[T]":
        """The rows that a slice, a mask or an array of places picks. They keep their codes."""
        return Labels(taken(self.codes, rows), self.values, merge=False)

    def where(self, mask: Bools, other: "Labels[T] | T") -> "Labels[T]":
        """These labels, but `other` on the rows of the mask."""
        new = other if isinstance(other, Labels) else Labels.same(other, len(self))
        return Labels(np.where(mask, new.codes + len(self.values), self.codes), self.values + new.values)

    def distinct(self) -> list[T]:
        """The values that some row holds, in the order of their first rows."""
        codes, first = np.unique(self.codes, return_index=True)
        held = [self.values[code] for code in codes[np.argsort(first)].tolist()]
        return list(_numbered(held)[1])

    def groups(self) -> dict[T, Ints]:
        """The rows of each value, in the order of their first rows."""
        codes = self.pruned().merged().codes
        order = np.argsort(codes, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if order.size else []
        return {self[rows[0]]: rows for rows in sorted(parts, key=lambda rows: int(rows[0]))}
