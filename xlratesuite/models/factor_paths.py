"""Paths of Gaussian factors that can be read at any time, and that depend on the seed alone.

The factors step exactly from month to month. Inside a month they are filled in by bridges: three halvings,
then one bridge to the time asked for. Every step and bridge has its own random stream, so a path is the same
whichever times are read, in whatever order, on whichever machine. Two times inside one eighth of a month
share their last bridge's noise, which leaves each one's law right and draws them slightly together.
"""

import itertools
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel, stream

MONTH = 1 / 12
_TICKS_A_MONTH, _TICKS_A_YEAR = 8, 96
_KEPT_BYTES, _KEPT_LEAST = 32 * 2**20, 24
_DRAWN_BYTES = 128 * 2**20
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


@kernel
def affine(level: Floats, loadings: Floats, slots: Ints, factors: Floats) -> Floats:
    """Row i is `level[i] + loadings[i] @ factors[slots[i]]`."""
    out = np.empty((level.size, factors.shape[2]))
    for i in range(level.size):
        row = out[i]
        if not loadings.shape[1]:
            row[:] = level[i]
        own, count = factors[slots[i]], loadings.shape[1]
        # Two factors a pass, and the level with the first two: the time goes in reading and writing the row.
        for f in range(0, count, 2):
            g = min(f + 1, count - 1)
            base, first, second, x, y = level[i], loadings[i, f], loadings[i, g] * (g > f), own[f], own[g]
            if f:
                for p in range(row.size):
                    row[p] = row[p] + first * x[p] + second * y[p]
            else:
                for p in range(row.size):
                    row[p] = base + first * x[p] + second * y[p]
    return out


@kernel
def _mixed(matrix: Floats, first: Floats, second: Floats, third: Floats) -> Floats:
    """`matrix` times the three, stacked. Not by BLAS, whose digits may change with the number of threads."""
    out, column = np.zeros((len(matrix), first.shape[1])), 0
    for part in (first, second, third):
        for source in part:
            for i in range(len(matrix)):
                weight, row = matrix[i, column], out[i]
                if weight != 0.0:
                    for p in range(row.size):
                        row[p] += weight * source[p]
            column += 1
    return out


@kernel
def _paired(out: Floats, weights: Floats, start: Floats, end: Floats, noise: Floats) -> None:
    """Bridge one tick's factors to some times, as mirrored pairs. `weights` are 3 x times x factors."""
    for t in range(out.shape[0]):
        for f in range(out.shape[1]):
            left, right, deviation, row = weights[0, t, f], weights[1, t, f], weights[2, t, f], out[t, f]
            for p in range(start.shape[1]):
                value = left * start[f, p] + right * end[f, p] + deviation * noise[f, p]
                row[2 * p], row[2 * p + 1] = value, -value


class Draws:
    """Standard normals that several runs on one seed share, kept as far as there is room. For any thread."""

    def __init__(self) -> None:
        self._kept: dict[tuple[int, ...], Floats] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """They are quicker to draw again than to send to another machine."""
        return Draws, ()

    def normals(self, seed: int, kind: int, tick: int, shape: tuple[int, int]) -> Floats:
        # Drawn row by row, so that factors added at the end leave the first ones as they were.
        key = (seed, kind, tick, *shape)
        if (found := self._kept.get(key)) is None:
            found = stream(seed, kind, tick).standard_normal(shape)
            if len(self._kept) * found.nbytes < _DRAWN_BYTES:
                self._kept[key] = found
        return found


def _bridge(speeds: Floats, since: Floats | float, span: float) -> tuple[Floats, Floats, Floats]:
    """An Ornstein-Uhlenbeck bridge's weights on its two ends, and its deviation at unit volatility."""
    speeds = np.minimum(np.maximum(speeds, 1e-9), 100 / span)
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

    def __init__(self, law: FactorLaw, paths: int, seed: int, draws: Draws | None = None) -> None:
        self._law, self.paths, self._seed, self._draws = law, paths, seed, draws or Draws()
        self._pairs = (paths + 1) // 2
        self._years = [np.zeros((law.speeds.size, self._pairs))]
        self._recent: OrderedDict[tuple[int, float], Floats] = OrderedDict()
        self._room = max(_KEPT_BYTES // self._years[0].nbytes, _KEPT_LEAST)
        # By the gap in ticks to the nodes that a new one is made from: its weights on those, then on normals.
        self._steps = {gap: np.hstack(_halving(law, gap / _TICKS_A_YEAR)) for gap in (1, 2, 4)}
        self._steps[_TICKS_A_MONTH], self._none = np.hstack((law.transition, law.root)), self._years[0][:0]

    def at(self, times: Floats, factors: slice) -> Floats:
        """Some factors at increasing times: times x factors x paths."""
        ticks = np.floor((times + SAME_TIME) * _TICKS_A_YEAR).astype(np.int64)
        since = times - ticks / _TICKS_A_YEAR
        since[since < SAME_TIME] = 0.0
        speeds = self._law.speeds[factors]
        weights = np.array(_bridge(speeds, since[:, None], 1 / _TICKS_A_YEAR))
        values, first = np.empty((times.size, speeds.size, 2 * self._pairs)), 0
        for tick, alike in itertools.groupby(ticks.tolist()):
            last, start = first + len(list(alike)), self._node(tick)[factors]
            rest = (
                (self._node(tick + 1)[factors], self._leaf(tick)[factors])
                if since[last - 1]
                else (start, start)
            )
            _paired(values[first:last], np.ascontiguousarray(weights[:, first:last]), start, *rest)
            first = last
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

    def _drawn(self, weights: Floats, kind: int, tick: int, *ends: Floats) -> Floats:
        """New factors, from those at up to two `ends` and the tick's own normals."""
        known = len(ends) * len(weights)
        if self._law.scales:
            # A node's noise falls before its tick, and a leaf's after it.
            scales = self._law.scales((tick - (kind == _NODE)) // _TICKS_A_MONTH * MONTH)
            weights = weights.copy()
            weights[: scales.size, known:] *= scales[:, None]
        normals = self._draws.normals(self._seed, kind, tick, (weights.shape[1] - known, self._pairs))
        start, end = (*ends, self._none, self._none)[:2]
        return _mixed(weights, start, end, normals)

    def _kept(self, key: tuple[int, float], make: Callable[[], Floats]) -> Floats:
        if key in self._recent:
            self._recent.move_to_end(key)
        else:
            self._recent[key] = make()
            if len(self._recent) > self._room:
                self._recent.popitem(last=False)
        return self._recent[key]

    def _leaf(self, tick: int) -> Floats:
        return self._kept((_LEAF, tick), lambda: self._drawn(self._law.shocks, _LEAF, tick))

    def _node(self, tick: int) -> Floats:
        year, rest = divmod(tick, _TICKS_A_YEAR)
        while len(self._years) <= year:
            self._years.append(self._new_node(len(self._years) * _TICKS_A_YEAR))
        return self._kept((_NODE, tick), lambda: self._new_node(tick)) if rest else self._years[year]

    def _new_node(self, tick: int) -> Floats:
        gap = min(tick & -tick, _TICKS_A_MONTH)
        ends = (tick - gap,) if gap == _TICKS_A_MONTH else (tick - gap, tick + gap)
        return self._drawn(self._steps[gap], _NODE, tick, *map(self._node, ends))
