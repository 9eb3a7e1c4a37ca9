"""Whether a results file still holds only what we wrote, so that a rerun may replace it.

The file carries a digest of which cells are filled, and of their text. Saving it again in a spreadsheet
keeps the digest true; typing a note does not.
"""

import hashlib
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from xlratesuite.errors import InputError
from xlratesuite.tables.cells.files import read_bytes
from xlratesuite.tables.cells.workbook_file import WorkbookFile
from xlratesuite.workbook.page import Page

PROPERTY = "xlratesuite results"
_FORMAT = "seal1"
_SEAL = re.compile(_FORMAT.encode() + rb"-[0-9a-f]{32}")
_USERS_PARTS = re.compile(r"xl/(comments|threadedComments/|media/|pivotTables/)")
_ESCAPED_OR_NO_LETTER = re.compile(r"_x[0-9A-Fa-f]{4}_|[\W_]")
_MARKED_CHARACTERS = 20_000  # short of where a cell cuts its text

Filled = tuple[str, int, int, object]  # sheet, row, column, value


def of_pages(pages: Sequence[Page]) -> str:
    return _digest(
        cell
        for page in pages
        for block in page.blocks
        for cell in _placed(page.name, block.rows, block.area.top, block.area.left)
    )


def _placed(sheet: str, rows: Sequence[Sequence[object]], top: int, left: int) -> Iterator[Filled]:
    for r, row in enumerate(rows, top):
        yield from ((sheet, r, c, value) for c, value in enumerate(row, left) if value is not None)


def _digest(cells: Iterable[Filled]) -> str:
    """A digest of the filled cells.

    Spreadsheet programs round numbers and escape characters differently. So a number counts only as a filled
    cell, and text counts only by its letters and digits.
    """
    marks = {
        (sheet, r, c): _ESCAPED_OR_NO_LETTER.sub("", value[:_MARKED_CHARACTERS])
        if isinstance(value, str) and value != "#NUM!"
        else "."
        for sheet, r, c, value in cells
    }
    listed = repr(sorted((place, mark) for place, mark in marks.items() if mark))
    return f"{_FORMAT}-{hashlib.sha256(listed.encode()).hexdigest()[:32]}"


def holds_only_results(path: Path) -> bool:
    try:
        content = read_bytes(path)
        book = WorkbookFile(content, path.name)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.namelist()
            sealed = "docProps/custom.xml" in parts and _SEAL.search(archive.read("docProps/custom.xml"))
        named = [place for name, place in book.names.items() if place and name.startswith("out_")]
        if any(map(_USERS_PARTS.match, parts)) or not named:
            return False
        sheets = {name: book.read(name) for name in book.sheets}
    except (InputError, zipfile.BadZipFile):
        return False
    if any(cells.is_blank for cells in sheets.values()):
        return False
    filled = (
        cell for name, cells in sheets.items() for cell in _placed(name, cells.rows, cells.top, cells.left)
    )
    if sealed:
        return sealed[0].decode() == _digest(filled)
    return {sheet for sheet, _ in named} >= set(sheets) and _fits_first_layout(filled, named)


def _fits_first_layout(filled: Iterable[Filled], tables: Sequence[tuple[str, tuple[slice, slice]]]) -> bool:
    """Whether the filled cells fit the layout of release 0.1.0, which wrote no seal.

    Outside its tables, that release fills only column B: the first three rows, and two rows above each table.
    """
    return all(
        (c == 1 and r < 3)
        or any(
            name == sheet
            and (rows.start or 0) - (2 if c == 1 else 0) <= r < (rows.stop or 0)
            and (columns.start or 0) <= c < (columns.stop or 0)
            for name, (rows, columns) in tables
        )
        for sheet, r, c, _ in filled
    )
