"""Self-test's cases for what only a real Excel can tell. Each gives what was expected and what was found."""

import datetime
import math
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import native, paint, repair
from xlratesuite.excel.live.open_book import OpenBook, area_of, cells_of, own_folder, range_of
from xlratesuite.excel.live.results import write_report
from xlratesuite.excel.live.worker import Worker
from xlratesuite.excel.template import templates
from xlratesuite.jobs.report import Chart, Column, Report, Sheet, Table
from xlratesuite.tables.cells import Cell, Rows
from xlratesuite.tables.cells.results import PERCENT
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.layout import lay_out
from xlratesuite.workbook.page import Area

Trial = Callable[[Any], tuple[Cell, Cell]]  # given a scratch workbook
NO_SPILLS = "this Excel has fixed arrays only"
_TEMPLATE, _SHEET = "g2pp_calibration", "Trial"
_CURVE = 'CURVE_READ({"1Y",0.03;"2Y",0.03})'
_WORKER_SECONDS = 90


def _reading(book: Any) -> tuple[Cell, Cell]:
    """An error among other cells, text that looks like a formula, a currency's digits and a date."""
    cells = range_of(native.add_sheet(book), Area("", 0, 0, 2, 3))
    written: Rows = [[1.5, "an error", "=1+1"], [0.0123456789, datetime.date(2024, 2, 29), "#1"]]
    paint.write_rows(cells, written)
    cells[0, 1].formula = "=1/0"
    native.calculate(cells)
    native.set_number_format(cells[1, 0], "$0.00")
    found = [list(row) for row in cells_of("trial", cells).rows]
    if str(found[0][1]).startswith("#"):  # in the user's language
        found[0][1] = "an error"
    return "as written", "as written" if found == written else str(found)


def _report(years: int) -> Report:
    rows = [(year, year / 800) for year in range(1, years + 1)]
    rates, below = (Table(title, (Column("Year"), Column("Rate", PERCENT)), rows) for title in "AB")
    chart = Chart("Rates", "line", rates, "Year", ["Rate"])
    return Report([Sheet(_SHEET, _SHEET, charts=[chart], tables=[rates, below])])


def _hidden_last(book: Any) -> tuple[Cell, Cell]:
    hidden = native.add_sheet(book)
    hidden.visible = False
    write_report(book, "trial", _report(3))
    last = [sheet.name if native.is_visible(sheet) else "hidden" for sheet in book.sheets][-2:]
    hidden.visible = True
    return f"{_SHEET}, hidden", ", ".join(last)


def _second_run(book: Any) -> tuple[Cell, Cell]:
    """The tables grow and then shrink, and a formula of the user's follows its cell."""
    write_report(book, "trial", _report(3))
    table, mine = OpenBook(book).names()["out_trial_b"], book.sheets[0].range("Z1")
    assert table
    mine.formula = f"={Area(_SHEET, table.top + 2, table.right).reference}"
    for years in (6, 2):
        write_report(book, "trial", _report(years))
    native.calculate(mine)
    return 2 / 800, cells_of("trial", mine).rows[0][0]


def _chart(book: Any) -> tuple[Cell, Cell]:
    report = _report(4)
    write_report(book, "trial", report)
    expected = native.local_format(book.sheets[0].range("Z2"), lay_out(report)[0].charts[0].y_format)
    charts = list(book.sheets[_SHEET].charts)
    return expected, native.axis_format(charts[0].value_axis) if len(charts) == 1 else f"{len(charts)} charts"


@contextmanager
def _opened_template(app: Any) -> Iterator[Any]:
    path = own_folder() / f"self-test {uuid.uuid4().hex[:8]}.xlsx"
    templates()[_TEMPLATE].copy_to(path)
    try:
        book = app.books.open(path)
        try:
            yield book
        finally:
            book.close()
    finally:
        with suppress(OSError):
            path.unlink()


def _template_inputs(book: Any) -> tuple[Cell, Cell]:
    with _opened_template(book.app) as opened:
        inputs = read_book(OpenBook(opened))
        return 0.0, float(len(inputs.studies[0].problems(inputs.inputs(inputs.studies[0])).found))


def _template_formula(book: Any) -> tuple[Cell, Cell]:
    """Repaired as it is on opening, calculated, and compared with Python's figures for the same cells."""
    formula = templates()[_TEMPLATE].formulas[0]
    with _opened_template(book.app) as opened:
        repair.repair(opened, repair.FORMULAS_SHEET)
        names = OpenBook(opened).names()
        places = [names.get(one) if isinstance(one, str) else None for one in formula.arguments]
        given = [
            cells_of("trial", range_of(opened.sheets[area.sheet], area)) if area else one
            for one, area in zip(formula.arguments, places, strict=True)
        ]
        expected = functions()[formula.function](*given)
        sheet = opened.sheets[repair.FORMULAS_SHEET]
        corner = area_of(next(cell for cell in repair.candidates(sheet) if cell.api.HasFormula))
        cells = range_of(sheet, Area(corner.sheet, corner.top, corner.left, len(expected), len(expected[0])))
        native.calculate(cells)
        found = cells_of("trial", cells).rows
    for wanted, row in zip(expected, found, strict=False):
        for number, cell in zip(wanted, row, strict=False):
            if type(number) is float and not (type(cell) is float and math.isclose(number, cell)):
                return number, cell
    return float(len(expected)), float(len(found))


def _spill(book: Any) -> tuple[Cell, Cell]:
    """Entered, and then entered again as Repair formulas does."""
    sheet = native.add_sheet(book)
    try:
        sheet.range("A1").api.Formula2  # noqa: B018
    except Exception:  # Excel 2016 and 2019
        return NO_SPILLS, NO_SPILLS
    native.put_in_english(sheet.range("A1").api, "Formula2", f"={_CURVE}")
    done, _ = repair.repair(book, sheet.name)
    native.calculate(sheet.range("A1"))
    rows = cells_of("trial", sheet.range("A1:E5")).rows
    return "1 repaired, 3 rows", f"{done} repaired, {len(rows)} rows"


def _worker(book: Any) -> tuple[Cell, Cell]:
    worker = Worker()
    try:
        worker.send("save")  # of nothing
        return "done", (worker.receive(_WORKER_SECONDS) or ("no answer",))[0]
    finally:
        worker.end()


def trials() -> dict[str, Trial]:
    everywhere: dict[str, Trial] = {
        "Cells are read in place": _reading,
        "Results go before a hidden last sheet": _hidden_last,
        "A second run moves references": _second_run,
        "A chart has its axis format": _chart,
        "A template opens and reads": _template_inputs,
    }
    windows: dict[str, Trial] = {
        "A template's formula recalculates": _template_formula,
        "A table spills, and is repaired": _spill,
        "The worker for long runs starts": _worker,
    }
    return everywhere if native.on_mac() else everywhere | windows
