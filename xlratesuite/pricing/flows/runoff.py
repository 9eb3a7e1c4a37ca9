"""The periods that no schedule gives: the run-off of regulated savings, and flows given as they are."""

import datetime
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.instruments.accounts import OVERNIGHT, Flow
from xlratesuite.pricing.flows.records import PERIOD, Records
from xlratesuite.pricing.livret import reset_times


def _periods(pay: Floats, **fields: ArrayLike) -> Records:
    periods = np.zeros(pay.size, PERIOD)
    for name, values in {"start": pay, "end": pay, "pay": pay, **fields}.items():
        periods[name] = values
    return periods


def savings_periods(
    decay: float, horizon: float, drop: float, valuation_date: datetime.date | None
) -> tuple[Records, Records]:
    """For a balance of 1: monthly withdrawals; and the mean balance between resets, paid on at the next."""
    months = np.arange(1, np.ceil(horizon * 12 - 1e-3)) / 12
    times = np.concatenate(([0.0, OVERNIGHT], months, [horizon]))
    left = np.concatenate(([1.0, 1 - drop], (1 - drop) * np.exp(-decay * months), [0.0]))
    resets = reset_times(valuation_date, horizon)
    area = np.interp(resets, times, np.append(0.0, np.cumsum(left[:-1] * np.diff(times))))
    spans = np.diff(resets)
    return (
        _periods(times[1:], principal=-np.diff(left)),
        _periods(resets[1:], start=resets[:-1], accrual=spans, notional=np.diff(area) / spans),
    )


def given_periods(flows: Sequence[Flow]) -> Records:
    """Interest is held as a notional that earns a rate of 1 over an accrual of 1."""
    times, principal, interest, _ = np.array(flows, dtype=float).reshape(-1, 4).T
    return _periods(times, principal=principal, notional=interest, accrual=1.0)
