"""A study is declared once: its inputs, its options and how it runs. One study is one ribbon button."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from xlratesuite.discovery import declared
from xlratesuite.errors import InputError, Problems
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.sharing import Shared
from xlratesuite.messages import Message, Place
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options, Parser
from xlratesuite.tables.cells.parsers import single

T = TypeVar("T")
# By name and reader: two jobs may each read one table in their own way.
_Readings = dict[tuple[str, object], Read[Any] | InputError]


@dataclass(frozen=True)
class Input(Generic[T]):
    """A table of the workbook, found by its defined name. The reader may ask `inputs` for other tables."""

    name: str
    help: str
    read: Callable[[Cells, "Inputs"], Read[T]]
    unless: Option[Any] | None = None  # a setting that stands for the table, in the studies that have it
    used: Callable[["Inputs"], bool] | None = None  # whether the figures owe anything to it, if not always
    shared: bool = False  # it is slow to read, so the studies of one run share the reading

    def is_used(self, inputs: "Inputs") -> bool:
        try:
            return self.used is None or self.used(inputs)
        except InputError:
            return False


@dataclass(frozen=True)
class ValueInput(Generic[T]):
    """An argument of a formula that is one cell, such as a strike. `Inputs.value` reads it."""

    name: str
    help: str
    parse: Parser[T]


@dataclass(frozen=True)
class Inputs:
    """A workbook's tables and settings. Each table is read once, when it is first asked for."""

    tables: Mapping[str, Cells]
    options: Options
    folder: Path = Path()  # where a file name in a setting starts from
    scheduler: str | None = None  # the address of a Dask scheduler
    shared: Shared | None = None  # with the workbook's other studies
    _read: _Readings = field(default_factory=dict)
    _checked: dict[str, tuple[Message, ...]] = field(default_factory=dict)  # each study's problems

    @classmethod
    def of(cls, options: Options, **tables: Cells | None) -> "Inputs":
        """A formula's arguments, under the names of the job's inputs. Messages keep the arguments' names."""
        return cls({name: cells for name, cells in tables.items() if cells is not None}, options)

    def named(self, wanted: Input[Any] | ValueInput[Any]) -> Cells:
        """What the workbook holds for an input, which may only be the name of a file."""
        return self.tables.get(wanted.name, Cells(wanted.name, ()))

    def cells(self, wanted: Input[Any]) -> Cells:
        return self.named(wanted).loaded()

    def where(self, wanted: Input[Any] | ValueInput[Any]) -> Place:
        """The input as a message names it."""
        return self.named(wanted).where()

    def is_given(self, wanted: Input[Any] | ValueInput[Any]) -> bool:
        """Whether it holds anything at all. A single cell is given, though it `has` no row under a header."""
        return not self.named(wanted).is_blank

    def value(self, wanted: ValueInput[T]) -> T:
        return single(self.named(wanted), wanted.parse)

    def optional_value(self, wanted: ValueInput[T]) -> T | None:
        return self.value(wanted) if self.is_given(wanted) else None

    def has(self, wanted: Input[Any]) -> bool:
        """Whether the table holds more than a header row."""
        return self.named(wanted).has_body

    def reading(self, wanted: Input[T]) -> Read[T]:
        key = wanted.name, wanted.read
        if key not in self._read and wanted.shared and self.shared:
            for other, reading in self._shared_readings(wanted, self.shared).items():
                self._read.setdefault(other, reading)
        if key not in self._read:
            try:
                if self.cells(wanted).is_blank:
                    raise self.cells(wanted).table_error(f"is empty. Paste it in. {wanted.help}")
                self._read[key] = wanted.read(self.cells(wanted), self)
            except InputError as error:
                self._read[key] = error
        outcome = self._read[key]
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def _shared_readings(self, wanted: Input[Any], shared: Shared) -> _Readings:
        """That of the table, after those of the tables that its reader asked for."""

        def read(options: Options) -> _Readings:
            alone = Inputs(self.tables, options, self.folder, self.scheduler)
            with contextlib.suppress(InputError):
                alone.reading(wanted)
            return alone._read

        notation = tuple((cells.date_order, cells.decimal_mark) for cells in self.tables.values())
        return shared.once((wanted.name, wanted.read, notation), self.options, read)

    def __getitem__(self, wanted: Input[T]) -> T:
        return self.reading(wanted).value

    def get(self, wanted: Input[T]) -> T | None:
        """An optional table: None where it is empty or only a header."""
        return self[wanted] if self.has(wanted) else None

    @property
    def readings(self) -> dict[str, Read[Any]]:
        """The tables that have been read without fault so far."""
        return {name: read for (name, _), read in self._read.items() if isinstance(read, Read)}

    def readings_led_by(self, *first: Input[Any]) -> dict[str, Read[Any]]:
        """These come first, and read as "none" where they were not given, so that their rows stay put."""
        return {wanted.name: Read(None, "none") for wanted in first} | self.readings

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What the readers of those tables warned of. A formula and its button both show all of it."""
        return tuple(dict.fromkeys(warning for read in self.readings.values() for warning in read.warnings))


@dataclass(frozen=True)
class Study:
    """`label` is the button's caption, at most 24 characters; `order` places it among its template's.

    `check` raises for faults that lie between tables or settings; it must be quick. Running a whole book
    passes over a study if one of its `only_with` tables is empty, and says so.
    """

    name: str
    label: str
    help: str
    template: str
    inputs: Sequence[Input[Any]]
    options: Sequence[Option[Any]]
    run: Callable[[Inputs, Progress], Report]
    optional: Sequence[Input[Any]] = ()
    check: Callable[[Inputs], object] | None = None
    only_with: Input[Any] | tuple[Input[Any], ...] = ()
    order: int = 0
    usually: Sequence[Input[Any]] = ()  # optional inputs that it needs unless a setting says otherwise
    when_asked: bool = False  # slow: it runs from its button, or where the setting `studies` asks for it
    # The files that it finds by itself, for the record's inputs: a name, a fingerprint and how each is read.
    files: Callable[[Inputs], Sequence[tuple[str, str, str]]] = lambda inputs: ()
    # Fallback inputs, used when the study's main table is empty. For example, Gap VaR derives its gaps from
    # the positions. The first of them takes the main table's place, and its reader asks for the others.
    instead: Sequence[Input[Any]] = ()

    @property
    def all_inputs(self) -> tuple[Input[Any], ...]:
        listed = (*self.inputs, *self.optional)
        names = {table.name for table in listed}
        return (*listed, *(table for table in self.instead if table.name not in names))

    def given(self, inputs: Inputs) -> "Study":
        """The study on the tables that it takes from these."""
        if not self.instead:
            return self
        if inputs.has(self.inputs[0]) or not inputs.has(self.instead[0]):
            return replace(self, instead=())
        gone = {table.name for table in (self.inputs[0], *self.instead)}

        def kept(tables: Sequence[Input[Any]]) -> tuple[Input[Any], ...]:
            return tuple(table for table in tables if table.name not in gone)

        return replace(
            self,
            inputs=(self.instead[0], *kept(self.inputs)),
            optional=(*self.instead[1:], *kept(self.optional)),
            # Nobody asked for it by filling its own table, so it is passed over if it lacks another.
            only_with=(*kept(self._only_with), *self.usually),
            instead=(),
        )

    @property
    def _only_with(self) -> tuple[Input[Any], ...]:
        return self.only_with if isinstance(self.only_with, tuple) else (self.only_with,)

    @property
    def needs(self) -> tuple[Input[Any], ...]:
        return (*self.inputs, *self.usually, *self._only_with)

    def lacking(self, inputs: Inputs) -> list[str]:
        """The names of the `only_with` tables that are empty."""
        options = inputs.options
        return [
            table.name
            for table in self.given(inputs)._only_with
            if not (
                inputs.has(table)
                or (table.unless and options.declares(table.unless) and options[table.unless])
            )
        ]

    def problems(self, inputs: Inputs) -> Problems:
        """Everything that is wrong with the inputs, without running. The same inputs are checked once."""
        problems = Problems()
        if self.name in inputs._checked:
            problems.extend(inputs._checked[self.name])
            return problems
        study = self.given(inputs)
        for wanted in (*study.inputs, *filter(inputs.has, study.optional)):
            with problems.gather():
                inputs.reading(wanted)
        if self.check:
            with problems.gather():
                self.check(inputs)
        inputs._checked[self.name] = problems.found
        return problems


@functools.cache
def studies() -> dict[str, Study]:
    """Every study by name, in the ribbon's order."""
    unordered = declared("xlratesuite.jobs", Study)
    ordered = sorted(unordered, key=lambda study: (study.template, study.order, study.name))
    return {study.name: study for study in ordered}
