"""The income projection and the behavioural flows, against a plain loop over periods and identities."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.pricing.test_instruments import MARKET as DATED_MARKET
from tests.pricing.test_instruments import mixed_book
from xlratesuite.instruments.accounts import Flow, Flows
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import Amortisation, CapFloor, FixedLoan, FloatingLoan, Swap, Term
from xlratesuite.instruments.trade import Accounting, Behaviour, Trade
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import date_of
from xlratesuite.market.index import INDICES, LIVRET_A
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.risk.irrbb.measures import Method, income_cases, measure, measure_currency
from xlratesuite.risk.irrbb.projection import project
from xlratesuite.risk.irrbb.standards import BUCKET_MIDPOINTS, Rules
from xlratesuite.risk.npv.revaluation import revalue, shocked_case
from xlratesuite.risk.npv.stochastic import Dynamics
from xlratesuite.risk.npv.var import StochasticValuer
from xlratesuite.scenarios.moves import CurveMoves

TENORS, EURIBOR, TODAY = np.array([0.25, 1, 3, 10, 30]), INDICES["EURIBOR 6M"], DATED_MARKET.date
CURVE, PRICES = Curve(TENORS, np.array([0.001, 0.012, 0.02, 0.031, 0.028])), Curve.flat(0.02)
MARKET = Market(
    {"EUR": CURVE, EURIBOR.name: Curve(TENORS, CURVE.rates + TENORS**0.3 / 1e3)},
    "EUR",
    TODAY,
    {"EUR": PRICES},
)
EU, EDGES = Method(Rules.of("eu")), np.arange(37) / 12


def book_of(*trades):
    rows = [one if isinstance(one, Trade) else Trade("A", "EUR", one) for one in trades]
    return CurrencyBook("EUR", trades_of(rows, TODAY), MARKET)


def periods(start, end, frequency):
    count = max(math.ceil((end - start) * frequency - 1e-6), 1)
    ends = [end - k / (frequency or 1) for k in range(count - 1, -1, -1)]
    return list(zip([start, *ends], ends, strict=False))


def spread_over(start, end, interest):
    return interest * np.diff(EDGES.clip(start, end)) / (end - start)


def cash(curve, time, amount):
    """By month, what an amount earns at the short rate from that time on."""
    return -amount * np.diff(curve.log_discount(EDGES.clip(time)))


def index_growth(terms, curve, start, end):
    return MARKET.basis(terms.index, start, end) * curve.discount(start) / curve.discount(end) - 1


def par(terms, curve, start, tenor):
    end, linked = start + tenor, getattr(terms, "index_ratio", None)

    def worth(time):
        return curve.discount(time) / (PRICES.discount(time) if linked else 1)

    if isinstance(terms, Swap):
        floats, fixed = periods(start, end, terms.float_frequency), periods(start, end, terms.fixed_frequency)
        owed = sum(index_growth(terms, curve, a, b) * worth(b) for a, b in floats)
    elif terms.frequency == 0 and tenor > 1.02:
        return (worth(start) / worth(end)) ** (1 / tenor) - 1
    else:
        owed, fixed = worth(start) - worth(end), periods(start, end, terms.frequency)
    return owed / sum((b - a) * worth(b) for a, b in fixed)


def bullet(trade, curve, start, amount):
    """By month, the interest of one renewal; and what it repays."""
    terms, months = trade.product, np.zeros(36)
    tenor = terms.term.maturity - terms.term.start
    if isinstance(terms, FloatingLoan):
        for a, b in periods(start, start + tenor, terms.frequency):
            rate = terms.gearing * index_growth(terms, curve, a, b) / (b - a) + terms.spread
            months += spread_over(a, b, amount * (b - a) * np.clip(rate, terms.floor, terms.cap))
        return months, amount
    rate = par(terms, curve, start, tenor)
    if isinstance(terms, Swap):
        for a, b in periods(start, start + tenor, terms.float_frequency):
            months -= spread_over(a, b, amount * index_growth(terms, curve, a, b))
        return months + spread_over(start, start + tenor, amount * rate * tenor), amount
    margin = trade.behaviour.new_margin
    rate += terms.rate - par(terms, CURVE, 0.0, tenor) if margin is None else margin
    for a, b in periods(start, start + tenor, terms.frequency):
        growth = PRICES.discount(start) / PRICES.discount(b) if terms.index_ratio else 1
        months += spread_over(
            a, b, amount * growth * ((1 + rate) ** (b - a) - 1 if b - a > 1.02 else rate * (b - a))
        )
    return months, amount * growth


def on_plan(trade, curve, repayments, target):
    """By month, what the new business earns, and the cash that it and the repayments move."""
    term = trade.product.term
    months = np.zeros(36)
    today = sum(amount for _, amount in repayments)
    lent = []
    for time in EDGES[1:-1]:
        outstanding = sum(amount for end, amount in repayments if end > time + 1e-6)
        short = np.interp(time, [0, 2], [today, target]) - outstanding
        if short > 0:
            months += bullet(trade, curve, time, short)[0]
            repayments.append((time + term.maturity - term.start, short))
            lent.append((time, -short))
    if not isinstance(trade.product, Swap):
        months += sum(cash(curve, time, amount) for time, amount in [*lent, *repayments])
    return months


def plain_income(trade, case, balances, target):
    """The contract's own periods come from `Cashflows`, which other tests hold to QuantLib."""
    terms, behaviour, curve = trade.product, trade.behaviour, case.curve
    if not behaviour.prepay_slope:
        behaviour = replace(
            behaviour,
            prepayment=case.prepayment * behaviour.prepayment,
            redemption=case.redemption * behaviour.redemption,
        )
    rows = book_of(
        replace(
            trade,
            behaviour=replace(
                behaviour, prepay_slope=0.0, prepayment=behaviour.prepayment * (not behaviour.prepay_slope)
            ),
        )
    ).cashflows()
    interest, principal = rows.amounts(curve, PRICES)
    months, repayments, alive, end = np.zeros(36), [], 1.0, terms.term.maturity
    for k, (a, b) in enumerate(zip(rows.start, rows.end, strict=True)):
        left = 1.0
        if behaviour.prepay_slope and b > a:
            forward = math.log(curve.discount(max(a, 0)) / curve.discount(end)) / (end - max(a, 0))
            prepaid = behaviour.prepayment + behaviour.prepay_slope * max(0, terms.rate - forward - 0.01)
            left = (1 - min(1, prepaid)) ** (b - max(a, 0))
        if b > a:
            months += spread_over(a, b, alive * interest[k])
            if rows.funded[k]:
                repayments.append((b, alive * (principal[k] * left + rows.notional[k] * (1 - left))))
            elif not rows.floating[k]:
                repayments.append((b, rows.notional[k] - rows.notional[k + 1] * (b < end - 1e-9)))
        elif balances == "constant":
            months += cash(curve, a, principal[k])
        alive *= left
    tenor = end - terms.term.start
    if balances == "plan":
        months += on_plan(trade, curve, repayments, target)
    for time, amount in repayments if balances == "constant" else ():
        while time < 3:
            earned, amount = bullet(trade, curve, time, amount)
            months, time = months + earned, time + tenor
    return months


