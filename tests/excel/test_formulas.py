"""Formulas, from the cell through the built VBA and xlwings' UDF machinery to the function and back."""

import dataclasses
import datetime
import math

import pytest
from pyopenvba.exceptions import VBARuntimeError

from tests.excel.com_objects import to_vba
from xlratesuite import cache
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import formulas, log, repair, servers
from xlratesuite.jobs.answers import TableAnswer

CURVE = [["1Y", 0.031234567], ["10Y", 0.031234567]]


@pytest.fixture
def sheet(excel):
    sheet = excel.app.books.add().sheets[0]
    sheet.name = "Zoé's curve"
    sheet["B2"].value = CURVE
    return sheet


def shown(sheet, formula, address="F1"):
    sheet[address].formula2 = formula
    cell = sheet[address]
    cells = sheet[cell.api.SpillingToRange.Address] if cell.api.HasSpill else cell
    return cells.options(ndim=2, err_to_str=True).value


def explained(excel, cell):
    cell.api.Select()
    (message,) = excel.press("explain")
    return message


@pytest.fixture
def body(monkeypatch):
    """Gives CURVE_READ another body."""

    def use(function):
        cache.forget()
        monkeypatch.setitem(
            functions(), "CURVE_READ", dataclasses.replace(functions()["CURVE_READ"], body=function)
        )

    yield use
    cache.forget()


def test_a_table_spills_with_all_the_digits_of_currency_cells(sheet):
    sheet["C2:C3"].api.put("NumberFormat", "$#,##0.00")
    header, first, _ = shown(sheet, "=CURVE_READ(B2:C3)")
    assert header == ["tenor", "zero_rate", "discount"]
    assert first == pytest.approx([1, 0.031234567, math.exp(-0.031234567)], rel=1e-12)


def test_whole_columns_are_cut_to_the_used_cells(excel, sheet):
    assert shown(sheet, "=CURVE_READ(B:C)") == shown(
        sheet, '=CURVE_READ({"1Y",0.031234567;"10Y",0.031234567})', "K1"
    )
    assert max(len(call[2]) for call in excel.outside.calls) < 10


def test_dates_and_blanks_cross_both_ways(sheet):
    days = [datetime.datetime(2024, 1, day) for day in (2, 3, 4)]
    sheet["B6"].value = [
        ["date", "1Y", "2Y"],
        [days[0], 0.03, 0.031],
        [days[1], None, 0.032],
        [days[2], 0.033, 0.034],
    ]
    sheet["C8"].formula = "=NA()"
    assert shown(sheet, "=HISTORY_READ(B6:D9)")[2] == [45294.0, None, 0.032]
    assert sheet["G3"].raw_value == ""


@pytest.mark.parametrize("entry", ["=1/0", "=NA()", "three"])
def test_a_failure_is_a_real_error_with_its_reason(excel, sheet, entry):
    sheet["C3"].formula = entry
    sheet["B4"].value = ["20Y", 0.03]
    ((error, reason),) = shown(sheet, "=CURVE_READ(B2:C4)")
    assert error == "#VALUE!"
    assert "Zoé's curve!C3" in reason
    assert shown(sheet, '=IFERROR(INDEX(CURVE_READ(B2:C4),1,2),"caught")', "K1") == [["caught"]]
    for address in ("F1", "G1", "K1"):
        assert "CURVE_READ: curve, cell Zoé's curve!C3" in explained(excel, sheet[address])


def test_a_failed_number_is_one_cell_and_explain_error_starts_at_the_cause(excel, sheet):
    assert shown(sheet, "=G2PP_SWAPTION(G2PP_CALIBRATE(B2:C3),B2:C3,1,5)") == [["#VALUE!"]]
    assert explained(excel, sheet["F1"]).startswith("G2PP_CALIBRATE: vols: is empty")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=1+1", "Select the cell"),
        ("=1/0", "another cell"),
        ("=CURVE_RAED(1)", "spelling"),
        ("=CURVE_READ((B2:C2,B3:C3))", "one block"),
    ],
)
def test_explain_error_has_words_for_other_causes(excel, sheet, formula, words):
    shown(sheet, formula)
    assert words in explained(excel, sheet["F1"])


