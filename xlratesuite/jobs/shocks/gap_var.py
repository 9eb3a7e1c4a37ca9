"""The Gap VaR button."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.distribution import distribution, histogram
from xlratesuite.jobs.report import Chart, Figure, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import sheets
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.gap_var import GapVar, cautions, gap_var, standard_losses
from xlratesuite.scenarios.moves import KINDS, CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS, shock_sizes
from xlratesuite.tables.cells.options import Options, merged
from xlratesuite.tables.cells.parsers import LEVEL, SAVE_SHOCKS
from xlratesuite.tables.cells.results import BASIS_POINTS, COUNT, NUMBER, PERCENT, TEXT, YEARS, money
from xlratesuite.tables.trades.gaps import GAP_OPTIONS, VALUATION

SCENARIO_LABELS = [name.replace("_", " ").capitalize() for name in SCENARIOS]


def basel_losses(inputs: Inputs) -> Floats:
    """Nominal and inflation gaps x the six scenarios."""
    options = inputs.options
    with located(options.where(CURRENCY)):
        shock_sizes(options[CURRENCY] or "EUR", options[REGIME])
    return standard_losses(
        shared.ladders_of(inputs), options[CURRENCY] or "EUR", options[REGIME], options[VALUATION]
    )


def check_gaps(inputs: Inputs) -> None:
    problems = Problems()
    for check in (basel_losses, shared.check_shocks):
        with problems.gather():
            check(inputs)
    problems.raise_any()


def scenario_chart(shocks: CurveMoves, path: int) -> Chart:
    """The one path that gives a VaR."""
    times = sheets.charted_tenors(shocks)
    columns = [
        (kind.capitalize(), BASIS_POINTS, shocks.at(kind, times, slice(path, path + 1))[0] * 1e4)
        for kind in KINDS
    ]
    table = Table.of_columns(
        "Scenario at the VaR",
        [("Tenor (years)", YEARS, times), *columns],
        f"Path {path + 1:,}; shocks in bp.",
    )
    return Chart(
        table.title, "line", table, "Tenor (years)", [label for label, _, _ in columns], "Shock (bp)"
    )


def _contributions(result: GapVar, amount: str) -> Table:
    times = np.unique(np.concatenate([part.ladder.maturities for part in result.parts]))

    def spread(maturities: Floats, values: Floats, fill: float = 0.0) -> Floats:
        full = np.full(times.size, fill)
        full[np.searchsorted(times, maturities)] = values
        return full

    columns = []
    for part in result.parts:
        risk, ladder = part.ladder.risk.capitalize(), part.ladder
        columns += [
            (f"{risk} run-off", amount, spread(ladder.maturities, ladder.amounts)),
            (f"{risk} duration", NUMBER, spread(ladder.maturities, ladder.durations, np.nan)),
            (f"{risk} VaR", amount, spread(ladder.maturities, part.var)),
            (f"{risk} shortfall", amount, spread(ladder.maturities, part.shortfall)),
        ]
    return Table.of_columns(
        "Contributions",
        [("Maturity", TEXT, map(tenor_label, times)), *columns],
        "Each maturity's synthetic par bond, and its part in the VaR and in the expected shortfall.",
    )


def _summary(result: GapVar, shocks: CurveMoves, basel: Floats, options: Options) -> Sheet:
    amount, (nominal, real) = money(result.var), result.parts
    gap, scenario = np.unravel_index(basel.argmax(), basel.shape)
    rules = f"{options[CURRENCY] or 'EUR'} shocks of {options[REGIME]}"
    figures = (
        Figure("VaR", result.var, amount, "A loss is positive; in the unit of the gaps"),
        Figure(
            "VaR, lower bound", result.interval[0], amount, "The bounds hold the Monte Carlo error, at 95%"
        ),
        Figure("VaR, upper bound", result.interval[1], amount),
        Figure("Expected shortfall", result.shortfall, amount, "The mean loss beyond the VaR"),
        Figure("Nominal risk's part", nominal.var.sum(), amount, f"{nominal.alone:,.5g} on its own"),
        Figure("Real risk's part", real.var.sum(), amount, f"{real.alone:,.5g} on its own"),
        Figure(
            "Standard method",
            max(basel.max(), 0.0),
            amount,
            f"{SCENARIO_LABELS[scenario]} on the {('nominal', 'inflation')[gap]} gaps; {rules}",
        ),
        Figure("Level", result.level, PERCENT),
        Figure("Paths", shocks.paths, COUNT),
        Figure("Method", dict(shocks.facts).get("Method")),
    )
    standard = Table.of_columns(
        "Basel scenarios",
        [
            ("Scenario", TEXT, SCENARIO_LABELS),
            ("Nominal gaps", amount, basel[0]),
            ("Inflation gaps", amount, basel[1]),
        ],
        f"Losses under the {rules}.",
    )
    parts, at_var = _contributions(result, amount), scenario_chart(shocks, result.path)
    losses = "Distribution of the loss", "Loss", result.losses, amount
    charts = (
        histogram(*losses, ("VaR", result.var), ("Expected shortfall", result.shortfall)),
        Chart(
            "VaR by maturity", "stacked", parts, "Maturity", ["Nominal VaR", "Real VaR"], "Part in the VaR"
        ),
        at_var,
        Chart("Basel scenarios", "column", standard, "Scenario", ["Nominal gaps", "Inflation gaps"], "Loss"),
    )
    return Sheet(
        "Gap VaR",
        "Gap value at risk",
        figures,
        charts,
        (standard, parts, at_var.table, distribution(*losses)),
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    shocks, simulation = shared.shocks_of(inputs, within(progress, 0.0, 0.85))
    progress("Valuing the gaps", 0.85)
    result = gap_var(shared.ladders_of(inputs), shocks, options[LEVEL], options[VALUATION])
    sample, cut = sheets.sample(shocks, options)
    return Report(
        (
            _summary(result, shocks, basel_losses(inputs), options),
            sheets.shocks(shocks, options[LEVEL]),
            sample,
            sheets.series(simulation, options),
            sheets.dependence(simulation),
        ),
        [*cautions(result, shocks), *shocks.warnings, *cut],
        shared.saves_of(inputs, simulation),
    )


STUDY = Study(
    name="gap_var",
    label="Gap VaR",
    help="Fits the histories, simulates the shocks, and gives the gaps' VaR beside the Basel scenarios.",
    template=shared.TEMPLATE,
    inputs=(shared.GAPS, shared.CURVE),
    optional=(shared.REAL_CURVE, *shared.SHOCK_INPUTS),
    options=merged(
        GAP_OPTIONS,
        (CURRENCY, REGIME),
        shared.TODAY_OPTIONS,
        shared.SHOCK_OPTIONS,
        (SAVE_SHOCKS,),
        sheets.SAMPLE_OPTIONS,
    ),
    run=_run,
    check=check_gaps,
    only_with=shared.GAPS,
)
