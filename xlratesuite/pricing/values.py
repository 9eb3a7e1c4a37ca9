"""The kernels that value legs as they are laid out, on curves that have been read at a block's slots."""

import math
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel
from xlratesuite.pricing.black import bachelier_scalar
from xlratesuite.pricing.layout import behave, coupon_rate, known_rate, lay_out, workspace
from xlratesuite.pricing.records import Record, Records, Timeline


class Prices(NamedTuple):
    """Some cases, read at a block's slots: cases x slots, unless said."""

    discount: Floats
    slotted: Floats  # what payments are discounted by. Options always take `discount`
    price_index: Floats  # over today's
    regulated: Floats  # cases x (none, LIVRET, LEP) x slots: the rate in force
    terms: Floats  # cases x (prepayment, redemption, option_vol)


@kernel
def _leg_value(leg: Record, rows: Records, prices: Prices, case: int) -> float:
    discount, slotted, total = prices.discount[case], prices.slotted[case], 0.0
    if leg.floating:
        volatility = prices.terms[case, 2]
        for row in rows:
            total += (row.principal + row.notional * row.accrual * known_rate(leg, row)) * slotted[
                row.pay_slot
            ]
            if math.isnan(row.fixing):
                # The index's interest is worth the notional at the start less the notional at the end.
                total += (
                    row.notional * leg.gearing * (row.basis * slotted[row.start_slot] - slotted[row.pay_slot])
                )
                if leg.cap_weight or leg.floor_weight:
                    paid = discount[row.pay_slot]
                    interest = row.basis * discount[row.start_slot] / paid - 1
                    deviation = volatility * math.sqrt(max(row.start, 0.0)) * row.accrual
                    for weight, strike, sign in (
                        (leg.cap_weight, leg.cap, 1.0),
                        (leg.floor_weight, leg.floor, -1.0),
                    ):
                        if weight:
                            price = bachelier_scalar(interest, row.accrual * strike, deviation, sign)
                            total += row.notional * weight * paid * price
    elif leg.indexed:
        level = prices.price_index[case]
        for row in rows:
            amount = row.principal + row.notional * row.accrual * row.rate
            total += amount * level[row.pay_slot] / level[leg.start_slot] * slotted[row.pay_slot]
    elif leg.regulated:
        in_force = prices.regulated[case, leg.regulated]
        for row in rows:
            total += (
                row.notional * row.accrual * (row.rate + in_force[row.start_slot]) * slotted[row.pay_slot]
            )
    else:
        for row in rows:
            total += (row.principal + row.notional * row.accrual * row.rate) * slotted[row.pay_slot]
    return total


@kernel
def trade_values(legs: Records, timeline: Timeline, prices: Prices, order: Ints, count: int) -> Floats:
    """Cases x trades. In `order`, the cases of the same behaviour come together, and share its flows."""
    values, terms = np.zeros((order.size, count)), prices.terms
    contract, behaving = workspace(timeline), workspace(timeline)
    for leg in legs:
        contractual = rows = lay_out(leg, timeline, np.inf, contract)
        behaviour = (np.nan, np.nan)
        for case in order:
            wanted = (terms[case, 0] * leg.prepayment, terms[case, 1] * leg.redemption)
            if wanted != behaviour:
                rows, behaviour = (
                    behave(leg, timeline, contractual, terms[case, 0], terms[case, 1], behaving),
                    wanted,
                )
            values[case, leg.owner] += _leg_value(leg, rows, prices, case)
    return values


@kernel
def forward_flows(leg: Record, rows: Records, prices: Prices, case: int, out: Floats) -> None:
    """Fills `out`, rows x (interest, principal), with what is paid if one case's forward rates come true."""
    discount, level = prices.discount[case], prices.price_index[case]
    for k, row in enumerate(rows):
        rate, growth = known_rate(leg, row), 1.0
        if leg.floating and math.isnan(row.fixing):
            interest = row.basis * discount[row.start_slot] / discount[row.pay_slot] - 1
            rate = coupon_rate(leg, interest / max(row.accrual, 1e-12))
        elif leg.regulated:
            rate += prices.regulated[case, leg.regulated, row.start_slot]
        elif leg.indexed:
            growth = level[row.pay_slot] / level[leg.start_slot]
        out[k, 0], out[k, 1] = growth * row.notional * row.accrual * rate, growth * row.principal
