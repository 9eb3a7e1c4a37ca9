"""The bundle, built with a stand-in for the package index. `tests.excel.wine` runs a real one."""

import hashlib
import re
import struct
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

from tests.support import shell
from xlratesuite import __version__
from xlratesuite.excel.addin import launch
from xlratesuite.excel.addin.bundle import installer, wheels
from xlratesuite.excel.template import templates

ROOT = Path(__file__).parents[2]
# What some of the wheels need, as their makers declare it.
NEEDS = {
    "xlwings": ['pywin32>=224; platform_system == "Windows"', 'appscript; platform_system == "Darwin"'],
    "typer": ['colorama; sys_platform == "win32"', 'mkdocs; extra == "docs"', "rich[jupyter]"],
    "rich": ['ipywidgets; extra == "jupyter"', 'later; python_version >= "3.12"'],
}


@pytest.fixture
def index(monkeypatch):
    asked = []

    def download(pins, python, folder):
        asked.extend(pins)
        for name in (re.match(r"[\w.-]+", pin)[0].lower().replace("-", "_") for pin in pins):
            with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
                lines = "".join(f"Requires-Dist: {need}\n" for need in NEEDS.get(name, ()))
                wheel.writestr(f"{name}-1.dist-info/METADATA", f"Name: {name}\n{lines}")

    monkeypatch.setattr(wheels, "_download", download)
    return asked


def embeddable(path, version="312", machine=0x8664, more="LICENSE.txt"):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("python.exe", bytes(0x3C) + struct.pack("<I4sH", 0x40, b"PE", machine))
        archive.writestr(f"python{version}._pth", f"python{version}.zip\n.\n#import site\n")
        archive.writestr(more, "")
    return path


@pytest.fixture
def bundle(index, tmp_path):
    python = embeddable(tmp_path / "python.zip")
    assert shell("addin", "bundle", "-o", tmp_path / "b.zip", "--python", python)[0] == 0
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        archive.extractall(tmp_path / "Clé & Cie")
    return tmp_path / "Clé & Cie"


def test_it_holds_what_windows_needs_at_the_builders_versions(bundle, index):
    held = {path.name.partition("-")[0] for path in bundle.glob("wheels/*")}
    assert {"xlratesuite", "pip", "numba", "pywin32", "colorama", "ipywidgets", "later"} <= held
    assert not held & {"appscript", "mkdocs", "pytest"}
    assert {f"numpy=={metadata.version('numpy')}", "pywin32>=224"} <= set(index)
    files = (path for path in bundle.rglob("*") if path.is_file() and path.name != "SHA256SUMS")
    assert set((bundle / "SHA256SUMS").read_text(encoding="ascii").splitlines()) == {
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(bundle).as_posix()}"
        for path in files
    }
    script = (bundle / "install.cmd").read_bytes()
    assert script.isascii() and script.count(b"\n") == script.count(b"\r\n")
    assert not re.search(rb'[^"]%~dp0', script)
    assert f'RELEASE, PYTHON = "{__version__}", "3.12"' in (bundle / "installer.py").read_text(
        encoding="ascii"
    )


def test_our_own_wheel_installs_with_its_templates_and_vba(tmp_path):
    install = ["install", "-q", "--no-deps", "--no-index", "--no-compile", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, wheels.repack(tmp_path)], check=True)
    package = tmp_path / "site/xlratesuite"
    sources = (path for path in (ROOT / "xlratesuite").rglob("*.*") if "__pycache__" not in path.parts)
    assert [path for path in sources if not (package.parent / path.relative_to(ROOT)).exists()] == []
    assert {path.stem for path in package.glob("workbooks/*.xlsx")} == set(templates())


def test_without_a_python_it_is_for_the_builders_version(index, tmp_path):
    version = "{}.{}".format(*sys.version_info)
    assert f"needs 64-bit Python {version}" in shell("addin", "bundle", "-o", tmp_path)[1]
    with zipfile.ZipFile(next(tmp_path.glob("*.zip"))) as archive:
        assert f"py -{version} ".encode() in archive.read("install.cmd")
        assert not any(name.startswith("python/") for name in archive.namelist())


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"version": "310"}, "3.11 or later"),
        ({"machine": 0x14C}, "64-bit"),
        ({"version": "x"}, "not an embeddable"),
        ({"more": "../up.txt"}, "outside its own folder"),
    ],
)
def test_another_zip_is_refused(index, tmp_path, choices, words):
    python = embeddable(tmp_path / "python.zip", **choices)
    status, _, err = shell("addin", "bundle", "-o", tmp_path / "b.zip", "--python", python)
    assert (status, words in err, index) == (2, True, [])
    assert "left alone" in shell("addin", "bundle", "-o", python)[2]


@pytest.mark.parametrize("fault", ["a damaged file", "pip", "addin install"])
def test_a_failed_install_leaves_the_earlier_one_and_a_good_one_replaces_it(
    bundle, tmp_path, monkeypatch, fault
):
    root, failing = tmp_path / "Zoé/xlratesuite", []

    def run(*command, cwd):
        return any(word in " ".join(map(str, command[1:])) for word in failing)

    monkeypatch.setattr(installer, "run", run)
    installer.install(bundle, root, keep=False)
    (root / "mine").mkdir()
    (first,), before = installer.installed(root), sorted(root.rglob("*"))
    assert "\nimport site\n" in (first / "python312._pth").read_text(encoding="ascii")

    wheel = next(bundle.glob("wheels/numba*"))
    whole = wheel.read_bytes()
    failing.append(fault)
    wheel.write_bytes(whole + b" " * (fault == "a damaged file"))
    with pytest.raises(installer.Failure):
        installer.install(bundle, root, keep=False)
    assert sorted(root.rglob("*")) == before

    failing.clear()
    wheel.write_bytes(whole)
    installer.install(bundle, root, keep=False)
    assert (first.exists(), len(installer.installed(root))) == (False, 1)
    installer.remove(root)
    assert list(root.iterdir()) == [root / "mine"]


def commands(language):
    manual = (ROOT / "docs/install.md").read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(\w+ -m venv.*?)```", manual, re.S)[1].splitlines()


def test_the_manuals_commands_for_a_mac_work_in_a_home_with_spaces(home):
    python = home / "xlratesuite-env/bin/python"
    python.parent.mkdir(parents=True)
    for path in (python, home / "python3"):
        path.write_text('#!/bin/sh\necho "$2" $#\n', encoding="ascii")
        path.chmod(0o755)
    lines = [*commands("sh"), launch.python_command("-m xlratesuite doctor", python, windows=False)]
    said = subprocess.check_output(
        ["/bin/sh", "-ec", "\n".join(lines)], env={"HOME": home, "PATH": home}, text=True
    )
    assert said.splitlines() == ["venv 3", "pip 4", "xlratesuite 4", "xlratesuite 3"]


def test_those_for_powershell_are_cmds_in_the_syntax_of_version_5():
    """No PowerShell runs here. It has no && before version 7, and runs a quoted path only after &."""
    translated = [
        re.sub(r'^"', '& "', line).replace("%LOCALAPPDATA%", "$env:LOCALAPPDATA") for line in commands("bat")
    ]
    assert commands("powershell") == translated
    assert not any("&&" in line or re.search(r'[^"]\$env', line) for line in translated)
