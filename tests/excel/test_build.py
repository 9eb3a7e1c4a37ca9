"""Static checks of the built add-in."""

import dataclasses
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oletools.olevba import VBA_Parser
from pyopenvba import ExcelFile
from pyopenvba.interpreter import Interpreter
from pyvbaanalysis import analyze_workbook

from tests.excel.built import standard_modules
from xlratesuite import InputError, __version__
from xlratesuite.excel import reference
from xlratesuite.excel.addin import ribbon, sources, wrappers
from xlratesuite.excel.addin.build import Built, build, identify, xlwings_folder
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live.actions import ACTIONS
from xlratesuite.excel.template import templates
from xlratesuite.jobs.formula import Argument
from xlratesuite.jobs.study import studies


def code(source):
    return re.sub(r"(?m)^\s*'.*\n", "", source)


def test_the_command_builds_the_same_bytes_in_another_process(addin, tmp_path):
    folder = tmp_path / "équipe ALM"
    folder.mkdir()
    subprocess.run([sys.executable, "-m", "xlratesuite", "addin", "build", "-o", folder], check=True)
    assert (folder / "xlratesuite.xlam").read_bytes() == addin.read_bytes()
    assert identify(addin) == Built(__version__, sources.stamp(), signed=False)


def test_a_build_replaces_only_a_build(tmp_path):
    path = tmp_path / "mine.xlam"
    path.write_bytes(b"the user's own")
    with pytest.raises(InputError, match="left alone"):
        build(path)
    assert path.read_bytes() == b"the user's own"


def test_a_second_reader_finds_the_same_vba(addin):
    read = {name.partition(".")[0]: source for *_, name, source in VBA_Parser(str(addin)).extract_macros()}
    for name, source in sources.own_modules().items():
        assert source.replace("\n", "\r\n") in read[name]
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023
    assert set(read) == {*sources.own_modules(), "xlwings", "Sheet2"}


def test_static_analysis_finds_nothing(addin):
    assert {name: found for name, found in analyze_workbook(addin).items() if found} == {}


def test_nothing_of_the_blank_add_in_is_left(addin):
    with ExcelFile(addin) as file:
        assert file.validate() == []
        assert file.vba_project().name == "xlratesuite"
        assert [one.name for one in file.vba_project().references] == ["Office"]
    with zipfile.ZipFile(addin) as archive:
        for name in archive.namelist():
            assert not re.search(rb"(?i)felix|myaddin", archive.read(name)), name
            if name.endswith((".xml", ".rels")):
                ElementTree.fromstring(archive.read(name))


def test_no_workbook_has_a_say_in_how_python_starts(addin):
    launching = code(standard_modules(addin)["xlwings"])
    assert not re.search(r"Workbook|Sheet|CurDir|cmd\.exe|PYTHONPATH", launching)
    assert not re.search(r"(?m)^\s*(Public )?Declare", launching)
    assert re.findall(r"(?m)^(?:Public )?(?:Function|Sub) (\w+)", launching) == [
        "XLPy",
        "SeeDoctor",
        "PressOnMac",
    ]
    everything = code("".join(standard_modules(addin).values()))
    assert not re.search(r"\.Exec|\.Eval|RunPython|SaveSetting|Volatile", everything)


def test_the_build_fails_on_another_xlwings():
    with ExcelFile(xlwings_folder() / "quickstart_addin_ribbon.xlam") as file:
        stock = file.get_module("xlwings")
    assert "BSD 3-clause" in sources.xlwings_module(stock)
    for changed in (stock.replace(sources.XLWINGS_VERSION, "9.9.9"), stock.replace("XLPyCommand", "Other")):
        with pytest.raises(InputError, match="pip install"):
            sources.xlwings_module(changed)


def test_the_ribbon_has_every_button_and_each_callback_exists(addin):
    with zipfile.ZipFile(addin) as archive:
        root = ElementTree.fromstring(archive.read("customUI/customUI.xml"))
    ids = [element.get("id") for element in root.iter() if element.get("id")]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z]\w*", one) for one in ids)
    modules, drawn = standard_modules(addin), root.findall(".//{*}button")
    for button in drawn:
        module, callback = button.get("onAction").split(".")
        assert modules[module].count(f"Public Sub {callback}(control As IRibbonControl)") == 1
    assert all("size" not in item.attrib for item in root.find(".//{*}menu"))
    fixed = ["Check inputs", "Run all", "Cancel", "Explain error", "Repair formulas", "Self-test", "Help"]
    labels = [
        *fixed,
        *(one.label for one in studies().values()),
        *(one.title for one in templates().values()),
    ]
    assert sorted(button.get("screentip") for button in drawn) == sorted(labels)
    assert {button.action for button in ribbon.buttons()} == {*ACTIONS, "explain"}


def test_the_ribbon_is_tied_in_as_the_kind_of_part_that_its_schema_asks_for(addin):
    """The pair is that of [MS-CUSTOMUI], Ribbon Extensibility Part."""
    office = "http://schemas.microsoft.com/office/2006"
    with zipfile.ZipFile(addin) as archive:
        (tie,) = (
            one for one in ElementTree.fromstring(archive.read("_rels/.rels")) if "/ui/" in one.get("Type")
        )
        root = ElementTree.fromstring(archive.read(tie.get("Target")))
    assert tie.get("Type") == f"{office}/relationships/ui/extensibility"
    assert root.tag == f"{{{office}/01/customui}}customUI"


def test_every_function_has_one_wrapper_and_no_name_is_used_twice(addin):
    modules = standard_modules(addin)
    assert re.findall(r"Public Function (\w+)", modules["XlrFunctions"]) == list(functions())
    public = re.findall(r"(?m)^(?:Public )?(?:Function|Sub|Const) (\w+)", "".join(modules.values()))
    names = [name.lower() for name in (*public, *modules)]
    assert len(set(names)) == len(names)


def test_no_function_has_the_name_of_one_of_excels():
    from pyopenvba.formula._calc.catalog import is_excel_function

    assert [name for name in functions() if is_excel_function(name)] == []


@pytest.mark.parametrize("name", ["HW1", "R1C1", "DATE", "lower_case", "2ND"])
def test_an_illegal_function_name_stops_the_build(name):
    with pytest.raises(ValueError, match="cannot name"):
        wrappers.functions_module([dataclasses.replace(functions()["CURVE_READ"], name=name)])


def test_a_reserved_word_may_name_an_argument():
    arguments = (Argument("date", "When.", False), Argument("currency", "Which.", True))
    source = wrappers.functions_module([dataclasses.replace(functions()["CURVE_READ"], arguments=arguments)])
    assert "CURVE_READ(Optional date_value As Variant, Optional currency_value As Variant)" in source


@given(st.text(st.characters(max_codepoint=0xD7FF), max_size=30))
def test_a_literal_reads_back_as_its_text(text):
    vba = Interpreter()
    vba.add_module(f"Function Said()\nSaid = {wrappers.literal(text)}\nEnd Function", name="Module1")
    assert vba.run("Said") == text


def test_the_function_reference_is_current():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert page == reference.markdown(), "run python -m xlratesuite.excel.reference"
    assert all(f"={function.signature}" in page for function in functions().values())
