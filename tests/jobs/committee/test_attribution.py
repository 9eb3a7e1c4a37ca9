import math

import numpy as np
import pytest

from tests.jobs.committee.support import (
    DECEMBER,
    NOVEMBER,
    bond,
    changes,
    closed,
    every_kind,
    flat,
    packed,
    rows,
    shock_table,
)
from tests.support import refusal, table
from xlratesuite.excel.udfs import IRRBB_TESTS, NII_PROJECTION, NPV_VAR
from xlratesuite.jobs.committee import attribution

TIME, CURVE, ENDED, NEW, ASSUMPTIONS = range(1, 6)


def test_the_published_zero_coupon(tmp_path):
    closed(tmp_path, NOVEMBER, rows(bond("Z", "5Y")))
    report = packed(tmp_path, DECEMBER, rows(bond("Z", "59M"), bond("N", "2Y", 500)), flat(0.032))
    last, *steps, this = changes(report)["NPV"]
    assert steps == pytest.approx([2.154, -8.443, 0, 469.002, 0], abs=5e-4)
    assert (steps[2], steps[4]) == (0, 0)
    assert last == pytest.approx(1000 * math.exp(-0.15), rel=1e-12)
    assert this == pytest.approx(1000 * math.exp(-0.032 * 59 / 12) + 500 * math.exp(-0.064), rel=1e-12)


def test_loans_that_follow_their_terms_for_a_month_are_neither_new_nor_changed(tmp_path):
    loan = {"type": "loan", "start": "2024-12-15", "rate": 0.03, "frequency": 12}
    yearly = loan | {"type": "floating", "rate": None, "index": "EURIBOR 12M", "spread": 0.01}
    steady = [
        bond("instalment", "2034-12-15", **loan, instalment=9, next_reset="2029-12-15"),
        bond("balloon", "2034-12-15", **loan, balloon=400, first_repayment="2025-12-15"),
        bond("hybrid", "2034-12-15", **loan, spread=0.01, next_reset="2029-12-15", reset_frequency="12M"),
    ]
    before = bond("yearly", "2034-12-15", **yearly, fixing=0.02, next_reset="2025-12-15")
    after = before | {"fixing": 0.031, "next_reset": "2026-12-15"}
    closed(tmp_path, NOVEMBER, rows(*steady, before))
    for steps in changes(packed(tmp_path, DECEMBER, rows(*steady, after))).values():
        assert steps[ENDED : ASSUMPTIONS + 1] == [0, 0, 0]


def formulas(date, trades, rate, seed, settings="level=0.95", tests=""):
    """The five measures of one book, by the worksheet functions."""
    book, today = rows(*trades), f"valuation_date={date}"
    var = dict(NPV_VAR(book, flat(rate), shock_table(seed), f"{today}; {settings}"))
    supervised = f"{today}; regime=eu; {tests}"
    outliers = dict(IRRBB_TESTS(book, flat(rate), 300, supervised))
    income = NII_PROJECTION(book, flat(rate), supervised)[1][1]
    return [var["npv"], var["var"], outliers["eve_loss"], outliers["nii_loss"], income]


@pytest.mark.parametrize(
    "settings", [("level=0.95", ""), ("level=0.9", ""), ("level=0.95", "slotting=exact; deposit_cap=3Y")]
)
def test_each_step_is_the_formulas_on_a_book_changed_by_hand(tmp_path, settings):
    loan = bond("loan", "2030-12-15", None, type="fixed", start="2020-12-15", rate=0.04, balance=600)
    loan |= {"amortisation": "linear", "prepayment": 0.05}
    floater = bond(
        "floater", "2029-06-12", type="floating", start="2024-06-12", spread=0.01, frequency=2, fixing=0.02
    )
    sight = {"type": "deposit", "category": "retail_other", "rate": 0.005, "core_share": 0.9}
    deposits = [
        sight | {"id": name, "balance": 400, "core_life": life} for name, life in (("A", "9Y"), ("B", "4Y"))
    ]
    bill, sold, new = (
        bond("bill", "2025-12-20"),
        bond("sold", "2033-03-01", 200),
        bond("new", "2028-05-05", 300),
    )
    first = [loan, floater, *deposits, bill, sold]
    # On a flat continuous 3%, six months' simple rate, which ACT/360 quotes lower.
    later = [
        loan | {"balance": 500},
        floater | {"fixing": 2 * math.expm1(0.015) * 360 / 365},
        *deposits,
        sold,
    ]
    fixed = [later[0], floater | {"fixing": 0.033}, *later[2:]]
    kept = fixed[:3]
    changed = [kept[0] | {"balance": 480}, kept[1], kept[2] | {"balance": 700}, new]
    assumed = [changed[0] | {"prepayment": 0.08}, changed[1], changed[2] | {"core_life": "5Y"}, new]
    expected = [
        formulas(NOVEMBER, first, 0.03, 1),
        formulas(DECEMBER, later, 0.03, 1),
        *(formulas(DECEMBER, book, 0.034, 2) for book in (fixed, kept, changed)),
        formulas(DECEMBER, assumed, 0.034, 2, *settings),
    ]
    closed(tmp_path, NOVEMBER, rows(*first))
    report = packed(tmp_path, DECEMBER, rows(*assumed), flat(0.034), "; ".join(settings), seed=2)
    found = np.array(list(changes(report).values())).T
    np.testing.assert_allclose(np.cumsum(found[:-1], axis=0), expected, rtol=1e-9)
    np.testing.assert_allclose(found[:-1].sum(axis=0), found[-1], rtol=1e-13)
    counts = {figure.label: figure.value for figure in report.sheets[6].figures}
    assert [counts[one] for one in ("Matured", "Ended", "New", "With other behaviour")] == [1, 2, 1, 2]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("closes")
    closed(folder, NOVEMBER, **every_kind())
    return folder


