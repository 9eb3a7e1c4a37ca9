"""Markets, shocks and books that the tests and the benchmark share."""

import datetime
import functools

import numpy as np

from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Amortisation, CapFloor, FixedLoan, FloatingLoan, Swap, Term
from xlratesuite.instruments.trade import Accounting, Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.models.ns_jumps.jumps import ParetoJumps
from xlratesuite.models.ns_jumps.model import FactorModel, Reversion
from xlratesuite.models.ns_jumps.simulation import FactorRun, simulate
from xlratesuite.risk.debt.assessment import assess
from xlratesuite.risk.debt.book import Policy, build_book
from xlratesuite.risk.debt.projection import DebtOutlook
from xlratesuite.risk.debt.volatilities import Implied, Volatilities
from xlratesuite.scenarios.monthly import MonthlyCurves

TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
CURVE = Curve(TENORS, 0.033 - 0.012 * np.exp(-TENORS / 4) + 0.0004 * np.sin(TENORS))
IMPLIED = Implied(Volatilities(np.array([0.5, 2.0, 10.0]), np.array([0.006, 0.009, 0.007])))
# The jumps are the symmetric ones of Bonnin, Planchet and Juillard (2011), table 4.
MODEL = FactorModel(
    (Reversion(0.15, 0.025, 0.00291), Reversion(0.2, 0.04, 0.008), Reversion(1.0, -0.01, 0.02)),
    ParetoJumps(0.0013, 3.19, 2.85, 3.19, 2.85),
    (0.1, -0.3, -0.2),
)


@functools.cache
def shocks(paths=200, months=72, seed=1, sampler="pseudo"):
    return simulate(MODEL, MODEL.factors_of(CURVE), FactorRun(paths, months, seed, sampler))


def line(name, product, *treatment, **accounting):
    return Trade(name, "", product, accounting=Accounting(*treatment, **accounting))


def study(lines, standard="ifrs9", implied=IMPLIED, today=None, table=None, centre="model", **outlook):
    book = build_book(trades_of(lines, today), Market.of(CURVE, today), implied, Policy(standard))
    curves = MonthlyCurves.of(table or shocks(), CURVE, centre)
    return assess(book, curves, DebtOutlook(**{"years": 6, "plan": None} | outlook), 0.95)


def random_lines(count, today, seed, fixing=0.021):
    """Seasoned lines of up to 20 years, at fair value: 40% fixed, 25% floating, 15% swaps, 20% options."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    def product(place):
        days = -rng.integers(5, 2000), rng.integers(400, 7300)
        term = Term(*(today + datetime.timedelta(int(day)) for day in days), "modified_following", "TARGET")
        size, rate = rng.uniform(1e6, 1e8), rng.uniform(0.01, 0.045)
        plan = Amortisation(pick("bullet", "linear"))
        if place < 8:
            return FixedLoan(term, -size, rate, pick(1, 2, 4), "30/360", plan)
        if place < 13:
            return FloatingLoan(term, -size, rate / 4, pick(2, 4), "ACT/360", plan, fixing=fixing)
        if place < 16:
            return Swap(term, pick(-size, size), rate, 1, pick(2, 4), fixing=fixing)
        return CapFloor(term, size, *pick((rate, None), (None, rate)), pick(2, 4), fixing=fixing)

    return [line(str(i), product(i % 20), "fair_value_profit", credit_spread=0.0) for i in range(count)]
