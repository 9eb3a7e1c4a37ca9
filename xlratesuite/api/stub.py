"""Writes the types and help that editors and mypy read: `python -m xlratesuite.api.stub`."""

import textwrap
from pathlib import Path
from typing import Any, get_args

from xlratesuite.api.twins import help_text, keywords, signature
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.jobs.answers import LabelledAnswer, NumberAnswer, TableAnswer

STUB = Path(__file__).with_name("__init__.pyi")
_RESULT_TYPES = {NumberAnswer: "float", LabelledAnswer: "Series[Any]", TableAnswer: "DataFrame"}
_HEAD = """\
# Written by `python -m xlratesuite.api.stub`. Edit the declarations, not this file.
import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray
from pandas import DataFrame, Series

from xlratesuite.api.frames import ResultWarning as ResultWarning
from xlratesuite.api.frames import numbers as numbers
from xlratesuite.errors import InputError as InputError

_Value: TypeAlias = str | float | datetime.date | PathLike[str]
_Cells: TypeAlias = _Value | DataFrame | Series | NDArray[Any] | Sequence[Any]
_Setting: TypeAlias = _Value | Sequence[str | float] | Mapping[str, Any]
"""


def _result_type(returns: Any) -> str:
    """Any, where an option chooses between a Series and a DataFrame."""
    kinds = get_args(returns) or (returns,)
    for answer, python_type in _RESULT_TYPES.items():
        if all(issubclass(kind, answer) for kind in kinds):
            return python_type
    return "Any"


def _parameters(function: WorksheetFunction) -> list[str]:
    """An option also takes None, which leaves it out."""
    options = keywords(function)
    parameters = [
        f"{name}: _Cells | None = None" if parameter.default is None else f"{name}: _Cells"
        for name, parameter in signature(function).parameters.items()
        if name not in options
    ]
    if options:
        parameters.append("*")
    for name, option in options.items():
        parameters.append(f"{name}: {option.python_type} | None = {option.default!r}")
    return parameters


def _entry(function: WorksheetFunction) -> str:
    # Lines are broken between parameters only, so their own spaces are held meanwhile as no-break ones.
    listed = ", ".join(parameter.replace(" ", "\N{NO-BREAK SPACE}") for parameter in _parameters(function))
    lines = textwrap.fill(listed, 160, break_long_words=False, break_on_hyphens=False)
    text = help_text(function).replace("\\", "\\\\")
    return "\n".join(
        [
            f"def {function.name.lower()}(",
            textwrap.indent(lines.replace("\N{NO-BREAK SPACE}", " "), "    "),
            f") -> {_result_type(function.returns)}:",
            textwrap.indent(f'"""{text}\n"""', "    "),
        ]
    )


def stub() -> str:
    return "\n".join([_HEAD, "\n\n".join(map(_entry, functions().values())), ""])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8", newline="\n")
