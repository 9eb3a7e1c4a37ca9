"""The NII projection button."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import IRRBB_OPTIONS, PROJECTION_OPTIONS
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN, check_projection, projection_of
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.dates import date_of
from xlratesuite.messages import Message
from xlratesuite.parallel import Progress
from xlratesuite.risk.irrbb.projection import PARTS, Projection, by_year
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, DATE, TEXT, money

_SUPERVISORY = ("Base", "Parallel up", "Parallel down")
_BALANCES = {
    "constant": "All that is repaid is lent again on the same terms",
    "runoff": "Nothing is renewed, and cash earns nothing",
    "plan": "Planned positions follow the plan, and the others stay constant",
}


def _by_part(result: Projection, labels: Sequence[str], amount: str) -> Table:
    yearly = by_year(result.parts)
    rows = [
        [label, currency, part.capitalize(), *yearly[i, j, k]]
        for i, label in enumerate(labels)
        for j, currency in enumerate(result.currencies)
        for k, part in enumerate(PARTS)
    ]
    years = (Column(f"Year {year + 1}", amount) for year in range(yearly.shape[-1]))
    columns = [Column("Scenario"), Column("Currency"), Column("Part"), *years]
    return Table("Income by part", columns, rows, "In the reporting currency. Interest paid is negative.")


def nii_report(sheet: BalanceSheet, result: Projection, warnings: Sequence[Message]) -> Report:
    labels, yearly, today = (*_SUPERVISORY, *result.names[3:]), result.yearly, sheet.trades.valuation_date
    amount, monthly_amount = money(yearly), money(result.monthly)
    years, months = (np.arange(1, one.shape[1] + 1) for one in (yearly, result.monthly))
    by_years = Table.of_columns(
        "Income by year",
        [("Year", COUNT, years), *((label, amount, row) for label, row in zip(labels, yearly, strict=True))],
        "Each shock comes today, and its curve's forward rates then come true.",
    )
    changes = Table.of_columns(
        "Change from the base",
        [
            ("Year", COUNT, years),
            *((one, amount, row) for one, row in zip(labels[1:], yearly[1:] - yearly[0], strict=True)),
        ],
        "A fall in income is negative.",
    )
    dates = [("Month end", DATE, [date_of(month / 12, today) for month in months.tolist()])] if today else []
    series = [(label, monthly_amount, row) for label, row in zip(labels, result.monthly, strict=True)]
    by_months = Table.of_columns("Income by month", [("Month", COUNT, months), *dates, *series])
    x = "Month end" if today else "Month"
    chart = Chart(
        "Net interest income by month", "line", by_months, x, labels[:8], f"{sheet.currency} a month"
    )
    figures = [
        Figure("NII, year 1", yearly[0, 0], amount, "On today's forward rates"),
        *(
            Figure(f"NII, year 1, {label.lower()}", income, amount)
            for label, income in zip(labels[1:3], yearly[1:3, 0], strict=True)
        ),
        Figure("Balances", result.balances, TEXT, _BALANCES[result.balances]),
    ]
    tables = by_years, changes, _by_part(result, labels, amount), by_months
    page = Sheet("NII", "Net interest income", figures, (chart,), tables)
    return Report((page,), warnings, highlights=Highlights(figures[:1], (chart,), currency=sheet.currency))


def _run(inputs: Inputs, progress: Progress) -> Report:
    return nii_report(inputs[balance.POSITIONS], *projection_of(inputs, progress))


STUDY = Study(
    name="nii",
    label="NII projection",
    help="Net interest income by month and year, on today's forward rates and after each shock.",
    template=shared.TEMPLATE,
    inputs=(balance.POSITIONS, balance.MARKET),
    optional=(*balance.WITH_POSITIONS, PLAN, OWN_SCENARIOS),
    options=merged(PROJECTION_OPTIONS, IRRBB_OPTIONS, balance.WORKBOOK_OPTIONS),
    run=_run,
    check=check_projection,
    only_with=balance.POSITIONS,
    order=7,
)
