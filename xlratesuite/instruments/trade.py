"""One contract, as every job knows it: a product, and groups of terms that only some jobs need."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from xlratesuite.instruments.products import Product

Treatment = Literal[
    "amortised_cost", "fair_value_profit", "fair_value_equity", "cash_flow_hedge", "fair_value_hedge"
]
Embedded = Literal["host", "separate"]
PREPAY_THRESHOLD = 0.01  # where a loan gives none
TREATMENTS: tuple[Treatment, ...] = get_args(Treatment)


@dataclass(frozen=True, slots=True)
class Behaviour:
    """What customers do beside the contract.

    `prepayment` is the share of a fixed-rate loan that is repaid early each year, and `redemption` the share
    of a term deposit that is withdrawn at once. The yearly share rises by `prepay_slope` times the amount by
    which the loan's rate is more than `prepay_threshold` above the market's. `new_margin` is what a renewal
    of a fixed-rate loan pays above the par rate.
    """

    prepayment: float = 0.0
    redemption: float = 0.0
    prepay_slope: float = 0.0
    prepay_threshold: float | None = None
    new_margin: float | None = None


@dataclass(frozen=True, slots=True)
class Counterparty:
    """With no netting set a trade stands alone. At `break_time`, in years, it is settled at its value.

    A `new` trade is one being booked: it gets an incremental CVA, and can make a breach active. `value` is
    today's in the reporting currency, by the bank's own books; capital takes it in place of the model's.
    """

    name: str = field(default="", metadata={"column": "counterparty"})
    netting_set: str = ""
    break_time: float = math.inf
    new: bool = False
    value: float | None = None


@dataclass(frozen=True, slots=True)
class Accounting:
    """How a line is carried. Terms that are None take the standard's rule or the book's default.

    `hedges` is the id of the hedged line. `carrying_amount` is today's amortised cost without accrued
    interest, unsigned. `credit_spread` is added to the curve for a loan's fair value. A credit line has a
    `limit`, and pays `commitment_fee` on what is not drawn. `inflation` is today's rate, for a linked line.
    """

    treatment: Treatment | None = None
    hedges: str | None = None
    embedded: Embedded | None = None
    volatility: float | None = None
    carrying_amount: float | None = None
    credit_spread: float | None = None
    limit: float | None = None
    commitment_fee: float = 0.0
    inflation: float | None = None


@dataclass(frozen=True, slots=True)
class Trade:
    """A blank currency is the reporting one. `type` is the user's word for the product.

    `tags` are the user's other columns, by which results may be grouped. A trade's terms are checked when it
    enters a book: see `trades_of`.
    """

    id: str
    currency: str
    product: Product
    behaviour: Behaviour = field(default_factory=Behaviour)
    counterparty: Counterparty = field(default_factory=Counterparty)
    accounting: Accounting = field(default_factory=Accounting)
    type: str = ""
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)
