"""Paths around the forwards, the long-run model, short paper that rolls, and the warnings that name them."""

import math

import numpy as np
import pytest

from tests.jobs.debt.support import (
    BOND,
    CURVE,
    NOTE,
    PARAMS,
    SAMPLES,
    by_label,
    cost,
    real_history,
    run,
    table,
)
from tests.risk.debt.support import MODEL
from xlratesuite import InputError
from xlratesuite.excel import udfs

FACTORS = ("short", "long", "curvature")
FLAT, STEEP = [["1Y", 0.03], ["30Y", 0.03]], [["1Y", 0.005], ["5Y", 0.03], ["30Y", 0.035]]
PAPER = {"id": "paper", "type": "fixed", "notional": 1000, "start": "-1M", "maturity": "2M", "rate": 0.035}


def model(volatility=0.008, mean=0.03):
    terms = {"speed": 0.2, "mean": mean, "volatility": volatility}
    return [[f"{factor}_{term}", value] for factor in FACTORS for term, value in terms.items()]


def result(lines, curve, dynamics, options="", **tables):
    return by_label(udfs.DEBT_COST_VAR(table(*lines), curve, dynamics, options, **tables))


def discount(time):
    return math.exp(-np.interp(time, [0, 1, 5, 30], [0, 0.005, 0.15, 1.05]))


def test_with_no_volatility_every_loan_pays_todays_forward_rates():
    options = "centre=forwards; paths=16; credit_spread=0; new_term=2Y; new_fixed_share=1"
    found = result([NOTE | {"frequency": 1}], STEEP, model(0, 0.08), options)
    assert found["mean"] == pytest.approx([discount(t) / discount(t + 1) - 0.99 for t in range(5)], abs=1e-13)
    found = result([BOND | {"maturity": "3Y"}], STEEP, model(0, 0.08), options)
    assert found["mean"][3] == pytest.approx((discount(3) - discount(5)) / (discount(4) + discount(5)))


def test_a_quantile_under_the_forward_cost_is_flagged_by_every_formula():
    arguments = table(NOTE), STEEP, model(0.002, 0.005), "paths=64"
    warnings = by_label(udfs.DEBT_COST_VAR(*arguments))["warnings"][0]
    assert "centre=forwards" in warnings
    for formula in udfs.DEBT_CONTRIBUTIONS, udfs.DEBT_COST_PATHS:
        assert formula(*arguments)[0][-1] == f"Note: {warnings}"
    for lines, options in ([NOTE], "centre=forwards"), ([BOND], ""):
        assert "centre=" not in result(lines, STEEP, arguments[2], f"paths=64; {options}")["warnings"][0]


def test_paths_of_a_rate_on_no_debt_are_refused():
    with pytest.raises(InputError, match=r"No loan is a liability.*portfolio=assets"):
        udfs.DEBT_COST_PATHS(table(BOND | {"direction": "asset"}), CURVE, PARAMS, "paths=16")


def test_a_models_own_covariance_makes_its_long_run_walks_once():
    sizes = np.array([one.volatility for one in MODEL.factors])
    covariance = MODEL.correlation * np.outer(sizes, sizes) + np.diag([MODEL.jumps.variance, 0, 0])
    slope = (1 - math.exp(-5)) / 5
    loads = np.array([slope, 1 - slope, slope - math.exp(-5)])
    covariance[0, 0] += 2.25 * loads @ covariance @ loads
    sizes = np.sqrt(np.diag(covariance))
    walks = [row if row[0].endswith("mean") else [row[0], 0] for row in model() if "vol" not in row[0]]
    walks += [[f"{factor}_volatility", size] for factor, size in zip(FACTORS, sizes, strict=True)]
    for i, j in (0, 1), (0, 2), (1, 2):
        walks.append([f"{FACTORS[i]}_{FACTORS[j]}_correlation", covariance[i, j] / sizes[i] / sizes[j]])
    expected = pytest.approx(cost(NOTE, options="long_run=yes")["empirical"])
    options = "paths=100; sampler=pseudo"
    assert result([NOTE], CURVE, walks, options)["empirical"] == expected
    assert (
        result([NOTE], CURVE, [*walks, ["long_run", "yes"]], f"{options}; long_run=yes")["empirical"]
        == expected
    )


def test_a_short_history_leans_on_80_bp_and_needs_no_jumps():
    history = [SAMPLES["history"][0], *SAMPLES["history"][-79:]]
    changes = np.diff([row[1:4] for row in udfs.DEBT_FACTORS(history)[1:]], axis=0)
    covariance, slope = changes.T @ changes / 78 * 365 / 7, (1 - math.exp(-5)) / 5
    loads = np.array([slope, 1 - slope, slope - math.exp(-5)])
    measured = loads @ covariance @ loads
    leaned = 0.15 * measured + 0.85 * 0.008**2
    expected = np.diag(covariance) * leaned / measured + [2.25 * leaned, 0, 0]
    fit = dict(udfs.DEBT_CALIBRATE(history, "long_run=yes; jumps=pareto_asymmetric"))
    assert [fit[f"{factor}_volatility"] ** 2 for factor in FACTORS] == pytest.approx(expected)
    assert (fit["jump_law"], fit["short_speed"], fit["long_run"], fit["status"]) == ("none", 0, "yes", "ok")


