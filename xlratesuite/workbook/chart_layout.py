"""A report's chart tied to the cells of its table, with its colours and axis formats."""

import datetime
import math
from dataclasses import replace
from typing import Any

from xlratesuite.jobs.report import Chart
from xlratesuite.tables.cells.results import DATE, TEXT, Value, serial
from xlratesuite.workbook import page
from xlratesuite.workbook.chart_points import UNSEEN, WATERFALL_COLOURS
from xlratesuite.workbook.page import Area, ChartSeries, PlacedChart

_SLANTED, _MOST_FLAT_BARS = 15, 16  # longer labels than this crowd out upright bars


def place_chart(chart: Chart, body: Area, top: int, left: int, slot: int) -> PlacedChart:
    """`chart` comes from `plotted`, and `body` holds its table's rows. `slot` is 0 or 1, left or right."""
    table = chart.table

    def cells(label: str) -> Area:
        return replace(body, left=body.left + table.index(label), width=1)

    xs = [row[table.index(chart.x)] for row in table.rows]
    ys = [row[table.index(label)] for row in table.rows for label in chart.series]
    dates = [serial(x) for x in xs if isinstance(x, datetime.date)]
    bars = chart.kind in ("column", "stacked", "waterfall")
    kind: Any = chart.kind if bars else "line" if any(isinstance(x, str) for x in xs) else "scatter"
    if kind == "waterfall":
        kind = "stacked"
    elif (
        kind == "column"
        and not chart.limits
        and len(xs) <= _MOST_FLAT_BARS
        and any(isinstance(x, str) and len(x) > _SLANTED for x in xs)
    ):
        kind = "bar"
    x_format = table.columns[table.index(chart.x)].format
    if not bars:  # a bar is labelled with its own value, which a tick's few decimals would round away
        x_format = _axis_format(xs, x_format)
    return PlacedChart(
        title=chart.title,
        kind=kind,
        series=[
            ChartSeries(
                label,
                cells(chart.x),
                cells(label),
                _colour(chart, i),
                label in chart.points,
                label in chart.limits,
            )
            for i, label in enumerate(chart.series)
        ],
        x_title="" if chart.kind == "waterfall" else chart.x,
        y_title=chart.y_title,
        x_format=DATE
        if dates and (bars or max(dates) - min(dates) < 400)
        else "yyyy-mm"
        if dates
        else x_format,
        y_format=_axis_format(ys, table.columns[table.index(chart.series[0])].format),
        x_range=(min(dates), max(dates)) if len(dates) > 1 else None,
        top=top,
        left=left,
        offset=slot * (page.CHART_PIXELS[0] + 12),
        y_min=_floor([y for y in ys if isinstance(y, float | int)], bars)
        if chart.kind != "waterfall"
        else _waterfall_floor(chart),
    )


def _floor(values: list[float], bars: bool) -> float | None:
    """Positive bars show their whole length; lines far above zero are not squeezed against the top."""
    low, high = min(values, default=-1.0), max(values, default=0.0)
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
    low, high = min(lifts + tops, default=0.0), max(tops, default=0.0)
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
