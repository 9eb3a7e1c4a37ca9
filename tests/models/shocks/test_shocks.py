import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from tests.models.shocks.support import gaussian_pair, history_of, real_history
from xlratesuite import InputError
from xlratesuite.models.shocks.backtest import BacktestPlan, backtest
from xlratesuite.models.shocks.calibration import Setup, ShockRun, calibrate
from xlratesuite.models.shocks.factors import METHODS, Reduction
from xlratesuite.models.shocks.histories import Histories
from xlratesuite.models.shocks.panel import align
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.moves_file import load_moves, save_moves
from xlratesuite.scenarios.simulated import simulate_shocks
from xlratesuite.stats.garch.selection import Choices

NOMINAL, INFLATION = gaussian_pair(tenors=(1, 2, 3, 5, 7))
CONSTANT_VARIANCE = Choices(1, (0, 0), (0, 0), "normal")


def with_values(history, where, value):
    values = history.values.copy()
    values[where] = value
    return replace(history, values=values)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_gaussian_walk_its_closed_form(method):
    setup = Setup(Reduction(method, tenor=5.0), CONSTANT_VARIANCE, family="gaussian")
    shocks = simulate_shocks(
        calibrate(Histories.of(NOMINAL, INFLATION), setup), ShockRun(paths=40_000, days=16)
    ).shocks
    nominal, inflation = (np.diff(history.values[:, 3]) for history in (NOMINAL, INFLATION))
    for kind, changes in (("nominal", nominal), ("inflation", inflation), ("real", nominal - inflation)):
        exact = ndtri(0.99) * 4 * np.sqrt(np.mean(changes**2))
        assert np.quantile(shocks.at(kind, [5.0]), 0.99) == pytest.approx(exact, rel=0.03)
    if method not in ("parallel", "legacy"):
        assert shocks.tenors == pytest.approx([*np.arange(1, 13) / 12, *range(2, 8)])


def test_real_shocks_follow_fisher():
    shocks = CurveMoves(np.array([10.0]), np.array([[0.012]]), np.array([[-0.004]]))
    nominal, inflation = np.expm1(0.03 + 0.012), np.expm1(0.02 - 0.004)
    assert np.expm1(0.01 + shocks.real[0, 0]) == pytest.approx((1 + nominal) / (1 + inflation) - 1)


def test_legacy_fixes_its_form_and_a_series_can_be_fixed_alone():
    setup = Setup(Reduction("legacy", 5.0), by_series={"inflation 5y": Choices(nu=5.0)})
    model = calibrate(Histories.of(NOMINAL, INFLATION), setup)
    assert {(one.fit.spec.arma, one.fit.spec.garch, one.fit.spec.dist) for one in model.series} == {
        ((1, 0), (1, 1), "t")
    }
    assert (model.series[1].fit.law.nu, model.vine.family_counts) == (5.0, [("gaussian", 1)])


def test_a_series_is_found_by_its_curve_and_tenor():
    setup = Setup(Reduction("semi_naive"), CONSTANT_VARIANCE, family="gaussian")
    model = calibrate(Histories.of(NOMINAL), setup)
    assert model.series_at("nominal", 5.0) == "nominal 5Y" == model.names[3]
    assert model.series_at("nominal", 10.0) == model.names[0]
    assert model.series_at("inflation", 5.0) is None


def test_digits_depend_on_the_seed_and_not_on_threads(monkeypatch):
    model, found = calibrate(Histories.of(NOMINAL, INFLATION), Setup(Reduction("pca"))), []
    for threads, seed in (("1", 1), ("3", 1), ("3", 2)):
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        found.append(simulate_shocks(model, ShockRun(5000, 5, seed)).shocks.nominal)
    assert np.array_equal(found[0], found[1]) and not np.array_equal(found[1], found[2])


