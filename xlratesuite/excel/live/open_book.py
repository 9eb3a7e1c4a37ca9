"""A workbook that is open in Excel, unsaved edits included, as the `AnyWorkbook` that studies read."""

import decimal
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlratesuite.excel.addin import launch
from xlratesuite.excel.live import log, mac_cells, native
from xlratesuite.excel.live.formulas import rows_from_excel
from xlratesuite.limits import MAX_COLUMNS, MAX_ROWS
from xlratesuite.tables.cells import Cells, cell_address, check_size
from xlratesuite.tables.cells.workbook_file import parse_box
from xlratesuite.workbook.page import Area

_REFERENCE = re.compile(r"=?(?:'(?P<quoted>(?:[^']|'')+)'|(?P<bare>[^'!(,; ]+))!(?P<cells>[$\w:]+)")


def range_of(sheet: Any, area: Area) -> Any:
    return sheet.range(f"{cell_address(area.top, area.left)}:{cell_address(area.bottom, area.right)}")


def area_of(cells: Any) -> Area:
    return Area(cells.sheet.name, cells.row - 1, cells.column - 1, *cells.shape)


def cells_of(name: str, cells: Any) -> Cells:
    """A range's values, up to the sheet's last used cell."""
    whole, used = area_of(cells), area_of(cells.sheet.used_range)
    height = max(1, min(whole.bottom, used.bottom) - whole.top + 1)
    width = max(1, min(whole.right, used.right) - whole.left + 1)
    check_size(name, height, width)
    if native.on_mac():
        down, across = range(whole.top, whole.top + height), range(whole.left, whole.left + width)
        return Cells.of(name, mac_cells.read(cells.sheet, down, across), whole.sheet, whole.top, whole.left)
    cells = cells.resize(height, width)
    rows = cells.options(ndim=2, err_to_str=True).value
    # A currency-formatted cell comes cut to four places, and as no float; nor is a recent kind of error.
    inexact = (decimal.Decimal, int)
    if any(type(value) in inexact for row in rows for value in row):
        flat = (value for row in rows_from_excel(cells.api.Value2) for value in row)
        rows = [
            [exact if type(value) in inexact else value for value, exact in zip(row, flat, strict=False)]
            for row in rows
        ]
    return Cells.of(name, rows, whole.sheet, whole.top, whole.left)


def documents() -> Path:
    folder = Path.home() / "Documents"
    return folder if folder.is_dir() else Path.home()


def own_folder() -> Path:
    """For files that we make and Excel opens. A Mac's sandbox would ask for access to any but Office's."""
    if native.on_mac():
        with suppress(OSError):
            (folder := Path.home() / launch.MAC_FOLDER).mkdir(exist_ok=True)
            return folder
    log.user_folder().mkdir(exist_ok=True)
    return log.user_folder()


def _parsed(reference: str) -> Area | None:
    """The cells of a plain reference. In one to another workbook, the sheet's name keeps its [Book]."""
    match = _REFERENCE.fullmatch(reference)
    box = match and parse_box(match["cells"])
    if not (match and box):
        return None
    rows, columns = range(MAX_ROWS)[box[0]], range(MAX_COLUMNS)[box[1]]
    sheet = match["bare"] or match["quoted"].replace("''", "'")
    return Area(sheet, rows.start, columns.start, len(rows), len(columns))


class Names(Mapping[str, Area | None]):
    """The workbook's own names, in lower case. Each is looked up once, late: an old book has thousands."""

    def __init__(self, book: Any) -> None:
        self.book = book
        listed = ((name.name.lower(), name) for name in book.names)
        self.defined = {key: name for key, name in listed if "!" not in key}
        self._sheets = {sheet.name for sheet in book.sheets}
        self._areas: dict[str, Area | None] = {}

    def __getitem__(self, key: str) -> Area | None:
        if key not in self._areas:
            self._areas[key] = self._look_up(self.defined[key])
        return self._areas[key]

    def _look_up(self, name: Any) -> Area | None:
        """From the text, since on a Mac xlwings' `refers_to_range` misreads a sheet such as Courbe d'août."""
        reference = name.refers_to
        if "#REF!" in reference:
            return None
        try:
            # Excel is asked only for a name that is a formula, such as OFFSET or a table's name.
            area = _parsed(reference) or _parsed(native.external_address(name))
        except Exception:  # each system has its own error for a name that is no range
            return None
        if area is None:
            return None
        book, _, sheet = area.sheet.rpartition("]")
        own = sheet in self._sheets and (not book or book.endswith(f"[{self.book.name}"))
        return replace(area, sheet=sheet) if own else None

    def __iter__(self) -> Iterator[str]:
        return iter(self.defined)

    def __len__(self) -> int:
        return len(self.defined)


class OpenBook:
    def __init__(self, book: Any) -> None:
        self.book = book

    @property
    def folder(self) -> Path:
        """Documents, for a workbook that is unsaved, or on SharePoint with no synchronised copy."""
        with suppress(Exception):
            path = Path(self.book.fullname)
            if path.is_absolute():
                return path.parent
        return documents()

    def names(self) -> Names:
        return Names(self.book)

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def sheet(self, name: str) -> Cells:
        sheet = self.book.sheets[name]
        used = area_of(sheet.used_range)
        return cells_of(name, range_of(sheet, Area(name, 0, 0, used.bottom + 1, used.right + 1)))
