"""Swaptions, Bermudans and calls: one row, one value in every job."""

import datetime

import numpy as np
import pytest
import QuantLib as ql

from tests.jobs.debt.support import PARAMS as DEBT_MODEL
from tests.support import filled, headline, refusal, run
from xlratesuite.excel import udfs

PARAMS = [
    ["a", 0.77],
    ["b", 0.08],
    ["sigma", 0.022],
    ["eta", 0.0104],
    ["rho", -0.7],
    ["scale 2Y", 1.2],
    ["scale 3Y", 0.9],
]
FLAT = [["1Y", 0.03], ["30Y", 0.03]]
MARKET = [
    ["curve", "tenor", "rate"],
    *(["ESTR", tenor, rate] for tenor, rate in (("1Y", 1.9), ("30Y", 2.7))),
    *(["EURIBOR 6M", tenor, rate] for tenor, rate in (("1Y", 2.1), ("30Y", 2.9))),
    ["SOFR", "30Y", 3.9],
    ["EURUSD", "spot", 1.1],
]
BERMUDAN = {"type": "bermudan", "direction": "payer", "start": "1Y", "maturity": "6Y", "rate": 0.03}
BOND = {"type": "fixed", "direction": "asset", "maturity": "6Y", "rate": 0.032}
SWAP = {"type": "swap", "direction": "payer", "maturity": "6Y", "rate": 0.03}
CALL = {"callable_from": "2Y"}


def table(*rows):
    rows = [{"id": f"t{k}", "counterparty": f"c{k}", "notional": 100, **row} for k, row in enumerate(rows)]
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]


def values(*rows, curve=FLAT, options=None, params=PARAMS):
    return [row[3] for row in udfs.NPV_POSITIONS(table(*rows), curve, options, params=params)[1:]]


def formula(first, strike, options=None, curve=FLAT, maturity=6):
    return 100 * udfs.G2PP_BERMUDAN(PARAMS, curve, first, maturity, strike, options)


def test_each_row_is_its_plain_trade_and_the_formula_s_bermudan():
    payer, receiver, call = (
        formula(2, 0.03),
        *(formula(2, rate, "direction=receiver") for rate in (0.03, 0.032)),
    )
    bond, swap = values(BOND, SWAP)
    rows, expected = zip(
        (BERMUDAN, formula(1, 0.03)),
        (BERMUDAN | {"position": "short", "direction": "receiver"}, -formula(1, 0.03, "direction=receiver")),
        (BERMUDAN | {"start": "6M"}, formula(0.5, 0.03)),
        (
            BERMUDAN | {"frequency": 2, "exercise_frequency": 4},
            formula(1, 0.03, "fixed_frequency=2; exercise_frequency=4"),
        ),
        (BERMUDAN | {"type": "swaption"}, 100 * udfs.G2PP_SWAPTION(PARAMS, FLAT, 1, 5, 0.03)),
        (BOND | CALL, bond - call),
        (BOND | CALL | {"direction": "liability"}, call - bond),
        (BOND | {"callable_from": "-3Y"}, bond - formula(1, 0.032, "direction=receiver")),
        (SWAP | CALL, swap + receiver),
        (SWAP | CALL | {"position": "short"}, swap - payer),
        (SWAP | CALL | {"direction": "receiver"}, payer - swap),
        strict=True,
    )
    assert values(*rows) == pytest.approx(expected, rel=1e-9)


def test_an_index_has_its_own_curve():
    rows = [BERMUDAN | {"index": "EURIBOR 6M", "start": start} for start in ("1Y", "15M")]
    expected = [formula(first, 0.03, "currency=EUR", MARKET) for first in (1, 1.25)]
    assert values(*rows, curve=MARKET) == pytest.approx(expected, rel=1e-9)


