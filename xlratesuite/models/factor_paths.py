"""Paths of Gaussian factors that can be read at any time, and that depend on the seed alone.

The factors step exactly from month to month. Inside a month they are filled in by bridges: three halvings,
then one bridge to the time asked for. Every step and bridge has its own random stream, so a path is the same
whichever times are read, in whatever order, on whichever machine. Two times inside one eighth of a month
share their last bridge's noise, which leaves each one's law right and draws them slightly together.
"""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import stream

MONTH = 1 / 12
_TICKS_A_MONTH, _TICKS_A_YEAR = 8, 96
_KEPT_BYTES, _KEPT_LEAST = 32 * 2**20, 24
_NODE, _LEAF, _TIME = 0, 1, 2
_TIMES, _WEIGHTS = (np.array(np.polynomial.legendre.leggauss(32)) + np.array([[1.0], [0.0]])) / 2  # on (0, 1)


@dataclass(frozen=True, eq=False)
class FactorLaw:
    """Factors that start at 0. Over a month they become `transition @ factors + root @ normals`.

    Within a month each reverts at its `speeds`, and `shocks @ shocks.T` is their covariance a year.
    Each `coupled` group is bridged together, which matters where they nearly cancel; the rest, each alone.
    `scales(time)` multiplies the first factors' noise, one each, in the month that starts then.
    """

    transition: Floats
    root: Floats
    speeds: Floats
    shocks: Floats
    coupled: tuple[slice, ...]
    scales: Callable[[float], Floats] | None = None

    def extended(self, transition: Floats, root: Floats, speeds: Floats, shocks: Floats) -> "FactorLaw":
        """With more factors. Their rows of `root` and `shocks` load the present normals, then new ones."""

        def stacked(top: Floats, bottom: Floats) -> Floats:
            return np.vstack((np.pad(top, ((0, 0), (0, bottom.shape[1] - top.shape[1]))), bottom))

        return replace(
            self,
            transition=stacked(self.transition, np.pad(transition, ((0, 0), (self.speeds.size, 0)))),
            root=stacked(self.root, root),
            speeds=np.append(self.speeds, speeds),
            shocks=stacked(self.shocks, shocks),
        )


def lower_root(covariance: Floats) -> Floats:
    """Cholesky's factor, with a column of zeros wherever the matrix is singular."""
    root = np.zeros_like(covariance)
    for k in range(len(covariance)):
        rest = covariance[k:, k] - root[k:, :k] @ root[k, :k]
        if rest[0] > 1e-12 * covariance[k, k]:
            root[k:, k] = rest / np.sqrt(rest[0])
    return root


def _times(matrix: Floats, columns: Floats) -> Floats:
    # einsum, not BLAS, whose digits may change with the number of threads.
    return np.einsum("ij,jp->ip", matrix, columns)


def _bridge(speeds: Floats, since: Floats | float, span: float) -> tuple[Floats, Floats, Floats]:
    """An Ornstein-Uhlenbeck bridge's weights on its two ends, and its deviation at unit volatility."""
    speeds = np.clip(speeds, 1e-9, 100 / span)
    before, after, whole = np.sinh(speeds * since), np.sinh(speeds * (span - since)), np.sinh(speeds * span)
    return after / whole, before / whole, np.sqrt(before * after / (speeds * whole))


def _halving(law: FactorLaw, half: float) -> tuple[Floats, Floats, Floats]:
    """The matrices that give the middle of a span from its start, its end and new normals."""
    weight, _, deviation = _bridge(law.speeds, half, 2 * half)
    left, right, root = np.diag(weight), np.diag(weight), deviation[:, None] * law.shocks
    for own in law.coupled:
        normals = slice(own.stop)  # those that can move this group
        speeds, shocks = law.speeds[own].clip(1e-12), law.shocks[own, normals]
        # Square roots of the covariances, by quadrature. Where two factors nearly cancel, the covariances
        # themselves would leave rounding to say what is not explained by the span's end.
        decay = np.diag(np.exp(-speeds * half))
        fading = np.exp(-np.outer(speeds, half * _TIMES)) * np.sqrt(half * _WEIGHTS)
        first = (shocks[:, :, None] * fading[:, None, :]).reshape(speeds.size, -1)
        middle, end = np.hstack((first, 0 * first)), np.hstack((decay @ first, first))
        sizes = np.linalg.norm(end, axis=1).clip(1e-100)
        gain = middle @ np.linalg.pinv(end / sizes[:, None], 1e-9**0.5) / sizes * end.any(axis=1)
        axes, deviations, _ = np.linalg.svd(middle - gain @ end, full_matrices=False)
        noise, plain = axes * deviations, root[own, normals].copy()
        if np.linalg.matrix_rank(plain, 1e-9 * np.abs(plain).max()) < speeds.size:
            plain[-1, -1] += 1e-7 * np.abs(plain).max()  # or rounding would choose the last normal's sign
        # Of all the square roots, the one nearest to `shocks`, which keeps the link to the other factors.
        before, _, after = np.linalg.svd(noise.T @ plain, full_matrices=False)
        left[own, own], right[own, own] = decay - gain @ decay @ decay, gain
        root[own, normals] = noise @ before @ after
    return left, right, root


