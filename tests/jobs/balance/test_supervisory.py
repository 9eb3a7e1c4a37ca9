"""The outlier tests and the projection, as formulas. The values are from a plain loop over periods."""

import math

import numpy as np
import pytest

from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs

FLAT, REAL = [["1Y", 0.03], ["30Y", 0.03]], [["1Y", 0.01], ["30Y", 0.01]]
EU, EXACT = "regime=eu", "regime=eu; slotting=exact"
ZERO = {"type": "zero_coupon", "maturity": "5Y"}
LOAN = {"type": "fixed", "rate": 0.04, "start": "-42M", "maturity": "18M"}
DEPOSIT = {"type": "deposit", "category": "retail_other", "core_share": 0.6, "core_life": "4Y"}
LIVRET = {"type": "livret_a", "rate": 0.02, "decay": 0, "maturity": "10Y"}
ON_LIVRET = {"type": "floating", "index": "LIVRET A", "maturity": "5Y", "frequency": 1, "spread": 0.006}
MORTGAGE = {"type": "fixed", "rate": 0.045, "maturity": "10Y", "prepayment": 0.05, "prepay_slope": 5}
TWIST = [["scenario", "tenor", "shock"], ["twist", "2Y", 0.01], ["twist", "10Y", -0.005]]


def book(*rows):
    rows = [{"id": f"P{k}", "notional": 1000, **row} for k, row in enumerate(rows, 1)]
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]


def irrbb(positions, options=EU, curve=FLAT, **tables):
    return dict(udfs.IRRBB_TESTS(positions, curve, 300, options, **tables))


def projected(positions, options="", curve=FLAT, **tables):
    """Years x (base, up, down), and any note."""
    header, *rows = udfs.NII_PROJECTION(positions, curve, f"{EU}; {options}", **tables)
    note = header[-1] if header[-1].startswith("Note") else ""
    return np.array([row[1 : len(header) - bool(note)] for row in rows]), note


def other(currency, fx_rate):
    return [["currency", "fx_rate", "tenor", "rate"], *([currency, fx_rate, *row] for row in FLAT)]


def cents(value):
    return pytest.approx(value, abs=0.005)


def test_a_deposit_at_zero_does_not_reprice_below_it():
    result = irrbb(book({"type": "floating", "maturity": "5Y", "frequency": 12}, {**DEPOSIT, "rate": 0}))
    assert (result["nii_parallel_down"], result["nii_test"], result["status"]) == (
        cents(20.03),
        "outlier",
        "ok",
    )


def test_a_floater_reprices_at_its_indexs_frequency():
    loan = {"type": "floating", "maturity": "5Y", "index": "EURIBOR 3M", "fixing": 0.03}
    assert irrbb(book(loan))["nii_parallel_down"] == cents(15.08)


def test_a_maturing_loan_is_renewed_at_its_own_tenor():
    loan = {"type": "fixed", "rate": 0.02, "frequency": 4, "start": "-117M", "maturity": "3M"}
    curve = [["1Y", -0.005], ["10Y", 0.015], ["30Y", 0.015]]
    assert irrbb(book(loan), curve=curve)["nii_parallel_down"] == cents(15.09)


def test_a_cap_with_no_volatility_is_warned_of():
    cap = book({"type": "cap", "direction": "liability", "cap": 0.05, "maturity": "10Y"})
    assert "option_vol" in irrbb(cap)["warnings"]
    assert irrbb(cap, f"{EU}; option_vol=0")["status"] == "ok"
    assert irrbb(cap, f"{EU}; option_vol=0.01")["eve_parallel_up"] == cents(58.88)
    assert "option_vol" in irrbb(book({"type": "floating", "floor": 0.0, "maturity": "5Y"}))["warnings"]
    assert irrbb(book({**DEPOSIT, "floor": 0.0}))["status"] == "ok"


def test_the_eu_does_not_cap_a_deposit_as_basel_does():
    deposit = book({**DEPOSIT, "core_share": 0.9, "core_life": "5Y"})
    assert irrbb(deposit)["eve_parallel_down"] == cents(78.94)
    assert irrbb(deposit, f"{EU}; deposits=basel")["eve_parallel_down"] == cents(56.00)


