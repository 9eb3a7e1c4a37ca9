"""A worksheet function is declared once. Its VBA, help, reference entry and self-test come from here."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from xlratesuite.cache import remember
from xlratesuite.discovery import declared
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_RESULT_CELLS
from xlratesuite.parallel import one_blas_thread
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, merged, read_options
from xlratesuite.tables.cells.parsers import with_notation
from xlratesuite.tables.cells.results import plain, plain_rows

OPTIONS_HELP = 'Text such as "key=value; key=value", or a range of keys and values in two columns.'


def _names_a_file(cells: Cells) -> bool:
    """A file can change while the arguments stay, so a result that came from one is not kept."""
    return cells.height == cells.width == 1 and str(cells.rows[0][0]).strip().lower().endswith(".npz")


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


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
    """Call it with lists of rows, single values or `Cells`; it gives a number or a list of rows."""

    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    options: tuple[Option[Any], ...]
    returns_table: bool
    example: Example
    body: Callable[..., Any]

    @property
    def topic(self) -> str:
        """The first line of the declaring module's docstring."""
        return (inspect.getdoc(inspect.getmodule(self.body)) or "").splitlines()[0].rstrip(".")

    @property
    def signature(self) -> str:
        names = (f"[{one.name}]" if one.optional else one.name for one in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def __call__(self, *values: Any, **named: Any) -> Any:
        names = [argument.name for argument in self.arguments]
        if len(values) > len(names) or not set(named) <= set(names[len(values) :]):
            raise InputError(
                f"{self.name} was given arguments that it does not take. Write {self.signature}."
            )
        given = dict(zip(names, values, strict=False)) | named
        cells = {name: Cells.of(name, given.get(name)) for name in names}
        if any(map(_names_a_file, cells.values())):
            result = self._evaluate(cells)
        else:
            result = remember(
                (self.name, [one.rows for one in cells.values()]), lambda: self._evaluate(cells)
            )
        return [list(row) for row in result] if self.returns_table else result

    def _evaluate(self, cells: Mapping[str, Cells]) -> Any:
        ready: dict[str, Any] = {}
        options = read_options(self.options, cells.get("options"))
        for argument in self.arguments:
            one = with_notation(cells[argument.name], options)
            if argument.name == "options":
                ready["options"] = options
            elif one.is_blank and not argument.optional:
                raise one.table_error(f"is empty. Give it to {self.signature}. {argument.help}")
            else:
                ready[argument.name] = None if one.is_blank else one
        with one_blas_thread():
            result = self.body(**ready)
        if not self.returns_table:
            if not isinstance(plain(result), float | int):
                raise InputError(
                    f"{self.name} has no finite value here. Check the size and unit of the inputs."
                )
            return plain(result)
        if len(result) * len(result[0]) > MAX_RESULT_CELLS:
            raise InputError(f"{self.name} would fill over {MAX_RESULT_CELLS:,} cells. Ask for fewer rows.")
        return plain_rows(result)


def worksheet_function(
    *,
    arguments: Mapping[str, str],
    example: Example,
    options: Iterable[Option[Any]] = (),
) -> Callable[[Callable[..., Any]], WorksheetFunction]:
    """Declare the function below as a formula of its own name.

    The docstring's first paragraph is the description; the rest goes to the reference. Each parameter is
    typed `Cells`, or `Cells | None` if it may be left out, and has its help in `arguments`. The parameter
    `options: Options` takes the declared options. The return type is `Rows` or `float`.
    """

    def declare(body: Callable[..., Any]) -> WorksheetFunction:
        signature = inspect.signature(body, eval_str=True)
        summary, _, details = (inspect.getdoc(body) or "").partition("\n\n")
        helps = {**arguments, "options": OPTIONS_HELP}
        return WorksheetFunction(
            name=body.__name__,
            summary=" ".join(summary.split()),
            details=details,
            arguments=tuple(
                Argument(name, helps[name], optional=parameter.annotation is not Cells)
                for name, parameter in signature.parameters.items()
            ),
            options=merged(options),
            returns_table=signature.return_annotation == Rows,
            example=example,
            body=body,
        )

    return declare


@functools.cache
def functions() -> dict[str, WorksheetFunction]:
    """Every worksheet function, by name."""
    found = declared("xlratesuite.excel.functions", WorksheetFunction)
    return {function.name: function for function in sorted(found, key=lambda function: function.name)}
