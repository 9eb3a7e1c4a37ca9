"""A market, and short ways to a run, that the exposure tests and the benchmark share."""

import datetime

import numpy as np

from tests.pricing.quantlib_twin import FIXING, TODAY
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import (
    AT_MATURITY,
    Amortisation,
    FixedLoan,
    FloatingLoan,
    Fra,
    Swap,
    Term,
)
from xlratesuite.instruments.trade import Counterparty, Trade
from xlratesuite.market.credit import CreditCurve
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.equities import Equity
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.simulation import pair_standard_error
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.risk.exposure.book import ExposureBook
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.scenarios.simulation import MarketSimulation

PARAMS = G2Params(0.773511777, 0.082013014, 0.022284644, 0.010382461, -0.701985206)
TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40])
CURVE = Curve(TENORS, 0.034 - 0.014 * np.exp(-TENORS / 4))
SHARE = Equity("ACME", 100.0, 0.3, dividend_yield=0.02, rate_correlation=0.4, loadings=(0.8,))
RISKY = CreditCurve(np.array([3.0, 10.0]), np.array([0.02, 0.035]), 0.6)
SAFE = CreditCurve(np.array([10.0]), np.array([0.008]), 0.55)


def simulation(paths=2000, params=PARAMS, curve=CURVE, seed=1, **more):
    return MarketSimulation(
        CurrencyModel({"": params}), {"": curve}, paths, seed, **{"equities": (SHARE,), **more}
    )


def trade(name, counterparty, product, netting_set="", currency="", **terms):
    return Trade(name, currency, product, counterparty=Counterparty(counterparty, netting_set, **terms))


def book(trades, agreements=None, today=None, market=None):
    return ExposureBook(trades_of(trades, today), market or Market.of(CURVE, today), agreements or {})


def flows_of(products, today=None):
    whole = book_of(*products, today=today)
    return expand(whole.trades, whole.market)


def payer(start, maturity, rate=0.03, notional=1.0, **terms):
    return Swap(Term(start, maturity), -notional, rate, **terms)


LINEAR = [
    payer(0.0, 10.0),
    payer(-1.3, 28.4, fixing=0.025, float_frequency=4, spread=0.002),
    payer(2.5, 12.5, amortisation=Amortisation("linear")),
    Fra(Term(3.0, 3.5), 1.0, 0.02),
    FixedLoan(Term(0.0, 17.0), 1.0, 0.0, AT_MATURITY),
    FixedLoan(Term(-0.4, 6.6), -1.0, 0.04, 2),
    FloatingLoan(Term(1.0, 9.0), 1.0, 0.01),
]


def period_by_period(product, scenarios, time, today=None):
    """Each coupon from the path's own bond prices, with no netting and no polynomial."""
    rows = flows_of([product], today)
    rows = rows.take(rows.settle > time + 1e-6)
    if not len(rows):
        return np.zeros(scenarios.paths)
    start = rows.start.clip(0)
    seen = np.minimum(start, time)
    growth = np.expm1(scenarios.home.log_bonds(seen, start) - scenarios.home.log_bonds(seen, rows.end)).T
    index = np.where(rows.projected, growth / rows.accrual.clip(1e-12), np.nan_to_num(rows.fixing))
    paid = rows.principal + rows.notional * rows.accrual * rows.coupon_rate(index)
    return (paid * np.exp(scenarios.home.log_bonds(time, rows.pay)).T).sum(axis=1)


def book_of(*products, agreement=None, today=None, market=None, **terms):
    trades = (trade(f"t{k}", "bank", one, "set", **terms) for k, one in enumerate(products))
    return book(trades, {"set": agreement} if agreement else {}, today, market)


def future_values(products, scenarios, time, today=None, **terms):
    """Products x paths."""
    cube = Cube(book_of(*products, today=today, **terms), discounters(scenarios))
    return np.vstack([values for _, values in cube.by_trade(time, time)])


def assert_mean(samples, expected, precision=0.02):
    """Within four standard errors, which must themselves be small enough to mean something."""
    error = pair_standard_error(samples)
    assert error <= precision * abs(expected)
    assert abs(samples.mean() - expected) <= 4 * error + 1e-12


def random_swaps(count, seed=1, sets=200):
    """Dated swaps that all differ, four fifths of them seasoned; two netting sets a counterparty."""
    rng = np.random.default_rng(seed)
    starts = rng.integers(-2000, 500, count)
    ends = starts.clip(0) + rng.integers(180, 10_400, count)
    notionals, rates = (
        rng.choice((-1, 1), count) * rng.uniform(1e5, 1e7, count),
        rng.uniform(0.01, 0.05, count),
    )
    fixed, floating, homes = (
        rng.choice((1, 2), count),
        rng.choice((2, 4), count),
        rng.integers(sets, size=count),
    )
    columns = zip(
        *(one.tolist() for one in (starts, ends, notionals, rates, fixed, floating, homes)), strict=True
    )
    for k, (start, end, *terms, home) in enumerate(columns):
        term = Term(TODAY + datetime.timedelta(start), TODAY + datetime.timedelta(end))
        yield trade(f"S{k}", f"C{home // 2}", Swap(term, *terms, fixing=FIXING), f"N{home}")
