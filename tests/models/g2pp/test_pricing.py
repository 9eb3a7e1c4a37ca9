from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.models.g2pp import plain, quantlib
from xlratesuite import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.bond_options import bond_options
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.pricing import cap_price, swaption_price
from xlratesuite.pricing.closed_forms.black import implied_volatility, option_price

PARAMS = G2Params(a=0.773511777, b=0.082013014, sigma=0.022284644, eta=0.010382461, rho=-0.701985206)
SLOPED = Curve.from_zero_rates([0.5, 2, 5, 10, 30, 60], [0.01, 0.015, 0.022, 0.03, 0.033, 0.03])
NEGATIVE = Curve.from_zero_rates([1, 5, 10, 60], [-0.006, -0.005, -0.002, 0.001])
OIS = Curve.from_zero_rates([1, 10, 60], [0.006, 0.026, 0.028])
MARKET = SwapCurves(SLOPED)

params = st.builds(
    G2Params,
    a=st.floats(1e-4, 5),
    b=st.floats(1e-4, 1),
    sigma=st.floats(1e-3, 0.03),
    eta=st.floats(1e-3, 0.015),
    rho=st.floats(-1, 1),
)


def test_check_value():
    assert swaption_price(PARAMS, SwapCurves(Curve.flat(0.03)), 5, 5, 0.03) == pytest.approx(
        0.023261435, abs=5e-10
    )


@pytest.mark.parametrize("curve", [SLOPED, NEGATIVE], ids=["sloped", "negative"])
@pytest.mark.parametrize(
    "model",
    [
        PARAMS,
        replace(PARAMS, rho=0.6),
        G2Params(0.2, 0.15, 0.1, 0.097, -0.999),
        G2Params(0.5, 1e-3, 0.01, 0.006, -0.3),
    ],
    ids=["usual", "positive", "valley", "slow"],
)
@pytest.mark.parametrize(("expiry", "tenor"), [(1 / 12, 1), (1, 10), (5, 5), (10, 20)])
def test_swaptions_match_quantlib(curve, model, expiry, tenor):
    market = SwapCurves(curve)
    forward = market.swap(expiry, expiry + tenor).rate
    for offset, payer in ((0, True), (0.002, True), (-0.002, False), (0.01, False)):
        strike = forward + offset * np.sqrt(expiry)
        expected = quantlib.g2_swaption(model, curve, expiry, tenor, strike, payer=payer)
        assert swaption_price(model, market, expiry, tenor, strike, payer=payer) == pytest.approx(
            expected, rel=1e-6
        )


def test_semiannual_coupons_match_quantlib():
    expected = quantlib.g2_swaption(PARAMS, SLOPED, 2, 7, 0.03, frequency=2)
    assert swaption_price(PARAMS, SwapCurves(SLOPED, fixed_frequency=2), 2, 7, 0.03) == pytest.approx(
        expected, rel=1e-6
    )


@pytest.mark.parametrize(
    "model",
    [
        replace(PARAMS, rho=-1.0),
        replace(PARAMS, rho=1.0),
        replace(PARAMS, a=1e-4),
        G2Params(1e-4, 1e-4, 0.01, 0.004, -1.0),
        G2Params(0.3, 0.3, 0.02, 0.01, -1.0),
        G2Params(10, 1e-4, 0.1, 0.01, -1.0),
        G2Params(0.2832, 0.2315, 0.0929, 0.1, -1.0),
    ],
    ids=str,
)
@pytest.mark.parametrize(("expiry", "tenor"), [(1 / 12, 2), (10, 10)])
def test_corners_match_quadrature(model, expiry, tenor):
    swap = MARKET.swap(expiry, expiry + tenor)
    expected = plain.by_quadrature(model, swap, swap.rate)
    assert swaption_price(model, MARKET, expiry, tenor) == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize("expiry", [1 / 12, 1.0])
def test_factors_that_cancel_to_first_order(expiry):
    """At rho = -1 one eta leaves the swap rate almost still, and the payoff has two exercise regions."""
    swap = MARKET.swap(expiry, expiry + 10)
    on_x, on_y = (swap.payer_flows(swap.rate) @ load for load in PARAMS.loadings(swap.times - expiry))
    _, xy, yy = replace(PARAMS, rho=1.0, eta=1.0).factor_covariance(expiry)
    model = replace(PARAMS, rho=-1.0, eta=float(on_x * xy / (on_y * yy)))
    expected = plain.by_quadrature(model, swap, swap.rate)
    assert swaption_price(model, MARKET, expiry, 10) == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize("rho", [-1.0, 0.3, 1.0])
def test_equal_speeds_are_hull_white(rho):
    sigma = np.sqrt(0.012**2 + 0.005**2 + 2 * rho * 0.012 * 0.005)
    option = quantlib.swaption(SLOPED, 3, 7, 0.035)
    option.setPricingEngine(ql.JamshidianSwaptionEngine(ql.HullWhite(quantlib.handle(SLOPED), 0.1, sigma)))
    for model in (G2Params(0.1, 0.1, 0.012, 0.005, rho), G2Params.hull_white(0.1, sigma)):
        assert swaption_price(model, MARKET, 3, 7, 0.035) == pytest.approx(option.NPV(), rel=1e-6)


@pytest.mark.parametrize("model", [G2Params(0.1, 0.1, 0.01, 0.01, -1.0), G2Params(0.5, 0.1, 0, 0, 0)])
def test_no_variance_gives_the_intrinsic_value(model):
    swap = MARKET.swap(2, 7)
    assert swaption_price(model, MARKET, 2, 5, 0.01) == pytest.approx(
        swap.annuity * (swap.rate - 0.01), abs=1e-12
    )
    assert swaption_price(model, MARKET, 2, 5, 0.06) == 0


