"""Repair formulas: enter ours again, so that they bind to the loaded add-in. Windows only."""

import re
from typing import Any

from xlratesuite.errors import listing
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import log
from xlratesuite.excel.live.formulas import rows_from_excel
from xlratesuite.excel.live.results import quiet

FORMULAS_SHEET = "Formulas"  # of a template
_TEXT = r'"(?:[^"]|"")*"'
# 'C:\Users\x\xlratesuite.xlam'!, xlratesuite.xlam! or Excel's mark for a function that it did not find
_LINK = r"'(?:[^']|'')*xlratesuite[^'\\/]*\.xlam'!|xlratesuite[\w.]*\.xlam!|_xludf\."
_QUOTED_SHEET = r"'(?:[^']|'')*'!"


def mended(formula: str) -> str | None:
    """The formula with no link before our functions; None if it calls none. Quoted text is left alone."""
    names = "|".join(functions())
    calls = 0

    def bare(match: re.Match[str]) -> str:
        nonlocal calls
        calls += bool(match["name"])
        return match["name"].upper() if match["name"] else match[0]

    call = rf"(?<![\w.!])(?:{_LINK})?(?P<name>{names})(?=\()"
    result = re.sub(f"{_TEXT}|{call}|{_QUOTED_SHEET}", bare, formula, flags=re.IGNORECASE)
    return result if calls and formula.startswith("=") else None


def repair(book: Any, only: str | None = None) -> tuple[int, list[str]]:
    """How many formulas were entered again, and the cells where Excel refused. `only` is a sheet."""
    done, refused = 0, []
    with quiet(book.app):
        for name in () if only else book.names:
            formula = mended(name.refers_to)
            if formula and formula != name.refers_to:
                name.refers_to = formula
                done += 1
        for sheet in [book.sheets[only]] if only else book.sheets:
            for cell in candidates(sheet):
                try:
                    done += _enter_again(cell)
                except Exception as error:  # a protected sheet, or an array formula over 255 characters
                    refused.append(f"{sheet.name}!{cell.get_address(False, False)}")
                    log.write(f"Repairing {refused[-1]} failed", error)
    return done, refused


def outcome(done: int, refused: list[str]) -> str:
    if not done and not refused:
        return "This workbook has no xlratesuite formulas."
    message = f"Formulas entered again: {done:,}."
    if refused:
        message += (
            f" Excel would not change {listing(refused)}. "
            "Unprotect the sheet, or retype the function's name there."
        )
    return message


def candidates(sheet: Any) -> list[Any]:
    used = sheet.used_range
    rows = rows_from_excel(used.formula)
    return [
        used[r, c]
        for r, row in enumerate(rows)
        for c, entry in enumerate(row)
        if isinstance(entry, str) and entry.startswith("=") and mended(entry)
    ]


def _enter_again(cell: Any) -> bool:
    """Through the property that keeps the formula's kind: fixed array, spilling, or from before spills."""
    api = cell.api
    if not api.HasFormula:  # text that shows a formula
        return False
    try:
        spilling = api.Formula2
    except Exception:  # Excel 2016 and 2019
        spilling = None
    if api.HasArray and not (spilling and api.HasSpill):
        whole = api.CurrentArray
        if (whole.Row, whole.Column) != (cell.row, cell.column):
            return False
        whole.FormulaArray = mended(api.FormulaArray)
    elif spilling:
        api.Formula2 = mended(spilling)
    else:
        api.Formula = mended(api.Formula)
    return True
