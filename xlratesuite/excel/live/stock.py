"""Our functions as UDFs for the stock xlwings add-in, the fallback where ours may not be loaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from xlratesuite.excel.addin.wrappers import parameter_name, short_help
from xlratesuite.excel.declare import WorksheetFunction
from xlratesuite.excel.live import formulas, log, servers
from xlratesuite.excel.live.open_book import cells_of
from xlratesuite.tables.cells import Cells


@dataclass(frozen=True)
class _FromExcel:
    """An argument as xlwings received it: a range, or else a value."""

    range: Any
    value: Any

    def cells(self, name: str) -> Cells:
        if self.range is None:
            return Cells.of(name, formulas.rows_from_excel(self.value))
        return cells_of(name, self.range)


class _Unread(Accessor):
    """xlwings' own reading would turn errors into blanks and cut currency cells to four places."""

    @classmethod
    def reader(cls, options: Any) -> Any:
        def keep(context: Any) -> None:
            context.value = _FromExcel(context.range, context.value)

        return Pipeline().append_stage(keep)


def declare(udf: Callable[..., Any], function: WorksheetFunction) -> None:
    for argument in function.arguments:
        xw.arg(parameter_name(argument.name), _Unread, doc=short_help(argument.help))(udf)
    xw.func(category="xlratesuite")(udf)  # last, since xw.arg resets the category


def call(function: WorksheetFunction, values: Sequence[Any], named: dict[str, Any]) -> Any:
    """From plain Python, the function itself. From a cell, a failure is its reason and never a traceback."""
    if not any(isinstance(value, _FromExcel) for value in values):
        return function(*values, **named)
    try:
        given = zip(function.arguments, values, strict=False)
        cells = [value and value.cells(argument.name) for argument, value in given]
        with servers.formula_guard(None):
            return formulas.to_excel(function(*cells))
    except Exception as error:
        from win32com.server.exception import COMException

        raise COMException(log.reason(function.name, error), source="xlratesuite") from None
