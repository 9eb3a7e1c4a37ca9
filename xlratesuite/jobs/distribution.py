"""A sample's distribution as a table and its chart."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.report import Chart, Table
from xlratesuite.tables.cells.results import PERCENT

_BINS, _LEFT_OUT = 40, 0.0005


def histogram(title: str, label: str, sample: Floats, number_format: str) -> Chart:
    """The chart's table is to be put on a sheet. The few values past either end join the outer bins."""
    low, high = np.quantile(sample, [_LEFT_OUT, 1 - _LEFT_OUT])
    spread = max(high - low, 1e-9 * abs(high)) or 1.0
    counts, edges = np.histogram(np.clip(sample, low, high), _BINS, (low, low + spread))
    columns = [
        (label, number_format, (edges[1:] + edges[:-1]) / 2),
        ("Share of paths", PERCENT, counts / sample.size),
    ]
    return Chart(
        title, "column", Table.of_columns(title, columns), label, ["Share of paths"], "Share of paths"
    )
