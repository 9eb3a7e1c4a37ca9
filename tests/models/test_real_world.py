import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.diagnostic import het_breuschpagan
from statsmodels.tsa.stattools import adfuller

from tests.models.g2pp import quantlib
from tests.risk.exposure.support import CURVE, LINEAR, future_values, period_by_period, simulation
from xlratesuite.errors import InputError
from xlratesuite.market.credit import QuoteError, from_probabilities, from_spreads
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.models.equities import fit_equities
from xlratesuite.models.pca_rate_checks import backtest_bands, factor_bands, residual_checks
from xlratesuite.models.pca_rates import OrnsteinUhlenbeck, Transform, fit_rates
from xlratesuite.stats.pca import pca_of_matrix

TENORS = np.array([0.25, 1, 2, 5, 10, 30])
AXES = np.linalg.qr(np.vander(np.linspace(-1, 1, 6), 3, increasing=True))[0]
SPEEDS, VOLS = np.array([1.0, 2.0, 4.0]), np.array([0.5, 0.2, 0.06])


def history(values, tenors=None):
    count, width = values.shape
    tenors = np.full(width, np.nan) if tenors is None else tenors
    return History(
        np.busday_offset("1950-01-02", np.arange(count)), tuple(f"s{k}" for k in range(width)), values, tenors
    )


def log_rates(days, seed=1, speeds=SPEEDS):
    shocks = np.random.default_rng(seed).normal(size=(days, 3)) * VOLS / np.sqrt(252)
    for k in range(1, days):
        shocks[k] += shocks[k - 1] * np.exp(-speeds / 252)
    return history(0.03 * np.exp(shocks @ AXES.T), TENORS)


@pytest.mark.parametrize(
    ("regression", "expected"),
    [
        ((-0.00302, 0.99954, 0.04699), (0.1159467, -6.565217, 3.441937)),
        ((0.0005072, 0.99611, 0.0045), (0.982192, 0.13039, 1.066970)),
        ((-0.000304, 0.99064, 0.00101), (2.369828, -0.0324786, 0.506874)),
    ],
)
def test_regressions_give_selmis_published_processes(regression, expected):
    found = OrnsteinUhlenbeck.from_regression(*regression, 1 / 252)
    assert (found.speed, found.mean, found.vol) == pytest.approx(expected, rel=5e-5)


def test_selmis_covariance_gives_his_axes():
    upper = [
        [890, 885, 869, 835, 774, 629, 508, 412, 296],
        [892, 883, 856, 800, 656, 531, 431, 309],
        [886, 869, 819, 678, 551, 448, 320],
        [868, 826, 693, 566, 461, 327],
        [801, 682, 561, 458, 325],
        [596, 498, 410, 293],
        [421, 350, 254],
        [295, 217],
        [165],
    ]
    half = np.array([[0] * k + row for k, row in enumerate(upper)])
    axes = pca_of_matrix(half + np.triu(half, 1).T).axes.T
    assert axes[0] == pytest.approx(
        [0.3858, 0.3939, 0.3978, 0.395, 0.3773, 0.3183, 0.2617, 0.2142, 0.1536], abs=1.5e-4
    )
    assert -axes[1] == pytest.approx(
        [0.4944, 0.3694, 0.211, 0.0079, -0.1866, -0.3726, -0.4075, -0.3829, -0.2971], abs=3e-3
    )
    assert axes[2] == pytest.approx(
        [0.3967, 0.1527, -0.1137, -0.4095, -0.4185, -0.148, 0.1508, 0.3567, 0.5401], abs=2e-2
    )


def test_the_fit_finds_the_processes_behind_a_history_and_its_checks_pass():
    fit = fit_rates(log_rates(25_000), Transform("log"))
    assert [one.vol for one in fit.model.factors] == pytest.approx(VOLS, rel=0.03)
    assert fit.model.speeds == pytest.approx(SPEEDS, rel=0.35)
    for one in residual_checks(fit):
        assert min(one.normal_p, one.independent_p, one.steady_variance_p, one.level_free_p) > 0.005
        assert abs(one.excess_kurtosis) < 0.1
    low, high = factor_bands(fit, 0.95)
    assert np.mean((fit.scores < low) | (fit.scores > high)) == pytest.approx(0.1, abs=0.025)
    test = backtest_bands(fit, 0.25, 0.9)
    assert (test.above + test.below).mean() / test.starts.size == pytest.approx(0.2, abs=0.06)


