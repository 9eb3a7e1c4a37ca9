"""Interest-rate products: immutable terms, checked when built, with no pricing.

A notional is the amount at the start, and is signed: positive for a loan made, a bond held, an option bought,
and a swap or FRA that receives the fixed rate. A `balance` is what is outstanding today, signed alike: once
the product has started, its remaining payments repay exactly that, whatever the notional.

On a floating leg, `fixing` is the index rate of the period that is running today; on an overnight index, the
rate compounded so far. `next_fixing` is that of the coming period, if the fixing lag has set it already.
`fixing_days` overrules the index's own lag. `index_name` finds the past fixings of an unknown index.
"""

import datetime
import itertools
import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

from xlratesuite.errors import InputError
from xlratesuite.market.calendars import CALENDARS, Calendar
from xlratesuite.market.dates import (
    BUSINESS_DAYS,
    DAY_COUNTS,
    BusinessDay,
    DayCount,
    When,
)
from xlratesuite.market.index import Index

Repayment = Literal["bullet", "linear", "annuity", "schedule"]
REPAYMENTS: tuple[Repayment, ...] = get_args(Repayment)
FREQUENCIES = (1, 2, 4, 12)
AT_MATURITY = 0  # the frequency of a leg that is one single period


class TermError(InputError):
    """A term that makes no sense. `term` names it, so that a reader can point at its cell."""

    def __init__(self, term: str, message: str) -> None:
        super().__init__(message)
        self.term = term


def _check_among(term: str, value: object, valid: tuple[object, ...]) -> None:
    if value not in valid:
        raise TermError(term, f"{term} is {value!r}. Give one of: {', '.join(map(str, valid))}.")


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

    def __post_init__(self) -> None:
        if self.dated != isinstance(self.maturity, datetime.date):
            raise TermError("maturity", "start and maturity must be two dates or two tenors.")
        if not _ordinal(self.start) + 1e-5 < _ordinal(self.maturity) < math.inf:
            raise TermError("maturity", "the maturity is not after the start. Correct one of them.")
        _check_among("business_day", self.business_day, BUSINESS_DAYS)
        _check_among("calendar", self.calendar, CALENDARS)

    @property
    def dated(self) -> bool:
        return isinstance(self.start, datetime.date)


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

    def __post_init__(self) -> None:
        _check_among("amortisation", self.kind, REPAYMENTS)
        if (self.kind == "schedule") != bool(self.schedule):
            raise TermError("amortisation", "a schedule of amounts goes with the amortisation 'schedule'.")
        if not all(0 <= share < math.inf for _, share in self.schedule):
            raise TermError("amortisation", "its schedule has a negative amount. Give amounts outstanding.")
        if any(_ordinal(a) >= _ordinal(b) for (a, _), (b, _) in itertools.pairwise(self.schedule)):
            raise TermError("amortisation", "its schedule's dates must be distinct and in increasing order.")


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


class Leg(NamedTuple):
    """Periods that each pay `rate + gearing L + cap_weight (L - cap)+ + floor_weight (floor - L)+`."""

    term: Term
    notional: float
    frequency: int
    day_count: DayCount
    amortisation: Amortisation
    instalments: int  # a year
    annuity_rate: float
    rate: float
    floating: bool = False
    gearing: float = 0.0
    fixing: float = math.nan
    cap: float = 0.0
    cap_weight: float = 0.0
    floor: float = 0.0
    floor_weight: float = 0.0
    pays_principal: bool = False
    index_ratio: float = math.nan
    settles_at_start: bool = False


@dataclass(frozen=True, slots=True)
class FixedLoan:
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

    @property
    def word(self) -> str:
        if self.index_ratio is not None:
            return "inflation"
        return "zero_coupon" if self.frequency == AT_MATURITY else "fixed"

    def __post_init__(self) -> None:
        _check_leg(self, self.frequency, self.day_count, self.rate)
        if self.index_ratio is not None and not 0 < self.index_ratio < math.inf:
            raise TermError(
                "index_ratio", "the index ratio must be above 0. Give today's index over the base."
            )

    def legs(self) -> tuple[Leg, ...]:
        plan = self.amortisation, self.frequency, _annuity_rate(self.amortisation, self.rate)
        leg = self.term, self.notional, self.frequency, self.day_count, *plan, self.rate
        return (Leg(*leg, pays_principal=True, index_ratio=_or_nan(self.index_ratio)),)


