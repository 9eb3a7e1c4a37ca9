"""The kernel of the income of contracts: each leg's own periods, then the business that replaces them."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.behaviour import behave_in
from xlratesuite.pricing.flows.layout import coupon_rate, lay_out, workspace
from xlratesuite.pricing.flows.records import LISTED, Record, Records, Timeline
from xlratesuite.pricing.values import Prices, forward_flows
from xlratesuite.risk.irrbb.renewals import (
    Forwards,
    accrue,
    change_accrual,
    lend_fixed,
    lend_floating,
    lend_lagged,
    original_tenor,
    par_rate,
    plain_par_rates,
    read,
)

# What the kernel is told of a trade, and what it finds.
TRADE = np.dtype(
    [
        ("margin", "f8"),  # of a fixed renewal. The kernel fills a NaN, if it comes to a renewal
        ("spread_change", "f8"),  # of a floating renewal: its margin less today's spread
        ("original_tenor", "f8"),  # of an overdue loan, whose leg runs for one day. NaN on any other
        ("group", "i8"),  # its ledger
        ("plan", "i8"),  # its row of the plans, or -1
        ("renews", "?"),
        ("given", "?"),  # flows from another system
        ("discounted", "?"),  # it has no rate, and earns its discount
        ("exceeds", "?"),  # found: it stays above its plan
    ],
    align=True,
)


@kernel
def _hold_cash(time: float, amount: float, grid: Forwards, case: int, ledger: Floats) -> None:
    """Cash that comes in at `time` earns the forward short rate from then on. Cash that goes out pays it."""
    spans = grid.spans
    for span in range(int(time * spans), ledger.shape[1] - 1):
        start = max(time, span / spans)
        growth = read(grid.discount, start, case) / read(grid.discount, (span + 1) / spans, case)
        ledger[0, span] += spans * amount * math.log(growth)


@kernel
def _given(rows: Records, flows: Floats, renews: bool, grid: Forwards, case: int, ledger: Floats) -> None:
    """Flows that have no terms. Interest accrues from the payment before; principal earns the short rate."""
    paid = np.unique(np.array([row.pay for row in rows if row.notional != 0]))
    for k, row in enumerate(rows):
        if row.notional != 0:
            place = np.searchsorted(paid, row.pay)
            # The first period is taken to be as long as the second, and to be running today.
            start = paid[place - 1] if place else min(2 * paid[0] - paid[min(1, paid.size - 1)], 0.0)
            accrue(ledger, grid.spans, start, row.pay, flows[k, 0] / max(row.pay - start, 1e-9))
        if renews:
            _hold_cash(row.pay, flows[k, 1], grid, case, ledger)


@kernel
def _accrual_of(leg: Record, row: Record, interest: float) -> tuple[float, float]:
    """Until when a period's interest accrues, and how much it is a year. It accrues evenly over the period.

    An overnight rate's running period is different, since its past days have their own rates and no shock
    moves them. What those days have not earned accrues from today.
    """
    if leg.overnight and row.start < -SAME_TIME and math.isnan(row.fixing):
        earned = row.notional * row.accrued * coupon_rate(leg, leg.fixing)
        return row.end, (interest - earned) / row.end
    if row.end > row.start:
        return row.end, interest / (row.end - row.start)
    if interest != 0:  # an FRA that has fixed
        return leg.maturity, interest / (leg.maturity - row.start)
    return row.end, 0.0


@kernel
def _accrue_periods(leg: Record, rows: Records, flows: Floats, spans: int, ledger: Floats) -> None:
    """Where one period starts as another ends, the ledger takes one change in place of two."""
    running_until = 0.0
    running = 0.0
    for k in range(rows.size):
        row = rows[k]
        if row.start != running_until:
            change_accrual(ledger, spans, running_until, -running)
            running = 0.0
        running_until, yearly = _accrual_of(leg, row, flows[k, 0])
        change_accrual(ledger, spans, row.start, yearly - running)
        running = yearly
    change_accrual(ledger, spans, running_until, -running)


@kernel
def _accrete(rows: Records, flows: Floats, todays_discount: Floats, spans: int, ledger: Floats) -> None:
    """Each payment grows evenly from its value on today's curve to its face amount. No shock moves that."""
    for k, row in enumerate(rows):
        value = flows[k, 1] * todays_discount[row.pay_slot]
        if row.end > 0:
            accrue(ledger, spans, 0.0, row.end, (row.principal - value) / row.end)


