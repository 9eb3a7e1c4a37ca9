"""Replaying a run from its record: are the figures reproduced, and if not, what differs?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.jobs import record
from xlratesuite.jobs.corrections import CORRECTIONS, READINGS
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.study import Study
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.tables.cells import Cells
from xlratesuite.workbook.book import AnyWorkbook, BookInputs
from xlratesuite.workbook.comparison import Comparison, Difference
from xlratesuite.workbook.layout import FIGURES, shown_tables
from xlratesuite.workbook.recorded import RecordedResults, record_now
from xlratesuite.workbook.summary import SUMMARY, Outcome, figure_table

_SHOWN_CELLS = 10


@dataclass(frozen=True)
class Verdict:
    """`differences` name what is not as recorded; `notes` are changes that need not move a figure.

    `corrections` are those made since the record to cells that differ. `unexplained` counts the differences
    that none of them accounts for.
    """

    study: Study
    figures: int
    differences: Sequence[str]
    notes: Sequence[str]
    rounding: Difference | None = None  # the largest
    corrections: Sequence[str] = ()
    unexplained: int = 0

    @property
    def lines(self) -> list[str]:
        """The verdict, then what stands behind it."""
        if self.differences:
            outcome = "NOT reproduced" + (
                "" if self.unexplained else ", because a result was corrected since"
            )
        elif self.rounding:
            outcome = f"reproduced to rounding ({self.figures:,} figures)"
        else:
            outcome = f"reproduced ({self.figures:,} figures)"
        details = [*(f"correction in {text}" for text in self.corrections), *self.differences]
        if self.rounding:
            details.append(
                f"largest rounding difference: {self.rounding.size:.1e} of its scale, where"
                f" {self.rounding.allowed:.0e} is allowed. {self.rounding.text}"
            )
        details += [f"note: {note}" for note in self.notes]
        return [f"{self.study.name}: {outcome}", *(f"  {line}" for line in details)]


def verify(book: BookInputs, results: AnyWorkbook, progress: Progress = no_progress) -> list[Verdict]:
    """A verdict for each study that has a record in `results`. Nothing is written."""
    saved, verdicts = RecordedResults(results), []
    for study in saved.studies(book):
        book = saved.as_run(book, study)
        verdicts.append(_verdict(book, study, saved, progress))
    if not verdicts:
        raise InputError(
            "The results hold no record of this workbook's studies. Give the file that `xlratesuite run`"
            " wrote from it, or the workbook itself after pressing its buttons."
        )
    return verdicts


def _verdict(book: BookInputs, study: Study, saved: RecordedResults, progress: Progress) -> Verdict:
    facts = saved.of_record(study, FIGURES)
    if facts.get(record.FORMAT) not in {str(known) for known in range(1, record.RECORD_FORMAT + 1)}:
        raise InputError(
            f"{record.record_sheet_name(study)}: this release cannot read record format"
            f" {facts.get(record.FORMAT)}. Upgrade xlratesuite."
        )
    now, release = record_now(book, study), facts.get(record.VERSION, "")
    inputs, settings, libraries = (
        saved.changes(study, now, title) for title in (record.INPUTS, record.SETTINGS, record.LIBRARIES_TITLE)
    )
    changed = [f"input {key} differs from the one recorded" for key, _, _ in inputs]
    changed += [f"setting {key} was {old} and is now {new}" for key, old, new in settings]
    versions = [] if release == __version__ else [(record.VERSION, release, __version__)]
    notes = [f"{key} was {old} and is now {new}" for key, old, new in (*versions, *libraries)]
    try:
        report = book.run(study.name, progress)
    except InputError as error:
        changed += [f"it no longer runs: {text}" for text in error.problems]
        return Verdict(study, 0, changed, notes, unexplained=len(changed))
    told = {" ".join(text.split()) for text in saved.of_record(study, record.WARNINGS).values()}
    notes += [
        f"the record lacks the warning: {one}" for one in report.warnings if " ".join(one.split()) not in told
    ]
    compared = _compare(study, report, saved, same_release=not versions)
    known = [fix for fix in CORRECTIONS if not changed and fix.concerns(release, study, book.inputs(study))]
    causes = [(one, [fix for fix in known if fix.can_move(one.cell)]) for one in compared.differences]
    if (
        not changed
        and not all(fixes for _, fixes in causes)
        and READINGS.concerns(release, study, book.inputs(study))
    ):
        notes.append(f"a correction in {READINGS.release} may be the cause. {READINGS.text}")
    moved = [one.text for one, _ in sorted(causes, key=lambda cause: bool(cause[1]))]
    more = [f"and {len(moved) - _SHOWN_CELLS:,} more cells"] if len(moved) > _SHOWN_CELLS else []
    return Verdict(
        study,
        compared.numbers,
        [*changed, *moved[:_SHOWN_CELLS], *more],
        notes,
        max(compared.roundings, key=lambda one: one.size, default=None),
        list(dict.fromkeys(f"{fix.release}: {fix.text}" for _, fixes in causes for fix in fixes)),
        len(changed) + sum(not fixes for _, fixes in causes),
    )


def _compare(study: Study, report: Report, saved: RecordedResults, same_release: bool) -> Comparison:
    compared = Comparison(same_release)
    for sheet in report.sheets[:-1]:
        for table in shown_tables(sheet)[not sheet.figures :]:
            compared.add(sheet.name, table, saved.table(sheet.name, table.title))
    figures = figure_table([Outcome.of(study.label, report)])
    # A Summary that the user deleted, or that an earlier release never wrote, holds nothing to check.
    if listed := _rows_of(study, saved.table(SUMMARY, FIGURES), figures.index("Study")):
        compared.add(SUMMARY, figures, listed)
    for table in report.highlights.tables:
        if cells := saved.table(SUMMARY, table.title):
            compared.add(SUMMARY, table, cells)
    return compared


def _rows_of(study: Study, cells: Cells | None, column: int) -> Cells | None:
    """The header and this study's rows of the Summary's figures, which keep their addresses."""
    rows = cells.rows if cells and cells.width > column else ()
    mine = [r for r, row in enumerate(rows) if row[column] == study.label]
    if not (cells and mine):
        return None
    return replace(cells, rows=(rows[0], *rows[mine[0] : mine[-1] + 1]), top=cells.top + mine[0] - 1)
