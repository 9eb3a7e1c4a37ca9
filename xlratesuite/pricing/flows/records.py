"""The records that the kernels of this package read and write. Times are years from today."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlratesuite.arrays import Floats, Ints

Records = NDArray[np.void]
Record = Any  # one row of those, whose fields a kernel reads as attributes
# Tables that a kernel reads at scattered places, and that must stay in the processor's cache.
SmallInts = NDArray[np.int32]
Slots = NDArray[np.uint32]

# A leg's periods count back from its maturity in years or by the calendar, or are listed one by one.
TIMED, DATED, LISTED = range(3)
# A regulated leg earns one of these rates on top of its own; if it floats, that rate is its index.
LIVRET, LEP = 1, 2

_DATES = [
    ("start", "f8"),
    ("maturity", "f8"),
    ("frequency", "f8"),  # periods a year; 0 for a single one
    ("kind", "i1"),
    ("day_count", "i1"),  # its place in DAY_COUNTS
    ("end_of_month", "?"),
    ("unadjusted", "?"),  # accrues between unadjusted dates, as a fixed-rate loan does
    ("settles_at_start", "?"),
]
_AMOUNTS = [
    ("funded", "?"),  # a loan or bond, as against a derivative. Unless it is a `fee`, it pays its principal
    ("fee", "?"),
    ("indexed", "?"),
    ("notional", "f8"),
    ("balance", "f8"),
    ("annuity_discount", "f8"),  # 1 / (1 + the plan's rate for one instalment): 1 is linear, and 0 a bullet
    ("spacing", "i8"),  # periods from one instalment to the next
    ("instalment", "f8"),  # unsigned, and 0 if none is given
    ("balloon", "f8"),  # likewise
    ("first_repayment", "f8"),  # NaN if none is given
    ("plan_rate", "f8"),  # at which an `instalment` is split into interest and principal
    ("prepayment", "f8"),
    ("redemption", "f8"),
    ("prepay_slope", "f8"),
    ("prepay_under", "f8"),  # the market rate under which prepayment rises
]
_COUPON = [
    ("rate", "f8"),
    ("gearing", "f8"),
    ("fixing", "f8"),
    ("next_fixing", "f8"),
    ("cap", "f8"),
    ("cap_weight", "f8"),
    ("floor", "f8"),
    ("floor_weight", "f8"),
    # A fixed leg ends then, and a floating one pays `fixing` until then. NaN if none is given, but on a
    # `lagged` leg: there the resets count from it, so it is then the start. It may be past.
    ("next_reset", "f8"),
    ("reset_months", "i2"),  # of a lagged leg: from one reset to the next
    ("index_months", "i2"),  # of a lagged leg: the tenor of the rate that a reset sets
    ("lagged", "?"),  # see `resets`
    ("agreed_outside_bounds", "?"),  # the cap and the floor bind only from `next_reset` on
    ("floating", "?"),
    ("overnight", "?"),
    ("regulated", "i1"),
]
# Where the leg's data lie in its block and its `Timeline`.
_PLACES = [
    ("owner", "i4"),
    ("index", "i4"),
    ("basis", "i4"),  # a row of `Timeline.basis`
    ("curve", "i4"),  # with a `prepay_slope`: a row of `Timeline.discount`
    ("roll", "i4"),  # a row of `Timeline.rolls`
    ("start_slot", "i4"),
    ("last_slot", "i4"),  # of its maturity. If it is TIMED, those of its earlier payments follow
    # Of a fixed leg's `next_reset`. A TIMED lagged leg has two slots for each reset from here on.
    ("reset_slot", "i4"),
    ("first_row", "i4"),  # with `rows`: its part of `Timeline.listed` if it is LISTED, else of the steps
    ("rows", "i4"),
]
LEG = np.dtype([*_DATES, *_AMOUNTS, *_COUPON, *_PLACES], align=True)
BLANK_LEG = np.zeros(1, LEG)
BLANK_LEG["balance"] = BLANK_LEG["fixing"] = BLANK_LEG["next_fixing"] = np.nan
BLANK_LEG["first_repayment"] = BLANK_LEG["next_reset"] = np.nan
BLANK_LEG["spacing"] = 1

# `Cashflows` describes these. `fixing`, `basis` and `accrued` are set on floating legs only.
PERIOD = np.dtype(
    [
        *((name, "f8") for name in ("start", "end", "pay", "accrual", "notional", "principal", "rate")),
        *((name, "f8") for name in ("fixing", "basis", "accrued")),
        ("start_slot", "u4"),  # of the day on which its notional is lent; of today if that is past
        ("pay_slot", "u4"),
        # On lagged legs only: the start, the end and the accrual of the index's period. `basis` is over it.
        ("reset_slot", "u4"),
        ("index_slot", "u4"),
        ("index_accrual", "f8"),
    ],
    align=True,
)


class Timeline(NamedTuple):
    """The few thousand times on which a block's payments fall, and the tables that find them.

    A slot is a place in `times`. Curves are read once at each slot, and periods look them up there. Slot n is
    day n from today, as far as dated legs run. The calendar's tables go by days from their own first day.
    """

    times: Floats
    basis: Floats  # index curves x slots: the index's discount factor over its currency's
    discount: Floats  # currencies x slots: today's discount factors, where a leg's prepayment follows them
    first_reset: float  # of the regulated rates
    today: int  # its place in the calendar's tables
    rolls: SmallInts  # conventions x days: the day that each is moved to
    month_day: SmallInts  # by day: 32 times its month, counted from the first, plus its day of the month
    month_start: Ints  # by month: its first day
    years: Floats  # by day: the time that ACT/ACT counts
    step_times: Floats
    step_shares: Floats  # of the notional, outstanding from each step on
    listed: Records  # periods for a notional of 1
    longest: int  # no leg has more periods
