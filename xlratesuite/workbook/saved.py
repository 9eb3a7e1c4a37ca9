"""A workbook in a file: reading it without Excel, and writing its results to another file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from xlratesuite.errors import InputError
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Study
from xlratesuite.limits import MAX_COLUMNS, MAX_ROWS
from xlratesuite.named_files import admit, run_saves
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.storage import check_writable
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.files import read_bytes
from xlratesuite.tables.cells.workbook_file import Box, WorkbookFile
from xlratesuite.workbook.book import BookInputs
from xlratesuite.workbook.page import Area
from xlratesuite.workbook.seal import holds_only_results
from xlratesuite.workbook.summary import result_pages
from xlratesuite.workbook.xlsx import write_results


class SavedBook:
    """The `AnyWorkbook` of a saved file, which is read once and never written."""

    def __init__(self, path: Path) -> None:
        self.folder = path.parent
        self.file = WorkbookFile(read_bytes(path), path.name)

    def names(self) -> Mapping[str, Area | None]:
        return {name: place and _area(*place) for name, place in self.file.names.items()}

    def sheet_names(self) -> Sequence[str]:
        return self.file.sheets

    def sheet(self, name: str) -> Cells:
        return self.file.read(name)


def _area(sheet: str, box: Box) -> Area:
    rows = range(MAX_ROWS)[box[0]]
    columns = range(MAX_COLUMNS)[box[1]]
    return Area(sheet, rows.start, columns.start, len(rows), len(columns))


def check_results_path(path: Path, book: Path) -> None:
    """Raise if the results cannot be written to `path`. They may replace only earlier results."""
    if admit(path).suffix.lower() != ".xlsx" or not path.parent.is_dir():
        raise InputError(
            f"{path}: cannot take the results. Give a name that ends in .xlsx, in a folder that exists."
        )
    if path.exists() and not (path.is_file() and not path.stat().st_size):
        if path.samefile(book):
            raise InputError(
                f"{path}: is the workbook itself, which is never changed. Give another name with -o."
            )
        if not holds_only_results(path):
            raise InputError(
                f"{path}: exists and holds more than earlier results, so it was left alone. Give another name"
                " with -o."
            )
    check_writable(path)


def run_saved(
    book: BookInputs,
    chosen: Sequence[Study],
    path: Path,
    progress: Progress = no_progress,
    saved: Callable[[Path], object] = lambda path: None,
) -> list[Report]:
    """Check every study's inputs, run the studies, and only then write the results to `path`.

    `saved` is called with the path of each other file that a study saves.
    """
    reports = book.run_all(chosen, progress)
    progress("Writing the results", 1.0)
    write_results(path, result_pages(book, reports))
    for report in reports.values():
        for file in run_saves(report.saves):
            saved(file)
    return list(reports.values())
