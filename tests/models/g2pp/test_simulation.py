from dataclasses import replace

import numpy as np
import pytest

from tests.models.g2pp.test_pricing import MARKET, PARAMS, SLOPED
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.pricing import swaption_price
from xlratesuite.models.g2pp.simulation import (
    martingale_test,
    pair_standard_error,
    paths_from_normals,
    simulate,
)

MODELS = [
    PARAMS,
    replace(PARAMS, rho=-1.0),
    G2Params(0.2, 0.2, 0.02, 0.01, -1.0),
    G2Params.hull_white(1e-4, 0.006),
    replace(PARAMS, scales=((0.25, 1.6), (0.5, 0.0), (3.0, 0.7), (5.0, 1.5))),
]


@pytest.mark.parametrize("params", MODELS, ids=str)
@pytest.mark.parametrize("times", [[7.0], [0.0, 1 / 365, 0.5, 0.5, 7.0]])
def test_moments_are_exact_for_any_steps(params, times):
    """Paths are linear in the normals, so unit normals give their covariances with no sampling error."""
    normals = np.eye(4 * len(times)).reshape(len(times), 4, -1)
    paths = paths_from_normals(G2Model(params, SLOPED), times, normals)
    x, y, w1, w2 = paths.x[-1], paths.y[-1], paths.w1[-1], paths.w2[-1]
    np.testing.assert_allclose([x @ x, x @ y, y @ y], params.factor_covariance(7.0), rtol=1e-9, atol=1e-18)
    np.testing.assert_allclose([w1 @ w1, w1 @ w2, w2 @ w2], [7, 7 * params.rho, 7], rtol=1e-9, atol=1e-9)
    variance = params.integral_variance(7.0)
    integral = np.log(paths.deflator[-1] / SLOPED.discount(7.0)) + variance / 2
    assert integral @ integral == pytest.approx(variance, rel=1e-9)


@pytest.mark.parametrize("params", MODELS, ids=str)
def test_deflators_and_deflated_bonds_are_martingales(params):
    model = G2Model(params, SLOPED)
    paths = simulate(model, [1, 5, 10, 25], 40_000, seed=3)
    assert martingale_test(model, paths).passed
    deflated = paths.deflator * model.bond(paths.times[:, None], 30, paths.x, paths.y)
    assert (np.abs(deflated.mean(axis=1) - SLOPED.discount(30)) < 4 * pair_standard_error(deflated)).all()


def test_the_martingale_test_catches_a_wrong_drift():
    model = G2Model(PARAMS, SLOPED)
    paths = simulate(model, [10, 25], 20_000, seed=3)
    biased = paths.deflator * np.exp(0.5 * PARAMS.integral_variance(paths.times))[:, None]
    assert not martingale_test(model, replace(paths, deflator=biased)).passed


def test_simulated_swaption_matches_the_formula():
    model, swap = G2Model(PARAMS, SLOPED), MARKET.swap(5, 15)
    paths = simulate(model, [5], 200_000, seed=5)
    amounts = swap.payer_flows(0.04) / SLOPED.discount(swap.times)
    payoff = paths.deflator[0] * np.maximum(amounts @ model.bond(5, swap.times[:, None], paths.x, paths.y), 0)
    assert payoff.mean() == pytest.approx(
        swaption_price(PARAMS, MARKET, 5, 10, 0.04), abs=4 * pair_standard_error(payoff)
    )


def test_digits_do_not_depend_on_threads(monkeypatch):
    runs = []
    for threads in ("1", "3"):
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        runs.append(simulate(G2Model(PARAMS, SLOPED), [1, 2], 5001, seed=9).deflator)
    np.testing.assert_array_equal(*runs)
