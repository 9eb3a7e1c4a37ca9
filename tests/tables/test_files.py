import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.support import refusal, shell
from xlratesuite.excel.udfs import CURVE_READ
from xlratesuite.tables.cells.files import is_file_range, read_range

CURVE = [["Tenor", "Rate"], ["1Y", 3.125], ["5Y", 2.9]]
FRENCH = "Maturité;Taux zéro\r\n1 an;3,125\r\n5 ans;2,900\r\n"
FILES = {
    "utf-8 with a mark": FRENCH.encode("utf-8-sig"),
    "utf-16": FRENCH.replace(";", "\t").replace("2,900", "2,9").encode("utf-16"),
    "utf-16 with no mark": FRENCH.encode("utf-16-be"),
    "windows-1252": FRENCH.encode("cp1252"),
    "declared separator": b"sep=|\nTenor|Rate\n1Y|3.125\n5Y|2.9",
    "quoted commas": b'Tenor,Rate\n1Y,"3,125"\n5Y,"2,9"\n',
    "old mac lines": b"Tenor,Rate\r1Y, 3.125\r5Y, 2.9\r",
    "spaces": b"Tenor   Rate\n1Y      3.125\n5Y      2.9\n",
    "a title with commas": b"EUR, mid, close\nTenor;Rate\n1Y;3.125\n5Y;2.9\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_text_file_however_it_was_saved(name, tmp_path):
    path = tmp_path / "courbe à lire.csv"
    path.write_bytes(FILES[name])
    assert CURVE_READ(read_range(str(path), "curve")) == CURVE_READ(CURVE)


def test_one_column_of_decimal_commas_stays_one_column(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"cout\n5,1\n5,25\n")
    assert read_range(str(tmp_path / "a.csv"), "sample").width == 1


def test_identifiers_keep_their_spelling(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"007,1E5,12345678901234567890,7\n")
    assert read_range(str(tmp_path / "a.csv"), "ids").rows == (("007", "1E5", "12345678901234567890", 7.0),)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return str(path)


def test_sheets_and_ranges(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        Notes=[["Read me"], ["Version", 2]],
        My_curve=[[], *([None, *row, "x"] for row in CURVE)],
    )
    for spec in ("My curve", "'my curve'!B2:C4", "My curve!$B$2:$C$4", "My curve!B:C"):
        assert CURVE_READ(read_range(f"{path}!{spec}", "curve")) == CURVE_READ(CURVE)
    assert "Notes, My curve" in refusal(read_range, path, "curve")
    assert "Notes, My curve" in refusal(read_range, f"{path}!Other sheet", "curve")


def test_a_sheet_of_prose_is_no_rival(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Curve=CURVE)
    assert read_range(path, "curve").origin == "Curve"


def test_one_stray_byte_spoils_no_other_letter(tmp_path):
    (tmp_path / "a.csv").write_bytes("Prêt,".encode() + "Créance".encode("cp1252"))
    assert read_range(str(tmp_path / "a.csv"), "names").rows == (("Prêt", "Créance"),)


def test_an_error_cell_is_not_taken_for_a_blank(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Curve=[*CURVE, ["10Y", "#DIV/0!"]], Empty=[])
    assert "Curve!B4" in refusal(CURVE_READ, read_range(path, "curve"))


def test_a_formula_with_no_saved_value(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Curve=[*CURVE, ["10Y", "=B3+0.1"]])
    assert "Curve!B4: is a formula with no saved value" in refusal(read_range, path, "curve")
    assert read_range(f"{path}!Curve!A1:B3", "curve").height == 3
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["1Y", "=1+2"])
    assert "no saved value" in refusal(read_range, str(tmp_path / "b.xlsx"), "curve")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.xlsx", b"", "damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        ("a.xls", b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        ("a.csv", b"<!DOCTYPE html><p>Not found", "web page"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(200)), "not a text file"),
        ("a.csv", b'tenor,rate\n1Y,"3.1\n2Y,3.2\n3Y,3.3\n', "quotation mark"),
        ("a.csv", b"", "is empty"),
        ("a.csv", None, "no such file"),
    ],
)
def test_an_unreadable_file_gets_one_plain_message(name, content, words, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    status, out, err = shell("call", "CURVE_READ", tmp_path / name)
    assert (status, out) == (2, "")
    assert words in err


def test_a_locked_file(tmp_path, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied")

    path = workbook(tmp_path / "a.xlsx", Curve=CURVE)
    monkeypatch.setattr(type(tmp_path), "read_bytes", locked)
    assert "locked" in refusal(read_range, path, "curve")


def test_an_option_is_not_a_file():
    assert is_file_range(r"C:\data\a.CSV") and not is_file_range("shock_file=a.csv")


CAPPED = """
import sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
from tests.support import shell
for path in sys.argv[1:]:
    status, _, err = shell("call", "CURVE_READ", path)
    print(status, "limit" in err)
"""


def test_files_past_the_limits_are_refused_within_a_gigabyte_and_a_minute(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "corner.xlsx") as book:
        book.add_worksheet().write_row("XFD1048576", [1])
        book.worksheets()[0].write("A1", 1)
    with (
        zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(10 * 2**20))
    (tmp_path / "long.csv").write_bytes(b"1Y,3\n" * 1_100_000)
    paths = [str(tmp_path / name) for name in ("corner.xlsx", "packed.xlsx", "long.csv")]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, timeout=60, check=False
    )
    assert done.stdout.splitlines() == ["2 True"] * 3, done.stderr
