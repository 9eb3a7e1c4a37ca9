"""A balance sheet in one currency as a table of periods, and its value on one pair of curves."""

import datetime
import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.livret import Formula, lep_rates, reset_times
from xlratesuite.pricing.periods import Periods, expand
from xlratesuite.pricing.valuation import present_values
from xlratesuite.risk.npv import runoff
from xlratesuite.risk.npv.positions import Deposit, Flows, Position, Savings


@dataclass(frozen=True, eq=False)
class Market:
    """`inflation` holds zero-coupon inflation rates. `fx` is one unit's worth in the reporting currency."""

    curve: Curve
    inflation: Curve | None = None
    fx: float = 1.0


@dataclass(frozen=True, eq=False)
class Regulated:
    """The rows that earn the rate set at `times[reset]`. Each is paid at the next of `times`."""

    times: Floats
    rows: Periods
    reset: Ints
    lep: Bools

    @functools.cached_property
    def weights(self) -> Floats:
        """The interest for a rate of 1: Livret A and LEP down, resets across."""
        amounts = self.rows.notional * self.rows.accrual
        count = self.times.size - 1
        return np.array(
            [np.bincount(self.reset, amounts * (self.lep == lep), count) for lep in (False, True)]
        )

    def forwards(self, log_discount: Floats) -> Floats:
        """Continuous rates over the period before each reset, from log discounts at today and at `times`."""
        spans = np.diff(self.times, prepend=0.0)[:-1]
        return (-np.diff(log_discount[:-1], axis=0).T / spans).T

    @property
    def knots(self) -> Floats:
        return np.append(0.0, self.times)


@dataclass(frozen=True, eq=False)
class Book:
    """The positions of one currency. `contractual` is every unregulated row, before prepayment."""

    currency: str
    positions: Sequence[Position]
    market: Market
    formula: Formula
    valuation_date: datetime.date | None
    contractual: Periods
    regulated: Regulated | None

    @functools.cached_property
    def periods(self) -> Periods:
        return self.behaving(1.0, 1.0)

    def behaving(self, prepayment: float, redemption: float) -> Periods:
        """The rows that are not regulated, with the positions' prepayment and redemption rates multiplied."""
        rows = self.contractual
        early = np.array([(one.prepayment, one.redemption) for one in self.positions]).reshape(-1, 2)
        if early[:, 0].any():
            rows = runoff.prepaid(rows, prepayment * early[rows.owner, 0])
        if early[:, 1].any():
            rows = Periods.join(runoff.redeemed(rows, redemption * early[rows.owner, 1]))
        return rows

    @property
    def inflation(self) -> Curve:
        """The inflation curve; flat at zero for a book that needs none."""
        return self.market.inflation or Curve.flat(0.0)

    def regulated_rates(self, regulated: Regulated, market: Market) -> tuple[Floats, Floats]:
        """The Livret A's and the LEP's rate at each reset, if the curves' forward rates come true."""
        times, curves = regulated.times[:-1], (market.curve, market.inflation or self.inflation)
        forwards = (regulated.forwards(curve.log_discount(regulated.knots)) for curve in curves)
        overnight, inflation = self.formula.averages(times, *forwards)
        livret = self.formula.rates(times, overnight, inflation)
        return livret, lep_rates(livret, inflation)

    def projected(self, market: Market, prepayment: float = 1.0, redemption: float = 1.0) -> Periods:
        """Every row, the regulated ones at the rates that the market's curves imply."""
        rows = self.periods if prepayment == redemption == 1 else self.behaving(prepayment, redemption)
        if self.regulated is None:
            return rows
        regulated = self.regulated
        livret, lep = self.regulated_rates(regulated, market)
        rate = np.where(regulated.lep, lep[regulated.reset], livret[regulated.reset])
        return Periods.join([rows, replace(regulated.rows, rate=regulated.rows.rate + rate)])

    def values(self, market: Market | None = None) -> Floats:
        """Each position's deterministic value, in the book's own currency."""
        market = market or self.market
        return present_values(self.projected(market), len(self.positions), market.curve, market.inflation)


def build_book(
    currency: str,
    positions: Sequence[Position],
    market: Market,
    formula: Formula | None = None,
    valuation_date: datetime.date | None = None,
) -> Book:
    horizon = max((one.terms.horizon for one in positions if isinstance(one.terms, Savings)), default=0.0)
    resets = reset_times(valuation_date, horizon)
    products, owners, parts, regulated, leps = [], [], [], [], []
    for owner, terms in enumerate(one.terms for one in positions):
        if isinstance(terms, Savings):
            withdrawals, interest = runoff.savings_periods(owner, terms, resets)
            parts += [withdrawals, interest.take(slice(1))]
            regulated.append(interest.take(slice(1, None)))
            leps += [terms.lep] * (len(interest) - 1)
        elif isinstance(terms, Deposit):
            parts.append(runoff.deposit_periods(owner, terms))
        elif isinstance(terms, Flows):
            parts.append(runoff.given_periods(owner, terms))
        else:
            products.append(terms)
            owners.append(owner)
    contracts = expand(products, valuation_date)
    contracts = replace(contracts, owner=np.array(owners, dtype=np.int64)[contracts.owner])
    rows = Periods.join([contracts, *parts]) if parts else contracts
    if market.inflation is None and (leps or rows.indexed.any()):
        raise InputError(
            "Regulated savings and inflation-linked positions need an inflation curve. Give one."
        )
    savings = None
    if leps:
        joined = Periods.join(regulated)
        savings = Regulated(resets[1:], joined, np.searchsorted(resets[1:], joined.start), np.array(leps))
    return Book(currency, positions, market, formula or Formula(), valuation_date, rows, savings)
