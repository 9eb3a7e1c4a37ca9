"""Swaptions and equity trades: immutable terms, with no pricing. `checks` finds those that make no sense."""

from dataclasses import dataclass, field

from xlratesuite.instruments.products import Product, Swap


@dataclass(frozen=True, slots=True)
class Swaption(Product):
    """The holder's right to enter `swap` on its start date. In cash, it pays that swap's value then."""

    swap: Swap
    bought: bool = True
    physical: bool = True


@dataclass(frozen=True, slots=True)
class BermudanSwaption(Swaption):
    """The right to enter what is left of `swap`, at its start or `exercise_frequency` times a year after."""


@dataclass(frozen=True, slots=True)
class EquityForward(Product):
    """Buys `quantity` shares at `strike`, `expiry` years from today. A negative quantity sells them."""

    underlying: str
    quantity: float
    strike: float
    expiry: float = field(metadata={"column": "maturity"})


@dataclass(frozen=True, slots=True)
class EquityOption(Product):
    """An option on `quantity` shares, sold if that is negative."""

    underlying: str
    quantity: float
    strike: float
    expiry: float = field(metadata={"column": "maturity"})
    call: bool = True
    american: bool = False