def test_a_model_s_own_warning_is_told_once_whatever_its_table_carries():
    fit = dict(udfs.DEBT_CALIBRATE(SAMPLES["history"], "jumps=pareto_asymmetric; long_volatility=0.02"))
    assert "correlated=yes" in fit["warnings"]

    def warnings_with(**edits):
        return result([BOND], CURVE, list((fit | edits).items()), "paths=16")["warnings"][0]

    assert warnings_with(jump_up_index=1.5).count("Pareto index of 1.50") == 1
    told = warnings_with(jump_up_index=1.5, warnings="none")
    assert warnings_with(jump_up_index=1.5, warnings=told).count("Pareto index of 1.50") == 1


def test_a_calibrations_warnings_are_repeated_until_its_dynamics_are_replaced():
    header, *rows = SAMPLES["history"]
    frozen = [header, *rows[:-20], *([row[0], *rows[-20][1:]] for row in rows[-20:])]
    fit = udfs.DEBT_CALIBRATE(frozen, "short_volatility=0.001; long_volatility=0.02")
    told = dict(fit)["warnings"]
    assert "long_run=yes" in told and "correlated=yes" in told and "do not move" in told
    assert told in result([BOND], CURVE, fit, "paths=16")["warnings"][0]
    assert (
        result([BOND], CURVE, fit, "paths=16; long_run=yes")["warnings"][0]
        == told[: told.index(" About the model")]
    )


def test_the_button_shows_the_published_models_figure_beside_its_own():
    report, published = run(), run("long_run=no", "centre=model", "inflation_vol=0")
    beside = next(one for one in report.sheets[0].tables if one.title == "Against the published model")
    _, ours, theirs, forwards, *_ = beside.rows[-1]
    assert report.headline[0].value == ours > theirs == published.headline[0].value
    assert forwards == pytest.approx(report.headline[1].value, rel=0.02)


def test_the_ecb_curve_of_mid_2022(market_data):
    header, *rows = history = real_history(market_data)
    fit = udfs.DEBT_CALIBRATE(history, "to=2022-06-30; long_run=yes")
    volatilities = [dict(fit)[f"{factor}_volatility"] for factor in FACTORS]
    assert volatilities == pytest.approx([0.01059, 0.00837, 0.02266], abs=0.5e-4)
    rates = next(row for row in rows if row[0] == "2022-06-30")
    curve = [["tenor", "rate (%)"], *zip(header[1:], rates[1:], strict=True)]
    note = NOTE | {"spread": 0, "frequency": 4, "day_count": "ACT/365"}
    published = udfs.DEBT_CALIBRATE(history, "to=2022-06-30")
    found = result([note], curve, published)
    assert found["empirical"][1] == pytest.approx(0.0008, abs=1e-4) and "centre=" in found["warnings"][0]
    expected = [0.00308, 0.0098, 0.01181, 0.01426, 0.01642]
    for dynamics in published, fit:
        assert result([note], curve, dynamics, "centre=forwards")["mean"] == pytest.approx(expected, abs=1e-4)


def test_short_paper_rolls_at_its_own_term():
    rolled = result([PAPER], FLAT, model(), "paths=2048")
    assert rolled["deviation"][2] == pytest.approx(0.0089, rel=0.05)
    assert "credit_spread" not in rolled["warnings"][0]
    for setting in "new_term=5Y", "new_fixed_share=1":
        termed = result([PAPER], FLAT, model(), f"paths=2048; {setting}")
        assert termed["deviation"][2] == pytest.approx(0.0026, rel=0.05)
    quarterly = result([PAPER], FLAT, model(), "paths=2048; new_term=3M")
    assert quarterly["deviation"] == pytest.approx(rolled["deviation"])
    assert result([PAPER], FLAT, model(), "paths=2048; new_term=1M")["deviation"][2] > rolled["deviation"][2]
    unknown = result([PAPER | {"start": None}], FLAT, model(), "paths=2048")
    assert unknown["deviation"][2] == pytest.approx(0.0026, rel=0.05)


@pytest.mark.parametrize(
    ("terms", "rate"),
    [
        ({}, 0.035),
        ({"start": "-2D", "maturity": "5D"}, 0.035),
        ({"start": "-3M", "maturity": "9M", "frequency": 4, "amortisation": "linear"}, 0.035),
        ({"start": "2025-12-01", "maturity": "2026-03-02", "day_count": "ACT/360"}, 0.035 * 365 / 360),
        ({"rate": 0, "carrying_amount": 994}, 6 / 994 * 6),
    ],
)
def test_rolled_paper_keeps_its_margin(terms, rate):
    found = result(
        [PAPER | terms], FLAT, model(0, 0.03)[:6] + model(0, 0)[6:], "paths=16; valuation_date=2025-12-31"
    )
    assert found["outstanding"] == pytest.approx([100] * 5)
    assert found["mean"][1:] == pytest.approx([rate] * 4, abs=1e-10)


@pytest.mark.parametrize("index", [40, 160])
def test_paper_is_renewed_only_as_far_as_the_plan_goes(index):
    found = result([PAPER], FLAT, model(), "paths=16", plan=[["year", "index"], [2, index]])
    assert found["outstanding"][2:] == pytest.approx([index] * 3)
