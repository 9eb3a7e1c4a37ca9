"""Moves of many ARMA-GARCH series over a horizon, from a pool of joint innovations.

A series' move is linear in its future residuals, so the mean model comes down to a drift and a weight for
each day. Only the variance needs stepping through time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Bools, Floats
from xlratesuite.parallel import blocks, kernel, stream, thread_map
from xlratesuite.stats.garch.model import Fit
from xlratesuite.stats.garch.selection import SeriesModel

Start = Literal["latest", "average", "stressed"]
Pool = NDArray[np.float32]

_PATHS_A_BLOCK = 2048
_LANES = 384  # paths x series stepped together: enough to fill vector registers, few enough to stay in cache
_PICKS = 1  # the key of the random streams that pick rows


@dataclass(frozen=True, eq=False)
class Dynamics:
    """What a projection needs, with the series along the last axis.

    `pending[k]` is what the past adds to the variance k days after the first, and `ceiling` caps a variance.
    """

    drift: Floats
    weights: Floats
    omega: Floats
    alpha: Floats
    beta: Floats
    pending: Floats
    ceiling: Floats

    @property
    def days(self) -> int:
        return len(self.weights)


def dynamics(
    models: Sequence[SeriesModel], days: int, start: Start = "latest", cap: float = np.inf
) -> Dynamics:
    """Paths go on from the last residuals, and from the window's latest, average or highest variance.

    No day's volatility exceeds `cap` times the highest that the fit found in the window.
    """
    fits = [model.fit for model in models]
    lags = max(1, *(max(fit.spec.garch) for fit in fits))
    drifts, weights = zip(*(_linear_part(model, days) for model in models), strict=True)
    return Dynamics(
        drift=np.array(drifts),
        weights=np.column_stack(weights),
        omega=np.array([fit.omega for fit in fits]),
        alpha=np.column_stack([np.pad(fit.alpha, (0, lags - fit.alpha.size)) for fit in fits]),
        beta=np.column_stack([np.pad(fit.beta, (0, lags - fit.beta.size)) for fit in fits]),
        pending=np.column_stack([_pending(fit, lags, start) for fit in fits]),
        ceiling=np.array([cap**2 * fit.variances.max() for fit in fits]),
    )


def _carried(coefficients: Floats, past: Floats, days: int) -> Floats:
    """What lagged terms carry from the past into each of the next days."""
    latest_first = past[::-1]
    return np.array([coefficients[day:] @ latest_first[: coefficients[day:].size] for day in range(days)])


def _pending(fit: Fit, lags: int, start: Start) -> Floats:
    squares, variances = fit.residuals**2, fit.variances
    if start != "latest":
        squares = variances = np.full(lags, variances.max() if start == "stressed" else squares.mean())
    return _carried(fit.alpha, squares, lags) + _carried(fit.beta, variances, lags)


def _linear_part(model: SeriesModel, days: int) -> tuple[float, Floats]:
    """The move with no further surprise, and what a unit residual on each day adds to it."""
    from scipy.signal import lfilter

    fit, poles = model.fit, np.append(1.0, -model.fit.ar)
    lags = min(max(fit.spec.arma), days)
    carried = _carried(fit.ar, fit.series - fit.mu, lags) + _carried(fit.ma, fit.residuals, lags)
    path = fit.mu + lfilter([1.0], poles, np.pad(carried, (0, days - lags)))
    response = lfilter(np.append(1.0, fit.ma), poles, np.eye(1, days)[0])
    for order in reversed(range(model.differences)):
        path, response = np.diff(model.levels, order)[-1] + np.cumsum(path), np.cumsum(response)
    return float(path[-1] - model.levels[-1]), response[::-1]


@kernel
def _step_paths(
    pool: Pool,
    picks: NDArray[np.int32],
    weights: Floats,
    omega: Floats,
    alpha: Floats,
    beta: Floats,
    pending: Floats,
    ceiling: Floats,
) -> tuple[Floats, Floats]:
    """The sum of weighted residuals and the highest variance of each lane. `picks` is groups x days x paths.

    A lane is one series on one path of a group, and the parameters come repeated for each such path.
    """
    groups, days, together = picks.shape
    series, lanes, lags = pool.shape[1], omega.size, len(alpha)
    moves, peaks = np.zeros((groups, lanes)), np.zeros((groups, lanes))
    state, squares, variances = np.zeros((lags + 1, lanes)), np.empty(lanes), np.empty(lanes)
    draws = np.empty(lanes, dtype=np.float32)
    for group in range(groups):
        move, peak, first = moves[group], peaks[group], state[0]
        for lag in range(lags):
            for lane in range(lanes):
                state[lag, lane] = pending[lag, lane]
        for day in range(days):
            for path in range(together):
                row, into = pool[picks[group, day, path]], draws[path * series :]
                for one in range(series):
                    into[one] = row[one]
            weight = weights[day]
            for lane in range(lanes):
                variances[lane] = min(omega[lane] + first[lane], ceiling[lane])
                peak[lane] = max(peak[lane], variances[lane])
            for lane in range(lanes):
                residual = np.sqrt(variances[lane]) * draws[lane]
                move[lane] += weight[lane] * residual
                squares[lane] = residual * residual
            for lag in range(lags):
                now, later, on_square, on_variance = state[lag], state[lag + 1], alpha[lag], beta[lag]
                for lane in range(lanes):
                    now[lane] = (
                        later[lane] + on_square[lane] * squares[lane] + on_variance[lane] * variances[lane]
                    )
    return moves, peaks


def project(model: Dynamics, pool: Pool, picks: NDArray[np.int32]) -> tuple[Floats, Bools]:
    """Each path's move in each series, and whether it was capped. `picks` is paths x days of rows."""
    paths, series = len(picks), model.omega.size
    together = max(1, min(_LANES // series, paths))
    grouped = np.pad(picks, ((0, -paths % together), (0, 0))).reshape(-1, together, model.days)
    parts = (model.weights, model.omega, model.alpha, model.beta, model.pending, model.ceiling)
    moves, peaks = _step_paths(
        pool, np.ascontiguousarray(grouped.transpose(0, 2, 1)), *(np.tile(part, together) for part in parts)
    )
    return moves.reshape(-1, series)[:paths] + model.drift, peaks.reshape(-1, series)[:paths] >= model.ceiling


def simulate(model: Dynamics, pool: Pool, paths: int, seed: int) -> tuple[Floats, Floats]:
    """Paths x series of moves, each day a random row of the pool; and each series' share of capped paths."""
    moves = np.empty((paths, model.omega.size))

    def run(block: slice) -> Floats:
        shape = (block.stop - block.start, model.days)
        picks = stream(seed, _PICKS, block.start).integers(len(pool), size=shape, dtype=np.int32)
        moves[block], capped = project(model, pool, picks)
        return capped.sum(axis=0)

    return moves, np.sum(thread_map(run, blocks(paths, _PATHS_A_BLOCK)), axis=0) / paths
