"""No default carries the last months' trend into the shocks."""

from dataclasses import replace

import numpy as np
import pytest

from tests.models.shocks.support import as_rows, garch_changes, history_of, real_history
from xlratesuite.excel import udfs
from xlratesuite.models.shocks.backtest import BacktestPlan, backtest
from xlratesuite.models.shocks.calibration import ShockRun
from xlratesuite.models.shocks.drift import carries_a_trend, drift, remembered_model, shock_series
from xlratesuite.stats.garch.selection import Choices
from xlratesuite.stats.garch.simulation import dynamics, simulate

CONSTANT_VARIANCE = Choices(garch=(0, 0), dist="normal")
QUICK = "garch=0,0; dist=normal; paths=2000; output=report"


def levels_with(ar, last_change=0.0, count=600):
    changes = 2e-4 * garch_changes(count, 2, alpha=0, beta=0, ar=ar)
    changes[-1] = last_change
    return 0.03 + np.cumsum(changes)


def test_the_drift_of_an_ar1_is_its_geometric_sum():
    model = remembered_model(levels_with(0.4, 0.001), replace(CONSTANT_VARIANCE, arma=(1, 0)))
    (ar,) = model.fit.ar
    assert drift(model, 3) == pytest.approx(0.001 * (ar + ar**2 + ar**3))


@pytest.mark.parametrize(
    ("ar", "last_change", "is_dropped"),
    [(0.3, 0.0005, False), (0.35, 0.006, True), (0.35, -0.006, True), (0.7, 0.0, True)],
)
def test_a_large_drift_or_multiplier_drops_the_arma_terms(ar, last_change, is_dropped):
    series = shock_series(levels_with(ar, last_change, 3000), CONSTANT_VARIANCE, 260)
    assert (series.model.fit.spec.arma == (0, 0)) == is_dropped
    assert (series.set_aside is not None) == is_dropped


def test_a_root_on_its_bound_counts_as_a_trend():
    model = remembered_model(levels_with(0.3), replace(CONSTANT_VARIANCE, arma=(1, 0)))
    assert not carries_a_trend(model, 260)
    assert carries_a_trend(replace(model, fit=replace(model.fit, root_on_bound=True)), 260)
    # White noise that is differenced has an MA root of 1.
    noise = np.random.default_rng(1).normal(0.03, 1e-4, 600)
    noise[0] = noise[1:].mean()
    assert remembered_model(noise, replace(CONSTANT_VARIANCE, arma=(0, 1))).fit.root_on_bound


def test_shocks_take_a_second_difference_only_on_request():
    levels = 1e-6 * np.random.default_rng(1).normal(size=500).cumsum().cumsum()
    assert remembered_model(levels, CONSTANT_VARIANCE).differences == 2
    assert drift(shock_series(levels, CONSTANT_VARIANCE, 260).model, 260) == pytest.approx(0, abs=1e-15)
    assert shock_series(levels, replace(CONSTANT_VARIANCE, differences=2), 260).model.differences == 2


def test_a_fixed_order_is_kept_with_its_drift_and_garch_fit_shows_the_best_fit():
    history = as_rows(history_of(levels_with(0.8, 0.002)[:, None], [10]))
    fit = dict(udfs.GARCH_FIT(history, "garch=0,0; dist=normal"))
    assert fit["arma"] == "(1,0)"
    expected = 0.002 * fit["ar1"] / (1 - fit["ar1"])
    cases = [
        ("", 0.0, "are left out"),
        ("arma=1,0", expected, "you fixed"),
        ("method=legacy", expected, "legacy method"),
    ]
    for options, centre, words in cases:
        report = dict(udfs.SHOCKS_SIMULATE(history, None, f"{QUICK}; {options}"))
        assert (report["nominal_rise_99"] + report["nominal_fall_99"]) / 2 == pytest.approx(centre, abs=0.003)
        assert words in report["warnings"] and f"nominal 10Y ({1e4 * expected:+.0f} bp)" in report["warnings"]


def test_the_backtest_scores_the_model_that_the_shocks_use():
    history = history_of(levels_with(0.8)[:, None], [10])
    plan = BacktestPlan(1.0, step=100, horizons=(20,))
    auto, plain = (
        backtest(history.dates, history.values[:, 0], plan, choices, ShockRun(paths=500))[0]
        for choices in (CONSTANT_VARIANCE, replace(CONSTANT_VARIANCE, arma=(0, 0)))
    )
    assert auto.high == pytest.approx(plain.high)


@pytest.mark.parametrize(("more", "var", "error"), [("", 14.5, 0.7), ("long_run=yes", 24.3, 0.3)])
def test_the_ecb_curve_to_june_2023(market_data, more, var, error):
    """An asset and a liability have the same VaR, but for the error of 10,000 paths."""
    history = real_history(market_data, "eur_ecb_aaa_zero")
    history = history.select([history.names.index("3M"), history.names.index("1Y")])
    shocks = udfs.SHOCKS_SIMULATE(
        as_rows(history), None, f"to=2023-06-30; window_years=10; tenors=1Y; {more}"
    )
    for gap in 1000, -1000:
        gaps = [["tenor", "fixed"], [0, gap], ["1Y", 0]]
        result = dict(udfs.GAP_VAR(gaps, [["1Y", 0.03], ["30Y", 0.03]], None, shocks))
        assert result["var"] == pytest.approx(var, abs=error)


@pytest.mark.parametrize(
    ("name", "tenor"),
    [("eur_ecb_aaa_zero", "3M"), ("usd_treasury_par_fred", "3M"), ("gbp_boe_nominal_zero", "4Y")],
)
def test_no_year_end_gives_a_one_sided_gap_a_var_below_zero(market_data, name, tenor):
    """Such a gap loses in proportion to one shock. Short rates and short windows trend most."""
    history = real_history(market_data, name)
    rates = history.values[:, history.names.index(tenor)]
    years = history.dates.astype("datetime64[Y]")
    for year in np.unique(years)[1:]:
        levels = rates[(years > year - 2) & (years <= year) & np.isfinite(rates)]
        model = shock_series(levels, Choices(), 260).model
        pool = model.fit.law.strata(4096).astype(np.float32)[:, None]
        moves, _ = simulate(dynamics([model], 260, cap=ShockRun.cap), pool, 500, seed=1)
        fall, rise = np.quantile(moves, [0.01, 0.99])
        assert fall < 0 < rise, year
        assert abs(np.median(moves)) < 0.002 + 0.1 * (rise - fall), year
