"""The lines of a balance sheet: contracts, deposits with no maturity, regulated savings and given flows."""

import math
from dataclasses import dataclass

from xlratesuite.instruments.products import AT_MATURITY, FixedLoan, Product, TermError
from xlratesuite.risk.irrbb.standards import DEPOSIT_CAPS

OVERNIGHT = 1 / 365


def _check_share(term: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise TermError(term, f"{term} is {value:.4g}. Give a share from 0% to 100%.")


@dataclass(frozen=True)
class Savings:
    """Regulated savings. The share `drop` leaves at once, the rest as exp(-decay t), and all by `horizon`.

    `rate` is paid until the next reset. `commission` is paid on top of the rate throughout.
    """

    balance: float
    rate: float
    decay: float
    horizon: float
    drop: float = 0.0
    commission: float = 0.0
    lep: bool = False

    def __post_init__(self) -> None:
        _check_share("drop", self.drop)
        if not 0 <= self.decay < math.inf:
            raise TermError("decay", "the decay is negative. Give a yearly rate of 0% or more.")
        if not self.horizon > 2 * OVERNIGHT:
            raise TermError("maturity", "the run-off must end after today. Give its last date or tenor.")


@dataclass(frozen=True)
class Deposit:
    """A deposit with no maturity. Its core runs off evenly, with the mean `life`; the rest, overnight."""

    balance: float
    category: str
    core_share: float
    life: float
    rate: float = 0.0

    def __post_init__(self) -> None:
        _check_share("core_share", self.core_share)
        if self.category not in DEPOSIT_CAPS:
            raise TermError("category", f"the category must be one of: {', '.join(DEPOSIT_CAPS)}.")
        if not 1 / 12 <= self.life <= 50:
            raise TermError("core_life", "the core's mean life must be from 1M to 50Y.")

    def capped(self) -> "Deposit":
        share, life = DEPOSIT_CAPS[self.category]
        return Deposit(
            self.balance, self.category, min(self.core_share, share), min(self.life, life), self.rate
        )


@dataclass(frozen=True)
class Flows:
    """Cash flows from another system. Indexed amounts are in today's prices."""

    times: tuple[float, ...]
    principal: tuple[float, ...]
    interest: tuple[float, ...]
    indexed: tuple[bool, ...]


Terms = Product | Savings | Deposit | Flows


@dataclass(frozen=True)
class Position:
    """`prepayment` is the share of a fixed-rate loan that is repaid early each year, and `redemption` the
    share of a term deposit that is withdrawn at once. Amounts are signed: a liability is negative.
    """

    name: str
    currency: str
    terms: Terms
    prepayment: float = 0.0
    redemption: float = 0.0

    def __post_init__(self) -> None:
        for term, share in (("prepayment", self.prepayment), ("redemption", self.redemption)):
            _check_share(term, share)
            if share and not (isinstance(self.terms, FixedLoan) and self.terms.index_ratio is None):
                raise TermError(term, f"{term} applies to fixed-rate loans and deposits only. Clear it.")
        if self.prepayment and isinstance(self.terms, FixedLoan) and self.terms.frequency == AT_MATURITY:
            raise TermError("prepayment", "prepayments fall on coupon dates, and this has none. Clear it.")
        if self.prepayment and self.redemption:
            raise TermError("redemption", "a position has a prepayment or a redemption rate. Clear one.")
