"""Rate shocks and the gap VaR."""

import datetime
import math

import numpy as np

from xlratesuite.errors import located
from xlratesuite.jobs.balance.options import CURRENCY, OWN_SIZES, REGIME, read_sizes
from xlratesuite.jobs.bare_rows import closing_rows, noted, worksheet_function
from xlratesuite.jobs.formula import Example
from xlratesuite.jobs.shocks import gap_var, results
from xlratesuite.jobs.shocks import inputs as job
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.shocks.beside_var import formula_rows
from xlratesuite.jobs.shocks.gap_source import gaps_currency
from xlratesuite.jobs.study import Inputs
from xlratesuite.limits import MAX_RESULT_CELLS
from xlratesuite.scenarios.simulated import planned_tenors
from xlratesuite.scenarios.supervisory import SCENARIOS, supervisory_moves
from xlratesuite.tables.cells import Cells, Rows
from xlratesuite.tables.cells.options import Option, Options
from xlratesuite.tables.cells.parsers import (
    PATHS,
    choice,
    every,
    listed,
    single,
    years,
)
from xlratesuite.tables.market.curve_options import CURVE_HELP
from xlratesuite.tables.market.history import HISTORY_OPTIONS
from xlratesuite.tables.market.rate_history import (
    NOMINAL_HELP,
    RATE_HISTORY_OPTIONS,
)
from xlratesuite.tables.market.shock_table import (
    SHOCK_UNIT,
    SHOCKS_HELP,
    read_shocks,
    shock_rows,
    with_warnings,
)
from xlratesuite.tables.trades.gaps import (
    GAPS_HELP,
)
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

_STEPS = [0.05 * math.sin(day * day) for day in range(150)]
_WALK = [
    ["date", "10Y (%)"],
    *([datetime.date(2024, 1, 1) + datetime.timedelta(i), 3 + sum(_STEPS[:i])] for i in range(151)),
]
_FLAT = [["1Y", 0.0], ["30Y", 0.0]]


@worksheet_function(
    arguments={
        "nominal": NOMINAL_HELP,
        "inflation": job.INFLATION.help,
        "other_histories": job.OTHERS.help,
        "series_choices": job.CHOICES.help,
    },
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
    # A random walk spreads with the square root of time.
    example=Example(
        (_WALK, _WALK, "arma=0,0; garch=0,0; dist=normal; horizon_days=25; output=report"),
        5 * math.sqrt(sum(step * step for step in _STEPS) / 150) / 100,
        at="nominal_deviation",
        tolerance=0.03,
    ),
)
def SHOCKS_SIMULATE(
    nominal: Cells,
    inflation: Cells | None,
    options: Options,
    other_histories: Cells | None,
    series_choices: Cells | None,
) -> Rows:
    """Simulated moves of nominal, inflation and real zero rates over the horizon, a row a path.

    With no inflation history the shocks are nominal only. Columns headed by a currency, as in USD 10Y, give
    that currency its own shocks. `unit` serves all histories unless `inflation_unit` or `other_unit` is set.
    Where there are warnings, they head a last column of path numbers, and GAP_VAR repeats them.
    """
    inputs = Inputs.of(
        options,
        nominal_history=nominal,
        inflation_history=inflation,
        other_histories=other_histories,
        series_choices=series_choices,
    )
    loaded, output, asked = job.load(inputs, PATHS), options[OUTPUT], np.unique(options[TENORS])
    if output == "replays":
        return results.replay_rows(loaded.replays(), options[TENORS], inputs.warnings)
    tenors = planned_tenors(loaded.histories, loaded.setup, loaded.run)
    tenors = asked if asked.size else tenors
    kinds = sum(1 + name.endswith("inflation") for name in loaded.histories.curves)
    if output == "paths" and (loaded.run.paths + 1) * (1 + kinds * tenors.size) > MAX_RESULT_CELLS:
        raise options.error(
            PATHS,
            f"would fill over {MAX_RESULT_CELLS:,} cells. Take fewer, or name a few tenors, as in"
            " tenors=2Y,10Y.",
        )
    simulation = loaded.simulate()
    warnings = [*simulation.shocks.warnings, *inputs.warnings]
    if output == "report":
        reads = {name.removesuffix("_history"): read for name, read in inputs.readings.items()}
        rows = results.report_rows(simulation, np.array([options[shock.TENOR]]))
        return [*rows, *closing_rows(warnings, **reads)]
    if output == "floor":
        return noted(results.floor_rows(simulation, tenors), warnings)
    return with_warnings(
        shock_rows(simulation.on_tenors(asked) if asked.size else simulation.shocks), warnings
    )


@worksheet_function(
    arguments={
        "gaps": GAPS_HELP,
        "curve": CURVE_HELP,
        "real_curve": job.REAL_CURVE.help,
        "shocks": SHOCKS_HELP,
    },
    options=(*job.LADDER_OPTIONS, CURRENCY, SHOCK_UNIT),
    # At zero rates, a five-year par bond has a duration of 5.
    example=Example(
        ([["tenor", "fixed"], [0, 100], ["5Y", 0]], _FLAT, _FLAT, [["nominal 5Y"], [0.01], [-0.02]]),
        5.0,
        at="var",
    ),
)
def GAP_VAR(gaps: Cells, curve: Cells, real_curve: Cells | None, shocks: Cells, options: Options) -> Rows:
    """The value at risk of a gap schedule under a set of shocks. A loss is positive.

    `var_low` and `var_high` bound its Monte Carlo error at 95%. `nominal_part` and `real_part` add up to it.
    Under a few named scenarios, such as the replays, it also gives the loss of each.
    """
    inputs = Inputs.of(options, gaps=gaps, curve=curve, real_curve=real_curve)
    needs = [one.risk for one in job.ladders_of(inputs) if one.maturities.size]
    inputs.get(job.REAL_CURVE)  # one that is given is checked, even where no gap needs it
    moves = read_shocks(shocks, options, needs, gaps_currency(inputs))
    result, cautions = gap_var.assess(inputs, moves.value)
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
        *formula_rows(moves.value, gap_var.losses_of(inputs), result.losses, result.level),
        *closing_rows(cautions, **inputs.readings, shocks=moves),
    ]


@worksheet_function(
    arguments={"ccy": "The currency's three letters.", "tenors": "Tenors such as 6M, or years."},
    options=(REGIME, OWN_SIZES),
    # The Basel Committee's worked example, to four decimals of a basis point.
    example=Example(("JPY", 3.5, "regime=d368"), 25.3864e-4, at=(1, 3), tolerance=1e-5),
)
def IRRBB_SHOCKS(ccy: Cells, tenors: Cells, options: Options) -> Rows:
    """The six supervisory shocks to zero rates at each tenor, before any post-shock floor."""
    currency, times = single(ccy, currency_code), every(tenors, years())
    with located(ccy.where()):
        shocks = supervisory_moves(currency, options[REGIME], own=read_sizes(options)).at("nominal", times)
    return [
        ["tenor", *SCENARIOS],
        *([time, *row] for time, row in zip(times, shocks.T.tolist(), strict=True)),
    ]
