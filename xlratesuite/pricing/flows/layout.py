"""The one expansion of a leg into its periods.

A kernel that reduces a book lays each leg in turn into the same few kilobytes and reads it back from the
processor's cache, so a book's periods never exist all at once. `cashflows.expand` keeps them instead.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.leg_dates import (
    ACT_360,
    ACT_365,
    BOND_BASIS,
    EUROBOND_BASIS,
    ICMA,
    thirty_day_years,
)
from xlratesuite.pricing.flows.records import DATED, LISTED, PERIOD, Record, Records, Slots, Timeline
from xlratesuite.pricing.flows.repayments import has_plan, level_amounts, planned_amounts, stepped_amounts
from xlratesuite.pricing.flows.resets import cut_at_reset, ends_at_reset, follow_resets, is_held

# A single period that is longer than this compounds its interest.
A_YEAR = 1.02


@kernel
def workspace(timeline: Timeline) -> Records:
    """Room for the periods of any one leg."""
    return np.empty(timeline.longest, PERIOD)


@kernel
def _dated(leg: Record, timeline: Timeline, until: float, out: Records) -> tuple[int, int, int]:
    """Sets the dates and accruals of the periods that are paid after today and start before `until`.

    Returns how many those are, how many periods follow the first of them, and how many the leg ever had.
    """
    today, rolled, years = timeline.today, timeline.rolls[leg.roll], timeline.years
    month_day, month_start, day_count = timeline.month_day, timeline.month_start, leg.day_count
    first, last = today + round(leg.start * DAYS_A_YEAR), today + round(leg.maturity * DAYS_A_YEAR)
    step, last_month = round(12 / leg.frequency) if leg.frequency else 0, month_day[last] // 32
    offset = 31 if leg.end_of_month and month_day[last + 1] % 32 == 1 else last - month_start[last_month]
    unadjusted, european = leg.unadjusted, day_count == EUROBOND_BASIS
    actual = 360.0 if day_count == ACT_360 else DAYS_A_YEAR if day_count == ACT_365 else 0.0
    thirty = european or day_count == BOND_BASIS

    def end_of(later: int) -> int:
        """The unadjusted end of the period that `later` periods follow."""
        own = last_month - later * step
        return min(month_start[own] + offset, month_start[own + 1] - 1)

    def accrues(day: int) -> int:
        return day if unadjusted else rolled[day]

    def fraction(start: int, end: int) -> float:
        if actual:
            return (end - start) / actual
        if not thirty:
            return float(years[end] - years[start])
        return thirty_day_years(month_day[start], month_day[end], european)

    count, later = 1, 0
    if step:
        whole = (last_month - month_day[first] // 32) // step
        count = max(whole + (accrues(end_of(whole)) > accrues(first)), 1)
        later = min(count - 1, (last_month - month_day[today] // 32 + 1) // step)
    while later >= 0 and rolled[first if leg.settles_at_start else end_of(later)] <= today:
        later -= 1
    before = first if later == count - 1 else end_of(later + 1)
    out[0].accrued = fraction(min(accrues(before), today), today)
    start, slot = accrues(before), max(rolled[before] - today, 0)
    time = (start - today) / DAYS_A_YEAR
    for k in range(later + 1):
        if time >= until:
            return k, later, count
        day, row = end_of(later - k), out[k]
        end, pay = accrues(day), rolled[day] - today
        row.start, row.end, row.pay = time, (end - today) / DAYS_A_YEAR, pay / DAYS_A_YEAR
        row.start_slot, row.pay_slot = slot, pay
        if day_count == ICMA and step:
            row.accrual = (end - start) / max(end - accrues(end_of(later - k + 1)), 1) * step / 12
        else:
            row.accrual = fraction(start, end)
        start, slot, time = end, pay, row.end
    return later + 1, later, count


@kernel
def _timed(leg: Record, until: float, out: Records) -> tuple[int, int, int]:
    """As `_dated`, for a leg whose accruals are exact fractions of a year."""
    count = max(math.ceil((leg.maturity - leg.start - SAME_TIME) * leg.frequency), 1)
    later = min(count, max(math.ceil((leg.maturity - SAME_TIME) * leg.frequency), 1)) - 1
    if (leg.start if leg.settles_at_start else leg.maturity) <= SAME_TIME:
        return 0, -1, count
    frequency, start, slot = leg.frequency or 1.0, leg.start, leg.start_slot
    if later < count - 1:
        start = leg.maturity - (later + 1) / frequency
        start = 0.0 if abs(start) < SAME_TIME else start
    out[0].accrued = max(-start, 0.0)
    for k in range(later + 1):
        if start >= until:
            return k, later, count
        row, end = out[k], leg.maturity - (later - k) / frequency
        row.start, row.end, row.pay, row.accrual = start, end, end, end - start
        row.start_slot, row.pay_slot = slot, leg.last_slot + later - k
        start, slot = end, row.pay_slot
    return later + 1, later, count


@kernel
def _fix(leg: Record, timeline: Timeline, rows: Records) -> None:
    """Sets what is known of each floating period's index."""
    basis = timeline.basis[leg.basis]
    for row in rows:
        row.fixing, row.basis = np.nan, basis[row.start_slot] / basis[row.pay_slot]
    known = 0
    while known < rows.size and is_held(leg, rows[known]):
        rows[known].fixing = leg.fixing
        known += 1
    if leg.overnight:
        if rows[0].start < -SAME_TIME and not known:
            rows[0].basis *= 1 + leg.fixing * rows[0].accrued
        return
    if rows[0].start < SAME_TIME and not known:
        rows[0].fixing = leg.fixing
        known = 1
    if rows.size > known:
        rows[known].fixing = leg.next_fixing
    if leg.regulated:
        for row in rows:
            if row.start < timeline.first_reset - SAME_TIME and math.isnan(row.fixing):
                row.fixing = leg.fixing
    if leg.settles_at_start:
        # An FRA's difference is discounted to its start at the index's own rate.
        row = rows[0]
        if math.isnan(row.fixing):
            row.notional /= row.basis
        else:
            row.notional /= 1 + row.fixing * row.accrual
            row.end, row.pay, row.pay_slot = row.start, row.start, row.start_slot


