"""A pool of joint innovations: rows drawn once from a vine, from which every path and day then picks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from xlratesuite.parallel import blocks, stream, thread_map
from xlratesuite.stats.copulas.vine import Sampler, Vine
from xlratesuite.stats.garch.model import Law
from xlratesuite.stats.garch.simulation import Pool

FEWEST_ROWS, MOST_ROWS = 2**15, 2**17
_ROWS_A_BLOCK = 2**14
_DRAWS = 0  # the key of the random streams that feed the vine


def pool_rows(paths: int) -> int:
    """Enough rows for the pool's error to stay below that of the paths; a small pool thins the tails."""
    return int(np.clip(2 ** (2 * paths).bit_length(), FEWEST_ROWS, MOST_ROWS))


def draw_scores(vine: Vine, rows: int, seed: int) -> NDArray[np.float32]:
    """Series x rows of normal scores."""
    sampler, scores = Sampler(vine), np.empty((vine.size, rows), dtype=np.float32)

    def draw(block: slice) -> None:
        shape = (vine.size, block.stop - block.start)
        scores[:, block] = sampler(stream(seed, _DRAWS, block.start).standard_normal(shape))

    thread_map(draw, blocks(rows, _ROWS_A_BLOCK))
    return scores


def innovation_pool(scores: NDArray[np.float32], laws: Sequence[Law]) -> Pool:
    """Rows x series: each series keeps the ranks of its scores, and takes its law's exact quantiles."""
    pool = np.empty(scores.shape[::-1], dtype=np.float32)
    for series, law in enumerate(laws):
        pool[np.argsort(scores[series], kind="stable"), series] = law.strata(len(pool))
    return pool
