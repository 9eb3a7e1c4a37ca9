"""The kernels that value legs as they are laid out, on curves that have been read at a block's slots."""

import math
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel
from xlratesuite.pricing.closed_forms.black import bachelier_scalar
from xlratesuite.pricing.flows.behaviour import behave_in
from xlratesuite.pricing.flows.layout import coupon_rate, known_rate, lay_out, payments, workspace
from xlratesuite.pricing.flows.records import Record, Records, Slots, Timeline
from xlratesuite.pricing.flows.resets import lagged_index

LANES = 8  # cases that are discounted at once: their factors at one slot fill one line of the cache


class Prices(NamedTuple):
    """Some cases, read at a block's slots: cases x slots, unless said."""

    discount: Floats
    slotted: Floats  # what payments are discounted by. Options always take `discount`
    price_index: Floats  # over today's
    regulated: Floats  # cases x (none, LIVRET, LEP) x slots: the rate in force
    terms: Floats  # cases x (prepayment, redemption, option_vol)


@kernel
def _discounted(slots: Slots, amounts: Floats, size: int, factors: Floats, out: Floats) -> None:
    """Fills `out` with the value of some payments in each of LANES cases. `factors` is slots x LANES."""
    a = b = c = d = e = f = g = h = 0.0
    for k in range(size):
        amount, slot = amounts[k], slots[k]
        a, b = a + amount * factors[slot, 0], b + amount * factors[slot, 1]
        c, d = c + amount * factors[slot, 2], d + amount * factors[slot, 3]
        e, f = e + amount * factors[slot, 4], f + amount * factors[slot, 5]
        g, h = g + amount * factors[slot, 6], h + amount * factors[slot, 7]
    out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = a, b, c, d, e, f, g, h


@kernel
def _at_risk(row: Record, overnight: bool) -> float:
    """The deviation of a period's interest on 1, at a normal volatility of 1.

    A compounded rate goes on moving until its end, on ever fewer days: a third of that time counts.
    """
    wait = max(row.start, 0.0)
    if not overnight:
        return float(math.sqrt(wait) * row.accrual)
    left = row.end - wait
    return float(math.sqrt(wait + left / 3) * row.accrual * left / max(row.end - row.start, 1e-12))


@kernel
def _options(
    rows: Records, overnight: bool, discount: Floats, strike: float, sign: float, volatility: float
) -> float:
    """A caplet or a floorlet on each row that has yet to fix, by Bachelier's formula."""
    total = 0.0
    for row in rows:
        if math.isnan(row.fixing):
            paid = discount[row.pay_slot]
            grown, struck = row.basis * discount[row.start_slot], (1 + row.accrual * strike) * paid
            if volatility:
                deviation = volatility * _at_risk(row, overnight) * paid
                total += row.notional * bachelier_scalar(grown, struck, deviation, sign)
            else:
                total += row.notional * max(sign * (grown - struck), 0.0)
    return total


@kernel
def _option_rate(leg: Record, index: float, deviation: float) -> float:
    """What a leg's cap and floor are expected to add to its rate, by Bachelier's formula."""
    rate = 0.0
    for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
        if weight and deviation:
            rate += weight * bachelier_scalar(index, strike, deviation, sign)
        elif weight:
            rate += weight * max(sign * (index - strike), 0.0)
    return rate


@kernel
def _lagged_beyond_payments(
    leg: Record,
    rows: Records,
    times: Floats,
    factors: Floats,
    volatilities: Floats,
    rates: Floats,
    out: Floats,
) -> None:
    """Fills `out` with the value of a lagged leg's options and `resets.lag_interest`, in each of LANES cases.

    `factors` is slots x LANES: these payments are discounted on their own dates, as options are. The periods
    of one reset share their `rates`.
    """
    out[:] = 0.0
    reset_slot = -1
    for row in rows:
        if not math.isnan(row.fixing):
            continue
        if row.reset_slot != reset_slot:
            reset_slot = row.reset_slot
            for lane in range(LANES):
                index = lagged_index(row, factors[row.reset_slot, lane], factors[row.index_slot, lane])
                rates[lane] = leg.gearing * index
                if leg.cap_weight or leg.floor_weight:
                    deviation = volatilities[lane] * math.sqrt(times[row.reset_slot])
                    rates[lane] += _option_rate(leg, index, deviation)
        earning = row.notional * row.accrual
        geared = row.notional * leg.gearing
        start_slot = row.start_slot
        pay_slot = row.pay_slot
        for lane in range(LANES):
            paid = factors[pay_slot, lane]
            out[lane] += earning * rates[lane] * paid - geared * (factors[start_slot, lane] - paid)


