"""Loans whose rate is not simply set at the start of each period.

A loan on EURIBOR 12M that pays monthly is `lagged`: twelve periods pay the rate that one reset has set. That
is the simple forward rate from the reset, for the index's tenor. Reset number 0 falls on the leg's
`next_reset`, and the others follow at equal steps. Number -1 stands for all that came before it.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.leg_dates import ICMA, NEAR, accrual_between, months_after
from xlratesuite.pricing.flows.records import DATED, Record, Records, Timeline


@kernel
def is_held(leg: Record, row: Record) -> bool:
    """Whether a floating period pays the leg's `fixing` because it comes before `next_reset`.

    An overnight rate moves inside a period, so on one the whole period must be over by then.
    """
    if leg.overnight:
        return bool(row.end < leg.next_reset + NEAR)
    return bool(row.start < leg.next_reset - NEAR)


@kernel
def _reset_time(leg: Record, timeline: Timeline, number: int) -> float:
    """Before any move off a holiday."""
    months = number * leg.reset_months
    if leg.kind != DATED:
        return float(max(leg.next_reset + months / 12, leg.start))
    first = timeline.today + round(leg.next_reset * DAYS_A_YEAR)
    day = months_after(first, months, leg.end_of_month, timeline.month_day, timeline.month_start)
    return float(max((day - timeline.today) / DAYS_A_YEAR, leg.start))


@kernel
def _reset_number(leg: Record, timeline: Timeline, start: float) -> int:
    """Of the last reset up to a period's start."""
    number = max(math.floor(12 * (start - leg.next_reset) / leg.reset_months) - 2, -1)
    while _reset_time(leg, timeline, number + 1) <= start + NEAR:
        number += 1
    return number


@kernel
def rate_set_at(leg: Record, timeline: Timeline, start: float) -> float:
    """The time from which the index rate of the period with this start runs."""
    if not leg.lagged:
        return start
    time = _reset_time(leg, timeline, _reset_number(leg, timeline, start))
    if abs(time - start) < NEAR:
        return start
    if leg.kind != DATED:
        return time
    day = timeline.rolls[leg.roll, timeline.today + round(time * DAYS_A_YEAR)]
    return float((day - timeline.today) / DAYS_A_YEAR)


@kernel
def follow_resets(leg: Record, timeline: Timeline, rows: Records) -> None:
    """Gives each period of a lagged leg its index's period, and its rate if that is known."""
    today = timeline.today
    rolled = timeline.rolls[leg.roll]
    month_day = timeline.month_day
    month_start = timeline.month_start
    years = timeline.years
    basis = timeline.basis[leg.basis]
    first_day = today + round(leg.next_reset * DAYS_A_YEAR)

    def months_on(day: int, months: int) -> int:
        """As `months_after`. A call that passes arrays costs more than the work, so this one is inlined."""
        month = month_day[day] // 32
        offset = 31 if leg.end_of_month and month_day[day + 1] % 32 == 1 else day - month_start[month]
        month = max(month + months, 0)
        return int(min(month_start[month] + offset, month_start[month + 1] - 1))

    def reset_time(number: int) -> float:
        if leg.kind != DATED:
            return float(leg.next_reset + number * leg.reset_months / 12)
        day = months_on(first_day, number * leg.reset_months)
        return float((day - today) / DAYS_A_YEAR)

    def index_period(number: int, time: float, start: float) -> tuple[int, int, float]:
        """Its two slots and its accrual. A past reset whose rate is not known counts as today's."""
        if leg.kind != DATED:
            slot = leg.reset_slot + 2 * (number + 1)
            return slot, slot + 1, leg.index_months / 12
        day = today + round(time * DAYS_A_YEAR)
        begins = rolled[day]
        start_day = today + round(start * DAYS_A_YEAR)
        if begins != start_day and abs(time - start) < NEAR:
            begins = day = start_day
        if begins < today:
            begins = day = today
        ends = rolled[months_on(day, leg.index_months)]
        return begins - today, ends - today, accrual_between(leg.day_count, begins, ends, month_day, years)

    number = _reset_number(leg, timeline, rows[0].start)
    fixing = leg.fixing
    next_fixing = leg.next_fixing
    if number >= 0 and rows[0].start > SAME_TIME:
        fixing = leg.next_fixing
        next_fixing = np.nan
    following = max(reset_time(number), leg.start)
    k = 0
    while k < rows.size:
        reset_slot, index_slot, accrual = index_period(number, following, rows[k].start)
        growth = basis[reset_slot] / basis[index_slot]
        following = reset_time(number + 1)
        first = k
        while k < rows.size and rows[k].start + NEAR < following:
            row = rows[k]
            row.fixing = fixing
            row.basis = growth
            row.reset_slot = reset_slot
            row.index_slot = index_slot
            row.index_accrual = accrual
            k += 1
        if k > first:
            fixing = next_fixing
            next_fixing = np.nan
        number += 1


@kernel
def ends_at_reset(leg: Record) -> bool:
    return bool(leg.next_reset < leg.maturity and not leg.floating)


@kernel
def cut_at_reset(leg: Record, timeline: Timeline, rows: Records) -> int:
    """A fixed rate ends at `next_reset`, and what is left counts at par then. Returns the rows that stay."""
    for k in range(rows.size):
        row = rows[k]
        if row.end < leg.next_reset - NEAR:
            continue
        row.principal = row.notional
        if row.end > leg.next_reset + NEAR:
            if leg.kind == DATED and leg.day_count != ICMA:
                start = timeline.today + round(row.start * DAYS_A_YEAR)
                end = timeline.today + round(leg.next_reset * DAYS_A_YEAR)
                row.accrual = accrual_between(leg.day_count, start, end, timeline.month_day, timeline.years)
            else:
                row.accrual *= (leg.next_reset - row.start) / (row.end - row.start)
            row.end = leg.next_reset
            row.pay_slot = leg.reset_slot
            row.pay = timeline.times[leg.reset_slot]
        return k + 1
    return rows.size


@kernel
def lagged_index(row: Record, at_reset: float, at_end: float) -> float:
    """The forward rate of a lagged period's index, from the discount factors at its two slots."""
    return float((row.basis * at_reset - at_end) / (at_end * row.index_accrual))


@kernel
def lag_interest(leg: Record, row: Record, discount: Floats) -> float:
    """What a lagged period earns on its index beyond its own forward rate, which `payments` counts."""
    index = lagged_index(row, discount[row.reset_slot], discount[row.index_slot])
    own_forward = discount[row.start_slot] / discount[row.pay_slot] - 1
    return float(row.notional * leg.gearing * (row.accrual * index - own_forward))
