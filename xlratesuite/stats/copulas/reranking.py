"""Join samples by a Gaussian copula, while each keeps its own values."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import blocks, stream, thread_map
from xlratesuite.stats.copulas.pool import stable_order

_NORMALS = 2  # the key of the random streams
_ROWS_A_BLOCK = 2**13
_NO_VARIANCE = 1e-12  # an eigenvalue that only rounding gives


def run_correlation(levels: Floats, run: int) -> Floats:
    """The correlation of the changes over every run of dates. `levels` is dates x series.

    No mean is taken out: a trend that two series share is part of how they move together.
    """
    changes = levels[run:] - levels[:-run]
    products = changes.T @ changes
    sizes = np.sqrt(np.diag(products))
    sizes[sizes == 0] = 1.0  # a series that repeats itself after each run is tied to no other
    correlation = products / np.outer(sizes, sizes)
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _symmetric_root(correlation: Floats) -> Floats:
    """It exists for a singular matrix too, and does not depend on the signs of the eigenvectors."""
    variances, axes = np.linalg.eigh(correlation)
    variances[variances < _NO_VARIANCE] = 0.0
    return np.asarray((axes * np.sqrt(variances)) @ axes.T)


def reranked(sample: Floats, correlation: Floats, seed: int) -> Floats:
    """Rows x series: each column's own values, in the order of normal draws that have this correlation."""
    rows, series = sample.shape
    root = _symmetric_root(correlation)
    scores = np.empty((series, rows), dtype=np.float32)
    result = np.empty((series, rows))

    def draw(block: slice) -> None:
        normals = stream(seed, _NORMALS, block.start).standard_normal((series, block.stop - block.start))
        # einsum starts no threads of its own, which would compete with ours.
        scores[:, block] = np.einsum("ij,jr->ir", root, normals)

    def reorder(column: int) -> None:
        result[column, stable_order(scores[column])] = np.sort(sample[:, column])

    thread_map(draw, blocks(rows, _ROWS_A_BLOCK))
    thread_map(reorder, range(series))
    return result.T