def random_trade(rng, kind, started):
    term = Term(rng.choice([0, -rng.integers(1, 40)] + [5] * (not started)) / 12, rng.integers(6, 50) / 12)
    frequency, rate = int(rng.choice([1, 2, 4, 12])), rng.uniform(0.01, 0.06)
    repays = Amortisation(str(rng.choice(["bullet", "linear", "annuity"])), 0.03)
    floats = {"fixing": 0.01, "index": EURIBOR if rng.random() < 0.5 else None}
    behaviours = [{}, {"new_margin": 0.007}, {"prepayment": 0.1}, {"redemption": 0.2}, {"prepay_slope": 8.0}]
    product, behaviour = [
        (FixedLoan(term, 100.0, rate, frequency, amortisation=repays), behaviours[kind % 5]),
        (
            FloatingLoan(
                term,
                100.0,
                0.01,
                frequency,
                amortisation=repays,
                gearing=0.9,
                cap=0.045,
                floor=0.012,
                **floats,
            ),
            {},
        ),
        (Swap(term, 100.0, rate, min(frequency, 2), 4, amortisation=repays, spread=0.002, **floats), {}),
        (FixedLoan(term, 100.0, rate, 0), {}),
        (FixedLoan(term, 100.0, rate, frequency, amortisation=repays, index_ratio=1.1), {}),
    ][[0, 0, 0, 0, 0, 1, 1, 2, 3, 4][kind]]
    return Trade("A", "EUR", product, Behaviour(**behaviour))


@pytest.mark.parametrize(
    ("balances", "kinds", "rounds"), [("constant", 10, 2), ("runoff", 10, 1), ("plan", 9, 1)]
)
def test_the_projection_is_a_plain_loop_over_periods(balances, kinds, rounds):
    rng = np.random.default_rng(kinds + rounds)
    for kind in list(range(kinds)) * rounds:
        trade = random_trade(rng, kind, balances == "plan")
        book = book_of(trade)
        ours = project([book], EU, 3, balances, {"a": [(2.0, 130.0)]}).monthly
        plain = [plain_income(trade, case, balances, 130.0) for case in income_cases(book, EU, ())[0]]
        assert ours == pytest.approx(np.array(plain), abs=1e-9), trade


