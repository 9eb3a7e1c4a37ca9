import datetime
from dataclasses import replace

import numpy as np
import pytest
from arch import arch_model
from arch.univariate import Normal, SkewStudent, StudentsT
from scipy import stats

from tests.models.shocks.support import file_rows, garch_changes, real_history
from xlratesuite import InputError
from xlratesuite.stats.garch import fit as fitting
from xlratesuite.stats.garch.fit import GarchObjective, fit_garch
from xlratesuite.stats.garch.model import Law, Spec
from xlratesuite.stats.garch.selection import Choices, diagnose, model_series, select
from xlratesuite.stats.garch.simulation import dynamics, project, simulate

SERIES = garch_changes(1500, 1)


def by_arch(changes, order, dist):
    """arch's best log-likelihood, in the changes' own unit, from a series scaled to a variance of 1."""
    scale = changes.std()
    model = arch_model(changes / scale, mean="Zero", p=order[0], q=order[1], dist=dist)
    return model.fit(disp="off", show_warning=False).loglikelihood - changes.size * np.log(scale)


def test_fiorentini_calzolari_panattoni_benchmark(market_data):
    returns = np.array([float(row[-1]) for row in file_rows(market_data, "dem_gbp_returns")[1:]])
    fit = fit_garch(returns, Spec(dist="normal", constant=True, presample="mean"))
    published = [-0.00619041, 0.0107613, 0.153134, 0.805974]
    assert [fit.mu, fit.omega, *fit.alpha, *fit.beta] == pytest.approx(published, rel=2e-5)


def test_ecb_ten_year_check_values(market_data):
    history = real_history(market_data, "eur_ecb_aaa_zero")
    history = history.between(datetime.date(2009, 8, 7), datetime.date(2019, 8, 7))
    fit = fit_garch(np.diff(history.values[:, history.names.index("10Y")]), Spec())
    assert [*fit.alpha, *fit.beta] == pytest.approx([0.0461, 0.9374], abs=5e-5)
    assert (fit.law.nu, fit.loglik, fit.status) == (
        pytest.approx(8.44, abs=0.005),
        pytest.approx(16710.0, abs=0.05),
        "ok",
    )


@pytest.mark.parametrize(
    "name", ["eur_ecb_aaa_zero", "usd_treasury_par_fred", "usd_breakeven_par", "gbp_boe_inflation_zero"]
)
def test_likelihood_is_no_lower_than_arch(market_data, name):
    for column in real_history(market_data, name).values.T[::4]:
        changes = np.diff(column[np.isfinite(column)])[-1500:]
        ours = select(changes, Choices(arma=(0, 0), garch=(1, 1), dist="t"))
        assert ours.loglik >= by_arch(changes, (1, 1), "t") - 1e-3


@pytest.mark.parametrize(
    ("name", "series", "dates", "order", "dist"),
    [("eur_ecb_aaa_zero", "2M", 6000, (1, 1), "t"), ("gbp_boe_nominal_zero", "7Y", 2500, (2, 2), "normal")],
)
def test_the_higher_of_two_optima_is_found(market_data, name, series, dates, order, dist):
    history = real_history(market_data, name)
    changes = np.diff(history.values[:, history.names.index(series)])[-dates:]
    ours = select(changes, Choices(arma=(0, 0), garch=order, dist=dist))
    assert ours.loglik >= by_arch(changes, order, dist) - 1e-3


@pytest.mark.parametrize("dist", ["normal", "t", "skewt"])
def test_likelihood_is_archs_at_the_same_parameters(dist):
    fit = fit_garch(SERIES, Spec(garch=(2, 2), dist=dist))
    shape = {"normal": [], "t": [fit.law.nu], "skewt": [fit.law.nu, fit.law.skew]}[dist]
    fixed = arch_model(SERIES, mean="Zero", p=2, q=2, dist=dist).fix(
        [fit.omega, *fit.alpha, *fit.beta, *shape]
    )
    assert fit.loglik == pytest.approx(fixed.loglikelihood, abs=1e-6)
    assert fit.variances == pytest.approx(fixed.conditional_volatility**2, rel=1e-8)


@pytest.mark.parametrize("level", [False, True])
@pytest.mark.parametrize("dist", ["normal", "skewt"])
def test_gradient_is_the_finite_difference(level, dist):
    objective = GarchObjective(SERIES[:300], Spec((3, 2), (2, 2), dist, True, "mean", level=level))
    point = np.array([0.1, 0.2, -0.1, 0.1, 0.3, 0.1, -3, 0.05, 0.04, 0.4, 0.4, 0.2, -0.2])
    differences = [
        (objective(point + step)[0] - objective(point - step)[0]) / 2e-6 for step in 1e-6 * np.eye(13)
    ]
    assert objective(point)[1] == pytest.approx(differences, abs=1e-7)


def test_arma_agrees_with_statsmodels():
    from scipy.signal import lfilter
    from statsmodels.tsa.arima.model import ARIMA

    series = lfilter([1, 0.4], [1, -0.5, 0.3], np.random.default_rng(4).standard_normal(1500))
    fit = select(series, Choices(garch=(0, 0), dist="normal"))
    assert fit.spec.arma == (2, 1)
    assert [*fit.ar, *fit.ma] == pytest.approx(
        ARIMA(series, order=(2, 0, 1), trend="n").fit().params[:3], abs=3e-3
    )


