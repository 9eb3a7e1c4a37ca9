"""The tables and settings of the shock job, which its formulas, buttons and shell commands all load here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError, Problems, located
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.study import Input, Inputs
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.models.shocks.calibration import Setup, ShockRun
from xlratesuite.models.shocks.histories import Histories, curve_name, split_name
from xlratesuite.named_files import Save
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.risk.gaps.schedule import GapLadder, GapSchedule
from xlratesuite.scenarios.moves import WARNINGS_FACT, CurveMoves
from xlratesuite.scenarios.moves_file import save_moves
from xlratesuite.scenarios.replays import Replays, replays
from xlratesuite.scenarios.simulated import (
    ShockSimulation,
    calibrated,
    is_floored,
    is_monthly,
    planned_tenors,
    remembered_simulation,
)
from xlratesuite.stats.garch.selection import Choices
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Option, Options, merged, prefixed
from xlratesuite.tables.cells.parsers import (
    DATE_ORDER,
    FIXED_FREQUENCY,
    LONG_RUN,
    PATHS,
    SAVE_SHOCKS,
    SHOCK_FILE,
)
from xlratesuite.tables.curves.curve import read_curve
from xlratesuite.tables.curves.options import CURVE_OPTIONS, ONE_CURVE_OPTIONS, VALUATION_DATE
from xlratesuite.tables.gaps.schedule import (
    GAP_OPTIONS,
    GAPS_HELP,
    REAL,
    REAL_HELP,
    REAL_OPTIONS,
    gap_ladders,
    read_gaps,
)
from xlratesuite.tables.histories import rate_history
from xlratesuite.tables.histories.history import FROM, HISTORY_UNIT, TO
from xlratesuite.tables.histories.rate_history import OTHER, OTHER_HELP, read_by_currency
from xlratesuite.tables.models.shock_table import read_saved

TEMPLATE = "rate_shocks_var"

MANY_PATHS = PATHS.with_default(100_000)

TODAY_OPTIONS = merged(CURVE_OPTIONS, (FIXED_FREQUENCY,), REAL_OPTIONS)
LADDER_OPTIONS = merged(GAP_OPTIONS, TODAY_OPTIONS, ONE_CURVE_OPTIONS)
FURTHER_HISTORY_OPTIONS = merged(
    prefixed(rate_history.INFLATION, rate_history.RATE_HISTORY_OPTIONS),
    prefixed(OTHER, rate_history.RATE_HISTORY_OPTIONS),
)
HISTORIES_OPTIONS = merged(
    prefixed(rate_history.NOMINAL, rate_history.RATE_HISTORY_OPTIONS), FURTHER_HISTORY_OPTIONS, (FROM, TO)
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

_OLD_DAYS = 45  # by which a history may end before the valuation date
_LATER_DAYS = 7  # by which it may end after that date

HistoryByCurve = dict[str, History]


def _scoped(options: Options, prefix: str) -> Options:
    """In a workbook, `unit` is that of today's curve; in a formula, that of the histories."""
    if options.scoped(rate_history.NOMINAL).declares(HISTORY_UNIT):
        return options.scoped(prefix)
    return options if prefix == rate_history.NOMINAL else options.scoped(prefix).inheriting(HISTORY_UNIT)


def _history(prefix: str, kind: str | None) -> Callable[[Cells, Inputs], Read[HistoryByCurve]]:
    return lambda cells, inputs: read_by_currency(cells, _scoped(inputs.options, prefix), kind)


NOMINAL = Input(
    "nominal_history",
    rate_history.NOMINAL_HELP,
    _history(rate_history.NOMINAL, "nominal"),
    unless=SHOCK_FILE,
    shared=True,
)
INFLATION = Input(
    "inflation_history",
    f"{rate_history.INFLATION_HELP} Needed only if something is linked to inflation.",
    _history(rate_history.INFLATION, "inflation"),
    shared=True,
)
OTHERS = Input("other_histories", OTHER_HELP, _history(OTHER, None), shared=True)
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
    "real_curve",
    f"{REAL_HELP} Needed only if something is linked to inflation.",
    lambda cells, inputs: read_curve(cells, inputs.options.scoped(REAL)),
)
GAPS: Input[GapSchedule] = Input(
    "gaps", GAPS_HELP, lambda cells, inputs: read_gaps(cells, inputs.options[VALUATION_DATE])
)
SHOCK_INPUTS = (NOMINAL, INFLATION, OTHERS, CHOICES)


@dataclass(frozen=True, eq=False)
class ShockJob:
    histories: Histories
    setup: Setup
    run: ShockRun

    def simulate(self, progress: Progress = no_progress) -> ShockSimulation:
        return remembered_simulation(self.histories, self.setup, self.run, progress)

    def replays(self) -> Replays:
        return replays(self.histories, self.setup.reduction.tenor)


def load(inputs: Inputs, paths: Option[int] = MANY_PATHS) -> ShockJob:
    setup = replace(shock.read_setup(inputs.options), by_series=inputs.get(CHOICES) or {})
    return ShockJob(histories_of(inputs), setup, shock.read_run(inputs.options, paths))


def leaves_out_a_trend(inputs: Inputs) -> bool:
    """Whether the shocks set aside the best fit of some series."""
    if inputs.options[SHOCK_FILE] or not inputs.has(NOMINAL):
        return False
    job = load(inputs)
    return any(series.set_aside for series in calibrated(job.histories, job.setup).fitted)


