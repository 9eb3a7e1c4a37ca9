"""The pack's own pages and tables: IRRBB1, the VaR, and the proposal in brief."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlratesuite.jobs.balance.grouping import SHARES, group_columns, group_shares
from xlratesuite.jobs.balance.hedge_settings import LABELS
from xlratesuite.jobs.balance.hedging import Proposal
from xlratesuite.jobs.balance.results import spread_note
from xlratesuite.jobs.balance.shocks import losses_of
from xlratesuite.jobs.committee.month import Month
from xlratesuite.jobs.distribution import histogram
from xlratesuite.jobs.report import Column, Figure, Green, Highlights, Report, Sheet, Table, ranked
from xlratesuite.jobs.shocks.beside_var import bound_figures, replay_table
from xlratesuite.jobs.shocks.inputs import replays_of
from xlratesuite.jobs.study import Inputs
from xlratesuite.parallel import Progress
from xlratesuite.risk.npv.contributions import contributions
from xlratesuite.scenarios.supervisory import SCENARIOS
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, money

_IRRBB1_ROWS = (
    "Parallel up",
    "Parallel down",
    "Steepener",
    "Flattener",
    "Short rates up",
    "Short rates down",
)
_SIDES = {"payer": "Pay", "receiver": "Receive"}
_LARGEST = 20  # contributions that are listed
_EFFORT = 0.04  # the pack shows sums and the largest, which need fewer paths than each contract's share does


def irrbb1(now: Mapping[str, float], last: Mapping[str, float], note: str) -> Table:
    """Template EU IRRBB1, from two periods' measures."""
    rows = [
        [
            label,
            *(
                0.0 - one[key] if key in one else None
                for key in (f"eve_{name}", f"nii_{name}")
                for one in (now, last)
            ),
        ]
        for label, name in zip(_IRRBB1_ROWS, SCENARIOS, strict=True)
    ]
    amount = money([now[f"eve_{name}"] for name in SCENARIOS])
    columns = [
        Column(f"{name}, {period} period", amount)
        for name in ("EVE", "NII")
        for period in ("current", "last")
    ]
    return Table(
        "IRRBB1", [Column("Scenario"), *columns], rows, f"Changes, so a loss is negative here. {note}"
    )


def var_sheet(month: Month, inputs: Inputs, progress: Progress) -> Sheet:
    sheet, shocks, level, known = month.sheet, month.shocks, month.level, month.measures
    var, shortfall, trades = known["var"], known["expected_shortfall"], sheet.trades
    amount = money(var)
    past, worst = replay_table(replays_of(inputs), sheet.currency, losses_of(sheet), var, amount)
    figures = (
        Figure("VaR", var, amount, f"By full revaluation. A loss is positive; in {sheet.currency}"),
        *bound_figures(known["var_low"], known["var_high"], amount),
        Figure("Expected shortfall", shortfall, amount),
        Figure("Value today", known["npv"], amount, "On today's forward rates"),
        Figure("Level", level, PERCENT),
        Figure("Paths", shocks.paths, COUNT),
        worst,
    )
    found = contributions(sheet.books, shocks, month.full.losses, level, progress, _EFFORT)
    shares, by = np.array([found.var, found.shortfall]), group_columns(trades, inputs.options)
    columns = [Column(label, amount) for label in SHARES]
    note = f"By {' / '.join(by)}; set group_by for others. The shares add up."
    groups, by_group = group_shares(by, columns, shares, " ".join((note, *spread_note(found, var))))
    rows = ranked(np.abs(found.var))[:_LARGEST]
    listed = [[trades.id[row], *shares[:, row], trades.type[row]] for row in rows]
    others = [[f"{len(trades) - len(rows):,} others", *np.delete(shares, rows, axis=1).sum(axis=1), None]]
    largest = Table(
        "Largest contributions",
        [Column("Position"), *columns, Column("Type")],
        listed + others * (len(trades) > len(rows)),
    )
    marks = ("VaR", var), ("Expected shortfall", shortfall)
    charts = [histogram("Distribution of the loss", "Loss", month.full.losses, amount, *marks), *by_group]
    return Sheet("VaR", "Value at risk", figures, charts, (past, groups, largest))


def proposal_summary(proposal: Proposal, report: Report, names: Mapping[str, str]) -> Highlights:
    """The hedge on the first page: what it does and costs, and its swaps; or why there are none."""
    hedge, label = proposal.hedge, LABELS[proposal.hedge.measure]
    shown = {figure.label: figure for figure in report.headline}
    if hedge.refusal:
        least = Figure(
            f"Least {names[label]} reached", hedge.programme.least(), money(proposal.before[label])
        )
        return Highlights([shown["Hedge"], least.against(hedge.limit, "not met")])
    if not hedge.notional:
        return Highlights([shown["Hedge"]])
    after = replace(
        shown["Loss after the hedge"],
        label=f"{names[label]} after the hedge",
        note="With the cheapest swaps that meet it",
        limit=hedge.limit,
        status=Green("met"),
    )
    header, *rows = hedge.rows
    swaps = Table(
        "Proposal",
        [Column("Swap"), Column("Notional", money(hedge.notionals)), Column("Fixed rate", RATE)],
        [
            [f"{_SIDES[one['direction']]} fixed for {one['maturity']}", one["notional"], one["rate"]]
            for one in (dict(zip(header, row, strict=True)) for row in rows)
        ],
        "Par swaps that start today.",
    )
    income = replace(shown["Hedge's income in year 1"], note="On today's forward rates")
    return Highlights([after, income], tables=[swaps])
