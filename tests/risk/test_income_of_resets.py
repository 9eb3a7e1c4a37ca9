"""The income of loans with resets and repayment plans, against a plain loop that lays out each period."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.risk.test_income import CURVE, EDGES, EU, MARKET, TODAY, book_of, cash, periods, spread_over
from xlratesuite.instruments.products import Amortisation, FixedLoan, FloatingLoan, Term
from xlratesuite.instruments.trade import Behaviour, Trade
from xlratesuite.market.dates import date_of, time_of
from xlratesuite.market.index import INDICES
from xlratesuite.risk.irrbb.measures import income_cases, measure
from xlratesuite.risk.irrbb.projection import project

TINY = 1e-6
PLAN_RATE = 0.03  # of a floating annuity
TARGET = 130.0  # of a plan, after two years


def index_rate(loan, curve, start, end):
    growth = MARKET.basis(loan.index, start, end) * curve.discount(start) / curve.discount(end)
    return (growth - 1) / (end - start)


def floating_rate(loan, curve, spread, first_reset, start, end):
    """Of one period. The fixing holds before the first reset, and for the reset of the running period.

    A later reset that is past has no known rate, and counts as today's.
    """
    own_periods = periods(loan.term.start, loan.term.maturity, loan.frequency)
    running_from = max((begins for begins, _ in own_periods if begins < TINY), default=-math.inf)
    index_tenor = loan.index.months / 12 if loan.index else 0.0
    period = 1 / loan.frequency
    step = 1 / loan.reset_frequency if loan.reset_frequency else max(period, index_tenor)
    if max(step, index_tenor) > period + TINY:
        start = first_reset + step * math.floor((start - first_reset) / step + TINY)
        end = max(start, 0.0) + (index_tenor or step)
    known = start < first_reset - TINY or start < running_from + TINY
    index = loan.fixing if known else index_rate(loan, curve, max(start, 0.0), end)
    return np.clip(loan.gearing * index + spread, loan.floor, loan.cap)


def par_rate(loan, curve, start, tenor):
    annuity = sum((b - a) * curve.discount(b) for a, b in periods(start, start + tenor, loan.frequency))
    return (curve.discount(start) - curve.discount(start + tenor)) / annuity


def scheduled(loan):
    """Each period's start, its end, and what the contract leaves outstanding during it and after it."""
    rate = loan.rate if isinstance(loan, FixedLoan) else PLAN_RATE
    spans = periods(loan.term.start, loan.term.maturity, loan.frequency)
    balloon = loan.balloon or 0.0
    first_repayment = -math.inf if loan.first_repayment is None else loan.first_repayment
    owed = loan.notional
    for place, (start, end) in enumerate(spans):
        to_go = len(spans) - place
        if to_go == 1:
            repaid = owed
        elif loan.amortisation.kind == "bullet" or end < first_repayment - TINY:
            repaid = 0.0
        elif loan.instalment:
            repaid = np.clip(loan.instalment - owed * rate * (end - start), 0.0, owed - balloon)
        elif loan.amortisation.kind == "linear":
            repaid = (owed - balloon) / to_go
        else:
            repaid = (owed - balloon) * rate / loan.frequency / ((1 + rate / loan.frequency) ** to_go - 1)
        yield start, end, owed, owed - repaid
        owed -= repaid


def end_of_rate(loan):
    if isinstance(loan, FixedLoan) and loan.next_reset:
        return min(loan.next_reset, loan.term.maturity)
    return loan.term.maturity


def contract(trade, case):
    """By month, the interest of the contract itself; and the times and amounts of its repayments."""
    loan = trade.product
    months = np.zeros(36)
    repayments = []
    alive = 1.0
    last = end_of_rate(loan)
    for start, end, during, after in scheduled(loan):
        if end < TINY or start > last - TINY:
            continue
        if end > last - TINY:
            end = last
            after = 0.0
        if isinstance(loan, FixedLoan):
            rate = loan.rate
        else:
            first_reset = max(loan.next_reset or -math.inf, loan.term.start)
            rate = floating_rate(loan, case.curve, loan.spread, first_reset, start, end)
        months += spread_over(start, end, alive * during * rate * (end - start))
        staying = alive * (1 - case.prepayment * trade.behaviour.prepayment) ** (end - max(start, 0.0))
        repayments.append((end, alive * during - staying * after))
        alive = staying
    return months, repayments


def renewal(trade, curve, start, tenor):
    """By month, the interest on a bullet of 1."""
    loan = trade.product
    margin = trade.behaviour.new_margin
    if isinstance(loan, FixedLoan):
        margin = loan.rate - par_rate(loan, CURVE, 0.0, tenor) if margin is None else margin
        return spread_over(start, start + tenor, tenor * (par_rate(loan, curve, start, tenor) + margin))
    spread = loan.spread if margin is None else margin
    return sum(
        spread_over(a, b, (b - a) * floating_rate(loan, curve, spread, start, a, b))
        for a, b in periods(start, start + tenor, loan.frequency)
        if a < 3
    )


