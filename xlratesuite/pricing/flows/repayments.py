"""What is outstanding in each period of a leg, and what is repaid at its end.

The `rows` are the leg's first periods from today on. `later` periods follow the first of them, and the leg
had `count` periods in all. A `balance` that is NaN is worked out from the notional at the start.
"""

import math

import numpy as np

from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.leg_dates import ICMA, NEAR, accrual_between, months_after
from xlratesuite.pricing.flows.records import DATED, Record, Records, Timeline


@kernel
def _annuity(leg: Record, periods: int) -> float:
    """What is outstanding with so many periods to go, as a multiple of the last instalment's principal."""
    instalments, discount = (periods + leg.spacing - 1) // leg.spacing, leg.annuity_discount
    if discount == 1.0 or instalments == 0:
        return float(instalments)
    if discount == 0.0:
        return 1.0
    return math.expm1(instalments * math.log(discount)) / math.expm1(math.log(discount))


@kernel
def level_amounts(leg: Record, balance: float, later: int, count: int, rows: Records) -> None:
    """A bullet, linear or annuity leg, worked back from its last period: that way errors shrink."""
    unit = leg.notional / _annuity(leg, count) if math.isnan(balance) else balance / _annuity(leg, later + 1)
    following = later + 1 - rows.size
    after, phase = _annuity(leg, following), following % leg.spacing
    for k in range(rows.size - 1, -1, -1):
        during = 1.0 + leg.annuity_discount * after if phase == 0 else after
        rows[k].notional, rows[k].principal = unit * during, unit * (during - after)
        after, phase = during, phase + 1 if phase + 1 < leg.spacing else 0


@kernel
def stepped_amounts(leg: Record, balance: float, later: int, timeline: Timeline, rows: Records) -> None:
    """A leg that follows a schedule. A step inside a period takes effect at the period's end."""
    own = slice(leg.first_row, leg.first_row + leg.rows)
    times, shares = timeline.step_times[own], timeline.step_shares[own]

    def share(time: float) -> float:
        leap_days = 0.0 if leg.kind == DATED else time / 4 / DAYS_A_YEAR  # by which a date outruns its tenor
        passed = np.searchsorted(times, time + leap_days + NEAR)
        return float(shares[passed - 1]) if passed else 1.0

    # A swap's two legs have different periods running, and must keep one scale.
    today = share(rows[0].start if leg.funded else -NEAR + SAME_TIME)
    unit = leg.notional if math.isnan(balance) or today == 0 else balance / today
    for k in range(rows.size):
        during = share(rows[k].start)
        rows[k].notional = unit * during
        rows[k].principal = unit * (during - (share(rows[k].end) if k < later else 0.0))


@kernel
def _repaying_periods(leg: Record, timeline: Timeline, count: int) -> int:
    """How many periods end on or after the first repayment. They are the leg's last ones."""
    if not leg.first_repayment - NEAR > leg.start:
        return count
    first = min(leg.first_repayment - NEAR, leg.maturity)
    if leg.kind != DATED:
        return min(int((leg.maturity - first) * leg.frequency) + 1, count)
    month_day = timeline.month_day
    last_day = timeline.today + round(leg.maturity * DAYS_A_YEAR)
    first_day = min(timeline.today + math.ceil(first * DAYS_A_YEAR), last_day)
    step = round(12 / leg.frequency)
    steps = (month_day[last_day] // 32 - month_day[first_day] // 32) // step
    if months_after(last_day, -steps * step, leg.end_of_month, month_day, timeline.month_start) < first_day:
        steps -= 1
    return int(min(steps + 1, count))


@kernel
def _amounts_to_balloon(
    leg: Record, amount: float, periods: int, repaying: int, later: int, rows: Records
) -> None:
    """A linear or annuity plan for the part of `amount` above the balloon, which has `periods` to go."""
    balloon = math.copysign(min(leg.balloon, abs(amount)), amount)
    unit = (amount - balloon) / _annuity(leg, min(periods, repaying))
    after = _annuity(leg, min(later + 1 - rows.size, repaying))
    discount = leg.annuity_discount
    for k in range(rows.size - 1, -1, -1):
        during = 1.0 + discount * after if later - k < repaying else after
        rows[k].notional = balloon + unit * during
        rows[k].principal = unit * (during - after)
        after = during
    if rows.size > later:
        rows[later].principal += balloon


@kernel
def _past_accrual(leg: Record, timeline: Timeline, later: int, is_first: bool) -> float:
    """Of the period that `later` periods follow."""
    if leg.kind != DATED:
        return float(leg.maturity - later / leg.frequency - leg.start if is_first else 1 / leg.frequency)
    month_day = timeline.month_day
    last_day = timeline.today + round(leg.maturity * DAYS_A_YEAR)
    step = round(12 / leg.frequency)
    end = months_after(last_day, -later * step, leg.end_of_month, month_day, timeline.month_start)
    regular = months_after(last_day, -(later + 1) * step, leg.end_of_month, month_day, timeline.month_start)
    start = timeline.today + round(leg.start * DAYS_A_YEAR) if is_first else regular
    if not leg.unadjusted:
        start = timeline.rolls[leg.roll, start]
        regular = timeline.rolls[leg.roll, regular]
        end = timeline.rolls[leg.roll, end]
    if leg.day_count == ICMA:
        return float((end - start) / max(end - regular, 1) * step / 12)
    return accrual_between(leg.day_count, start, end, month_day, timeline.years)


@kernel
def _after_instalment(leg: Record, owed: float, accrual: float) -> float:
    """The instalment pays the period's interest first. Amounts have no sign here."""
    left = owed * (1.0 + leg.plan_rate * accrual) - leg.instalment
    return float(min(max(left, leg.balloon), owed))


@kernel
def has_plan(leg: Record) -> bool:
    return bool(leg.instalment or leg.balloon or leg.first_repayment > leg.start)


@kernel
def planned_amounts(
    leg: Record, balance: float, later: int, count: int, timeline: Timeline, rows: Records
) -> None:
    """A loan with an instalment, a balloon or a first repayment."""
    repaying = _repaying_periods(leg, timeline, count)
    from_start = math.isnan(balance)
    amount = leg.notional if from_start else balance
    if not leg.instalment:
        _amounts_to_balloon(leg, amount, count if from_start else later + 1, repaying, later, rows)
        return
    side = math.copysign(1.0, amount)
    owed = abs(amount)
    if from_start:
        for following in range(repaying - 1, later, -1):
            accrual = _past_accrual(leg, timeline, following, following == count - 1)
            owed = _after_instalment(leg, owed, accrual)
    for k in range(rows.size):
        left = owed
        if k == later:
            left = 0.0
        elif later - k < repaying:
            left = _after_instalment(leg, owed, rows[k].accrual)
        rows[k].notional = side * owed
        rows[k].principal = side * (owed - left)
        owed = left
