"""New business: bullets that are lent in the future on a leg's terms, and the interest that they earn.

Interest goes into a ledger of 2 x (spans + 1): what falls in a span itself, and the changes in the yearly
amount that runs on from a span's start. An accrual then costs the same however long it is.
"""

import math
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.market.dates import DAY_COUNTS, DAYS_A_YEAR
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.parallel import kernel
from xlratesuite.pricing.flows.layout import A_YEAR, coupon_rate
from xlratesuite.pricing.flows.leg_dates import NEAR
from xlratesuite.pricing.flows.records import DATED, Record
from xlratesuite.pricing.flows.resets import ends_at_reset

STEPS = 12 * 365  # a year's points on the grid, which thus has every day and every month
_ACT_360 = DAY_COUNTS.index("ACT/360")
_NEAR_MONTH = 3.5  # days: a dated tenor that is this near to whole months is those


class Forwards(NamedTuple):
    """Curves on the grid, read linearly between its points. After the cases comes today's curve."""

    discount: Floats  # points x cases
    sums: Floats  # frequencies x points x cases: of the discount factors there and whole periods earlier
    frequencies: Floats
    prices: Floats  # points x cases: the price index over today's; empty if nothing is linked
    basis: Floats  # as `Timeline.basis`, by point, but without its first row of ones
    livret: Floats  # cases x points: the rate in force; empty if no loan follows it
    first_reset: float
    horizon: float
    spans: int  # of a ledger, in a year


@kernel
def change_accrual(ledger: Floats, spans: int, time: float, change: float) -> None:
    """From `time` or today on, the interest is higher by so much a year."""
    place = max(time, 0.0) * spans
    if place < ledger.shape[1] - 1:
        span = np.uint32(place)  # an unsigned index needs no check for a negative value
        ledger[0, span] += change * (span + 1 - place)
        ledger[1, span + 1] += change


@kernel
def accrue(ledger: Floats, spans: int, start: float, end: float, yearly: float) -> None:
    """Interest of so much a year, from `start` or today to `end`."""
    change_accrual(ledger, spans, start, yearly)
    change_accrual(ledger, spans, end, -yearly)


@kernel
def read(table: Floats, time: float, column: int) -> float:
    point = int(time * STEPS)
    below, above = table[point, column], table[point + 1, column]
    return float(below + (time * STEPS - point) * (above - below))


@kernel
def _basis(leg: Record, basis: Floats, start: float, end: float) -> float:
    return read(basis.T, start, leg.basis - 1) / read(basis.T, end, leg.basis - 1) if leg.basis else 1.0


@kernel
def original_tenor(leg: Record) -> float:
    """From the start to the maturity; or to the day on which a fixed rate ends, if that comes first."""
    end = leg.next_reset if ends_at_reset(leg) else leg.maturity
    tenor = max(float(end - leg.start), 1 / DAYS_A_YEAR)
    months = round(tenor * DAYS_A_YEAR / 30.4375)
    whole = leg.kind == DATED and months and abs(tenor * DAYS_A_YEAR - 30.4375 * months) < _NEAR_MONTH
    return months / 12 if whole else tenor


@kernel
def _periods(leg: Record, tenor: float) -> tuple[int, float]:
    """How many periods a new bullet has, and the length of the first: they count back from its maturity."""
    count = max(math.ceil((tenor - SAME_TIME) * leg.frequency), 1)
    return count, tenor - (count - 1) / leg.frequency if count > 1 else tenor


@kernel
def _accrual(leg: Record) -> float:
    """What its day count makes of a year."""
    return DAYS_A_YEAR / 360 if leg.kind == DATED and leg.day_count == _ACT_360 else 1.0


@kernel
def _compounds(leg: Record, tenor: float) -> bool:
    return bool(leg.frequency == 0 and tenor * _accrual(leg) > A_YEAR)


@kernel
def par_rate(leg: Record, against: Record, start: float, tenor: float, grid: Forwards, case: int) -> float:
    """Period by period; a real rate if the leg is linked. `against` is a swap's floating leg, else `leg`."""
    discount, prices, end = grid.discount, grid.prices, start + tenor

    def worth(time: float) -> float:
        return read(discount, time, case) * (read(prices, time, case) if leg.indexed else 1.0)

    owed = worth(start) - worth(end)
    if against.basis:
        count, length = _periods(against, tenor)
        time = start
        for _ in range(count):
            owed += worth(time) * (_basis(against, grid.basis, time, time + length) - 1)
            time, length = time + length, 1 / max(against.frequency, 1.0)
    if _compounds(leg, tenor):
        return math.expm1(math.log1p(owed / worth(end)) / (tenor * _accrual(leg)))
    count, stub = _periods(leg, tenor)
    annuity = stub * worth(start + stub)
    for k in range(1, count):
        annuity += worth(start + stub + k / leg.frequency) / leg.frequency
    return owed / (annuity * _accrual(leg))


