"""Fix, accrue and value the periods of one line on a block of paths. Paths are the innermost axis.

A period fixes on the simulated curve of the month end nearest to its reset. `moves` holds one month's three
factor moves, or those of every month. A wait is the time, in years, from that month end.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.parallel import fused_kernel
from xlratesuite.pricing.closed_forms.vector_math import TINY, small_exp, tiny_exp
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
        wait, length = row.reset - month * MONTH, row.index_end - row.reset
        growth = log_growth(pricing.projection, row.reset if pricing.rolls else wait, length)
        _forwards(
            growth, forward_loads(pricing.scale, wait, length), row.index_accrual, moves[month], forward
        )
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
        month = max(math.floor((row.reset + SAME_TIME) / MONTH + 0.5), 0)
        for p in range(count):
            hit[p] = np.inf
        if pricing.watched and row.floating:
            _watch(row, pricing, moves, min(month, last + 1), index, hit)
        if min(row.start, row.reset) > last * MONTH + SAME_TIME and math.isnan(row.fixing):
            continue
        start, length = row.reset if pricing.rolls else 0.0, row.index_end - row.reset
        growth = log_growth(pricing.projection, start, length)
        if row.floating and math.isnan(row.fixing):
            _forwards(
                growth,
                forward_loads(pricing.scale, 0.0, length),
                row.index_accrual,
                moves[min(month, last)],
                index,
            )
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
def _carry(
    scale: float,
    moves: Floats,
    largest: Loads,
    near: float,
    far: float,
    due: float,
    shock: Floats,
    gain: Floats,
) -> None:
    """Add `due` times `shock` to `gain`; then carry `shock` from the wait `near` to the wait `far`.

    `shock` is what the moves multiply a discount factor by. `largest` bounds each factor's move.
    """
    x, y, z = moves[0], moves[1], moves[2]
    steps = max(math.ceil((far - near) / _LONGEST_STEP), 1)
    length = (far - near) / steps
    for step in range(steps):
        a, b, c = forward_loads(scale, near + step * length, length)
        a, b, c, weight = -a, -b, -c, due * (step == 0)
        if abs(a) * largest[0] + abs(b) * largest[1] + abs(c) * largest[2] < TINY:
            for p in range(gain.size):
                old = shock[p]
                gain[p] += weight * old
                shock[p] = old * tiny_exp(a * x[p] + b * y[p] + c * z[p])
        else:
            for p in range(gain.size):
                old = shock[p]
                gain[p] += weight * old
                shock[p] = old * small_exp(a * x[p] + b * y[p] + c * z[p])


@fused_kernel
def _add_lagged(
    row: Row,
    pricing: Pricing,
    moves: Floats,
    realised: Floats,
    closing: int,
    month: int,
    size: float,
    space: Floats,
    hits: Floats,
    gain: Floats,
) -> None:
    """Add what a lagged period pays on an index that has yet to fix. The arguments are `add_options`'s."""
    shock, grown, deviation = space[0], space[1], space[2]
    ahead = row.reset - month * MONTH
    length = row.index_end - row.reset
    growth = log_growth(pricing.projection, row.reset if pricing.rolls else ahead, length)
    _forwards(growth, forward_loads(pricing.scale, ahead, length), row.index_accrual, moves, grown)
    geared = size * row.gearing
    accrual = row.index_accrual
    for p in range(gain.size):
        gain[p] += geared * grown[p] * shock[p]
        grown[p] = (1.0 + accrual * grown[p]) * shock[p]
    if row.weights[0] != 0 or row.weights[1] != 0:
        deviations(pricing, ahead, length, growth, False, realised, closing, deviation)
        add_options(row, pricing, month, size, space, hits, gain)


@fused_kernel
def revalue(
    rows: Rows,
    pricing: Pricing,
    moves: Floats,
    largest: Floats,
    realised: Floats,
    closings: Ints,
    coupons: Floats,
    hits: Floats,
) -> Floats:
    """Closings x paths: the fair value less the principal outstanding and the interest accrued.

    A leg's payments are discounted in order, each from the one before, so that a short series is enough.
    `due` is what is paid at the wait `reached`, valued before any move, and not yet added to the gain.
    """
    count, scale = moves.shape[2], pricing.scale
    gains, space = np.zeros((closings.size, count)), np.zeros((4, count))
    shock, grown, deviation = space[0], space[1], space[2]
    for c in range(closings.size):
        month, gain = closings[c], gains[c]
        now, bounds = moves[month], (largest[month, 0], largest[month, 1], largest[month, 2])
        time, reached, due, booked = month * MONTH, np.inf, 0.0, 0.0
        origin = time if pricing.rolls else 0.0  # where today's curves are read from
        base = interpolate(pricing.discounting, origin)
        for r in range(rows.size):
            row = rows[r]
            if row.settle <= time + SAME_TIME:
                continue
            ahead, wait, amount = row.start - time, row.pay - time, row.notional * row.accrual
            unfixed = row.floating and min(ahead, row.reset - time) > SAME_TIME and math.isnan(row.fixing)
            projected = unfixed and not row.lagged
            if reached > (ahead if projected else wait):
                for p in range(count):
                    gain[p] += due * shock[p]
                    shock[p] = 1.0
                reached, due = 0.0, 0.0
            central = math.exp(interpolate(pricing.discounting, origin + wait) - base - pricing.spread * wait)
            booked += row.principal
            if unfixed and row.lagged:
                _carry(scale, now, bounds, reached, wait, due, shock, gain)
                reached = wait
                due = central * (amount * row.rate + row.principal)
                row_hits = hits[r if pricing.watched else 0]
                _add_lagged(row, pricing, now, realised, c, month, central * amount, space, row_hits, gain)
                continue
            if not projected:
                earned, known, coupon = (
                    _earned(row, time),
                    0.0 if row.floating else amount * row.rate,
                    coupons[r],
                )
                _carry(scale, now, bounds, reached, wait, due, shock, gain)
                reached, due, booked = wait, central * (known + row.principal), booked + earned * known
                for p in range(count if row.floating else 0):
                    gain[p] += coupon[p] * (central * shock[p] - earned)
                continue
            if reached < ahead:
                _carry(scale, now, bounds, reached, ahead, due, shock, gain)
                due = 0.0
            # The index's interest is worth the notional, grown, at the start less the notional at the end.
            length, geared = row.end - row.start, row.notional * row.gearing
            growth = log_growth(pricing.projection, origin + ahead, length)
            factor, optional = math.exp(growth), row.weights[0] != 0 or row.weights[1] != 0
            for p in range(count if optional else 0):
                grown[p] = factor * shock[p]
            _carry(scale, now, bounds, ahead, wait, due + central * geared * factor, shock, gain)
            reached, due = wait, central * (amount * row.rate + row.principal - geared)
            if optional:
                deviations(pricing, ahead, length, growth, row.overnight, realised, c, deviation)
                add_options(
                    row, pricing, month, central * amount, space, hits[r if pricing.watched else 0], gain
                )
        for p in range(count):
            gain[p] += due * shock[p] - booked
    return gains
