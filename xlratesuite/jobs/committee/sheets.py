"""The pages of the committee's pack. Those of the income, key rates, gaps and hedge are the measures' own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance import irrbb
from xlratesuite.jobs.balance.gaps import gaps_report
from xlratesuite.jobs.balance.hedge import EVE_LOSS, HedgeProposal, SwapHedge
from xlratesuite.jobs.balance.hedge_sheets import hedge_report, income_figure, loss_figure, status_figure
from xlratesuite.jobs.balance.key_rates import key_rates_report
from xlratesuite.jobs.balance.nii import nii_report
from xlratesuite.jobs.balance.npv_var import SHARE_HEADERS, NpvVarResult, VarShares, group_charts, group_table
from xlratesuite.jobs.committee.attribution import STEPS, Attribution
from xlratesuite.jobs.committee.disclosure import gains_in_words
from xlratesuite.jobs.committee.limits import is_share
from xlratesuite.jobs.committee.month import MAIN_MEASURES
from xlratesuite.jobs.committee.result import BookTotals, CommitteePack, LimitStanding
from xlratesuite.jobs.report import (
    Chart,
    Column,
    Figure,
    Green,
    Highlights,
    Report,
    Sheet,
    Table,
    in_colour,
    ranked,
)
from xlratesuite.jobs.shocks import value_at_risk as var_parts
from xlratesuite.market.tenor import tenor_label
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, RATE, TEXT, money

_USE = "Use of limit"
_IRRBB1_ROWS = {
    "parallel_up": "Parallel up",
    "parallel_down": "Parallel down",
    "steepener": "Steepener",
    "flattener": "Flattener",
    "short_up": "Short rates up",
    "short_down": "Short rates down",
}
_LARGEST = 20  # contributions that are listed
_SIDES = {"payer": "Pay", "receiver": "Receive"}

_ATTRIBUTION = "Attribution"
_CHANGES = "Changes since last month"
_ENDS = ("Last month", "This month")
_WATERFALL = ("Last month", *STEPS, "This month")
_CHARTED_MEASURES = ("npv", "var", "eve_loss", "nii_loss")
_STEP_MEANINGS = (
    "The date moves and rates by tenor stay. Flows that were paid leave, and so do contracts that matured.",
    "This month's curves, exchange rates, fixings and shocks, with the settings that make the shocks.",
    "Contracts that left the book before their maturity, by id.",
    "New ids, and other balances or terms on the ids that stay. The deposits' rates count here.",
    "This month's settings, and its behaviour columns, such as prepayment, core_share and the betas.",
)


def pack_report(pack: CommitteePack) -> Report:
    """The sheets in the committee's order, and the first page, which is the Summary."""
    month = pack.month
    limits = _limit_table(pack.limits)
    eve_chart = irrbb.eve_chart(month.tests)
    income = nii_report(month.income)
    if pack.attribution:
        changes, of_changes = _attribution_page(pack, pack.attribution)
    else:
        changes, of_changes = _page_of_no_close(pack.why_no_close, eve_chart)
    sheets = [
        _limit_sheet(pack, limits),
        *income.sheets,
        _supervisory_sheet(pack, eve_chart),
        *key_rates_report(month.sheet, month.key_rates).sheets,
        *gaps_report(pack.gaps, caption=" ".join(pack.gaps.warnings)).sheets,
        _var_sheet(month.npv, pack.shares),
        changes,
        *hedge_report(pack.proposal).sheets,
    ]

    tests = (month.tests.eve, month.tests.nii)
    outliers = [irrbb.ratio_figure(test, f"Supervisory {test.name} test") for test in tests]
    of_hedge = _hedge_in_brief(pack.proposal, pack.names)
    tables = [*of_changes.tables, *of_hedge.tables]
    if pack.limits:
        tables.insert(0, limits)
    highlights = Highlights(
        [*outliers, *of_changes.figures, *of_hedge.figures, *_total_figures(pack.totals)],
        [*of_changes.charts, *income.highlights.charts],
        tables,
        currency=month.sheet.currency,
    )
    return Report(sheets, pack.warnings, highlights=highlights)


def _total_figures(totals: BookTotals) -> list[Figure]:
    """A book on the wrong side, or in the wrong unit, shows here at a glance."""
    amount = money(totals.assets, totals.liabilities, totals.derivatives)
    return [
        Figure("Total assets", totals.assets, amount, "Outstanding today. Tick it against the ledger"),
        Figure("Total liabilities", totals.liabilities, amount, "Outstanding today"),
        Figure("Total derivatives", totals.derivatives, amount, "Notionals, with no netting"),
    ]


# The limits


def _measure_format(measure: str, *amounts: float) -> str:
    return PERCENT if is_share(measure) else money(*amounts)


