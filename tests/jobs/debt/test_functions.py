"""The formulas and the button as a user meets them, with good and faulty tables."""

import numpy as np
import pytest
from scipy import stats

from tests.jobs.debt.support import (
    BOND,
    CAP,
    CURVE,
    HEDGE,
    NOTE,
    PARAMS,
    SAMPLES,
    SWAP,
    by_label,
    cost,
    real_history,
    run,
    table,
)
from tests.risk.debt.support import MODEL
from xlratesuite import InputError
from xlratesuite.excel import udfs
from xlratesuite.jobs.debt.model import read_model
from xlratesuite.tables.cells import Cells


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ((NOTE, HEDGE | {"hedges": None}), "", r"cell I3.*names no line"),
        ((NOTE, HEDGE | {"hedges": "nope"}), "", r"cell I3.*no line has the id 'nope'"),
        ((NOTE, HEDGE | {"treatment": None}), "", r"cell H3.*has no treatment"),
        ((NOTE, HEDGE | {"direction": "receiver"}), "", r"cell F3.*adds to the risk"),
        ((BOND, HEDGE | {"hedges": "bond"}), "", "pays a fixed rate. Give fair_value_hedge"),
        ((NOTE, HEDGE, HEDGE | {"id": "again"}), "", "nothing of note is left"),
        ((NOTE | {"treatment": "FVTPL"}, HEDGE), "", "through profit already"),
        ((HEDGE | {"hedges": "swap"},), "", "swap is a derivative"),
        (
            (NOTE, CAP | {"direction": "sold", "treatment": "cfh", "hedges": "note"}),
            "",
            "forbids a sold option",
        ),
        ((SWAP | {"treatment": "amortised cost"},), "", r"cell G2.*IFRS 9 holds a derivative at fair value"),
        (
            (BOND | {"treatment": "AFS"},),
            "standard=IAS 39",
            "IAS 39 allows fair value through equity for assets",
        ),
        ((BOND | {"treatment": "cash_flow_hedge"},), "", "only a derivative can hedge"),
        ((NOTE | {"gearing": 2, "treatment": "ac"},), "portfolio=assets", "IFRS 9 forbids amortised_cost"),
        ((NOTE | {"floor": 0, "embedded": "separate"},), "portfolio=assets", "nothing is separated"),
        ((NOTE | {"floor": 0, "gearing": 2, "embedded": "host"},), "", "separates a cap or floor"),
        ((BOND, BOND), "", r"cell A3.*is used twice"),
        ((BOND | {"maturity": "40Y"},), "", r"cell D2.*past the curve"),
        ((BOND | {"carrying_amount": 0.994},), "", "no plausible effective rate"),
        ((BOND | {"limit": 300},), "", "limit does not apply"),
        ((BOND | {"type": "inflation"},), "", "needs today's yearly inflation"),
        ((BOND | {"currency": "EUR"}, NOTE | {"currency": "USD"}), "", "one currency"),
        ((NOTE | {"type": "credit_line", "limit": 50},), "", "more is drawn than the limit"),
        ((NOTE | {"type": "loan", "rate": 0.03},), "", "spread does not apply"),
        ((NOTE | {"start": "-1M", "maturity": "95M"}, HEDGE), "", r"^lines, cell F2.*a period began"),
        ((CAP | {"volatility": None},), "", r"cell F2.*needs a volatility"),
        ((CAP | {"volatility": 0.25},), "", "25.00% is no normal volatility"),
        ((CAP | {"volatility": 0.25, "cap": -0.01},), "vol_type=black", "has no meaning"),
        ((CAP | {"barrier": 0.05},), "", "needs its barrier_type"),
        ((BOND,), "horizon=18M", "whole number of years"),
    ],
)
def test_faults_are_named_by_cell(lines, options, message):
    with pytest.raises(InputError, match=message):
        cost(*lines, options=options)


def test_all_faulty_rows_come_at_once():
    with pytest.raises(InputError) as caught:
        cost(BOND | {"rate": 4}, HEDGE | {"hedges": "nope"}, CAP | {"treatment": "ac"})
    assert len(caught.value.problems) == 3


