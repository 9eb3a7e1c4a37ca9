"""A book cut into blocks of legs, each with its timeline: what the kernels work through.

A block's size is set by the trades alone, so threads change no digit, and its memory by its rows.
"""

import datetime
import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.resets import is_overnight
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.calendars import Calendar
from xlratesuite.market.dates import (
    DAYS_A_YEAR,
    BusinessDay,
    Days,
    adjust,
    as_days,
    days_between,
    month_number,
    time_of,
    year_fraction,
)
from xlratesuite.market.index import Index
from xlratesuite.market.market import Market
from xlratesuite.parallel import Progress, blocks, no_progress, thread_count, thread_map
from xlratesuite.pricing.flows.legs import Leg
from xlratesuite.pricing.flows.records import (
    BLANK_LEG,
    DATED,
    LISTED,
    PERIOD,
    TIMED,
    Records,
    SmallInts,
    Timeline,
)
from xlratesuite.pricing.livret import reset_times
from xlratesuite.pricing.products import PRODUCTS

Result = TypeVar("Result")

BLOCK_TRADES = 32_768
# Legs in tenors may each have times of their own. A block that has more than this many is halved.
MOST_SLOTS = 300_000
_DECADE = 3653  # days. The calendar's tables grow by this, so that few are ever made


@dataclass(frozen=True, eq=False)
class Block:
    """The legs of some consecutive trades, in their order. A leg's `owner` counts from `rows.start`."""

    rows: slice
    legs: Records
    timeline: Timeline
    indices: tuple[Index | None, ...]  # what the legs' codes stand for

    @property
    def count(self) -> int:
        return int(self.rows.stop - self.rows.start)


@functools.lru_cache(maxsize=16)
def _calendar(today: datetime.date, back: int, ahead: int) -> tuple[Days, SmallInts, Ints, Floats]:
    """The days from `back` before today to `ahead` after it, and `Timeline`'s tables of them."""
    days = as_days(today) + np.arange(-back, ahead)
    months = month_number(days)
    starts = np.arange(months[0], months[-1] + 2).astype("datetime64[M]").astype("datetime64[D]")
    month_day = 32 * (months - months[0]) + days_between(starts[months - months[0]], days) + 1
    return (
        days,
        month_day.astype(np.int32),
        days_between(days[0], starts),
        year_fraction(days[0], days, "ACT/ACT"),
    )


@functools.lru_cache(maxsize=64)
def _rolls(today: datetime.date, back: int, ahead: int, rule: BusinessDay, calendar: Calendar) -> SmallInts:
    days = _calendar(today, back, ahead)[0]
    return days_between(days[0], adjust(days, rule, calendar)).astype(np.int32)


def _ends_at_reset(legs: Records) -> Bools:
    return (legs["next_reset"] < legs["maturity"]) & ~legs["floating"]


