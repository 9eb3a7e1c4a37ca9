"""A worksheet function's declaration as a Python function: its signature, its help and its call."""

import difflib
import inspect
import keyword
import os
import textwrap
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Any

import numpy as np

from xlratesuite.api.frames import as_cells, as_python, raise_warnings
from xlratesuite.errors import InputError
from xlratesuite.jobs.formula import OPTIONS, Argument, WorksheetFunction
from xlratesuite.messages import Place
from xlratesuite.tables.cells import Cells, as_cell
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.results import describe


class CallError(InputError, TypeError):
    """An argument that is missing, or that the function does not take."""


class _Keywords(Cells):
    """Options that were keywords have no cell to name."""

    def where(self, row: int | None = None, column: int = 0) -> Place:
        return Place.of("options")


class _Default:
    """Marks a default that a signature shows, so that it gives nothing when a wrapper passes it back in.

    Some options act differently once given. For example, `option_vol=0.0` accepts caps with no time value,
    and so silences a warning. `BoundArguments.apply_defaults` must not do that for the user.
    """


class _DefaultText(_Default, str):
    pass


class _DefaultFloat(_Default, float):
    pass


class _DefaultInt(_Default, int):
    pass


class _DefaultTuple(_Default, tuple[Any, ...]):
    pass


_MARKED_TYPES = {str: _DefaultText, float: _DefaultFloat, int: _DefaultInt, tuple: _DefaultTuple}


def _shown_default(option: Option[Any]) -> Any:
    """It prints and compares as the option's default does."""
    marked = _MARKED_TYPES.get(type(option.default))
    return marked(option.default) if marked else option.default


def _is_shown_default(option: Option[Any], value: Any) -> bool:
    """True and False cannot be marked, so a flag at its default is always taken as left out."""
    if isinstance(value, bool):
        return value is option.default
    return isinstance(value, _Default) and value == option.default


def python_name(name: str) -> str:
    """`from` is `from_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def tables_of(function: WorksheetFunction) -> list[Argument]:
    return [argument for argument in function.arguments if argument.name != OPTIONS.name]


def signature(function: WorksheetFunction) -> inspect.Signature:
    """The formula's arguments in its order, without `options`; then each option, with its default."""
    parameters = []
    default: Any = Parameter.empty
    for argument in tables_of(function):
        if argument.optional:
            default = None  # Python allows no required argument after an optional one
        name = python_name(argument.name)
        parameters.append(Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=default))
    for name, option in keywords(function).items():
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=_shown_default(option)))
    return inspect.Signature(parameters)


def keywords(function: WorksheetFunction) -> dict[str, Option[Any]]:
    """The options by keyword. One that shares its name with an argument takes an underscore too."""
    taken = {argument.name for argument in function.arguments}
    return {
        f"{option.name}_" if option.name in taken else python_name(option.name): option
        for option in function.options
    }


def help_text(function: WorksheetFunction) -> str:
    lines = [f"{python_name(argument.name)}: {argument.help}" for argument in tables_of(function)]
    lines += [
        f"{name}: {option.help} Default: {option.default!r}." for name, option in keywords(function).items()
    ]
    parts = function.summary, function.details, "Args:\n" + textwrap.indent("\n".join(lines), "    ")
    return "\n\n".join(filter(None, parts))


def written(option: Option[Any], value: Any) -> Any:
    """A keyword's value as the cell that a user would fill."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return option.separator.join(f"{_word(key)}: {_word(item)}" for key, item in value.items())
    if isinstance(value, list | tuple | range | np.ndarray):
        return option.separator.join(map(_word, value))
    return value


def _word(value: Any) -> str:
    cell = as_cell(value)
    return repr(cell) if isinstance(cell, float) and not cell.is_integer() else describe(cell)


def _bound(
    name: str, declared: inspect.Signature, values: tuple[Any, ...], named: Mapping[str, Any]
) -> Mapping[str, Any]:
    """Only what the caller passed. Some options act differently once given, so no default is filled in."""
    try:
        return declared.bind(*values, **named).arguments
    except TypeError as error:
        hints = [
            f" Did you mean {match}?"
            for key in named
            if key not in declared.parameters
            for match in difflib.get_close_matches(key, declared.parameters, 1)
        ]
        raise CallError(f"{name}: {error}.{''.join(hints)}") from None


def _given_options(options: Mapping[str, Option[Any]], passed: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each option's name and cell. None, an empty list and empty text are blank cells: they give nothing."""
    cells = {
        option.name: written(option, passed[key])
        for key, option in options.items()
        if key in passed and not _is_shown_default(option, passed[key])
    }
    return [(name, cell) for name, cell in cells.items() if as_cell(cell) is not None]


def twin(function: WorksheetFunction) -> Callable[..., Any]:
    name = function.name.lower()
    declared = signature(function)
    options = keywords(function)

    def call(*values: Any, **named: Any) -> Any:
        passed = _bound(name, declared, values, named)
        ranges = {
            argument.name: as_cells(argument.name, passed.get(python_name(argument.name)))
            for argument in tables_of(function)
        }
        if settings := _given_options(options, passed):
            ranges[OPTIONS.name] = _Keywords(OPTIONS.name, Cells.of(OPTIONS.name, settings).rows)
        answer = function.answer(**ranges)
        raise_warnings(name, answer)
        return as_python(answer)

    call.__name__ = call.__qualname__ = name
    call.__module__ = "xlratesuite.api"
    call.__doc__ = help_text(function)
    call.__signature__ = declared  # type: ignore[attr-defined]
    return call
