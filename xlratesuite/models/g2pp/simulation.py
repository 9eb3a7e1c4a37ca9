"""Exact paths of G2++ under the risk-neutral measure: no step size, however long, adds any bias."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, frozen
from xlratesuite.errors import InputError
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


@dataclass(frozen=True, eq=False)
class G2Paths:
    """Each array but `times` is times x paths. `w1` and `w2` are the factors' Brownian motions."""

    times: Floats
    x: Floats
    y: Floats
    deflator: Floats
    w1: Floats
    w2: Floats


def _step_root(params: G2Params, step: float) -> Floats:
    """A square root of the covariance of a step's noise in x, y and their integrals, at unit volatility."""
    speeds = (params.a, params.b)
    covariance = np.empty((4, 4))
    for i, j in np.ndindex(2, 2):
        first, second, rho = speeds[i], speeds[j], 1.0 if i == j else params.rho
        product = loading_product_integral(first, second, step)
        covariance[i, j] = rho * decay_integral(first + second, step)
        covariance[i, 2 + j] = covariance[2 + j, i] = rho * (loading_integral(second, step) - first * product)
        covariance[2 + i, 2 + j] = rho * product
    # Cholesky's method, leaving a column at zero where the matrix is singular (rho = -1, a = b).
    root = np.zeros((4, 4))
    for k in range(4):
        rest = covariance[k:, k] - root[k:, :k] @ root[k, :k]
        if rest[0] > 1e-12 * covariance[k, k]:
            root[k:, k] = rest / np.sqrt(rest[0])
    return root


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
    keys = np.round(steps, 13)
    roots = {key: _step_root(params, step) for key, step in dict(zip(keys, steps, strict=True)).items()}
    speeds = np.array([[params.a], [params.b]])
    state = np.zeros((times.size + 1, 4, normals.shape[2]))
    for k, step in enumerate(steps):
        # Summed by einsum, not by BLAS, so that a path's digits do not depend on its place in a block.
        noise = np.einsum("ij,jp->ip", roots[keys[k]], normals[k])
        decay = np.expm1(-speeds * step)
        state[k + 1, :2] = (1 + decay) * state[k, :2] + noise[:2]
        state[k + 1, 2:] = state[k, 2:] - decay / speeds * state[k, :2] + noise[2:]
    x, y, x_integral, y_integral = state[1:].transpose(1, 0, 2)
    level = model.curve.log_discount(times) - 0.5 * params.integral_variance(times)
    deflator = np.exp(level[:, None] - params.sigma * x_integral - params.eta * y_integral)
    w1, w2 = x + params.a * x_integral, y + params.b * y_integral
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
