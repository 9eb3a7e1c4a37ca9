"""Check inputs: every problem of a workbook, how its tables were read, and guesses at its mapping."""

from collections.abc import Mapping, Sequence

from xlratesuite.errors import Problems
from xlratesuite.jobs.report import Column, Figure, Report, Sheet, Table
from xlratesuite.messages import Code, Message, Severity, in_order, note
from xlratesuite.tables.cells.results import COUNT
from xlratesuite.tables.trades.mapping_sheet import HEADER
from xlratesuite.workbook.book import BookInputs
from xlratesuite.workbook.book_mapping import PROPOSALS, Proposals, proposals


def check_book(book: BookInputs, cautions: Sequence[Message] = ()) -> tuple[Report, Problems]:
    """Every problem of a workbook at once, and how each table was read. Nothing is run."""
    problems = Problems()
    options = book.options(problems)
    read = {
        name: "not read: faulty, or unused" if cells.has_body else "empty"
        for name, cells in book.tables.items()
    }
    warnings = dict.fromkeys([*cautions, *book.unmapped_warnings()])
    with problems.gather():
        book.listed()
    for study in filter(book.wanted, book.studies):
        inputs = book.inputs(study, options)
        problems.extend(study.problems(inputs).found)
        warnings.update(dict.fromkeys(book.sample_warnings(study, inputs)))
        with problems.gather():
            book.check_saves(study, options)
            warnings.update(dict.fromkeys(book.save_warnings(inputs)))
        for name, reading in inputs.readings.items():
            read[name] = reading.how
            warnings.update(dict.fromkeys(reading.warnings))
    faults = problems.found
    problems = Problems()
    for problem in faults:
        # A file on another server is no fault of the workbook: it is named, and left unchecked.
        if problem.code == Code.FILE_NOT_OPENED:
            warnings[problem.with_severity(Severity.NOTE)] = None
        else:
            problems.extend([problem])
    proposed = proposals(book.tables, book.mapping, options)
    warnings.update(dict.fromkeys(_mapping_notes(book, proposed, faults)))
    return _report(book, read, problems, in_order(warnings), proposed), problems


def _mapping_notes(book: BookInputs, proposed: Proposals, faults: Sequence[Message]) -> list[Message]:
    """Notes on the guesses at the mapping. Guesses that a fault already gives are not repeated."""
    already_proposed = {fault.place.table for fault in faults if fault.code == Code.NEEDS_MAPPING}
    notes = [
        note(Code.NEEDS_MAPPING, text)
        for table, text in proposed.texts.items()
        if table not in already_proposed
    ]
    if proposed.waiting and book.mapping:
        mend = "None is used until you choose under Read as, or set Accept to yes."
        text = f"{proposed.waiting} guesses are open. {mend}"
        notes.append(note(Code.NEEDS_MAPPING, text, book.mapping.where()))
    return notes


def _report(
    book: BookInputs,
    read: Mapping[str, str],
    problems: Problems,
    warnings: Sequence[Message],
    proposed: Proposals,
) -> Report:
    """The Input check sheet. `read` says how each table was read."""
    findings = [("problem", text) for text in problems.found]
    findings += [("warning", text) for text in warnings]
    places = [(name, book.tables[name].origin, how) for name, how in read.items()]
    tables = [
        Table("How each table was read", (Column("Input"), Column("Sheet"), Column("Read as")), places),
        Table("Findings", (Column("Kind"), Column("Where, and what to do")), findings),
    ]
    if proposed.rows:
        tables.append(Table(PROPOSALS, tuple(map(Column, (*HEADER[:3], "Proposed"))), proposed.rows))
    sheet = Sheet(
        "Input check",
        "Check of the inputs",
        (Figure("Problems", len(problems.found), COUNT), Figure("Warnings", len(warnings), COUNT)),
        tables=tuple(tables),
    )
    return Report((sheet,))
