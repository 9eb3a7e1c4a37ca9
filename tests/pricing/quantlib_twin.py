"""Products as QuantLib instruments, and a seeded random book: shared by the tests and the benchmark."""

import datetime

import numpy as np
import QuantLib as ql

from xlratesuite.instruments.products import Amortisation, CapFloor, FixedLoan, FloatingLoan, Swap, Term
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import BUSINESS_DAYS, DAY_COUNTS

TODAY = datetime.date(2025, 6, 30)
PILLAR_DAYS = np.array([91, 182, 365, 730, 1095, 1825, 2555, 3650, 5475, 7300, 10950, 14600])
CURVE = Curve(PILLAR_DAYS / 365, 0.032 - 0.014 * np.exp(-PILLAR_DAYS / 1500))
FIXING = 0.021

COUNTERS = {
    "ACT/360": ql.Actual360(),
    "ACT/365": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
    "ACT/ACT ICMA": ql.ActualActual(ql.ActualActual.ISMA),
}
RULES = dict(
    zip(BUSINESS_DAYS, (ql.Unadjusted, ql.Following, ql.ModifiedFollowing, ql.Preceding), strict=True)
)
HOLIDAYS = {"weekends": ql.WeekendsOnly(), "TARGET": ql.TARGET()}


def day(date):
    return ql.Date(date.day, date.month, date.year)


def discount_curve(curve, days=PILLAR_DAYS):
    dates = [day(TODAY) + int(count) for count in (0, *days)]
    return ql.DiscountCurve(dates, [1.0, *curve.discount(days / 365)], ql.Actual365Fixed())


def schedule(term, frequency, adjusted=True):
    rule = RULES[term.business_day] if adjusted else ql.Unadjusted
    period, calendar = ql.Period(12 // frequency, ql.Months), HOLIDAYS[term.calendar]
    return ql.Schedule(
        day(term.start), day(term.maturity), period, calendar, rule, rule, ql.DateGeneration.Backward, False
    )


def notionals(product, count):
    """Worked instalment by instalment, as a loan's table is."""
    left, rate = [abs(product.notional)], 0.0
    if product.amortisation.kind == "bullet":
        return left
    if product.amortisation.kind == "annuity":
        rate = product.rate / product.frequency
    instalment = left[0] / sum((1 + rate) ** -k for k in range(1, count + 1))
    for _ in range(count - 1):
        left.append(left[-1] * (1 + rate) - instalment)
    return left


class Twin:
    """One relinkable curve, and instruments that are priced on it."""

    def __init__(self, curve=CURVE):
        ql.Settings.instance().evaluationDate = day(TODAY)
        self.handle = ql.RelinkableYieldTermStructureHandle(discount_curve(curve))
        self.bonds, self.swaps = ql.DiscountingBondEngine(self.handle), ql.DiscountingSwapEngine(self.handle)
        self.caps = ql.BachelierCapFloorEngine(self.handle, ql.QuoteHandle(ql.SimpleQuote(0.0)))
        self.indices = {}

    def index(self, frequency, day_count):
        if (frequency, day_count) not in self.indices:
            period, every_day = ql.Period(12 // frequency, ql.Months), ql.NullCalendar()
            index = ql.IborIndex(
                "twin",
                period,
                0,
                ql.EURCurrency(),
                every_day,
                ql.Unadjusted,
                False,
                COUNTERS[day_count],
                self.handle,
            )
            index.addFixings([day(TODAY) - back for back in range(380)], [FIXING] * 380, True)
            self.indices[frequency, day_count] = index
        return self.indices[frequency, day_count]

    def instrument(self, product):
        """Priced as a long position; a loan that starts later comes without its drawdown."""
        term, rule = product.term, RULES[product.term.business_day]
        if isinstance(product, Swap):
            fixed = schedule(term, product.fixed_frequency), product.rate, COUNTERS[product.fixed_day_count]
            index = self.index(product.float_frequency, product.float_day_count)
            floating = schedule(term, product.float_frequency), index, product.spread, index.dayCounter()
            made, engine = (
                ql.VanillaSwap(ql.Swap.Receiver, abs(product.notional), *fixed, *floating, rule),
                self.swaps,
            )
        elif isinstance(product, FixedLoan):
            dates = schedule(term, product.frequency, adjusted=False)
            amounts = notionals(product, len(dates) - 1)
            made = ql.AmortizingFixedRateBond(
                0, amounts, dates, [product.rate], COUNTERS[product.day_count], rule
            )
            engine = self.bonds
        else:
            dates, index = schedule(term, product.frequency), self.index(product.frequency, product.day_count)
            amounts = notionals(product, len(dates) - 1)
            if isinstance(product, CapFloor):
                leg = ql.IborLeg(amounts, dates, index, index.dayCounter(), rule)
                made = ql.Floor(leg, [product.floor]) if product.cap is None else ql.Cap(leg, [product.cap])
                engine = self.caps
            else:
                made = ql.AmortizingFloatingRateBond(
                    0, amounts, dates, index, index.dayCounter(), rule, 0, [1.0], [product.spread]
                )
                engine = self.bonds
        made.setPricingEngine(engine)
        return made


def random_products(count, seed):
    """Seasoned products on any dates: 45% fixed, 25% floating, 20% swaps and 10% caps or floors."""
    rng = np.random.default_rng(seed)

    def pick(values):
        return values[rng.integers(len(values))]

    products = []
    for kind in rng.random(count):
        start, maturity = (
            TODAY + datetime.timedelta(int(days))
            for days in (-rng.integers(5, 2000), rng.integers(30, 10950))
        )
        term = Term(start, maturity, pick(BUSINESS_DAYS), pick(("weekends", "TARGET")))
        notional, rate = pick((1, -1)) * rng.uniform(1e5, 1e7), rng.uniform(0.005, 0.05)
        if kind < 0.45:
            plan = Amortisation(pick(("bullet", "linear", "annuity")))
            products.append(FixedLoan(term, notional, rate, pick((1, 2, 4, 12)), pick(DAY_COUNTS), plan))
        elif kind < 0.7:
            plan = Amortisation(pick(("bullet", "linear")))
            products.append(
                FloatingLoan(
                    term, notional, rate / 5, pick((2, 4)), pick(DAY_COUNTS[:2]), plan, fixing=FIXING
                )
            )
        elif kind < 0.9:
            products.append(
                Swap(term, notional, rate, pick((1, 2)), pick((2, 4)), pick(DAY_COUNTS[:5]), fixing=FIXING)
            )
        else:
            products.append(
                CapFloor(term, notional, *pick(((rate, None), (None, rate))), pick((2, 4)), fixing=FIXING)
            )
    return products
