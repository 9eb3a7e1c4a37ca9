"""The CVA under collateral, wrong-way risk and funding."""

import itertools
import math

import numpy as np
import pytest

from tests.jobs.exposure.support import CREDIT, FLAT, MODEL, STILL, cva, rows
from tests.support import refusal
from xlratesuite.excel import udfs
from xlratesuite.risk.exposure.wrong_way import WrongWay

PAYER = {"type": "swap", "notional": 1e7, "direction": "payer", "maturity": "5Y", "rate": 0.02}
SWAP = rows(PAYER, netting_set="N")


def margined(options="", trades=SWAP, **terms):
    sets = [["netting_set", "collateral", *terms], ["N", "two_way", *terms.values()]]
    return cva(trades, options=options, netting_sets=sets)


@pytest.mark.parametrize(
    ("options", "terms", "daily"), [("", {}, 630), ("", {"balance": 0}, 844), ("margin_flows=paid", {}, 702)]
)
def test_the_default_step_gives_the_cva_of_a_daily_simulation(options, terms, daily):
    found = margined(options, **terms)
    assert found["cva"] == pytest.approx(daily, rel=0.02)
    assert found["status"] == "ok"


@pytest.mark.parametrize("months", [8, 60, 119])
def test_our_last_payment_is_at_risk_for_one_margin_period(months):
    owed = rows({"type": "zero_coupon", "notional": -100, "maturity": f"{months}M"}, netting_set="N")
    sets = [["netting_set", "collateral"], ["N", "two_way"]]
    found = cva(owed, options="paths=10; margin_flows=paid", params=STILL, netting_sets=sets)
    end, lag = months / 12, 14 / 365
    # They hold our collateral, which was the debt's value a margin period earlier.
    expected = 60 * math.exp(-0.03 * (end + lag)) * math.exp(-0.02 * end) * -math.expm1(-0.02 * lag)
    assert found["cva"] == pytest.approx(expected)


def test_a_large_minimum_transfer_and_too_many_payments_draw_warnings():
    assert "minimum_transfer of N" in margined("paths=200", minimum_transfer=5e5, balance=0)["warnings"]
    assert margined("paths=200", minimum_transfer=1e4)["status"] == "ok"
    bonds = rows(
        *({"maturity": f"{days}D"} for days in range(50, 1500, 3)),
        type="zero_coupon",
        notional=1,
        netting_set="N",
    )
    assert "too many dates" in margined("paths=10; margin_flows=paid", bonds)["warnings"]


def linked(doubling):
    return [[*CREDIT[0], "hazard_doubles_at"], [*CREDIT[1], doubling]]


def test_the_cva_rises_as_the_hazard_follows_the_value_and_a_blank_changes_nothing():
    found = [
        cva(SWAP, options="paths=500", credit=linked(one))["cva"] for one in (-1e5, -1e6, None, 1e6, 1e5, 1e3)
    ]
    assert found == sorted(set(found))
    assert found[2] == cva(SWAP, options="paths=500")["cva"]
    again = udfs.CREDIT_CURVE(linked(1e6), FLAT)
    assert cva(SWAP, options="paths=500", credit=again)["cva"] == pytest.approx(found[3])
    assert "cell E2" in refusal(udfs.CVA_ESTIMATE, SWAP, FLAT, MODEL, linked(0))


@pytest.mark.parametrize("doubling", [1e-6, -0.3, 2.0, 1e15])
def test_mean_survival_is_the_credit_curves_and_the_hazard_doubles_as_stated(doubling):
    rng, name = np.random.default_rng(1), WrongWay(doubling, 400)
    survival = np.exp(-np.cumsum([0, 0.02, 0, 0.3, 1e-7, 0.05]))
    for before, after in itertools.pairwise(survival):
        values, alive = rng.normal(size=400), name.survival
        assert name.tilt(values, before - after).mean() == pytest.approx(1)
        assert name.survival.mean() == pytest.approx(after, abs=1e-10)
    if doubling == 2.0:
        hazards = np.log(alive / name.survival)
        assert np.log2(hazards / hazards[0]) == pytest.approx((values - values[0]) / doubling)


def test_a_weak_link_adds_the_covariance_of_value_and_exposure():
    """For a normal value with no drift, EE given default is E[V+ exp(b V)] / E[exp(b V)]."""
    forward = rows(
        {"type": "equity_forward", "underlying": "X", "quantity": 1, "strike": 1000, "maturity": "1M"}
    )
    shares, curve = [["name", "spot", "vol"], ["X", 1000, 0.01]], [["tenor", "zero rate (%)"], ["1Y", 0]]
    plain, wrong = (
        cva(forward, curve, "paths=40000", STILL, linked(one), equities=shares)["cva"] for one in (None, 4.0)
    )
    shift = math.log(2) / 4 * 10 * math.sqrt(1 / 24)  # b times the value's deviation
    ratio = math.exp(-(shift**2) / 2) + shift * math.sqrt(math.pi / 2) * math.erfc(-shift / math.sqrt(2))
    assert wrong / plain == pytest.approx(ratio, rel=0.01)


def test_under_wrong_way_risk_an_increment_is_still_the_difference_of_two_runs():
    both = rows(PAYER, PAYER | {"maturity": "3Y", "new": "yes"}, netting_set="N")
    before, after = (cva(one, options="paths=200; step=1Y", credit=linked(3e5)) for one in (both[:2], both))
    assert after["incremental_cva"] == pytest.approx(after["cva"] - before["cva"])


def test_funding_is_the_spread_on_discounted_exposure_and_is_off_by_default():
    bonds = rows(
        {"notional": 100, "maturity": "5Y"}, {"notional": -40, "maturity": "14M"}, type="zero_coupon"
    )
    found = cva(bonds, options="paths=10; funding_spread=50bp", params=STILL)
    assert found["fca"] == pytest.approx(0.005 * 5 * 100 * math.exp(-0.15))
    assert found["fba"] == pytest.approx(0.005 * 14 / 12 * 40 * math.exp(-0.035))
    assert "fca" not in cva(bonds, options="paths=10", params=STILL)