def test_a_dated_callable_bond_matches_quantlibs_tree():
    today, issue, end = ql.Date(16, 6, 2025), ql.Date(15, 3, 2023), ql.Date(15, 3, 2035)
    ql.Settings.instance().evaluationDate = today
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, ql.Actual365Fixed()))
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    par, calls = ql.BondPrice(100, ql.BondPrice.Clean), ql.CallabilitySchedule()
    for year in range(2028, 2035):
        calls.append(ql.Callability(par, ql.Callability.Call, ql.Date(15, 3, year)))
    schedule, basis = ql.Schedule(issue, end, ql.Period("6M"), *rules), ql.Thirty360(ql.Thirty360.BondBasis)
    bond = ql.CallableFixedRateBond(0, 100, schedule, [0.035], basis, ql.Unadjusted, 100, issue, calls)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve, 0.05, 0.01), 800))
    row = BOND | {"start": "2023-03-15", "maturity": "2035-03-15", "rate": 0.035, "frequency": 2}
    rows = row, row | {"callable_from": datetime.date(2028, 3, 15)}, row | {"callable_from": "33M"}
    plain, ours, by_tenor = values(
        *rows, options="valuation_date=2025-06-16", params=[0.05, 0.05, 0.01, 0, 0]
    )
    assert plain - ours == pytest.approx(plain - bond.NPV(), rel=2e-3)
    assert by_tenor == ours


@pytest.mark.parametrize(
    "row",
    [
        BERMUDAN
        | {"index": "EURIBOR 6M", "start": "2026-09-19", "maturity": "2031-09-19", "settlement": "cash"},
        BERMUDAN | {"index": "SOFR", "position": "short", "amortisation": "linear"},
        BERMUDAN | {"type": "swaption", "currency": "EUR"},
        BOND | CALL | {"currency": "USD", "amortisation": "annuity", "frequency": 4},
        SWAP
        | {
            "index": "EURIBOR 6M",
            "start": "2023-03-20",
            "maturity": "2031-03-20",
            "fixing": 0.024,
            "spread": 0.002,
            "callable_from": "2024-03-20",
        },
    ],
)
def test_the_balance_sheet_and_exposure_agree_today_and_the_row_reads_back(row):
    options = "valuation_date=2025-06-16; currency=EUR"
    (value,) = values(row, curve=MARKET, options=options)
    today = udfs.EXPOSURE_PROFILE(table(row), MARKET, PARAMS, f"{options}; fx_vol=8%; paths=10; step=3Y")[1]
    assert today[1] - abs(today[4]) == pytest.approx(value, rel=1e-8)
    assert dict(udfs.NPV_STOCHASTIC(table(row), MARKET, PARAMS, options))["npv"] == pytest.approx(
        value, rel=1e-8
    )
    again = udfs.TRADES_READ(table(row), "valuation_date=2025-06-16")
    assert udfs.NPV_POSITIONS(again, MARKET, options, params=PARAMS)[1][3] == pytest.approx(value, rel=1e-12)


def test_the_value_at_risk_is_that_of_direct_prices():
    shocks = np.random.default_rng(3).normal(size=(2000, 3)) @ [[0.008] * 3, [0.006, 0.002, 0], [0, 0.002, 0]]
    rows = (
        BERMUDAN,
        BERMUDAN | {"type": "swaption", "direction": "receiver", "position": "short"},
        BOND | CALL | {"direction": "liability"},
    )
    header = ["nominal 1Y", "nominal 3Y", "nominal 6Y"]

    def result(some):
        return dict(udfs.NPV_VAR(table(*rows), FLAT, [header, *some.tolist()], params=PARAMS))

    whole = result(shocks)
    assert whole["npv"] == pytest.approx(sum(values(*rows)), rel=1e-9)
    losses = []
    for shock in shocks[np.argsort(shocks[:, 2])[:60]]:
        curve = [[t, 0.03 + np.interp(t, [1, 3, 6], shock)] for t in range(1, 7)]
        losses.append(whole["npv"] - sum(values(*rows, curve=curve, options="unit=decimal")))
    assert whole["var"] == pytest.approx(np.sort(losses)[-20], rel=1e-3)


