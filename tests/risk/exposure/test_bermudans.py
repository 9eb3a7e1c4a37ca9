from dataclasses import replace

import numpy as np
import pytest

from tests.risk.exposure.support import (
    CURVE,
    PARAMS,
    assert_mean,
    book,
    book_of,
    future_values,
    payer,
    simulation,
    trade,
)
from xlratesuite.instruments.options import BermudanSwaption
from xlratesuite.instruments.products import FixedLoan, Term
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.models.g2pp.pricing import bermudan_price
from xlratesuite.models.pca_rates import OrnsteinUhlenbeck, PcaRates, Transform
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.scenarios.simulation import MarketSimulation

SCALED = replace(PARAMS, scales=((1.0, 1.4), (2.0, 0.6), (3.0, 1.1)))
SWAP = payer(1.0, 6.0)
_TENORS = np.array([1.0, 3.0, 10.0])
REAL = PcaRates(
    _TENORS,
    Transform("normal"),
    np.linalg.qr(np.array([[1, 1, 1], [1, 0, -2], [1, -1, 1]]))[0],
    CURVE.zero_rate(_TENORS),
    tuple(OrnsteinUhlenbeck(0.1, 0.0, vol) for vol in (0.018, 0.007, 0.003)),
    np.eye(3),
)
BOND = FixedLoan(Term(0.0, 6.0), 1.0, 0.032)


@pytest.mark.parametrize(
    "params", [SCALED, G2Params(0.2832, 0.2315, 0.0929, 0.1, -1.0), G2Params.hull_white(0.05, 0.01)], ids=str
)
def test_the_deflated_value_and_what_it_has_paid_keep_today_s_price(params):
    """One option pays nothing until its swap's only payment date; the other is read before any exercise."""
    paths = simulation(20_000, params).start()
    single = payer(1.0, 6.0, fixed_frequency=0, float_frequency=0)
    options = BermudanSwaption(SWAP), BermudanSwaption(replace(single, exercise_frequency=2))
    today = future_values(options, paths, 0.0)[:, 0]
    assert today[0] == pytest.approx(bermudan_price(params, SwapCurves(CURVE), 1, 6, 0.03), rel=1e-9)
    for time, which in ((0.3, 0), (0.99, 0), (1.0, 0), (1.4, 0), (2.7, 1), (5.8, 1)):
        assert_mean(paths.home.deflator(time) * future_values(options, paths, time)[which], today[which])


def test_once_exercised_a_bermudan_is_its_swap_and_a_called_trade_is_nothing():
    calls = [replace(one, callable_from=1.0) for one in (BOND, payer(0.0, 6.0))]
    products = SWAP, BermudanSwaption(SWAP), BermudanSwaption(SWAP, physical=False), BOND, *calls
    paths = simulation(2000).start()
    swap, physical, cash, bond, called, cancelled = future_values(products, paths, 2.6)
    taken = cash == 0
    assert 0.1 < taken.mean() < 0.9
    np.testing.assert_allclose(physical, np.where(taken, swap, cash), atol=1e-12)
    for own, plain in ((called, bond), (cancelled, swap)):
        gone = np.abs(own) < 1e-12
        assert 0.1 < gone.mean() < 0.9
        assert ((own <= plain + 1e-9) if plain is bond else (own >= plain - 1e-9))[~gone].all()


def test_the_order_of_the_dates_changes_no_digit():
    paths, option = simulation(500).start(), [BermudanSwaption(SWAP)]
    cube = Cube(book_of(*option), discounters(paths))
    for time in (4.5, 0.5, 2.0):
        ((_, values),) = cube.by_trade(time, time)
        np.testing.assert_array_equal(values, future_values(option, paths, time))


def test_a_foreign_bermudan_keeps_its_price_times_spot():
    dollars = Curve.flat(0.04)
    market = Market({"EUR": CURVE, "USD": dollars}, "EUR", spots={("EUR", "USD"): 1.1})
    links = {("EURUSD", "USD y"): 0.5}
    model = CurrencyModel({"EUR": PARAMS, "USD": SCALED}, {"EURUSD": 0.12}, links)
    paths = MarketSimulation(model, market.curves, 20_000, 1, {"USD": 1 / 1.1}).start()
    held = book([trade("t", "bank", BermudanSwaption(payer(3.0, 8.0, 0.04)), currency="USD")], market=market)
    cube = Cube(held, discounters(paths))
    for time in (1.5, 3.2):
        ((_, (values,)),) = cube.by_trade(time, time)
        assert_mean(
            paths.home.deflator(time) * values, bermudan_price(SCALED, SwapCurves(dollars), 3, 8, 0.04) / 1.1
        )


def test_on_a_real_world_path_it_is_the_price_on_that_path_s_curve():
    paths, time, years = simulation(1000, SCALED, real_world=REAL).start(), 0.75, np.arange(1.0, 7.0)
    (values,) = future_values([BermudanSwaption(SWAP)], paths, time)
    direct = [
        bermudan_price(
            SCALED.seen_from(time),
            SwapCurves(Curve(years - time, -logs / (years - time))),
            1 - time,
            6 - time,
            0.03,
        )
        for logs in paths.home.log_bonds(time, years).T[::15]
    ]
    assert np.sqrt(np.mean((values[::15] - direct) ** 2)) < 0.005 * values.std()
    swap, later = future_values([SWAP, BermudanSwaption(SWAP)], paths, 5.5)
    assert (np.isclose(later, swap, atol=1e-12) | (later == 0)).all() and later.any()