def plain_income(trade, case, balances):
    loan = trade.product
    curve = case.curve
    tenor = end_of_rate(loan) - loan.term.start
    months, repayments = contract(trade, case)
    today = sum(amount for _, amount in repayments)
    if balances == "constant":
        if loan.term.start > 0:
            months += cash(curve, loan.term.start, -today)
        for time, amount in repayments:
            for start in np.arange(time, 3 - TINY, tenor):
                months += amount * renewal(trade, curve, start, tenor)
    if balances == "plan":
        for time in EDGES[1:-1]:
            outstanding = sum(amount for end, amount in repayments if end > time + TINY)
            short = np.interp(time, [0, 2], [today, TARGET]) - outstanding
            if short > 0:
                months += short * renewal(trade, curve, time, tenor) + cash(curve, time, -short)
                repayments.append((time + tenor, short))
        months += sum(cash(curve, time, amount) for time, amount in repayments)
    return months


def random_loan(rng, floats, may_start_later):
    def maybe(value, chance=0.5):
        return value if rng.random() < chance else None

    first = int(rng.integers(-30, 5 if may_start_later else 0))
    last = int(rng.integers(10, 60))
    frequency = int(rng.choice([1, 2, 4, 4, 12]))
    kind = str(rng.choice(["bullet", "linear", "annuity", "annuity"]))
    terms = {"next_reset": maybe(rng.integers(max(first, 0) + 1, 30) / 12, 0.7)}
    if kind != "bullet":
        terms |= {"balloon": maybe(30.0), "first_repayment": maybe(rng.integers(first, last) / 12)}
    if kind == "annuity":
        terms["instalment"] = maybe(rng.uniform(2, 14) / frequency)
    term = Term(first / 12, last / 12)
    if floats:
        terms |= {
            "amortisation": Amortisation(kind, PLAN_RATE),
            "index": INDICES.get(rng.choice(["none", "EURIBOR 3M", "EURIBOR 6M", "EURIBOR 12M"])),
            "reset_frequency": maybe(12 / rng.choice([3, 6, 12, 18, 60])),
            # A loan that starts later and has no next reset has nothing fixed yet.
            "fixing": 0.015 if first <= 0 or terms["next_reset"] else None,
        }
        loan = FloatingLoan(term, 100.0, 0.01, frequency, gearing=0.9, cap=0.045, floor=0.015, **terms)
    else:
        loan = FixedLoan(
            term, 100.0, rng.uniform(0.01, 0.06), frequency, amortisation=Amortisation(kind), **terms
        )
    return Trade("A", "EUR", loan, Behaviour(prepayment=maybe(0.1) or 0.0, new_margin=maybe(0.004)))


@pytest.mark.parametrize(("balances", "count"), [("constant", 30), ("runoff", 20), ("plan", 6)])
def test_mixtures_of_the_terms_are_a_plain_loop(balances, count):
    rng = np.random.default_rng(count)
    for number in range(count):
        trade = random_loan(rng, floats=number % 3 > 0, may_start_later=balances != "plan")
        book = book_of(trade)
        ours = project([book], EU, 3, balances, {"a": [(2.0, TARGET)]}).monthly
        plain = [plain_income(trade, case, balances) for case in income_cases(book, EU, ())[0]]
        assert ours == pytest.approx(np.array(plain), abs=1e-9), trade


def in_dates(trade):
    loan = trade.product
    times = {name: getattr(loan, name) for name in ("next_reset", "first_repayment")}
    on_dates = {name: time_of(date_of(time, TODAY), TODAY) for name, time in times.items() if time}
    term = Term(date_of(loan.term.start, TODAY), date_of(loan.term.maturity, TODAY))
    return replace(trade, product=replace(loan, term=term, day_count="ACT/365", **on_dates))


def test_mixtures_in_dates_earn_what_their_tenors_earn():
    """A date is up to three days from its tenor, and three days at 6% are 0.05."""
    rng = np.random.default_rng(4)
    for number in range(30):
        trade = random_loan(rng, floats=number % 3 > 0, may_start_later=True)
        dated = project([book_of(in_dates(trade))], EU).yearly
        assert dated == pytest.approx(project([book_of(trade)], EU).yearly, abs=0.05), trade


def test_a_book_earns_what_its_loans_earn_and_the_tests_take_its_first_year():
    rng = np.random.default_rng(5)
    trades = [random_loan(rng, floats=number % 2, may_start_later=True) for number in range(12)]
    trades += [in_dates(trade) for trade in trades]
    years = project([book_of(*trades)], EU).yearly
    assert years == pytest.approx(sum(project([book_of(trade)], EU).yearly for trade in trades))
    assert measure([book_of(*trades)], EU, 1.0).nii.losses == pytest.approx(years[0, 0] - years[1:, 0])
