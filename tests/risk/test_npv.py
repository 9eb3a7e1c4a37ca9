import datetime
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing import quantlib_twin as twin
from tests.pricing.quantlib_twin import CURVE, TODAY
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Deposit, Flow, Flows, Savings
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Amortisation, CapFloor, FixedLoan, FloatingLoan, Swap, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.model import G2Model, G2Params
from xlratesuite.models.g2pp.simulation import pair_standard_error, simulate
from xlratesuite.pricing import ladder
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.pricing.closed_forms.black import option_price
from xlratesuite.pricing.livret import LivretRule, reset_times
from xlratesuite.risk.gaps.positions import gap_schedule
from xlratesuite.risk.gaps.schedule import ladders
from xlratesuite.risk.gaps.var import gap_var
from xlratesuite.risk.npv import options, var
from xlratesuite.risk.npv.revaluation import (
    NO_SHOCK,
    RegulatedInterest,
    parallel_shocks,
    revalue,
    shocked_case,
)
from xlratesuite.risk.npv.stochastic import Dynamics, log_levels, simulate_rates
from xlratesuite.risk.npv.surface import fit_surface
from xlratesuite.scenarios.moves import CurveMoves

INFLATION = Curve(np.array([1.0, 10.0, 40.0]), np.array([0.012, 0.018, 0.02]))
PARAMS = G2Params(0.5, 0.05, 0.009, 0.008, -0.6)
STILL = Dynamics(G2Params(0.5, 0.05, 0.0, 0.0, 0.0), inflation_vol=0.0)
TENORS = np.array([0.25, 1, 2, 5, 10, 20, 30.0])
LIVRET = Savings(-1e8, 0.024, 0.1, 30.0, drop=0.1, commission=0.003)
OTHERS = [
    LIVRET,
    Savings(-2e7, 0.035, 0.15, 17.2, lep=True),
    Deposit(-3e7, "wholesale", 0.5, 3.0, 0.002),
    Flows((Flow(0.5, 1e6, 1e4), Flow(12.0, 2e6, indexed=True))),
    FixedLoan(Term(-2.0, 25.0), 4e7, 0.007, index_ratio=1.08),
    FixedLoan(Term(1.5, 12.0), 2e7, 0.01, index_ratio=1.0),
    FloatingLoan(Term(0.0, 15.0), 5e7, 0.005, cap=0.045, floor=0.02),
]
ON_INDICES = [
    FloatingLoan(Term(0.0, 9.0), 5e7, cap=0.03, index=INDICES["EURIBOR 3M"]),
    FloatingLoan(Term(-0.4, 7.6), 5e7, 0.0, 1, floor=0.02, fixing=0.03, index=INDICES["ESTR"]),
]


def book_of(terms, formula=None, curve=CURVE, today=TODAY):
    trades = trades_of([Trade(str(index), "EUR", one) for index, one in enumerate(terms)], today)
    curves = {"ESTR": curve, "EURIBOR 3M": Curve(curve.times, curve.rates + 0.002)}
    return CurrencyBook(
        "EUR", trades, Market(curves, "EUR", today, {"EUR": INFLATION}), formula or LivretRule()
    )


def random_shocks(paths, size=0.01):
    rng = np.random.default_rng(5)
    nominal, inflation = size * (
        rng.normal(size=(2, paths, 1)) + 0.2 * rng.normal(size=(2, paths, TENORS.size))
    )
    return CurveMoves(TENORS, nominal, inflation / 2)


@pytest.mark.parametrize("size", [0.01, 0.04])
def test_fast_revaluation_is_row_by_row_revaluation(size):
    book = book_of(
        [*twin.random_products(150, 4), *OTHERS, *ON_INDICES], LivretRule(corridor=0.005, current=0.024)
    )
    shocks = random_shocks(140, size)
    paths = range(0, 140, 7)
    plain = book.values_in([shocked_case(book, shocks, path) for path in paths])
    misses = revalue(book, shocks)[paths] - plain.sum(axis=1)
    assert np.abs(misses / np.abs(plain).sum(axis=1)).max() < 1e-12


