"""The periods of a line, with those of the two contracts that are not plain products."""

import datetime
from dataclasses import replace

import numpy as np

from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, FloatingLoan, TermError
from xlratesuite.market.curve import Curve
from xlratesuite.pricing.periods import Periods, expand
from xlratesuite.risk.debt.lines import Line

ONE_YEAR = 1.02  # and the days that a day count, a leap year or a holiday may add


def line_periods(line: Line, curve: Curve, valuation_date: datetime.date | None) -> Periods:
    product = line.product
    periods = expand(
        [_as_floating(product) if line.linked and isinstance(product, FixedLoan) else product], valuation_date
    )
    if not len(periods):
        raise TermError("maturity", "its last payment is past. Remove the line.")
    if any(leg.frequency == AT_MATURITY for leg in product.legs()) and periods.accrual.max() > ONE_YEAR:
        raise TermError(
            "frequency",
            "interest must be paid at least once a year. Give a zero-coupon bond a rate of 0 and its "
            "carrying_amount.",
        )
    if line.limit is not None and np.abs(periods.notional).max() > line.limit * (1 + 1e-9):
        raise TermError("limit", "its schedule draws more than the limit. Correct one of them.")
    return _with_real_rate_held(periods, curve, line.inflation or 0.0) if line.linked else periods


def _as_floating(loan: FixedLoan) -> FloatingLoan:
    plan = loan.amortisation
    if plan.kind == "annuity" and plan.rate is None:
        plan = replace(plan, rate=loan.rate)
    notional = loan.notional * (loan.index_ratio or 1.0)
    return FloatingLoan(loan.term, notional, loan.rate, loan.frequency, loan.day_count, plan, fixing=0.0)


def _with_real_rate_held(periods: Periods, curve: Curve, inflation: float) -> Periods:
    """Inflation moves one for one with the short rate, so a linked line is a floating one."""
    today = np.expm1(-curve.log_discount(periods.end - periods.start)) / periods.accrual.clip(1e-12)
    return replace(
        periods,
        rate=(periods.rate + inflation - today) * periods.floating,
        fixing=np.where(np.isnan(periods.fixing), np.nan, today),
    )


def fee_rows(line: Line, periods: Periods) -> Periods:
    """The commitment fee of a credit line, on what is not drawn in each period."""
    rows = periods.take((periods.accrual > 0) & bool(line.commitment_fee))
    undrawn = (line.limit or 0.0) - np.abs(rows.notional)
    zero = np.zeros(len(rows))
    return replace(
        rows,
        notional=undrawn if line.is_asset else -undrawn,
        rate=zero + line.commitment_fee,
        floating=np.zeros(len(rows), dtype=bool),
        principal=zero,
        gearing=zero,
        cap_weight=zero,
        floor_weight=zero,
    )
