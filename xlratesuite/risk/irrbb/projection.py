"""Net interest income by month and year, on today's curves and after each shock. These are not losses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.accounts import Flows
from xlratesuite.instruments.trades import Trades
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.pricing.book import CurrencyBook, shares_of_work
from xlratesuite.pricing.products import is_derivative
from xlratesuite.risk.irrbb.income import IncomeOutlook, Plan, income
from xlratesuite.risk.irrbb.measures import NII_SCENARIOS, Method, income_cases
from xlratesuite.scenarios.own import OwnScenario

Balances = Literal["constant", "runoff", "plan"]
PARTS = ("assets", "liabilities", "derivatives")
_NOISE = 1e-13  # of the largest month: what rounding leaves of accruals that have ended


@dataclass(frozen=True, eq=False)
class IncomeProjection:
    """Amounts are in the reporting currency, at today's exchange rates. Trades go book by book."""

    names: tuple[str, ...]  # of the base case and the scenarios
    currencies: tuple[str, ...]
    balances: Balances
    parts: Floats  # names x currencies x PARTS x months
    margins: Floats  # by trade: that of its fixed-rate renewals; NaN if it gives none and needs none
    above_plan: Bools  # by trade: its contract repays more slowly than its plan falls

    @property
    def monthly(self) -> Floats:
        return self.parts.sum(axis=(1, 2))

    @property
    def yearly(self) -> Floats:
        return by_year(self.monthly)


def by_year(monthly: Floats) -> Floats:
    return monthly.reshape(*monthly.shape[:-1], -1, 12).sum(axis=-1)


def parts_of(trades: Trades) -> Ints:
    """Each trade's place in PARTS. The loans that stand for a trade in two currencies are derivatives."""
    owed = np.signbit(trades.amount)
    for row in np.flatnonzero(trades.is_a(Flows)).tolist():
        owed[row] = sum(flow.principal + flow.interest for flow in trades.flows[row]) < 0
    funded = ~is_derivative(trades) & (trades.pair == "")
    return np.where(funded, owed, 2).astype(np.int64)


def project(
    books: Sequence[CurrencyBook],
    method: Method,
    years: int = 3,
    balances: Balances = "constant",
    plan: Plan | None = None,
    scenarios: Sequence[OwnScenario] = (),
    progress: Progress = no_progress,
) -> IncomeProjection:
    outlook = IncomeOutlook(years, balances == "runoff", (plan or {}) if balances == "plan" else {})
    names = ("base", *NII_SCENARIOS, *(one.name for one in scenarios))
    parts, found = np.zeros((len(names), len(books), len(PARTS), 12 * years)), []
    for place, (book, report) in enumerate(shares_of_work(books, progress)):
        cases, cores = income_cases(book, method, scenarios)
        found.append(income(book, cases, outlook, cores=cores, groups=parts_of(book.trades), progress=report))
        parts[:, place, : found[-1].amounts.shape[1]] = book.fx * found[-1].amounts
    parts[np.abs(parts) <= _NOISE * np.abs(parts).max()] = 0.0
    return IncomeProjection(
        names,
        tuple(book.currency for book in books),
        balances,
        parts,
        np.concatenate([one.margins for one in found]),
        np.concatenate([one.above_plan for one in found]),
    )
