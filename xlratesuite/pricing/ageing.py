"""A book at a later date, had nothing happened but the payments that its contracts set."""

import datetime
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import OVERNIGHT, Deposit, Flows, Savings
from xlratesuite.instruments.options import BermudanSwaption, Swaption
from xlratesuite.instruments.products import FixedLoan, Fra
from xlratesuite.instruments.resets import is_lagged, is_overnight
from xlratesuite.instruments.trades import Objects, Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.market import Market
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.flows.blocks import Block, over_blocks
from xlratesuite.pricing.flows.fixings import todays_rates, with_fixings
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.records import DATED, Records, Timeline
from xlratesuite.pricing.flows.two_legs import first_legs, has_second_leg, second_legs

_MONTH_DAYS = 365.25 / 12
_MONTH_SLACK = 4.5  # days by which two months' last business days may miss a whole number of months
_HOLIDAYS = 10 / DAYS_A_YEAR  # the most by which a payment is moved off its period's end


def tenor_between(earlier: datetime.date, later: datetime.date) -> float:
    """The years that a trade in tenors loses: a twelfth from one month's end to the next."""
    days = (later - earlier).days
    months = round(days / _MONTH_DAYS)
    return months / 12 if months and abs(days - months * _MONTH_DAYS) <= _MONTH_SLACK else days / DAYS_A_YEAR


@kernel
def _running(legs: Records, timeline: Timeline, by_dates: float, by_tenors: float) -> Floats:
    """By leg, of the period that runs after that time: its share of today's amount, its start, its fixing."""
    found, space = np.full((3, legs.size), np.nan), workspace(timeline)
    for i in range(legs.size):
        leg, first = legs[i], np.nan
        elapsed = by_dates if leg.kind == DATED else by_tenors
        for row in lay_out(leg, timeline, elapsed + _HOLIDAYS, space):
            if row.end > row.start:
                first = row.notional if np.isnan(first) else first
                if row.pay > elapsed + SAME_TIME:
                    found[0, i] = row.notional / first if first else 1.0
                    found[1, i], found[2, i] = row.start, row.fixing
                    break
    return found


def _periods_then(trades: Trades, by_dates: float, by_tenors: float) -> Floats:
    """`_running` by trade: the share on its first leg, and the rest on its floating one."""
    rows = np.flatnonzero(trades.given("amortisation") | trades.has("next_fixing"))
    found = np.full((3, len(trades)), np.nan)

    def find(block: Block) -> None:
        legs = block.legs[~block.legs["fee"]]
        owners, floating = rows[block.rows.start + legs["owner"]], legs["floating"]
        running = _running(legs, block.timeline, by_dates, by_tenors)
        first = np.diff(owners, prepend=-1) != 0
        found[0, owners[first]], found[1:, owners[floating]] = running[0, first], running[1:, floating]

    if rows.size:  # dates and amounts need no curve
        list(over_blocks(trades.take(rows), Market.of(Curve.flat(0.0)), find))
    return found


def _leg_then(
    trades: Trades, started: Bools, by_dates: float, by_tenors: float
) -> tuple[Floats, Floats, Floats]:
    """After that time: the share of today's amount that is left, the `fixing` and the `next_fixing`."""
    share, begun, fixing_then = _periods_then(trades, by_dates, by_tenors)
    rolled = trades.has("next_fixing") & started & ~(begun < SAME_TIME)
    overnight = is_overnight(trades.index)
    # An overnight period has a known rate only before its loan's next reset, and that rate stays.
    kept = overnight & ~np.isnan(fixing_then)
    fixing = np.where(rolled & ~kept, fixing_then, trades.fixing)
    return np.nan_to_num(share, nan=1.0), fixing, np.where(rolled, np.nan, trades.next_fixing)


def _in_months(times: Floats) -> Bools:
    """Savings and given flows do not say whether they had dates. Whole months are taken for tenors."""
    return np.abs(12 * times - np.rint(12 * times)) < SAME_TIME


def _later_flows(trades: Trades, by_dates: float, by_tenors: float, growth: float) -> Objects:
    later = trades.flows.copy()
    for row in np.flatnonzero(trades.is_a(Flows)).tolist():
        elapsed = by_tenors if _in_months(np.array([one.time for one in later[row]])).all() else by_dates
        later[row] = tuple(
            one._replace(
                time=one.time - elapsed, principal=scale * one.principal, interest=scale * one.interest
            )
            for one in later[row]
            if one.time > elapsed + SAME_TIME
            for scale in [growth if one.indexed else 1.0]
        )
    return later


