"""Compiled prices of bond options under G2++, with their derivatives in (a, b, sigma, eta, rho).

At expiry an option pays the positive part of V = sum of w_i exp(-v_i.Z - |v_i|^2 / 2), for two independent
standard normals Z and flows w_i at today's value.

The exact pricer turns the plane so that one axis carries all of V's first-order move. Along that axis the
integral is closed-form between the roots of V. Across it the integrand is nearly flat, and Gauss-Hermite
rules of growing size are tried until two in a row agree.

Schrager-Pelsser takes V as normal, with the variance of its first-order move.

Both have the same derivative: half the density of V at 0, times the derivative of V's local variance there.
That form has no square root of the covariance in it, so it holds at rho = -1 and at a = b.
"""

import math

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.models.g2pp.bond_options import BondOptions
from xlratesuite.parallel import kernel
from xlratesuite.pricing.black import bachelier_scalar, normal_cdf, normal_pdf

_RULE_SIZES = (2, 3, 5, 9, 17, 33, 65)
_RULES = [np.polynomial.hermite_e.hermegauss(size) for size in _RULE_SIZES]
_NODES = np.concatenate([nodes for nodes, _ in _RULES])
_WEIGHTS = np.concatenate([weights / weights.sum() for _, weights in _RULES])
_RULE_STARTS = np.cumsum((0, *_RULE_SIZES))
_AGREEMENT = 1e-9
_CELLS = 48  # of the scan for roots
_REACH = 9.0  # standard deviations; nothing beyond counts
_LARGEST_DEVIATION = 20.0  # of a log bond price; beyond it exp overflows


@kernel
def _decay_table(speed: float, times: Floats) -> Floats:
    """Rows: B = (1 - exp(-speed t)) / speed, and its derivative in speed."""
    table = np.empty((2, times.size))
    for i in range(times.size):
        fall = math.expm1(-speed * times[i])
        table[0, i] = -fall / speed
        table[1, i] = (times[i] * (1.0 + fall) - table[0, i]) / speed
    return table


@kernel
def _local_variance(
    theta: Floats, terms: Floats, on_a: Floats, on_b: Floats, slots: np.ndarray, spread: Floats, slope: Floats
) -> float:
    """The variance of the first-order move of a sum of terms; its derivatives go to `slope`.

    `spread` holds B(2a), B(a + b) and B(2b) at the expiry, then their derivatives in their own speeds.
    """
    sigma, eta, rho = theta[2], theta[3], theta[4]
    x = y = dx = dy = 0.0
    for i in range(terms.size):
        x += terms[i] * on_a[0, slots[i]]
        dx += terms[i] * on_a[1, slots[i]]
        y += terms[i] * on_b[0, slots[i]]
        dy += terms[i] * on_b[1, slots[i]]
    cross = 2.0 * rho * sigma * eta
    slope[0] = 2.0 * sigma**2 * x * (dx * spread[0] + x * spread[3]) + cross * y * (
        dx * spread[1] + x * spread[4]
    )
    slope[1] = 2.0 * eta**2 * y * (dy * spread[2] + y * spread[5]) + cross * x * (
        dy * spread[1] + y * spread[4]
    )
    slope[2] = 2.0 * x * (sigma * x * spread[0] + rho * eta * y * spread[1])
    slope[3] = 2.0 * y * (eta * y * spread[2] + rho * sigma * x * spread[1])
    slope[4] = 2.0 * sigma * eta * x * y * spread[1]
    return (sigma * x) ** 2 * spread[0] + cross * x * y * spread[1] + (eta * y) ** 2 * spread[2]


@kernel
def _root(
    weights: Floats, along: Floats, low: float, high: float, z: float, rising: bool, terms: Floats
) -> float:
    """Where V changes sign in (low, high), by Newton kept in the bracket; V's terms there go to `terms`."""
    for _ in range(60):
        value = slope = 0.0
        for i in range(weights.size):
            terms[i] = weights[i] * math.exp(-along[i] * (z + 0.5 * along[i]))
            value += terms[i]
            slope -= along[i] * terms[i]
        step = value / slope
        # The price is stationary in the root, so this leaves it an error near 1e-14.
        if abs(step) < 1e-7 or high - low < 1e-7:
            break
        if (value > 0.0) == rising:
            high = z
        else:
            low = z
        z = z - step if low < z - step < high else 0.5 * (low + high)
    return z


