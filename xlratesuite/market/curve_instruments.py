"""The quotes that a curve is built from, each laid out as a swap: in tenors, or in an index's own dates."""

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import (
    DAYS_A_YEAR,
    Days,
    When,
    add_business_days,
    add_months,
    adjust,
    as_days,
    days_between,
    month_number,
    time_of,
    year_fraction,
)
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import SAME_TIME, period_times, tenor_label

Kind = Literal["zero", "deposit", "fra", "future", "swap"]
_FUTURE_MONTHS = 3  # where no index has a tenor of its own


@dataclass(frozen=True)
class Quote:
    """`start` and `end` are dates, or tenors from spot. With no `start` it runs from spot.

    A future has no `end` unless its table gives one, and its `rate` is already 100 less its price. A zero
    rate is continuous. `from_today` counts business days to the start of an ON (0) or a TN (1) deposit.
    """

    kind: Kind
    rate: float
    end: When | None
    start: When | None = None
    from_today: int | None = None


@dataclass(frozen=True, eq=False)
class Instrument:
    """`rate` on `accruals`, paid at `coupons`, against a curve's growth between `resets`. Times are years.

    A deposit, an FRA or a future is the swap that has one period.
    """

    rate: float
    resets: Floats
    coupons: Floats
    accruals: Floats

    @classmethod
    def simple(cls, rate: float, start: float, end: float, accrual: float) -> "Instrument":
        return cls(rate, np.array([start, end]), np.array([end]), np.array([accrual]))

    @property
    def end(self) -> float:
        return float(self.resets[-1])

    def par_rate(self, curve: Curve, discounting: Curve | None = None) -> float:
        discount = (discounting or curve).discount
        floating = np.expm1(-np.diff(curve.log_discount(self.resets))) @ discount(self.resets[1:])
        return float(floating / (self.accruals @ discount(self.coupons)))


def _check_order(start: float, end: float) -> None:
    if start < 0:
        raise InputError("this quote's period has already begun. Remove the row, or check valuation_date.")
    if end < start + SAME_TIME:
        raise InputError("this quote does not end after its start. Check its dates.")


def _check_length(quote: Quote, index: Index | None) -> None:
    if quote.kind == "fra" and index and index.months and type(quote.start) is type(quote.end) is float:
        length = time_of(quote.end, None) - time_of(quote.start, None)
        if abs(length - index.months / 12) > SAME_TIME:
            raise InputError(
                f"this FRA runs for {tenor_label(abs(length))}, and so is not on {index.name}. Move it to its"
                " own index's curve."
            )


def in_tenors(
    quote: Quote,
    today: datetime.date | None = None,
    index: Index | None = None,
    fixed_frequency: int = 1,
    float_frequency: int = 2,
) -> Instrument:
    """Exact year fractions, with no lag, calendar or day count. An index beats the frequencies."""
    _check_length(quote, index)
    start = 0.0 if quote.start is None else time_of(quote.start, today)
    months = index.months if index and index.months else _FUTURE_MONTHS
    end = start + months / 12 if quote.end is None else time_of(quote.end, today)
    _check_order(start, end)
    if quote.kind == "zero":
        return Instrument.simple(float(np.expm1(quote.rate * end)) / end, 0.0, end, end)
    if quote.kind != "swap":
        return Instrument.simple(quote.rate, start, end, end - start)
    coupons = period_times(start, end, 1 if index else fixed_frequency)
    resets = period_times(start, end, index.frequency if index else float_frequency)
    return Instrument(quote.rate, resets, coupons[1:], np.diff(coupons))


def _later(date: Days, when: When, index: Index) -> Days:
    """The date that a tenor reaches from `date`, not yet adjusted. Less than a week counts business days."""
    if isinstance(when, datetime.date):
        return as_days(when)
    if abs(when * 12 - round(when * 12)) < 1e-3:
        return add_months(date, round(when * 12))
    days = round(when * DAYS_A_YEAR)
    return add_business_days(date, days, index.calendar) if days < 7 else date + days


def _deposit_date(date: Days, when: When, index: Index) -> Days:
    """As the money market counts: whole months from a month's last business day end on a last one too."""
    later = _later(date, when, index)
    if isinstance(when, datetime.date) or when < 1 / 12 - 1e-3:
        return adjust(later, "following", index.calendar)
    last_of_month = month_number(add_business_days(date, 1, index.calendar)) != month_number(date)
    if last_of_month and index.months:
        later = as_days(later.astype("datetime64[M]") + 1) - 1
    return adjust(later, index.business_day, index.calendar)


def _schedule(first: Days, last: Days, months: int, index: Index) -> Days:
    """Adjusted period boundaries, counted back from `last`, so that any short period comes first."""
    whole = int(month_number(last) - month_number(first)) // months
    dates = adjust(add_months(last, -months * np.arange(whole, -1, -1)), index.business_day, index.calendar)
    return np.append(first, dates[dates > first])


def in_dates(quote: Quote, today: datetime.date, index: Index) -> Instrument:
    """With the index's lag, calendar and day counts. A zero rate's tenor stays an exact number of years."""
    if quote.kind == "zero":
        return in_tenors(quote, today)
    _check_length(quote, index)

    def times(dates: Days) -> Floats:
        return days_between(as_days(today), dates) / DAYS_A_YEAR

    spot = add_business_days(as_days(today), index.spot_lag, index.calendar)
    start = spot if quote.start is None else _deposit_date(spot, quote.start, index)
    if quote.from_today is not None:
        start = add_business_days(as_days(today), quote.from_today, index.calendar)
        end = add_business_days(start, 1, index.calendar)
    elif quote.end is None:
        end = adjust(add_months(start, index.months or _FUTURE_MONTHS), index.business_day, index.calendar)
    elif quote.kind == "swap":
        end = _later(spot, quote.end, index)
    elif isinstance(quote.start, float) and isinstance(quote.end, float):
        end = _deposit_date(start, quote.end - quote.start, index)
    else:
        end = _deposit_date(spot, quote.end, index)
    _check_order(float(times(start)), float(times(adjust(end, index.business_day, index.calendar))))
    if quote.kind != "swap" or quote.from_today is not None:
        accrual = float(year_fraction(start, end, index.day_count))
        return Instrument.simple(quote.rate, float(times(start)), float(times(end)), accrual)
    coupons, resets = (_schedule(start, end, months, index) for months in (12, 12 // index.frequency))
    accruals = year_fraction(coupons[:-1], coupons[1:], index.fixed_day_count)
    return Instrument(quote.rate, times(resets), times(coupons[1:]), accruals)
