"""The factor model: known parameters are recovered, paths have their law, and shock tables keep."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tests.risk.debt.support import CURVE, MODEL, TENORS, shocks
from xlratesuite import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.market.history import History
from xlratesuite.models.ns_jumps.calibration import Settings, calibrate
from xlratesuite.models.ns_jumps.checks import model_warnings
from xlratesuite.models.ns_jumps.jump_fits import identify_jumps, median_maximum
from xlratesuite.models.ns_jumps.jumps import NormalJumps, ParetoJumps, sum_law
from xlratesuite.models.ns_jumps.model import FactorModel, Reversion
from xlratesuite.models.ns_jumps.shocks import ShockTable
from xlratesuite.models.ns_jumps.simulation import FactorRun, simulate
from xlratesuite.models.ns_jumps.weekly import WEEK, weekly_factors
from xlratesuite.scenarios.monthly import MonthlyCurves
from xlratesuite.stats.pca import pca_of_matrix
from xlratesuite.storage import save_arrays

STORED = Path(__file__).parents[1] / "stored" / "debt_shocks_1.npz"
SPEEDS, MEANS = np.array([1.0, 0.6, 2.0]), np.array([0.02, 0.04, -0.01])
VOLATILITIES, CORRELATIONS = np.array([0.003, 0.008, 0.02]), (0.2, -0.4, -0.3)


def curves(levels):
    slope = (1 - np.exp(-TENORS / 2)) / (TENORS / 2)
    rates = levels @ np.array([slope, 1 - slope, slope - np.exp(-TENORS / 2)])
    return History(
        np.datetime64("1900-01-05") + 7 * np.arange(len(levels)), tuple(map(str, TENORS)), rates, TENORS
    )


def history(weeks, frequency=0.0, sizes=None, seed=1):
    """By Euler's scheme, each jump drawn by itself."""
    rng = np.random.default_rng(seed)
    root = np.linalg.cholesky(replace(MODEL, correlations=CORRELATIONS).correlation)
    moves = rng.standard_normal((weeks, 3)) @ root.T * VOLATILITIES * math.sqrt(WEEK)
    if sizes:
        when = np.repeat(np.arange(weeks), rng.poisson(frequency * WEEK, weeks))
        np.add.at(moves[:, 0], when, sizes(rng, when.size))
    levels = np.tile(MEANS, (weeks, 1))
    for week in range(1, weeks):
        levels[week] = levels[week - 1] + SPEEDS * (MEANS - levels[week - 1]) * WEEK + moves[week]
    return curves(levels)


def pareto(weeks, up_share=0.5, up_index=2.85, down_index=2.85):
    threshold = median_maximum(weeks - 1) * VOLATILITIES[0] * math.sqrt(WEEK)

    def sizes(rng, count):
        up = rng.random(count) < up_share
        return (
            np.where(up, 1, -1) * threshold * rng.random(count) ** (-1 / np.where(up, up_index, down_index))
        )

    return sizes


def test_diffusions_are_recovered():
    fit = calibrate(history(20_000), Settings("none", correlated=True))
    speeds, means, volatilities = np.array([(f.speed, f.mean, f.volatility) for f in fit.model.factors]).T
    assert (np.abs(speeds - SPEEDS) < 3 * np.array(fit.speed_errors)).all()
    assert (np.abs(means - MEANS) < 3 * VOLATILITIES / SPEEDS / math.sqrt(20_000 * WEEK)).all()
    assert volatilities == pytest.approx(VOLATILITIES, rel=0.03)
    assert fit.model.correlations == pytest.approx(CORRELATIONS, abs=0.02)
    assert fit.weekly.fit_error < 1e-15
    (calm,) = model_warnings(fit.model, fit.weekly)
    assert calm.endswith("set long_run=yes.")


def test_normal_jumps_are_recovered_by_the_full_fit_and_bounded_by_the_simple_one():
    fit = calibrate(history(40_000, 4.6, lambda rng, n: rng.normal(0, 0.002, n)), Settings("normal_full"))
    jumps, simple = fit.model.jumps, fit.jump_fit("normal_simple")
    found = fit.model.factors[0].volatility, jumps.frequency, jumps.deviation
    assert found == pytest.approx((0.003, 4.6, 0.002), rel=0.15)
    assert 0.003 < simple.volatility < 0.0035
    assert simple.volatility**2 + simple.jumps.variance == pytest.approx(found[0] ** 2 + jumps.variance)


