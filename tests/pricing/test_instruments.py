import datetime
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing import quantlib_twin as twin
from tests.pricing.quantlib_twin import CURVE, TODAY, day
from tests.support import present_values
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Deposit, Flow, Flows, Savings
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import (
    Amortisation,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Fra,
    Swap,
    Term,
)
from xlratesuite.instruments.trade import Accounting, Behaviour, Trade
from xlratesuite.market import dates
from xlratesuite.market.curve import Curve
from xlratesuite.market.market import Market
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.flows import blocks
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.pricing.livret import LivretRule

MARKET = Market.of(CURVE, TODAY, Curve.flat(0.02))


def book(*products, **groups):
    return trades_of([Trade(str(row), "", one, **groups) for row, one in enumerate(products)], TODAY)


def flows(*products, **groups):
    return expand(book(*products, **groups), MARKET)


def value(*products, **groups):
    return present_values(book(*products, **groups), MARKET).sum()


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
    ours = present_values(book(*products), MARKET)
    assert np.abs((ours - expected) / notionals).max() < 1e-12


def test_a_forward_starting_swap_is_worth_what_quantlib_says():
    term = Term(datetime.date(2027, 1, 31), datetime.date(2036, 8, 31), "modified_following", "TARGET")
    swap = Swap(term, 1.0, 0.03, spread=0.001)
    assert value(swap) == pytest.approx(twin.Twin().instrument(swap).NPV(), abs=1e-13)


def test_end_of_month_keeps_month_ends():
    loan = FixedLoan(Term(TODAY, datetime.date(2026, 6, 30), end_of_month=True), 1.0, 0.03, 4)
    paid = [dates.as_days(TODAY) + round(time * 365) for time in flows(loan).pay]
    assert list(map(str, paid)) == ["2025-09-30", "2025-12-31", "2026-03-31", "2026-06-30"]


@pytest.mark.parametrize("plan", [Amortisation(), Amortisation("linear"), Amortisation("annuity", 0.04)])
def test_a_floater_is_worth_par_and_a_later_one_nothing(plan):
    assert value(FloatingLoan(Term(0.0, 7.3), 100.0, amortisation=plan)) == pytest.approx(100)
    assert value(FloatingLoan(Term(1.2, 7.3), 100.0, amortisation=plan)) == pytest.approx(0, abs=1e-12)


def test_an_annuity_pays_level_instalments():
    periods = flows(FixedLoan(Term(0.0, 20.0), 200_000.0, 0.036, 12, amortisation=Amortisation("annuity")))
    assert sum(periods.amounts(CURVE)) == pytest.approx(200_000 * 0.003 / (1 - 1.003**-240))


def test_a_given_schedule_is_followed():
    plan = Amortisation("schedule", schedule=((1.0, 0.7), (3.0, 0.2)))
    periods = flows(FixedLoan(Term(0.0, 4.0), 100.0, 0.02, amortisation=plan))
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
    periods = flows(FloatingLoan(Term(0.0, 1.0), 1.0, 0.01, gearing=0.5, cap=0.04, floor=0.005))
    assert periods.coupon_rate([-0.05, 0.0, 0.04, 0.1]) == pytest.approx([0.005, 0.01, 0.03, 0.04])


def test_zero_coupons_fras_and_linkers_have_their_closed_forms():
    assert value(FixedLoan(Term(0.0, 5.0), 1.0, 0.03, 0)) == pytest.approx(1.03**5 * CURVE.discount(5))
    assert value(Fra(Term(1.0, 1.5), 1.0, float(CURVE.forward_rate(1, 1.5)))) == pytest.approx(0, abs=1e-15)
    linker = FixedLoan(Term(-1.0, 5.0), 1.0, 0.0, index_ratio=1.1)
    assert value(linker) == pytest.approx(1.1 * np.exp(0.1) * CURVE.discount(5))


def test_a_running_period_needs_its_fixing():
    swap = Swap(Term(-0.7, 4.3), 1.0, 0.03)
    with pytest.raises(InputError, match="fixing"):
        flows(swap)
    with pytest.raises(InputError, match="fixing"):
        value(swap)


