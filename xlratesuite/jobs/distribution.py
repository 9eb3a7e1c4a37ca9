"""A sample's distribution, as a table and as a chart."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.report import Chart, Table
from xlratesuite.tables.cells.results import PERCENT

_BINS = 40
_LEFT_OUT = 0.0005  # the share of the sample, at each end, that the bins need not span
_SHARE = "Share of paths"


def _span(sample: Floats) -> tuple[float, float]:
    """Where the bins start, and how far they reach. The few values past either end join the outer bins."""
    low, high = np.quantile(sample, [_LEFT_OUT, 1 - _LEFT_OUT])
    return low, max(high - low, 1e-9 * abs(high)) or 1.0


def _shares(title: str, label: str, sample: Floats, number_format: str, edges: Floats) -> Table:
    counts, _ = np.histogram(np.clip(sample, edges[0], edges[-1]), edges)
    middles = (edges[1:] + edges[:-1]) / 2
    return Table.of_columns(title, [(label, number_format, middles), (_SHARE, PERCENT, counts / sample.size)])


def distribution(title: str, label: str, sample: Floats, number_format: str) -> Table:
    """Always 40 bins, so that a formula that points at the table keeps its rows."""
    low, spread = _span(sample)
    return _shares(title, label, sample, number_format, np.linspace(low, low + spread, _BINS + 1))


def histogram(title: str, label: str, sample: Floats, number_format: str, *marks: tuple[str, float]) -> Chart:
    """On bins that are 1, 2 or 5 times a power of ten wide, with an upright line at each labelled mark."""
    low, spread = _span(sample)
    power = 10.0 ** math.floor(math.log10(spread / _BINS))
    width = next(power * step for step in (1, 2, 5, 10) if spread <= power * step * _BINS * 1.25)
    edges = (
        np.arange(math.floor(low / width), math.floor((low + spread) / width) + 2, dtype=np.float64) * width
    )
    table = _shares(title, label, sample, number_format, edges)
    return Chart(title, "histogram", table, label, [_SHARE], _SHARE, marks=marks)
