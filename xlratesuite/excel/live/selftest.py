"""Self-test: each function's known case, entered as a real formula in a new workbook."""

import platform
import sys
from dataclasses import dataclass, replace
from typing import Any

from xlratesuite import __version__
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.live import log, native, paint
from xlratesuite.excel.live.open_book import cells_of, range_of
from xlratesuite.excel.live.results import quiet, write_report
from xlratesuite.excel.page import Area
from xlratesuite.jobs.report import Column, Figure, Report, Sheet, Table
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.results import COUNT

SHEET = "Self-test"


@dataclass(frozen=True)
class Outcome:
    name: str
    expected: Cell
    found: Cell
    passed: bool
    advice: str = ""


class _Bench:
    """A sheet for the cases' inputs, one below the other. Formulas go in its first row."""

    def __init__(self, sheet: Any) -> None:
        self.sheet, self.row = sheet, 2

    def put(self, value: Any) -> Any:
        """The range that now holds the value."""
        rows = Cells.of("case", value).rows or ((None,),)
        cells = range_of(self.sheet, Area("", self.row, 0, len(rows), len(rows[0])))
        paint.write_rows(cells, rows)
        self.row += len(rows) + 1
        return cells

    def evaluate(self, formula: str, width: int = 1) -> tuple[Cell, ...]:
        cells = range_of(self.sheet, Area("", 0, 0, 1, width))
        native.put_in_english(cells.api, "FormulaArray", formula)
        cells.api.Calculate()
        rows = cells_of("result", cells).rows
        cells.clear()
        return (*(rows[0] if rows else ()), *(None,) * width)[:width]


def _picked(function: WorksheetFunction, call: str) -> str:
    at = function.example.at
    if isinstance(at, str):
        return f'=VLOOKUP("{at}",{call},2,FALSE)'
    if at is None:
        return f"={call}"
    row = at[0] + 1 if at[0] >= 0 else f"ROWS({call})-{-1 - at[0]}"
    column = at[1] + 1 if at[1] >= 0 else f"COLUMNS({call})-{-1 - at[1]}"
    return f"=INDEX({call},{row},{column})"


def _case(bench: _Bench, function: WorksheetFunction) -> Outcome:
    example = function.example
    ranges = [bench.put(value) for value in example.arguments]

    def in_python() -> Any:
        return example.pick(function(*(cells_of("case", cells) for cells in ranges)))

    found = None
    try:
        if native.on_mac():
            found = in_python()
        else:
            call = f"{function.name}({','.join(cells.address for cells in ranges)})"
            (found,) = bench.evaluate(_picked(function, call))
        if replace(example, at=None).holds(found):
            return Outcome(function.name, example.expected, found, True)
        if found == "#NAME?":
            advice = "The loaded add-in lacks this function. Close Excel and run 'xlratesuite addin install'."
        elif replace(example, at=None).holds(in_python()):
            advice = "Python has the right figure, and the formula does not. Run 'xlratesuite doctor'."
        else:
            advice = "The figure is wrong in Python too. Do not use this function; please report it."
    except Exception as error:
        advice = log.reason(function.name, error)
    return Outcome(function.name, example.expected, found, False, advice)


def _failures(bench: _Bench) -> list[Outcome]:
    """A failed formula must be a real error, with its reason beside it."""
    tables = (one for one in functions().values() if one.returns_table and not one.arguments[0].optional)
    call = f'{next(tables).name}("")'
    (caught,) = bench.evaluate(f'=IFERROR({call},"caught")')
    _, reason = bench.evaluate(f"={call}", width=2)
    explained = isinstance(reason, str) and "is empty" in reason
    advice = "Please report it, with this sheet."
    return [
        Outcome(
            "IFERROR sees a failure",
            "caught",
            caught,
            caught == "caught",
            "" if caught == "caught" else advice,
        ),
        Outcome(
            "A failure has its reason",
            "is empty",
            "is empty" if explained else reason,
            explained,
            "" if explained else advice,
        ),
    ]


def self_test(app: Any, progress: Progress) -> list[Outcome]:
    book = app.books.add()
    blanks = [sheet.name for sheet in book.sheets]
    bench, outcomes = _Bench(book.sheets[0]), []
    with quiet(app):
        for i, function in enumerate(functions().values()):
            progress(f"Testing {function.name}", i / len(functions()))
            outcomes.append(_case(bench, function))
        if not native.on_mac():
            outcomes += _failures(bench)
        write_report(book, "selftest", _report(app, outcomes))
        for name in blanks:
            book.sheets[name].delete()
    return outcomes


def _report(app: Any, outcomes: list[Outcome]) -> Report:
    failed = sum(not one.passed for one in outcomes)
    figures = (Figure("Passed", len(outcomes) - failed, COUNT), Figure("Failed", failed, COUNT))
    compared = (Column(label, "0.00000000") for label in ("Expected", "Found"))
    columns = (Column("Case"), Column("Outcome"), *compared, Column("What to do"))
    rows = [
        (one.name, "passed" if one.passed else "FAILED", one.expected, one.found, one.advice or None)
        for one in sorted(outcomes, key=lambda one: one.passed)
    ]
    versions = [
        ("xlratesuite", __version__),
        ("Excel", str(app.version)),
        ("Python", f"{platform.python_version()}, {sys.executable}"),
        ("System", platform.platform()),
    ]
    how = (
        "read from cells and computed in Python, since a Mac has no formulas"
        if native.on_mac()
        else "entered as a formula"
    )
    tables = (Table("Cases", columns, rows), Table("Versions", (Column("Part"), Column("Version")), versions))
    return Report(
        [Sheet(SHEET, "Self-test", figures, tables=tables, note=f"Each function's known case was {how}.")]
    )
