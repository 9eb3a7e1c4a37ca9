"""Run a book's accounts along every path: its cost and its change in equity, period by period."""

import datetime
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.dates import DAYS_A_YEAR
from xlratesuite.parallel import Progress, blocks, no_progress, thread_count, thread_map
from xlratesuite.pricing.products import is_loan
from xlratesuite.risk.debt.accounting import Entries, Hedge
from xlratesuite.risk.debt.book import DebtBook
from xlratesuite.risk.debt.contracts import linked_principal
from xlratesuite.risk.debt.paths import Paths
from xlratesuite.risk.debt.refinancing import (
    CONSTANT,
    NO_LOANS,
    Loans,
    NewDebt,
    NewInterest,
    Plan,
    plan_issues,
)
from xlratesuite.risk.debt.repayments import principal_of, short_paper
from xlratesuite.risk.debt.streams import outstanding, principal_years
from xlratesuite.scenarios.monthly import MonthlyCurves
from xlratesuite.stats.quantiles import loss_quantile, tail_weights

BLOCK_PATHS = 1024
_TOTALS = ("profit", "equity", "unhedged", "undesignated", "ineffectiveness", "recycled")


@dataclass(frozen=True)
class FinancialYears:
    """Years that end with the calendar `month`. The first ends in `first_year`, `first_months` from today."""

    month: int
    first_year: int
    first_months: int

    @classmethod
    def after(cls, today: datetime.date, month: int) -> "FinancialYears":
        """A year that ends within half a month counts as closed."""
        months = round(12 * (_month_end(today.year, month) - today).days / DAYS_A_YEAR)
        if months < 1:
            return cls(month, today.year + 1, months + 12)
        return cls(month, today.year, months)

    def month_end(self, months: int) -> datetime.date:
        """The date of the closing that is so many months from today."""
        return _month_end(self.first_year, self.month + months - self.first_months)


def _month_end(year: int, month: int) -> datetime.date:
    """`month` may lie outside 1 to 12: month 13 is January of the next year."""
    later_years, months_gone = divmod(month, 12)
    return datetime.date(year + later_years, months_gone + 1, 1) - datetime.timedelta(days=1)


