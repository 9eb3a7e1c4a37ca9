"""The shell, the record and its replay, and what must never be lost."""

import csv
import io
import json
import shutil

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from tests.support import filled, headline, run, shell

NAMES = ["=1+1", "+SUM(A1)", "-2+3", "@cmd"]
POSITIONS = [
    ["id", "type", "notional", "maturity", "rate"],
    *([name, "fixed", 100, "5Y", 0.03] for name in NAMES),
]
CURVE = [["tenor", "rate (%)"], ["1Y", 2.5], ["30Y", 3.0]]
EMPTY = {name: [] for name in ("nominal_history", "inflation_history", "gaps", "real_curve", "params")}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return filled(
        "rate_shocks_var",
        tmp_path_factory.mktemp("shell") / "book.xlsx",
        positions=POSITIONS,
        curve=CURVE,
        **EMPTY,
    )


@pytest.fixture
def book(original, tmp_path):
    return shutil.copy(original, tmp_path / "book.xlsx")


@pytest.fixture
def results(book):
    assert shell("run", book, "--study", "irrbb", "--set", "regime=eu")[0] == 0
    return book.with_name("book_results.xlsx")


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def setting(book, key):
    return next(row[2] for row in book["Settings"].iter_rows() if row[1].value == key)


def test_json_gives_the_headline(book):
    status, out, _ = shell("run", book, "--study", "irrbb", "--json")
    assert status == 0
    assert json.loads(out)["studies"]["irrbb"]["figures"] == headline(run(book, "irrbb"))


def test_a_book_with_no_histories_runs_what_it_can(book):
    status, out, err = shell("run", book)
    assert status == 0, err
    assert "Supervisory outlier tests" in out and "Skipped npv_var" in out


def test_the_record(results):
    text = [cell for row in openpyxl.load_workbook(results)["Record"].values for cell in row if cell]
    assert {"xlratesuite version", "Run at", "Seed", "regime=eu", "slotting", "positions", "numpy"} <= set(
        text
    )
    assert any("Still the template's synthetic sample: Capital" in str(cell) for cell in text)


def test_the_sample_s_date_is_not_left_in_force_unsaid(tmp_path):
    path = filled("debt_cost_var", tmp_path / "debt.xlsx", curve=CURVE)
    assert "the valuation_date of" in shell("check", path)[1]
    assert "the valuation_date of" not in shell("check", path, "--set", "valuation_date=2026-01-02")[1]
    assert "the valuation_date of" not in shell("check", path, "--set", "valuation_date=2025-12-31")[1]


def test_real_data_on_the_sample_s_date_gives_a_clean_report(tmp_path):
    positions = [["id", "type", "notional", "maturity", "rate"], ["loan", "fixed", 100, "5Y", 0.03]]
    path = filled(
        "rate_shocks_var", tmp_path / "bank.xlsx", curve=CURVE, positions=positions, real_curve=[], params=[]
    )
    assert "valuation_date" not in " ".join(run(path, "position_flows").warnings)
    assert "synthetic" not in " ".join(run(path, "position_flows").warnings)


def test_verify_ignores_a_mere_saving(book, results):
    edit(book, lambda opened: opened["Curve"].cell(2, 1, "A note"))
    edit(results, lambda opened: None)
    assert shell("verify", book, results)[0] == 0


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("book", lambda opened: opened["Curve"].cell(5, 2, 2.6), "input curve differs"),
        (
            "book",
            lambda opened: setattr(setting(opened, "slotting"), "value", "exact"),
            "setting slotting was buckets and is now exact",
        ),
        ("book", lambda opened: opened["Curve"].cell(5, 2, "x"), "no longer runs"),
        ("results", lambda opened: opened["IRRBB"].cell(7, 3, 1.0), "IRRBB!C7 holds 1;"),
    ],
)
def test_verify_says_what_differs(book, results, file, change, words):
    edit(book if file == "book" else results, change)
    status, out, _ = shell("verify", book, results)
    assert status == 1 and "NOT reproduced" in out and words in out, out


