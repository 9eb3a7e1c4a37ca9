"""The shock formulas and buttons, as an analyst uses them."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.models.shocks.support import as_rows, file_rows, gaussian_pair
from tests.support import filled, headline, refusal, run, shell, table
from xlratesuite.excel import udfs

NOMINAL, INFLATION = map(as_rows, gaussian_pair(600, (2, 5, 10, 20)))
PLAIN = "arma=0,0; garch=0,0; dist=normal; copula=gaussian; paths=4000"
CURVE, REAL = [["1Y", 3.0], ["30Y", 3.0]], [["1Y", 1.0], ["30Y", 1.0]]
GAPS = [
    ["tenor", "fixed", "floating", "inflation"],
    [0, 100, -60, -40],
    ["5Y", 100, -100, 0],
    ["10Y", 0, 0, 0],
]
STORED = Path(__file__).parents[2] / "stored"


def columns(rows):
    return dict(zip(rows[0], np.array(rows[1:], dtype=float).T, strict=True))


def par_duration(rate, years):
    discounts = np.exp(-rate * np.arange(1, years + 1))
    return (1 - discounts[-1]) / discounts.sum() * discounts @ np.arange(1, years + 1) + years * discounts[-1]


def test_shocks_feed_the_gap_var_which_is_worked_by_hand():
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, PLAIN)
    moves, result = columns(shocks), dict(udfs.GAP_VAR(GAPS, CURVE, REAL, shocks))
    np.testing.assert_allclose(moves["real 10Y"], moves["nominal 10Y"] - moves["inflation 10Y"], atol=1e-15)
    losses = np.sort(
        100 * par_duration(0.03, 10) * moves["nominal 10Y"] - 40 * par_duration(0.01, 5) * moves["real 5Y"]
    )
    assert (result["var"], result["expected_shortfall"]) == pytest.approx(
        (losses[-40], losses[-40:].mean()), rel=1e-12
    )
    assert result["nominal_part"] + result["real_part"] == pytest.approx(result["var"])
    assert result["status"] == "ok"


def test_the_unit_changes_no_shock():
    def in_bp(rows):
        return [
            [rows[0][0], *(name.removesuffix(" (%)") for name in rows[0][1:])],
            *([day, *(100 * rate for rate in rates)] for day, *rates in rows[1:]),
        ]

    options = f"{PLAIN}; method=parallel; output=report"
    percent, bp = (
        udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, options),
        udfs.SHOCKS_SIMULATE(in_bp(NOMINAL), in_bp(INFLATION), f"{options}; unit=bp"),
    )
    assert dict(bp[:9]) == pytest.approx(dict(percent[:9]), rel=1e-6)


def test_what_was_left_out_reaches_the_var():
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, [INFLATION[0], *INFLATION[31:]], f"{PLAIN}; method=parallel")
    assert "30 dates of the nominal history" in dict(udfs.GAP_VAR(GAPS, CURVE, REAL, shocks))["warnings"]


@pytest.mark.parametrize(
    ("inflation", "words"),
    [
        (INFLATION[:40], "inflation history (2Y, 5Y, 10Y, 20Y) is too short"),
        ([INFLATION[0], *([*row[:-1], 2.0] for row in INFLATION[1:])], "inflation 20Y"),
        (
            [INFLATION[0], *([day.replace(year=day.year - 8), *rates] for day, *rates in INFLATION[1:])],
            "no date in common",
        ),
    ],
)
def test_an_unusable_history_is_named(inflation, words):
    assert words in refusal(udfs.SHOCKS_SIMULATE, NOMINAL, inflation, PLAIN)


def test_gaps_as_a_french_report_prints_them():
    printed = [
        ["Impasses (M€)"],
        ["Maturité", "Taux fixe", "Inflation"],
        [0, "100,0", "(40,0)"],
        ["5 ans", "100,0", "-"],
        ["10 ans", "-", "-"],
        [],
        ["Source : ALM"],
    ]
    shocks = [["nominal 1Y", "real 1Y"], [0.01, 0.02]]
    assert udfs.GAP_VAR(printed, CURVE, REAL, shocks)[0] == udfs.GAP_VAR(GAPS, CURVE, REAL, shocks)[0]


def test_too_many_paths_are_refused_before_any_fit(monkeypatch):
    monkeypatch.setattr("xlratesuite.scenarios.simulated.calibrate", None)
    assert "tenors=2Y,10Y" in refusal(udfs.SHOCKS_SIMULATE, NOMINAL, INFLATION, "paths=1000000")


def test_gaps_past_the_curve():
    message = refusal(udfs.GAP_VAR, GAPS, [["7Y", 3.0]], REAL, [["nominal 1Y", "real 1Y"], [0.01, 0.01]])
    assert "fixed gap runs to 10Y" in message


def test_a_svensson_fit_gives_back_its_curve():
    params = [
        ["beta0", 0.04],
        ["beta1", -0.02],
        ["beta2", 0.015],
        ["beta3", -0.01],
        ["tau1", 1.5],
        ["tau2", 9.0],
    ]
    curve = udfs.NSS_RATES(params, [0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
    x = 5 / 1.5, 5 / 9
    slope = [-math.expm1(-one) / one for one in x]
    assert curve[6][1] == pytest.approx(
        0.04 - 0.02 * slope[0] + 0.015 * (slope[0] - math.exp(-x[0])) - 0.01 * (slope[1] - math.exp(-x[1]))
    )
    assert dict(udfs.NSS_FIT(curve)[:6]) == pytest.approx(dict(params), rel=1e-4)
    assert "second hump" in dict(udfs.NSS_FIT(curve[:6]))["status"]


def test_garch_check_values(market_data):
    ecb = dict(
        udfs.GARCH_FIT(
            file_rows(market_data, "eur_ecb_aaa_zero"),
            "series=10Y; from=2009-08-07; to=2019-08-07; arma=0,0; garch=1,1; dist=t",
        )
    )
    assert [ecb[label] for label in ("alpha1", "beta1")] == pytest.approx([0.0461, 0.9374], abs=2e-4)
    assert (ecb["nu"], ecb["loglik"]) == (pytest.approx(8.44, abs=0.02), pytest.approx(16710.0, abs=0.05))
    options = "data=changes; arma=0,0; garch=1,1; dist=normal; mean=constant; presample=mean"
    fit = dict(udfs.GARCH_FIT(file_rows(market_data, "dem_gbp_returns"), options))
    assert [fit[label] for label in ("mu", "omega", "alpha1", "beta1")] == pytest.approx(
        [-0.00619041, 0.0107613, 0.153134, 0.805974], rel=1e-4
    )


def test_a_skewed_law_that_is_as_good_as_normal_can_be_drawn_from():
    report = dict(
        udfs.SHOCKS_SIMULATE(
            NOMINAL, INFLATION, "method=parallel; dist=skewt; nu=500; garch=0,0; arma=0,0; output=report"
        )
    )
    assert report["nominal_rise_99"] == pytest.approx(2.326 * report["nominal_deviation"], rel=0.06)


QUICK = {
    "paths": 4000,
    "arma": "0,0",
    "garch": "0,0",
    "dist": "normal",
    "copula": "gaussian",
    "long_run": "no",
}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    tables = {
        "nominal_history": NOMINAL,
        "inflation_history": INFLATION,
        "curve": CURVE,
        "real_curve": REAL,
        "gaps": GAPS,
    }
    return filled("rate_shocks_var", tmp_path_factory.mktemp("shocks") / "book.xlsx", QUICK, **tables)


def test_the_button_gives_the_formulas_digits_and_the_basel_losses(book):
    report = run(book, "gap_var", "regime=d368; dependence=monthly")
    shocks = udfs.SHOCKS_SIMULATE(NOMINAL, INFLATION, f"{PLAIN}; dependence=monthly")
    formula = dict(udfs.GAP_VAR(GAPS, CURVE, REAL, shocks))
    assert headline(report)["VaR"] == pytest.approx(formula["var"], rel=1e-14)
    basel = table(report, "Basel scenarios")
    assert (basel["Nominal gaps"][0], basel["Inflation gaps"][0]) == pytest.approx(
        (2 * par_duration(0.03, 10), -0.8 * par_duration(0.01, 5))
    )
    parts = table(report, "Contributions")
    assert sum(parts["Nominal VaR"] + parts["Real VaR"]) == pytest.approx(formula["var"])
    comparison = run(book, "compare_methods", "compare_paths=4000; compare_windows=5")
    assert "legacy rows take the ARMA order (0,0)" in comparison.sheets[0].tables[0].note
    compared = table(comparison, "VaR by method and window")
    by_method = dict(zip(compared["Method"], compared["5 years"], strict=True))
    assert by_method["semi_naive, NSS"] == headline(report)["VaR"]
    assert (
        by_method["parallel 15Y"] is None
        and "15Y" in compared["Why not"][compared["Method"].index("parallel 15Y")]
    )


def test_a_saved_set_serves_another_run_and_a_formula(book, tmp_path):
    assert (
        shell("run", book, "--study", "gap_var", "--set", "save_shocks=set.npz", "-o", tmp_path / "out.xlsx")[
            0
        ]
        == 0
    )
    simulated, saved = (
        headline(run(book, "gap_var")),
        headline(run(book, "gap_var", "shock_file=set.npz; seed=9")),
    )
    assert saved == simulated
    assert dict(udfs.GAP_VAR(GAPS, CURVE, REAL, str(book.with_name("set.npz"))))["var"] == saved["VaR"]


def test_a_stored_shock_set_of_format_1_opens():
    """Its two paths move every nominal rate by +100 and -50 bp, and inflation by +20 and 0 bp."""
    result = dict(udfs.GAP_VAR(GAPS, CURVE, REAL, str(STORED / "shock_set_1.npz")))
    assert result["var"] == pytest.approx(par_duration(0.03, 10) - 0.32 * par_duration(0.01, 5))


def test_the_review_finds_a_planted_spike_even_if_nothing_can_be_modelled(tmp_path):
    nominal = [list(row) for row in NOMINAL]
    nominal[300][2] += 1.5
    path = filled(
        "rate_shocks_var", tmp_path / "book.xlsx", nominal_history=nominal, inflation_history=INFLATION[:30]
    )
    report = run(path, "review_histories")
    found = table(report, "Findings")
    assert (found["Series"], found["Finding"], found["From"]) == (
        ["nominal 5Y"],
        ["spike"],
        [nominal[300][0]],
    )
    assert any("too short" in warning for warning in report.warnings)


def test_the_backtest_counts_the_moves_past_its_forecasts(book):
    report = run(
        book, "backtest_shocks", "backtest_horizons=10; backtest_step=5; level=0.9; backtest_paths=4000"
    )
    forecasts = {label: np.array(values) for label, values in table(report, "Forecasts").items()}
    outside = (forecasts["Move"] > forecasts["Rise, latest variance"]) | (
        forecasts["Move"] < forecasts["Fall, latest variance"]
    )
    assert headline(report)["Breaches, latest variance"] == outside.sum() > 0
    assert forecasts["Rise, latest variance"].mean() == pytest.approx(1.2816 * 4 * math.sqrt(10), rel=0.1)
