"""Where two features meet: a term or a table that one job brought in, met by the others."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions

FLAT = [["1Y", 0.03], ["30Y", 0.03]]
MARKET = [
    ["curve", "tenor", "rate"],
    ["ESTR", "30Y", 0.0],
    ["EURIBOR 6M", "30Y", 0.01],
    ["SOFR", "30Y", 0.04],
    ["EURUSD", "spot", 1.1],
]
PARAMS = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]]
GAPS = [["tenor", "fixed"], [0, 100], ["5Y", 0]]
SHOCKS = [["nominal 5Y", "USD nominal 5Y"], [0.01, 0.03], [-0.02, -0.01]]


def book(*trades):
    rows = [
        {"id": f"T{k}", "counterparty": "A", "direction": "asset", "notional": 1e6, **terms}
        for k, terms in enumerate(trades)
    ]
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [header, *([row.get(column) for column in header] for row in rows)]


def figure(rows, label):
    return next(row[1] for row in rows if row[0] == label)


def words(rows):
    return " ".join(cell for row in rows for cell in row if isinstance(cell, str))


@pytest.mark.parametrize(
    ("curve", "options", "rate", "shock"),
    [
        (MARKET, "currency=EUR", 0.0, 0.01),
        (MARKET, "currency=USD", 0.04, 0.03),
        (MARKET, "name=SOFR", 0.04, 0.03),
        (MARKET[::3], "", 0.04, 0.03),
    ],
)
def test_gaps_take_the_curve_and_the_shocks_of_one_currency(curve, options, rate, shock):
    alone = udfs.GAP_VAR(GAPS, [["30Y", rate], ["40Y", rate]], None, [["nominal 5Y"], [shock], [-0.01]])
    assert figure(udfs.GAP_VAR(GAPS, curve, None, SHOCKS, options), "var") == pytest.approx(
        figure(alone, "var")
    )


def test_gaps_refuse_a_curve_of_another_currency():
    assert "has no USD curve" in refusal(udfs.GAP_VAR, GAPS, MARKET[:3], None, SHOCKS, "currency=USD")
    said = refusal(udfs.GAP_VAR, GAPS, MARKET, None, SHOCKS, "currency=USD; name=ESTR")
    assert "is USD, but name is a EUR curve" in said


@pytest.mark.parametrize("start", [-0.25, 0.0, 2.0])
def test_a_cap_on_an_overnight_rate_keeps_time_value_to_the_end_of_its_period(start):
    """Bachelier's formula on the rate's integral, whose variance is summed over small steps of time."""
    cap = {"type": "cap", "index": "ESTR", "cap": 0.0, "start": start, "maturity": start + 1}
    cap |= {"fixing": 0.0} if start < 0 else {}
    days = np.arange(max(start, 0) + 0.0005, start + 1, 0.001)
    deviation = 0.01 * math.sqrt(np.minimum.outer(days, days).sum()) * 0.001
    # Rates rise by 5 bp, and the volatility by a quarter.
    at_start, at_end = np.exp(-0.0005 * np.array([max(start, 0), start + 1]))
    gain, stressed = at_start - at_end, 1.25 * deviation * at_end
    loss = gain * norm.cdf(gain / stressed) + stressed * norm.pdf(gain / stressed) - deviation * norm.pdf(0)
    options = "option_vol=0.01; shock_sizes=EUR: 5/5/5; slotting=exact"
    found = udfs.IRRBB_TESTS(book(cap | {"direction": "liability"}), MARKET[:2], 1e6, options)
    assert figure(found, "eve_parallel_up") == pytest.approx(1e6 * loss, rel=1e-5)


def test_overnight_and_term_floors_have_one_value_in_the_stochastic_npv_and_the_exposure():
    loan = {"type": "floating", "start": "2023-09-20", "maturity": "2030-09-20", "fixing": 0.028}
    loans = book(loan | {"index": "ESTR", "floor": 0.025}, loan | {"index": "E6M", "floor": 0.03})
    today = "valuation_date=2025-06-16"
    profile = udfs.EXPOSURE_PROFILE(loans, FLAT, PARAMS, f"{today}; paths=16; step=5Y")
    found = udfs.NPV_STOCHASTIC(loans, FLAT, PARAMS, f"{today}; npv_paths=200")
    assert figure(found, "npv") == pytest.approx(profile[1][1], abs=1e-4)


def test_a_job_in_which_prepayment_cannot_follow_rates_says_so_by_row():
    loans = book({"type": "fixed", "maturity": "3Y", "rate": 0.05, "prepayment": 0.05, "prepay_slope": 5})
    value = udfs.NPV_POSITIONS(loans, FLAT)[1][3]
    profile = udfs.EXPOSURE_PROFILE(loans, FLAT, PARAMS, "paths=16; step=1Y")
    stochastic = udfs.NPV_STOCHASTIC(loans, FLAT, PARAMS, "npv_paths=200")
    assert [profile[1][1], figure(stochastic, "npv")] == pytest.approx([value, value])
    model = functions()["DEBT_COST_VAR"].example.arguments[2]
    cost = udfs.DEBT_COST_VAR(loans, FLAT, model, "portfolio=assets; paths=16; sampler=pseudo; horizon=1")
    for rows in (profile, cost):
        assert "(row 2, column 9): only the balance sheet lets prepayment follow rates" in words(rows)
    assert "(row 2, column 9): the stochastic value takes this prepayment" in words(stochastic)


def test_exposure_warns_of_an_exchange_rate_that_looks_inverted():
    bond = book({"type": "zero_coupon", "currency": "JPY", "maturity": "2Y"})

    def profile(spot):
        market = [*MARKET[:2], ["TONA", "30Y", 0.0], ["EURJPY", "spot", spot]]
        return udfs.EXPOSURE_PROFILE(bond, market, PARAMS, "currency=EUR; fx_vol=0.1; paths=16; step=1Y")

    assert profile(160)[1][1] == pytest.approx(1e6 / 160)
    assert "fx_rate" not in words(profile(160))
    assert "fx_rate" in words(profile(1 / 160))


@pytest.mark.parametrize(("unit", "rate"), [("percent", 4.5), ("bp", 450)])
def test_a_table_that_has_been_read_is_not_scaled_again_by_the_same_options(unit, rate):
    read = udfs.TRADES_READ(book({"type": "fixed", "maturity": "1Y", "rate": rate}), f"rate_unit={unit}")
    rows = udfs.NPV_POSITIONS(read, FLAT, f"rate_unit={unit}")
    assert rows[1][3] == pytest.approx(1.045e6 * math.exp(-0.03))
    assert "rate_unit is not applied" in words(rows)
    typed = [read[0], [rate if name == "rate" else cell for name, cell in zip(*read, strict=True)]]
    assert udfs.NPV_POSITIONS(typed, FLAT, f"rate_unit={unit}")[1][3] == pytest.approx(rows[1][3])


def test_a_header_that_was_renamed_since_the_mapping_was_written_is_named():
    extract = book({"type": "fixed", "maturity": "1Y", "Coupon now": 0.04})
    said = refusal(udfs.NPV_POSITIONS, extract, FLAT, "columns=rate: Cpn")
    assert "has no column headed 'Cpn', which the mapping gives as rate" in said
    assert "Coupon now" in said


@pytest.mark.parametrize(
    ("gaps", "said"),
    [
        ([*GAPS[:2], ["#N/A", 0]], "(row 3, column 1)"),
        ([*GAPS[:2], ["5Y", "0D"]], "(row 3, column 2)"),
        ([["1Y", "2Y", "5Y"], [100, 50, 0]], "tenor, fixed, floating, inflation"),
    ],
)
def test_gaps_with_times_across_and_no_labels_are_told_what_to_mend(gaps, said):
    assert said in refusal(udfs.GAP_VAR, gaps, FLAT, None, SHOCKS)
