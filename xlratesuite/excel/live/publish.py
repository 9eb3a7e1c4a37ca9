"""A run's reports in the open workbook: their own sheets, and the shared Summary and Record."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlratesuite.excel.live import log, native, paint
from xlratesuite.excel.live.open_book import Names, OpenBook, area_of, cells_of, range_of
from xlratesuite.excel.live.results import SHARED, is_free_or_ours, quiet, write_pages
from xlratesuite.jobs.report import Report
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.trades.mapping_sheet import MAPPING_NAME, sheets_named
from xlratesuite.workbook import memory, page, watch
from xlratesuite.workbook.book import SETTINGS_NAME, BookInputs
from xlratesuite.workbook.page import Area, Page
from xlratesuite.workbook.recorded import RecordedResults, Remembered, changed_since, stale_warning
from xlratesuite.workbook.summary import RECORD, SUMMARY, Outcome, outcomes_of, shared_pages, study_pages

FORGOTTEN = (
    "This workbook's memory of its earlier runs could not be read, so the Summary and the Record hold only"
    " this run. Run the other studies again."
)
_WATCH_COLUMN = 4  # on the memory's sheet, clear of its page


def publish(
    book: Any,
    inputs: BookInputs,
    reports: Mapping[str, Report],
    saves: Sequence[Callable[[], object]],
    progress: Progress,
    edited: bool = False,
) -> list[str]:
    """It gives what Excel would not draw. `edited` says that the inputs are no longer those of the run."""
    results = RecordedResults(OpenBook(book))
    present = {sheet.name for sheet in book.sheets}
    summary, record, store = (_tab(name, results.names, present) for name in (SUMMARY, RECORD, memory.SHEET))
    own = {name: study_pages(report, inputs.thousands) for name, report in reports.items()}
    try:
        earlier = _earlier(inputs, reports, results, present)
        outcomes = shown = outcomes_of(inputs, reports, earlier)
        first, last = shared_pages(inputs, outcomes, summary, record)
    except Exception as error:  # a memory can be whole JSON, and still be no outcome
        log.write("The memory of earlier runs was dropped", error)
        outcomes = outcomes_of(inputs, reports)
        shown = {name: replace(one, stale=FORGOTTEN) for name, one in outcomes.items()}
        first, last = shared_pages(inputs, shown, summary, record)
    pages = [(SHARED, first), *((name, one) for name in own for one in own[name]), (SHARED, last)]
    with quiet(book.app):
        undrawn = write_pages(book, [*pages, (SHARED, memory.as_page(outcomes, store))], saves, progress)
        alerts = [(first, list(shown)), *((one, [name]) for name in own for one in own[name])]
        try:
            _set_alerts(book, inputs, alerts, store, edited)
        except Exception as error:
            log.write("The alerts for changed inputs failed", error)
            undrawn.append("the alert for changed inputs")
    return undrawn


def _tab(usual: str, names: Mapping[str, Area | None], present: set[str]) -> str:
    """Another name where the user has a sheet of this one. Once we have a sheet, we keep to it."""
    tabs = [usual, *(f"{usual} {number}" for number in range(2, len(present) + 3))]
    usable = [tab for tab in tabs if is_free_or_ours(tab, SHARED, names, present)]
    return next((tab for tab in usable if tab in present), usable[0])


def _earlier(
    inputs: BookInputs, reports: Mapping[str, Report], results: RecordedResults, present: set[str]
) -> dict[str, Outcome]:
    recalled = memory.recall(results)
    if recalled is None:
        raise ValueError("it is damaged, deleted, or of a later format")
    earlier = {}
    for study in inputs.studies:
        if study.name in recalled and study.name not in reports:
            outcome = recalled[study.name]
            changed = changed_since(inputs, Remembered(outcome.record), study)
            sheets = [name for name in outcome.sheets if name in present]
            stale = stale_warning(study, changed) if changed else ""
            earlier[study.name] = replace(outcome, sheets=sheets, stale=stale)
    return earlier


def _set_alerts(
    book: Any, inputs: BookInputs, alerts: Sequence[tuple[Page, Sequence[str]]], store: str, edited: bool
) -> None:
    """Each page watches the sheets that its studies read."""
    names = Names(book)
    watched = [(one, _input_sheets(book, inputs, studies, names)) for one, studies in alerts]
    sheets = dict.fromkeys(sheet for _, read in watched for sheet in read)
    baselines = {} if edited else _baselines(book, sheets, names, book.sheets[store])
    for one, read in watched:
        mine = {watch.name_of(sheet): baselines[sheet] for sheet in read if sheet in baselines}
        if one.alert and (mine or edited):
            cell = range_of(book.sheets[one.name], one.alert)
            paint.style_cells(cell, page.ALERT)
            if edited:
                paint.write_rows(cell, [[watch.CHANGED]])
            else:
                native.set_formula(cell, watch.alert(mine))


def _input_sheets(book: Any, inputs: BookInputs, studies: Iterable[str], names: Names) -> list[str]:
    tables = [one.name for study in studies for one in inputs.study(study).all_inputs]
    sheets = [area.sheet for name in (*tables, SETTINGS_NAME, MAPPING_NAME) if (area := names.get(name))]
    if pasted := {tidy(name) for name in sheets_named(inputs.mapping)} if inputs.mapping else None:
        sheets += [sheet.name for sheet in book.sheets if tidy(sheet.name) in pasted]
    return list(dict.fromkeys(sheets))


def _baselines(book: Any, sheets: Iterable[str], names: Names, store: Any) -> dict[str, list[float]]:
    """Enter each sheet's checksums, and read what Excel makes of them. A sheet keeps its row for good."""
    rows = {name: area.top for name in names if name.startswith(watch.PREFIX) and (area := names[name])}
    found = {}
    for sheet in sheets:
        name = watch.name_of(sheet)
        row = rows.setdefault(name, next(row for row in itertools.count() if row not in rows.values()))
        area = Area(store.name, row, _WATCH_COLUMN, 1, watch.PARTS)
        for column, formula in enumerate(watch.checksums(area_of(book.sheets[sheet].used_range)), area.left):
            native.set_formula(range_of(store, Area(store.name, row, column)), formula)
        book.names[name] = f"={area.reference}"
        native.calculate(range_of(store, area))
        numbers = [cell for cells in cells_of(name, range_of(store, area)).rows for cell in cells]
        if len(kept := [number for number in numbers if type(number) is float]) == watch.PARTS:
            found[sheet] = kept
    return found
