"""A saved workbook's sheets and defined names.

calamine reads the values. It shows neither errors nor formulas that were never calculated, and it fills a
sheet's whole rectangle, so an .xlsx sheet's XML is first scanned for those and for its size.
"""

import html
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_FILE_BYTES
from xlratesuite.messages import Code, fault
from xlratesuite.tables.cells import Cells, check_size
from xlratesuite.tables.cells.error_cells import Errors, ods_errors, xls_errors, xlsb_errors

ZIP_START = b"PK\x03\x04"
OLE_START = b"\xd0\xcf\x11\xe0"
Box = tuple[slice, slice]  # rows and columns
WHOLE_SHEET: Box = (slice(None), slice(None))

_TAG = rb"<(?:\w+:)?"
_FILLED = re.compile(_TAG + rb'c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_SPECIAL = re.compile(
    _TAG + rb"c ([^>]*)(?<!/)>(" + _TAG + rb"f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>))?(?:" + _TAG + rb"v>([^<]*))?"
)
_BOX = re.compile(r"\$?([A-Z]{1,3})?\$?(\d{1,7})?(?::\$?([A-Z]{1,3})?\$?(\d{1,7})?)?", re.IGNORECASE)


def column_index(letters: str) -> int:
    """0 for A."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def parse_box(text: str) -> Box | None:
    """The rows and columns of B2, B2:H20, B:H or 2:20."""
    match = _BOX.fullmatch(text.strip())
    if not match:
        return None
    left, top, right, bottom = match.groups()
    if ":" not in text:
        right, bottom = left, top
        if not (left and top):
            return None
    if bool(left) != bool(right) or bool(top) != bool(bottom) or not (left or top):
        return None
    rows = columns = slice(None)
    if top:
        first, last = sorted((int(top), int(bottom)))
        rows = slice(max(first - 1, 0), last)
    if left:
        first, last = sorted((column_index(left), column_index(right)))
        columns = slice(first, last + 1)
    return rows, columns


class WorkbookFile:
    """`names` maps each defined name, in lower case, to its sheet and box; to None if it has none."""

    def __init__(self, content: bytes, origin: str) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.origin = origin
        self._content = content
        self.names: dict[str, tuple[str, Box] | None] = {}
        self._parts: dict[str, str] = {}
        self._uncalculated = False
        if content.startswith(OLE_START) and "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{origin}: is encrypted. Open it in Excel, and save a copy with no password.")
        with self._reading():
            if content.startswith(ZIP_START):
                self._archive = zipfile.ZipFile(io.BytesIO(content))
                self._index()
            self._book: Any = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.sheets: list[str] = list(self._book.sheet_names)
            if not self.sheets:
                raise ValueError("no sheet")
            self.visible = [
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.visible == SheetVisibleEnum.Visible
            ]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        from python_calamine import CalamineError, PasswordError

        try:
            yield
        except InputError:
            raise
        except PasswordError:
            raise InputError(
                f"{self.origin}: is encrypted. Open it in Excel, and save a copy with no password."
            ) from None
        except (
            CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            ElementTree.ParseError,
            LookupError,
            ValueError,
            EOFError,
            RuntimeError,
            OSError,
            OverflowError,
        ):
            raise InputError(
                f"{self.origin}: is damaged, or is not a workbook. Open it in Excel and save it again as"
                " .xlsx."
            ) from None

    def _index(self) -> None:
        size = sum(member.file_size for member in self._archive.infolist())
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{self.origin}: unpacks to {size >> 20:,} MB, past the limit of {MAX_FILE_BYTES >> 20} MB."
                " Copy the tables to a smaller workbook."
            )
        if "xl/workbook.xml" not in self._archive.namelist():
            return
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        self._index_sheets(book)
        self._index_names(book)
        self._uncalculated = any(
            setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr")
        )

    def _index_sheets(self, book: ElementTree.Element) -> None:
        """Find the member of the archive that holds each sheet."""
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
            for link in links
        }
        for sheet in book.iterfind(".//{*}sheet"):
            link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
            self._parts[sheet.attrib["name"]] = targets[link_id]

    def _index_names(self, book: ElementTree.Element) -> None:
        # A copied sheet brings local twins of its names; the workbook's own come last, and stand.
        names = sorted(book.iterfind(".//{*}definedName"), key=lambda name: "localSheetId" not in name.attrib)
        for name in names:
            quoted_sheet, _, address = (name.text or "").lstrip("=").rpartition("!")
            sheet = quoted_sheet.removeprefix("'").removesuffix("'").replace("''", "'")
            box = parse_box(address)
            self.names[name.attrib["name"].lower()] = (sheet, box) if box and sheet in self._parts else None

    def read(self, sheet: str, box: Box = WHOLE_SHEET) -> Cells:
        """A sheet's values, or those in a box of it."""
        with self._reading():
            errors, unsaved = self._scan(sheet) if sheet in self._parts else (self._errors(sheet), [])
            values = self._book.get_sheet_by_name(sheet)
            check_size(f"{self.origin}, sheet {sheet}", *(end + 1 for end in values.end or (0, 0)))
            rows = values.to_python(skip_empty_area=False)
        check_size(
            f"{self.origin}, sheet {sheet}", *(max(at) + 1 for at in zip((0, 0), *errors, strict=True))
        )
        for (r, c), error in errors.items():
            rows += [[] for _ in range(r + 1 - len(rows))]
            rows[r] += [None] * (c + 1 - len(rows[r]))
            rows[r][c] = error
        cells = Cells.of(self.origin, rows, sheet)
        for r, c in unsaved:
            if r in range(*box[0].indices(r + 1)) and c in range(*box[1].indices(c + 1)):
                raise InputError(
                    fault(
                        Code.INVALID,
                        "is a formula with no saved value. Open the workbook in Excel, let"
                        " it calculate, and save it.",
                        cells.where(r, c),
                    )
                )
        return cells.part(*box)

    def _errors(self, sheet: str) -> Errors:
        """Of a workbook in another format than .xlsx."""
        place = self.sheets.index(sheet)
        if self._content.startswith(OLE_START):
            return xls_errors(self._content, place)
        if "content.xml" in self._archive.namelist():
            return ods_errors(self._archive, place)
        return xlsb_errors(self._archive, place)

    def _scan(self, sheet: str) -> tuple[Errors, list[tuple[int, int]]]:
        """The errors by place, and the places of formulas with no value."""
        xml = self._archive.read(self._parts[sheet])
        check_size(f"{self.origin}, sheet {sheet}", *_extent(xml))
        errors: Errors = {}
        unsaved: list[tuple[int, int]] = []
        if b't="e"' not in xml and not re.search(_TAG + rb"f[ >/]", xml):
            return errors, unsaved
        for attributes, formula, value in _SPECIAL.findall(xml):
            is_error = b't="e"' in attributes
            address = re.search(rb'\br="([A-Z]+)(\d+)"', attributes) if is_error or formula else None
            if not address:
                continue
            place = int(address[2]) - 1, column_index(address[1].decode())
            if is_error:
                errors[place] = html.unescape(value.decode()) or "#VALUE!"
            elif self._is_unsaved(attributes, value):
                unsaved.append(place)
        return errors, unsaved

    def _is_unsaved(self, attributes: bytes, value: bytes) -> bool:
        """A formula's text may be empty. A program that cannot calculate may save 0 for every formula."""
        if not value:
            return b'tr"' not in attributes  # the types of text are "str" and "inlineStr"
        return value == b"0" and self._uncalculated


def _extent(xml: bytes) -> tuple[int, int]:
    """The height and the width that a sheet's filled cells reach."""
    columns = set()
    height = 0
    for match in _FILLED.finditer(xml):
        columns.add(match[1])
        height = max(height, int(match[2]))
    return height, max((column_index(letters.decode()) + 1 for letters in columns), default=0)
