"""New debt, issued at par on the simulated curves to keep the amount outstanding on a plan."""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.curve import Curve
from xlratesuite.market.tenor import SAME_TIME, period_times
from xlratesuite.models.ns_jumps.model import shapes
from xlratesuite.models.ns_jumps.shocks import MONTH
from xlratesuite.pricing.periods import Periods
from xlratesuite.risk.debt.market import Paths
from xlratesuite.risk.debt.streams import outstanding, principal_years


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
    """Bullet loans at amortised cost. `fixed_share` pays the par rate each year and the rest the index."""

    term: float = 5.0
    fixed_share: float = 1.0
    spread: float = 0.0
    float_frequency: int = 4


@dataclass(frozen=True, eq=False)
class Issues:
    """When each loan is issued, and its amount."""

    terms: NewDebt
    times: Floats
    amounts: Floats

    def outstanding(self, times: Floats) -> Floats:
        age = times[:, None] + SAME_TIME - self.times
        return ((age >= 0) & (age < self.terms.term)) @ self.amounts

    def principal_years(self, times: Floats) -> Floats:
        return np.clip(times[:, None] - self.times, 0.0, self.terms.term) @ self.amounts

    def exposures(self, closings: Ints) -> tuple[Floats, Floats]:
        """Periods x months: the principal-years that pay each month's par rate, and each month's index."""
        edges, terms = closings * MONTH, self.terms
        resets = np.append(np.arange(0.0, terms.term - SAME_TIME, 1 / terms.float_frequency), terms.term)

        def by_month(starts: Floats, ends: Floats, amounts: Floats) -> Floats:
            weights = np.zeros((closings[-1] + 1, closings.size - 1))
            years = np.diff(np.clip(edges, starts[:, None], ends[:, None]), axis=1)
            # Steady growth is borrowed at mid-month, as near to one month end as to the next: half on each.
            for side in (-SAME_TIME, SAME_TIME):
                months = np.floor((starts + side) / MONTH + 0.5).astype(np.int64).clip(0, closings[-1])
                np.add.at(weights, months, amounts[:, None] * years / 2)
            return weights.T

        fixings = np.add.outer(self.times, resets)
        floating = np.repeat(self.amounts * (1 - terms.fixed_share), resets.size - 1)
        return (
            by_month(self.times, self.times + terms.term, self.amounts * terms.fixed_share),
            by_month(fixings[:, :-1].ravel(), fixings[:, 1:].ravel(), floating),
        )


def plan_issues(debt: Periods, plan: Plan, terms: NewDebt, months: int) -> Issues:
    """At most a loan a month, dated so that the month's average debt is the plan's. Nothing is repaid early.

    `debt` holds the existing principal, as positive amounts.
    """
    edges = np.arange(months + 1) / 12
    existing, existing_years = outstanding(debt, edges), np.diff(principal_years(debt, edges))
    target = existing[0] * plan.at(edges)
    issues = Issues(terms, np.zeros(0), np.zeros(0))
    for month in range(months):
        span = edges[month : month + 2]
        need = target[month + 1] - existing[month + 1] - issues.outstanding(span)[1]
        if need > 1e-9 * np.abs(debt.principal).sum():
            held = existing_years[month] + np.diff(issues.principal_years(span))[0]
            lacking = target[month : month + 2].mean() * MONTH - held
            time = span[1] - np.clip(lacking / need, 0.0, MONTH)
            issues = Issues(terms, np.append(issues.times, time), np.append(issues.amounts, need))
    return issues


def new_rates(terms: NewDebt, curve: Curve, paths: Paths) -> tuple[Floats, Floats]:
    """Months x paths: the fixed and the floating rate of a new loan, its spread included."""

    def discount(tenor: float) -> Floats:
        loads = tenor * shapes([tenor], paths.scale)[0]
        return np.exp(curve.log_discount(tenor) - np.einsum("f,mfp->mp", loads, paths.moves))

    times = period_times(0.0, terms.term, 1)
    annuity = sum(accrual * discount(time) for accrual, time in zip(np.diff(times), times[1:], strict=True))
    index = (1 / discount(1 / terms.float_frequency) - 1) * terms.float_frequency
    return (1 - discount(terms.term)) / annuity + terms.spread, index + terms.spread
