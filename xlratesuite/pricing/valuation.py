"""Cash flows and present values of periods on one curve, with caps and floors at their intrinsic value."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.periods import Periods


def index_growth(periods: Periods, inflation: Curve | None) -> Floats:
    """What inflation multiplies each row by. The curve holds zero-coupon inflation rates."""
    if not periods.indexed.any():
        return np.ones(len(periods))
    if inflation is None:
        raise InputError("A position is linked to inflation. Give an inflation curve.")
    growth = inflation.log_discount(periods.index_start) - inflation.log_discount(periods.pay)
    return np.exp(growth * periods.indexed)


def cash_flows(periods: Periods, curve: Curve, inflation: Curve | None = None) -> tuple[Floats, Floats]:
    """Each row's interest and principal, if the curves' forward rates come true."""
    growth = index_growth(periods, inflation)
    interest = periods.notional * periods.accrual * periods.coupon_rate(periods.index_rates(curve))
    return interest * growth, periods.principal * growth


def present_values(periods: Periods, count: int, curve: Curve, inflation: Curve | None = None) -> Floats:
    """The value of each of the `count` products, accrued interest included."""
    interest, principal = cash_flows(periods, curve, inflation)
    values = (interest + principal) * curve.discount(periods.pay)
    return np.bincount(periods.owner, values, count).astype(float)
