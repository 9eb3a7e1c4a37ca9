"""Bermudan options under G2++, rolled back from one exercise date to the one before, with no step between.

Values are counted in the bond that pays at the last flow. Under that bond's measure the factors, less their
means, are Gaussian with no drift but their reversion, and each flow is a lognormal martingale.

Each date has a grid in its whitened factors, turned so that the noise of the step that leads to it is
independent along the two axes. The expectation is then one average along each axis. An axis gets as many
nodes as the exercise boundary needs: few where the boundary runs along it, many where a step is short.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.models.g2pp.grids import MARGIN, average, exercise, noise_weights, read_off
from xlratesuite.models.g2pp.model import TOO_VOLATILE, G2Params
from xlratesuite.pricing.exercise import Bermudan

# In standard deviations of a date's factors: how far its grid reaches, and the gaps between its nodes.
_REACH, _FINEST, _ACROSS_BOUNDARY, _COARSEST = 5.5, 0.04, 0.22, 0.7
_PER_NOISE = 0.45  # the gap across the boundary, in deviations of one step's noise
_PER_GROWTH = 0.12  # the most that a bond's log price changes from node to node
_LARGEST_DEVIATION = 6.0  # of a log bond price
# A model with one factor, or none, is moved by this much to have two. No price feels it.
_HIGHEST_RHO, _LOWEST_SCALE, _SOONEST = 1 - 1e-8, 1e-4, 1e-14


class _Frames(NamedTuple):
    """The grids of some steps, a step along the first axis of each field."""

    to_nodes: Floats  # 2 x 2: from the factors at the step's end to a place on its grid
    from_nodes: Floats
    noise: Floats  # the step's deviation along each axis, in nodes
    halves: Ints  # nodes on each side of the centre
    kept: Ints  # the same, for the expectation at the step's start


class _ValueOnGrid(NamedTuple):
    """A value as a function of the factors at one time, on each curve."""

    grid: Floats
    to_nodes: Floats

    def at(self, factors: Floats) -> Floats:
        """`factors` is 2 x count, and the result curves x count."""
        values = np.empty((len(self.grid), factors.shape[1]))
        read_off(self.grid, self.to_nodes[:, :1] * factors[0] + self.to_nodes[:, 1:] * factors[1], values)
        return values


class Lattice:
    """A Bermudan's value today, and at any later time as a function of the factors.

    `ratios`, curves x times, prices it on several curves at once: each flow's value over its value in
    `option`. `fineness` multiplies the number of nodes along each axis.
    """

    def __init__(
        self, params: G2Params, option: Bermudan, ratios: Floats | None = None, fineness: float = 1.0
    ) -> None:
        self.option, self._fineness = option, fineness
        self._ratios = np.ones((1, option.times.size)) if ratios is None else ratios
        self._dates = np.maximum(option.exercises, _SOONEST)
        self._speeds, self._vols = np.array([params.a, params.b]), np.array([params.sigma, params.eta])
        self._params = params
        # The factors are those of unit volatility, so that sigma or eta may be 0.
        rho = min(max(params.rho, -_HIGHEST_RHO), _HIGHEST_RHO)
        scales = tuple((expiry, max(scale, _LOWEST_SCALE)) for expiry, scale in params.scales)
        self._unit = replace(params, sigma=1.0, eta=1.0, rho=rho, scales=scales)
        self._roots = np.linalg.cholesky(self._covariance(self._dates, 0.0))
        waits = np.maximum(option.times - option.exercises[:, None], 0.0)
        falls = np.stack(params.loadings(waits), axis=-1) * self._vols
        # dates x flows x 2: what a unit of each factor adds to a flow's log value; then, a whitened one.
        self._loads = falls[:, -1:] - falls
        self._white_loads = self._loads @ self._roots
        variances = (self._white_loads**2).sum(axis=-1)
        if not variances.max() <= _LARGEST_DEVIATION**2:
            raise InputError(TOO_VOLATILE)
        self._amounts = option.flows * np.exp(-variances / 2)
        self._firsts = np.searchsorted(option.times, option.exercises - SAME_TIME)

    @cached_property
    def prices(self) -> Floats:
        """Today's value on each curve."""
        (today,) = deque(self._rolled_back(), maxlen=1)
        return np.maximum(today.at(np.zeros((2, 1)))[:, 0], 0.0)

    def values(self, time: float, factors: Floats) -> Floats:
        """The value at `time` of the right to exercise later, at the model's (x, y): 2 x paths.

        It is counted in the bond of the last flow, over that bond's price today.
        """
        date = int(np.searchsorted(self._dates, time + SAME_TIME))
        if date == self._dates.size:
            return np.zeros(factors.shape[1])
        if abs(time - self._start_of(date)) <= SAME_TIME:
            surface = self._holding[date]
        else:
            frames = self._frames(np.array([date]), np.array([time]))
            surface = self._step(date, time, frames, 0, self._holding[date + 1])
        assert surface is not None
        centred = factors - np.array(self._params.forward_means(time, float(self.option.times[-1])))[:, None]
        return np.maximum(surface.at(centred / np.where(self._vols, self._vols, np.inf)[:, None])[0], 0.0)

    @cached_property
    def _holding(self) -> list[_ValueOnGrid | None]:
        """Entry k is the value of holding on at the start of the step to date k."""
        return [None, *self._rolled_back()][::-1]

    def _rolled_back(self) -> Iterator[_ValueOnGrid]:
        every = np.arange(self._dates.size)
        frames, surface = self._frames(every, np.append(0.0, self._dates[:-1])), None
        for date in every[::-1].tolist():
            surface = self._step(date, self._start_of(date), frames, date, surface)
            yield surface

    def _start_of(self, date: int) -> float:
        return float(self._dates[date - 1]) if date else 0.0

    def _covariance(self, spans: Floats, starts: Floats | float) -> Floats:
        xx, xy, yy = self._unit.factor_covariance(spans, starts)
        return np.stack((xx, xy, xy, yy), axis=-1).reshape(-1, 2, 2)

    @cached_property
    def _slopes(self) -> Floats:
        """dates x 3 x 2: the gradients of a date's swap, of its first period and of its last.

        The exercise boundary lies between the lines on which these are constant.
        """
        flows = self.option.flows
        kinds = np.stack(
            (flows, flows - np.vstack((flows[1:], 0 * flows[:1])), flows[-1] + 0 * flows), axis=1
        )
        return kinds @ self._white_loads

    @cached_property
    def _tail(self) -> float:
        """How many deviations out of the money the nearest swap is: the price then comes from that far."""
        deviations = np.linalg.norm(self._slopes[:, 0], axis=-1) + 1e-300
        return float(np.clip(np.min(-self.option.flows.sum(axis=1) / deviations), 2.0, 6.0))

    @cached_property
    def _next_widths(self) -> Floats:
        """The share of the next date's swap's deviation that comes after each date: it rounds that kink."""
        loads = np.einsum("df,dfi->di", self.option.flows[1:], self._loads[1:])
        noise = np.einsum(
            "di,dij,dj->d", loads, self._covariance(np.diff(self._dates), self._dates[:-1]), loads
        )
        whole = (self._slopes[1:, 0] ** 2).sum(axis=-1)
        return np.append(np.sqrt((np.abs(noise) + 1e-300) / (whole + 1e-300)), 1.0)

    def _frames(self, dates: Ints, starts: Floats) -> _Frames:
        roots, slopes = self._roots[dates], self._slopes[dates]
        whiten = np.linalg.inv(roots)
        noise = whiten @ self._covariance(self._dates[dates] - starts, starts) @ whiten.transpose(0, 2, 1)
        normals = slopes / (np.linalg.norm(slopes, axis=-1, keepdims=True) + 1e-150)
        # Where the noise is the same in all directions, the swap sets the axes, and rounding does not.
        nudge = 1e-5 * (noise[:, 0, 0] + noise[:, 1, 1])[:, None, None]
        leaning = noise + nudge * normals[:, 0, :, None] * normals[:, 0, None, :]
        angle = np.arctan2(2 * leaning[:, 0, 1], leaning[:, 0, 0] - leaning[:, 1, 1]) / 2
        cos, sin = np.cos(angle), np.sin(angle)
        turn = np.stack((cos, -sin, sin, cos), axis=-1).reshape(-1, 2, 2)
        variances = np.clip(np.einsum("dia,dij,dja->da", turn, noise, turn), 0.0, 1.0)
        normals = np.abs(normals @ turn)
        widths = np.minimum(np.sqrt(normals**2 @ variances[:, :, None]), self._next_widths[dates, None, None])
        across = np.minimum(_PER_NOISE * widths, _ACROSS_BOUNDARY * 2 / self._tail)
        growth = np.abs(self._white_loads[dates] @ turn).max(axis=1)
        gaps = np.minimum(
            ((across + 1e-12) / (normals + 1e-150)).min(axis=1), _PER_GROWTH / (growth + 1e-150)
        )
        gaps, reach = np.clip(gaps, _FINEST, _COARSEST) / self._fineness, _REACH + self._tail - 2 + growth
        halves = np.ceil(reach / gaps).astype(np.int64)
        kept = np.ceil(reach * np.sqrt(1 - variances) / gaps + 0.5).astype(np.int64) + MARGIN
        to_nodes = turn.transpose(0, 2, 1) @ whiten / gaps[:, :, None]
        return _Frames(to_nodes, roots @ turn * gaps[:, None, :], np.sqrt(variances) / gaps, halves, kept)

    def _step(
        self, date: int, start: float, frames: _Frames, row: int, holding: _ValueOnGrid | None
    ) -> _ValueOnGrid:
        """From the value of holding on at an exercise date, the option's value at the earlier `start`."""
        to_nodes, from_nodes, noise, halves, kept = (field[row] for field in frames)
        down, across = (np.arange(-half, half + 1.0) for half in halves)
        curves, first = len(self._ratios), self._firsts[date]
        values = np.zeros((curves, down.size, across.size))
        if holding:
            onward = holding.to_nodes @ from_nodes
            places = onward[:, 0, None, None] * down[:, None] + onward[:, 1, None, None] * across
            read_off(holding.grid, places.reshape(2, -1), values.reshape(curves, -1))
        loads = self._loads[date, first:] @ from_nodes
        flows = self._amounts[date, first:] * self._ratios[:, first:]
        growth = np.exp(loads[:, :1] * down), np.exp(loads[:, 1:] * across)
        exercise(values, np.ascontiguousarray(flows), *growth, np.empty(values.shape[1:]))
        for deviation, half in zip(noise.tolist(), kept.tolist(), strict=True):
            averaged = np.empty((curves, values.shape[2], 2 * half + 1))
            average(values, noise_weights(deviation), averaged)
            values = averaged
        return _ValueOnGrid(values, to_nodes * np.exp(-self._speeds * (self._dates[date] - start)))
