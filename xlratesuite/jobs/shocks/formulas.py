"""Rate shocks and the gap VaR."""

import datetime
import math
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, listing, located
from xlratesuite.jobs.answers import Labelled, LabelledAnswer, ShockPaths, TableAnswer
from xlratesuite.jobs.balance.options import CURRENCY, OWN_SIZES, REGIME, read_sizes
from xlratesuite.jobs.formula import Example, argument, worksheet_function
from xlratesuite.jobs.shocks import inputs as job
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.shocks.gap_source import gaps_currency
from xlratesuite.jobs.shocks.gap_var import gap_var_of
from xlratesuite.jobs.shocks.result import floor_points, shock_sizes
from xlratesuite.jobs.shocks.value_at_risk import comparison_values, level_and_paths_values, tail_values
from xlratesuite.jobs.study import Input, Inputs, ValueInput
from xlratesuite.limits import MAX_RESULT_CELLS
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.replays import YEARS, Replays
from xlratesuite.scenarios.simulated import ShockSimulation, planned_tenors
from xlratesuite.scenarios.supervisory import SCENARIOS, supervisory_moves
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option
from xlratesuite.tables.cells.parsers import PATHS, choice, every, listed, years
from xlratesuite.tables.cells.results import describe
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.curves.options import CURVE_HELP
from xlratesuite.tables.histories.history import HISTORY_OPTIONS
from xlratesuite.tables.histories.rate_history import RATE_HISTORY_OPTIONS
from xlratesuite.tables.models.shock_table import SHOCK_UNIT, SHOCKS_HELP, read_shocks, shock_rows
from xlratesuite.tables.trades.words import currency_code

TENORS: Option[tuple[float, ...]] = Option(
    "tenors", listed(years(1 / 365)), (), "The tenors to show, such as 2Y, 10Y. If blank, all."
)
OUTPUT = Option(
    "output",
    choice("paths", "report", "floor", "replays"),
    "paths",
    "A row a path; how the shocks were made, their size at tenor and all warnings; the long-run floor by "
    "tenor; or the history's own moves of 1994, 2008, 2020 and 2022.",
)
_LEVEL = 0.99  # of the rises and falls under output=report and output=floor
_FLOOR_HEADER = (
    "curve",
    "tenor",
    "long_run_deviation",
    "model_fall",
    "model_rise",
    "floored_fall",
    "floored_rise",
    "binds",
)

# For the examples.
_STEPS = [0.05 * math.sin(day * day) for day in range(150)]
_WALK = [
    ["date", "10Y (%)"],
    *([datetime.date(2024, 1, 1) + datetime.timedelta(i), 3 + sum(_STEPS[:i])] for i in range(151)),
]
_FLAT = [["1Y", 0.0], ["30Y", 0.0]]


def _replay_answer(past: Replays, inputs: Inputs) -> TableAnswer:
    """A valid table of shocks, with a row for each year."""
    if past.moves is None:
        raise InputError(
            f"The nominal history lacks {listing(list(YEARS))}: a replay needs a quote in its December "
            "and in the one before. Give a longer history, or widen from and to."
        )
    header, *paths = shock_rows(past.moves, inputs.options[TENORS])
    rows = [[year, *moves] for year, moves in zip(past.moves.names, paths, strict=True)]
    warnings = [*past.stand_ins, *inputs.warnings]
    if past.lacking:
        warnings.insert(0, note(Code.WEAK_HISTORY, f"The history lacks {listing(past.lacking)}."))
    return TableAnswer(["scenario", *header], rows, warnings=warnings)


def _report_answer(simulation: ShockSimulation, inputs: Inputs) -> LabelledAnswer:
    """The shocks' size at one tenor, their long-run deviation there, and how they were made."""
    tenor = inputs.options[shock.TENOR]
    values: list[Labelled] = []
    for size in shock_sizes(simulation, tenor, _LEVEL):
        curve = f"{size.currency.lower()}_{size.kind}" if size.currency else size.kind
        values += [
            (f"{curve}_deviation", size.deviation),
            (f"{curve}_rise_99", size.rise),
            (f"{curve}_fall_99", size.fall),
        ]
    for name, floor in simulation.floor.curves.items():
        values.append((f"{normalise(name)}_long_run_deviation", floor.deviation(np.array([tenor])).item()))
    values += [(normalise(label), fact) for label, fact in simulation.shocks.description]
    reads = {name.removesuffix("_history"): read for name, read in inputs.readings.items()}
    return LabelledAnswer.of(values, simulation.shocks.warnings, reads)


def _floor_answer(simulation: ShockSimulation, tenors: Floats, warnings: list[Message]) -> TableAnswer:
    rows = [
        [point.curve, tenor_label(point.tenor), *point.moves, describe(point.binds)]
        for point in floor_points(simulation, tenors, _LEVEL)
    ]
    return TableAnswer(_FLOOR_HEADER, rows, warnings=warnings)


def _require_room(loaded: job.ShockJob, tenors: Floats, inputs: Inputs) -> None:
    """Refuse a table of paths that is too large before any model is fitted, since fitting takes long."""
    # An inflation curve fills its own columns, and those of the real curve.
    curves = sum(2 if name.endswith("inflation") else 1 for name in loaded.histories.curves)
    if (loaded.run.paths + 1) * (1 + curves * tenors.size) > MAX_RESULT_CELLS:
        raise inputs.options.error(
            PATHS,
            f"would fill over {MAX_RESULT_CELLS:,} cells. Take fewer, or name a few tenors, as in"
            " tenors=2Y,10Y.",
        )


