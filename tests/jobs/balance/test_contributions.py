"""Shares of the NPV VaR, and the shocks that each currency's positions take."""

import datetime
import math
import re

import numpy as np
import pytest

from tests.jobs.shocks.test_functions import QUICK, STORED
from tests.jobs.shocks.test_long_run import LONG, named, rate_on
from tests.models.shocks.support import as_rows
from tests.support import filled, headline, refusal, run, table
from xlratesuite.excel import udfs
from xlratesuite.excel.templates import savings_bank as bank
from xlratesuite.pricing.livret import OVERNIGHT_BASIS
from xlratesuite.risk.npv import contributions
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

CURVE, REAL = bank.curve(), bank.real_curve()
HEADER, *ROWS = read_book(SavedBook(STORED / "rate_shocks_var_1.xlsx")).tables["positions"].rows
POSITIONS = [[*HEADER, "Desk"], *([*row, ("Retail", "Treasury", None)[k % 3]] for k, row in enumerate(ROWS))]
MOVES = np.random.default_rng(1).standard_normal((400, 3)) @ [[8, 7, 3], [5, -1, 0], [0, 0, 3]] / 1000
SHOCKS = [["nominal 1Y", "nominal 10Y", "inflation 5Y"], *MOVES.tolist()]


def shares(options, rows=SHOCKS):
    header, *found = udfs.NPV_CONTRIBUTIONS(POSITIONS, CURVE, rows, f"level=0.9; {options}", REAL)
    return {label: [row[c] for row in found] for c, label in enumerate(header)}


def test_shares_are_mean_losses_of_the_paths_around_the_var_and_beyond_it():
    """The plain twin values each position under one path at a time."""
    result, found = dict(udfs.NPV_VAR(POSITIONS, CURVE, SHOCKS, "level=0.9", REAL)), shares("")
    named_paths = [["scenario", *SHOCKS[0]], *([f"p{k}", *row] for k, row in enumerate(SHOCKS[1:]))]
    totals = []
    for start in range(1, 401, 20):
        rows = udfs.NPV_VAR(POSITIONS, CURVE, [named_paths[0], *named_paths[start : start + 20]], None, REAL)
        totals += [value for label, value in rows if label.startswith("loss_")]
    worst = np.argsort(totals)[351:]
    losses = np.array([shares("", [SHOCKS[0], SHOCKS[path + 1]])["var"] for path in worst])
    near = losses[:19].mean(axis=0)
    assert found["var"] == pytest.approx(near * result["var"] / near.sum(), abs=1e-7)
    assert found["expected_shortfall"] == pytest.approx(losses[9:].mean(axis=0), abs=1e-7)
    assert sum(found["expected_shortfall"]) == pytest.approx(result["expected_shortfall"])


def test_groups_add_up_by_any_column():
    each, desks = shares(""), shares("group_by=desk")
    assert desks["Desk"] == ["Retail", "Treasury", "(blank)"]
    assert desks["var"] == pytest.approx([sum(each["var"][k::3]) for k in range(3)])
    assert sum(shares("group_by=Desk, direction, type, index")["var"]) == pytest.approx(sum(each["var"]))
    assert "Give some of: Desk, type" in refusal(shares, "group_by=branch")


def test_a_huge_book_values_like_paths_together_and_says_so(monkeypatch):
    exact = shares("")
    monkeypatch.setattr(contributions, "MOST_VALUATIONS", 1)
    found = shares("shock_unit=decimal")
    assert "valued together" in list(found)[-1]
    for column in ("var", "expected_shortfall"):
        assert sum(found[column]) == pytest.approx(sum(exact[column]))
        assert found[column] == pytest.approx(exact[column], abs=0.01 * sum(exact[column]))


def test_the_samples_livret_a_has_its_check_values(monkeypatch, caps_on_forwards):
    """They were worked out under release 0.1.0's resets, each of which reads the period that ends on it."""

    def windows(resets, account, prices, past=None):
        spans, knots = np.diff(resets, prepend=0.0), np.append(0.0, resets)
        overnight, inflation = ((np.diff(path(knots), axis=0).T / spans).T for path in (account, prices))
        return overnight * OVERNIGHT_BASIS, inflation[None]

    for module in ("pricing.book", "risk.npv.revaluation"):
        monkeypatch.setattr(f"xlratesuite.{module}.windows", windows)
    found = table(run(STORED / "rate_shocks_var_1.xlsx", "npv_var", "seed=2"), "Positions")
    labels = ("Share of VaR", "Share of expected shortfall", "Loss at the VaR")
    livret = [found[label][found["Position"].index("Livret A")] for label in labels]
    assert livret == pytest.approx([-236, -285.5, -44], abs=0.5)


