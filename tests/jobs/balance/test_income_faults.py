"""What the income and the caps on deposits must not leave out. The values are closed forms."""

import math

import numpy as np
import pytest

from tests.jobs.balance.test_supervisory import DEPOSIT, EXACT, LOAN, book, cents, irrbb, projected
from xlratesuite.market.curve import Curve

SHOCKED = np.array([0.03, 0.05, 0.01])  # the flat curve: today, up and down
ON_ESTR = {"index": "ESTR", "start": "-6M", "maturity": "54M", "fixing": 0.03}
# The first half year compounds on what the past days have earned. The second is half of a yearly period.
ESTR_INCOME = 1015 * np.expm1(SHOCKED / 2) + 500 * np.expm1(SHOCKED)
SIGHT = {"type": "deposit", "category": "retail_transactional", "rate": 0}
RESERVES = {"type": "deposit", "category": "financial", "notional": 500}


def first_year(*rows, options="", **tables):
    return projected(book(*rows), options, **tables)[0][0]


def test_a_shock_moves_only_the_days_that_an_overnight_period_has_left():
    loan = {"type": "floating", "frequency": 1, **ON_ESTR}
    assert first_year(loan) == pytest.approx(ESTR_INCOME)
    assert first_year(loan) == cents([30.57, 51.33, 10.11])
    assert irrbb(book(loan))["nii_parallel_down"] == cents(20.45)
    assert first_year({**loan, "spread": 0.01}) == pytest.approx(ESTR_INCOME + 10)


def test_that_holds_for_every_overnight_leg():
    swap = {"type": "swap", "direction": "payer", "rate": 0.03, "float_frequency": 1, **ON_ESTR}
    assert first_year(swap) == pytest.approx(ESTR_INCOME - 30)
    second_leg = {"second_index": "ESTR", "second_fixing": 0.03, "second_frequency": 1}
    basis = {**ON_ESTR, "type": "basis_swap", "index": "EURIBOR 12M", "frequency": 1, **second_leg}
    assert first_year(basis) == pytest.approx(15 + 500 * np.expm1(SHOCKED) - ESTR_INCOME)


def test_an_overnight_floor_bounds_the_whole_periods_rate():
    floored = {"type": "floating", "frequency": 1, "floor": 0.025, **ON_ESTR}
    # After the fall, the running period pays 25, of which its past days have earned 15.
    assert first_year(floored)[2] == pytest.approx(10 + 12.5)


@pytest.mark.parametrize("direction", ["asset", "liability"])
def test_reserves_and_overnight_financial_deposits_do_not_shorten_the_mean_life(direction):
    deposit = {**SIGHT, "direction": "liability", "core_share": 0.9, "core_life": "8Y"}
    reserves = {**RESERVES, "direction": direction}
    result = irrbb(book(deposit, reserves), EXACT)
    apart = (
        irrbb(book(deposit), EXACT)["eve_parallel_down"] + irrbb(book(reserves), EXACT)["eve_parallel_down"]
    )
    assert result["eve_parallel_down"] == pytest.approx(apart)
    assert result["eve_parallel_down"] == cents(86.41 if direction == "asset" else 86.47)
    assert "mean life of 7.2 years" in result["warnings"]


def test_the_cap_on_the_mean_life_does_not_shorten_an_asset():
    deposit = {**SIGHT, "direction": "liability", "core_share": 0.9, "core_life": "8Y"}
    asset = {**deposit, "direction": "asset", "core_life": "9Y"}
    apart = sum(irrbb(book(row))["eve_parallel_up"] for row in (deposit, asset))
    assert irrbb(book(deposit, asset))["eve_parallel_up"] == pytest.approx(apart)
    assert irrbb(book(asset))["status"] == "ok"


def sight_deposits(*terms):
    return book(
        *({**SIGHT, "notional": size, "core_share": share, "core_life": life} for size, share, life in terms)
    )


