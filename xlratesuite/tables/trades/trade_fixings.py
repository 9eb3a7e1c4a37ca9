"""The fixings of the coupons that trades have running today."""

from dataclasses import replace

from xlratesuite.errors import InputError, Problems
from xlratesuite.instruments.products import Product
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import time_of
from xlratesuite.parallel import blocks
from xlratesuite.pricing.periods import missing_fixings
from xlratesuite.risk.exposure.book import Trade
from xlratesuite.tables.cells.rows import Row
from xlratesuite.tables.trades.term_sheet import Context
from xlratesuite.tables.trades.term_tables import with_fixings


def _from_curve(products: list[Product], context: Context, curve: Curve) -> tuple[list[Product], int]:
    """Give each running period that has no fixing today's rate for a period as long."""
    lacking = [place for place, one in enumerate(products) if getattr(one, "fixing", 0.0) is None]
    missing = missing_fixings([products[place] for place in lacking], context.valuation_date)
    for place in (lacking[found] for found in missing):
        leg = products[place].legs()[-1]
        span = 1 / leg.frequency if leg.frequency else time_of(leg.term.maturity, context.valuation_date)
        basis = 360 / 365 if leg.term.dated and leg.day_count == "ACT/360" else 1.0
        products[place] = replace(products[place], fixing=basis * float(curve.forward_rate(0.0, span)))  # type: ignore[arg-type]
    return products, len(missing)


def fix_periods(
    read: list[tuple[Row, Trade]], context: Context, estimate_on: Curve | None, problems: Problems
) -> tuple[list[Trade], int]:
    """The trades with their running periods' fixings, and how many of those were estimated."""
    trades, estimated = [trade for _, trade in read], 0
    linear = [(place, one.contract) for place, one in enumerate(trades) if isinstance(one.contract, Product)]
    for block in blocks(len(linear), 5000):
        places, products = [place for place, _ in linear[block]], [product for _, product in linear[block]]
        if estimate_on:
            products, count = _from_curve(products, context, estimate_on)
            estimated += count
        unfixed = Problems()
        products = with_fixings([read[place][0] for place in places], products, context, unfixed)
        hint = " Or set missing_fixing=curve, to take today's rate."
        problems.add(InputError(*(one + hint * ("fixing" in one) for one in unfixed.found)))
        for place, product in zip(places, products, strict=True):
            if product is not trades[place].contract:
                trades[place] = replace(trades[place], contract=product)
    return trades, estimated
