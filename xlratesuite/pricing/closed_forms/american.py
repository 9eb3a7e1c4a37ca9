"""American options with a cost of carry: the European price, plus the worth of exercising early.

That premium is the gap between an American and a European option rolled back on one trinomial lattice, whose
errors mostly cancel. One lattice serves every spot, and holds for negative rates, where the usual
closed-form approximations do not.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.parallel import kernel
from xlratesuite.pricing.closed_forms.european import european_price

STEPS = 400
_RATE_SPACING, _MOST_RATES = 0.0025, 25
_REACH = 5.0  # standard deviations beyond the outermost spots
_MOST_NODES = 1500


@kernel
def _premiums(logs: Floats, expiry: float, vol: float, rate: float, dividend: float, steps: int) -> Floats:
    """The premium of a put struck at 1, at evenly spaced log spots."""
    step, width = expiry / steps, logs[1] - logs[0]
    growth, discount, income = (
        math.exp((rate - dividend) * step),
        math.exp(-rate * step),
        math.exp(-dividend * step),
    )
    # The moves match the variance and the forward; where the drift outruns the variance, the forward alone.
    rise, fall = math.expm1(width), -math.expm1(-width)
    moving = (vol**2 * step + ((rate - dividend - vol**2 / 2) * step) ** 2) / width**2
    moving = max(moving, (growth - 1) / rise, (1 - growth) / fall)
    up = (growth - 1 + moving * fall) / (rise + fall)
    stay, down, up = discount * (1 - moving), discount * (moving - up), discount * up
    spots = np.exp(logs)
    payoff = np.maximum(1.0 - spots, 0.0)
    american, european, next_american, next_european = (
        payoff.copy(),
        payoff.copy(),
        payoff.copy(),
        payoff.copy(),
    )
    for done in range(1, steps + 1):
        for i in range(logs.size - 2):
            next_european[i + 1] = down * european[i] + stay * european[i + 1] + up * european[i + 2]
        for i in range(logs.size - 2):
            next_american[i + 1] = max(
                down * american[i] + stay * american[i + 1] + up * american[i + 2], payoff[i + 1]
            )
        for i in (0, logs.size - 1):
            next_european[i] = max(discount**done - spots[i] * income**done, 0.0)
            next_american[i] = max(next_european[i], american[i])
        american, next_american, european, next_european = next_american, american, next_european, european
    return american - european


def _put_premiums(
    logs: Floats, expiry: float, vol: float, rate: float, dividend: float, steps: int
) -> Floats:
    if rate <= 0 and dividend >= rate:
        return np.zeros(logs.size)
    drift = (abs(rate - dividend) + vol**2 / 2) * expiry
    margin = _REACH * vol * math.sqrt(expiry) + drift
    low, high = logs.min() - margin, logs.max() + margin
    width = max(vol * math.sqrt(1.5 * expiry / steps), 2 * drift / steps, (high - low) / _MOST_NODES, 1e-8)
    nodes = np.arange(math.floor(low / width) - 1, math.ceil(high / width) + 2) * width
    return np.interp(logs, nodes, _premiums(nodes, expiry, vol, rate, dividend, steps))


def american_price(
    spot: ArrayLike,
    strike: float,
    expiry: float,
    vol: float,
    rate: ArrayLike,
    dividend_yield: float,
    sign: float,
    steps: int = STEPS,
) -> Floats:
    """Prices for spots and continuous rates that broadcast together. The carry is the rate less the yield.

    `sign` is 1 for a call and -1 for a put. Between a few rates that span those given, the premium is linear.
    """
    spots, rates = np.broadcast_arrays(np.asarray(spot, dtype=float), np.asarray(rate, dtype=float))
    prices = european_price(spots, strike, expiry, vol, rates, rates - dividend_yield, sign).ravel()
    logs, flat = sign * np.log(strike / spots).ravel(), rates.ravel()
    count = min(math.ceil(np.ptp(flat) / _RATE_SPACING) + 1, _MOST_RATES)
    nodes, spacing = np.linspace(flat.min(), flat.max(), count), np.ptp(flat) / max(count - 1, 1) or 1.0
    for node in nodes.tolist() if expiry > 0 else ():
        weights = 1 - np.abs(flat - node) / spacing
        near = np.flatnonzero(weights > 0)
        if near.size:
            # A call is a put on the strike, with the rate and the yield exchanged.
            earned, lost = (dividend_yield, node) if sign > 0 else (node, dividend_yield)
            scale = spots.ravel()[near] if sign > 0 else strike
            prices[near] += (
                weights[near] * scale * _put_premiums(logs[near], expiry, vol, earned, lost, steps)
            )
    return np.maximum(prices.reshape(spots.shape), sign * (spots - strike))
