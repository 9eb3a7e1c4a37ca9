from dataclasses import replace

import numpy as np
import pytest

from tests.models.g2pp import plain, quantlib
from tests.models.g2pp.test_pricing import MARKET, OIS, PARAMS, SLOPED
from xlratesuite.market.curve import Curve
from xlratesuite.market.swap_rates import SwapCurves
from xlratesuite.models.g2pp.bermudan import Lattice
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.pricing import bermudan_price, swaption_price
from xlratesuite.models.g2pp.simulation import pair_standard_error, simulate
from xlratesuite.pricing.exercise import Bermudan

FLAT = SwapCurves(Curve.flat(0.03))
SCALED = replace(PARAMS, scales=((0.5, 1.5), (2.0, 0.7), (3.0, 1.2)))
MODELS = [
    PARAMS,
    SCALED,
    replace(PARAMS, scales=((1.0, 0.0), (2.0, 1.0), (3.0, 0.0), (4.0, 1.3))),
    replace(PARAMS, rho=-1.0),
    G2Params(0.2832, 0.2315, 0.0929, 0.1, -1.0),
    G2Params(0.1466, 0.123, 0.1, 0.0984, -0.99984),
    G2Params(4.82, 0.0114, 0.035, 0.00855, -0.655),
    G2Params(0.05, 0.05, 0.02, 0.011, -1.0),
    G2Params.hull_white(1e-4, 0.012),
]


def option(first, maturity, strike, sign=1.0, market=MARKET):
    exercises = np.arange(first, maturity - 1e-6)
    return Bermudan.into(market.swaps(exercises, 0 * exercises + maturity), strike, sign)


@pytest.mark.parametrize(("first", "payer", "converged"), [(1, True, 0.035872), (5, False, 0.024539)])
def test_converged_prices(first, payer, converged):
    assert bermudan_price(PARAMS, FLAT, first, 10, 0.03, payer=payer) == pytest.approx(converged, rel=3e-5)


@pytest.mark.parametrize("payer", [True, False])
def test_quantlibs_finite_differences_agree(payer):
    """On this grid their own error is 0.1 to 0.2%."""
    theirs = quantlib.g2_bermudan(PARAMS, SLOPED, 1, 5, 0.028, payer, (60, 60, 60))
    assert bermudan_price(PARAMS, MARKET, 1, 5, 0.028, payer=payer) == pytest.approx(theirs, rel=4e-3)


@pytest.mark.parametrize("params", [PARAMS, SCALED])
def test_plain_sums_agree_on_two_curves(params):
    held = option(1, 5, 0.027, -1.0, SwapCurves(SLOPED, OIS))
    # A plain sum swings by 0.06% with where the kink falls between its points.
    expected = np.mean([plain.bermudan(G2Model(params, OIS), held, points) for points in (45, 51, 56)])
    assert Lattice(params, held).prices[0] == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("params", MODELS, ids=str)
@pytest.mark.parametrize("strike", [0.01, 0.033, 0.055])
def test_a_european_rolled_through_idle_dates_keeps_its_exact_price(params, strike):
    """Earlier dates offer a swap that nobody would take, so only the steps' errors can show."""
    last = option(5, 15, strike)
    flows = np.zeros((5, last.times.size))
    flows[:4, 0], flows[4] = -1.0, last.flows[0]
    rolled = Lattice(params, Bermudan(np.arange(1.0, 6.0), last.times, flows)).prices[0]
    assert rolled == pytest.approx(swaption_price(params, MARKET, 5, 10, strike), rel=2e-4, abs=1e-9)


@pytest.mark.parametrize("params", MODELS, ids=str)
def test_a_finer_grid_changes_little_and_europeans_bound_the_price(params):
    rng = np.random.default_rng(5)
    for first, maturity in ((0.25, 4), (1, 12), (10, 18)):
        strike, payer = MARKET.swap(first, maturity).rate + rng.uniform(-0.02, 0.02), rng.random() < 0.5
        held = option(first, maturity, strike, 1.0 if payer else -1.0)
        price = Lattice(params, held).prices[0]
        assert price == pytest.approx(Lattice(params, held, fineness=1.7).prices[0], rel=2e-4, abs=1e-10)
        europeans = [
            swaption_price(params, MARKET, t, maturity - t, strike, payer=payer) for t in held.exercises
        ]
        assert max(europeans) * (1 - 1e-4) <= price <= sum(europeans) * (1 + 1e-4)


def test_with_no_volatility_it_is_the_best_swap():
    held = option(1, 10, 0.033)
    assert Lattice(G2Params(0.5, 0.1, 0, 0, 0), held).prices[0] == pytest.approx(held.flows.sum(axis=1).max())


def test_exercise_today_is_the_better_of_the_swap_and_waiting():
    assert bermudan_price(PARAMS, FLAT, 0, 10, 0.03) == pytest.approx(0.035872, rel=3e-5)
    assert bermudan_price(PARAMS, FLAT, 0, 10, -0.02) == pytest.approx(
        FLAT.swap(0, 10).payer_flows(-0.02).sum()
    )


@pytest.mark.parametrize("params", MODELS, ids=str)
def test_a_last_digit_moves_no_price(params):
    nudged = replace(params, a=params.a * (1 + 4e-16), sigma=params.sigma * (1 - 4e-16))
    prices = [bermudan_price(one, MARKET, 1, 8, 0.03) for one in (params, nudged)]
    assert prices[0] == pytest.approx(prices[1], rel=1e-8)


@pytest.mark.parametrize("params", [SCALED, MODELS[4], MODELS[-1]], ids=str)
def test_exercising_by_the_grids_on_simulated_paths_earns_the_price(params):
    held, model = option(1, 6, 0.03), G2Model(params, SLOPED)
    lattice, paths = Lattice(params, held), simulate(model, [0.4, *held.exercises], 60_000, seed=2)

    def holding(k):
        time, factors = paths.times[k], np.array([paths.x[k], paths.y[k]])
        return lattice.values(time, factors) * model.bond(time, 6, *factors) / SLOPED.discount(6)

    earned, alive = np.zeros(60_000), np.ones(60_000, dtype=bool)
    for k, (time, flows) in enumerate(zip(held.exercises, held.flows, strict=True), 1):
        paid = held.times >= time
        bonds = model.bond(time, held.times[paid, None], paths.x[k], paths.y[k])
        swap = flows[paid] / SLOPED.discount(held.times[paid]) @ bonds
        now = alive & (swap > holding(k))
        earned, alive = earned + now * swap * paths.deflator[k], alive & ~now
    for sample in (earned, holding(0) * paths.deflator[0]):
        assert sample.mean() == pytest.approx(lattice.prices[0], abs=4 * pair_standard_error(sample))
