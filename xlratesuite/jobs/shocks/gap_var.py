"""The Gap VaR button."""

from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import Problems, located
from xlratesuite.jobs.balance.inputs import WORKBOOK_OPTIONS
from xlratesuite.jobs.balance.options import CURRENCY, REGIME
from xlratesuite.jobs.distribution import distribution, histogram
from xlratesuite.jobs.report import Chart, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import sheets
from xlratesuite.jobs.shocks.beside_var import (
    GAP_LIMIT,
    Losses,
    bound_figures,
    key_figures,
    published_figure,
    replay_table,
    scenario_chart,
)
from xlratesuite.jobs.shocks.gap_source import FROM_POSITIONS, gaps_currency, gaps_of, ladders_of
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.gaps.var import GapVar, cautions, gap_losses, gap_var, standard_losses
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.supervisory import SCENARIOS, shock_sizes
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SAVE_SHOCKS
from xlratesuite.tables.cells.results import COUNT, NUMBER, PERCENT, TEXT, money
from xlratesuite.tables.trades.gaps import VALUATION

SCENARIO_LABELS = [name.replace("_", " ").capitalize() for name in SCENARIOS]
_RULES = {"d368": "Basel 2016 (d368)", "d578": "Basel 2024 (d578)", "eu": "the EU's rules"}


def basel_losses(inputs: Inputs) -> Floats:
    """Nominal and inflation gaps x the six scenarios."""
    options, currency = inputs.options, gaps_currency(inputs) or "EUR"
    with located(options.where(CURRENCY)):
        shock_sizes(currency, options[REGIME])
    return standard_losses(ladders_of(inputs), currency, options[REGIME], options[VALUATION])


def check_linked(inputs: Inputs) -> None:
    if gaps_of(inputs).inflation.any():
        shared.require_inflation_history(inputs, gaps_currency(inputs), "the inflation gaps")


def _check(inputs: Inputs) -> None:
    problems = Problems()
    for check in (basel_losses, shared.check_shocks):
        with problems.gather():
            check(inputs)
    with problems.gather():
        if gaps_of(inputs).inflation.any():
            shared.require_inflation(inputs, gaps_currency(inputs), "the inflation gaps")
    problems.raise_any()


def own_moves(shocks: CurveMoves, currency: str | None) -> CurveMoves:
    """The moves of the gaps' currency."""
    return shocks.led_by(currency).of(currency)


def losses_of(inputs: Inputs) -> Losses:
    ladders, options = ladders_of(inputs), inputs.options
    return lambda shocks: gap_losses(ladders, own_moves(shocks, gaps_currency(inputs)), options[VALUATION])


def assess(inputs: Inputs, shocks: CurveMoves) -> tuple[GapVar, list[Message]]:
    """The VaR, and what makes it less sure than it looks."""
    options, currency = inputs.options, gaps_currency(inputs)
    own = own_moves(shocks, currency)
    result = gap_var(ladders_of(inputs), own, options[LEVEL], options[VALUATION])
    found = cautions(result, own)
    if own.currency and own.currency != currency and (currency or shocks.others):
        mend = f"There are none for {currency}." if currency else "Set currency to take another's."
        found.append(note(Code.ASSUMED, f"The gaps take the {own.currency} shocks. {mend}"))
    if gaps_of(inputs).inflation.any() and not own.has_inflation:
        found.append(
            note(
                Code.ASSUMED,
                f"There are no {currency} inflation shocks: the gaps take the leading currency's.",
            )
        )
    return result, found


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


