"""Shocks that take the correlation of monthly changes, while each series keeps its own law."""

import numpy as np
import pytest
from scipy import stats

from tests.jobs.shocks.test_functions import CURVE, PLAIN, columns
from tests.models.shocks.support import as_rows, history_of, real_history
from tests.support import filled, headline, run, table
from xlratesuite.excel import udfs
from xlratesuite.models.shocks.calibration import Setup, ShockRun, calibrate
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.scenarios.simulated import simulate_shocks
from xlratesuite.stats.copulas.reranking import reranked, run_correlation
from xlratesuite.stats.garch.selection import Choices

# One rate follows the other a day later, as in a market that closes earlier.
WALK = 0.03 + np.random.default_rng(2).normal(0, 5e-4, 601).cumsum()
LEVELS = np.column_stack((WALK[1:], WALK[:-1]))
LAGGED = as_rows(history_of(LEVELS, (2, 10)))
SPREAD = [["tenor", "fixed"], [0, -400], ["2Y", 100], ["10Y", 0]]


def test_the_correlation_is_that_of_the_sums_over_every_run():
    changes = np.diff(LEVELS, axis=0)
    first, second = np.array([changes[day : day + 21].sum(axis=0) for day in range(len(changes) - 20)]).T
    expected = first @ second / np.sqrt(first @ first * (second @ second))
    assert run_correlation(LEVELS, 21)[0, 1] == pytest.approx(expected)
    assert expected == pytest.approx(20 / 21, abs=0.02)


@pytest.mark.parametrize("rho", [-1.0, -0.4, 0.0, 0.8, 1.0])
def test_reranked_samples_keep_their_values_and_have_the_gaussian_copulas_tau(rho):
    sample = np.random.default_rng(1).exponential(size=(20_000, 2))
    joined = reranked(sample, np.array([[1, rho], [rho, 1]]), seed=3)
    assert np.array_equal(np.sort(joined, axis=0), np.sort(sample, axis=0))
    assert stats.kendalltau(*joined.T).statistic == pytest.approx(2 / np.pi * np.arcsin(rho), abs=0.015)


@pytest.mark.parametrize(("days", "correlation"), [(260, 20 / 21), (2, 1 / 2)])
@pytest.mark.parametrize("floor", ["no", "yes"])
def test_monthly_shocks_change_only_the_pairing(days, correlation, floor):
    options = f"{PLAIN}; tenors=2Y,10Y; horizon_days={days}; long_run={floor}; dependence="
    daily, monthly = (udfs.SHOCKS_SIMULATE(LAGGED, None, options + word) for word in ("daily", "monthly"))
    assert "dependence=monthly" in daily[0][-1] and "dependence=monthly" not in monthly[0][-1]
    daily, monthly = columns(daily), columns(monthly)
    for label in "nominal 2Y", "nominal 10Y":
        np.testing.assert_allclose(np.sort(monthly[label]), np.sort(daily[label]), atol=1e-14)
    simulated = np.corrcoef(monthly["nominal 2Y"], monthly["nominal 10Y"])[0, 1]
    assert simulated == pytest.approx(correlation, abs=0.05)


def test_the_book_backtest_says_when_it_does_not_score_the_shocks_in_use(tmp_path):
    empty = {"inflation_history": [], "real_curve": [], "positions": []}
    book = filled(
        "rate_shocks_var", tmp_path / "book.xlsx", nominal_history=LAGGED, gaps=SPREAD, curve=CURVE, **empty
    )
    quick = f"{PLAIN}; pool_rows=4096; backtest_paths=500; horizon_days=20; backtest_months=12"
    for floor, is_said in ("no", True), ("yes", False):
        warnings = " ".join(run(book, "backtest_book", quick, f"long_run={floor}").warnings)
        assert ("neither track" in warnings) == is_said


def test_the_published_var_keeps_the_vine_in_a_workbook_and_in_its_saved_shocks(tmp_path):
    empty = {"inflation_history": [], "real_curve": [], "positions": []}
    book = filled(
        "rate_shocks_var", tmp_path / "book.xlsx", nominal_history=LAGGED, gaps=SPREAD, curve=CURVE, **empty
    )
    quick = f"{PLAIN}; pool_rows=4096; long_run=no"
    report = run(book, "gap_var", quick, "dependence=monthly; save_shocks=monthly.npz")
    daily = run(book, "gap_var", quick, "dependence=daily; save_shocks=daily.npz")
    assert headline(report)["Published model's VaR"] == headline(daily)["VaR"] > 2 * headline(report)["VaR"]
    pairs = table(report, "All pairs")
    assert pairs["Daily correlation"] == pytest.approx([0], abs=0.1)
    assert pairs["Monthly correlation"] == pytest.approx([run_correlation(LEVELS, 21)[0, 1]])

    for save in (*report.saves, *daily.saves):
        save()
    asked = "long_run=yes; dependence=monthly; shock_file="
    saved = run(book, "gap_var", asked + "monthly.npz")
    assert headline(saved) == headline(report)
    assert "without the long-run floor" in " ".join(saved.warnings)
    assert "saved with the daily dependence" not in " ".join(saved.warnings)
    assert "saved with the daily dependence" in " ".join(run(book, "gap_var", asked + "daily.npz").warnings)


def monthly_simulation(curves):
    histories = Histories(curves).until(np.datetime64("2021-12-31"))
    model = calibrate(histories, Setup(choices=Choices(1, (0, 0), (1, 1), "t"), years=10))
    return simulate_shocks(model, ShockRun(40_000, long_run=True, dependence="monthly"))


def test_check_values_on_real_histories(market_data):
    def rates(name, *tenors):
        history = real_history(market_data, name)
        return history.select([history.names.index(tenor) for tenor in tenors])

    # The 10Y rate sizes the floor's policy cycle.
    spread = monthly_simulation({"nominal": rates("eur_ecb_aaa_zero", "3M", "2Y", "10Y")})
    short, long = spread.shocks.at("nominal", [0.25, 2]).T
    assert spread.correlations.monthly[0, 1] == pytest.approx(0.489, abs=0.005)
    assert np.quantile(short - long, 0.99) == pytest.approx(0.0206, rel=0.03)

    both = monthly_simulation(
        {"nominal": rates("eur_ecb_aaa_zero", "10Y"), "USD nominal": rates("usd_treasury_par_fred", "10Y")}
    )
    euro, dollar = (both.shocks.of(currency).at("nominal", [10])[:, 0] for currency in (None, "USD"))
    assert both.correlations.monthly[0, 1] == pytest.approx(0.711, abs=0.005)
    assert np.quantile([(euro + dollar) / 2, euro - dollar], 0.99, axis=1) == pytest.approx(
        [0.0172, 0.0157], rel=0.03
    )
