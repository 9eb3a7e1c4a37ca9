"""The sheets of credit limits and of the CVA."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import listing
from xlratesuite.jobs.exposure.columns import MOST_ROWS, Columns
from xlratesuite.jobs.exposure.result import CvaResult, ExposureResult, by_urgency, standing
from xlratesuite.jobs.report import Chart, Column, Figure, Red, Sheet, Table, ranked
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, Message, red
from xlratesuite.risk.exposure.cva import Adjustments, CounterpartyCva
from xlratesuite.tables.cells.results import COUNT, DATE, PERCENT, RATE, TEXT, YEARS

_BARS = 12


def breach_warnings(result: ExposureResult) -> list[Message]:
    over = [f"{name} ({use.breach})" for name, use in result.worst_uses.items() if use.breach != "none"]
    if not over:
        return []
    return [red(Code.LIMIT_BREACHED, f"Over its limit: {listing(over, 5)}. See the sheet Limit use.")]


def limits(result: ExposureResult) -> Sheet:
    uses = by_urgency(result.uses)
    money = result.money
    columns: Columns = [
        ("Counterparty", TEXT, [use.counterparty for use in uses]),
        ("From (years)", YEARS, [use.start for use in uses]),
        *result.timeline.columns([use.end for use in uses], "To (years)", "Until", YEARS)[::-1],
        ("Limit", money, [use.limit for use in uses]),
        ("Peak PFE", money, [use.peak for use in uses]),
        *result.timeline.columns([use.peak_time for use in uses], "Years to the peak", "Date of the peak"),
        ("Use", PERCENT, [use.use for use in uses]),
        ("Room left", money, [use.limit - use.peak for use in uses]),
        ("Peak without new trades", money, [use.existing_peak for use in uses]),
        ("Breach", TEXT, [use.breach if use.breach == "none" else Red(use.breach) for use in uses]),
        ("Status", TEXT, map(standing, uses)),
    ]
    figures = (
        Figure(
            "Active breaches",
            result.active_breaches,
            COUNT,
            "A new trade causes the breach, or makes it worse.",
        ),
        Figure(
            "Passive breaches",
            result.passive_breaches,
            COUNT,
            "The existing trades are over the limit on today's market.",
        ),
    )
    note = "Breaches first. Exposure past a counterparty's last horizon has a limit of 0."
    return Sheet(
        "Limit use", "Use of credit limits", figures, tables=(Table.of_columns("Limits", columns, note),)
    )


def _has_wrong_way_risk(result: ExposureResult) -> bool:
    return any(result.case.credit[name].hazard_doubles_at for name in result.exposure.counterparties.names)


def _periods(result: ExposureResult, cva: Adjustments) -> Table:
    """The sum behind each counterparty's CVA, so that it can be checked in the sheet."""
    columns = [Column("Counterparty"), Column("From (years)", YEARS), Column("To (years)", YEARS)]
    periods: list[tuple[Any, ...]] = list(itertools.pairwise(cva.times))
    if result.timeline.today:
        columns.append(Column("Until", DATE))
        dates = result.timeline.dates(cva.times[1:])
        periods = [(*period, date) for period, date in zip(periods, dates, strict=True)]
    columns += [
        Column("Discounted EE", result.money),
        Column("Default probability", RATE),
        Column("LGD", PERCENT),
        Column("CVA", result.money),
    ]
    owners = result.exposure.counterparties
    ends = dict(zip(owners.names, owners.ends, strict=True))
    rows = []
    for counterparty in cva.counterparties:
        curve = result.case.credit[counterparty.name]
        is_alive = cva.times[:-1] < ends[counterparty.name] - SAME_TIME
        terms = zip(periods, is_alive, counterparty.discounted_ee, curve.defaults(cva.times), strict=True)
        rows += [
            (counterparty.name, *period, ee, chance, curve.lgd, ee * chance * curve.lgd)
            for period, alive, ee, chance in terms
            if ee or alive
        ]
    note = "The exposure is risk-neutral, in the middle of each period."
    if _has_wrong_way_risk(result):
        note += " Under wrong-way risk it is that given a default in the period."
    if len(rows) > MOST_ROWS:
        note += f" Only the first {MOST_ROWS:,} rows are shown."
    return Table("CVA by period", columns, rows[:MOST_ROWS], note)


