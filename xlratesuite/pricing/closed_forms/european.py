"""European options on an asset with a cost of carry (generalised Black-Scholes).

`rate` and `carry` are continuous. The carry is the rate for a share with no dividend, the rate less the
dividend yield for one with, and zero for a forward or a future. `sign` is 1 for a call and -1 for a put.
"""

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.pricing.closed_forms.black import option_price


def european_price(
    spot: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    rate: ArrayLike,
    carry: ArrayLike,
    sign: ArrayLike = 1.0,
) -> Floats:
    """Prices for arguments that broadcast together; at an expiry of zero, the payoff."""
    expiry = np.asarray(expiry, dtype=float)
    forward = np.multiply(spot, np.exp(np.multiply(carry, expiry)))
    undiscounted = option_price(forward, strike, np.multiply(vol, np.sqrt(expiry)), sign, "black")
    return np.asarray(np.exp(-np.multiply(rate, expiry)) * undiscounted)