def test_selection_finds_the_true_form_in_any_unit():
    levels = np.cumsum(garch_changes(10_000, 5, ar=0.2))
    model, small = (model_series(levels * unit, Choices()) for unit in (1.0, 1e-4))
    fit, tests = model.fit, diagnose(model)
    assert (model.differences, fit.spec.arma, fit.spec.garch, fit.spec.dist) == (1, (1, 0), (1, 1), "t")
    assert [*fit.ar, *fit.alpha, *fit.beta] == pytest.approx([0.2, 0.08, 0.9], abs=0.03)
    assert small.fit.spec == fit.spec
    assert [small.fit.omega * 1e8, *small.fit.beta] == pytest.approx([fit.omega, *fit.beta], rel=1e-5)
    assert tests.ljung_box_squares.p_value < 0.01 < min(tests.ks.p_value, tests.residual_ljung_box.p_value)


def test_white_noise_gets_no_terms_and_a_double_sum_two_differences():
    noise = np.random.default_rng(2).standard_normal(600)
    model = model_series(np.cumsum(np.cumsum(noise)), Choices())
    assert (model.differences, model.fit.spec.arma, model.fit.spec.garch) == (2, (0, 0), (0, 0))
    assert model.fit.omega == pytest.approx(np.mean(noise[2:] ** 2), rel=1e-5)


def test_a_fit_owns_up_to_bounds_integration_and_stalls(monkeypatch):
    growing = SERIES * np.exp(np.linspace(0, 5, SERIES.size))
    assert fit_garch(growing, Spec()).status == "on a bound: alpha + beta; near-integrated variance"
    monkeypatch.setattr(fitting.GarchObjective, "descend", lambda self, start: (self(start)[0], start))
    assert "stalled at its starting values" in fit_garch(SERIES, Spec()).status


@pytest.mark.parametrize(
    ("levels", "cause"),
    [(SERIES[:50], "too short"), (np.ones(300), "constant"), (np.arange(300) / 7, "constant")],
)
def test_unfit_series_are_refused(levels, cause):
    with pytest.raises(InputError, match=cause):
        model_series(levels, Choices())


def plain_path(model, draws, ceiling):
    """The model's equations, day by day."""
    fit = model.fit
    series, residuals, variances = (
        list(past) for past in (fit.series - fit.mu, fit.residuals, fit.variances)
    )

    def lagged(coefficients, past, power=1):
        return sum(value * past[-1 - lag] ** power for lag, value in enumerate(coefficients))

    for draw in draws:
        variances.append(
            min(ceiling, fit.omega + lagged(fit.alpha, residuals, 2) + lagged(fit.beta, variances))
        )
        residual = np.sqrt(variances[-1]) * draw
        series.append(lagged(fit.ar, series) + lagged(fit.ma, residuals) + residual)
        residuals.append(residual)
    levels = list(model.levels)
    for value in np.array(series[-len(draws) :]) + fit.mu:
        levels.append(value + (0, levels[-1], 2 * levels[-1] - levels[-2])[model.differences])
    return levels[-1] - model.levels[-1]


def test_projection_is_the_plain_recursion():
    levels, models = np.cumsum(garch_changes(300, 7, ar=0.3)), []
    for differences, arma, garch in [(1, (2, 1), (3, 2)), (0, (1, 0), (1, 1)), (2, (0, 1), (0, 0))]:
        model = model_series(levels, Choices(differences, arma, garch, "t", constant=True))
        every_lag = replace(model.fit, alpha=model.fit.alpha + 0.02, beta=model.fit.beta + 0.01)
        models.append(replace(model, fit=every_lag))
    random = np.random.default_rng(1)
    pool, picks = (
        random.standard_t(3, (50, 3)).astype(np.float32),
        random.integers(50, size=(131, 20), dtype=np.int32),
    )
    projected = dynamics(models, 20, cap=1.2)
    moves, capped = project(projected, pool, picks)
    plain = [
        [plain_path(one, pool[path, i], projected.ceiling[i]) for i, one in enumerate(models)]
        for path in picks
    ]
    assert moves == pytest.approx(np.array(plain), rel=1e-9, abs=1e-9)
    assert 0 < capped[:, 0].mean() < 1


def test_simulated_variance_is_archs_forecast_and_a_stressed_start_widens_it():
    model = model_series(np.append(0, np.cumsum(SERIES)), Choices(1, (0, 0), (1, 1), "normal"))
    fit = model.fit
    forecast = arch_model(SERIES, mean="Zero").fix([fit.omega, *fit.alpha, *fit.beta]).forecast(horizon=40)
    pool = fit.law.strata(2**15).astype(np.float32)[:, None]
    latest, stressed = (
        simulate(dynamics([model], 40, start), pool, 60_000, 1)[0] for start in ("latest", "stressed")
    )
    assert latest.var() == pytest.approx(forecast.variance.iloc[-1].sum(), rel=0.025)
    assert stressed.var() > 2 * latest.var()


def test_strata_are_the_laws_quantiles():
    middles = (np.arange(4096) + 0.5) / 4096
    assert Law(3.1).strata(4096) == pytest.approx(
        stats.t.ppf(middles, 3.1) * np.sqrt(1.1 / 3.1), rel=1e-6, abs=1e-8
    )
    assert Law(4.0, 0.3).strata(4096).mean() == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    ("law", "peer", "shape"),
    [(Law(), Normal, None), (Law(2.3), StudentsT, [2.3]), (Law(6.0, -0.4), SkewStudent, [6.0, -0.4])],
)
def test_quantiles_are_archs(law, peer, shape):
    probabilities = np.array([1e-6, 0.01, 0.4, 0.69, 0.71, 0.99, 1 - 1e-6])
    assert law.quantiles(probabilities) == pytest.approx(peer().ppf(probabilities, shape), rel=1e-10)
