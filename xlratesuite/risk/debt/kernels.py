"""Fix, accrue and value the periods of one line on a block of paths. Paths are the innermost axis.

A period fixes on the simulated curve of the month end nearest to its start. `moves` holds one month's three
factor moves, or those of every month. A wait is the time, in years, from that month end.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.parallel import fused_kernel
from xlratesuite.risk.debt.kernel_options import add_options, deviations
from xlratesuite.risk.debt.kernel_terms import (
    SAME_RATE,
    Loads,
    Pricing,
    Row,
    Rows,
    forward_loads,
    interpolate,
    log_growth,
)
from xlratesuite.risk.debt.vector_math import small_exp

_LONGEST_STEP = 1.1  # years, over which the moves change a discount factor little enough for `small_exp`


@fused_kernel
def _forwards(growth: float, loads: Loads, accrual: float, moves: Floats, out: Floats) -> None:
    """A period's index rate on each path. `growth` is the log of its growth before any move."""
    a, b, c = loads
    x, y, z = moves[0], moves[1], moves[2]
    per_year = 1.0 / accrual
    central = math.exp(growth) * per_year
    for p in range(out.size):
        out[p] = central * small_exp(a * x[p] + b * y[p] + c * z[p]) - per_year


@fused_kernel
def _watch(row: Row, pricing: Pricing, moves: Floats, months: int, forward: Floats, hit: Floats) -> None:
    """Note the first month end, before `months`, at which the period's forward rate is past the barrier."""
    for month in range(months - 1, -1, -1):
        wait, length = row.start - month * MONTH, row.end - row.start
        growth = log_growth(pricing.projection, row.start if pricing.rolls else wait, length)
        _forwards(growth, forward_loads(pricing.scale, wait, length), row.accrual, moves[month], forward)
        for p in range(hit.size):
            hit[p] = month if pricing.barrier_side * (forward[p] - pricing.barrier) > -SAME_RATE else hit[p]


@fused_kernel
def fix(rows: Rows, pricing: Pricing, moves: Floats) -> tuple[Floats, Floats]:
    """Rows x paths: each coupon that is set within the horizon, and the month of its barrier's first hit.

    A compounded overnight coupon is left at 0: see `path_coupons`.
    """
    last, count = moves.shape[0] - 1, moves.shape[2]
    coupons = np.empty((rows.size, count))
    hits = np.empty((rows.size if pricing.watched else 1, count))
    index = np.empty(count)
    for r in range(rows.size):
        row, coupon, hit = rows[r], coupons[r], hits[r if pricing.watched else 0]
        month = max(math.floor((row.start + SAME_TIME) / MONTH + 0.5), 0)
        for p in range(count):
            hit[p] = np.inf
        if pricing.watched and row.floating:
            _watch(row, pricing, moves, min(month, last + 1), index, hit)
        if row.start > last * MONTH + SAME_TIME and math.isnan(row.fixing):
            continue
        start, length = row.start if pricing.rolls else 0.0, row.end - row.start
        growth = log_growth(pricing.projection, start, length)
        if row.floating and math.isnan(row.fixing):
            _forwards(growth, forward_loads(pricing.scale, 0.0, length), row.accrual, moves[month], index)
        else:
            known = row.fixing if row.floating else 0.0
            for p in range(count):
                index[p] = known
        amount, rate, gearing = 0.0 if row.overnight else row.notional * row.accrual, row.rate, row.gearing
        for p in range(count):
            coupon[p] = amount * (rate + gearing * index[p])
        for column in range(2):
            weight, strike, sign = amount * row.weights[column], row.strikes[column], 1.0 - 2 * column
            for p in range(count if weight else 0):
                payoff = weight * max(sign * (index[p] - strike), 0.0)
                if column == pricing.barrier_column:
                    touched = pricing.barrier_side * (index[p] - pricing.barrier) > -SAME_RATE
                    payoff *= (touched or hit[p] < np.inf) == pricing.knocks_in
                coupon[p] += payoff
        if row.settle < row.pay:
            # An FRA is settled at its start, discounted at its fixing. Its notional came over its basis.
            basis = math.exp(growth - log_growth(pricing.discounting, start, length))
            for p in range(count):
                coupon[p] *= basis / (1.0 + index[p] * row.accrual)
    return coupons, hits


