"""Whether a quantile was breached as often as it should be, when the periods tested overlap."""

import functools

import numpy as np
from scipy.special import ndtri

from xlratesuite.arrays import Floats, Ints
from xlratesuite.parallel import blocks, stream, thread_map

REPLICAS = 20_000
_REPLICAS_A_BLOCK = 1000


def coverage_p_value(breaches: int, starts: Ints, horizon: int, level: float, seed: int = 1) -> float:
    """The chance of at least this many breaches, were the quantile right. Periods last `horizon` steps.

    Overlapping periods share their moves, so breaches come in runs and the binomial law would reject a sound
    model. The count's law is drawn from a Gaussian random walk cut into the very same periods.
    """
    counts = _breach_counts(tuple(starts.tolist()), horizon, level, seed)
    return (int(np.count_nonzero(counts >= breaches)) + 1) / (REPLICAS + 1)


@functools.lru_cache(maxsize=16)
def _breach_counts(days: tuple[int, ...], horizon: int, level: float, seed: int) -> Ints:
    """Of each replica. Every variant and side of a backtest asks for the same ones."""
    starts = np.array(days)
    steps, place = np.unique(np.concatenate((starts, starts + horizon)), return_inverse=True)
    deviations, threshold = np.sqrt(np.diff(steps, prepend=steps[0])), ndtri(level) * np.sqrt(horizon)

    def count(block: slice) -> Ints:
        normals = stream(seed, block.start).standard_normal((block.stop - block.start, steps.size))
        walks = np.cumsum(normals * deviations, axis=1)
        moves = walks[:, place[starts.size :]] - walks[:, place[: starts.size]]
        return (moves > threshold).sum(axis=1)

    return np.concatenate(thread_map(count, blocks(REPLICAS, _REPLICAS_A_BLOCK)))


def pinball_loss(outcomes: Floats, quantiles: Floats, probability: float) -> float:
    """The mean of max(p u, (p - 1) u), where u is the outcome less the quantile. Lower is better."""
    misses = outcomes - quantiles
    return float(np.maximum(probability * misses, (probability - 1) * misses).mean())
