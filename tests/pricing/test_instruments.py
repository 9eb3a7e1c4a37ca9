import datetime
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing import quantlib_twin as twin
from tests.pricing.quantlib_twin import CURVE, TODAY, day
from xlratesuite.errors import InputError
from xlratesuite.instruments.products import (
    Amortisation,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Fra,
    Swap,
    Term,
    TermError,
)
from xlratesuite.market import dates
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.periods import expand, missing_fixings
from xlratesuite.pricing.valuation import cash_flows, present_values


def value(*products, inflation=None):
    return present_values(expand(products, TODAY), len(products), CURVE, inflation).sum()


@pytest.mark.parametrize("day_count", dates.DAY_COUNTS[:5])
def test_day_counts_are_quantlibs(day_count):
    rng = np.random.default_rng(1)
    month_ends = np.arange("2023-01", "2026-01", dtype="datetime64[M]").astype("datetime64[D]") - 1
    days = np.sort(rng.choice(np.concatenate([month_ends, month_ends - 1, month_ends + 9]), (400, 2)))
    expected = [twin.COUNTERS[day_count].yearFraction(day(a), day(b)) for a, b in days.tolist()]
    assert dates.year_fraction(days[:, 0], days[:, 1], day_count) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("rule", dates.BUSINESS_DAYS)
def test_target_business_days_are_quantlibs(rule):
    days = np.arange("2019-01-01", "2031-01-01", dtype="datetime64[D]")
    expected = [ql.TARGET().adjust(day(one), twin.RULES[rule]).to_date() for one in days.tolist()]
    assert dates.adjust(days, rule, "TARGET").tolist() == expected


def test_bonds_swaps_and_caps_are_worth_what_quantlib_says():
    products, pricer = twin.random_products(600, seed=3), twin.Twin()
    notionals = np.array([product.notional for product in products])
    expected = np.sign(notionals) * [pricer.instrument(product).NPV() for product in products]
    ours = present_values(expand(products, TODAY), len(products), CURVE)
    assert np.abs((ours - expected) / notionals).max() < 1e-12


def test_a_forward_starting_swap_is_worth_what_quantlib_says():
    term = Term(datetime.date(2027, 1, 31), datetime.date(2036, 8, 31), "modified_following", "TARGET")
    swap = Swap(term, 1.0, 0.03, spread=0.001)
    assert value(swap) == pytest.approx(twin.Twin().instrument(swap).NPV(), abs=1e-13)


def test_end_of_month_keeps_month_ends():
    loan = FixedLoan(Term(TODAY, datetime.date(2026, 6, 30), end_of_month=True), 1.0, 0.03, 4)
    paid = [dates.as_days(TODAY) + round(time * 365) for time in expand([loan], TODAY).pay]
    assert list(map(str, paid)) == ["2025-09-30", "2025-12-31", "2026-03-31", "2026-06-30"]


@pytest.mark.parametrize("plan", [Amortisation(), Amortisation("linear"), Amortisation("annuity", 0.04)])
def test_a_floater_is_worth_par_and_a_later_one_nothing(plan):
    assert value(FloatingLoan(Term(0.0, 7.3), 100.0, amortisation=plan)) == pytest.approx(100)
    assert value(FloatingLoan(Term(1.2, 7.3), 100.0, amortisation=plan)) == pytest.approx(0, abs=1e-12)


def test_an_annuity_pays_level_instalments():
    periods = expand([FixedLoan(Term(0.0, 20.0), 200_000.0, 0.036, 12, amortisation=Amortisation("annuity"))])
    assert sum(cash_flows(periods, CURVE)) == pytest.approx(200_000 * 0.003 / (1 - 1.003**-240))


def test_a_given_schedule_is_followed():
    plan = Amortisation("schedule", schedule=((1.0, 0.7), (3.0, 0.2)))
    periods = expand([FixedLoan(Term(0.0, 4.0), 100.0, 0.02, amortisation=plan)])
    assert periods.principal == pytest.approx([30, 0, 50, 20])


def test_an_amortising_swap_is_a_fixed_loan_less_a_floating_one():
    term, plan = Term(0.0, 3.0), Amortisation("schedule", schedule=((1.0, 2 / 3), (2.0, 1 / 3)))
    loans = (
        FixedLoan(term, 1.0, 0.03, amortisation=plan),
        FloatingLoan(term, -1.0, frequency=2, amortisation=plan),
    )
    assert value(Swap(term, 1.0, 0.03, amortisation=Amortisation("linear"))) == pytest.approx(value(*loans))


def test_a_collar_at_one_strike_is_a_payer_swap():
    term = Term(0.0, 10.0)
    assert value(CapFloor(term, 1.0, 0.028, 0.028)) == pytest.approx(value(Swap(term, -1.0, 0.028, 2, 2)))


def test_embedded_strikes_bound_the_whole_coupon():
    periods = expand([FloatingLoan(Term(0.0, 1.0), 1.0, 0.01, gearing=0.5, cap=0.04, floor=0.005)])
    assert periods.coupon_rate([-0.05, 0.0, 0.04, 0.1]) == pytest.approx([0.005, 0.01, 0.03, 0.04])


def test_zero_coupons_fras_and_linkers_have_their_closed_forms():
    assert value(FixedLoan(Term(0.0, 5.0), 1.0, 0.03, 0)) == pytest.approx(1.03**5 * CURVE.discount(5))
    assert value(Fra(Term(1.0, 1.5), 1.0, float(CURVE.forward_rate(1, 1.5)))) == pytest.approx(0, abs=1e-15)
    linker = FixedLoan(Term(-1.0, 5.0), 1.0, 0.0, index_ratio=1.1)
    assert value(linker, inflation=Curve.flat(0.02)) == pytest.approx(1.1 * np.exp(0.1) * CURVE.discount(5))


def test_a_running_period_needs_its_fixing():
    swap = Swap(Term(-0.7, 4.3), 1.0, 0.03)
    assert missing_fixings([replace(swap, fixing=0.02), swap], None) == {1: pytest.approx(-0.2)}
    with pytest.raises(InputError, match="fixing"):
        expand([swap])


@pytest.mark.parametrize(
    ("build", "term"),
    [
        (lambda: Term(2.0, 1.0), "maturity"),
        (lambda: Term(TODAY, 1.0), "maturity"),
        (lambda: FixedLoan(Term(0.0, 1.0), 1.0, 0.03, 5), "frequency"),
        (lambda: FloatingLoan(Term(0.0, 1.0), 1.0, cap=0.01, floor=0.02), "floor"),
        (lambda: FloatingLoan(Term(0.0, 1.0), 1.0, amortisation=Amortisation("annuity")), "amortisation"),
    ],
)
def test_a_senseless_term_is_named(build, term):
    with pytest.raises(TermError) as caught:
        build()
    assert caught.value.term == term
