"""Compiled prices of bond options under G2++, with their derivatives in (a, b, sigma, eta, rho).

At expiry an option pays the positive part of V = sum of w_i exp(-v_i.Z - |v_i|^2 / 2), for two independent
standard normals Z and flows w_i at today's value.

The exact pricer turns the plane so that one axis carries all of V's first-order move. Along that axis the
integral is closed-form between the roots of V. Across it the integrand is nearly flat, and Gauss-Hermite
rules of growing size are tried until two in a row agree.

Schrager-Pelsser takes V as normal, with the variance of its first-order move.

Both have the same derivative: half the density of V at 0, times the derivative of V's local variance there.
That form has no square root of the covariance in it, so it holds at rho = -1 and at a = b.

The kernels take plain arrays and call few others, which keeps both a call and their compilation short.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import kernel
from xlratesuite.pricing.closed_forms.black import normal_cdf, normal_pdf

_RULE_SIZES = (2, 3, 5, 9, 17, 33, 65)
_RULES = [np.polynomial.hermite_e.hermegauss(size) for size in _RULE_SIZES]
_NODES = np.concatenate([nodes for nodes, _ in _RULES])
_WEIGHTS = np.concatenate([weights / weights.sum() for _, weights in _RULES])
_RULE_STARTS = np.cumsum((0, *_RULE_SIZES))
_AGREEMENT = 1e-9
_CELLS = 48  # of the scan for roots
_REACH = 9.0  # standard deviations; nothing beyond counts
_LARGEST_DEVIATION = 20.0  # of a log bond price; beyond it exp overflows
# Rows of the scratch array of one option: a column a flow.
_FLOW, _ALONG, _ACROSS, _WEIGHT, _TERM, _ON_A, _BY_A, _ON_B, _BY_B = range(9)


@kernel
def decay_tables(thetas: Floats, pieces: Floats, taus: Floats, expiries: Floats, out: Floats) -> None:
    """For each row of `thetas`, B = (1 - exp(-speed t)) / speed and its derivative in speed, side by side.

    `out` is thetas x times x 6. First come the `taus`, at the speeds a and b. Then come the `expiries`, at
    2a, a + b and 2b and summed over the scales' `pieces`: the factors' covariances at unit volatility.
    """
    for p in range(len(thetas)):
        a, b = thetas[p, 0], thetas[p, 1]
        for i in range(taus.size + expiries.size):
            is_tau = i < taus.size
            for j in range(2 if is_tau else 3):
                speed = (b if j else a) if is_tau else (2 - j) * a + j * b
                total = slope = before = 0.0
                for k in range(1 if is_tau else len(pieces)):
                    time = taus[i] if is_tau else expiries[i - taus.size] - pieces[k, 0]
                    if time > 0.0:
                        weight = 1.0 if is_tau else pieces[k, 2] * pieces[k, 2]
                        fall = math.expm1(-speed * time)
                        total -= (weight - before) * fall / speed
                        slope += (weight - before) * (time * (1.0 + fall) + fall / speed) / speed
                        before = weight
                out[p, i, 2 * j], out[p, i, 2 * j + 1] = total, slope


@kernel
def _local_variance(
    vols: tuple[float, float, float], spread: tuple[float, ...], x: float, dx: float, y: float, dy: float
) -> tuple[float, ...]:
    """The variance of a move that loads x and y on the factors, then its five derivatives.

    dx and dy are the loadings' derivatives in a and b; `spread` is an expiry's row of the decay tables.
    """
    sigma, eta, rho = vols
    xx, by_xx, xy, by_xy, yy, by_yy = spread
    cross = 2.0 * rho * sigma * eta
    return (
        sigma * sigma * x * x * xx + cross * x * y * xy + eta * eta * y * y * yy,
        2.0 * sigma * sigma * x * (dx * xx + x * by_xx) + cross * y * (dx * xy + x * by_xy),
        2.0 * eta * eta * y * (dy * yy + y * by_yy) + cross * x * (dy * xy + y * by_xy),
        2.0 * x * (sigma * x * xx + rho * eta * y * xy),
        2.0 * y * (eta * y * yy + rho * sigma * x * xy),
        2.0 * sigma * eta * x * y * xy,
    )


@kernel
def normal_prices(
    thetas: Floats, tables: Floats, layout: Ints, slots: Ints, flows: Floats, values: Floats, out: Floats
) -> None:
    """Add Schrager-Pelsser's prices and their five derivatives to `out`: thetas x quotes x 6.

    `layout` and `slots` are those of `BondOptions`; `flows` are at the forward rate, `values` at the strike.
    """
    for p in range(len(thetas)):
        vols, table = (thetas[p, 2], thetas[p, 3], thetas[p, 4]), tables[p]
        for k in range(len(layout)):
            x = dx = y = dy = 0.0
            # Unsigned places spare each look-up its test for a negative one.
            for i in range(np.uint64(layout[k, 0]), np.uint64(layout[k, 1])):
                flow, slot = flows[i], np.uint64(slots[i])
                x += flow * table[slot, 0]
                dx += flow * table[slot, 1]
                y += flow * table[slot, 2]
                dy += flow * table[slot, 3]
            e, quote = np.uint64(layout[k, 2]), np.uint64(layout[k, 3])
            spread = (table[e, 0], table[e, 1], table[e, 2], table[e, 3], table[e, 4], table[e, 5])
            moves = _local_variance(vols, spread, x, dx, y, dy)
            deviation, density = math.sqrt(1e-300 if moves[0] < 1e-300 else moves[0]), normal_pdf(0.0)
            if abs(values[k]) >= 1e-14:
                density = normal_pdf(values[k] / deviation)
                out[p, quote, 0] += values[k] * normal_cdf(values[k] / deviation)
            out[p, quote, 0] += deviation * density
            share = 0.5 * density / deviation
            for j in range(1, 6):
                out[p, quote, j] += share * moves[j]


@kernel
def _root(work: Floats, count: int, low: float, high: float, z: float, rising: bool) -> float:
    """Where V changes sign in (low, high), by Newton kept in the bracket; V's terms there go to `work`."""
    for _ in range(60):
        value = slope = 0.0
        for i in range(count):
            along = work[_ALONG, i]
            work[_TERM, i] = work[_WEIGHT, i] * math.exp(-along * (z + 0.5 * along))
            value += work[_TERM, i]
            slope -= along * work[_TERM, i]
        step = value / slope
        if abs(step) < 1e-5:
            # The last step needs no exponential: it leaves an error near 1e-11.
            for i in range(count):
                work[_TERM, i] *= 1.0 + work[_ALONG, i] * step
            return z - step
        if high - low < 1e-7:
            break
        if (value > 0.0) == rising:
            high = z
        else:
            low = z
        z = z - step if low < z - step < high else 0.5 * (low + high)
    return z


