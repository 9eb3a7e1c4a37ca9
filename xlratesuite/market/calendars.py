"""The days on which each market is open. The holidays come from the `holidays` library, on first use."""

import datetime
import functools
from typing import Literal, get_args

import numpy as np

Calendar = Literal["weekends", "TARGET", "SOFR", "London", "Zurich", "Tokyo"]
CALENDARS: tuple[Calendar, ...] = get_args(Calendar)

# Wide enough for a century's trade, however long ago it began.
_YEARS = range(1950, 2200)


def _listed(calendar: Calendar) -> list[datetime.date]:
    import holidays

    if calendar == "TARGET":
        source = holidays.financial_holidays("XECB")
    elif calendar == "SOFR":
        source = holidays.financial_holidays("XSIF")
    elif calendar == "London":
        source = holidays.country_holidays("GB", subdiv="ENG")
    elif calendar == "Zurich":
        source = holidays.country_holidays("CH", subdiv="ZH")
    else:
        source = holidays.country_holidays("JP", categories=("public", "bank"))
    # The library stops near 2100; its rules hold as well after that.
    source.end_year = _YEARS[-1]
    for year in _YEARS:
        source.get(datetime.date(year, 1, 1))  # asking about a year lists its holidays
    return list(source)


def _also_closed(calendar: Calendar) -> list[datetime.date]:
    """Days without a fixing that the library does not list."""
    from dateutil.easter import easter

    if calendar == "TARGET":  # before it opened, the two days on which all of its members closed
        early = [datetime.date(year, *day) for year in range(_YEARS[0], 1999) for day in ((1, 1), (12, 25))]
        return [*early, datetime.date(1998, 12, 31)]
    if calendar == "SOFR":  # no rate is published on Good Friday, even when bonds trade for half the day
        return [easter(year) - datetime.timedelta(days=2) for year in _YEARS]
    if calendar == "Zurich":  # Berchtold's Day is a holiday of the banks, though not in law
        return [datetime.date(year, 1, 2) for year in _YEARS]
    return []


@functools.cache
def business_days(calendar: Calendar) -> np.busdaycalendar:
    """For numpy's `busday_offset` and its kin."""
    if calendar == "weekends":
        return np.busdaycalendar()
    return np.busdaycalendar(holidays=_listed(calendar) + _also_closed(calendar))
