"""A report written into the open workbook: all of it, or none.

Each page is first painted on a new sheet, which a failure only has to delete. A sheet with earlier results
then takes its cells from that draft, and so keeps its place in the user's formulas.
"""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from xlratesuite.errors import InputError, Problems
from xlratesuite.excel.layout import lay_out, result_name
from xlratesuite.excel.live import log, native, paint
from xlratesuite.excel.live.open_book import Names
from xlratesuite.excel.live.rewrite import Rewrite
from xlratesuite.excel.page import Area, Page
from xlratesuite.jobs.report import Report, Sheet
from xlratesuite.limits import MAX_COLUMNS, MAX_ROWS
from xlratesuite.parallel import Progress, no_progress

# A sheet is ours only while a name of this form, with the study's and the sheet's, covers what we painted.
_MARK = "xlratesuite_made.{owner}."


@contextmanager
def quiet(app: Any) -> Iterator[None]:
    """No drawing, calculation or events until the block ends, however it ends."""
    with ExitStack() as stack:
        for setting in ({"screen_updating": False}, {"enable_events": False}, {"calculation": "manual"}):
            stack.enter_context(app.properties(**setting))
        yield


def write_report(book: Any, owner: str, report: Report, progress: Progress = no_progress) -> list[str]:
    """Write the sheets, call the report's `saves`, and give the titles of any charts left undrawn."""
    writer = _Writer(book, owner, lay_out(report))
    with quiet(book.app):
        writer.write(report.saves, progress)
        undrawn = writer.draw_charts()
        with suppress(Exception):  # the user may have hidden it
            native.activate(book.sheets[report.sheets[0].name])
    return undrawn


@contextmanager
def _midway(sheet: str) -> Iterator[None]:
    """Once a sheet is being replaced there is no way back, and the user must know."""
    try:
        yield
    except Exception as error:
        log.write(f"Replacing {sheet} failed", error)
        raise InputError(
            f"Excel refused a change to sheet {sheet}, so the result sheets now mix two runs: "
            "do not use them. "
            "Rename or delete that sheet, and run again."
        ) from None


class _Writer:
    def __init__(self, book: Any, owner: str, pages: Sequence[Page]) -> None:
        self.book, self.prefix = book, _MARK.format(owner=owner)
        self.names = Names(book)
        self.sheets = {sheet.name.lower(): sheet for sheet in book.sheets}
        self.pages = [*pages, *self._outdated(pages)]
        self.rewrites: dict[str, Rewrite] = {}
        if native.has_locked_structure(book):
            raise InputError(
                "The workbook's structure is protected. Lift that under Review, Protect Workbook."
            )
        problems = Problems()
        for one in self.pages:
            with problems.gather():
                self._plan(one)
        problems.raise_any()

    def _mark(self, sheet: str) -> str:
        return self.prefix + result_name(sheet, "")

    def _outdated(self, pages: Sequence[Page]) -> list[Page]:
        """In place of a sheet that an earlier run made and this one does not, a page that says so."""
        current = {self._mark(one.name) for one in pages}
        marks = [name for name in self.names if name.startswith(self.prefix) and name not in current]
        left = [area.sheet for mark in marks if (area := self.names[mark]) and self._mark(area.sheet) == mark]
        note = "The last run has no results for this sheet. You may delete it."
        return [lay_out(Report([Sheet(name, name, note=note)]))[0] for name in left]

    def _plan(self, one: Page) -> None:
        size = paint.extent(one)
        if size.height > MAX_ROWS or size.width > MAX_COLUMNS:
            raise InputError(f"Sheet {one.name}: the results do not fit on a worksheet. Ask for fewer rows.")
        sheet = self.sheets.get(one.name.lower())
        if sheet is None:
            return
        old = self.names.get(self._mark(one.name))
        if old is None or old.sheet != sheet.name:
            raise InputError(
                f"Sheet {sheet.name} was not made by this button, so it was left alone. The results need its "
                "name: rename it, and run again."
            )
        if native.is_protected(sheet):
            raise InputError(f"Sheet {sheet.name} is protected. Lift that under Review, Unprotect Sheet.")
        ours = (
            (name, self.names[name])
            for name in self.names
            if name.startswith(result_name(one.name, "") + "_")
        )
        tables = {name: area for name, area in ours if area and area.sheet == sheet.name}
        self.rewrites[one.name] = Rewrite(sheet, old, tables, one)
        self.rewrites[one.name].check()

    def write(self, saves: Sequence[Callable[[], object]], progress: Progress) -> None:
        drafts: dict[str, Any] = {}
        active = self.book.sheets.active
        try:
            for i, one in enumerate(self.pages):
                progress(f"Writing {one.name}", i / len(self.pages))
                name = f"xlratesuite {uuid.uuid4().hex[:8]}" if one.name in self.rewrites else one.name
                drafts[one.name] = self.book.sheets.add(after=self.book.sheets[-1])
                drafts[one.name].name = name
                paint.paint_cells(drafts[one.name], one)
                if one.name not in self.rewrites:
                    drafts[one.name].show_gridlines = False
            for save in saves:
                save()
            for one in self.pages:
                with _midway(one.name):
                    self._publish(one, drafts[one.name])
                if one.name not in self.rewrites:
                    del drafts[one.name]
        finally:
            for draft in drafts.values():
                draft.delete()
            with suppress(Exception):  # xlwings cannot name a chart sheet
                native.activate(active)

    def _publish(self, one: Page, draft: Any) -> None:
        rewrite = self.rewrites.get(one.name)
        named: dict[str, Area] = {block.name: block.area for block in one.blocks if block.name}
        if rewrite:
            rewrite.make_room()
            rewrite.copy_from(draft)
            paint.remove_charts(rewrite.sheet)
            for name in rewrite.tables.keys() - named.keys():
                self.book.names[name].delete()
        paint.shape_cells(rewrite.sheet if rewrite else draft, one)
        for name, area in {**named, self._mark(one.name): paint.extent(one)}.items():
            self.book.names[name] = f"={area.reference}"

    def draw_charts(self) -> list[str]:
        """Last, since a chart may show a table of any sheet. The figures stand without it."""
        undrawn = []
        for one in self.pages:
            for number, placed in enumerate(one.charts, 1):
                try:
                    paint.draw_chart(self.book.sheets[one.name], placed, number)
                except Exception as error:
                    log.write(f"Chart {placed.title} failed", error)
                    undrawn.append(placed.title)
        return undrawn
