"""What a ledger holds beside its running contracts: repaid loans, arrears, cash and overdrafts.

A month-end extract always has a few such rows. Each gets a reading and a note, so that none stops the book.
"""

import datetime
import math

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import OVERNIGHT, Deposit
from xlratesuite.instruments.products import FixedLoan
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.dates import adjust, time_of
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code
from xlratesuite.pricing.products import ENTRY_OF_WORD, Role, is_derivative, is_loan
from xlratesuite.tables.cells import Cell
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.rows import when
from xlratesuite.tables.trades import words
from xlratesuite.tables.trades.extract_table import ENDS, ExtractTable, takes
from xlratesuite.tables.trades.sheet import TermSheet, this_century

OVERNIGHT_TYPES = ("cash", "overdraft")
# If more of an extract than this is past its maturity, a date is wrong.
_MOST_ARREARS = 0.1
_LONGEST_HOLIDAY = 10 / 365  # years
_SHORTEST_LIFE = 1 / 12  # what an account with no core is given, and TRADES_READ shows
# These have no meaning once all that is left falls due tomorrow.
_TERMS_OF_A_RUNNING_LOAN = (
    "instalment",
    "balloon",
    "first_repayment",
    "next_reset",
    "callable_from",
    "next_fixing",
)


# Rows that are left out before any value is read


def _of_role(table: ExtractTable, role: Role) -> Bools:
    """The rows whose type, or the mapping's fill for it, has this role. No fault is noted."""

    def has_role(cell: Cell) -> bool:
        word = table.extract.fill.get("type") if cell is None else cell
        return takes(words.trade_type, word) and ENTRY_OF_WORD[words.trade_type(word)].role is role

    return table.column("type").matches(has_role)


def _years_left(sheet: TermSheet, rows: Bools) -> Floats:
    """The time to maturity of these rows. NaN elsewhere and for a faulty cell, whose fault is told later."""
    table = sheet.table

    def years(cell: Cell) -> float:
        try:
            end = this_century(when(table.notation.settle(cell, amount=False)), cell)
        except InputError:
            return math.nan
        if end is None or (sheet.today is None and isinstance(end, datetime.date)):
            return math.nan
        return time_of(end, sheet.today)

    left = np.full(len(table), math.nan)
    if rows.any():
        left[rows] = table.column("maturity").take(rows).pruned().map(years)
    return left


def leave_out_finished(sheet: TermSheet) -> None:
    """Systems keep a contract for a while after its last payment."""
    table = sheet.table
    if table.of_flows:
        return

    def repaid() -> Bools:
        return table.given("balance") & ~sheet.stated("balance")

    table.leave_out(_years_left(sheet, repaid()) <= 0, "repaid and past maturity")
    if table.extract.fill.keys().isdisjoint(ENDS) and (endless := repaid() & ~table.any_given(ENDS)).any():
        is_open = _of_role(table, Role.ACCOUNT) | _of_role(table, Role.DERIVATIVE)
        table.leave_out(endless & ~is_open, "repaid, with no maturity")
    # A derivative's last payment is that of today, and no payment of today counts in a value.
    ends_today = np.abs(_years_left(sheet, _of_role(table, Role.DERIVATIVE))) <= SAME_TIME
    if not ends_today.all():
        table.leave_out(ends_today, "taken as settled, since the derivative matures today")


# Balances with no maturity


def _has_end(cell: Cell) -> bool:
    """Systems write a day of the year 9999, or a 0, for no end."""
    return shown(cell) not in ("", "0", "2958465") and "9999" not in shown(cell)


def read_accounts(sheet: TermSheet) -> None:
    """A deposit's maturity is not used. Cash or an overdraft that does have one is a loan until then."""
    table = sheet.table
    overnight = sheet.trades.type.isin(*OVERNIGHT_TYPES)
    if overnight.any():
        ending = overnight & table.own("maturity") & table.column("maturity").matches(_has_end)
        text = "this row has a maturity, so it is read as a loan until then. Clear it to reprice overnight."
        table.warn(ending, "maturity", Code.ASSUMED, text)
        sheet.put("type", ending, "loan")
        sheet.put("product", ending, FixedLoan)
    accounts = sheet.trades.is_a(Deposit)
    if accounts.any():
        ended = sheet.use("maturity", accounts) & table.own("maturity") & sheet.stated("maturity")
        text = "an account has no maturity, so this is not used. For a fixed term, use the type term_deposit."
        table.warn(ended, "maturity", Code.NOT_USED, text)


