"""Behaviour as periods: the run-off of savings and deposits, prepayment and early redemption."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.npv.positions import OVERNIGHT, Deposit, Flows, Savings


def _coupons(owner: int, bounds: Floats, balances: Floats, rate: Floats | float) -> Periods:
    rows = Periods.payments(owner, bounds[1:], 0.0, False)
    return replace(rows, start=bounds[:-1], accrual=np.diff(bounds), notional=balances, rate=rows.rate + rate)


def savings_periods(owner: int, savings: Savings, resets: Floats) -> tuple[Periods, Periods]:
    """Monthly withdrawals; and interest on the mean balance between resets, paid at the next reset.

    After the first period the interest rows' rate is the commission alone: the formula's rate is added to it.
    """
    months = np.arange(1, np.ceil(savings.horizon * 12 - 1e-3)) / 12
    times = np.concatenate(([0.0, OVERNIGHT], months, [savings.horizon]))
    left = np.concatenate(
        ([1.0, 1 - savings.drop], (1 - savings.drop) * np.exp(-savings.decay * months), [0.0])
    )
    withdrawals = Periods.payments(owner, times[1:], -savings.balance * np.diff(left), False)
    bounds = resets[: np.searchsorted(resets, savings.horizon - SAME_TIME) + 1]
    area = np.interp(bounds, times, np.append(0.0, np.cumsum(left[:-1] * np.diff(times))))
    rate = savings.commission + np.where(bounds[:-1] == 0, savings.rate, 0.0)
    return withdrawals, _coupons(owner, bounds, savings.balance * np.diff(area) / np.diff(bounds), rate)


def deposit_periods(owner: int, deposit: Deposit) -> Periods:
    """The core leaves in equal parts, about monthly, at times whose mean is exactly its life."""
    count = round(24 * deposit.life)
    bounds = np.append(0.0, (np.arange(count) + 0.5) * 2 * deposit.life / count)
    core = deposit.balance * deposit.core_share
    stable = _coupons(owner, bounds, core * (1 - np.arange(count) / count), deposit.rate)
    rest = np.array([deposit.balance - core])
    volatile = _coupons(owner, np.array([0.0, OVERNIGHT]), rest, deposit.rate)
    return Periods.join(
        [replace(volatile, principal=rest), replace(stable, principal=np.full(count, core / count))]
    )


def given_periods(owner: int, flows: Flows) -> Periods:
    """Interest is held as a notional that earns a rate of 1 over an accrual of 1."""
    rows = Periods.payments(owner, flows.times, flows.principal, flows.indexed)
    one = np.ones(len(rows))
    return replace(rows, notional=np.array(flows.interest), accrual=one, rate=one)


def prepaid(periods: Periods, yearly_share: Floats) -> Periods:
    """Each row with a constant prepayment rate: what is prepaid in a period is repaid at its end, at par."""
    keep, drawn = 1 - np.minimum(yearly_share, 1.0), periods.index_start
    before, after = (keep ** (time - drawn).clip(0.0) for time in (periods.start, periods.end))
    principal = periods.principal * after + periods.notional * (before - after)
    return replace(periods, notional=periods.notional * before, principal=principal)


def redeemed(periods: Periods, share: Floats) -> tuple[Periods, Periods]:
    """The rows less the share that is withdrawn at once; and its repayment, with accrued interest."""
    share = np.minimum(share, 1.0)
    kept = replace(
        periods, notional=periods.notional * (1 - share), principal=periods.principal * (1 - share)
    )
    running = (share > 0) & (periods.start < SAME_TIME) & (periods.end > 0) & (periods.accrual > 0)
    rows = periods.take(running)
    time, amount = np.minimum(rows.pay, OVERNIGHT), rows.notional * share[running]
    accrual = rows.accrual * np.minimum((time - rows.start) / (rows.end - rows.start), 1.0)
    return kept, replace(
        rows, end=time, pay=time, settle=time, accrual=accrual, notional=amount, principal=amount
    )
