"""The stochastic NPV: the value with the options' time value, the VaR with it, and all VaRs reconciled."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.npv_var import NpvVarResult, npv_var_of
from xlratesuite.jobs.balance.options import DYNAMICS_OPTIONS, NPV_PATHS, PROXY_TENOR, read_dynamics
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.shocks import check_shocks, shocks_of
from xlratesuite.jobs.report import Chart, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.value_at_risk import LossTail
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.curve import Curve
from xlratesuite.messages import Message
from xlratesuite.parallel import Progress, no_progress, within
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.gaps.schedule import ladders
from xlratesuite.risk.gaps.var import gap_var
from xlratesuite.risk.npv import var
from xlratesuite.risk.npv.revaluation import NO_SHOCK
from xlratesuite.risk.npv.stochastic import Estimate
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SEED
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, TEXT, money

_STEPS = {
    "Gaps, by duration": "The positions' own gaps, as synthetic par bonds",
    "Gaps, in full": "Adds convexity, and each coupon's own shock",
    "Deterministic NPV": "Adds the real coupons, margins and dates, and the options' intrinsic value",
    "Stochastic NPV": "Adds the options' time value",
}


@dataclass(frozen=True, eq=False)
class StochasticValue:
    """Today's value under G2++, in the reporting currency. An `Estimate` has its standard error."""

    npv: Estimate
    livret_floor: Estimate  # negative where it is owed to savers
    caps_and_floors: float
    deterministic_npv: float  # on today's forward rates


@dataclass(frozen=True, eq=False)
class StochasticVarResult:
    today: StochasticValue
    tail: LossTail
    revaluation: var.StochasticLosses  # its grid, and the errors of the surface through it
    warnings: tuple[Message, ...]


def _valuer(inputs: Inputs) -> var.StochasticValuer:
    options = inputs.options
    dynamics = read_dynamics(balance.reporting_params(inputs), options)
    return var.StochasticValuer(inputs[balance.POSITIONS].books, dynamics, options[NPV_PATHS], options[SEED])


def _deterministic_npv(sheet: BalanceSheet) -> float:
    return float(var.total_values(sheet.books, NO_SHOCK)[0])


def stochastic_value_of(inputs: Inputs) -> StochasticValue:
    """Today's value alone, which needs no shocks."""
    valuer = _valuer(inputs)
    caps_and_floors = float(valuer.caps_and_floors(NO_SHOCK, [0])[0])
    deterministic = _deterministic_npv(inputs[balance.POSITIONS])
    return StochasticValue(valuer.value(), valuer.floor(), caps_and_floors, deterministic)


def stochastic_var_of(inputs: Inputs, shocks: CurveMoves, progress: Progress) -> StochasticVarResult:
    sheet = inputs[balance.POSITIONS]
    level = inputs.options[LEVEL]
    revalued = var.stochastic_revaluation(
        _valuer(inputs), shocks, inputs.options[PROXY_TENOR], level, progress
    )
    return StochasticVarResult(
        StochasticValue(revalued.today, revalued.floor, revalued.caps_and_floors, _deterministic_npv(sheet)),
        LossTail.of(revalued.losses, level),
        revalued,
        tuple(sheet.shock_cautions(shocks, level)),
    )


@dataclass(frozen=True, eq=False)
class _SimplerMethods:
    """What the methods without time value give, for the same positions, shocks and level."""

    gap_var_by_duration: float
    gap_var_in_full: float
    full_revaluation: NpvVarResult
    grid_values: Floats


def _simpler_methods(inputs: Inputs, shocks: CurveMoves) -> _SimplerMethods:
    """The gap method takes the positions' own gaps, on the curves of their first currency."""
    sheet = inputs[balance.POSITIONS]
    level = inputs.options[LEVEL]
    gaps = gap_schedule(sheet.books)
    times = gaps.tenors[1:]
    nominal = sheet.books[0].curve.zero_rate(times)
    real = nominal - sheet.books[0].inflation.zero_rate(times)
    bonds = ladders(gaps, Curve(times, nominal), Curve(times, real))
    moves = shocks.of(sheet.currency)
    _, grid_values = var.own_grid(sheet.books, var.as_pairs(shocks, inputs.options[PROXY_TENOR]))
    return _SimplerMethods(
        gap_var_by_duration=gap_var(bonds, moves, level, "sensitivity").var,
        gap_var_in_full=gap_var(bonds, moves, level, "full").var,
        full_revaluation=npv_var_of(sheet, shocks, level, no_progress),
        grid_values=grid_values,
    )


