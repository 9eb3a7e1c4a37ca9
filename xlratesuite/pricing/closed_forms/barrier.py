"""Barrier options with no rebate, by reflection.

A knock-out is its payoff on the living side of the barrier, less the same payoff seen from the mirror
image of the spot. A knock-in is the plain option less the knock-out. `sign` is 1 for a call or a caplet
and -1 for a put or a floorlet.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.products import BarrierKind
from xlratesuite.parallel import kernel
from xlratesuite.pricing.closed_forms.black import bachelier_scalar, black_scalar, normal_cdf
from xlratesuite.pricing.closed_forms.european import european_price


def barrier_price(
    kind: BarrierKind,
    spot: ArrayLike,
    strike: ArrayLike,
    barrier: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    rate: ArrayLike,
    carry: ArrayLike,
    sign: ArrayLike = 1.0,
) -> Floats:
    """Prices under constant watch, for arguments that broadcast together (see `european_price`).

    A spot at or past the barrier has hit it.
    """
    spot, strike, barrier, expiry, vol, sign = (
        np.asarray(x, dtype=float) for x in (spot, strike, barrier, expiry, vol, sign)
    )
    if not all((x > 0).all() for x in (spot, strike, barrier, expiry, vol)):
        raise InputError("A barrier option needs a positive spot, strike, barrier, expiry and volatility.")
    deviation, growth = vol * np.sqrt(expiry), np.multiply(carry, expiry)
    side = 1.0 if kind.startswith("up") else -1.0
    alive = side * (barrier - spot) > 0
    inner = np.where(side * (barrier - strike) > 0, strike, barrier)

    def living_payoff(log_forward: Floats, log_weight: Floats | float, tail: float) -> Floats:
        """Built from the tail that `tail` names, in logarithms: a huge weight meets a tiny probability."""

        def beyond(level: Floats) -> Floats:
            d1 = (log_forward - np.log(level)) / deviation + deviation / 2
            asset = np.exp(log_weight + log_forward + log_ndtr(tail * d1))
            return sign * (asset - strike * np.exp(log_weight + log_ndtr(tail * (d1 - deviation))))

        return np.where(sign == side, beyond(barrier) - beyond(inner), beyond(inner))

    distance = np.where(alive, np.log(barrier / spot), 0.0)
    direct = living_payoff(np.log(spot) + growth, 0.0, -side)
    power = 2 * growth / deviation**2 - 1
    mirrored = living_payoff(np.log(spot) + growth + 2 * distance, power * distance, -side)
    out = np.where(alive, np.exp(-np.multiply(rate, expiry)) * np.maximum(direct - mirrored, 0.0), 0.0)
    if kind.endswith("out"):
        return out
    return np.maximum(european_price(spot, strike, expiry, vol, rate, carry, sign) - out, 0.0)


@kernel
def plain_scalar(forward: float, strike: float, deviation: float, sign: float, normal: bool) -> float:
    if normal:
        return bachelier_scalar(forward, strike, deviation, sign)
    return black_scalar(forward, strike, deviation, sign)


@kernel
def _digital(forward: float, level: float, deviation: float, side: float, normal: bool) -> float:
    """The chance of fixing at or past `level`, on the side given."""
    if deviation <= 0.0 or (not normal and (forward <= 0.0 or level <= 0.0)):
        return 1.0 if side * (forward - level) >= 0.0 else 0.0
    if normal:
        return normal_cdf(side * (forward - level) / deviation)
    return normal_cdf(side * (math.log(forward / level) / deviation - 0.5 * deviation))


@kernel
def fixing_knock_out(
    forward: float, strike: float, barrier: float, deviation: float, sign: float, side: float, normal: bool
) -> float:
    """An undiscounted caplet or floorlet that pays nothing if it fixes past the barrier; `side` 1 is up."""
    gain = sign * (barrier - strike)
    if sign == side and gain <= 0.0:
        return 0.0
    if sign != side and gain <= 0.0:
        return plain_scalar(forward, strike, deviation, sign, normal)
    past = plain_scalar(forward, barrier, deviation, sign, normal)
    hit = _digital(forward, barrier, deviation, side, normal)
    if sign == side:
        return plain_scalar(forward, strike, deviation, sign, normal) - past - gain * hit
    return past + gain * (1.0 - hit)


@kernel
def watched_knock_out(
    forward: float, strike: float, barrier: float, deviation: float, sign: float, side: float, normal: bool
) -> float:
    """The same when the forward rate is watched all the time until it fixes."""
    if side * (forward - barrier) >= 0.0:
        return 0.0
    direct = fixing_knock_out(forward, strike, barrier, deviation, sign, side, normal)
    if deviation <= 0.0 or (not normal and (forward <= 0.0 or barrier <= 0.0)):
        return direct
    mirror, weight = (2 * barrier - forward, 1.0) if normal else (barrier**2 / forward, forward / barrier)
    return direct - weight * fixing_knock_out(mirror, strike, barrier, deviation, sign, side, normal)