@kernel
def _in_lanes(table: Floats, order: Ints) -> Floats:
    """Cases x columns, as groups of cases x columns x LANES. The lanes that are left over hold 1."""
    lanes = np.ones(((order.size + LANES - 1) // LANES, table.shape[1], LANES))
    for place, case in enumerate(order):
        for column in range(table.shape[1]):
            lanes[place // LANES, column, place % LANES] = table[case, column]
    return lanes


@kernel
def _beyond_payments(leg: Record, rows: Records, prices: Prices, case: int) -> float:
    """The value of what `payments` leaves out."""
    slotted, total = prices.slotted[case], 0.0
    if leg.regulated:
        in_force = prices.regulated[case, leg.regulated]
        for row in rows:
            rate = in_force[row.start_slot]
            if leg.floating:
                rate = coupon_rate(leg, rate) - row.rate if math.isnan(row.fixing) else 0.0
            total += row.notional * row.accrual * rate * slotted[row.pay_slot]
        return total
    for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
        if weight:
            discount, volatility = prices.discount[case], prices.terms[case, 2]
            total += weight * _options(rows, leg.overnight, discount, strike, sign, volatility)
    if leg.indexed:
        level = prices.price_index[case]
        for row in rows:
            amount = row.principal + row.notional * row.accrual * row.rate
            total += amount * (level[row.pay_slot] / level[leg.start_slot] - 1) * slotted[row.pay_slot]
    return total


@kernel
def trade_values(legs: Records, timeline: Timeline, prices: Prices, order: Ints, count: int) -> Floats:
    """Cases x trades. In `order`, the cases of the same behaviour come together, and share its flows."""
    factors = _in_lanes(prices.slotted, order)
    exact = _in_lanes(prices.discount, order) if legs["lagged"].any() else factors
    lane_terms = _in_lanes(prices.terms, order)
    rates = np.empty(LANES)
    lags = np.empty(LANES)
    values, terms, lanes = np.zeros((order.size, count)), prices.terms, np.empty(LANES)
    contract, behaving = workspace(timeline), workspace(timeline)
    slots, amounts = np.empty(timeline.longest, np.uint32), np.empty(timeline.longest)
    for leg in legs:
        contractual = rows = lay_out(leg, timeline, np.inf, contract)
        behaviour, size = (np.nan, np.nan), 0
        for place, case in enumerate(order):
            wanted = terms[case, 0] * leg.prepayment, terms[case, 1] * leg.redemption
            changed = wanted != behaviour or leg.prepay_slope != 0
            if changed:
                rows = behave_in(leg, timeline, contractual, terms[case], prices.discount[case], behaving)
                size = payments(leg, rows, slots, amounts)
            if changed or place % LANES == 0:
                _discounted(slots, amounts, size, factors[place // LANES], lanes)
            values[case, leg.owner] += lanes[place % LANES]
            if leg.lagged:
                if changed or place % LANES == 0:
                    group = place // LANES
                    _lagged_beyond_payments(
                        leg, rows, timeline.times, exact[group], lane_terms[group, 2], rates, lags
                    )
                values[case, leg.owner] += lags[place % LANES]
            elif leg.cap_weight or leg.floor_weight or leg.indexed or leg.regulated:
                values[case, leg.owner] += _beyond_payments(leg, rows, prices, case)
            behaviour = wanted
    return values


@kernel
def forward_flows(leg: Record, rows: Records, prices: Prices, case: int, out: Floats) -> None:
    """Fills `out`, rows x (interest, principal), with what is paid if one case's forward rates come true."""
    discount, level = prices.discount[case], prices.price_index[case]
    for k, row in enumerate(rows):
        rate, growth = known_rate(leg, row), 1.0
        if leg.regulated:
            in_force = prices.regulated[case, leg.regulated, row.start_slot]
            if not leg.floating:
                rate += in_force
            elif math.isnan(row.fixing):
                rate = coupon_rate(leg, in_force)
        elif leg.lagged and math.isnan(row.fixing):
            rate = coupon_rate(leg, lagged_index(row, discount[row.reset_slot], discount[row.index_slot]))
        elif leg.floating and math.isnan(row.fixing):
            interest = row.basis * discount[row.start_slot] / discount[row.pay_slot] - 1
            rate = coupon_rate(leg, interest / max(row.accrual, 1e-12))
        elif leg.indexed:
            growth = level[row.pay_slot] / level[leg.start_slot]
        out[k, 0], out[k, 1] = growth * row.notional * row.accrual * rate, growth * row.principal
