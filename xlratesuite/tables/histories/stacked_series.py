"""Two series that were put end to end under one header, and would be read as one."""

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.index import find_index
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import find_tenor
from xlratesuite.tables.finder import filled
from xlratesuite.tables.histories.series import HistorySeries

_FAR = 8.0  # usual moves
_MEND = "Give each series a column of its own, or add a column that names the series."


def refuse_stacked(cells: Cells, series: HistorySeries, values: Floats) -> None:
    """`values` follow the series' rows. The signs are a heading between them, or dates that start again."""
    quoted = np.isfinite(values)
    if quoted.sum() < 4:
        return
    rows = np.array(list(series.rows))[quoted]
    days = np.array([date.toordinal() for date in series.rows.values()])[quoted]
    values = values[quoted]
    moves = np.abs(np.diff(values))
    far = _FAR * np.median(moves[moves > 0]) if moves.any() else np.inf
    _refuse_headings(cells, series, rows, jumps=moves > far)
    restart = _restart_at_another_level(days, values, far)
    if restart is not None:
        text = f"the dates start again here, at another level, as if for another series. {_MEND}"
        raise cells.error(int(rows[restart]), series.column, text)


def _refuse_headings(cells: Cells, series: HistorySeries, rows: Ints, jumps: Bools) -> None:
    """A lone text between two quotes heads another series if it names a rate, or if the level jumps there."""
    titles = {cell for row in cells.rows[: min(rows[0], 60)] for cell in row}
    for i in np.flatnonzero(np.diff(rows) > 1):
        for r in range(rows[i] + 1, min(rows[i + 1], rows[i] + 6)):
            line = filled(cells.rows[r])
            if len(line) != 1 or r in series.rows or not is_words(line[0]) or line[0] in titles:
                continue
            heading = shown(line[0])
            if jumps[i] or _names_a_rate(heading):
                column = cells.rows[r].index(line[0])
                raise cells.error(r, column, f"'{heading[:40]}' seems to head another series. {_MEND}")


def _names_a_rate(heading: str) -> bool:
    """A short text such as `EURIBOR 6M`."""
    return len(heading) < 40 and bool(find_tenor(heading) or find_index(heading))


def _restart_at_another_level(days: Ints, values: Floats, far: float) -> int | None:
    """The quote at which the dates turn back, if the two runs would zigzag by `far` when sorted by date."""
    steps = np.sign(np.diff(days))
    restarts = np.flatnonzero(steps == -np.sign(steps.sum())) + 1
    if not 0 < restarts.size <= days.size // 3 - 1 or np.unique(days).size < days.size:
        return None
    edges = [0, *restarts, days.size]
    for first, start, stop in zip(edges, edges[1:], edges[2:], strict=False):
        order = first + np.argsort(days[first:stop])
        crossings = np.abs(np.diff(values[order]))[np.diff(order >= start)]
        if crossings.size > 1 and np.median(crossings) > far:
            return int(start)
    return None
