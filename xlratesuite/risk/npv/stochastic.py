"""The value of a book's options under G2++ with a correlated inflation rate.

Payments that are linear in rates or prices need no paths: the model returns both curves exactly. Caps and
floors have a closed form in it. The regulated rate, which rounds, floors and may remember its past, is
simulated. A shock to today's curves leaves the model's factors as they are, so one set of paths serves every
shock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.curve import Curve
from xlratesuite.models.g2pp.model import G2Model, G2Params, decay_integral
from xlratesuite.models.g2pp.simulation import NORMALS_PER_STEP, antithetic_normals, paths_from_normals
from xlratesuite.parallel import blocks, stream, thread_map
from xlratesuite.pricing.black import option_price
from xlratesuite.pricing.book import Book, Case
from xlratesuite.pricing.ladder import Optionlets, optionlets
from xlratesuite.pricing.livret import Formula, lep_rates
from xlratesuite.risk.npv.revaluation import Regulated

BLOCK_PATHS = 2048


@dataclass(frozen=True)
class Dynamics:
    """Inflation less its forward rate is an Ornstein-Uhlenbeck process, correlated with the short rate."""

    params: G2Params
    inflation_vol: float = 0.01
    inflation_speed: float = 0.3
    correlation: float = 0.3


@dataclass(frozen=True, eq=False)
class RatePaths:
    """Times x paths, apart from today's curves. The paths come in antithetic pairs.

    `weight` is the deflator over its mean. `short` and `inflation` are the continuous rates over the period
    that ends at each time, less their forward rates. `mean_short` and `mean_inflation` are exact means under
    the weight of the next time; inflation's is the logarithm of the mean exponential.
    """

    weight: Floats
    short: Floats
    inflation: Floats
    mean_short: Floats
    mean_inflation: Floats


def _noise(dynamics: Dynamics, times: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The log of the weight, and inflation before its drift. Both are affine in the normals."""
    params, spans = dynamics.params, np.diff(times, prepend=0.0)
    paths = paths_from_normals(G2Model(params, Curve.flat(0.0)), times, normals[:, :NORMALS_PER_STEP])
    variance = params.sigma**2 + params.eta**2 + 2 * params.rho * params.sigma * params.eta
    driver = (
        (params.sigma * paths.w1 + params.eta * paths.w2) / math.sqrt(variance)
        if variance > 1e-16
        else paths.w1
    )
    common = np.diff(driver, axis=0, prepend=0.0) / np.sqrt(spans)[:, None]
    inflation = dynamics.correlation * common + math.sqrt(1 - dynamics.correlation**2) * normals[:, -1]
    inflation *= (
        dynamics.inflation_vol * np.sqrt(decay_integral(2 * dynamics.inflation_speed, spans))[:, None]
    )
    for k in range(1, times.size):
        inflation[k] += math.exp(-dynamics.inflation_speed * spans[k]) * inflation[k - 1]
    return np.log(paths.deflator), inflation


def simulate_rates(dynamics: Dynamics, times: Floats, paths: int, seed: int) -> RatePaths:
    """Paths whose inflation has the drift at which every linked bond is worth its market price."""
    shape, spans = (times.size, NORMALS_PER_STEP + 1), np.diff(times, prepend=0.0)[:, None]
    # Each unit normal in turn gives the loadings, and from them every covariance exactly.
    count = math.prod(shape)
    logs, noise = _noise(dynamics, times, np.eye(count, count + 1).reshape(*shape, -1))
    level, on_logs, on_noise = logs[:, -1:], logs[:, :-1] - logs[:, -1:], noise[:, :-1]
    on_index = np.cumsum(on_noise * spans, axis=0)
    drift = (
        -np.diff((on_index * (on_index / 2 + on_logs)).sum(axis=1, keepdims=True), axis=0, prepend=0.0)
        / spans
    )
    weighted = level[:-1] - np.vstack(([0.0], level[:-2]))
    on_steps = np.diff(on_logs, axis=0, prepend=0.0)[:-1]
    mean_short = -(weighted + (on_steps * on_logs[1:]).sum(axis=1, keepdims=True)) / spans[:-1]
    mean_inflation = drift[:-1] + (on_noise[:-1] * (on_noise[:-1] / 2 + on_logs[1:])).sum(
        axis=1, keepdims=True
    )

    def block(part: slice) -> tuple[Floats, Floats]:
        return _noise(
            dynamics, times, antithetic_normals(stream(seed, part.start), (*shape, part.stop - part.start))
        )

    logs, noise = (
        np.hstack(parts)
        for parts in zip(*thread_map(block, blocks(paths + paths % 2, BLOCK_PATHS)), strict=True)
    )
    short = -np.diff(logs, axis=0, prepend=0.0) / spans
    return RatePaths(np.exp(logs), short, noise + drift, mean_short, mean_inflation)


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float = 0.0  # the standard error
    plain_error: float = 0.0  # what it would be with independent paths and no control


