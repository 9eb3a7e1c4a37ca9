"""An error cell is no blank, whatever the workbook's format. LibreOffice saved the .xls and the .ods."""

import struct
import zipfile
from pathlib import Path

import pytest

from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.tables.cells.files import read_range


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_an_error_under_an_optional_term_is_refused(suffix):
    cells = read_range(f"{Path(__file__).with_name('error_cells')}.{suffix}!Book", "table")
    assert [row[4:] for row in cells.rows[1:3]] == [("#DIV/0!", None), ("#N/A", "#N/A")]
    assert cells.rows[3][4] == 0.01 and "#" not in str(cells.rows[3][5])
    assert "Book!E2: spread holds '#DIV/0!'" in refusal(udfs.TRADES_READ, cells)


def record(kind, data=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(data)]) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_errors_in_a_binary_workbook(tmp_path):
    """Laid out record by record, as [MS-XLSB] has them."""
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("Book")) + record(144)
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 1)) + record(145)
    sheet += record(0, bytes(25)) + record(5, struct.pack("<IId", 0, 0, 2.5))
    sheet += record(3, struct.pack("<IIB", 1, 0, 42))
    sheet += record(0, struct.pack("<I", 1) + bytes(21)) + record(
        11, struct.pack("<IIB", 0, 0, 7) + bytes(10)
    )
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", book + record(132))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
        link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
        archive.writestr("xl/_rels/workbook.bin.rels", link)
    assert read_range(str(tmp_path / "a.xlsb"), "table").rows == ((2.5, "#N/A"), ("#DIV/0!", None))
