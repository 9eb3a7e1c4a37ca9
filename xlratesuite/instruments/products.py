"""Interest-rate products: immutable terms, with no pricing. `checks` finds those that make no sense.

A notional is the amount at the start, and is signed: positive for a loan made, a bond held, an option bought,
and a swap or FRA that receives the fixed rate. A `balance` is what is outstanding today, signed alike: once
the product has started, its remaining payments repay exactly that, whatever the notional.

On a floating leg, `fixing` is the index rate of the period that is running today; on an overnight index, the
rate compounded so far. `next_fixing` is that of the coming period, if the fixing lag has set it already.
`fixing_days` overrules the index's own lag. `index_name` finds the past fixings of an unknown index.

From `callable_from`, in years from today, and `exercise_frequency` times a year after, a fixed loan's
borrower may repay it at par, and a swap may be cancelled: by us, unless `they_cancel`.

A loan's `instalment` is a period's interest and principal together. Its `balloon` is what is left for the
maturity, beyond the last regular payment. Neither has a sign. No principal falls before `first_repayment`.

A loan's rate holds until `next_reset`. What is then left of a fixed loan counts as repaid at par. A floating
loan pays its `fixing` until then, and is fixed `reset_frequency` times a year from then on. Both dates are in
years from today.
"""

from dataclasses import dataclass, field
from typing import Literal, get_args

from xlratesuite.errors import InputError
from xlratesuite.market.calendars import Calendar
from xlratesuite.market.dates import BusinessDay, DayCount, When
from xlratesuite.market.index import Index

Repayment = Literal["bullet", "linear", "annuity", "schedule"]
REPAYMENTS: tuple[Repayment, ...] = get_args(Repayment)
FREQUENCIES = (1, 2, 4, 12)
AT_MATURITY = 0  # the frequency of a leg that is one single period
# The terms of each leg of a swap whose legs are alike. Those of the second leg are prefixed `second_`.
LEG_TERMS = ("rate", "frequency", "day_count", "index", "index_name", "spread", "fixing", "next_fixing")


class Product:
    """The terms of one kind of contract. `pricing.products` says how each kind is read and valued."""

    __slots__ = ()


class TermError(InputError):
    """A term that makes no sense. `term` names it, so that a reader can point at its cell."""

    def __init__(self, term: str, message: str) -> None:
        super().__init__(message)
        self.term = term


@dataclass(frozen=True, slots=True)
class Term:
    """Two dates, or two times in years from today. Periods count back from maturity: a stub comes first.

    With times, accruals are exact year fractions, and no day count or business-day rule applies.
    """

    start: When
    maturity: When
    business_day: BusinessDay = "unadjusted"
    calendar: Calendar = "weekends"
    end_of_month: bool = False


@dataclass(frozen=True, slots=True)
class Amortisation:
    """How the notional falls.

    An annuity's instalments are level at `rate` over the frequency; left out, that is the fixed rate.
    A `schedule` gives pairs of a date or time and the share of the notional outstanding from then on. A step
    inside a period takes effect at the period's end.
    """

    kind: Repayment = field(default="bullet", metadata={"column": "amortisation"})
    rate: float | None = field(default=None, metadata={"column": "annuity_rate"})
    schedule: tuple[tuple[When, float], ...] = ()


BULLET = Amortisation()

BarrierKind = Literal["up_out", "up_in", "down_out", "down_in"]
BarrierWatch = Literal["fixing", "monthly"]


@dataclass(frozen=True)
class Barrier:
    """The barrier of a cap or a floor. It acts on each period by itself, and counts as hit when touched.

    `fixing` tests the period's fixing alone. `monthly` also tests its forward rate at each month end before.
    """

    level: float
    kind: BarrierKind
    watch: BarrierWatch = "fixing"


