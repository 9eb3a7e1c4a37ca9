"""The Hedge proposal button."""

from dataclasses import replace

from xlratesuite.errors import Problems
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance import shocks as balance_shocks
from xlratesuite.jobs.balance.hedge_settings import (
    HEDGE_SETTINGS,
    LABELS,
    MEASURE,
    NAMES,
    check_hedge,
    hedge_options,
)
from xlratesuite.jobs.balance.hedging import Hedge, Proposal, proposal_of
from xlratesuite.jobs.balance.key_rates import KEY_TENORS
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Amber, Chart, Column, Figure, Green, Highlights, Red, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks.gap_var import SCENARIO_LABELS
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.tenor import tenor_label
from xlratesuite.parallel import Progress, within
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SHOCK_FILE
from xlratesuite.tables.cells.results import COUNT, RATE, TEXT, money

_COSTS_NOTE = "Unless hedge_costs is set, cheapest means least notional, which favours long swaps."
_MEASURES = {
    "var": "NPV VaR",
    "expected_shortfall": "Expected shortfall",
    "eve_loss": "EVE loss",
    "nii_loss": "NII loss",
    "nii_base": "Income in year 1",
    "dv01": "Parallel DV01",
}
_SCENARIOS = {
    f"{test}_{name}": f"{test.upper()}, {label.lower()}"
    for test, names in (("eve", SCENARIOS), ("nii", NII_SCENARIOS))
    for name, label in zip(names, SCENARIO_LABELS, strict=False)
}


def _status(hedge: Hedge) -> Figure:
    if hedge.refusal:
        return Figure("Hedge", Red("refused"), note="No hedge meets the limit")
    if hedge.limit is None:
        return Figure("Hedge", "no limit", note="Choose one from the chart, and set hedge_limit")
    if not hedge.notional:
        return Figure("Hedge", Green("not needed"), note=f"The {NAMES[hedge.measure]} is within its limit")
    return Figure(
        "Hedge",
        Amber("proposed"),
        note=f"The cheapest swaps that meet the limit on the {NAMES[hedge.measure]}",
    )


def _swaps(hedge: Hedge, currency: str) -> Table:
    header, *rows = hedge.rows
    formats = {
        "notional": money(hedge.notionals),
        "rate": RATE,
        "fixed_frequency": COUNT,
        "float_frequency": COUNT,
    }
    return Table(
        "Proposed swaps",
        [Column(str(name), formats.get(str(name), TEXT)) for name in header],
        rows,
        f"Par swaps in {currency} that start today. Add them to the positions to check them."
        if rows
        else "None.",
    )


def _compared(
    title: str, first: str, labels: dict[str, str], proposal: Proposal, amount: str, note: str
) -> Table:
    pairs = {
        label: (proposal.before[key], proposal.after[key])
        for key, label in labels.items()
        if key in proposal.before
    }
    return Table(
        title,
        list(map(Column, (first, "Before", "After", "Change"))),
        [[label, before, after, after - before] for label, (before, after) in pairs.items()],
        note,
        [money(proposal.dv01) if label == _MEASURES["dv01"] else amount for label in pairs],
    )


def _frontier(hedge: Hedge, amount: str) -> Chart:
    figures, notionals = hedge.frontier().T
    name = NAMES[hedge.measure]
    table = Table.of_columns(
        "Notional against limit",
        [("Limit", amount, figures), ("Gross notional", money(notionals), notionals)],
        f"The cheapest swaps for each limit on the {name}. The last row is the book as it stands.",
    )
    marks = [] if hedge.limit is None else [("Your limit", hedge.limit)]
    return Chart(
        f"Notional against the limit on the {name}",
        "line",
        table,
        "Limit",
        ["Gross notional"],
        "Gross notional",
        marks=marks,
    )


def hedge_report(sheet: BalanceSheet, proposal: Proposal) -> Report:
    hedge, before, after = proposal.hedge, proposal.before, proposal.after
    label = LABELS[hedge.measure]
    amount, name = money(before[label], before["eve_loss"], before["nii_loss"]), _MEASURES[label]
    name += "" if hedge.measure == "eve" else f" at {100 * proposal.level:g}%"
    figures = (
        _status(hedge),
        Figure(
            "Hedge notional",
            hedge.notional,
            money(hedge.notional),
            f"Payers and receivers; in {sheet.currency}",
        ),
        Figure("Loss before the hedge", before[label], amount, name),
        Figure("Loss after the hedge", after[label], amount, name),
        Figure("Hedge limit", "not set" if hedge.limit is None else hedge.limit, amount),
        Figure(
            "Hedge's income in year 1",
            after["nii_base"] - before["nii_base"],
            amount,
            "If forward rates come true; a cost is negative",
        ),
    )
    swaps = _swaps(hedge, sheet.currency)
    note = "A loss is positive. The EVE and NII losses are the worst of the supervisory scenarios."
    measures = _compared("Before and after", "Measure", _MEASURES, proposal, amount, note)
    scenarios = _compared("Supervisory losses", "Scenario", _SCENARIOS, proposal, amount, "")
    keys = Table.of_columns(
        "Key rates",
        [
            ("Key", TEXT, map(tenor_label, proposal.keys)),
            *(
                (when, money(proposal.dv01), own)
                for when, own in zip(("Before", "After"), proposal.dv01, strict=True)
            ),
        ],
        "The gain if rates fall by 1 bp around each key.",
    )
    charts = (
        _frontier(hedge, amount),
        Chart("Key rates, before and after", "column", keys, "Key", ["Before", "After"], "DV01"),
        Chart("Supervisory losses", "column", scenarios, "Scenario", ["Before", "After"], "Loss"),
    )
    tables = (swaps, measures, scenarios, keys, charts[0].table)
    key = (figures[1], figures[3].against(hedge.limit), figures[5])
    shown = (swaps, measures) if hedge.notional else ()
    return Report(
        [Sheet("Hedge", "Hedge proposal", figures, charts, tables, _COSTS_NOTE)],
        [*hedge.refusals, *proposal.warnings],
        highlights=Highlights(key, charts[:2], shown, sheet.market.date, sheet.currency),
    )


def _takes_shocks(inputs: Inputs) -> bool:
    """A limit on the EVE loss can do without them."""
    given = inputs.has(shared.NOMINAL) or inputs.options[SHOCK_FILE]
    return bool(given) or hedge_options(inputs)[MEASURE] != "eve"


def _check(inputs: Inputs) -> None:
    problems = Problems()
    for check in (check_hedge, *[balance_shocks.check_shocks] * _takes_shocks(inputs)):
        with problems.gather():
            check(inputs)
    problems.raise_any()


def _run(inputs: Inputs, progress: Progress) -> Report:
    shocks = balance_shocks.shocks_of(inputs, within(progress, 0.0, 0.5)) if _takes_shocks(inputs) else None
    report = hedge_report(inputs[balance.POSITIONS], proposal_of(inputs, shocks, within(progress, 0.5, 1.0)))
    return replace(report, warnings=[*report.warnings, *(shocks.warnings if shocks else ())])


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
