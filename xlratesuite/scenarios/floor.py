"""The long-run floor under simulated moves, and where it binds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import listing
from xlratesuite.market.tenor import tenor_label
from xlratesuite.models.long_run import LongRun, floored, least_quantile
from xlratesuite.parallel import blocks, thread_map
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.stats.quantiles import loss_quantile_index

_TIMES_A_BLOCK = 7
NOT_COVERED = "The floor does not cover 2022, when the ECB's 10Y rate rose 274 bp against a 99% shock of 147."


@dataclass(frozen=True, eq=False)
class Reach:
    """One curve by tenor: A(T), the model's own fall and rise at a level, and the floor's least."""

    deviation: Floats
    fall: Floats
    rise: Floats
    least: Floats

    @property
    def binds(self) -> Bools:
        return np.minimum(-self.fall, self.rise) < self.least

    @property
    def floored(self) -> tuple[Floats, Floats]:
        return np.minimum(self.fall, -self.least), np.maximum(self.rise, self.least)


@dataclass(frozen=True, eq=False)
class Floor:
    """The long-run deviations of each curve, by its name, for a horizon of `days` business days."""

    curves: Mapping[str, LongRun]
    days: int

    def under(self, moves: CurveMoves) -> CurveMoves:
        """Each nominal and inflation column floored; `published` keeps the published model's moves."""
        arrays = {
            name: floored(values, self.curves[name].over(self.days, moves.tenors))
            for name, values in moves.curves.items()
        }
        with_floor = CurveMoves.of_curves(moves.tenors, arrays, moves.currency, moves.facts)
        return replace(with_floor, published=moves.published or moves)

    def reach(self, moves: CurveMoves, name: str, tenors: Floats, level: float) -> Reach:
        """Of moves that have no floor yet."""
        floor, place = self.curves[name], loss_quantile_index(moves.paths, level)
        fall, rise = ranked_moves(moves.curves[name], moves.weights(tenors), [moves.paths - 1 - place, place])
        least = least_quantile(moves.paths, level) * floor.over(self.days, tenors)
        return Reach(floor.deviation(tenors), fall, rise, least)


def ranked_moves(values: Floats, weights: Floats, places: Sequence[int]) -> Floats:
    """Places x times: the moves of those ranks, from paths x tenors and `CurveMoves.weights`."""

    def ranked(block: slice) -> Floats:
        rows = weights[:, block].T @ values.T
        rows.sort()
        return rows[:, places].T

    return np.hstack(
        [np.empty((len(places), 0)), *thread_map(ranked, blocks(weights.shape[1], _TIMES_A_BLOCK))]
    )


def series_names(tenors: Mapping[str, Floats]) -> str:
    """Such as `nominal 3M, 6M; inflation 2Y`, from each curve's tenors."""
    return "; ".join(
        f"{name} {listing([tenor_label(tenor) for tenor in own], 60)}"
        for name, own in tenors.items()
        if own.size
    )
