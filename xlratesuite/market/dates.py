"""Day counts, business days and month arithmetic, on arrays of dates.

A date's time on a curve is its distance from the valuation date in days, over 365.
"""

import datetime
from typing import Literal, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.calendars import Calendar, business_days

Days = NDArray[np.datetime64]
# A date, or years from today.
When = datetime.date | float

DayCount = Literal["ACT/360", "ACT/365", "30/360", "30E/360", "ACT/ACT", "ACT/ACT ICMA"]
BusinessDay = Literal["unadjusted", "following", "modified_following", "preceding"]
DAY_COUNTS: tuple[DayCount, ...] = get_args(DayCount)
BUSINESS_DAYS: tuple[BusinessDay, ...] = get_args(BusinessDay)

DAYS_A_YEAR = 365.0
_ROLLS: dict[str, Literal["following", "modifiedfollowing", "preceding"]] = {
    "following": "following",
    "modified_following": "modifiedfollowing",
    "preceding": "preceding",
}


def as_days(dates: ArrayLike | datetime.date) -> Days:
    return np.asarray(dates, dtype="datetime64[D]")


def days_between(start: Days, end: Days) -> Ints:
    return (end - start).astype(np.int64)


def time_of(when: When, valuation_date: datetime.date | None) -> float:
    """Years from the valuation date, which only a date needs."""
    if not isinstance(when, datetime.date):
        return when
    if valuation_date is None:
        raise ValueError("A date has no time without a valuation date.")
    return (when - valuation_date).days / DAYS_A_YEAR


def date_of(when: When, valuation_date: datetime.date) -> datetime.date:
    """The date that a tenor reaches: by the calendar for whole months, else to the nearest day."""
    if isinstance(when, datetime.date):
        return when
    if abs(when * 12 - round(when * 12)) < 1e-6:
        return cast(datetime.date, add_months(as_days(valuation_date), round(when * 12)).item())
    return valuation_date + datetime.timedelta(days=round(when * DAYS_A_YEAR))


def month_number(dates: Days) -> Ints:
    """Months since January 1970."""
    return dates.astype("datetime64[M]").astype(np.int64)


def _month_start(months: Ints) -> Days:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]")


def add_months(dates: Days, months: ArrayLike) -> Days:
    """The same day of another month, or its last if it is shorter."""
    month = month_number(dates)
    target = month + np.asarray(months)
    last = _month_start(target + 1) - 1
    return np.asarray(np.minimum(_month_start(target) + (dates - _month_start(month)), last))


def _calendar_years(dates: Days) -> Floats:
    year = dates.astype("datetime64[Y]")
    first = year.astype("datetime64[D]")
    return year.astype(np.int64) + days_between(first, dates) / days_between(first, as_days(year + 1))


def year_fraction(start: Days, end: Days, day_count: DayCount) -> Floats:
    """30/360 is the bond basis and ACT/ACT is ISDA's, as is ICMA's where there is no coupon period."""
    if day_count in ("ACT/360", "ACT/365"):
        return days_between(start, end) / (360.0 if day_count == "ACT/360" else DAYS_A_YEAR)
    if day_count in ("ACT/ACT", "ACT/ACT ICMA"):
        return _calendar_years(end) - _calendar_years(start)
    months = month_number(start), month_number(end)
    first = np.minimum(days_between(_month_start(months[0]), start) + 1, 30)
    last = days_between(_month_start(months[1]), end) + 1
    last = np.where((first == 30) | (day_count == "30E/360"), np.minimum(last, 30), last)
    return (30 * (months[1] - months[0]) + last - first) / 360.0


def adjust(dates: Days, rule: BusinessDay, calendar: Calendar) -> Days:
    """Move the dates that are no business days."""
    if rule == "unadjusted":
        return dates
    return np.busday_offset(dates, 0, roll=_ROLLS[rule], busdaycal=business_days(calendar))


def add_business_days(dates: Days, count: int, calendar: Calendar) -> Days:
    """`count` business days later, or earlier if negative. With a count of 0, a closed day moves forward."""
    roll: Literal["following", "preceding"] = "preceding" if count > 0 else "following"
    return np.busday_offset(dates, count, roll=roll, busdaycal=business_days(calendar))
