"""A report's chart tied to the cells of its table, with its colours and axis formats."""

import datetime
import math
from dataclasses import replace
from typing import Any

from xlratesuite.excel import page
from xlratesuite.excel.page import Area, PlacedChart, Series
from xlratesuite.jobs.report import Chart
from xlratesuite.tables.cells.results import TEXT, Value, serial

_SLANTED, _MOST_FLAT_BARS = 15, 16  # longer labels than this crowd out upright bars


def place_chart(chart: Chart, body: Area, top: int, left: int, slot: int) -> PlacedChart:
    """`body` holds the table's rows; `slot` is 0 for the left chart of a row and 1 for the right."""
    table = chart.table

    def cells(label: str) -> Area:
        return replace(body, left=body.left + table.index(label), width=1)

    xs = [row[table.index(chart.x)] for row in table.rows]
    ys = [row[table.index(label)] for row in table.rows for label in chart.series]
    dates = [serial(x) for x in xs if isinstance(x, datetime.date)]
    bars = chart.kind in ("column", "stacked")
    kind: Any = chart.kind if bars else "line" if any(isinstance(x, str) for x in xs) else "scatter"
    if (
        kind == "column"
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
            Series(label, cells(chart.x), cells(label), _colour(chart, i), label in chart.points)
            for i, label in enumerate(chart.series)
        ],
        x_title=chart.x,
        y_title=chart.y_title,
        x_format="yyyy-mm" if dates else x_format,
        y_format=_axis_format(ys, table.columns[table.index(chart.series[0])].format),
        x_range=(min(dates), max(dates)) if len(dates) > 1 else None,
        top=top,
        left=left,
        offset=slot * (page.CHART_PIXELS[0] + 12),
        y_min=_floor([y for y in ys if isinstance(y, float | int)], bars),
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


def _colour(chart: Chart, index: int) -> str:
    if chart.kind == "fan":
        return page.FAN_COLOURS[min(int(abs(index - (len(chart.series) - 1) / 2)), len(page.FAN_COLOURS) - 1)]
    return page.SERIES_COLOURS[(index // 2 if chart.paired else index) % len(page.SERIES_COLOURS)]


def _axis_format(values: list[Value], column_format: str) -> str:
    """The column's kind of format, with just the decimals that tell the axis's ticks apart."""
    numbers = [value for value in values if isinstance(value, float | int)]
    if not numbers or column_format == TEXT or "E+" in column_format:
        return column_format
    percent = "%" in column_format
    spread = (max(numbers) - min(numbers) or abs(numbers[0]) or 1.0) * (100 if percent else 1)
    decimals = min(max(0, -math.floor(math.log10(spread / 9))), 8)
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if percent else "")
