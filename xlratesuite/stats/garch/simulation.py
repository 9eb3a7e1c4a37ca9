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
from xlratesuite.cache import remember
from xlratesuite.parallel import blocks, kernel, stream, thread_map
from xlratesuite.stats.garch.model import Fit
from xlratesuite.stats.garch.selection import SeriesModel

Start = Literal["latest", "average", "stressed"]
Pool = NDArray[np.float32]

_PATHS_A_BLOCK = 2048
_LANES = 256  # paths stepped together: enough to fill vector registers, few enough to stay in cache
_PICKS = 1  # the key of the random streams that pick rows
_KEPT_PICKS = 8_000_000  # paths x days: a comparison or a backtest makes many small runs on the same picks


@dataclass(frozen=True, eq=False)
class GarchDynamics:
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
) -> GarchDynamics:
    """Paths go on from the last residuals, and from the window's latest, average or highest variance.

    No day's volatility exceeds `cap` times the highest that the fit found in the window.
    """
    fits = [model.fit for model in models]
    lags = max(1, *(max(fit.spec.garch) for fit in fits))
    drifts, weights = zip(*(linear_part(model, days) for model in models), strict=True)
    return GarchDynamics(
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


def linear_part(model: SeriesModel, days: int) -> tuple[float, Floats]:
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
    draws: Pool, picks: NDArray[np.uint32], weights: Floats, lags: Floats, omega: float, ceiling: float
) -> tuple[Floats, Floats]:
    """One series' sum of weighted residuals, and its highest variance, on each path.

    `picks` is days x paths of places in `draws`. `lags` has a row a lag: alpha, beta, and what is pending.
    """
    days, paths = picks.shape
    moves, peaks = np.zeros(paths), np.zeros(paths)
    first, later = np.empty(_LANES), np.zeros((len(lags), _LANES))
    today, squares, variances = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    alpha, beta = lags[0, 0], lags[0, 1]
    for start in range(0, paths, _LANES):
        move, peak, second = moves[start : start + _LANES], peaks[start : start + _LANES], later[0]
        for lane in range(_LANES):
            first[lane] = lags[0, 2]
            for lag in range(1, len(lags)):
                later[lag - 1, lane] = lags[lag, 2]
        for day in range(days):
            rows, weight = picks[day, start:], weights[day]
            for lane in range(move.size):
                today[lane] = draws[rows[lane]]
            for lane in range(move.size):
                variances[lane] = variance = min(omega + first[lane], ceiling)
                peak[lane] = max(peak[lane], variance)
                residual = np.sqrt(variance) * today[lane]
                move[lane] += weight * residual
                squares[lane] = square = residual * residual
                first[lane] = second[lane] + alpha * square + beta * variance
            for lag in range(1, len(lags)):
                now, after, on_square, on_variance = later[lag - 1], later[lag], lags[lag, 0], lags[lag, 1]
                for lane in range(move.size):
                    now[lane] = after[lane] + on_square * squares[lane] + on_variance * variances[lane]
    return moves, peaks


def project(model: GarchDynamics, pool: Pool, picks: NDArray[np.int32]) -> tuple[Floats, Bools]:
    """Each path's move in each series, and whether it was capped. `picks` is paths x days of rows.

    Series go one at a time, so that the pool's column stays in the cache; it is quickest in Fortran order.
    """
    by_day = np.ascontiguousarray(picks.T).view(np.uint32)
    moves, peaks = np.empty((2, model.omega.size, len(picks)))
    for one, lags in enumerate(np.stack((model.alpha.T, model.beta.T, model.pending.T), axis=-1)):
        used = 1 + int(np.flatnonzero(lags.any(axis=1)).max(initial=0))
        draws, weights = np.ascontiguousarray(pool[:, one]), model.weights[:, one].copy()
        moves[one], peaks[one] = _step_paths(
            draws, by_day, weights, lags[:used].copy(), model.omega[one], model.ceiling[one]
        )
    return moves.T + model.drift, model.ceiling <= peaks.T


def simulate(model: GarchDynamics, pool: Pool, paths: int, seed: int) -> tuple[Floats, Floats]:
    """Paths x series of moves, each day a random row of the pool; and each series' share of capped paths."""
    moves, pool = np.empty((paths, model.omega.size)), np.asfortranarray(pool)

    def draw(block: slice) -> NDArray[np.int32]:
        shape = (block.stop - block.start, model.days)
        return np.asfortranarray(
            stream(seed, _PICKS, block.start).integers(len(pool), size=shape, dtype=np.int32)
        )

    def run(block: slice) -> Floats:
        key = "picks", seed, block.start, block.stop, model.days, len(pool)
        picks = remember(key, lambda: draw(block)) if paths * model.days <= _KEPT_PICKS else draw(block)
        moves[block], capped = project(model, pool, picks)
        return capped.sum(axis=0)

    return moves, np.sum(thread_map(run, blocks(paths, _PATHS_A_BLOCK)), axis=0) / paths
