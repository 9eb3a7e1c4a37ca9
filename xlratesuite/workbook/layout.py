"""A report's sheets laid out as pages. The shell and the ribbon paint the same pages."""

import datetime
import itertools
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.jobs.report import Chart, Report, Sheet, Table
from xlratesuite.messages import Message
from xlratesuite.tables.cells.results import DATE, TEXT, Value, in_multiples, render
from xlratesuite.workbook import page
from xlratesuite.workbook.chart_layout import place_chart
from xlratesuite.workbook.chart_points import plotted
from xlratesuite.workbook.page import Area, Page, Span, Style, ValueBlock

LEFT = 1  # column A is a margin
FIGURES = "figures"
RESULT_PREFIX = "out_"
PAGE_CHARACTERS = 150  # the width of two charts
CHART_ROWS = 17
SHOWN_WARNINGS = 8
_NARROWEST = 11
_WIDEST = 44
_PROSE = 55


def result_name(sheet: str, title: str) -> str:
    """The defined name of a table, or of a sheet's figures."""
    return re.sub(r"[^a-z0-9]+", "_", f"{RESULT_PREFIX}{sheet} {title}".lower()).strip("_")


def lay_out(report: Report, context: str = "", thousands: int = 0) -> list[Page]:
    """A page for each sheet of the report.

    `context` starts the note of each page. `thousands` is 0 to show amounts in units, 1 for thousands and 2
    for millions.
    """
    on_sheets = {table for sheet in report.sheets for table in sheet.tables}
    drafts = []
    for place, sheet in enumerate(report.sheets):
        draft = Draft(sheet.name, shown_tables(sheet), thousands)
        draft.title(sheet.title)
        draft.line(" ".join(filter(None, (context, sheet.note))), page.NOTE)
        if place == 0:
            draft.warnings(report.warnings, SHOWN_WARNINGS)
        draft.alert_line()
        if sheet.figures:
            draft.figures(sheet)
        charts = draft.charts(sheet.charts)
        for table in sheet.tables:
            draft.titled(sheet.name, table)
        draft.points(sheet.name, [chart for chart in charts if chart.table not in on_sheets])
        drafts.append(draft)
    return finished(drafts)


def finished(drafts: Sequence["Draft"]) -> list[Page]:
    """The finished pages. They are finished together, since a chart may draw a table of another page."""
    bodies = {table: area for draft in drafts for table, area in draft.bodies.items()}
    return [draft.finish(bodies) for draft in drafts]


def shown_tables(sheet: Sheet) -> list[Table]:
    """A table of the sheet's figures, followed by the sheet's other tables."""
    return [Table.of_figures(FIGURES, sheet.figures), *sheet.tables]


def _scaled(table: Table, thousands: int) -> Table:
    if not thousands:
        return table
    return replace(
        table,
        columns=[replace(column, format=in_multiples(column.format, thousands)) for column in table.columns],
        row_formats=[in_multiples(row_format, thousands) for row_format in table.row_formats],
    )


def line_count(text: str, width: float) -> int:
    """The lines that text takes in a cell of that many characters."""
    return sum(len(textwrap.wrap(line, max(1, int(width)))) or 1 for line in text.split("\n"))


def _mark(value: Value) -> tuple[str, str] | None:
    if isinstance(value, Message):
        return page.SEVERITY_MARKS.get(value.severity)
    return page.MARKS.get(type(value))


def _marked(style: Style, mark: tuple[str, str] | None) -> Style:
    return replace(style, colour=mark[0], fill=mark[1], bold=True) if mark else style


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
    values = [row[column] for row in table.rows]
    formats = table.formats(column)
    numbers = [value for value in values if type(value) in (float, int)]
    if numbers and not table.row_formats and formats[0] != TEXT:
        values = [min(numbers), max(numbers), *(v for v in values if type(v) not in (float, int))]
    longest = max((len(render(value, f)) for value, f in zip(values, formats, strict=False)), default=0)
    return max(header, min(longest * 1.1 + 3, _WIDEST))