BONDS = [["id", "type", "currency", "notional", "maturity"]]
BONDS += [[code, "zero_coupon", code, 100, "10Y"] for code in ("EUR", "USD", "GBP")]
FLAT = [["tenor", "rate (%)"], ["30Y", 0.0]]
CURRENCIES = [
    ["currency", "fx_rate", "tenor", "rate (%)"],
    ["USD", 0.5, "30Y", 0.0],
    ["GBP", 2.0, "30Y", 0.0],
]


def test_each_currency_takes_its_own_shocks_and_one_with_none_is_named():
    shocks = [["USD nominal 10Y", "EUR nominal 10Y"], [0.02, 0.01]]
    result = dict(udfs.NPV_VAR(BONDS, FLAT, shocks, "currency=EUR", None, CURRENCIES))
    assert result["var"] == pytest.approx(-300 * math.expm1(-0.1) - 50 * math.expm1(-0.2))
    assert "GBP positions take the same shocks as EUR" in result["warnings"]


def test_a_workbook_of_two_currencies_and_no_inflation_replays_and_backtests_its_positions(tmp_path):
    dollar = type(LONG)(LONG.dates, LONG.names, LONG.values[::-1], LONG.tenors)
    tables = {"nominal_history": as_rows(LONG), "other_histories": named(dollar, "USD"), "curve": FLAT}
    tables |= {"inflation_history": [], "real_curve": [], "gaps": [], "currencies": CURRENCIES}
    settings = QUICK | {"long_run": "yes", "currency": "EUR", "backtest_paths": 4000, "backtest_months": 12}
    book = filled("rate_shocks_var", tmp_path / "book.xlsx", settings, positions=BONDS[:3], **tables)
    moves = [(rate_on(one, "2022-12-31") - rate_on(one, "2021-12-31"))[1] for one in (LONG, dollar)]
    loss = -100 * math.expm1(-10 * moves[0]) - 50 * math.expm1(-10 * moves[1])
    report, forecasts = run(book, "npv_var"), table(run(book, "backtest_book"), "Forecasts of the positions")
    assert (table(report, "Replays")["Loss"][3], forecasts["Loss"][-1]) == pytest.approx((loss, loss))
    assert not any("same shocks" in warning for warning in report.warnings)
    assert (
        headline(report)["Published model's VaR"]
        == headline(run(book, "npv_var", "long_run=no; dependence=daily"))["VaR"]
    )
    assert forecasts["Forecast date"][-1] == datetime.date(2021, 12, 31)
    assert forecasts["VaR with the floor"][-1] == pytest.approx(
        headline(run(book, "npv_var", "to=2021-12-31"))["VaR"]
    )
    assert headline(run(book, "stochastic_npv"))["Deterministic VaR"] == pytest.approx(
        headline(report)["VaR"]
    )

    linked = filled("rate_shocks_var", tmp_path / "linked.xlsx", QUICK, inflation_history=[])
    for study in ("npv_var", "stochastic_npv", "backtest_book"):
        assert "move with inflation" in refusal(run, linked, study)


def test_a_callable_bonds_share_is_its_own_var():
    book = [
        ["id", "type", "notional", "maturity", "rate", "callable_from"],
        ["a", "fixed", 100, "8Y", 0.03, "2Y"],
    ]
    book.append(["b", "fixed", 0.0001, "8Y", 0.03, None])
    arguments = (book, CURVE, SHOCKS, "level=0.9")
    result = dict(udfs.NPV_VAR(*arguments, params=bank.params()))
    header, callable_bond, _ = udfs.NPV_CONTRIBUTIONS(*arguments, params=bank.params())
    assert callable_bond[3:5] == pytest.approx([result["var"], result["expected_shortfall"]], rel=1e-5)
    # The VaR reads the call off a surface, and the shares price it path by path.
    assert all(float(missed) < 0.1 for missed in re.findall(r"missed ([\d.]+)%", str(header)))
