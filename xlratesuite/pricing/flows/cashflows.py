"""Trades as one flat table of periods: the form in which a job reads them one by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.column_record import ColumnRecord
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import Index
from xlratesuite.market.market import Market
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block, over_blocks
from xlratesuite.pricing.flows.fixings import require_fixings
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.leg_dates import NEAR
from xlratesuite.pricing.flows.records import LISTED, PERIOD, Records, Timeline

# Some 250,000 monthly periods, or 50 MB.
_BLOCK_TRADES = 1024


@dataclass(frozen=True, eq=False)
class Cashflows(ColumnRecord):
    """A row for each period still to be paid, trade by trade, leg by leg, in time order. Times are years.

    At `pay` a row pays `principal + notional * accrual * coupon_rate(L)`. The index rate L is `fixing` if
    known, else (basis P(start) / P(end) - 1) / accrual, with P the currency's discounting curve and a past
    start counted as today. No shock or path changes `basis`, so one curve a currency values every row.

    On a `lagged` row, such as EURIBOR 12M paid monthly, L is the rate of another period than the row's own:
    see `index_periods`.

    A floating row has `pay == end`. An `indexed` row's payment is also multiplied by the price index's growth
    from `index_start` to `pay`. A loan that starts later has a first row with no accrual, whose principal is
    the amount drawn.
    """

    owner: Ints  # the trade's row
    currency: Labels[str]
    start: Floats
    end: Floats
    pay: Floats
    settle: Floats  # when the row leaves the book: `pay`, but the start of an FRA
    accrual: Floats
    notional: Floats  # outstanding; positive where the coupon is received
    principal: Floats
    rate: Floats  # the fixed rate, or the spread
    floating: Bools
    index: Labels[Index | None]
    overnight: Bools  # compounds in arrears: it has no `fixing`, and is known only at its end
    basis: Floats  # the index's growth over the discounting curve's, times that so far of a running overnight
    gearing: Floats  # 0 on a fixed row and on a cap or floor that stands alone
    fixing: Floats  # NaN until it is known
    cap: Floats  # strikes are on the index; they count where their weight is not 0
    cap_weight: Floats
    floor: Floats
    floor_weight: Floats
    funded: Bools  # a loan or bond, as against a derivative
    fee: Bools  # a credit line's commitment fee
    regulated: NDArray[np.int8]  # LIVRET or LEP on savings: that rate at `start` is to be added to `rate`
    indexed: Bools
    index_start: Floats
    reset: Floats  # of a lagged row's index: the start, the end and the accrual of its period. Else 0
    index_end: Floats
    index_accrual: Floats

    def __len__(self) -> int:
        return self.owner.size

    @classmethod
    def payments(
        cls, owner: ArrayLike, times: ArrayLike, amounts: ArrayLike, currency: str = ""
    ) -> "Cashflows":
        """Rows that pay given amounts and accrue nothing."""
        time = np.asarray(times, dtype=float)
        zero, no = np.zeros(time.size), np.zeros(time.size, dtype=bool)
        numbers = ("accrual", "notional", "rate", "gearing", "cap", "cap_weight", "floor", "floor_weight")
        shared: dict[str, Any] = dict.fromkeys(("start", "end", "pay", "settle"), time)
        shared |= dict.fromkeys((*numbers, "index_start", "reset", "index_end", "index_accrual"), zero)
        shared |= dict.fromkeys(("floating", "overnight", "fee", "indexed"), no)
        return cls(
            owner=np.zeros(time.size, dtype=np.int64) + np.asarray(owner, dtype=np.int64),
            currency=Labels.same(currency, time.size),
            principal=zero + np.asarray(amounts),
            index=Labels.same(None, time.size),
            basis=zero + 1,
            fixing=zero + np.nan,
            funded=~no,
            regulated=no.astype(np.int8),
            **shared,
        )

    @property
    def projected(self) -> Bools:
        """The floating rows whose index is not yet known."""
        return self.floating & np.isnan(self.fixing)

    @property
    def lagged(self) -> Bools:
        return self.index_accrual > 0

    def index_periods(self) -> tuple[Floats, Floats, Floats]:
        """The start, the end and the accrual of the period whose forward rate each row pays."""
        lagged = self.lagged
        return (
            np.where(lagged, self.reset, self.start),
            np.where(lagged, self.index_end, self.end),
            np.where(lagged, self.index_accrual, self.accrual),
        )

    def coupon_rate(self, index: ArrayLike) -> Floats:
        """The rate paid for given index rates, whose last axis is the rows."""
        index = np.asarray(index)
        caps = self.cap_weight * np.maximum(index - self.cap, 0.0)
        floors = self.floor_weight * np.maximum(self.floor - index, 0.0)
        return self.rate + self.gearing * index + caps + floors

    def index_rates(self, curve: Curve) -> Floats:
        """The known fixing, or the forward rate if `curve` discounts; 0 on a fixed row."""
        start, end, accrual = self.index_periods()
        growth = np.log(self.basis) + curve.log_discount(start.clip(0.0)) - curve.log_discount(end)
        return np.where(self.projected, np.expm1(growth) / accrual.clip(1e-12), np.nan_to_num(self.fixing))

    def amounts(self, curve: Curve, inflation: Curve | None = None) -> tuple[Floats, Floats]:
        """Each row's interest and principal if forward rates come true, with caps and floors paid on those.

        `curve` discounts the rows' currency, and `inflation` holds its zero-coupon inflation rates.
        """
        growth = np.ones(len(self))
        if self.indexed.any():
            if inflation is None:
                raise InputError("A position is linked to inflation. Give an inflation curve.")
            logs = inflation.log_discount(self.index_start) - inflation.log_discount(self.pay)
            growth = np.exp(logs * self.indexed)
        interest = self.notional * self.accrual * self.coupon_rate(self.index_rates(curve))
        return interest * growth, self.principal * growth

    def values(self, market: Market) -> Floats:
        """Each row's present value, in its own currency."""
        values = np.zeros(len(self))
        for currency, rows in self.currency.groups().items():
            own, curve = self.take(rows), market.discounting(currency)
            interest, principal = own.amounts(curve, market.inflation_curve(currency))
            values[rows] = (interest + principal) * curve.discount(own.pay)
        return values