@dataclass(frozen=True, slots=True)
class FloatingLoan:
    """A loan or note that pays `gearing` times the index plus `spread`, kept between `floor` and `cap`."""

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

    @property
    def word(self) -> str:
        return "floating"

    def __post_init__(self) -> None:
        _check_leg(self, self.frequency, self.day_count, self.spread)
        _check_options(self)
        if not 0 < self.gearing < math.inf:
            raise TermError("gearing", "the gearing must be above 0. Leave it out for 1.")

    def legs(self) -> tuple[Leg, ...]:
        plan = self.amortisation, self.frequency, _annuity_rate(self.amortisation, 0.0)
        gearing, spread = self.gearing, self.spread
        cap = (0.0, 0.0) if self.cap is None else ((self.cap - spread) / gearing, -gearing)
        floor = (0.0, 0.0) if self.floor is None else ((self.floor - spread) / gearing, gearing)
        leg = self.term, self.notional, self.frequency, self.day_count, *plan, spread
        return (Leg(*leg, True, gearing, _or_nan(self.fixing), *cap, *floor, pays_principal=True),)


@dataclass(frozen=True, slots=True)
class Swap:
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

    @property
    def word(self) -> str:
        return "swap"

    def __post_init__(self) -> None:
        _check_leg(self, self.fixed_frequency, self.fixed_day_count, self.rate)
        _check_leg(self, self.float_frequency, self.float_day_count, self.spread)

    def legs(self) -> tuple[Leg, ...]:
        slower = min(self.fixed_frequency, self.float_frequency)
        plan = self.amortisation, slower, _annuity_rate(self.amortisation, self.rate)
        return (
            Leg(self.term, self.notional, self.fixed_frequency, self.fixed_day_count, *plan, self.rate),
            Leg(
                self.term,
                -self.notional,
                self.float_frequency,
                self.float_day_count,
                *plan,
                self.spread,
                True,
                1.0,
                _or_nan(self.fixing),
            ),
        )


@dataclass(frozen=True, slots=True)
class Fra:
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

    @property
    def word(self) -> str:
        return "fra"

    def __post_init__(self) -> None:
        _check_leg(self, AT_MATURITY, self.day_count, self.rate)

    def legs(self) -> tuple[Leg, ...]:
        leg = self.term, -self.notional, AT_MATURITY, self.day_count, BULLET, AT_MATURITY, 0.0, -self.rate
        return (Leg(*leg, floating=True, gearing=1.0, settles_at_start=True),)


@dataclass(frozen=True, slots=True)
class CapFloor:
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

    @property
    def word(self) -> str:
        return "floor" if self.cap is None else "cap" if self.floor is None else "collar"

    def __post_init__(self) -> None:
        _check_leg(self, self.frequency, self.day_count, 0.0)
        _check_options(self)
        if self.cap is None and self.floor is None:
            raise TermError("rate", "there is no strike. Give the cap's or the floor's.")

    def legs(self) -> tuple[Leg, ...]:
        plan = self.amortisation, self.frequency, _annuity_rate(self.amortisation, 0.0)
        cap = (0.0, 0.0) if self.cap is None else (self.cap, 1.0)
        floor = (0.0, 0.0) if self.floor is None else (self.floor, 1.0 if self.cap is None else -1.0)
        leg = self.term, self.notional, self.frequency, self.day_count, *plan, 0.0
        return (Leg(*leg, True, 0.0, _or_nan(self.fixing), *cap, *floor),)


Product = FixedLoan | FloatingLoan | Swap | Fra | CapFloor


def _ordinal(when: When) -> float:
    return when.toordinal() if isinstance(when, datetime.date) else when


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value


def _annuity_rate(amortisation: Amortisation, fixed_rate: float) -> float:
    return fixed_rate if amortisation.rate is None else amortisation.rate


def _check_leg(product: Product, frequency: int, day_count: DayCount, rate: float) -> None:
    if not math.isfinite(product.notional):
        raise TermError("notional", "the notional is not a number.")
    if not -1 < rate < math.inf:
        raise TermError("rate", "a rate must be a number above -100%.")
    _check_among("frequency", frequency, (AT_MATURITY, *FREQUENCIES))
    _check_among("day_count", day_count, DAY_COUNTS)
    if frequency == AT_MATURITY and product.amortisation.kind != "bullet":
        raise TermError("amortisation", "a single period cannot amortise. Give a frequency, or 'bullet'.")


def _check_options(product: FloatingLoan | CapFloor) -> None:
    if not all(math.isfinite(strike) for strike in (product.cap, product.floor) if strike is not None):
        raise TermError("cap", "a strike is not a number.")
    if product.cap is not None and product.floor is not None and product.floor > product.cap:
        raise TermError("floor", "the floor is above the cap. Correct one of them.")
    if product.amortisation.kind == "annuity" and product.amortisation.rate is None:
        raise TermError("amortisation", "a floating annuity needs the rate of its plan. Give annuity_rate.")