def _figures(cva: CvaResult, money: str) -> list[Figure]:
    trades = cva.adjustments.trades
    before_netting = sum(trade.alone for trade in trades) if trades else None
    figures = [
        Figure("CVA", cva.cva, money, "The expected loss from counterparties' defaults, at today's value."),
        Figure("Standard error", cva.error, money, "From the number of paths alone."),
        Figure("CVA before collateral", cva.uncollateralised, money),
        Figure("CVA before netting", before_netting, money, "Each trade alone."),
        Figure(
            "DVA", cva.dva, money, "Set own_name." if cva.dva is None else "The counterparties' CVA on us."
        ),
        Figure("CVA less DVA", None if cva.dva is None else cva.cva - cva.dva, money),
    ]
    if cva.funding:
        spread = f"{cva.funding.spread * 1e4:g} bp a year"
        figures.append(Figure("FCA", cva.funding.cost, money, f"{spread} on discounted EE."))
        figures.append(Figure("FBA", cva.funding.benefit, money, f"{spread} on discounted negative EE."))
    return figures


def _by_counterparty(result: ExposureResult, counterparties: Sequence[CounterpartyCva]) -> Table:
    money = result.money
    curves = [result.case.credit[row.name] for row in counterparties]
    columns: Columns = [
        ("Counterparty", TEXT, [row.name for row in counterparties]),
        ("CVA", money, [row.cva for row in counterparties]),
        ("Standard error", money, [row.error for row in counterparties]),
        ("CVA before collateral", money, [row.uncollateralised for row in counterparties]),
        ("DVA", money, [row.dva if result.case.own else None for row in counterparties]),
        ("Incremental CVA", money, [row.incremental for row in counterparties]),
        ("LGD", PERCENT, [curve.lgd for curve in curves]),
        ("Default within 5 years", PERCENT, [1 - float(curve.survival(5.0)) for curve in curves]),
    ]
    if _has_wrong_way_risk(result):
        columns.append(("Hazard doubles at", money, [curve.hazard_doubles_at for curve in curves]))
    return Table.of_columns("CVA by counterparty", columns)


def _new_trades(cva: Adjustments, money: str) -> Table:
    return Table(
        "New trades",
        (
            Column("Trade"),
            Column("Counterparty"),
            Column("Incremental CVA", money),
            Column("Standard error", money),
        ),
        [(trade.id, trade.counterparty, trade.cva, trade.error) for trade in cva.increments],
        "What each would add to the existing trades if it alone were booked.",
    )


def _largest_chart(counterparties: Sequence[CounterpartyCva], money: str) -> Chart:
    table = Table(
        "Largest CVAs",
        [Column("Counterparty"), Column("CVA before collateral", money), Column("CVA", money)],
        [(row.name, row.uncollateralised, row.cva) for row in counterparties[:_BARS]],
    )
    return Chart("CVA by counterparty", "column", table, "Counterparty", ("CVA before collateral", "CVA"))


def _growth_chart(result: ExposureResult, times: Floats, counterparties: Sequence[CounterpartyCva]) -> Chart:
    by_period = np.zeros(times.size - 1)
    for counterparty in counterparties:
        curve = result.case.credit[counterparty.name]
        by_period += curve.lgd * curve.defaults(times) * counterparty.discounted_ee
    running = np.append(0.0, np.cumsum(by_period))
    table = Table.of_columns(
        "CVA up to each date", [*result.timeline.columns(times, shown=YEARS), ("CVA", result.money, running)]
    )
    return result.timeline.chart("CVA from defaults up to each date", table, ("CVA",))


def adjustments(result: ExposureResult) -> Sheet:
    title = "Credit and debit valuation adjustments"
    if result.cva is None:
        return Sheet("CVA", title, [Figure("CVA", None, result.money, "Fill in the credit table.")])
    cva = result.cva.adjustments
    order = ranked([counterparty.cva for counterparty in cva.counterparties])
    largest_first = [cva.counterparties[row] for row in order]
    bars = _largest_chart(largest_first, result.money)
    growth = _growth_chart(result, cva.times, largest_first)
    tables = (
        _by_counterparty(result, largest_first),
        _new_trades(cva, result.money),
        bars.table,
        growth.table,
        _periods(result, cva),
    )
    return Sheet("CVA", title, _figures(result.cva, result.money), (bars, growth), tables)
