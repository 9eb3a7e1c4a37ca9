"""The index rates of the periods that are running today, from the market's past fixings."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.resets import index_months, is_lagged
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.calendars import Calendar, business_days
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import DAYS_A_YEAR, Days, as_days, date_of, days_between
from xlratesuite.market.index import Index
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.blocks import Block, over_blocks
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.leg_dates import NEAR
from xlratesuite.pricing.flows.records import Records, Timeline
from xlratesuite.pricing.flows.resets import is_held, rate_set_at
from xlratesuite.pricing.flows.two_legs import first_legs, has_second_leg, second_legs

_USUAL_LAG = 2  # business days, for an index that is not known
_SOON = 21 / DAYS_A_YEAR  # no period that starts later than this has fixed
_NO_CURVES = Market.of(Curve.flat(0.0))


@kernel
def _starts(legs: Records, timeline: Timeline) -> Floats:
    """By leg: the start of the running rate, its period's accrual to today, and the next rate's if soon.

    NaN stands where there is none.
    """
    found, space = np.full((3, legs.size), np.nan), workspace(timeline)
    for i in range(legs.size):
        for row in lay_out(legs[i], timeline, _SOON, space):
            if row.start < SAME_TIME:
                found[0, i] = rate_set_at(legs[i], timeline, row.start)
                found[1, i] = row.accrued
            elif row.end > row.start and np.isnan(found[2, i]) and not is_held(legs[i], row):
                set_at = rate_set_at(legs[i], timeline, row.start)
                if not set_at < found[0, i] + NEAR or not legs[i].lagged:
                    found[2, i] = set_at
    return found


def require_fixings(block: Block) -> None:
    """Refuse to project a period that has begun. `with_fixings` says so by cell, before it comes to this."""
    legs = block.legs
    unfixed = legs[legs["floating"] & np.isnan(legs["fixing"]) & (legs["start"] < _SOON)]
    if unfixed.size and (begun := _starts(unfixed, block.timeline)[0] < -SAME_TIME).any():
        rows = unfixed["owner"][begun] + block.rows.start + 1
        raise InputError(*(f"Trade {row} has a period running. Give its fixing." for row in rows.tolist()))


@dataclass(frozen=True, eq=False)
class _Source:
    """Where the fixings of some trades are found."""

    market: Market
    index: Index | None
    name: str
    lag: int
    calendar: Calendar

    def rates(self, dates: Days) -> Floats:
        """NaN where the market has none."""
        distinct, place = np.unique(dates, return_inverse=True)
        return np.array([self.market.fixing(self.name, day) for day in distinct.tolist()], dtype=float)[place]

    def fixing_dates(self, starts: Days) -> Days:
        days = business_days(self.calendar)
        return np.busday_offset(
            starts, -self.lag, roll="following" if self.lag else "preceding", busdaycal=days
        )

    def compounded(self, starts: Days, today: Days) -> tuple[Floats, Days]:
        """The interest on 1 from each start to today, and the first fixing that it lacks, where it is NaN."""
        days = starts.min() + np.arange(int(days_between(starts.min(), today)))
        # Each day earns the rate of the last business day, and interest is added at each business day.
        fixed_on = np.busday_offset(days, 0, roll="preceding", busdaycal=business_days(self.calendar))
        daily = self.rates(fixed_on) / (360 if self.index and self.index.day_count == "ACT/360" else 365)
        growth, lacking = np.zeros(days.size + 1), np.full(days.size + 1, today)
        until = days.size
        for day in range(days.size - 1, -1, -1):
            if day + 1 < days.size and fixed_on[day + 1] != fixed_on[day]:
                until = day + 1
            growth[day] = growth[until] + np.log1p(daily[day] * (until - day))
            lacking[day] = fixed_on[day] if np.isnan(daily[day]) else lacking[day + 1]
        place = days_between(starts.min(), starts)
        return np.expm1(growth[place]), lacking[place]


def _sources(trades: Trades, market: Market) -> Labels[_Source]:
    own_lag = trades.index.map(lambda index: index.fixing_lag if index else _USUAL_LAG)
    lags = np.where(np.isnan(trades.fixing_days), own_lag, trades.fixing_days).astype(np.int64)
    columns = trades.index.codes, trades.index_name.codes, trades.calendar.codes, lags
    keys = np.ravel_multi_index(columns, [int(column.max(initial=0)) + 1 for column in columns])
    _, first, codes = np.unique(keys, return_index=True, return_inverse=True)

    def source(row: int) -> _Source:
        index, lag = trades.index[row], int(lags[row])
        if index is None:
            return _Source(market, None, trades.index_name[row], lag, trades.calendar[row])
        return _Source(market, index, index.name, lag, index.calendar)

    return Labels(codes, [source(row) for row in first.tolist()])


def _start_dates(trades: Trades, today: datetime.date, starts: Floats) -> Days:
    dates = trades.days(np.nan_to_num(starts))
    in_tenors = ~trades.dated & ~np.isnan(starts)
    times, place = np.unique(starts[in_tenors], return_inverse=True)
    dates[in_tenors] = as_days(np.array([date_of(time, today) for time in times.tolist()]))[place]
    return dates


def _looked_up(trades: Trades, market: Market, starts: Floats) -> tuple[Floats, Floats, Days]:
    """`fixing` and `next_fixing` where they are given or found, and the date of a fixing that is missing."""
    assert trades.valuation_date
    running, accrued, coming = starts
    fixing, following, today = trades.fixing.copy(), trades.next_fixing.copy(), as_days(trades.valuation_date)
    begun, wanted = _start_dates(trades, trades.valuation_date, running), np.full(len(trades), today)
    for source, rows in _sources(trades, market).groups().items():
        blank = rows[np.isnan(fixing[rows]) & (running[rows] < (SAME_TIME if source.index else -SAME_TIME))]
        if source.index and source.index.overnight:
            if (blank := blank[begun[blank] < today]).size:
                interest, wanted[blank] = source.compounded(begun[blank], today)
                fixing[blank] = interest / accrued[blank].clip(1e-12)
            continue
        wanted[blank] = source.fixing_dates(begun[blank])
        fixing[blank] = source.rates(wanted[blank])
        soon = rows[trades.dated[rows] & ~np.isnan(coming[rows]) & np.isnan(following[rows])]
        if source.index and soon.size:
            dates = source.fixing_dates(trades.days(coming[soon]))
            # On a trade that has yet to start, the `fixing` can only be its first period's.
            first = np.where(np.isnan(running[soon]), fixing[soon], np.nan)
            following[soon] = np.where(
                dates <= today, np.where(np.isnan(first), source.rates(dates), first), np.nan
            )
    return fixing, following, wanted


def todays_rates(trades: Trades, market: Market) -> Floats:
    """Today's rate for a period as long as each trade's floating ones, or as a lagged loan's index."""
    second = trades.has("float_frequency")
    frequency = np.where(second, trades.float_frequency, trades.frequency)
    span = np.where(frequency > 0, 1 / frequency.clip(1), trades.maturity)
    span = np.where(is_lagged(trades), index_months(trades) / 12, span)
    money_market = np.where(second, trades.float_day_count == "ACT/360", trades.day_count == "ACT/360")
    scale, rates = np.where(trades.dated & money_market, 360 / 365, 1.0), np.zeros(len(trades))
    for index, on_index in trades.index.groups().items():
        for currency, places in trades.currency.take(on_index).groups().items():
            rows = on_index[places]
            forwards = market.projection(index, currency).forward_rate(0.0, span[rows])
            rates[rows] = scale[rows] * forwards + market.index_spread(index)
    return rates


