"""Fix, accrue and value the periods of one line on a block of paths. Paths are the innermost axis.

A period fixes on the simulated curve of the month end nearest to its start. `knots` holds the times and the
log discount factors of today's curve; `moves` holds a month's three factor shocks, or those of every month.
"""

import math
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.parallel import kernel
from xlratesuite.pricing.barrier import fixing_knock_out, plain_scalar, watched_knock_out
from xlratesuite.risk.debt.vector_math import bachelier, exp_root, normal_cdf, power_64

SAME_RATE = 1e-12  # two rates closer than this are equal: a fixing may be at its barrier or its strike
LOWEST_VOLATILITY = 0.1  # as a share of today's
# Broadie, Glasserman and Kou: a barrier watched at intervals acts as one this many deviations further off.
_DISCRETE_WATCH = 0.5826

Exponent = tuple[float, float, float, float]


class Rows(NamedTuple):
    """The columns of `Periods`. `strikes` and `weights` have a column for the cap and one for the floor."""

    start: Floats
    end: Floats
    pay: Floats
    accrual: Floats
    notional: Floats
    principal: Floats
    rate: Floats
    floating: Bools
    gearing: Floats
    fixing: Floats
    strikes: Floats
    weights: Floats


class Pricing(NamedTuple):
    """The barrier acts on the option of `barrier_column`, -1 for none; `barrier_side` is 1 for up."""

    knots: Floats
    scale: float
    spread: float
    expiries: Floats
    volatilities: Floats
    normal: bool
    shift: float
    barrier_column: int
    barrier: float
    barrier_side: float
    knocks_in: bool
    watched: bool


@kernel
def _exponent(knots: Floats, scale: float, tenor: float) -> Exponent:
    """A log discount factor is the first of these less the others times the three shocks."""
    times, logs = knots[0], knots[1]
    k = min(max(np.searchsorted(times, tenor), 1), times.size - 1)
    today = logs[k - 1] + (logs[k] - logs[k - 1]) * (tenor - times[k - 1]) / (times[k] - times[k - 1])
    lost = math.expm1(-tenor / scale)
    return today, -scale * lost, tenor + scale * lost, -scale * lost - tenor * (1.0 + lost)


@kernel
def _growth(knots: Floats, scale: float, ahead: float, length: float) -> Exponent:
    """The same for the growth of money over a period that starts `ahead` years later."""
    near, far = _exponent(knots, scale, ahead), _exponent(knots, scale, ahead + length)
    return near[0] - far[0], near[1] - far[1], near[2] - far[2], near[3] - far[3]


@kernel
def _exponentials(exponent: Exponent, moves: Floats, out: Floats) -> None:
    level, a, b, c = exponent
    x, y, z, today = moves[0], moves[1], moves[2], math.exp(level)
    # Three short loops take two thirds of the time of one, in which each step waits for the last.
    for p in range(out.size):
        out[p] = -a * x[p] - b * y[p] - c * z[p]
    for p in range(out.size):
        out[p] = exp_root(out[p])
    for p in range(out.size):
        out[p] = today * power_64(out[p])


@kernel
def _forwards(growth: Exponent, accrual: float, moves: Floats, out: Floats) -> None:
    _exponentials(growth, moves, out)
    per_year = 1.0 / accrual
    for p in range(out.size):
        out[p] = (out[p] - 1.0) * per_year


@kernel
def _watch(rows: Rows, pricing: Pricing, moves: Floats, r: int, months: int, hit: Floats) -> None:
    """Note the first month end, before `months`, at which the period's forward rate is past the barrier."""
    forward = np.empty(hit.size)
    for month in range(months - 1, -1, -1):
        growth = _growth(
            pricing.knots, pricing.scale, rows.start[r] - month * MONTH, rows.end[r] - rows.start[r]
        )
        _forwards(growth, rows.accrual[r], moves[month], forward)
        for p in range(hit.size):
            hit[p] = month if pricing.barrier_side * (forward[p] - pricing.barrier) > -SAME_RATE else hit[p]


