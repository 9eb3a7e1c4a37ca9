"""Histograms, waterfalls, steps and reference lines, as the plain series that both painters can draw."""

from dataclasses import replace
from typing import Any

from xlratesuite.jobs.report import Chart, Column, Table

UNSEEN = "Below the step"
# Neither red nor green: a rise is good in a value and bad in a loss.
WATERFALL_COLOURS = {UNSEEN: None, "Total": "#1F4E9A", "Rise": "#E07B1A", "Fall": "#17A2B8"}


def plotted(chart: Chart) -> Chart:
    """The chart itself, or one on a table of its points. Then `limits` names every dashed series."""
    if chart.kind == "waterfall":
        return _waterfall(chart)
    drawn = narrowed(chart)
    rows = [list(row) for row in drawn.table.rows]
    on_an_axis = chart.kind not in ("column", "stacked") and not any(isinstance(row[0], str) for row in rows)
    if chart.kind == "histogram":
        rows = _outline(rows)
    elif chart.limits and on_an_axis:
        rows = _stepped(rows, [label in chart.limits for label in chart.series])
    elif not (chart.levels or chart.marks):
        return chart
    heights = [y for row in rows for y in row[1:] if isinstance(y, float | int)] or [0.0]
    width, marks = len(rows[0]), chart.marks if on_an_axis else ()
    rows = [[*row, *(level for _, level in chart.levels), *[None] * len(marks)] for row in rows]
    for place, (_, x) in enumerate(marks, width + len(chart.levels)):
        for y in (min(0.0, *heights), max(heights)):
            rows.append([x, *(y if c == place else None for c in range(1, len(rows[0])))])
    added = [label for label, _ in (*chart.levels, *marks)]
    columns = [*drawn.table.columns, *(Column(label, drawn.table.columns[1].format) for label in added)]
    return replace(
        chart,
        table=Table(chart.title, columns, rows),
        series=[*chart.series, *added],
        limits=[*chart.limits, *added],
    )


def narrowed(chart: Chart) -> Chart:
    """The same chart on a copy of the columns that it draws, x first."""
    places = [chart.table.index(label) for label in (chart.x, *chart.series)]
    rows = [[row[c] for c in places] for row in chart.table.rows]
    return replace(chart, table=Table(chart.title, [chart.table.columns[c] for c in places], rows))


def _outline(bins: list[list[Any]]) -> list[list[Any]]:
    """A line up, over and down each bin. On a true axis, the VaR stands where it is and not on a bin."""
    half = (bins[1][0] - bins[0][0]) / 2 if len(bins) > 1 else 0.5
    corners = [[bins[0][0] - half, 0.0]]
    for middle, height in bins:
        corners += [[middle - half, height], [middle + half, height], [middle + half, 0.0]]
    return corners


def _stepped(rows: list[list[Any]], limits: list[bool]) -> list[list[Any]]:
    """Where a limit changes, the earlier x comes again with the new limit."""
    points = rows[:1]
    for row in rows[1:]:
        last = points[-1]
        corner = [new if limit else old for old, new, limit in zip(last, row, [False, *limits], strict=True)]
        points += [row] if corner == last else [corner, row]
    return points


def _waterfall(chart: Chart) -> Chart:
    """Stacked bars. Each side of zero stacks apart, so a step across it is drawn in two parts."""
    table = narrowed(chart).table
    rows, level = [], 0.0
    for label, amount in table.rows:
        amount = amount or 0.0
        if label in chart.totals:
            rows.append([label, None, amount, None, None, None, None])
            level = amount
            continue
        low, high = sorted((level, level + amount))
        lift = low if low > 0 else min(high, 0.0)
        parts = [max(high, 0.0) - max(low, 0.0), min(low, 0.0) - min(high, 0.0)]
        main, rest = sorted(parts, key=abs, reverse=True)
        sides = [main, None, rest or None, None] if amount >= 0 else [None, main, None, rest or None]
        rows.append([label, lift, None, *sides])
        level += amount
    # The second part of a step goes by its name and a space, since a table's labels must differ.
    labels = [*WATERFALL_COLOURS, "Rise ", "Fall "]
    kept = [0, 1, *(c for c in range(2, 7) if any(row[c] is not None for row in rows))]
    columns = [table.columns[0], *(Column(label, table.columns[1].format) for label in labels)]
    points = Table(chart.title, [columns[c] for c in kept], [[row[c] for c in kept] for row in rows])
    return replace(chart, table=points, series=[column.label for column in points.columns[1:]])
