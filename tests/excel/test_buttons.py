"""The ribbon's callbacks, through the built VBA and xlwings' own Book and Range, on the shipped templates."""

import dataclasses
import datetime
import platform
import sys

import pytest

from tests.excel.com_objects import Com
from xlratesuite.cache import fingerprint
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import actions, log, native, publish, repair
from xlratesuite.excel.live.open_book import OpenBook
from xlratesuite.excel.template import templates
from xlratesuite.excel.template_writer import write_template
from xlratesuite.jobs.study import studies
from xlratesuite.parallel import no_progress
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook, run_saved
from xlratesuite.workbook.summary import result_pages
from xlratesuite.workbook.verify import verify

TEMPLATE = STUDY = "g2pp_calibration"
# Settings that shorten the samples' runs, for the templates that have them.
QUICK = {
    "paths": 1000,
    "starts": 4,
    "sensitivity": "no",
    "arma": "0,0",
    "garch": "1,1",
    "dist": "t",
    "copula": "gaussian",
    "max_maturity": 7,
    "compare_paths": 1000,
    "compare_windows": 2,
    "compare_tenors": 10,
    "backtest_step": 260,
    "backtest_paths": 1000,
    "npv_paths": 200,
}


def settings(app):
    return app.calculation, app.screen_updating, app.enable_events, app.display_alerts, app.status_bar


def contents(book):
    return {sheet.name: sheet.used_range.formula for sheet in book.sheets}


def comparable(cells):
    """A saved file holds 16 digits, and a record holds the time."""
    rows = [row for row in cells.rows if "Run at" not in row]
    return [[float(f"{cell:.16g}") if type(cell) is float else cell for cell in row] for row in rows]


def quick(template):
    groups = [dataclasses.replace(group, values={**group.values, **QUICK}) for group in template.settings]
    return dataclasses.replace(template, settings=groups, formulas=(), studies=["all"])


def computed_once(study):
    """The button reuses the shell's computation only if it read the very same cells and settings."""
    reports = {}

    def run(inputs, progress):
        key = fingerprint((inputs.tables, repr(inputs.options)))
        if key not in reports:
            reports[key] = study.run(inputs, progress)
        return reports[key]

    return dataclasses.replace(study, run=run)


@pytest.fixture(autouse=True)
def unstyled(monkeypatch):
    """Styles take most of the in-memory Excel's time, and test_results.py checks them."""
    looks = ("Font", "Interior", "HorizontalAlignment", "VerticalAlignment", "WrapText", "IndentLevel")
    monkeypatch.setattr(Com, "ignored", (*looks, "RowHeight", "ColumnWidth"))


@pytest.fixture
def book(excel, tmp_path):
    write_template(quick(templates()[TEMPLATE]), tmp_path / "book.xlsx")
    return excel.app.books.open(tmp_path / "book.xlsx")


@pytest.fixture
def run_instead(monkeypatch):
    def use(run):
        monkeypatch.setitem(studies(), STUDY, dataclasses.replace(studies()[STUDY], run=run))

    return use


def rate_cell(book):
    return book.names["curve"].refers_to_range[3, 1]


@pytest.mark.parametrize("name", templates())
def test_every_button_gives_the_cells_of_the_shell(excel, name, tmp_path, monkeypatch):
    for study in list(studies().values()):
        monkeypatch.setitem(studies(), study.name, computed_once(study))
    write_template(quick(templates()[name]), tmp_path / "book.xlsx")
    book, saved = excel.app.books.open(tmp_path / "book.xlsx"), read_book(SavedBook(tmp_path / "book.xlsx"))
    wanted = list(filter(saved.wanted, saved.studies))
    reports = run_saved(saved, wanted, tmp_path / "results.xlsx", no_progress)
    shell = SavedBook(tmp_path / "results.xlsx")
    # The alerts have tests of their own, and their sums are slow in the in-memory Excel.
    monkeypatch.setattr(publish, "_set_alerts", lambda *_: None)

    before = settings(excel.app)
    # Each press repaints the Record of all before it, so a dozen studies take one press of Run all.
    for action in [("study", study.name) for study in wanted] if len(wanted) < 4 else [("all", "")]:
        assert excel.press(*action) == []
        assert book.sheets.active.name == "Summary"
    for page in result_pages(saved, dict(zip((study.name for study in wanted), reports, strict=True))):
        assert comparable(OpenBook(book).sheet(page.name)) == comparable(shell.sheet(page.name))
        assert [chart.title for chart in book.sheets[page.name].charts] == [one.title for one in page.charts]
    names = OpenBook(book).names()
    assert {name: names[name] for name in shell.names()} == dict(shell.names())
    assert settings(excel.app) == before


