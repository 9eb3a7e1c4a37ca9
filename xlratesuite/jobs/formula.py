"""A worksheet function is declared once. Its VBA, help, reference entry and self-test come from here."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlratesuite.cache import remember
from xlratesuite.errors import InputError
from xlratesuite.jobs.answers import Answer, NumberAnswer, TableAnswer
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.limits import MAX_RESULT_CELLS
from xlratesuite.parallel import one_blas_thread
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import Option, merged, read_options
from xlratesuite.tables.cells.parsers import with_notation

# A formula is found only in a module whose dotted name holds this word, such as jobs.debt.formulas.
# The first formula that Excel calls then does not wait for the studies and their sheets to load.
FORMULA_MODULES = "formulas"


@dataclass(frozen=True)
class Argument:
    """`input_name` is the name under which the body finds it in `Inputs`, where that is not its own."""

    name: str
    help: str
    optional: bool
    input_name: str = ""


OPTIONS = Argument(
    "options", 'Text such as "key=value; key=value", or a range of keys and values in two columns.', True
)
Listed = Input[Any] | ValueInput[Any] | Argument


def argument(source: Listed, *, name: str = "", help: str = "", optional: bool = False) -> Argument:
    """An input as a formula's argument: under another name, with other help, or one that may be left out."""
    if not isinstance(source, Argument):
        source = Argument(source.name, source.help, optional=False, input_name=source.name)
    return replace(
        source, name=name or source.name, help=help or source.help, optional=optional or source.optional
    )


@dataclass(frozen=True)
class Example:
    """A small, quick case whose answer is known from outside this code.

    `at` picks the figure from a table: a label of a label/value result, or (row, column) counted from 0.
    `tolerance` is relative to `expected`, or absolute where that is 0.
    """

    arguments: tuple[Any, ...]
    expected: float
    at: str | tuple[int, int] | None = None
    tolerance: float = 1e-6

    def pick(self, result: Any) -> Any:
        if isinstance(self.at, str):
            return next((row[1] for row in result if row[0] == self.at), None)
        return result if self.at is None else result[self.at[0]][self.at[1]]

    def holds(self, result: Any) -> bool:
        figure = self.pick(result)
        allowed = self.tolerance * (abs(self.expected) or 1.0)
        return isinstance(figure, float | int) and abs(figure - self.expected) <= allowed


@dataclass(frozen=True)
class WorksheetFunction:
    """Call it with lists of rows, single values or `Cells`, and it gives a number or a list of rows.

    `answer` takes the same arguments, and gives the typed answer of which those are a view.
    `returns` is the body's return type: a kind of answer, or a union where an option chooses among several.
    """

    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    options: tuple[Option[Any], ...]
    returns: Any
    example: Example
    body: Callable[[Inputs], Answer]

    @property
    def returns_table(self) -> bool:
        """Whether it fills a range, and not one cell."""
        return self.returns is not NumberAnswer

    @property
    def topic(self) -> str:
        """The first line of the declaring module's docstring."""
        return (inspect.getdoc(inspect.getmodule(self.body)) or "").splitlines()[0].rstrip(".")

    @property
    def signature(self) -> str:
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def __call__(self, *values: Any, **named: Any) -> Any:
        return self.answer(*values, **named).cells()

    def answer(self, *values: Any, **named: Any) -> Answer:
        names = [argument.name for argument in self.arguments]
        if len(values) > len(names) or not set(named) <= set(names[len(values) :]):
            raise InputError(
                f"{self.name} was given arguments that it does not take. Write {self.signature}."
            )
        given = dict(zip(names, values, strict=False)) | named
        ranges = {name: Cells.of(name, given.get(name)) for name in names}
        if any(map(_names_a_file, ranges.values())):
            return self._evaluate(ranges)
        key = (self.name, [cells.rows for cells in ranges.values()])
        return remember(key, lambda: self._evaluate(ranges))

    def _inputs(self, ranges: Mapping[str, Cells]) -> Inputs:
        """Each argument that is not blank, under its input's name. Messages keep the argument's name."""
        options = read_options(self.options, ranges.get(OPTIONS.name))
        tables = {}
        for argument in self.arguments:
            if argument.name == OPTIONS.name:
                continue
            cells = with_notation(ranges[argument.name], options)
            if not cells.is_blank:
                tables[argument.input_name or argument.name] = cells
            elif not argument.optional:
                raise cells.table_error(f"is empty. Give it to {self.signature}. {argument.help}")
        return Inputs(tables, options)

    def _evaluate(self, ranges: Mapping[str, Cells]) -> Answer:
        inputs = self._inputs(ranges)
        with one_blas_thread():
            answer = self.body(inputs)
        if isinstance(answer, NumberAnswer) and not isinstance(answer.cells(), float | int):
            raise InputError(f"{self.name} has no finite value here. Check the size and unit of the inputs.")
        if isinstance(answer, TableAnswer) and (len(answer.body) + 1) * len(answer.header) > MAX_RESULT_CELLS:
            raise InputError(f"{self.name} would fill over {MAX_RESULT_CELLS:,} cells. Ask for fewer rows.")
        return answer.with_reads(inputs.readings)


def _names_a_file(cells: Cells) -> bool:
    """A file can change while the arguments stay, so a result that came from one is not kept."""
    return cells.height == cells.width == 1 and str(cells.rows[0][0]).strip().lower().endswith(".npz")


def worksheet_function(
    *,
    inputs: Sequence[Listed],
    options: Iterable[Option[Any]] = (),
    after_options: Sequence[Listed] = (),
    example: Example,
) -> Callable[[Callable[[Inputs], Answer]], WorksheetFunction]:
    """Declare the function below as a formula of its own name.

    Its arguments are `inputs`, then the argument `options` if it has any, then `after_options`. Those last
    may all be left out. To rename an input, to reword its help or to make it optional, wrap it in `argument`.

    The body takes `Inputs`, and is annotated with the kind of answer that it returns. The docstring's first
    paragraph is the description, and the rest goes to the reference.
    """
    declared_options = merged(options)
    arguments = [argument(source) for source in inputs]
    if declared_options:
        arguments.append(OPTIONS)
    arguments += [argument(source, optional=True) for source in after_options]

    def declare(body: Callable[[Inputs], Answer]) -> WorksheetFunction:
        summary, _, details = (inspect.getdoc(body) or "").partition("\n\n")
        return WorksheetFunction(
            name=body.__name__,
            summary=" ".join(summary.split()),
            details=details,
            arguments=tuple(arguments),
            options=declared_options,
            returns=inspect.signature(body, eval_str=True).return_annotation,
            example=example,
            body=body,
        )

    return declare