@kernel
def _lay_scan(work: Floats, count: int, scan: Floats) -> float:
    """Each flow's growth at the edges of the cells, into its row of `scan`; returns how far they reach."""
    edge = _REACH
    for i in range(count):
        if _REACH + abs(work[_ALONG, i]) > edge:
            edge = _REACH + abs(work[_ALONG, i])
    width = 2.0 * edge / _CELLS
    for i in range(count):
        along = work[_ALONG, i]
        scan[i, 0], ratio = math.exp(along * (edge - 0.5 * along)), math.exp(-along * width)
        for k in range(4):
            scan[i, k + 1] = scan[i, k] * ratio
        ratio *= ratio
        for k in range(1, _CELLS - 3):
            scan[i, k + 4] = scan[i, k] * (ratio * ratio)
    return edge


@kernel
def _integrate(
    vols: tuple[float, float, float],
    spread: tuple[float, ...],
    work: Floats,
    count: int,
    scan: Floats,
    out: Floats,
) -> float:
    """The price, then its derivatives, into `out`; returns the gap between the last two rules.

    `scan` is scratch: a row for each flow, and one more for V.
    """
    edge = _lay_scan(work, count, scan)
    width = 2.0 * edge / _CELLS
    gap = previous = np.inf
    for rule in range(_RULE_STARTS.size - 1):
        for j in range(6):
            out[j] = 0.0
        for node in range(_RULE_STARTS[rule], _RULE_STARTS[rule + 1]):
            whole = 0.0
            for k in range(_CELLS + 1):
                scan[count, k] = 0.0
            for i in range(count):
                across = work[_ACROSS, i]
                weight = _WEIGHTS[node] * work[_FLOW, i] * math.exp(-across * (_NODES[node] + 0.5 * across))
                work[_WEIGHT, i] = weight
                whole += weight
                for k in range(_CELLS + 1):
                    scan[count, k] += weight * scan[i, k]
            if scan[count, 0] > 0.0:
                out[0] += whole
            for k in range(_CELLS):
                here, there = scan[count, k], scan[count, k + 1]
                if (there > 0.0) == (here > 0.0):
                    continue
                low = k * width - edge
                z = _root(work, count, low, low + width, low + width * here / (here - there), there > 0.0)
                tail = steepness = x = dx = y = dy = 0.0
                for i in range(count):
                    term = work[_TERM, i]
                    tail += work[_WEIGHT, i] * normal_cdf(-z - work[_ALONG, i])
                    steepness += term * work[_ALONG, i]
                    x += term * work[_ON_A, i]
                    dx += term * work[_BY_A, i]
                    y += term * work[_ON_B, i]
                    dy += term * work[_BY_B, i]
                out[0] += tail if there > 0.0 else -tail
                moves, share = _local_variance(vols, spread, x, dx, y, dy), 0.5 * normal_pdf(z)
                for j in range(1, 6):
                    out[j] += share * moves[j] / (abs(steepness) + 1e-300)
        gap, previous = abs(out[0] - previous), out[0]
        # The two smallest rules can both miss a price that lies in a tail.
        if gap <= _AGREEMENT * out[0] and (out[0] > 0.0 or rule > 2):
            break
    return gap