@kernel
def fix(rows: Rows, pricing: Pricing, moves: Floats) -> tuple[Floats, Floats]:
    """Rows x paths: each coupon that is set within the horizon, and the month of its barrier's first hit."""
    last, count = moves.shape[0] - 1, moves.shape[2]
    coupons = np.empty((rows.start.size, count))
    hits = np.full((rows.start.size if pricing.watched else 0, count), np.inf)
    index = np.zeros(count)
    for r in range(rows.start.size):
        month = max(math.floor((rows.start[r] + SAME_TIME) / MONTH + 0.5), 0)
        if pricing.watched and rows.floating[r]:
            _watch(rows, pricing, moves, r, min(month, last + 1), hits[r])
        if rows.floating[r] and rows.start[r] > last * MONTH + SAME_TIME:
            continue
        if rows.floating[r] and math.isnan(rows.fixing[r]):
            growth = _growth(pricing.knots, pricing.scale, 0.0, rows.end[r] - rows.start[r])
            _forwards(growth, rows.accrual[r], moves[month], index)
        else:
            index[:] = rows.fixing[r] if rows.floating[r] else 0.0
        coupon, amount = coupons[r], rows.notional[r] * rows.accrual[r]
        rate, gearing = rows.rate[r], rows.gearing[r]
        for p in range(count):
            coupon[p] = amount * (rate + gearing * index[p])
        for column in range(2):
            weight, strike, sign = amount * rows.weights[r, column], rows.strikes[r, column], 1.0 - 2 * column
            for p in range(count if weight else 0):
                payoff = weight * max(sign * (index[p] - strike), 0.0)
                if column == pricing.barrier_column:
                    hit = pricing.barrier_side * (index[p] - pricing.barrier) > -SAME_RATE
                    hit = hit or (pricing.watched and hits[r, p] < np.inf)
                    payoff *= hit == pricing.knocks_in
                coupon[p] += payoff
    return coupons, hits


@kernel
def _earned(rows: Rows, r: int, time: float) -> float:
    """The share of a coupon that has accrued."""
    if rows.pay[r] <= time + SAME_TIME or rows.end[r] <= time:
        return 1.0
    return (
        0.0 if rows.start[r] >= time - SAME_TIME else (time - rows.start[r]) / (rows.end[r] - rows.start[r])
    )


@kernel
def accrue(rows: Rows, coupons: Floats, closings: Ints) -> Floats:
    """The interest earned from one closing to the next: one row fewer than the closings, x paths."""
    interest = np.zeros((closings.size - 1, coupons.shape[1]))
    for r in range(rows.start.size):
        coupon = coupons[r]
        for c in range(closings.size - 1):
            share = _earned(rows, r, closings[c + 1] * MONTH) - _earned(rows, r, closings[c] * MONTH)
            total = interest[c]
            for p in range(total.size if share else 0):
                total[p] += share * coupon[p]
    return interest


@kernel
def _deviations(
    pricing: Pricing, ahead: float, length: float, realised: Floats, closing: int, out: Floats
) -> None:
    """Today's implied volatility plus the change in this forward rate's realised one, x the root of time."""
    k = int(np.searchsorted(pricing.expiries, ahead))
    implied = pricing.volatilities[min(k, pricing.expiries.size - 1)]
    if 0 < k < pricing.expiries.size:
        back = (pricing.expiries[k] - ahead) / (pricing.expiries[k] - pricing.expiries[k - 1])
        implied += back * (pricing.volatilities[k - 1] - implied)
    level, a, b, c = _growth(pricing.knots, pricing.scale, ahead, length)
    aa, bb, cc, ab, ac, bc = a * a, b * b, c * c, 2 * a * b, 2 * a * c, 2 * b * c
    # A Black volatility is a normal one over today's rate.
    unit = (1.0 if pricing.normal else 1.0 / max(math.expm1(level) / length + pricing.shift, 1e-3)) / length
    v = realised[0, :, 0]
    before = math.sqrt(max(aa * v[0] + bb * v[1] + cc * v[2] + ab * v[3] + ac * v[4] + bc * v[5], 0.0))
    w = realised[closing]
    v0, v1, v2, v3, v4, v5 = w[0], w[1], w[2], w[3], w[4], w[5]
    lowest, root = LOWEST_VOLATILITY * implied, math.sqrt(ahead) if implied else 0.0
    for p in range(out.size):
        now = math.sqrt(abs(aa * v0[p] + bb * v1[p] + cc * v2[p] + ab * v3[p] + ac * v4[p] + bc * v5[p]))
        volatility = implied + unit * (now - before)
        out[p] = root * (volatility if volatility > lowest else lowest)


