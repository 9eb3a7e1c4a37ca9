"""Each product as legs: runs of periods. This is where a product is given its flows.

A leg's periods pay `rate + gearing L + cap_weight (L - cap)+ + floor_weight (floor - L)+` on the amount
outstanding, where L is the index rate. A fixed leg has `rate` alone.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments import resets
from xlratesuite.instruments.accounts import OVERNIGHT
from xlratesuite.instruments.products import AT_MATURITY
from xlratesuite.instruments.trade import PREPAY_THRESHOLD
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.dates import DAY_COUNTS
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.pricing.flows import runoff
from xlratesuite.pricing.flows.records import DATED, LEP, LISTED, LIVRET, TIMED
from xlratesuite.pricing.flows.two_legs import first_legs, second_legs

# One leg for each of some trades: the fields of `records.LEG`, each an array or one value for all. Beside
# them may stand the `index` as `Labels`, a `schedule` of shares outstanding for each leg, for LISTED legs the
# tables of `periods` and which `table` each leg has, and a mask of the `only` trades that have this leg.
Leg = dict[str, Any]

_PAST_THE_END = 0.05  # years: more than a holiday moves a maturity


def _dates(trades: Trades, *, second: bool = False) -> Leg:
    """The periods of the only leg, or of a swap's `second`, floating one."""
    return {
        "kind": np.where(trades.dated, DATED, TIMED),
        "start": trades.start,
        "maturity": trades.maturity,
        "frequency": trades.float_frequency if second else trades.frequency,
        "day_count": (trades.float_day_count if second else trades.day_count).map(DAY_COUNTS.index, int),
        "end_of_month": trades.end_of_month,
    }


def _amounts(trades: Trades, scale: Floats | float = 1.0, *, second: bool = False) -> Leg:
    """The notional times `scale`, and how it is repaid. A swap's legs both fall on the slower one's dates."""
    frequency = np.maximum(trades.float_frequency if second else trades.frequency, 1)
    slower = np.minimum(trades.frequency, trades.float_frequency)
    instalments = np.where(trades.has("float_frequency"), slower, trades.frequency).clip(1)
    plan_rate = np.where(np.isnan(trades.annuity_rate), trades.rate, trades.annuity_rate)
    annuity = np.where(trades.amortisation == "annuity", 1 / (1 + plan_rate / instalments), 0.0)
    return {
        "notional": scale * trades.notional,
        "balance": scale * trades.balance,
        "spacing": frequency // instalments,
        "annuity_discount": np.where(trades.amortisation == "linear", 1.0, annuity),
        "schedule": trades.schedule,
    }


def _floating(trades: Trades, spread: Floats | float, gearing: Floats | float = 1.0) -> Leg:
    """A coupon of `gearing` times the index, plus `spread`."""
    return {
        "floating": True,
        "rate": spread,
        "gearing": gearing,
        "index": trades.index,
        "fixing": trades.fixing,
        "next_fixing": trades.next_fixing,
        "regulated": LIVRET * trades.on_livret,
    }


def _plan(trades: Trades) -> Leg:
    """A loan's instalment, balloon and first repayment."""
    plan: Leg = {}
    if trades.given("instalment").any():
        plan["instalment"] = np.nan_to_num(trades.instalment)
        plan["plan_rate"] = np.where(trades.has("rate"), trades.rate, np.nan_to_num(trades.annuity_rate))
    if trades.given("balloon").any():
        plan["balloon"] = np.nan_to_num(trades.balloon)
    if trades.given("first_repayment").any():
        plan["first_repayment"] = trades.first_repayment
    return plan


def _resets(trades: Trades) -> Leg:
    """When a floating loan's rate is set. With no `next_reset`, a lagged loan counts from its start."""
    lagged = resets.is_lagged(trades)
    if not lagged.any():
        return {"next_reset": trades.next_reset}
    # The calendar's tables reach little beyond the loan's life. So a date before the start gives way to the
    # first reset after it, and every date past the maturity means the same.
    months = resets.reset_months(trades)
    step = resets.reset_years(trades)
    missed = np.ceil((trades.start - trades.next_reset) / step - SAME_TIME).clip(0.0)
    first_reset = np.minimum(trades.next_reset + missed * step, trades.maturity + _PAST_THE_END)
    return {
        "next_reset": np.where(lagged, np.fmax(first_reset, trades.start), trades.next_reset),
        "lagged": lagged,
        "reset_months": np.where(lagged, months, 0),
        "index_months": np.where(lagged, resets.index_months(trades), 0),
    }


def _option(name: str, strike: Floats, weight: Floats | float) -> Leg:
    """A cap or a floor on the index, on the legs whose strike is not NaN."""
    return {name: np.nan_to_num(strike), f"{name}_weight": np.where(np.isnan(strike), 0.0, weight)}


def _fees(trades: Trades, loan: Leg) -> Iterator[Leg]:
    """A commitment fee is earned on the whole limit, and given back on what is drawn."""
    if trades.commitment_fee.any():
        fee = loan | {"fee": True, "only": trades.commitment_fee != 0}
        limit = np.copysign(trades.limit, trades.notional)
        undrawn = {"balance": np.nan, "annuity_discount": 0.0, "schedule": None, "prepayment": 0.0}
        undrawn |= {"instalment": 0.0, "balloon": 0.0, "first_repayment": np.nan}
        yield fee | undrawn | {"notional": limit, "rate": trades.commitment_fee, "redemption": 0.0}
        yield fee | {"rate": -trades.commitment_fee}