def test_savings_keep_their_balance():
    savings = book({**LIVRET, "drop": 0.2, "decay": 0.1})
    assert irrbb(savings, f"{EU}; livret_fixed=10Y: 2%", real_curve=REAL)["nii_parallel_up"] == 0


def test_no_shock_moves_the_months_that_a_reset_has_read_already():
    options = f"{EU}; valuation_date=2025-12-31; livret_rounding=0"
    assert irrbb(book(LIVRET), options, real_curve=REAL)["nii_parallel_up"] == pytest.approx(4.11, rel=0.03)
    ending, shocks = book({**LIVRET, "maturity": "2027-08-01"}), [["nominal 5Y", "inflation 5Y"], [0, 0.01]]
    options = options.removeprefix(f"{EU}; ")
    loss = dict(udfs.NPV_VAR(ending, FLAT, shocks, options, REAL))["var"]
    assert loss == pytest.approx(2.65, rel=0.02)


def test_a_loan_on_the_livret_a_pays_the_rate_in_force_at_each_start():
    for loan, real in ({**ON_LIVRET, "fixing": 0.02}, REAL), (ON_LIVRET, None):
        assert udfs.NPV_POSITIONS(book(loan), FLAT, "livret_fixed=10Y: 2%", real)[1][3] == cents(979.63)
    assert "today's Livret A rate" in refusal(udfs.NPV_POSITIONS, book(ON_LIVRET), FLAT, None, REAL)
    assert "Give the real curve" in refusal(udfs.NPV_POSITIONS, book({**ON_LIVRET, "fixing": 0.02}), FLAT)
    # The formula gives 2.5%. The loan is renewed after 2 years, on the same terms.
    loan = book({**ON_LIVRET, "fixing": 0.017, "maturity": "2Y", "cap": 0.035})
    assert projected(loan, real_curve=REAL)[0] == pytest.approx(
        np.array([[23] * 3, [31, 35, 21], [31, 35, 21]])
    )


def test_gains_in_a_narrow_band_count_for_more():
    def loss(options="", signs=(1, -1)):
        rows = (
            {**ZERO, "currency": name, "notional": 1000 * sign}
            for name, sign in zip(("EUR", "DKK"), signs, strict=True)
        )
        return irrbb(book(*rows), f"{EXACT}; {options}", currencies=other("DKK", 1))["eve_parallel_up"]

    assert [loss(), loss(signs=(-1, 1))] == cents([16.38, 16.38])
    halves = loss("gain_weight=0.5"), loss("narrow_band=none"), loss("narrow_band_both_ways=no", (-1, 1))
    assert list(halves) == cents([40.95] * 3)


def test_a_currency_takes_the_banks_own_sizes():
    asset, sizes = book({**ZERO, "currency": "NOK"}), "shock_sizes=NOK: 200/300/150 | ISK: 300/400/200"
    assert irrbb(asset, f"{EXACT}; currency=NOK; {sizes}")["eve_parallel_up"] == cents(81.91)
    assert "shock_sizes=NOK" in refusal(udfs.IRRBB_TESTS, asset, FLAT, 300, f"{EU}; currency=NOK")
    assert "parallel/short/long" in refusal(udfs.IRRBB_TESTS, asset, FLAT, 300, "shock_sizes=NOK: 200")
    assert udfs.IRRBB_SHOCKS("ISK", 0, sizes)[1][1::4] == pytest.approx([0.03, 0.04])


def test_an_exchange_rate_that_is_upside_down_is_warned_of():
    asset, options = book({**ZERO, "currency": "JPY"}), f"{EU}; currency=EUR"
    assert "fx_rate" in irrbb(asset, options, currencies=other("JPY", 160))["warnings"]
    market = [["curve", "tenor", "rate"], ["EUR", "30Y", 0.03], ["JPY", "30Y", 0.03], ["JPYEUR", "spot", 160]]
    assert "upside down" in irrbb(asset, options, market)["warnings"]
    right = irrbb(asset, options, currencies=other("JPY", 1 / 160))
    assert right["status"] == "ok"
    assert "1 JPY = 0.00625 EUR" in right["currencies_read_as"]
    assert udfs.NPV_POSITIONS(asset, FLAT, "currency=EUR", None, other("JPY", 1 / 160))[1][3] == cents(5.38)


