"""The shock job's result: a set of shocks, with the simulation that made it."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.shocks.inputs import load, saved_shocks
from xlratesuite.jobs.study import Inputs
from xlratesuite.messages import Message
from xlratesuite.parallel import Progress
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.simulated import ShockSimulation
from xlratesuite.stats.quantiles import loss_quantile


@dataclass(frozen=True, eq=False)
class ShockSet:
    """A saved set does not hold its model, so its `simulation` is None."""

    moves: CurveMoves
    simulation: ShockSimulation | None

    @property
    def warnings(self) -> tuple[Message, ...]:
        return self.moves.warnings


def shocks_of(inputs: Inputs, progress: Progress) -> ShockSet:
    """The saved set that the settings name; else one that is simulated from the histories."""
    saved = saved_shocks(inputs)
    if saved:
        return ShockSet(saved, None)
    simulation = load(inputs).simulate(progress)
    return ShockSet(simulation.shocks, simulation)


@dataclass(frozen=True)
class ShockSize:
    """How far one curve moves at one tenor. The rise and the fall are quantiles, and a fall is negative."""

    currency: str | None  # None for the leading currency
    kind: str
    deviation: float
    rise: float
    fall: float


def shock_sizes(simulation: ShockSimulation, tenor: float, level: float) -> list[ShockSize]:
    """Each curve's size, with those of the leading currency first."""
    tenors = np.array([tenor])
    shocks = simulation.on_tenors(tenors)
    sizes = []
    for currency, curves in [(None, shocks), *shocks.others.items()]:
        for kind in curves.kinds:
            moves = curves.at(kind, tenors)[:, 0]
            rise = float(loss_quantile(moves, level))
            fall = -float(loss_quantile(-moves, level))
            sizes.append(ShockSize(currency, kind, float(moves.std()), rise, fall))
    return sizes


@dataclass(frozen=True)
class FloorPoint:
    """One curve at one tenor: its quantiles without the long-run floor and with it, in decimals."""

    curve: str
    tenor: float
    long_run_deviation: float
    model_fall: float
    model_rise: float
    floored_fall: float
    floored_rise: float
    binds: bool

    @property
    def moves(self) -> tuple[float, ...]:
        """The five figures, in the order in which the sheet and the formula show them."""
        return self.long_run_deviation, self.model_fall, self.model_rise, self.floored_fall, self.floored_rise


def floor_points(simulation: ShockSimulation, tenors: Floats, level: float) -> list[FloorPoint]:
    points = []
    for curve in simulation.floor.curves:
        reach = simulation.reach(curve, tenors, level)
        floored_fall, floored_rise = reach.floored
        for place, tenor in enumerate(tenors.tolist()):
            point = FloorPoint(
                curve,
                tenor,
                long_run_deviation=reach.deviation[place],
                model_fall=reach.fall[place],
                model_rise=reach.rise[place],
                floored_fall=floored_fall[place],
                floored_rise=floored_rise[place],
                binds=bool(reach.binds[place]),
            )
            points.append(point)
    return points
