"""Running a study, and the record sheet from which an auditor can replay the run."""

import datetime
import hashlib
import platform
from collections.abc import Sequence
from dataclasses import replace
from importlib import metadata

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.jobs.reconciliation import reconciliation_tables
from xlratesuite.jobs.report import Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.messages import Message, in_order
from xlratesuite.parallel import Progress, no_progress, one_blas_thread
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.files import NamedFile
from xlratesuite.tables.cells.parsers import SEED
from xlratesuite.tables.cells.progress import watching
from xlratesuite.tables.cells.results import COUNT, describe, serial
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.mapping import Extracts, as_options

RECORD_FORMAT = 1
LIBRARIES = ("numpy", "scipy", "numba", "pandas", "statsmodels", "arch", "pyvinecopulib")

# What `verify` looks for in a record.
FORMAT = "Record format"
VERSION = "xlratesuite version"
RUN_AT = "Run at"
SETTINGS = "Settings in force"
INPUTS = "Inputs"
OVERRIDES = "Command-line settings"
LIBRARIES_TITLE = "Libraries"
WARNINGS = "Warnings"
NOT_READ = "not read"  # in place of the fingerprint of a file that could not be opened


def record_sheet_name(study: Study) -> str:
    return f"{study.label} record"


def run_study(
    study: Study,
    inputs: Inputs,
    progress: Progress = no_progress,
    overrides: Sequence[str] = (),
    cautions: Sequence[Message] = (),
) -> Report:
    """Check the inputs, run, and add the readers' warnings and the record, as the last sheet."""
    progress("Reading the inputs", 0.0)
    with one_blas_thread(), watching(progress):
        study.problems(inputs).raise_any()
        report = study.run(inputs, progress)
    warnings = in_order([*cautions, *report.warnings, *inputs.warnings])
    shown = report.highlights
    settings = inputs.options.values
    shown = replace(
        shown,
        date=shown.date or settings.get(VALUATION_DATE.name),
        currency=shown.currency or settings.get("currency") or "",
    )
    record = record_sheet(study, inputs, warnings, overrides, shown)
    return replace(report, sheets=(*report.sheets, record), warnings=warnings, highlights=shown)


def record_sheet(
    study: Study, inputs: Inputs, warnings: Sequence[Message], overrides: Sequence[str], shown: Highlights
) -> Sheet:
    options = inputs.options
    figures = (
        Figure("Study", study.name),
        Figure(VERSION, __version__),
        Figure(FORMAT, RECORD_FORMAT, COUNT),
        Figure(RUN_AT, f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"),
        Figure("Seed", options.values.get(SEED.name, "none used"), "0"),
        Figure("Valuation date", shown.date or "not set"),
        Figure("Currency", shown.currency or "not stated"),
    )
    settings = [
        (name, describe(value) or "(not set)", "given" if name in options.places else "default")
        for name, value in options.values.items()
    ]
    readings = inputs.readings
    tables = []
    for table in study.given(inputs).all_inputs:
        how = readings[table.name].how if table.name in readings else "empty"
        tables += _input_rows(table.name, inputs.named(table), inputs, how)
    ledger = list(dict.fromkeys(part for read in readings.values() for part in read.ledger))
    versions = [
        ("python", platform.python_version()),
        ("system", f"{platform.system()} {platform.machine()}"),
    ]
    return Sheet(
        record_sheet_name(study),
        f"Record of the run: {study.label}",
        figures,
        tables=(
            _text_table(INPUTS, ("Input", "Fingerprint", "Read as"), [*tables, *study.files(inputs)]),
            *reconciliation_tables(ledger),
            _text_table(SETTINGS, ("Setting", "Value", "Source"), settings),
            _text_table(OVERRIDES, ("Setting",), [(override,) for override in overrides]),
            _text_table(WARNINGS, ("Number", "Warning"), [(str(i), w) for i, w in enumerate(warnings, 1)]),
            _text_table(
                LIBRARIES_TITLE, ("Library", "Version"), versions + [(n, _version(n)) for n in LIBRARIES]
            ),
        ),
        note="To replay it: xlratesuite verify BOOK RESULTS",
    )


def _input_rows(name: str, cells: Cells, inputs: Inputs, how: str) -> list[tuple[str, str, str]]:
    """An input's fingerprint; and where a Mapping sheet bears on it, each extract's and each mapping's."""
    if not isinstance(cells, Extracts):
        return [
            (
                name,
                _fingerprint(cells, inputs),
                f"{_origin(cells)}: {how}" if isinstance(cells, NamedFile) else how,
            )
        ]
    rows = []
    for extract in cells.extracts:
        label = f"{name}, extract {extract.name}"
        mapping = as_options(extract)
        rows += [
            (label, _fingerprint(extract.cells, inputs), _origin(extract.cells)),
            (f"{label}, mapping", cells_fingerprint(Cells.of(name, mapping)), mapping or "none"),
        ]
    parts = [row[1] for row in rows]
    return [(name, NOT_READ if NOT_READ in parts else cells_fingerprint(Cells.of(name, parts)), how), *rows]


def _origin(cells: Cells) -> str:
    return f"the file {cells.spec}" if isinstance(cells, NamedFile) else f"the sheet {cells.origin}"


def _fingerprint(cells: Cells, inputs: Inputs) -> str:
    """A file counts by its bytes."""
    try:
        return cells.digest[:32] if isinstance(cells, NamedFile) else known_fingerprint(cells, inputs)
    except InputError:
        return NOT_READ


def _text_table(title: str, labels: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table(title, [Column(label) for label in labels], rows)


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def known_fingerprint(cells: Cells, inputs: Inputs) -> str:
    """`cells_fingerprint`, worked out once for all the studies of a run."""
    if inputs.shared is None:
        return cells_fingerprint(cells)
    # The rows are kept with it, so that no others can take their id.
    return inputs.shared.once(
        id(cells.rows), inputs.options, lambda _: (cells_fingerprint(cells), cells.rows)
    )[0]


def cells_fingerprint(cells: Cells) -> str:
    """The first 128 bits of a SHA-256 of a table's values.

    It is part of the record's format. Saving the workbook again leaves it alone: numbers count to Excel's 15
    digits, dates as their serial numbers, and blank rows not at all.
    """
    digest = hashlib.sha256()
    for row in cells.rows:
        line = "\t".join(map(_canonical, row)).rstrip("\t")
        if line:
            digest.update(line.encode("utf-8", "replace") + b"\n")
    return digest.hexdigest()[:32]


def _canonical(cell: Cell) -> str:
    if isinstance(cell, datetime.date):
        cell = serial(cell)
    # Adding zero drops the sign of -0, which saving does not keep.
    return f"{cell + 0.0:.15g}" if isinstance(cell, float) else "" if cell is None else repr(cell)
