"""The Nelson-Siegel-Svensson decays that best fit one curve or a whole history: a grid, then a polish."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.history import quote_patterns
from xlratesuite.market.nelson_siegel import fit_betas, loadings

HUMP_PEAK = 1.7933  # a hump is highest at this many decays
FEWEST_TENORS = {1: 4, 2: 6}  # by number of humps: as many as the form has parameters

_GRID_SIZE = 24
_POLISHED = 6
_ON_BOUND = 1e-4
_NEGLIGIBLE_MISS = 1e-8


@dataclass(frozen=True, eq=False)
class SvenssonFit:
    """`betas` has a row a curve, NaN where it has too few quotes. `rmse` is over all fitted quotes."""

    decays: tuple[float, ...]
    betas: Floats
    rmse: float
    max_error: float
    on_bound: bool

    def rates(self, tenors: ArrayLike) -> Floats:
        return self.betas @ loadings(tenors, self.decays).T


def humps_for(tenors: int) -> int:
    """Svensson's two humps where there are tenors enough to settle them, else Nelson and Siegel's one."""
    return 2 if tenors >= FEWEST_TENORS[2] else 1


def fit_svensson(tenors: ArrayLike, rates: ArrayLike, humps: int = 2, apart: float = 1.1) -> SvenssonFit:
    """One set of decays for all rows of `rates`, and betas for each. No sign is imposed on a beta.

    Each hump peaks between the first and the last tenor, and one decay is at least `apart` times the other:
    outside that the loadings are too alike, and the betas grow huge to cancel one another.
    """
    tenors, rates = np.asarray(tenors, dtype=float), np.atleast_2d(np.asarray(rates, dtype=float))
    # Rows with the same quotes enter the squared error only through their triangular factor.
    groups = [
        (columns, np.transpose(np.linalg.qr(rates[np.ix_(rows, columns)], mode="r")))
        for rows, columns in quote_patterns(rates)
        if columns.sum() >= FEWEST_TENORS[humps]
    ]
    if not groups:
        raise InputError(
            f"A fit with {humps + 2} betas needs at least {FEWEST_TENORS[humps]} quoted tenors. Add tenors"
            + (", or fit Nelson-Siegel." if humps == 2 else ".")
        )
    scale = max(float(np.sqrt(sum((factor**2).sum() for _, factor in groups))), 1e-300)

    def misses(log_decays: Floats) -> Floats:
        design, parts = loadings(tenors, np.exp(log_decays).tolist()), []
        for columns, factor in groups:
            basis = np.linalg.qr(design[columns])[0]
            parts.append((factor - basis @ (basis.T @ factor)).ravel())
        return np.concatenate(parts) / scale

    low, high = np.log(np.array([tenors.min(), tenors.max()]) / HUMP_PEAK)
    log_decays, on_bound = _search(_Box(low, high, min(np.log(apart), (high - low) / 2), humps), misses)
    decays = tuple(np.exp(log_decays).tolist())
    betas = fit_betas(tenors, rates, decays)
    errors = np.abs(betas @ loadings(tenors, decays).T - rates)
    rmse = float(np.sqrt(np.nanmean(errors**2)))
    return SvenssonFit(decays, betas, rmse, float(np.nanmax(errors)), on_bound and rmse > _NEGLIGIBLE_MISS)


@dataclass(frozen=True)
class _Box:
    """Maps the unit square to log decays within bounds and `gap` apart, in either order."""

    low: float
    high: float
    gap: float
    humps: int

    def log_decays(self, unit: Floats, order: int) -> Floats:
        if self.humps == 1:
            return self.low + (self.high - self.low) * unit
        shorter = self.low + (self.high - self.gap - self.low) * unit[0]
        return np.array([shorter, shorter + self.gap + (self.high - self.gap - shorter) * unit[1]])[::order]


def _search(box: _Box, misses: Callable[[Floats], Floats]) -> tuple[Floats, bool]:
    """Polish the best local minima of the grid."""
    from scipy.ndimage import minimum_filter
    from scipy.optimize import least_squares

    grid = np.array(list(product(np.linspace(0, 1, _GRID_SIZE), repeat=box.humps)))
    ends = []
    for order in (1, -1)[: box.humps]:

        def in_box(unit: Floats, order: int = order) -> Floats:
            return misses(box.log_decays(unit, order))

        errors = np.array([np.linalg.norm(in_box(unit)) for unit in grid])
        lowest_near = minimum_filter(errors.reshape((_GRID_SIZE,) * box.humps), size=3).ravel()
        minima = [index for index in np.argsort(errors, kind="stable") if errors[index] <= lowest_near[index]]
        for index in minima[:_POLISHED]:
            start = np.clip(grid[index], 1e-3, 1 - 1e-3)
            found = least_squares(
                in_box, start, bounds=(0, 1), xtol=1e-12, ftol=1e-10, gtol=1e-15, max_nfev=100
            )
            ends.append((found.cost, found.x, order))
    _, unit, order = min(ends, key=lambda end: end[0])
    return box.log_decays(unit, order), bool(np.minimum(unit, 1 - unit).min() < _ON_BOUND)