def with_implied_spreads(trades: Trades, market: Market, rows: Bools) -> Trades:
    """These loans give their `current_rate` and no spread. It is that rate less today's forward rate."""
    if not rows.any():
        return trades
    fixing = trades.fixing.copy()
    fixing[rows] = todays_rates(trades.take(rows), market)
    return trades.with_columns(
        fixing=fixing,
        spread=np.where(rows, trades.current_rate - trades.gearing * fixing, trades.spread),
        current_rate=np.where(rows, np.nan, trades.current_rate),
    )


def with_fixings(
    trades: Trades, market: Market, *, rows: Bools | None = None, estimate: bool = False, hint: str = ""
) -> tuple[Trades, Bools]:
    """The trades with the fixings that they leave blank, and the rows on which those are only estimates.

    A fixing belongs to a leg: each floating leg has its own index and its own dates. A running period whose
    fixing the market lacks is refused, with `hint` after the mend. With `estimate`, it takes today's rate. A
    period that starts today or within the fixing lag is projected if its fixing is lacking. If `rows` is
    given, the other rows are left as they are.
    """
    legs = {"": first_legs(trades)}
    if has_second_leg(trades).any():
        legs["second_"] = second_legs(trades)
    problems = Problems()
    estimated = np.zeros(len(trades), dtype=bool)
    for prefix, leg in legs.items():
        may_have_fixed = leg.has("next_fixing") & (leg.start < _SOON)
        places = np.flatnonzero(may_have_fixed if rows is None else may_have_fixed & rows)
        if not places.size:
            continue
        with problems.gather():
            fixings = _fixings_of_leg(leg.take(places), market, estimate, hint)
            columns = {f"{prefix}fixing": leg.fixing.copy(), f"{prefix}next_fixing": leg.next_fixing.copy()}
            columns[f"{prefix}fixing"][places] = fixings.running
            columns[f"{prefix}next_fixing"][places] = fixings.coming
            trades = trades.with_columns(**columns)
            estimated[places] |= fixings.estimated
    problems.raise_any()
    return trades, estimated