def test_a_fixed_array_that_would_cut_the_table_fails_with_the_size(excel, sheet):
    excel.fixed_arrays += ["F1:H2", "F5:H8", "F10:H11"]
    sheet["F1:H2"].formula_array = sheet["F5:H8"].formula_array = "=CURVE_READ(B2:C3)"
    sheet["F10:H11"].formula_array = "=TRANSPOSE(CURVE_READ(B2:C3))"
    error, reason, _ = sheet["F1:H1"].options(err_to_str=True).value
    assert (error, reason.startswith("The result needs 3 rows and 3 columns")) == ("#VALUE!", True)
    assert sheet["F5"].value == sheet["F10"].value == "tenor"


@pytest.mark.parametrize(
    ("window", "calls"),
    [({}, 0), ({"children": ["EDTBX"]}, 1), ({"visible": False}, 1), ({"process": 2}, 1)],
    ids=["the wizard", "find and replace", "the closed wizard", "another Excel's"],
)
def test_the_function_wizard_does_not_reach_python(excel, sheet, window, calls):
    wizard = {"kind": "bosa_sdm_XL9", "children": ["EDTBX", "ScrollBar"], "visible": True, "process": 1}
    excel.outside.windows += [wizard | {"children": []}, wizard | window]
    assert shown(sheet, "=CURVE_READ(B2:C3)")[0][0] == ("tenor" if calls else "#N/A")
    assert bool(excel.outside.calls) == bool(calls)


@pytest.mark.parametrize("address", ["B2:C4", "C3"])
def test_a_cell_that_excel_has_yet_to_calculate_does_not_reach_python(excel, sheet, monkeypatch, address):
    sheet["C3"].formula = "=C2"
    cells = sheet[address].api.model
    excel.host.interpreter.run("CURVE_READ", [cells])
    assert len(excel.outside.calls) == 1

    empty = to_vba([CURVE[0], ["10Y", None], [None, None]] if ":" in address else None)
    if ":" in address:
        empty.bounds = [(1, 3), (1, 2)]
    real = type(cells).vba_get
    monkeypatch.setattr(
        type(cells),
        "vba_get",
        lambda self, name, *rest: empty if name == "Value2" else real(self, name, *rest),
    )
    assert excel.host.interpreter.run("CURVE_READ", [cells]).number == 2042
    assert len(excel.outside.calls) == 1


def test_a_formula_touches_only_the_workbooks_own_server_and_allowed_ones(touched):
    def reason(folder):
        shocks = r"\\farhost\share\x.npz"
        gaps = [["tenor", "fixed"], ["1Y", 100.0]]
        return formulas.answer("GAP_VAR", f"////{folder}", [gaps, CURVE, CURVE, shocks])[0][0]

    assert ("addin allow farhost" in reason("C:/mine"), touched) == (True, [])
    assert "cannot be read" in reason(r"\\FarHost\team")
    servers.allow("FARHOST")
    assert "cannot be read" in reason("")


def test_the_1904_date_system_is_refused(sheet):
    sheet.book.api.model.date_1904 = True
    assert "1904" in shown(sheet, "=CURVE_READ(B2:C3)")[0][1]


def test_a_traceback_goes_to_the_log_and_not_to_the_cell(sheet, body):
    body(lambda inputs: {}["secret"])
    ((error, reason),) = shown(sheet, "=CURVE_READ(B2:C3)")
    assert error == "#VALUE!"
    assert reason.startswith("CURVE_READ met an unexpected fault (KeyError)")
    assert "Traceback" not in reason
    assert "Traceback" in log.log_path().read_text(encoding="utf-8")


def test_recalculation_computes_nothing_until_a_value_changes(excel, sheet, body):
    runs = []
    body(lambda inputs: runs.append(inputs) or TableAnswer(["long", "x" * 300], []))
    assert len(shown(sheet, "=CURVE_READ(B2:C3)")[0][1]) == 255
    sheet["F1"].api.Calculate()
    other = excel.app.books.add().sheets[0]
    other["A1"].value = CURVE
    shown(other, "=CURVE_READ(A1:B2)")
    assert len(excel.outside.calls) >= 3
    assert len(runs) == 1
    other["B1"].value = 0.04
    assert other["F1"].value == "long"
    assert len(runs) == 2