# The sheet


def _reconciliation_chart(var_by_step: list[float], amount: str) -> Chart:
    table = Table.of_columns(
        "Reconciliation",
        [
            ("Method", TEXT, _STEPS),
            ("VaR", amount, var_by_step),
            ("Step", amount, np.diff(var_by_step, prepend=np.nan)),
            ("What changes", TEXT, _STEPS.values()),
        ],
        "The same positions, shocks and level throughout. Caps and floors get their time value in the last"
        " row alone, so the row before it may differ from the study NPV VaR.",
    )
    return Chart("From gaps to stochastic value", "column", table, "Method", ["VaR"], "VaR")


def _grid_chart(revaluation: var.StochasticLosses, deterministic: Floats, amount: str, error: str) -> Chart:
    table = Table.of_columns(
        "Grid",
        [
            ("Nominal (bp)", BASIS_POINTS, revaluation.grid[:, 0] * 1e4),
            ("Inflation (bp)", BASIS_POINTS, revaluation.grid[:, 1] * 1e4),
            ("Stochastic value", amount, revaluation.grid_values),
            ("Standard error", error, revaluation.grid_errors),
            ("Time value", amount, revaluation.grid_values - deterministic),
        ],
    )
    title = "The options' time value on the grid"
    y_title = "One dot an inflation shock"
    return Chart(title, "line", table, "Nominal (bp)", ["Time value"], y_title, points=["Time value"])


def _sheet(result: StochasticVarResult, simpler: _SimplerMethods, currency: str, paths: int) -> Sheet:
    today = result.today
    deterministic = simpler.full_revaluation
    misses = result.revaluation.misses
    var_by_step = [
        simpler.gap_var_by_duration,
        simpler.gap_var_in_full,
        deterministic.risk.tail.var,
        result.tail.var,
    ]
    amount = money(var_by_step)
    error = money(max(today.npv.error, today.livret_floor.error) * 100)
    figures = (
        Figure("VaR with the options", result.tail.var, amount, f"A loss is positive; in {currency}"),
        Figure("Deterministic VaR", deterministic.risk.tail.var, amount),
        Figure(
            "Value of the Livret A floor",
            today.livret_floor.value,
            amount,
            "Negative where it is owed to savers",
        ),
        Figure("Its standard error", today.livret_floor.error, error),
        Figure(
            "Value of caps and floors", today.caps_and_floors, amount, "Embedded or alone, in closed form"
        ),
        Figure("Stochastic value", today.npv.value, amount),
        Figure(
            "Standard error",
            today.npv.error,
            error,
            f"{today.npv.plain_error:,.3g} without variance reduction",
        ),
        Figure("Deterministic value", deterministic.value, amount),
        Figure(
            "Surface's error at the VaR",
            misses.std(),
            error,
            f"Deviation over {misses.size} shocks valued directly; its mean is removed",
        ),
        Figure("Paths at each grid point", paths, COUNT),
    )
    charts = (
        _reconciliation_chart(var_by_step, amount),
        _grid_chart(result.revaluation, simpler.grid_values, amount, error),
    )
    tables = [chart.table for chart in charts]
    return Sheet("Stochastic NPV", "Value and VaR with the options", figures, charts, tables)


# The button


def _run(inputs: Inputs, progress: Progress) -> Report:
    shocks = shocks_of(inputs, within(progress, 0.0, 0.5))
    result = stochastic_var_of(inputs, shocks, within(progress, 0.5, 0.9))
    progress("Reconciling", 0.9)
    simpler = _simpler_methods(inputs, shocks)
    sheet = _sheet(result, simpler, inputs[balance.POSITIONS].currency, inputs.options[NPV_PATHS])
    return Report([sheet], [*result.warnings, *shocks.warnings])


STUDY = Study(
    name="stochastic_npv",
    label="Stochastic NPV",
    help=(
        "Values the Livret A floor and the caps and floors under G2++, and reconciles the gap, deterministic"
        " and stochastic VaR."
    ),
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET, balance.PARAMS),
    optional=(
        *(table for table in balance.WITH_POSITIONS if table is not balance.OPTION_PARAMS),
        *shared.SHOCK_INPUTS,
    ),
    options=merged((LEVEL, PROXY_TENOR), DYNAMICS_OPTIONS, balance.WORKBOOK_OPTIONS, shared.SHOCK_OPTIONS),
    run=_run,
    check=check_shocks,
    only_with=(balance.POSITIONS, balance.PARAMS, shared.NOMINAL),
    order=5,
)
