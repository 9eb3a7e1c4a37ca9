"""What customers do to a leg's contractual periods: prepay them, or redeem them early."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.accounts import OVERNIGHT
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.leg_dates import NEAR
from xlratesuite.pricing.flows.records import Record, Records, Timeline


@kernel
def _following(leg: Record, timeline: Timeline, rows: Records, discount: Floats, out: Records) -> Records:
    """Each period's prepayment rises as the forward rate from its start to the end of the rate falls."""
    time, before, last = timeline.times[leg.start_slot], 1.0, leg.last_slot
    if leg.next_reset < leg.maturity and rows.size:
        last = rows[-1].pay_slot if rows[-1].end > leg.next_reset - NEAR else leg.reset_slot
    for k in range(rows.size):
        given, after = rows[k], before
        if given.end > time:
            years = max(timeline.times[last] - timeline.times[given.start_slot], SAME_TIME)
            forward = math.log(discount[given.start_slot] / discount[last]) / years
            prepaid = min(leg.prepayment + leg.prepay_slope * max(leg.prepay_under - forward, 0.0), 1.0)
            after, time = before * (1 - prepaid) ** (given.end - time), given.end
        out[k] = given
        out[k].principal = given.principal * after + given.notional * (before - after)
        out[k].notional, before = given.notional * before, after
    return out[: rows.size]


@kernel
def behave(
    leg: Record, timeline: Timeline, rows: Records, prepayment: float, redemption: float, out: Records
) -> Records:
    """The contractual `rows` with the leg's prepayment and redemption rates, times these multipliers.

    What is prepaid in a period is repaid at its end, at par. What is redeemed leaves tomorrow, with its
    accrued interest. The result is `rows` itself, or the head of `out`. Prepayment that follows rates takes
    today's curve, and no multiplier.
    """
    if leg.prepay_slope:
        return _following(leg, timeline, rows, timeline.discount[leg.curve], out)
    prepaid, redeemed = min(prepayment * leg.prepayment, 1.0), min(redemption * leg.redemption, 1.0)
    if (prepaid == 0 and redeemed == 0) or rows.size == 0:
        return rows
    first, repays = rows[0], 0.0 if leg.fee else 1.0
    leaves = int(redeemed > 0 and first.start < SAME_TIME and first.end > 0 and first.accrual > 0)
    if leaves:
        out[0] = first
        early = out[0]
        if first.pay > OVERNIGHT:
            early.pay, early.pay_slot = OVERNIGHT, 1
        early.end, early.notional = early.pay, redeemed * first.notional
        early.accrual *= min((early.pay - first.start) / (first.end - first.start), 1.0)
        early.principal = repays * early.notional
    # A leg's periods have a few lengths in days, so each length's survival is worked out once.
    decay, spans, survivals = math.log1p(-prepaid), np.full(16, -1.0), np.ones(16)
    time, before = timeline.times[leg.start_slot], 1 - redeemed
    for k in range(rows.size):
        given, span = rows[k], max(rows[k].end - time, 0.0)
        known = int(span * DAYS_A_YEAR + 0.25) & 15
        if abs(span - spans[known]) > 1e-13:
            spans[known], survivals[known] = span, math.exp(decay * span) if span else 1.0
        after, time = before * survivals[known], max(time, given.end)
        out[k + leaves] = given
        out[k + leaves].principal = given.principal * after + repays * given.notional * (before - after)
        out[k + leaves].notional, before = given.notional * before, after
    return out[: rows.size + leaves]


@kernel
def behave_in(
    leg: Record, timeline: Timeline, rows: Records, terms: Floats, discount: Floats, out: Records
) -> Records:
    """`behave` in one case, whose `terms` start with its two multipliers, on its discount factors by slot."""
    if leg.prepay_slope:
        return _following(leg, timeline, rows, discount, out)
    return behave(leg, timeline, rows, terms[0], terms[1], out)
