import itertools

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from xlratesuite.errors import InputError
from xlratesuite.pricing.closed_forms.barrier import barrier_price, fixing_knock_out, watched_knock_out
from xlratesuite.pricing.closed_forms.european import european_price

KINDS = {
    "up_out": ql.Barrier.UpOut,
    "up_in": ql.Barrier.UpIn,
    "down_out": ql.Barrier.DownOut,
    "down_in": ql.Barrier.DownIn,
}
SIGNS_AND_SIDES = list(itertools.product((1.0, -1.0), repeat=2))


def quantlib_price(kind, strike, barrier, days, vol, rate, carry, sign):
    today, count = ql.Date(15, 1, 2024), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(100.0)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate - carry, count)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), vol, count)),
    )
    terms = ql.PlainVanillaPayoff(sign, strike), ql.EuropeanExercise(today + days)
    option = ql.BarrierOption(KINDS[kind], barrier, 0.0, *terms) if kind else ql.VanillaOption(*terms)
    option.setPricingEngine((ql.AnalyticBarrierEngine if kind else ql.AnalyticEuropeanEngine)(process))
    return option.NPV()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", [None, *KINDS])
def test_the_european_and_all_eight_barriers_are_quantlibs(kind, sign):
    barrier = 115.0 if kind and kind.startswith("up") else 88.0
    for strike, days, vol, (rate, carry) in itertools.product(
        (70.0, 88.0, 100.0, 115.0, 130.0), (30, 1825), (0.08, 0.5), [(0.05, 0.05), (0.03, 0), (-0.01, -0.04)]
    ):
        market = (days / 365, vol, rate, carry, sign)
        ours = (
            barrier_price(kind, 100, strike, barrier, *market)
            if kind
            else european_price(100, strike, *market)
        )
        assert ours == pytest.approx(quantlib_price(kind, strike, barrier, days, *market[1:]), abs=1e-10)


def test_a_spot_past_the_barrier_has_hit_it():
    terms = (120.0, 100.0, 115.0, 1.0, 0.2, 0.03, 0.03)
    assert barrier_price("up_out", *terms) == 0.0
    assert barrier_price("up_in", *terms) == european_price(120.0, 100.0, 1.0, 0.2, 0.03, 0.03)


def test_a_tiny_volatility_does_not_overflow():
    assert barrier_price("up_out", 100, 90, 120, 1, 1e-4, 0.05, 0.05) == pytest.approx(
        100 - 90 * np.exp(-0.05)
    )
    assert barrier_price("up_out", 100, 90, 103, 1, 1e-4, 0.05, 0.05) == 0.0


def test_no_volatility_is_refused():
    with pytest.raises(InputError, match="positive"):
        barrier_price("up_out", 100, 90, 120, 1, 0.0, 0.05, 0.05)


@given(st.floats(0.005, 0.08), st.floats(0.005, 0.08), st.floats(0.05, 1.0), st.sampled_from(SIGNS_AND_SIDES))
def test_a_watched_caplet_is_the_barrier_formula_with_no_carry(strike, barrier, deviation, signs):
    sign, side = signs
    kind = "up_out" if side > 0 else "down_out"
    expected = barrier_price(kind, 0.03, strike, barrier, 1.0, deviation, 0.0, 0.0, sign)
    assert watched_knock_out(0.03, strike, barrier, deviation, sign, side, False) == pytest.approx(
        expected, abs=1e-14
    )


@pytest.mark.parametrize(("sign", "side"), SIGNS_AND_SIDES)
@pytest.mark.parametrize("strike", [0.01, 0.03, 0.05])
def test_rate_barriers_are_the_integrals_of_their_payoffs(sign, side, strike):
    forward, barrier, deviation = 0.028, 0.03 + 0.01 * side, 0.012
    normal = stats.norm(forward, deviation).pdf
    lognormal = stats.lognorm(0.4, scale=forward * np.exp(-0.08)).pdf
    rates = np.linspace(barrier, barrier - 0.5 * side, 50_001)

    def integral(density):
        return abs(integrate.simpson(np.maximum(sign * (rates - strike), 0) * density, x=rates))

    untouched = -np.expm1(-2 * (barrier - forward) * (barrier - rates) / deviation**2)  # a Brownian bridge
    for price, density in (
        (fixing_knock_out(forward, strike, barrier, deviation, sign, side, True), normal(rates)),
        (fixing_knock_out(forward, strike, barrier, 0.4, sign, side, False), lognormal(rates)),
        (watched_knock_out(forward, strike, barrier, deviation, sign, side, True), normal(rates) * untouched),
    ):
        assert price == pytest.approx(integral(density), abs=1e-10)
