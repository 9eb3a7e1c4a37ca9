"""A column of few distinct values, held as codes: a million rows are compared or grouped in a millisecond."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from xlratesuite.arrays import Bools, Ints

T = TypeVar("T")
# Places in a column, a mask of them, or a slice.
Rows = NDArray[Any] | Sequence[int] | slice


def taken(column: NDArray[Any], rows: Rows) -> NDArray[Any]:
    """Some rows of a column. One that repeats a single value still takes no memory."""
    if column.size > 1 and column.strides == (0,) and not isinstance(rows, slice):
        places = np.asarray(rows)
        return np.broadcast_to(column[:1], int(places.sum()) if places.dtype == bool else places.size)
    return column[rows]


class Labels(Generic[T]):
    """Row i holds `values[codes[i]]`. The values are hashable and distinct; some may be on no row."""

    __slots__ = ("codes", "values")

    def __init__(self, codes: ArrayLike, values: Sequence[T]) -> None:
        places: dict[T, int] = {}
        merged = np.array([places.setdefault(value, len(places)) for value in values], dtype=np.int32)
        self.codes: NDArray[np.int32] = np.asarray(codes, dtype=np.int32)
        if len(places) < len(values):
            self.codes = merged[self.codes]
        self.values: tuple[T, ...] = tuple(places)

    @classmethod
    def of(cls, cells: Iterable[T]) -> "Labels[T]":
        places: dict[T, int] = {}
        return cls([places.setdefault(cell, len(places)) for cell in cells], list(places))

    @classmethod
    def same(cls, value: T, count: int) -> "Labels[T]":
        return cls(np.broadcast_to(np.int32(0), count), [value])

    @classmethod
    def join(cls, parts: Sequence["Labels[T]"]) -> "Labels[T]":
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
        return self.map(lambda value: value in values, bool)

    def map(self, convert: Callable[[T], Any], dtype: DTypeLike = float) -> NDArray[Any]:
        """An array with a row for each of ours. `convert` is called once for each distinct value."""
        converted = np.fromiter(map(convert, self.values), dtype, len(self.values))
        return converted.repeat(len(self)) if converted.size == 1 else converted[self.codes]

    def relabel(self, convert: Callable[[T], Any]) -> "Labels[Any]":
        return Labels(self.codes, [convert(value) for value in self.values])

    def take(self, rows: Rows) -> "Labels[T]":
        part = Labels[T](taken(self.codes, rows), ())
        part.values = self.values
        return part

    def where(self, mask: Bools, other: "Labels[T] | T") -> "Labels[T]":
        """These labels, but `other` on the rows of the mask."""
        new = other if isinstance(other, Labels) else Labels.same(other, len(self))
        return Labels(np.where(mask, new.codes + len(self.values), self.codes), self.values + new.values)

    def distinct(self) -> list[T]:
        """The values that some row holds, in the order of their first rows."""
        codes, first = np.unique(self.codes, return_index=True)
        return [self.values[code] for code in codes[np.argsort(first)].tolist()]

    def groups(self) -> dict[T, Ints]:
        """The rows of each value, in the order of their first rows."""
        order = np.argsort(self.codes, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(self.codes[order])) + 1) if order.size else []
        return {self[rows[0]]: rows for rows in sorted(parts, key=lambda rows: int(rows[0]))}
