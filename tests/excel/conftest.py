import os
import threading

import pytest

from tests.excel.windows_engine import windows_engine
from xlratesuite.excel.addin.build import build
from xlratesuite.excel.live import runs, worker


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The log and the help go to the user's folder, which no test may touch."""
    folder = tmp_path / "home of Zoé"
    folder.mkdir()
    monkeypatch.setattr("pathlib.Path.home", lambda: folder)
    return folder


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlratesuite.xlam"
    build(path)
    return path


@pytest.fixture(scope="module")
def server():
    with windows_engine() as served:
        yield served


class WorkerThread:
    """The worker's own loop and pipes in this process, so that a test's changes to a study reach it."""

    def __init__(self, errors):
        (source, self.stdin), (self.stdout, sink) = (
            (os.fdopen(read, "rb"), os.fdopen(write, "wb")) for read, write in (os.pipe(), os.pipe())
        )

        def serve():
            with source, sink:
                worker.serve(source, sink, lambda: None)

        self.thread = threading.Thread(target=serve, daemon=True)
        self.thread.start()

    def poll(self):
        return None if self.thread.is_alive() else 0

    def kill(self):
        """It ends when its pipe closes."""

    def wait(self, seconds):
        self.thread.join(seconds)


@pytest.fixture
def spawn():
    return WorkerThread


@pytest.fixture
def background(spawn, monkeypatch):
    monkeypatch.setattr(worker, "_spawn", spawn)
    yield runs.background
    runs.background.cancel(None)
    runs.background.end_worker()


@pytest.fixture
def excel(addin, server, background):
    from tests.excel.memory_excel import MemoryExcel

    with MemoryExcel(addin, server).calculating() as running:
        yield running
