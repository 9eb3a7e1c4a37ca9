import datetime
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.models.g2pp import quantlib
from tests.pricing import quantlib_twin as dated
from tests.risk.exposure.support import (
    CURVE,
    LINEAR,
    PARAMS,
    SHARE,
    assert_mean,
    book_of,
    flows_of,
    future_values,
    payer,
    period_by_period,
    random_swaps,
    simulation,
)
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import (
    CapFloor,
    FloatingLoan,
    Term,
)
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.swaptions import exact_prices, series_prices, swaption_prices
from xlratesuite.pricing.closed_forms.american import american_price
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters


@pytest.mark.parametrize("params", [PARAMS, G2Params(10, 1e-4, 0.1, 0.012, 0.3)])
@pytest.mark.parametrize("time", [0.0, 0.1, 2.75, 3.0, 9.99, 20.0])
def test_linear_trades_match_a_plain_valuation_on_every_path(params, time):
    scenarios = simulation(50, params).start()
    expected = np.array([period_by_period(one, scenarios, time) for one in LINEAR])
    np.testing.assert_allclose(future_values(LINEAR, scenarios, time), expected, atol=2e-8, rtol=2e-7)


def test_netting_the_flows_first_agrees_with_adding_up_trade_values():
    swaps = [trade.product for trade in random_swaps(60)]
    scenarios, rows = simulation(50).start(), np.arange(60) % 3
    netted = Cube(book_of(*swaps, today=dated.TODAY), discounters(scenarios)).netted(4.2, 4.2, rows)
    each = np.array([period_by_period(one, scenarios, 4.2, dated.TODAY) for one in swaps])
    np.testing.assert_allclose(netted, [each[rows == row].sum(axis=0) for row in range(3)], atol=0.01, rtol=0)


def test_todays_values_of_dated_swaps_match_quantlib():
    swaps, twin = [trade.product for trade in random_swaps(40)], dated.Twin()
    ours = future_values(swaps, simulation(4, curve=dated.CURVE).start(), 0.0, dated.TODAY)[:, 0]
    assert ours == pytest.approx(
        [np.sign(one.notional) * twin.instrument(one).NPV() for one in swaps], abs=0.01
    )


@pytest.mark.parametrize("time", [1.2, 1.6, 1.99])
def test_the_periods_of_one_reset_keep_the_rate_that_their_path_had(time):
    note = FloatingLoan(Term(1.0, 2.0), 1.0, frequency=4, reset_frequency=1, floor=0.03)
    scenarios = simulation(20).start()
    rate = np.maximum(np.expm1(-scenarios.home.log_bonds(1.0, np.array([2.0]))), 0.03)
    dates = np.array([date for date in (1.25, 1.5, 1.75, 2.0) if date > time])
    bonds = np.exp(scenarios.home.log_bonds(time, dates))
    np.testing.assert_allclose(
        future_values([note], scenarios, time), rate / 4 * bonds.sum(axis=0) + bonds[-1]
    )


def test_a_coupon_fixed_along_the_path_keeps_its_rate():
    note, scenarios = FloatingLoan(Term(1.0, 2.0), 1.0, frequency=1), simulation(20).start()
    end = np.array([2.0])
    repaid = np.exp(-scenarios.home.log_bonds(1.0, end))
    for time in (1.2, 1.99):
        np.testing.assert_allclose(
            future_values([note], scenarios, time), repaid * np.exp(scenarios.home.log_bonds(time, end))
        )


def test_discounted_values_average_to_todays_value_of_what_is_left():
    scenarios, time, periods = simulation(20_000).start(), 2.8, flows_of(LINEAR)
    expected = np.bincount(periods.owner, periods.values(Market.of(CURVE)) * (periods.settle > time))
    for values, today in zip(future_values(LINEAR, scenarios, time), expected, strict=True):
        assert_mean(values * scenarios.deflator(time), today)


