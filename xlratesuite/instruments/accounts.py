"""Products with no contractual schedule: savings, deposits with no maturity, and flows given as they are.

Amounts are signed: a liability is negative.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from xlratesuite.instruments.products import Product

DEPOSIT_CATEGORIES = ("retail_transactional", "retail_other", "wholesale", "financial")
OVERNIGHT = 1 / 365


@dataclass(frozen=True, slots=True)
class Savings(Product):
    """Regulated savings. The share `drop` leaves at once, the rest as exp(-decay t), and all by `horizon`.

    `rate` is paid until the next reset. `commission` is paid on top of the rate throughout.
    """

    balance: float
    rate: float
    decay: float
    horizon: float = field(metadata={"column": "maturity"})
    drop: float = 0.0
    commission: float = field(default=0.0, metadata={"column": "spread"})
    lep: bool = False


@dataclass(frozen=True, slots=True)
class Deposit(Product):
    """A deposit with no maturity. Its core runs off evenly, with the mean `life`; the rest, overnight.

    The last four terms bear on income alone. `lag` years after the short rate moves, the deposit's rate takes
    the share `beta_up` of a rise or `beta_down` of a fall, down to `floor`.
    """

    balance: float
    category: str
    core_share: float
    life: float = field(metadata={"column": "core_life"})
    rate: float = 0.0
    beta_up: float | None = None
    beta_down: float | None = None
    lag: float = 0.0
    floor: float | None = field(default=None, metadata={"column": "deposit_floor"})


class Flow(NamedTuple):
    """A payment `time` years from today. An indexed one is in today's prices."""

    time: float
    principal: float
    interest: float = 0.0
    indexed: bool = False


@dataclass(frozen=True, slots=True)
class Flows(Product):
    """Cash flows from another system, in time order."""

    flows: tuple[Flow, ...]
