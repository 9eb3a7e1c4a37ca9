"""Swaptions and equity trades: immutable terms, checked when built, with no pricing."""

import math
from dataclasses import dataclass, field

from xlratesuite.instruments.products import Swap, TermError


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
class EquityForward:
    """Buys `quantity` shares at `strike`, `expiry` years from today. A negative quantity sells them."""

    underlying: str
    quantity: float
    strike: float
    expiry: float = field(metadata={"column": "maturity"})

    @property
    def word(self) -> str:
        return "equity_forward"

    def __post_init__(self) -> None:
        _check(self)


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

    def __post_init__(self) -> None:
        _check(self)


def _check(trade: EquityForward | EquityOption) -> None:
    if not math.isfinite(trade.quantity):
        raise TermError("quantity", "the quantity is not a number.")
    if not 0 < trade.strike < math.inf:
        raise TermError("strike", "the strike must be above 0. Give a price for one share.")
    if not 0 < trade.expiry < math.inf:
        raise TermError("maturity", "the maturity is past. Remove the row, or correct it or valuation_date.")
