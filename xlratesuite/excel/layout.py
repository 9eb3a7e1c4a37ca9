"""A report's sheets laid out as pages. The shell and the ribbon paint the same pages."""

import datetime
import itertools
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.excel import page
from xlratesuite.excel.chart_layout import place_chart
from xlratesuite.excel.page import Area, Block, Page, Span, Style
from xlratesuite.jobs.report import Report, Sheet, Table
from xlratesuite.tables.cells.results import DATE, TEXT, Value, render

LEFT = 1  # column A is a margin
FIGURES = "figures"
RESULT_PREFIX = "out_"
PAGE_CHARACTERS = 150  # the width of two charts
CHART_ROWS = 17
SHOWN_WARNINGS = 8
_NARROWEST, _WIDEST, _PROSE = 11, 44, 55


def result_name(sheet: str, title: str) -> str:
    """The defined name of a table, or of a sheet's figures."""
    return re.sub(r"[^a-z0-9]+", "_", f"{RESULT_PREFIX}{sheet} {title}".lower()).strip("_")


def lay_out(report: Report) -> list[Page]:
    drafts = [_Draft(sheet, report.warnings if i == 0 else None) for i, sheet in enumerate(report.sheets)]
    bodies = {table: area for draft in drafts for table, area in draft.bodies.items()}
    return [draft.finish(bodies) for draft in drafts]


def line_count(text: str, width: float) -> int:
    """The lines that text takes in a cell of that many characters."""
    return sum(len(textwrap.wrap(line, max(1, int(width)))) or 1 for line in text.split("\n"))


def _formats(table: Table, column: int) -> Sequence[str]:
    """The number format of each cell of a column."""
    return table.row_formats or [table.columns[column].format] * len(table.rows)


def _is_prose(table: Table, column: int) -> bool:
    """Text in a table's last column runs on to the right, so it does not widen the other tables."""
    return 0 < column == len(table.columns) - 1 and _is_text(table, column)


def _is_text(table: Table, column: int) -> bool:
    return all(row[column] is None or isinstance(row[column], str) for row in table.rows)


def _column_width(table: Table, column: int) -> float:
    label = table.columns[column].label
    header = max(*map(len, label.split() or [""]), len(label) / 2 + 2, min(len(label), 14)) + 3
    if _is_prose(table, column):
        return header
    values, formats = [row[column] for row in table.rows], _formats(table, column)
    numbers = [value for value in values if type(value) in (float, int)]
    if numbers and not table.row_formats and formats[0] != TEXT:
        values = [min(numbers), max(numbers), *(v for v in values if type(v) not in (float, int))]
    longest = max((len(render(value, f)) for value, f in zip(values, formats, strict=False)), default=0)
    return max(header, min(longest * 1.1 + 3, _WIDEST))