def test_basels_caps_bind_a_categorys_averages_and_not_its_rows():
    options = "regime=d578; slotting=exact"
    result = irrbb(sight_deposits((400, 1, "1Y"), (400, 1, "7Y"), (200, 0, "1Y")), options)
    assert result["eve_parallel_down"] == cents(61.89)
    assert (result["eve_test"], result["status"]) == ("outlier", "ok")
    # The mean share of 100% is scaled to 90%, and the mean life of 7.5 years to 5.
    over = irrbb(sight_deposits((500, 1, "3Y"), (500, 1, "12Y")), options)
    scaled = irrbb(sight_deposits((500, 0.9, "2Y"), (500, 0.9, "8Y")), options)
    assert over["eve_parallel_down"] == pytest.approx(scaled["eve_parallel_down"])
    assert "a core of 90% for 8 years" in over["warnings"]


@pytest.mark.parametrize("method", ["basel", "eu_standard"])
def test_it_does_not_matter_how_a_category_is_cut_into_rows(method):
    options = f"{EXACT}; deposits={method}"
    whole = irrbb(sight_deposits((1000, 0.8, "6Y")), options)
    cut = irrbb(sight_deposits((800, 1, "6Y"), (200, 0, "1Y")), options)
    for label in ("eve_parallel_up", "eve_parallel_down"):
        assert cut[label] == pytest.approx(whole[label])


def test_a_core_above_the_whole_row_is_explained():
    options = f"{EXACT}; deposits=eu_standard"
    told = irrbb(sight_deposits((800, 1, "4Y"), (200, 0, "1Y")), options)["warnings"]
    assert "112.5% where they fall" in told
    assert "its whole category" in told
    assert "its whole category" not in irrbb(sight_deposits((1000, 0.8, "4Y")), options)["warnings"]


def test_a_loan_that_starts_later_is_funded_at_the_short_rate():
    loan = {"type": "fixed", "rate": 0.04, "frequency": 12, "start": "3M", "maturity": "123M"}
    income = projected(book(loan))[0]
    assert income[0] == pytest.approx(750 * (0.04 - SHOCKED))
    assert income[1] == pytest.approx(1000 * (0.04 - SHOCKED))
    assert irrbb(book(loan))["nii_parallel_up"] == cents(15.00)
    assert first_year({**loan, "direction": "liability"}) == pytest.approx(-income[0])
    assert first_year(loan, options="balances=runoff") == pytest.approx([30, 30, 30])


def test_a_loan_that_is_on_the_books_on_a_sunday_needs_no_funding():
    loan = {"type": "fixed", "rate": 0.04, "maturity": "2031-05-31", "business_day": "following"}
    sunday = "valuation_date=2026-05-31"
    assert first_year(loan, options=sunday) == pytest.approx([40] * 3)
    plan = [["id", "date", "outstanding"], ["P1", "1Y", 1000]]
    assert first_year(loan, options=f"{sunday}; balances=plan", plan=plan) == pytest.approx([40] * 3)


def test_a_loan_and_a_deposit_that_grow_together_need_no_cash():
    plan = [["id", "date", "outstanding"], ["P1", "1Y", 1120], ["P2", "1Y", 1120]]
    deposit = {**DEPOSIT, "rate": 0.01}
    assert first_year(LOAN, deposit, options="balances=plan", plan=plan)[0] == pytest.approx(1055 * 0.03)


def test_a_zero_coupon_with_no_rate_earns_its_discount_and_renews_at_par():
    bill = {"type": "zero_coupon", "direction": "liability", "start": "-6M", "maturity": "6M"}
    income, note = projected(book(bill))
    assert income[0] == pytest.approx(1000 * math.expm1(-0.015) - 500 * np.expm1(SHOCKED))
    assert income[:2, 0] == pytest.approx([-30.1, -30.5], abs=0.05)
    assert "its discount on today's curve" in note
    assert first_year({**bill, "new_margin": 0.01}) == pytest.approx(income[0] - 5)
    assert first_year({**bill, "maturity": "5Y"}) == pytest.approx([200 * math.expm1(-0.15)] * 3)


