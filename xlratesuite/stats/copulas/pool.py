"""A pool of joint innovations: rows drawn once from a vine, from which every path and day then picks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from xlratesuite.arrays import Ints
from xlratesuite.parallel import blocks, stream, thread_map
from xlratesuite.stats.copulas.vine import Sampler, Vine
from xlratesuite.stats.garch.model import Law
from xlratesuite.stats.garch.simulation import Pool

FEWEST_ROWS, MOST_ROWS = 2**15, 2**17
_ROWS_A_BLOCK = 2**14
_DRAWS = 0  # the key of the random stream that scrambles the points
_BITS = 30


def pool_rows(paths: int) -> int:
    """Enough rows for the pool's error to stay below that of the paths; a small pool thins the tails."""
    return int(np.clip(2 ** (2 * paths).bit_length(), FEWEST_ROWS, MOST_ROWS))


def draw_scores(vine: Vine, rows: int, seed: int) -> NDArray[np.float32]:
    """Series x rows of normal scores.

    Every path shares the pool's error, so more paths cannot lessen it. Scrambled Sobol points keep it small.
    """
    from scipy.stats.qmc import Sobol

    sampler, scores = Sampler(vine), np.empty((vine.size, rows), dtype=np.float32)
    points = Sobol(vine.size, bits=_BITS, seed=stream(seed, _DRAWS)).random_base2((rows - 1).bit_length())

    def draw(block: slice) -> None:
        scores[:, block] = sampler(ndtri(np.ascontiguousarray(points[block].T) + 0.5 / 2**_BITS))

    thread_map(draw, blocks(rows, _ROWS_A_BLOCK))
    return scores


def stable_order(scores: NDArray[np.float32]) -> Ints:
    """A stable argsort, ten times quicker: each score's bits, made monotone, are sorted with its place."""
    bits = (scores + np.float32(0.0)).view(np.int32)
    keys = (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32
    return np.sort(keys | np.arange(scores.size)) & 0xFFFFFFFF


def innovation_pool(scores: NDArray[np.float32], laws: Sequence[Law]) -> Pool:
    """Rows x series: each series keeps the ranks of its scores, and takes its law's exact quantiles."""
    pool = np.empty(scores.shape[::-1], dtype=np.float32, order="F")

    def fill(series: int) -> None:
        pool[stable_order(scores[series]), series] = laws[series].strata(len(pool))

    thread_map(fill, range(len(laws)))
    return pool
