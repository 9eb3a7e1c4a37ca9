import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xlratesuite
from xlratesuite import kernel_cache

KERNEL = "from xlratesuite.parallel import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    """Our top modules, with a kernel that calls one of another file, as a barrier calls `normal_cdf`."""
    folder = tmp_path / "site/xlratesuite"
    folder.mkdir(parents=True)
    for path in Path(xlratesuite.__file__).parent.glob("*.py"):
        shutil.copy(path, folder)
    (folder / "inner.py").write_text(KERNEL.format("", "inner", "1.0"), "utf-8")
    (folder / "outer.py").write_text(
        KERNEL.format("from xlratesuite.inner import inner", "outer", "inner()"), "utf-8"
    )
    return folder


def answer(package, home):
    """The outer kernel's value in a new process, and whether its code came from the cache."""
    dropped = (kernel_cache.OVERRIDE, "NUMBA_CACHE_DIR", "LOCALAPPDATA", "PYTHONPATH")
    environment = {name: text for name, text in os.environ.items() if name not in dropped}
    code = "from xlratesuite.outer import outer; print(outer(), bool(outer.stats.cache_hits))"
    return subprocess.check_output(
        [sys.executable, "-B", "-c", code],
        cwd=package.parent,
        env={**environment, "HOME": str(home), "USERPROFILE": str(home)},
        text=True,
    ).strip()


def test_a_kernel_follows_an_upgrade_of_one_that_it_calls(package, tmp_path):
    assert answer(package, tmp_path) == "1.0 False"
    assert answer(package, tmp_path) == "1.0 True"
    (package / "inner.py").write_text(KERNEL.format("", "inner", "2.0"), "utf-8")
    assert answer(package, tmp_path) == "2.0 False"
    assert not list(package.rglob("*.nb?"))


def test_with_no_folder_to_write_in_kernels_run_and_nothing_lands_in_the_package(package, tmp_path):
    (tmp_path / "a file").touch()
    assert answer(package, tmp_path / "a file") == "1.0 False"
    assert not list(tmp_path.rglob("*.nb?"))


def test_old_folders_go_when_a_new_one_comes_and_nothing_else_does(tmp_path, monkeypatch):
    monkeypatch.delenv(kernel_cache.OVERRIDE, raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    parent = tmp_path / "xlratesuite"
    for day, name in enumerate([*(digit * 16 for digit in "1234"), "notes"], 1):
        (parent / name).mkdir(parents=True)
        (parent / name / "used").touch()
        os.utime(parent / name / "used", (day * 86400, day * 86400))
    assert kernel_cache.folder.__wrapped__() == parent / kernel_cache.source_hash()
    assert {path.name for path in parent.iterdir()} == {
        "3" * 16,
        "4" * 16,
        "notes",
        kernel_cache.source_hash(),
    }


def test_a_developers_folder_is_used_as_it_is(tmp_path, monkeypatch):
    monkeypatch.setenv(kernel_cache.OVERRIDE, str(tmp_path / "mine"))
    assert kernel_cache.folder.__wrapped__() == tmp_path / "mine"
