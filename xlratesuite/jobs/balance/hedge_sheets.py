"""The sheet of a hedge proposal, and its button."""

from dataclasses import replace

from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.hedge import (
    EVE_LOSS,
    SHORTFALL,
    VAR,
    BookMeasures,
    HedgeProposal,
    SwapHedge,
    check_hedge,
    hedged_measure,
    proposal_of,
)
from xlratesuite.jobs.balance.options import HEDGE_SETTINGS, IRRBB_OPTIONS, KEY_TENORS
from xlratesuite.jobs.balance.shocks import check_shocks, shocks_of
from xlratesuite.jobs.balance.supervised import SCENARIO_LABELS
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Green, Highlights, Red, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import Progress, within
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SHOCK_FILE
from xlratesuite.tables.cells.results import COUNT, RATE, TEXT, money

_COSTS_NOTE = "Unless hedge_costs is set, cheapest means least notional, which favours long swaps."


def _amount_format(proposal: HedgeProposal) -> str:
    before = proposal.before
    return money(before.loss(proposal.hedge.measure), before.eve_loss, before.nii_loss)


def _dv01_format(proposal: HedgeProposal) -> str:
    return money(proposal.before.key_dv01, proposal.after.key_dv01)


def status_figure(hedge: SwapHedge) -> Figure:
    name = hedge.measure.name
    if hedge.refusal:
        return Figure("Hedge", Red("refused"), note="No hedge meets the limit")
    if hedge.limit is None:
        return Figure("Hedge", "no limit", note="Choose one from the chart, and set hedge_limit")
    if not hedge.notional:
        return Figure("Hedge", Green("not needed"), note=f"The {name} is within its limit")
    return Figure("Hedge", Amber("proposed"), note=f"The cheapest swaps that meet the limit on the {name}")


def loss_figure(proposal: HedgeProposal, measures: BookMeasures, label: str, note: str) -> Figure:
    """The hedged measure, among those before the hedge or those after it."""
    return Figure(label, measures.loss(proposal.hedge.measure), _amount_format(proposal), note)


def income_figure(proposal: HedgeProposal, note: str) -> Figure:
    income = proposal.after.base_income - proposal.before.base_income
    return Figure("Hedge's income in year 1", income, _amount_format(proposal), note)


def _swap_table(hedge: SwapHedge, currency: str) -> Table:
    header, *rows = hedge.rows
    formats = {
        "notional": money(hedge.notionals),
        "rate": RATE,
        "fixed_frequency": COUNT,
        "float_frequency": COUNT,
    }
    columns = [Column(name, formats.get(name, TEXT)) for name in map(str, header)]
    caption = f"Par swaps in {currency} that start today. Add them to the positions to check them."
    return Table("Proposed swaps", columns, rows, caption if rows else "None.")


def _before_and_after(
    title: str, header: str, before: list[Figure], after: list[Figure], note: str = ""
) -> Table:
    rows = [
        [unhedged.label, unhedged.value, hedged.value, hedged.value - unhedged.value]
        for unhedged, hedged in zip(before, after, strict=True)
    ]
    columns = [Column(label) for label in (header, "Before", "After", "Change")]
    return Table(title, columns, rows, note, [figure.format for figure in before])


def _measure_table(proposal: HedgeProposal) -> Table:
    amount = _amount_format(proposal)

    def figures(measures: BookMeasures) -> list[Figure]:
        losses = (VAR, SHORTFALL, EVE_LOSS) if measures.tail else (EVE_LOSS,)
        return [
            *(Figure(loss.title, measures.loss(loss), amount) for loss in losses),
            Figure("NII loss", measures.nii_loss, amount),
            Figure("Income in year 1", measures.base_income, amount),
            Figure("Parallel DV01", measures.parallel_dv01, _dv01_format(proposal)),
        ]

    note = "A loss is positive. The EVE and NII losses are the worst of the supervisory scenarios."
    return _before_and_after(
        "Before and after", "Measure", figures(proposal.before), figures(proposal.after), note
    )


def _scenario_chart(proposal: HedgeProposal) -> Chart:
    amount = _amount_format(proposal)

    def figures(measures: BookMeasures) -> list[Figure]:
        return [
            Figure(f"{test}, {scenario.lower()}", loss, amount)
            for test, losses in (("EVE", measures.eve_losses), ("NII", measures.nii_losses))
            for scenario, loss in zip(SCENARIO_LABELS, losses, strict=False)
        ]

    table = _before_and_after(
        "Supervisory losses", "Scenario", figures(proposal.before), figures(proposal.after)
    )
    return Chart(table.title, "column", table, "Scenario", ["Before", "After"], "Loss")