@worksheet_function(
    inputs=(argument(job.NOMINAL, name="nominal"), argument(job.INFLATION, name="inflation", optional=True)),
    options=(
        *shock.METHOD_OPTIONS,
        PATHS,
        *shock.RUN_OPTIONS,
        TENORS,
        OUTPUT,
        *shock.SERIES_OPTIONS,
        *shock.WINDOW_OPTIONS,
        *RATE_HISTORY_OPTIONS,
        *HISTORY_OPTIONS,
        *job.FURTHER_HISTORY_OPTIONS,
    ),
    after_options=(job.OTHERS, job.CHOICES),
    # A random walk spreads with the square root of time.
    example=Example(
        (_WALK, _WALK, "arma=0,0; garch=0,0; dist=normal; horizon_days=25; output=report"),
        5 * math.sqrt(sum(step * step for step in _STEPS) / 150) / 100,
        at="nominal_deviation",
        tolerance=0.03,
    ),
)
def SHOCKS_SIMULATE(inputs: Inputs) -> TableAnswer | LabelledAnswer:
    """Simulated moves of nominal, inflation and real zero rates over the horizon, a row a path.

    With no inflation history the shocks are nominal only. Columns headed by a currency, as in USD 10Y, give
    that currency its own shocks. `unit` serves all histories unless `inflation_unit` or `other_unit` is set.
    Where there are warnings, they head a last column of path numbers, and GAP_VAR repeats them.
    """
    loaded = job.load(inputs, PATHS)
    output = inputs.options[OUTPUT]
    if output == "replays":
        return _replay_answer(loaded.replays(), inputs)
    modelled = planned_tenors(loaded.histories, loaded.setup, loaded.run)
    asked = np.unique(inputs.options[TENORS])
    tenors = asked if asked.size else modelled
    if output == "paths":
        _require_room(loaded, tenors, inputs)
    simulation = loaded.simulate()
    if output == "report":
        return _report_answer(simulation, inputs)
    warnings = [*simulation.shocks.warnings, *inputs.warnings]
    if output == "floor":
        return _floor_answer(simulation, tenors, warnings)
    moves = simulation.on_tenors(asked) if asked.size else simulation.shocks
    return ShockPaths.of_rows(shock_rows(moves), warnings)


def _read_gap_shocks(cells: Cells, inputs: Inputs) -> Read[CurveMoves]:
    """The table may do without a kind of shock that no gap bears."""
    needed = [ladder.risk for ladder in job.ladders_of(inputs) if ladder.maturities.size]
    inputs.get(job.REAL_CURVE)  # one that is given is checked, even where no gap needs it
    return read_shocks(cells, inputs.options, needed, gaps_currency(inputs))


_GAP_SHOCKS = Input("shocks", SHOCKS_HELP, _read_gap_shocks)


@worksheet_function(
    inputs=(
        job.GAPS,
        argument(job.CURVE, help=CURVE_HELP),
        argument(job.REAL_CURVE, optional=True),
        _GAP_SHOCKS,
    ),
    options=(*job.LADDER_OPTIONS, CURRENCY, SHOCK_UNIT),
    # At zero rates, a five-year par bond has a duration of 5.
    example=Example(
        ([["tenor", "fixed"], [0, 100], ["5Y", 0]], _FLAT, _FLAT, [["nominal 5Y"], [0.01], [-0.02]]),
        5.0,
        at="var",
    ),
)
def GAP_VAR(inputs: Inputs) -> LabelledAnswer:
    """The value at risk of a gap schedule under a set of shocks. A loss is positive.

    `var_low` and `var_high` bound its Monte Carlo error at 95%. `nominal_part` and `real_part` add up to it.
    Under a few named scenarios, such as the replays, it also gives the loss of each.
    """
    result = gap_var_of(inputs, inputs[_GAP_SHOCKS])
    values: dict[str, Any] = {
        **tail_values(result.risk.tail),
        "nominal_part": result.nominal.var.sum(),
        "real_part": result.real.var.sum(),
        "nominal_alone": result.nominal.alone,
        "real_alone": result.real.alone,
        "path_at_var": result.path_at_var + 1,
        **level_and_paths_values(result.risk.tail),
        **comparison_values(result.risk),
    }
    return LabelledAnswer.of(values, result.warnings, inputs.readings)


_CURRENCY_CODE = ValueInput("ccy", "The currency's three letters.", currency_code)
_SHOCKED_TENORS: Input[list[float]] = Input(
    "tenors", "Tenors such as 6M, or years.", lambda cells, inputs: Read(every(cells, years()), "tenors")
)


@worksheet_function(
    inputs=(_CURRENCY_CODE, _SHOCKED_TENORS),
    options=(REGIME, OWN_SIZES),
    # The Basel Committee's worked example, to four decimals of a basis point.
    example=Example(("JPY", 3.5, "regime=d368"), 25.3864e-4, at=(1, 3), tolerance=1e-5),
)
def IRRBB_SHOCKS(inputs: Inputs) -> TableAnswer:
    """The six supervisory shocks to zero rates at each tenor, before any post-shock floor."""
    currency = inputs.value(_CURRENCY_CODE)
    tenors = inputs[_SHOCKED_TENORS]
    with located(inputs.where(_CURRENCY_CODE)):
        moves = supervisory_moves(currency, inputs.options[REGIME], own=read_sizes(inputs.options))
    shocks = dict(zip(SCENARIOS, moves.at("nominal", tenors).tolist(), strict=True))
    return TableAnswer.of_columns({"tenor": tenors, **shocks})
