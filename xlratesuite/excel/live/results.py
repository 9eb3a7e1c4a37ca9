"""Reports written into the open workbook: all of them, or none.

Each page is first painted on a new sheet, which a failure only has to delete. A sheet with earlier results
then takes its cells from that draft, and so keeps its place in the user's formulas. A copy of its earlier
cells is kept until the end, and put back if Excel refuses any step.
"""

import functools
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.excel.live import log, native, paint
from xlratesuite.excel.live.open_book import Names
from xlratesuite.excel.live.rewrite import Rewrite, Undo
from xlratesuite.jobs.report import Report, Sheet
from xlratesuite.limits import MAX_COLUMNS, MAX_ROWS
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.workbook.layout import LEFT, RESULT_PREFIX, lay_out, result_name
from xlratesuite.workbook.page import Area, Page

# A sheet is ours only while a name of this form, with the study's and the sheet's, covers what we painted.
_MARK = "xlratesuite_made.{owner}."
SHARED = "book"  # the owner of the sheets that all studies write


@contextmanager
def quiet(app: Any) -> Iterator[None]:
    """No drawing, calculation or events until the block ends, however it ends."""
    with ExitStack() as stack:
        for setting in ({"screen_updating": False}, {"enable_events": False}, {"calculation": "manual"}):
            stack.enter_context(app.properties(**setting))
        yield


def write_report(book: Any, owner: str, report: Report, progress: Progress = no_progress) -> list[str]:
    """`write_pages` for one report that has no part in the Summary."""
    return write_pages(book, [(owner, one) for one in lay_out(report)], report.saves, progress)


def write_pages(
    book: Any,
    owned: Sequence[tuple[str, Page]],
    saves: Sequence[Callable[[], object]] = (),
    progress: Progress = no_progress,
) -> list[str]:
    """Write each page as its owner's, and call `saves`. It gives what Excel would not draw."""
    writer = _Writer(book, owned)
    with quiet(book.app):
        writer.write(saves, progress)
        undrawn = writer.finish()
        with suppress(Exception):  # the user may have hidden it
            native.activate(book.sheets[writer.pages[0].name])
    return undrawn


def is_free_or_ours(sheet: str, owner: str, names: Mapping[str, Area | None], present: Iterable[str]) -> bool:
    taken = next((name for name in present if name.lower() == sheet.lower()), None)
    area = names.get(_mark(owner, sheet))
    return taken is None or (area is not None and area.sheet == taken)