def complete_accounts(sheet: TermSheet) -> None:
    """Cash and overdrafts take the category financial: they have no core, and follow the market."""
    trades = sheet.trades
    overnight = trades.type.isin(*OVERNIGHT_TYPES)
    if not overnight.any():
        return
    sheet.put("category", overnight & (trades.category == ""), "financial")
    idle = overnight & (trades.core_life > _SHORTEST_LIFE + SAME_TIME) & ~(trades.core_share > 0)
    sheet.table.warn(idle, "core_life", Code.NOT_USED, "this row has no core_share, so this is not used.")


# Balances at or past their maturity


def sum_in_words(trades: Trades, rows: Bools) -> str:
    amounts = np.abs(trades.amount[rows])
    by_currency = trades.currency.take(rows).groups()
    return " and ".join(
        f"{amounts[places].sum():,.2f} {code}".strip() for code, places in by_currency.items()
    )


def _points_to_a_wrong_date(sheet: TermSheet, due: Bools) -> bool:
    """Refuse the rows that are past their maturity if they are too much of the extract."""
    trades = sheet.trades
    # Many systems write 0 for a maturity that they do not know.
    past = due & ((trades.maturity < -SAME_TIME) | sheet.table.given("maturity") & ~sheet.stated("maturity"))
    amounts = np.nan_to_num(np.abs(trades.amount))
    total = amounts[~is_derivative(trades)].sum()
    if amounts[past].sum() <= _MOST_ARREARS * total:
        return False
    sheet.table.fault(
        past,
        "maturity",
        f"the maturity is past, on {amounts[past].sum() / total:.0%} of the extract's amounts. That is"
        " too much to be arrears. Correct valuation_date or the maturities, or leave these rows out.",
    )
    return True


def _moved_to_today_or_before(trades: Trades) -> Bools:
    """A loan that ends on Sunday 31 May is repaid on Friday the 29th under the rule modified following."""
    near = trades.dated & (trades.maturity > SAME_TIME) & (trades.maturity < _LONGEST_HOLIDAY)
    moved = np.zeros(len(trades), dtype=bool)
    for row in np.flatnonzero(near & (trades.business_day != "unadjusted")).tolist():
        maturity = trades.days(trades.maturity[[row]])
        paid = adjust(maturity, trades.business_day[row], trades.calendar[row])
        moved[row] = (paid <= trades.days(np.zeros(1))).all()
    return moved


def fall_due_overnight(sheet: TermSheet) -> None:
    """What is still owed at or after its maturity is repaid tomorrow, with one day's interest."""
    table = sheet.table
    trades = sheet.trades
    # A start after the maturity is a slip, and is refused as one.
    in_order = ~trades.start_given | (trades.start < trades.maturity)
    has_ended = (trades.maturity <= SAME_TIME) | _moved_to_today_or_before(trades)
    due = is_loan(trades) & has_ended & in_order & ~table.faulty
    if not due.any() or _points_to_a_wrong_date(sheet, due):
        return
    paid_off = due & np.isnan(trades.balance) & (trades.amortisation != "bullet")
    text = "its repayments have ended, and it gives no balance, so it is taken as repaid."
    table.warn(paid_off, "maturity", Code.ASSUMED, text)
    sheet.overdue = due & ~paid_off & (trades.amount != 0)
    table.warn(
        sheet.overdue,
        "maturity",
        Code.ASSUMED,
        "the maturity is today or past, so the balance falls due overnight. Such balances add up to"
        f" {sum_in_words(trades, sheet.overdue)}.",
    )
    owed = np.where(paid_off, 0.0, trades.amount)
    sheet.put("notional", due, owed)
    sheet.put("balance", due, owed)
    sheet.put("original_tenor", due & trades.start_given, trades.maturity - trades.start)
    sheet.put("start", due, 0.0)
    sheet.put("start_given", due, False)
    sheet.put("maturity", due, OVERNIGHT)
    sheet.put("business_day", due, "unadjusted")  # on a weekend, a rule could move tomorrow into the past
    sheet.put("amortisation", due, "bullet")
    for term in ("annuity_rate", *_TERMS_OF_A_RUNNING_LOAN):
        sheet.put(term, due & trades.given(term), math.nan)
    sheet.put("exercise_frequency", due & trades.given("exercise_frequency"), 1)
    if (planned := due & trades.given("schedule")).any():
        sheet.set(
            schedule=[() if ends else plan for ends, plan in zip(planned, trades.schedule, strict=True)]
        )
