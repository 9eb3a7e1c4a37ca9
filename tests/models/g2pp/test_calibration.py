from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from tests.models.g2pp import quantlib
from tests.models.g2pp.test_pricing import MARKET, OIS, PARAMS, SLOPED
from xlratesuite import InputError
from xlratesuite.market.quotes import CapQuotes, SwaptionQuotes
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.basket import Selection, make_basket
from xlratesuite.models.g2pp.calibration import calibrate, compare
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.pricing import cap_price, swaption_price
from xlratesuite.models.g2pp.search import FitSettings
from xlratesuite.models.g2pp.sensitivity import CalibrationSetup, sensitivity_study, stability

EXPIRIES, TENORS = (grid.ravel() for grid in np.meshgrid([0.5, 1, 2, 3, 5, 7], [1, 2, 3, 5, 7, 9]))


def model_quotes(params=PARAMS, market=MARKET, noise=0.0):
    prices = [
        swaption_price(params, market, expiry, tenor) for expiry, tenor in zip(EXPIRIES, TENORS, strict=True)
    ]
    shaken = np.exp(noise * np.random.default_rng(0).standard_normal(len(prices)))
    return SwaptionQuotes(EXPIRIES, TENORS, prices * shaken, "price")


@pytest.fixture(scope="module")
def noisy():
    return make_basket(MARKET, model_quotes(noise=0.02))


@settings(max_examples=15)
@given(
    st.floats(0.4, 2),
    st.floats(0.01, 0.12),
    st.floats(0.008, 0.025),
    st.floats(0.006, 0.012),
    st.floats(-0.95, 0.2),
)
def test_known_parameters_are_recovered(a, b, sigma, eta, rho):
    fit = calibrate(make_basket(MARKET, model_quotes(G2Params(a, b, sigma, eta, rho))))
    np.testing.assert_allclose(fit.params.constants, (a, b, sigma, eta, rho), rtol=1e-5, atol=1e-6)
    assert fit.status == "ok"


@pytest.mark.parametrize(
    "change",
    [{"error": "absolute"}, {"distance": "absolute"}, {"optimiser": "lbfgsb", "starts": 6}],
    ids=str,
)
def test_every_variant_recovers_them_on_two_curves(change):
    market = SwapCurves(SLOPED, OIS)
    fit = calibrate(make_basket(market, model_quotes(market=market)), FitSettings(**change))
    np.testing.assert_allclose(fit.params.constants, PARAMS.constants, rtol=1e-3)


def test_caps_recover_them():
    maturities = np.array([1, 2, 3, 5, 7, 10, 15, 20.0])
    quotes = CapQuotes(
        maturities, np.full(8, 0.02), [cap_price(PARAMS, MARKET, m, 0.02) for m in maturities], "price"
    )
    np.testing.assert_allclose(
        calibrate(make_basket(MARKET, quotes)).params.constants, PARAMS.constants, rtol=1e-3
    )


def test_scipy_finds_nothing_better(noisy):
    fit = calibrate(noisy)
    again = least_squares(
        lambda theta: compare(G2Params(*theta), noisy).relative_errors,
        PARAMS.constants,
        bounds=FitSettings().box(),
        x_scale="jac",
    )
    assert fit.objective <= 2 * again.cost * (1 + 1e-9)
    np.testing.assert_allclose(fit.params.constants, again.x, rtol=1e-3)


def test_each_objective_is_lowest_at_its_own_fit(noisy):
    fits = [
        calibrate(noisy, FitSettings(**one)) for one in ({}, {"error": "absolute"}, {"distance": "absolute"})
    ]
    for own in fits:
        assert all(
            own.objective < replace(own, fit=other.fit).objective for other in fits if other is not own
        )


def test_hull_white_is_recovered():
    truth = G2Params.hull_white(0.07, 0.009)
    fit = calibrate(make_basket(MARKET, model_quotes(truth)), FitSettings(model="hull_white"))
    np.testing.assert_allclose(fit.params.constants, truth.constants, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "value"), [("a", 0.05), ("b", 0.9), ("sigma", 0.005), ("eta", 0.02), ("rho", 0.0)]
)
def test_a_fixed_parameter_keeps_its_value_and_its_name(noisy, name, value):
    fit = calibrate(noisy, FitSettings(bounds={name: (value, value)}))
    assert getattr(fit.params, name) == value
    assert fit.params.a >= fit.params.b
    assert name not in fit.on_bound


def test_a_binding_bound_is_reported(noisy):
    fit = calibrate(noisy, FitSettings(bounds={"rho": (-0.4, 1.0)}))
    assert (fit.params.rho, fit.on_bound) == (-0.4, ("rho",))
    assert "rho on a bound" in fit.status


def test_a_one_factor_market_is_weakly_identified():
    fit = calibrate(make_basket(MARKET, model_quotes(G2Params.hull_white(0.07, 0.009))))
    assert fit.fit.mean_abs_rel_error < 1e-5
    assert "weakly identified" in fit.status


def test_a_weight_counts_as_that_many_copies(noisy):
    quotes = noisy.quotes
    weights = tuple(
        (expiry, tenor, 3.0 if expiry == 1 else 1.0) for expiry, tenor in zip(EXPIRIES, TENORS, strict=True)
    )
    copies = np.repeat(np.arange(EXPIRIES.size), [int(weight) for *_, weight in weights])
    repeated = SwaptionQuotes(EXPIRIES[copies], TENORS[copies], quotes.values[copies], "price")
    weighted = calibrate(make_basket(MARKET, quotes, Selection(weights=weights)))
    assert weighted.objective == pytest.approx(calibrate(make_basket(MARKET, repeated)).objective, rel=1e-8)


