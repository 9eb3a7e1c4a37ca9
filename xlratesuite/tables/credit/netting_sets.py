"""The table of netting sets: their collateral terms and breaks."""

import datetime
import math
from collections.abc import Callable

from xlratesuite.errors import InputError, Problems
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code, note
from xlratesuite.risk.exposure.book import Agreement
from xlratesuite.risk.exposure.collateral import DAY, Collateral
from xlratesuite.tables.cells import Cell, Cells, Read
from xlratesuite.tables.cells.header_row import Columns
from xlratesuite.tables.cells.parsers import choice, number, shown, text
from xlratesuite.tables.cells.rows import Row, amount, read_rows, unread_multiples
from xlratesuite.tables.cells.values import normalise, parse_number, parse_tenor, tidy
from xlratesuite.tables.trades.side_tables import read_time
from xlratesuite.tables.trades.terms import BREAK_HEADERS, COUNTERPARTY_HEADERS, NETTING_SET_HEADERS
from xlratesuite.tables.trades.words import currency_code

NETTING_SETS_HELP = (
    "A row a netting set: netting_set, collateral, threshold, minimum_transfer, independent_amount, "
    "remargin_period, close_out_period, break."
)
_TERMS: Columns = {
    "threshold": ("their_threshold", "counterparty_threshold", "franchise"),
    "own_threshold": ("our_threshold",),
    "minimum_transfer": ("mta", "minimum_transfer_amount"),
    "independent_amount": ("ia",),
    "remargin_period": ("remargining_period", "remargining", "margin_frequency"),
    "close_out_period": ("close_out", "closeout_period", "grace_period"),
    "balance": ("collateral_balance", "collateral_held"),
}
_COLUMNS: Columns = {
    "netting_set": (*NETTING_SET_HEADERS.split(), "id", "name"),
    "counterparty": tuple(COUNTERPARTY_HEADERS.split()),
    "collateral": ("csa",),
    **_TERMS,
    "currency": ("ccy", "devise", "collateral_currency", "csa_currency"),
    "break": tuple(BREAK_HEADERS.split()),
}
COLLATERAL_KINDS = ("none", "two_way", "one_way", "one_way_posted")
_kind = choice(*COLLATERAL_KINDS, no="none", bilateral="two_way", one_way_received="one_way")
_size = number(0)
_HELD = ("independent_amount", "balance")
_AMOUNTS = ("threshold", "own_threshold", "minimum_transfer", *_HELD)
_NOT_HELD = (
    "collateral is none, so the amounts held on this row are left out. For an independent amount alone, give "
    "one_way and a very high threshold."
)
_WORDS = {"daily": DAY, "weekly": 7 * DAY, "monthly": 1 / 12, "0d": 0.0}


def _period(cell: Cell) -> float:
    days = parse_number(cell)
    value = days * DAY if days is not None else _WORDS.get(normalise(shown(cell)), parse_tenor(cell))
    if value is None or not 0 <= value <= 1 or (days is not None and days != int(days)):
        raise InputError(
            f"holds {shown(cell)!r}. Give whole calendar days, or a tenor such as 1D or 2W, up to a year."
        )
    return value


def _collateral(row: Row) -> Collateral | None:
    if any(row.cell(name) not in (None, 0.0) for name in _TERMS):
        row.require("collateral")
    kind = row.get("collateral", _kind, "none")
    threshold = row.get("threshold", _size, 0.0)
    if kind == "one_way" and row.cell("own_threshold") not in (None, 0.0):
        mend = "Clear it, or change the type."
        row.note("own_threshold", f"own_threshold does not apply to the type one_way. {mend}")
    terms = Collateral(
        math.inf if kind == "one_way_posted" else threshold,
        math.inf if kind == "one_way" else row.get("own_threshold", _size, threshold),
        row.get("minimum_transfer", _size, 0.0),
        row.get("independent_amount", amount, 0.0),
        row.get("remargin_period", _period, Collateral.remargin_period),
        row.get("close_out_period", _period, Collateral.close_out_period),
        row.get("balance", amount, None),
        row.get("currency", currency_code, ""),
    )
    return None if kind == "none" else terms


def netting_set_owners(cells: Cells) -> dict[str, str]:
    """The sets that the table names, faulty rows too, each with its counterparty if that is stated."""
    rows, _ = read_rows(cells, _COLUMNS, ("netting_set",))
    return {shown(row.cell("netting_set")): shown(row.cell("counterparty")) for row in rows}


def _break(row: Row, today: datetime.date | None) -> float:
    time = math.inf if row.cell("break") is None else read_time(row, "break", today)
    if time <= SAME_TIME:
        row.note("break", "the break is past. Give the next one, or clear it.")
    return time


def read_netting_sets(
    cells: Cells, today: datetime.date | None = None, refusal: Callable[[str], str] = lambda currency: ""
) -> Read[dict[str, Agreement]]:
    """`refusal` says why collateral cannot be in a currency, if it cannot."""
    rows, warnings = read_rows(cells, _COLUMNS, ("netting_set",), _AMOUNTS)
    agreements = {}
    seen = set()
    problems = Problems()
    for row in rows:
        name = row.need("netting_set", text, "")
        if name and tidy(name) in seen:
            row.note("netting_set", f"the netting set {name} is a duplicate. Keep one row for it.")
        seen.add(tidy(name))
        terms = _collateral(row)
        agreements[name] = Agreement(terms, _break(row, today))
        if terms and terms.currency and (why := refusal(terms.currency)):
            row.note("currency", f"the collateral {why}")
        if not terms and any(row.cell(held) not in (None, 0.0) for held in _HELD):
            warnings += (note(Code.ASSUMED, _NOT_HELD, row.where("collateral")),)
        with problems.gather():
            row.check()
    problems.raise_any()
    warnings += unread_multiples(rows, _AMOUNTS)
    margined = sum(agreement.collateral is not None for agreement in agreements.values())
    return Read(agreements, f"{len(agreements):,} netting sets, {margined:,} with collateral", warnings)
