"""A workbook template is declared once: its input sheets with sample data, its settings and live formulas."""

import functools
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xlratesuite.discovery import declared
from xlratesuite.errors import InputError
from xlratesuite.jobs.study import Input
from xlratesuite.named_files import admit
from xlratesuite.storage import replacing
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import Option
from xlratesuite.workbook.book import TEMPLATE_TITLES


@dataclass(frozen=True)
class InputSheet:
    """One input table on a sheet of its own.

    `sample` gives the header row, with units, and synthetic rows (none for an optional table left empty).
    `formats` are the columns' number formats, the last one repeating; `choices` are drop-downs by header.
    The defined name covers `room` rows and columns, so that a live formula sees a table that has grown.
    """

    input: Input[Any]
    name: str
    hint: str
    sample: Callable[[], Rows]
    formats: Sequence[str]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    room: tuple[int, int] = (500, 60)


@dataclass(frozen=True)
class SettingsGroup:
    """Options under one heading of the Settings sheet; those not in `values` are left blank, at the default.

    Each option of the template's studies belongs to one group. A live formula takes the groups with the
    same `name` as its options.
    """

    title: str
    options: Sequence[Option[Any]]
    values: Mapping[str, Any] = field(default_factory=dict)
    name: str | None = None


@dataclass(frozen=True)
class LiveFormula:
    """A quick formula that the workbook ships with its values.

    An argument is a defined name of the workbook, else a literal. `formats` maps a label of a label/value
    result, or a header, to its number format.
    """

    title: str
    function: str
    arguments: Sequence[str | float]
    formats: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Template:
    """The Start sheet is made of `purpose`, the input sheets' help and the studies' buttons.

    `main` gives the settings that most users touch, each with its plain words; the others are folded away.
    `studies` names those of a plain run, where not all are. A sheet is marked optional unless one of them
    needs it. `mapping` holds the sample's rows of the Mapping sheet, and `extracts` the further sheets of
    trades that those name, each with the input that it joins.
    """

    name: str
    purpose: str
    sheets: Sequence[InputSheet]
    settings: Sequence[SettingsGroup]
    formulas: Sequence[LiveFormula] = ()
    main: Mapping[str, str] = field(default_factory=dict)
    studies: Sequence[str] = ()
    amounts_in: str | None = None
    mapping: Sequence[Sequence[str | None]] = ()
    extracts: Sequence[InputSheet] = ()

    @property
    def title(self) -> str:
        return TEMPLATE_TITLES[self.name]

    @property
    def path(self) -> Path:
        """The shipped workbook: inside an installed package, or beside the package in a checkout."""
        package = Path(__file__).resolve().parents[1]
        folder = package / "workbooks"
        return (folder if folder.is_dir() else package.parent / "workbooks") / f"{self.name}.xlsx"

    def copy_to(self, path: Path) -> None:
        if admit(path).exists():
            raise InputError(f"{path}: exists already, and was left alone. Choose another name.")
        with replacing(path) as draft:
            shutil.copyfile(self.path, draft)


@functools.cache
def templates() -> dict[str, Template]:
    """Every template, by name."""
    found = declared("xlratesuite.excel.templates", Template)
    return {template.name: template for template in sorted(found, key=lambda template: template.name)}
