"""Writes proposals on an open workbook's Mapping sheet, below all that it holds."""

from collections.abc import Sequence
from typing import Any

from xlratesuite.excel.live import native
from xlratesuite.excel.live.open_book import range_of
from xlratesuite.jobs.report import Report
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.trades.mapping_sheet import new_rows_place
from xlratesuite.workbook.book_mapping import PROPOSALS
from xlratesuite.workbook.page import Area


def write_proposals(book: Any, mapping: Cells | None, check: Report) -> str:
    """Those that the report of Check inputs lists. Gives the message to show, if there are any."""
    rows = [row for table in check.sheets[0].tables if table.title == PROPOSALS for row in table.rows]
    if not (mapping and rows):
        return ""
    sheet = book.sheets[mapping.origin]
    if native.is_protected(sheet):
        return f"{mapping.origin} is protected, so the proposed mapping is only listed on the check's sheet."
    top, (extract, kind, item, _, proposed, _) = new_rows_place(mapping)
    area = Area(mapping.origin, top, min(extract, kind, item, proposed), len(rows), mapping.width)
    # A formula that shows nothing reads as a blank, and is the user's all the same.
    while any(any(line) for line in _formulas(range_of(sheet, area))):
        area = Area(area.sheet, area.top + 1, area.left, area.height, area.width)
    for column, values in zip((extract, kind, item, proposed), zip(*rows, strict=True), strict=True):
        cells = range_of(sheet, Area(area.sheet, area.top, column, len(rows), 1))
        native.set_number_format(cells, "General")
        cells.value = [[f"'{value}" if value else None] for value in values]
    return (
        f"{len(rows)} rows are proposed on the sheet {mapping.origin}. For each, choose under Read as or set "
        "Accept to yes, then press Check inputs again."
    )


def _formulas(cells: Any) -> Sequence[Sequence[str]]:
    formulas = cells.formula
    return [[formulas]] if isinstance(formulas, str) else formulas