@kernel
def exact_prices(
    theta: Floats,
    table: Floats,
    layout: Ints,
    slots: Ints,
    flows: Floats,
    work: Floats,
    scan: Floats,
    out: Floats,
) -> None:
    """Add the exact prices and their five derivatives to `out`: quotes x 6. See `scratch`."""
    vols, best, other = (theta[2], theta[3], theta[4]), scan[-2], scan[-1]
    for k in range(len(layout)):
        start, count, e, quote = layout[k, 0], layout[k, 1] - layout[k, 0], layout[k, 2], layout[k, 3]
        spread = (table[e, 0], table[e, 1], table[e, 2], table[e, 3], table[e, 4], table[e, 5])
        x_root, y_root = math.sqrt(abs(spread[0])), math.sqrt(abs(spread[4]))
        link = theta[4] * spread[2] / (x_root * y_root) if x_root * y_root > 0.0 else 0.0
        apart = math.sqrt(1.0 - link * link) if abs(link) < 1.0 else 0.0
        first = second = 0.0
        for i in range(count):
            for j in range(4):
                work[_ON_A + j, i] = table[slots[start + i], j]
            on_y = theta[3] * y_root * work[_ON_B, i]
            along, across = theta[2] * x_root * work[_ON_A, i] + link * on_y, apart * on_y
            work[_FLOW, i], work[_ALONG, i], work[_ACROSS, i] = flows[start + i], along, across
            first -= flows[start + i] * along
            second -= flows[start + i] * across
            if along * along + across * across > _LARGEST_DEVIATION * _LARGEST_DEVIATION:
                first = np.nan
        angle = math.atan2(second, first)
        cos, sin, gap = math.cos(angle), math.sin(angle), np.inf
        for j in range(6):
            best[j] = np.nan
        for _ in range(0 if math.isnan(first) else 2):
            for i in range(count):
                along, across = work[_ALONG, i], work[_ACROSS, i]
                work[_ALONG, i], work[_ACROSS, i] = cos * along + sin * across, cos * across - sin * along
            left = _integrate(vols, spread, work, count, scan, other)
            if left < gap:
                gap = left
                for j in range(6):
                    best[j] = other[j]
            if gap <= _AGREEMENT * best[0] + 1e-16:
                break
            # The factors cancel to first order, and the other axis holds the move.
            cos, sin = 0.0, 1.0
        for j in range(6):
            out[quote, j] += best[j]


def scratch(flows: int) -> tuple[Floats, Floats]:
    """The scratch arrays of `exact_prices`, for options of up to so many flows."""
    return np.empty((_BY_B + 1, flows)), np.empty((flows + 3, _CELLS + 1))