@kernel
def _is_drawdown(row: Record) -> bool:
    return bool(row.start == row.end and row.notional == 0)


@kernel
def _hold_principal(rows: Records, flows: Floats, grid: Forwards, case: int, ledger: Floats) -> None:
    """On a plan, a contract is paid out of cash, and is repaid into cash."""
    for k, row in enumerate(rows):
        _hold_cash(max(row.end, 0.0), flows[k, 1], grid, case, ledger)


@kernel
def _repayments(leg: Record, rows: Records, flows: Floats, horizon: float, out: Floats) -> int:
    """Fills `out` with the times and the amounts by which the leg falls, and counts them."""
    size = 0
    for k, row in enumerate(rows):
        if row.end > horizon - SAME_TIME or _is_drawdown(row):
            continue
        amount = flows[k, 1]
        if leg.fee or not leg.funded:
            followed = k + 1 < rows.size and rows[k + 1].start > row.end - SAME_TIME
            amount = row.notional - (rows[k + 1].notional if followed else 0.0)
        if amount != 0:
            out[0, size] = max(row.end, 0.0)
            out[1, size] = amount
            size += 1
    return size


@kernel
def _on_renewal_terms(leg: Record, trade: Record, room: Records) -> Record:
    """The leg that new business copies: the leg itself, or a changed copy of it in `room`."""
    overdue = not math.isnan(trade.original_tenor)
    new_spread = leg.floating and trade.spread_change != 0
    if not (overdue or new_spread):
        return leg
    room[0] = leg
    renewed = room[0]
    if overdue:
        renewed.start = leg.maturity - trade.original_tenor
    if new_spread:
        renewed.rate += trade.spread_change
        # The cap and the floor bound the whole coupon, so their strikes on the index move.
        renewed.cap -= trade.spread_change / leg.gearing
        renewed.floor -= trade.spread_change / leg.gearing
    return renewed


@kernel
def _lend(
    leg: Record,
    against: Record,
    trade: Record,
    new: Floats,
    size: int,
    grid: Forwards,
    case: int,
    ledger: Floats,
) -> None:
    """New business of `new[1]` from `new[0]`, which become its repayments. `new[2]` is room for its rates."""
    times = new[0, :size]
    amounts = new[1, :size]
    if leg.lagged:
        lend_lagged(leg, times, amounts, grid, case, ledger)
        return
    if leg.floating:
        lend_floating(leg, times, amounts, grid, case, ledger)
        return
    rates = new[2, :size]
    tenor = original_tenor(leg)
    if leg.fee:
        rates[:] = leg.rate
    else:
        plain = leg.frequency and not leg.indexed and not against.basis
        if math.isnan(trade.margin):
            today = grid.discount.shape[1] - 1
            if plain:
                plain_par_rates(leg, np.zeros(1), tenor, grid, today, rates)
            trade.margin = leg.rate - (rates[0] if plain else par_rate(leg, leg, 0.0, tenor, grid, today))
        if plain:
            plain_par_rates(leg, times, tenor, grid, case, rates)
        for k in range(size):
            rates[k] = trade.margin + (
                rates[k] if plain else par_rate(leg, against, times[k], tenor, grid, case)
            )
    lend_fixed(leg, times, amounts, rates, grid, case, ledger)