def test_a_pressed_workbook_verifies_and_its_own_sheets_are_untouched(excel, book):
    inputs = contents(book)
    excel.press("study", STUDY)
    assert inputs.items() <= contents(book).items()
    (verdict,) = verify(read_book(OpenBook(book)), OpenBook(book))
    assert (verdict.differences, verdict.figures > 100) == ([], True)


def test_unsaved_edits_are_read_with_dates_errors_and_all_digits(book):
    sheet = rate_cell(book).sheet
    sheet["J1"].value = [
        [0.0123456789, datetime.datetime(2024, 2, 29), "=NA()", None],
        [None, None, None, True],
    ]
    sheet["M1"].formula2 = "=SEQUENCE(2)"
    sheet["J1"].api.put("NumberFormat", "$#,##0.00")
    assert OpenBook(book).sheet(sheet.name).rows[0][9:] == (
        0.0123456789,
        datetime.date(2024, 2, 29),
        "#N/A",
        "#SPILL!",
    )


def test_bad_input_gives_one_message_and_leaves_the_earlier_results(excel, book):
    excel.press("study", STUDY)
    rate_cell(book).value = "three"
    excel.app.calculation = "semiautomatic"
    before = settings(excel.app), contents(book)
    (message,) = excel.press("study", STUDY)
    assert f"{rate_cell(book).sheet.name}!{rate_cell(book).get_address(False, False)}" in message
    assert (settings(excel.app), contents(book)) == before


def test_check_inputs_lists_the_problems_and_then_none(excel, book):
    good, rate_cell(book).value = rate_cell(book).value, "three"
    assert excel.press("check") == []
    assert "three" in book.names["out_input_check_findings"].refers_to_range[1, 1].value
    rate_cell(book).value = good
    assert excel.press("check") == []
    assert book.names["out_input_check_figures"].refers_to_range[1, :2].value == ["Problems", 0]
    assert "three" not in str(book.sheets["Input check"].used_range.value)


def test_a_fault_is_one_plain_message_and_a_traceback_in_the_log(excel, book, run_instead):
    run_instead(lambda inputs, progress: 1 / 0)
    (message,) = excel.press("study", STUDY)
    assert "ZeroDivisionError" in message
    assert "Traceback" not in message
    assert "Traceback" in log.log_path().read_text(encoding="utf-8")


def test_the_vba_restores_excel_if_python_dies(excel, book, monkeypatch):
    def die(app, *_, **named):
        app.calculation, app.screen_updating, app.enable_events, app.status_bar = (
            "manual",
            False,
            False,
            "Busy",
        )
        raise ConnectionError("The remote procedure call failed.")

    monkeypatch.setattr(actions, "press", die)
    before = settings(excel.app)
    (message,) = excel.press("study", STUDY)
    assert message.startswith("Python did not answer. The remote procedure call failed.")
    assert settings(excel.app) == before


def test_a_button_says_which_workbook_it_needs(excel):
    assert "Open a workbook first" in excel.press("study", STUDY)[0]
    excel.app.books.add()
    assert "New from template" in excel.press("study", STUDY)[0]


def test_a_deleted_input_is_named(excel, book):
    rate_cell(book).sheet.delete()
    assert "curve: the name refers to cells that were deleted" in excel.press("study", STUDY)[0]


def test_new_from_template_opens_an_unsaved_copy_with_no_workbook_open(excel, home):
    assert excel.press("new", TEMPLATE) == []
    (book,) = excel.app.books
    assert (book.api.Path, OpenBook(book).folder) == ("", home)
    assert STUDY in [study.name for study in read_book(OpenBook(book)).studies]


