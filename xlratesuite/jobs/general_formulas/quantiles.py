"""Quantiles of a sample."""

import numpy as np

from xlratesuite.jobs.answers import LabelledAnswer
from xlratesuite.jobs.formula import Example, worksheet_function
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.messages import Code, amber
from xlratesuite.risk.debt.indicators import ESTIMATES, indicators
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.notation import settled
from xlratesuite.tables.cells.parsers import confidence, every, number
from xlratesuite.tables.cells.values import parse_number


def _without_header(sample: Cells) -> Cells:
    """One row or one column, which may start with a word."""
    filled = [(r, c) for r, row in enumerate(sample.rows) for c, cell in enumerate(row) if cell is not None]
    top, left = filled[0]
    across = filled[-1][0] == top
    if not across and any(column != left for _, column in filled):
        raise sample.table_error("has several rows and several columns. Give one column, or one row.")
    first = sample.rows[top][left]
    if not isinstance(first, str) or parse_number(first) is not None or first.startswith("#"):
        return sample
    return sample.part(slice(None), slice(left + 1, None)) if across else sample.part(slice(top + 1, None))


def _read_sample(cells: Cells, inputs: Inputs) -> Read[list[float]]:
    sample = _without_header(settled(cells))
    values = every(sample, number())
    if max(map(abs, values), default=0) > 1e100:
        raise sample.table_error("holds a number too large to have moments. Check its unit.")
    if len(values) < 2:
        raise sample.table_error("has fewer than two numbers. Give the whole sample.")
    return Read(values, f"{len(values):,} numbers")


SAMPLE: Input[list[float]] = Input("sample", "Costs or losses, in one column or row.", _read_sample)
LEVEL = ValueInput("level", "Confidence level, such as 0.95.", confidence)


@worksheet_function(
    inputs=(SAMPLE, LEVEL),
    example=Example((list(range(1, 101)), 0.95), 98.0, at="tvar"),
)
def VAR_ESTIMATE(inputs: Inputs) -> LabelledAnswer:
    """The upper quantile of a sample, by its order statistic and by its moments, and the mean beyond it.

    `empirical` is the ceil(level x N)-th smallest value. The Cornish-Fisher estimates use the moments up to
    the fourth and the fifth. Moments have the divisor N. Each `_percentile` is the share of the sample at or
    below that estimate.
    """
    sample = inputs[SAMPLE]
    level = inputs.value(LEVEL)
    risk = indicators(np.array(sample), level)
    findings = []
    if len(sample) * (1 - level) < 1 - 1e-9:
        findings.append(
            f"{len(sample)} values do not reach this level: empirical and tvar are the largest one"
        )
    elif risk.doubt:
        findings.append(f"Cornish-Fisher is unreliable: {risk.doubt}")
    values = {
        **dict(zip(ESTIMATES, risk.quantiles, strict=True)),
        "tvar": risk.tvar,
        **{f"{name}_percentile": share for name, share in zip(ESTIMATES, risk.reached, strict=True)},
        "median": risk.median,
        "mean": risk.moments.mean,
        "deviation": risk.moments.deviation,
        "skewness": risk.moments.skewness,
        "excess_kurtosis": risk.moments.excess_kurtosis,
        "count": len(sample),
    }
    # There is no row of warnings, so the status holds the doubt, and Python raises it as well.
    doubts = [amber(Code.APPROXIMATE, f"{finding}.") for finding in findings]
    return LabelledAnswer.of(values, findings=findings, unprinted=doubts, shows_warnings=False)
