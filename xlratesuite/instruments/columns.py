"""The kinds of column that a book has, and how a trade's fields are laid into them.

A field goes to the column of its name, or of its `metadata["column"]`. A field whose type is a dataclass is a
group: its own fields are laid out in turn.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, Generic, Protocol, Self, TypeVar, get_args, overload

import numpy as np
from numpy.typing import DTypeLike

from xlratesuite.instruments.labels import Labels

C = TypeVar("C")


class _Table(Protocol):
    @property
    def stored(self) -> Mapping[str, Any]: ...

    def __len__(self) -> int: ...


class TradeColumn(Generic[C]):
    """A term of every row. `blank` stands where a row has none; with no `dtype` the column is `Labels`."""

    def __init__(self, blank: Any, dtype: DTypeLike | None = None) -> None:
        self.blank, self.dtype = blank, dtype

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, table: None, owner: type) -> Self: ...
    @overload
    def __get__(self, table: _Table, owner: type) -> C: ...
    def __get__(self, table: _Table | None, owner: type) -> Any:
        if table is None:
            return self
        stored = table.stored.get(self.name)
        return self.repeated(self.blank, len(table)) if stored is None else stored

    def repeated(self, value: Any, count: int) -> Any:
        """One value on every row, in no memory."""
        if self.dtype is None:
            return Labels.same(value, count)
        return np.broadcast_to(np.fromiter([self.blank if value is None else value], self.dtype), count)

    def holding(self, values: Any, count: int) -> Any:
        """The column for an array, `Labels`, a list with a cell for each row, or one value for all."""
        if not isinstance(values, np.ndarray | Labels | list):
            return self.repeated(values, count)
        if len(values) != count:
            raise ValueError(f"{self.name} has {len(values)} rows, not {count}.")
        if self.dtype is None:
            if isinstance(values, Labels):
                return values
            return Labels.of(values.tolist() if isinstance(values, np.ndarray) else values)
        if not isinstance(values, np.ndarray):
            values = np.fromiter((self.blank if cell is None else cell for cell in values), self.dtype, count)
        column = values.astype(self.dtype, copy=False).view()
        column.flags.writeable = False
        return column


@functools.cache
def _fields(kind: type) -> list[tuple[str, str, type | None, bool]]:
    """Each field's name, its column, its class if it is a group, and whether None stands for a blank."""
    return [
        (
            one.name,
            one.metadata.get("column", one.name),
            one.type if isinstance(one.type, type) and dataclasses.is_dataclass(one.type) else None,
            type(None) in get_args(one.type),
        )
        for one in dataclasses.fields(kind)
    ]


@functools.cache
def columns_of(kind: type) -> frozenset[str]:
    """The columns that a product or a group of terms has."""
    return frozenset().union(
        *(columns_of(group) if group else {column} for _, column, group, _ in _fields(kind))
    )


def flattened(terms: Any) -> dict[str, Any]:
    """The cells of a product or a group of terms, by column."""
    cells: dict[str, Any] = {}
    for name, column, group, _ in _fields(terms.__class__):
        if group:
            cells.update(flattened(getattr(terms, name)))
        else:
            cells[column] = getattr(terms, name)
    return cells


def assembled(kind: type, cell: Callable[[str], Any]) -> Any:
    """The reverse of `flattened`. `cell` gives a column's value on the row."""
    terms = {}
    for name, column, group, optional in _fields(kind):
        value = assembled(group, cell) if group else cell(column)
        terms[name] = None if optional and isinstance(value, float) and math.isnan(value) else value
    return kind(**terms)