def test_a_change_of_regime_fails_the_checks_and_the_backtest():
    calm = log_rates(1500).values
    wild = calm[-1] * (log_rates(500, 2, SPEEDS * 10).values / 0.03) ** 12
    fit = fit_rates(history(np.vstack((calm, wild)), TENORS), Transform("log"))
    first, test = residual_checks(fit)[0], backtest_bands(fit, 1 / 12, 0.99)
    assert max(first.normal_p, first.steady_variance_p) < 1e-6
    levels = np.vander(fit.scores[:-1, 0], 2)
    assert first.level_free_p == pytest.approx(het_breuschpagan(fit.residuals[:, 0], levels)[1])
    assert min(test.p_values(test.above)) < 0.05


def test_log_rates_refuse_a_negative_rate_in_the_history_or_today():
    rates = log_rates(300)
    with pytest.raises(InputError, match=r"rate of 195.-..-.. is -.*shifted_log"):
        fit_rates(history(rates.values - 0.03, TENORS), Transform("log"))
    with pytest.raises(InputError, match=r"Today's 3M rate is -0\.500%"):
        simulation(curve=Curve.flat(-0.005), real_world=fit_rates(rates, Transform("log")).model)


@pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")
def test_reversion_that_a_random_walk_could_show_is_flagged():
    for speeds in (SPEEDS * 0, SPEEDS / 4, SPEEDS * 4):
        fit = fit_rates(log_rates(2500, 3, speeds), Transform("log"))
        tests = [adfuller(score, maxlag=0, autolag=None)[1] for score in fit.scores.T]
        assert fit.unproven == [k + 1 for k, p in enumerate(tests) if p > 0.05 and fit.model.factors[k].speed]
    walks = fit_rates(log_rates(2500), Transform("log"), reverting=False)
    assert [one.speed for one in walks.model.factors] == [0, 0, 0]
    assert not walks.unproven


def test_a_factor_that_runs_away_is_a_random_walk():
    assert OrnsteinUhlenbeck.from_regression(0.1, 1.001, 1e-4, 0.01) == OrnsteinUhlenbeck(0.0, 0.0, 0.1)


@pytest.mark.parametrize("kind", ["normal", "log", "shifted_log"])
def test_real_world_paths_start_from_today_and_fill_the_bands(kind):
    model = fit_rates(log_rates(1500), Transform(kind)).model
    scenarios, times = simulation(20_000, real_world=model).start(), np.array([0.7, 12.0, 35.0])
    np.testing.assert_allclose(
        scenarios.home.log_bonds(0.0, times)[:, 0], CURVE.log_discount(times), atol=1e-14
    )
    rates = -scenarios.home.log_bonds(2.3, 2.3 + TENORS) / TENORS[:, None]
    for level in (0.05, 0.5, 0.95):
        band = model.bands(CURVE.zero_rate(TENORS), np.array([2.3]), level)[1][0]
        np.testing.assert_allclose(np.mean(rates < band[:, None], axis=1), level, atol=0.006)
    logs = np.log(scenarios.spot("ACME", 4.0))
    assert logs.mean() == pytest.approx(np.log(100 / CURVE.discount(4.0)) - 0.08)
    assert logs.std() == pytest.approx(0.6, rel=0.03)
    linked = np.corrcoef(
        np.log(scenarios.spot("ACME", 0.02)), -scenarios.home.log_bonds(0.02, np.array([10.02]))[0]
    )
    assert linked[0, 1] == pytest.approx(0.4, abs=0.03)


def test_real_world_values_match_a_plain_valuation():
    scenarios = simulation(40, real_world=fit_rates(log_rates(1500), Transform("log")).model).start()
    for time in (0.0, 2.8):
        expected = [period_by_period(one, scenarios, time) for one in LINEAR]
        np.testing.assert_allclose(future_values(LINEAR, scenarios, time), expected, atol=1e-10)


