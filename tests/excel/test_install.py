"""Installing and removing, on stand-ins for Windows and a Mac."""

import dataclasses
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from pyopenvba.interpreter import Interpreter
from typer.testing import CliRunner

from tests.excel import machines
from tests.excel.built import standard_modules
from xlratesuite import InputError, __version__
from xlratesuite.cli.main import app
from xlratesuite.excel.addin import doctor, settings, sources, warm_up
from xlratesuite.excel.addin.build import identify
from xlratesuite.excel.addin.install import install, remove
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.declare import functions
from xlratesuite.excel.template import templates

OTHERS = {"OPEN": '/R "C:\\Office\\SOLVER.XLAM"', "OPEN1": '"C:\\not_xlratesuite.xlam"', "DefaultFormat": 51}


@pytest.fixture
def pc(home):
    machine = machines.windows(home)
    machine.registry[settings.OPTIONS_KEY] = dict(OTHERS)
    return machine


@pytest.fixture
def team(tmp_path):
    return tmp_path / "équipe ALM"


def state(machine):
    files = {path: path.read_bytes() for path in machine.home.parent.rglob("*") if path.is_file()}
    return files, {key: dict(values) for key, values in machine.registry.items() if values}


def make_older(path, version="0.0.1"):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("docProps/core.xml", f"xlratesuite {version} build 0123")


def sign(path):
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/vbaProjectSignatureV3.bin", b"")


def hold_open(monkeypatch, held):
    """Windows refuses to replace or delete a file that Excel has loaded."""
    for method in (Path.replace, Path.unlink):

        def guarded(path, *others, original=method, **named):
            if held in (path, *others):
                raise PermissionError(13, "Access is denied")
            return original(path, *others, **named)

        monkeypatch.setattr(Path, method.__name__, guarded)


def test_install_then_remove_leaves_nothing(pc, home, addin):
    before = state(pc)
    install(pc)
    assert (
        home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlratesuite.xlam"
    ).read_bytes() == addin.read_bytes()
    assert pc.registry[settings.VBA_KEY] == {"Interpreter": str(pc.python), "DllFolder": str(home / "my env")}
    for left in ("AppData/Local/xlratesuite/kernels/0123/used", ".xlratesuite/xlratesuite.log"):
        (home / left).parent.mkdir(parents=True, exist_ok=True)
        (home / left).touch()
    remove(pc)
    assert (state(pc), list(home.rglob("*xlratesuite*"))) == (before, [])
    assert remove(pc) == ["The add-in is not installed for this user."]


def test_a_teams_copy_is_listed_kept_to_and_left_for_colleagues(pc, team):
    install(pc)
    install(pc, team)
    shared = team / "xlratesuite.xlam"
    assert pc.registry[settings.OPTIONS_KEY] == OTHERS | {"OPEN2": f'"{shared}"'}
    assert list(pc.startup_folder.iterdir()) == []
    pc.registry[settings.OPTIONS_KEY]["OPEN3"] = '"later.xlam"'
    assert f"{shared} is up to date." in install(pc)
    remove(pc)
    assert pc.registry[settings.OPTIONS_KEY] == OTHERS | {"OPEN2": '"later.xlam"'}
    assert identify(shared)


def test_a_colleague_joins_a_signed_copy_that_is_in_use(pc, team, tmp_path, monkeypatch):
    install(pc, team)
    sign(team / "xlratesuite.xlam")
    hold_open(monkeypatch, team / "xlratesuite.xlam")
    colleague = machines.windows(tmp_path / "colleague")
    install(colleague, team)
    assert identify(team / "xlratesuite.xlam").signed
    assert colleague.registry[settings.VBA_KEY]["Interpreter"] == str(colleague.python)


