"""A polynomial surface through values on a grid of parallel nominal and inflation shocks."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError

GRID_SHAPE = (6, 5)
GRID_TAIL = 0.001  # the share of the shocks that a grid leaves out on each side


def shock_grid(points: Floats) -> Floats:
    """Thirty pairs, no shock among them, that span nearly all the given (nominal, inflation) pairs."""
    low, high = np.quantile(points, [GRID_TAIL, 1 - GRID_TAIL], axis=0)
    axes = [np.unique(np.linspace(min(low[i], 0), max(high[i], 0), GRID_SHAPE[i])) for i in range(2)]
    for axis in axes:
        axis[np.abs(axis).argmin()] = 0.0
    return np.array([(nominal, inflation) for nominal in axes[0] for inflation in axes[1]])


def _terms(points: Floats, scale: Floats, powers: Floats) -> Floats:
    scaled = points / scale
    return np.column_stack([scaled[:, 0] ** int(i) * scaled[:, 1] ** int(j) for i, j in powers])


@dataclass(frozen=True, eq=False)
class Surface:
    grid: Floats  # a row a point: nominal shock, inflation shock
    values: Floats
    scale: Floats
    powers: Floats
    coefficients: Floats

    def __call__(self, points: Floats) -> Floats:
        return _terms(points, self.scale, self.powers) @ self.coefficients

    @property
    def residuals(self) -> Floats:
        return self(self.grid) - self.values

    def outside(self, points: Floats) -> Bools:
        """The points past the grid's lowest or highest shock of either kind."""
        return ((points < self.grid.min(axis=0)) | (points > self.grid.max(axis=0))).any(axis=1)


def fit_surface(grid: Floats, values: Floats, degree: int) -> Surface:
    """Least squares on the terms up to a total `degree`; a shock with n levels goes up to the power n - 1."""
    levels = [np.unique(column).size for column in grid.T]
    powers = np.array(
        [(i, j) for i in range(levels[0]) for j in range(levels[1]) if i + j <= degree], dtype=float
    )
    scale = np.abs(grid).max(axis=0).clip(1e-12)
    coefficients, _, rank, _ = np.linalg.lstsq(_terms(grid, scale, powers), values, rcond=1e-9)
    if rank < len(powers):
        raise InputError(
            f"These {len(grid)} shock pairs do not determine a surface of degree {degree}. "
            "Add pairs in which both shocks move, or lower proxy_degree."
        )
    return Surface(grid, values, scale, powers, coefficients.astype(float))