@pytest.mark.parametrize("kind", ["fx_forward", "fx_swap"])
def test_an_fx_exchange_costs_the_difference_between_its_two_rates(kind):
    market = [
        ["curve", "tenor", "rate"],
        ["EUR", "30Y", 0.02],
        ["USD", "30Y", 0.04],
        ["EURUSD", "spot", 1.25],
    ]
    bought = {"type": kind, "pair": "EURUSD", "maturity": "1Y", "strike": 1.25 * math.exp(0.02)}
    income, note = projected(book(bought), "currency=EUR", market)
    dollars = 1000 * math.exp(0.02)  # what is paid, in euros at today's exchange rate
    assert income[0, 0] == pytest.approx(dollars * math.expm1(-0.04) - 1000 * math.expm1(-0.02))
    assert income[1, 0] == pytest.approx(1000 * math.expm1(0.02) - dollars * math.expm1(0.04))
    assert not note


@pytest.mark.parametrize(
    ("dates", "warned"), [(["3M"], True), (["9M", "1Y"], True), (["3M", "15M"], False), (["1Y", "2Y"], False)]
)
def test_given_interest_whose_period_is_not_known_may_hold_accrued_interest(dates, warned):
    flows = [["id", "date", "principal", "interest"], *(["F", date, 1000, 30] for date in dates)]
    note = projected(flows)[1]
    assert ("accrued" in note) == warned


@pytest.mark.parametrize("floats", [False, True])
def test_a_contract_that_ends_tomorrow_is_renewed_for_its_original_tenor(floats):
    curve = [["1Y", 0.01], ["5Y", 0.03], ["30Y", 0.03]]
    loan = {"start": "2021-01-01", "maturity": "2026-01-01", "frequency": 1, "day_count": "30/360"}
    if floats:
        loan |= {"type": "floating", "fixing": 0.02, "spread": 0.01}
    else:
        loan |= {"type": "fixed", "rate": 0.04}
    options = "valuation_date=2025-12-31; rate_floor=none"
    income = projected(book(loan), options, curve)[0]
    change = income[1:, 1] - income[1:, 0]
    if floats:
        assert income[0, 0] == pytest.approx(1000 * math.expm1(0.01) + 10, abs=0.1)
        assert income[1, 0] == pytest.approx(1000 * math.expm1(0.035) + 10, abs=0.1)
    else:
        # The new rate is set once, for five years, so the later years earn the same.
        assert income[:, 0] == pytest.approx([40] * 3, abs=0.1)
        assert income[1] == pytest.approx(income[2])
    assert change == pytest.approx([20.5] * 2, abs=0.7)


def test_a_balance_that_is_due_today_is_renewed_for_its_original_tenor():
    curve = [["1Y", 0.01], ["5Y", 0.03], ["30Y", 0.03]]
    due = {"type": "fixed", "rate": 0.04, "start": "-5Y", "maturity": "0D", "new_margin": 0.01}
    # Tomorrow it is lent for five years, at that day's par rate and its margin.
    day = 1 / 365
    discount = Curve([1, 5, 30], [0.01, 0.03, 0.03]).discount(day + np.arange(6))
    renewed = 1000 * ((discount[0] - discount[5]) / discount[1:].sum() + 0.01)
    income = projected(book(due), "", curve)[0][:, 0]
    assert income == pytest.approx([40 * day + renewed * (1 - day), renewed, renewed])
    assert income[0] == cents(40.15)
    assert first_year(due, options="balances=runoff") == pytest.approx([40 * day] * 3)