def refinancing_rates(trades: Trades) -> Floats:
    """The market rate under which each loan's prepayment rises."""
    return trades.rate - np.nan_to_num(trades.prepay_threshold, nan=PREPAY_THRESHOLD)


def fixed_loan(trades: Trades) -> Iterator[Leg]:
    indexed = ~np.isnan(trades.index_ratio)
    loan = _dates(trades) | _amounts(trades, np.where(indexed, trades.index_ratio, 1.0))
    loan |= {
        "funded": True,
        "unadjusted": True,
        "prepayment": trades.prepayment,
        "redemption": trades.redemption,
    }
    loan |= _plan(trades)
    if trades.given("next_reset").any():
        loan["next_reset"] = trades.next_reset
    if trades.prepay_slope.any():
        loan |= {"prepay_slope": trades.prepay_slope, "prepay_under": refinancing_rates(trades)}
    yield loan | {"rate": trades.rate, "indexed": indexed}
    yield from _fees(trades, loan)


def floating_loan(trades: Trades) -> Iterator[Leg]:
    spread, gearing = trades.spread, trades.gearing
    loan = (
        _dates(trades) | _amounts(trades) | _plan(trades) | {"funded": True, "prepayment": trades.prepayment}
    )
    # The strikes bound the whole coupon, and the lender has sold the cap.
    cap = _option("cap", (trades.cap - spread) / gearing, -gearing)
    floor = _option("floor", (trades.floor - spread) / gearing, gearing)
    bounds = cap | floor | {"agreed_outside_bounds": trades.agreed_outside_bounds}
    yield loan | _floating(trades, spread, gearing) | _resets(trades) | bounds
    yield from _fees(trades, loan)


def swap(trades: Trades) -> Iterator[Leg]:
    yield _dates(trades) | _amounts(trades) | {"rate": trades.rate}
    yield _dates(trades, second=True) | _amounts(trades, -1.0, second=True) | _floating(trades, trades.spread)


def basis_swap(trades: Trades) -> Iterator[Leg]:
    for leg, side in (first_legs(trades), 1.0), (second_legs(trades), -1.0):
        yield _dates(leg) | _amounts(leg, side) | _floating(leg, leg.spread)


def fra(trades: Trades) -> Iterator[Leg]:
    period = _dates(trades) | {"frequency": AT_MATURITY, "settles_at_start": True}
    yield period | {"notional": -trades.notional} | _floating(trades, -trades.rate)


def cap_floor(trades: Trades) -> Iterator[Leg]:
    floor = _option("floor", trades.floor, np.where(np.isnan(trades.cap), 1.0, -1.0))
    yield (
        _dates(trades)
        | _amounts(trades)
        | _floating(trades, 0.0, 0.0)
        | _option("cap", trades.cap, 1.0)
        | floor
    )


def deposit(trades: Trades) -> Iterator[Leg]:
    """The core leaves in equal parts, about monthly, at times whose mean is exactly its life."""
    core, count = trades.balance * trades.core_share, np.round(24 * trades.core_life + 1e-9).clip(1)
    frequency = count / (2 * trades.core_life)
    held = {"kind": TIMED, "funded": True, "rate": trades.rate}
    yield held | {"notional": trades.balance - core, "maturity": OVERNIGHT}
    yield held | {
        "notional": core,
        "maturity": (count - 0.5) / frequency,
        "frequency": frequency,
        "annuity_discount": 1.0,
    }


def savings(trades: Trades) -> Iterator[Leg]:
    """Three legs: the withdrawals, the interest to the next reset, and that at the rates still to be set."""
    terms = np.column_stack((trades.decay, trades.maturity, trades.drop))
    profiles, table = np.unique(terms, axis=0, return_inverse=True)
    tables = [
        runoff.savings_periods(decay, end, drop, trades.valuation_date) for decay, end, drop in profiles
    ]
    held = {"kind": LISTED, "funded": True, "notional": trades.balance, "table": table.ravel()}
    yield held | {"periods": [withdrawals for withdrawals, _ in tables]}
    yield held | {"periods": [interest[:1] for _, interest in tables], "rate": trades.rate + trades.spread}
    yield held | {
        "periods": [interest[1:] for _, interest in tables],
        "rate": trades.spread,
        "regulated": np.where(trades.lep, LEP, LIVRET),
    }


def given_flows(trades: Trades) -> Iterator[Leg]:
    """A leg of the nominal flows, and one of those that are linked to inflation."""
    held = {"kind": LISTED, "funded": True, "notional": 1.0, "rate": 1.0, "table": np.arange(len(trades))}
    for indexed in (False, True):
        flows = [[flow for flow in own if flow.indexed == indexed] for own in trades.flows]
        tables = [runoff.given_periods(own) for own in flows]
        yield held | {"periods": tables, "indexed": indexed, "only": np.array([bool(own) for own in flows])}
