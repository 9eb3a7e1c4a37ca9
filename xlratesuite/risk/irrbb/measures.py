"""Changes in economic value and in net interest income under the supervisory shocks. A loss is positive."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.trades import Trades
from xlratesuite.parallel import Progress, no_progress, within
from xlratesuite.pricing.book import Book, Case, shares_of_work
from xlratesuite.pricing.ladder import repricing_flows
from xlratesuite.risk.irrbb.income import income
from xlratesuite.risk.irrbb.standards import (
    BUCKET_MIDPOINTS,
    DEPOSIT_CAPS,
    PREPAYMENT_MULTIPLIERS,
    REDEMPTION_MULTIPLIERS,
    Rules,
    bucket_of,
)
from xlratesuite.scenarios.supervisory import SCENARIOS

NII_SCENARIOS = SCENARIOS[:2]
VOLATILITY_STRESS = 1.25  # of automatic options, in every scenario


@dataclass(frozen=True)
class Method:
    """`bucketed` discounts at the 19 midpoints, not on each date. `option_vol` is a normal volatility."""

    rules: Rules
    bucketed: bool = True
    option_vol: float = 0.0


@dataclass(frozen=True, eq=False)
class CurrencyResult:
    """Amounts are in the reporting currency. Scenarios run down; positions or buckets, across."""

    book: Book  # with its deposits within their caps
    given: Trades  # before that
    values: Floats
    eve: Floats
    nii: Floats
    rates: Floats  # today's, at the midpoints
    shocked_rates: Floats
    floored: Bools

    @property
    def capped(self) -> Bools:
        """The deposits whose core was cut."""
        used, given = self.book.trades, self.given
        return (used.core_share < given.core_share) | (used.core_life < given.core_life)

    @functools.cached_property
    def repricing(self) -> Floats:
        """Today's flows by bucket."""
        today, flows = self.given.valuation_date, np.zeros(BUCKET_MIDPOINTS.size)
        for times, amounts in repricing_flows(self.book):
            flows += np.bincount(bucket_of(times, today), amounts, flows.size)
        return self.book.fx * flows


def _within_caps(trades: Trades) -> Trades:
    if not trades.is_a(Deposit).any():
        return trades
    caps = np.array([DEPOSIT_CAPS.get(name, (np.nan, np.nan)) for name in trades.category.values])
    share, life = caps[trades.category.codes].T
    return trades.with_columns(
        core_share=np.minimum(trades.core_share, share), core_life=np.minimum(trades.core_life, life)
    )


def measure_currency(given: Book, method: Method, progress: Progress = no_progress) -> CurrencyResult:
    book = replace(given, trades=_within_caps(given.trades))
    curve, moves, today = book.curve, method.rules.moves(book.currency), book.trades.valuation_date
    cases = [Case(curve, option_vol=method.option_vol)]
    cases += [
        Case(
            moves.shifted(curve, scenario),
            None,
            prepayment,
            redemption,
            method.option_vol,
            VOLATILITY_STRESS,
        )
        for scenario, (prepayment, redemption) in enumerate(
            zip(PREPAYMENT_MULTIPLIERS, REDEMPTION_MULTIPLIERS, strict=True)
        )
    ]
    slotting = (lambda times: BUCKET_MIDPOINTS[bucket_of(times, today)]) if method.bucketed else None
    values = book.fx * book.values_in(cases, slotting, within(progress, 0.0, 0.85))
    incomes = book.fx * income(book, cases[: 1 + len(NII_SCENARIOS)], within(progress, 0.85, 1.0))
    rates, shocks = curve.zero_rate(BUCKET_MIDPOINTS), moves.at("nominal", BUCKET_MIDPOINTS)
    shocked = rates + (moves.floor.limit(BUCKET_MIDPOINTS, rates, shocks) if moves.floor else shocks)
    losses = values[0] - values[1:], incomes[0] - incomes[1:]
    return CurrencyResult(
        book, given.trades, values[0].copy(), *losses, rates, shocked, shocked > rates + shocks
    )


@dataclass(frozen=True, eq=False)
class OutlierTest:
    """The loss in each scenario, across currencies, against a share of Tier 1 capital."""

    losses: Floats
    tier1: float
    limit: float | None

    @property
    def worst(self) -> float:
        return max(float(self.losses.max()), 0.0)

    @property
    def scenario(self) -> str:
        return SCENARIOS[int(self.losses.argmax())] if self.worst > 0 else "none"

    @property
    def ratio(self) -> float:
        return self.worst / self.tier1

    @property
    def verdict(self) -> str:
        return "no test" if self.limit is None else "outlier" if self.ratio > self.limit else "within limit"


@dataclass(frozen=True, eq=False)
class IrrbbResult:
    currencies: tuple[CurrencyResult, ...]
    eve: OutlierTest
    nii: OutlierTest


def measure(
    books: Sequence[Book], method: Method, tier1: float, progress: Progress = no_progress
) -> IrrbbResult:
    results = tuple(measure_currency(book, method, part) for book, part in shares_of_work(books, progress))
    rules = method.rules
    eve = rules.aggregate(np.array([result.eve.sum(axis=1) for result in results]))
    nii = rules.aggregate(np.array([result.nii.sum(axis=1) for result in results]))
    return IrrbbResult(
        results, OutlierTest(eve, tier1, rules.eve_limit), OutlierTest(nii, tier1, rules.nii_limit)
    )
