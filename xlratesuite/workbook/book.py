"""A template's workbook, open in Excel or saved in a file: its inputs by name, and running its studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from xlratesuite.errors import InputError, Problems, located
from xlratesuite.jobs.record import known_fingerprint, run_study
from xlratesuite.jobs.report import Report
from xlratesuite.jobs.sharing import Shared
from xlratesuite.jobs.study import Inputs, Study, studies
from xlratesuite.messages import Code, Message, note, red
from xlratesuite.named_files import FileToSave, is_outside
from xlratesuite.parallel import Progress, no_progress, one_blas_thread, within
from xlratesuite.storage import check_writable
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.files import NamedFile
from xlratesuite.tables.cells.options import Options, merged, read_options
from xlratesuite.tables.cells.parsers import with_notation
from xlratesuite.tables.cells.progress import watching
from xlratesuite.tables.cells.values import normalise, tidy
from xlratesuite.tables.curves.options import VALUATION_DATE
from xlratesuite.tables.trades.mapping import parts_of
from xlratesuite.tables.trades.mapping_sheet import MAPPING_NAME, sheets_named, with_mapping
from xlratesuite.workbook.book_settings import AMOUNTS_IN, BOOK_OPTIONS, EVERY_STUDY, STUDIES, UNITS
from xlratesuite.workbook.page import Area

TEMPLATE_TITLES = {
    "alm_committee": "ALM committee pack",
    "counterparty_exposure": "Counterparty exposure and CVA",
    "debt_cost_var": "Cost of debt at risk",
    "g2pp_calibration": "G2++ calibration",
    "rate_shocks_var": "Rate shocks and the balance sheet's VaR",
}
BOOK_FORMAT = 2  # format 1 has no settings of the workbook's own, such as `studies`
TEMPLATE_NAME = "xlratesuite_template"
FORMAT_NAME = "xlratesuite_format"
SETTINGS_NAME = "settings"
SAMPLES_NAME = "xlratesuite_samples"  # the start of each sample table's fingerprint, and the sample's date
SAMPLE_DIGITS = 12
EXTRACT_PREFIX = "xlratesuite_extract_"  # names a template's further sheets of trades
_FIXED_WIDTH = (SETTINGS_NAME, MAPPING_NAME)  # these never grow sideways, as their help is beside them
_OVERRIDES = "--set"  # the table of the settings that the shell gives
_GAP_COLUMNS = 2  # a table goes on across one blank column


def grown(sheet: Cells, area: Area, areas: Sequence[Area], sideways: bool) -> Cells:
    """The cells of a named area, and those that a larger pasted table has filled around it.

    The area grows downwards. With `sideways`, it also grows upwards, to the left and to the right, as far
    as the cells are filled. It stops before any other input in `areas`.
    """
    others = [other for other in areas if other.sheet == area.sheet and other is not area]
    stacked = [other for other in others if other.left <= area.right and other.right >= area.left]
    beside = [other for other in others if other not in stacked]
    end_row = min([other.top for other in stacked if other.top > area.top], default=sheet.height)
    if not sideways:
        return sheet.part(slice(area.top, end_row), slice(area.left, area.right + 1))
    rows = slice(_first_row(sheet, area, stacked), end_row)
    columns = slice(_first_column(sheet, area, beside, rows), _end_column(sheet, area, beside, rows))
    return sheet.part(rows, columns)


def _any_filled(sheet: Cells, rows: slice, columns: slice) -> bool:
    return any(cell is not None for row in sheet.rows[rows] for cell in row[columns])


def _first_row(sheet: Cells, area: Area, stacked: Sequence[Area]) -> int:
    """The top row of the pasted table. `stacked` are the inputs that share a column with the area."""
    limit = max([other.bottom + 1 for other in stacked if other.top < area.top], default=0)
    top = area.top
    while top > limit and _any_filled(sheet, slice(top - 1, top), slice(area.left, area.right + 1)):
        top -= 1
    return top


def _first_column(sheet: Cells, area: Area, beside: Sequence[Area], rows: slice) -> int:
    """The first column of the pasted table. `beside` are the inputs that share no column with the area."""
    limit = max([other.right + 1 for other in beside if other.left < area.left], default=0)
    left = area.left
    while left > limit and _any_filled(sheet, rows, slice(left - 1, left)):
        left -= 1
    return left


def _end_column(sheet: Cells, area: Area, beside: Sequence[Area], rows: slice) -> int:
    """The column just after the pasted table. A single blank column does not end the table."""
    limit = min([other.left for other in beside if other.left > area.left], default=sheet.width)
    end = area.right + 1
    while end < limit and _any_filled(sheet, rows, slice(end, min(end + _GAP_COLUMNS, limit))):
        end += 1
    return end


class AnyWorkbook(Protocol):
    @property
    def folder(self) -> Path:
        """Where a file name in a setting starts from."""

    def names(self) -> Mapping[str, Area | None]:
        """The defined names, in lower case; None for one that refers to no cells (#REF!)."""

    def sheet_names(self) -> Sequence[str]: ...

    def sheet(self, name: str) -> Cells:
        """All of a sheet's values from A1 on, with the sheet's name as their origin."""


@dataclass(frozen=True)
class BookInputs:
    """What a workbook holds: the studies of its template, their tables and the settings."""

    studies: Sequence[Study]
    tables: Mapping[str, Cells]
    settings: Cells
    folder: Path
    overrides: Sequence[str] = ()  # `key=value`, in force over the settings
    scheduler: str | None = None
    samples: Sequence[str] = ()
    mapping: Cells | None = None  # the Mapping sheet's table, which is already applied to `tables`
    unmapped: Sequence[str] = ()  # extract sheets that hold rows, but that the mapping does not name
    _inputs: dict[str, Inputs] = field(default_factory=dict, init=False, repr=False, compare=False)
    _shared: Shared = field(default_factory=Shared, init=False, repr=False, compare=False)

    def options(self, problems: Problems | None = None) -> Options:
        declared = merged(BOOK_OPTIONS, *(study.options for study in self.studies))
        overrides = (Cells.of(_OVERRIDES, text) for text in self.overrides)
        return read_options(declared, self.settings, *overrides, gathered=problems)

    def inputs(self, study: Study, options: Options | None = None) -> Inputs:
        """The same object each time, so that checking a study and running it read its tables once."""
        study_options = (options or self.options()).restricted(study.options)
        if study.name not in self._inputs:
            tables = {name: with_notation(cells, study_options) for name, cells in self.tables.items()}
            self._inputs[study.name] = Inputs(
                tables, study_options, self.folder, self.scheduler, self._shared
            )
        return self._inputs[study.name]

    @property
    def thousands(self) -> int:
        """1 where amounts are shown in thousands, 2 in millions."""
        return UNITS.index(self.options(Problems())[AMOUNTS_IN])

    def listed(self) -> list[Study]:
        """The studies that Settings lists, by name or by label.

        If it lists none, they are all the studies except those marked `when_asked`.
        """
        options = self.options(Problems())
        known = {normalise(word): study for study in self.studies for word in (study.name, study.label)}
        for word in options[STUDIES]:
            if word not in (*known, EVERY_STUDY):
                available = ", ".join(study.name for study in self.studies)
                raise options.error(
                    STUDIES, f"this workbook has no study {word}. Give all, or some of: {available}."
                )
        named = [known.get(word) for word in options[STUDIES]]
        if not options.given(STUDIES):
            return [study for study in self.studies if not study.when_asked]
        return [study for study in self.studies if study in named or EVERY_STUDY in options[STUDIES]]

    def planned(self) -> list[Study]:
        """The studies of a plain run: those that are listed and have their tables."""
        planned = list(filter(self.wanted, self.listed()))
        if not planned:
            lacking = dict.fromkeys(name for study in self.listed() for name in self.lacking(study))
            raise InputError(
                f"There is nothing to run: {', '.join(lacking)} {'are' if len(lacking) > 1 else 'is'} empty."
                " Paste your tables in."
            )
        return planned

    def wanted(self, study: Study) -> bool:
        """Whether the workbook holds the tables that make this study worth running."""
        return not self.lacking(study)

    def lacking(self, study: Study) -> list[str]:
        return study.lacking(self.inputs(study, self.options(Problems())))

    def study(self, name: str) -> Study:
        study = studies().get(name)
        if study is None or study not in self.studies:
            needs = f" It needs a workbook made from the {study.template} template." if study else ""
            available = ", ".join(known.name for known in self.studies)
            raise InputError(f"This workbook has no study {name}.{needs} Its studies are: {available}.")
        return study

    def run(self, name: str, progress: Progress = no_progress) -> Report:
        """One study's report, with its record. The caller writes it, and calls its `saves`."""
        study = self.study(name)
        inputs = self.inputs(study)
        cautions = [
            *self.unmapped_warnings(),
            *self.sample_warnings(study, inputs),
            *self.save_warnings(inputs),
        ]
        return run_study(study, inputs, progress, self.overrides, cautions)

    def run_all(self, chosen: Sequence[Study], progress: Progress = no_progress) -> dict[str, Report]:
        """The reports by study name. Every study's inputs are checked before the first one runs."""
        progress("Reading the inputs", 0.0)
        problems = Problems()
        options = self.options(problems)
        for study in chosen:
            with one_blas_thread(), watching(progress):
                problems.extend(study.problems(self.inputs(study, options)).found)
            with problems.gather():
                self.check_saves(study, options)
        problems.raise_any()
        return {
            study.name: self.run(study.name, within(progress, i / len(chosen), (i + 1) / len(chosen)))
            for i, study in enumerate(chosen)
        }

    def check_saves(self, study: Study, options: Options | None = None) -> None:
        """Raise if the study could not save one of its files. A replay saves nothing and skips this."""
        options = self.inputs(study, options).options
        problems = Problems()
        for option in study.options:
            if isinstance(name := options[option], FileToSave):
                with problems.gather(), located(options.where(option)):
                    check_writable(self.folder / name)
        problems.raise_any()

    def save_warnings(self, inputs: Inputs) -> list[Message]:
        return [
            note(
                Code.FILE_REPLACED,
                f"{key}: {name} is outside the workbook's folder. A file that it replaces is kept beside it,"
                " under a dated name.",
            )
            for key, name in inputs.options.values.items()
            if isinstance(name, FileToSave) and is_outside(self.folder, name)
        ]

    def unmapped_warnings(self) -> list[Message]:
        return [
            red(
                Code.NOT_READ,
                f"The sheet {name} holds rows that are NOT in these figures. On Mapping, add a row of the"
                f" kind sheet with {name} as its item; or clear the sheet.",
            )
            for name in self.unmapped
        ]

    def _is_sample(self, cells: Cells, inputs: Inputs) -> bool:
        if isinstance(cells, NamedFile) or not self.samples:
            return False
        return known_fingerprint(cells, inputs)[:SAMPLE_DIGITS] in self.samples

    def sample_warnings(self, study: Study, inputs: Inputs) -> list[Message]:
        """Warn of sample tables that are still in use, since their figures look real but are not.

        The sample's date is also a real year end, so it is named only beside such a table.
        """
        given = [
            table for table in study.given(inputs).all_inputs if inputs.has(table) and table.is_used(inputs)
        ]
        used = [part for table in given for part in parts_of(inputs.named(table))]
        samples_left = [cells.origin for cells in used if self._is_sample(cells, inputs)]
        if not samples_left:
            return []
        if len(samples_left) == len(used):
            return [red(Code.SAMPLE_DATA, "These figures come from the template's synthetic sample.")]
        today = inputs.options.values.get(VALUATION_DATE.name)
        if str(today) in self.samples and inputs.options.where(VALUATION_DATE).table != _OVERRIDES:
            samples_left.append(f"the valuation_date of {today} in Settings")
        return [
            red(
                Code.SAMPLE_DATA,
                f"Still the template's synthetic sample: {', '.join(samples_left)}. Replace or clear what"
                " you do not mean to use.",
            )
        ]


def read_book(book: AnyWorkbook, overrides: Sequence[str] = (), scheduler: str | None = None) -> BookInputs:
    names = book.names()
    sheets: dict[str, Cells] = {}

    def sheet_of(area: Area) -> Cells:
        if area.sheet not in sheets:
            sheets[area.sheet] = book.sheet(area.sheet)
        return sheets[area.sheet]

    def value_of(name: str) -> Cell:
        area = names.get(name)
        cells = area and sheet_of(area).part(slice(area.top, area.top + 1), slice(area.left, area.left + 1))
        return cells.rows[0][0] if cells and cells.rows else None

    book_studies = _studies_of(value_of(TEMPLATE_NAME), value_of(FORMAT_NAME))
    areas = _input_areas(names, book_studies)
    tables = {
        name: Cells.of(
            name, grown(sheet_of(area), area, list(areas.values()), sideways=name not in _FIXED_WIDTH)
        )
        for name, area in areas.items()
    }
    settings = tables.pop(SETTINGS_NAME, Cells(SETTINGS_NAME, ()))
    samples = str(value_of(SAMPLES_NAME) or "").split()
    mapping = tables.pop(MAPPING_NAME, None)
    tables = {name: NamedFile.among(cells, book.folder) for name, cells in tables.items()}
    if mapping:
        tables = with_mapping(tables, mapping, _extract_sheets(book, mapping), book.folder)
    joined = set(map(tidy, sheets_named(mapping) if mapping else ()))
    unmapped = [
        area.sheet
        for name, area in names.items()
        if name.startswith(EXTRACT_PREFIX) and area and tidy(area.sheet) not in joined
        if sheet_of(area).part(slice(area.top, None), slice(None)).has_body
    ]
    return BookInputs(
        book_studies, tables, settings, book.folder, tuple(overrides), scheduler, samples, mapping, unmapped
    )


def _extract_sheets(book: AnyWorkbook, mapping: Cells) -> dict[str, Cells]:
    """The sheets that the mapping names and the workbook has, under the names that the mapping uses."""
    named = sheets_named(mapping)
    if not named:
        return {}
    present = {tidy(name): name for name in book.sheet_names()}
    return {name: book.sheet(present[tidy(name)]) for name in named if tidy(name) in present}


def _studies_of(template: Cell, version: Cell) -> list[Study]:
    if isinstance(version, float) and version > BOOK_FORMAT:
        raise InputError(
            f"This workbook has format {version:g}, and this release reads up to format {BOOK_FORMAT}. "
            "Upgrade xlratesuite."
        )
    book_studies = [study for study in studies().values() if study.template == template]
    if not book_studies:
        raise InputError(
            "This workbook was not made from an xlratesuite template, or has lost its Start sheet. Make one "
            "with New from template (or `xlratesuite new`) and paste your data into it."
        )
    return book_studies


def _input_areas(names: Mapping[str, Area | None], book_studies: Sequence[Study]) -> dict[str, Area]:
    """The area of each input that the workbook names.

    A later release may add an optional input, and older workbooks must still run. So an input whose name is
    absent counts as an empty table. A name whose cells were deleted is an error.
    """
    wanted = dict.fromkeys(
        [*(table.name for study in book_studies for table in study.all_inputs), *_FIXED_WIDTH]
    )
    lost = [name for name in wanted if name in names and names[name] is None]
    if lost:
        raise InputError(
            *(
                f"{name}: the name refers to cells that were deleted. In Formulas, Name Manager, point it at "
                "the table again, or delete the name if the table is not needed."
                for name in lost
            )
        )
    return {name: area for name in wanted if (area := names.get(name))}