def test_a_blank_regime_is_warned_of_in_the_eu():
    assert "regime=eu" in irrbb(book(ZERO), None)["warnings"]
    assert irrbb(book(ZERO), "regime=d578")["status"] == irrbb(book(ZERO), "currency=USD")["status"] == "ok"


@pytest.mark.parametrize(
    ("row", "options", "expected"),
    [
        (LOAN, "", [[40, 40, 40], [40, 50.408, 29.798]]),
        ({**LOAN, "new_margin": 0.005}, "", [[40, 40, 40], [37.727, 48.136, 27.525]]),
        (LOAN, "balances=runoff", [[40, 40, 40], [20, 20, 20]]),
        (
            {**DEPOSIT, "rate": 0.01, "beta_up": 0.4, "beta_down": 0.8, "lag": "3M"},
            "",
            [[-10, -16, -2.5], [-10, -18, 0]],
        ),
        ({**DEPOSIT, "rate": 0.01, "beta_down": 0.8, "floor": -0.002}, "", [[-10, -26, 2]] * 2),
        ({**DEPOSIT, "category": "financial", "core_share": None, "core_life": None}, "", [[0, -20, 20]] * 2),
    ],
)
def test_the_projection(row, options, expected):
    assert projected(book(row), f"horizon=2; {options}")[0] == pytest.approx(np.array(expected), abs=5e-4)
    monthly, note = projected(book(row), f"horizon=2; by=month; {options}")
    assert monthly.reshape(2, 12, 3).sum(axis=1) == pytest.approx(np.array(expected), abs=5e-4)
    assert not note


def test_a_plan_adds_business_and_repays_nothing():
    def planned(row, amount, options="balances=plan"):
        return projected(book(row), options, plan=[["id", "date", "outstanding"], ["p1", "1Y", amount]])

    # The balance is 55 higher in the mean of year 1, and 120 in year 2. That earns 4%, and is funded at 3%.
    assert planned(LOAN, 1120)[0][:2, 0] == pytest.approx([40.55, 41.2])
    assert planned({**DEPOSIT, "rate": 0.04}, 1120)[0][:2, 0] == pytest.approx([-40.55, -41.2])
    income, note = planned(LOAN, 500)
    assert (income[:, 0].tolist(), "stays above its plan" in note) == (pytest.approx([40, 37.5, 35]), True)
    assert "Set balances=plan" in planned(LOAN, 1120, "")[1]


def test_an_asset_that_renews_at_a_negative_margin_is_named():
    assert "negative margin" in projected(book({**LOAN, "rate": 0.01}))[1]
    assert not projected(book({**LOAN, "rate": 0.01, "direction": "liability"}))[1]


@pytest.mark.parametrize(
    ("row", "tables", "message"),
    [
        ({**DEPOSIT, "beta_up": 1.4}, {}, "(row 2, column 7): beta_up is 1.4. Give a share"),
        ({**DEPOSIT, "beta_down": -0.1}, {}, "(row 2, column 7): beta_down is -0.1"),
        ({**DEPOSIT, "lag": "10D"}, {}, "(row 2, column 7): the lag must be whole months"),
        ({**DEPOSIT, "lag": 3}, {}, "such as 3M"),
        ({**LOAN, "beta_up": 0.5}, {}, "beta_up does not apply to the type fixed"),
        (
            LOAN,
            {"plan": [["id", "date", "outstanding"], ["P9", "1Y", 1]]},
            "(row 2, column 1): no position has",
        ),
        (
            LOAN,
            {"plan": [["id", "date", "outstanding"], ["P1", "-1Y", 1]]},
            "(row 2, column 2): a plan starts",
        ),
        (LOAN, {"scenarios": [TWIST[0], ["Base", "1Y", 0.01]]}, "use the name Base already"),
        (LOAN, {"scenarios": [TWIST[0], ["up", "1Y", 100]]}, "too large"),
    ],
)
def test_faults_name_their_cells(row, tables, message):
    assert message in refusal(lambda: udfs.NII_PROJECTION(book(row), FLAT, **tables))


