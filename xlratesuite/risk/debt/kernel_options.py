"""The caplets and floorlets of one period that has yet to fix, on a block of paths."""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.parallel import fused_kernel
from xlratesuite.pricing.barrier import fixing_knock_out, plain_scalar, watched_knock_out
from xlratesuite.risk.debt.kernel_terms import Loads, Pricing, Row, interpolate
from xlratesuite.risk.debt.vector_math import bachelier, normal_cdf

LOWEST_VOLATILITY = 0.1  # as a share of today's
# Broadie, Glasserman and Kou: a barrier watched at intervals acts as one this many deviations further off.
_DISCRETE_WATCH = 0.5826


@fused_kernel
def deviations(
    pricing: Pricing,
    ahead: float,
    length: float,
    growth: float,
    loads: Loads,
    realised: Floats,
    closing: int,
    out: Floats,
) -> None:
    """Today's implied volatility plus the change in this forward rate's realised one, x the root of time."""
    implied = interpolate(pricing.volatilities, ahead)
    a, b, c = loads
    aa, bb, cc, ab, ac, bc = a * a, b * b, c * c, 2 * a * b, 2 * a * c, 2 * b * c
    # A Black volatility is a normal one over the rate before any move.
    unit = (1.0 if pricing.normal else 1.0 / max(math.expm1(growth) / length + pricing.shift, 1e-3)) / length
    v = realised[0, :, 0]
    before = math.sqrt(max(aa * v[0] + bb * v[1] + cc * v[2] + ab * v[3] + ac * v[4] + bc * v[5], 0.0))
    w = realised[closing]
    v0, v1, v2, v3, v4, v5 = w[0], w[1], w[2], w[3], w[4], w[5]
    lowest, root = LOWEST_VOLATILITY * implied, math.sqrt(ahead) if implied else 0.0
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
    forward: Floats, shift: float, strike: float, deviation: Floats, sign: float, weight: float, rate: Floats
) -> None:
    """In three loops, since one that holds a logarithm or too much arithmetic is not vectorised."""
    d1, per_strike = np.empty(rate.size), 1.0 / strike
    for p in range(rate.size):
        d1[p] = math.log((forward[p] + shift) * per_strike) if forward[p] + shift > 0.0 else -np.inf
    for p in range(rate.size):
        d1[p] = d1[p] / deviation[p] + 0.5 * deviation[p]
        rate[p] += weight * sign * (forward[p] + shift) * normal_cdf(sign * d1[p])
    for p in range(rate.size):
        rate[p] -= weight * sign * strike * normal_cdf(sign * (d1[p] - deviation[p]))


@fused_kernel
def option_rates(
    row: Row, pricing: Pricing, month: int, forward: Floats, deviation: Floats, hits: Floats, rate: Floats
) -> None:
    """Put in `rate` what the period's cap and floor add to its coupon's expected rate, undiscounted."""
    ahead, shift = row.start - month * MONTH, pricing.shift
    for p in range(rate.size):
        rate[p] = 0.0
    for column in range(2):
        weight, strike, sign = row.weights[column], row.strikes[column], 1.0 - 2 * column
        if not weight:
            continue
        if column == pricing.barrier_column:
            for p in range(rate.size):
                price = _barrier_price(
                    pricing, forward[p] + shift, strike + shift, deviation[p], sign, ahead, hits[p] <= month
                )
                rate[p] += weight * price
        elif not deviation[0]:
            for p in range(rate.size):
                gain = sign * (forward[p] - strike)
                rate[p] += weight * (gain if gain > 0.0 else 0.0)
        elif pricing.normal:
            for p in range(rate.size):
                rate[p] += weight * bachelier(sign * (forward[p] - strike), deviation[p])
        else:
            _add_black(forward, shift, strike + shift, deviation, sign, weight, rate)
