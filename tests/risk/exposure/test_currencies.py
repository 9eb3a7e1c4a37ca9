"""Several currencies and several curves along the paths, held to identities and to plain integrals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from tests.risk.exposure.support import CURVE, PARAMS, SHARE, assert_mean, book, payer, trade
from xlratesuite.instruments.fx import CrossCurrencySwap, FxOption
from xlratesuite.instruments.options import EquityOption, Swaption
from xlratesuite.instruments.products import CapFloor, FloatingLoan, Term
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.scenarios.simulation import MarketSimulation

ESTR, EURIBOR, SOFR = (INDICES[name] for name in ("ESTR", "EURIBOR 6M", "SOFR"))
MARKET = Market(
    {
        "ESTR": CURVE,
        "EURIBOR 6M": Curve(CURVE.times, CURVE.rates + 0.004),
        "SOFR": Curve.flat(0.04),
        "GBP": Curve.flat(0.01),
    },
    "EUR",
    spots={("EUR", "USD"): 1.1, ("EUR", "GBP"): 0.85},
)
MODEL = CurrencyModel(
    {
        "EUR": replace(PARAMS, scales=((1.0, 1.3), (2.0, 0.8))),
        "GBP": G2Params(3.0, 0.01, 0.02, 0.012, 0.2),
        "USD": G2Params(0.4, 0.03, 0.015, 0.014, -0.3, ((1.5, 0.5), (3.0, 1.4))),
    },
    {"EURUSD": 0.2, "GBPUSD": 0.12},
    {
        ("EURUSD", "USD y"): 0.5,
        ("EURUSD", "USD x"): -0.3,
        ("EURUSD", "EUR y"): 0.25,
        ("EUR y", "USD y"): 0.4,
        ("EURUSD", "GBPUSD"): 0.5,
        ("GBP y", "GBPUSD"): -0.4,
    },
)


def start(paths, model=MODEL):
    curves, spots = ({name: get(name) for name in model.params} for get in (MARKET.discounting, MARKET.fx))
    return MarketSimulation(model, curves, paths, 1, spots, (SHARE,), {"ACME": "USD"}).start()


@pytest.fixture(scope="module")
def many():
    return start(20_000)


def values(scenarios, time, *products, currency=""):
    whole = book(
        (trade(str(k), "A", one, currency=currency) for k, one in enumerate(products)), market=MARKET
    )
    return np.vstack([part for _, part in Cube(whole, discounters(scenarios)).by_trade(time, time)])


@pytest.mark.parametrize("currency", ["EUR", "GBP", "USD"])
@pytest.mark.parametrize("time", [0.3, 4.71])
def test_converted_and_deflated_bonds_are_martingales(many, currency, time):
    bond = np.exp(many.rates[currency].log_bonds(time, np.array([15.0]))[0])
    today = MARKET.fx(currency) * MARKET.discounting(currency).discount(15.0)
    assert_mean(bond * many.fx(currency, time) * many.deflator(time), today, 0.004)


@pytest.mark.parametrize("pair", ["EURUSD", "USDGBP", "GBPEUR"])
def test_the_variance_of_a_forward_is_the_integral_of_its_volatilities(pair):
    def rate(time):
        loadings = MODEL.fx_loadings(pair[:3], pair[3:])
        for currency, sign in ((pair[:3], -1), (pair[3:], 1)):
            own = MODEL.params[currency]
            bonds = np.array(own.loadings(9 - time)) * (own.sigma, own.eta) * own.scale_at(time)
            loadings[MODEL.factors(currency)] = sign * bonds
        return loadings @ MODEL.matrix @ loadings

    expected = quad(rate, 0.7, 9, points=[1, 1.5])[0]
    assert MODEL.fx_variance(pair[:3], pair[3:], np.array([8.3]), 0.7) == pytest.approx([expected], rel=1e-9)


def test_moves_over_a_margin_period_have_the_drivers_correlations(many):
    def state(time):
        factors = (many.rates[name].factors(time)[1] for name in ("EUR", "USD", "GBP"))
        return np.array(
            [*factors, -np.log(many.fx("USD", time)), np.log(many.fx("GBP", time) / many.fx("USD", time))]
        )

    places = [MODEL.drivers.index(name) for name in ("EUR y", "USD y", "GBP y", "EURUSD", "GBPUSD")]
    found = np.corrcoef(state(0.25) - state(0.25 - 14 / 365))
    np.testing.assert_allclose(found, MODEL.matrix[np.ix_(places, places)], atol=0.035)


@pytest.mark.parametrize(
    ("product", "currency"),
    [
        (FxOption(Term(0.0, 5.0), "GBPUSD", 1.0, 1.4, call=False), ""),
        (FxOption(Term(0.0, 5.0), "EURUSD", 1.0, 1.1), ""),
        (Swaption(payer(5.0, 10.0, 0.04, index=SOFR)), "USD"),
        (Swaption(payer(5.0, 10.0, 0.04, index=EURIBOR)), "EUR"),
        (EquityOption("ACME", 1.0, 110.0, 5.0), "USD"),
        (CapFloor(Term(4.0, 5.0), 1.0, cap=0.04, frequency=1, index=SOFR), "USD"),
        (CapFloor(Term(4.5, 5.0), 1.0, floor=0.04, index=EURIBOR), "EUR"),
    ],
)
def test_discounted_values_are_martingales_to_the_last_day(many, product, currency):
    today = values(start(4), 0.0, product, currency=currency)[0, 0]
    for time in (2.2, 4.999):
        found = values(many, time, product, currency=currency)[0] * many.deflator(time)
        assert_mean(found, today, 0.025)


def test_an_index_keeps_todays_ratio_to_the_discounting_curve():
    paths, note = start(20), FloatingLoan(Term(1.0, 1.5), 1.0, frequency=2, index=EURIBOR)
    end = np.array([1.5])
    paid = np.exp(0.002 - paths.home.log_bonds(1.0, end))
    np.testing.assert_allclose(values(paths, 1.2, note), paid * np.exp(paths.home.log_bonds(1.2, end)))


def test_a_running_overnight_coupon_goes_on_compounding():
    paths, note = start(20), FloatingLoan(Term(-0.25, 1.75), 1.0, frequency=1, fixing=0.03, index=ESTR)
    # A note that rolls overnight is worth par and its interest so far, whatever the curve.
    for time, grown in (
        (0.5, 1.0075 / paths.deflator(0.5)),
        (1.3, paths.deflator(0.75) / paths.deflator(1.3)),
    ):
        np.testing.assert_allclose(values(paths, time, note)[0], grown)


def test_a_floating_cross_currency_swap_is_its_principals_on_a_reset_date():
    paths, swap = (
        start(20),
        CrossCurrencySwap(Term(0.0, 5.0), "EURUSD", 1.0, 1.1, index=ESTR, second_index=SOFR),
    )
    np.testing.assert_allclose(values(paths, 2.0, swap)[0], 1 - 1.1 * paths.fx("USD", 2.0), atol=1e-8)


def test_other_currencies_leave_the_reporting_ones_paths_as_they_were():
    alone, end = start(20, CurrencyModel({"EUR": MODEL.params["EUR"]})), np.array([9.0])
    np.testing.assert_array_equal(start(20).home.log_bonds(3.33, end), alone.home.log_bonds(3.33, end))
