"""The table of trades whose counterparty exposure is measured."""

import gc
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from xlratesuite.errors import InputError, Problems, listing
from xlratesuite.instruments.options import EquityForward, EquityOption, Swaption
from xlratesuite.instruments.products import Swap, TermError
from xlratesuite.market.curve import Curve
from xlratesuite.market.dates import time_of
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.risk.exposure.book import Contract, Trade, maturity
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import choice, flag, number, shown, text
from xlratesuite.tables.cells.rows import Columns, Row, read_rows
from xlratesuite.tables.cells.values import tidy
from xlratesuite.tables.trades.term_sheet import (
    TERM_COLUMNS,
    TYPE_ALIASES,
    Context,
    read_product,
    read_time,
    refuse_unused_terms,
    side,
)
from xlratesuite.tables.trades.trade_fixings import fix_periods

TRADES_HELP = (
    "A row a trade, under a header: "
    "id, type, counterparty, netting_set, notional, direction, start, maturity, "
    "rate, fixed_frequency, float_frequency."
)
COUNTERPARTY_HEADERS = ("cpty", "contrepartie", "counterparty_id", "counterparty_name", "client")
NETTING_SET_HEADERS = ("nettingset", "netting_set_id", "netting", "agreement")
BREAK_HEADERS = ("break_date", "break_clause")
_OWN_TERMS: Columns = {
    "strike": (),
    "expiry": ("expiry_date",),
    "position": ("long_short", "buy_sell"),
    "settlement": (),
    "underlying": ("equity", "share", "stock", "ticker"),
    "quantity": ("shares",),
}
COLUMNS: Columns = {
    **TERM_COLUMNS,
    "id": ("name", "trade_id", "trade"),
    "rate": ("fixed_rate", "coupon", "taux"),
    "counterparty": COUNTERPARTY_HEADERS,
    "netting_set": NETTING_SET_HEADERS,
    "currency": ("ccy", "devise"),
    "break": BREAK_HEADERS,
    "new": ("is_new", "new_trade"),
    **_OWN_TERMS,
}
_RATE_TYPES = ("swap", "fra", "zero_coupon", "fixed", "floating", "cap", "floor", "collar", "swaption")
_EQUITY_TYPES = ("equity_forward", "call", "put", "american_call", "american_put")
TRADE_TYPES = (*_RATE_TYPES, *_EQUITY_TYPES)
_type = choice(
    *TRADE_TYPES,
    **{alias: kind for alias, kind in TYPE_ALIASES.items() if kind in TRADE_TYPES},
    **{f"{word}_{kind}": kind for word in ("european", "equity") for kind in ("call", "put")},
)
_NO_SET = frozenset(("none", "no", "n/a", "na", "null", "nan", "-", "--", "0", "aucun", "non"))
_settlement = choice("physical", "cash")
_price, _signed = number(0, hint="a price for one share"), number()


@dataclass(frozen=True)
class Known:
    """What the other tables name, as they spell it. None stands for a table that was not given."""

    netting_sets: dict[str, str] | None = None  # each with its counterparty, if that is stated
    credit: Iterable[str] | None = None
    equities: Iterable[str] = ()
    curve: Curve | None = None
    currency: str | None = None


class _Names:
    """Names that match whatever their case, accents and spacing, and keep their first spelling."""

    def __init__(self, known: Iterable[str] | None) -> None:
        self._spelling = {tidy(name): name for name in known or ()}
        self._closed = known is not None

    def read(self, row: Row, column: str, refusal: Callable[[str], str]) -> str:
        name = row.get(column, text, "")
        if name and self._closed and tidy(name) not in self._spelling:
            row.note(column, refusal(name))
            return name
        return name and self._spelling.setdefault(tidy(name), name)


def _netting_set(row: Row, known: Known) -> str:
    """Blank where the cell only says that there is none, unless a netting set does bear that name."""
    name = row.get("netting_set", text, "")
    return "" if name.casefold() in _NO_SET and name not in (known.netting_sets or ()) else name


def read_break(row: Row, context: Context) -> float:
    if row.cell("break") is None:
        return math.inf
    time = read_time(row, "break", context)
    if time <= SAME_TIME:
        row.note("break", "the break is past. Give the next one, or clear it.")
    return time


def _equity_trade(row: Row, kind: str, context: Context, shares: _Names) -> Contract:
    row.borrow("maturity", "expiry")
    row.require("underlying")
    name = shares.read(
        row, "underlying", lambda name: f"there is no share called {name}. Add it to the equities."
    )
    quantity, direction = row.need("quantity", _signed, 1.0), row.get("direction", side, None)
    if quantity < 0 and direction:
        row.note(
            "quantity", "the quantity is negative. Give the number of shares, and let direction sign it."
        )
    terms = (
        name,
        -quantity if direction == "liability" else quantity,
        row.need("strike", _price, 1.0),
        read_time(row, "maturity", context),
    )
    if row.cell("start") is not None and read_time(row, "start", context) > SAME_TIME:
        row.note("start", "an equity trade cannot start later than today. Clear its start.")
    refuse_unused_terms(row, kind)
    row.refuse_unused(("notional", *_OWN_TERMS), kind)
    row.check()
    try:
        if kind == "equity_forward":
            return EquityForward(*terms)
        return EquityOption(*terms, call=kind.endswith("call"), american=kind.startswith("american"))
    except TermError as error:
        raise row.error(error.term, str(error)) from None