def test_a_lease_has_level_rents_and_is_flagged_at_fair_value():
    lease = BOND | {"type": "lease", "maturity": "5Y"}
    rent = 100 * 0.04 / (1 - 1.04**-5)
    expected = [rent * (1 - 1.04**-left) for left in range(5, 0, -1)]
    assert cost(lease, options="refinance=no; measure=amount")["mean"] == pytest.approx(expected)
    assert "IFRS 16" in cost(lease | {"treatment": "fvtpl"})["warnings"][0]


def test_a_plan_a_schedule_and_volatilities_are_read():
    found = cost(
        BOND,
        CAP | {"volatility": None},
        plan=[["Year", "Index"], [0, 100], [2, 120]],
        vols=[["Expiry", "Volatility (bp)"], ["1Y", 80]],
        schedules=[["id", "date", "outstanding"], ["bond", "2Y", 50]],
    )
    assert found["outstanding"] == pytest.approx([110, 120, 120, 120, 120])
    same = cost(BOND, CAP, plan=[["Year", "Index"], [2, 120]])
    assert found["tvar"][0] == same["tvar"][0] and found["tvar"][2] != same["tvar"][2]
    with pytest.raises(InputError, match="today's at 100"):
        cost(BOND, plan=[["Year", "Index"], [1, 1.05]])


def test_a_rate_on_nothing_is_blank():
    assert cost(BOND | {"maturity": "2Y"}, options="refinance=no")["empirical"] == pytest.approx(
        [0.04, 0.04, None, None, None]
    )


def test_parameters_are_read_back_and_a_misspelt_one_is_refused():
    assert read_model(Cells.of("model", PARAMS)).value == MODEL
    with pytest.raises(InputError, match="short_long_corr is no parameter"):
        read_model(Cells.of("model", [*PARAMS, ["short_long_corr", 0.3]]))
    with pytest.raises(InputError, match="has no short_speed"):
        read_model(Cells.of("model", PARAMS[1:]))


def test_var_estimate_matches_scipy_and_names_a_bad_cell():
    sample = np.random.default_rng(1).gamma(16, size=1000)
    found = dict(udfs.VAR_ESTIMATE([["cost"], *sample[:, None]], 0.95))
    assert list(found)[:5] == ["empirical", "gaussian", "cornish_fisher_4", "cornish_fisher_5", "tvar"]
    assert found["empirical"] == np.sort(sample)[949]
    assert found["tvar"] == pytest.approx(np.sort(sample)[950:].mean())
    assert found["gaussian"] == pytest.approx(stats.norm.ppf(0.95, *stats.norm.fit(sample)))
    assert (found["skewness"], found["excess_kurtosis"]) == pytest.approx(
        (stats.skew(sample), stats.kurtosis(sample))
    )
    assert found["status"] == "ok"
    assert "unreliable" in by_label(udfs.VAR_ESTIMATE([*sample, 500.0], 0.95))["status"][0]
    with pytest.raises(InputError, match="cell A3"):
        udfs.VAR_ESTIMATE([1, 2, "#N/A", 4], 0.95)


def test_option_formulas_give_hulls_examples():
    assert udfs.EUROPEAN_PRICE(42, 40, "6M", 0.2, 0.1) == pytest.approx(4.76, abs=5e-3)
    assert udfs.EUROPEAN_PRICE(42, 40, "6M", 0.2, 0.1, "type=put") == pytest.approx(0.81, abs=5e-3)
    both = sum(udfs.BARRIER_PRICE(42, 40, 50, kind, "6M", 0.2, 0.1) for kind in ("up-and-out", "up_in"))
    assert both == pytest.approx(4.76, abs=5e-3)


