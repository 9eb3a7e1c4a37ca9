import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

from tests.models.shocks.support import garch_changes
from xlratesuite import InputError
from xlratesuite.stats.backtest import coverage_p_value
from xlratesuite.stats.pca import pca, pca_of_matrix
from xlratesuite.stats.significance import adf, kolmogorov_smirnov, ljung_box


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("count", "summed"), [(25, True), (400, True), (400, False), (1500, True)])
def test_adf_is_statsmodels(count, summed):
    changes = garch_changes(count, count, ar=0.4)
    series = np.cumsum(changes) if summed else changes
    found, expected = adf(series * 1e-4), adfuller(series)
    assert (found.statistic, found.p_value, found.lags) == pytest.approx(tuple(expected)[:3], rel=1e-8)


def test_ljung_box_is_statsmodels():
    series = garch_changes(500, 1, ar=0.1)
    found = ljung_box(series, 8, fitted=2)
    expected = acorr_ljungbox(series, lags=[8], model_df=2).iloc[0].tolist()
    assert [found.statistic, found.p_value] == pytest.approx(expected, rel=1e-10)


def test_kolmogorov_smirnov_is_scipy():
    sample = garch_changes(300, 2)
    found, expected = kolmogorov_smirnov(stats.norm.cdf(sample)), stats.kstest(sample, "norm")
    assert (found.statistic, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))


@pytest.mark.parametrize("test", [adf, ljung_box])
def test_constant_and_short_series_are_refused(test):
    with pytest.raises(InputError, match="constant"):
        test(np.ones(50))
    with pytest.raises(InputError, match="at least"):
        test([1.0, 2.0, 4.0])


def test_pca_is_the_singular_value_decomposition():
    sample = np.random.default_rng(1).standard_normal((200, 4)) @ np.triu(np.ones((4, 4))) + 3
    found = pca(sample)
    _, singular, axes = np.linalg.svd(sample - sample.mean(axis=0))
    assert found.variances == pytest.approx(singular**2 / 199)
    assert np.abs(axes @ found.axes) == pytest.approx(np.eye(4), abs=1e-10)
    assert found.mean + found.scores(sample) @ found.axes.T == pytest.approx(sample)
    assert pca(-sample).axes == pytest.approx(found.axes)
    assert pca(sample, standardise=True).variances.sum() == pytest.approx(4)


def test_pca_of_two_correlated_series():
    found = pca_of_matrix([[1, 0.6], [0.6, 1]])
    assert found.shares == pytest.approx([0.8, 0.2])
    assert found.axes * 2**0.5 == pytest.approx(np.array([[1, -1], [1, 1]]))
    with pytest.raises(InputError, match="negative variance"):
        pca_of_matrix([[1, 2], [2, 1]])


def test_coverage_without_overlap_is_binomial():
    exact = stats.binom.sf(3, 150, 0.01)
    assert coverage_p_value(4, np.arange(150) * 10, 10, 0.99) == pytest.approx(exact, abs=0.006)


def test_coverage_of_two_overlapping_periods_is_bivariate_normal():
    both = stats.multivariate_normal(cov=[[1, 0.75], [0.75, 1]]).cdf([stats.norm.ppf(0.1)] * 2)
    assert coverage_p_value(2, np.array([0, 5]), 20, 0.9) == pytest.approx(both, abs=0.006)