def _swaption(row: Row, context: Context) -> Swaption:
    row.borrow("start", "expiry")
    row.require("start")
    bought = row.get("position", side, "asset") == "asset"
    physical = row.get("settlement", _settlement, "physical") == "physical"
    row.refuse_unused(_OWN_TERMS, "swaption")
    swap = read_product(row, "swap", context)
    assert isinstance(swap, Swap)
    if time_of(swap.term.start, context.valuation_date) <= SAME_TIME:
        raise row.error(
            "start", "the swaption has expired. Enter its swap if it was exercised, or remove the row."
        )
    return Swaption(swap, bought, physical)


def _contract(row: Row, context: Context, shares: _Names, curve: Curve | None) -> Contract:
    kind = row.need("type", _type, "")
    if not kind:
        row.check()
    if kind not in ("swap", "fra", "swaption"):
        row.borrow("direction", "position")
    if kind in _EQUITY_TYPES:
        contract = _equity_trade(row, kind, context, shares)
    else:
        row.borrow("rate", "strike")
        if kind != "swaption":
            row.refuse_unused(_OWN_TERMS, kind)
        contract = _swaption(row, context) if kind == "swaption" else read_product(row, kind, context)
    # A calendar's leap days carry a date a little past its tenor.
    if curve and maturity(contract, context.valuation_date) > curve.end * (1 + 1 / 1460) + 7 / 365:
        raise row.error(
            "maturity",
            f"the maturity is past the curve's last tenor, {tenor_label(curve.end)}. "
            "Add a longer tenor to the curve.",
        )
    return contract


def _check_across(rows: Sequence[Row], cells: Cells, known: Known) -> None:
    """Note the faults between rows: a second use of an id, a shared netting set, another currency."""
    currencies = Counter(row.get("currency", text, "").upper() for row in rows)
    currency = known.currency or next((name for name, _ in currencies.most_common() if name), "")
    first_rows: dict[str, int] = {}
    owners = {tidy(name): owner for name, owner in (known.netting_sets or {}).items() if owner}
    for row in rows:
        name, owner, home = (
            row.need("id", text, ""),
            row.need("counterparty", text, ""),
            _netting_set(row, known),
        )
        if name and first_rows.setdefault(name.casefold(), row.index) != row.index:
            first = cells.top + first_rows[name.casefold()] + 1
            row.note("id", f"the id {name} is a duplicate of row {first}. Give each trade its own.")
        if home and owner and tidy(owners.setdefault(tidy(home), owner)) != tidy(owner):
            row.note(
                "netting_set",
                f"the netting set {home} belongs to {owners[tidy(home)]}. Give {owner} one of its own.",
            )
        if (own := row.get("currency", text, "").upper()) not in ("", currency.upper()):
            row.note(
                "currency",
                f"the trade is in {own}, and the reporting currency is {currency.upper()}. "
                "Run each currency in a book of its own.",
            )


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycle, so the collector's passes over them are wasted."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@_no_collection()
def read_trades(
    cells: Cells, context: Context, known: Known, estimate_fixings: bool = False
) -> Read[tuple[Trade, ...]]:
    """Every fault of every row is raised at once, those against the `known` names included."""
    rows, warnings = read_rows(cells, COLUMNS, ("id", "type", "counterparty"))
    if not rows:
        raise cells.table_error("has a header and no trade. Add a row for each.")
    _check_across(rows, cells, known)
    sets, owners, shares = _Names(known.netting_sets), _Names(known.credit), _Names(known.equities)
    read, problems = [], Problems()
    for row in rows:
        owner = owners.read(
            row,
            "counterparty",
            lambda name: f"{name} has no credit curve. Add its spreads or default probabilities.",
        )
        home = _netting_set(row, known) and sets.read(
            row,
            "netting_set",
            lambda name: f"the netting set {name} is unknown. Add it to the netting sets, or clear the cell.",
        )
        ends, new = read_break(row, context), row.get("new", flag, False)
        try:
            read.append(
                (
                    row,
                    Trade(
                        shown(row.cell("id")),
                        owner,
                        _contract(row, context, shares, known.curve),
                        home,
                        ends,
                        new,
                    ),
                )
            )
        except InputError as error:
            problems.add(error)
    trades, estimated = fix_periods(read, context, known.curve if estimate_fixings else None, problems)
    problems.raise_any()
    if estimated:
        warnings += (f"{estimated:,} running coupons have no fixing, and were given today's rate.",)
    if context.schedules and (idle := context.schedules.keys() - {one.id.casefold() for one in trades}):
        warnings += (f"No trade has the id of these schedules: {listing(sorted(idle))}.",)
    how = f"{len(trades):,} trades with {len({one.counterparty for one in trades}):,} counterparties"
    return Read(tuple(trades), how, warnings)