def _controlled(samples: Floats, controls: Floats) -> Estimate:
    """The mean of antithetic samples, less what controls of mean zero (one a row) explain."""
    pairs, known = (samples[0::2] + samples[1::2]) / 2, (controls[:, 0::2] + controls[:, 1::2]).T / 2
    spread = known.std(axis=0)
    moving = spread > 1e-10 * np.abs(samples).max()
    design = np.column_stack((np.ones(pairs.size), known[:, moving] / spread[moving]))
    fit = np.linalg.lstsq(design, pairs, rcond=1e-10)[0]
    error = (pairs - design @ fit).std(ddof=design.shape[1]) / math.sqrt(pairs.size)
    return Estimate(float(fit[0]), float(error), float(samples.std() / math.sqrt(samples.size)))


def regulated_estimate(
    book: Book, regulated: Regulated, paths: RatePaths, case: Case, without: Formula | None = None
) -> Estimate:
    """The value of the interest that the formula is to set; or how much more it is than under `without`."""
    times, formula = regulated.times[:-1], book.formula
    curves = case.curve, case.inflation or book.inflation
    short, prices = (regulated.forwards(curve.log_discount(regulated.knots))[:, None] for curve in curves)
    overnight, inflation = formula.averages(times, short + paths.short[:-1], prices + paths.inflation[:-1])
    on_livret, on_lep = regulated.weights * case.curve.discount(regulated.times[1:])
    weight = paths.weight[1:]

    def interest(rule: Formula) -> Floats:
        livret = rule.rates(times, overnight, inflation)
        value = on_livret @ (weight * livret)
        return value + on_lep @ (weight * lep_rates(livret, inflation)) if on_lep.any() else value

    both = on_livret + on_lep
    means = formula.averages(times, short + paths.mean_short, prices + paths.mean_inflation)
    controls = [
        both @ (weight * path) - both @ mean for path, mean in zip((overnight, inflation), means, strict=True)
    ]
    controls.append(0.01 * (both @ weight - both.sum()))
    samples = interest(formula) - (0.0 if without is None else interest(without))
    return _controlled(samples, np.array(controls))


def floor_estimate(book: Book, regulated: Regulated, paths: RatePaths) -> Estimate:
    """What the floor adds to the book's value: negative, on a liability."""
    return regulated_estimate(book, regulated, paths, Case(book.curve), replace(book.formula, floor=None))


def _option_values(options: Optionlets, params: G2Params, curves: Sequence[Curve]) -> list[float]:
    deviation = params.bond_deviation(options.start, options.end - options.start)
    dates, place = np.unique(np.append(options.start, options.end), return_inverse=True)

    def value(curve: Curve) -> float:
        at_start, at_end = np.split(curve.discount(dates)[place], 2)
        prices = option_price(at_start, options.gross * at_end, deviation, options.sign, "black")
        return float((options.amount * prices).sum())

    return thread_map(value, curves)


def option_values(book: Book, params: G2Params, curves: Sequence[Curve]) -> Floats:
    """On each curve, the caplets and floorlets as Black options on zero-coupon bonds: exact under G2++."""
    return sum(
        (np.array(_option_values(part, params, curves)) for part in optionlets(book)), np.zeros(len(curves))
    )
