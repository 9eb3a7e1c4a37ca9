"""The generated VBA, compiled and run by LibreOffice."""

import re
import zipfile

import openpyxl
import pytest

from tests.excel.libreoffice import libreoffice
from xlratesuite.excel.addin.ribbon import buttons
from xlratesuite.excel.declare import functions
from xlratesuite.excel.template import templates
from xlratesuite.tables.cells import cell_address
from xlratesuite.tables.cells.results import serial
from xlratesuite.workbook.saved import SavedBook

WRONG = -987654.0
WITH_FORMULAS = [name for name, template in templates().items() if template.formulas]


@pytest.fixture(scope="module")
def office(addin, server, tmp_path_factory):
    with libreoffice(addin, server, tmp_path_factory.mktemp("profile")) as office:
        yield office


@pytest.fixture
def book(tmp_path):
    """A copy, since LibreOffice leaves a lock file beside what it opens."""
    templates()["g2pp_calibration"].copy_to(tmp_path / "copy.xlsx")
    return str(tmp_path / "copy.xlsx")


def formula_ranges(template):
    sheet = openpyxl.load_workbook(template.path)["Formulas"]
    return [cell.value.ref for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def with_wrong_values(template, path):
    """A copy whose saved formula results are all wrong, so that only a real recalculation can pass."""
    with zipfile.ZipFile(template.path) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():
            content = source.read(name)
            if b'<f t="array"' in content:
                content = re.sub(
                    rb'(<c (?![^>]*t="s")[^>]*>(?:<f[^>]*>[^<]*</f>)?<v>)[^<]*', rb"\g<1>%d" % WRONG, content
                )
            copy.writestr(name, content)
    return str(path)


def in_python(template, formula, edit=None):
    book = SavedBook(template.path)

    def argument(name):
        area = book.names().get(name) if isinstance(name, str) else None
        if area is None:
            return name
        rows = [list(row) for row in book.sheet(area.sheet).rows]
        if edit and edit[0] == area.sheet:
            rows[edit[1]][edit[2]] = edit[3]
        return [row[area.left : area.right + 1] for row in rows[area.top : area.bottom + 1]]

    result = functions()[formula.function](*map(argument, formula.arguments))
    return result if isinstance(result, list) else [[result]]


def numbers(rows):
    cells = (serial(cell) if hasattr(cell, "year") else cell for row in rows for cell in row)
    return [float(cell) for cell in cells if isinstance(cell, float | int)]


def an_edit_that_matters(template, formula):
    """(sheet, row, column, value): a number of the formula's inputs, moved by a hundredth."""
    book, before = SavedBook(template.path), numbers(in_python(template, formula))
    for area in filter(None, map(book.names().get, formula.arguments)):
        rows = book.sheet(area.sheet).rows[: area.bottom + 1]
        cells = [
            (r, c)
            for r in range(area.top, len(rows))
            for c, cell in enumerate(rows[r])
            if type(cell) is float and cell % 1
        ]
        for r, c in cells[:: -max(1, len(cells) // 5)]:
            edit = (area.sheet, r, c, rows[r][c] * 1.01)
            if numbers(in_python(template, formula, edit)) != pytest.approx(before, rel=1e-6):
                return edit
    return None


@pytest.mark.parametrize("name", WITH_FORMULAS)
def test_a_templates_formulas_recalculate_and_follow_an_edit(office, name, tmp_path):
    template = templates()[name]
    placed = list(zip(template.formulas, formula_ranges(template), strict=True))
    office.open(with_wrong_values(template, tmp_path / "book.xlsx"))
    office.recalculate()
    for formula, cells in placed:
        assert numbers(office.read("Formulas", cells)) == pytest.approx(
            numbers(in_python(template, formula)), rel=1e-9
        )

    formula, cells, edit = next(
        (f, cells, edit) for f, cells in placed if (edit := an_edit_that_matters(template, f))
    )
    office.type(edit[0], cell_address(edit[1], edit[2]), repr(edit[3]))
    shown = office.read("Formulas", cells)
    expected = in_python(template, formula, edit)[: len(shown)]
    assert numbers(shown) == pytest.approx(numbers(expected), rel=1e-9)


def test_a_failure_is_an_error_with_its_reason_beside_it_and_in_explain_error(office, book):
    office.open(book)
    for address, entry in {"H1": "1Y", "I1": "0.03", "H2": "2Y", "I2": "three"}.items():
        office.type("Start", address, entry)
    office.type("Start", "H4", "=G2PP_SWAPTION(H1:I2;H1:I2;1;5)")
    assert office.shown("Start", "H4") == "Error 2015"  # how LibreOffice shows the VBA value of #VALUE!

    office.type("Start", "H4", "")  # the stand-in recalculates every cell, and a reason is told only once
    office.select("Start", "H6")
    office.enter_array("Start", "H6:I6", "=CURVE_READ(H1:I2)")
    office.recalculate()
    assert "Start!I2" in office.shown("Start", "I6")
    office.run("Presses.press_xlr_explain")
    assert office.asked[-1][0] == "tell"
    assert "CURVE_READ: curve, cell Start!I2" in office.asked[-1][1]


def test_every_ribbon_callback_reaches_python_and_shows_its_message(office, book):
    office.open(book)
    for button in (one for one in buttons() if one.action != "explain"):
        office.asked.clear()
        office.run(f"Presses.press_{button.callback}")
        assert office.asked == [
            ["button", button.action, button.subject],
            ["tell", f"pressed {button.action}"],
        ]


def test_every_function_registers_its_help(office):
    office.asked.clear()
    office.run("XlrHelp.RegisterHelp")
    described = {name: (summary, helps) for _, name, summary, helps in office.asked}
    assert list(described) == list(functions())
    for name, (summary, helps) in described.items():
        assert functions()[name].summary.startswith(summary.removesuffix("..."))
        assert len(helps) == len(functions()[name].arguments)
        assert all(0 < len(text) <= 255 for text in (summary, *helps))
