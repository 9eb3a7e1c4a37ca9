"""Term-sheet columns to products. A job adds its own columns and types, and calls `read_product`."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xlratesuite.instruments.products import (
    AT_MATURITY,
    BULLET,
    REPAYMENTS,
    Amortisation,
    CapFloor,
    FixedLoan,
    FloatingLoan,
    Fra,
    Product,
    Swap,
    Term,
    TermError,
)
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.calendars import CALENDARS
from xlratesuite.market.dates import (
    BUSINESS_DAYS,
    DAY_COUNTS,
    When,
    date_of,
    time_of,
)
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.headers import says
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import (
    FIXED_FREQUENCY,
    FLOAT_FREQUENCY,
    choice,
    flag,
    frequency,
    number,
    shown,
)
from xlratesuite.tables.cells.rows import Columns, Row, amount, when
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.market.curve_options import VALUATION_DATE

_TERMS: Columns = {
    "rate": ("fixed_rate", "coupon", "strike", "taux"),
    "spread": ("margin", "marge", "commission"),
    "cap": ("cap_strike",),
    "floor": ("floor_strike",),
    "gearing": (),
    "index_ratio": (),
    "annuity_rate": (),
    "amortisation": ("amortization", "repayment", "amortissement"),
    "fixing": ("last_fixing", "current_fixing"),
}
TERM_COLUMNS: Columns = {
    "id": ("name", "trade_id", "position"),
    "type": ("instrument", "product"),
    "direction": ("side", "sens"),
    "notional": ("nominal", "balance", "amount", "encours"),
    "start": ("start_date", "effective_date", "debut"),
    "maturity": ("maturity_date", "end", "end_date", "echeance"),
    **_TERMS,
    "frequency": ("frequence", "periodicite"),
    "fixed_frequency": (),
    "float_frequency": ("floating_frequency",),
    "day_count": ("fixed_day_count", "daycount", "basis", "base"),
    "float_day_count": ("floating_day_count",),
    "business_day": ("business_day_convention", "roll"),
    "calendar": (),
    "end_of_month": ("eom",),
    "index": (),
    "fixing_days": (),
}
PRODUCT_TYPES = ("fixed", "floating", "inflation", "zero_coupon", "swap", "fra", "cap", "floor", "collar")
TYPE_ALIASES = {
    **dict.fromkeys(("fixed_loan", "fixed_bond", "fixed_rate", "bond", "fixe"), "fixed"),
    **dict.fromkeys(
        ("floating_loan", "floating_bond", "floating_rate", "float", "frn", "variable"), "floating"
    ),
    **dict.fromkeys(("inflation_linked", "inflation_loan", "inflation_bond", "linker"), "inflation"),
    **dict.fromkeys(("zero", "zero_coupon_bond", "zc"), "zero_coupon"),
    "irs": "swap",
}

side = choice(
    "asset",
    "liability",
    **dict.fromkeys(("long", "buy", "bought", "lend", "actif", "achat"), "asset"),
    **dict.fromkeys(("short", "sell", "sold", "borrow", "passif", "vente"), "liability"),
)
_swap_side = choice(
    "payer",
    "receiver",
    **dict.fromkeys(("pay", "pay_fixed", "payeur"), "payer"),
    **dict.fromkeys(("receive", "receive_fixed", "rec", "receveur"), "receiver"),
)
_DAY_COUNT_ALIASES = {
    "ACT/360": ("actual_360", "a360", "act360", "exact_360"),
    "ACT/365": ("actual_365", "act_365f", "act_365_fixed", "actual_365_fixed", "a365", "act365", "exact_365"),
    "30/360": ("bond_basis", "30_360_bond_basis"),
    "30E/360": ("eurobond_basis",),
    "ACT/ACT": ("actual_actual", "act_act_isda", "actual_actual_isda"),
    "ACT/ACT ICMA": ("act_act_isma", "actual_actual_icma"),
}
_day_count = choice(
    *DAY_COUNTS, **{alias: name for name, aliases in _DAY_COUNT_ALIASES.items() for alias in aliases}
)
_business_day = choice(
    *BUSINESS_DAYS, none="unadjusted", mf="modified_following", modfollowing="modified_following"
)
_calendar = choice(*CALENDARS, target2="TARGET")
_repayment = choice(*REPAYMENTS, in_fine="bullet", lineaire="linear", constant="linear", annuite="annuity")
_TODAY: When = 0.0
_A_YEAR: When = 1.0
_gearing = number(1e-6, 10, "a multiple: 80% is 0.8")
_index_ratio = number(1e-6, 50, "today's index over its base, such as 1.045")
_REGULATED, _PRICES = "livret|lep|ldds?", "inflation|cpi|cpix|cpurnsa|hicp|hicpx|hicpxt|ipc|ipch|rpi|ukrpi"

Fixings = Mapping[tuple[str, datetime.date], float]
Schedules = Mapping[str, Sequence[tuple[When, float]]]


@dataclass(frozen=True)
class Context:
    """What rows are read against. Fixings go by index and date; schedules, amounts outstanding, by id."""

    valuation_date: datetime.date | None = None
    fixings: Fixings = field(default_factory=dict)
    schedules: Schedules = field(default_factory=dict)
    fixed_frequency: int = 1
    float_frequency: int = 2


def context_of(
    options: Options, fixings: Fixings | None = None, schedules: Schedules | None = None
) -> Context:
    return Context(
        options[VALUATION_DATE],
        fixings or {},
        schedules or {},
        options[FIXED_FREQUENCY],
        options[FLOAT_FREQUENCY],
    )


def _frequency(cell: Cell) -> int:
    once = normalise(shown(cell)) in ("0", "at_maturity", "maturity", "once", "in_fine")
    return AT_MATURITY if once else frequency(cell)


def read_time(row: Row, name: str, context: Context) -> float:
    """A date or tenor that must be there, in years from today."""
    value: When = row.need(name, when, _A_YEAR)
    if isinstance(value, datetime.date) and context.valuation_date is None:
        row.note(
            name, f"{name} is a date, and there is no valuation date. Set valuation_date, or give a tenor."
        )
        return 1.0
    time = time_of(value, context.valuation_date)
    if time > MAX_YEARS:
        row.note(name, f"{name} is more than {MAX_YEARS:.0f} years away. Correct it.")
    return min(time, MAX_YEARS)


def read_term(row: Row, context: Context) -> Term:
    """A blank start is today. Beside a date, a tenor is turned into a date."""
    first = 0.0 if row.cell("start") is None else read_time(row, "start", context)
    last = read_time(row, "maturity", context)
    rules: tuple[Any, Any] = (
        row.get("business_day", _business_day, "unadjusted"),
        row.get("calendar", _calendar, "weekends"),
    )
    month_end = row.get("end_of_month", flag, False)
    start, maturity, today = (
        row.get("start", when, _TODAY),
        row.get("maturity", when, _A_YEAR),
        context.valuation_date,
    )
    row.check()
    if last <= first:
        raise row.error(
            "maturity", "the maturity is not after the start. Correct one of them; both count from today."
        )
    if last <= SAME_TIME:
        raise row.error("maturity", "the maturity is past. Remove the row, or correct it or valuation_date.")
    if first < -MAX_YEARS:
        raise row.error("start", f"the start is more than {MAX_YEARS:.0f} years ago. Correct it.")
    if today and (isinstance(start, datetime.date) or isinstance(maturity, datetime.date)):
        start, maturity = date_of(start, today), date_of(maturity, today)
    return Term(start, maturity, *rules, month_end)


def read_notional(row: Row, default_side: float = 1.0) -> float:
    """Signed by the direction; with none, by `default_side` and the amount's own sign."""
    notional, direction = row.need("notional", amount, 1.0), row.get("direction", side, None)
    if notional < 0 and direction == "asset":
        row.note(
            "notional", "the notional is negative on an asset. Give the amount, and let direction sign it."
        )
    if direction is None:
        return notional if default_side > 0 else -abs(notional)
    return abs(notional) if direction == "asset" else -abs(notional)


