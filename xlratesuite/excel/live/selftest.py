"""Self-test: each function's known case as a real formula in a new workbook, then trials of Excel."""

import platform
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

from xlratesuite import __version__
from xlratesuite.excel.addin import launch
from xlratesuite.excel.addin.finding import INSTALL
from xlratesuite.excel.declare import WorksheetFunction, functions
from xlratesuite.excel.live import log, native, paint
from xlratesuite.excel.live.excel_trials import NO_SPILLS, Trial, trials
from xlratesuite.excel.live.open_book import cells_of, range_of
from xlratesuite.excel.live.results import quiet, write_report
from xlratesuite.jobs.report import Column, Figure, Report, Sheet, Table
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.results import COUNT
from xlratesuite.workbook.page import Area

SHEET = "Self-test"
_REPORT_IT = "Please report it, with the text at the foot of this sheet."
_LISTED_FAILURES = 12


@dataclass(frozen=True)
class TrialOutcome:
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
        native.calculate(cells)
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


def _case(bench: _Bench, function: WorksheetFunction) -> TrialOutcome:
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
            return TrialOutcome(function.name, example.expected, found, True)
        if found == "#NAME?":
            advice = f"The loaded add-in lacks this function. {INSTALL}"
        elif replace(example, at=None).holds(in_python()):
            advice = f"Python has the right figure, and the formula does not. Run: {launch.command('doctor')}"
        else:
            advice = "The figure is wrong in Python too. Do not use this function; please report it."
    except Exception as error:
        found, advice = f"#{type(error).__name__}", log.reason(function.name, error)
    return TrialOutcome(function.name, example.expected, found, False, advice)


def _failures(bench: _Bench) -> list[TrialOutcome]:
    """A failed formula must be a real error, with its reason beside it."""
    tables = (one for one in functions().values() if one.returns_table and not one.arguments[0].optional)
    call = f'{next(tables).name}("")'
    (caught,) = bench.evaluate(f'=IFERROR({call},"caught")')
    _, reason = bench.evaluate(f"={call}", width=2)
    explained = isinstance(reason, str) and "is empty" in reason
    advice = _REPORT_IT
    return [
        TrialOutcome(
            "IFERROR sees a failure",
            "caught",
            caught,
            caught == "caught",
            "" if caught == "caught" else advice,
        ),
        TrialOutcome(
            "A failure has its reason",
            "is empty",
            "is empty" if explained else reason,
            explained,
            "" if explained else advice,
        ),
    ]


def _trial(name: str, trial: Trial, book: Any) -> TrialOutcome:
    try:
        expected, found = trial(book)
    except Exception as error:
        return TrialOutcome(name, None, f"#{type(error).__name__}", False, log.reason(name, error))
    return TrialOutcome(name, expected, found, expected == found, "" if expected == found else _REPORT_IT)


def self_test(app: Any, progress: Progress) -> list[TrialOutcome]:
    book = app.books.add()
    bench, outcomes = _Bench(book.sheets[0]), []
    with quiet(app):
        for i, function in enumerate(functions().values()):
            progress(f"Testing {function.name}", 0.8 * i / len(functions()))
            outcomes.append(_case(bench, function))
        if not native.on_mac():
            outcomes += _failures(bench)
        for name, trial in trials().items():
            progress(f"Testing: {name}", 0.9)
            outcomes.append(_trial(name, trial, book))
        scratch = [sheet.name for sheet in book.sheets]
        write_report(book, "selftest", _report(app, outcomes, _bug_report(bench, outcomes)))
        for name in scratch:
            book.sheets[name].delete()
    return outcomes


def _bug_report(bench: _Bench, outcomes: list[TrialOutcome]) -> str:
    """Versions and our own cases. No message goes in, since one may hold a path with the user's name."""
    numbers = "unknown"
    with suppress(Exception):
        numbers = native.local_format(bench.sheet.range("Z3"), "#,##0.00")
    failed = [one for one in outcomes if not one.passed]
    arrays = "fixed" if native.on_mac() or any(one.found == NO_SPILLS for one in outcomes) else "spilling"
    lines = [
        f"xlratesuite {__version__} self-test: {len(outcomes) - len(failed)} passed, {len(failed)} failed",
        f"Excel {bench.sheet.book.app.version}; numbers as {numbers}; {arrays} arrays",
        f"Python {platform.python_version()} on {platform.platform()}",
        ", ".join(f"{name} {metadata.version(name)}" for name in ("xlwings", "numpy", "scipy", "numba")),
    ]
    for one in failed[:_LISTED_FAILURES]:
        plain = not isinstance(one.found, str) or re.fullmatch(r"#[\w/!?]+|[\w #%.,]{,40}", one.found)
        lines.append(
            f"FAILED {one.name}: expected {one.expected}, found {one.found if plain else 'other text'}"
        )
    return "\n".join(lines)


def _report(app: Any, outcomes: list[TrialOutcome], bug_report: str) -> Report:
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
    tables = (
        Table("Cases", columns, rows),
        Table("Versions", (Column("Part"), Column("Version")), versions),
        Table(
            "For a bug report",
            (Column("To do"), Column("Text")),
            [("Copy the next cell", bug_report)],
            "It holds no figure or name of yours.",
        ),
    )
    return Report(
        [Sheet(SHEET, "Self-test", figures, tables=tables, note=f"Each function's known case was {how}.")]
    )