def _limit_table(standings: Sequence[LimitStanding]) -> Table:
    rows = []
    formats = []
    for standing in standings:
        limit = standing.limit
        status = in_colour(standing.light, standing.light)
        use = limit.use(standing.value)
        rows.append([standing.name, standing.value, status, limit.amber, limit.red, use, standing.last_value])
        formats.append(_measure_format(limit.measure, limit.red, standing.value))
    columns = [
        *map(Column, ("Measure", "Value", "Status", "Amber", "Red")),
        Column(_USE, PERCENT),
        Column("Last month"),
    ]
    return Table("Limits", columns, rows, row_formats=formats)


def _measure_table(pack: CommitteePack) -> Table:
    measures = pack.month.measures
    return Table(
        "Measures",
        [Column(header) for header in ("Measure", "Value", "Last month", "Label")],
        [
            [pack.names[label], value, pack.last_measures.get(label), label]
            for label, value in measures.items()
        ],
        "A limit may name any of these labels. A loss is positive.",
        [_measure_format(label, value) for label, value in measures.items()],
    )


def _limit_sheet(pack: CommitteePack, limits: Table) -> Sheet:
    measures = pack.month.measures
    lights = [standing.light for standing in pack.limits]
    figures = [
        Figure(f"Limits in {light}", lights.count(light), COUNT) for light in ("red", "amber", "green")
    ]
    figures += [Figure(pack.names[label], measures[label], money(measures[label])) for label in MAIN_MEASURES]
    if pack.limits:
        charts = [Chart(_USE, "column", limits, "Measure", [_USE], levels=[("Red", 1.0)])]
        note = (
            "A figure is amber above its amber level, and red above its red one, of which its use is a share."
            " A DV01 counts by its size."
        )
    else:
        charts = []
        note = "No limit is set: add a row to the Limits sheet."
    return Sheet("Limit use", "Limits", figures, charts, [limits, _measure_table(pack)], note)


# The supervisory tests


def _irrbb1_table(pack: CommitteePack) -> Table:
    """Template EU IRRBB1, from the measures of this month and of the last."""
    amount = money(pack.month.tests.eve.outcome.losses)
    columns: list[tuple[str, str, list[Any]]] = [("Scenario", TEXT, list(_IRRBB1_ROWS.values()))]
    for test in ("EVE", "NII"):
        for period, disclosed in (("current", pack.disclosed), ("last", pack.last_disclosed)):
            changes = [disclosed.get(f"{test.lower()}_{scenario}") for scenario in _IRRBB1_ROWS]
            columns.append((f"{test}, {period} period", amount, changes))
    periods = (
        f"The last period is {pack.attribution.since}." if pack.attribution else "There is no last period."
    )
    gains = gains_in_words(pack.month.tests.measured.method.rules)
    caption = f"Changes, so a loss is negative here. {gains} {periods}"
    return Table.of_columns("IRRBB1", columns, caption)


def _supervisory_sheet(pack: CommitteePack, eve_chart: Chart) -> Sheet:
    tests = pack.month.tests
    sheet = irrbb.outlier_sheet(tests, eve_chart, irrbb.nii_chart(tests))
    return replace(sheet, tables=[_irrbb1_table(pack), *sheet.tables])


# The VaR


def _largest_shares_table(trades: Trades, shares: VarShares, amount: str) -> Table:
    figures = np.array([shares.var, shares.expected_shortfall])
    largest = ranked(np.abs(shares.var))[:_LARGEST]
    rows = [[trades.id[row], *figures[:, row], trades.type[row]] for row in largest]
    others = len(trades) - len(largest)
    if others:
        rows.append([f"{others:,} others", *np.delete(figures, largest, axis=1).sum(axis=1), None])
    columns = [Column("Position"), *(Column(header, amount) for header in SHARE_HEADERS), Column("Type")]
    return Table("Largest contributions", columns, rows)


def _var_sheet(npv: NpvVarResult, shares: VarShares) -> Sheet:
    risk = npv.risk
    amount = var_parts.amount_format(risk.tail)
    figures = [
        *var_parts.tail_figures(
            risk.tail, f"By full revaluation. A loss is positive; in {npv.sheet.currency}"
        ),
        Figure(
            "Value today", npv.value, amount, "Options have a time value only where G2++ parameters are given"
        ),
        *var_parts.level_and_paths_figures(risk.tail),
        var_parts.worst_replay_figure(risk),
    ]
    caption = f"By {shares.grouping}; set group_by for others. The shares add up."
    groups = group_table(shares, amount, " ".join([caption, *shares.warnings]))
    charts = [var_parts.loss_chart(risk.tail), *group_charts(shares, groups)]
    tables = [var_parts.replay_table(risk), groups, _largest_shares_table(npv.sheet.trades, shares, amount)]
    return Sheet("VaR", "Value at risk", figures, charts, tables)