@dataclass(frozen=True)
class DebtOutlook:
    """`closings` a year. With no `plan`, nothing is refinanced. `assets` follows a bond portfolio.

    Years count from today, unless they are `financial` ones, of which the first may be short.
    """

    years: int = 5
    closings: int = 1
    plan: Plan | None = CONSTANT
    new_debt: NewDebt = NewDebt()  # noqa: RUF009
    assets: bool = False
    financial: FinancialYears | None = None

    @property
    def year_months(self) -> Ints:
        """Today and the end of each year, in months."""
        first = self.financial.first_months if self.financial else 12
        return np.append(0, first + 12 * np.arange(self.years))

    @property
    def last_month(self) -> int:
        return int(self.year_months[-1])

    @property
    def months(self) -> Ints:
        """Today and each closing. They are counted back from the last, so that every year ends on one."""
        return np.append(0, np.arange(self.last_month, 0, -(12 // self.closings))[::-1])

    @property
    def year_closings(self) -> Ints:
        """The places of `year_months` among the closings."""
        return np.searchsorted(self.months, self.year_months)

    def year_name(self, year: int) -> str:
        """Of a year counted from 1: that number, or a name such as FY2026 for the year that ends in 2026."""
        if self.financial and year:
            return f"FY{self.financial.first_year + year - 1}"
        return str(year)

    @property
    def side(self) -> float:
        """The sign of the portfolio's principal, which turns a profit into an income or an expense."""
        return 1.0 if self.assets else -1.0

    def by_year(self, values: Floats) -> Floats:
        return np.array(
            [values[first:last].sum(axis=0) for first, last in itertools.pairwise(self.year_closings)]
        )

    def with_total(self, values: Floats) -> Floats:
        """A row a year, then one for the whole horizon."""
        return np.vstack((self.by_year(values), values.sum(axis=0)))


@dataclass(frozen=True, eq=False)
class DebtProjection:
    """Periods x paths, gains positive, new debt included. `outstanding` is at each closing, today's first.

    `unhedged` is the profit without any swap, cap, floor or collar; `undesignated` is that without hedge
    accounting. `line_profit` and `line_equity` are means, lines x periods, with the new debt last. `failed`
    is the share of paths on which each line's hedge accounting ends.
    """

    outlook: DebtOutlook
    profit: Floats
    equity: Floats
    unhedged: Floats
    undesignated: Floats
    ineffectiveness: Floats
    recycled: Floats
    line_profit: Floats
    line_equity: Floats
    failed: Floats
    outstanding: Floats
    principal_years: Floats


class Projector:
    def __init__(self, book: DebtBook, curves: MonthlyCurves, outlook: DebtOutlook) -> None:
        if curves.months < outlook.last_month:
            raise InputError(
                f"The shock table has {curves.months} months, under the horizon of {outlook.years} years. "
                "Shorten the horizon, or simulate again."
            )
        self.book, self.curves, self.outlook = book, curves, outlook
        self.debt, terms = principal_of(book, outlook.side), outlook.new_debt
        months = 0 if outlook.plan is None else outlook.last_month
        paper = short_paper(book, outlook.side) if terms.rolls else NO_LOANS
        renewals, issues = plan_issues(self.debt, paper, outlook.plan or CONSTANT, terms, months)
        self.issues = Loans.join([renewals, issues])
        references = book.market.discounting(), book.market.projection(terms.index)
        self.new_interest = NewInterest.of(renewals, issues, terms, *references, outlook.months)
        linked = np.flatnonzero(book.trades.given("index_ratio")).tolist()
        self.linked = {row: linked_principal(book.flows[row], outlook.months / 12) for row in linked}

    def paths(self, chosen: slice | Ints) -> Paths:
        return Paths.of(self.curves, chosen, self.outlook.months, self.book.implied.window)

    def entries(self, paths: Paths) -> Iterator[tuple[int, Entries]]:
        """Each line's entries by its place. A fair-value hedge may take its adjustment from equity."""
        accounts = self.book.accounts
        surprises = paths.curves.surprises
        for index, account in enumerate(accounts):
            entries = account.entries(paths)
            if surprises and index in self.linked:
                inflation = np.diff(surprises.accumulated(paths.times), axis=0)
                entries = replace(entries, profit=entries.profit + self.linked[index][:, None] * inflation)
            yield index, entries
            if not isinstance(account, Hedge) or (moved := entries.adjustment) is None:
                continue
            if accounts[account.item].treatment == "fair_value_equity":
                yield account.item, Entries(np.zeros_like(moved), -moved)
        yield len(accounts), Entries(self.outlook.side * self.new_interest.along(paths.curves))

    def _block(self, part: slice, totals: dict[str, Floats]) -> Floats:
        paths, loans = self.paths(part), np.append(is_loan(self.book.trades), True)
        sums = np.zeros((3, loans.size, paths.closings.size - 1))
        own = {name: np.zeros((sums.shape[2], paths.count)) for name in _TOTALS}
        for index, entries in self.entries(paths):
            sums[0, index] += entries.profit.sum(axis=1)
            if not loans[index]:
                own["profit"] += entries.profit
                own["undesignated"] += (
                    entries.profit if entries.undesignated is None else entries.undesignated
                )
            else:
                own["unhedged"] += entries.profit
            for name in ("equity", "ineffectiveness", "recycled"):
                if (amounts := getattr(entries, name)) is not None:
                    own[name] += amounts
            if entries.equity is not None:
                sums[1, index] += entries.equity.sum(axis=1)
            if entries.failed is not None:
                sums[2, index, -1] = entries.failed.sum()
        own["profit"] += own["unhedged"]
        own["undesignated"] += own["unhedged"]
        for name, total in totals.items():
            total[:, part] = own[name]
        return sums

    def run(self, progress: Progress = no_progress) -> DebtProjection:
        count, times = self.curves.paths, self.outlook.months / 12
        totals = {name: np.empty((times.size - 1, count)) for name in _TOTALS}
        parts, sums = blocks(count, BLOCK_PATHS), np.zeros((3, len(self.book.trades) + 1, times.size - 1))
        for batch in blocks(len(parts), 10 * thread_count()):
            progress("Accounting along the paths", batch.start / len(parts))
            for one in thread_map(lambda part: self._block(part, totals), parts[batch]):
                sums += one
        return DebtProjection(
            self.outlook,
            **totals,
            line_profit=sums[0] / count,
            line_equity=sums[1] / count,
            failed=sums[2, :-1, -1] / count,
            outstanding=outstanding(self.debt, times) + self.issues.outstanding(times),
            principal_years=np.diff(principal_years(self.debt, times) + self.issues.principal_years(times)),
        )

    def tail_profits(self, projection: DebtProjection, level: float, noise: float) -> Floats:
        """Each line's mean profit over the worst paths of each year, then of all: parts of each TVaR.

        Paths within `noise` of the tail's edge share it alike. Under a perfect hedge that is all of them.
        """
        losses = -self.outlook.with_total(projection.profit)
        edges = loss_quantile(losses, level, axis=1)[:, None]
        losses = np.where(np.abs(losses - edges) > noise, losses, edges)
        weights = np.array([tail_weights(one, level) for one in losses])
        worst = np.flatnonzero(weights.any(axis=0))

        def block(part: slice) -> Floats:
            sums = np.zeros((len(self.book.trades) + 1, self.outlook.years + 1))
            for index, entries in self.entries(self.paths(worst[part])):
                sums[index] += (self.outlook.with_total(entries.profit) * weights[:, worst[part]]).sum(axis=1)
            return sums

        return np.sum(thread_map(block, blocks(worst.size, BLOCK_PATHS)), axis=0)
