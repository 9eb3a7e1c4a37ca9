"""A workbook that is open in Excel, unsaved edits included, as the `Book` that studies read."""

import decimal
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlratesuite.excel.live import native
from xlratesuite.excel.live.formulas import rows_from_excel
from xlratesuite.excel.page import Area
from xlratesuite.tables.cells import Cells, cell_address, check_size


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
    cells = cells.resize(height, width)
    rows = cells.options(ndim=2, err_to_str=True).value
    # A currency-formatted cell comes cut to four places, and as no float; nor is a recent kind of error.
    inexact = (decimal.Decimal, int)
    if any(type(value) in inexact for row in rows for value in row):
        flat = (value for row in rows_from_excel(native.exact_values(cells)) for value in row)
        rows = [
            [exact if type(value) in inexact else value for value, exact in zip(row, flat, strict=False)]
            for row in rows
        ]
    return Cells.of(name, rows, whole.sheet, whole.top, whole.left)


def documents() -> Path:
    folder = Path.home() / "Documents"
    return folder if folder.is_dir() else Path.home()


class Names(Mapping[str, Area | None]):
    """The workbook's own names, in lower case. Each is looked up late: an old book has thousands."""

    def __init__(self, book: Any) -> None:
        self.book = book
        listed = ((name.name.lower(), name) for name in book.names)
        self.defined = {key: name for key, name in listed if "!" not in key}

    def __getitem__(self, key: str) -> Area | None:
        name = self.defined[key]
        if "#REF!" in name.refers_to:
            return None
        try:
            cells = name.refers_to_range
        except Exception:  # each system has its own error for a name that is no range
            return None
        return area_of(cells) if cells.sheet.book.name == self.book.name else None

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

    def sheet(self, name: str) -> Cells:
        sheet = self.book.sheets[name]
        used = area_of(sheet.used_range)
        return cells_of(name, range_of(sheet, Area(name, 0, 0, used.bottom + 1, used.right + 1)))