def _last_prose_width(tables: Sequence[Table], column_count: int) -> float:
    """The width that the page's last column needs for its text, or 0 if any table has other values there."""
    widest = [table for table in tables if len(table.columns) == column_count]
    if not all(_is_prose(table, column_count - 1) for table in widest):
        return 0.0
    longest = max((len(row[-1] or "") for table in widest for row in table.rows), default=0)
    return min(longest + 3, _WIDEST)


class Draft:
    """One worksheet, filled from the top down. Its columns are as wide as `tables` need."""

    def __init__(
        self, name: str, tables: Sequence[Table], thousands: int = 0, narrowest: float = _NARROWEST
    ) -> None:
        self.name = name
        self.thousands = thousands
        self.blocks: list[ValueBlock] = []
        self.spans: list[Span] = []
        self.heights: dict[int, float] = {}
        self.bodies: dict[Table, Area] = {}
        self.drawn: list[tuple[Chart, int, int]] = []  # each chart, its row, and its side (0 is left)
        self.alert: Area | None = None
        self.row = 0
        self.widths = self._widths([_scaled(table, thousands) for table in tables], narrowest)

    def title(self, text: str) -> None:
        self.heights[self.row] = 26.0
        # A filled cell at the right edge keeps the text that runs on to it inside a printed page.
        edge = Area(self.name, self.row, len(self.widths) - 1)
        self.line(text, page.TITLE)
        if edge.left > LEFT:
            self.blocks.append(ValueBlock(edge, [[None]]))
            self.spans.append(Span(edge, page.PAPER))

    def warnings(self, warnings: Sequence[str], most: int) -> None:
        """Write the warnings in a single cell, so that their number does not move the rows below."""
        lines = [f"Warning: {warning}" for warning in warnings[:most]]
        if len(warnings) > most:
            lines.append(f"{len(warnings) - most} more are on the Record sheet.")
        self.line("\n".join(lines), page.WARNING)

    def alert_line(self) -> None:
        self.alert = Area(self.name, self.row, LEFT)
        self.row += 1

    def figures(self, sheet: Sheet) -> None:
        self.table(sheet.name, Table.of_figures(FIGURES, sheet.figures), Style(bold=True, fill=page.PALE))

    def charts(self, charts: Sequence[Chart]) -> list[Chart]:
        """Leave room for the charts, two to a row. Return those that have data, in plotted form."""
        drawn = [
            (plotted(chart), self.row + CHART_ROWS * (i // 2), i % 2)
            for i, chart in enumerate(charts)
            if chart.table.rows and chart.series
        ]
        self.drawn += drawn
        self.row += CHART_ROWS * ((len(charts) + 1) // 2)
        return [chart for chart, _, _ in drawn]

    def points(self, owner: str, charts: Sequence[Chart]) -> None:
        """Write the tables that exist only to hold the points of a chart."""
        for number, chart in enumerate(charts, 1):
            self.line(f"The points of the chart: {chart.title}", page.NOTE)
            table = _scaled(chart.table, self.thousands)
            self.widths += [_NARROWEST] * (LEFT + len(table.columns) - len(self.widths))
            for c in range(len(table.columns)):
                self.widths[LEFT + c] = max(self.widths[LEFT + c], _column_width(table, c))
            self.table(owner, chart.table, Style(colour=page.GREY), f"chart {number}")

    def titled(self, owner: str, table: Table) -> None:
        self.line(table.title, page.HEADING)
        self.line(table.note, page.NOTE)
        self.table(owner, table, Style())

    @staticmethod
    def _widths(tables: Sequence[Table], narrowest: float) -> list[float]:
        widths = [
            max(narrowest, *(_column_width(table, c) for table in tables if c < len(table.columns)))
            for c in range(max(len(table.columns) for table in tables))
        ]
        widths[-1] = max(widths[-1], _last_prose_width(tables, len(widths)))
        prose_columns = [
            len(table.columns) - 1 for table in tables if _is_prose(table, len(table.columns) - 1)
        ]
        while sum(widths) < PAGE_CHARACTERS or sum(widths[max(prose_columns, default=0) :]) < _PROSE:
            widths.append(narrowest)
        return [2.0, *widths]

    def _run_on(self, row: int, left: int) -> tuple[Area, float]:
        """The cells from `left` to the page's right edge, and their width."""
        edges = itertools.accumulate(self.widths[LEFT:])
        right = next(c for c, edge in enumerate(edges, LEFT) if edge >= PAGE_CHARACTERS)
        while sum(self.widths[left : right + 1]) < _PROSE:
            right += 1
        return Area(self.name, row, left, 1, right - left + 1), sum(self.widths[left : right + 1])

    def fit(self, row: int, text: str, width: float) -> None:
        height = min(line_count(text, width) * page.ROW_POINTS, 409)
        if height > self.heights.get(row, page.ROW_POINTS):
            self.heights[row] = height

    def line(self, text: str, style: Style) -> None:
        area, width = self._run_on(self.row, LEFT)
        if text:
            self.blocks.append(ValueBlock(replace(area, width=1), [[text]]))
            self.spans.append(Span(area, style, merged=style.wrap))
            self.fit(self.row, text, width)
        self.row += 1

    def table(self, owner: str, table: Table, base: Style, title: str = "") -> None:
        """Write a table. Its defined name comes from `owner`, the report's sheet that it belongs to."""
        name = self.name
        top = self.row
        width = len(table.columns)
        self.bodies[table] = Area(name, top + 1, LEFT, len(table.rows), width)
        table = _scaled(table, self.thousands)
        rows: list[Sequence[Value]] = [[column.label for column in table.columns], *table.rows]
        self.blocks.append(
            ValueBlock(
                Area(name, top, LEFT, len(rows), width), rows, result_name(owner, title or table.title)
            )
        )
        for c, column in enumerate(table.columns):
            text = _is_text(table, c)
            header = replace(
                page.HEADER, align="left" if text or not c else "right", indent=int(text and c > 0)
            )
            self.spans.append(Span(Area(name, top, LEFT + c), header))
            self.fit(top, column.label, self.widths[LEFT + c] - header.indent)
            prose = _is_prose(table, c)
            style = Style(colour=page.GREY) if prose and table.title == FIGURES else base
            self._column(table, c, replace(style, align=header.align, indent=header.indent), prose)
        self.row += len(rows) + 1

    def _column(self, table: Table, c: int, style: Style, prose: bool) -> None:
        name = self.name
        first = self.row + 1
        left = LEFT + c
        values = [row[c] for row in table.rows]
        formats = [
            DATE if isinstance(v, datetime.date) else f for v, f in zip(values, table.formats(c), strict=True)
        ]
        row = first
        for (number_format, mark), run in itertools.groupby(zip(formats, map(_mark, values), strict=True)):
            count = len(list(run))
            marked = _marked(style, mark)
            self.spans.append(
                Span(Area(name, row, left, count), replace(marked, number_format=number_format))
            )
            row += count
        for row, value in enumerate(values, first):
            if isinstance(value, str) and len(value) > self.widths[left] - 2:
                if prose:
                    area, width = self._run_on(row, left)
                else:
                    area = Area(name, row, left)
                    width = self.widths[left]
                if len(value) > width - 2:
                    wrapped = replace(_marked(style, _mark(value)), wrap=True)
                    self.spans.append(Span(area, wrapped, merged=area.width > 1))
                    self.fit(row, value, width - 3)

    def finish(self, bodies: dict[Table, Area]) -> Page:
        charts = [
            place_chart(
                replace(chart, table=_scaled(chart.table, self.thousands)),
                bodies[chart.table],
                row,
                LEFT,
                side,
            )
            for chart, row, side in self.drawn
        ]
        heat = [
            replace(area, left=area.left + 1, width=area.width - 1)
            for table, area in self.bodies.items()
            if table.heat and table.rows and area.width > 1
        ]
        return Page(
            self.name, self.blocks, self.spans, heat, charts, self.widths, self.heights, alert=self.alert
        )