GROWN = {"index_ratio": 1.04 * math.exp(0.015 * 31 / 365)}  # by the curves' inflation


@pytest.mark.parametrize(
    ("step", "changed", "more"),
    [
        (TIME, {}, {}),
        (CURVE, {"capped": {"fixing": 0.03}, "livret": {"rate": 0.02}}, {"seed": 2}),
        (NEW, {"swap": {"notional": 600}, "sight": {"rate": 0.01}}, {}),
        (ASSUMPTIONS, {"sight": {"category": "wholesale", "core_share": 0.3}, "livret": {"decay": 0.2}}, {}),
        (ASSUMPTIONS, {}, {"settings": "livret_floor=0.03; option_vol=0.01"}),
    ],
)
def test_one_change_shows_in_one_step(folder, step, changed, more):
    found = np.array(
        list(changes(packed(folder, DECEMBER, **every_kind(linked=GROWN, **changed), **more)).values())
    )
    assert np.abs(found[:, step]).max() > 0.1
    np.testing.assert_allclose(found[:, [one for one in range(CURVE, 6) if one != step]], 0, atol=1e-8)


def test_a_new_fixing_on_a_basis_swap_s_second_leg_is_a_move_of_the_market(tmp_path):
    swap = bond("basis", "2031-03-10", type="basis_swap", start="2024-03-10")
    swap |= {"index": "EURIBOR 6M", "fixing": 0.02, "second_index": "EURIBOR 3M"}
    closed(tmp_path, NOVEMBER, rows(swap | {"second_fixing": 0.021}))
    steps = changes(packed(tmp_path, DECEMBER, rows(swap | {"second_fixing": 0.04})))["NPV"]
    # The 3M leg fixed on 10 December, for 90 days, at 4% where the curve gave 3%.
    surprise = 0.04 * 90 / 360 - math.expm1(0.03 * 90 / 365)
    assert steps[CURVE] == pytest.approx(-1000 * surprise, rel=0.01)
    assert steps[NEW] == pytest.approx(0, abs=1e-9)


def test_a_currency_may_leave_with_its_curve_and_another_come(folder):
    book = rows(bond("annuity", "5Y"), bond("kroner", "5Y", currency="NOK"))
    market = [
        ["curve", "tenor", "rate"],
        ["EUR", "40Y", 0.03],
        ["NOK", "40Y", 0.04],
        ["EURNOK", "spot", 11.5],
    ]
    report = packed(folder, DECEMBER, book, market, "shock_sizes=NOK: 200/300/150")
    assert changes(report)["NPV"][-1] == pytest.approx(1000 * (math.exp(-0.15) + math.exp(-0.2) / 11.5))
    assert changes(report)["EVE loss"][ASSUMPTIONS] == 0
    assert "ids in the close of 2025-11-30 are not in this month's book" in report.warnings[0]


def test_a_book_that_has_all_matured_leaves_with_time(tmp_path):
    closed(tmp_path, NOVEMBER, rows(bond("bill", "2025-12-15")))
    for last, time, curve, ended, new, assumed, this in changes(
        packed(tmp_path, DECEMBER, rows(bond("N", "2Y")))
    ).values():
        assert [time, curve, ended, new, assumed] == [-last, 0, 0, this, 0]


def test_contracts_with_no_id_are_told(tmp_path):
    book = [row[1:] for row in rows(bond(None, "2030-06-14"))]
    closed(tmp_path, NOVEMBER, book, None, "fill=id: row")
    assert any(
        "by row number" in one for one in packed(tmp_path, DECEMBER, book, None, "fill=id: row").warnings
    )


def test_another_currencys_close_is_refused(tmp_path):
    closed(tmp_path, NOVEMBER, rows(bond("Z", "5Y")))
    message = refusal(packed, tmp_path, DECEMBER, rows(bond("Z", "5Y")), None, "currency=USD")
    assert "reports in EUR, and this month in USD" in message


def test_what_a_new_release_restates_is_an_assumption(tmp_path, monkeypatch):
    book = rows(bond("Z", "2030-06-14"))
    closed(tmp_path, NOVEMBER, book)
    same = changes(packed(tmp_path, DECEMBER, book))["NPV"]
    figures = attribution._Valuer.figures
    monkeypatch.setattr(attribution, "__version__", "9.0")
    monkeypatch.setattr(attribution._Valuer, "figures", lambda *given: figures(*given) + 5)
    report = packed(tmp_path, DECEMBER, book)
    assert changes(report)["NPV"][: NEW + 1] == pytest.approx(same[: NEW + 1], abs=1e-9)
    assert any("another release" in one for one in report.warnings)
    assert table(report, "Settings that changed")["Setting"] == []


def test_last_months_curves_are_told(tmp_path):
    book = rows(bond("Z", "2030-06-14"))
    closed(tmp_path, NOVEMBER, book)
    told = [
        any("very same" in one for one in packed(tmp_path, DECEMBER, book, flat(rate)).warnings)
        for rate in (0.03, 0.031)
    ]
    assert told == [True, False]
