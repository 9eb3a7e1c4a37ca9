"""Spread a line's premium, discount or issue costs over its life at a constant effective interest rate."""

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.products import TermError
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.flows.cashflows import Cashflows

_WIDEST_MARGIN = 0.5  # between the effective rate and the coupon
_IMPLAUSIBLE = (
    "no plausible effective rate leads from this carrying amount to the principal. Give today's amortised "
    "cost in money, without accrued interest."
)


def premium_path(periods: Cashflows, curve: Curve, premium: float) -> tuple[Floats, Floats]:
    """Times, and what is left at each of today's `premium`, the carrying amount less the principal.

    Each period the carrying amount earns the coupon's rate plus one constant margin, that which leaves
    nothing at maturity. A floating coupon counts at today's forward rate. Within a period it is linear.
    """
    from scipy.optimize import brentq

    rows = periods.take(periods.accrual > 0)
    rates = rows.coupon_rate(rows.index_rates(curve))
    left = np.clip(rows.end / (rows.end - rows.start), 0.0, 1.0) * rows.accrual

    def path(margin: float) -> Floats:
        growth = np.cumprod(1 + (rates + margin) * left)
        return growth * (premium + np.cumsum(margin * rows.notional * left / growth))

    if not path(-_WIDEST_MARGIN)[-1] * path(_WIDEST_MARGIN)[-1] < 0:
        raise TermError("carrying_amount", _IMPLAUSIBLE)
    margin = brentq(lambda margin: path(margin)[-1], -_WIDEST_MARGIN, _WIDEST_MARGIN, xtol=1e-15)
    times = np.append(max(rows.start[0], 0.0), rows.end.clip(1e-9))
    return times, np.concatenate(([premium], path(margin)[:-1], [0.0]))


def zero_coupon_path(periods: Cashflows, premium: float) -> tuple[Floats, Floats]:
    """The same as `premium_path`, for one period of several years.

    Its interest compounds, where the kernels accrue it evenly: the difference counts as a premium.
    """
    row = periods.take(periods.accrual > 0)
    start, end, principal = float(row.start[0]), float(row.end[0]), float(row.notional[0])
    first, interest = max(start, 0.0), float(row.rate[0] * row.accrual[0])
    carried = (1 + interest) ** ((first - start) / (end - start)) + premium / principal
    if not carried > 0:
        raise TermError("carrying_amount", _IMPLAUSIBLE)
    months = np.arange(np.ceil(12 * end)) / 12
    times = np.concatenate(([first], months[(months > first) & (months < end)], [end]))
    compounded = carried * ((1 + interest) / carried) ** ((times - first) / (end - first))
    return times, principal * (compounded - 1 - interest * (times - start) / (end - start))