class _Fixings(NamedTuple):
    running: Floats  # of the period that runs today
    coming: Floats  # of the next period, where the fixing lag has set it already
    estimated: Bools


def _fixings_of_leg(trades: Trades, market: Market, estimate: bool, hint: str) -> _Fixings:
    """Each of the trades has one floating leg."""
    starts = np.full((3, len(trades)), np.nan)

    def find_starts(block: Block) -> None:
        legs = block.legs[block.legs["floating"]]
        starts[:, block.rows.start + legs["owner"]] = _starts(legs, block.timeline)

    # Dates need no curve, and the market may lack one: that is for the caller to say, by row.
    list(over_blocks(trades, _NO_CURVES, find_starts))
    running = trades.fixing.copy()
    coming = trades.next_fixing
    fixing_dates = None
    if trades.valuation_date:
        running, coming, fixing_dates = _looked_up(trades, market, starts)
    missing = np.isnan(running) & (starts[0] < -SAME_TIME)

    def lack(row: int) -> str:
        if fixing_dates is None:
            days = -starts[0, row] * DAYS_A_YEAR
            header = trades.header(row, "fixing")
            return f"a period began {days:.0f} days ago. Give its rate in a column headed {header}. {hint}"
        return f"{_missing_fixing(trades, row, fixing_dates[row])} {hint}"

    estimated = missing & estimate & ~trades.on_livret
    trades.refuse(missing & ~estimated, "fixing", lambda row: lack(row).strip(), Code.NO_FIXING)
    if estimated.any():
        running[estimated] = todays_rates(trades.take(estimated), market)
    return _Fixings(running, coming, estimated)


def _missing_fixing(trades: Trades, row: int, date: np.datetime64) -> str:
    index = trades.index[row]
    name = index.name if index else trades.index_name[row]
    what = "the rate compounded so far" if index and index.overnight else "it"
    mend = "add it" if name else "name the index and add it"
    return (
        f"the fixing of {name or 'its index'} on {date} is missing. Give {what} in the column"
        f" {trades.header(row, 'fixing')}, or {mend} to the past fixings."
    )
