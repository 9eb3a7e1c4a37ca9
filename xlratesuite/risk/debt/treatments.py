"""What IAS 39 and IFRS 9 let a line of debt or a derivative be accounted as."""

import math
from typing import Literal

from xlratesuite.instruments.columns import flattened
from xlratesuite.instruments.products import CapFloor, FixedLoan, FloatingLoan, Fra, Swap, TermError
from xlratesuite.instruments.trade import Trade, Treatment
from xlratesuite.pricing.products import PRODUCTS, Role

Standard = Literal["ifrs9", "ias39"]
HEDGES = ("cash_flow_hedge", "fair_value_hedge")
STANDARD_NAMES = {"ifrs9": "IFRS 9", "ias39": "IAS 39"}


def _funded(line: Trade) -> bool:
    return PRODUCTS[type(line.product)].role is Role.LOAN


def _is_asset(line: Trade) -> bool:
    return math.copysign(1.0, flattened(line.product)["notional"]) > 0


def has_options(line: Trade) -> bool:
    product = line.product
    return isinstance(product, FloatingLoan | CapFloor) and (product.cap, product.floor) != (None, None)


def _exotic(line: Trade) -> bool:
    """Whether a loan's interest is more than a plain lending return: leveraged, or with a barrier."""
    product = line.product
    return isinstance(product, FloatingLoan) and (product.gearing > 1 + 1e-9 or bool(product.barrier))


def treatment_of(line: Trade, standard: Standard) -> Treatment:
    """The line's own treatment if the standard allows it; where it names none, the usual one."""
    name, asked = STANDARD_NAMES[standard], line.accounting.treatment
    if not _funded(line):
        if asked in ("amortised_cost", "fair_value_equity"):
            raise TermError(
                "treatment",
                f"{name} holds a derivative at fair value, not as {asked}. Give fair_value_profit, "
                "cash_flow_hedge or fair_value_hedge.",
            )
        return asked or "fair_value_profit"
    if asked in HEDGES or line.accounting.hedges:
        raise TermError(
            "treatment" if asked in HEDGES else "hedges",
            "only a derivative can hedge interest-rate risk. Put the hedge's treatment on the swap or the "
            "option, and name this line in its column hedges.",
        )
    if asked == "fair_value_equity" and not _is_asset(line):
        raise TermError(
            "treatment",
            f"{name} allows fair value through equity for assets only. Give amortised_cost or "
            "fair_value_profit.",
        )
    if standard == "ifrs9" and _is_asset(line) and _exotic(line):
        if asked not in (None, "fair_value_profit"):
            raise TermError(
                "treatment",
                "with leverage or a barrier an asset pays more than principal and interest, so IFRS 9 "
                f"forbids {asked}. Give fair_value_profit.",
            )
        return "fair_value_profit"
    return asked or "amortised_cost"


def is_separated(line: Trade, standard: Standard, in_the_money_at_issue: bool) -> bool:
    """Whether a loan's cap or floor is accounted for as a derivative of its own."""
    if not (_funded(line) and has_options(line)):
        return False
    whole = treatment_of(line, standard) == "fair_value_profit"
    if whole or (standard == "ifrs9" and _is_asset(line)):
        if line.accounting.embedded == "separate":
            reason = "a line at fair value through profit" if whole else "an asset under IFRS 9"
            raise TermError("embedded", f"nothing is separated from {reason}. Give host, or clear this.")
        return False
    if line.accounting.embedded == "host" and _exotic(line):
        raise TermError(
            "embedded",
            f"{STANDARD_NAMES[standard]} separates a cap or floor that is leveraged or has a barrier. "
            "Give separate, or clear this.",
        )
    return (
        line.accounting.embedded == "separate"
        if line.accounting.embedded
        else _exotic(line) or in_the_money_at_issue
    )


def check_hedge(hedge: Trade, item: Trade | None, standard: Standard) -> None:
    """Refuse a hedge that names no line, or one that it cannot hedge. `item` is the line that it names."""
    treatment = treatment_of(hedge, standard)
    if hedge.accounting.hedges is None:
        if treatment in HEDGES:
            raise TermError("hedges", f"this {treatment} names no line. Give the id of the hedged line.")
        return
    if item is None:
        raise TermError(
            "hedges", f"no line has the id '{hedge.accounting.hedges}'. Give the id of the hedged line."
        )
    if hedge.accounting.treatment is None:
        raise TermError(
            "treatment",
            f"this line hedges {item.id}, but has no treatment. Give cash_flow_hedge or fair_value_hedge, "
            "or fair_value_profit if the hedge is not designated.",
        )
    if treatment in HEDGES and (reason := _refusal(hedge, item, standard)):
        raise TermError(*reason)


def _refusal(hedge: Trade, item: Trade, standard: Standard) -> tuple[str, str] | None:
    product, undesignated = hedge.product, "or use fair_value_profit."
    if isinstance(product, Fra):
        return "treatment", f"an FRA is not taken as a hedge. Enter a swap of one period, {undesignated}"
    if not _funded(item):
        return "hedges", f"{item.id} is a derivative. Name a loan or a bond, {undesignated}"
    if item.accounting.treatment == "fair_value_profit" or (
        standard == "ifrs9" and _is_asset(item) and _exotic(item)
    ):
        return "hedges", f"{item.id} is at fair value through profit already. Change that, {undesignated}"
    if isinstance(item.product, FixedLoan) and item.product.index_ratio is not None:
        return "hedges", f"{item.id} pays inflation, not an interest rate. Name another, {undesignated}"
    floating = isinstance(item.product, FloatingLoan)
    if floating != (hedge.accounting.treatment == "cash_flow_hedge"):
        kind, other = ("floating", "cash_flow_hedge") if floating else ("fixed", "fair_value_hedge")
        return "treatment", f"{item.id} pays a {kind} rate. Give {other}, {undesignated}"
    if isinstance(product, Swap):
        if (_is_asset(hedge) == _is_asset(item)) != floating:
            return "direction", f"this swap adds to the risk of {item.id}. Reverse it, {undesignated}"
        return None
    if not floating:
        return "treatment", f"only a swap is taken as a fair_value_hedge. Change the type, {undesignated}"
    assert isinstance(product, CapFloor)
    bought = {"cap": _is_asset(hedge), "floor": _is_asset(hedge) == (product.cap is None)}
    protection = "floor" if _is_asset(item) else "cap"
    if not (product.cap is not None and product.floor is not None) and not _is_asset(hedge):
        return (
            "treatment",
            f"{STANDARD_NAMES[standard]} forbids a sold option as a hedge. Use fair_value_profit.",
        )
    if getattr(product, protection) is None or not bought[protection]:
        return "direction", f"only a bought {protection} protects {item.id}. Correct it, {undesignated}"
    return None
