"""Swaptions and equity trades: immutable terms, with no pricing. `checks` finds those that make no sense."""

from dataclasses import dataclass, field

from xlratesuite.instruments.products import Swap


@dataclass(frozen=True, slots=True)
class Swaption:
    """The holder's right to enter `swap` on its start date. In cash, it pays that swap's value then."""

    swap: Swap
    bought: bool = True
    physical: bool = True

    @property
    def word(self) -> str:
        return "swaption"


@dataclass(frozen=True, slots=True)
class BermudanSwaption(Swaption):
    """The right to enter what is left of `swap`, at its start or `exercise_frequency` times a year after."""

    @property
    def word(self) -> str:
        return "bermudan"


@dataclass(frozen=True, slots=True)
class EquityForward:
    """Buys `quantity` shares at `strike`, `expiry` years from today. A negative quantity sells them."""

    underlying: str
    quantity: float
    strike: float
    expiry: float = field(metadata={"column": "maturity"})

    @property
    def word(self) -> str:
        return "equity_forward"


@dataclass(frozen=True, slots=True)
class EquityOption:
    """An option on `quantity` shares, sold if that is negative."""

    underlying: str
    quantity: float
    strike: float
    expiry: float = field(metadata={"column": "maturity"})
    call: bool = True
    american: bool = False

    @property
    def word(self) -> str:
        return "american_" * self.american + ("call" if self.call else "put")
