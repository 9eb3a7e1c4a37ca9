"""Pages painted into a new .xlsx file, with native charts. Text is always written as text."""

import datetime
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from xlratesuite.storage import replacing
from xlratesuite.tables.cells.results import Value
from xlratesuite.workbook import page, seal
from xlratesuite.workbook.page import Area, ChartSeries, Page, PlacedChart, Span, Style

_BARS = ("column", "stacked", "bar")
_CHART_TYPES = {
    "scatter": {"type": "scatter", "subtype": "straight"},
    "line": {"type": "line"},
    "column": {"type": "column"},
    "bar": {"type": "bar"},
    "stacked": {"type": "column", "subtype": "stacked"},
}


class Canvas:
    """An XlsxWriter workbook that makes one format for each style."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Style, bool], Any] = {}

    def format(self, style: Style, boxed: bool = False) -> Any:
        if (style, boxed) not in self._formats:
            self._formats[style, boxed] = self.workbook.add_format(
                {
                    "font_name": page.FONT,
                    "font_size": style.size,
                    "font_color": style.colour,
                    "bold": style.bold,
                    "num_format": style.number_format,
                    "align": style.align,
                    "valign": "top",
                    "text_wrap": style.wrap,
                    "indent": style.indent,
                }
                | ({"bg_color": style.fill} if style.fill else {})
                | ({"border": 1, "border_color": page.RULE} if boxed else {})
            )
        return self._formats[style, boxed]

    def add_sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def name(self, name: str, area: Area) -> None:
        self.workbook.define_name(name, f"={area.reference}")


def write_value(sheet: Any, row: int, column: int, value: Value, cell_format: Any) -> None:
    if isinstance(value, str):
        sheet.write_string(row, column, value[:32767], cell_format)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, cell_format)
    elif isinstance(value, datetime.date):
        sheet.write_datetime(row, column, value, cell_format)
    elif value is None:
        sheet.write_blank(row, column, None, cell_format)
    else:
        sheet.write_number(row, column, value, cell_format)


@contextmanager
def new_workbook(path: Path) -> Iterator[Canvas]:
    """A workbook that reaches `path` whole, or not at all."""
    import xlsxwriter

    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True})
    yield Canvas(workbook)
    workbook.close()
    with replacing(path) as draft:
        draft.write_bytes(content.getbuffer())


def write_results(path: Path, pages: Sequence[Page]) -> None:
    with new_workbook(path) as canvas:
        canvas.workbook.set_custom_property(seal.PROPERTY, seal.of_pages(pages))
        for result_page in pages:
            paint(canvas, result_page)


def paint(canvas: Canvas, laid_out: Page) -> Any:
    sheet = canvas.add_sheet(laid_out.name, laid_out.widths)
    if laid_out.one_page:
        sheet.fit_to_pages(1, 1)
        sheet.set_margins(0.4, 0.4, 0.4, 0.4)
    for row, height in laid_out.heights.items():
        sheet.set_row(row, height)
    formats = _paint_spans(canvas, sheet, laid_out.spans)
    for block in laid_out.blocks:
        for row, values in enumerate(block.rows, block.area.top):
            for column, value in enumerate(values, block.area.left):
                write_value(sheet, row, column, value, formats.get((row, column)))
        if block.name:
            canvas.name(block.name, block.area)
    for area, target in laid_out.links:
        place = f"internal:{Area(target, 0, 0).reference}"
        sheet.write_url(area.top, area.left, place, formats[area.top, area.left], target)
    for area in laid_out.heat:
        low, high = laid_out.heat_range(area)
        scale = {"min_value": low, "mid_value": 0, "max_value": high}
        scale_types = dict.fromkeys(("min_type", "mid_type", "max_type"), "num")
        colours = {"min_color": page.HEAT_LOW, "mid_color": "#FFFFFF", "max_color": page.HEAT_HIGH}
        sheet.conditional_format(
            *_corners(area), {"type": "3_color_scale", **scale, **scale_types, **colours}
        )
    for placed in laid_out.charts:
        placement = {"x_offset": placed.offset, "object_position": 2, "description": _in_xml(placed.title)}
        sheet.insert_chart(placed.top, placed.left, _chart(canvas, placed), placement)
    return sheet


def _paint_spans(canvas: Canvas, sheet: Any, spans: Sequence[Span]) -> dict[tuple[int, int], Any]:
    """Merge the cells of the merged spans, and return the format of each cell by its row and column."""
    formats: dict[tuple[int, int], Any] = {}
    for span in spans:
        area = span.area
        cell_format = canvas.format(span.style)
        if span.merged and area.width > 1:
            sheet.merge_range(*_corners(area), "", cell_format)
        for column in range(area.left, area.right + 1):
            formats.update({(row, column): cell_format for row in range(area.top, area.bottom + 1)})
    return formats


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.top, area.left, area.bottom, area.right


def _in_xml(text: str) -> str:
    """XlsxWriter escapes control characters in cells, but not in a description, where XML forbids them."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def _literal(text: str) -> str:
    """XlsxWriter takes a chart's text for a formula if it has the shape of one, `Sheet!A1`."""
    return _in_xml(text).replace("!", "\N{LATIN LETTER RETROFLEX CLICK}")