@kernel
def plain_par_rates(
    leg: Record, starts: Floats, tenor: float, grid: Forwards, case: int, out: Floats
) -> None:
    """`par_rate` at each start, in a few steps whatever the tenor: for nominal coupons and no basis."""
    count, stub = _periods(leg, tenor)
    discount, sums = grid.discount, grid.sums[np.searchsorted(grid.frequencies, leg.frequency)]
    later, length, accrual = (count - 1) * round(STEPS / leg.frequency), 1 / leg.frequency, _accrual(leg)
    for k in range(starts.size):
        place = (starts[k] + stub) * STEPS
        annuity = repaid = 0.0
        for point, weight in ((int(place), int(place) + 1 - place), (int(place) + 1, place - int(place))):
            whole = sums[point + later, case] - sums[point, case]
            annuity += weight * (stub * discount[point, case] + length * whole)
            repaid += weight * discount[point + later, case]
        out[k] = (read(discount, starts[k], case) - repaid) / (annuity * accrual)


@kernel
def lend_fixed(
    leg: Record, times: Floats, amounts: Floats, rates: Floats, grid: Forwards, case: int, ledger: Floats
) -> None:
    """A bullet of each amount from each time, at each rate. The first two become what is repaid, and when."""
    tenor, accrual, spans, prices = original_tenor(leg), _accrual(leg), grid.spans, grid.prices
    count, stub = _periods(leg, tenor)
    compounds = _compounds(leg, tenor) and not leg.fee
    for k in range(times.size):
        start, yearly = times[k], rates[k] * accrual
        if compounds:
            yearly = math.expm1(math.log1p(rates[k]) * tenor * accrual) / tenor
        times[k] = start + tenor
        if not leg.indexed:
            accrue(ledger, spans, start, times[k], amounts[k] * yearly)
            continue
        real, end = amounts[k] / read(prices, start, case), start + stub
        for _ in range(count):
            accrue(ledger, spans, start, end, real * read(prices, end, case) * yearly)
            start, end = end, end + 1 / max(leg.frequency, 1.0)
        amounts[k] = real * read(prices, times[k], case)


@kernel
def lend_floating(
    leg: Record, times: Floats, amounts: Floats, grid: Forwards, case: int, ledger: Floats
) -> None:
    """As `lend_fixed`, at the leg's spread, cap and floor. A swap's leg has no spread: it is at par.

    The times lie whole periods apart, as a leg's repayments do. So after its first period each bullet resets
    with the others, and they are pooled.
    """
    discount, basis, livret, spans = grid.discount, grid.basis, grid.livret, grid.spans
    accrual, first_reset = _accrual(leg), grid.first_reset

    def earn(start: float, end: float, amount: float) -> None:
        if abs(end - start) < 1e-9:
            return
        if leg.regulated:
            imposed = start < first_reset - SAME_TIME
            index = leg.fixing if imposed else livret[case, round(start * STEPS)]
        else:
            growth = _basis(leg, basis, start, end) * read(discount, start, case) / read(discount, end, case)
            index = (growth - 1) / ((end - start) * accrual)
        rate = coupon_rate(leg, index) if leg.funded else index
        accrue(ledger, spans, start, end, amount * rate * accrual)

    count, stub = _periods(leg, original_tenor(leg))
    if count == 1:
        for k in range(times.size):
            earn(times[k], times[k] + stub, amounts[k])
            times[k] += stub
        return
    origin, length = times[0], 1 / leg.frequency
    joining = np.zeros(max(math.ceil((grid.horizon - origin - stub) * leg.frequency), 0))
    for k in range(times.size):
        period = round((times[k] - origin) * leg.frequency)
        earn(times[k], origin + stub + period * length, amounts[k])
        for place, change in ((period, amounts[k]), (period + count - 1, -amounts[k])):
            if place < joining.size:
                joining[place] += change
        times[k] = origin + stub + (period + count - 1) * length
    pool = 0.0
    for period in range(min(joining.size, round((times[-1] - origin - stub) * leg.frequency))):
        pool += joining[period]
        earn(origin + stub + period * length, origin + stub + (period + 1) * length, pool)


@kernel
def lend_lagged(
    leg: Record, times: Floats, amounts: Floats, grid: Forwards, case: int, ledger: Floats
) -> None:
    """As `lend_floating`, for a loan such as one on EURIBOR 12M that pays monthly.

    A bullet's resets count from its own start. Each sets the forward rate for the index's tenor, which is
    paid from the first period that starts on or after the reset.
    """
    discount = grid.discount
    basis = grid.basis
    accrual = _accrual(leg)
    tenor = original_tenor(leg)
    stub = _periods(leg, tenor)[1]
    index_tenor = leg.index_months / 12
    # The three times below count from a bullet's start, so they are the same for all the bullets.
    reset = 0.0
    paid_from = 0.0
    while paid_from < min(tenor, grid.horizon - times[0]) - SAME_TIME:
        following = reset + leg.reset_months / 12
        whole_periods = math.ceil((following - NEAR - stub) * leg.frequency)
        paid_until = min(stub + whole_periods / leg.frequency, tenor)
        for k in range(times.size):
            if times[k] + paid_from >= grid.horizon:
                break
            start = times[k] + reset
            end = start + index_tenor
            growth = _basis(leg, basis, start, end) * read(discount, start, case) / read(discount, end, case)
            yearly = amounts[k] * accrual * coupon_rate(leg, (growth - 1) / (index_tenor * accrual))
            accrue(ledger, grid.spans, times[k] + paid_from, times[k] + paid_until, yearly)
        reset = following
        paid_from = paid_until
    times += tenor
