from dataclasses import replace

import numpy as np
import pytest

from tests.risk.exposure.support import CURVE, PARAMS, SHARE, assert_mean, simulation
from xlratesuite.market.curve import Curve
from xlratesuite.models import factor_paths
from xlratesuite.models.equities import Equity
from xlratesuite.models.factor_paths import affine
from xlratesuite.models.g2pp.model import G2Model, G2Params, decay_integral
from xlratesuite.pricing.closed_forms.black import option_price
from xlratesuite.risk.exposure import kernels
from xlratesuite.scenarios.g2pp_paths import bond_terms

VALLEY = G2Params(0.11, 0.1, 0.1, 0.099, -1.0)
SCALED = replace(PARAMS, scales=((0.25, 1.6), (0.5, 0.0), (3.0, 0.7), (5.0, 1.5)))


@pytest.mark.parametrize(
    "params",
    [PARAMS, VALLEY, SCALED, G2Params.hull_white(1e-4, 0.008), G2Params(10, 0.03, 0.05, 0.009, -0.5)],
)
@pytest.mark.parametrize("time", [0.013, 0.75, 7.3021])
def test_discounted_bonds_and_shares_are_martingales(params, time):
    paths = simulation(20_000, params).start()
    deflator = paths.deflator(time)
    assert_mean(
        deflator * np.exp(paths.home.log_bonds(time, np.array([15.0]))[0]), CURVE.discount(15.0), 0.002
    )
    assert_mean(deflator * paths.spot("ACME", time), 100 * np.exp(-0.02 * time), 0.01)


@pytest.mark.parametrize(
    ("first", "second"), [(0.004, 0.03), (1.0 - 14 / 365, 1.0), (2.01, 2.05), (0.3, 6.77)]
)
def test_factors_have_the_models_law_between_any_two_times(first, second):
    speeds, shocks = np.array([0.8, 0.0]), np.array([[1.0, 0.0], [-0.6, 0.8]])

    def covariance(span):
        return shocks @ shocks.T * [[decay_integral(max(i + j, 1e-12), span) for j in speeds] for i in speeds]

    law = factor_paths.FactorLaw(
        np.diag(np.exp(-speeds / 12)), np.linalg.cholesky(covariance(1 / 12)), speeds, shocks, (slice(1),)
    )
    early, late = factor_paths.FactorPaths(law, 100_000, 3).at(np.array([first, second]), slice(2))
    news = late - np.exp(-speeds * (second - first))[:, None] * early
    np.testing.assert_allclose(np.cov(early), covariance(first), rtol=0.035)
    np.testing.assert_allclose(np.cov(news), covariance(second - first), rtol=0.035)
    assert abs(np.corrcoef(early[0], news[0])[0, 1]) < 0.02


@pytest.mark.parametrize(
    "params",
    [
        VALLEY,
        G2Params(10, 0.03, 0.1, 0.009, -1.0),
        G2Params(3, 0.5, 0.1, 0.03, -0.999),
        G2Params(0.1, 0.1, 0.02, 0.01, -1.0),
        G2Params.hull_white(2.0, 0.02),
    ],
)
def test_bonds_move_by_the_models_deviation_over_a_margin_period(params):
    paths, call, ends = (
        simulation(100_000, params, equities=()).start(),
        0.25 - 14 / 365,
        np.array([0.25, 0.75, 2.25, 10.25]),
    )
    before = paths.home.log_bonds(call, ends)
    moves = paths.home.log_bonds(0.25, ends[1:]) - before[1:] + before[0]
    np.testing.assert_allclose(moves.std(axis=1), params.bond_deviation(14 / 365, ends[1:] - 0.25), rtol=0.01)


def test_a_path_does_not_depend_on_what_else_is_read_or_kept(monkeypatch):
    end = np.array([12.0])
    alone = simulation(100, equities=()).start().home.log_bonds(4.321, end)
    monkeypatch.setattr(factor_paths, "_KEPT_BYTES", 0)
    busy = simulation(100).start()
    for time in (9.9, 0.2, 4.32, 4.33):
        busy.spot("ACME", time)
    np.testing.assert_array_equal(busy.home.log_bonds(4.321, end), alone)


