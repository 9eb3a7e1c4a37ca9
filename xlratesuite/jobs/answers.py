"""What a formula returns: one number, labelled values or a table, with its warnings as fields.

`cells()` is the view that Excel and the shell get, and `xlratesuite.api` makes pandas from the same fields.
An answer is kept in the cache, so it holds figures and words, and never a book or a model.

Never add a row or a column to a released view. In Excel 2016 a formula fills a fixed range, and users'
formulas point at its cells.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from xlratesuite.messages import Message, in_order
from xlratesuite.tables.cells import Read, Rows
from xlratesuite.tables.cells.results import NOTE, Value, plain, plain_rows
from xlratesuite.tables.models.shock_table import with_warnings

Labelled = tuple[str, Any]  # a label and its value


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What every answer has beside its figures.

    `warnings` are printed in the cells. `unprinted` are those for which the cells have no place, and which
    only Python raises. `findings` are a few words each for the status, such as "a decay on a bound".
    `explanations` tell those findings at length: they are printed first among the warnings, and the status
    does not count them a second time. `readings` say in words how each input was read.
    """

    warnings: Sequence[Message] = ()
    unprinted: Sequence[Message] = ()
    findings: Sequence[str] = ()
    explanations: Sequence[Message] = ()
    readings: Mapping[str, str] = field(default_factory=dict)

    @property
    def messages(self) -> tuple[Message, ...]:
        """Every warning once, the gravest first."""
        return in_order((*self.explanations, *self.warnings, *self.unprinted))

    @property
    def status(self) -> str:
        """The findings, and whether there are warnings besides. With neither, it is `ok`."""
        parts = list(self.findings)
        if self.warnings:
            parts.append("see the warnings")
        return "; ".join(parts) or "ok"

    @property
    def warnings_text(self) -> str:
        """The printed warnings, as one cell holds them."""
        return " ".join(in_order((*self.explanations, *self.warnings)))

    def with_reads(self, reads: Mapping[str, Read[Any]]) -> Self:
        """With all that the readers warned of, so that no body can drop a warning by forgetting it.

        Where the body did not say how its inputs were read, these readers do.
        """
        known = {*self.explanations, *self.warnings, *self.unprinted}
        others = [warning for read in reads.values() for warning in read.warnings if warning not in known]
        return replace(
            self, unprinted=(*self.unprinted, *others), readings=self.readings or readings_of(reads)
        )

    def cells(self) -> Any:
        """A number, or rows of one length that hold plain values."""
        raise NotImplementedError


def readings_of(reads: Mapping[str, Read[Any]]) -> dict[str, str]:
    return {name: read.how for name, read in reads.items()}


@dataclass(frozen=True)
class NumberAnswer(Answer):
    """One cell has no room for a warning, so only Python shows them."""

    value: float

    def cells(self) -> Any:
        return plain(self.value)


@dataclass(frozen=True)
class LabelledAnswer(Answer):
    """Labels and values. Their cells end in `status`, a row `*_read_as` for each reading, and `warnings`.

    `status_after` names a label under which the status stands instead. `last_values` come after the warnings:
    their number varies, and they must not move the other rows. `shows_warnings` is False for a formula that
    was released with no row for them.
    """

    values: Sequence[Labelled]
    status_after: str | None = None
    last_values: Sequence[Labelled] = ()
    shows_warnings: bool = True

    @classmethod
    def of(
        cls,
        values: Mapping[str, Any] | Iterable[Labelled],
        cautions: Iterable[Message] = (),
        reads: Mapping[str, Read[Any]] | None = None,
        **fields: Any,
    ) -> Self:
        """The usual case. The warnings are the job's `cautions`, and then those of the readers."""
        reads = reads or {}
        pairs = values.items() if isinstance(values, Mapping) else values
        warnings = [*cautions, *(warning for read in reads.values() for warning in read.warnings)]
        return cls(tuple(pairs), warnings=warnings, readings=readings_of(reads), **fields)

    def with_reads(self, reads: Mapping[str, Read[Any]]) -> Self:
        """Each reading is a row, so the body alone chooses them."""
        return replace(super().with_reads(reads), readings=self.readings)

    def entries(self) -> list[Labelled]:
        """Every label with its value, in the order in which they are shown."""
        entries = list(self.values)
        status_row = len(entries)
        if self.status_after is not None:
            status_row = [label for label, _ in entries].index(self.status_after) + 1
        entries.insert(status_row, ("status", self.status))
        entries += [(f"{name}_read_as", how) for name, how in self.readings.items()]
        if self.shows_warnings:
            entries.append(("warnings", self.warnings_text or "none"))
        return [*entries, *self.last_values]

    def cells(self) -> Rows:
        return [list(row) for row in plain_rows(self.entries())]


@dataclass(frozen=True)
class TableAnswer(Answer):
    """Rows under a header. A table has no status row, so its warnings stand in one more header cell.

    Give a missing number as NaN and missing text as None. Both are blank cells, and pandas then knows which
    columns hold numbers.
    """

    header: Sequence[Any]
    body: Sequence[Sequence[Any]]

    @classmethod
    def of_columns(cls, columns: Mapping[str, Iterable[Any]], warnings: Iterable[Message] = ()) -> Self:
        """From the values under each header."""
        return cls(list(columns), list(zip(*columns.values(), strict=True)), warnings=list(warnings))

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]], warnings: Iterable[Message] = ()) -> Self:
        """From rows of which the first is the header."""
        return cls(rows[0], rows[1:], warnings=list(warnings))

    @property
    def remarks(self) -> dict[str, str]:
        """What is said beside the figures. pandas keeps it in `attrs`."""
        return {"warnings": " ".join(self.messages)} if self.messages else {}

    def _rows(self) -> Sequence[Sequence[Any]]:
        header = list(self.header)
        if self.warnings_text:
            header.append(NOTE + self.warnings_text)
        return [header, *self.body]

    @cached_property
    def _plain_rows(self) -> tuple[tuple[Value, ...], ...]:
        """Kept with the answer, since Excel asks for a large table again at each recalculation."""
        return plain_rows(self._rows())

    def cells(self) -> Rows:
        return [list(row) for row in self._plain_rows]

    @property
    def frame_width(self) -> int:
        """How many of the cells' columns a DataFrame has."""
        return len(self.header)

    def frame_rows(self) -> Sequence[Sequence[Value]]:
        """The header and the body of a DataFrame: the cells, without what goes to `attrs` alone."""
        width = self.frame_width
        return [row[:width] for row in self._plain_rows[: len(self.body) + 1]]


class TableWithStatus(TableAnswer):
    """A table with labels down its side. It ends in the rows `status` and `warnings`."""

    @property
    def remarks(self) -> dict[str, str]:
        return {"warnings": self.warnings_text or "none", "status": self.status}

    def _rows(self) -> Sequence[Sequence[Any]]:
        return [self.header, *self.body, ["status", self.status], ["warnings", self.warnings_text or "none"]]


class ShockPaths(TableAnswer):
    """A row a path. Its warnings head a last column of path numbers, and GAP_VAR reads them back.

    A DataFrame has that column too, so that the warnings are still there once it is saved as a CSV file.
    """

    @property
    def frame_width(self) -> int:
        return len(self._plain_rows[0])

    def _rows(self) -> Sequence[Sequence[Any]]:
        rows: Any = [self.header, *self.body]
        return with_warnings(rows, self.warnings)
