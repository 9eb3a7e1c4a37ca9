"""Rate shocks and the gap VaR."""

import datetime
import math

from xlratesuite.errors import located
from xlratesuite.excel.declare import Example, worksheet_function
from xlratesuite.jobs.balance.options import REGIME
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.limits import MAX_RESULT_CELLS
from xlratesuite.risk.gap_var import cautions, gap_var
from xlratesuite.scenarios.moves import KINDS
from xlratesuite.scenarios.simulated import planned_tenors, remembered_simulation
from xlratesuite.scenarios.supervisory import SCENARIOS, supervisory_moves
from xlratesuite.stats.quantiles import loss_quantile
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options, prefixed
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    LEVEL,
    PATHS,
    choice,
    every,
    listed,
    single,
    years,
)
from xlratesuite.tables.cells.results import closing_rows
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.market.curve import read_curve
from xlratesuite.tables.market.curve_options import CURVE_HELP, CURVE_OPTIONS
from xlratesuite.tables.market.history import HISTORY_OPTIONS, HISTORY_UNIT
from xlratesuite.tables.market.rate_history import (
    INFLATION,
    INFLATION_HELP,
    NOMINAL_HELP,
    RATE_HISTORY_OPTIONS,
    read_zero_history,
)
from xlratesuite.tables.market.shock_table import (
    SHOCK_UNIT,
    SHOCKS_HELP,
    read_shocks,
    shock_rows,
    with_warnings,
)
from xlratesuite.tables.trades.gaps import (
    GAP_OPTIONS,
    GAPS_HELP,
    REAL,
    REAL_HELP,
    REAL_OPTIONS,
    VALUATION,
    gap_ladders,
    read_gaps,
)
from xlratesuite.tables.trades.positions import currency_code

TENORS: Option[tuple[float, ...]] = Option(
    "tenors", listed(years(1 / 365)), (), "The tenors to show, such as 2Y, 10Y. If blank, all."
)
OUTPUT = Option(
    "output",
    choice("paths", "report"),
    "paths",
    "A row a path; or how the shocks were made, their size at tenor, and all warnings.",
)

_STEPS = [0.05 * math.sin(day * day) for day in range(150)]
_WALK = [
    ["date", "10Y (%)"],
    *([datetime.date(2024, 1, 1) + datetime.timedelta(i), 3 + sum(_STEPS[:i])] for i in range(151)),
]
_FLAT = [["1Y", 0.0], ["30Y", 0.0]]


@worksheet_function(
    arguments={"nominal": NOMINAL_HELP, "inflation": INFLATION_HELP},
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
        *prefixed(INFLATION, RATE_HISTORY_OPTIONS),
    ),
    # A random walk spreads with the square root of time.
    example=Example(
        (_WALK, _WALK, "arma=0,0; garch=0,0; dist=normal; horizon_days=25; output=report"),
        5 * math.sqrt(sum(step * step for step in _STEPS) / 150) / 100,
        at="nominal_deviation",
        tolerance=0.03,
    ),
)
def SHOCKS_SIMULATE(nominal: Cells, inflation: Cells, options: Options) -> Rows:
    """Simulated moves of nominal, inflation and real zero rates over the horizon, a row a path.

    `unit` serves both histories unless `inflation_unit` is set. Where there are warnings, they head a last
    column of path numbers, and GAP_VAR repeats them.
    """
    first = read_zero_history(nominal, options)
    second = read_zero_history(inflation, options.scoped(INFLATION).inheriting(HISTORY_UNIT))
    setup, run = shock.read_setup(options), shock.read_run(options)
    tenors = planned_tenors(first.value, second.value, setup, run.paths)
    cells = (run.paths + 1) * (1 + len(KINDS) * len(options[TENORS] or tenors))
    if options[OUTPUT] == "paths" and cells > MAX_RESULT_CELLS:
        raise options.error(
            PATHS,
            f"would fill over {MAX_RESULT_CELLS:,} cells. Take fewer, or name a few tenors, as in"
            " tenors=2Y,10Y.",
        )
    shocks = remembered_simulation(first.value, second.value, setup, run).shocks
    if options[OUTPUT] == "report":
        rows: Rows = []
        for kind in KINDS:
            moves = shocks.at(kind, [options[shock.TENOR]])[:, 0]
            rows += [
                [f"{kind}_deviation", moves.std()],
                [f"{kind}_rise_99", loss_quantile(moves, 0.99).item()],
                [f"{kind}_fall_99", -loss_quantile(-moves, 0.99).item()],
            ]
        facts = ([normalise(label), fact] for label, fact in shocks.description)
        return [*rows, *facts, *closing_rows(shocks.warnings, nominal=first, inflation=second)]
    return with_warnings(
        shock_rows(shocks, options[TENORS]), [*shocks.warnings, *first.warnings, *second.warnings]
    )


@worksheet_function(
    arguments={"gaps": GAPS_HELP, "curve": CURVE_HELP, "real_curve": REAL_HELP, "shocks": SHOCKS_HELP},
    options=(*GAP_OPTIONS, SHOCK_UNIT, *CURVE_OPTIONS, FIXED_FREQUENCY, *REAL_OPTIONS),
    # At zero rates, a five-year par bond has a duration of 5.
    example=Example(
        ([["tenor", "fixed"], [0, 100], ["5Y", 0]], _FLAT, _FLAT, [["nominal 5Y"], [0.01], [-0.02]]),
        5.0,
        at="var",
    ),
)
def GAP_VAR(gaps: Cells, curve: Cells, real_curve: Cells, shocks: Cells, options: Options) -> Rows:
    """The value at risk of a gap schedule under a set of shocks. A loss is positive.

    `var_low` and `var_high` bound its Monte Carlo error at 95%. `nominal_part` and `real_part` add up to it.
    """
    schedule, nominal, real = (
        read_gaps(gaps),
        read_curve(curve, options),
        read_curve(real_curve, options.scoped(REAL)),
    )
    ladders = gap_ladders(gaps, schedule.value, nominal.value, real.value, options)
    moves = read_shocks(shocks, options, [one.risk for one in ladders if one.maturities.size])
    result = gap_var(ladders, moves.value, options[LEVEL], options[VALUATION])
    return [
        ["var", result.var],
        ["expected_shortfall", result.shortfall],
        ["var_low", result.interval[0]],
        ["var_high", result.interval[1]],
        *([f"{part.ladder.risk}_part", part.var.sum()] for part in result.parts),
        *([f"{part.ladder.risk}_alone", part.alone] for part in result.parts),
        ["path_at_var", result.path + 1],
        ["level", result.level],
        ["paths", moves.value.paths],
        *closing_rows(
            cautions(result, moves.value), gaps=schedule, curve=nominal, real_curve=real, shocks=moves
        ),
    ]


@worksheet_function(
    arguments={"ccy": "The currency's three letters.", "tenors": "Tenors such as 6M, or years."},
    options=(REGIME,),
    # The Basel Committee's worked example, to four decimals of a basis point.
    example=Example(("JPY", 3.5, "regime=d368"), 25.3864e-4, at=(1, 3), tolerance=1e-5),
)
def IRRBB_SHOCKS(ccy: Cells, tenors: Cells, options: Options) -> Rows:
    """The six supervisory shocks to zero rates at each tenor, before any post-shock floor."""
    currency, times = single(ccy, currency_code), every(tenors, years())
    with located(ccy.where()):
        shocks = supervisory_moves(currency, options[REGIME]).at("nominal", times)
    return [
        ["tenor", *SCENARIOS],
        *([time, *row] for time, row in zip(times, shocks.T.tolist(), strict=True)),
    ]
