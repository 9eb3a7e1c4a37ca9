"""Histograms, waterfalls, steps and reference lines, as the plain series that both painters can draw."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlratesuite.jobs.report import Chart, Column, Table

UNSEEN = "Below the step"
# Neither red nor green: a rise is good in a value and bad in a loss.
WATERFALL_COLOURS = {UNSEEN: None, "Total": "#1F4E9A", "Rise": "#E07B1A", "Fall": "#17A2B8"}


def plotted(chart: Chart) -> Chart:
    """The chart in a form that can be drawn as plain series.

    A chart that needs no extra points is returned as it is. Any other gets a new table of its points, and
    its `limits` then name every dashed series.
    """
    if chart.kind == "waterfall":
        return _waterfall(chart)
    table = narrowed(chart).table
    rows = [list(row) for row in table.rows]
    has_labels = any(isinstance(row[0], str) for row in rows)
    numeric_axis = chart.kind not in ("column", "stacked") and not has_labels
    if chart.kind == "histogram":
        rows = _outline(rows)
    elif chart.limits and numeric_axis:
        rows = _stepped(rows, [label in chart.limits for label in chart.series])
    elif not (chart.levels or chart.marks):
        return chart
    return _with_reference_lines(chart, table.columns, rows, chart.marks if numeric_axis else ())


def _with_reference_lines(
    chart: Chart, columns: Sequence[Column], rows: list[list[Any]], marks: Sequence[tuple[str, Any]]
) -> Chart:
    """The chart on `rows`, with a horizontal line for each level and a vertical line for each mark."""
    ends = _vertical_ends(rows)
    levels = [level for _, level in chart.levels]
    points = [[*row, *levels] for row in rows]
    for _, x in marks:
        points = _with_vertical_line(points, x, ends)
    added = [label for label, _ in (*chart.levels, *marks)]
    added_columns = [Column(label, columns[1].format) for label in added]
    return replace(
        chart,
        table=Table(chart.title, [*columns, *added_columns], points),
        series=[*chart.series, *added],
        limits=[*chart.limits, *added],
    )


def _vertical_ends(rows: list[list[Any]]) -> tuple[float, float]:
    """A vertical line runs from zero, or from the lowest point if that is negative, to the highest point."""
    heights = [y for row in rows for y in row[1:] if isinstance(y, float | int)] or [0.0]
    return min(0.0, *heights), max(heights)


def _with_vertical_line(rows: list[list[Any]], x: Any, ends: tuple[float, float]) -> list[list[Any]]:
    """The rows with one more series, which is blank except in two new rows: the ends of the line."""
    other_series = [None] * (len(rows[0]) - 1)
    widened = [[*row, None] for row in rows]
    return widened + [[x, *other_series, y] for y in ends]


def narrowed(chart: Chart) -> Chart:
    """The same chart on a copy of the columns that it draws, x first."""
    places = [chart.table.index(label) for label in (chart.x, *chart.series)]
    rows = [[row[c] for c in places] for row in chart.table.rows]
    return replace(chart, table=Table(chart.title, [chart.table.columns[c] for c in places], rows))


def _outline(bins: list[list[Any]]) -> list[list[Any]]:
    """The corners of a line that goes up, across and down each bin of a histogram.

    Unlike bars, a line has a numeric x axis. So a mark such as the VaR is drawn at its exact value.
    """
    half = (bins[1][0] - bins[0][0]) / 2 if len(bins) > 1 else 0.5
    corners = [[bins[0][0] - half, 0.0]]
    for middle, height in bins:
        corners += [[middle - half, height], [middle + half, height], [middle + half, 0.0]]
    return corners


def _stepped(rows: list[list[Any]], limits: list[bool]) -> list[list[Any]]:
    """Add a corner point wherever a limit changes, so that it is drawn as a step and not as a slope."""
    points = rows[:1]
    for row in rows[1:]:
        last = points[-1]
        corner = [new if limit else old for old, new, limit in zip(last, row, [False, *limits], strict=True)]
        points += [row] if corner == last else [corner, row]
    return points


def _step_heights(level: float, amount: float) -> list[float | None]:
    """A step's height in each series: unseen, total, rise, fall, and the second part of a rise or a fall."""
    low, high = sorted((level, level + amount))
    lift = low if low > 0 else min(high, 0.0)
    above_zero = max(high, 0.0) - max(low, 0.0)
    below_zero = min(low, 0.0) - min(high, 0.0)
    main, rest = sorted([above_zero, below_zero], key=abs, reverse=True)
    if amount >= 0:
        return [lift, None, main, None, rest or None, None]
    return [lift, None, None, main, None, rest or None]


def _waterfall(chart: Chart) -> Chart:
    """A waterfall as stacked bars.

    Excel stacks positive and negative values separately, so a step that crosses zero has two parts.
    """
    table = narrowed(chart).table
    rows: list[list[Any]] = []
    level = 0.0
    for label, amount in table.rows:
        amount = amount or 0.0
        if label in chart.totals:
            rows.append([label, None, amount, None, None, None, None])
            level = amount
            continue
        rows.append([label, *_step_heights(level, amount)])
        level += amount
    # The second part of a step goes by its name and a space, since a table's labels must differ.
    labels = [*WATERFALL_COLOURS, "Rise ", "Fall "]
    kept = [0, 1, *(c for c in range(2, 7) if any(row[c] is not None for row in rows))]
    columns = [table.columns[0], *(Column(label, table.columns[1].format) for label in labels)]
    points = Table(chart.title, [columns[c] for c in kept], [[row[c] for c in kept] for row in rows])
    return replace(chart, table=points, series=[column.label for column in points.columns[1:]])