@dataclass(frozen=True, slots=True)
class FixedLoan(Product):
    """A fixed-rate loan, deposit or bond. It accrues between unadjusted dates and pays on adjusted ones.

    With `index_ratio`, today's price index over the base index, every flow is linked to inflation and `rate`
    is real. At the frequency AT_MATURITY it is a zero-coupon: simple interest up to a year, else compound.
    """

    term: Term
    notional: float
    rate: float
    frequency: int = 1
    day_count: DayCount = "30/360"
    amortisation: Amortisation = BULLET
    index_ratio: float | None = None
    balance: float | None = None
    callable_from: float | None = None
    exercise_frequency: int = 1
    instalment: float | None = None
    balloon: float | None = None
    first_repayment: float | None = None
    next_reset: float | None = None


@dataclass(frozen=True, slots=True)
class FloatingLoan(Product):
    """A loan or note that pays `gearing` times the index plus `spread`, kept between `floor` and `cap`.

    A loan whose spread is not known has a `current_rate`, the whole rate of its running period. Its spread
    and its fixing are worked out from that when it is tied to a market.

    With `agreed_outside_bounds`, the rate until `next_reset` was agreed outside the floor and the cap, as an
    opening rate may be. They bind only from that date on.
    """

    term: Term
    notional: float
    spread: float = 0.0
    frequency: int = 4
    day_count: DayCount = "ACT/360"
    amortisation: Amortisation = BULLET
    gearing: float = 1.0
    cap: float | None = None
    floor: float | None = None
    fixing: float | None = None
    index: Index | None = None
    index_name: str = ""
    fixing_days: int | None = None
    next_fixing: float | None = None
    barrier: Barrier | None = None
    balance: float | None = None
    instalment: float | None = None
    balloon: float | None = None
    first_repayment: float | None = None
    next_reset: float | None = None
    reset_frequency: float | None = None
    current_rate: float | None = None
    agreed_outside_bounds: bool = False


@dataclass(frozen=True, slots=True)
class Swap(Product):
    """Receives `rate` and pays the index plus `spread`. Both legs amortise on the slower leg's dates."""

    term: Term
    notional: float
    rate: float
    fixed_frequency: int = field(default=1, metadata={"column": "frequency"})
    float_frequency: int = 2
    fixed_day_count: DayCount = field(default="30/360", metadata={"column": "day_count"})
    float_day_count: DayCount = "ACT/360"
    amortisation: Amortisation = BULLET
    spread: float = 0.0
    fixing: float | None = None
    index: Index | None = None
    index_name: str = ""
    fixing_days: int | None = None
    next_fixing: float | None = None
    balance: float | None = None
    callable_from: float | None = None
    exercise_frequency: int = 1
    they_cancel: bool = False


@dataclass(frozen=True, slots=True)
class BasisSwap(Product):
    """Receives `index` plus `spread`, and pays `second_index` plus `second_spread`, in one currency."""

    term: Term
    notional: float
    index: Index | None = None
    index_name: str = ""
    spread: float = 0.0
    frequency: int = 2
    day_count: DayCount = "ACT/360"
    fixing: float | None = None
    next_fixing: float | None = None
    second_index: Index | None = None
    second_index_name: str = ""
    second_spread: float = 0.0
    second_frequency: int = 2
    second_day_count: DayCount = "ACT/360"
    second_fixing: float | None = None
    second_next_fixing: float | None = None
    fixing_days: int | None = None


@dataclass(frozen=True, slots=True)
class Fra(Product):
    """Receives `rate` against the index over one period; the difference is discounted and settled first."""

    term: Term
    notional: float
    rate: float
    day_count: DayCount = "ACT/360"
    amortisation: Amortisation = BULLET
    index: Index | None = None
    index_name: str = ""
    fixing_days: int | None = None
    next_fixing: float | None = None


@dataclass(frozen=True, slots=True)
class CapFloor(Product):
    """A cap, a floor, or with both strikes a collar: cap bought, floor sold. Every period counts."""

    term: Term
    notional: float
    cap: float | None = None
    floor: float | None = None
    frequency: int = 2
    day_count: DayCount = "ACT/360"
    amortisation: Amortisation = BULLET
    fixing: float | None = None
    index: Index | None = None
    index_name: str = ""
    fixing_days: int | None = None
    next_fixing: float | None = None
    barrier: Barrier | None = None
    balance: float | None = None
