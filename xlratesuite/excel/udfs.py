"""The worksheet functions by name: `udfs.G2PP_CALIBRATE(curve_rows, vol_rows, "max_maturity=5")`.

Once xlwings is loaded, as it is in the stock add-in's server, they are also its UDFs. Plain Python does not
wait for it.
"""

import inspect
import sys
from collections.abc import Callable
from typing import Any

from xlratesuite.excel.addin.wrappers import parameter_name
from xlratesuite.excel.declare import functions
from xlratesuite.jobs.formula import WorksheetFunction

if sys.modules.get("xlwings"):
    from xlratesuite.excel.live import stock
else:
    stock = None  # type: ignore[assignment]


def _udf(function: WorksheetFunction) -> Callable[..., Any]:
    def udf(*values: Any, **named: Any) -> Any:
        return stock.call(function, values, named) if stock else function(*values, **named)

    parameters = []
    default: Any = inspect.Parameter.empty
    for argument in function.arguments:
        if argument.optional:
            default = None  # Python allows no required argument after an optional one
        name = parameter_name(argument.name)
        parameters.append(inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default))
    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.summary
    udf.__annotations__ = {}  # xlwings would take them for converters
    udf.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    if stock:
        stock.declare(udf, function)
    return udf


globals().update({name: _udf(function) for name, function in functions().items()})
__all__ = list(functions())
