"""A debt study's results as rows of cells, the same for a formula and for a study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.jobs.debt.model import JUMP_METHODS
from xlratesuite.models.ns_jumps.calibration import FactorCalibration
from xlratesuite.models.ns_jumps.jumps import NormalJumps, ParetoJumps
from xlratesuite.risk.debt.assessment import Assessment, Measure
from xlratesuite.risk.debt.indicators import ESTIMATES, Indicators
from xlratesuite.tables.cells import Rows

INDICATORS = (
    "median",
    "mean",
    "deviation",
    "skewness",
    "excess_kurtosis",
    *(label for name in ESTIMATES for label in (name, f"{name}_percentile")),
    "tvar",
)
JUMP_HEADER = (
    "jumps",
    "brownian_volatility",
    "frequency",
    "deviation",
    "threshold",
    "up_frequency",
    "up_index",
    "down_frequency",
    "down_index",
    "status",
)
NEW_DEBT = "New loans"


def indicator_values(one: Indicators | None) -> Sequence[float | None]:
    """In the order of INDICATORS."""
    if one is None:
        return [None] * len(INDICATORS)
    moments = one.moments
    estimates = (value for pair in zip(one.quantiles, one.reached, strict=True) for value in pair)
    return (
        one.median,
        moments.mean,
        moments.deviation,
        moments.skewness,
        moments.excess_kurtosis,
        *estimates,
        one.tvar,
    )


def indicator_rows(assessment: Assessment, measure: Measure) -> Rows:
    """A column a year: the debt with today's at 100, then INDICATORS."""
    held = assessment.projection.outstanding[:: assessment.outlook.closings]
    index = 100 * held[1:] / held[0] if held[0] > assessment.noise else np.full(held.size - 1, np.nan)
    columns = [indicator_values(one) for one in assessment.yearly(measure)]
    return [["outstanding", *index], *map(list, zip(INDICATORS, *columns, strict=True))]


def line_labels(assessment: Assessment) -> Rows:
    """Each line's id and treatment, the new debt last."""
    book = assessment.book
    own = ([name, account.treatment] for name, account in zip(book.trades.id, book.accounts, strict=True))
    return [*own, [NEW_DEBT, "amortised_cost"]]


def jump_rows(calibration: FactorCalibration) -> Rows:
    """Under JUMP_HEADER: every law of jumps on one history."""
    rows: Rows = []
    for method in JUMP_METHODS:
        try:
            fit = calibration.jump_fit(method)
        except InputError as error:
            rows.append([method, *[None] * 8, f"not fitted: {error}"])
            continue
        jumps = fit.jumps
        terms: list[Any] = [None] * 6
        if isinstance(jumps, NormalJumps):
            terms[0] = jumps.deviation
        elif isinstance(jumps, ParetoJumps):
            terms[1:] = (
                jumps.threshold,
                jumps.up_frequency,
                jumps.up_index,
                jumps.down_frequency,
                jumps.down_index,
            )
        rows.append([method, fit.volatility, jumps.frequency if jumps else 0.0, *terms, "ok"])
    return rows


def component_rows(calibration: FactorCalibration) -> Rows:
    """Each principal component's number, eigenvalue, share and cumulative share."""
    found = calibration.weekly.components()
    columns = range(1, found.shares.size + 1), found.variances, found.shares, np.cumsum(found.shares)
    return list(map(list, zip(*columns, strict=True)))
