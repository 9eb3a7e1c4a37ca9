"""Each position's share of the VaR and of the expected shortfall: its mean loss over the paths behind each.

One path's losses jump from seed to seed; their mean over some hundreds does not. Most positions are linear
in discount factors, so that mean is their loss on one curve, whose factors are the paths' mean. Options,
lagged loans and what is linked to inflation are valued path by path.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.resets import is_lagged
from xlratesuite.market.curve import Shifted
from xlratesuite.parallel import Progress, blocks, no_progress, within
from xlratesuite.pricing.book import Case, CurrencyBook, ends, needs_inflation, shares_of_work
from xlratesuite.pricing.exercise import exercisable
from xlratesuite.risk.npv.nodes import ORDER, Nodes
from xlratesuite.risk.npv.revaluation import LATEST_PAYMENT, shocked_case
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.stats.quantiles import quantile_weights, tail_weights

MOST_VALUATIONS = 2_000_000_000  # periods x paths, past which like paths are valued together
_FEWEST_GROUPS = 20
_SAME_MOVES = 1e-18  # a sum of squared differences of rates that only rounding gives
_PERIODS_AN_OPTION = 100_000  # that cost as much to value as one swaption or call
_VALUES_A_BATCH, _CASES_A_BATCH = 16_000_000, 128


@dataclass(frozen=True, eq=False)
class Contributions:
    """By position, in the reporting currency. Each adds up to its figure.

    `spread` is the most that inexact positions missed of either, and share between them; None with none.
    """

    var: Floats
    shortfall: Floats
    spread: float | None
    together: bool = False  # whether like paths were valued as one, whose errors may cancel in `spread`


@dataclass(frozen=True, eq=False)
class _Scaling:
    """The move that multiplies discount factors by `factors`, which are given at the nodes."""

    nodes: Nodes
    factors: Floats

    def __call__(self, times: Floats, rates: Floats) -> Floats:
        flat = np.minimum(times.ravel(), self.nodes.edges[-1])
        first, weights = self.nodes.weights(flat)
        logs = np.log((weights * self.factors[first[:, None] + np.arange(ORDER)]).sum(axis=1))
        return (-logs / np.where(flat > 0, flat, np.inf)).reshape(times.shape)


def _mean_case(book: CurrencyBook, shocks: CurveMoves, paths: Ints, weights: Floats) -> Case:
    """The curves on which nominal and real discount factors are their weighted means over the paths."""
    if paths.size == 1:
        return shocked_case(book, shocks, int(paths[0]))
    nodes = Nodes.covering(shocks.tenors, float(ends(book.trades).max()) + LATEST_PAYMENT)
    exponents, shares = shocks.weights(nodes.times) * -nodes.times, weights[paths] / weights[paths].sum()
    nominal, real = np.zeros((2, nodes.times.size))
    for part in blocks(paths.size, 2048):
        own = paths[part]
        nominal += shares[part] @ np.exp(shocks.nominal[own] @ exponents)
        real += shares[part] @ np.exp((shocks.nominal[own] - shocks.inflation[own]) @ exponents)
    return Case(
        Shifted(book.curve, _Scaling(nodes, nominal)),
        Shifted(book.inflation, _Scaling(nodes, nominal / real)),
    )


def _like_paths(shocks: CurveMoves, paths: Ints, count: int) -> list[Ints]:
    """At most `count` groups. The most scattered is cut in two, across the way its moves differ most."""

    def centred(group: Ints) -> Floats:
        moves = np.hstack((shocks.nominal[group], shocks.inflation[group]))
        return moves - moves.mean(axis=0)

    groups, scatters = [paths], [float((centred(paths) ** 2).sum())]
    while len(groups) < count and max(scatters) > _SAME_MOVES:
        worst = int(np.argmax(scatters))
        moves, group = centred(groups[worst]), groups[worst]
        axis = np.linalg.eigh(moves.T @ moves)[1][:, -1]
        above = moves @ (axis * np.sign(axis[np.abs(axis).argmax()])) > 0
        groups[worst : worst + 1] = halves = [group[above], group[~above]]
        scatters[worst : worst + 1] = [float((centred(half) ** 2).sum()) for half in halves]
    return groups


def _mean_losses(
    book: CurrencyBook, shocks: CurveMoves, weights: Floats, groups: int | None, progress: Progress
) -> Floats:
    """Figures x trades, from figures x paths of weights: on so many groups of paths, or if None on each."""
    cases: list[tuple[Ints, Floats]] = []  # the paths, and the weight that each figure gives them
    if groups is None:
        cases = [(path, weights[:, path[0]]) for path in np.flatnonzero(weights.any(axis=0))[:, None]]
    else:
        for own, only in zip(weights, np.eye(len(weights)), strict=True):
            cases += [
                (paths, only * own[paths].sum()) for paths in _like_paths(shocks, np.flatnonzero(own), groups)
            ]
    today, losses = book.values(), np.zeros((len(weights), len(book.trades)))
    size = int(np.clip(_VALUES_A_BATCH // len(book.trades), 1, _CASES_A_BATCH))
    for part in blocks(len(cases), size):
        batch = [_mean_case(book, shocks, paths, weights[sums.argmax()]) for paths, sums in cases[part]]
        values = book.values_in(
            batch, progress=within(progress, part.start / len(cases), part.stop / len(cases))
        )
        losses += np.transpose([sums for _, sums in cases[part]]) @ (today - values)
    return book.fx * losses


def contributions(
    books: Sequence[CurrencyBook],
    shocks: CurveMoves,
    losses: Floats,
    level: float,
    progress: Progress = no_progress,
    effort: float = 1.0,
) -> Contributions:
    """`losses` are those of all the books together, on each path. `effort` scales MOST_VALUATIONS."""
    most = effort * MOST_VALUATIONS
    weights = np.array([quantile_weights(losses, level), tail_weights(losses, level)])
    together = False
    paths, shares, grouped = np.count_nonzero(weights.any(axis=0)), [], []
    for book, report in shares_of_work(books, progress):
        trades, own = book.trades, shocks.of(book.currency)
        rights = exercisable(trades)
        curved = trades.given("cap") | trades.given("floor") | needs_inflation(trades) | rights
        curved |= trades.given("prepay_slope") | is_lagged(trades)
        periods = float((ends(trades)[curved] * trades.frequency[curved].clip(2)).sum()) + 1
        periods += _PERIODS_AN_OPTION * np.count_nonzero(rights)
        exact = periods * paths <= most
        groups = None if exact else max(int(most / periods / len(weights)), _FEWEST_GROUPS)
        found = np.zeros((len(weights), len(trades)))
        for rows, count, span in ((~curved, 1, (0.0, 0.2)), (curved, groups, (0.2, 1.0))):
            if rows.any():
                part = book if rows.all() else replace(book, trades=trades.take(rows))
                found[:, rows] = _mean_losses(part, own, weights, count, within(report, *span))
        shares.append(found)
        together |= not exact and bool(curved.any())
        # Under many shocks, the VaR itself reads Bermudans off a fitted surface.
        grouped.append(rights if exact else curved)
    found, inexact = np.hstack(shares), np.concatenate(grouped)
    if not inexact.any():
        return Contributions(found[0], found[1], None)
    missed, sizes = weights @ losses - found.sum(axis=1), np.abs(found) * inexact
    found += missed[:, None] * sizes / sizes.sum(axis=1, keepdims=True).clip(1e-300)
    return Contributions(found[0], found[1], float(np.abs(missed).max()), together)