def test_pareto_jumps_are_recovered_by_the_mixture_and_undercounted_by_the_threshold():
    past = history(10_000, 3.0, pareto(10_000))
    counted, mixed = (calibrate(past, Settings(pareto_fit=fit)).model for fit in ("identified", "mixture"))
    assert mixed.factors[0].volatility == pytest.approx(0.003, rel=0.03)
    assert (mixed.jumps.frequency, mixed.jumps.up_index) == pytest.approx((3.0, 2.85), rel=0.15)
    assert 1.5 < counted.jumps.frequency < 3 and counted.jumps.up_index == pytest.approx(2.85, rel=0.2)
    assert counted.covariance(1)[0, 0] == pytest.approx(mixed.covariance(1)[0, 0], rel=0.2)


def test_asymmetric_jumps_are_recovered():
    past = history(20_000, 6.38, pareto(20_000, 3.5 / 6.38, 3.41, 2.37))
    jumps = calibrate(past, Settings("pareto_asymmetric", pareto_fit="mixture")).model.jumps
    found = jumps.up_frequency, jumps.up_index, jumps.down_frequency, jumps.down_index
    assert found == pytest.approx((3.5, 3.41, 2.88, 2.37), rel=0.15)


def test_the_threshold_is_the_median_of_the_maximum_and_the_index_is_scipys():
    maxima = np.abs(np.random.default_rng(1).standard_normal((4000, 500))).max(axis=1)
    assert median_maximum(500) == pytest.approx(np.median(maxima), rel=0.01)
    fit = calibrate(history(2000, 3.0, pareto(2000)), Settings())
    sizes = np.abs(fit.moves.sizes[fit.moves.is_jump])
    assert fit.model.jumps.up_index == pytest.approx(
        stats.pareto.fit(sizes, floc=0, fscale=fit.moves.threshold)[0]
    )
    calm = identify_jumps(np.random.default_rng(2).standard_normal(5000), WEEK)
    assert calm.calm_deviation == pytest.approx(1, rel=0.03) and calm.is_jump.sum() < 5


@pytest.mark.parametrize("jumps", ["pareto", "pareto_asymmetric", "normal_simple", "normal_full"])
def test_too_few_jumps_are_refused(jumps):
    with pytest.raises(InputError, match=r"too few jumps to fit: \d of its 299 .*jumps=none"):
        calibrate(history(300), Settings(jumps))


def test_a_tenor_that_comes_and_goes_makes_no_jump():
    past = history(300)
    rates = past.values + 0.003 * np.cos(TENORS)
    whole = weekly_factors(replace(past, values=rates), 2.0)
    rates[100:200, :2] = np.nan
    assert weekly_factors(replace(past, values=rates), 2.0).changes == pytest.approx(whole.changes, abs=1e-14)


def test_a_short_rate_that_moves_in_runs_is_flagged_and_the_advice_clears_it():
    rng = np.random.default_rng(1)
    levels = weekly_factors(history(1000), 2.0).levels
    levels[:, 0] += np.repeat(rng.choice([-3e-4, 3e-4], 20), 50).cumsum()
    fit = calibrate(curves(levels), Settings("none", correlated=True))
    advice = model_warnings(fit.model, fit.weekly)[0]
    short = replace(fit.model.factors[0], volatility=float(advice.split("=")[-1][:-2]) / 100)
    mended = replace(fit.model, factors=(short, *fit.model.factors[1:]))
    assert "in runs" in advice and "in runs" not in " ".join(model_warnings(mended, fit.weekly))


def test_the_published_correlations_have_the_published_eigenvalues():
    """Bonnin, Planchet and Juillard (2011), tables 1 and 3, in percent below the diagonal."""
    below = """64 59 90 56 74 90 18 39 57 72 15 34 51 67 98 12 29 45 62 94 97 10 26 41 58 91 96 99
        9 24 38 54 85 92 95 97 7 19 31 47 77 84 88 91 98 5 16 27 42 72 80 84 87 96 99
        3 12 22 37 68 76 81 84 92 97 98 1 9 18 32 62 70 75 79 88 94 97 98
        -1 6 14 28 58 66 70 74 84 90 93 96 98"""
    matrix = np.eye(14) / 2
    matrix[np.tril_indices(14, -1)] = np.array(below.split(), dtype=float) / 100
    assert pca_of_matrix(matrix + matrix.T).variances[:3] == pytest.approx([9.428, 2.9045, 0.858], abs=3e-3)


