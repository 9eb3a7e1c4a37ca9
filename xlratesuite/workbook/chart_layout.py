"""A report's chart tied to the cells of its table, with its colours and axis formats."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from xlratesuite.jobs.report import Chart, Table
from xlratesuite.tables.cells.results import DATE, TEXT, Value, serial
from xlratesuite.workbook import page
from xlratesuite.workbook.chart_points import UNSEEN, WATERFALL_COLOURS
from xlratesuite.workbook.page import Area, ChartSeries, PlacedChart

# Upright bars have no room for a label of more characters than this, so a few such bars are laid flat.
_LONGEST_UPRIGHT_LABEL = 15
_MOST_FLAT_BARS = 16
_BAR_KINDS = ("column", "stacked", "waterfall")
_DAYS_SHOWN_IN_FULL = 400  # a date axis of this many days or more shows only the year and the month
_GAP_PIXELS = 12  # between two charts that stand side by side


def place_chart(chart: Chart, body: Area, top: int, left: int, slot: int) -> PlacedChart:
    """Tie a chart from `plotted` to the cells in `body`, which hold the rows of its table.

    Charts stand in pairs: `slot` is 0 for the left chart and 1 for the right chart.
    """
    table = chart.table
    xs = [row[table.index(chart.x)] for row in table.rows]
    ys = [row[table.index(label)] for row in table.rows for label in chart.series]
    dates = [serial(x) for x in xs if isinstance(x, datetime.date)]
    return PlacedChart(
        title=chart.title,
        kind=_drawn_kind(chart, xs),
        series=_series(chart, body),
        x_title="" if chart.kind == "waterfall" else chart.x,
        y_title=chart.y_title,
        x_format=_x_format(chart, xs, dates),
        y_format=_axis_format(ys, _column_format(table, chart.series[0])),
        x_range=(min(dates), max(dates)) if len(dates) > 1 else None,
        top=top,
        left=left,
        offset=slot * (page.CHART_PIXELS[0] + _GAP_PIXELS),
        y_min=_y_min(chart, ys),
    )


def _drawn_kind(chart: Chart, xs: list[Value]) -> Literal["scatter", "line", "column", "stacked", "bar"]:
    """The kind of Excel chart that draws this chart."""
    if chart.kind in ("stacked", "waterfall"):
        return "stacked"
    labels = [x for x in xs if isinstance(x, str)]
    if chart.kind != "column":
        return "line" if labels else "scatter"
    has_long_label = any(len(label) > _LONGEST_UPRIGHT_LABEL for label in labels)
    if has_long_label and len(xs) <= _MOST_FLAT_BARS and not chart.limits:
        return "bar"
    return "column"


def _series(chart: Chart, body: Area) -> list[ChartSeries]:
    def cells(label: str) -> Area:
        return replace(body, left=body.left + chart.table.index(label), width=1)

    return [
        ChartSeries(
            name=label,
            x=cells(chart.x),
            y=cells(label),
            colour=_colour(chart, index),
            points_only=label in chart.points,
            dashed=label in chart.limits,
        )
        for index, label in enumerate(chart.series)
    ]


def _column_format(table: Table, label: str) -> str:
    return table.columns[table.index(label)].format


def _x_format(chart: Chart, xs: list[Value], dates: Sequence[float]) -> str:
    """The number format of the x axis. `dates` are the dates among `xs`, as Excel's serial numbers."""
    column_format = _column_format(chart.table, chart.x)
    if chart.kind in _BAR_KINDS:
        # Each bar is labelled with its x value, so the label must not be rounded as a tick is.
        return DATE if dates else column_format
    if not dates:
        return _axis_format(xs, column_format)
    return DATE if max(dates) - min(dates) < _DAYS_SHOWN_IN_FULL else "yyyy-mm"


def _y_min(chart: Chart, ys: list[Value]) -> float | None:
    """Where the y axis starts. None leaves the choice to Excel."""
    if chart.kind == "waterfall":
        return _waterfall_floor(chart)
    numbers = [y for y in ys if isinstance(y, float | int)]
    return _floor(numbers, bars=chart.kind in _BAR_KINDS)


def _floor(values: list[float], bars: bool) -> float | None:
    """The start of the y axis: zero for positive bars, and just below lines that are far above zero."""
    low = min(values, default=-1.0)
    high = max(values, default=0.0)
    if bars:
        return 0.0 if low >= 0 else None
    if not high / 3 < low < high * (1 - 1e-6):
        return None
    step = 10.0 ** math.floor(math.log10(high - low))
    return round(step * math.floor(low / step), 12)


def _waterfall_floor(chart: Chart) -> float | None:
    """Where the totals dwarf the steps between them, the axis starts a little below the lowest step."""
    table = chart.table
    lifts = [row[table.index(UNSEEN)] for row in table.rows if row[table.index(UNSEEN)] is not None]
    tops = [sum(height or 0.0 for height in row[1:]) for row in table.rows]
    low = min(lifts + tops, default=0.0)
    high = max(tops, default=0.0)
    return _floor([low - (high - low) / 2, high], bars=False) if low > 0 else None


def _colour(chart: Chart, index: int) -> str | None:
    label = chart.series[index]
    if label in chart.limits:
        return page.LIMIT_COLOURS[chart.limits.index(label) % len(page.LIMIT_COLOURS)]
    if chart.kind == "waterfall":
        return WATERFALL_COLOURS[label.strip()]
    if chart.kind == "fan":
        middle = (len(chart.series) - len(chart.limits) - 1) / 2
        return page.FAN_COLOURS[min(int(abs(index - middle)), len(page.FAN_COLOURS) - 1)]
    return page.SERIES_COLOURS[(index // 2 if chart.paired else index) % len(page.SERIES_COLOURS)]


def _axis_format(values: list[Value], column_format: str) -> str:
    """The column's kind of format, with just the decimals that tell the axis's ticks apart."""
    numbers = [value for value in values if isinstance(value, float | int)]
    if not numbers or column_format == TEXT or "E+" in column_format or '"' in column_format:
        return column_format
    percent = "%" in column_format
    spread = (max(numbers) - min(numbers) or abs(numbers[0]) or 1.0) * (100 if percent else 1)
    decimals = min(max(0, -math.floor(math.log10(spread / 9))), 8)
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if percent else "")
