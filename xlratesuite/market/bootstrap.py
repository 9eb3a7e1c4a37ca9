"""A curve from quoted instruments, pillar by pillar, so that it reprices every one."""

import itertools
from collections.abc import Sequence

import numpy as np

from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.curve_instruments import Instrument
from xlratesuite.market.tenor import SAME_TIME, tenor_label

# The forward rate between two pillars is searched between these.
_LOWEST_FORWARD, _HIGHEST_FORWARD = -0.5, 3.0


def bootstrap(
    instruments: Sequence[Instrument], discounting: Curve | None = None, sources: Sequence[str] | None = None
) -> Curve:
    """The curve on which each instrument is at par, with a pillar at each one's last date, in any order.

    With `discounting`, the result is a projection curve. `sources` name the quotes in errors.
    """
    from scipy.optimize import brentq

    if not instruments:
        raise InputError("A curve needs at least one quote.")
    names = sources or [f"quote {place + 1}" for place in range(len(instruments))]
    order = sorted(range(len(instruments)), key=lambda place: instruments[place].end)
    for one, other in itertools.pairwise(order):
        if instruments[other].end - instruments[one].end < SAME_TIME:
            raise InputError(
                f"{names[other]}: ends on the same day as {names[one]}, so the two are duplicates. Keep one."
            )
    times = np.array([instruments[place].end for place in order])
    logs: list[float] = []

    def curve_with(forward: float) -> Curve:
        known = len(logs)
        start, log = (times[known - 1], logs[-1]) if known else (0.0, 0.0)
        pillars = times[: known + 1]
        return Curve(pillars, -np.array([*logs, log - forward * (pillars[-1] - start)]) / pillars)

    def miss(forward: float, instrument: Instrument) -> float:
        return instrument.par_rate(curve_with(forward), discounting) - instrument.rate

    for place in order:
        instrument = instruments[place]
        if not miss(_LOWEST_FORWARD, instrument) < 0 < miss(_HIGHEST_FORWARD, instrument):
            raise InputError(
                f"{names[place]}: no discount factor reprices the {tenor_label(instrument.end)} rate of"
                f" {instrument.rate:.4%} after the shorter quotes. Check this rate, its neighbours and"
                " the unit."
            )
        curve = curve_with(brentq(miss, _LOWEST_FORWARD, _HIGHEST_FORWARD, args=(instrument,), xtol=1e-15))
        logs.append(-instrument.end * float(curve.rates[-1]))
    return curve