class _Draft:
    """One sheet, filled from the top down."""

    def __init__(self, sheet: Sheet, warnings: Sequence[str] | None) -> None:
        self.sheet = sheet
        self.blocks: list[Block] = []
        self.spans: list[Span] = []
        self.heights: dict[int, float] = {0: 26.0}
        self.bodies: dict[Table, Area] = {}
        self.row = 0
        figures = Table.of_figures(FIGURES, sheet.figures)
        self.widths = self._widths([figures, *sheet.tables])
        self._line(sheet.title, page.TITLE)
        # A filled cell at the right edge keeps the text that runs on to it inside a printed page.
        edge = Area(sheet.name, 0, len(self.widths) - 1)
        if edge.left > LEFT:
            self.blocks.append(Block(edge, [[None]]))
            self.spans.append(Span(edge, page.PAPER))
        self._line(sheet.note, page.NOTE)
        if warnings is not None:
            # All in one cell, so that their number never moves the figures below.
            lines = [f"Warning: {warning}" for warning in warnings[:SHOWN_WARNINGS]]
            if len(warnings) > SHOWN_WARNINGS:
                lines.append(f"{len(warnings) - SHOWN_WARNINGS} more are on the record sheet.")
            self._line("\n".join(lines), page.WARNING)
        self.row += 1
        if sheet.figures:
            self._table(figures, Style(bold=True, fill=page.PALE))
        self.chart_top = self.row
        self.row += CHART_ROWS * ((len(sheet.charts) + 1) // 2)
        for table in sheet.tables:
            self._line(table.title, page.HEADING)
            self._line(table.note, page.NOTE)
            self._table(table, Style())

    @staticmethod
    def _widths(tables: Sequence[Table]) -> list[float]:
        widths = [
            max(_NARROWEST, *(_column_width(table, c) for table in tables if c < len(table.columns)))
            for c in range(max(len(table.columns) for table in tables))
        ]
        # No other table has a number in the very last column, so its text may have the room that it needs.
        widest = [table for table in tables if len(table.columns) == len(widths)]
        if all(_is_prose(table, len(widths) - 1) for table in widest):
            longest = max((len(row[-1] or "") for table in widest for row in table.rows), default=0)
            widths[-1] = max(widths[-1], min(longest + 3, _WIDEST))
        last = [len(table.columns) - 1 for table in tables if _is_prose(table, len(table.columns) - 1)]
        while sum(widths) < PAGE_CHARACTERS or sum(widths[max(last, default=0) :]) < _PROSE:
            widths.append(_NARROWEST)
        return [2.0, *widths]

    def _run_on(self, row: int, left: int) -> tuple[Area, float]:
        """The cells from `left` to the page's right edge, and their width."""
        edges = itertools.accumulate(self.widths[LEFT:])
        right = next(c for c, edge in enumerate(edges, LEFT) if edge >= PAGE_CHARACTERS)
        while sum(self.widths[left : right + 1]) < _PROSE:
            right += 1
        return Area(self.sheet.name, row, left, 1, right - left + 1), sum(self.widths[left : right + 1])

    def _fit(self, row: int, text: str, width: float) -> None:
        height = min(line_count(text, width) * page.ROW_POINTS, 409)
        if height > self.heights.get(row, page.ROW_POINTS):
            self.heights[row] = height

    def _line(self, text: str, style: Style) -> None:
        area, width = self._run_on(self.row, LEFT)
        if text:
            self.blocks.append(Block(replace(area, width=1), [[text]]))
            self.spans.append(Span(area, style, merged=style.wrap))
            self._fit(self.row, text, width)
        self.row += 1

    def _table(self, table: Table, base: Style) -> None:
        name, top, width = self.sheet.name, self.row, len(table.columns)
        rows: list[Sequence[Value]] = [[column.label for column in table.columns], *table.rows]
        self.blocks.append(
            Block(Area(name, top, LEFT, len(rows), width), rows, result_name(name, table.title))
        )
        self.bodies[table] = Area(name, top + 1, LEFT, len(table.rows), width)
        for c, column in enumerate(table.columns):
            text = _is_text(table, c)
            header = replace(
                page.HEADER, align="left" if text or not c else "right", indent=int(text and c > 0)
            )
            self.spans.append(Span(Area(name, top, LEFT + c), header))
            self._fit(top, column.label, self.widths[LEFT + c] - header.indent)
            prose = _is_prose(table, c)
            style = Style(colour=page.GREY) if prose and table.title == FIGURES else base
            self._column(table, c, replace(style, align=header.align, indent=header.indent), prose)
        self.row += len(rows) + 1

    def _column(self, table: Table, c: int, style: Style, prose: bool) -> None:
        name, first, left = self.sheet.name, self.row + 1, LEFT + c
        values = [row[c] for row in table.rows]
        formats = [
            DATE if isinstance(v, datetime.date) else f
            for v, f in zip(values, _formats(table, c), strict=True)
        ]
        row = first
        for number_format, run in itertools.groupby(formats):
            count = len(list(run))
            self.spans.append(Span(Area(name, row, left, count), replace(style, number_format=number_format)))
            row += count
        for row, value in enumerate(values, first):
            if isinstance(value, str) and len(value) > self.widths[left] - 2:
                area, width = self._run_on(row, left) if prose else (Area(name, row, left), self.widths[left])
                if len(value) > width - 2:
                    self.spans.append(Span(area, replace(style, wrap=True), merged=area.width > 1))
                    self._fit(row, value, width - 3)

    def finish(self, bodies: dict[Table, Area]) -> Page:
        charts = [
            place_chart(chart, bodies[chart.table], self.chart_top + CHART_ROWS * (i // 2), LEFT, i % 2)
            for i, chart in enumerate(self.sheet.charts)
            if chart.table.rows and chart.series
        ]
        heat = [
            replace(area, left=area.left + 1, width=area.width - 1)
            for table, area in self.bodies.items()
            if table.heat and table.rows and area.width > 1
        ]
        return Page(self.sheet.name, self.blocks, self.spans, heat, charts, self.widths, self.heights)