@pytest.mark.parametrize("reset", [1.0, 5.0, 9.0])
def test_a_swaps_discounted_exposure_on_a_reset_date_is_a_swaption(reset):
    scenarios = simulation(40_000).start()
    values = future_values([payer(0.0, 10.0)], scenarios, reset)[0] * scenarios.deflator(reset)
    assert_mean(values.clip(0), quantlib.g2_swaption(PARAMS, CURVE, reset, 10 - reset, 0.03))
    assert_mean((-values).clip(0), quantlib.g2_swaption(PARAMS, CURVE, reset, 10 - reset, 0.03, payer=False))


def test_rate_options_today_match_quantlib():
    options = [
        Swaption(payer(5.0, 10.0)),
        Swaption(payer(2.0, 22.0, 0.025, -1.0), bought=False, physical=False),
        CapFloor(Term(0.5, 7.0), 1.0, cap=0.035),
        CapFloor(Term(0.5, 7.0), 1.0, floor=0.02),
    ]
    expected = [
        quantlib.g2_swaption(PARAMS, CURVE, 5, 5, 0.03),
        -quantlib.g2_swaption(PARAMS, CURVE, 2, 20, 0.025, payer=False),
        quantlib.g2_cap(PARAMS, CURVE, 7, 0.035),
        quantlib.g2_cap(PARAMS, CURVE, 7, 0.02, floor=True),
    ]
    assert future_values(options, simulation(4).start(), 0.0)[:, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "option",
    [
        Swaption(payer(3.0, 8.0)),
        CapFloor(Term(2.5, 6.5), 1.0, cap=0.03, frequency=1),
        EquityOption("ACME", 1.0, 110.0, 5.0),
        EquityOption("ACME", 1.0, 110.0, 5.0, call=False),
        EquityForward("ACME", 1.0, 50.0, 5.0),
    ],
)
def test_discounted_options_are_martingales(option):
    today, scenarios = future_values([option], simulation(4).start(), 0.0)[0, 0], simulation(20_000).start()
    for time in (1.0, 2.9):
        assert_mean(future_values([option], scenarios, time)[0] * scenarios.deflator(time), today)


@pytest.mark.parametrize("time", [0.0, 1.0, 2.1, 4.9])
def test_parities_hold_on_every_path(time):
    term, scenarios = Term(2.0, 5.0), simulation(200).start()
    swap = payer(2.0, 5.0, fixed_frequency=2)
    cap, floor, long, short, linear = future_values(
        [
            CapFloor(term, 1.0, cap=0.03),
            CapFloor(term, 1.0, floor=0.03),
            Swaption(swap),
            Swaption(replace(swap, notional=1.0)),
            swap,
        ],
        scenarios,
        time,
    )
    np.testing.assert_allclose(cap - floor, linear, atol=1e-9)
    np.testing.assert_allclose(long - short, linear, atol=1e-8)
    terms = "ACME", 3.0, 95.0, 5.0
    call, put, forward = future_values(
        [EquityOption(*terms), EquityOption(*terms, call=False), EquityForward(*terms)], scenarios, time
    )
    np.testing.assert_allclose(call - put, forward, atol=1e-9)


@pytest.mark.parametrize(
    ("params", "quick"),
    [
        (PARAMS, True),
        (G2Params.hull_white(0.01, 0.01), True),
        (G2Params(0.11, 0.1, 0.1, 0.099, -1.0), None),
        (G2Params(0.5, 0.01, 0.1, 0.05, -1.0), False),
    ],
)
@pytest.mark.parametrize(("wait", "tenor", "strike"), [(0.01, 1, 0.03), (2.0, 10, -0.005), (5.0, 25, 0.04)])
@pytest.mark.parametrize("sign", [1, -1])
def test_swaptions_on_many_curves_match_the_exact_pricer(params, quick, wait, tenor, strike, sign):
    taus = np.arange(tenor + 1.0)
    amounts = sign * ((taus == 0) - strike * (taus > 0) - 1.0 * (taus == tenor))
    flows = amounts[:, None] * np.exp(simulation(200, params).start().home.log_bonds(3.0, 3 + wait + taus))
    exact, (series, deviation) = (
        exact_prices(params, wait, taus, flows),
        series_prices(params, wait, taus, flows),
    )
    np.testing.assert_allclose(swaption_prices(params, wait, taus, flows), exact, atol=2e-5 * deviation)
    if quick:
        np.testing.assert_allclose(series, exact, atol=1e-5 * deviation)


