"""The loss distribution of gap ladders under a shock set, and their losses under the six Basel scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import blocks
from xlratesuite.risk.gaps.schedule import GapLadder, Valuation
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import Regime, supervisory_moves
from xlratesuite.stats.quantiles import (
    loss_quantile,
    loss_quantile_index,
    quantile_interval,
    quantile_weights,
    tail_weights,
)

_VALUES_A_BLOCK = 1_000_000
_FEW_IN_TAIL = 9.5


@dataclass(frozen=True, eq=False)
class GapContributions:
    """One ladder's part, bond by bond, in the VaR and in the expected shortfall; and its VaR on its own."""

    ladder: GapLadder
    var: Floats
    shortfall: Floats
    alone: float


@dataclass(frozen=True, eq=False)
class GapVar:
    """A loss is positive. `interval` holds the model's true VaR with 95% confidence; `path` gives the VaR."""

    level: float
    losses: Floats
    var: float
    interval: tuple[float, float]
    shortfall: float
    path: int
    parts: tuple[GapContributions, ...]


def _pieces(ladder: GapLadder, paths: int) -> list[slice]:
    return blocks(paths, _VALUES_A_BLOCK // max(1, ladder.times.size))


def _bond_losses(ladder: GapLadder, shocks: CurveMoves, paths: slice | Ints, valuation: Valuation) -> Floats:
    return ladder.losses(lambda times: shocks.at(ladder.risk, times, paths), valuation)


def _ladder_losses(ladder: GapLadder, shocks: CurveMoves, valuation: Valuation) -> Floats:
    pieces = _pieces(ladder, shocks.paths)
    return np.concatenate([_bond_losses(ladder, shocks, piece, valuation).sum(axis=1) for piece in pieces])


def gap_losses(ladders: Sequence[GapLadder], shocks: CurveMoves, valuation: Valuation) -> Floats:
    """On each path."""
    return np.sum([_ladder_losses(one, shocks, valuation) for one in ladders], axis=0)


def gap_var(
    ladders: Sequence[GapLadder],
    shocks: CurveMoves,
    level: float = 0.99,
    valuation: Valuation = "sensitivity",
) -> GapVar:
    """The VaR is the ceil((1 - level) N)-th largest loss.

    A bond's part in it is its mean loss on the paths ranked around that one, scaled so that the parts add up.
    """
    by_ladder = [_ladder_losses(one, shocks, valuation) for one in ladders]
    losses = np.sum(by_ladder, axis=0)
    path = int(np.argsort(losses, kind="stable")[loss_quantile_index(shocks.paths, level)])
    near, tail = quantile_weights(losses, level), tail_weights(losses, level)

    def weighted(one: GapLadder, weights: Floats) -> Floats:
        paths = np.flatnonzero(weights)
        pieces = (paths[piece] for piece in _pieces(one, paths.size))
        return np.sum([weights[own] @ _bond_losses(one, shocks, own, valuation) for own in pieces], axis=0)

    parts = tuple(
        GapContributions(one, weighted(one, near), weighted(one, tail), float(loss_quantile(own, level)))
        for one, own in zip(ladders, by_ladder, strict=True)
    )
    low, high = quantile_interval(losses, level)
    return GapVar(
        level, losses, float(losses[path]), (float(low), float(high)), float(tail @ losses), path, parts
    )


def thin_tail(paths: int, level: float) -> list[Message]:
    """A caution if the VaR rests on fewer than ten paths."""
    if paths * (1 - level) >= _FEW_IN_TAIL:
        return []
    return [
        note(Code.APPROXIMATE, f"With {paths:,} paths, few lie beyond the VaR: use more for a sound figure.")
    ]


def cautions(result: GapVar, shocks: CurveMoves) -> list[Message]:
    """What makes this VaR less sure than it looks."""
    found = thin_tail(shocks.paths, result.level)
    longest = max((part.ladder.maturities.max(initial=0.0) for part in result.parts), default=0.0)
    if shocks.tenors.size > 1 and longest > shocks.tenors[-1] + SAME_TIME:
        last = tenor_label(shocks.tenors[-1])
        found.append(
            note(
                Code.ASSUMED,
                f"The gaps run to {tenor_label(longest)}; past {last} they take the {last} shock.",
            )
        )
    if not longest:
        found.append(note(Code.NOT_COMPUTED, "There is no fixed or inflation gap, so nothing is at risk."))
    return found


def standard_losses(
    ladders: Sequence[GapLadder], currency: str, regime: Regime, valuation: Valuation = "sensitivity"
) -> Floats:
    """Ladders x the six Basel scenarios, with no floor. The standard figure is the largest of them all."""
    return np.array(
        [
            one.losses(lambda times: supervisory_moves(currency, regime).at("nominal", times), valuation).sum(
                axis=1
            )
            for one in ladders
        ]
    )
