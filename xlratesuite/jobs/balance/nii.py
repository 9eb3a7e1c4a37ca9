"""The projection of net interest income (NII), on today's forward rates and after each shock."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance.options import (
    BALANCES,
    IRRBB_OPTIONS,
    NII_HORIZON,
    PROJECTION_OPTIONS,
    read_method,
)
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN, assumption_warnings, check_projection
from xlratesuite.jobs.balance.supervised_warnings import income_warnings
from xlratesuite.jobs.report import Chart, Column, Figure, Highlights, Report, Sheet, Table
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.study import Inputs, Study
from xlratesuite.market.dates import date_of
from xlratesuite.messages import Code, Message, note
from xlratesuite.parallel import Progress
from xlratesuite.risk.irrbb.projection import PARTS, IncomeProjection, by_year, project
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.results import COUNT, DATE, TEXT, money

_SUPERVISORY = ("Base", "Parallel up", "Parallel down")  # the projection's first cases; the user's follow
_CHARTED_CASES = 8
_BALANCES = {
    "constant": "All that is repaid is lent again on the same terms",
    "runoff": "Nothing is renewed, and cash earns nothing",
    "plan": "Planned positions follow the plan, funded at the short rate; the others stay constant",
}


@dataclass(frozen=True, eq=False)
class NiiResult:
    """The projection holds incomes, and not losses, in the reporting currency."""

    sheet: BalanceSheet
    projection: IncomeProjection
    warnings: tuple[Message, ...]

    @property
    def worst_loss_by_year(self) -> Floats:
        """How far each year's income falls under the worse of the two parallel shocks; 0 if it does not."""
        base, *shocked = self.projection.yearly[: len(_SUPERVISORY)]
        return (base - np.array(shocked)).max(axis=0).clip(0.0)


def nii_of(inputs: Inputs, progress: Progress) -> NiiResult:
    check_projection(inputs)
    sheet = inputs[balance.POSITIONS]
    options = inputs.options
    years = options[NII_HORIZON]
    plan = inputs.get(PLAN)
    scenarios = inputs.get(OWN_SCENARIOS) or ()
    projection = project(
        sheet.books, read_method(options), years, options[BALANCES], plan, scenarios, progress
    )
    warnings = [*income_warnings(sheet.trades, projection), *assumption_warnings(inputs, years)]
    if plan and projection.balances != "plan":
        warnings.insert(0, note(Code.NOT_USED, "The plan is not used. Set balances=plan."))
    return NiiResult(sheet, projection, tuple(warnings))


# The sheet


def _case_labels(projection: IncomeProjection) -> list[str]:
    return [*_SUPERVISORY, *projection.names[len(_SUPERVISORY) :]]


def _yearly_table(title: str, labels: list[str], amounts: Floats, amount: str, caption: str) -> Table:
    """`amounts` are the labelled cases x the years."""
    years = range(1, amounts.shape[1] + 1)
    cases = [(label, amount, incomes) for label, incomes in zip(labels, amounts, strict=True)]
    return Table.of_columns(title, [("Year", COUNT, years), *cases], caption)


def _part_table(projection: IncomeProjection, amount: str) -> Table:
    yearly = by_year(projection.parts)
    rows = [
        [label, currency, part.capitalize(), *yearly[i, j, k]]
        for i, label in enumerate(_case_labels(projection))
        for j, currency in enumerate(projection.currencies)
        for k, part in enumerate(PARTS)
    ]
    years = (Column(f"Year {year + 1}", amount) for year in range(yearly.shape[-1]))
    columns = [Column("Scenario"), Column("Currency"), Column("Part"), *years]
    return Table("Income by part", columns, rows, "In the reporting currency. Interest paid is negative.")


def _monthly_chart(result: NiiResult) -> Chart:
    monthly = result.projection.monthly
    labels = _case_labels(result.projection)
    today = result.sheet.trades.valuation_date
    months = range(1, monthly.shape[1] + 1)
    columns: list[tuple[str, str, Iterable[Any]]] = [("Month", COUNT, months)]
    if today:
        columns.append(("Month end", DATE, [date_of(month / 12, today) for month in months]))
    columns += [(label, money(monthly), incomes) for label, incomes in zip(labels, monthly, strict=True)]
    return Chart(
        "Net interest income by month",
        "line",
        Table.of_columns("Income by month", columns),
        "Month end" if today else "Month",
        labels[:_CHARTED_CASES],
        f"{result.sheet.currency} a month",
    )


def nii_report(result: NiiResult) -> Report:
    projection = result.projection
    yearly = projection.yearly
    labels = _case_labels(projection)
    amount = money(yearly)
    base, up, down = yearly[: len(_SUPERVISORY), 0]
    first_year = Figure("NII, year 1", base, amount, "On today's forward rates")
    figures = [
        first_year,
        Figure("NII, year 1, parallel up", up, amount),
        Figure("NII, year 1, parallel down", down, amount),
        Figure("Balances", projection.balances, TEXT, _BALANCES[projection.balances]),
    ]
    chart = _monthly_chart(result)
    of_incomes = "Each shock comes today, and its curve's forward rates then come true."
    of_changes = "A fall in income is negative."
    tables = [
        _yearly_table("Income by year", labels, yearly, amount, of_incomes),
        _yearly_table("Change from the base", labels[1:], yearly[1:] - yearly[0], amount, of_changes),
        _part_table(projection, amount),
        chart.table,
    ]
    return Report(
        [Sheet("NII", "Net interest income", figures, [chart], tables)],
        result.warnings,
        highlights=Highlights([first_year], [chart], currency=result.sheet.currency),
    )


# The button


def _run(inputs: Inputs, progress: Progress) -> Report:
    return nii_report(nii_of(inputs, progress))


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