def test_after_expiry_only_a_physical_swaption_lives_and_only_where_it_was_exercised():
    swap, scenarios = payer(2.0, 7.0), simulation(200).start()
    exercised = future_values([swap], scenarios, 2.0)[0] > 0
    physical, cash, linear = future_values(
        [Swaption(swap), Swaption(swap, physical=False), swap], scenarios, 4.3
    )
    np.testing.assert_allclose(physical, linear * exercised, atol=1e-14)
    assert physical.min() < 0 < exercised.mean() < 1
    assert not cash.any()


def black_scholes(spot, rate, dividend, vol):
    today = dated.day(dated.TODAY)
    ql.Settings.instance().evaluationDate = today
    rates, dividends = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, one, ql.Actual365Fixed()))
        for one in (rate, dividend)
    )
    vols = ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(today, ql.NullCalendar(), vol, ql.Actual365Fixed())
    )
    return ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), dividends, rates, vols)


def vanilla(strike, days, sign, engine, american=False):
    today, expiry = dated.day(dated.TODAY), dated.day(dated.TODAY + datetime.timedelta(days))
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if sign > 0 else ql.Option.Put, strike)
    option = ql.VanillaOption(
        payoff, ql.AmericanExercise(today, expiry) if american else ql.EuropeanExercise(expiry)
    )
    option.setPricingEngine(engine)
    return option.NPV()


def test_a_european_option_matches_quantlibs_price_with_hull_white_rates():
    process = black_scholes(100.0, 0.03, 0.02, 0.3)
    engine = ql.AnalyticBSMHullWhiteEngine(
        SHARE.rate_correlation, process, ql.HullWhite(process.riskFreeRate(), 0.07, 0.012)
    )
    scenarios = simulation(4, G2Params.hull_white(0.07, 0.012), Curve.flat(0.03)).start()
    ours = future_values([EquityOption("ACME", 1.0, 120.0, 6.0)], scenarios, 0.0)[0, 0]
    assert ours == pytest.approx(vanilla(120.0, 6 * 365, 1, engine), rel=1e-10)


@pytest.mark.parametrize(
    ("sign", "days", "vol", "rate", "dividend"),
    [
        (-1, 365, 0.4, 0.04, 0.0),
        (-1, 3650, 0.4, 0.06, 0.02),
        (-1, 30, 0.1, 0.08, 0.0),
        (-1, 1825, 0.05, 0.08, 0.0),
        (1, 730, 0.25, 0.02, 0.06),
        (1, 730, 0.25, 0.03, 0.0),
        (1, 1825, 0.15, -0.01, 0.0),
        (-1, 1825, 0.1, -0.005, -0.03),
    ],
)
def test_american_options_match_a_fine_quantlib_tree(sign, days, vol, rate, dividend):
    spots = [40.0, 85.0, 100.0, 120.0, 250.0]
    engines = (
        ql.BinomialVanillaEngine(black_scholes(spot, rate, dividend, vol), "lr", 2001) for spot in spots
    )
    expected = [vanilla(100.0, days, sign, engine, american=True) for engine in engines]
    assert american_price(spots, 100.0, days / 365, vol, rate, dividend, sign) == pytest.approx(
        expected, abs=0.03
    )


def test_american_prices_for_many_rates_at_once_are_those_for_each_alone():
    rng = np.random.default_rng(2)
    spots, rates = rng.uniform(50, 150, 30), rng.uniform(-0.02, 0.08, 30)
    alone = [
        american_price(spot, 100.0, 3.0, 0.3, rate, 0.01, -1) for spot, rate in zip(spots, rates, strict=True)
    ]
    np.testing.assert_allclose(american_price(spots, 100.0, 3.0, 0.3, rates, 0.01, -1), alone, atol=0.02)