def _swap_notional(row: Row) -> float:
    notional = row.need("notional", amount, 1.0)
    if notional < 0:
        row.note("notional", "the notional is negative. Give the amount, and let direction sign it.")
    return notional if row.need("direction", _swap_side, "payer") == "receiver" else -notional


def _amortisation(row: Row, notional: float, context: Context) -> Amortisation:
    steps = context.schedules.get(shown(row.cell("id")).casefold(), ()) if context.schedules else ()
    kind: Any = row.get("amortisation", _repayment, "schedule" if steps else "bullet")
    if (kind == "schedule") != bool(steps):
        mend = "Set it to schedule, or remove them" if steps else "Add them, or choose another"
        row.note(
            "amortisation",
            f"amortisation is {kind}, and the schedules have {len(steps)} rows for this id. {mend}.",
        )
        return BULLET
    shares = tuple((step, left / (abs(notional) or 1.0)) for step, left in steps)
    return (
        BULLET
        if kind == "bullet"
        else Amortisation(kind, row.rate("annuity_rate") if kind == "annuity" else None, shares)
    )


def needed_rate(row: Row, *names: str) -> float:
    name = row.first_given(*names)
    row.require(name)
    return row.rate(name) or 0.0


def _check_index(row: Row, kind: str) -> None:
    """The type alone says what a position follows, so an index that says otherwise is refused."""
    if (index := row.cell("index")) is None:
        return
    if says(index, f"(?:{_REGULATED})a?"):
        row.note(
            "index", f"the type {kind} does not follow a regulated rate. Use the type livret_a, as an asset."
        )
    elif kind != "inflation" and says(index, _PRICES):
        row.note("index", f"the type {kind} does not follow prices. Use the type inflation, or clear this.")


