"""The buttons on a Mac, through xlwings' own Mac engine."""

import datetime
import re
import signal
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import xlwings
from hypothesis import HealthCheck, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from pyopenvba.apps.excel import ExcelApplication
from xlwings import mac_dict

from tests.excel.mac_engine import mac_engine
from tests.excel.test_buttons import quick, unstyled  # noqa: F401
from tests.excel.test_results import marked_report, report
from xlratesuite.excel.addin import launch
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live import log, mac_lock, server
from xlratesuite.excel.live.open_book import OpenBook
from xlratesuite.excel.live.results import write_report
from xlratesuite.excel.template import templates
from xlratesuite.excel.template_writer import write_template
from xlratesuite.jobs.report import Column, Report, Sheet, Table
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.page import Area
from xlratesuite.workbook.saved import SavedBook
from xlratesuite.workbook.verify import verify

STUDY = "g2pp_calibration"
HOLDER = """
import sys
from xlratesuite.excel.live import mac_lock
with mac_lock.alone() as cancellable:
    print(flush=True)
    input()
    with cancellable():
        print(flush=True)
        input()
"""


@pytest.fixture
def mac(home):
    (home / launch.MAC_FOLDER).parent.mkdir(parents=True)
    with mac_engine(ExcelApplication().application) as application:
        yield application


@pytest.fixture
def book(mac):
    return xlwings.apps.active.books.add()


def press(mac, action, subject="", book=None):
    """As the add-in's AppleScript starts it; gives the alerts."""
    mac.alerts.clear()
    with mock.patch("os.dup2"):
        server.press_on_mac(f"{action}/{subject}/{book.name if book else ''}".encode("utf-16-be").hex())
    return mac.alerts


def state(app):
    return app.calculation, app.screen_updating, app.enable_events, app.display_alerts, app.status_bar


ENTRIES = {
    '="a"+1': "#VALEUR!",
    "=NA()": "#N/A",
    "=1e20": 1e20,  # shown as ####
    "'#12": "#12",
    "'text": "text",
    "=2.5": 2.5,
    "=TRUE": True,
    "": None,
}


@hypothesis_settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(
    st.integers(1, 4).flatmap(
        lambda n: st.lists(st.tuples(*[st.sampled_from(list(ENTRIES))] * n), min_size=1, max_size=4)
    )
)
def test_every_cell_is_read_in_its_place(mac, book, entries):
    cells = mac.excel.ActiveSheet.Cells
    cells.Clear()
    for r, row in enumerate(entries, 1):
        for c, entry in enumerate(row, 1):
            cells(r, c).Formula = entry
    found = OpenBook(book).sheet(book.sheets[0].name).rows
    filled = {(r, c): cell for r, row in enumerate(found) for c, cell in enumerate(row) if cell is not None}
    assert filled == {
        (r, c): ENTRIES[one] for r, row in enumerate(entries) for c, one in enumerate(row) if one
    }


def test_the_stand_in_drops_errors_and_xlwings_own_reading_fails(book):
    sheet = book.sheets[0]
    sheet["A1"].value = [[1, "=NA()", 3], [datetime.datetime(2024, 2, 29), 5, 0.0123456789]]
    sheet["C2"].number_format = "$0.00"
    assert sheet["A1:C1"].value == [1, 3]
    with pytest.raises(TypeError):
        sheet["A1:C2"].options(err_to_str=True).value  # noqa: B018
    assert OpenBook(book).sheet(sheet.name).rows == (
        (1, "#N/A", 3),
        (datetime.date(2024, 2, 29), 5, 0.0123456789),
    )


def test_names_on_a_sheet_with_an_apostrophe(book):
    book.sheets[0].name = "Courbe d'août"
    book.names["curve"] = "='Courbe d''août'!$B$2:$C$9"
    book.names["moving"] = "=OFFSET('Courbe d''août'!$B$2,1,0,2,2)"
    book.names["constant"] = "=5"
    assert dict(OpenBook(book).names()) == {
        "curve": Area("Courbe d'août", 1, 1, 8, 2),
        "moving": Area("Courbe d'août", 2, 1, 2, 2),
        "constant": None,
    }