def test_on_a_mac_new_copies_are_files_and_formulas_are_left_alone(excel, home, monkeypatch):
    monkeypatch.setattr(native, "on_mac", lambda: True)
    (home / f"{TEMPLATE} 1.xlsx").write_bytes(b"the user's")
    assert excel.press("new", TEMPLATE) == []
    assert excel.app.books.active.fullname == str(home / f"{TEMPLATE} 2.xlsx")
    assert (home / f"{TEMPLATE} 1.xlsx").read_bytes() == b"the user's"
    assert "Formulas need Excel for Windows" in excel.press("repair")[0]


def test_help_lists_every_function_and_opens_once(excel):
    assert excel.press("help") == excel.press("help") == []
    (book,) = excel.app.books
    assert book.names["out_help_functions"].refers_to_range[1:, 0].value == list(functions())


def self_test_cases(excel):
    book = excel.app.books.active
    assert [sheet.name for sheet in book.sheets] == ["Self-test"]
    return {row[0]: row[1:] for row in book.names["out_self_test_cases"].refers_to_range.value[1:]}


def test_self_test_passes_every_function_as_a_formula(excel):
    assert excel.press("selftest") == []
    cases = self_test_cases(excel)
    assert {name: row for name, row in cases.items() if row[0] != "passed"} == {}
    assert len(cases) == len(functions()) + 10
    assert set(functions()) <= set(cases) & {call[0] for call in excel.outside.calls}


def test_self_test_reports_a_wrong_figure_and_an_old_add_in(excel, monkeypatch):
    known = functions()["CURVE_READ"]
    wrong = dataclasses.replace(known, example=dataclasses.replace(known.example, expected=0.5))
    declared = {"CURVE_READ": wrong, "ADDED_LATER": dataclasses.replace(known, name="ADDED_LATER")}
    monkeypatch.setattr("xlratesuite.excel.live.selftest.functions", lambda: declared)
    assert excel.press("selftest") == ["Failed cases: 2. The sheet says what to do."]
    cases = self_test_cases(excel)
    assert "wrong in Python too" in cases["CURVE_READ"][-1]
    assert "addin install" in cases["ADDED_LATER"][-1]


def test_self_test_tells_of_what_excel_refuses_in_a_report_with_no_names(excel, monkeypatch, home):
    def refuse(*_):
        raise OSError(f"{home} and Secret Bank.xlsx")

    monkeypatch.setattr(
        "xlratesuite.excel.live.selftest.functions", lambda: {"CURVE_READ": functions()["CURVE_READ"]}
    )
    monkeypatch.setattr(
        native, "set_axis_format", lambda axis, local: setattr(axis.api.TickLabels, "NumberFormatLocal", "0")
    )
    monkeypatch.setattr(repair, "repair", refuse)
    assert excel.press("selftest") == ["Failed cases: 3. The sheet says what to do."]
    *_, (*_, text) = (
        list(filter(None, row)) for row in OpenBook(excel.app.books.active).sheet("Self-test").rows
    )
    assert "FAILED A chart has its axis format" in text and "found #OSError" in text
    assert not any(word in text for word in ("Zoé", "Secret", sys.executable, platform.node()))
    assert [path.name for path in log.user_folder().iterdir()] == ["xlratesuite.log"]


@pytest.mark.parametrize("links", [None, [r"C:\XLSTART\xlratesuite.xlam"]])
def test_a_template_with_no_link_to_the_add_in_is_repaired_on_opening(excel, book, links):
    sheet = book.sheets.add("Formulas") if "Formulas" not in book.sheet_names else book.sheets["Formulas"]
    sheet["A9"].formula2 = '=_xludf.CURVE_READ({"1Y",0.03})'
    book.api.model.links = links
    other = excel.app.books.add()
    assert excel.run("BindTemplate", book.api.model) == excel.run("BindTemplate", other.api.model) == []
    assert [call[:2] for call in excel.outside.calls].count(("repair", "opened")) == (0 if links else 1)
    assert links or sheet["A9"].value == "tenor"


def test_the_add_in_of_an_earlier_release_is_told_to_be_installed_again(server):
    message = server.CallUDF("xlratesuite.excel.live.bridge", "button", ("check", ""))
    assert "addin install" in message
