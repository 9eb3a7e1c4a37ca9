"""A workbook's Mapping sheet, its several extracts, and the files that it names."""

import pickle
from dataclasses import replace

import openpyxl
import pytest

from tests.support import filled, refusal, run, shell, table
from xlratesuite.excel.template import templates
from xlratesuite.jobs.shocks.inputs import INFLATION, NOMINAL, OTHERS
from xlratesuite.tables.trades.mapping_sheet import HEADER
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.book_check import check_book
from xlratesuite.workbook.book_mapping import PROPOSALS, proposals
from xlratesuite.workbook.saved import SavedBook

TEMPLATE, STUDY = "rate_shocks_var", "position_flows"
DUTCH = [
    ["Leningnummer", "Rentetype", "Saldo", "Rente", "Einddatum", "Kantoor"],
    ["0012", "vast", 250_000, 3.1, "2040-06-15", "Noord"],
    ["0013", "vast", 90_000, 4.2, "2031-01-20", "Zuid"],
]
CHOSEN = [
    [None, "column", "Leningnummer", "id"],
    [None, "column", "Rentetype", "type"],
    [None, "column", "Saldo", "balance"],
    [None, "column", "Rente", "rate"],
    [None, "column", "Einddatum", "maturity"],
    [None, "type", "vast", "fixed"],
    [None, "setting", "rate_unit", "percent"],
]
DEPOSITS = (
    "Konto;Stand (TEUR);maturity;Zins;Status\n0012;1.200;2Y;1,5;offen\n0099;300;1Y;1,25;zu\nTotal;1.500;;;\n"
)
FROM_A_FILE = [
    ["deposits", "file", "deposits.csv"],
    ["deposits", "column", "Konto", "id"],
    ["deposits", "column", "Stand (TEUR)", "balance"],
    ["deposits", "column", "Zins", "rate"],
    ["deposits", "word", "[Status] zu", "skip"],
    ["deposits", "fill", "type", "term_deposit"],
    ["deposits", "setting", "rate_unit", "percent"],
    ["deposits", "setting", "multiply_by", 1000],
    ["deposits", "setting", "id_prefix", "D"],
]


def book(folder, mapping=(), positions=DUTCH):
    empty = {name: [] for name in ("cash_flows", "gaps", NOMINAL.name, INFLATION.name, OTHERS.name)}
    return filled(
        TEMPLATE,
        folder / "book.xlsx",
        {"valuation_date": "2025-12-31"},
        positions=positions,
        mapping=[HEADER, *mapping],
        **empty,
    )


def checked(path):
    report, problems = check_book(read_book(SavedBook(path)))
    rows = [one.rows for one in report.sheets[0].tables if one.title == PROPOSALS]
    return problems.found, [list(row) for row in rows[0]] if rows else []


def balances(report):
    totals = table(report, "Reconciliation of balances")
    return dict(
        zip(
            zip(totals["Extract"], totals["Type"], totals["Direction"], strict=True),
            totals["Amount read"],
            strict=True,
        )
    )


def test_a_guess_is_not_used_until_it_is_accepted(tmp_path):
    problems, proposed = checked(book(tmp_path))
    assert problems and {(row[2], row[3]) for row in proposed} == {
        *((row[2], row[3]) for row in CHOSEN),
        ("Kantoor", "unused"),
        ("direction", ""),
    }
    waiting = [[*row[:3], None, row[3]] for row in proposed]
    problems, again = checked(book(tmp_path, waiting))
    assert problems and not again
    accepted = [[*row, "yes"] for row in waiting if row[4]]
    problems, again = checked(book(tmp_path, [*accepted, [None, "fill", "direction"]]))
    assert "asset or a liability" in problems[0] and not again
    assert checked(book(tmp_path, [*accepted, [None, "fill", "direction", "asset"]])) == ((), [])
    assert balances(run(tmp_path / "book.xlsx", STUDY)) == {("positions", "fixed", "asset"): 340_000}


def test_the_users_choice_beats_an_accepted_proposal(tmp_path):
    path = book(tmp_path, [*CHOSEN[:5], [None, "type", "vast", "zero_coupon", "fixed", "yes"], CHOSEN[6]])
    assert list(balances(run(path, STUDY))) == [("positions", "zero_coupon", "asset")]


def test_the_shell_prints_the_proposal_as_options_that_work(tmp_path):
    path = book(tmp_path)
    told = [shell(command, path)[2] for command in ("check", "run")]
    options = {text.partition("check before use: ")[2].splitlines()[0] for text in told}
    assert len(options) == 1 and shell("check", path, "--set", options.pop().replace("?", "asset"))[0] == 0


def test_extracts_make_one_book_each_with_its_own_mapping(tmp_path):
    (tmp_path / "deposits.csv").write_text(DEPOSITS)
    swaps = [["swaps", "sheet", "Swaps"], ["swaps", "fill", "type", "swap"]]
    path = book(tmp_path, [*CHOSEN, *FROM_A_FILE, *swaps])
    workbook = openpyxl.load_workbook(path)
    sheet = workbook.create_sheet("Swaps")
    for row in ["id", "direction", "notional", "maturity", "rate"], ["S1", "payer", 5e5, "5Y", 0.03]:
        sheet.append(row)
    workbook.save(path)
    inputs = read_book(SavedBook(path))
    sent = pickle.loads(pickle.dumps(replace(inputs, studies=[])))
    report = replace(sent, studies=inputs.studies).run(STUDY)
    assert balances(report) == {
        ("positions", "fixed", "asset"): 340_000,
        ("deposits", "term_deposit", "liability"): 1_200_000,
        ("swaps", "swap", "payer"): 500_000,
    }
    rows = table(report, "Reconciliation of rows")
    assert (rows["Read"], rows["Left out"]) == ([2, 1, 1], [0, 2, 0])
    assert table(report, "Rows left out")["Amount"] == [300_000, 1_500_000]
    assert table(report, "Columns not used")["Header"] == ["Kantoor", "Status"]
    assert not any("larger unit" in warning for warning in report.warnings)