@pytest.mark.parametrize("jumps", [NormalJumps(11.58, 0.00093), ParetoJumps(0.0013, 3.5, 3.41, 2.88, 2.37)])
def test_a_months_jumps_have_a_poisson_count(jumps):
    values, chances = sum_law(jumps, 1 / 12)
    mean = values @ chances
    assert (values - mean) ** 2 @ chances == pytest.approx(jumps.variance / 12, rel=2e-3)
    assert chances[values == 0] == pytest.approx(math.exp(-jumps.frequency / 12), abs=2e-3)


@pytest.mark.parametrize(("sampler", "tolerance"), [("sobol", 0.01), ("pseudo", 0.04)])
def test_paths_have_the_exact_mean_and_covariance(sampler, tolerance):
    model = replace(MODEL, jumps=ParetoJumps(0.0013, 5, 3.5, 1, 4.5, 0.01))
    start = np.array([0.0, 0.02, 0.03])
    table = simulate(model, start, FactorRun(10_000, 60, 1, sampler))
    moves = table.moves
    speeds, means = np.array([(one.speed, one.mean) for one in model.factors]).T
    for month in (12, 60):
        exact = model.covariance(month / 12)
        size = np.sqrt(np.diag(exact))
        drift = (means - start) * (1 - np.exp(-speeds * month / 12))
        assert table.drift[month] == pytest.approx(drift)
        assert np.abs((moves[month].mean(axis=1) - drift) / size).max() < tolerance
        assert np.abs((np.cov(moves[month]) - exact) / np.outer(size, size)).max() < 3 * tolerance
    variance = 0.008**2 * (1 - math.exp(-2 * 0.2 * 5)) / (2 * 0.2)
    assert moves[60, 1].var() == pytest.approx(variance, rel=tolerance)


def test_a_factor_may_stand_still():
    model = FactorModel((Reversion(0, 0, 0.01), Reversion(0, 0, 0), Reversion(0, 0, 0)))
    moves = simulate(model, np.zeros(3), FactorRun(4096, 12)).moves
    assert not moves[:, 1:].any() and moves[12, 0].std() == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("centre", ["model", "forwards"])
def test_negative_forwards_are_counted_curve_by_curve(centre):
    curves = MonthlyCurves.of(shocks(), Curve(CURVE.times, CURVE.rates - 0.02), centre)
    times = np.arange(361) / 12
    expected = (np.diff(curves.log_bonds(40 / 12, 40 / 12 + times), axis=0) > 0).any(axis=0)
    assert 0.1 < expected.mean() < 0.9 and (curves.has_forward_below(0.0)[40] == expected).all()


def test_shock_tables_keep_and_refuse_what_is_not_one(tmp_path):
    path, table = tmp_path / "shocks.npz", replace(shocks(), facts=(("seed", "1"),), warnings=("Careful.",))
    table.save(path)
    back = ShockTable.load(path)
    assert (back.moves == table.moves).all() and (back.facts, back.warnings) == (table.facts, table.warnings)
    for version, message in (1, "damaged"), (3, "Upgrade"):
        save_arrays(path, "debt shock table", version, {}, {"moves": np.zeros(3)})
        with pytest.raises(InputError, match=message):
            ShockTable.load(path)


def test_the_first_format_still_opens():
    table = ShockTable.load(STORED)
    assert (table.months, table.paths, table.scale, table.facts) == (12, 10, 2.0, (("seed", "1"),))
    assert table.moves[12, :, 9] == pytest.approx([0.0108, -0.0054, 0.0216])
    assert table.drift == pytest.approx(table.moves.mean(axis=2))


def test_the_second_format_still_opens():
    table = ShockTable.load(STORED.with_name("debt_shocks_2.npz"))
    assert table.moves == pytest.approx(shocks(10, 12).moves) and table.drift == pytest.approx(
        shocks(10, 12).drift
    )
