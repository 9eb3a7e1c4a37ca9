"""What a validator asks for: standard errors, test statistics, autocorrelations and a copula's scatter."""

import numpy as np
import pytest
from arch import arch_model
from scipy import stats
from statsmodels.tsa.stattools import acf, adfuller

from tests.jobs.shocks.test_functions import INFLATION, NOMINAL, PLAIN
from tests.models.shocks.support import as_rows, garch_changes, real_history
from tests.support import filled, run, table
from xlratesuite.excel import udfs
from xlratesuite.stats.garch.fit import fit_garch
from xlratesuite.stats.garch.model import Spec
from xlratesuite.stats.garch.standard_errors import estimates

CHANGES = garch_changes(1500, 1)


def errors_of(changes, options):
    rows = udfs.GARCH_FIT(changes.tolist(), f"data=changes; output=errors; {options}")
    return {row[0]: row[2] for row in rows[1:]}


@pytest.mark.parametrize("dist", ["normal", "t", "skewt"])
def test_garch_errors_are_archs_in_any_unit(dist):
    theirs = arch_model(CHANGES, mean="Zero", dist=dist).fit(disp="off", tol=1e-12).std_err.to_numpy()
    for unit in 1.0, 1e-4:
        omega, *others = errors_of(unit * CHANGES, f"arma=0,0; garch=1,1; dist={dist}").values()
        assert [omega / unit**2, *others] == pytest.approx(theirs, rel=2e-3)


def test_the_error_of_an_ar_term_is_archs():
    """arch leaves out the first date and writes the constant in another way, so the fits differ a little."""
    changes = garch_changes(3000, 2, ar=0.3)
    theirs = arch_model(changes, mean="AR", lags=1, dist="t").fit(disp="off").std_err.to_numpy()
    ours = errors_of(changes, "arma=1,0; garch=1,1; dist=t; mean=constant")
    assert list(ours) == ["mu", "ar1", "omega", "alpha1", "beta1", "nu"]
    assert list(ours.values())[1:] == pytest.approx(theirs[1:], rel=0.02)


def test_the_errors_of_an_ma_model_are_the_textbooks():
    noise = np.random.default_rng(4).normal(size=20_001)
    ours = errors_of(noise[1:] + 0.5 * noise[:-1], "arma=0,1; garch=0,0; dist=normal; mean=constant")
    variances = [1.5**2, 1 - 0.5**2, 2]
    assert list(ours.values()) == pytest.approx(np.sqrt(np.array(variances) / 20_000), rel=0.03)


def test_a_parameter_on_a_bound_has_no_error():
    noise = np.random.default_rng(1).uniform(-1, 1, 500)
    omega, nu = estimates(fit_garch(noise, Spec(garch=(0, 0))))
    assert omega.error > 0 and nu.value == pytest.approx(500) and np.isnan(nu.error)


@pytest.mark.parametrize(("tenor", "has_errors"), [("3M", False), ("1Y", True)])
def test_errors_that_are_missing_or_doubtful_say_why(market_data, tenor, has_errors):
    """Both fits have alpha + beta at 1. The 3M rate was pinned for most of these years."""
    history = real_history(market_data, "eur_ecb_aaa_zero")
    rows = as_rows(history.select([history.names.index(tenor)]))
    options = "from=2013-01-01; to=2022-12-31; arma=0,0; garch=1,1; dist=t; output=errors"
    header, *terms = udfs.GARCH_FIT(rows, options)
    assert [isinstance(term[2], float) and term[2] > 0 for term in terms] == [has_errors] * 4
    assert ("only a guide" if has_errors else "no clear peak") in header[-1]
    assert "alpha + beta" in header[-1]


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_formula_and_the_sheets_show_the_evidence(tmp_path):
    book = filled(
        "rate_shocks_var", tmp_path / "book.xlsx", nominal_history=NOMINAL, inflation_history=INFLATION
    )
    report = run(book, "gap_var", PLAIN, "method=parallel; pool_rows=4096")
    levels, prices = (np.array([row[3] for row in rows[1:]]) / 100 for rows in (NOMINAL, INFLATION))
    changes = np.diff(levels)
    statistics = [adfuller(levels)[0], adfuller(changes)[0]]
    tests = table(report, "Tests")
    assert [tests["ADF statistic, levels"][0], tests["ADF statistic, changes"][0]] == pytest.approx(
        statistics
    )
    rows = udfs.GARCH_FIT(NOMINAL, "series=10Y; output=tests")
    assert [row[1] for row in rows[1:3]] == pytest.approx(statistics)

    lags = table(report, "Autocorrelations, nominal")
    assert lags["Residuals"] == pytest.approx(acf(changes, nlags=20)[1:])
    assert lags["Squared residuals"] == pytest.approx(acf(changes**2, nlags=20)[1:])
    assert table(report, "Parameters")["Standard error"][0] == pytest.approx(stats.sem(changes**2), rel=1e-4)

    points = table(report, "Copula points")
    assert points["Observed, inflation 10Y"] == pytest.approx(stats.rankdata(np.diff(prices))[::2] / 600)
    simulated = stats.spearmanr(points["Simulated, nominal 10Y"], points["Simulated, inflation 10Y"])
    assert simulated.statistic == pytest.approx(stats.spearmanr(changes, np.diff(prices)).statistic, abs=0.07)
