"""scipy's SLSQP for a small problem with one linear constraint, called thousands of times.

`minimize` spends longer around each step than a GARCH likelihood takes. Where scipy's solver has the
interface that the tests hold to `minimize`, digit for digit, it is stepped directly.
"""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats

# The value and the gradient at a point.
Function = Callable[[Floats], tuple[float, Floats]]

_TOLERANCE, _MOST_STEPS = 1e-12, 200
_KNOWN_SCIPY = ("1.17.",)
_WANTS_VALUE, _WANTS_GRADIENT = 1, -1


@functools.cache
def _solver() -> Any:
    import scipy

    if not scipy.__version__.startswith(_KNOWN_SCIPY):
        return None
    from scipy.optimize._slsqplib import slsqp

    return slsqp


def through_minimize(function: Function, start: Floats, low: Floats, high: Floats, sums: Floats) -> Floats:
    from scipy.optimize import minimize

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        found = minimize(
            function,
            start,
            jac=True,
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            constraints={"type": "ineq", "fun": lambda x: 1 - sums @ x, "jac": lambda x: -sums},
            options={"ftol": _TOLERANCE, "maxiter": _MOST_STEPS},
        )
    return np.asarray(found.x)


def lowest_point(function: Function, start: Floats, low: Floats, high: Floats, sums: Floats) -> Floats:
    """A local minimum within finite bounds, where `sums @ point` is at most 1."""
    step = _solver()
    if step is None:
        return through_minimize(function, start, low, high, sums)
    size, point = start.size, np.clip(start, low, high)
    state: dict[str, float] = dict.fromkeys(("alpha", "f0", "gs", "h1", "h2", "h3", "h4", "t", "t0"), 0.0)
    state |= dict.fromkeys(("exact", "inconsistent", "reset", "iter", "line", "meq", "mode"), 0)
    state |= {"acc": _TOLERANCE, "tol": 10 * _TOLERANCE, "itermax": _MOST_STEPS, "m": 1, "n": size}
    work = np.zeros(size * (size + 1) // 2 + 8 * size**2 + 38 * size + 37)
    multipliers, places = np.zeros(2 * size + 3), np.zeros(2 * size + 3, dtype=np.int32)
    normal, slack = np.asfortranarray(-sums[None]), np.array([1 - sums @ point])
    value, gradient = function(point)
    latest = gradient
    while True:
        step(state, value, gradient, normal, slack, point, multipliers, low, high, work, places)
        if state["mode"] == _WANTS_VALUE:
            value, latest = function(point)
            slack[0] = 1 - sums @ point
        elif state["mode"] == _WANTS_GRADIENT:
            gradient = latest
        else:
            return point
