"""Writes the types and help that editors and mypy read: `python -m xlratesuite.api.stub`."""

import datetime
import inspect
import textwrap
from pathlib import Path
from typing import Any

from xlratesuite.api.twins import help_text, is_label_value, keywords, signature
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import flag

STUB = Path(__file__).with_name("__init__.pyi")
_HEAD = """\
# Written by `python -m xlratesuite.api.stub`. Edit the declarations, not this file.
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray
from pandas import DataFrame, Series

from xlratesuite.api.frames import ResultWarning as ResultWarning
from xlratesuite.errors import InputError as InputError

_Cells: TypeAlias = DataFrame | Series | NDArray[Any] | Sequence[Any] | PathLike[str] | str | float | date
_Setting: TypeAlias = str | float | date | PathLike[str] | Sequence[str | float] | Mapping[str, Any]
"""


def _type(option: Option[Any]) -> str:
    if option.parse is flag:
        return 'bool | Literal["yes", "no"]'
    if option.choices:
        words = (word if word.isdecimal() else f'"{word}"' for word in option.choices)
        return f"Literal[{', '.join(words)}]"
    if "years" in repr(option.parse):
        return "float | str"
    given = inspect.signature(option.parse).return_annotation
    return {float: "float", int: "int", datetime.date: "date | str"}.get(given, "_Setting")


def _entry(function: WorksheetFunction) -> str:
    options = keywords(function)
    parameters = [
        f"{name}: _Cells" + (" | None = None" if one.default is None else "")
        for name, one in signature(function).parameters.items()
        if name not in options
    ]
    parameters += ["*"] * bool(options) + [
        f"{key}: {_type(one)} | None = None" for key, one in options.items()
    ]
    tables = {True: "Series[Any]", False: "DataFrame", None: "Any"}
    result = tables[is_label_value(function)] if function.returns_table else "float"
    # Wrapped between parameters only: their own spaces are held meanwhile as no-break ones.
    listed = ", ".join(one.replace(" ", "\N{NO-BREAK SPACE}") for one in parameters)
    lines = textwrap.fill(listed, 160, break_long_words=False, break_on_hyphens=False)
    text = help_text(function).replace("\\", "\\\\")
    return "\n".join(
        [
            f"def {function.name.lower()}(",
            textwrap.indent(lines.replace("\N{NO-BREAK SPACE}", " "), "    "),
            f") -> {result}:",
            textwrap.indent(f'"""{text}\n"""', "    "),
        ]
    )


def stub() -> str:
    return "\n".join([_HEAD, "\n\n".join(map(_entry, functions().values())), ""])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8", newline="\n")