@kernel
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


@kernel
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


@kernel
def _add_options(
    rows: Rows,
    pricing: Pricing,
    r: int,
    month: int,
    forward: Floats,
    deviation: Floats,
    hits: Floats,
    rate: Floats,
) -> None:
    """Add the undiscounted cap and floor of one period to its coupon's expected rate."""
    ahead, shift = rows.start[r] - month * MONTH, pricing.shift
    for column in range(2):
        weight, strike, sign = rows.weights[r, column], rows.strikes[r, column], 1.0 - 2 * column
        if not weight:
            continue
        if column == pricing.barrier_column:
            for p in range(rate.size):
                hit = pricing.watched and hits[r, p] <= month
                price = _barrier_price(
                    pricing, forward[p] + shift, strike + shift, deviation[p], sign, ahead, hit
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


@kernel
def revalue(
    rows: Rows,
    pricing: Pricing,
    moves: Floats,
    realised: Floats,
    closings: Ints,
    coupons: Floats,
    hits: Floats,
) -> Floats:
    """Closings x paths: the fair value less the principal outstanding and the interest accrued."""
    count = moves.shape[2]
    gains = np.zeros((closings.size, count))
    at_start, at_pay = np.empty(count), np.empty(count)
    forward, deviation, rate = np.empty(count), np.empty(count), np.empty(count)
    for c in range(closings.size):
        month, gain, discounted = closings[c], gains[c], np.nan
        time = month * MONTH
        for r in range(rows.start.size):
            if rows.pay[r] <= time + SAME_TIME:
                continue
            ahead, principal = rows.start[r] - time, rows.principal[r]
            projected = rows.floating[r] and ahead > SAME_TIME
            if projected and rows.start[r] == discounted:
                at_start, at_pay = at_pay, at_start
            elif projected:
                _exponentials(_exponent(pricing.knots, pricing.scale, ahead), moves[month], at_start)
            _exponentials(_exponent(pricing.knots, pricing.scale, rows.pay[r] - time), moves[month], at_pay)
            discounted, credit = rows.pay[r], math.exp(-pricing.spread * (rows.pay[r] - time))
            if not projected:
                coupon, earned = coupons[r], _earned(rows, r, time)
                for p in range(count):
                    gain[p] += (coupon[p] + principal) * credit * at_pay[p] - (principal + earned * coupon[p])
                continue
            amount, on_index = rows.notional[r] * rows.accrual[r], credit * rows.notional[r] * rows.gearing[r]
            on_pay = credit * (amount * rows.rate[r] + principal) - on_index
            for p in range(count if on_index or on_pay or principal else 0):
                gain[p] += on_index * at_start[p] + on_pay * at_pay[p] - principal
            if rows.weights[r, 0] or rows.weights[r, 1]:
                per_year = 1.0 / rows.accrual[r]
                for p in range(count):
                    forward[p], rate[p] = (at_start[p] / at_pay[p] - 1.0) * per_year, 0.0
                _deviations(pricing, ahead, rows.end[r] - rows.start[r], realised, c, deviation)
                _add_options(rows, pricing, r, month, forward, deviation, hits, rate)
                for p in range(count):
                    gain[p] += credit * amount * rate[p] * at_pay[p]
    return gains