@pytest.mark.parametrize(
    ("prepare", "words"),
    [
        (lambda path: make_older(path, "99.0.0"), "Upgrade with pip"),
        (lambda path: (make_older(path), sign(path)), "is signed"),
        (lambda path: path.write_text("mine"), "not an xlratesuite add-in"),
    ],
)
def test_a_copy_that_is_not_ours_to_replace_is_left(pc, team, prepare, words):
    team.mkdir()
    prepare(team / "xlratesuite.xlam")
    before = state(pc)
    with pytest.raises(InputError, match=words):
        install(pc, team)
    assert state(pc) == before


def test_an_add_in_that_excel_holds_open_changes_nothing(pc, monkeypatch):
    install(pc)
    path = pc.startup_folder / "xlratesuite.xlam"
    make_older(path)
    before = state(pc)
    with monkeypatch.context() as patch:
        hold_open(patch, path)
        for command in (install, remove):
            with pytest.raises(InputError, match="Close every Excel window"):
                command(pc)
    assert state(pc) == before
    install(pc)
    assert identify(path).stamp == sources.stamp()


@pytest.mark.parametrize("earlier", [False, True])
def test_an_install_that_fails_at_its_last_step_puts_everything_back(pc, home, team, monkeypatch, earlier):
    def refuse(*_):
        raise InputError("The disk is full.")

    later = dataclasses.replace(machines.windows(home, "later env"), registry=pc.registry)
    if earlier:
        install(pc)
    before = state(pc)
    monkeypatch.setattr(settings, "save_record", refuse)
    with pytest.raises(InputError, match="disk is full"):
        install(later, team)
    assert state(pc) == before


def test_the_stores_python_is_refused_and_the_bundle_is_named(pc, monkeypatch):
    monkeypatch.setattr(
        sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    )
    before = state(pc)
    with pytest.raises(InputError, match=r"Microsoft Store.*bundle"):
        install(pc)
    finding = doctor._interpreter(pc, None)
    assert (state(pc), finding.level, "bundle" in finding.mend) == (before, "problem", True)


def test_excels_list_is_not_changed_while_it_runs(pc, team):
    pc.excel_open = True
    install(pc)
    before = state(pc)
    with pytest.raises(InputError, match="Excel is open"):
        install(pc, team)
    assert state(pc) == before


def test_letters_outside_the_code_page_need_a_short_name(home):
    pc = machines.windows(home, "Łódź")
    with pytest.raises(InputError, match="plain path"):
        install(pc)
    pc.short_names["Łódź"] = "DA3F~1"
    install(pc)
    assert pc.registry[settings.VBA_KEY]["Interpreter"] == str(home / "DA3F~1/Scripts/python.exe")


def test_a_mac_gets_the_add_in_the_script_and_a_note_on_formulas(home):
    mac = machines.mac(home)
    assert "On a Mac the buttons work, and the formulas do not." in install(mac)
    assert identify(mac.startup_folder / "xlratesuite.xlam")
    assert "on VbaHandler" in settings.mac_script(mac).read_text(encoding="utf-8")
    remove(mac)
    assert list(state(mac)[0]) == [settings.mac_script(mac)]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_a_macs_shell_gets_the_interpreter_and_the_workbooks_name_intact(home, addin):
    mac, name = machines.mac(home), 'Q1 "é" $HOME|a;b €😀.xlsx'
    install(mac)
    mac.python.parent.mkdir(parents=True)
    mac.python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n', encoding="ascii")
    mac.python.chmod(0o755)
    launching = standard_modules(addin)["xlwings"]
    stand_ins = f"""Const XLWINGS_VERSION = "0"
        Public sent
        Function Required(key): Required = "{settings.in_force(mac)["Interpreter"]}": End Function
        Function MacLog(): MacLog = "log": End Function
        Function AppleScriptTask(script, handler, parameters): sent = parameters: End Function
        Sub CleanUp(): End Sub
        Function Pressed(book): PressOnMac "study", "one", book: Pressed = sent: End Function
    """
    vba = Interpreter()
    vba.add_module(
        stand_ins + re.search(r"Public Sub PressOnMac.*?End Function\n", launching, re.S)[0], name="Mac"
    )
    units = name.encode("utf-16-be")
    as_vba_holds_it = "".join(chr(int.from_bytes(units[i : i + 2])) for i in range(0, len(units), 2))
    _, interpreter, statement, *rest = vba.run("Pressed", [as_vba_holds_it]).split("|")
    assert rest == ["none", "none", "log"]
    *flags, received = subprocess.check_output(
        ["bash", "-c", f'{interpreter} -c "{statement}"'], text=True
    ).splitlines()
    assert flags == ["-E", "-P", "-c"]
    assert bytes.fromhex(received.split("'")[1]).decode("utf-16-be") == f"study/one/{name}"


