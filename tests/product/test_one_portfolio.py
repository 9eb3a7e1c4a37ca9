"""Every job ties trades to the market by the same rules, and says so where it must choose."""

import numpy as np
import pytest
import QuantLib as ql

from xlratesuite import InputError
from xlratesuite.excel import udfs

PARAMS = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.01], ["rho", -0.7]]
FLAT = [["1Y", 0.03], ["10Y", 0.03]]
MARKET = [
    ["curve", "tenor", "rate"],
    *([name, tenor, rate] for name, rate in (("EUR", 0.03), ("USD", 0.05)) for tenor in ("1Y", "10Y")),
    ["EURUSD", "spot", 1.25],
]
DEBT_MODEL = [
    [f"{factor}_{term}", value]
    for factor in ("short", "long", "curvature")
    for term, value in (("speed", 0.1), ("mean", 0.03), ("volatility", 0.005))
]
SHOCKS = [["nominal 1Y", "nominal 10Y"], *np.random.default_rng(1).normal(0, 0.01, (2000, 2)).tolist()]
SWAP_HEADER = ["id", "type", "direction", "counterparty", "notional", "maturity", "rate", "currency"]


def swaps(*terms, maturity="5Y"):
    rows = [[f"s{n}", "swap", "receiver", "Bank", 100, maturity, *each] for n, each in enumerate(terms)]
    return [SWAP_HEADER, *rows]


def balance(trades, curve, options=""):
    return udfs.NPV_POSITIONS(trades, curve, options)


def exposure(trades, curve, options=""):
    return udfs.EXPOSURE_PROFILE(trades, curve, PARAMS, f"paths=10; fx_vol=0.1; step=5Y; {options}")


def capital(trades, curve, options=""):
    return udfs.SACCR_EAD(trades, curve, options)


def debt(trades, curve, options=""):
    return udfs.DEBT_CONTRIBUTIONS(trades, curve, DEBT_MODEL, f"paths=64; horizon=1; {options}")


def note_of(rows):
    return rows[0][-1] if str(rows[0][-1]).startswith("Note: ") else ""


@pytest.mark.parametrize(("job", "currency"), [(balance, "EUR"), (exposure, "USD"), (capital, "USD")])
def test_a_reporting_currency_that_is_guessed_among_several_is_named(job, currency):
    trades = swaps((0.04, "EUR"), (0.07, "USD"), (0.07, "USD"))
    assert f"Results are in {currency}." in note_of(job(trades, MARKET))
    assert "Results are in" not in note_of(job(trades, MARKET, "currency=EUR"))


@pytest.mark.parametrize(
    ("job", "currency"), [(balance, "EUR"), (exposure, "USD"), (capital, "USD"), (debt, "USD")]
)
def test_every_job_warns_of_a_row_with_no_currency(job, currency):
    told = note_of(job(swaps((0.04, None), (0.07, "USD")), MARKET))
    assert f"cell H2 (row 2, column 8): this trade has no currency, and is taken to be in {currency}" in told


@pytest.mark.parametrize("job", [balance, exposure, capital, debt])
def test_a_book_and_a_market_of_one_currency_draw_no_word_on_it(job):
    assert "currency" not in note_of(job(swaps((0.04, None), (0.07, "USD")), FLAT, "currency=USD"))


@pytest.mark.parametrize("job", [balance, exposure, capital, debt])
def test_every_job_allows_a_tenth_of_a_year_past_the_curve(job):
    today = "valuation_date=2025-12-31"
    assert len(job(swaps((0.04, "EUR"), maturity="2036-01-20"), FLAT, today)) > 1
    with pytest.raises(InputError, match=r"cell F2.*past the curve's last tenor, 10Y"):
        job(swaps((0.04, "EUR"), maturity="2036-02-20"), FLAT, today)


@pytest.mark.parametrize("job", [balance, exposure, capital, debt])
def test_every_job_names_the_cell_of_a_currency_that_has_no_curve(job):
    with pytest.raises(InputError, match=r"cell H2.*there is no curve for GBP, only for EUR, USD"):
        job(swaps((0.04, "GBP")), MARKET)


def option(kind, notional, maturity, strike):
    header = ["id", "type", "direction", "counterparty", "notional", "maturity", kind]
    return [header, [kind, kind, "asset", "Bank", notional, maturity, strike]]


def quantlib_value(kind, notional, years, strike, rate):
    """Half-yearly caplets as puts on zero-coupon bonds, and floorlets as calls."""
    curve = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), rate, ql.Actual365Fixed()))
    model = ql.G2(curve, 0.5, 0.01, 0.05, 0.01, -0.7)
    side = ql.Option.Put if kind == "cap" else ql.Option.Call
    gross = 1 + strike / 2
    first = max((1 if kind == "cap" else -1) * (1 - gross * np.exp(-rate / 2)), 0.0)
    later = (model.discountBondOption(side, 1 / gross, n / 2, n / 2 + 0.5) for n in range(1, 2 * years))
    return notional * (first + gross * sum(later))


@pytest.mark.parametrize(
    ("kind", "notional", "years", "strike", "rate"),
    [("cap", 100, 5, 0.035, 0.03), ("floor", 1e7, 10, 0.0, 0.02)],
)
def test_with_params_a_cap_or_floor_takes_the_model_in_every_job(kind, notional, years, strike, rate):
    trades = option(kind, notional, f"{years}Y", strike)
    curve = [["1Y", rate], ["10Y", rate]]
    expected = pytest.approx(quantlib_value(kind, notional, years, strike, rate), rel=1e-7)
    positions = udfs.NPV_POSITIONS(trades, curve, params=PARAMS)
    assert positions[1][3] == expected and not note_of(positions)
    assert dict(udfs.NPV_VAR(trades, curve, SHOCKS, params=PARAMS))["npv"] == expected
    assert dict(udfs.NPV_STOCHASTIC(trades, curve, PARAMS))["npv"] == expected
    assert udfs.EXPOSURE_PROFILE(trades, curve, PARAMS, "paths=10")[1][1] == expected


def test_with_params_the_shares_of_a_var_add_up_to_it():
    trades = option("cap", 100, "5Y", 0.035)
    var = dict(udfs.NPV_VAR(trades, FLAT, SHOCKS, params=PARAMS))["var"]
    header, row = udfs.NPV_CONTRIBUTIONS(trades, FLAT, SHOCKS, params=PARAMS)
    assert row[header.index("var")] == pytest.approx(var, rel=1e-6) and 0 < var < 0.9643


def test_with_no_params_a_note_says_that_a_cap_has_no_time_value():
    rows = udfs.NPV_POSITIONS(option("cap", 100, "5Y", 0.035), FLAT)
    assert rows[1][3] == 0
    assert "cell G2 (row 2, column 7): this cap or floor is valued on the forward rates" in note_of(rows)


def test_the_supervisory_tests_prefer_params_to_option_vol_and_say_so():
    trades = option("cap", 100, "5Y", 0.035)
    alone = dict(udfs.IRRBB_TESTS(trades, FLAT, 10, "regime=eu", params=PARAMS))
    both = dict(udfs.IRRBB_TESTS(trades, FLAT, 10, "regime=eu; option_vol=0.02", params=PARAMS))
    assert alone["warnings"] == "none" and "not option_vol" in both["warnings"]
    assert both["eve_ratio"] == alone["eve_ratio"] > 0
