"""Replaying a run from its record: are the figures reproduced, and if not, what differs?"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xlratesuite.errors import InputError
from xlratesuite.excel.book import Book, BookInputs
from xlratesuite.excel.layout import FIGURES, result_name
from xlratesuite.jobs import record
from xlratesuite.jobs.report import Report, Sheet, Table
from xlratesuite.jobs.study import Study
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.results import Value, serial

# Wide enough for the 15 digits that a spreadsheet saves, and for no change that a reader could see.
TOLERANCE = 1e-9
_SHOWN_CELLS = 10


@dataclass(frozen=True)
class Verdict:
    """`differences` name what is not as recorded; `notes` are changes that need not move a figure."""

    study: Study
    figures: int
    differences: Sequence[str]
    notes: Sequence[str]


class _Results:
    """The tables of a results workbook, found by their defined names."""

    def __init__(self, book: Book) -> None:
        self.book, self.names = book, book.names()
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

    def pairs(self, sheet: str, title: str) -> dict[str, str]:
        cells = self.table(sheet, title)
        return _pairs(cells.rows[1:]) if cells else {}


def _pairs(rows: Sequence[Sequence[Value]]) -> dict[str, str]:
    return {shown(row[0]): shown(row[1]) if len(row) > 1 else "" for row in rows}


def verify(book: BookInputs, results: Book, progress: Progress = no_progress) -> list[Verdict]:
    """A verdict for each study that has a record in `results`. Nothing is written."""
    saved = _Results(results)
    recorded = [study for study in book.studies if saved.table(record.record_sheet_name(study), FIGURES)]
    if not recorded:
        raise InputError(
            "The results hold no record of this workbook's studies. Give the file that `xlratesuite run`"
            " wrote from it, or the workbook itself after pressing its buttons."
        )
    return [_verdict(book, study, saved, progress) for study in recorded]


def _verdict(book: BookInputs, study: Study, saved: _Results, progress: Progress) -> Verdict:
    name = record.record_sheet_name(study)
    facts = saved.pairs(name, FIGURES)
    if facts.get(record.FORMAT) not in {str(known) for known in range(1, record.RECORD_FORMAT + 1)}:
        raise InputError(
            f"{name}: this release cannot read record format {facts.get(record.FORMAT)}. Upgrade xlratesuite."
        )
    book = replace(book, overrides=tuple(saved.pairs(name, record.OVERRIDES)))
    now = record.record_sheet(study, book.inputs(study), (), ())
    changes = {
        table.title: _changes(saved.pairs(name, table.title), _pairs(table.rows)) for table in now.tables
    }
    differences = [f"input {key} differs from the one recorded" for key, _, _ in changes[record.INPUTS]]
    differences += [f"setting {key} was {old} and is now {new}" for key, old, new in changes[record.SETTINGS]]
    versions = _changes(
        {record.VERSION: facts.get(record.VERSION, "")}, {one.label: one.value for one in now.figures}
    )
    notes = [
        f"{key} was {old} and is now {new}" for key, old, new in (*versions, *changes[record.LIBRARIES_TITLE])
    ]
    try:
        report = book.run(study.name, progress)
    except InputError as error:
        return Verdict(
            study, 0, [*differences, *(f"it no longer runs: {text}" for text in error.problems)], notes
        )
    told = {" ".join(text.split()) for text in saved.pairs(name, record.WARNINGS).values()}
    notes += [
        f"the record lacks the warning: {one}" for one in report.warnings if " ".join(one.split()) not in told
    ]
    figures, moved = _compare(report, saved, same_release=not versions)
    more = [f"and {len(moved) - _SHOWN_CELLS:,} more cells"] if len(moved) > _SHOWN_CELLS else []
    return Verdict(study, figures, [*differences, *moved[:_SHOWN_CELLS], *more], notes)


def _changes(old: dict[str, str], new: dict[str, str]) -> list[tuple[str, str, str]]:
    """A key that the record does not have belongs to a later release, and is no change."""
    return [(key, value, new[key]) for key, value in old.items() if key in new and new[key] != value]


def _tables(sheet: Sheet) -> list[Table]:
    return [*([Table.of_figures(FIGURES, sheet.figures)] if sheet.figures else []), *sheet.tables]


def _compare(report: Report, saved: _Results, same_release: bool) -> tuple[int, list[str]]:
    """How many numbers were compared, and what differs. A later release may add tables and reword text."""
    count, moved = 0, []
    for sheet in report.sheets[:-1]:
        for table in _tables(sheet):
            cells = saved.table(sheet.name, table.title)
            if cells is None or cells.is_blank:
                if same_release or cells is not None:
                    moved.append(f"table {table.title} of sheet {sheet.name} is missing from the results")
                continue
            for where, old, new in _cells(cells, table, same_release):
                count += isinstance(old, float)
                if not _same(old, new) and (same_release or not isinstance(old, str)):
                    moved.append(
                        f"{cells.where(*where).partition('cell ')[2]} holds {shown(old) or 'nothing'}; the"
                        f" replay gives {shown(new) or 'nothing'}"
                    )
    return count, moved


def _cells(cells: Cells, table: Table, same_release: bool) -> Iterator[tuple[tuple[int, int], Cell, Value]]:
    """Saved and replayed values side by side: by place, or across releases by header and figure label."""
    header = [column.label for column in table.columns]
    rows: Sequence[Sequence[Value]] = [header, *table.rows]
    if not same_release:
        if table.title == FIGURES or table.row_formats:
            by_label = {row[0]: row for row in rows}
            rows = [by_label.get(row[0], [None] * len(header)) for row in cells.rows]
        rows = [
            [row[header.index(str(old))] if old in header else None for old in cells.rows[0]] for row in rows
        ]
    for r in range(max(cells.height, len(rows))):
        for c in range(max(cells.width, len(rows[0]))):
            old = cells.rows[r][c] if r < cells.height and c < cells.width else None
            yield (r, c), old, rows[r][c] if r < len(rows) and c < len(rows[0]) else None


def _same(old: Cell, new: Value) -> bool:
    first, second = (serial(value) if isinstance(value, datetime.date) else value for value in (old, new))
    if isinstance(first, float | int) and isinstance(second, float | int):
        return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=1e-14)
    return shown(first).split() == shown(second).split()
