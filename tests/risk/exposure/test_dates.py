"""The CVA and the limits must not depend on where the step happens to fall."""

import math

import pytest
from scipy.integrate import quad

from tests.support import filled, run, table
from xlratesuite.excel import udfs

FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["30Y", 3]]
STILL = [["a", 0.5], ["b", 0.05], ["sigma", 0], ["eta", 0], ["rho", 0]]
HAZARD = -math.log(0.9) / 5
CREDIT = [["counterparty", "tenor", "default_probability", "lgd"], ["A", "5Y", 0.1, 0.6]]
HEADER = ["id", "type", "counterparty", "notional", "maturity", "rate", "direction"]


def cva(trades, step):
    return dict(udfs.CVA_ESTIMATE([HEADER, *trades], FLAT, STILL, CREDIT, f"paths=10; step={step}"))


@pytest.mark.parametrize("step", ["", "6M", "1Y"])
@pytest.mark.parametrize("months", [2, 8, 13, 14])
def test_a_bond_that_ends_between_two_dates_counts_for_its_own_life(months, step):
    found, end = cva([["B", "zero_coupon", "A", 100, f"{months}M", None, None]], step), months / 12
    assert found["cva"] == pytest.approx(60 * math.exp(-0.03 * end) * -math.expm1(-HAZARD * end))
    assert found["status"] == "ok"


@pytest.mark.parametrize("step", ["", "1Y", "2Y"])
def test_a_swap_that_pays_between_two_dates_matches_the_integral(step):
    flows = [(year, 3.5) for year in (1, 2, 3)] + [(k / 2, -100 * math.expm1(0.015)) for k in range(1, 7)]

    def loss(time):
        owed = sum(amount * math.exp(-0.03 * paid) for paid, amount in flows if paid > time)
        return 0.6 * max(owed, 0) * HAZARD * math.exp(-HAZARD * time)

    exact = quad(loss, 0, 3, points=[0.5, 1, 1.5, 2, 2.5])[0]
    assert cva([["S", "swap", "A", 100, "3Y", 0.035, "receiver"]], step)["cva"] == pytest.approx(exact)


def test_a_long_step_on_a_book_with_too_many_dates_draws_a_warning():
    trades = [[f"B{days}", "zero_coupon", "A", 1, f"{days}D", None, None] for days in range(100, 1500, 3)]
    assert "too many dates" in cva(trades, "1Y")["warnings"]
    assert cva(trades, "3M")["status"] == "ok"


def test_a_limit_sees_an_option_on_its_last_day(tmp_path):
    path = filled(
        "counterparty_exposure",
        tmp_path / "book.xlsx",
        {"own_name": None, "paths": 20_000},
        trades=[
            ["id", "type", "counterparty", "underlying", "quantity", "strike", "maturity"],
            ["C", "call", "A", "X", 1, 100, "11M"],
        ],
        equities=[["name", "spot", "vol"], ["X", 100, 0.3]],
        limits=[["counterparty", "horizon", "limit"], ["A", "1Y", 80]],
        curve=FLAT,
        params=STILL,
        credit=[],
        stock_prices=[],
    )
    limits, life = table(run(path, "exposure"), "Limits"), 11 / 12
    payoff = 100 * math.exp((0.03 - 0.045) * life + 2.326 * 0.3 * math.sqrt(life)) - 100
    assert limits["Peak PFE"] == pytest.approx([payoff], rel=0.04)
    assert limits["Breach"] == ["passive"]
