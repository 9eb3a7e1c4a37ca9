"""The tables and settings that the shock studies share, and the shock set that they give."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlratesuite.cache import fingerprint
from xlratesuite.errors import located
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.models.shocks.calibration import Setup
from xlratesuite.named_files import Save
from xlratesuite.parallel import Progress
from xlratesuite.risk.gaps import GapSchedule, Ladder
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.moves_file import save_moves
from xlratesuite.scenarios.simulated import Simulation, planned_tenors, remembered_simulation
from xlratesuite.stats.garch.selection import Choices
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import merged, prefixed
from xlratesuite.tables.cells.parsers import DATE_ORDER, FIXED_FREQUENCY, PATHS, SAVE_SHOCKS, SHOCK_FILE
from xlratesuite.tables.market import rate_history
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_OPTIONS
from xlratesuite.tables.market.history import FROM, TO
from xlratesuite.tables.market.shock_table import read_saved
from xlratesuite.tables.trades.gaps import GAPS_HELP, REAL, REAL_HELP, REAL_OPTIONS, gap_ladders, read_gaps

TEMPLATE = "rate_shocks_var"


MANY_PATHS = PATHS.with_default(100_000)

TODAY_OPTIONS = merged(CURVE_OPTIONS, (FIXED_FREQUENCY,), REAL_OPTIONS)
HISTORIES_OPTIONS = merged(
    prefixed(rate_history.NOMINAL, rate_history.RATE_HISTORY_OPTIONS),
    prefixed(rate_history.INFLATION, rate_history.RATE_HISTORY_OPTIONS),
    (FROM, TO),
)
MODEL_OPTIONS = merged(
    HISTORIES_OPTIONS,
    (DATE_ORDER,),
    shock.WINDOW_OPTIONS,
    shock.METHOD_OPTIONS,
    shock.SERIES_OPTIONS,
    shock.RUN_OPTIONS,
)
SHOCK_OPTIONS = merged(MODEL_OPTIONS, (MANY_PATHS, SHOCK_FILE))


def _history(prefix: str) -> Callable[[Cells, Inputs], Read[History]]:
    return lambda cells, inputs: rate_history.read_zero_history(cells, inputs.options.scoped(prefix))


NOMINAL = Input(
    "nominal_history", rate_history.NOMINAL_HELP, _history(rate_history.NOMINAL), unless=SHOCK_FILE
)
INFLATION = Input("inflation_history", rate_history.INFLATION_HELP, _history(rate_history.INFLATION))
CHOICES: Input[dict[str, Choices]] = Input(
    "series_choices",
    "Optional: orders and laws fixed by hand for single series.",
    lambda cells, inputs: shock.read_series_choices(cells, inputs.options),
)
CURVE: Input[Curve] = Input(
    "curve",
    "Today's nominal curve: tenors, and beside them rates.",
    lambda cells, inputs: read_curve(cells, inputs.options),
)
REAL_CURVE: Input[Curve] = Input(
    "real_curve", REAL_HELP, lambda cells, inputs: read_curve(cells, inputs.options.scoped(REAL))
)
GAPS: Input[GapSchedule] = Input("gaps", GAPS_HELP, lambda cells, inputs: read_gaps(cells))
SHOCK_INPUTS = (NOMINAL, INFLATION, CHOICES)


def setup_of(inputs: Inputs) -> Setup:
    by_series = inputs.get(CHOICES)
    return replace(shock.read_setup(inputs.options), by_series=by_series or {})


def ladders_of(inputs: Inputs) -> tuple[Ladder, Ladder]:
    """With no inflation gap, no real curve is needed."""
    gaps, curve = inputs[GAPS], inputs[CURVE]
    return gap_ladders(
        inputs.cells(GAPS), gaps, curve, inputs[REAL_CURVE] if gaps.inflation.any() else curve, inputs.options
    )


def _saved(inputs: Inputs) -> CurveMoves | None:
    name = inputs.options[SHOCK_FILE]
    if name is None:
        return None
    with located(inputs.options.where(SHOCK_FILE)):
        shocks = read_saved(inputs.folder / name).value
    # The record does not hold the file, so its fingerprint goes with the results.
    mark = fingerprint((shocks.tenors, shocks.nominal, shocks.inflation))[:32]
    return replace(shocks, facts=(*shocks.facts, ("Fingerprint", mark)))


def check_shocks(inputs: Inputs) -> None:
    if _saved(inputs) is None:
        planned_tenors(inputs[NOMINAL], inputs[INFLATION], setup_of(inputs), inputs.options[MANY_PATHS])


def shocks_of(inputs: Inputs, progress: Progress) -> tuple[CurveMoves, Simulation | None]:
    """The saved set; else a simulated one, with its model."""
    if saved := _saved(inputs):
        return saved, None
    run = shock.read_run(inputs.options, MANY_PATHS)
    simulation = remembered_simulation(inputs[NOMINAL], inputs[INFLATION], setup_of(inputs), run, progress)
    return simulation.shocks, simulation


def saves_of(inputs: Inputs, simulation: Simulation | None) -> list[Callable[[], object]]:
    name = inputs.options[SAVE_SHOCKS]
    return [Save(inputs.folder, name, partial(save_moves, simulation.shocks))] if name and simulation else []