def test_shares_have_their_correlations_with_each_other_and_the_ten_year_rate():
    other = Equity("OTHER", 50.0, 0.2, rate_correlation=-0.1, loadings=(0.5, 0.5))
    paths, time = simulation(100_000, equities=(SHARE, other)).start(), 1 / 12
    rate = -paths.home.log_bonds(time, np.array([time + 10]))[0]
    found = np.corrcoef([rate, np.log(paths.spot("ACME", time)), np.log(paths.spot("OTHER", time))])
    assert [found[0, 1], found[0, 2], found[1, 2]] == pytest.approx([0.4, -0.1, 0.4], abs=0.015)


def test_risk_neutral_shares_move_at_their_implied_volatility():
    paths = simulation(40_000, equities=(replace(SHARE, implied_vol=0.2),)).start()
    assert np.log(paths.spot("ACME", 0.25)).std() == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize(
    "params",
    [PARAMS, VALLEY, SCALED, G2Params(1e-8, 2.0, 0.01, 0.02, 0.5), G2Params(1e-4, 1e-4, 0.01, 0.01, -0.3)],
)
def test_compiled_bond_terms_are_the_models(params):
    times, maturities = np.array([0.0, 0.01, 3.0, 25.0]), np.array([5.0, 0.01, 40.0, 30.0])
    level, loadings = bond_terms(params.as_array(), np.array(params.pieces), times, maturities)
    expected = G2Model(params, Curve.flat(0.0)).bond_terms(times, maturities)
    np.testing.assert_allclose([level, *-loadings.T], expected, atol=1e-11)


def test_kernels_match_numpy():
    rng = np.random.default_rng(1)
    weights, basis, deflator = rng.normal(size=(5, 16)), rng.normal(size=(16, 601)), rng.random(601)
    weights[2, :8] = 0
    values, rows, slots = weights @ basis, np.array([1, 0, 1, 2, 1]), np.array([4, 4, 0, 1, 3])
    product = np.zeros_like(values)
    turn = rng.normal(size=(8, 8))
    kernels.add_panels(product, weights, turn, basis)
    np.testing.assert_allclose(product, weights @ np.kron(np.eye(2), turn) @ basis, atol=1e-12)
    parts = [side * weight for side in (values.clip(0), (-values).clip(0)) for weight in (1, deflator)]
    np.testing.assert_allclose(kernels.exposure_means(values, deflator), np.mean(parts, axis=2).T)
    factors, level = basis.reshape(8, 2, -1), weights[:, 9].copy()
    np.testing.assert_allclose(
        affine(level, weights[:, -2:].copy(), slots, factors),
        level[:, None] + np.einsum("if,ifp->ip", weights[:, -2:], factors[slots]),
        atol=1e-13,
    )
    ours, plain = np.zeros((3, 601)), np.zeros((3, 601))
    kernels.add_rows(ours, rows, level, slots, values)
    kernels.add_positive(ours, rows, values)
    np.add.at(plain, rows, level[:, None] * values[slots] + values.clip(0))
    np.testing.assert_allclose(ours, plain, atol=1e-13)


def test_paths_of_two_factors_that_nearly_cancel_do_not_hang_on_a_last_digit():
    times = np.array([0.01, 0.03, 1.06])
    first, *others = (
        simulation(50, G2Params(0.1967 * (1 + k * 1e-15), 0.1604, 0.0971, 0.1, -1.0)).start().home
        for k in range(4)
    )
    for other in others:
        np.testing.assert_allclose(
            other.log_bonds(times, times + 5), first.log_bonds(times, times + 5), atol=1e-9
        )


def test_options_on_two_assets_match_blacks_formula():
    logs, found = np.random.default_rng(2).normal(0, 0.3, (2, 3, 101)), np.zeros((4, 101))
    terms, slots = (
        np.array([[2, 1.1, 1, 0.2], [-1, 0.9, -1, 1e-3], [1, 1, 1, 0], [3, 1.2, -1, 0]]),
        np.array([2, 0, 1, 2]),
    )
    kernels.add_black(found, np.arange(4), terms, slots, logs)
    size, strike, sign, deviation = terms.T[:, :, None]
    bought, sold = np.exp(logs[:, slots])
    expected = size * sold * option_price(bought / sold, strike, deviation, sign, "black")
    np.testing.assert_allclose(found, expected, atol=1e-12)
