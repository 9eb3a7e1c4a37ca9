"""The package away from its checkout. Its dependencies are those of the environment that runs the tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PIP = (sys.executable, "-m", "pip", "--quiet")
ALONE = ("--no-deps", "--no-build-isolation")


def call(*command, **more):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_new_and_run_work_once_installed(source, tmp_path):
    copy, site = tmp_path / "source", tmp_path / "site"
    for folder in ("xlratesuite", "workbooks"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / file, copy)
    if source == "wheel":
        call(*PIP, "wheel", *ALONE, "--wheel-dir", tmp_path, copy)
        package = next(tmp_path.glob("*.whl"))
    else:
        for words in (
            "init -q",
            "add .",
            "-c user.name=test -c user.email=test@example.invalid commit -qm test",
        ):
            call("git", *words.split(), cwd=copy)
        package = f"git+{copy.as_uri()}"
    call(*PIP, "install", *ALONE, "--target", site, package)
    there = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert str(site) in call(sys.executable, "-c", "import xlratesuite; print(xlratesuite.__file__)", **there)
    # The supervisory tests compile next to nothing, which keeps the second installation quick.
    template, study = ("g2pp_calibration",) * 2 if source == "wheel" else ("rate_shocks_var", "irrbb")
    call(sys.executable, "-m", "xlratesuite", "new", template, **there)
    assert "Wrote" in call(
        sys.executable, "-m", "xlratesuite", "run", f"{template}.xlsx", "--study", study, **there
    )
    assert (tmp_path / f"{template}_results.xlsx").stat().st_size > 0
