import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.models.shocks.support import gaussian_pair, history_of, real_history
from xlratesuite import InputError
from xlratesuite.market.bootstrap import bootstrap
from xlratesuite.market.curve_instruments import Quote, in_tenors
from xlratesuite.market.curve_shapes import curve_shapes
from xlratesuite.market.history_checks import findings
from xlratesuite.market.nelson_siegel import fit_betas, loadings
from xlratesuite.market.par_history import par_to_zero
from xlratesuite.market.svensson import fit_svensson

TENORS = np.array([3, 6, 12, 24, 36, 48, 60, 84, 108, 120, 180, 240, 360]) / 12
BETAS = np.array([0.03, -0.035, 0.02, -0.03])


def test_loadings_are_quantlibs_svensson():
    parameters = ql.Array([*BETAS, 1 / 1.5, 1 / 8.0])
    today = ql.Date(2, 1, 2020)
    curve = ql.FittedBondDiscountCurve(
        today, ql.SvenssonFitting(), parameters, today + 15000, ql.Actual365Fixed()
    )
    expected = [-np.log(curve.discount(float(tenor))) / tenor for tenor in TENORS]
    assert loadings(TENORS, (1.5, 8.0)) @ BETAS == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("decays", [(1.5, 8.0), (6.0, 0.4), (0.2, 3.0)])
def test_a_svensson_curve_is_recovered(decays):
    fit = fit_svensson(TENORS, loadings(TENORS, decays) @ BETAS)
    assert fit.rmse < 1e-9
    assert [*fit.decays, *fit.betas[0]] == pytest.approx([*decays, *BETAS], rel=1e-4)


def test_awkward_curves_keep_small_betas():
    steep = np.array([0.3, 1.9, 3.6, 3.7, 3.7, 3.8, 3.9, 4.1, 4.2, 4.3, 4.5, 4.7, 4.6]) / 100
    for rates in (steep, loadings(TENORS, (2.0, 2.0)) @ BETAS, np.full(13, -0.004), np.zeros(13)):
        fit = fit_svensson(TENORS, rates)
        assert fit.rmse < 1e-3 and np.abs(fit.betas).max() < 2
    with pytest.raises(InputError, match="at least 6"):
        fit_svensson(TENORS[:5], steep[:5])


def test_ecb_curves_are_svensson(market_data):
    history = real_history(market_data, "eur_ecb_aaa_zero")
    assert max(fit_svensson(history.tenors, rates).rmse for rates in history.values[::1400]) < 1e-4


def test_a_history_with_blanks_shares_its_decays():
    betas = BETAS + 0.01 * np.random.default_rng(1).standard_normal((30, 4))
    rates = betas @ loadings(TENORS, (1.2, 7.0)).T
    rates[::3, -2:] = rates[5, 2:] = np.nan
    assert fit_svensson(TENORS, rates).decays == pytest.approx((1.2, 7.0), rel=1e-5)
    found = fit_betas(TENORS, rates, (1.2, 7.0))
    assert np.isnan(found[5]).all() and found[6] == pytest.approx(betas[6])


@given(st.floats(-0.005, 0.12), st.floats(-0.01, 0.02), st.sampled_from([1, 2]))
def test_par_history_is_the_bootstrap_of_each_date(level, slope, frequency):
    tenors = np.array([0.25, 1, 2, 5, 10, 30])
    par = np.tile(level + slope * (1 - np.exp(-tenors / 3)), (2, 1))
    par[1, 3] = np.nan
    zeros = par_to_zero(history_of(par, tenors), frequency).values
    for quotes, found in zip(par, zeros, strict=True):
        quoted = np.isfinite(quotes)
        swaps = [Quote("swap", *pair) for pair in zip(quotes[quoted], tenors[quoted], strict=True)]
        expected = bootstrap([in_tenors(one, fixed_frequency=frequency) for one in swaps]).rates
        assert found[quoted] == pytest.approx(expected, abs=1e-12)
        assert np.isnan(found[~quoted]).all()


def test_a_par_rate_with_no_discount_factor_names_its_date():
    with pytest.raises(InputError, match=r"30Y par rate .* on 2015-01-02"):
        par_to_zero(history_of(np.array([[0.01, 0.02, 0.02], [0.01, 0.5, 0.02]]), [20, 30, 40]), 1)


@pytest.mark.parametrize("interpolation", ["nss", "polynomial", "linear"])
def test_shapes_are_orthonormal_keep_quotes_and_stay_level_outside(interpolation):
    nominal = gaussian_pair(200, (1, 2, 3, 5, 10, 20))[0]
    shapes = curve_shapes(nominal.tenors, np.diff(nominal.values, axis=0), interpolation)
    basis = shapes.at(nominal.tenors)
    assert basis @ basis.T == pytest.approx(np.eye(len(basis)), abs=1e-9)
    assert shapes.through_quotes([0.1, 2, 3, 5, 10, 40]) == pytest.approx(np.eye(6), abs=1e-9)
    assert shapes.through_quotes([4, 7, 15]).sum(axis=0) == pytest.approx(1)


def test_polynomial_interpolation_is_exact_on_a_cubic():
    cubic = np.polynomial.Polynomial([1, -0.3, 0.02, 1e-3])
    weights = curve_shapes(TENORS, np.zeros((1, 13)), "polynomial").through_quotes([11, 27])
    assert cubic(TENORS) @ weights == pytest.approx(cubic(np.array([11, 27])))


def test_stale_runs_spikes_and_jumps_are_found():
    history = gaussian_pair(300, (10,))[0]
    values = history.values.copy()
    assert findings(history) == []
    values[50:58], values[120], values[200:] = values[50], values[120] + 0.01, values[200:] - 0.01
    found = [(one.kind, one.first, one.dates) for one in findings(history_of(values, [10]))]
    assert found == [
        ("stale run", history.dates[50], 8),
        ("spike", history.dates[120], 1),
        ("jump", history.dates[200], 1),
    ]