def test_verify_sees_a_changed_file_or_mapping_and_no_waiting_proposal(tmp_path):
    (tmp_path / "deposits.csv").write_text(DEPOSITS)
    path, results = book(tmp_path, [*CHOSEN, *FROM_A_FILE]), tmp_path / "book_results.xlsx"
    assert shell("run", path, "--study", STUDY)[0] == 0
    book(tmp_path, [*CHOSEN, *FROM_A_FILE, [None, "column", "Kantoor", None, "unused"]])
    assert shell("verify", path, results)[0] == 0
    (tmp_path / "deposits.csv").write_text(DEPOSITS.replace("offen", "Offen"))
    status, out, _ = shell("verify", path, results)
    assert status == 1 and "extract deposits differs" in out
    (tmp_path / "deposits.csv").write_text(DEPOSITS)
    book(tmp_path, [*CHOSEN, *FROM_A_FILE, [None, "fill", "direction", "asset"]])
    status, out, _ = shell("verify", path, results)
    assert status == 1 and "extract positions, mapping differs" in out


def test_any_input_may_be_the_name_of_a_file(tmp_path):
    (tmp_path / "loans.csv").write_text("id,type,notional,maturity,rate\n1.10,fixed,700,5Y,3%\n")
    (tmp_path / "curve.csv").write_text("tenor,zero rate (%)\n1Y,3\n50Y,3\n")
    path = filled(
        TEMPLATE,
        tmp_path / "b.xlsx",
        positions=[["id", "type"], ["loans.csv"]],
        curve=[["curve.csv"]],
        cash_flows=[],
    )
    report = run(path, STUDY)
    assert list(balances(report).values()) == [700]
    assert sum("the file " in how for how in table(report, "Inputs")["Read as"]) == 2
    (tmp_path / "loans.csv").unlink()
    assert "no such file" in refusal(run, path, STUDY)


def test_check_only_names_a_file_on_a_server(tmp_path, monkeypatch):
    path, touched = book(tmp_path, [*CHOSEN, ["far", "file", r"\\far.invalid\alm\loans.csv"]]), []
    for name in ("stat", "read_bytes"):
        real = getattr(type(path), name)

        def spy(self, *arguments, real=real, **named):
            if "far.invalid" in str(self):
                touched.append(self)
                raise FileNotFoundError
            return real(self, *arguments, **named)

        monkeypatch.setattr(type(path), name, spy)
    status, out, _ = shell("check", path)
    assert (status, touched) == (0, []) and "is on the server far.invalid" in out


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([None, "column", "Kantoor", "ballance"], "Did you mean balance"),
        ([None, "column", "Kantoor", "balance"], "given twice"),
        (["lons", "fill", "type", "fixed"], "no extract is called lons"),
        (["more", "sheet", "Absent"], "there is no sheet Absent"),
        ([None, "type", "x", None, None, "yes"], "nothing is proposed"),
        ([None, "colour", "x", "y"], "no kind of row"),
    ],
)
def test_a_faulty_row_of_the_mapping_is_named(tmp_path, row, words):
    message = refusal(run, book(tmp_path, [*CHOSEN, row]), STUDY)
    assert words in message and "Mapping!" in message and "12:" in message


@pytest.mark.parametrize(
    "name", ["rate_shocks_var", "counterparty_exposure", "debt_cost_var", "alm_committee"]
)
def test_the_sample_needs_no_mapping_and_the_sheet_has_its_drop_downs(name):
    path = templates()[name].path
    inputs = read_book(SavedBook(path))
    assert proposals(inputs.tables, inputs.mapping, inputs.options()).rows == []
    workbook = openpyxl.load_workbook(path)
    assert {str(rule.sqref)[0] for rule in workbook["Mapping"].data_validations.dataValidation} == set("BDF")
    assert {"xlratesuite_list_column", "xlratesuite_list_type"} <= set(workbook.defined_names)


def test_check_inputs_adds_its_proposals_below_the_users_rows(excel, tmp_path):
    opened = excel.app.books.open(book(tmp_path, [[None, "column", "Saldo", "notional"]]))
    sheet = opened.sheets["Mapping"]
    assert "rows are proposed" in excel.press("check")[0]
    rows = sheet.range("A5:F20").value
    assert rows[0][:4] == [None, "column", "Saldo", "notional"]
    assert [row[2] for row in rows].count("Saldo") == 1 and all(row[3] is None for row in rows[1:])
    assert excel.press("check") == [] and sheet.range("A5:F20").value == rows
    for r, row in enumerate(rows[1:], 6):
        sheet.range(f"F{r}").value = row[4] and "yes"
        if row[2] == "direction":
            sheet.range(f"D{r}").value = "asset"
    assert excel.press("check") == []
    assert opened.names["out_input_check_figures"].refers_to_range[1, :2].value == ["Problems", 0]
