"""The sheets of a debt study about its lines: what each adds, and what the hedges do."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.debt.result import DebtResult
from xlratesuite.jobs.debt.sheets import level_label, money_format, word_for, year_labels
from xlratesuite.jobs.report import Chart, Column, Sheet, Table
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.accounting import Hedge
from xlratesuite.tables.cells.results import PERCENT, TEXT

_CHARTED_LINES = 10


def _derivatives(result: DebtResult) -> Table:
    book = result.assessment.book
    trades = book.trades
    money = money_format(result)
    rows = np.flatnonzero(~is_loan(trades)).tolist()
    return Table(
        "Derivatives today",
        [Column("Line"), Column("Type"), Column("Notional", money), Column("Fair value", money)],
        [
            [
                trades.id[row],
                trades.type[row],
                abs(trades.amount[row]),
                book.accounts[row].stream.gain_today(),
            ]
            for row in rows
        ],
        "Without accrued interest. A positive value is an asset.",
    )


def lines(result: DebtResult) -> Sheet:
    assessment = result.assessment
    mean, tail = assessment.contributions()
    labels = result.line_labels
    money = money_format(result)
    word = word_for(result)
    columns = [
        Column("Line"),
        Column("Treatment"),
        *(Column(year, money) for year in (*year_labels(result), "All years")),
    ]

    def table(title: str, parts: Floats, note: str) -> Table:
        parts = np.where(np.abs(parts) > assessment.noise, parts, 0.0)
        rows = zip([*labels, ("All lines", None)], np.vstack((parts, parts.sum(axis=0))), strict=True)
        return Table(title, columns, [[*label, *row] for label, row in rows], note)

    excess = (tail - mean)[:, -1]
    largest = np.argsort(-np.abs(excess / (1e3 * assessment.noise or 1.0)).round(), kind="stable")[
        :_CHARTED_LINES
    ]
    ranked = Table.of_columns(
        "Largest sources of risk",
        [("Line", TEXT, [labels[i][0] for i in largest]), ("TVaR less mean", money, excess[largest])],
        "Over the whole horizon.",
    )
    return Sheet(
        "By line",
        "The contribution of each line",
        note="A fair-value hedge includes the revaluation of the line that it hedges. New loans include "
        "the renewals of short paper.",
        charts=[
            Chart("What each line adds in the worst paths", "column", ranked, "Line", ["TVaR less mean"])
        ],
        tables=[
            ranked,
            table("Mean", mean, f"{word} on average over all paths."),
            table("TVaR", tail, f"{word} on average over the worst paths of that year, or of all years."),
            table(
                "Equity",
                assessment.outlook.with_total(assessment.projection.line_equity.T).T,
                "Mean change in equity.",
            ),
        ],
    )


def hedging(result: DebtResult) -> Sheet:
    assessment = result.assessment
    projection = assessment.projection
    book = assessment.book
    money = money_format(result)
    years = year_labels(result)
    cases = {
        "Hedged": projection.profit,
        "Unhedged": projection.unhedged,
        "No hedge accounting": projection.undesignated,
    }
    risks = {
        name: [assessment.risk(year) for year in assessment.amounts(profit)] for name, profit in cases.items()
    }
    compared = Table.of_columns(
        "Hedged against unhedged",
        [
            ("Year", TEXT, years),
            *((name, money, [year.quantiles[0] for year in risk]) for name, risk in risks.items()),
        ],
        f"{word_for(result)} at {level_label(result)}. Unhedged leaves out every swap, cap, floor and "
        "collar; no hedge accounting holds them all at fair value through profit.",
    )
    spread = Table.of_columns(
        "Distance from the mean",
        [
            ("Year", TEXT, years),
            *(
                (name, money, [year.quantiles[0] - year.moments.mean for year in risk])
                for name, risk in risks.items()
            ),
        ],
    )
    missed = assessment.amounts(projection.ineffectiveness)
    flows = Table.of_columns(
        "Hedge accounting",
        [
            ("Year", TEXT, years),
            ("Recycled", money, assessment.amounts(projection.recycled).mean(axis=1)),
            ("Ineffectiveness", money, [assessment.risk(year).moments.mean for year in missed]),
            ("Ineffectiveness at risk", money, [assessment.risk(year).quantiles[0] for year in missed]),
        ],
        f"Parts of the mean {word_for(result).lower()}. Recycled is what leaves the hedge reserves.",
    )
    hedges = Table(
        "Hedges",
        [
            Column("Hedge"),
            Column("Treatment"),
            Column("Hedged line"),
            Column("Covered", PERCENT),
            Column("Discontinued", PERCENT),
        ],
        [
            [name, account.treatment, book.trades.id[account.item], account.covered, failed]
            for name, account, failed in zip(book.trades.id, book.accounts, projection.failed, strict=True)
            if isinstance(account, Hedge)
        ],
        "Covered is the share of the hedge that the line matches. Discontinued is the share of paths that "
        "fail the 80% to 125% test of IAS 39.",
    )
    chart = Chart(
        f"{word_for(result)} at risk, with and without hedges", "column", compared, "Year", list(cases)
    )
    charts = [chart, Chart("Its distance from the mean", "column", spread, "Year", list(cases))]
    return Sheet(
        "Hedging",
        "What the hedges do",
        charts=charts,
        tables=[compared, spread, flows, hedges, _derivatives(result)],
    )
