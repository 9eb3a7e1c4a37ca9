"""Principal components, of a sample or of a covariance or correlation matrix, with fixed signs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError

_ROUNDED = 0.01  # the share of the trace by which a printed matrix may fall short of being positive
_BALANCED = 1e-9


@dataclass(frozen=True, eq=False)
class Pca:
    """`axes` has a row a series and a column a component, largest `variances` first.

    The first axis has a positive sum; each other one is positive at the last series that loads on it. For a
    curve that reads: rates up, long end up. `mean` and `scale` are what was taken out of the sample.
    """

    variances: Floats
    axes: Floats
    mean: Floats
    scale: Floats

    @property
    def shares(self) -> Floats:
        """Each component's share of the total variance."""
        return self.variances / self.variances.sum()

    def scores(self, sample: ArrayLike, count: int | None = None) -> Floats:
        """The first `count` components of each row."""
        return (np.asarray(sample, dtype=float) - self.mean) / self.scale @ self.axes[:, :count]


def pca_of_matrix(matrix: ArrayLike) -> Pca:
    """From a covariance or correlation matrix. A variance that rounding has left just below zero is zero."""
    matrix = np.asarray(matrix, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix).all():
        raise InputError("A covariance or correlation matrix must be square, with a number in every cell.")
    if not np.trace(matrix) > 0:
        raise InputError("The series never move, so they have no principal components. Check the data.")
    if np.abs(matrix - matrix.T).max() > 1e-3 * np.abs(matrix).max():
        raise InputError("The matrix is not symmetric. Give a covariance or a correlation matrix.")
    variances, axes = np.linalg.eigh((matrix + matrix.T) / 2)
    if variances[0] < -_ROUNDED * np.trace(matrix):
        raise InputError("The matrix gives some mix of the series a negative variance. Check its entries.")
    variances, axes = np.maximum(variances[::-1], 0.0), axes[:, ::-1]
    deciding = np.array([axis[np.abs(axis) > _BALANCED][-1] for axis in axes.T])
    if abs(axes[:, 0].sum()) > _BALANCED:
        deciding[0] = axes[:, 0].sum()
    return Pca(variances, axes * np.sign(deciding), np.zeros(len(matrix)), np.ones(len(matrix)))


def pca(sample: ArrayLike, standardise: bool = False) -> Pca:
    """From a row an observation and a column a series: of the covariance, or else of the correlation."""
    sample = np.asarray(sample, dtype=float)
    if sample.ndim != 2 or len(sample) < 2 or not np.isfinite(sample).all():
        raise InputError("Principal components need at least two dates on which every series has a value.")
    if standardise and not np.ptp(sample, axis=0).all():
        raise InputError("A series never moves, so it has no correlation with the others. Leave it out.")
    scale = sample.std(axis=0, ddof=1) if standardise else np.ones(sample.shape[1])
    found = pca_of_matrix(np.atleast_2d(np.cov(sample / scale, rowvar=False)))
    return Pca(found.variances, found.axes, sample.mean(axis=0), scale)
