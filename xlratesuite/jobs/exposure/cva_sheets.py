"""The sheets of credit limits and of the CVA."""

import numpy as np

from xlratesuite.errors import listing
from xlratesuite.jobs.exposure.results import MOST_ROWS, Columns, Results, by_urgency, standing
from xlratesuite.jobs.exposure.setup import FUNDING_SPREAD
from xlratesuite.jobs.report import Chart, Column, Figure, Red, Sheet, Table, ranked
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Message, red
from xlratesuite.risk.exposure.cva import Adjustments
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, RATE, TEXT, YEARS

_BARS = 12


def breach_warnings(results: Results) -> list[Message]:
    over = [f"{name} ({use.breach})" for name, use in results.worst_uses().items() if use.breach != "none"]
    return (
        [red(Code.LIMIT_BREACHED, f"Over its limit: {listing(over, 5)}. See the sheet Limit use.")]
        if over
        else []
    )


def limits(results: Results) -> Sheet:
    uses, money = by_urgency(results.uses), results.money
    columns: Columns = [
        ("Counterparty", TEXT, [one.counterparty for one in uses]),
        ("From (years)", YEARS, [one.start for one in uses]),
        *results.when([one.end for one in uses], "To (years)", "Until", YEARS)[::-1],
        ("Limit", money, [one.limit for one in uses]),
        ("Peak PFE", money, [one.peak for one in uses]),
        *results.when([one.peak_time for one in uses], "Years to the peak", "Date of the peak"),
        ("Use", PERCENT, [one.use for one in uses]),
        ("Room left", money, [one.limit - one.peak for one in uses]),
        ("Peak without new trades", money, [one.existing_peak for one in uses]),
        ("Breach", TEXT, [one.breach if one.breach == "none" else Red(one.breach) for one in uses]),
        ("Status", TEXT, map(standing, uses)),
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
    return Sheet(
        "Limit use", "Use of credit limits", figures, tables=(Table.of_columns("Limits", columns, note),)
    )


def _periods(results: Results, cva: Adjustments) -> Table:
    """The sum behind each counterparty's CVA, so that it can be checked in the sheet."""
    rows: list[tuple[object, ...]] = []
    ends = dict(zip(results.exposure.counterparties.names, results.exposure.counterparties.ends, strict=True))
    dates = [(day,) for day in results.dates(cva.times[1:])] if results.today else [()] * (cva.times.size - 1)
    for one in cva.counterparties:
        curve = results.case.credit[one.name]
        rows += [
            (one.name, start, end, *until, ee, chance, curve.lgd, ee * chance * curve.lgd)
            for start, end, until, ee, chance in zip(
                cva.times[:-1],
                cva.times[1:],
                dates,
                one.discounted_ee,
                curve.defaults(cva.times),
                strict=True,
            )
            if ee or start < ends[one.name] - SAME_TIME
        ]
    columns = (
        *(
            Column("Counterparty"),
            Column("From (years)", YEARS),
            Column("To (years)", YEARS),
            *[Column("Until", DATE)] * bool(results.today),
            Column("Discounted EE", results.money),
        ),
        *(Column("Default probability", RATE), Column("LGD", PERCENT), Column("CVA", results.money)),
    )
    part = f" Only the first {MOST_ROWS:,} rows are shown." if len(rows) > MOST_ROWS else ""
    given = " Under wrong-way risk it is that given a default in the period." * _wrong_way(results)
    note = f"The exposure is risk-neutral, in the middle of each period.{given}{part}"
    return Table("CVA by period", columns, rows[:MOST_ROWS], note)


def _wrong_way(results: Results) -> bool:
    return any(results.case.credit[name].hazard_doubles_at for name in results.exposure.counterparties.names)


def _funding(results: Results, cva: Adjustments) -> list[Figure]:
    if (spread := results.case.options[FUNDING_SPREAD]) is None:
        return []
    return [
        Figure(
            label, spread * integral, results.money, f"{spread * 1e4:g} bp a year on discounted {measure}."
        )
        for label, integral, measure in (("FCA", cva.lent, "EE"), ("FBA", cva.borrowed, "negative EE"))
    ]


def adjustments(results: Results) -> Sheet:
    cva, title = results.cva, "Credit and debit valuation adjustments"
    if cva is None:
        return Sheet("CVA", title, [Figure("CVA", None, results.money, "Fill in the credit table.")])
    order, both = ranked([one.cva for one in cva.counterparties]), results.case.own is not None
    names = [cva.counterparties[row] for row in order]
    figures = (
        Figure(
            "CVA",
            cva.cva,
            results.money,
            "The expected loss from counterparties' defaults, at today's value.",
        ),
        Figure("Standard error", cva.error, results.money, "From the number of paths alone."),
        Figure("CVA before collateral", sum(one.uncollateralised for one in names), results.money),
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
        *_funding(results, cva),
    )
    linked = _wrong_way(results)
    labels = ("CVA", "Standard error", "CVA before collateral", "DVA", "Incremental CVA")
    owners = Table(
        "CVA by counterparty",
        (
            Column("Counterparty"),
            *(Column(label, results.money) for label in labels),
            Column("LGD", PERCENT),
            Column("Default within 5 years", PERCENT),
            *[Column("Hazard doubles at", results.money)] * linked,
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
                *[curve.hazard_doubles_at] * linked,
            )
            for one, curve in ((one, results.case.credit[one.name]) for one in names)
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
        results.case.credit[one.name].lgd
        * results.case.credit[one.name].defaults(cva.times)
        * one.discounted_ee
        for one in names
    )
    growth = Table.of_columns(
        "CVA up to each date",
        [*results.when(cva.times, shown=YEARS), ("CVA", results.money, np.append(0.0, np.cumsum(running)))],
    )
    charts = (
        Chart("CVA by counterparty", "column", top, "Counterparty", ("CVA before collateral", "CVA")),
        results.line_chart("CVA from defaults up to each date", growth, ("CVA",)),
    )
    return Sheet("CVA", title, figures, charts, (owners, new, top, growth, _periods(results, cva)))