@kernel
def _integrate(
    theta: Floats,
    flows: Floats,
    along: Floats,
    across: Floats,
    on_a: Floats,
    on_b: Floats,
    slots: np.ndarray,
    spread: Floats,
    out: Floats,
) -> float:
    """The price, then its derivatives, into `out`; returns the gap between the last two rules."""
    count, edge = flows.size, _REACH
    for i in range(count):
        edge = max(edge, _REACH + abs(along[i]))
    width = 2.0 * edge / _CELLS
    scan = np.empty((count, _CELLS + 1))
    for i in range(count):
        scan[i, 0], ratio = math.exp(along[i] * (edge - 0.5 * along[i])), math.exp(-along[i] * width)
        for k in range(_CELLS):
            scan[i, k + 1] = scan[i, k] * ratio
    weights, terms, values, slope = np.empty(count), np.empty(count), np.empty(_CELLS + 1), np.empty(5)
    gap = previous = np.inf
    for rule in range(_RULE_STARTS.size - 1):
        out.fill(0.0)
        for node in range(_RULE_STARTS[rule], _RULE_STARTS[rule + 1]):
            values.fill(0.0)
            for i in range(count):
                weights[i] = (
                    _WEIGHTS[node] * flows[i] * math.exp(-across[i] * (_NODES[node] + 0.5 * across[i]))
                )
                for k in range(_CELLS + 1):
                    values[k] += weights[i] * scan[i, k]
            if values[0] > 0.0:
                out[0] += weights.sum()
            for k in range(_CELLS):
                rising = values[k + 1] > 0.0
                if rising == (values[k] > 0.0):
                    continue
                low = k * width - edge
                guess = low + width * values[k] / (values[k] - values[k + 1])
                z = _root(weights, along, low, low + width, guess, rising, terms)
                tail = steepness = 0.0
                for i in range(count):
                    tail += weights[i] * normal_cdf(-z - along[i])
                    steepness += terms[i] * along[i]
                out[0] += tail if rising else -tail
                _local_variance(theta, terms, on_a, on_b, slots, spread, slope)
                for j in range(5):
                    out[1 + j] += 0.5 * normal_pdf(z) * slope[j] / max(abs(steepness), 1e-300)
        gap, previous = abs(out[0] - previous), out[0]
        # The two smallest rules can both miss a price that lies in a tail.
        if gap <= _AGREEMENT * out[0] and (out[0] > 0.0 or rule > 2):
            break
    return gap


@kernel
def _exact(
    theta: Floats, flows: Floats, on_a: Floats, on_b: Floats, slots: np.ndarray, spread: Floats, out: Floats
) -> None:
    x_size, y_size = theta[2] * math.sqrt(spread[0]), theta[3] * math.sqrt(spread[2])
    link = theta[4] * spread[1] / math.sqrt(spread[0] * spread[2]) if spread[0] > 0.0 else 0.0
    apart = math.sqrt(max(1.0 - link * link, 0.0))
    along, across = np.empty(flows.size), np.empty(flows.size)
    first = second = largest = 0.0
    for i in range(flows.size):
        along[i] = x_size * on_a[0, slots[i]] + link * y_size * on_b[0, slots[i]]
        across[i] = apart * y_size * on_b[0, slots[i]]
        first -= flows[i] * along[i]
        second -= flows[i] * across[i]
        largest = max(largest, math.hypot(along[i], across[i]))
    if largest > _LARGEST_DEVIATION:
        out.fill(np.nan)
        return
    angle = math.atan2(second, first)
    cos, sin = math.cos(angle), math.sin(angle)
    for i in range(flows.size):
        along[i], across[i] = cos * along[i] + sin * across[i], cos * across[i] - sin * along[i]
    gap = _integrate(theta, flows, along, across, on_a, on_b, slots, spread, out)
    if gap > _AGREEMENT * out[0] + 1e-16:
        # The factors cancel to first order, and the other axis holds the move.
        other = np.empty(6)
        if _integrate(theta, flows, across, along, on_a, on_b, slots, spread, other) < gap:
            for j in range(6):
                out[j] = other[j]


@kernel
def price_quotes(theta: Floats, pieces: Floats, options: BondOptions, exact: bool, result: Floats) -> None:
    """A row a quote into `result`: its price, then its five derivatives. `pieces` are the scales'."""
    a, b = theta[0], theta[1]
    on_a, on_b = _decay_table(a, options.taus), _decay_table(b, options.taus)
    spreads = np.zeros((options.expiries.size, 6))
    for j, speed in enumerate((2.0 * a, a + b, 2.0 * b)):
        for piece in pieces:
            since = _decay_table(speed, np.maximum(options.expiries - piece[0], 0.0))
            until = _decay_table(speed, np.maximum(options.expiries - piece[1], 0.0))
            for k in range(options.expiries.size):
                spreads[k, j] += piece[2] ** 2 * (since[0, k] - until[0, k])
                spreads[k, 3 + j] += piece[2] ** 2 * (since[1, k] - until[1, k])
    result.fill(0.0)
    out, slope = np.empty(6), np.empty(5)
    for k in range(options.owners.size):
        first, last = options.starts[k], options.starts[k + 1]
        flows, slots = options.flows[first:last], options.tau_slots[first:last]
        spread = spreads[options.expiry_slots[k]]
        if exact:
            _exact(theta, flows, on_a, on_b, slots, spread, out)
        else:
            variance = _local_variance(theta, options.par_flows[first:last], on_a, on_b, slots, spread, slope)
            deviation, mean = math.sqrt(max(variance, 1e-300)), flows.sum()
            at_the_money = abs(mean) < 1e-14
            density = normal_pdf(0.0) if at_the_money else normal_pdf(mean / deviation)
            out[0] = deviation * density if at_the_money else bachelier_scalar(mean, 0.0, deviation, 1.0)
            for j in range(5):
                out[1 + j] = 0.5 * density * slope[j] / deviation
        for j in range(6):
            result[options.owners[k], j] += out[j]