class FactorPaths:
    """Paths in antithetic pairs: 2k and 2k + 1 mirror each other. For use by one thread."""

    def __init__(self, law: FactorLaw, paths: int, seed: int) -> None:
        self._law, self.paths, self._seed = law, paths, seed
        self._pairs = (paths + 1) // 2
        self._years = [np.zeros((law.speeds.size, self._pairs))]
        self._recent: OrderedDict[tuple[int, float], Floats] = OrderedDict()
        self._room = max(_KEPT_BYTES // self._years[0].nbytes, _KEPT_LEAST)
        self._halves = {gap: _halving(law, gap / _TICKS_A_YEAR) for gap in (1, 2, 4)}

    def at(self, times: Floats, factors: slice) -> Floats:
        """Some factors at increasing times: times x factors x paths."""
        ticks = np.floor((times + SAME_TIME) * _TICKS_A_YEAR).astype(np.int64)
        since = times - ticks / _TICKS_A_YEAR
        since[since < SAME_TIME] = 0.0
        speeds = self._law.speeds[factors]
        left, right, deviation = _bridge(speeds[:, None], since[:, None, None], 1 / _TICKS_A_YEAR)
        values = np.empty((times.size, speeds.size, 2 * self._pairs))
        firsts = np.flatnonzero(np.diff(ticks, prepend=-1)).tolist()
        for first, last in zip(firsts, [*firsts[1:], times.size], strict=True):
            tick, rows = int(ticks[first]), slice(first, last)
            half = left[rows] * self._node(tick)[factors]
            if since[last - 1]:
                half += right[rows] * self._node(tick + 1)[factors]
                half += deviation[rows] * self._leaf(tick)[factors]
            values[rows, :, 0::2], values[rows, :, 1::2] = half, -half
        return np.ascontiguousarray(values[:, :, : self.paths])

    def distinct(self, times: Floats | float, count: int, factors: slice) -> tuple[Floats, Ints, Floats]:
        """The distinct ones of `count` times, each one's place among them, and some factors at each."""
        if isinstance(times, np.ndarray):
            distinct, slots = np.unique(times, return_inverse=True)
            return distinct, slots, self.at(distinct, factors)
        return np.array([times]), np.zeros(count, dtype=np.int64), self.on(times)[None, factors]

    def on(self, time: float) -> Floats:
        """All the factors at one time, which the caller may not change: factors x paths."""
        return self._kept((_TIME, time), lambda: self.at(np.array([time]), slice(None))[0])

    def _noise(self, root: Floats, kind: int, tick: int) -> Floats:
        # Drawn row by row, so that factors added at the end leave the first ones as they were.
        noise = _times(root, stream(self._seed, kind, tick).standard_normal((root.shape[1], self._pairs)))
        if self._law.scales:
            # A node's noise falls before its tick, and a leaf's after it.
            scales = self._law.scales((tick - (kind == _NODE)) // _TICKS_A_MONTH * MONTH)
            noise[: scales.size] *= scales[:, None]
        return noise

    def _kept(self, key: tuple[int, float], make: Callable[[], Floats]) -> Floats:
        if key in self._recent:
            self._recent.move_to_end(key)
        else:
            self._recent[key] = make()
            if len(self._recent) > self._room:
                self._recent.popitem(last=False)
        return self._recent[key]

    def _leaf(self, tick: int) -> Floats:
        return self._kept((_LEAF, tick), lambda: self._noise(self._law.shocks, _LEAF, tick))

    def _node(self, tick: int) -> Floats:
        year, rest = divmod(tick, _TICKS_A_YEAR)
        while len(self._years) <= year:
            self._years.append(self._new_node(len(self._years) * _TICKS_A_YEAR))
        return self._kept((_NODE, tick), lambda: self._new_node(tick)) if rest else self._years[year]

    def _new_node(self, tick: int) -> Floats:
        law, gap = self._law, tick & -tick
        if gap >= _TICKS_A_MONTH:
            return _times(law.transition, self._node(tick - _TICKS_A_MONTH)) + self._noise(
                law.root, _NODE, tick
            )
        left, right, root = self._halves[gap]
        ends = _times(left, self._node(tick - gap)) + _times(right, self._node(tick + gap))
        return ends + self._noise(root, _NODE, tick)