@kernel
def lay_out(leg: Record, timeline: Timeline, until: float, out: Records) -> Records:
    """The leg's contractual periods that are paid after today and start before `until`: the head of `out`.

    A loan that starts later has a first row with no accrual, whose principal is the amount drawn.
    """
    if leg.kind == LISTED:
        size = 0
        for given in timeline.listed[leg.first_row : leg.first_row + leg.rows]:
            if given.start < until:
                out[size] = given
                out[size].notional, out[size].principal = (
                    given.notional * leg.notional,
                    given.principal * leg.notional,
                )
                out[size].rate = leg.rate
                size += 1
        return out[:size]
    drawn = timeline.times[leg.start_slot]
    repays = leg.funded and not leg.fee
    # On a Sunday, a rule may move the start of a loan that is on the books to Monday. It is not drawn again.
    draws = int(repays and drawn > SAME_TIME and leg.start > SAME_TIME)
    rows = out[draws:]
    size, later, count = _dated(leg, timeline, until, rows) if leg.kind == DATED else _timed(leg, until, rows)
    if size == 0:
        return out[:0]
    rows = rows[:size]
    balance = np.nan if leg.start > SAME_TIME else leg.balance
    if leg.rows:
        stepped_amounts(leg, balance, later, timeline, rows)
    elif has_plan(leg):
        planned_amounts(leg, balance, later, count, timeline, rows)
    else:
        level_amounts(leg, balance, later, count, rows)
    if ends_at_reset(leg):
        size = cut_at_reset(leg, timeline, rows)
        rows = rows[:size]
    for row in rows:
        row.rate, row.principal = leg.rate, row.principal if repays else 0.0
    if leg.lagged:
        follow_resets(leg, timeline, rows)
    elif leg.floating:
        _fix(leg, timeline, rows)
    elif leg.frequency == 0 and rows[0].accrual > A_YEAR and not leg.fee:
        rows[0].rate = math.expm1(math.log1p(leg.rate) * rows[0].accrual) / rows[0].accrual
    if draws:
        draw = out[0]
        draw.start, draw.end, draw.pay, draw.start_slot, draw.pay_slot = (
            drawn,
            drawn,
            drawn,
            leg.start_slot,
            leg.start_slot,
        )
        draw.accrual, draw.notional, draw.principal, draw.rate = 0.0, 0.0, -rows[0].notional, 0.0
        draw.fixing, draw.basis = 0.0, 1.0
    return out[: size + draws]


@kernel
def coupon_rate(leg: Record, index: float) -> float:
    """What a floating leg pays for an index rate."""
    options = leg.cap_weight * max(index - leg.cap, 0.0) + leg.floor_weight * max(leg.floor - index, 0.0)
    return float(leg.rate + leg.gearing * index + options)


@kernel
def known_rate(leg: Record, row: Record) -> float:
    """The part of a period's rate that is set already: all of it, but for an index that has yet to fix."""
    if not leg.floating or math.isnan(row.fixing):
        return float(row.rate)
    if leg.agreed_outside_bounds and is_held(leg, row):
        return float(leg.rate + leg.gearing * row.fixing)
    return coupon_rate(leg, row.fixing)


@kernel
def payments(leg: Record, rows: Records, slots: Slots, amounts: Floats) -> int:
    """Fills `slots` and `amounts` with the rows as known payments, and counts them: at most rows + 1.

    An index that has yet to fix is worth the notional, times the basis, at the period's start, less the
    notional at its end. Left out are inflation, regulated rates, and the caps and floors on such an index.
    A lagged period counts as if it paid its own forward rate, so that the whole loan reprices at its next
    reset. `resets.lag_interest` is the rest.
    """
    size = 0
    if not leg.floating:
        for k in range(rows.size):
            slots[k], amounts[k] = (
                rows[k].pay_slot,
                rows[k].principal + rows[k].notional * rows[k].accrual * rows[k].rate,
            )
        return rows.size
    for row in rows:
        rate, geared = row.rate, 0.0
        if not math.isnan(row.fixing):
            rate = known_rate(leg, row)
        elif not leg.regulated:
            geared = row.notional * leg.gearing
            if size == 0 or slots[size - 1] != row.start_slot:
                slots[size], amounts[size], size = row.start_slot, 0.0, size + 1
            amounts[size - 1] += geared if leg.lagged else geared * row.basis
        slots[size], amounts[size] = row.pay_slot, row.principal + row.notional * row.accrual * rate - geared
        size += 1
    return size
