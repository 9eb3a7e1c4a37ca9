"""The time value of caps and floors in a Gaussian model, trade by trade.

A caplet is an option on the ratio of two discount factors. In a Gaussian model that ratio is lognormal, so
Black's formula is exact. All that the model gives is the deviation of the ratio's logarithm.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import blocks, kernel
from xlratesuite.pricing.closed_forms.black import black_scalar
from xlratesuite.pricing.exercise import OptionModel
from xlratesuite.pricing.flows.behaviour import behave
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.layout import lay_out, workspace
from xlratesuite.pricing.flows.records import Records, Timeline

_LEGS_AT_ONCE = 1024  # some 300,000 monthly caplets
# Each pays `amount * max(sign * (P(start) - gross * P(end)), 0)`, times P(pay) / P(end) if it is lagged.
# The sign is 1 for a caplet.
_CAPLET = np.dtype(
    [
        *((name, "f8") for name in ("start", "end", "gross", "sign", "amount")),
        *((name, "u4") for name in ("start_slot", "end_slot", "pay_slot", "owner")),
        ("overnight", "?"),
    ],
    align=True,
)


@kernel
def _list_caplets(legs: Records, timeline: Timeline, prepayment: float, caplets: Records) -> int:
    """Fills `caplets` with the caplets and floorlets that have yet to fix, and returns their count."""
    count = 0
    contract = workspace(timeline)
    behaving = workspace(timeline)
    for leg in legs:
        for row in behave(leg, timeline, lay_out(leg, timeline, np.inf, contract), prepayment, 1.0, behaving):
            if not math.isnan(row.fixing):
                continue
            for weight, strike, sign in ((leg.cap_weight, leg.cap, 1.0), (leg.floor_weight, leg.floor, -1.0)):
                if weight:
                    caplet = caplets[count]
                    caplet.sign = sign
                    caplet.amount = row.notional * weight * row.basis
                    if leg.lagged:
                        caplet.start_slot = row.reset_slot
                        caplet.end_slot = row.index_slot
                        caplet.start = timeline.times[row.reset_slot]
                        caplet.end = timeline.times[row.index_slot]
                        caplet.gross = (1 + row.index_accrual * strike) / row.basis
                        caplet.amount *= row.accrual / row.index_accrual
                    else:
                        caplet.start_slot = row.start_slot
                        caplet.end_slot = row.pay_slot
                        caplet.start = max(row.start, 0.0)
                        caplet.end = row.end
                        caplet.gross = (1 + row.accrual * strike) / row.basis
                    caplet.pay_slot = row.pay_slot
                    caplet.owner = leg.owner
                    caplet.overnight = leg.overnight
                    count += 1
    return count


@kernel
def _add_time_values(
    caplets: Records, deviations: Floats, discount: Floats, stresses: Floats, cases: Ints, values: Floats
) -> None:
    for case in cases:
        for k, caplet in enumerate(caplets):
            forward = discount[case, caplet.start_slot]
            strike = caplet.gross * discount[case, caplet.end_slot]
            price = black_scalar(forward, strike, stresses[case] * deviations[k], caplet.sign)
            intrinsic = max(caplet.sign * (forward - strike), 0.0)
            deferral = discount[case, caplet.pay_slot] / discount[case, caplet.end_slot]
            values[case, caplet.owner] += caplet.amount * (price - intrinsic) * deferral


def time_values(
    block: Block, model: OptionModel, discount: Floats, stresses: Floats, prepayments: Floats
) -> Floats:
    """Cases x trades: what the caps and floors are worth beyond what they pay on the forward rates.

    `discount` is cases x the block's slots. `stresses` multiply each case's volatility, and `prepayments` its
    rates of prepayment. The model does not move a regulated rate, so a cap on one has no time value.
    """
    has_option = (block.legs["cap_weight"] != 0) | (block.legs["floor_weight"] != 0)
    legs = block.legs[has_option & (block.legs["regulated"] == 0)]
    values = np.zeros((stresses.size, block.count))
    for part in blocks(legs.size, _LEGS_AT_ONCE):
        room = np.empty(2 * legs[part].size * block.timeline.longest, _CAPLET)
        multipliers = prepayments if legs[part]["prepayment"].any() else np.ones(stresses.size)
        for multiplier in np.unique(multipliers).tolist():
            caplets = room[: _list_caplets(legs[part], block.timeline, multiplier, room)]
            deviations = model.caplet_deviations(caplets["start"], caplets["end"], caplets["overnight"])
            cases = np.flatnonzero(multipliers == multiplier)
            _add_time_values(caplets, deviations, discount, stresses, cases, values)
    return values
