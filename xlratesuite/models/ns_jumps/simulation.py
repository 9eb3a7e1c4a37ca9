"""Monthly paths of the three factors, by their exact step, from scrambled Sobol or pseudo-random numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_DEBT_PATH_MONTHS
from xlratesuite.models.ns_jumps.jumps import Jumps, sum_law
from xlratesuite.models.ns_jumps.model import FACTORS, FactorModel
from xlratesuite.models.ns_jumps.shocks import MONTH, ShockTable
from xlratesuite.parallel import blocks, stream

Sampler = Literal["sobol", "pseudo"]
_BLOCK = 2048  # a power of two, as Sobol numbers ask
_DRIVERS = len(FACTORS) + 1  # the last one gives the month's jumps
_BITS = 30


@dataclass(frozen=True)
class FactorRun:
    paths: int = 10_000
    months: int = 60
    seed: int = 1
    sampler: Sampler = "sobol"

    def __post_init__(self) -> None:
        if self.paths * self.months > MAX_DEBT_PATH_MONTHS:
            raise InputError(
                f"{self.paths:,} paths of {self.months} months pass the limit of {MAX_DEBT_PATH_MONTHS:,} "
                "curves. Ask for fewer paths."
            )


def _normals(run: FactorRun) -> Iterator[tuple[slice, Floats]]:
    """Block by block, independent standard normals: drivers x paths x months.

    Sobol's first coordinates are its best, so they go to the principal components of a random walk, which
    carry most of a path. That map is a rotation: the months stay independent.
    """
    parts = blocks(run.paths, _BLOCK)
    if run.sampler == "pseudo":
        for index, part in enumerate(parts):
            normals = stream(run.seed, index).standard_normal((_DRIVERS, _BLOCK, run.months))
            yield part, normals[:, : part.stop - part.start]
        return
    from scipy.stats import qmc

    half = np.arange(run.months) + 0.5
    rotation = np.cos(np.outer(half, half) * np.pi / (run.months + 0.5)) * np.sqrt(2 / (run.months + 0.5))
    sobol = qmc.Sobol(_DRIVERS * run.months, bits=_BITS, seed=stream(run.seed))
    for part in parts:
        normals = ndtri(sobol.random(_BLOCK)[: part.stop - part.start] + 0.5 ** (_BITS + 1))
        by_driver = np.ascontiguousarray(normals.reshape(-1, run.months, _DRIVERS).transpose(2, 0, 1))
        yield part, np.einsum("dpk,km->dpm", by_driver, rotation)


def _jump_quantiles(jumps: Jumps) -> tuple[Floats, Floats]:
    """A month's sum of jumps, less its mean, so that the short rate reverts to the mean of the model."""
    values, chances = sum_law(jumps, MONTH)
    chances /= chances.sum()
    return values - (values * chances).sum(), np.cumsum(chances)


def simulate(model: FactorModel, start: Floats, run: FactorRun) -> ShockTable:
    """From today's factors. A month's jumps are drawn as their sum, whatever their Poisson count."""
    covariance = model.brownian_covariance(MONTH)
    moving = np.diag(covariance) > 0
    root = np.linalg.cholesky(covariance + np.diag(~moving)) * moving
    speeds = np.array([one.speed for one in model.factors])
    gaps = np.array([one.mean for one in model.factors]) - start
    kept = np.exp(-speeds * MONTH)[:, None]
    pull = (1 - kept) * gaps[:, None]
    sums, below = _jump_quantiles(model.jumps) if model.jumps else (np.zeros(1), np.ones(1))
    sums = sums * model.factors[0].damping(MONTH)
    moves = np.zeros((run.months + 1, len(FACTORS), run.paths))
    for part, normals in _normals(run):
        steps = np.einsum("ij,jpm->mip", root, normals[:-1])
        steps[:, 0] += sums[np.searchsorted(below[:-1], ndtr(normals[-1].T))]
        for month, step in enumerate(steps):
            moves[month + 1, :, part] = kept * moves[month, :, part] + pull + step
    drift = -np.expm1(-np.outer(np.arange(run.months + 1) * MONTH, speeds)) * gaps
    return ShockTable(moves, drift, model.scale, model.covariance(MONTH) / MONTH)