@kernel
def _periods(legs: Records, timeline: Timeline, until: float, out: Records, counts: Ints) -> None:
    contract, behaving, size = workspace(timeline), workspace(timeline), 0
    for i in range(legs.size):
        rows = behave(legs[i], timeline, lay_out(legs[i], timeline, until, contract), 1.0, 1.0, behaving)
        for k in range(rows.size):
            out[size + k] = rows[k]
        counts[i] = rows.size
        size += rows.size


def _cashflows(block: Block, currency: Labels[str], until: float) -> Cashflows:
    legs, timeline = block.legs, block.timeline
    require_fixings(block)
    room = np.where(legs["kind"] == LISTED, legs["rows"], legs["maturity"] * legs["frequency"] * 1.01 + 6)
    periods, counts = np.empty(int(room.sum()), PERIOD), np.zeros(legs.size, dtype=np.int64)
    _periods(legs, timeline, until, periods, counts)
    periods = periods[: counts.sum()]
    own = {
        name: periods[name].copy()
        for name in ("start", "end", "pay", "accrual", "notional", "principal", "rate")
    }
    # A drawdown pays no coupon, whatever its leg does.
    coupon = (own["start"] < own["end"]) | (own["notional"] != 0)

    def column(name: str) -> NDArray[Any]:
        return np.repeat(legs[name], counts)

    floating = column("floating") & coupon
    bounded = floating
    if legs["agreed_outside_bounds"].any():
        held = ~np.isnan(periods["fixing"]) & (own["start"] < column("next_reset") - NEAR)
        bounded = floating & ~(held & column("agreed_outside_bounds"))
    lagged = np.flatnonzero(column("lagged") & coupon)
    reset, index_end, index_accrual = np.zeros((3, periods.size))
    reset[lagged] = timeline.times[periods["reset_slot"][lagged]]
    index_end[lagged] = timeline.times[periods["index_slot"][lagged]]
    index_accrual[lagged] = periods["index_accrual"][lagged]
    return Cashflows(
        reset=reset,
        index_end=index_end,
        index_accrual=index_accrual,
        overnight=column("overnight") & floating & np.isnan(periods["fixing"]),
        owner=column("owner").astype(np.int64) + block.rows.start,
        currency=currency.take(block.rows).take(column("owner")),
        settle=np.where(column("settles_at_start"), own["start"], own["pay"]),
        floating=floating,
        index=Labels(column("index") * floating, block.indices),
        basis=np.where(floating, periods["basis"], 1.0),
        fixing=np.where(floating, periods["fixing"], np.nan),
        index_start=timeline.times[column("start_slot")],
        **own,
        regulated=column("regulated") * ~column("floating"),
        **{name: column(name) for name in ("funded", "fee", "indexed")},
        gearing=np.where(floating, column("gearing"), 0.0),
        **{
            name: np.where(bounded, column(name), 0.0)
            for name in ("cap", "cap_weight", "floor", "floor_weight")
        },
    )


def in_blocks(trades: Trades, market: Market, until: float = np.inf) -> Iterator[Cashflows]:
    """The rows that start before `until`, a thousand trades at a time, with prepayments and redemptions.

    A product that is not a set of flows, such as a swaption, has no row.
    """
    currency = trades.currency.relabel(lambda name: name or market.currency)
    return over_blocks(trades, market, lambda block: _cashflows(block, currency, until), size=_BLOCK_TRADES)


def expand(trades: Trades, market: Market, until: float = np.inf) -> Cashflows:
    """All of `in_blocks` at once. A row takes 190 bytes."""
    parts = list(in_blocks(trades, market, until))
    return parts[0] if len(parts) == 1 else Cashflows.join([Cashflows.payments([], [], []), *parts])
