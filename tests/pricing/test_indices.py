"""Projection on an index's curve and discounting on the overnight one, held to QuantLib's own indices."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tests.pricing.quantlib_twin import COUNTERS, day
from tests.support import present_values
from xlratesuite.errors import InputError
from xlratesuite.instruments.assembly import trades_of
from xlratesuite.instruments.products import FloatingLoan, Fra, Swap, Term
from xlratesuite.instruments.trade import Trade
from xlratesuite.market.curve import Curve, LinearMove, Shifted
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.flows.cashflows import expand
from xlratesuite.pricing.flows.fixings import with_fixings
from xlratesuite.pricing.portfolio import JobRules, tie_to_market

TODAY = datetime.date(2025, 6, 16)
PILLARS = np.array([1.0, 5.0, 10.0, 30.0])
ZEROS = {
    "ESTR": (1.9, 2.2, 2.5, 2.7),
    "EURIBOR 3M": (2.0, 2.3, 2.6, 2.75),
    "EURIBOR 6M": (2.1, 2.4, 2.7, 2.8),
    "SOFR": (4.0, 3.7, 3.8, 3.9),
    "SONIA": (4.1, 3.9, 4.2, 4.5),
    "SARON": (0.0, 0.2, 0.5, 0.6),
    "TONA": (0.6, 0.9, 1.2, 2.0),
}
THEIRS = dict(
    zip(ZEROS, (ql.Estr, ql.Euribor3M, ql.Euribor6M, ql.Sofr, ql.Sonia, ql.Saron, ql.Tonar), strict=True)
)
MARKET = Market({name: Curve(PILLARS, np.array(rates) / 100) for name, rates in ZEROS.items()}, "EUR", TODAY)


def swap(name, start, maturity, notional, rate, **terms):
    index = INDICES[name]
    term = Term(start, maturity, index.business_day, index.calendar)
    return Swap(
        term, notional, rate, 1, index.frequency, index.fixed_day_count, index.day_count, index=index, **terms
    )


def book(*products):
    return trades_of([Trade(f"T{row}", one.index.currency, one) for row, one in enumerate(products)], TODAY)


@pytest.fixture
def quantlib():
    """QuantLib's indices on our curves, and our market with the same two years of made-up fixings."""
    ql.Settings.instance().evaluationDate = day(TODAY)
    rng, indices, fixings = np.random.default_rng(2), {}, {}
    for name, curve in MARKET.curves.items():
        dates = [day(TODAY) + int(days) for days in (0, *(PILLARS * 365))]
        theirs = ql.DiscountCurve(dates, [1.0, *curve.discount(PILLARS)], ql.Actual365Fixed())
        indices[name] = index = THEIRS[name](ql.YieldTermStructureHandle(theirs))
        for date in (TODAY - datetime.timedelta(back) for back in range(1, 400)):
            if index.isValidFixingDate(day(date)):
                fixings[name, date] = rng.uniform(0.01, 0.04)
                index.addFixing(day(date), fixings[name, date], True)
    yield indices, replace(MARKET, fixings=fixings)
    ql.IndexManager.instance().clearHistories()


