"""A page's cells and charts painted through xlwings, a whole block at a time."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from xlratesuite.excel.live import log, native
from xlratesuite.excel.live.open_book import range_of
from xlratesuite.tables.cells.results import Value
from xlratesuite.workbook import page
from xlratesuite.workbook.page import Area, Page, PlacedChart, Span, Style

CHART_PREFIX = "xlratesuite "
_POINTS_PER_PIXEL = 0.75
_CHART_TYPES = {
    "scatter": "xy_scatter_lines_no_markers",
    "line": "line",
    "column": "column_clustered",
    "bar": "bar_clustered",
    "stacked": "column_stacked",
}


def extent(one: Page) -> Area:
    """From A1 to the last cell that the page paints."""
    areas = [part.area for part in one.blocks] + [part.area for part in one.spans]
    return Area(one.name, 0, 0, max(area.bottom for area in areas) + 1, max(area.right for area in areas) + 1)


def write_rows(cells: Any, rows: Sequence[Sequence[Value]]) -> None:
    cells.value = [[value if type(value) is float else _typed(value) for value in row] for row in rows]


def _typed(value: Value) -> Any:
    """Excel reads written text as if it were typed, so `=1+1` and `1/2` need the apostrophe to stay text."""
    if isinstance(value, str):
        return f"'{value[:32766]}"
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    return float(value) if type(value) is int else value


def paint_cells(sheet: Any, one: Page) -> None:
    """Values and styles, on an empty sheet."""
    whole = range_of(sheet, extent(one))
    whole.font.set(name=page.FONT, size=Style().size)
    whole.horizontal_alignment, whole.vertical_alignment = "left", "top"
    for block in one.blocks:
        write_rows(range_of(sheet, block.area), block.rows)
    for span in _joined(one.spans):
        style_cells(range_of(sheet, span.area), span.style)
    for area in one.heat:
        low, high = one.heat_range(area)
        colours = [page.HEAT_LOW, "#FFFFFF", page.HEAT_HIGH]
        range_of(sheet, area).conditional_formats.add_color_scale(colours, thresholds=[low, 0, high])


def _joined(spans: Sequence[Span]) -> Iterator[Span]:
    """Each call to Excel is slow: plain spans are dropped, and those of one style side by side become one."""
    growing: dict[tuple[int, int, int, Style], Span] = {}
    for span in spans:
        area = span.area
        if span.merged or span.style == Style():
            continue
        before = growing.pop((area.top, area.height, area.left, span.style), None)
        if before:
            area = replace(before.area, width=before.area.width + area.width)
        growing[area.top, area.height, area.right + 1, span.style] = Span(area, span.style)
    yield from growing.values()
    yield from (span for span in spans if span.merged)


def style_cells(cells: Any, style: Style) -> None:
    plain = Style()
    if style.number_format != plain.number_format:
        native.set_number_format(cells, style.number_format)
    if style.align != plain.align:
        cells.horizontal_alignment = style.align
    if (style.bold, style.size, style.colour) != (plain.bold, plain.size, plain.colour):
        cells.font.set(bold=style.bold, size=style.size, color=style.colour)
    if style.fill:
        cells.color = style.fill
    if style.wrap:
        cells.wrap_text = True
    if style.indent:
        native.set_indent(cells, style.indent)


def shape_cells(sheet: Any, one: Page) -> None:
    """Merges, widths and heights."""
    for span in one.spans:
        if span.merged and span.area.width > 1:
            range_of(sheet, span.area).merge()
    range_of(sheet, extent(one)).row_height = page.ROW_POINTS
    for column, width in enumerate(one.widths, 1):
        sheet.range((1, column)).column_width = width
    for row, height in one.heights.items():
        sheet.range((row + 1, 1)).row_height = height


def link(sheet: Any, one: Page) -> None:
    for area, target in one.links:
        native.link(range_of(sheet, area), Area(target, 0, 0).reference, target)


def set_up(sheet: Any, one: Page) -> None:
    if one.hidden:
        sheet.visible = False
    elif one.one_page:
        native.print_on_one_page(sheet)


def remove_charts(sheet: Any) -> None:
    """Ours only."""
    for name in [chart.name for chart in sheet.charts]:
        if name.startswith(CHART_PREFIX):
            sheet.charts[name].delete()


def draw_chart(sheet: Any, placed: PlacedChart, number: int) -> None:
    """A chart that cannot be finished is removed, since it could show the wrong series."""
    corner = sheet.range((placed.top + 1, placed.left + 1))
    width, height = (pixels * _POINTS_PER_PIXEL for pixels in page.CHART_PIXELS)
    left = corner.left + placed.offset * _POINTS_PER_PIXEL
    chart = sheet.charts.add(left, corner.top, width, height, name=f"{CHART_PREFIX}{number}", style=None)
    try:
        _fill_chart(chart, sheet.book.sheets[placed.series[0].y.sheet], placed)
    except Exception:
        chart.delete()
        raise
    for axis, number_format in ((chart.category_axis, placed.x_format), (chart.value_axis, placed.y_format)):
        with log.ignoring(f"The axis format {number_format}"):  # the axis then keeps its cells' format
            native.set_axis_format(axis, native.local_format(corner, number_format))
    for place, series in reversed(list(enumerate(placed.series))):
        with log.ignoring(f"The look of {series.name}"):
            if series.dashed:
                native.dash(chart.series[place])
            elif series.colour is None:
                native.drop_from_legend(chart, place + 1)


def _fill_chart(chart: Any, source: Any, placed: PlacedChart) -> None:
    bars = placed.kind in ("column", "stacked", "bar")
    first = placed.series[0]
    native.add_series(chart, range_of(source, first.x), [range_of(source, one.y) for one in placed.series])
    chart.chart_type = _CHART_TYPES[placed.kind]
    for drawn, series in zip(chart.series, placed.series, strict=True):
        # Excel would take a name that starts with = for a formula.
        drawn.name = f" {series.name}" if series.name.startswith("=") else series.name
        if series.colour is None:
            native.hide_fill(drawn)
        elif bars and series.dashed:
            drawn.set(chart_type="line", line_color=series.colour)
        elif bars:
            drawn.fill_color = series.colour
        elif series.points_only and placed.kind == "scatter":
            drawn.chart_type = "xy_scatter"
        else:
            drawn.line_color = series.colour
        if series.points_only and not bars:
            drawn.set(
                marker_style="circle",
                marker_size=5,
                marker_foreground_color=series.colour,
                marker_background_color=series.colour,
            )
    chart.title = placed.title
    chart.legend.visible = len(placed.series) > 1
    if len(placed.series) > 1:
        chart.legend.position = "bottom"
    chart.category_axis.title = None if placed.kind == "bar" else placed.x_title or None
    chart.value_axis.title = placed.y_title or None
    if placed.x_range and placed.kind == "scatter":
        chart.category_axis.set(minimum_scale=placed.x_range[0], maximum_scale=placed.x_range[1])
    if placed.y_min is not None:
        chart.value_axis.minimum_scale = placed.y_min
    native.polish(chart, (15 if first.y.height > 25 else 60) if bars else None)
    if placed.kind == "bar":
        native.run_downwards(chart)
