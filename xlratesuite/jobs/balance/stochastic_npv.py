"""The Stochastic NPV button: the options' value, the VaR with it, and the three VaRs reconciled."""

import numpy as np

from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import DYNAMICS_OPTIONS, NPV_PATHS, PROXY_TENOR, read_dynamics
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.shocks import check_shocks, shocks_of
from xlratesuite.jobs.report import Chart, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.curve import Curve
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.gaps.schedule import ladders
from xlratesuite.risk.gaps.var import gap_var
from xlratesuite.risk.npv import var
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


def _gap_vars(sheet: BalanceSheet, shocks: CurveMoves, level: float) -> tuple[float, float]:
    """The gap method's VaR of the sheet's own gaps, on its first book's curves: by duration, and in full."""
    gaps, first = gap_schedule(sheet.books), sheet.books[0]
    times = gaps.tenors[1:]
    nominal = first.curve.zero_rate(times)
    bonds = ladders(gaps, Curve(times, nominal), Curve(times, nominal - first.inflation.zero_rate(times)))
    return gap_var(bonds, shocks, level, "sensitivity").var, gap_var(bonds, shocks, level, "full").var


def _run(inputs: Inputs, progress: Progress) -> Report:
    sheet, options, level = inputs[balance.POSITIONS], inputs.options, inputs.options[LEVEL]
    shocks = shocks_of(inputs, within(progress, 0.0, 0.5))
    valuer = var.StochasticValuer(
        sheet.books,
        read_dynamics(balance.reporting_params(inputs), options),
        options[NPV_PATHS],
        options[SEED],
    )
    result = var.stochastic_revaluation(
        valuer, shocks, options[PROXY_TENOR], level, within(progress, 0.5, 0.9)
    )
    progress("Reconciling", 0.9)
    full = var.full_revaluation(sheet.books, shocks)
    values = np.array(
        [*_gap_vars(sheet, shocks.of(sheet.currency), level), full.var(level), result.var(level)]
    )
    amount, error = money(values), money(max(result.today.error, result.floor.error) * 100)
    figures = (
        Figure("VaR with the options", result.var(level), amount, f"A loss is positive; in {sheet.currency}"),
        Figure("Deterministic VaR", full.var(level), amount),
        Figure(
            "Value of the Livret A floor", result.floor.value, amount, "Negative where it is owed to savers"
        ),
        Figure("Its standard error", result.floor.error, error),
        Figure(
            "Value of caps and floors", result.caps_and_floors, amount, "Embedded or alone, in closed form"
        ),
        Figure("Stochastic value", result.value, amount),
        Figure(
            "Standard error",
            result.today.error,
            error,
            f"{result.today.plain_error:,.3g} without variance reduction",
        ),
        Figure("Deterministic value", full.value, amount),
        Figure(
            "Surface's error at the VaR",
            result.misses.std(),
            error,
            f"Deviation over {result.misses.size} shocks valued directly; its mean is removed",
        ),
        Figure("Paths at each grid point", options[NPV_PATHS], COUNT),
    )
    steps = Table.of_columns(
        "Reconciliation",
        [
            ("Method", TEXT, _STEPS),
            ("VaR", amount, values),
            ("Step", amount, np.diff(values, prepend=np.nan)),
            ("What changes", TEXT, _STEPS.values()),
        ],
        "The same positions, shocks and level throughout.",
    )
    grid = Table.of_columns(
        "Grid",
        [
            ("Nominal (bp)", BASIS_POINTS, result.grid[:, 0] * 1e4),
            ("Inflation (bp)", BASIS_POINTS, result.grid[:, 1] * 1e4),
            ("Stochastic value", amount, result.grid_values),
            ("Standard error", error, result.grid_errors),
            (
                "Time value",
                amount,
                result.grid_values - var.own_grid(sheet.books, var.as_pairs(shocks, options[PROXY_TENOR]))[1],
            ),
        ],
    )
    charts = (
        Chart("From gaps to stochastic value", "column", steps, "Method", ["VaR"], "VaR"),
        Chart(
            "The options' time value on the grid",
            "line",
            grid,
            "Nominal (bp)",
            ["Time value"],
            "One dot an inflation shock",
            ["Time value"],
        ),
    )
    first = Sheet("Stochastic NPV", "Value and VaR with the options", figures, charts, (steps, grid))
    return Report([first], [*sheet.shock_cautions(shocks, level), *shocks.warnings])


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
        *(one for one in balance.WITH_POSITIONS if one is not balance.OPTION_PARAMS),
        *shared.SHOCK_INPUTS,
    ),
    options=merged((LEVEL, PROXY_TENOR), DYNAMICS_OPTIONS, balance.WORKBOOK_OPTIONS, shared.SHOCK_OPTIONS),
    run=_run,
    check=check_shocks,
    only_with=(balance.POSITIONS, balance.PARAMS, shared.NOMINAL),
    order=5,
)