@pytest.mark.parametrize(
    "terms",
    [
        {"type": "fixed", "rate": 0.04},
        {"type": "zero_coupon"},
        {"type": "floating", "index": "EURIBOR 12M", "frequency": 12, "fixing": 0.01, "new_margin": 0.02},
    ],
)
def test_an_overdue_balance_is_renewed_as_one_that_matures_tomorrow(terms):
    curve = [["1Y", 0.01], ["5Y", 0.03], ["30Y", 0.04]]
    running = {**LOAN, "notional": 20_000}
    overdue = {**terms, "start": "-242M", "maturity": "-2M"}
    tomorrow = {**terms, "start": 1 / 365 - 20, "maturity": 1 / 365}
    expected = projected(book(running, tomorrow), "", curve)[0]
    assert projected(book(running, overdue), "", curve)[0] == pytest.approx(expected)


def test_a_loan_on_a_long_index_reprices_on_its_reset_and_so_do_its_renewals():
    loan = {"type": "floating", "index": "EURIBOR 12M", "frequency": 12, "fixing": 0.03, "start": "-1M"}
    loan["maturity"] = "119M"
    assert first_year(loan) == pytest.approx([30.038, 31.773, 28.338], abs=5e-4)
    result = irrbb(book(loan), EXACT)
    assert (result["nii_parallel_down"], result["nii_test"]) == (cents(1.70), "within limit")
    # Renewed after five months, it keeps the first year's rate for twelve, and not for one.
    rising = [["1Y", 0.01], ["2Y", 0.03], ["30Y", 0.03]]
    months = projected(book({**loan, "start": "-19M", "maturity": "5M"}), "by=month", rising)[0][:, 0]
    assert months[5:17] == pytest.approx([months[5]] * 12)
    assert months[17] > months[5] + 0.5


def test_a_fixed_rate_that_ends_is_renewed_for_as_long_as_it_was_fixed():
    curve = [["1Y", 0.01], ["5Y", 0.02], ["30Y", 0.04]]
    loan = {"type": "fixed", "rate": 0.03, "frequency": 12, "start": "-54M", "new_margin": 0.01}
    ending = projected(book({**loan, "maturity": "20Y", "next_reset": "6M"}), "", curve)[0]
    assert ending == pytest.approx(projected(book({**loan, "maturity": "6M"}), "", curve)[0])


def test_a_floating_renewal_takes_its_new_margin_under_the_same_cap():
    loan = {"type": "floating", "frequency": 1, "maturity": "1Y", "spread": 0.02, "cap": 0.055}
    second_year = projected(book({**loan, "new_margin": 0.01}))[0][1]
    assert second_year == pytest.approx(np.minimum(1000 * np.expm1(SHOCKED) + 10, 55))


@pytest.mark.parametrize("rule", ["following", "modified_following", "preceding"])
def test_a_balance_that_is_due_on_a_saturday_is_repaid_a_day_later(rule):
    due = {**LOAN, "start": "2021-05-30", "maturity": "2026-05-30", "business_day": rule}
    saturday = "valuation_date=2026-05-30"
    assert first_year(due, options=saturday)[0] == pytest.approx(40, abs=0.15)
    loss = 1000 * (math.exp(-0.03 / 365) - math.exp(-0.05 / 365))
    assert irrbb(book(due), f"{EXACT}; {saturday}")["eve_parallel_up"] == pytest.approx(loss, rel=1e-3)


def test_a_balance_that_is_due_today_keeps_its_reset_frequency_when_it_is_renewed():
    curve = [["1Y", 0.01], ["5Y", 0.03], ["30Y", 0.03]]
    loan = {"type": "floating", "fixing": 0.01, "frequency": 12, "reset_frequency": "5Y"}
    expected = projected(book({**loan, "start": 1 / 365 - 5, "maturity": 1 / 365}), "", curve)[0]
    assert projected(book({**loan, "start": "-5Y", "maturity": "0D"}), "", curve)[0] == pytest.approx(
        expected
    )