@kernel
def _shortfalls(leg: Record, rows: Records, plan: Floats, out: Floats) -> tuple[int, bool]:
    """Fills `out` with the month ends at which the leg is under its plan, and by how much; and counts them.

    `plan` is 2 x month ends, from today: the weight of today's amount, and the rest. The flag says that the
    leg is at some time above it.
    """
    side = math.copysign(1.0, leg.notional)
    tenor = original_tenor(leg)
    size = 0
    today = 0.0
    exceeds = False
    for month in range(plan.shape[1]):
        time = month / 12 + SAME_TIME
        outstanding = 0.0
        for row in rows:
            outstanding += row.notional if row.start < time < row.end else 0.0
        for k in range(size):
            outstanding += out[1, k] if time < out[0, k] + tenor else 0.0
        today = today if month else side * outstanding
        wanted = plan[0, month] * today + plan[1, month]
        exceeds |= side * outstanding > wanted + 1e-6 * today
        if wanted > side * outstanding:
            out[0, size] = month / 12
            out[1, size] = side * wanted - outstanding
            size += 1
    return size, exceeds


@kernel
def _lend_shortfalls(
    leg: Record, against: Record, trade: Record, shortfalls: Floats, grid: Forwards, case: int, ledger: Floats
) -> None:
    """Each shortfall is lent once. A loan is paid out of cash, and is repaid into cash."""
    single = np.empty((3, 1))
    for k in range(shortfalls.shape[1]):
        time = shortfalls[0, k]
        amount = shortfalls[1, k] * (read(grid.prices, time, case) if leg.indexed else 1.0)
        single[0, 0] = time
        single[1, 0] = amount
        _lend(leg, against, trade, single, 1, grid, case, ledger)
        if leg.funded and not leg.fee:
            _hold_cash(time, -amount, grid, case, ledger)
            _hold_cash(single[0, 0], single[1, 0], grid, case, ledger)


@kernel
def earn(
    legs: Records,
    timeline: Timeline,
    prices: Prices,
    todays_discount: Floats,
    grid: Forwards,
    trades: Records,
    plans: Floats,
    ledgers: Floats,
) -> None:
    """Adds each leg's interest to its trade's ledger in each case. `ledgers` is groups x cases x a ledger.

    `todays_discount` goes by slot. It may be empty if no trade is `discounted`.
    """
    contract = workspace(timeline)
    behaving = workspace(timeline)
    flows = np.empty((timeline.longest, 2))
    new = np.empty((3, max(timeline.longest, plans.shape[2])))
    spare_leg = legs[:1].copy()
    horizon = grid.horizon
    for i in range(legs.size):
        leg = legs[i]
        trade = trades[leg.owner]
        contractual = lay_out(leg, timeline, np.inf if trade.given else horizon, contract)
        against = leg if leg.funded or leg.floating else legs[i + 1]
        renewed = _on_renewal_terms(leg, trade, spare_leg)
        # A credit line's limit, on which its fee is earned, does not follow the plan for what is drawn.
        planned = trade.plan >= 0 and not (leg.fee and leg.rate > 0)
        for case in range(ledgers.shape[1]):
            ledger = ledgers[trade.group, case]
            rows = behave_in(leg, timeline, contractual, prices.terms[case], prices.discount[case], behaving)
            forward_flows(leg, rows, prices, case, flows)
            if trade.given:
                _given(rows, flows, trade.renews, grid, case, ledger)
                continue
            _accrue_periods(leg, rows, flows, grid.spans, ledger)
            if trade.discounted:
                _accrete(rows, flows, todays_discount, grid.spans, ledger)
            if planned:
                _hold_principal(rows, flows, grid, case, ledger)
                size, exceeds = _shortfalls(renewed, rows, plans[trade.plan], new)
                trade.exceeds |= exceeds and case == 0
                _lend_shortfalls(renewed, against, trade, new[:, :size], grid, case, ledger)
            elif trade.renews and leg.kind != LISTED:
                if rows.size and _is_drawdown(rows[0]):
                    _hold_cash(rows[0].end, flows[0, 1], grid, case, ledger)
                size = _repayments(leg, rows, flows, horizon, new)
                while size:
                    _lend(renewed, against, trade, new, size, grid, case, ledger)
                    while size and new[0, size - 1] > horizon - SAME_TIME:
                        size -= 1