def their_value(product, indices):
    index, term = indices[product.index.name], product.term
    discounting = indices[MARKET.discounting_name(product.index.currency)].forwardingTermStructure()
    rule = ql.ModifiedFollowing
    fixed, floating = (
        ql.Schedule(
            day(term.start),
            day(term.maturity),
            ql.Period(12 // frequency, ql.Months),
            index.fixingCalendar(),
            rule,
            rule,
            ql.DateGeneration.Backward,
            False,
        )
        for frequency in (1, product.float_frequency)
    )
    head = ql.Swap.Receiver, product.notional, fixed, product.rate, COUNTERS[product.fixed_day_count]
    if product.index.overnight:
        made = ql.OvernightIndexedSwap(*head, index, product.spread)
    else:
        made = ql.VanillaSwap(*head, floating, index, product.spread, index.dayCounter())
    made.setPricingEngine(ql.DiscountingSwapEngine(discounting))
    return made.NPV()


def test_three_swaps_have_their_values_by_quantlib():
    date = datetime.date
    trades = book(
        swap("EURIBOR 6M", date(2023, 9, 20), date(2033, 9, 20), -1e7, 0.02, fixing=0.024),
        swap("ESTR", date(2023, 9, 20), date(2030, 9, 20), 1e7, 0.03, fixing=0.028),
        swap("SOFR", date(2025, 6, 18), date(2035, 6, 18), -1e7, 0.035),
    )
    assert present_values(trades, MARKET) == pytest.approx([408_283.09, 403_768.96, 260_085.73], abs=0.01)


def test_random_swaps_on_past_fixings_are_worth_what_quantlib_says(quantlib):
    (indices, market), rng, swaps = quantlib, np.random.default_rng(7), []
    for row in range(140):
        # Every fifth has a period that starts within days of today, on either side of the fixing lag.
        back = 365 - row // 5 % 6 + 1 if row % 5 == 0 else int(rng.integers(-300, 1500))
        start = TODAY - datetime.timedelta(back)
        maturity = start + datetime.timedelta(int(rng.integers(1600, 5000)))
        maturity = start.replace(year=start.year + 8) if row % 5 == 0 else maturity
        swaps.append(swap(list(ZEROS)[row % 7], start, maturity, 1e7, rng.uniform(0, 0.05), spread=0.001))
    trades, _ = with_fixings(book(*swaps), market)
    assert not np.isnan(trades.next_fixing).all()
    expected, rows = [their_value(one, indices) for one in swaps], expand(trades, market)
    assert present_values(trades, market) == pytest.approx(expected, abs=1e-4)
    assert np.bincount(rows.owner, rows.values(market)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("start", [datetime.date(2026, 3, 18), datetime.date(2025, 6, 17)])
def test_an_fra_is_worth_what_quantlib_says(quantlib, start):
    indices, market = quantlib
    index, discounting = indices["EURIBOR 6M"], indices["ESTR"].forwardingTermStructure()
    theirs = ql.ForwardRateAgreement(index, day(start), ql.Position.Short, 0.035, 1e7, discounting)
    fra = Fra(Term(start, index.maturityDate(day(start)).to_date()), 1e7, 0.035, index=INDICES["EURIBOR 6M"])
    assert present_values(with_fixings(book(fra), market)[0], market) == pytest.approx(theirs.NPV(), abs=1e-4)


def test_a_missing_fixing_is_named_or_estimated(quantlib):
    market = replace(quantlib[1], fixings=dict(quantlib[1].fixings))
    del (
        market.fixings["ESTR", datetime.date(2025, 1, 3)],
        market.fixings["EURIBOR 6M", datetime.date(2025, 3, 18)],
    )
    dates = datetime.date(2023, 9, 20), datetime.date(2030, 9, 20)
    trades = book(*(swap(name, *dates, 1e7, 0.03) for name in ("ESTR", "EURIBOR 6M", "EURIBOR 3M")))
    with pytest.raises(
        InputError, match=r"T0, fixing: .*ESTR on 2025-01-03.*\n.*T1.*EURIBOR 6M on 2025-03-18"
    ):
        with_fixings(trades, market)
    fixed, estimated = with_fixings(trades, market, estimate=True)
    assert estimated.tolist() == [True, True, False]
    assert fixed.fixing[:2] == pytest.approx([0.019, 0.021], abs=3e-4)


def test_eonia_is_estr_and_its_margin():
    loan = FloatingLoan(Term(0.0, 5.0), 1e6, 0.01, 1, cap=0.033, index=INDICES["EONIA"])
    values = present_values(book(loan, replace(loan, index=INDICES["ESTR"], spread=0.01085)), MARKET)
    assert values[0] == pytest.approx(values[1], abs=1e-8)


def test_a_shock_to_the_discounting_curve_moves_every_curve_of_its_currency():
    trades = book(swap("EURIBOR 6M", 0.0, 10.0, 1e7, 0.02), swap("ESTR", -0.3, 9.7, 1e7, 0.02, fixing=0.03))
    move = LinearMove(np.array([2.0, 10.0]), np.array([0.01, -0.005]))
    moved = replace(MARKET, curves={name: Shifted(curve, move) for name, curve in MARKET.curves.items()})
    ours = CurrencyBook("EUR", trades, MARKET).values_in([Case(moved.discounting())])[0]
    assert ours == pytest.approx(present_values(trades, moved), abs=1e-6)


def test_a_money_market_leg_in_tenors_is_warned_of_on_a_curve_built_on_dates():
    trades = book(swap("EURIBOR 6M", 0.0, 5.0, 1e7, 0.02), swap("ESTR", 0.0, 5.0, 1e7, 0.02))
    rules = JobRules(lambda trades, market: "EUR", lambda trades, market: ())
    assert not tie_to_market(trades, MARKET, rules).warnings
    (warning,) = tie_to_market(trades, replace(MARKET, dated=("ESTR",)), rules).warnings
    assert warning.startswith("T1, maturity: is a tenor")