def test_a_saved_set_comes_back_whole(tmp_path):
    shocks = CurveMoves(np.array([1.0, 5.0]), np.eye(2), -np.eye(2), (("Method", "pca"),))
    save_moves(shocks, tmp_path / "set.npz")
    loaded = load_moves(tmp_path / "set.npz")
    assert (loaded.facts, loaded.real.tolist()) == (shocks.facts, shocks.real.tolist())
    (tmp_path / "other.npz").write_text("not a shock set", encoding="utf-8")
    with pytest.raises(InputError, match="damaged"):
        load_moves(tmp_path / "other.npz")


def test_alignment_tells_of_all_that_it_leaves_out():
    inflation = with_values(with_values(INFLATION, np.s_[500:, 4], np.nan), np.s_[100:120, 0], np.nan)
    panel = align({"nominal": NOMINAL, "inflation": inflation.on(np.arange(800) != 7)})
    notes = " ".join(panel.notes)
    for told in (
        "1 dates of the nominal",
        "7Y (quoted on 62% of dates, last on",
        "20 dates on which",
        "holes",
    ):
        assert told in notes
    kept = panel.curves["inflation"]
    assert (kept.names, kept.dates.size) == (("1Y", "2Y", "3Y", "5Y"), 778)
    assert np.diff(kept.values, axis=0)[98:] == pytest.approx(np.diff(INFLATION.values[120:, :4], axis=0))


def test_filling_takes_the_neighbours_changes():
    panel = align({"nominal": with_values(NOMINAL, np.s_[700:, [1, 4]], np.nan)}, blanks="fill")
    changes = np.diff(panel.curves["nominal"].values, axis=0)[699:]
    assert changes[:, 1] == pytest.approx((changes[:, 0] + changes[:, 2]) / 2)
    assert changes[:, 4] == pytest.approx(changes[:, 3])
    assert "2Y (100), 7Y (100)" in panel.notes[0]


@pytest.mark.parametrize(
    ("inflation", "told"),
    [
        (INFLATION.on(slice(60)), r"inflation history \(1Y, .*\) is too short"),
        (with_values(INFLATION, np.s_[:, 2], 0.02), "inflation 3Y: is constant"),
        (
            history_of(INFLATION.values, INFLATION.tenors, "2001-01-01"),
            "no date in common.*inflation history",
        ),
        (INFLATION.on(slice(None, None, 5)), "7 days apart"),
    ],
)
def test_unusable_histories_are_named(inflation, told):
    with pytest.raises(InputError, match=told):
        calibrate(Histories.of(NOMINAL, inflation), Setup())


def test_backtest_of_a_sound_model_passes_and_of_a_broken_one_fails():
    changes = np.random.default_rng(5).standard_normal(1500) * 1e-4
    plan, dates = BacktestPlan(years=2, step=20, horizons=(1, 10)), history_of(changes[:, None], [10]).dates
    for factor, sound in ((0.0, True), (1.0, False)):
        levels = np.cumsum(changes + factor * 1e-4 * (np.arange(1500) > 1100))
        track = backtest(dates, levels, plan, CONSTANT_VARIANCE, ShockRun(paths=4000))[1]
        assert (track.p_value("rise", 0.99) > 0.05) == sound
        assert track.high[0] == pytest.approx(ndtri(0.99) * 1e-4 * 10**0.5, rel=0.1)
        assert track.moves[0] == levels[track.starts[0] + 10] - levels[track.starts[0]]


def test_the_model_misses_2022(market_data):
    history = real_history(market_data, "eur_ecb_aaa_zero")
    history = history.between(datetime.date(2011, 12, 30), datetime.date(2023, 1, 13))
    levels, choices = history.values[:, history.names.index("10Y")], Choices(1, (0, 0), (1, 1), "t")
    latest, stressed, _ = backtest(
        history.dates, levels, BacktestPlan(10.005, horizons=(257,)), choices, ShockRun(paths=30_000)
    )
    assert (str(latest.dates[0]), round(latest.moves[0] * 1e4)) == ("2021-12-31", 274)
    assert latest.high[0] == pytest.approx(0.0130, abs=0.0008)
    assert latest.high[0] < stressed.high[0] < latest.moves[0]