def test_verify_notes_a_warning_that_was_struck_out(tmp_path):
    def strike_out(opened):
        for row in opened.worksheets[-1].iter_rows():
            for cell in row:
                if "synthetic" in str(cell.value):
                    cell.value = None

    book, results = tmp_path / "book.xlsx", tmp_path / "book_results.xlsx"
    shell("new", "g2pp_calibration", book)
    shell("run", book, "--study", "g2pp_stability")
    assert "lacks" not in shell("verify", book, results)[1]
    edit(results, strike_out)
    assert "lacks the warning: These figures come from" in shell("verify", book, results)[1]


def test_users_text_stays_text(book, results, tmp_path):
    cells = [cell for row in openpyxl.load_workbook(results)["IRRBB positions"].iter_rows() for cell in row]
    assert [(cell.value, cell.data_type) for cell in cells if cell.value in NAMES] == [
        (name, "s") for name in NAMES
    ]
    out = shell("call", "NPV_POSITIONS", f"{book}!positions", f"{book}!Curve")[1]
    assert [row[0] for row in csv.reader(io.StringIO(out))][1:] == [f"'{name}" for name in NAMES]


def test_an_interrupted_run_leaves_the_earlier_results(book, results, monkeypatch):
    def interrupted(path, content):
        with path.open("wb") as file:
            file.write(content[:100])
        raise KeyboardInterrupt

    before = results.read_bytes()
    monkeypatch.setattr(type(results), "write_bytes", interrupted)
    assert shell("run", book, "--study", "irrbb")[0] != 0
    assert results.read_bytes() == before
    assert sorted(path.name for path in book.parent.iterdir()) == ["book.xlsx", "book_results.xlsx"]


def test_nothing_of_the_user_s_is_overwritten(book, results):
    edit(results, lambda opened: opened.create_sheet("My notes").append(["keep"]))
    before = book.read_bytes(), results.read_bytes()
    for arguments in (("run", book, "-o", book), ("run", book), ("new", "g2pp_calibration", book)):
        assert shell(*arguments)[0] == 2
    assert (book.read_bytes(), results.read_bytes()) == before


def test_check_lists_every_problem_at_once(book):
    def spoil(opened):
        opened["Curve"].cell(5, 2, "x")
        opened["Capital"].cell(5, 1, -1)
        opened["Positions"].cell(6, 2, "widget")
        setting(opened, "regime").value = "basel"

    edit(book, spoil)
    status, _, err = shell("check", book)
    assert status == 2 and all(
        place in err for place in ("Curve!B5", "Capital!A5", "Positions!B6", "regime")
    ), err


def test_a_table_is_found_by_its_name_wherever_it_moves(book):
    def move(opened):
        opened["Curve"].move_range("A4:B6", rows=10, cols=3)
        opened["Curve"].title = "Ma courbe d'été"
        opened.defined_names["curve"] = DefinedName("curve", attr_text="'Ma courbe d''été'!$D$14:$E$15")

    before = headline(run(book, "irrbb"))
    edit(book, move)
    assert headline(run(book, "irrbb")) == before


def test_a_later_format_or_another_workbook_is_refused(book, tmp_path):
    def later(opened):
        ((title, place),) = opened.defined_names["xlratesuite_format"].destinations
        opened[title][place.replace("$", "")] = 99

    edit(book, later)
    assert "Upgrade" in shell("run", book)[2]
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    assert "not made from an xlratesuite template" in shell("run", tmp_path / "other.xlsx")[2]


def test_call_takes_literals_and_names_what_it_does_not_know():
    assert shell("call", "bachelier_price", "-0.01", "-0.02", "0", "0.01")[:2] == (0, "0.01\n")
    status, out, err = shell("call", "G2PP_CALIBRATION")
    assert (status, out) == (2, "") and "G2PP_CALIBRATE" in err
    assert "G2PP_SWAPTION(params, curve, expiry, tenor, [strike], [options]" in shell("functions")[1]