class _BlockBuilder:
    """Gathers the legs of some trades, then gives each its slots."""

    def __init__(self, trades: Trades, market: Market) -> None:
        self.trades, self.market = trades, market
        self.parts = [BLANK_LEG[:0]]
        self.indices: dict[Index | None, int] = {None: 0}
        self.listed, self.listed_size = [np.zeros(0, PERIOD)], 0
        self.steps: list[tuple[float, float]] = []
        self.times: list[Floats] = []
        for product, rows in trades.product.groups().items():
            if product and (legs_of := PRODUCTS[product].legs):
                for leg in legs_of(trades if rows.size == len(trades) else trades.take(rows)):
                    self._add({"owner": rows} | leg)

    def _add(self, fields: Leg) -> None:
        legs = np.repeat(BLANK_LEG, fields["owner"].size)
        for name in fields.keys() - {"index", "schedule", "periods", "table", "only"}:
            legs[name] = fields[name]
        if "index" in fields:
            self._follow(legs, fields["index"])
        if "periods" in fields:
            sizes = np.array([len(table) for table in fields["periods"]])
            legs["first_row"] = (self.listed_size + np.cumsum(sizes) - sizes)[fields["table"]]
            legs["rows"] = sizes[fields["table"]]
            self.listed += fields["periods"]
            self.listed_size += int(sizes.sum())
        if (schedules := fields.get("schedule")) is not None:
            for place in np.flatnonzero(schedules.astype(bool)).tolist():
                legs["first_row"][place], legs["rows"][place] = len(self.steps), len(schedules[place])
                self.steps += [
                    (time_of(when, self.trades.valuation_date), left) for when, left in schedules[place]
                ]
        self.parts.append(legs[fields["only"]] if "only" in fields else legs)

    def _follow(self, legs: Records, index: Labels[Index | None]) -> None:
        legs["index"] = index.map(lambda one: self.indices.setdefault(one, len(self.indices)), int)
        legs["overnight"] = is_overnight(index)
        # An index that lies a set margin above its curve is that curve, with the margin in the spread.
        margin = index.map(self.market.index_spread)
        if margin.any():
            legs["rate"] += legs["gearing"] * margin
            for name in ("cap", "floor", "fixing", "next_fixing"):
                legs[name] -= margin

    def _slots(self, times: Floats) -> int:
        """Gives these times the next slots, and returns the first."""
        self.times.append(times)
        return sum(part.size for part in self.times[:-1])

    def _place_dated(self, legs: Records) -> tuple[int, SmallInts, SmallInts, Ints, Floats]:
        own = np.flatnonzero(legs["kind"] == DATED)
        today = self.trades.valuation_date
        if not own.size or today is None:
            self._slots(np.arange(2) / DAYS_A_YEAR)
            return 0, np.zeros((1, 1), np.int32), np.zeros(1, np.int32), np.zeros(1, np.int64), np.zeros(1)
        first, last = (
            np.rint(legs[name][own] * DAYS_A_YEAR).astype(np.int64) for name in ("start", "maturity")
        )
        # A stub looks up to a year before its start, and a holiday some days past a maturity. The last reset
        # of a lagged leg looks ahead to the end of its index's period, and to the reset that would follow.
        index_days = 31 * int(legs["index_months"].max())
        horizon = last.max() + 80 + index_days + 31 * int(legs["reset_months"].max())
        back, ahead = (_DECADE * (int(days) // _DECADE + 1) for days in (max(-first.min(), 0) + 800, horizon))
        rules, calendars = self.trades.business_day, self.trades.calendar
        pairs = (rules.codes * len(calendars.values) + calendars.codes)[legs["owner"][own]]
        used, legs["roll"][own] = np.unique(pairs, return_inverse=True)
        conventions = (divmod(pair, len(calendars.values)) for pair in used.tolist())
        rolls = np.array(
            [_rolls(today, back, ahead, rules.values[i], calendars.values[j]) for i, j in conventions]
        )
        legs["start_slot"][own] = (rolls[legs["roll"][own], first + back] - back).clip(0)
        legs["last_slot"][own] = (rolls[legs["roll"][own], last + back] - back).clip(0)
        ending = np.flatnonzero(_ends_at_reset(legs) & (legs["kind"] == DATED))
        reset_days = np.rint(legs["next_reset"][ending] * DAYS_A_YEAR).astype(np.int64)
        legs["reset_slot"][ending] = (rolls[legs["roll"][ending], reset_days + back] - back).clip(1)
        last_day = int(rolls[:, last.max() + index_days + back].max()) - back
        self._slots(np.arange(max(last_day, 1) + 1) / DAYS_A_YEAR)
        return back, rolls, *_calendar(today, back, ahead)[1:]

    def _place_timed(self, legs: Records) -> bool:
        """Legs of one maturity and frequency share their slots. False if that still makes too many."""
        own = np.flatnonzero(legs["kind"] == TIMED)
        starts, place = np.unique(legs["start"][own], return_inverse=True)
        legs["start_slot"][own] = np.where(starts[place] > 0, self._slots(starts.clip(0.0)) + place, 0)
        keys, place = np.unique(legs["maturity"][own] + 1j * legs["frequency"][own], return_inverse=True)
        sizes = np.ceil(keys.real * keys.imag).astype(np.int64).clip(1)
        if sizes.sum() > MOST_SLOTS and len(self.trades) > 1:
            return False
        heads = np.cumsum(sizes) - sizes
        key = np.repeat(np.arange(keys.size), sizes)
        later = np.arange(key.size) - heads[key]
        times = keys.real[key] - later / np.where(keys.imag > 0, keys.imag, 1.0)[key]
        legs["last_slot"][own] = self._slots(times.clip(0.0)) + heads[place]
        return True

    def _place_timed_resets(self, legs: Records) -> bool:
        """Legs of the same resets share their slots. False if that still makes too many."""
        timed = legs["kind"] == TIMED
        ending = np.flatnonzero(timed & _ends_at_reset(legs))
        ends, place = np.unique(legs["next_reset"][ending], return_inverse=True)
        legs["reset_slot"][ending] = self._slots(ends) + place
        lagged = np.flatnonzero(timed & legs["lagged"])
        if not lagged.size:
            return True
        terms = [legs[name][lagged] for name in ("next_reset", "reset_months", "index_months")]
        keys, place = np.unique(
            np.column_stack((*terms, legs["start"][lagged].clip(0.0))), axis=0, return_inverse=True
        )
        place = place.ravel()
        first_reset, step, tenor, earliest = keys.T
        latest = np.zeros(len(keys))
        np.maximum.at(latest, place, legs["maturity"][lagged])
        sizes = (12 * (latest - first_reset) / step).astype(np.int64) + 3
        if 2 * sizes.sum() > MOST_SLOTS and len(self.trades) > 1:
            return False
        heads = np.cumsum(sizes) - sizes
        key = np.repeat(np.arange(len(keys)), sizes)
        number = np.arange(key.size) - heads[key] - 1
        begins = np.maximum(first_reset[key] + number * step[key] / 12, earliest[key])
        times = np.column_stack((begins, begins + tenor[key] / 12)).ravel()
        legs["reset_slot"][lagged] = self._slots(times) + 2 * heads[place]
        return True

    def _place_listed(self) -> Records:
        listed = np.concatenate(self.listed, dtype=PERIOD)
        times, place = np.unique(np.append(listed["start"], listed["pay"]), return_inverse=True)
        listed["start_slot"], listed["pay_slot"] = np.split(self._slots(times) + place, 2)
        return listed

    def _basis(self, legs: Records, times: Floats) -> Floats:
        rows, indices = [np.ones(times.size)], list(self.indices)
        for code in np.unique(legs["index"]).tolist():
            index, market = indices[code], self.market
            if (
                index
                and not index.regulated
                and market.projection(index) is not market.discounting(index.currency)
            ):
                legs["basis"][legs["index"] == code] = len(rows)
                rows.append(1 / market.basis(index, 0.0, times))
        return np.array(rows)

    def _discount(self, legs: Records, times: Floats) -> Floats:
        sloped, currency = np.flatnonzero(legs["prepay_slope"]), self.trades.currency
        used, legs["curve"][sloped] = np.unique(currency.codes[legs["owner"][sloped]], return_inverse=True)
        rows = [self.market.discounting(currency.values[code]).discount(times) for code in used.tolist()]
        return np.array(rows).reshape(-1, times.size)

    def block(self, rows: slice) -> Block | None:
        legs = np.concatenate(self.parts, dtype=BLANK_LEG.dtype)
        legs = legs.take(np.argsort(legs["owner"], kind="stable"))
        calendar = self._place_dated(legs)
        if not (self._place_timed(legs) and self._place_timed_resets(legs)):
            return None
        listed = self._place_listed()
        times = np.concatenate(self.times)
        periods = np.where(legs["kind"] == LISTED, legs["rows"], legs["maturity"] * legs["frequency"])
        step_times, step_shares = (np.array([step[k] for step in self.steps], dtype=float) for k in (0, 1))
        # Beside whole periods: a stub, a running one, one that a holiday delays, a drawdown, a redemption.
        longest = int(periods.max(initial=0) * 1.01) + 6
        basis, discount = self._basis(legs, times), self._discount(legs, times)
        reset = float(reset_times(self.trades.valuation_date, 1.0)[1]) if legs["regulated"].any() else 0.0
        timeline = Timeline(
            times, basis, discount, reset, *calendar, step_times, step_shares, listed, longest
        )
        return Block(rows, legs, timeline, tuple(self.indices))


def _blocks(trades: Trades, market: Market, rows: slice) -> Iterator[Block]:
    block = _BlockBuilder(trades.take(rows), market).block(rows)
    if block:
        yield block
        return
    middle = (rows.start + rows.stop) // 2
    for half in (slice(rows.start, middle), slice(middle, rows.stop)):
        yield from _blocks(trades, market, half)


def over_blocks(
    trades: Trades,
    market: Market,
    work: Callable[[Block], Result],
    *,
    size: int = BLOCK_TRADES,
    progress: Progress = no_progress,
) -> Iterator[Result]:
    """`work` on each block, in threads, with results in the trades' order."""
    made = (one for rows in blocks(len(trades), size) for one in _blocks(trades, market, rows))
    while batch := list(itertools.islice(made, thread_count())):
        if len(trades) > size:
            progress(f"Valuing {len(trades):,} trades", batch[0].rows.start / len(trades))
        yield from thread_map(work, batch)