def _key_rate_chart(proposal: HedgeProposal) -> Chart:
    table = Table.of_columns(
        "Key rates",
        [
            ("Key", TEXT, map(tenor_label, proposal.key_tenors)),
            ("Before", _dv01_format(proposal), proposal.before.key_dv01),
            ("After", _dv01_format(proposal), proposal.after.key_dv01),
        ],
        "The gain if rates fall by 1 bp around each key.",
    )
    return Chart("Key rates, before and after", "column", table, "Key", ["Before", "After"], "DV01")


def _frontier_chart(hedge: SwapHedge, amount: str) -> Chart:
    limits, notionals = hedge.frontier().T
    name = hedge.measure.name
    table = Table.of_columns(
        "Notional against limit",
        [("Limit", amount, limits), ("Gross notional", money(notionals), notionals)],
        f"The cheapest swaps for each limit on the {name}. The last row is the book as it stands.",
    )
    marks = [] if hedge.limit is None else [("Your limit", hedge.limit)]
    title = f"Notional against the limit on the {name}"
    return Chart(title, "line", table, "Limit", ["Gross notional"], "Gross notional", marks=marks)


def hedge_report(proposal: HedgeProposal) -> Report:
    hedge = proposal.hedge
    currency = proposal.sheet.currency
    amount = _amount_format(proposal)
    measure = hedge.measure.title
    if hedge.measure is not EVE_LOSS:
        measure += f" at {100 * proposal.level:g}%"

    notional = Figure(
        "Hedge notional", hedge.notional, money(hedge.notional), f"Payers and receivers; in {currency}"
    )
    before = loss_figure(proposal, proposal.before, "Loss before the hedge", measure)
    after = loss_figure(proposal, proposal.after, "Loss after the hedge", measure)
    limit = Figure("Hedge limit", "not set" if hedge.limit is None else hedge.limit, amount)
    income = income_figure(proposal, "If forward rates come true; a cost is negative")
    swaps = _swap_table(hedge, currency)
    measures = _measure_table(proposal)
    frontier = _frontier_chart(hedge, amount)
    key_rates = _key_rate_chart(proposal)
    scenarios = _scenario_chart(proposal)

    sheet = Sheet(
        "Hedge",
        "Hedge proposal",
        [status_figure(hedge), notional, before, after, limit, income],
        [frontier, key_rates, scenarios],
        [swaps, measures, scenarios.table, key_rates.table, frontier.table],
        _COSTS_NOTE,
    )
    highlights = Highlights(
        [notional, after.against(hedge.limit), income],
        [frontier, key_rates],
        [swaps, measures] if hedge.notional else [],
        proposal.sheet.market.date,
        currency,
    )
    return Report([sheet], proposal.warnings, highlights=highlights)


# The button


def _takes_shocks(inputs: Inputs) -> bool:
    """A limit on the EVE loss can do without them."""
    given = inputs.has(shared.NOMINAL) or inputs.options[SHOCK_FILE]
    return bool(given) or hedged_measure(inputs.options) is not EVE_LOSS


def _check(inputs: Inputs) -> None:
    problems = Problems()
    with problems.gather():
        check_hedge(inputs)
    if _takes_shocks(inputs):
        with problems.gather():
            check_shocks(inputs)
    problems.raise_any()


def _run(inputs: Inputs, progress: Progress) -> Report:
    shocks = shocks_of(inputs, within(progress, 0.0, 0.5)) if _takes_shocks(inputs) else None
    report = hedge_report(proposal_of(inputs, shocks, within(progress, 0.5, 1.0)))
    if shocks is None:
        return report
    return replace(report, warnings=[*report.warnings, *shocks.warnings])


STUDY = Study(
    name="hedge",
    label="Hedge proposal",
    help="The cheapest par swaps that bring the VaR, the shortfall or the EVE loss under hedge_limit.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=(*balance.WITH_POSITIONS, *shared.SHOCK_INPUTS),
    options=merged(
        HEDGE_SETTINGS, (LEVEL, KEY_TENORS), IRRBB_OPTIONS, balance.WORKBOOK_OPTIONS, shared.SHOCK_OPTIONS
    ),
    run=_run,
    check=_check,
    only_with=(balance.POSITIONS, shared.NOMINAL),
    order=11,
    when_asked=True,
)