@pytest.mark.parametrize(
    "plan",
    [
        Amortisation(),
        Amortisation("linear"),
        Amortisation("annuity"),
        Amortisation("schedule", schedule=((-1.0, 0.8), (2.0, 0.4))),
    ],
)
@pytest.mark.parametrize(
    "term", [Term(-3.1, 9.9), Term(datetime.date(2021, 3, 31), datetime.date(2041, 3, 31))]
)
def test_the_remaining_payments_repay_the_balance(plan, term):
    loan = FixedLoan(term, 100.0, 0.04, 12, amortisation=plan, balance=61.0)
    rows = flows(loan, behaviour=Behaviour(0.07))
    assert (rows.principal.sum(), rows.notional[0]) == pytest.approx((61, 61), rel=1e-13)
    scale = 61 / flows(replace(loan, balance=None)).notional[0]
    assert value(loan) == pytest.approx(scale * value(replace(loan, balance=None)), rel=1e-13)


def test_a_loan_that_starts_later_draws_its_notional_whatever_its_balance():
    assert flows(FixedLoan(Term(1.0, 3.0), 100.0, 0.04, balance=0.0)).principal.tolist() == [-100, 0, 100]


def test_a_commitment_fee_is_paid_on_what_is_not_drawn():
    line = FixedLoan(Term(0.0, 2.0), -60.0, 0.04, amortisation=Amortisation("linear"))
    fee = value(line, accounting=Accounting(limit=100.0, commitment_fee=0.01)) - value(line)
    assert fee == pytest.approx(-0.4 * CURVE.discount(1) - 0.7 * CURVE.discount(2))


def mixed_book(count, seed):
    """Every kind of leg, dated and in tenors, started or not, with and without behaviour."""
    rng, trades = np.random.default_rng(seed), []
    for row, product in enumerate(twin.random_products(count, seed)):
        if row % 3 == 0:
            product = replace(product, term=Term(rng.uniform(-3, 1), rng.uniform(2, 30)))
        behaviour = Behaviour()
        if isinstance(product, FixedLoan):
            behaviour = (Behaviour(0.08), Behaviour(0.0, 0.1), behaviour, behaviour)[row % 4]
            product = replace(product, index_ratio=1.1 if row % 4 == 3 else None)
        elif isinstance(product, FloatingLoan) and row % 2:
            product = replace(product, gearing=0.8, cap=0.03, floor=0.022)
        trades.append(Trade(str(row), "", product, behaviour))
    others = [
        Savings(-1e6, 0.017, 0.1, 20.0, 0.1, 0.003),
        Savings(-1e6, 0.027, 0.2, 12.0, lep=True),
        Deposit(-1e6, "wholesale", 0.4, 3.3, 0.004),
        Flows((Flow(0.5, 1e5, 1e3), Flow(2.5, 1e5, 1e3, True))),
        Fra(Term(0.5, 1.0), 1e6, 0.02),
    ]
    return trades_of([*trades, *(Trade(type(product).__name__, "", product) for product in others)], TODAY)


def test_the_fused_kernel_gives_the_value_of_the_cash_flows():
    trades, other = mixed_book(200, 5), Curve.flat(0.01)
    formula = LivretRule(recent_rate=0.025, recent_inflation=0.015)  # a case keeps the book's own past
    fused = CurrencyBook("", trades, MARKET, formula).values_in([Case(other, other, 1.2, 0.8), Case(CURVE)])
    changed = trades.with_columns(prepayment=1.2 * trades.prepayment, redemption=0.8 * trades.redemption)
    for ours, own, market in zip(
        fused, (changed, trades), (Market.of(other, TODAY, other), MARKET), strict=True
    ):
        rows = CurrencyBook("", own, market, formula).cashflows()
        assert ours == pytest.approx(np.bincount(rows.owner, rows.values(market)), abs=1e-6)


def test_a_trades_value_does_not_hang_on_its_block(monkeypatch):
    trades = mixed_book(60, 6)
    whole, rows = present_values(trades, MARKET), expand(trades, MARKET)
    monkeypatch.setattr(blocks, "MOST_SLOTS", 100)
    assert present_values(trades, MARKET).tolist() == whole.tolist()
    assert expand(trades, MARKET).owner.tolist() == rows.owner.tolist()
    early = expand(trades, MARKET, until=2.0)
    assert early.principal == pytest.approx(rows.principal[rows.start < 2], abs=1e-6)
