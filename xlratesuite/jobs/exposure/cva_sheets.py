"""The sheets of credit limits and of the CVA."""

import math

import numpy as np

from xlratesuite.jobs.exposure.sheets import MOST_ROWS, TO_THE_DAY, Results
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.exposure.cva import Adjustments
from xlratesuite.tables.cells.results import COUNT, PERCENT, RATE, YEARS

_BARS = 12


def limits(results: Results) -> Sheet:
    uses = sorted(results.uses, key=lambda use: (use.breach == "none", -np.nan_to_num(use.use)))
    columns = (
        *(
            Column("Counterparty"),
            Column("From (years)", YEARS),
            Column("To (years)", YEARS),
            Column("Limit", results.money),
        ),
        *(
            Column("Peak PFE", results.money),
            Column("Years to the peak", TO_THE_DAY),
            Column("Use", PERCENT),
            Column("Room left", results.money),
        ),
        *(Column("Peak without new trades", results.money), Column("Breach")),
    )
    rows = [
        (
            one.counterparty,
            one.start,
            one.end if one.end < math.inf else None,
            one.limit,
            one.peak,
            one.peak_time,
            one.use,
            one.limit - one.peak,
            one.existing_peak,
            one.breach,
        )
        for one in uses
    ]
    breaches = [use.breach for use in uses]
    figures = (
        Figure(
            "Active breaches",
            breaches.count("active"),
            COUNT,
            "A new trade causes the breach, or makes it worse.",
        ),
        Figure(
            "Passive breaches",
            breaches.count("passive"),
            COUNT,
            "The existing trades are over the limit on today's market.",
        ),
    )
    note = "Breaches first. Exposure past a counterparty's last horizon has a limit of 0."
    return Sheet("Limit use", "Use of credit limits", figures, tables=(Table("Limits", columns, rows, note),))


def _periods(results: Results, cva: Adjustments) -> Table:
    """The sum behind each counterparty's CVA, so that it can be checked in the sheet."""
    rows: list[tuple[object, ...]] = []
    ends = dict(zip(results.exposure.counterparties.names, results.exposure.counterparties.ends, strict=True))
    for one in cva.counterparties:
        curve = results.credit[one.name]
        rows += [
            (one.name, start, end, ee, chance, curve.lgd, ee * chance * curve.lgd)
            for start, end, ee, chance in zip(
                cva.times[:-1], cva.times[1:], one.discounted_ee, curve.defaults(cva.times), strict=True
            )
            if ee or start < ends[one.name] - SAME_TIME
        ]
    columns = (
        *(
            Column("Counterparty"),
            Column("From (years)", YEARS),
            Column("To (years)", YEARS),
            Column("Discounted EE", results.money),
        ),
        *(Column("Default probability", RATE), Column("LGD", PERCENT), Column("CVA", results.money)),
    )
    part = f" Only the first {MOST_ROWS:,} rows are shown." if len(rows) > MOST_ROWS else ""
    return Table(
        "CVA by period",
        columns,
        rows[:MOST_ROWS],
        f"The exposure is risk-neutral, in the middle of each period.{part}",
    )


def adjustments(results: Results) -> Sheet:
    cva, title = results.cva, "Credit and debit valuation adjustments"
    if cva is None:
        return Sheet("CVA", title, [Figure("CVA", None, results.money, "Fill in the credit table.")])
    ranked, both = sorted(cva.counterparties, key=lambda one: -one.cva), results.has_dva
    figures = (
        Figure(
            "CVA",
            cva.cva,
            results.money,
            "The expected loss from counterparties' defaults, at today's value.",
        ),
        Figure("Standard error", cva.error, results.money, "From the number of paths alone."),
        Figure("CVA before collateral", sum(one.uncollateralised for one in ranked), results.money),
        Figure(
            "CVA before netting",
            sum(one.alone for one in cva.trades) if cva.trades else None,
            results.money,
            "Each trade alone.",
        ),
        Figure(
            "DVA",
            cva.dva if both else None,
            results.money,
            "The counterparties' CVA on us." if both else "Set own_name.",
        ),
        Figure("CVA less DVA", cva.cva - cva.dva if both else None, results.money),
    )
    labels = ("CVA", "Standard error", "CVA before collateral", "DVA", "Incremental CVA")
    owners = Table(
        "CVA by counterparty",
        (
            Column("Counterparty"),
            *(Column(label, results.money) for label in labels),
            Column("LGD", PERCENT),
            Column("Default within 5 years", PERCENT),
        ),
        [
            (
                one.name,
                one.cva,
                one.error,
                one.uncollateralised,
                one.dva if both else None,
                one.incremental,
                curve.lgd,
                1 - float(curve.survival(5.0)),
            )
            for one, curve in ((one, results.credit[one.name]) for one in ranked)
        ],
    )
    new = Table(
        "New trades",
        (
            Column("Trade"),
            Column("Counterparty"),
            Column("Incremental CVA", results.money),
            Column("Standard error", results.money),
        ),
        [(one.id, one.counterparty, one.cva, one.error) for one in cva.increments],
        "What each would add to the existing trades if it alone were booked.",
    )
    top = Table(
        "Largest CVAs",
        [owners.columns[k] for k in (0, 3, 1)],
        [(row[0], row[3], row[1]) for row in owners.rows[:_BARS]],
    )
    running = sum(
        results.credit[one.name].lgd * results.credit[one.name].defaults(cva.times) * one.discounted_ee
        for one in ranked
    )
    growth = Table.of_columns(
        "CVA up to each date",
        [("Years", YEARS, cva.times), ("CVA", results.money, np.append(0.0, np.cumsum(running)))],
    )
    charts = (
        Chart("CVA by counterparty", "column", top, "Counterparty", ("CVA before collateral", "CVA")),
        Chart("CVA from defaults up to each date", "line", growth, "Years", ("CVA",)),
    )
    return Sheet("CVA", title, figures, charts, (owners, new, top, growth, _periods(results, cva)))
