"""A history of par rates as continuous zero rates: the bootstrap of one curve, done for all dates at once."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.history import History, quote_patterns
from xlratesuite.market.tenor import period_times, tenor_label

_NEWTON_STEPS = 40
_REPRICED = 1e-13


def par_to_zero(history: History, frequency: int) -> History:
    """Each date is bootstrapped from the quotes that it has, and a blank stays a blank.

    Coupons come `frequency` times a year, and discount factors are log-linear between maturities. The
    result's series are in order of maturity.
    """
    history = history.by_tenor()
    zeros = np.full(history.values.shape, np.nan)
    for rows, columns in quote_patterns(history.values):
        block = np.ix_(rows, columns)
        zeros[block] = _bootstrap(history.tenors[columns], history.values[block], frequency)
    failed = np.argwhere(np.isfinite(history.values) & ~np.isfinite(zeros))
    if failed.size:
        row, column = failed[0]
        raise InputError(
            f"No discount factor reprices the {tenor_label(history.tenors[column])} par rate of "
            f"{history.values[row, column]:.4%} on {history.dates[row]}. "
            "Check that date's quotes and the unit."
        )
    return replace(history, values=zeros)


def _bootstrap(tenors: Floats, par: Floats, frequency: int) -> Floats:
    knots = np.append(0.0, tenors)
    logs = np.zeros((len(par), knots.size))
    for pillar, tenor in enumerate(tenors, start=1):
        times = period_times(0.0, tenor, frequency)
        weights = np.array([np.interp(times[1:], knots, unit) for unit in np.eye(knots.size)])
        flows = np.outer(par[:, pillar - 1], np.diff(times))
        flows[:, -1] += 1.0
        logs[:, pillar] = logs[:, pillar - 1] - par[:, pillar - 1] * (tenor - knots[pillar - 1])
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                present = flows * np.exp(logs @ weights)
                miss = present.sum(axis=1) - 1.0
                if not (np.abs(miss) > _REPRICED).any():
                    break
                logs[:, pillar] -= miss / (present @ weights[pillar])
        logs[~(np.abs(miss) <= _REPRICED), pillar] = np.nan
    return -logs[:, 1:] / tenors
