import pytest

from tests.excel.windows_engine import windows_engine
from xlratesuite.excel.addin.build import build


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


@pytest.fixture
def excel(addin, server):
    from tests.excel.memory_excel import MemoryExcel

    with MemoryExcel(addin, server).calculating() as running:
        yield running
