"""Black, shifted Black and Bachelier prices on a forward, undiscounted, and their implied volatilities.

`sign` is 1 for a call (payer, caplet) and -1 for a put (receiver, floorlet). `deviation` is the volatility
times the square root of the time to expiry. The `_scalar` forms are for use inside compiled kernels.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.market.quotes import VolType
from xlratesuite.parallel import kernel

ROOT_TWO_PI = math.sqrt(2 * math.pi)


@kernel
def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * math.sqrt(0.5))


@kernel
def normal_pdf(x: float) -> float:
    return math.exp(-0.5 * x * x) / ROOT_TWO_PI


@kernel
def black_scalar(forward: float, strike: float, deviation: float, sign: float) -> float:
    """Intrinsic value where there is no volatility, or where the forward or the strike is not positive."""
    if deviation <= 0.0 or forward <= 0.0 or strike <= 0.0:
        return max(sign * (forward - strike), 0.0)
    d1 = math.log(forward / strike) / deviation + 0.5 * deviation
    return sign * (forward * normal_cdf(sign * d1) - strike * normal_cdf(sign * (d1 - deviation)))


@kernel
def bachelier_scalar(forward: float, strike: float, deviation: float, sign: float) -> float:
    gain = sign * (forward - strike)
    if deviation <= 0.0:
        return max(gain, 0.0)
    return gain * normal_cdf(gain / deviation) + deviation * normal_pdf(gain / deviation)


@kernel
def _prices(forward: Floats, strike: Floats, deviation: Floats, sign: Floats, normal: bool) -> Floats:
    prices = np.empty(forward.size)
    for i in range(forward.size):
        if normal:
            prices[i] = bachelier_scalar(forward[i], strike[i], deviation[i], sign[i])
        else:
            prices[i] = black_scalar(forward[i], strike[i], deviation[i], sign[i])
    return prices


def option_price(
    forward: ArrayLike,
    strike: ArrayLike,
    deviation: ArrayLike,
    sign: ArrayLike = 1.0,
    vol_type: VolType = "normal",
    shift: float = 0.0,
) -> Floats:
    """Prices for arguments that broadcast together. `shift` counts for shifted volatilities only."""
    arrays = np.broadcast_arrays(*(np.asarray(x, dtype=float) for x in (forward, strike, deviation, sign)))
    forwards, strikes, deviations, signs = (array.flatten() for array in arrays)
    if vol_type == "shifted":
        forwards, strikes = forwards + shift, strikes + shift
    return _prices(forwards, strikes, deviations, signs, vol_type == "normal").reshape(arrays[0].shape)


def solve_volatility(price_at: Callable[[Floats], Floats], prices: ArrayLike) -> Floats:
    """Invert prices that rise with volatility, by bisection on its logarithm; NaN where none gives them."""
    prices = np.asarray(prices, dtype=float)
    low, high = np.full(prices.shape, 1e-10), np.full(prices.shape, 100.0)
    reachable = (price_at(low) < prices) & (prices < price_at(high))
    for _ in range(56):
        middle = np.sqrt(low * high)
        above = price_at(middle) > prices
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.where(reachable, np.sqrt(low * high), np.nan)


def implied_volatility(
    price: ArrayLike,
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    sign: ArrayLike = 1.0,
    vol_type: VolType = "normal",
    shift: float = 0.0,
) -> Floats:
    """The volatility at which `option_price` gives `price`; NaN where there is none."""
    root_time = np.sqrt(np.asarray(expiry, dtype=float))
    return solve_volatility(
        lambda vol: option_price(forward, strike, vol * root_time, sign, vol_type, shift), price
    )
