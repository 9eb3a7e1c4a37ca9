"""The Summary and the Record that a workbook's buttons share, and the alert for changed inputs."""

import dataclasses
import datetime
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from tests.excel.test_buttons import unstyled  # noqa: F401
from xlratesuite.excel.live import publish
from xlratesuite.excel.live.open_book import OpenBook
from xlratesuite.excel.live.results import write_report
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Red, Report, Sheet, Table
from xlratesuite.jobs.study import studies
from xlratesuite.messages import Code, amber
from xlratesuite.tables.cells.results import MONEY, Amount
from xlratesuite.workbook import memory, watch
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.page import Area
from xlratesuite.workbook.saved import SavedBook
from xlratesuite.workbook.summary import Outcome
from xlratesuite.workbook.verify import verify

STORED = Path(__file__).parents[1] / "stored"
FIRST, SECOND = "g2pp_calibration", "g2pp_stability"


def small_report(name):
    losses = Table(
        "Losses", (Column("Date"), Column("Loss", MONEY)), [(datetime.date(2025, 1, 31), 0.1 + 0.2)]
    )
    shown = Highlights(
        [Figure(f"VaR of {name}", 120.0, MONEY).against(100.0)],
        [Chart(name, "line", losses, "Date", ["Loss"], levels=[("Limit", 1.0)])],
        date=datetime.date(2024, 12, 31),
        currency="EUR",
    )
    return Report(
        [Sheet(name, name, [Figure("One", 1.0)], tables=[losses])],
        [amber(Code.POOR_FIT, "é" * 2000)],
        highlights=shown,
    )


@pytest.fixture
def book(excel, tmp_path, monkeypatch):
    """A workbook of release 0.1.0, whose studies take no time."""
    for name in (FIRST, SECOND):
        run = lambda inputs, progress, name=name: small_report(name)  # noqa: E731
        monkeypatch.setitem(
            studies(), name, dataclasses.replace(studies()[name], run=run, check=None, only_with=())
        )
    (tmp_path / "book.xlsx").write_bytes((STORED / "g2pp_calibration_1.xlsx").read_bytes())
    return excel.app.books.open(tmp_path / "book.xlsx")


@pytest.fixture
def no_alerts(monkeypatch):
    monkeypatch.setattr(publish, "_set_alerts", lambda *_: None)


def text(book, sheet):
    return str(OpenBook(book).sheet(sheet).rows)


def summarised(book):
    return [row[0] for row in book.names["out_summary_figures"].refers_to_range.value[1:]]


def verified(book):
    return [(one.study.name, one.differences) for one in verify(read_book(OpenBook(book)), OpenBook(book))]


def test_each_button_adds_its_study_and_an_older_one_is_named(excel, book, no_alerts):
    assert excel.press("study", SECOND) == excel.press("study", FIRST) == []
    assert summarised(book) == [f"VaR of {FIRST}", f"VaR of {SECOND}"]
    assert verified(book) == [(FIRST, []), (SECOND, [])]
    summary = book.sheets.active
    assert (summary.name, len(summary.charts), summary.api.PageSetup.FitToPagesTall) == ("Summary", 2, 1)
    assert [link.SubAddress for link in summary.api.Hyperlinks] == [
        f"'{n}'!$A$1" for n in (FIRST, SECOND, "Record")
    ]
    assert not book.sheets[memory.SHEET].visible

    book.names["past_curves"].refers_to_range[3, 2].value += 0.001
    assert excel.press("study", FIRST) == excel.press("check") == []
    for sheet in ("Summary", "Input check"):
        assert f"{studies()[SECOND].label} is older than its inputs, changed since: past_curves" in text(
            book, sheet
        )
    assert excel.press("all") == []
    assert "older than" not in text(book, "Summary")


def test_the_users_own_summary_stays_and_ours_keeps_its_other_name(excel, book, no_alerts):
    book.sheets.add("summary")["A1"].value = "Mine"
    assert excel.press("study", FIRST) == []
    assert book.sheets["summary"].used_range.value == "Mine"
    book.sheets["summary"].delete()
    assert excel.press("study", SECOND) == []
    assert (book.sheets.active.name, len(summarised(book))) == ("Summary 2", 2)
    assert verified(book) == [(FIRST, []), (SECOND, [])]


