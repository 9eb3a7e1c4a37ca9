"""A study in a real worker process, followed by the built VBA through a scripted OnTime."""

import re

import pytest

from tests.excel.slow_study import STUDY
from tests.excel.test_buttons import contents, settings
from tests.support import filled
from xlratesuite.excel.live import log, servers, worker
from xlratesuite.excel.template import templates


@pytest.fixture
def spawn(monkeypatch):
    declaring = "import tests.excel.slow_study as slow; slow.declare(); worker.main()"
    monkeypatch.setattr(worker, "_START", worker._START.replace("worker.main()", declaring))
    return worker._spawn


@pytest.fixture
def book(excel, tmp_path):
    templates()[STUDY].copy_to(tmp_path / "book.xlsx")
    return excel.app.books.open(tmp_path / "book.xlsx")


def start(excel):
    assert excel.press("study", STUDY, wait=False) == []
    assert excel.until(lambda: "Waiting" in str(excel.app.status_bar)) == []


def finish(excel, folder):
    (folder / "go on").touch()
    return excel.until(lambda: not excel.model.timers)


def test_a_run_leaves_excel_free_and_paints_the_workbook_that_it_read(excel, book, tmp_path, background):
    before = settings(excel.app)
    start(excel)
    assert re.fullmatch(r"xlratesuite: Waiting \(50%, 0:\d\d\)\. Cancel stops it\.", excel.app.status_bar)
    assert settings(excel.app)[:-1] == before[:-1]
    assert "is still running" in excel.press("study", STUDY, wait=False)[0]
    book.names["curve"].refers_to_range[3, 1].value += 0.001
    other, process = excel.app.books.add(), background.worker.process
    assert not (tmp_path / "saved").exists()

    (message,) = finish(excel, tmp_path)
    assert "Its results are in book.xlsx" in message and "The inputs changed during the run" in message
    assert book.names["out_result_figures"].refers_to_range[1, :2].value == ["xlwings", False]
    assert (excel.app.books.active.name, len(other.sheets)) == (other.name, 1)
    assert (settings(excel.app), (tmp_path / "saved").exists()) == (before, True)

    # Where Excel will not schedule a poll, the button waits. The same worker serves.
    book.api.Activate()
    excel.model.timers = None
    assert (excel.press("study", STUDY), background.worker.process) == ([], process)


@pytest.mark.parametrize("ending", ["cancel", "killed", "closed", "quit"])
def test_a_run_that_is_ended_changes_nothing(excel, book, tmp_path, background, ending):
    before = settings(excel.app), contents(book)
    start(excel)
    process = background.worker.process
    if ending == "cancel":
        assert "was cancelled" in excel.press("cancel", wait=False)[0]
        assert excel.press("cancel") == ["No run is under way."]
    elif ending == "killed":
        process.kill()
        assert "its Python process ended" in excel.until(lambda: not excel.model.timers)[0]
        assert "The worker ended by itself" in log.log_path().read_text(encoding="utf-8")
    elif ending == "closed":
        book.close()
        assert "was closed during the run" in excel.tick()[0]
        book = excel.app.books.open(tmp_path / "book.xlsx")
    else:
        assert excel.run("AbandonRun") == []
    assert (process.poll() is not None, excel.model.timers, background.inputs) == (True, [], None)
    assert ((settings(excel.app), contents(book)), (tmp_path / "saved").exists()) == (before, False)


def test_a_worker_ends_with_the_process_that_started_it(excel, book, background):
    start(excel)
    background.worker.process.stdin.close()
    assert background.worker.process.wait(60) == 0


class TestServers:
    """In a thread of this process, where the made-up server is out of reach."""

    @pytest.fixture
    def spawn(self):
        from tests.excel.conftest import WorkerThread

        return WorkerThread

    @pytest.mark.parametrize("button", [("study", "debt_cost"), ("check", "")])
    def test_a_button_asks_once_before_it_touches_a_server(
        self, excel, tmp_path, touched, monkeypatch, button
    ):
        filled("debt_cost_var", tmp_path / "mailed.xlsx", {"shock_file": r"\\farhost\share\x.npz"})
        book, asked, answers = excel.app.books.open(tmp_path / "mailed.xlsx"), [], ["yes", "no"]

        def alert(app, question, *_, **named):
            asked.append((question, len(touched)))
            return answers.pop()

        def told():
            return str(excel.press(*button) or book.sheets["Input check"].used_range.value)

        monkeypatch.setattr(type(excel.app), "alert", alert)
        assert ("was not opened" in told(), touched, servers.allowed()) == (True, [], [])
        assert "cannot be read" in told() and "cannot be read" in told()
        assert [("server farhost" in question, touches) for question, touches in asked] == [(True, 0)] * 2
