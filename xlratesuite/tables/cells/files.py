"""A range in a file: `f.csv`, `f.xlsx`, `f.xlsx!Sheet`, `f.xlsx!Sheet!B2:H20` or `f.xlsx!name`."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from xlratesuite.errors import InputError, located
from xlratesuite.limits import MAX_FILE_BYTES
from xlratesuite.named_files import admit
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.text_file import read_text
from xlratesuite.tables.cells.values import is_number
from xlratesuite.tables.cells.workbook_file import (
    OLE_START,
    WHOLE_SHEET,
    ZIP_START,
    Box,
    WorkbookFile,
    parse_box,
)

_SPEC = re.compile(
    r"(.+?\.(?:csv|tsv|txt|prn|dat|xlsx|xlsm|xlsb|xls|ods))(?:!(.*))?", re.IGNORECASE | re.DOTALL
)
_ROWS_OF_A_NAME = 5


def is_file_range(text: str) -> bool:
    """An option that ends in a file's name, such as `shock_file=a.csv`, is not one."""
    match = _SPEC.fullmatch(text)
    return bool(match) and (not re.match(r"\s*\w+\s*=", text) or Path(text.partition("!")[0][:255]).exists())


def read_bytes(path: Path) -> bytes:
    try:
        if admit(path).stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: is past the limit of {MAX_FILE_BYTES >> 20} MB. Keep only the rows that are needed."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close it if another program has locked it, and check"
            " that you may read it."
        ) from None


def _path_and_range(spec: str) -> tuple[Path, str]:
    match = _SPEC.fullmatch(spec)
    return (Path(match[1]), match[2] or "") if match else (Path(spec), "")


@dataclass(frozen=True)
class NamedFile(Cells):
    """A workbook's cell that names the file in which a table is. The file is read when first needed, once."""

    folder: Path = Path()
    _held: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)  # shared among copies

    @classmethod
    def among(cls, cells: Cells, folder: Path) -> Cells:
        """The cells as they are, unless their only content, under a header at most, is a file's name."""
        if not 0 < cells.height <= _ROWS_OF_A_NAME:
            return cells
        *above, last = filter(None, ([cell for cell in row if cell is not None] for row in cells.rows))
        spec = last[0].strip().strip('"') if len(last) == 1 and isinstance(last[0], str) else ""
        if len(above) > 1 or not _SPEC.fullmatch(spec):
            return cells
        return cls(cells.name, ((spec,),), cells.origin, folder=folder)

    @property
    def spec(self) -> str:
        return str(self.rows[0][0]).strip('"')

    @property
    def has_body(self) -> bool:
        return True

    def _content(self) -> tuple[bytes, Path, str]:
        path, inside = _path_and_range(self.spec)
        content = read_bytes(self.folder / path)
        digest = hashlib.sha256(content)
        digest.update(inside.encode("utf-8", "replace"))
        self._held["digest"] = digest.hexdigest()
        return content, self.folder / path, inside

    @property
    def digest(self) -> str:
        """The SHA-256 of the file, as it was when read, followed by the name of any sheet or range in it."""
        if "digest" not in self._held:
            self._content()
        return str(self._held["digest"])

    def loaded(self) -> Cells:
        if "cells" not in self._held:
            with located(self.name):
                self._held["cells"] = _cells_in(*self._content(), self.name)
        cells: Cells = self._held["cells"]
        return replace(cells, name=self.name, date_order=self.date_order, decimal_mark=self.decimal_mark)


def read_range(spec: str, name: str) -> Cells:
    """The cells of a file, as the argument `name`."""
    path, inside = _path_and_range(spec)
    return _cells_in(read_bytes(path), path, inside, name)


def _cells_in(content: bytes, path: Path, inside: str, name: str) -> Cells:
    """What a file holds counts, not how its name ends."""
    if content.startswith((ZIP_START, OLE_START)):
        return Cells.of(name, _in_workbook(WorkbookFile(content, path.name), inside))
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods"):
        raise InputError(
            f"{path}: is damaged, or is not a workbook. Open it in Excel and save it again as .xlsx."
        )
    if re.match(rb"\s*(\xef\xbb\xbf)?<(!doctype|html|\?xml|table)", content, re.IGNORECASE):
        raise InputError(
            f"{path}: is a web page, not a table. Download it again, or open it in Excel and save it as"
            " .xlsx."
        )
    cells = read_text(content, name, path.name)
    box = parse_box(inside)
    if inside and not box:
        raise InputError(
            f"{path}!{inside}: a text file has no sheets. Give the file alone, or with cells such as !B2:H20."
        )
    return cells.part(*box) if box else cells


def _in_workbook(book: WorkbookFile, inside: str) -> Cells:
    """The sheet, box or defined name that `inside` gives; with no sheet, the only one that holds a table."""
    sheets = {sheet.strip().lower(): sheet for sheet in book.sheets}
    before_box, _, box_text = inside.rpartition("!")
    for sheet_text, box in ((inside, WHOLE_SHEET), (before_box, parse_box(box_text))):
        sheet = sheets.get(sheet_text.strip().strip("'").lower())
        if sheet and box:
            return book.read(sheet, box)
    named_range = book.names.get(inside.lower())
    if named_range:
        return book.read(*named_range)
    box = parse_box(inside) if inside else WHOLE_SHEET
    if box is None:
        raise InputError(
            f"{book.origin}: has no sheet or range '{inside}'. Write {book.origin}!SHEET or"
            f" {book.origin}!SHEET!B2:H20, with one of: {', '.join(book.visible)}."
        )
    return _only_table(book, box)


def _only_table(book: WorkbookFile, box: Box) -> Cells:
    table = None
    for sheet in book.visible:
        cells = book.read(sheet, box)
        if not _holds_table(cells):
            continue
        if table is not None:
            raise InputError(
                f"{book.origin}: has several sheets. Write {book.origin}!SHEET, with one of:"
                f" {', '.join(book.visible)}."
            )
        table = cells
    if table is None:
        return book.read((book.visible or book.sheets)[0], box)
    return table


def _holds_table(cells: Cells) -> bool:
    """A sheet of notes is no table: none of its rows holds both a number and another cell."""
    fewest = min(cells.width, 2)
    return any(len(row) - row.count(None) >= fewest and any(map(is_number, row)) for row in cells.rows)
