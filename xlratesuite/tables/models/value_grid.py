"""Another system's values of a balance sheet under pairs of parallel shocks."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.rows import amount, read_rows

GRID_HELP = "Values under pairs of parallel shocks, headed nominal, inflation, value."


def read_grid(cells: Cells) -> Read[tuple[Floats, Floats]]:
    """A row a pair of parallel shocks: `nominal, inflation, value`, the value or its change."""
    columns = {
        "nominal": ("nominal_shock",),
        "inflation": ("inflation_shock",),
        "value": ("npv", "change", "delta_npv", "van"),
    }
    rows, warnings = read_rows(cells, columns, columns)
    values: dict[tuple[float | None, float | None], float] = {}
    problems = Problems()
    for row in rows:
        with problems.gather():
            row.require("nominal")
            row.require("inflation")
            pair = (row.rate("nominal"), row.rate("inflation"))
            value = row.need("value", amount, 0.0)
            row.check()
            if values.setdefault(pair, value) != value:
                raise row.error("value", "this pair of shocks has another value above. Keep one.")
    points = [(*pair, value) for pair, value in values.items()]
    problems.raise_any()
    if len({point[0] for point in points}) < 2:
        raise cells.table_error("needs at least two different nominal shocks. About 30 pairs are usual.")
    table = np.array(points, dtype=float)
    return Read((table[:, :2], table[:, 2]), f"{len(points)} pairs of shocks", warnings)
