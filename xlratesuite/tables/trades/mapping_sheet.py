"""A workbook's Mapping sheet: the extracts that make its book, and how each one is read."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xlratesuite.errors import InputError, Problems
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cell, Cells
from xlratesuite.tables.cells.files import NamedFile
from xlratesuite.tables.cells.header_row import find_header
from xlratesuite.tables.cells.parsers import flag, shown
from xlratesuite.tables.cells.values import normalise, tidy
from xlratesuite.tables.trades.mapping import OPEN, Extract, Extracts

MAPPING_NAME = "mapping"
HEADER = ("Extract", "Kind", "Item", "Read as", "Proposed", "Accept")
SOURCES = ("file", "sheet")


def takes_trades(name: str) -> bool:
    """Whether the input of this name holds trades. The first such input of a template is its book."""
    return bool(re.search(r"(^|_)(positions|trades|lines|cash_flows)($|_)", name))


@dataclass(frozen=True)
class Entry:
    """One row. `meaning` is the user's own choice, else a proposal that was accepted; else it is empty."""

    row: int
    extract: str
    kind: str
    item: str
    meaning: str


def _places(cells: Cells) -> tuple[int, list[int]]:
    names = [normalise(label) for label in HEADER]
    header = find_header(cells, dict.fromkeys(names, ()))
    if missing := [label for label, name in zip(HEADER, names, strict=True) if name not in header.places]:
        raise cells.table_error(f"has no column headed {', '.join(missing)}. Restore its header row.")
    return header.row, [header.places[name] for name in names]


def _is_a_question(kind: Cell, item: Cell) -> bool:
    """A fill of the side, the type or the balance cannot be passed over: the run waits until it is chosen."""
    return normalise(shown(kind)) == "fill" and normalise(shown(item)) in ("direction", "type", "balance")


def read_entries(cells: Cells, problems: Problems) -> list[Entry]:
    entries: list[Entry] = []
    with problems.gather():
        top, places = _places(cells) if cells.has_body else (cells.height, [])
        for row in range(top + 1, cells.height):
            extract, kind, item, chosen, proposed, accept = (cells.rows[row][place] for place in places)
            try:
                accepted = accept is not None and flag(accept)
            except InputError as error:
                problems.add(cells.error(row, places[-1], f"Accept {error}"))
                continue
            meaning = shown(chosen) or (shown(proposed) if accepted else "")
            if not (accepted or meaning) and _is_a_question(kind, item):
                meaning = OPEN
            if accepted and not meaning and normalise(shown(kind)) not in SOURCES:
                problems.add(
                    cells.error(row, places[3], "is blank, and nothing is proposed. Choose a value.")
                )
            elif kind is not None and item is not None:
                entries.append(Entry(row, shown(extract), normalise(shown(kind)), shown(item), meaning))
            elif meaning or item is not None:
                problems.add(
                    cells.error(row, places[1 + (item is None)], "is blank. Fill it in, or clear the row.")
                )
    return entries


def new_rows_place(cells: Cells) -> tuple[int, list[int]]:
    """The sheet's first row below all that is filled in, and the columns of HEADER. Both count from 0."""
    return cells.top + cells.height, [cells.left + place for place in _places(cells)[1]]


def sheets_named(cells: Cells) -> list[str]:
    return [entry.item for entry in read_entries(cells, Problems()) if entry.kind == "sheet"]


def extract_key(name: str, inputs: Collection[str]) -> str:
    """An extract's name as it is compared. A blank one is the book's own sheet."""
    key = normalise(name) or next(filter(takes_trades, inputs), "")
    return key if key in inputs else tidy(name)


def with_mapping(
    tables: Mapping[str, Cells], mapping: Cells, sheets: Mapping[str, Cells], folder: Path
) -> dict[str, Cells]:
    """The tables, where each table that the mapping affects is replaced by its `Extracts`.

    `sheets` are the sheets that the mapping names. Studies that read no trades must still run, so faults in
    the mapping are kept, and raised only when trades are read.
    """
    inputs = [name for name in tables if takes_trades(name)]
    problems = Problems()
    entries = read_entries(mapping, problems)
    extracts = [(name, Extract(tables[name], name=name)) for name in inputs]
    for entry in entries:
        if entry.kind in SOURCES:
            with problems.gather():
                target = _target_input(entry, mapping, inputs)
                extracts.append((target, _source_extract(entry, mapping, sheets, folder)))
    for entry in entries:
        if entry.kind not in SOURCES and entry.meaning:
            with problems.gather():
                _apply_entry(entry, mapping, extracts, inputs)
    mapped = dict(tables)
    for name in inputs:
        parts = [extract for target, extract in extracts if target == name]
        faults = problems.found if name == inputs[0] else ()
        mapped[name] = _joined(name, tables[name], parts, faults)
    return mapped


def _entry_error(entry: Entry, mapping: Cells, label: str, text: str) -> InputError:
    """An error at the entry's cell in the column headed `label`."""
    _, columns = _places(mapping)
    return mapping.error(entry.row, columns[HEADER.index(label)], text)


def _target_input(entry: Entry, mapping: Cells, inputs: Sequence[str]) -> str:
    """The input to which a row of the kind file or sheet adds its extract."""
    target = extract_key(entry.meaning, inputs)
    if target not in inputs:
        raise _entry_error(entry, mapping, "Read as", f"names no input. Give one of: {', '.join(inputs)}.")
    return target


def _source_extract(entry: Entry, mapping: Cells, sheets: Mapping[str, Cells], folder: Path) -> Extract:
    """The extract that a row of the kind file or sheet names."""
    name = entry.extract or entry.item
    if entry.kind == "file":
        return Extract(NamedFile(name, ((entry.item,),), folder=folder), name=name)
    if entry.item not in sheets:
        raise _entry_error(entry, mapping, "Item", f"there is no sheet {entry.item}. Correct the name.")
    return Extract(replace(sheets[entry.item], name=name), name=name)


def _apply_entry(
    entry: Entry, mapping: Cells, extracts: list[tuple[str, Extract]], inputs: Sequence[str]
) -> None:
    """Add the entry's rule to each extract that it names. `extracts` are pairs of input and extract."""
    key = extract_key(entry.extract, inputs)
    places = [
        place for place, (_, extract) in enumerate(extracts) if extract_key(extract.name, inputs) == key
    ]
    if not places:
        text = f"no extract is called {entry.extract}. Add a row of the kind file or sheet, or correct it."
        raise _entry_error(entry, mapping, "Extract", text)
    try:
        for place in places:
            target, extract = extracts[place]
            extracts[place] = (target, extract.with_row(entry.kind, entry.item, entry.meaning))
    except InputError as error:
        raise _entry_error(entry, mapping, "Read as", str(error)) from error


def _joined(name: str, sheet: Cells, extracts: Sequence[Extract], faults: tuple[Message, ...]) -> Cells:
    """An input's table with its extracts, of which the first is the input's sheet itself.

    If the mapping changes nothing for this input, the sheet is returned as it is.
    """
    first, *others = extracts
    if not others and not faults and first == Extract(sheet, name=name):
        return sheet
    parts = (first, *others) if sheet.has_body or not others else tuple(others)
    return Extracts(
        sheet.name, sheet.rows, sheet.origin, sheet.top, sheet.left, extracts=parts, faults=faults
    )