def test_the_button_the_formulas_and_a_saved_table_give_the_same_digits(tmp_path):
    file = tmp_path / "shocks.npz"
    report = run(f"save_shocks={file}")
    for save in report.saves:
        save()
    quantiles = list(by_label(report.sheets[0].tables[0].rows)["Empirical quantile"])
    assert run(f"shock_file={file}").headline == report.headline
    options = "paths=600; closings=4; credit_spread=0.009; valuation_date=2025-12-31; centre=forwards"
    options += "; inflation_vol=0.015"
    for model in udfs.DEBT_CALIBRATE(SAMPLES["history"], "long_run=yes"), str(file):
        arguments = SAMPLES["lines"], SAMPLES["curve"], model, options, SAMPLES["vols"], SAMPLES["plan"]
        assert by_label(udfs.DEBT_COST_VAR(*arguments))["empirical"] == quantiles
    year = [row[2] for row in udfs.DEBT_COST_PATHS(*arguments)]
    assert udfs.VAR_ESTIMATE(year, 0.95)[0][1] == quantiles[2]
    tvar = next(figure.value for figure in report.headline if figure.label == "TVaR")
    assert sum(row[7] for row in udfs.DEBT_CONTRIBUTIONS(*arguments)[1:]) == pytest.approx(tvar)
    with pytest.raises(InputError, match=r"shock_file.*ends after 5 years"):
        run(f"shock_file={file}", "horizon=6")


def test_a_short_history_is_refused_by_its_sheet():
    with pytest.raises(InputError, match=r"history \(History\): has too few (upward |downward )?jumps"):
        run("history_from=2024-11-01", "jumps=pareto_asymmetric", "long_run=no")


def test_a_view_of_the_short_rate_moves_the_expense():
    views = (run("short_speed=0.5", f"short_mean={mean}", "centre=model") for mean in ("1%", "4%"))
    low, high = (report.headline[1].value for report in views)
    assert high > 1.05 * low
    assert "no effect: short_mean" in " ".join(run("short_speed=0.5", "short_mean=4%").warnings)


@pytest.mark.parametrize(("name", "kind"), [("eur_ecb_aaa_zero", "zero"), ("usd_treasury_par_fred", "par")])
def test_real_histories_calibrate(market_data, name, kind):
    past = real_history(market_data, name)
    fit = udfs.DEBT_CALIBRATE(past, f"curve_type={kind}")
    found = dict(fit)
    assert found["three_components_share"] > 0.94 and found["curve_rmse"] < 0.001
    assert 1.5 < found["jump_up_index"] < 4 and 0.002 < found["short_volatility"] < 0.005
    assert "in runs" in found["warnings"]
    assert [row[-1] for row in udfs.DEBT_JUMPS(past, f"curve_type={kind}")[1:]] == ["ok"] * 5
    assert by_label(udfs.DEBT_COST_VAR(table(NOTE), CURVE, fit, "paths=256"))["deviation"][4] > 0.005


def test_leap_days_alone_give_a_year_no_rate():
    bond = BOND | {"start": "2020-12-31", "maturity": "2028-12-31", "business_day": "following"}
    rates = cost(bond, options="valuation_date=2025-12-31; refinance=no")["empirical"]
    assert rates[:3] == pytest.approx([0.04] * 3, rel=1 / 365)
    assert rates[3:] == [None, None]


@pytest.mark.parametrize(
    ("lines", "plan", "words"),
    [
        ((NOTE, HEDGE | {"rate": 0.01}), None, "never reaches profit"),
        ((NOTE, CAP | {"cap": 0.02, "treatment": "cfh", "hedges": "note"}), None, "intrinsic value of cap"),
        ((BOND | {"notional": 150, "carrying_amount": 98.5},), None, "not a price"),
        ((BOND | {"notional": -100}, NOTE), None, "both signs"),
        ((BOND,), [["year", "index"], [1, 1100]], "11 times today's"),
    ],
)
def test_a_likely_misreading_draws_a_warning(lines, plan, words):
    assert words in cost(*lines, plan=plan)["warnings"][0]


def test_their_ordinary_neighbours_draw_none():
    zero = BOND | {"id": "zero", "rate": 0, "carrying_amount": 70}
    lines = NOTE, HEDGE | {"rate": 0.03}, BOND | {"carrying_amount": 98.5}, zero
    assert "lines, cell" not in cost(*lines)["warnings"][0]


def test_a_plan_in_money_is_not_taken_for_an_index():
    with pytest.raises(InputError, match="no column headed index"):
        cost(BOND, plan=[["Year", "Debt"], [1, 120]])
