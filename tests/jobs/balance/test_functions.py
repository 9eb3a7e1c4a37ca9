"""The balance-sheet formulas and buttons, as an analyst uses them."""

import datetime
import math

import numpy as np
import pytest

from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs
from xlratesuite.excel.template import templates
from xlratesuite.excel.templates import savings_bank as bank

FLAT, REAL = [["1Y", 3.0], ["40Y", 3.0]], [["1Y", 1.0], ["40Y", 1.0]]
HEADER = ["id", "type", "direction", "currency", "notional", "start", "maturity", "rate"]
BOND = ["Bond", "fixed", "asset", "EUR", 100, None, "3Y", 0.04]
SHOCKS = [
    ["nominal 10Y", "inflation 10Y"],
    *np.random.default_rng(1).normal(0, [0.008, 0.004], (500, 2)).tolist(),
]
QUICK = "paths=2000; method=parallel; arma=0,0; garch=0,0; dist=normal; npv_paths=400"


def bond_value(rate):
    return sum(flow * math.exp(-rate * time) for time, flow in ((1, 4), (2, 4), (3, 104)))


def test_a_bond_as_a_position_and_as_cash_flows():
    flows = udfs.POSITION_FLOWS([HEADER, BOND], "bond", FLAT)
    assert [row[2:4] for row in flows[1:]] == [pytest.approx(one) for one in ([4, 0], [4, 0], [4, 100])]
    given = [["date", "interest", "principal"], *([row[0], *row[2:4]] for row in flows[1:])]
    worst = sorted(row[0] for row in SHOCKS[1:])[-5]
    for positions in ([HEADER, BOND], given):
        result = dict(udfs.NPV_VAR(positions, FLAT, SHOCKS))
        assert (result["npv"], result["var"]) == pytest.approx(
            (bond_value(0.03), bond_value(0.03) - bond_value(0.03 + worst)), rel=1e-10
        )


def test_a_pasted_grid_gives_the_full_var_of_parallel_shocks():
    grid = [
        ["nominal (bp)", "inflation (bp)", "value"],
        *([n, i, bond_value(0.03 + n / 1e4)] for n in (-300, -150, 0, 100, 200, 300) for i in (-200, 0, 200)),
    ]
    proxy = dict(udfs.NPV_PROXY_VAR(grid, SHOCKS))
    assert proxy["var"] == pytest.approx(dict(udfs.NPV_VAR([HEADER, BOND], FLAT, SHOCKS))["var"], rel=1e-6)
    assert proxy["outside_grid"] == sum(abs(n) > 0.03 or abs(i) > 0.02 for n, i in SHOCKS[1:])


def test_with_no_volatility_the_stochastic_value_is_the_deterministic_one():
    arguments = bank.positions(), FLAT, [0.5, 0.05, 0, 0, 0], "inflation_vol=0; npv_paths=100", None, REAL
    result = dict(udfs.NPV_STOCHASTIC(*arguments))
    assert result["npv"] == pytest.approx(result["deterministic_npv"], rel=1e-10)
    assert result["npv"] == pytest.approx(
        sum(row[3] for row in udfs.NPV_POSITIONS(bank.positions(), FLAT, None, REAL)[1:]), rel=1e-10
    )


@pytest.mark.parametrize(
    ("overnight", "inflation", "rate"), [(0.02, 0.025, 0.023), (-0.005, 0.003, 0.005), (0.03, 0.0188, 0.024)]
)
def test_the_livret_formula(overnight, inflation, rate):
    assert udfs.LIVRET_RATE(overnight, inflation) == rate


def test_gains_in_another_currency_count_by_regime():
    positions = [HEADER, BOND, ["Owed", "fixed", "liability", "USD", 100, None, "3Y", 0.04]]
    dollar = [["currency", "fx_rate", "tenor", "rate (%)"], ["USD", 1, "40Y", 3.0]]
    loss = bond_value(0.03) - bond_value(0.05)
    for regime, share in (("d368", 1.0), ("eu", 0.5)):
        result = dict(udfs.IRRBB_TESTS(positions, FLAT, 20, f"regime={regime}; slotting=exact", None, dollar))
        assert result["eve_parallel_up"] == pytest.approx(share * loss)
    assert (
        "USD positions take the same shocks"
        in dict(udfs.NPV_VAR(positions, FLAT, SHOCKS, None, None, dollar))["warnings"]
    )


def test_every_faulty_row_is_reported_at_once():
    positions = [
        HEADER,
        ["A", "widget", "asset", "EUR", 100, None, "3Y", 0.04],
        ["B", "fixed", "asset", "XYZ", 100, None, "3Y", 0.04],
        ["C", "fixed", "asset", "EUR", 100, "5Y", "3Y", 0.04],
        ["D", "floating", "asset", "EUR", 100, datetime.date(2024, 1, 15), datetime.date(2027, 1, 15), None],
        BOND,
    ]
    message = refusal(udfs.NPV_POSITIONS, positions, FLAT, "valuation_date=2024-03-19")
    assert message.startswith("4 problems") and all(
        f"cell {cell}" in message for cell in ("B2", "D3", "G4", "F5")
    )


def test_the_buttons_agree_with_each_other_and_with_the_formulas(caps_on_forwards):
    path = templates()["rate_shocks_var"].path
    full, stochastic = run(path, "npv_var", QUICK), run(path, "stochastic_npv", QUICK)
    positions = table(full, "Positions")
    assert (sum(positions["Loss at the VaR"]), sum(positions["Value"])) == pytest.approx(
        (headline(full)["VaR"], headline(full)["Value today"]), rel=1e-9
    )
    assert table(stochastic, "Reconciliation")["VaR"][2:] == [
        headline(full)["VaR"],
        headline(stochastic)["VaR with the options"],
    ]
    assert headline(stochastic)["Value of the Livret A floor"] < 0
    assert headline(run(path, "position_flows", "position=LEP"))["Value"] == pytest.approx(
        positions["Value"][positions["Position"].index("LEP")]
    )
    tests = run(path, "irrbb", "regime=eu")
    options = f"regime=eu; option_vol=0.008; valuation_date={bank.TODAY}"
    formula = dict(udfs.IRRBB_TESTS(bank.positions(), bank.curve(), bank.TIER1, options, bank.real_curve()))
    assert (headline(tests)["EVE loss"], headline(tests)["NII test"]) == (
        formula["eve_loss"],
        formula["nii_test"],
    )
    assert sum(table(tests, "Losses by position")["EVE, parallel up"]) == pytest.approx(
        formula["eve_parallel_up"]
    )


def test_the_sheet_shows_where_the_floor_binds(tmp_path):
    low = [["tenor", "rate (%)"], ["1Y", -0.5], ["40Y", -0.5]]
    buckets = table(
        run(
            filled(
                "rate_shocks_var", tmp_path / "b.xlsx", {"regime": "eu"}, curve=low, positions=[HEADER, BOND]
            ),
            "irrbb",
        ),
        "Buckets",
    )
    assert buckets["Parallel down"][-1] == pytest.approx(-0.015 + 25 * 0.0003)
    assert "parallel down" in buckets["The floor binds in"][-1]