def test_the_equity_fit_finds_alphas_volatilities_and_the_link_to_rates():
    rng, days = np.random.default_rng(1), 20_000
    rate, common, *own = rng.normal(size=(7, days)) / np.sqrt(365.25 * 5 / 7)
    markets = np.column_stack([0.15 * (0.5 * rate + np.sqrt(0.75) * common) + 0.1 * one for one in own[:3]])
    stock = markets @ [1.2, 0.0, -0.3] + 0.25 * (0.8 * own[3] + 0.6 * own[4])
    prices = np.exp(np.cumsum(markets, axis=0))
    prices[rng.random(prices.shape) < 0.04] = np.nan
    fit = fit_equities(
        history(prices),
        history(np.exp(np.cumsum(stock))[:, None]),
        history(np.cumsum(0.6 * rate + 0.8 * own[4])[:, None], [10.0]),
    )
    (found,) = fit.stocks
    total = np.sqrt((0.9 * 0.15) ** 2 + 0.01 * (1.2**2 + 0.3**2) + 0.25**2)
    assert found.alphas == pytest.approx([1.2, 0.0, -0.3], abs=0.05)
    assert fit.components.axes @ found.betas == pytest.approx(found.alphas)
    assert fit.factor_vols == pytest.approx([np.sqrt(3 * 0.15**2 + 0.01), 0.1, 0.1], rel=0.03)
    assert (found.specific_vol, fit.equity(found).vol) == pytest.approx((0.25, total), rel=0.02)
    assert fit.equity(found).rate_correlation == pytest.approx(
        (0.9 * 0.15 * 0.5 * 0.6 + 0.25 * 0.6 * 0.8) / total, abs=0.02
    )


def test_bootstrapped_hazards_reprice_their_swaps_in_quantlib():
    tenors, spreads = [1, 3, 5, 10], [0.004, 0.009, 0.016, 0.015]
    found, discounting = from_spreads(tenors, spreads, 0.6, CURVE), quantlib.handle(CURVE)
    dates = [quantlib.TODAY, *map(quantlib.date_at, tenors)]
    hazards = ql.HazardRateCurve(dates, [found.hazards[0], *found.hazards], quantlib.BASIS)
    engine = ql.MidPointCdsEngine(ql.DefaultProbabilityTermStructureHandle(hazards), 0.4, discounting)
    for tenor, spread in zip(tenors, spreads, strict=True):
        swap = ql.CreditDefaultSwap(
            ql.Protection.Buyer, 1.0, spread, quantlib.schedule(0, tenor, 4), ql.Unadjusted, ql.Actual360()
        )
        swap.setPricingEngine(engine)
        # QuantLib counts actual days, and we 365 to a year.
        assert swap.fairSpread() == pytest.approx(spread, rel=3e-3)
        assert found.survival(tenor) == pytest.approx(hazards.survivalProbability(quantlib.date_at(tenor)))


@given(st.floats(1e-5, 0.1), st.floats(0.3, 1))
def test_a_flat_spread_gives_the_credit_triangle(spread, lgd):
    found = from_spreads([2, 7], [spread] * 2, lgd, Curve.flat(0.0))
    assert found.hazards == pytest.approx(spread / lgd * 365 / 360, rel=1e-3)


def test_default_probabilities_come_back_and_the_last_hazard_goes_on():
    found = from_probabilities([1, 3], [0.1, 0.271], 0.5)
    assert 1 - found.survival([0, 1, 2, 3, 4]) == pytest.approx([0, 0.1, 0.19, 0.271, 0.3439])


def test_every_quote_with_a_negative_hazard_is_named():
    with pytest.raises(QuoteError, match="negative hazard") as caught:
        from_spreads([1, 2, 3, 5], [0.05, 0.01, 0.05, 0.01], 0.6, CURVE)
    assert caught.value.places == (1, 3)


def test_the_account_rolls_at_each_months_own_rate():
    rates = simulation(20, real_world=fit_rates(log_rates(300), Transform("normal")).model).start().home
    edges = np.array([0, 1, 2, 2.5]) / 12
    rolled = -rates.log_bonds(edges[:-1], edges[1:]).cumsum(axis=0)
    np.testing.assert_allclose(rates.log_accounts(edges[1:]), rolled, atol=1e-14)