def test_the_supervisory_shocks_reprice_the_option_with_a_quarter_more_volatility():
    result = dict(udfs.IRRBB_TESTS(table(BERMUDAN), FLAT, 50, "regime=d368", params=PARAMS))
    stressed = [*PARAMS[:5], ["scale 2Y", 1.5], ["scale 3Y", 1.125]]
    for name, rate in (("up", 0.05), ("down", 0.01)):
        after = 100 * udfs.G2PP_BERMUDAN(stressed, [["30Y", rate]], 1, 6, 0.03, "unit=decimal")
        assert result[f"eve_parallel_{name}"] == pytest.approx(formula(1, 0.03) - after, rel=1e-4)


def test_option_vol_stands_in_for_parameters():
    by_vol, by_model = (
        dict(udfs.IRRBB_TESTS(table(BOND | CALL), FLAT, 50, options, params=params))
        for options, params in (("option_vol=0.009", None), (None, [1e-8, 1e-8, 0.009, 0, 0]))
    )
    assert (by_vol["eve_loss"], by_vol["status"]) == (pytest.approx(by_model["eve_loss"]), by_model["status"])


def test_an_option_with_no_model_is_named_and_keeps_its_intrinsic_value():
    rows = table(BOND, BOND | CALL | {"rate": 0.05})
    header, _, called = udfs.NPV_POSITIONS(rows, FLAT)
    assert "cell H3 (row 3, column 8): the option in t1 is valued on the forward rates" in header[-1]
    assert called[3] == pytest.approx(values(BOND | {"rate": 0.05, "maturity": "2Y"})[0])
    assert "or option_vol" in dict(udfs.IRRBB_TESTS(rows, FLAT, 50))["warnings"]
    by_currency = [["parameter", "USD", "GBP"], *([name, value, value] for name, value in PARAMS)]
    assert "parameters of EUR" in udfs.NPV_POSITIONS(rows, FLAT, params=by_currency)[0][-1]


def test_what_leaves_the_option_out_says_so():
    assert "leave out the call" in udfs.POSITION_FLOWS(table(BOND | CALL), "t0", FLAT, params=PARAMS)[0][-1]
    assert "no flow" in udfs.POSITION_FLOWS(table(BERMUDAN), "t0", FLAT, params=PARAMS)[0][-1]
    soon = table(BOND | {"callable_from": "6M"})
    assert "never exercised" in dict(udfs.IRRBB_TESTS(soon, FLAT, 50, params=PARAMS))["warnings"]
    assert "column 8): a debt study does not value a call" in refusal(
        udfs.DEBT_COST_VAR, table(BOND | CALL), FLAT, DEBT_MODEL
    )
    assert "no bermudan" in refusal(udfs.DEBT_COST_VAR, table(BERMUDAN), FLAT, DEBT_MODEL)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (BOND | {"callable_from": "6Y"}, "not before the maturity"),
        (BOND | CALL | {"prepayment": 0.05}, "one option twice"),
        (BOND | CALL | {"type": "zero_coupon"}, "needs coupons"),
        (BOND | CALL | {"type": "floating", "rate": None, "spread": 0.01}, "does not apply"),
        (BOND | {"exercise_frequency": 4}, "has no call"),
        (BERMUDAN | CALL, "cannot also be called"),
        (BERMUDAN | {"start": "-1Y"}, "Give the next one"),
    ],
)
def test_a_call_that_makes_no_sense_is_refused_at_its_cell(row, words):
    message = refusal(udfs.NPV_POSITIONS, table(row), FLAT)
    assert words in message and "cell" in message


def test_the_button_takes_the_parameters_of_its_sheet(tmp_path):
    rows = table(BERMUDAN, BOND | CALL)
    book = filled(
        "rate_shocks_var",
        tmp_path / "book.xlsx",
        {"regime": "d578"},
        positions=rows,
        curve=FLAT,
        params=PARAMS,
        capital=[["Tier 1"], [50]],
    )
    expected = dict(udfs.IRRBB_TESTS(rows, FLAT, 50, params=PARAMS))["eve_loss"]
    assert headline(run(book, "irrbb"))["EVE loss"] == pytest.approx(expected)
