"""Values along a path, held to the plain twin, to QuantLib and to simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing.quantlib_twin import TODAY, Twin, day
from tests.risk.debt.plain import Path, rows_of
from tests.risk.debt.support import CURVE, IMPLIED, line, random_lines, shocks, study
from xlratesuite.excel import udfs
from xlratesuite.instruments.products import (
    Amortisation,
    Barrier,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Swap,
    Term,
)
from xlratesuite.pricing.closed_forms import vector_math
from xlratesuite.pricing.closed_forms.black import bachelier_scalar, normal_cdf
from xlratesuite.risk.debt.paths import Paths
from xlratesuite.risk.debt.volatilities import Implied, Volatilities
from xlratesuite.scenarios.monthly import MonthlyCurves

TERM = Term(-0.3, 3.1)
COLLAR = CapFloor(TERM, 100, 0.028, 0.018, 4, fixing=0.03)
CASES = {
    "annuity": (FixedLoan(TERM, -100, 0.04, 4, amortisation=Amortisation("annuity")), None),
    "forward start": (FloatingLoan(Term(0.7, 3.7), 100, 0.01, 2, amortisation=Amortisation("linear")), None),
    "collared loan": (FloatingLoan(TERM, -100, 0.01, gearing=0.8, cap=0.035, floor=0.025, fixing=0.02), None),
    "reset once a year": (
        FloatingLoan(
            TERM, -100, 0.01, cap=0.04, floor=0.03, fixing=0.025, next_reset=0.35, reset_frequency=1
        ),
        Barrier(0.016, "down_in", "monthly"),
    ),
    "swap": (Swap(TERM, 100, 0.025, fixing=0.02), None),
    "collar": (COLLAR, None),
    "cap knocked out": (COLLAR, Barrier(0.033, "up_out")),
    "floor knocked in": (COLLAR, Barrier(0.016, "down_in", "monthly")),
    "cap alone, down and out": (replace(COLLAR, floor=None), Barrier(0.02, "down_out", "monthly")),
}
VOLS = {
    "normal": IMPLIED,
    "held": replace(IMPLIED, window=0),
    "shifted": Implied(Volatilities.flat(0.2), "shifted", 0.02, 6),
}


def test_the_vector_functions_match_the_library():
    for x in np.linspace(-5, 5, 201):
        assert vector_math.exp(x) == pytest.approx(math.exp(x), rel=2e-13)
        assert vector_math.tiny_exp(tiny := x / 5 * vector_math.TINY) == pytest.approx(
            math.exp(tiny), rel=1e-13
        )
        assert vector_math.normal_cdf(2 * x) == pytest.approx(normal_cdf(2 * x), abs=2e-14)
    for gain in np.linspace(-0.2, 0.2, 801):
        assert vector_math.bachelier(gain, 0.01) == pytest.approx(
            bachelier_scalar(gain, 0, 0.01, 1), abs=1e-15
        )


@pytest.mark.parametrize("centre", ["model", "forwards"])
@pytest.mark.parametrize("implied", VOLS)
@pytest.mark.parametrize("case", CASES)
def test_profit_at_fair_value_is_the_twins_cash_plus_value(case, implied, centre):
    product, barrier = CASES[case]
    product = replace(product, barrier=barrier) if barrier else product
    found = study(
        [line("x", product, "fair_value_profit", credit_spread=0.007)],
        implied=VOLS[implied],
        centre=centre,
        years=4,
        closings=12,
    )
    periods, profit = found.book.flows[0], found.projection.profit.cumsum(axis=0)
    for index in range(2):
        path = Path(VOLS[implied], shocks(), index, centre)
        opening = path.value(0, periods, barrier, 0.007)
        for month in (1, 8, 19, 48):
            held = path.cash(month, periods, barrier) + path.value(month, periods, barrier, 0.007)
            assert profit[month - 1, index] == pytest.approx(held - opening, abs=1e-9)


@pytest.mark.parametrize("month", [0, 24])
def test_dated_lines_match_quantlib_on_a_shocked_curve(month):
    implied = Implied(Volatilities.flat(0.008), window=0)
    book = study(random_lines(20, TODAY, 3), implied=implied, today=TODAY, years=1).book
    path, paths = (
        Path(implied, shocks(), 5),
        Paths.of(MonthlyCurves.of(shocks(), CURVE), slice(5, 6), np.array([0, 24]), 0),
    )
    twin, now = Twin(), day(TODAY) + 365 * month // 12
    twin.caps = ql.BachelierCapFloorEngine(twin.handle, ql.QuoteHandle(ql.SimpleQuote(0.008)))
    instruments = [twin.instrument(trade.product) for trade in book.trades]
    days = range(7400)
    curve = ql.DiscountCurve(
        [now + d for d in days], [path.discount(month, d / 365) for d in days], ql.Actual365Fixed()
    )
    try:
        ql.Settings.instance().evaluationDate = now
        twin.handle.linkTo(curve)
        for trade, periods, account, instrument in zip(
            book.trades, book.flows, book.accounts, instruments, strict=True
        ):
            left = periods.take(periods.pay > month / 12 + 1e-6)
            running = [row for row in rows_of(left) if row.start <= month / 12]
            for row in (row for row in running if row.floating):
                for index in twin.indices.values():
                    index.addFixing(day(TODAY) + round(row.start * 365), path.fixing(row), True)
            accrued = sum(
                path.coupon(month, r) * min((month / 12 - r.start) / (r.end - r.start), 1) for r in running
            )
            ours = account.stream.track(paths).gain[month // 24, 0] + left.principal.sum() + accrued
            size = trade.product.notional
            assert ours / size == pytest.approx(instrument.NPV() / abs(size), abs=1e-10)
    finally:
        ql.Settings.instance().evaluationDate = day(TODAY)
        ql.IndexManager.instance().clearHistories()


@pytest.mark.parametrize(("kind", "option"), [("cap", ql.Option.Call), ("floor", ql.Option.Put)])
def test_cap_formula_is_a_sum_of_quantlib_black_caplets(kind, option):
    expected = sum(
        0.5
        * ql.blackFormula(
            option, 0.035, 2 * math.expm1(0.015), 0.25 * math.sqrt(t), math.exp(-0.03 * (t + 0.5))
        )
        for t in np.arange(0.5, 5, 0.5)
    )
    price = udfs.CAP_PRICE([["1Y", 0.03], ["10Y", 0.03]], "5Y", 0.035, 0.25, f"vol_type=black; type={kind}")
    assert price == pytest.approx(expected, rel=1e-11)


def test_a_barrier_watched_monthly_matches_simulation():
    forward = math.expm1(0.03)
    walks = forward + 0.008 / math.sqrt(12) * np.random.default_rng(1).standard_normal((200_000, 36)).cumsum(
        axis=1
    )
    payoff = np.maximum(walks[:, -1] - 0.03, 0) * (walks.max(axis=1) < 0.055) * math.exp(-0.12)
    terms = "start=3Y; float_frequency=1; barrier=0.055; barrier_watch=monthly"
    assert udfs.CAP_PRICE([["1Y", 0.03], ["10Y", 0.03]], "4Y", 0.03, 0.008, terms) == pytest.approx(
        payoff.mean(), rel=0.02
    )


def test_realised_variance_stays_at_the_models_on_average():
    paths = Paths.of(MonthlyCurves.of(shocks(4000, 24), CURVE), slice(None), np.array([0, 6, 24]), 12)
    assert np.ptp(paths.realised[0], axis=1).max() == 0
    assert paths.realised[1:, :3].mean(axis=2) == pytest.approx(
        np.tile(paths.realised[0, :3, 0], (2, 1)), rel=0.1
    )
