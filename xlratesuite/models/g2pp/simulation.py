"""Exact paths of G2++ under the risk-neutral measure: no step size, however long, adds any bias."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.factor_paths import lower_root
from xlratesuite.models.g2pp.model import (
    G2Model,
    G2Params,
    decay_integral,
    loading_integral,
    loading_product_integral,
)
from xlratesuite.parallel import blocks, stream, thread_map

NORMALS_PER_STEP = 4
BLOCK_PATHS = 2048
# For each scale that a step meets: the time left in the step when it begins, when it ends, and the scale.
Shares = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True, eq=False)
class G2Paths:
    """Each array but `times` is times x paths. `w1` and `w2` are the factors' Brownian motions.

    Within a step that meets several scales, those count each instant by its scale.
    """

    times: Floats
    x: Floats
    y: Floats
    deflator: Floats
    w1: Floats
    w2: Floats


def _step_covariance(params: G2Params, step: float) -> Floats:
    """The covariance of a step's noise in x, y and their integrals, at unit volatility."""
    speeds = (params.a, params.b)
    covariance = np.empty((4, 4))
    for i, j in np.ndindex(2, 2):
        first, second, rho = speeds[i], speeds[j], 1.0 if i == j else params.rho
        product = loading_product_integral(first, second, step)
        covariance[i, j] = rho * decay_integral(first + second, step)
        covariance[i, 2 + j] = covariance[2 + j, i] = rho * (loading_integral(second, step) - first * product)
        covariance[2 + i, 2 + j] = rho * product
    return covariance


def _step_law(params: G2Params, shares: Shares) -> tuple[Floats, float]:
    """A square root of that covariance per unit of scale, and the step's root mean square scale."""
    if len(shares) == 1:
        return lower_root(_step_covariance(params, shares[0][0])), shares[0][2]
    mean_square = sum(scale**2 * (since - until) for since, until, scale in shares) / shares[0][0]
    covariance = np.zeros((4, 4))
    for since, until, scale in shares:
        weight = scale**2 / mean_square if mean_square else 1.0
        covariance += weight * (_step_covariance(params, since) - _step_covariance(params, until))
    return lower_root(covariance), math.sqrt(mean_square)


def _shares(params: G2Params, start: float, step: float) -> Shares:
    shares = tuple(
        (min(start + step - first, step), max(start + step - last, 0.0), scale)
        for first, last, scale in params.pieces
        if first < start + step - SAME_TIME and last > start + SAME_TIME
    )
    return shares if len(shares) > 1 else ((round(step, 13), 0.0, params.scale_at(start)),)


def _checked_times(times: ArrayLike) -> Floats:
    times = frozen(times)
    if times.ndim != 1 or not (np.diff(times, prepend=0.0) >= 0).all():
        raise InputError("Simulation times must be 0 or more, and in increasing order.")
    return times


def paths_from_normals(model: G2Model, times: ArrayLike, normals: Floats) -> G2Paths:
    """Paths driven by independent standard normals of shape times x NORMALS_PER_STEP x paths.

    The first step runs from today to `times[0]`, which may be 0.
    """
    times, params = _checked_times(times), model.params
    steps = np.diff(times, prepend=0.0)
    laws = cache(partial(_step_law, params))
    speeds = np.array([[params.a], [params.b]])
    state = np.zeros((times.size + 1, 4, normals.shape[2]))
    motions = np.empty((times.size, 2, normals.shape[2]))
    for k, (start, step) in enumerate(zip((times - steps).tolist(), steps.tolist(), strict=True)):
        root, scale = laws(_shares(params, start, step))
        # Summed by einsum, not by BLAS, so that a path's digits do not depend on its place in a block.
        noise = np.einsum("ij,jp->ip", root, normals[k])
        motions[k] = noise[:2] + speeds * noise[2:]
        noise *= scale
        decay = np.expm1(-speeds * step)
        state[k + 1, :2] = (1 + decay) * state[k, :2] + noise[:2]
        state[k + 1, 2:] = state[k, 2:] - decay / speeds * state[k, :2] + noise[2:]
    x, y, x_integral, y_integral = state[1:].transpose(1, 0, 2)
    level = model.curve.log_discount(times) - 0.5 * params.integral_variance(times)
    deflator = np.exp(level[:, None] - params.sigma * x_integral - params.eta * y_integral)
    w1, w2 = np.cumsum(motions, axis=0, out=motions).transpose(1, 0, 2)
    return G2Paths(times, params.sigma * x, params.eta * y, deflator, w1, w2)


def antithetic_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Standard normals whose last axis, the paths, comes in pairs (z, -z)."""
    *leading, paths = shape
    half = np.moveaxis(rng.standard_normal(((paths + 1) // 2, *leading)), 0, -1)
    return np.stack((half, -half), axis=-1).reshape(*leading, -1)[..., :paths]


def simulate(model: G2Model, times: ArrayLike, paths: int, seed: int) -> G2Paths:
    """Seeded paths in antithetic pairs: paths 2k and 2k + 1 mirror each other."""
    times = _checked_times(times)

    def block(part: slice) -> G2Paths:
        shape = (times.size, NORMALS_PER_STEP, part.stop - part.start)
        return paths_from_normals(model, times, antithetic_normals(stream(seed, part.start), shape))

    parts = thread_map(block, blocks(paths, BLOCK_PATHS))
    names = ("x", "y", "deflator", "w1", "w2")
    return G2Paths(times, *(np.hstack([getattr(part, name) for part in parts]) for name in names))


def pair_standard_error(values: Floats) -> Floats:
    """The standard error of the mean over the last axis, whose entries come in antithetic pairs."""
    pairs = values.shape[-1] // 2
    means = (values[..., 0 : 2 * pairs : 2] + values[..., 1 : 2 * pairs : 2]) / 2
    return means.std(axis=-1, ddof=1) / np.sqrt(pairs)


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """The mean simulated deflator against today's discount factor, at each time."""

    times: Floats
    market: Floats
    simulated: Floats
    standard_error: Floats

    @property
    def z_scores(self) -> Floats:
        return (self.simulated - self.market) / np.maximum(self.standard_error, 1e-14)

    @property
    def passed(self) -> bool:
        """No time is off by more than four standard errors, which allows for testing many times at once."""
        return bool((np.abs(self.z_scores) <= 4).all())


def martingale_test(model: G2Model, paths: G2Paths) -> MartingaleTest:
    market = model.curve.discount(paths.times)
    return MartingaleTest(
        paths.times, market, paths.deflator.mean(axis=1), pair_standard_error(paths.deflator)
    )
