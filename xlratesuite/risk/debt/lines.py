"""A line of debt or a derivative, and what IAS 39 and IFRS 9 let it be accounted as."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from xlratesuite.instruments.products import Barrier, CapFloor, FixedLoan, FloatingLoan, Swap, TermError

Standard = Literal["ifrs9", "ias39"]
Treatment = Literal[
    "amortised_cost", "fair_value_profit", "fair_value_equity", "cash_flow_hedge", "fair_value_hedge"
]
Embedded = Literal["host", "separate"]
TREATMENTS: tuple[Treatment, ...] = get_args(Treatment)
HEDGES = ("cash_flow_hedge", "fair_value_hedge")
STANDARD_NAMES = {"ifrs9": "IFRS 9", "ias39": "IAS 39"}

Contract = FixedLoan | FloatingLoan | Swap | CapFloor


@dataclass(frozen=True)
class Line:
    """A product with its accounting. Terms that are None take the standard's rule or the book's default.

    `hedges` is the name of the hedged line. `carrying_amount` is today's amortised cost without accrued
    interest, unsigned. `credit_spread` is added to the curve for a loan's fair value. A credit line has a
    `limit`, and pays `commitment_fee` on what is not drawn. `inflation` is today's rate, for a linked line.
    """

    name: str
    product: Contract
    treatment: Treatment | None = None
    hedges: str | None = None
    embedded: Embedded | None = None
    barrier: Barrier | None = None
    volatility: float | None = None
    carrying_amount: float | None = None
    credit_spread: float | None = None
    limit: float | None = None
    commitment_fee: float = 0.0
    inflation: float | None = None

    def __post_init__(self) -> None:
        if self.barrier and not self.has_options:
            raise TermError("barrier", "a barrier needs a cap or a floor to act on. Give one, or clear it.")
        if self.embedded and not (self.funded and self.has_options):
            raise TermError("embedded", "this line embeds no cap or floor. Give one, or clear this.")
        if self.linked and self.inflation is None:
            raise TermError("inflation", "a linked line needs today's yearly inflation rate. Give inflation.")
        if self.limit is not None and not abs(self.product.notional) * (1 - 1e-9) <= self.limit < math.inf:
            raise TermError("limit", "more is drawn than the limit allows. The notional is what is drawn.")
        if self.commitment_fee and self.limit is None:
            raise TermError("limit", "a commitment fee is paid on what is not drawn. Give the limit.")

    @property
    def funded(self) -> bool:
        """A loan or a bond, as against a derivative."""
        return isinstance(self.product, FixedLoan | FloatingLoan)

    @property
    def is_asset(self) -> bool:
        return math.copysign(1.0, self.product.notional) > 0

    @property
    def linked(self) -> bool:
        return isinstance(self.product, FixedLoan) and self.product.index_ratio is not None

    @property
    def has_options(self) -> bool:
        product = self.product
        return isinstance(product, FloatingLoan | CapFloor) and (product.cap, product.floor) != (None, None)

    @property
    def exotic(self) -> bool:
        """Whether a loan's interest is more than a plain lending return: leveraged, or with a barrier."""
        return isinstance(self.product, FloatingLoan) and (
            self.product.gearing > 1 + 1e-9 or bool(self.barrier)
        )


def treatment_of(line: Line, standard: Standard) -> Treatment:
    """The line's own treatment if the standard allows it; where it names none, the usual one."""
    name, asked = STANDARD_NAMES[standard], line.treatment
    if not line.funded:
        if asked in ("amortised_cost", "fair_value_equity"):
            raise TermError(
                "treatment",
                f"{name} holds a derivative at fair value, not as {asked}. Give fair_value_profit, "
                "cash_flow_hedge or fair_value_hedge.",
            )
        return asked or "fair_value_profit"
    if asked in HEDGES or line.hedges:
        raise TermError(
            "treatment" if asked in HEDGES else "hedges",
            "only a derivative can hedge interest-rate risk. Put the hedge's treatment on the swap or the "
            "option, and name this line in its column hedges.",
        )
    if asked == "fair_value_equity" and not line.is_asset:
        raise TermError(
            "treatment",
            f"{name} allows fair value through equity for assets only. Give amortised_cost or "
            "fair_value_profit.",
        )
    if standard == "ifrs9" and line.is_asset and line.exotic:
        if asked not in (None, "fair_value_profit"):
            raise TermError(
                "treatment",
                "with leverage or a barrier an asset pays more than principal and interest, so IFRS 9 "
                f"forbids {asked}. Give fair_value_profit.",
            )
        return "fair_value_profit"
    return asked or "amortised_cost"


