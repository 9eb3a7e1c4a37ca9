"""Changes in economic value and in net interest income under the supervisory shocks. A loss is positive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.black import option_price
from xlratesuite.pricing.periods import Periods
from xlratesuite.pricing.valuation import cash_flows, index_growth
from xlratesuite.risk.irrbb.standards import (
    BUCKET_MIDPOINTS,
    PREPAYMENT_MULTIPLIERS,
    REDEMPTION_MULTIPLIERS,
    Rules,
    bucket_of,
)
from xlratesuite.risk.npv.book import Book, Market, build_book
from xlratesuite.risk.npv.ladder import ladder, optionlets
from xlratesuite.risk.npv.positions import Deposit
from xlratesuite.scenarios.supervisory import SCENARIOS

NII_SCENARIOS = SCENARIOS[:2]
NII_HORIZON = 1.0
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

    book: Book
    values: Floats
    eve: Floats
    nii: Floats
    repricing: Floats  # today's flows by bucket
    rates: Floats  # today's, at the midpoints
    shocked_rates: Floats
    floored: Bools
    capped: tuple[tuple[str, Deposit, Deposit], ...]  # a deposit's name, its terms, and those that were used


def _economic_values(
    book: Book, rows: Periods, curve: Curve, method: Method, vol: float
) -> tuple[Floats, Floats]:
    """Each position's value, and the repricing flows by bucket."""
    growth = index_growth(rows, book.market.inflation)
    flows = ladder(replace(rows, notional=rows.notional * growth, principal=rows.principal * growth))
    bucket = bucket_of(flows.time, book.valuation_date)
    discount = curve.discount(BUCKET_MIDPOINTS)[bucket] if method.bucketed else curve.discount(flows.time)
    options = optionlets(rows)
    paid = curve.discount(options.end)
    deviation = vol * np.sqrt(options.start) * options.accrual
    prices = paid * option_price(curve.discount(options.start) / paid, options.gross, deviation, options.sign)
    owners, values = (
        np.append(flows.owner, options.owner),
        np.append(flows.amount * discount, options.amount * prices),
    )
    by_bucket = np.bincount(bucket, flows.amount, BUCKET_MIDPOINTS.size)
    return np.bincount(owners, values, len(book.positions)).astype(float), by_bucket.astype(float)


def _income(book: Book, rows: Periods, curve: Curve) -> Floats:
    """Each position's interest over the year. What is repaid is put back at the forward rate."""
    rows = rows.take(rows.start < NII_HORIZON)
    interest, principal = cash_flows(rows, curve, book.market.inflation)
    length = rows.end - rows.start
    within = np.minimum(rows.end, NII_HORIZON) - rows.start.clip(0.0)
    accrued = interest * np.where(length > 0, within.clip(0.0) / length.clip(1e-12), 1.0)
    rolled = curve.log_discount(np.minimum(rows.pay, NII_HORIZON)) - curve.log_discount(NII_HORIZON)
    return np.bincount(rows.owner, accrued + principal * rolled, len(book.positions)).astype(float)


def _within_caps(book: Book) -> tuple[Book, tuple[tuple[str, Deposit, Deposit], ...]]:
    positions, capped = list(book.positions), []
    for index, one in enumerate(positions):
        if isinstance(one.terms, Deposit) and one.terms.capped() != one.terms:
            capped.append((one.name, one.terms, one.terms.capped()))
            positions[index] = replace(one, terms=one.terms.capped())
    if capped:
        book = build_book(book.currency, positions, book.market, book.formula, book.valuation_date)
    return book, tuple(capped)


def measure_currency(book: Book, method: Method) -> CurrencyResult:
    book, capped = _within_caps(book)
    curve, fx, moves = book.market.curve, book.market.fx, method.rules.moves(book.currency)
    rows = book.projected(book.market)
    values, repricing = _economic_values(book, rows, curve, method, method.option_vol)
    income = _income(book, rows, curve)
    eve, nii = [], []
    for scenario, multipliers in enumerate(zip(PREPAYMENT_MULTIPLIERS, REDEMPTION_MULTIPLIERS, strict=True)):
        after = moves.shifted(curve, scenario)
        rows = book.projected(Market(after, book.market.inflation), *multipliers)
        eve.append(
            values - _economic_values(book, rows, after, method, VOLATILITY_STRESS * method.option_vol)[0]
        )
        if scenario < len(NII_SCENARIOS):
            nii.append(income - _income(book, rows, after))
    rates = curve.zero_rate(BUCKET_MIDPOINTS)
    shocks = moves.at("nominal", BUCKET_MIDPOINTS)
    shocked = rates + (moves.floor.limit(BUCKET_MIDPOINTS, rates, shocks) if moves.floor else shocks)
    amounts = fx * values, fx * np.array(eve), fx * np.array(nii), fx * repricing
    return CurrencyResult(book, *amounts, rates, shocked, shocked > rates + shocks, capped)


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


def measure(books: Sequence[Book], method: Method, tier1: float) -> IrrbbResult:
    results, rules = tuple(measure_currency(book, method) for book in books), method.rules
    eve = rules.aggregate(np.array([result.eve.sum(axis=1) for result in results]))
    nii = rules.aggregate(np.array([result.nii.sum(axis=1) for result in results]))
    return IrrbbResult(
        results, OutlierTest(eve, tier1, rules.eve_limit), OutlierTest(nii, tier1, rules.nii_limit)
    )