def test_one_command_serves_all_workbooks_whatever_they_hold(excel, sheet):
    shown(sheet, "=CURVE_READ(B2:C3)")
    book = excel.app.books.add()
    for name in ("xlwings.conf", "xlratesuite.conf", "udfs.py"):
        book.sheets.add(name)["A1"].value = [
            [key, "other.exe"] for key in ("Interpreter", "INTERPRETER_WIN", "PYTHONPATH")
        ]
    shown(book.sheets[0], "=CURVE_READ(1)")
    excel.press("repair")
    python = excel.outside.settings["Interpreter"]
    assert set(excel.outside.commands) == {f'"{python}" -E -P -m xlratesuite.excel.live.server $(CLSID)'}
    assert excel.outside.libraries == [r"C:\Users\Zoé B\env\xlwings64-0.37.8.dll"]


def test_a_python_that_does_not_start_is_tried_once_and_explained(excel, sheet):
    excel.outside.start_failure = "Could not create Python process."
    for address in ("F1", "F2", "F3"):
        assert shown(sheet, "=CURVE_READ(B2:C3)", address)[0][0] == "#VALUE!"
    assert len(excel.outside.commands) == 1
    told = explained(excel, sheet["F1"])
    assert "Could not create Python process. Restart Excel" in told
    assert f'"{excel.outside.settings["Interpreter"]}" -m xlratesuite doctor' in told


def test_an_add_in_with_no_python_says_how_to_install(excel, sheet):
    excel.outside.settings.clear()
    assert "xlratesuite addin install" in shown(sheet, "=CURVE_READ(B2:C3)")[0][1]
    assert "xlratesuite addin install" in excel.press("check")[0]


def test_a_function_that_python_lacks_says_to_upgrade():
    ((answer,),) = formulas.answer("FROM_A_LATER_RELEASE", "/", [1.0])
    assert answer.startswith(formulas.FAILURE)
    assert "Upgrade" in answer


def test_no_excel_error_is_taken_for_a_number():
    assert formulas.rows_from_excel((-2146826243, -2146826238, -2146826190, 7)) == [
        ["#SPILL!", "#CALC!", "#UNKNOWN!", 7]
    ]


def test_help_registers_once_a_workbook_is_visible(excel):
    with pytest.raises(VBARuntimeError):
        excel.host.run("RegisterHelp")
    excel.app.books.add()
    excel.host.run("RegisterHelp")
    assert list(excel.model.registered) == list(functions())
    assert excel.model.registered["CURVE_READ"][2][1].startswith("Optional. ")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (
            r"='C:\Users\O''Neil\XLSTART\xlratesuite.xlam'!CURVE_READ('My sheet'!A1:B9)",
            "=CURVE_READ('My sheet'!A1:B9)",
        ),
        (
            "=2*xlratesuite.xlam!G2PP_SWAPTION(_xludf.g2pp_calibrate(a,b),a,1,5)",
            "=2*G2PP_SWAPTION(G2PP_CALIBRATE(a,b),a,1,5)",
        ),
        (r"='a'!A1+'\\server\équipe\xlratesuite (1).xlam'!CURVE_READ(a)", "='a'!A1+CURVE_READ(a)"),
        ('=CURVE_READ(a,"xlratesuite.xlam!CURVE_READ(")', '=CURVE_READ(a,"xlratesuite.xlam!CURVE_READ(")'),
        ("='C:\\other.xlam'!CURVE_READ(a)", None),
        ('="CURVE_READ(a)"&MY_CURVE_READ(a)', None),
    ],
)
def test_links_are_taken_off_our_functions_only(formula, expected):
    assert repair.mended(formula) == expected


def test_repair_enters_each_kind_of_formula_again(excel, sheet):
    sheet["F1"].formula2 = "=_xludf.CURVE_READ(B2:C3)"
    sheet["F6:H8"].formula_array = "=_xludf.CURVE_READ(B2:C3)"
    sheet["F10"].value = "'=_xludf.CURVE_READ(B2:C3)"
    locked = sheet.book.sheets.add("Locked")
    locked["A1"].formula = "=CURVE_READ(1)"
    locked.api.Protect()
    (message,) = excel.press("repair")
    assert message.startswith("Formulas entered again: 2. Excel would not change Locked!A1.")
    assert sheet["F1"].formula2 == sheet["F6:H8"].formula_array == "=CURVE_READ(B2:C3)"
    assert sheet["G2"].value == sheet["G7"].value == pytest.approx(0.031234567)
    assert sheet["F10"].value == "=_xludf.CURVE_READ(B2:C3)"