def test_check_inputs_runs_and_a_study_pressed_twice_verifies(mac, tmp_path):
    write_template(quick(templates()[STUDY]), tmp_path / "book.xlsx")
    book = xlwings.apps.active.books.open(tmp_path / "book.xlsx")
    before = state(book.app)
    assert press(mac, "check", book=book) == []
    for _ in range(2):
        assert press(mac, "study", STUDY, book) == []
    (verdict,) = verify(read_book(OpenBook(book)), OpenBook(book))
    assert (verdict.differences, verdict.figures > 100) == ([], True)
    assert read_book(OpenBook(book)).tables == read_book(SavedBook(tmp_path / "book.xlsx")).tables
    assert state(book.app) == before
    assert not log.log_path().exists()  # not even a look was refused


def test_a_rerun_finds_its_sheet_behind_new_ones_and_series_keep_their_columns(mac, book):
    write_report(book, "study", report(2))
    book.sheets["Result"].visible = False
    heat = Table("Heat", (Column("Row"), Column("Value")), [("a", 1.0)], heat=True)
    assert (
        write_report(book, "study", report(3, charts=True, more=[Sheet("New", "New", tables=[heat])])) == []
    )
    body = book.names["out_result_a"].refers_to_range[1:, :]
    assert (body.sheet.name, body[:, 1].value) == ("Result", [1, 2, 3])
    (chart,) = book.sheets["Result"].charts
    assert [(one.name, one.api.series_values.get()) for one in chart.series] == [
        ("Other", body[:, 2].address),
        ("Rate", body[:, 1].address),
    ]
    assert write_report(book, "other", Report([Sheet("Last", "Last")])) == []


def test_each_constant_is_one_that_excel_has():
    """appscript makes a constant of any word, so only a real Excel would refuse a wrong one."""
    sources = (path.read_text(encoding="utf-8") for path in Path(server.__file__).parent.glob("*.py"))
    words = {word for source in sources for word in re.findall(r'mac_word\("(\w+)"\)', source)}
    # `missing_value` is AppleScript's own.
    assert words - {name for name, _ in mac_dict.enums} == {"missing_value"}


def test_waterfalls_and_level_lines_are_drawn_with_words_that_excel_has(book):
    assert write_report(book, "study", marked_report()) == []
    assert not log.log_path().exists()


def test_self_test_help_and_new(mac, home, monkeypatch):
    monkeypatch.setattr(
        "xlratesuite.excel.live.selftest.functions", lambda: {"CURVE_READ": functions()["CURVE_READ"]}
    )
    books = xlwings.apps.active.books
    shown = press(mac, "selftest")
    assert shown == [], OpenBook(books.active).sheet("Self-test").rows[-1]
    assert press(mac, "help") == press(mac, "new", STUDY) == []
    assert [book.fullname for book in books][1:] == [
        str(home / launch.MAC_FOLDER / "xlratesuite help.xlsx"),
        str(home / f"{STUDY} 1.xlsx"),
    ]


def test_a_refused_permission_is_logged_and_shown_without_excel(mac, monkeypatch):
    mac.refusal = -1743
    monkeypatch.setattr(subprocess, "run", run := mock.Mock())
    assert press(mac, "help") == []
    program, *_, message = run.call_args.args[0]
    assert (program, "Privacy & Security, Automation" in message) == ("/usr/bin/osascript", True)
    assert "-1743" in log.log_path().read_text(encoding="utf-8")


def test_one_press_at_a_time_and_cancel_ends_it_unless_it_is_painting(mac, book, home, monkeypatch):
    monkeypatch.setenv("HOME", str(home))
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        assert "cannot be stopped" in press(mac, "cancel")[0]
        assert "still at work" in press(mac, "check", book=book)[0]
        holder.stdin.write(b"\n")
        holder.stdin.flush()
        holder.stdout.readline()
        assert "still at work" in press(mac, "check", book=book)[0]
        assert "was cancelled" in press(mac, "cancel")[0]
        assert holder.wait() == -signal.SIGKILL
    assert (mac_lock.cancel(), book.app.calculation) == ("No run is under way.", "automatic")
    assert "New from template" in press(mac, "check", book=book)[0]
