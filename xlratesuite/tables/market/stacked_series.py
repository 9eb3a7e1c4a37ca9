"""Two series that were put end to end under one header, and would be read as one."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.index import find_index
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.headers import is_words
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import find_tenor
from xlratesuite.tables.market.history_series import HistorySeries

_FAR = 8.0  # usual moves
_MEND = "Give each series a column of its own, or add a column that names the series."


def refuse_stacked(cells: Cells, series: HistorySeries, values: Floats) -> None:
    """`values` follow the series' rows. The signs are a heading between them, or dates that start again."""
    quoted = np.isfinite(values)
    rows, values = np.array(list(series.rows))[quoted], values[quoted]
    if rows.size < 4:
        return
    days = np.array([date.toordinal() for date in series.rows.values()])[quoted]
    moves = np.abs(np.diff(values))
    far = _FAR * np.median(moves[moves > 0]) if moves.any() else np.inf
    above = {cell for row in cells.rows[: min(rows[0], 60)] for cell in row}
    for i in np.flatnonzero(np.diff(rows) > 1):
        for r in range(rows[i] + 1, min(rows[i + 1], rows[i] + 6)):
            line = [(c, cell) for c, cell in enumerate(cells.rows[r]) if cell is not None]
            if (
                len(line) == 1
                and r not in series.rows
                and is_words(heading := line[0][1])
                and heading not in above
            ):
                text = shown(heading)
                if moves[i] > far or (len(text) < 40 and (find_tenor(text) or find_index(text))):
                    raise cells.error(r, line[0][0], f"'{text[:40]}' seems to head another series. {_MEND}")
    steps = np.sign(np.diff(days))
    restarts = np.flatnonzero(steps == -np.sign(steps.sum())) + 1
    if not 0 < restarts.size <= rows.size // 3 - 1 or np.unique(days).size < days.size:
        return
    edges = [0, *restarts, rows.size]
    for first, start, stop in zip(edges, edges[1:], edges[2:], strict=False):
        order = first + np.argsort(days[first:stop])
        crossings = np.abs(np.diff(values[order]))[np.diff(order >= start)]
        if crossings.size > 1 and np.median(crossings) > far:
            message = f"the dates start again here, at another level, as if for another series. {_MEND}"
            raise cells.error(int(rows[start]), series.column, message)
