from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from xlratesuite.errors import InputError
from xlratesuite.stats import quantiles as q

GAMMA_16 = q.Moments(0.0, 1.0, 0.5, 0.375, 0.375)
# Bonnin, Planchet and Juillard (2011), Tables 7 and 8: four moments, the Gaussian and Cornish-Fisher 95%.
PUBLISHED = [
    (5.106, 0.116, 0.494, 0.572, 5.297, 5.311),
    (5.001, 0.161, 0.126, 0.373, 5.266, 5.271),
    (5.089, 0.199, -0.097, 0.023, 5.416, 5.411),
    (5.111, 0.237, -0.063, -0.317, 5.500, 5.498),
    (5.042, 0.283, -0.056, -0.418, 5.507, 5.505),
    (5.091, 0.120, 0.485, 0.602, 5.288, 5.303),
    (4.972, 0.195, 0.112, 0.293, 5.293, 5.298),
    (5.036, 0.248, -0.051, -0.018, 5.444, 5.441),
    (5.053, 0.286, -0.054, -0.242, 5.523, 5.520),
    (4.992, 0.325, -0.053, -0.384, 5.527, 5.524),
]


def test_the_two_conventions_differ_by_one_place_when_the_tail_is_whole():
    sample = np.random.default_rng(0).permutation(100_000) + 1.0
    assert q.quantile(sample, 0.99) == 99_000
    assert q.loss_quantile(sample, 0.99) == 99_001
    assert q.tail_mean(sample, 0.99) == pytest.approx(99_500.5, rel=1e-14)


@given(st.integers(1, 999), st.integers(1, 2000), st.sampled_from([1, 100, 1000]))
def test_ranks_are_those_of_exact_arithmetic(thousandths, count, scale):
    exact, count = Fraction(thousandths, 1000), count * scale
    for level in (thousandths / 1000, 1 - (1000 - thousandths) / 1000):
        assert q.quantile_index(count, level) + 1 == ceil(exact * count)
        assert count - q.loss_quantile_index(count, level) == ceil((1 - exact) * count)


def test_an_axis_is_treated_like_each_of_its_rows():
    sample = np.random.default_rng(1).normal(size=(3, 250))
    assert (q.quantile(sample, 0.9, axis=1) == np.quantile(sample, 0.9, axis=1, method="inverted_cdf")).all()
    top = -np.sort(-sample)
    expected = (top[:, 0] + top[:, 1] + top[:, 2] / 2) / 2.5
    assert q.tail_mean(sample, 0.99, axis=1) == pytest.approx(expected)


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=60), st.floats(0.01, 0.99))
def test_tail_weights_give_the_tail_mean_even_with_ties(values, level):
    weights = q.tail_weights(values, level)
    assert weights.sum() == pytest.approx(1.0)
    assert weights @ values == pytest.approx(q.tail_mean(values, level), abs=1e-9)


def test_a_missing_value_is_not_sorted_out_of_sight():
    assert np.isnan(q.quantile([1.0, np.nan, 2.0, 3.0], 0.5))


@pytest.mark.parametrize(("count", "level"), [(100, 0.5), (1000, 0.95), (10_000, 0.99)])
def test_the_interval_is_scipys(count, level):
    sample = np.random.default_rng(2).normal(size=count)
    expected = stats.quantile_test(sample, p=level).confidence_interval(0.95)
    assert q.quantile_interval(sample, level) == (expected.low, expected.high)


def test_a_small_sample_cannot_bound_a_high_quantile():
    assert q.quantile_interval(np.arange(50.0), 0.99)[1] == np.inf


def test_moments_are_scipys():
    sample = np.random.default_rng(3).gamma(4.0, size=500)
    moments = q.Moments.of(sample)
    assert moments.skewness == pytest.approx(stats.skew(sample))
    assert moments.excess_kurtosis == pytest.approx(stats.kurtosis(sample))
    second, third, fifth = stats.moment(sample, [2, 3, 5])
    assert moments.fifth_cumulant == pytest.approx((fifth - 10 * third * second) / second**2.5)


def test_a_constant_has_no_shape():
    assert q.Moments.of(np.full(1000, 0.1)).deviation == 0.0


@pytest.mark.parametrize("row", PUBLISHED)
def test_published_quantiles(row):
    moments = q.Moments(*row[:4])
    assert q.gaussian_quantile(moments, 0.95) == pytest.approx(row[4], abs=1e-3)
    assert q.cornish_fisher_quantile(moments, 0.95) == pytest.approx(row[5], abs=1e-3)


def test_cornish_fisher_closes_in_on_a_gamma():
    fourth, fifth = (q.cornish_fisher_quantile(GAMMA_16, 0.99, order) for order in (4, 5))
    assert (fourth, fifth) == pytest.approx((2.687592, 2.685475), abs=5e-7)
    exact = (stats.gamma.ppf(0.99, 16) - 16) / 4
    assert abs(fifth - exact) < abs(fourth - exact) < 2e-3


def test_a_heavy_tail_breaks_the_expansion():
    assert q.cornish_fisher_is_monotone(GAMMA_16, 0.99, 5)
    assert q.cornish_fisher_is_monotone(q.Moments(0.0, 1.0), 0.99)
    assert not q.cornish_fisher_is_monotone(q.Moments(0.0, 1.0, 0.0, 9.0), 0.95)


@pytest.mark.parametrize("level", [0.0, 1.0, 95.0, float("nan")])
def test_a_level_outside_the_unit_interval_is_refused(level):
    with pytest.raises(InputError, match="between 0 and 1"):
        q.quantile([1.0, 2.0], level)
