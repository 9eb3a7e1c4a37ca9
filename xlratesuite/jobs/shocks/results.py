"""SHOCKS_SIMULATE's results other than its paths, as rows."""

from collections.abc import Sequence

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, listing
from xlratesuite.jobs.bare_rows import noted
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.scenarios.replays import YEARS, Replays
from xlratesuite.scenarios.simulated import ShockSimulation
from xlratesuite.stats.quantiles import loss_quantile
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.market.shock_table import shock_rows

_LEVEL = 0.99


def report_rows(simulation: ShockSimulation, tenor: Floats) -> Rows:
    """The shocks' size at one tenor, its long-run deviation A, and how they were made."""
    shocks, rows = simulation.on_tenors(tenor), list[list[object]]()
    for prefix, own in (("", shocks), *((f"{code.lower()}_", one) for code, one in shocks.others.items())):
        for kind in own.kinds:
            moves = own.at(kind, tenor)[:, 0]
            rows += [
                [f"{prefix}{kind}_deviation", moves.std()],
                [f"{prefix}{kind}_rise_99", loss_quantile(moves, _LEVEL).item()],
                [f"{prefix}{kind}_fall_99", -loss_quantile(-moves, _LEVEL).item()],
            ]
    rows += [
        [f"{normalise(name)}_long_run_deviation", floor.deviation(tenor).item()]
        for name, floor in simulation.floor.curves.items()
    ]
    return [*rows, *([normalise(label), fact] for label, fact in simulation.shocks.description)]


def floor_rows(simulation: ShockSimulation, tenors: Floats, level: float = _LEVEL) -> Rows:
    """A row a curve and tenor: A, the fall and rise at the level without the floor and with it."""
    rows: Rows = [
        [
            "curve",
            "tenor",
            "long_run_deviation",
            "model_fall",
            "model_rise",
            "floored_fall",
            "floored_rise",
            "binds",
        ]
    ]
    for name in simulation.floor.curves:
        reach = simulation.reach(name, tenors, level)
        columns = (reach.deviation, reach.fall, reach.rise, *reach.floored)
        rows += [
            [name, tenor_label(tenor), *values, "yes" if binds else "no"]
            for tenor, binds, *values in zip(tenors, reach.binds, *columns, strict=True)
        ]
    return rows


def replay_rows(past: Replays, tenors: Sequence[float], warnings: Sequence[Message]) -> Rows:
    """A valid table of shocks, a row a year."""
    if past.moves is None:
        raise InputError(
            f"The nominal history lacks {listing(list(YEARS))}: a replay needs a quote in its December "
            "and in the one before. Give a longer history, or widen from and to."
        )
    header, *rows = shock_rows(past.moves, tenors)
    table = [["scenario", *header], *([year, *row] for year, row in zip(past.moves.names, rows, strict=True))]
    lacking = [note(Code.WEAK_HISTORY, f"The history lacks {listing(past.lacking)}.")] if past.lacking else []
    return noted(table, [*lacking, *past.stand_ins, *warnings])
