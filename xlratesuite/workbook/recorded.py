"""Results that are already in a workbook, and what has changed in the inputs since they were made."""

from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.errors import InputError
from xlratesuite.jobs import record
from xlratesuite.jobs.report import Highlights, Sheet
from xlratesuite.jobs.study import Study
from xlratesuite.messages import Code, Message, red
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.results import Value
from xlratesuite.workbook.book import AnyWorkbook, BookInputs
from xlratesuite.workbook.layout import FIGURES, result_name, shown_tables


class RecordedResults:
    """The tables of a results workbook, found by their defined names."""

    def __init__(self, book: AnyWorkbook) -> None:
        self.book = book
        self.names = book.names()
        self.sheets: dict[str, Cells] = {}

    def table(self, sheet: str, title: str) -> Cells | None:
        area = self.names.get(result_name(sheet, title))
        if area is None:
            return None
        if area.sheet not in self.sheets:
            self.sheets[area.sheet] = self.book.sheet(area.sheet)
        return self.sheets[area.sheet].part(
            slice(area.top, area.bottom + 1), slice(area.left, area.right + 1)
        )

    def of_record(self, study: Study, title: str) -> dict[str, str]:
        """The first two columns of one table of the study's record; nothing if it was not run."""
        cells = self.table(record.record_sheet_name(study), title)
        return pairs(cells.rows[1:]) if cells else {}

    def studies(self, book: BookInputs) -> list[Study]:
        return [study for study in book.studies if self.of_record(study, FIGURES)]

    def as_run(self, book: BookInputs, study: Study) -> BookInputs:
        """The workbook with the settings that the shell was given for that run."""
        overrides = tuple(self.of_record(study, record.OVERRIDES))
        return book if overrides == tuple(book.overrides) else replace(book, overrides=overrides)

    def changes(self, study: Study, now: Sheet, title: str) -> list[tuple[str, str, str]]:
        """Each changed key, with its old and new value. Keys that a later release added are ignored."""
        new = pairs(next(table.rows for table in now.tables if table.title == title))
        old = self.of_record(study, title)
        changed = (key for key, value in old.items() if new.get(key, value) not in (value, record.NOT_READ))
        return [(key, old[key], new[key]) for key in changed]


class Remembered(RecordedResults):
    """One study's record from the workbook's memory, which is intact even if the Record sheet is not."""

    def __init__(self, sheet: Sheet) -> None:
        self.tables = {table.title: table for table in shown_tables(sheet)}

    def of_record(self, study: Study, title: str) -> dict[str, str]:
        return pairs(self.tables[title].rows) if title in self.tables else {}


def pairs(rows: Sequence[Sequence[Value]]) -> dict[str, str]:
    return {shown(row[0]): shown(row[1]) if len(row) > 1 else "" for row in rows}


def record_now(book: BookInputs, study: Study) -> Sheet:
    """The record that a run would write today, without running."""
    return record.record_sheet(study, book.inputs(study), (), (), Highlights())


def changed_since(book: BookInputs, results: RecordedResults, study: Study) -> list[str]:
    """The inputs and the settings that are no longer as the study's record has them."""
    try:
        now = record_now(results.as_run(book, study), study)
    except InputError:
        return ["the settings"]
    return [
        key for title in (record.INPUTS, record.SETTINGS) for key, _, _ in results.changes(study, now, title)
    ]


def stale_warning(study: Study, changed: Sequence[str]) -> Message:
    return red(
        Code.OUT_OF_DATE,
        f"{study.label} is older than its inputs, changed since: {', '.join(changed)}. Run it again.",
    )


def stale_warnings(book: BookInputs, saved: AnyWorkbook) -> list[Message]:
    results = RecordedResults(saved)
    changes = ((study, changed_since(book, results, study)) for study in results.studies(book))
    return [stale_warning(study, changed) for study, changed in changes if changed]