def test_the_tests_take_year_1_of_the_projection_on_a_book_in_dates():
    book = CurrencyBook("EUR", mixed_book(120, 9), DATED_MARKET)
    years, result = project([book], EU, 2).yearly, measure([book], EU, 1.0)
    assert result.nii.losses == pytest.approx(years[0, 0] - years[1:, 0], rel=1e-9)
    assert result.currencies[0].income.sum() == pytest.approx(years[0, 0], rel=1e-9)


@pytest.mark.parametrize("dated", [False, True])
def test_a_matched_book_has_no_sensitivity(dated):
    term = Term(*(date_of(time, TODAY) if dated else time for time in (-1.25, 1.75)))
    linear, dates = Amortisation("linear"), {"amortisation": Amortisation("linear"), "fixing": 0.01}
    loan, swap = FixedLoan(term, 100.0, 0.04, 2, amortisation=linear), Swap(term, -100.0, 0.03, 2, 2, **dates)
    income = project([book_of(loan, swap, FloatingLoan(term, -100.0, 0.002, 2, **dates))], EU, 5).monthly
    assert income[1:] == pytest.approx(income[[0, 0]], abs=1e-9)
    assert income[0].sum() > 3


def test_dates_give_what_their_tenors_give():
    def income(term):
        linear = Amortisation("linear")
        floater = FloatingLoan(term, 100.0, 0.01, 4, "ACT/365", linear, fixing=0.01)
        return [
            project([book_of(one)], EU, 5).yearly
            for one in (FixedLoan(term, 100.0, 0.04, 12, amortisation=linear), floater)
        ]

    for start, end in (-1.0, 2.0), (0.0, 17 / 12):
        dates = Term(date_of(start, TODAY), date_of(end, TODAY))
        assert np.array(income(dates)) == pytest.approx(np.array(income(Term(start, end))), abs=0.02)


def test_fees_renew_caps_end_and_given_flows_earn_the_short_rate():
    line = Trade(
        "A",
        "EUR",
        FixedLoan(Term(0.0, 1.0), 40.0, 0.05),
        accounting=Accounting(limit=100.0, commitment_fee=0.01),
    )
    fees = project([book_of(line)], EU).yearly - project([book_of(line.product)], EU).yearly
    assert fees == pytest.approx(np.full((3, 3), 0.6))
    assert not project([book_of(CapFloor(Term(0.0, 1.0), 100.0, 0.0))], EU).yearly[:, 1:].any()
    flows = book_of(Flows((Flow(0.5, 0.0, 4.0), Flow(1.5, 100.0, 4.0))))
    rolled = -100 * np.diff(CURVE.log_discount([1.5, 2, 3]))
    assert project([flows], EU).yearly[0] == pytest.approx([4, 2 + rolled[0], rolled[1]])


def test_every_engine_agrees_on_loans_that_follow_rates_or_the_livret_a():
    rng, trades = np.random.default_rng(3), []
    for k in range(24):
        times = rng.choice([-2.3, 0.0, 0.7]), rng.uniform(2, 12)
        term, frequency = (
            Term(*(date_of(time, TODAY) if k % 2 else time for time in times)),
            [1, 4, 12][k % 3],
        )
        loan = FixedLoan(
            replace(term, business_day="following"),
            100.0,
            0.045,
            frequency,
            amortisation=Amortisation("annuity"),
        )
        trades.append(Trade("", "EUR", loan, Behaviour(0.03, prepay_slope=rng.choice([3.0, 40.0]))))
        strikes = {"cap": 0.034, "floor": 0.025} if k % 4 else {}
        trades.append(FloatingLoan(term, 100.0, 0.006, frequency, index=LIVRET_A, fixing=0.017, **strikes))
    book, shocks = book_of(*trades), CurveMoves(TENORS, *rng.normal(0, 0.01, (2, 5, 5)))
    each = book.values_in([shocked_case(book, shocks, path) for path in range(5)]).sum(axis=1)
    assert revalue(book, shocks) == pytest.approx(each, rel=1e-11)
    assert book.cashflows().values(MARKET).sum() == pytest.approx(book.values().sum(), rel=1e-12)
    still = StochasticValuer([book], Dynamics(G2Params(0.5, 0.05, 0.0, 0.0, 0.0), 0.0), 100, 1)
    assert still.value().value == pytest.approx(book.values().sum(), rel=1e-11)
    result = measure_currency(book, EU)
    assert result.repricing @ CURVE.discount(BUCKET_MIDPOINTS) == pytest.approx(result.values.sum())