def test_a_record_sheet_of_the_first_release_gives_way_only_when_its_study_runs(excel, book, no_alerts):
    inputs = read_book(OpenBook(book))
    for name in (FIRST, SECOND):
        write_report(book, name, inputs.run(name))
    assert excel.press("study", FIRST) == []
    moved, kept = (f"{studies()[name].label} record" for name in (FIRST, SECOND))
    assert ("no results" in text(book, moved), "Fingerprint" in text(book, kept)) == (True, True)
    assert OpenBook(book).names()["out_calibrate_g2_record_inputs"].sheet == "Record"
    assert verified(book) == [(FIRST, []), (SECOND, [])]


@pytest.mark.parametrize(
    "damage", [("{", "["), ('"format":1', '"format":2'), ('"currency":"EUR"', '"currency":[5]')]
)
def test_a_memory_that_cannot_be_read_is_a_warning_and_never_a_wrong_table(excel, book, no_alerts, damage):
    excel.press("study", SECOND)
    cell = book.sheets[memory.SHEET]["B1"]
    cell.value = "'" + cell.value.replace(*damage, 1)
    assert excel.press("study", FIRST) == []
    assert (summarised(book), verified(book)) == ([f"VaR of {FIRST}"], [(FIRST, [])])
    assert "could not be read" in text(book, "Summary")
    assert excel.press("study", SECOND) == []
    assert "could not be read" not in text(book, "Summary")


def test_a_stored_memory_comes_back_with_its_marks_dates_and_digits():
    (outcome,) = memory.loads((STORED / "memory_1.json").read_text(encoding="ascii")).values()
    (figure,), (chart,) = outcome.highlights.figures, outcome.highlights.charts
    assert (type(figure.status), type(figure.format), figure.limit) == (Red, Amount, 100.0)
    assert list(map(list, chart.table.rows)) == [[datetime.date(2025, 1, 31), 0.1 + 0.2]]
    assert isinstance(memory.loads(memory.dumps({"again": outcome}))["again"], Outcome)


def test_results_say_that_their_inputs_have_changed_until_they_are_run_again(excel, book):
    def alerts():
        return [watch.CHANGED in text(book, sheet) for sheet in ("Summary", FIRST)]

    assert excel.press("study", FIRST) == []
    assert alerts() == [False, False]
    book.names["curve"].refers_to_range[3, 1].value += 1e-9
    assert alerts() == [True, True]
    assert excel.press("study", FIRST) == []
    assert alerts() == [False, False]


LOANS = [
    ["id", "type", "balance", "rate", "index", "capped"],
    ["a", "fixed", 2.5e12, 0.031, "EURIBOR 3M", True],
    ["b", "float", 1e6, 0.032, "12Y", False],
]
EDITS = {
    "nothing": {},
    "a rate beside a large amount": {"D2": 0.031000001},
    "an amount": {"C3": 1e6 + 10},
    "a swap": {"D2": 0.032, "D3": 0.031},
    "a word": {"B2": "float"},
    "an index": {"E2": "EURIBOR 6M"},
    "a tenor": {"E3": "15Y"},
    "a yes": {"F3": True},
    "a row below": {"A9": "c"},
    "an error": {"D3": "=NA()"},
}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_computes_the_alert_before_and_after_each_kind_of_edit(tmp_path):
    def calculated(baseline):
        book = openpyxl.Workbook()
        for row, (name, edit) in enumerate(EDITS.items(), 1):
            sheet = book.create_sheet(f"{name} d'août")
            for loan in LOANS:
                sheet.append(loan)
            for address, value in edit.items():
                sheet[address] = value
            for column, formula in enumerate(watch.checksums(Area(sheet.title, 0, 0, 3, 6)), 2):
                book.active.cell(row, column, formula.replace("UNICODE", "_xlfn.UNICODE"))  # as a file has it
            key = watch.name_of(sheet.title)
            book.defined_names[key] = DefinedName(key, attr_text=Area("Sheet", row - 1, 1, 1, 4).reference)
            book.active.cell(row, 1, watch.alert({key: baseline}))
        book.save(tmp_path / "in.xlsx")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", tmp_path / "in.xlsx"]
        subprocess.run(["soffice", profile, *convert], check=True, capture_output=True)
        return SavedBook(tmp_path / "out/in.xlsx").sheet("Sheet").rows

    rows = calculated(calculated([0.0] * 4)[0][1:])
    assert dict(zip(EDITS, (row[0] for row in rows), strict=True)) == {
        name: watch.CHANGED if edit else None for name, edit in EDITS.items()
    }
