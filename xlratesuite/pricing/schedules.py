"""The period dates, accruals and outstanding shares of many legs at once."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.products import Leg
from xlratesuite.market.dates import (
    DAYS_A_YEAR,
    Days,
    add_months,
    adjust,
    as_days,
    date_of,
    days_between,
    month_number,
    time_of,
    year_fraction,
)
from xlratesuite.market.tenor import SAME_TIME

# A scheduled step this soon after a period's start belongs to it: one of the two was moved off a holiday.
_STEP_TOLERANCE = 5.5 / DAYS_A_YEAR
_EPOCH = datetime.date(1970, 1, 1).toordinal()


@dataclass(frozen=True, eq=False)
class Schedule:
    """Every period of some legs, past ones too, leg by leg and in time order."""

    leg: Ints
    later: Ints  # how many periods of the leg follow this one
    start: Floats
    end: Floats
    pay: Floats
    accrual: Floats
    drawn: Floats  # when a loan that starts with this period is paid out


def _rows(counts: Ints) -> tuple[Ints, Ints]:
    leg = np.repeat(np.arange(counts.size), counts)
    return leg, np.cumsum(counts)[leg] - 1 - np.arange(leg.size)


def timed_schedule(legs: Sequence[Leg]) -> Schedule:
    """For legs whose terms are years from today."""
    first = np.array([leg.term.start for leg in legs], dtype=float)
    last = np.array([leg.term.maturity for leg in legs], dtype=float)
    frequency = np.array([leg.frequency for leg in legs])
    counts = np.maximum(np.ceil((last - first - SAME_TIME) * frequency), 1).astype(np.int64)
    leg, later = _rows(counts)
    end = last[leg] - later / np.maximum(frequency, 1)[leg]
    end[np.abs(end) < SAME_TIME] = 0.0
    start = np.roll(end, 1)
    start[np.cumsum(counts) - counts] = first
    return Schedule(leg, later, start, end, end, end - start, start)


def _days(dates: Sequence[datetime.date]) -> Days:
    return (np.array([date.toordinal() for date in dates]) - _EPOCH).astype("datetime64[D]")


def dated_schedule(legs: Sequence[Leg], valuation_date: datetime.date) -> Schedule:
    """For legs whose terms are dates, and which share a day count, a business-day rule and a calendar."""
    first = _days([date_of(leg.term.start, valuation_date) for leg in legs])
    last = _days([date_of(leg.term.maturity, valuation_date) for leg in legs])
    months = np.array([12 // leg.frequency if leg.frequency else 0 for leg in legs])
    month_end = np.array([leg.term.end_of_month for leg in legs])
    moves = np.array([leg.floating or not leg.pays_principal for leg in legs])  # accrues on adjusted dates
    rule = legs[0].term.business_day, legs[0].term.calendar

    whole = (month_number(last) - month_number(first)) // np.maximum(months, 1)
    earliest = add_months(last, -whole * months, month_end)
    stub = np.where(moves, adjust(earliest, *rule) > adjust(first, *rule), earliest > first)
    counts = np.where(months > 0, np.maximum(whole + stub, 1), 1)
    leg, later = _rows(counts)
    heads = np.cumsum(counts) - counts

    end = add_months(last[leg], -later * months[leg], month_end[leg])
    pay = adjust(end, *rule)
    start, drawn = np.roll(end, 1), np.roll(pay, 1)
    start[heads], drawn[heads] = first, adjust(first, *rule)
    adjusted = moves[leg]
    start, end = np.where(adjusted, drawn, start), np.where(adjusted, pay, end)

    accrual = year_fraction(start, end, legs[0].day_count)
    if legs[0].day_count == "ACT/ACT ICMA":
        regular = add_months(last, -counts * months, month_end)
        regular = np.where(adjusted[heads], adjust(regular, *rule), regular)
        share = np.ones(leg.size)
        share[heads] = days_between(start[heads], end[heads]) / days_between(regular, end[heads]).clip(1)
        accrual = np.where(months[leg] > 0, share * months[leg] / 12, accrual)
    today = as_days(valuation_date)
    begins, ends, pays, draws = (days_between(today, days) / DAYS_A_YEAR for days in (start, end, pay, drawn))
    return Schedule(leg, later, begins, ends, pays, accrual, draws)


def outstanding_shares(
    legs: Sequence[Leg], schedule: Schedule, valuation_date: datetime.date | None
) -> Floats:
    """The share of its leg's notional that is outstanding during each period."""
    shares = np.ones(schedule.leg.size)
    kinds = np.array([leg.amortisation.kind for leg in legs])
    heads = np.searchsorted(schedule.leg, np.arange(len(legs) + 1))
    rows = np.flatnonzero(((kinds == "linear") | (kinds == "annuity"))[schedule.leg])
    if rows.size:
        instalments = np.array([max(leg.instalments, 1) for leg in legs])
        spacing = np.array([max(leg.frequency, 1) for leg in legs]) // instalments
        rate = np.where(kinds == "annuity", [leg.annuity_rate for leg in legs], 0.0) / instalments
        leg = schedule.leg[rows]
        left, total = schedule.later[rows] // spacing[leg] + 1, schedule.later[heads[leg]] // spacing[leg] + 1
        # An annuity at a rate of zero is linear, which a tiny rate gives to the last digit.
        growth = np.log1p(np.where(rate == 0, 1e-30, rate))[leg]
        shares[rows] = np.expm1(-growth * left) / np.expm1(-growth * total)
    for index in np.flatnonzero(kinds == "schedule").tolist():
        part = slice(heads[index], heads[index + 1])
        shares[part] = _scheduled_shares(legs[index], schedule.start[part], valuation_date)
    return shares


def _scheduled_shares(leg: Leg, starts: Floats, valuation_date: datetime.date | None) -> Floats:
    whens, shares = zip(*leg.amortisation.schedule, strict=True)
    if valuation_date is None and any(isinstance(when, datetime.date) for when in whens):
        raise InputError("An amortisation schedule has dates. Give a valuation_date, or use tenors.")
    steps = [time_of(when, valuation_date) for when in whens]
    leap_days = 0.0 if leg.term.dated else starts / 4 / DAYS_A_YEAR  # by which a date runs ahead of its tenor
    return np.array([1.0, *shares])[np.searchsorted(steps, starts + leap_days + _STEP_TOLERANCE)]
