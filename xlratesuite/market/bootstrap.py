"""A curve from deposit and par swap rates, pillar by pillar, so that it reprices every quote."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.swap_rates import SwapMarket
from xlratesuite.market.tenor import tenor_label

# The forward rate between two pillars is searched between these.
_LOWEST_FORWARD, _HIGHEST_FORWARD = -0.5, 3.0


def bootstrap(
    times: Sequence[float],
    rates: Sequence[float],
    deposits: Sequence[bool] | None = None,
    *,
    fixed_frequency: int = 1,
    float_frequency: int = 2,
    discount_curve: Curve | None = None,
    sources: Sequence[str] | None = None,
) -> Curve:
    """The curve on which each quote is at par. `times` increase; `sources` name the quotes in errors.

    A deposit pays simple interest at its end. A quote not marked as one is a swap, which is the same thing
    when it has a single coupon. With `discount_curve`, the result is the forwarding curve.
    """
    from scipy.optimize import brentq

    logs: list[float] = []

    def curve_with(forward: float) -> Curve:
        known = len(logs)
        start, log = (times[known - 1], logs[-1]) if known else (0.0, 0.0)
        pillars = np.asarray(times[: known + 1], dtype=float)
        return Curve(pillars, -np.array([*logs, log - forward * (pillars[-1] - start)]) / pillars)

    def miss(forward: float, index: int) -> float:
        curve = curve_with(forward)
        if deposits is not None and deposits[index]:
            return float(curve.forward_rate(0.0, curve.end)) - rates[index]
        market = SwapMarket(curve, discount_curve, fixed_frequency, float_frequency)
        return market.swap(0.0, curve.end).rate - rates[index]

    if not len(times):
        raise InputError("A curve needs at least one quote.")
    for index, time in enumerate(times):
        if not miss(_LOWEST_FORWARD, index) < 0 < miss(_HIGHEST_FORWARD, index):
            where = f"{sources[index]}: " if sources else ""
            raise InputError(
                f"{where}no discount factor reprices the {tenor_label(time)} rate of {rates[index]:.4%} "
                "after the shorter quotes. Check this rate, its neighbours and the unit."
            )
        curve = curve_with(brentq(miss, _LOWEST_FORWARD, _HIGHEST_FORWARD, args=(index,), xtol=1e-15))
        logs.append(-time * float(curve.rates[-1]))
    return curve
