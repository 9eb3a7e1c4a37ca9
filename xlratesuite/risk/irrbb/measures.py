"""Changes in economic value and in net interest income under the supervisory shocks. A loss is positive."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.trades import Trades
from xlratesuite.parallel import Progress, blocks, no_progress, within
from xlratesuite.pricing.book import Case, CurrencyBook, shares_of_work
from xlratesuite.pricing.ladder import repricing_flows
from xlratesuite.pricing.values import LANES
from xlratesuite.risk.irrbb.deposits import FALL, RISE, SHORT_RATES, STILL, DepositRule
from xlratesuite.risk.irrbb.income import IncomeOutlook, income
from xlratesuite.risk.irrbb.standards import (
    BUCKET_MIDPOINTS,
    PREPAYMENT_MULTIPLIERS,
    REDEMPTION_MULTIPLIERS,
    Rules,
    bucket_of,
)
from xlratesuite.scenarios.own import OwnScenario
from xlratesuite.scenarios.supervisory import SCENARIOS

NII_SCENARIOS = SCENARIOS[:2]
VOLATILITY_STRESS = 1.25  # of automatic options, in every scenario


@dataclass(frozen=True)
class Method:
    """`bucketed` discounts at the 19 midpoints, not on each date. `option_vol` is a normal volatility."""

    rules: Rules
    bucketed: bool = True
    option_vol: float = 0.0
    deposits: DepositRule = field(default_factory=DepositRule)


@dataclass(frozen=True, eq=False)
class CurrencyResult:
    """Amounts are in the reporting currency. Scenarios run down; positions or buckets, across."""

    book: CurrencyBook  # with the deposits' cores that count in the base case
    values: Floats
    income: Floats  # of the coming year, in the base case
    eve: Floats
    nii: Floats
    own: Floats  # the user's scenarios x (EVE, NII), for all positions together
    rates: Floats  # today's, at the midpoints
    shocked_rates: Floats
    floored: Bools

    @functools.cached_property
    def repricing(self) -> Floats:
        return bucket_flows(self.book)


def bucket_flows(book: CurrencyBook) -> Floats:
    """Today's flows by bucket, in the reporting currency."""
    flows = np.zeros(BUCKET_MIDPOINTS.size)
    for times, amounts in repricing_flows(book):
        flows += np.bincount(bucket_of(times, book.trades.valuation_date), amounts, flows.size)
    return book.fx * flows


def _cases(book: CurrencyBook, method: Method) -> list[Case]:
    """The base case, then the six scenarios."""
    moves, multipliers = (
        method.rules.moves(book.currency),
        zip(PREPAYMENT_MULTIPLIERS, REDEMPTION_MULTIPLIERS, strict=True),
    )
    return [
        Case(book.curve, option_vol=method.option_vol),
        *(
            Case(moves.shifted(book.curve, scenario), None, *behaviour, method.option_vol, VOLATILITY_STRESS)
            for scenario, behaviour in enumerate(multipliers)
        ),
    ]


def _own_cases(book: CurrencyBook, method: Method, scenarios: Sequence[OwnScenario]) -> list[Case]:
    return [Case(one.shifted(book.curve, book.currency), option_vol=method.option_vol) for one in scenarios]


def income_cases(
    book: CurrencyBook, method: Method, scenarios: Sequence[OwnScenario]
) -> tuple[list[Case], list[Trades]]:
    """The base case, NII_SCENARIOS and the user's; and for each, the trades with its deposits' cores."""
    moves = (STILL, *SHORT_RATES[: len(NII_SCENARIOS)], *[STILL] * len(scenarios))
    cores = {move: method.deposits.applied(book.trades, move) for move in set(moves)}
    cases = _cases(book, method)[: 1 + len(NII_SCENARIOS)] + _own_cases(book, method, scenarios)
    return cases, [cores[move] for move in moves]


def _values(given: CurrencyBook, method: Method, progress: Progress) -> tuple[CurrencyBook, Floats]:
    """The book of the base case; and (base, six scenarios) x trades, in the reporting currency."""
    rule, today, cases = method.deposits, given.trades.valuation_date, _cases(given, method)
    cores = rule.applied(given.trades)
    book = given if cores is given.trades else replace(given, trades=cores)
    slotting = (lambda times: BUCKET_MIDPOINTS[bucket_of(times, today)]) if method.bucketed else None
    values, rows = book.values_in(cases, slotting, progress), np.flatnonzero(cores.is_a(Deposit))
    for move in (RISE, FALL) if rule.follows_scenario and rows.size else ():
        own = 1 + np.flatnonzero(np.equal(SHORT_RATES, move))
        deposits = replace(book, trades=rule.applied(given.trades.take(rows), move))
        values[np.ix_(own, rows)] = deposits.values_in([cases[k] for k in own], slotting)
    return book, book.fx * values


def eve_losses(book: CurrencyBook, method: Method, progress: Progress = no_progress) -> Floats:
    """The six scenarios x trades, in the reporting currency."""
    values = _values(book, method, progress)[1]
    return values[0] - values[1:]


def measure_currency(
    given: CurrencyBook,
    method: Method,
    progress: Progress = no_progress,
    scenarios: Sequence[OwnScenario] = (),
) -> CurrencyResult:
    """NII is year 1 on a constant balance sheet. The user's scenarios discount on each flow's own date."""
    book, values = _values(given, method, within(progress, 0.0, 0.7))
    cases, cores = income_cases(given, method, scenarios)
    first_year = income(book, cases, IncomeOutlook(), cores=cores, progress=within(progress, 0.7, 0.9))
    earned = book.fx * first_year.amounts[..., 0]
    nii, own = earned[0] - earned[1:], np.zeros((len(scenarios), 2))
    for part in blocks(len(scenarios), LANES - 1):
        totals = book.values_in([cases[0], *cases[1 + len(NII_SCENARIOS) :][part]]).sum(axis=1)
        own[part] = np.column_stack(
            (book.fx * (totals[0] - totals[1:]), nii[len(NII_SCENARIOS) :][part].sum(axis=1))
        )
    moves, rates = method.rules.moves(book.currency), book.curve.zero_rate(BUCKET_MIDPOINTS)
    shocks = moves.at("nominal", BUCKET_MIDPOINTS)
    shocked = rates + (moves.floor.limit(BUCKET_MIDPOINTS, rates, shocks) if moves.floor else shocks)
    return CurrencyResult(
        book,
        values[0].copy(),
        earned[0].copy(),
        values[0] - values[1:],
        nii[: len(NII_SCENARIOS)],
        own,
        rates,
        shocked,
        shocked > rates + shocks,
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
    own: dict[str, tuple[float, float]]  # the user's scenarios: EVE and NII, with all currencies in full
    method: Method


def measure(
    books: Sequence[CurrencyBook],
    method: Method,
    tier1: float,
    progress: Progress = no_progress,
    scenarios: Sequence[OwnScenario] = (),
) -> IrrbbResult:
    results = tuple(
        measure_currency(book, method, part, scenarios) for book, part in shares_of_work(books, progress)
    )
    rules, currencies = method.rules, [book.currency for book in books]
    eve = rules.aggregate(np.array([result.eve.sum(axis=1) for result in results]), currencies)
    nii = rules.aggregate(np.array([result.nii.sum(axis=1) for result in results]), currencies)
    own = np.sum([result.own for result in results], axis=0).tolist()
    return IrrbbResult(
        results,
        OutlierTest(eve, tier1, rules.eve_limit),
        OutlierTest(nii, tier1, rules.nii_limit),
        {one.name: (losses[0], losses[1]) for one, losses in zip(scenarios, own, strict=True)},
        method,
    )
