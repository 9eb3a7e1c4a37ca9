"""A table that is held as a dataclass with a column in each field, such as a book's cash flows."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from xlratesuite.instruments.labels import Labels, Rows


class ColumnRecord:
    """Each positional field is an array or `Labels`, with an entry for each row.

    A keyword-only field is not a column, and is not carried into a new record.
    """

    def take(self, rows: Rows) -> Self:
        """The rows that a slice, a mask or an array of places picks."""
        columns = [getattr(self, name) for name in _column_names(type(self))]
        return type(self)(*(_picked(column, rows) for column in columns))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The rows of one or more records, end to end."""
        return cls(*(_joined([getattr(part, name) for part in parts]) for name in _column_names(cls)))


def _column_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if not field.kw_only)


def _picked(column: Any, rows: Rows) -> Any:
    return column.take(rows) if isinstance(column, Labels) else column[rows]


def _joined(columns: list[Any]) -> Any:
    return Labels.join(columns) if isinstance(columns[0], Labels) else np.concatenate(columns)
