"""Each common trouble is found, with its mend."""

import shutil
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from typer.testing import CliRunner

from tests.excel import machines
from tests.excel.test_install import make_older
from xlratesuite import InputError
from xlratesuite.cli.main import app
from xlratesuite.excel.addin import doctor, probe, settings, warm_up
from xlratesuite.excel.addin.book_checks import check_workbook
from xlratesuite.excel.addin.install import install, note_warmed, remove
from xlratesuite.excel.addin.machine import Machine
from xlratesuite.excel.template import templates

RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
DEFENDER = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
POLICY = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0"


@pytest.fixture
def pc(home, addin, monkeypatch):
    monkeypatch.setattr(doctor, "start_failure", lambda machine: None)
    machine = machines.windows(home)
    machine.startup_folder.mkdir(parents=True)
    shutil.copy(addin, machine.startup_folder)
    install(machine)
    note_warmed(machine, warm_up.releases())
    return machine


def troubles(findings):
    found = [one for one in findings if one.level in ("warning", "problem")]
    assert all(one.mend for one in found)
    return {one.topic: f"{one.found} {one.mend}" for one in found}


def registry(key, **values):
    return lambda pc: pc.registry.setdefault(key, {}).update(values)


def moved_to(folder):
    return lambda pc: vars(pc).update(python=machines.windows(pc.home, folder).python)


def store_edition(pc):
    pc.registry = {settings.VBA_KEY: pc.registry[settings.VBA_KEY]}
    (pc.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)


def test_a_sound_installation_has_no_trouble(pc, home):
    registry(RULES, **{RULE: "2"})(pc)  # only audited
    assert troubles(doctor.examine(pc)) == {}
    mac = machines.mac(home / "mac")
    install(mac)
    assert list(troubles(doctor.examine(mac))) == ["Compiled code"]


@pytest.mark.parametrize(
    ("damage", "topic", "words"),
    [
        (registry(RULES, **{RULE: "1"}), "Defender", "child processes"),
        (
            registry(rf"{DEFENDER}\Policy Manager", ASRRules=f"0000=2|{RULE.lower()}=1"),
            "Defender",
            "Ask IT to exclude",
        ),
        (lambda pc: next(pc.home.glob("*/*.dll")).unlink(), "xlwings and its DLL", "pip install"),
        (moved_to("OneDrive - Bank"), "OneDrive", "outside OneDrive"),
        (moved_to("Łódź"), "Accents in the path", "plain path"),
        (moved_to("another env"), "Python", "my env"),
        (remove, "Add-in", "not set to load"),
        (lambda pc: make_older(pc.startup_folder / "xlratesuite.xlam"), "Add-in", "0.0.1"),
        (lambda pc: (pc.startup_folder / "xlratesuite.xlam").write_bytes(b""), "Add-in", "damaged"),
        (lambda pc: (pc.startup_folder / "xlratesuite.xlam:Zone.Identifier").touch(), "Add-in", "Unblock"),
        (registry(settings.OPTIONS_KEY, OPEN=r'"D:\xlratesuite.xlam"'), "Add-in", "several copies"),
        (registry(rf"{POLICY}\Excel\Security", requireaddinsig=1), "Trust Center", "sign"),
        (registry(rf"{POLICY}\Common", VBAOff=1), "Trust Center", "VBA off"),
        (
            registry(
                rf"{settings.EXCEL_KEY}\Resiliency\DisabledItems",
                A=r"c:\xlratesuite.xlam".encode("utf-16-le"),
            ),
            "Trust Center",
            "Disabled Items",
        ),
        (store_edition, "Excel", "Store edition"),
        (lambda pc: note_warmed(pc, "numba 0.1"), "Compiled code", "addin install"),
        (lambda pc: pc.environment.update(XLRATESUITE_CACHE="0"), "Recalculation", "Delete"),
    ],
)
def test_a_trouble_is_named_with_its_mend(pc, damage, topic, words):
    damage(pc)
    assert words in troubles(doctor.examine(pc))[topic]


def test_blocked_macros_matter_only_outside_the_start_up_folder(pc, tmp_path):
    registry(rf"{settings.EXCEL_KEY}\Security", VBAWarnings=4)(pc)
    assert "Trust Center" not in troubles(doctor.examine(pc))
    install(pc, tmp_path / "team")
    assert "trusted location" in troubles(doctor.examine(pc))["Trust Center"]


def test_another_xlwings_and_a_failed_start_end_in_status_1(pc, monkeypatch):
    monkeypatch.setattr(Machine, "this", lambda: pc)
    assert CliRunner().invoke(app, ["doctor"]).exit_code == 0
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.30.0")
    monkeypatch.setattr(doctor, "start_failure", lambda machine: "No module named 'win32api'")
    result = CliRunner().invoke(app, ["doctor"])
    assert result.exit_code == 1
    assert "xlwings is 0.30.0" in result.output
    assert "COM server: It does not start: No module named 'win32api'" in result.output


def test_python_starts_and_takes_no_module_from_the_current_folder(home, tmp_path, monkeypatch):
    for name in ("xlwings.py", "xlratesuite.py", "numpy.py", "sitecustomize.py"):
        (tmp_path / name).write_text("raise SystemExit('loaded from beside the workbook')", encoding="ascii")
    monkeypatch.chdir(tmp_path)
    for name, value in {"PYTHONPATH": ".", "HOME": home, "USERPROFILE": home}.items():
        monkeypatch.setenv(name, str(value))
    assert probe.start_failure(Machine("other", home, Path(sys.executable))) is None
    assert probe.start_failure(Machine("other", home, tmp_path / "missing"))


def test_a_workbooks_volatile_inputs_and_links_are_found(tmp_path):
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["=TODAY()", '=CURVE_READ(rates,"NOW(")'])
        book.define_name("rates", "=OFFSET(Sheet1!$B$1,0,0,9,2)")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(
            "xl/externalLinks/_rels/externalLink1.xml.rels", r'<R Target="file:///D:\b\xlratesuite.xlam"/>'
        )
    found = troubles(check_workbook(path))
    assert "uses OFFSET, TODAY." in found["Recalculation"]
    assert "Repair formulas" in found["Links to another copy"]
    for template in templates().values():
        assert troubles(check_workbook(template.path)) == {}
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match=r"not an \.xlsx"):
        check_workbook(path)


def test_a_link_to_the_start_up_folder_is_everyones_own(tmp_path):
    kind = "http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup"
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr(
            "xl/externalLinks/_rels/externalLink1.xml.rels", f'<R Type="{kind}" Target="xlratesuite.xlam"/>'
        )
    assert {finding.level for finding in check_workbook(tmp_path / "book.xlsx")} == {"ok"}