def _first_sheet(inputs: Inputs, result: GapVar, shocks: CurveMoves) -> tuple[Sheet, Highlights]:
    options, basel, losses_under = inputs.options, basel_losses(inputs), losses_of(inputs)
    amount, (nominal, real) = money(result.var), result.parts
    gap, scenario = np.unravel_index(basel.argmax(), basel.shape)
    rules = f"{gaps_currency(inputs) or 'EUR'} shocks of"
    published = published_figure(shocks, losses_under, result.var, result.level, amount)
    past, worst = replay_table(
        shared.replays_of(inputs), gaps_currency(inputs), losses_under, result.var, amount
    )
    figures = (
        Figure("VaR", result.var, amount, "A loss is positive; in the unit of the gaps"),
        *bound_figures(*result.interval, amount),
        Figure("Expected shortfall", result.shortfall, amount, "The mean loss beyond the VaR"),
        Figure("Nominal risk's part", nominal.var.sum(), amount, f"{nominal.alone:,.5g} on its own"),
        Figure("Real risk's part", real.var.sum(), amount, f"{real.alone:,.5g} on its own"),
        Figure(
            "Standard method",
            max(basel.max(), 0.0),
            amount,
            f"{SCENARIO_LABELS[scenario]} on the {('nominal', 'inflation')[gap]} gaps; {rules}"
            f" {options[REGIME]}",
        ),
        Figure("Level", result.level, PERCENT),
        Figure("Paths", shocks.paths, COUNT),
        Figure("Method", dict(shocks.facts).get("Method")),
        published,
        worst,
    )
    standard = Table.of_columns(
        "Basel scenarios",
        [
            ("Scenario", TEXT, SCENARIO_LABELS),
            ("Nominal gaps", amount, basel[0]),
            ("Inflation gaps", amount, basel[1]),
        ],
        f"Losses under the {rules} {_RULES[options[REGIME]]}.",
    )
    parts, at_var = (
        _contributions(result, amount),
        scenario_chart(own_moves(shocks, gaps_currency(inputs)), result.path),
    )
    losses = "Distribution of the loss", "Loss", result.losses, amount
    charts = (
        histogram(*losses, ("VaR", result.var), ("Expected shortfall", result.shortfall)),
        Chart(
            "VaR by maturity", "stacked", parts, "Maturity", ["Nominal VaR", "Real VaR"], "Part in the VaR"
        ),
        at_var,
        Chart("Basel scenarios", "column", standard, "Scenario", ["Nominal gaps", "Inflation gaps"], "Loss"),
    )
    tables = (past, standard, parts, at_var.table, distribution(*losses))
    var = replace(figures[0], note=f"At {result.level * 100:g}%; in the unit of the gaps")
    key = key_figures("Gap VaR", var, published, worst, shocks, options[GAP_LIMIT])
    drawn = [replace(charts[0], title="Distribution of the gaps' loss"), charts[1]]
    return Sheet("Gap VaR", "Gap value at risk", figures, charts, tables), Highlights(
        key, drawn, currency=gaps_currency(inputs) or ""
    )


def _run(inputs: Inputs, progress: Progress) -> Report:
    options = inputs.options
    shocks, simulation = shared.shocks_of(inputs, within(progress, 0.0, 0.85))
    progress("Valuing the gaps", 0.85)
    result, found = assess(inputs, shocks)
    first, highlights = _first_sheet(inputs, result, shocks)
    sample, cut = sheets.sample(shocks, options)
    return Report(
        (
            first,
            sheets.shocks(shocks, simulation, options[LEVEL]),
            sample,
            sheets.series(simulation, options),
            sheets.dependence(simulation),
        ),
        [*found, *shared.date_cautions(inputs), *shocks.warnings, *cut],
        shared.saves_of(inputs, simulation),
        highlights,
    )


STUDY = Study(
    name="gap_var",
    label="Gap VaR",
    help="Fits the histories, simulates the shocks, and gives the gaps' VaR beside the Basel scenarios.",
    template=shared.TEMPLATE,
    inputs=(shared.GAPS, shared.CURVE),
    optional=(shared.REAL_CURVE, *shared.SHOCK_INPUTS),
    options=merged(
        (CURRENCY, REGIME, GAP_LIMIT),
        shared.LADDER_OPTIONS,
        shared.SHOCK_OPTIONS,
        (SAVE_SHOCKS,),
        sheets.SAMPLE_OPTIONS,
        WORKBOOK_OPTIONS,
    ),
    run=_run,
    check=_check,
    only_with=shared.GAPS,
    usually=(shared.NOMINAL,),
    instead=FROM_POSITIONS,
)