@fused_kernel
def _earned(row: Row, time: float) -> float:
    """The share of a coupon that has accrued."""
    if row.settle <= time + SAME_TIME or row.end <= time:
        return 1.0
    return 0.0 if row.start >= time - SAME_TIME else (time - row.start) / (row.end - row.start)


@fused_kernel
def accrue(rows: Rows, coupons: Floats, closings: Ints) -> Floats:
    """The interest earned from one closing to the next: one row fewer than the closings, x paths."""
    interest = np.zeros((closings.size - 1, coupons.shape[1]))
    for r in range(rows.size):
        row, coupon = rows[r], coupons[r]
        for c in range(closings.size - 1):
            share = _earned(row, closings[c + 1] * MONTH) - _earned(row, closings[c] * MONTH)
            if share and row.start < closings[-1] * MONTH + SAME_TIME:
                total = interest[c]
                for p in range(total.size):
                    total[p] += share * coupon[p]
    return interest


@fused_kernel
def _discount_on(
    scale: float,
    moves: Floats,
    near: float,
    far: float,
    before: float,
    after: float,
    shock: Floats,
    gain: Floats,
) -> None:
    """Carry `shock`, what the moves multiply a discount factor by, from the wait `near` to the wait `far`.

    `gain` takes `before` times its value at `near`, and `after` times its value at `far`.
    """
    x, y, z = moves[0], moves[1], moves[2]
    steps = max(math.ceil(abs(far - near) / _LONGEST_STEP), 1)
    length = (far - near) / steps
    for step in range(steps):
        a, b, c = forward_loads(scale, near + step * length, length)
        first, second = before * (step == 0), after * (step == steps - 1)
        for p in range(gain.size):
            old = shock[p]
            new = old * small_exp(-a * x[p] - b * y[p] - c * z[p])
            shock[p] = new
            gain[p] += first * old + second * new


@fused_kernel
def revalue(
    rows: Rows,
    pricing: Pricing,
    moves: Floats,
    realised: Floats,
    closings: Ints,
    coupons: Floats,
    hits: Floats,
) -> Floats:
    """Closings x paths: the fair value less the principal outstanding and the interest accrued.

    A leg's payments are discounted in order, each from the one before, so that one short series is enough.
    """
    count, scale = moves.shape[2], pricing.scale
    gains = np.zeros((closings.size, count))
    space = np.empty((4, count))
    shock, grown, deviation = space[0], space[1], space[2]
    for c in range(closings.size):
        month, gain = closings[c], gains[c]
        now, time, reached, principals = moves[month], month * MONTH, np.inf, 0.0
        origin = time if pricing.rolls else 0.0  # where today's curves are read from
        base = interpolate(pricing.discounting, origin)
        for r in range(rows.size):
            row = rows[r]
            if row.settle <= time + SAME_TIME:
                continue
            ahead, wait, amount = row.start - time, row.pay - time, row.notional * row.accrual
            projected = row.floating and ahead > SAME_TIME and math.isnan(row.fixing)
            if reached > (ahead if projected else wait):
                reached = 0.0
                for p in range(count):
                    shock[p] = 1.0
            central = math.exp(interpolate(pricing.discounting, origin + wait) - base - pricing.spread * wait)
            principals += row.principal
            if not projected:
                earned = _earned(row, time)
                plain = not row.floating
                known = amount * row.rate * plain
                _discount_on(scale, now, reached, wait, 0.0, (known + row.principal) * central, shock, gain)
                reached, principals, coupon = wait, principals + earned * known, coupons[r]
                for p in range(0 if plain else count):
                    gain[p] += coupon[p] * (central * shock[p] - earned)
                continue
            if reached < ahead:
                _discount_on(scale, now, reached, ahead, 0.0, 0.0, shock, gain)
            length, geared = row.end - row.start, row.notional * row.gearing
            growth = log_growth(pricing.projection, origin + ahead, length)
            factor, optional = math.exp(growth), row.weights[0] != 0 or row.weights[1] != 0
            for p in range(count if optional else 0):
                grown[p] = factor * shock[p]
            on_pay = amount * row.rate + row.principal - geared
            _discount_on(scale, now, ahead, wait, central * geared * factor, central * on_pay, shock, gain)
            reached = wait
            if optional:
                deviations(pricing, ahead, length, growth, realised, c, deviation)
                add_options(
                    row, pricing, month, central * amount, space, hits[r if pricing.watched else 0], gain
                )
        for p in range(count):
            gain[p] -= principals
    return gains
