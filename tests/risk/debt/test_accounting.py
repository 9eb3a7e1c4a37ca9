"""The identities of each treatment, worked examples, and refinancing."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.risk.debt.plain import Path
from tests.risk.debt.support import CURVE, IMPLIED, line, shocks, study
from xlratesuite.instruments.products import (
    Amortisation,
    Barrier,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Swap,
    Term,
)
from xlratesuite.market.dates import BUSINESS_DAYS
from xlratesuite.risk.debt.accounting import lower_of
from xlratesuite.risk.debt.refinancing import CONSTANT, NewDebt, Plan
from xlratesuite.risk.debt.streams import options_alone
from xlratesuite.scenarios.monthly import MonthlyCurves

FIVE = Term(0, 5)
NOTE = line("note", FloatingLoan(FIVE, -100, 0.01, 2))
BOND = line("bond", FixedLoan(FIVE, -100, 0.04))
PAYER = line("swap", Swap(FIVE, -100, 0.03), "cash_flow_hedge", "note")
RECEIVER = line("swap", Swap(FIVE, 100, 0.03), "fair_value_hedge", "bond")
CAP = line("cap", CapFloor(FIVE, 100, cap=0.025), "cash_flow_hedge", "note")
HELD = line("bond", FixedLoan(FIVE, 100, 0.04), "fair_value_equity", carrying_amount=103.0)
FLOORED = line("note", FloatingLoan(FIVE, -100, 0.01, 2, floor=0.025))
STANDARDS = pytest.mark.parametrize("standard", ["ifrs9", "ias39"])
STILL = replace(shocks(), moves=np.zeros_like(shocks().moves))


def changed(one, **terms):
    return replace(one, product=replace(one.product, **terms))


def booked(one, **terms):
    return replace(one, accounting=replace(one.accounting, **terms))


LIVES = {
    "discount": [booked(BOND, carrying_amount=97.0)],
    "fair value through profit": [booked(BOND, treatment="fair_value_profit")],
    "fair value through equity": [HELD],
    "host": [booked(FLOORED, embedded="host")],
    "separated": [booked(FLOORED, embedded="separate")],
    "embedded barrier": [changed(FLOORED, barrier=Barrier(0.01, "down_out", "monthly"))],
    "cash-flow hedge": [NOTE, PAYER],
    "mismatched": [FLOORED, changed(PAYER, notional=-160, float_frequency=4, term=Term(0.4, 5.9))],
    "cap": [NOTE, CAP],
    "collar": [NOTE, changed(CAP, floor=0.018, frequency=4, notional=130)],
    "fair-value hedge": [BOND, RECEIVER],
    "partial term": [BOND, changed(RECEIVER, term=Term(0.6, 3.6), notional=170)],
    "hedged through equity": [HELD, changed(RECEIVER, notional=-100)],
}


@STANDARDS
@pytest.mark.parametrize("case", LIVES)
def test_profit_plus_equity_is_cash_over_a_life(case, standard):
    found = study(LIVES[case], standard, closings=4)
    for index in range(3):
        path, cash = Path(IMPLIED, shocks(), index), 0.0
        for one, periods in zip(LIVES[case], found.book.flows, strict=True):
            at_cost = periods.funded.all() and one.accounting.treatment in (None, "amortised_cost")
            carried = np.copysign(one.accounting.carrying_amount or 100, one.product.notional)
            cash += path.cash(72, periods, getattr(one.product, "barrier", None)) - (
                carried if at_cost else path.value(0, periods)
            )
        if (
            any(one.accounting.treatment == "fair_value_hedge" for one in LIVES[case])
            and LIVES[case][0] is BOND
        ):
            cash += found.book.accounts[1].twin.gain_today()  # the bond opens with its hedge adjustment
        total = found.projection.profit[:, index].sum() + found.projection.equity[:, index].sum()
        assert total == pytest.approx(cash, abs=1e-9)
    # Every path ends with empty reserves, so equity has lost what it opened with.
    assert np.ptp(found.projection.equity.sum(axis=0)) < 1e-10


def test_fixed_debt_has_no_risk_until_it_is_refinanced():
    found = study([changed(BOND, term=Term(-1, 3))], plan=CONSTANT)
    rates = found.yearly("rate")
    assert [one.moments.deviation for one in rates[:3]] == [0, 0, 0]
    assert [one.quantiles[0] for one in rates[:3]] == pytest.approx([0.04] * 3)
    assert min(one.moments.deviation for one in rates[3:]) > 0.003


@STANDARDS
def test_a_perfect_cash_flow_hedge_fixes_the_expense(standard):
    found = study([NOTE, PAYER], standard, closings=12, years=5)
    projection = found.projection
    assert np.abs(found.sample("rate") - 0.04).max() < 1e-14
    assert np.abs(projection.ineffectiveness).max() < 1e-12
    assert projection.recycled == pytest.approx(projection.profit - projection.unhedged, abs=1e-12)
    assert projection.undesignated == pytest.approx(projection.profit + projection.equity, abs=1e-12)
    assert projection.equity.std() > 0.1 and not projection.failed.any()


def test_an_amortising_hedge_in_two_swaps_fixes_the_expense():
    plan = Amortisation("linear")
    half = changed(PAYER, notional=-50, fixed_frequency=2, amortisation=plan)
    found = study([changed(NOTE, amortisation=plan), half, replace(half, id="other")], years=5)
    assert np.abs(found.sample("rate") - 0.04).max() < 1e-14


def test_only_the_excess_of_a_hedge_is_ineffective():
    under, over = (study([NOTE, changed(PAYER, notional=size)]) for size in (-60, -150))
    excess = study([line("rest", Swap(FIVE, -50, 0.03))])
    assert np.abs(under.projection.ineffectiveness).max() < 1e-12
    assert over.projection.ineffectiveness == pytest.approx(excess.projection.profit, abs=1e-11)
    assert "covers only 67%" in over.warnings[0]


def test_a_floor_in_the_loan_alone_makes_its_swap_ineffective():
    assert study([FLOORED, PAYER]).projection.ineffectiveness.std() > 0.05
    assert study([booked(FLOORED, embedded="separate"), PAYER]).projection.ineffectiveness.std() < 1e-12


@pytest.mark.parametrize("bounds", [(0.018, None), (None, 0.03), (0.018, 0.03), (0.028, 0.04), (0.0, 0.02)])
def test_an_option_hedges_only_what_the_loans_own_cap_and_floor_leave(bounds):
    floor, cap = (None if bound is None else bound + 0.01 for bound in bounds)
    note = booked(changed(NOTE, floor=floor, cap=cap), embedded="host")
    found = study([note, changed(CAP, floor=0.022)], years=5)
    index = np.clip(study([NOTE], closings=2).projection.profit[:10] / -50 - 0.01, *bounds)
    offset = 50 * (np.maximum(index - 0.025, 0) - np.maximum(0.022 - index, 0))
    twin = found.book.accounts[1].twin.interest(found.projector.paths(slice(None)))
    assert twin == pytest.approx(offset[::2] + offset[1::2], abs=1e-11)


def test_a_cap_on_a_loan_capped_at_its_strike_is_wholly_ineffective():
    note = changed(NOTE, cap=0.035)
    found, alone = study([note, CAP], "ias39"), study([booked(CAP, treatment=None, hedges=None)])
    assert np.abs(found.projection.equity).max() < 1e-12
    assert found.projection.profit - found.projection.unhedged == pytest.approx(alone.projection.profit)
    separated = study([booked(note, embedded="separate"), CAP])
    assert np.abs(separated.projection.ineffectiveness).max() < 1e-12


@pytest.mark.parametrize("start", [-1, 0])
def test_a_running_lines_carrying_amount_is_its_hosts_and_a_new_ones_is_its_proceeds(start):
    one = booked(changed(FLOORED, term=Term(start, 5), floor=0.04), embedded="separate", carrying_amount=97.0)
    found, path = study([one]), Path(IMPLIED, shocks(), 0)
    periods = found.book.flows[0]
    option = path.value(0, options_alone(periods), spread=0.01) if start else 0.0
    assert found.projection.profit[:, 0].sum() == pytest.approx(path.cash(72, periods) + 97 - option)


def test_ias39_ends_a_hedge_outside_its_range_and_ifrs9_does_not():
    lines = [NOTE, changed(PAYER, notional=-150)]
    ended = study(lines, "ias39")
    assert ended.projection.failed[1] > 0.95 and not study(lines).projection.failed.any()
    # A hedge that fails its first test recycles its opening reserve evenly.
    first = ended.book.accounts[1].entries(ended.projector.paths(slice(None))).equity
    opening = ended.book.accounts[1].twin.gain_today()
    assert np.median(first[:5], axis=1) == pytest.approx([-opening / 5] * 5)


@STANDARDS
def test_a_fair_value_hedge_turns_a_bond_into_a_floating_note(standard):
    hedged, note = study([BOND, RECEIVER], standard), study([NOTE])
    assert hedged.sample("amount") == pytest.approx(note.sample("amount"), abs=1e-11)
    assert hedged.projection.undesignated.std() > 1.2 * hedged.projection.profit.std()


def test_a_fair_value_hedge_empties_the_equity_of_a_bond_held():
    bond = line("bond", FixedLoan(FIVE, 100, 0.03), "fair_value_equity")
    assert study([bond], assets=True).projection.equity.std() > 0.5
    assert (
        np.abs(study([bond, changed(RECEIVER, notional=-100)], assets=True).projection.equity).max() < 1e-11
    )


def test_a_caps_time_value_is_spread_under_ifrs9_and_marked_under_ias39():
    one = changed(CAP, cap=0.035)
    spread, marked = study([NOTE, one], years=5), study([NOTE, one], "ias39", years=5)
    premium = Path(IMPLIED, shocks(), 0).value(0, spread.book.flows[1])
    assert spread.sample("amount").max() == pytest.approx(4.5 + premium / 5)
    assert marked.sample("amount").max() > 4.5 + premium / 5 + 0.1


def test_issue_costs_follow_the_effective_rate():
    found = study([booked(BOND, carrying_amount=95.0)], years=5)
    (rate,) = [root.real - 1 for root in np.roots([95, -4, -4, -4, -4, -104]) if abs(root.imag) < 1e-12]
    carried = 95.0
    for expense in found.sample("amount")[:, 0]:
        assert expense == pytest.approx(carried * rate, rel=1e-11)
        carried += expense - 4


def test_an_option_in_the_money_at_issue_is_separated_from_a_liability():
    deep = changed(FLOORED, floor=0.04)
    assert study([deep]).book.accounts[0].separated and not study([FLOORED]).book.accounts[0].separated
    assert study([changed(deep, notional=100)], "ias39").book.accounts[0].separated
    assert not study([changed(deep, notional=100)]).book.accounts[0].separated


def test_a_linked_line_pays_its_coupon_plus_inflation_and_follows_the_short_rate():
    linked = line("linked", FixedLoan(Term(-1, 5), -100, 0.01, 2, index_ratio=1.2), inflation=0.02)
    assert study([linked], table=STILL, years=5).sample("amount") == pytest.approx(120 * 0.03)
    gap = study([linked], years=5).sample("rate") - study([NOTE], years=5).sample("rate")
    assert np.ptp(gap) < 1e-14


def test_a_credit_line_pays_a_fee_on_what_is_not_drawn():
    one = booked(NOTE, limit=300.0, commitment_fee=0.002)
    assert study([one], years=5).sample("amount") - study([NOTE], years=5).sample("amount") == pytest.approx(
        0.4
    )


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_new_loans_pay_the_paths_own_rates(share):
    found = study([changed(BOND, term=Term(-1, 1))], plan=CONSTANT, new_debt=NewDebt(2, share, 0.005, 1))
    path = Path(IMPLIED, shocks(), 7)
    for year in range(1, 6):
        issue = 12 * (year - (year + 1) % 2)
        par = (1 - path.discount(issue, 2)) / (path.discount(issue, 1) + path.discount(issue, 2))
        expected = par if share else 1 / path.discount(12 * year, 1) - 1
        assert found.sample("rate")[year, 7] == pytest.approx(expected + 0.005, rel=1e-10)


@given(st.floats(0.1, 8), st.sampled_from([1, 4, 12]), st.floats(0, 0.1), st.floats(1, 7))
def test_the_debt_follows_its_plan(maturity, frequency, growth, term):
    loan = changed(BOND, term=Term(0, maturity), frequency=frequency, amortisation=Amortisation("linear"))
    found = study([loan], table=shocks(10), plan=Plan((6.0,), (1 + 6 * growth,)), new_debt=NewDebt(term))
    assert found.projection.outstanding == pytest.approx(100 * (1 + growth * np.arange(7)))
    assert found.average_outstanding == pytest.approx(100 * (1 + growth * (np.arange(6) + 0.5)))


def test_a_plan_below_the_lines_is_reported():
    assert "exceed the plan in year 1, 2, 3, 4." in study([BOND], plan=Plan((1.0,), (0.5,))).warnings[0]


def test_a_portfolios_income_mirrors_the_debt_with_the_lower_tail():
    debt, bonds = (
        study([NOTE], plan=CONSTANT),
        study([changed(NOTE, notional=100)], plan=CONSTANT, assets=True),
    )
    assert bonds.sample("rate") == pytest.approx(debt.sample("rate"))
    assert bonds.yearly("rate")[3].quantiles[0] == pytest.approx(np.sort(debt.sample("rate")[3])[10])


def test_contributions_add_up_and_threads_change_no_digit(monkeypatch):
    lines = [NOTE, changed(BOND, term=Term(0, 2)), CAP, changed(RECEIVER, term=Term(0, 2))]
    runs = []
    for threads in "13":
        monkeypatch.setenv("XLRATESUITE_THREADS", threads)
        found = study(lines, table=shocks(1500), plan=CONSTANT, closings=2)
        runs.append((found.projection.profit, *found.contributions()))
    assert all((one == other).all() for one, other in zip(*runs, strict=True))
    amounts = found.sample("amount")
    risks = [found.risk(one) for one in (*amounts, amounts.sum(axis=0))]
    assert runs[0][1].sum(axis=0) == pytest.approx([one.moments.mean for one in risks])
    assert runs[0][2].sum(axis=0) == pytest.approx([one.tvar for one in risks])


@given(st.floats(-9, 9), st.floats(-9, 9))
def test_the_reserve_is_the_lesser_of_two_that_agree_in_sign(own, matched):
    expected = min(own, matched, key=abs) if np.sign(own) == np.sign(matched) else 0.0
    assert lower_of(np.array(own), np.array(matched)) == expected


def test_time_zero_is_the_market_curve():
    for centre in "model", "forwards":
        rates = MonthlyCurves.of(shocks(), CURVE, centre).zero_rates(0.0, CURVE.times)
        assert np.abs(rates - CURVE.rates[:, None]).max() < 1e-16


@given(
    st.integers(-900, 400),
    st.integers(420, 2000),
    st.sampled_from(BUSINESS_DAYS),
    st.sampled_from([2, 4, 12]),
)
def test_matched_hedges_on_any_dates(start, end, rule, frequency):
    today = datetime.date(2025, 12, 31)
    term = Term(today + datetime.timedelta(start), today + datetime.timedelta(end), rule, "TARGET")
    swap = {"term": term, "float_frequency": frequency, "fixing": 0.02}
    flows = [changed(NOTE, term=term, frequency=frequency, fixing=0.02), changed(PAYER, **swap)]
    found = study(flows, "ias39", today=today, table=shocks(10), closings=4)
    assert np.ptp(found.sample("amount"), axis=1).max() < 1e-10
    value = study([changed(BOND, term=term), changed(RECEIVER, **swap)], today=today, table=shocks(10))
    # What is left is the swap's running coupon, which a few months of a rate move cannot make large.
    assert np.abs(value.projection.ineffectiveness).max() < 1.0


def test_a_loan_that_is_not_yet_drawn_starts_no_refinancing():
    later = changed(BOND, term=Term(0.3, 5.8), notional=-110, amortisation=Amortisation("linear"))
    found = study([later], plan=CONSTANT)
    assert not found.projector.issues.amounts.size and found.projection.outstanding[1] > 90
