"""The caplets and floorlets of one period that has yet to fix, on a block of paths."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.parallel import fused_kernel
from xlratesuite.pricing.closed_forms.barrier import fixing_knock_out, plain_scalar, watched_knock_out
from xlratesuite.pricing.closed_forms.vector_math import bachelier, normal_cdf
from xlratesuite.risk.debt.kernel_terms import Pricing, Row, forward_loads, interpolate

LOWEST_VOLATILITY = 0.1  # as a share of today's
# Broadie, Glasserman and Kou: a barrier watched at intervals acts as one this many deviations further off.
_DISCRETE_WATCH = 0.5826


@fused_kernel
def deviations(
    pricing: Pricing,
    ahead: float,
    length: float,
    growth: float,
    overnight: bool,
    realised: Floats,
    closing: int,
    out: Floats,
) -> None:
    """Today's implied volatility plus the change in this forward rate's realised one, x the root of time.

    A compounded rate goes on moving until its period's end, on ever fewer days: a third of that time counts.
    """
    implied = interpolate(pricing.volatilities, ahead)
    a, b, c = forward_loads(pricing.scale, ahead, length)
    aa, bb, cc, ab, ac, bc = a * a, b * b, c * c, 2 * a * b, 2 * a * c, 2 * b * c
    # A Black volatility is a normal one over the rate before any move.
    unit = (1.0 if pricing.normal else 1.0 / max(math.expm1(growth) / length + pricing.shift, 1e-3)) / length
    v = realised[0, :, 0]
    before = math.sqrt(max(aa * v[0] + bb * v[1] + cc * v[2] + ab * v[3] + ac * v[4] + bc * v[5], 0.0))
    w = realised[closing]
    v0, v1, v2, v3, v4, v5 = w[0], w[1], w[2], w[3], w[4], w[5]
    lowest = LOWEST_VOLATILITY * implied
    at_risk = ahead + length / 3 if overnight else ahead
    root = math.sqrt(at_risk) if implied else 0.0
    for p in range(out.size):
        now = math.sqrt(abs(aa * v0[p] + bb * v1[p] + cc * v2[p] + ab * v3[p] + ac * v4[p] + bc * v5[p]))
        volatility = implied + unit * (now - before)
        out[p] = root * (volatility if volatility > lowest else lowest)


@fused_kernel
def _barrier_price(
    pricing: Pricing, forward: float, strike: float, deviation: float, sign: float, ahead: float, hit: bool
) -> float:
    barrier, side, normal = pricing.barrier + pricing.shift, pricing.barrier_side, pricing.normal
    if hit:
        out = 0.0
    elif pricing.watched and ahead > 1.5 * MONTH - SAME_TIME:
        further = side * _DISCRETE_WATCH * deviation * math.sqrt(MONTH / ahead)
        barrier = barrier + further if normal else barrier * math.exp(further)
        out = watched_knock_out(forward, strike, barrier, deviation, sign, side, normal)
    else:
        out = fixing_knock_out(forward, strike, barrier, deviation, sign, side, normal)
    return plain_scalar(forward, strike, deviation, sign, normal) - out if pricing.knocks_in else out


@fused_kernel
def _add_black(
    forward: Floats, shock: Floats, strike: float, deviation: Floats, sign: float, weight: float, gain: Floats
) -> None:
    """In three loops, since one that holds a logarithm or too much arithmetic is not vectorised."""
    d1, per_strike = np.empty(gain.size), 1.0 / strike
    for p in range(gain.size):
        d1[p] = math.log(forward[p] * per_strike) if forward[p] > 0.0 else -np.inf
    for p in range(gain.size):
        d1[p] = d1[p] / deviation[p] + 0.5 * deviation[p]
        gain[p] += weight * sign * shock[p] * forward[p] * normal_cdf(sign * d1[p])
    for p in range(gain.size):
        gain[p] -= weight * sign * shock[p] * strike * normal_cdf(sign * (d1[p] - deviation[p]))


@fused_kernel
def add_options(
    row: Row, pricing: Pricing, month: int, size: float, space: Floats, hits: Floats, gain: Floats
) -> None:
    """Add the period's cap and floor to `gain`. `size` is the value of a rate of 1, before any move.

    `space` holds what the moves multiply the payment's discount factor by; that times the index's growth;
    the deviation of the index; and room for its shifted forward rate.
    """
    shock, grown, deviation, forward = space[0], space[1], space[2], space[3]
    ahead, shift, per_year = row.reset - month * MONTH, pricing.shift, 1.0 / row.index_accrual
    for p in range(gain.size if pricing.barrier_column >= 0 or not pricing.normal else 0):
        forward[p] = (grown[p] / shock[p] - 1.0) * per_year + shift
    for column in range(2):
        weight, strike, sign = size * row.weights[column], row.strikes[column], 1.0 - 2 * column
        # A payoff that is discounted first needs no forward rate, which saves a division.
        on_grown, on_shock = sign * per_year, sign * (per_year + strike)
        if not weight:
            continue
        if column == pricing.barrier_column:
            for p in range(gain.size):
                hit = hits[p] <= month
                price = _barrier_price(pricing, forward[p], strike + shift, deviation[p], sign, ahead, hit)
                gain[p] += weight * shock[p] * price
        elif not deviation[0]:
            for p in range(gain.size):
                payoff = on_grown * grown[p] - on_shock * shock[p]
                gain[p] += weight * (payoff if payoff > 0.0 else 0.0)
        elif pricing.normal:
            for p in range(gain.size):
                payoff = on_grown * grown[p] - on_shock * shock[p]
                gain[p] += weight * bachelier(payoff, deviation[p] * shock[p])
        else:
            _add_black(forward, shock, strike + shift, deviation, sign, weight, gain)
