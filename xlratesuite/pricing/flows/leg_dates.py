"""Single dates and year fractions of a leg, for the kernels. A day is a place in the calendar's tables."""

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.dates import DAY_COUNTS, DAYS_A_YEAR
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.records import SmallInts

ACT_360, ACT_365, BOND_BASIS, EUROBOND_BASIS, ICMA = map(
    DAY_COUNTS.index, ("ACT/360", "ACT/365", "30/360", "30E/360", "ACT/ACT ICMA")
)
# A date this near to a period's start or end stands for it: one of the two was moved off a holiday.
NEAR = 5.5 / DAYS_A_YEAR


@kernel
def thirty_day_years(first: int, last: int, european: bool) -> float:
    """30/360 or 30E/360, between two entries of `Timeline.month_day`."""
    first_day = min(first & 31, 30)
    last_day = min(last & 31, 30 if european or first_day == 30 else 31)
    return float((30 * ((last >> 5) - (first >> 5)) + last_day - first_day) / 360.0)


@kernel
def accrual_between(day_count: int, start: int, end: int, month_day: SmallInts, years: Floats) -> float:
    """ACT/ACT ICMA needs a whole period to count in, so here it counts as ACT/ACT."""
    if day_count == ACT_360:
        return (end - start) / 360.0
    if day_count == ACT_365:
        return (end - start) / DAYS_A_YEAR
    if day_count in (BOND_BASIS, EUROBOND_BASIS):
        return thirty_day_years(month_day[start], month_day[end], day_count == EUROBOND_BASIS)
    return float(years[end] - years[start])


@kernel
def months_after(day: int, months: int, end_of_month: bool, month_day: SmallInts, month_start: Ints) -> int:
    """The same day of another month, or that month's last day if it is shorter."""
    month = month_day[day] // 32
    offset = 31 if end_of_month and month_day[day + 1] % 32 == 1 else day - month_start[month]
    month = max(month + months, 0)
    return int(min(month_start[month] + offset, month_start[month + 1] - 1))