def searches_orders(inputs: Inputs) -> bool:
    """Whether the ARMA order of some series is left to the data."""
    choices = [shock.read_choices(inputs.options), *(inputs.get(CHOICES) or {}).values()]
    return any(choice.arma is None for choice in choices)


def histories_of(inputs: Inputs) -> Histories:
    """The leading currency is that of the nominal columns that name none, else that of the first."""
    problems = Problems()
    tables: dict[Input[HistoryByCurve], HistoryByCurve] = {}
    for table in (NOMINAL, *filter(inputs.has, (INFLATION, OTHERS))):
        with problems.gather():
            tables[table] = inputs[table]
    problems.raise_any()
    nominal = tables[NOMINAL]
    leader = None if "nominal" in nominal else split_name(next(iter(nominal)))[0]
    currencies = {
        split_name(name)[0] for read in tables.values() for name in read if name.endswith("nominal")
    }
    curves: HistoryByCurve = {}
    for table, read in tables.items():
        for name, history in read.items():
            currency, kind = split_name(name)
            # A lone inflation curve, whatever its header, belongs to the leader unless it names another.
            if currency == leader or (table is INFLATION and len(read) == 1 and currency not in currencies):
                currency = None
            if curve_name(kind, currency) in curves:
                raise inputs.cells(table).table_error(f"holds a second {name} history. Keep one.")
            if currency and currency not in currencies:
                raise inputs.cells(table).table_error(
                    f"has {name} rates, and no history has {currency} nominal ones. Add them, or clear these."
                )
            curves[curve_name(kind, currency)] = history
    return Histories(curves, leader if len(currencies) > 1 else None)


def ladders_of(inputs: Inputs) -> tuple[GapLadder, GapLadder]:
    """With no inflation gap, no real curve is needed."""
    gaps = inputs[GAPS]
    curve = inputs[CURVE]
    if gaps.inflation.any() and inputs.cells(REAL_CURVE).is_blank:
        raise inputs.cells(REAL_CURVE).table_error(
            f"is empty, and there are inflation gaps. Give it. {REAL_HELP}"
        )
    real = inputs[REAL_CURVE] if gaps.inflation.any() else curve
    return gap_ladders(inputs.cells(GAPS), gaps, curve, real, inputs.options)


def saved_shocks(inputs: Inputs) -> CurveMoves | None:
    """The set in the file that the settings name, if they name one."""
    name = inputs.options[SHOCK_FILE]
    if name is None:
        return None
    with located(inputs.options.where(SHOCK_FILE)):
        shocks = read_saved(inputs.folder / name).value
    # The record does not hold the file, so its fingerprint goes with the results.
    facts = (*shocks.facts, ("Fingerprint", fingerprint((shocks.tenors, *shocks.curves.values()))[:32]))
    if inputs.options[LONG_RUN] and not is_floored(shocks):
        unfloored = f"{name} was saved without the long-run floor, and long_run=yes does not add it."
        facts = ((WARNINGS_FACT, note(Code.NOT_USED, unfloored)), *facts)
    if inputs.options[shock.DEPENDENCE] == "monthly" and not is_monthly(shocks):
        daily = f"{name} was saved with the daily dependence, and dependence=monthly does not change it."
        facts = ((WARNINGS_FACT, note(Code.NOT_USED, daily)), *facts)
    return replace(shocks, facts=facts)


def require_inflation(inputs: Inputs, currency: str | None, linked: str) -> None:
    """Refuse to value what is `linked` to this currency's inflation under shocks that hold it still."""
    if saved := saved_shocks(inputs):
        saved.led_by(currency).require_inflation(currency, linked)
    else:
        require_inflation_history(inputs, currency, linked)


def require_inflation_history(inputs: Inputs, currency: str | None, linked: str) -> None:
    if not {"inflation", curve_name("inflation", currency)} & set(histories_of(inputs).curves):
        raise InputError(
            f"{inputs.cells(INFLATION).where()}: is empty, and {linked} move with inflation. Paste it in. "
            f"{rate_history.INFLATION_HELP}"
        )


def check_shocks(inputs: Inputs) -> None:
    if saved_shocks(inputs) is None:
        job = load(inputs)
        planned_tenors(job.histories, job.setup, job.run)


def date_cautions(inputs: Inputs) -> list[Message]:
    """Paths start from the volatility of the histories' last common date, which should be today's."""
    today = inputs.options[VALUATION_DATE]
    if today is None or inputs.options[SHOCK_FILE]:
        return []
    curves = histories_of(inputs).curves.values()
    quoted = (history.dates[np.isfinite(history.values).any(axis=1)] for history in curves)
    last = min((dates[-1].item() for dates in quoted if dates.size), default=today)
    if (today - last).days > _OLD_DAYS:
        mend = "the shocks start from that day's volatility. Add the later dates."
        return [amber(Code.OUT_OF_DATE, f"A history ends on {last}, long before the valuation date: {mend}")]
    if (last - today).days <= _LATER_DAYS:
        return []
    return [
        note(
            Code.DOUBTFUL,
            f"The history runs to {last}, past the valuation date. To use only what was known then, set"
            f" {TO.name}={today}.",
        )
    ]


def replays_of(inputs: Inputs) -> Replays | None:
    """None where saved shocks stand for the history."""
    return load(inputs).replays() if inputs.has(NOMINAL) else None


def saves_of(inputs: Inputs, simulation: ShockSimulation | None) -> list[Callable[[], object]]:
    name = inputs.options[SAVE_SHOCKS]
    return [Save(inputs.folder, name, partial(save_moves, simulation.shocks))] if name and simulation else []
