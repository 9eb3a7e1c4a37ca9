"""A worksheet function's declaration as a Python function: its signature, its help and its call."""

import difflib
import inspect
import keyword
import os
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from xlratesuite.api.frames import as_cells, as_frame, as_series
from xlratesuite.errors import InputError
from xlratesuite.excel.declare import Argument, WorksheetFunction
from xlratesuite.messages import Place
from xlratesuite.tables.cells import Cells, as_cell
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.results import describe

# How the names end of the options whose entries may hold commas, and so are parted by bars.
_BY_BARS = ("series", "columns", "fill", "words", "correlations", "fx_vol", "shock_sizes")


class CallError(InputError, TypeError):
    """An argument that is missing, or that the function does not take."""


class _Keywords(Cells):
    """Options that were keywords have no cell to name."""

    def where(self, row: int | None = None, column: int = 0) -> Place:
        return Place.of("options")


def python_name(name: str) -> str:
    """`from` is `from_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def tables_of(function: WorksheetFunction) -> list[Argument]:
    return [one for one in function.arguments if one.name != "options"]


def signature(function: WorksheetFunction) -> inspect.Signature:
    """The formula's arguments in its order, without `options`; then each option, as a keyword."""
    parameter, parameters, optional = inspect.Parameter, [], False
    for one in tables_of(function):
        optional = optional or one.optional
        default = None if optional else parameter.empty
        parameters.append(parameter(python_name(one.name), parameter.POSITIONAL_OR_KEYWORD, default=default))
    parameters += [parameter(name, parameter.KEYWORD_ONLY, default=None) for name in keywords(function)]
    return inspect.Signature(parameters)


def keywords(function: WorksheetFunction) -> dict[str, Option[Any]]:
    """An option that shares its name with an argument takes an underscore too."""
    taken = {one.name for one in function.arguments}
    return {f"{one.name}_" if one.name in taken else python_name(one.name): one for one in function.options}


def help_text(function: WorksheetFunction) -> str:
    lines = [f"{python_name(one.name)}: {one.help}" for one in tables_of(function)]
    for name, option in keywords(function).items():
        default = describe(option.default)
        lines.append(f"{name}: {option.help}" + (f" Default: {default}." if default else ""))
    parts = function.summary, function.details, "Args:\n" + textwrap.indent("\n".join(lines), "    ")
    return "\n\n".join(filter(None, parts))


def is_label_value(function: WorksheetFunction) -> bool | None:
    """None where the option `output` decides."""
    if any(option.name == "output" for option in function.options):
        return None
    return isinstance(function.example.at, str)


def _written(option: Option[Any], value: Any) -> Any:
    """A keyword's value as the cell that a user would fill."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    separator = " | " if option.name.endswith(_BY_BARS) else ", "
    if isinstance(value, Mapping):
        return separator.join(f"{_word(key)}: {_word(item)}" for key, item in value.items())
    if isinstance(value, list | tuple | range | np.ndarray):
        return separator.join(map(_word, value))
    return value


def _word(value: Any) -> str:
    cell = as_cell(value)
    return repr(cell) if isinstance(cell, float) and not cell.is_integer() else describe(cell)


def twin(function: WorksheetFunction) -> Callable[..., Any]:
    name, declared, options = function.name.lower(), signature(function), keywords(function)

    def call(*values: Any, **named: Any) -> Any:
        try:
            given = declared.bind(*values, **named).arguments
        except TypeError as error:
            unknown = [key for key in named if key not in declared.parameters]
            close = [
                match for key in unknown for match in difflib.get_close_matches(key, declared.parameters, 1)
            ]
            raise CallError(f"{name}: {error}." + "".join(f" Did you mean {one}?" for one in close)) from None
        cells = {
            one.name: as_cells(one.name, given.get(python_name(one.name))) for one in tables_of(function)
        }
        pairs = [
            (one.name, _written(one, given[key]))
            for key, one in options.items()
            if given.get(key) is not None
        ]
        if pairs:
            cells["options"] = _Keywords("options", Cells.of("options", pairs).rows)
        result = function(**cells)
        if not function.returns_table:
            return result
        labelled = is_label_value(function)
        if labelled or (labelled is None and len(result[0]) == 2 and result[-1][0] == "warnings"):
            return as_series(name, result)
        return as_frame(name, result)

    call.__name__ = call.__qualname__ = name
    call.__module__, call.__doc__ = "xlratesuite.api", help_text(function)
    call.__signature__ = declared  # type: ignore[attr-defined]
    return call