@pytest.mark.parametrize(
    ("method", "up", "down"),
    [
        ("internal", -38.96, 43.23),
        ("basel", -38.96, 43.23),
        ("eu_standard", -17.87, 39.34),
        ("eu_simplified", -4.71, 19.50),
    ],
)
def test_the_four_deposit_methods(method, up, down):
    result = irrbb(book(DEPOSIT), f"{EU}; deposits={method}")
    assert [result["eve_parallel_up"], result["eve_parallel_down"]] == cents([up, down])
    assert ("sets the deposits only" in result["warnings"]) == method.startswith("eu")
    financial = irrbb(book({**DEPOSIT, "category": "financial"}), f"{EU}; deposits={method}")
    assert financial["eve_parallel_up"] == cents(-38.96 if method == "internal" else -0.056)
    assert ("has no core" in financial["warnings"]) == (method != "internal")


def test_the_mean_life_of_a_currencys_deposits_is_capped():
    def lives(first, second, options=EU):
        rows = (
            {**DEPOSIT, "core_share": 1, "core_life": first},
            {**DEPOSIT, "core_share": 0.5, "core_life": second},
        )
        return irrbb(book(*rows), options)

    capped = lives(14, 12)
    assert "multiplied by 0.500" in capped["warnings"]
    assert (capped["eve_loss"], "ok") == (pytest.approx(lives(7, 6)["eve_loss"]), lives(7, 6)["status"])
    assert lives(14, 12, f"{EU}; deposit_cap=none")["eve_loss"] > 1.5 * capped["eve_loss"]


def test_prepayment_follows_rates_in_every_measure():
    low = [["1Y", 0.01], ["30Y", 0.01]]
    values = [udfs.NPV_POSITIONS(book(MORTGAGE), curve)[1][3] for curve in (FLAT, low)]
    assert values == cents([1091.07, 1163.91])
    loss = pytest.approx(values[0] - values[1], abs=1e-9)
    assert irrbb(book(MORTGAGE), EXACT)["eve_parallel_down"] == loss
    assert dict(udfs.NPV_VAR(book(MORTGAGE), FLAT, [["nominal 5Y"], [-0.02]]))["var"] == loss
    assert projected(book(MORTGAGE), "balances=runoff")[0][1] == pytest.approx(
        45 * np.array([0.925, 0.95, 0.825])
    )


def test_own_scenarios_add_rows_and_columns_outside_the_verdict():
    plain, result = irrbb(book(ZERO)), irrbb(book(ZERO), scenarios=TWIST)
    assert (result["eve_twist"], result["nii_twist"]) == (cents(18.62), 0)
    assert {label: result[label] for label in plain} == plain
    down = [
        ["scenario", "currency", "tenor", "shock (bp)"],
        ["slump", "EUR", "1Y", -500],
        ["abroad", "USD", "1Y", 100],
    ]
    income, note = projected(book({"type": "floating", "maturity": "5Y", "frequency": 1}), scenarios=down)
    assert income[0, 3:] == pytest.approx([1000 * math.expm1(-0.02), income[0, 0]])
    assert "move USD" in note


def test_the_buttons_give_the_formulas_figures(tmp_path):
    positions = book(
        LOAN,
        {**DEPOSIT, "rate": 0.01},
        {"type": "swap", "direction": "payer", "maturity": "10Y", "rate": 0.03},
    )
    workbook = filled(
        "rate_shocks_var",
        tmp_path / "book.xlsx",
        positions=positions,
        curve=[["tenor", "rate"], *FLAT],
        scenarios=TWIST,
        capital=[["Tier 1"], [300]],
    )
    report = run(workbook, "nii")
    years = np.transpose(list(table(report, "Income by year").values()))[:, 1:]
    assert years == pytest.approx(projected(positions, scenarios=TWIST)[0])
    report, result = run(workbook, "irrbb"), irrbb(positions, scenarios=TWIST)
    assert headline(report)["NII loss"] == pytest.approx(result["nii_loss"])
    assert result["nii_twist"] == pytest.approx(years[0, 0] - years[0, 3])
    assert table(report, "Your scenarios")["EVE loss"][0] == pytest.approx(result["eve_twist"])
    assert [chart.levels[0][1] for chart in report.highlights.charts] == [0.15, 0.05]
    assert "midpoints" in report.sheets[2].tables[0].note
    assert any("the swap P3 is worth" in warning for warning in report.warnings)
