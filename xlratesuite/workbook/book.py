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
TEMPLATE_NAME, FORMAT_NAME, SETTINGS_NAME = "xlratesuite_template", "xlratesuite_format", "settings"
SAMPLES_NAME = "xlratesuite_samples"  # the start of each sample table's fingerprint, and the sample's date
SAMPLE_DIGITS = 12
EXTRACT_PREFIX = "xlratesuite_extract_"  # names a template's further sheets of trades
_FIXED_WIDTH = (SETTINGS_NAME, MAPPING_NAME)  # beside them stands their help
_GAP_COLUMNS = 2  # a table goes on across one blank column


def grown(sheet: Cells, area: Area, areas: Sequence[Area], sideways: bool) -> Cells:
    """The named cells, and whatever a paste spilled over their edges, short of another input."""
    # `stacked` inputs share a column with this one, and bound it above and below; the others, at its sides.
    others = [other for other in areas if other.sheet == area.sheet and other is not area]
    stacked = [other for other in others if other.left <= area.right and other.right >= area.left]
    beside = [other for other in others if other not in stacked]
    bottom = min([other.top for other in stacked if other.top > area.top], default=sheet.height)
    top, left, right = area.top, area.left, area.right + 1
    if not sideways:
        return sheet.part(slice(top, bottom), slice(left, right))

    def filled(rows: slice, columns: slice) -> bool:
        return any(cell is not None for row in sheet.rows[rows] for cell in row[columns])

    ceiling = max([other.bottom + 1 for other in stacked if other.top < area.top], default=0)
    while top > ceiling and filled(slice(top - 1, top), slice(left, right)):
        top -= 1
    floor = max([other.right + 1 for other in beside if other.left < area.left], default=0)
    while left > floor and filled(slice(top, bottom), slice(left - 1, left)):
        left -= 1
    wall = min([other.left for other in beside if other.left > area.left], default=sheet.width)
    while right < wall and filled(slice(top, bottom), slice(right, min(right + _GAP_COLUMNS, wall))):
        right += 1
    return sheet.part(slice(top, bottom), slice(left, right))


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
    mapping: Cells | None = None  # the Mapping sheet's table, which `tables` have applied already
    unmapped: Sequence[str] = ()  # the template's further sheets that hold rows, and that it does not name
    _inputs: dict[str, Inputs] = field(default_factory=dict, init=False, repr=False, compare=False)
    _shared: Shared = field(default_factory=Shared, init=False, repr=False, compare=False)

    def options(self, problems: Problems | None = None) -> Options:
        declared = merged(BOOK_OPTIONS, *(study.options for study in self.studies))
        overrides = (Cells.of("--set", text) for text in self.overrides)
        return read_options(declared, self.settings, *overrides, gathered=problems)

    def inputs(self, study: Study, options: Options | None = None) -> Inputs:
        """The same object each time, so that checking a study and running it read its tables once."""
        own = (options or self.options()).restricted(study.options)
        if study.name not in self._inputs:
            tables = {name: with_notation(cells, own) for name, cells in self.tables.items()}
            self._inputs[study.name] = Inputs(tables, own, self.folder, self.scheduler, self._shared)
        return self._inputs[study.name]

    @property
    def thousands(self) -> int:
        """1 where amounts are shown in thousands, 2 in millions."""
        return UNITS.index(self.options(Problems())[AMOUNTS_IN])

    def listed(self) -> list[Study]:
        """The studies that Settings names, by name or by label; where it names none, all but `when_asked`."""
        options = self.options(Problems())
        known = {normalise(word): study for study in self.studies for word in (study.name, study.label)}
        for word in options[STUDIES]:
            if word not in (*known, EVERY_STUDY):
                mine = ", ".join(study.name for study in self.studies)
                raise options.error(
                    STUDIES, f"this workbook has no study {word}. Give all, or some of: {mine}."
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
            mine = ", ".join(one.name for one in self.studies)
            raise InputError(f"This workbook has no study {name}.{needs} Its studies are: {mine}.")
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
        """Raise if a file that the study would save has no place. A replay saves nothing, and skips this."""
        options, problems = self.inputs(study, options).options, Problems()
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
        """A sample table left among the user's own would give a figure that only looks real."""
        given = [one for one in study.given(inputs).all_inputs if inputs.has(one) and one.is_used(inputs)]
        used = [part for one in given for part in parts_of(inputs.named(one))]
        left = [cells.origin for cells in used if self._is_sample(cells, inputs)]
        if left and len(left) == len(used):
            return [red(Code.SAMPLE_DATA, "These figures come from the template's synthetic sample.")]
        if str(today := inputs.options.values.get(VALUATION_DATE.name)) in self.samples:
            left.append(f"the valuation_date of {today} in Settings")
        if not left:
            return []
        return [
            red(
                Code.SAMPLE_DATA,
                f"Still the template's synthetic sample: {', '.join(left)}. Replace or clear what you do not"
                " mean to use.",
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

    mine = _studies_of(value_of(TEMPLATE_NAME), value_of(FORMAT_NAME))
    areas = _input_areas(names, mine)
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
        present = {tidy(name): name for name in book.sheet_names()} if sheets_named(mapping) else {}
        pasted = {
            name: book.sheet(present[tidy(name)]) for name in sheets_named(mapping) if tidy(name) in present
        }
        tables = with_mapping(tables, mapping, pasted, book.folder)
    joined = set(map(tidy, sheets_named(mapping) if mapping else ()))
    unmapped = [
        area.sheet
        for name, area in names.items()
        if name.startswith(EXTRACT_PREFIX) and area and tidy(area.sheet) not in joined
        if sheet_of(area).part(slice(area.top, None), slice(None)).has_body
    ]
    return BookInputs(
        mine, tables, settings, book.folder, tuple(overrides), scheduler, samples, mapping, unmapped
    )


def _studies_of(template: Cell, version: Cell) -> list[Study]:
    if isinstance(version, float) and version > BOOK_FORMAT:
        raise InputError(
            f"This workbook has format {version:g}, and this release reads up to format {BOOK_FORMAT}. "
            "Upgrade xlratesuite."
        )
    mine = [study for study in studies().values() if study.template == template]
    if not mine:
        raise InputError(
            "This workbook was not made from an xlratesuite template, or has lost its Start sheet. Make one "
            "with New from template (or `xlratesuite new`) and paste your data into it."
        )
    return mine


def _input_areas(names: Mapping[str, Area | None], mine: Sequence[Study]) -> dict[str, Area]:
    """A name that the book never had is an empty table, so that a book outlives a new optional input."""
    wanted = dict.fromkeys([*(one.name for study in mine for one in study.all_inputs), *_FIXED_WIDTH])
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