def is_separated(line: Line, standard: Standard, in_the_money_at_issue: bool) -> bool:
    """Whether a loan's cap or floor is accounted for as a derivative of its own."""
    if not (line.funded and line.has_options):
        return False
    whole = treatment_of(line, standard) == "fair_value_profit"
    if whole or (standard == "ifrs9" and line.is_asset):
        if line.embedded == "separate":
            reason = "a line at fair value through profit" if whole else "an asset under IFRS 9"
            raise TermError("embedded", f"nothing is separated from {reason}. Give host, or clear this.")
        return False
    if line.embedded == "host" and line.exotic:
        raise TermError(
            "embedded",
            f"{STANDARD_NAMES[standard]} separates a cap or floor that is leveraged or has a barrier. "
            "Give separate, or clear this.",
        )
    return line.embedded == "separate" if line.embedded else line.exotic or in_the_money_at_issue


def check_hedge(hedge: Line, item: Line | None, standard: Standard) -> None:
    """Refuse a hedge that names no line, or one that it cannot hedge. `item` is the line that it names."""
    treatment = treatment_of(hedge, standard)
    if hedge.hedges is None:
        if treatment in HEDGES:
            raise TermError("hedges", f"this {treatment} names no line. Give the id of the hedged line.")
        return
    if item is None:
        raise TermError("hedges", f"no line has the id '{hedge.hedges}'. Give the id of the hedged line.")
    if hedge.treatment is None:
        raise TermError(
            "treatment",
            f"this line hedges {item.name}, but has no treatment. Give cash_flow_hedge or fair_value_hedge, "
            "or fair_value_profit if the hedge is not designated.",
        )
    if treatment in HEDGES and (reason := _refusal(hedge, item, standard)):
        raise TermError(*reason)


def _refusal(hedge: Line, item: Line, standard: Standard) -> tuple[str, str] | None:
    product, undesignated = hedge.product, "or use fair_value_profit."
    if not item.funded:
        return "hedges", f"{item.name} is a derivative. Name a loan or a bond, {undesignated}"
    if item.treatment == "fair_value_profit" or (standard == "ifrs9" and item.is_asset and item.exotic):
        return "hedges", f"{item.name} is at fair value through profit already. Change that, {undesignated}"
    if item.linked:
        return "hedges", f"{item.name} pays inflation, not an interest rate. Name another, {undesignated}"
    floating = isinstance(item.product, FloatingLoan)
    if floating != (hedge.treatment == "cash_flow_hedge"):
        kind, other = ("floating", "cash_flow_hedge") if floating else ("fixed", "fair_value_hedge")
        return "treatment", f"{item.name} pays a {kind} rate. Give {other}, {undesignated}"
    if isinstance(product, Swap):
        if (hedge.is_asset == item.is_asset) != floating:
            return "direction", f"this swap adds to the risk of {item.name}. Reverse it, {undesignated}"
        return None
    if not floating:
        return "treatment", f"only a swap is taken as a fair_value_hedge. Change the type, {undesignated}"
    assert isinstance(product, CapFloor)
    bought = {"cap": hedge.is_asset, "floor": hedge.is_asset == (product.cap is None)}
    protection = "floor" if item.is_asset else "cap"
    if not (product.cap is not None and product.floor is not None) and not hedge.is_asset:
        return (
            "treatment",
            f"{STANDARD_NAMES[standard]} forbids a sold option as a hedge. Use fair_value_profit.",
        )
    if getattr(product, protection) is None or not bought[protection]:
        return "direction", f"only a bought {protection} protects {item.name}. Correct it, {undesignated}"
    return None
