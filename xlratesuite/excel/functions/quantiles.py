"""Quantiles of a sample."""

import numpy as np

from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.risk.debt.indicators import ESTIMATES, indicators
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import confidence, every, number, single
from xlratesuite.tables.cells.values import parse_number


def _values(sample: Cells) -> list[float]:
    """One row or one column, which may have a header."""
    sample = settled(sample)
    filled = [(r, c) for r, row in enumerate(sample.rows) for c, cell in enumerate(row) if cell is not None]
    r, c = filled[0]
    across = filled[-1][0] == r
    if not across and any(column != c for _, column in filled):
        raise sample.table_error("has several rows and several columns. Give one column, or one row.")
    first = sample.rows[r][c]
    if isinstance(first, str) and parse_number(first) is None and not first.startswith("#"):
        sample = sample.part(slice(None), slice(c + 1, None)) if across else sample.part(slice(r + 1, None))
    values = every(sample, number())
    if max(map(abs, values), default=0) > 1e100:
        raise sample.table_error("holds a number too large to have moments. Check its unit.")
    if len(values) < 2:
        raise sample.table_error("has fewer than two numbers. Give the whole sample.")
    return values


@worksheet_function(
    arguments={
        "sample": "Costs or losses, in one column or row.",
        "level": "Confidence level, such as 0.95.",
    },
    example=Example((list(range(1, 101)), 0.95), 98.0, at="tvar"),
)
def VAR_ESTIMATE(sample: Cells, level: Cells) -> Rows:
    """The upper quantile of a sample, by its order statistic and by its moments, and the mean beyond it.

    `empirical` is the ceil(level x N)-th smallest value. The Cornish-Fisher estimates use the moments up to
    the fourth and the fifth. Moments have the divisor N. Each `_percentile` is the share of the sample at or
    below that estimate.
    """
    values, confident = _values(sample), single(level, confidence)
    found = indicators(np.array(values), confident)
    moments, status = found.moments, f"Cornish-Fisher is unreliable: {found.doubt}" if found.doubt else "ok"
    if len(values) * (1 - confident) < 1 - 1e-9:
        status = f"{len(values)} values do not reach this level: empirical and tvar are the largest one"
    return [
        *map(list, zip(ESTIMATES, found.quantiles, strict=True)),
        ["tvar", found.tvar],
        *([f"{name}_percentile", share] for name, share in zip(ESTIMATES, found.reached, strict=True)),
        ["median", found.median],
        ["mean", moments.mean],
        ["deviation", moments.deviation],
        ["skewness", moments.skewness],
        ["excess_kurtosis", moments.excess_kurtosis],
        ["count", len(values)],
        ["status", status],
    ]
