"""QuantLib set up on exact year fractions: 30/360 from the first of a month, with no holidays."""

import QuantLib as ql

TODAY = ql.Date(1, 1, 2025)
BASIS = ql.Thirty360(ql.Thirty360.BondBasis)
CALENDAR = ql.NullCalendar()


def date_at(years):
    return TODAY + ql.Period(round(years * 12), ql.Months)


def handle(curve):
    ql.Settings.instance().evaluationDate = TODAY
    dates = [TODAY, *map(date_at, curve.times)]
    made = ql.DiscountCurve(dates, [1.0, *curve.discount(curve.times)], BASIS)
    made.enableExtrapolation()
    return ql.YieldTermStructureHandle(made)


def model(params, curve):
    return ql.G2(handle(curve), params.a, params.sigma, params.b, params.eta, params.rho)


def index(curve, frequency):
    period = ql.Period(12 // frequency, ql.Months)
    return ql.IborIndex(
        "rate", period, 0, ql.EURCurrency(), CALENDAR, ql.Unadjusted, False, BASIS, handle(curve)
    )


def schedule(start, end, frequency):
    period = ql.Period(12 // frequency, ql.Months)
    rules = (CALENDAR, ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    return ql.Schedule(date_at(start), date_at(end), period, *rules)


def swap(curve, start, end, strike, payer=True, frequency=1, float_frequency=2, discount=None):
    side = ql.Swap.Payer if payer else ql.Swap.Receiver
    fixed, floating = schedule(start, end, frequency), schedule(start, end, float_frequency)
    made = ql.VanillaSwap(
        side, 1.0, fixed, strike, BASIS, floating, index(curve, float_frequency), 0.0, BASIS
    )
    made.setPricingEngine(ql.DiscountingSwapEngine(handle(discount or curve)))
    return made


def swaption(curve, expiry, tenor, strike, **terms):
    return ql.Swaption(
        swap(curve, expiry, expiry + tenor, strike, **terms), ql.EuropeanExercise(date_at(expiry))
    )


def g2_swaption(params, curve, expiry, tenor, strike, **terms):
    option = swaption(curve, expiry, tenor, strike, **terms)
    option.setPricingEngine(ql.G2SwaptionEngine(model(params, curve), 10, 2000))
    return option.NPV()


def cap(curve, maturity, strike, floor=False, frequency=2):
    leg = ql.IborLeg([1.0], schedule(1 / frequency, maturity, frequency), index(curve, frequency), BASIS)
    return (ql.Floor if floor else ql.Cap)(leg, [strike])


def g2_cap(params, curve, maturity, strike, floor=False):
    """Half-yearly caplets, each a swaption of one period."""
    starts = [k / 2 for k in range(1, round(2 * maturity))]
    return sum(
        g2_swaption(params, curve, start, 0.5, strike, payer=not floor, frequency=2) for start in starts
    )


def g2_bermudan(params, curve, first, maturity, strike, payer=True, grid=(200, 100, 100)):
    """Yearly exercise, by finite differences: `grid` counts the steps in time, x and y."""
    dates = [date_at(first + k) for k in range(round(maturity - first))]
    option = ql.Swaption(swap(curve, first, maturity, strike, payer), ql.BermudanExercise(dates))
    option.setPricingEngine(ql.FdG2SwaptionEngine(model(params, curve), *grid))
    return option.NPV()