def test_at_expiry():
    swap = MARKET.swap(0, 5)
    assert swaption_price(PARAMS, MARKET, 0, 5, 0.01) == pytest.approx(
        swap.annuity * (swap.rate - 0.01), abs=1e-14
    )


@given(params, st.floats(0.1, 15), st.floats(0.5, 20), st.floats(-0.02, 0.08), st.booleans())
def test_parity(model, expiry, tenor, strike, two_curves):
    market = SwapCurves(SLOPED, OIS if two_curves else None)
    swap = market.swap(expiry, expiry + tenor)
    payer, receiver = (
        swaption_price(model, market, expiry, tenor, strike, payer=side) for side in (True, False)
    )
    assert payer - receiver == pytest.approx(swap.annuity * (swap.rate - strike), abs=2e-9)


def test_two_curves():
    market = SwapCurves(SLOPED, OIS)
    swap = market.swap(2, 12)
    assert swap.rate == pytest.approx(quantlib.swap(SLOPED, 2, 12, 0.03, discount=OIS).fairRate(), abs=1e-13)
    assert swaption_price(PARAMS, market, 2, 10, 0.035) == pytest.approx(
        plain.by_quadrature(PARAMS, swap, 0.035), rel=2e-6
    )
    same = swaption_price(PARAMS, SwapCurves(SLOPED, SLOPED), 2, 10)
    assert same == pytest.approx(swaption_price(PARAMS, MARKET, 2, 10), rel=1e-11)


@given(params, st.sampled_from([0.25, 1, 5]), st.integers(1, 20))
def test_schrager_pelsser_matches_its_formula(model, expiry, tenor):
    price = swaption_price(model, MARKET, expiry, tenor, pricer="schrager_pelsser")
    assert price == pytest.approx(plain.schrager_pelsser(model, SLOPED, expiry, tenor), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("theta", [PARAMS.as_array(), np.array([0.3, 0.3, 0.02, 0.01, -0.99])])
def test_derivatives_match_differences(exact, theta):
    swaps = MARKET.swaps([1, 10, 0.5, 1, 4.5], [11, 30, 1, 1.5, 5])
    options = bond_options(swaps, np.array([0, 1, 2, 2, 2]), [0.03, 0.04, 0.025])

    def priced(point):
        return options.priced(point[None], exact, np.array([[0, 3, 1.2], [3, np.inf, 0.8]]))[0]

    steps = np.diag(1e-5 * np.abs(theta))
    expected = [(priced(theta + step) - priced(theta - step))[:, 0] / (2 * step.sum()) for step in steps]
    np.testing.assert_allclose(priced(theta)[:, 1:], np.transpose(expected), rtol=1e-5)


@pytest.mark.parametrize("floor", [False, True])
@pytest.mark.parametrize("curve", [SLOPED, NEGATIVE])
def test_caps_match_quantlib(curve, floor):
    expected = quantlib.g2_cap(PARAMS, curve, 6, 0.005, floor)
    assert cap_price(PARAMS, SwapCurves(curve), 6, 0.005, floor=floor) == pytest.approx(expected, rel=1e-6)


def test_a_caplet_is_a_black_option_on_a_bond():
    start, end = SLOPED.discount([0.5, 1.0])
    expected = option_price(start, (1 + 0.02 / 2) * end, PARAMS.bond_deviation(0.5, 0.5), 1.0, "black")
    assert cap_price(PARAMS, MARKET, 1.0, 0.02) == pytest.approx(expected, rel=1e-10)


def test_bonds_match_quantlib_and_todays_curve():
    model, theirs = G2Model(PARAMS, SLOPED), quantlib.model(PARAMS, SLOPED)
    assert model.bond(3, 12, 0.01, -0.004) == pytest.approx(
        theirs.discountBond(3, 12, [0.01, -0.004]), rel=1e-12
    )
    np.testing.assert_allclose(model.bond(0, SLOPED.times), SLOPED.discount(SLOPED.times), rtol=1e-15)


def test_integral_variance_keeps_its_digits_at_tiny_speeds():
    """The limit is Ho-Lee's sigma^2 t^3 / 3."""
    times = np.array([1 / 365, 1, 30])
    variance = G2Params(1e-12, 1e-12, 0.01, 0.02, 0.5).integral_variance(times)
    np.testing.assert_allclose(variance, 7e-4 * times**3 / 3, rtol=1e-9)


def test_a_swap_past_the_curve_is_refused():
    with pytest.raises(InputError, match="ends at 70Y, past the curve's last tenor, 60Y"):
        swaption_price(PARAMS, MARKET, 40, 30)


@given(st.floats(0.005, 0.06), st.floats(0.7, 1.4), st.floats(0.15, 0.9), st.sampled_from([1, -1]))
def test_black_and_bachelier_match_quantlib_and_invert(forward, moneyness, deviation, sign):
    strike, side = forward * moneyness, ql.Option.Call if sign > 0 else ql.Option.Put
    for kind, shift, size, expected in (
        ("black", 0, deviation, ql.blackFormula(side, strike, forward, deviation)),
        ("shifted", 0.02, deviation, ql.blackFormula(side, strike, forward, deviation, 1.0, 0.02)),
        (
            "normal",
            0,
            deviation * forward,
            ql.bachelierBlackFormula(side, strike, forward, deviation * forward),
        ),
    ):
        assert option_price(forward, strike, size, sign, kind, shift) == pytest.approx(expected, rel=1e-10)
        assert implied_volatility(expected, forward, strike, 4.0, sign, kind, shift) == pytest.approx(
            size / 2, rel=1e-8
        )