# The changes since last month


def _change_format(attribution: Attribution) -> str:
    return money(attribution.levels_of("eve_loss"))


def _change_table(attribution: Attribution, names: Mapping[str, str]) -> Table:
    return Table(
        _CHANGES,
        [Column("Measure"), *(Column(step, _change_format(attribution)) for step in _WATERFALL)],
        [[names[measure], *attribution.waterfall(measure)] for measure in MAIN_MEASURES],
        f"From the close of {attribution.since}, one step at a time and with no residual.",
    )


def _waterfall_chart(attribution: Attribution, measure: str, name: str) -> Chart:
    steps = Table.of_columns(
        f"Steps of {name}",
        [("Step", TEXT, _WATERFALL), (name, _change_format(attribution), attribution.waterfall(measure))],
    )
    return Chart(f"{name}, since last month", "waterfall", steps, "Step", [name], totals=_ENDS)


def _contract_counts(attribution: Attribution) -> list[Figure]:
    now = attribution.before - attribution.matured - attribution.ended + attribution.new
    return [
        Figure("Contracts last month", attribution.before, COUNT),
        Figure("Matured", attribution.matured, COUNT, "They leave with Time"),
        Figure("Ended", attribution.ended, COUNT, "Before their maturity"),
        Figure("New", attribution.new, COUNT),
        Figure("Contracts this month", now, COUNT),
        Figure("With other behaviour", attribution.reassumed, COUNT, "They count under Assumptions"),
    ]


def _settings_table(changed: Mapping[str, tuple[str, str]]) -> Table:
    return Table(
        "Settings that changed",
        [Column(header) for header in ("Setting", *_ENDS)],
        [[name, before or "(not set)", now or "(not set)"] for name, (before, now) in changed.items()],
        "They count under Assumptions." if changed else "None did.",
    )


def _attribution_page(pack: CommitteePack, attribution: Attribution) -> tuple[Sheet, Highlights]:
    """The sheet, and its part of the first page: the changes, and the waterfall of the hedged measure."""
    changes = _change_table(attribution, pack.names)
    steps = Table.of_columns(
        "Steps",
        [("Step", TEXT, STEPS), ("What changes", TEXT, _STEP_MEANINGS)],
        "The EVE and NII losses are those of the worst scenario, which may change from step to step.",
    )
    sheet = Sheet(
        _ATTRIBUTION,
        _CHANGES,
        [Figure("Last month", attribution.since, DATE), *_contract_counts(attribution)],
        [_waterfall_chart(attribution, measure, pack.names[measure]) for measure in _CHARTED_MEASURES],
        [changes, _settings_table(attribution.settings), steps],
    )
    watched = "eve_loss" if pack.proposal.hedge.measure is EVE_LOSS else "var"
    waterfall = _waterfall_chart(attribution, watched, pack.names[watched])
    return sheet, Highlights(charts=[waterfall], tables=[changes])


def _page_of_no_close(reason: str, eve_chart: Chart) -> tuple[Sheet, Highlights]:
    """With no waterfall to draw, the first page shows the losses of economic value in its place."""
    no_close = Figure("Last month", "none", TEXT, reason)
    return Sheet(_ATTRIBUTION, _CHANGES, [no_close]), Highlights([no_close], [eve_chart])


# The hedge


def _proposal_table(hedge: SwapHedge) -> Table:
    columns = [Column("Swap"), Column("Notional", money(hedge.notionals)), Column("Fixed rate", RATE)]
    rows = [
        [f"{_SIDES[swap.direction]} fixed for {tenor_label(swap.tenor)}", swap.notional, swap.rate]
        for swap in hedge.swaps
    ]
    return Table("Proposal", columns, rows, "Par swaps that start today.")


def _hedge_in_brief(proposal: HedgeProposal, names: Mapping[str, str]) -> Highlights:
    """The hedge on the first page: what it does and costs, and its swaps; or why there are none."""
    hedge = proposal.hedge
    name = names[hedge.measure.label]
    if hedge.refusal:
        amount = money(proposal.before.loss(hedge.measure))
        least = Figure(f"Least {name} reached", hedge.programme.least(), amount)
        return Highlights([status_figure(hedge), least.against(hedge.limit, "not met")])
    if not hedge.notional:
        return Highlights([status_figure(hedge)])
    after = loss_figure(
        proposal, proposal.after, f"{name} after the hedge", "With the cheapest swaps that meet it"
    )
    met = replace(after, limit=hedge.limit, status=Green("met"))
    income = income_figure(proposal, "On today's forward rates")
    return Highlights([met, income], tables=[_proposal_table(hedge)])
