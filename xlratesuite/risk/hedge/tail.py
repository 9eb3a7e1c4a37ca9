"""Hedges of the expected shortfall, by Rockafellar and Uryasev's linear programme, and of the VaR through it.

The full programme has a row for each path: u(i) >= loss(i) - a, u >= 0, and a + sum(u) / tail <= bound. Here
only the paths near the tail's edge have one, and those beyond share one. That is a relaxation, so a solution
whose shortfall over all paths meets the bound solves the full programme. One that does not has its own tail
added as a constraint, which holds for every bound and is kept.
"""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.risk.hedge.programme import MARGIN, SIZE, TOLERANCE, Programme
from xlratesuite.stats.quantiles import loss_quantile, loss_quantile_index, tail_mean

EDGE_PATHS = 50  # on each side of the quantile
BISECTIONS = 20
_MOST_ROUNDS = 1_000
_EXACT = 1e-10


class Shortfall(Programme):
    def __init__(self, losses: Floats, swaps: Floats, costs: Floats, level: float) -> None:
        super().__init__(losses, swaps, costs)
        self._level, self._tail = level, losses.size * (1 - level)
        self._paths = np.column_stack((self._swaps, self._losses))  # a path's loss is its row . (x, 1)
        self._tails: list[Floats] = []  # likewise, the mean loss over each tail that was met
        self._own = self._focus(self._none, -np.inf)
        self._lowest: float | None = None

    def _figure(self, held: Floats) -> float:
        return float(tail_mean(self._losses + self._swaps @ held, self._level))

    def _focus(self, held: Floats, bound: float) -> float:
        """The shortfall with these swaps, whose tail the next relaxation is built around."""
        losses = self._losses + self._swaps @ held
        place = loss_quantile_index(losses.size, self._level)
        first = max(place - EDGE_PATHS, 0)
        top = np.argpartition(losses, first)[first:]
        rows = self._paths[top[np.argsort(losses[top], kind="stable")]]
        edge, beyond = rows[place - first], rows[place - first + 1 :]
        mean = edge + (beyond - edge).sum(axis=0) / self._tail
        near = place - first + EDGE_PATHS
        self._near, self._far = rows[:near], rows[near:]
        shortfall = float(mean @ np.append(held, 1.0))
        if shortfall > bound + TOLERANCE:
            self._tails.append(mean)
        return shortfall

    def _relaxed(self, bound: float | None) -> tuple[Floats, float] | None:
        """The swaps and their bound; with none given, the least. The other variables are b, a and each u."""
        near, far, tails = self._near, self._far, np.array(self._tails)
        groups = np.vstack((near, far.mean(axis=0))) if len(far) else near
        count = len(groups)
        on_paths = np.hstack((np.zeros((count, 1)), -np.ones((count, 1)), -np.eye(count)))
        shares = np.append(np.ones(len(near)), len(far))[:count] / self._tail
        b = np.eye(1, count + 2)[0]
        rows = np.vstack((groups, np.zeros(near.shape[1]), tails))
        others = np.vstack((on_paths, np.append([-1.0, 1.0], shares), np.tile(-b, (len(tails), 1))))
        lowest = np.append([-4 * MARGIN, -np.inf], np.zeros(count))
        if bound is None:
            found = self._solve(rows[:, :-1], others, -rows[:, -1], lowest, SIZE * b)
            return found and (found[0], float(found[1][0]))
        found = self._solve(rows[:, :-1], others[:, 1:], -rows[:, -1] - bound * others[:, 0], lowest[1:])
        return found and (found[0], bound)

    def _solved(self, bound: float | None) -> tuple[Floats, float] | None:
        close = False
        for _ in range(_MOST_ROUNDS):
            if (found := self._relaxed(bound)) is None:
                return None
            # The optimum is flat, so one that is merely close gets a round with its own tail, to be exact.
            excess = self._focus(*found) - found[1]
            if excess <= (TOLERANCE if close else _EXACT):
                return found
            close = excess <= TOLERANCE
        return None

    def _cheapest(self, bound: float) -> Floats | None:
        found = self._solved(bound)
        return None if found is None else found[0]

    def _bounds(self) -> tuple[float, float]:
        if self._lowest is None:
            found = self._solved(None)
            self._lowest = self._own if found is None else found[1] + TOLERANCE
        return self._lowest, self._own


class ValueAtRisk(Shortfall):
    """The VaR is not convex. Of the cheapest hedges of the shortfall, this takes one whose VaR will do."""

    def _figure(self, held: Floats) -> float:
        return float(loss_quantile(self._losses + self._swaps @ held, self._level))

    def _bisect(self, limit: float, low: float, best: Floats | None) -> Floats | None:
        high = self._own
        for _ in range(BISECTIONS):
            bound = (low + high) / 2
            held = self._cheapest(bound)
            if held is not None and self._figure(held) > limit:
                high = bound
            else:
                low, best = bound, best if held is None else held
        return best

    def _tightest(self) -> tuple[float, float, Floats]:
        """The least VaR over bounds that do not depend on the limit, with its bound and its swaps."""
        least, own = self._bounds()
        tried = [(self._figure(self._none), own, self._none)]
        for bound in (least + (own - least) / 2.0 ** np.arange(1, 15, 2)).tolist():
            if (held := self._cheapest(bound)) is not None:
                tried.append((self._figure(held), bound, held))
        lowest = min(figure for figure, _, _ in tried)
        return next(one for one in tried if one[0] <= lowest + MARGIN)

    def _within(self, limit: float) -> Floats | None:
        held = self._bisect(limit, limit, None)
        # The VaR is at most the shortfall, and with a tail of one path it is the same.
        held = super()._within(limit) if held is None else held
        if held is not None:
            return held
        figure, bound, held = self._tightest()
        return self._bisect(limit, bound, held) if figure <= limit else None

    def _least(self) -> float:
        return self._tightest()[0]
