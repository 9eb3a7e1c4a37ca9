"""The list of all worksheet functions. Each is declared in its job, with `jobs.formula`."""

import functools

from xlratesuite.discovery import declared
from xlratesuite.jobs.formula import FORMULA_MODULES
from xlratesuite.jobs.formula import WorksheetFunction as WorksheetFunction


@functools.cache
def functions() -> dict[str, WorksheetFunction]:
    """Every worksheet function, by name."""
    formulas = declared("xlratesuite.jobs", WorksheetFunction, in_modules_named=FORMULA_MODULES)
    return {formula.name: formula for formula in sorted(formulas, key=lambda formula: formula.name)}
