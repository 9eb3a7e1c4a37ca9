"""Replaying a run from its record: are the figures reproduced, and if not, what differs?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.jobs import record
from xlratesuite.jobs.corrections import CORRECTIONS, READINGS, Correction
from xlratesuite.jobs.report import Report, Sheet
from xlratesuite.jobs.study import Study
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.tables.cells import Cells
from xlratesuite.workbook.book import AnyWorkbook, BookInputs
from xlratesuite.workbook.comparison import Comparison, Difference
from xlratesuite.workbook.layout import FIGURES, shown_tables
from xlratesuite.workbook.recorded import RecordedResults, record_now
from xlratesuite.workbook.summary import SUMMARY, Outcome, figure_table

_SHOWN_CELLS = 10

# A cell that differs, and the corrections that can explain it.
_Cause = tuple[Difference, list[Correction]]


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
            outcome = "NOT reproduced"
            if not self.unexplained:
                outcome += ", because a result was corrected since"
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
    saved = RecordedResults(results)
    verdicts = []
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
    """Run the study again, and compare its inputs and its results with the saved ones."""
    release = _recorded_release(study, saved)
    now = record_now(book, study)
    changed = _changed_inputs(study, saved, now)
    notes = _version_notes(study, saved, now, release)
    try:
        report = book.run(study.name, progress)
    except InputError as error:
        changed += [f"it no longer runs: {text}" for text in error.problems]
        return Verdict(study, 0, changed, notes, unexplained=len(changed))
    notes += _new_warnings(study, saved, report)
    compared = _compare(study, report, saved, same_release=release == __version__)

    # A changed input can move any figure, so a correction is a cause only if the inputs are as recorded.
    inputs = book.inputs(study)
    corrections = []
    if not changed:
        corrections = [fix for fix in CORRECTIONS if fix.concerns(release, study, inputs)]
    causes = _causes(compared.differences, corrections)
    unexplained_cells = sum(not fixes for _, fixes in causes)
    if unexplained_cells and not changed and READINGS.concerns(release, study, inputs):
        notes.append(f"a correction in {READINGS.release} may be the cause. {READINGS.text}")
    return Verdict(
        study,
        figures=compared.numbers,
        differences=[*changed, *_moved_cells(causes)],
        notes=notes,
        rounding=max(compared.roundings, key=lambda difference: difference.size, default=None),
        corrections=_correction_texts(causes),
        unexplained=len(changed) + unexplained_cells,
    )


def _recorded_release(study: Study, saved: RecordedResults) -> str:
    """The release that wrote the study's record. Raise if the record's format is unknown."""
    facts = saved.of_record(study, FIGURES)
    if facts.get(record.FORMAT) not in {str(known) for known in range(1, record.RECORD_FORMAT + 1)}:
        raise InputError(
            f"{record.record_sheet_name(study)}: this release cannot read record format"
            f" {facts.get(record.FORMAT)}. Upgrade xlratesuite."
        )
    return facts.get(record.VERSION, "")


def _changed_inputs(study: Study, saved: RecordedResults, now: Sheet) -> list[str]:
    """A line for each input and each setting that differs from the record."""
    inputs = saved.changes(study, now, record.INPUTS)
    settings = saved.changes(study, now, record.SETTINGS)
    lines = [f"input {key} differs from the one recorded" for key, _, _ in inputs]
    lines += [f"setting {key} was {old} and is now {new}" for key, old, new in settings]
    return lines


def _version_notes(study: Study, saved: RecordedResults, now: Sheet, release: str) -> list[str]:
    """A note for each version that differs from the record: xlratesuite first, then its libraries."""
    versions = saved.changes(study, now, record.LIBRARIES_TITLE)
    if release != __version__:
        versions.insert(0, (record.VERSION, release, __version__))
    return [f"{key} was {old} and is now {new}" for key, old, new in versions]


def _new_warnings(study: Study, saved: RecordedResults, report: Report) -> list[str]:
    """A note for each warning of the replay that is not in the record. Spacing is ignored."""
    recorded = {" ".join(text.split()) for text in saved.of_record(study, record.WARNINGS).values()}
    return [
        f"the record lacks the warning: {warning}"
        for warning in report.warnings
        if " ".join(warning.split()) not in recorded
    ]


def _causes(differences: Sequence[Difference], corrections: Sequence[Correction]) -> list[_Cause]:
    return [
        (difference, [fix for fix in corrections if fix.can_move(difference.cell)])
        for difference in differences
    ]


def _moved_cells(causes: Sequence[_Cause]) -> list[str]:
    """Lines for the first few cells that differ. Cells that no correction explains come first."""
    unexplained = [difference.text for difference, fixes in causes if not fixes]
    explained = [difference.text for difference, fixes in causes if fixes]
    lines = [*unexplained, *explained][:_SHOWN_CELLS]
    if len(causes) > _SHOWN_CELLS:
        lines.append(f"and {len(causes) - _SHOWN_CELLS:,} more cells")
    return lines


def _correction_texts(causes: Sequence[_Cause]) -> list[str]:
    """Each correction that explains a cell, listed once."""
    return list(dict.fromkeys(f"{fix.release}: {fix.text}" for _, fixes in causes for fix in fixes))


def _compare(study: Study, report: Report, saved: RecordedResults, same_release: bool) -> Comparison:
    compared = Comparison(same_release)
    for sheet in report.sheets[:-1]:
        tables = shown_tables(sheet) if sheet.figures else sheet.tables
        for table in tables:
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
    study_rows = [r for r, row in enumerate(rows) if row[column] == study.label]
    if not (cells and study_rows):
        return None
    return replace(
        cells, rows=(rows[0], *rows[study_rows[0] : study_rows[-1] + 1]), top=cells.top + study_rows[0] - 1
    )
