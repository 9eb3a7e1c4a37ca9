"""The error cells of .xls, .xlsb and .ods sheets, which calamine gives as blanks.

The record numbers and layouts are those of Microsoft's [MS-XLS] and [MS-XLSB].
"""

import itertools
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

# Each error's text, by row and column from 0.
Errors = dict[tuple[int, int], str]

_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_XLS_SHEET, _XLS_FORMULA, _XLS_CONSTANT, _XLS_BEGIN, _XLS_END = 0x85, 0x06, 0x205, 0x809, 0x0A
_XLSB_ROW, _XLSB_CONSTANT, _XLSB_FORMULA, _XLSB_SHEET = 0, 3, 11, 156
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_MOST_REPEATS = 2_000  # of one error cell, down or across: the first of them stops any reading


def _text(code: int) -> str:
    return _TEXTS.get(code, "#VALUE!")


def _xls_records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of the workbook's own part or of one sheet, less those of any chart inside it."""
    depth = 0
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        depth += (kind == _XLS_BEGIN) - (kind == _XLS_END)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def xls_errors(content: bytes, sheet: int) -> Errors:
    from pyopenvba.cfb import CFB
    from pyopenvba.exceptions import CFBError

    try:
        file = CFB.from_bytes(content)
        stream = file.get_stream("Workbook" if "Workbook" in file.list_streams() else "Book")
    except CFBError as error:
        raise ValueError(error) from None
    starts = [
        int.from_bytes(data[:4], "little") for kind, data in _xls_records(stream, 0) if kind == _XLS_SHEET
    ]
    errors = {}
    for kind, data in _xls_records(stream, starts[sheet]):
        if kind == _XLS_CONSTANT and data[7]:
            errors[struct.unpack_from("<HH", data)] = _text(data[6])
        elif kind == _XLS_FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            errors[struct.unpack_from("<HH", data)] = _text(data[8])
    return errors


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """A record's number and its size each take seven bits of a byte, for as long as the eighth is set."""
    place = 0
    while place < len(part):
        fields = [0, 0]
        for field in (0, 1):
            for shift in itertools.count(0, 7):
                fields[field] |= (part[place] & 0x7F) << shift
                place += 1
                if part[place - 1] < 0x80:
                    break
        yield fields[0], part[place : place + fields[1]]
        place += fields[1]


def xlsb_errors(archive: zipfile.ZipFile, sheet: int) -> Errors:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    entries = [data for kind, data in _xlsb_records(archive.read("xl/workbook.bin")) if kind == _XLSB_SHEET]
    entry = entries[sheet]
    link = entry[12 : 12 + 2 * int.from_bytes(entry[8:12], "little")].decode("utf-16-le")
    member = posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
    errors = {}
    row = 0
    for kind, data in _xlsb_records(archive.read(member)):
        if kind == _XLSB_ROW:
            row = int.from_bytes(data[:4], "little")
        elif kind in (_XLSB_CONSTANT, _XLSB_FORMULA):
            errors[row, int.from_bytes(data[:4], "little")] = _text(data[8])
    return errors


def ods_errors(archive: zipfile.ZipFile, sheet: int) -> Errors:
    """LibreOffice marks an error with a value type of its own, beside the standard's empty text."""
    content = archive.read("content.xml")
    if b'value-type="error"' not in content:
        return {}
    table = ElementTree.fromstring(content).findall(f".//{{*}}spreadsheet/{_ODS}table")[sheet]
    errors: Errors = {}
    top = 0
    for row in table.iter(f"{_ODS}table-row"):
        height = int(row.get(f"{_ODS}number-rows-repeated", 1))
        left = 0
        for cell in row:
            width = int(cell.get(f"{_ODS}number-columns-repeated", 1))
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                text = "".join(cell.itertext()).strip()
                down = range(top, top + min(height, _MOST_REPEATS))
                across = range(left, left + min(width, _MOST_REPEATS))
                places = itertools.product(down, across)
                errors |= dict.fromkeys(places, text if text.startswith("#") else "#VALUE!")
            left += width
        top += height
    return errors