def test_digits_do_not_depend_on_threads(noisy, monkeypatch):
    fits = []
    for threads in ("1", "4"):
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        fits.append(calibrate(noisy).params)
    assert fits[0] == fits[1]


def test_the_published_basket_sizes():
    """Deschamps (2023) has 18 quotes up to 5 years, 96 up to 30, and 10 on the diagonal."""
    axis = [1, 2, 3, 4, 5, 7, 10, 15, 20, 30]
    expiries, tenors = (grid.ravel() for grid in np.meshgrid([0.25, 0.5, *axis], axis))
    quotes = SwaptionQuotes(expiries, tenors, np.full(120, 0.01))
    selections = (
        Selection(min_maturity=1.25, max_maturity=5),
        Selection(max_maturity=30),
        Selection("diagonal"),
    )
    assert [len(make_basket(MARKET, quotes, one)) for one in selections] == [18, 96, 10]
    coterminal = make_basket(MARKET, quotes, Selection("coterminal", max_maturity=5))
    assert sorted(map(quotes.label, coterminal.members)) == ["1Y x 4Y", "2Y x 3Y", "3Y x 2Y", "4Y x 1Y"]


@pytest.mark.parametrize(
    ("kind", "vol", "shift"), [("normal", 0.008, 0), ("black", 0.3, 0), ("shifted", 0.2, 0.02)]
)
def test_market_prices_match_quantlib(kind, vol, shift):
    swaption = make_basket(MARKET, SwaptionQuotes([2], [10], [vol], kind, shift))
    cap = make_basket(MARKET, CapQuotes([5], [0.025], [vol], kind, shift))
    theirs = quantlib.swaption(SLOPED, 2, 10, swaption.strikes[0]), quantlib.cap(SLOPED, 5, 0.025)
    terms = (quantlib.handle(SLOPED), ql.QuoteHandle(ql.SimpleQuote(vol)), quantlib.BASIS)
    normal = kind == "normal"
    theirs[0].setPricingEngine(
        ql.BachelierSwaptionEngine(*terms) if normal else ql.BlackSwaptionEngine(*terms, shift)
    )
    rules = (quantlib.TODAY, quantlib.CALENDAR, ql.Unadjusted)
    flat = ql.OptionletVolatilityStructureHandle(
        ql.ConstantOptionletVolatility(*rules, vol, quantlib.BASIS, ql.Normal)
    )
    theirs[1].setPricingEngine(
        ql.BachelierCapFloorEngine(terms[0], flat) if normal else ql.BlackCapFloorEngine(*terms, shift)
    )
    assert [swaption.prices[0], cap.prices[0]] == pytest.approx([one.NPV() for one in theirs], rel=1e-10)


def test_too_few_quotes_are_refused():
    with pytest.raises(InputError, match="2 quotes, fewer than the 5 parameters"):
        calibrate(make_basket(MARKET, model_quotes(), Selection(max_maturity=2)))


def test_sensitivity_study_changes_every_choice(noisy):
    base = CalibrationSetup(MARKET, noisy.quotes, Selection(max_maturity=8), FitSettings(starts=8))
    variants = {(one.choice, one.name): one for one in sensitivity_study(base)}
    choices = {"base", "basket", "distance", "error", "optimiser", "pricer", "model", "weights", "quotes"}
    assert {choice for choice, _ in variants} == choices
    first, whole = variants["base", "as set"], np.abs(compare(base.calibrate().params, noisy).relative_errors)
    assert first.error_out == pytest.approx(whole[EXPIRIES + TENORS > 8].mean())
    assert first.error_all == pytest.approx(whole.mean())
    assert np.isnan(variants["basket", "full"].error_out)
    assert "fewer than the 5" in variants["basket", "coterminal 10Y"].refusal
    assert variants["model", "hull_white"].error_in > first.error_in
    assert variants["quotes", "black"].error_in == pytest.approx(first.error_in, abs=1e-3)


def test_stability_prices_each_date_with_the_one_before():
    later = replace(PARAMS, sigma=1.1 * PARAMS.sigma, eta=1.1 * PARAMS.eta)
    first, second = stability(
        [CalibrationSetup(MARKET, model_quotes(one), Selection(), FitSettings()) for one in (PARAMS, later)]
    )
    assert np.isnan(first.error_with_previous)
    assert second.error_with_previous == pytest.approx(1 - 1 / 1.1, abs=1e-4)


@pytest.mark.parametrize("params", [PARAMS, G2Params(0.9, 0.045, 0.011, 0.012, -1.0)], ids=str)
@pytest.mark.parametrize("change", [{}, {"error": "absolute"}, {"model": "hull_white"}], ids=str)
def test_no_choice_or_figure_hangs_on_a_last_digit(params, change):
    quotes, rng = model_quotes(params, noise=0.02), np.random.default_rng(1)
    first, *others = (
        calibrate(make_basket(MARKET, replace(quotes, values=quotes.values * nudges)), FitSettings(**change))
        for nudges in 1 + 2e-16 * rng.integers(-3, 4, (3, quotes.values.size))
    )
    for other in others:
        assert (other.status, other.starts_agreed) == (first.status, first.starts_agreed)
        np.testing.assert_allclose(other.params.constants, first.params.constants, rtol=1e-8)
        np.testing.assert_allclose(other.fit.model_prices, first.fit.model_prices, rtol=1e-9)
