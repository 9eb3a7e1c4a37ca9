"""New debt, issued at par on the simulated curves to keep the amount outstanding on a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.instruments.column_record import ColumnRecord
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import Index
from xlratesuite.market.tenor import SAME_TIME, period_times
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.pricing.flows.cashflows import Cashflows
from xlratesuite.risk.debt.streams import outstanding, principal_years
from xlratesuite.scenarios.monthly import MonthlyCurves


@dataclass(frozen=True)
class Plan:
    """The debt as a multiple of today's at some times: linear from 1 today, flat after the last."""

    times: tuple[float, ...] = ()
    multiples: tuple[float, ...] = ()

    def at(self, times: Floats) -> Floats:
        return np.interp(times, (0.0, *self.times), (1.0, *self.multiples))


CONSTANT = Plan()


@dataclass(frozen=True)
class NewDebt:
    """Bullet loans at amortised cost. `fixed_share` pays the par rate each year and the rest `index`.

    With `rolls`, short fixed paper is not replaced by these: it is renewed on its own terms.
    """

    term: float = 5.0
    fixed_share: float = 1.0
    spread: float = 0.0
    float_frequency: int = 4
    index: Index | None = None
    rolls: bool = True


@dataclass(frozen=True, eq=False)
class Loans(ColumnRecord):
    """Bullets, each issued at its time and paying a margin over the par rate of its term and frequency."""

    times: Floats
    amounts: Floats
    terms: Floats
    frequencies: Floats  # coupons a year
    margins: Floats

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """There may be no parts."""
        no_loans = cls(*(np.empty(0) for _ in fields(cls)))
        return super().join([no_loans, *parts])

    @property
    def lives(self) -> Floats:
        """Curves are a month apart, so shorter paper stays a month at the rate of its own term."""
        return np.maximum(self.terms, MONTH)

    def outstanding(self, times: Floats) -> Floats:
        age = times[:, None] + SAME_TIME - self.times
        return ((age >= 0) & (age < self.lives)) @ self.amounts

    def principal_years(self, times: Floats) -> Floats:
        return np.clip(times[:, None] - self.times, 0.0, self.lives) @ self.amounts


NO_LOANS = Loans.join([])


def plan_issues(
    debt: Cashflows, paper: Loans, plan: Plan, terms: NewDebt, months: int
) -> tuple[Loans, Loans]:
    """The renewals of short paper, and the other new loans. Nothing is repaid early.

    `debt` holds the existing principal, as positive amounts, and `paper` the first renewal of each repayment
    that rolls. Paper is renewed on its day, as far as the plan needs it. Then comes at most one loan a month,
    dated so that the month's average debt is the plan's.
    """
    edges = np.arange(months + 1) / 12
    held, held_years = outstanding(debt, edges), principal_years(debt, edges)
    target, least = held[0] * plan.at(edges), 1e-9 * np.abs(debt.principal).sum()
    renewals, issues = list[Loans](), list[Loans]()

    def issue(loans: Loans, among: list[Loans]) -> None:
        among.append(loans)
        held[:] += loans.outstanding(edges)
        held_years[:] += loans.principal_years(edges)

    for end in range(1, months + 1):
        is_due = paper.times <= edges[end] + SAME_TIME
        due, paper = paper.take(is_due), paper.take(~is_due)
        if due.amounts.size and (need := target[end] - held[end]) > least:
            due = replace(due, amounts=due.amounts * min(need / due.amounts.sum(), 1.0))
            issue(due, renewals)
            paper = Loans.join([paper, replace(due, times=due.times + due.lives)])
        if (need := target[end] - held[end]) > least:
            lacking = target[end - 1 : end + 1].mean() * MONTH - (held_years[end] - held_years[end - 1])
            time = edges[end] - np.clip(lacking / need, 0.0, MONTH)
            issue(Loans(*np.array([[time], [need], [terms.term], [1.0], [terms.spread]])), issues)
    return Loans.join(renewals), Loans.join(issues)


def par_rates(curves: MonthlyCurves, term: float, frequency: int, months: Ints) -> Floats:
    """Months x paths: the rate of a bullet that starts at each of these month ends."""
    times, starts = period_times(0.0, term, frequency), months / 12
    annuity = discount = np.zeros((months.size, curves.paths))
    for accrual, time in zip(np.diff(times), times[1:], strict=True):
        discount = np.exp(curves.log_forward_bonds(months, starts, starts + time))
        annuity = annuity + accrual * discount
    return (1 - discount) / annuity


@dataclass(frozen=True, eq=False)
class _Reference:
    """A par rate that new debt pays. `years` is periods x `months`: the principal-years set on each curve."""

    curve: Curve
    term: float
    frequency: int
    months: Ints
    years: Floats


def _years_by_month(starts: Floats, ends: Floats, amounts: Floats, closings: Ints) -> tuple[Ints, Floats]:
    weights = np.zeros((closings[-1] + 1, closings.size - 1))
    years = amounts[:, None] * np.diff(np.clip(closings * MONTH, starts[:, None], ends[:, None]), axis=1)
    # Steady growth is borrowed at mid-month, as near to one month end as to the next: half on each.
    for side in (-SAME_TIME, SAME_TIME):
        nearest = np.floor((starts + side) / MONTH + 0.5).astype(np.int64).clip(0, closings[-1])
        np.add.at(weights, nearest, years / 2)
    months = np.flatnonzero(weights.any(axis=1))
    return months, np.ascontiguousarray(weights[months].T)


@dataclass(frozen=True, eq=False)
class NewInterest:
    """What new debt costs between closings: its `margins`, in money, and the par rates of each path."""

    margins: Floats
    references: tuple[_Reference, ...]

    @classmethod
    def of(
        cls, renewals: Loans, issues: Loans, terms: NewDebt, discounting: Curve, index: Curve, closings: Ints
    ) -> "NewInterest":
        fixed = Loans.join([renewals, replace(issues, amounts=issues.amounts * terms.fixed_share)])
        kinds = np.column_stack((fixed.terms.round(9), fixed.frequencies))
        references = []
        for kind in np.unique(kinds, axis=0):
            alike = fixed.take((kinds == kind).all(axis=1))
            years = _years_by_month(alike.times, alike.times + alike.lives, alike.amounts, closings)
            references.append(_Reference(discounting, float(alike.terms[0]), int(kind[1]), *years))
        period = min(1 / terms.float_frequency, terms.term)
        resets = np.add.outer(
            issues.times, np.append(np.arange(0.0, terms.term - SAME_TIME, period), terms.term)
        )
        floating = np.repeat(issues.amounts * (1 - terms.fixed_share), resets.shape[1] - 1)
        years = _years_by_month(resets[:, :-1].ravel(), resets[:, 1:].ravel(), floating, closings)
        references.append(_Reference(index, period, terms.float_frequency, *years))
        loans = Loans.join([renewals, issues])
        margins = replace(loans, amounts=loans.amounts * loans.margins).principal_years(closings / 12)
        return cls(np.diff(margins), tuple(one for one in references if one.months.size))

    def along(self, curves: MonthlyCurves) -> Floats:
        """Periods x paths."""
        interest = np.repeat(self.margins[:, None], curves.paths, axis=1)
        for one in self.references:
            rates = par_rates(curves.on(one.curve), one.term, one.frequency, one.months)
            interest += np.einsum("cm,mp->cp", one.years, rates)
        return interest