class _Writer:
    def __init__(self, book: Any, owned: Sequence[tuple[str, Page]]) -> None:
        self.book, self.names = book, Names(book)
        self.sheets = {sheet.name.lower(): sheet.name for sheet in book.sheets}
        pairs = list(owned)
        for owner in dict.fromkeys(owner for owner, _ in owned):
            pairs += [
                (owner, one) for one in self._outdated(owner, [one for who, one in owned if who == owner])
            ]
        self.pages = [one for _, one in pairs]
        self.marks = {one.name: _mark(owner, one.name) for owner, one in pairs}
        self.rewrites: dict[str, Rewrite] = {}
        self.added: list[Any] = []  # the sheets to delete at the end
        if native.has_locked_structure(book):
            raise InputError(
                "The workbook's structure is protected. Lift that under Review, Protect Workbook."
            )
        problems = Problems()
        for owner, one in pairs:
            with problems.gather():
                self._plan(owner, one)
        problems.raise_any()

    def _outdated(self, owner: str, pages: Sequence[Page]) -> list[Page]:
        """In place of a sheet that an earlier run made and this one does not, a page that says so."""
        current, prefix = {_mark(owner, one.name) for one in pages}, _MARK.format(owner=owner)
        marks = [name for name in self.names if name.startswith(prefix) and name not in current]
        areas = {mark: area for mark in marks if (area := self.names[mark])}
        left = [area.sheet for mark, area in areas.items() if _mark(owner, area.sheet) == mark]
        note = "The last run has no results for this sheet. You may delete it."
        return [lay_out(Report([Sheet(name, name, note=note)]))[0] for name in left]

    def _plan(self, owner: str, one: Page) -> None:
        size = paint.extent(one)
        if size.height > MAX_ROWS or size.width > MAX_COLUMNS:
            raise InputError(f"Sheet {one.name}: the results do not fit on a worksheet. Ask for fewer rows.")
        present = self.sheets.get(one.name.lower())
        if present is None:
            return
        old = self.names.get(self.marks[one.name])
        if old is None or old.sheet != present:
            raise InputError(
                f"Sheet {present} was not made by this button, so it was left alone. The results need its "
                "name: rename it, and run again."
            )
        # By name: on a Mac a sheet that was found by its number turns into another as sheets are added.
        sheet = self.book.sheets[present]
        if native.is_protected(sheet):
            raise InputError(f"Sheet {present} is protected. Lift that under Review, Unprotect Sheet.")
        prefix, named = RESULT_PREFIX if owner == SHARED else result_name(one.name, "") + "_", _named(one)
        ours = ((name, self.names[name]) for name in self.names if name.startswith(prefix) or name in named)
        tables = {name: area for name, area in ours if area and (area.sheet, area.left) == (present, LEFT)}
        self.rewrites[one.name] = Rewrite(sheet, old, tables, one)
        self.rewrites[one.name].check()

    def _add_sheet(self, name: str | None = None) -> Any:
        sheet = native.add_sheet(self.book)
        self.added.append(sheet)
        sheet.name = name or f"xlratesuite {uuid.uuid4().hex[:8]}"
        return sheet

    def write(self, saves: Sequence[Callable[[], object]], progress: Progress) -> None:
        drafts: dict[str, Any] = {}
        backups: dict[str, Any] = {}
        undo: Undo = []
        active = self.book.sheets.active
        try:
            for i, one in enumerate(self.pages):
                progress(f"Writing {one.name}", i / len(self.pages))
                drafts[one.name] = self._draft(one)
            for name, rewrite in self.rewrites.items():
                backups[name] = self._add_sheet()
                rewrite.back_up(backups[name], undo)
            self._publish(drafts, backups, saves, undo)
            self._keep([sheet for name, sheet in drafts.items() if name not in self.rewrites])
        except BaseException as error:
            self._roll_back(undo, backups, error)
            if isinstance(error, InputError | MemoryError) or not isinstance(error, Exception):
                raise
            log.write("Writing the results failed", error)
            raise InputError(
                "Excel refused a change while the results were being written, so none was kept and the"
                f" earlier results stand. Close any dialog, and run again. See {log.log_path()}"
            ) from None
        finally:
            self._delete_added()
            with suppress(Exception):  # xlwings cannot name a chart sheet
                native.activate(active)

    def _draft(self, one: Page) -> Any:
        """A page that has no sheet yet is drafted under its own name."""
        draft = self._add_sheet(None if one.name in self.rewrites else one.name)
        paint.paint_cells(draft, one)
        if one.name not in self.rewrites:
            draft.show_gridlines = False
            paint.shape_cells(draft, one)
        return draft

    def _publish(
        self,
        drafts: Mapping[str, Any],
        backups: Mapping[str, Any],
        saves: Sequence[Callable[[], object]],
        undo: Undo,
    ) -> None:
        wanted: dict[str, Area | None] = {name: None for one in self.rewrites.values() for name in one.tables}
        for one in self.pages:
            rewrite = self.rewrites.get(one.name)
            areas = {**_named(one), self.marks[one.name]: paint.extent(one)}
            wanted |= {name: rewrite.placed(area) if rewrite else area for name, area in areas.items()}
        earlier = {name: self.names.get(name) for name in wanted}
        renamed: list[str] = []

        def name_as_before() -> None:
            for name in renamed:
                self._define(name, earlier[name])

        undo.append(name_as_before)  # before the rows' changes, so that it is undone after them
        for name, rewrite in self.rewrites.items():
            rewrite.make_room(backups[name], undo)
            rewrite.copy_from(drafts[name], undo)
        for name in sorted(wanted, key=lambda name: wanted[name] is None):  # deletions last
            self._define(name, wanted[name])
            renamed.append(name)
        for save in saves:
            save()
        for rewrite in self.rewrites.values():
            rewrite.close_up(undo)

    def _define(self, name: str, area: Area | None) -> None:
        if area:
            self.book.names[name] = f"={area.reference}"
        else:
            self.book.names[name].delete()

    def _keep(self, sheets: Sequence[Any]) -> None:
        self.added = [sheet for sheet in self.added if not any(sheet is kept for kept in sheets)]

    def _roll_back(self, undo: Undo, backups: Mapping[str, Any], cause: BaseException) -> None:
        try:
            for step in reversed(undo):
                step()
        except Exception as error:
            log.write("Writing the results failed", cause)
            log.write("Putting the earlier results back failed", error)
            self._keep(list(backups.values()))
            copies = listing([f"{name} on {sheet.name}" for name, sheet in backups.items()])
            raise InputError(
                "Excel refused a change, and then refused to undo it. Do not use the result sheets: delete"
                " them, and run again." + (f" The earlier results are kept: {copies}." if backups else "")
            ) from None

    def _delete_added(self) -> None:
        for sheet in self.added:
            with log.ignoring("Deleting a draft sheet"):
                sheet.delete()

    def finish(self) -> list[str]:
        """Widths, heights and charts. Charts come last, since one may show a table of any sheet."""
        steps: list[tuple[str, Callable[[], None]]] = []
        for name, rewrite in self.rewrites.items():
            steps += [
                (f"the charts of {name} afresh", functools.partial(paint.remove_charts, rewrite.sheet)),
                (f"the layout of {name}", functools.partial(paint.shape_cells, rewrite.sheet, rewrite.new)),
            ]
        steps += [
            (placed.title, functools.partial(paint.draw_chart, self.book.sheets[one.name], placed, number))
            for one in self.pages
            for number, placed in enumerate(one.charts, 1)
        ]
        for one in self.pages:
            sheet, fresh = self.book.sheets[one.name], one.name not in self.rewrites
            steps.append((f"the links of {one.name}", functools.partial(paint.link, sheet, one)))
            if fresh:  # after that, it is the user's to change
                with log.ignoring(f"Setting up {one.name}"):  # with no printer, Excel refuses a page setup
                    paint.set_up(sheet, one)
        undrawn = []
        for what, step in steps:
            try:
                step()
            except Exception as error:
                log.write(f"Drawing {what} failed", error)
                undrawn.append(what)
        return undrawn


def _mark(owner: str, sheet: str) -> str:
    return _MARK.format(owner=owner) + result_name(sheet, "")


def _named(one: Page) -> dict[str, Area]:
    return {block.name: block.area for block in one.blocks if block.name}
