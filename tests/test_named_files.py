"""Files that a workbook names. No test here may reach a host: `touched` stands in for the file system."""

import json
import shutil
from pathlib import Path, PureWindowsPath

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.support import filled, shell
from xlratesuite import InputError
from xlratesuite.named_files import Save, admit, guarding, server_of
from xlratesuite.workbook.seal import holds_only_results

STORED = Path(__file__).parent / "stored"
QUICK = ("--set", "paths=64")


@pytest.fixture
def book(tmp_path):
    (tmp_path / "team").mkdir()
    return filled("debt_cost_var", tmp_path / "team/book.xlsx")


@pytest.mark.parametrize(
    ("name", "server"),
    [
        (r"\\Risk01\share\x.npz", "risk01"),
        ("//risk01/share/x.npz", "risk01"),
        (r"\/risk01/share\x.npz", "risk01"),
        (r"\\?\UNC\risk01\share\x.npz", "risk01"),
        (r"\??\UNC\risk01\share\x.npz", "risk01"),
        (r"\\risk01@SSL\DavWWWRoot\x.npz", "risk01@ssl"),
        (r"/home/a/\\risk01\share\x.npz", "risk01"),
        ("/home/../net/risk01/x.npz", "risk01"),
        (r"\\.\C:\..\UNC\risk01\x.npz", r"\\.\c:\..\unc\risk01\x.npz"),
        (r"\\?\C:\risk\x.npz", None),
        (r"Z:\risk\x.npz", None),
        ("../x.npz", None),
    ],
)
def test_a_server_is_told_from_the_text(name, server):
    assert server_of(name) == server


def test_each_server_is_asked_about_once_and_the_workbooks_own_never():
    asked = []
    with guarding(
        PureWindowsPath(r"\\OWN\team"), lambda server: asked.append(server) or server == "a", "Ask."
    ):
        for name in (r"\\own\other\x.npz", r"\\a\s\x.npz", r"\\A\t\y.csv", "here.npz"):
            admit(Path(name))
        for _ in range(2):
            with pytest.raises(InputError, match="on the server b, and was not opened"):
                admit(Path(r"\\b\s\x.npz"))
    assert asked == ["a", "b"]


@pytest.mark.parametrize("template", ["debt_cost_var", "rate_shocks_var"])
@pytest.mark.parametrize("key", ["shock_file", "save_shocks"])
def test_check_names_a_file_on_a_server_and_does_not_touch_it(tmp_path, touched, template, key):
    book = filled(template, tmp_path / "book.xlsx", {key: r"\\farhost\share\x.npz"})
    status, out, _ = shell("check", book)
    assert (status, touched) == (0, [])
    assert r"\\farhost\share\x.npz: is on the server farhost, and was not opened" in out


def test_run_opens_a_file_on_a_server(book, touched):
    status, _, err = shell("run", book, "--set", r"shock_file=\\farhost\share\x.npz")
    assert (status, bool(touched), "cannot be read" in err) == (2, True, True)


def test_run_prints_what_it_saves_and_keeps_another_folders_file(book, tmp_path):
    approved = shutil.copy(STORED / "debt_shocks_1.npz", tmp_path / "approved.npz")
    status, out, _ = shell("run", book, *QUICK, "--set", "save_shocks=../approved.npz")
    (kept,) = tmp_path.glob("approved replaced 20*.npz")
    assert kept.read_bytes() == (STORED / "debt_shocks_1.npz").read_bytes() != approved.read_bytes()
    assert (status, out.count("Saved "), kept.name in out) == (0, 2, True)
    assert "Warning: save_shocks: ../approved.npz is outside the workbook's folder" in out

    shutil.copy(approved, book.with_name("own.npz"))
    printed = json.loads(shell("run", book, *QUICK, "--set", "save_shocks=own.npz", "--json")[1])
    assert printed["saved"] == [str(book.with_name("own.npz"))]


def test_a_failed_save_leaves_no_copy(tmp_path):
    def refuse(path):
        raise InputError("No.")

    (tmp_path / "x.npz").touch()
    with pytest.raises(InputError):
        Save(tmp_path / "team", str(tmp_path / "x.npz"), refuse)()
    assert [path.name for path in tmp_path.iterdir()] == ["x.npz"]


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("name", "words"),
    [("absent/x.npz", "folder does not exist"), ("mine.npz", "left alone"), (f"{'x' * 300}.npz", "too long")],
)
def test_a_save_with_no_place_is_refused_before_the_run(book, command, name, words):
    book.with_name("mine.npz").write_bytes(b"the user's")
    status, _, err = shell(command, book, "--set", f"save_shocks={name}")
    assert (status, words in err) == (2, True)
    assert {path.name for path in book.parent.iterdir()} == {"book.xlsx", "mine.npz"}


@pytest.mark.parametrize("letters", ["x" * 300, "é" * 200])
def test_a_name_that_is_too_long_is_a_message(book, letters):
    long = book.with_name(f"{letters}.xlsx")
    commands = [("new", "debt_cost_var", long), ("run", book, "-o", long), ("check", long)]
    for command in (*commands, ("addin", "build", "-o", long)):
        status, _, err = shell(*command)
        assert (status, "too long" in err) == (2, True)


@pytest.fixture(scope="module")
def fresh_results(tmp_path_factory):
    book = filled("debt_cost_var", tmp_path_factory.mktemp("rerun") / "book.xlsx")
    assert shell("run", book, *QUICK)[0] == 0
    return book.with_name("book_results.xlsx")


@pytest.mark.parametrize("release", ["this", "first"])
@pytest.mark.parametrize("note", [None, "Z3", "below", "comment", "sheet"])
def test_results_with_a_note_are_left_alone(book, fresh_results, release, note):
    earlier = openpyxl.load_workbook(
        fresh_results if release == "this" else STORED / "debt_cost_var_results_1.xlsx"
    )
    sheet, path = earlier.worksheets[0], book.with_name("book_results.xlsx")
    if note == "comment":
        sheet["B1"].comment = Comment("Checked", "A")
    elif note == "sheet":
        earlier.create_sheet("Mine")
    elif note:
        sheet[f"B{sheet.max_row + 2}" if note == "below" else note] = "Checked"
    earlier.save(path)
    assert holds_only_results(path) == (note is None)
    if note:
        before = path.read_bytes()
        assert (shell("run", book, *QUICK)[0], path.read_bytes()) == (2, before)


def test_read_only_results_are_left_alone(book, fresh_results):
    path = shutil.copy(fresh_results, book.with_name(fresh_results.name))
    path.chmod(0o444)
    status, _, err = shell("run", book, *QUICK)
    assert (status, "read-only" in err, path.read_bytes()) == (2, True, fresh_results.read_bytes())


@pytest.mark.parametrize("path", sorted(STORED.glob("*_results_1.xlsx")), ids=lambda path: path.stem)
def test_released_results_may_be_replaced(path):
    assert holds_only_results(path)
