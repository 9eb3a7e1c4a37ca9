"""Split the short rate's unexpected moves into a Brownian part and jumps."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import gammaln, ndtri

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.models.ns_jumps.jumps import MAX_JUMP, Jumps, NormalJumps, ParetoJumps, sum_law

JumpMethod = Literal["pareto", "pareto_asymmetric", "normal_simple", "normal_full", "none"]
ParetoFit = Literal["identified", "mixture"]

FEWEST_JUMPS = 5  # for each Pareto index; a history with no jumps shows 0.7 by chance
_MEND = "Give a longer history, or choose jumps=none."


@dataclass(frozen=True)
class JumpFit:
    """`volatility` is the Brownian one, a year."""

    volatility: float
    jumps: Jumps | None


@dataclass(frozen=True, eq=False)
class Moves:
    """Unexpected moves over `step` years, centred on the calm ones, and which of them are jumps."""

    sizes: Floats
    step: float
    calm_deviation: float
    threshold: float

    @property
    def is_jump(self) -> Bools:
        return np.abs(self.sizes) > self.threshold


def median_maximum(count: int) -> float:
    """The median of the largest absolute value among `count` standard normal draws."""
    return float(ndtri((1 + 0.5 ** (1 / count)) / 2))


def identify_jumps(residuals: Floats, step: float) -> Moves:
    """A jump is a move past the median maximum of a Brownian sample as volatile as the other moves."""
    reach = median_maximum(residuals.size)
    # The calm moves are a normal sample with its ends cut off, which has lost this much variance.
    lost = reach * math.sqrt(2 / math.pi) * math.exp(-(reach**2) / 2) / 0.5 ** (1 / residuals.size)
    calm = np.ones(residuals.size, dtype=bool)
    while True:
        sizes = residuals - residuals[calm].mean()
        deviation = float(residuals[calm].std(ddof=1)) / math.sqrt(1 - lost)
        still_calm = calm & (np.abs(sizes) <= reach * deviation)
        if still_calm.sum() == calm.sum():
            return Moves(sizes, step, deviation, reach * deviation)
        calm = still_calm


def fit_jumps(
    moves: Moves, method: JumpMethod, largest: float = MAX_JUMP, pareto_fit: ParetoFit = "identified"
) -> JumpFit:
    if method == "none":
        return JumpFit(float(moves.sizes.std(ddof=1)) / math.sqrt(moves.step), None)
    if moves.is_jump.mean() > 0.5 or moves.calm_deviation <= 1e-6 * moves.sizes.std():
        raise InputError(
            "the short rate hardly moves in most weeks, so jumps cannot be told from the rest. "
            "Leave out the stale dates, or choose jumps=none."
        )
    _require_jumps(moves, moves.sizes[moves.is_jump], "jumps")
    if method == "normal_simple":
        brownian = float(np.median(np.abs(moves.sizes)) / ndtri(0.75))
        return normal_jumps(brownian**2, *_cumulants(moves), moves.step)
    if method == "normal_full":
        return _normal_full(moves)
    fit = _pareto_identified(moves, method == "pareto", largest)
    return fit if pareto_fit == "identified" else _pareto_mixture(moves, method == "pareto", largest)


def _require_jumps(moves: Moves, found: Floats, what: str) -> None:
    if found.size < FEWEST_JUMPS:
        raise InputError(
            f"has too few {what} to fit: {found.size} of its {moves.sizes.size} weekly short-rate moves "
            f"pass the threshold of {moves.threshold * 1e4:.1f} bp, and {FEWEST_JUMPS} are needed. "
            + (_MEND if what == "jumps" else "Give a longer history, or choose jumps=pareto.")
        )


def _pareto_identified(moves: Moves, symmetric: bool, largest: float) -> JumpFit:
    """Count the jumps, and take the index of greatest likelihood for their sizes."""
    years, found = moves.sizes.size * moves.step, moves.sizes[moves.is_jump]

    def side(sizes: Floats, what: str) -> tuple[float, float]:
        _require_jumps(moves, sizes, what)
        return sizes.size / years, 1 / float(np.log(sizes / moves.threshold).mean())

    if symmetric:
        frequency, index = side(np.abs(found), "jumps")
        up = down = frequency / 2, index
    else:
        up, down = side(found[found > 0], "upward jumps"), side(-found[found < 0], "downward jumps")
    jumps = ParetoJumps(moves.threshold, *up, *down, largest)
    return JumpFit(moves.calm_deviation / math.sqrt(moves.step), jumps)


def _pareto_mixture(moves: Moves, symmetric: bool, largest: float) -> JumpFit:
    """The greatest likelihood of all the moves, each a Brownian move plus any number of jumps.

    Counting misses the jumps that the Brownian move hides and takes two in a week for one; this does not.
    """
    from scipy.optimize import minimize

    reach, far = median_maximum(moves.sizes.size), 2 * float(np.abs(moves.sizes).max())
    unit = moves.calm_deviation

    def law(point: Floats, cut: float) -> tuple[float, ParetoJumps]:
        scale, *sides = (float(value) for value in np.exp(point[1:]))
        threshold = reach * unit * scale
        up_frequency, up_index, down_frequency, down_index = sides * 2 if symmetric else sides
        return unit * scale, ParetoJumps(threshold, up_frequency, up_index, down_frequency, down_index, cut)

    def cost(point: Floats) -> float:
        noise, jumps = law(point, far)
        values, chances = sum_law(jumps, moves.step, noise, 2**14)
        density = np.interp(moves.sizes - unit * point[0], values, chances) * unit / (values[1] - values[0])
        return -float(np.log(density + 1e-12).mean())

    side_count = 1 if symmetric else 2
    start = [0.0, 0.0, *np.log([moves.is_jump.mean() / moves.step / 2, 2.5] * side_count)]
    bounds = [(-2, 2), (-2, 0.5), *np.log([(0.01, 100), (0.3, 30)] * side_count)]
    best = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-4})
    if any(min(value - low, high - value) < 1e-6 for value, (low, high) in zip(best.x, bounds, strict=True)):
        raise InputError("the likelihood of its jumps has no maximum. Choose pareto_fit=identified.")
    noise, jumps = law(best.x, largest)
    return JumpFit(noise / math.sqrt(moves.step), jumps)


def _cumulants(moves: Moves) -> tuple[float, float]:
    """The second and the fourth."""
    centred = moves.sizes - moves.sizes.mean()
    second = float(np.mean(centred**2))
    return second, float(np.mean(centred**4)) - 3 * second**2


def normal_jumps(brownian_variance: float, variance: float, fourth_cumulant: float, step: float) -> JumpFit:
    """The normal jumps that make up a step's variance and fourth cumulant, given its Brownian variance."""
    rest = variance - brownian_variance
    if rest <= 0 or fourth_cumulant <= 0:
        raise InputError(f"has too few jumps to fit: its tails are no heavier than a normal law's. {_MEND}")
    size_squared = fourth_cumulant / (3 * rest)
    jumps = NormalJumps(rest / size_squared / step, math.sqrt(size_squared))
    return JumpFit(math.sqrt(brownian_variance / step), jumps)


def _normal_full(moves: Moves) -> JumpFit:
    """Match the third absolute moment too; the signed one is zero for any jumps of mean zero."""
    from scipy.optimize import brentq

    variance, fourth = _cumulants(moves)
    observed = float(np.mean(np.abs(moves.sizes - moves.sizes.mean()) ** 3))

    def excess(brownian_share: float) -> float:
        rest = (1 - brownian_share) * variance
        expected = 3 * rest**2 / fourth
        counts = np.arange(int(expected + 10 * math.sqrt(expected)) + 20)
        chances = np.exp(counts * math.log(expected) - expected - gammaln(counts + 1))
        variances = brownian_share * variance + counts * rest / expected
        return float(chances @ variances**1.5) * math.sqrt(8 / math.pi) / observed - 1

    if fourth <= 1e-3 * variance**2 or not excess(0.0) > 0 > excess(1 - 1e-9):
        raise InputError(
            "no normal jumps have its moments of orders 2, 3 and 4. Choose another law of jumps."
        )
    return normal_jumps(brentq(excess, 0.0, 1 - 1e-9, xtol=1e-14) * variance, variance, fourth, moves.step)