@pytest.mark.parametrize("count", [options.FEW_STRIKES + 1, 64, 150])
def test_many_strikes_on_one_period_and_options_in_parts_are_row_by_row_revaluation(count, monkeypatch):
    strikes = np.random.default_rng(count).uniform(0.0, 0.06, count)
    book = book_of(
        CapFloor(Term(0.0, 6.0), 1e6 * (-1) ** (k // 2), *(strike, None)[:: (-1) ** k])
        for k, strike in enumerate(strikes)
    )
    shocks = random_shocks(130, 0.02)
    plain = book.values_in([shocked_case(book, shocks, path) for path in range(130)]).sum(axis=1)
    assert revalue(book, shocks) == pytest.approx(plain, abs=1e-5)
    monkeypatch.setattr(ladder, "MOST_ROWS", 200)
    assert len(list(ladder.optionlets(replace(book)))) > 2
    assert revalue(replace(book), shocks) == pytest.approx(plain, abs=1e-5)


def test_shocked_values_are_quantlibs():
    products, shocks, pricer = twin.random_products(60, 8), random_shocks(3), twin.Twin()
    book, gross = book_of(products), sum(abs(product.notional) for product in products)
    instruments = [(np.sign(product.notional), pricer.instrument(product)) for product in products]
    for path, ours in enumerate(revalue(book, shocks)):
        curve = shocked_case(book, shocks, path).curve
        pricer.handle.linkTo(twin.discount_curve(curve, np.arange(1, 11_000)))
        assert ours == pytest.approx(sum(sign * one.NPV() for sign, one in instruments), abs=1e-12 * gross)


def test_threads_change_no_digit(monkeypatch):
    book, shocks, results = book_of(OTHERS), random_shocks(3000), []
    for threads in ("1", "3"):
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        today = var.StochasticValuer([book], Dynamics(PARAMS), 5000, 1).value()
        results.append((revalue(book, shocks).tolist(), today))
    assert results[0] == results[1]


def test_the_var_of_a_zero_coupon_is_its_loss_under_the_tenth_largest_rise():
    rises = np.linspace(-0.02, 0.02, 1000)
    result = var.full_revaluation(
        [book_of([FixedLoan(Term(0.0, 8.0), 1.0, 0.0)])], parallel_shocks(rises, 0 * rises)
    )
    assert result.var(0.99) == pytest.approx(CURVE.discount(8) * -np.expm1(-8 * rises[-10]))


def test_the_formula_rounds_ties_up_then_takes_corridor_floor_and_fixed_rates():
    times, overnight = np.arange(1, 6) / 2, np.array([0.029, 0.0288, 0.06, -0.02, -0.02])
    inflation = np.array([0.018, 0.018, 0.04, 0.0, 0.0])

    def rates(**terms):
        return pytest.approx(LivretRule(**terms).rates(times, overnight, inflation).tolist())

    assert rates() == [0.024, 0.023, 0.05, 0.005, 0.005]
    assert rates(corridor=0.005, current=0.01) == [0.015, 0.02, 0.025, 0.02, 0.015]
    assert rates(fixed=((1.5, 0.03),)) == [0.03, 0.03, 0.05, 0.005, 0.005]


def test_resets_fall_on_the_first_of_february_and_august():
    assert reset_times(datetime.date(2025, 8, 1), 1.0) * 365 == pytest.approx([0, 184, 365])
    assert reset_times(datetime.date(2025, 1, 31), 0.1) * 365 == pytest.approx([0, 1, 182])


def test_savings_run_off_by_their_law_and_earn_the_formula():
    book = book_of([replace(LIVRET, horizon=10.0)], curve=Curve.flat(0.0), today=None)
    rows = book.cashflows()
    assert rows.principal.sum() == pytest.approx(-1e8)
    assert rows.principal[rows.pay > 5.01].sum() == pytest.approx(-0.9e8 * np.exp(-0.5))
    assert (rows.notional * rows.accrual).sum() == pytest.approx(-0.9e9 * -np.expm1(-1), rel=0.005)
    assert rows.rate[rows.accrual > 0][:2] == pytest.approx([0.024 + 0.003, 0.006 + 0.003])


def test_with_no_volatility_the_stochastic_value_is_the_deterministic_one():
    book = book_of(
        OTHERS + ON_INDICES,
        LivretRule(corridor=0.005, current=0.024, recent_rate=0.02, recent_inflation=0.01),
    )
    valuer, shocks = var.StochasticValuer([book], STILL, 100, 1), random_shocks(4, 0.02)
    assert valuer.value().value == pytest.approx(book.values().sum(), rel=1e-12)
    direct = valuer.payments(shocks) + [one.value for one in valuer.nonlinear(shocks, range(4))]
    assert direct == pytest.approx(revalue(book, shocks), rel=1e-12)


def window_moments(reset):
    """The integral of r over the window of a reset, under the payment's measure, by quadrature."""
    paid, start, end = reset + 0.5, max(reset - 7 / 12, 0.0), reset - 1 / 12
    grid = (np.arange(round(paid * 2400)) + 0.5) / 2400
    correlation = np.array([[1, PARAMS.rho], [PARAMS.rho, 1]])

    def on(time):
        return np.array(PARAMS.loadings((time - grid).clip(0))) * [[PARAMS.sigma], [PARAMS.eta]]

    def covariance(first, second):
        return (first * (correlation @ second)).sum() / 2400

    window = on(end) - on(start)
    drift = (covariance(on(end), on(end)) - covariance(on(start), on(start))) / 2
    forward = (
        CURVE.log_discount(start) - CURVE.log_discount(end) + (0.5 - end + start) * CURVE.zero_rate(1 / 12)
    )
    return forward + drift - covariance(window, on(paid)), covariance(window, window)


def test_a_plain_floor_on_the_paths_is_its_closed_form():
    """With known inflation and no rounding, the floor is a strip of Bachelier puts on the mean short rate."""
    book = book_of([LIVRET], LivretRule(floor=0.02, rounding=0.0), today=None)
    estimate = var.StochasticValuer([book], Dynamics(PARAMS, 0.0), 10_000, 1).floor()
    times = RegulatedInterest.of(book).times[:-1]
    mean, variance = np.array([window_moments(time) for time in times]).T
    ends = times - np.arange(1, 7)[:, None] / 12
    yearly = INFLATION.log_discount((ends - 1).clip(0)) - INFLATION.log_discount(ends)
    yearly += (1 - ends).clip(0) * INFLATION.zero_rate(1 / 12)
    forward = (2 * mean * 360 / 365 + np.expm1(yearly).mean(axis=0)) / 2
    puts = option_price(forward, 0.02, np.sqrt(variance) * 360 / 365, -1)
    exact = RegulatedInterest.of(book).weights[0] @ (puts * CURVE.discount(times + 0.5))
    assert estimate.value == pytest.approx(exact, abs=3 * estimate.error)
    assert estimate.error < 0.01 * abs(exact)


def test_controls_have_their_stated_means_and_linked_bonds_reprice():
    times = reset_times(TODAY, 20.0)[1:]
    dynamics = Dynamics(PARAMS, 0.015, 0.2, 0.6)
    paths = simulate_rates(dynamics, times, 20_000, 2)
    logs, prices, count = log_levels(dynamics, times, 20_000, 2)
    for centred in (
        np.expm1(logs + prices)[:, count + 1 :],
        (paths.weight * paths.overnight - paths.mean_overnight[:, None])[1:],
        *(paths.weight * paths.growth - paths.mean_growth[..., None])[::5],
    ):
        assert np.abs(centred.mean(axis=1) / pair_standard_error(centred)).max() < 4


def test_the_standard_error_is_honest_and_far_below_a_plain_one():
    book = book_of([LIVRET])
    runs = [var.StochasticValuer([book], Dynamics(PARAMS), 1000, seed).value() for seed in range(24)]
    assert np.std([run.value for run in runs], ddof=1) == pytest.approx(
        np.mean([run.error for run in runs]), rel=0.4
    )
    assert runs[0].error < runs[0].plain_error / 3


def test_an_embedded_floor_is_its_mean_payoff_on_paths_and_quantlibs_bond_calls():
    book, model = book_of([CapFloor(Term(1.0, 6.0), 1.0, floor=0.025)]), G2Model(PARAMS, CURVE)
    ours = var.StochasticValuer([book], Dynamics(PARAMS), 10, 1).caps_and_floors(NO_SHOCK, [0])[0]
    starts = np.arange(1, 6, 0.5)
    paths = simulate(model, starts, 20_000, 3)
    bonds = model.bond(starts[:, None], starts[:, None] + 0.5, paths.x, paths.y)
    payoffs = (paths.deflator * np.maximum(1.0125 * bonds - 1, 0)).sum(axis=0)
    assert ours == pytest.approx(payoffs.mean(), abs=3 * pair_standard_error(payoffs))
    theirs = ql.G2(twin.Twin().handle, PARAMS.a, PARAMS.sigma, PARAMS.b, PARAMS.eta, PARAMS.rho)
    calls = [
        1.0125 * theirs.discountBondOption(ql.Option.Call, 1 / 1.0125, start, start + 0.5) for start in starts
    ]
    assert ours == pytest.approx(sum(calls), rel=1e-10)


def test_the_stochastic_var_is_that_of_valuing_every_shock_on_the_paths():
    book, shocks = book_of(OTHERS), random_shocks(600)
    valuer = var.StochasticValuer([book], Dynamics(PARAMS), 400, 1)
    result = var.stochastic_revaluation(valuer, shocks, 10.0, 0.9)
    direct = valuer.payments(shocks) + [one.value for one in valuer.nonlinear(shocks, range(600))]
    assert result.var(0.9) == pytest.approx(
        var.Losses(result.value, result.value - direct).var(0.9), rel=0.01
    )


def test_the_proxy_follows_parallel_shocks_and_counts_those_outside():
    books, draws = [book_of(OTHERS[2:6])], np.random.default_rng(2).normal(size=(5000, 2)) * [0.01, 0.005]
    proxy = var.proxy_revaluation(*var.own_grid(books, draws), draws, 4)
    assert len(proxy.surface.grid) == 30
    assert proxy.var(0.99) == pytest.approx(
        var.full_revaluation(books, parallel_shocks(*draws.T)).var(0.99), rel=0.01
    )
    assert 15 <= proxy.outside.sum() <= 20


def test_a_grid_along_a_line_is_refused():
    line = np.linspace(-0.02, 0.02, 30)
    with pytest.raises(InputError, match="do not determine"):
        fit_surface(np.column_stack((line, line / 2)), line, 3)


def test_a_books_gaps_are_its_amounts_outstanding():
    linear = FixedLoan(Term(0.0, 4.0), 100.0, 0.03, amortisation=Amortisation("linear"))
    gaps = gap_schedule(
        [
            book_of(
                [
                    linear,
                    Swap(Term(1.0, 3.0), -40.0, 0.03),
                    FixedLoan(Term(0.0, 2.0), 7.0, 0.0, index_ratio=1.0),
                ]
            )
        ]
    )
    years = np.searchsorted(gaps.tenors, range(5))
    assert gaps.fixed[years] == pytest.approx([100, 35, 10, 25, 0])
    assert gaps.floating[years] == pytest.approx([0, 40, 40, 0, 0])
    assert gaps.inflation[years] == pytest.approx([7, 7, 0, 0, 0])


def test_the_gap_method_is_exact_for_a_par_bond():
    par = (1 - CURVE.discount(5)) / CURVE.discount(np.arange(1, 6)).sum()
    books, shocks = [book_of([FixedLoan(Term(0.0, 5.0), 100.0, float(par))])], random_shocks(200)
    assert gap_var(ladders(gap_schedule(books), CURVE, CURVE), shocks, 0.99, "full").var == pytest.approx(
        var.full_revaluation(books, shocks).var(0.99)
    )
