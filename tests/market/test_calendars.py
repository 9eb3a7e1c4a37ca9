import numpy as np
import pytest
import QuantLib as ql

from xlratesuite.market.calendars import business_days
from xlratesuite.market.dates import add_business_days, as_days

# Before these years the market did not exist, or QuantLib's equinoxes are not the published ones.
PEERS = {
    "TARGET": (ql.TARGET(), 1950, 2198),
    "SOFR": (ql.Sofr().fixingCalendar(), 2002, 2198),
    "London": (ql.Sonia().fixingCalendar(), 1990, 2198),
    "Zurich": (ql.Switzerland(), 1990, 2198),
    "Tokyo": (ql.Japan(), 2004, 2099),
}


@pytest.mark.parametrize("calendar", PEERS)
def test_holidays_are_quantlibs(calendar):
    peer, first, last = PEERS[calendar]
    expected = {day.to_date() for day in peer.holidayList(ql.Date(1, 1, first), ql.Date(31, 12, last))}
    assert {day for day in business_days(calendar).holidays.tolist() if first <= day.year <= last} == expected


@pytest.mark.parametrize("count", [-2, 0, 2])
def test_business_days_are_added_as_quantlib_adds_them(count):
    days = as_days("2025-04-10") + np.arange(30)
    expected = [
        ql.TARGET().advance(ql.Date.from_date(day), count, ql.Days).to_date() for day in days.tolist()
    ]
    assert add_business_days(days, count, "TARGET").tolist() == expected
