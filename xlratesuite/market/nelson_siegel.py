"""Nelson-Siegel and Svensson curves with given decays, which are linear in their betas."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from xlratesuite.arrays import Floats
from xlratesuite.market.history import quote_patterns


def loadings(tenors: ArrayLike, decays: Sequence[float]) -> Floats:
    """A row a tenor: level, slope, then a hump for each decay, in years. One decay is Nelson-Siegel.

    With x = tenor / decay, the slope is (1 - exp(-x)) / x at the first decay, and a hump is that less
    exp(-x).
    """
    scaled = np.asarray(tenors, dtype=float)[:, None] / np.asarray(decays, dtype=float)
    slopes = exprel(-scaled)
    return np.column_stack((np.ones(len(scaled)), slopes[:, 0], slopes - np.exp(-scaled)))


def fit_betas(tenors: ArrayLike, rates: ArrayLike, decays: Sequence[float]) -> Floats:
    """The least-squares betas of each row of `rates` (dates x tenors), from the quotes that the row has.

    A row with fewer quotes than betas gives NaN. The fitted rates are `betas @ loadings(tenors, decays).T`.
    """
    design, rates = loadings(tenors, decays), np.atleast_2d(np.asarray(rates, dtype=float))
    betas = np.full((len(rates), design.shape[1]), np.nan)
    for rows, columns in quote_patterns(rates):
        if columns.sum() >= design.shape[1]:
            betas[rows] = rates[np.ix_(rows, columns)] @ np.linalg.pinv(design[columns]).T
    return betas
