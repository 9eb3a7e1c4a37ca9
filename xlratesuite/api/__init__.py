"""Every worksheet function for Python: `api.npv_var(positions, curve, shocks, level=0.99)`.

A table is a DataFrame, a Series, a path or a list of rows, and an option is a keyword. A label/value
result is a Series, a table a DataFrame, and a warning a `ResultWarning`. Bad input raises `InputError`.
`numbers` gives a result's figures as floats, without its text.
"""

from xlratesuite.api.frames import ResultWarning, numbers
from xlratesuite.api.twins import twin
from xlratesuite.errors import InputError
from xlratesuite.excel.declare import functions

globals().update({name.lower(): twin(function) for name, function in functions().items()})
__all__ = ["InputError", "ResultWarning", "numbers"]
__all__ += map(str.lower, functions())
