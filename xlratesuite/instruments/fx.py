"""Trades in two currencies: immutable terms, with no pricing.

`pair` is six letters, as in EURUSD. `notional` is in the first currency: positive where it is bought forward
or lent, and for an option that is held. `strike` is the amount of the second currency for one of the first.
"""

from dataclasses import dataclass

from xlratesuite.instruments.products import Product, Term
from xlratesuite.market.dates import DayCount
from xlratesuite.market.index import Index


@dataclass(frozen=True, slots=True)
class FxForward(Product):
    """Exchanges the two amounts at maturity."""

    term: Term
    pair: str
    notional: float
    strike: float


@dataclass(frozen=True, slots=True)
class FxSwap(Product):
    """A forward, and its opposite at the start at `near_strike`, which is not needed once that is past."""

    term: Term
    pair: str
    notional: float
    strike: float
    near_strike: float | None = None


@dataclass(frozen=True, slots=True)
class FxOption(Product):
    """A European option on the first currency, which expires and is settled at maturity."""

    term: Term
    pair: str
    notional: float
    strike: float
    call: bool = True


@dataclass(frozen=True, slots=True)
class CrossCurrencySwap(Product):
    """A loan of the first currency against a loan of the second. Principals are exchanged at both ends.

    A leg floats if it has an `index`, or the `index_name` of an unknown one. Else it pays `rate`.
    """

    term: Term
    pair: str
    notional: float
    strike: float
    rate: float = 0.0
    frequency: int = 1
    day_count: DayCount = "30/360"
    index: Index | None = None
    index_name: str = ""
    spread: float = 0.0
    fixing: float | None = None
    next_fixing: float | None = None
    second_rate: float = 0.0
    second_frequency: int = 1
    second_day_count: DayCount = "30/360"
    second_index: Index | None = None
    second_index_name: str = ""
    second_spread: float = 0.0
    second_fixing: float | None = None
    second_next_fixing: float | None = None