def test_a_stored_record_opens_and_a_newer_one_is_refused(pc):
    path = settings.record_path(pc)
    path.parent.mkdir()
    shutil.copyfile(Path(__file__).parents[1] / "stored" / "install_1.json", path)
    assert settings.load_record(pc).addin == r"\\server\équipe\xlratesuite.xlam"
    path.write_text("{", encoding="utf-8")
    assert settings.load_record(pc) is None
    path.write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(InputError, match="newer xlratesuite"):
        install(pc)


@pytest.fixture
def one_function(monkeypatch):
    declared = {"BLACK_PRICE": functions()["BLACK_PRICE"]}
    monkeypatch.setattr(warm_up, "functions", lambda: declared)
    monkeypatch.setattr(warm_up, "templates", dict)
    return declared


def test_the_command_installs_warms_up_and_removes(pc, monkeypatch, one_function):
    monkeypatch.setattr(Machine, "this", lambda: pc)
    assert CliRunner().invoke(app, ["addin", "install"]).output.endswith("press Self-test.\n")
    assert settings.load_record(pc).warmed.startswith(f"xlratesuite {__version__}, numba ")
    assert CliRunner().invoke(app, ["addin", "remove"]).exit_code == 0
    assert settings.load_record(pc) is None


def test_a_wrong_figure_at_warm_up_is_reported(pc, monkeypatch, one_function):
    monkeypatch.setattr(Machine, "this", lambda: pc)
    known = one_function["BLACK_PRICE"]
    one_function["BLACK_PRICE"] = dataclasses.replace(
        known, example=dataclasses.replace(known.example, expected=9.0)
    )
    result = CliRunner().invoke(app, ["addin", "install"])
    assert (result.exit_code, "Problem: BLACK_PRICE" in result.output) == (1, True)
    assert settings.load_record(pc).warmed == ""
    assert f"{sys.executable} -m xlratesuite doctor" in result.output

    # It does not take the place of another Python's add-in.
    later = dataclasses.replace(machines.windows(pc.home, "later env"), registry=pc.registry)
    monkeypatch.setattr(Machine, "this", lambda: later)
    assert CliRunner().invoke(app, ["addin", "install"]).exit_code == 1
    assert settings.in_force(pc)["Interpreter"] == str(pc.python)


def test_after_the_warm_up_a_new_process_compiles_nothing(monkeypatch):
    name = "G2PP_CALIBRATE"
    monkeypatch.setattr(warm_up, "functions", lambda: {name: functions()[name]})
    monkeypatch.setattr(warm_up, "templates", dict)
    assert warm_up.warm_up() == []
    statements = f"""
from numba.core import event
from xlratesuite.excel.declare import functions
with event.install_recorder("numba:compile") as compiled:
    functions()["{name}"](*functions()["{name}"].example.arguments)
print(len(compiled.buffer))
"""
    assert subprocess.check_output([sys.executable, "-c", statements], text=True).strip() == "0"


@pytest.mark.parametrize("name", templates())
def test_each_template_takes_the_warm_ups_small_settings(name):
    """One that did not would be run at full size; one that raised would fail the install."""
    book = warm_up.small_book(templates()[name])
    assert book.options().values.get("paths", 100) == 100
    assert book.run(book.planned()[0].name).headline


def test_a_system_without_excel_is_told_to_build(home):
    with pytest.raises(InputError, match="addin build"):
        install(Machine("other", home, Path(sys.executable)))