def _terms(row: Row, kind: str, context: Context) -> tuple[type[Product], dict[str, Any]]:
    """The product's class, and its fields but for term, notional and amortisation."""
    fixed = row.first_given("fixed_frequency", "frequency")
    floating = row.first_given("float_frequency", "frequency")
    basis = row.first_given("float_day_count", "day_count")
    if kind == "zero_coupon":
        return FixedLoan, {
            "rate": row.rate("rate") or 0.0,
            "frequency": AT_MATURITY,
            "day_count": row.get("day_count", _day_count, "30/360"),
        }
    if kind == "fra":
        return Fra, {"rate": needed_rate(row, "rate"), "day_count": row.get(basis, _day_count, "ACT/360")}
    if kind in ("fixed", "inflation"):
        ratio = None
        if kind == "inflation":
            ratio = row.get("index_ratio", _index_ratio, 1.0)
        return FixedLoan, {
            "rate": needed_rate(row, "rate"),
            "frequency": row.get(fixed, _frequency, context.fixed_frequency),
            "day_count": row.get("day_count", _day_count, "30/360"),
            "index_ratio": ratio,
        }
    fields: dict[str, Any] = {"fixing": row.rate("fixing")}
    if kind == "swap":
        return Swap, fields | {
            "rate": needed_rate(row, "rate"),
            "fixed_frequency": row.get(fixed, _frequency, context.fixed_frequency),
            "float_frequency": row.get(floating, _frequency, context.float_frequency),
            "fixed_day_count": row.get("day_count", _day_count, "30/360"),
            "float_day_count": row.get("float_day_count", _day_count, "ACT/360"),
            "spread": row.rate("spread", 0.1) or 0.0,
        }
    fields |= {
        "frequency": row.get(floating, _frequency, context.float_frequency),
        "day_count": row.get(basis, _day_count, "ACT/360"),
    }
    if kind == "floating":
        coupon = {"spread": row.rate("spread", 0.1) or 0.0, "gearing": row.get("gearing", _gearing, 1.0)}
        return FloatingLoan, fields | coupon | {"cap": row.rate("cap"), "floor": row.rate("floor")}
    if kind == "collar":
        return CapFloor, fields | {"cap": needed_rate(row, "cap"), "floor": needed_rate(row, "floor")}
    return CapFloor, fields | {kind: needed_rate(row, kind, "rate")}


def read_product(row: Row, kind: str, context: Context, default_side: float = 1.0) -> Product:
    """The product of a row whose type is one of PRODUCT_TYPES. Raises every fault noted on the row so far.

    A column of `TERM_COLUMNS` that the caller reads for its own ends must be read before this call.
    """
    notional = _swap_notional(row) if kind in ("swap", "fra") else read_notional(row, default_side)
    _check_index(row, kind)
    try:
        build, fields = _terms(row, kind, context)
        plan = _amortisation(row, notional, context)
        refuse_unused_terms(row, kind)
        term = read_term(row, context)
        if (
            kind == "inflation"
            and time_of(term.start, context.valuation_date) < 0
            and row.cell("index_ratio") is None
        ):
            raise row.error(
                "index_ratio", "it has started, so it needs index_ratio: today's price index over its base."
            )
        return build(term, notional, amortisation=plan, **fields)
    except TermError as error:
        raise row.error(error.term, str(error)) from None


def refuse_unused_terms(row: Row, kind: str) -> None:
    row.refuse_unused(_TERMS, kind)