def _later_schedules(trades: Trades, elapsed: Floats) -> Objects:
    later = trades.schedule.copy()
    for row in np.flatnonzero(trades.given("schedule")).tolist():
        later[row] = tuple(
            (when if isinstance(when, datetime.date) else when - elapsed[row], share)
            for when, share in later[row]
        )
    return later


def _with_passed_resets(trades: Trades, market: Market) -> Trades:
    """A loan with no start has no period that began in the past, yet a past reset has set its rate."""
    unset = is_lagged(trades) & ~trades.start_given & (trades.next_reset < 0) & np.isnan(trades.fixing)
    if not unset.any():
        return trades
    fixing = trades.fixing.copy()
    fixing[unset] = todays_rates(trades.take(unset), market)
    return trades.with_columns(fixing=fixing)


def aged(book: CurrencyBook, date: datetime.date) -> CurrencyBook:
    """The book on `date`, with the same rates by tenor. What has matured or expired by then is gone.

    Balances fall by their scheduled repayments, and by no early ones. Deposits and savings keep theirs. A
    period that has begun since takes the rate for its tenor, and a blank start is still today. A fixed loan
    whose rate has ended counts as repaid, as it does in its value.
    """
    trades, today = book.trades, book.trades.valuation_date
    assert today and today < date
    by_dates, by_tenors = (date - today).days / DAYS_A_YEAR, tenor_between(today, date)
    elapsed = np.where(trades.dated, by_dates, by_tenors)
    saved, growth = trades.is_a(Savings), float(1 / book.inflation.discount(by_dates))
    elapsed[saved] = np.where(_in_months(trades.maturity[saved]), 0.0, by_dates)

    start, maturity = trades.start - elapsed, trades.maturity - elapsed
    started, restarts = start < SAME_TIME, ~trades.start_given & (trades.start < SAME_TIME)
    if (missed := trades.is_a(BermudanSwaption) & started).any():  # its start is its next exercise date
        step = 1 / trades.exercise_frequency
        following = start + step * (np.floor((SAME_TIME - start) / step) + 1)
        following = np.where(trades.dated, np.rint(following * DAYS_A_YEAR) / DAYS_A_YEAR, following)
        start = np.where(missed, following, start)
    share, fixing, next_fixing = _leg_then(first_legs(trades), started, by_dates, by_tenors)
    columns = {
        "start": np.where(restarts, 0.0, start),
        "maturity": maturity,
        "notional": trades.notional * np.where(restarts & ~trades.given("schedule"), share, 1.0),
        # Until a trade has started, its balance says nothing.
        "balance": np.where(started & (trades.start > SAME_TIME), np.nan, share * trades.balance),
        "fixing": np.where(trades.on_livret & np.isnan(fixing), book.formula.current, fixing),
        "next_fixing": next_fixing,
    }
    if has_second_leg(trades).any():
        second = _leg_then(second_legs(trades), started, by_dates, by_tenors)
        _, columns["second_fixing"], columns["second_next_fixing"] = second
    if trades.given("index_ratio").any():
        columns["index_ratio"] = trades.index_ratio * np.where(trades.start > SAME_TIME, 1.0, growth)
    for term in ("callable_from", "first_repayment", "next_reset"):
        if trades.given(term).any():
            columns[term] = getattr(trades, term) - elapsed
    if trades.given("schedule").any():
        columns["schedule"] = _later_schedules(trades, elapsed)
    if (given := trades.is_a(Flows)).any():
        columns["flows"] = _later_flows(trades, by_dates, by_tenors, growth)
        maturity[given] = [flows[-1].time if flows else 0.0 for flows in columns["flows"][given]]

    alive = trades.is_a(Deposit) | (maturity > np.where(saved, 2 * OVERNIGHT, SAME_TIME))
    alive &= ~trades.is_a(Fra, Swaption) | ((start > SAME_TIME) & (start < maturity - _HOLIDAYS * missed))
    alive &= ~(trades.is_a(FixedLoan) & (trades.next_reset - elapsed <= SAME_TIME))
    later = replace(trades.with_columns(**columns), valuation_date=date).take(alive)
    market = replace(book.market, date=date, fixings={})
    later = with_fixings(later, market, estimate=True)[0]
    return replace(book, trades=_with_passed_resets(later, market), market=market)