def _series(placed: PlacedChart, series: ChartSeries) -> dict[str, Any]:
    look: dict[str, Any]
    if series.dashed:
        line = {"color": series.colour, "width": 1.5, "dash_type": "dash"}
        look = {"line": line, "marker": {"type": "none"}}
    elif placed.kind in _BARS:
        fill = {"color": series.colour} if series.colour else {"none": True}
        look = {"fill": fill, "border": {"none": True}, "gap": 15 if series.y.height > 25 else 60}
    elif series.points_only:
        marker = {"type": "circle", "size": 5, "fill": {"color": series.colour}, "border": {"none": True}}
        look = {"line": {"none": True}, "marker": marker}
    else:
        look = {"line": {"color": series.colour, "width": 1.75}, "marker": {"type": "none"}}
    header = Area(series.y.sheet, series.y.top - 1, series.y.left)
    cells = {"name": header, "categories": series.x, "values": series.y}
    return {key: f"={area.reference}" for key, area in cells.items()} | look


def _chart(canvas: Canvas, placed: PlacedChart) -> Any:
    chart = canvas.workbook.add_chart(_CHART_TYPES[placed.kind])
    lines = chart
    if placed.kind in _BARS and any(series.dashed for series in placed.series):
        lines = canvas.workbook.add_chart(_CHART_TYPES["line"])
        chart.combine(lines)
    for series in placed.series:
        (lines if series.dashed else chart).add_series(_series(placed, series))
    small = {"name": page.FONT, "size": 9, "bold": False, "color": page.GREY}
    axis = {"name_font": small, "num_font": small, "label_position": "low", "line": {"color": "#A6A6A6"}}
    x_range = dict(zip(("min", "max"), placed.x_range or (), strict=False))
    grid: dict[str, Any] = {"major_gridlines": {"visible": True, "line": {"color": page.RULE}}}
    labels = {**axis, **x_range, "name": _literal(placed.x_title), "num_format": placed.x_format}
    if placed.y_min is not None:
        grid["min"] = placed.y_min
    values = {**axis, **grid, "name": _literal(placed.y_title), "num_format": placed.y_format}
    if placed.kind == "bar":
        chart.set_x_axis(values | {"label_position": "high"})
        chart.set_y_axis(labels | {"reverse": True, "name": "", "interval_unit": 1})
    else:
        chart.set_x_axis(labels)
        chart.set_y_axis(values)
    chart.set_title(
        {"name": _literal(placed.title), "name_font": {"name": page.FONT, "size": 12, "color": page.NAVY}}
    )
    unseen = [place for place, series in enumerate(placed.series) if series.colour is None]
    legend = {"position": "bottom", "font": small, "delete_series": unseen}
    chart.set_legend(legend if len(placed.series) > 1 else {"none": True})
    chart.set_size(dict(zip(("width", "height"), page.CHART_PIXELS, strict=True)))
    chart.set_chartarea({"border": {"color": page.RULE}})
    return chart
