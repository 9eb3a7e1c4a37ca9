"""The steps that read what a trade is and how large: its type, its currency, and its signed amounts."""

import math

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import FixedLoan, FloatingLoan
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.messages import Code
from xlratesuite.pricing.products import ENTRY_OF_WORD, TYPE_WORDS, is_derivative, is_loan
from xlratesuite.tables.cells.header_row import header_currency
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades import leftovers, words
from xlratesuite.tables.trades.sheet import TermSheet

_FLOATING_TERMS = ("spread", "cap", "floor", "fixing", "reset_frequency")
_SMALL_OFFSET = 0.1  # of the assets: negative balances up to this are customers in credit
_OTHER_SIDE = {"asset": "liability", "liability": "asset"}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP")


def indexed(sheet: TermSheet, name: str = "index") -> Bools:
    """The rows that name an index. FIXED names none."""
    return sheet.table.column(name).matches(
        lambda cell: cell and normalise(shown(cell)) not in words.NO_INDEX
    )


def _kinds(sheet: TermSheet, trait: str) -> Bools:
    return sheet.trades.type.map(lambda word: bool(word) and getattr(TYPE_WORDS[word], trait), bool)


def read_types(sheet: TermSheet) -> None:
    table, every = sheet.table, np.ones(len(sheet.table), dtype=bool)
    for name in ("id", "type", *sheet.layout.needed):
        table.require(name, every)
    types = sheet.words("type", every).relabel(lambda word: word or "")
    sheet.use("id", every)
    sheet.set(
        id=table.ids().array(),
        type=types,
        product=types.relabel(lambda word: ENTRY_OF_WORD[word].terms if word else None),
    )
    leftovers.read_accounts(sheet)
    told = _read_rate_types(sheet)
    _float_by_terms(sheet, _kinds(sheet, "either") & ~told)


def _read_rate_types(sheet: TermSheet) -> Bools:
    """`rate_type` decides whether a loan floats, whatever its type says. Return the rows that give it."""
    table = sheet.table
    if "rate_type" not in table:
        return table.given("rate_type")
    types = sheet.trades.type
    loans = is_loan(sheet.trades)
    # A fill is for the rows that do not tell, and a type of fixed or floating in the extract does.
    tells = table.own("type") & types.isin("fixed", "floating", "inflation", "zero_coupon")
    stated = sheet.words("rate_type", loans & (table.own("rate_type") | ~tells))
    floats = stated == "floating"
    fixed = stated == "fixed"
    cannot = floats & types.isin("inflation", "zero_coupon")
    table.fault(cannot, "rate_type", lambda row: f"the type {types[row]} cannot float. Correct one of them.")
    sheet.put("product", floats & ~cannot, FloatingLoan)
    sheet.put("type", floats & (types == "fixed"), "floating")
    sheet.put("product", fixed, FixedLoan)
    sheet.put("type", fixed & (types == "floating"), "fixed")
    table.require("rate", fixed & _kinds(sheet, "either"))
    return floats | fixed


def pass_over_floating_terms(sheet: TermSheet) -> None:
    """A tape of fixed and variable loans may give a margin or a cap on every row."""
    table = sheet.table
    if "rate_type" not in table:
        return
    fixed = sheet.trades.is_a(FixedLoan) & table.given("rate_type")
    blank = sheet.trades.is_a(FixedLoan) & _kinds(sheet, "either") & ~fixed
    table.warn(blank, "rate_type", Code.ASSUMED, "is blank, so this loan's rate is taken as fixed.")
    for name in _FLOATING_TERMS:
        idle = sheet.use(name, fixed) & table.own(name) & sheet.stated(name)
        text = (
            f"rate_type says fixed, so {name} is not used. If the rate ends before maturity, give next_reset."
        )
        table.warn(idle, name, Code.NOT_USED, text)


def _float_by_terms(sheet: TermSheet, rows: Bools) -> None:
    """With no `rate_type`, a loan is fixed where it has a rate alone, and floats where it has a spread."""
    if not rows.any():
        return
    table = sheet.table
    types = sheet.trades.type
    index = indexed(sheet) & table.own("index")
    spread = table.given("spread")
    rate = sheet.stated("rate")
    floats = spread & ~rate | index & (spread | ~rate)
    table.fault(
        rows & ~floats & ~table.given("rate"),
        "rate" if "rate" in table else "spread",
        lambda row: f"a {types[row]} needs a fixed rate, or a spread over the index.",
    )
    sheet.put("product", rows & floats, FloatingLoan)


def read_currencies(sheet: TermSheet) -> None:
    """From the column, else from a code or sign beside an amount or in its header."""
    table, every = sheet.table, np.ones(len(sheet.table), dtype=bool)
    currency = sheet.words("currency", every).relabel(lambda code: code or "")
    filled = table.filled.get("currency", ~every)
    for name in filter(table.__contains__, ("balance", "notional", "principal", "interest")):
        signs, headed = table.spelt(name).currencies, header_currency(table.label(name))
        if not headed and not any(signs.values):
            continue
        own = Labels(signs.codes[table.column(name).codes], [code or headed or "" for code in signs.values])
        dollars = (own == "$") & sheet.stated(name)
        table.warn(
            dollars & (currency == ""), name, Code.GUESSED, "$ is taken for USD. Else add a currency column."
        )
        own = own.where(dollars, "USD").where(dollars & currency.isin(*_DOLLARS), currency)
        shows = (own != "") & sheet.stated(name)
        currency, filled = currency.where(shows & ((currency == "") | filled), own), filled & ~shows
        for code in own.values:
            table.fault(
                shows & (own == code) & (currency != code),
                name,
                lambda row, code=code, known=currency: (  # type: ignore[misc]
                    f"is in {code}, and the row's currency is {known[row]}. Give amounts in their own "
                    "currency, and correct one of the two."
                ),
            )
    sheet.set(currency=currency)


def read_value_currency(sheet: TermSheet) -> None:
    table = sheet.table
    if "value" in table:
        signs, headed = table.spelt("value").currencies, header_currency(table.label("value"))
        codes = [code or headed or "" for code in signs.values]
        sheet.set(value_currency=Labels(signs.codes[table.column("value").codes], codes))


def read_amounts(sheet: TermSheet) -> None:
    """Signed by the direction; with none, by the type, the job and the amount's own sign."""
    table, trades = sheet.table, sheet.trades
    sized, funded = trades.has("notional") | trades.has("balance"), is_loan(trades)
    notional, balance = sheet.money("notional", sized), sheet.money("balance", sized)
    name = "balance" if "balance" in table and "notional" not in table else "notional"
    table.require(name, sized & ~table.given("balance"))
    # In a table of loans and swaps, a swap's balance and a deposit's notional are fillers.
    balance[(balance == 0) & (np.abs(notional) > 0) & trades.has("notional") & ~funded] = math.nan
    notional = np.where(np.isnan(notional) | (notional == 0) & ~np.isnan(balance), balance, notional)
    repaid = funded & (balance == 0) & (notional != 0) & (trades.start <= 0)
    table.warn(repaid, "balance", Code.ASSUMED, "the balance is 0, so this loan is taken as repaid.")
    unstarted = trades.has("balance") & (trades.start > SAME_TIME) & (np.abs(balance) > 0)
    text = "this trade starts later, so its notional counts, and its balance is not used."
    table.warn(unstarted & (np.abs(balance) != np.abs(notional)), "balance", Code.NOT_USED, text)
    negative = (notional < 0) | (balance < 0)

    paying, shares = _kinds(sheet, "paying"), trades.has("quantity")
    table.require("direction", paying)
    leg = sheet.words("direction", paying, words.swap_side)
    sided = (sized | shares) & ~paying
    side, position = sheet.words("direction", sided, words.side), sheet.words("position", sided & _own(sheet))
    both = (position != None) & table.own("direction")  # noqa: E711
    table.fault(both, "position", "this row has both direction and position. Clear one of them.")
    side = side.where(position != None, position)  # noqa: E711
    blank, mend = side == None, "Give the amount, and let direction sign it."  # noqa: E711
    turned = _on_the_other_side(sheet, side, np.where(np.isnan(balance), notional, balance))
    side = side.where(turned, side.relabel(_OTHER_SIDE.get))
    for rows, text in (paying, "negative"), ((side == "asset") & ~turned, "negative on an asset"):
        table.fault(
            rows & (notional < 0) & table.given("notional"), "notional", f"the notional is {text}. {mend}"
        )
        table.fault(rows & (balance < 0), "balance", f"the balance is {text}. {mend}")
    owed = _kinds(sheet, "owed") | funded & (sheet.layout.side < 0)
    _wait_for_sides(sheet, sided & blank & ~owed)
    sign = np.where((leg == "payer") | (side == "liability") | blank & (owed | negative), -1.0, 1.0)
    sheet.put("notional", trades.has("notional"), sign * np.abs(notional))
    left = np.where(trades.has("notional") | ~np.isnan(balance), balance, notional)
    sheet.put("balance", trades.has("balance") & ~np.isnan(left), sign * np.abs(left))
    table.fault(
        ~trades.has("balance") & ~np.isnan(balance) & (balance != notional),
        "balance",
        "the balance is not the notional, and this type cannot be repaid. Clear one of them.",
    )

    if shares.any():
        table.require("quantity", shares)
        quantity = sheet.money("quantity", shares)
        text = "the quantity is negative. Give the number of shares, and let direction sign it."
        table.fault(~blank & (quantity < 0), "quantity", text)
        sheet.put("quantity", shares, np.where(side == "liability", -quantity, quantity))
    _doubt_signs(sheet, sized & sided & blank, (sized & sided & ~blank).any(), owed, negative & ~turned)


def _on_the_other_side(sheet: TermSheet, side: Labels[str], amounts: Floats) -> Bools:
    """The negative balances that are not on the side that their direction says, such as an overpaid loan."""
    table = sheet.table
    negative = (amounts < 0) & ~is_derivative(sheet.trades)
    if not negative.any():
        return negative

    def is_at_most(share: float, rows: Bools) -> bool:
        return bool(-amounts[rows & negative].sum() <= share * amounts[rows & (amounts > 0)].sum())

    filled = table.filled.get("direction", np.False_)
    assets = side == "asset"
    liabilities = side == "liability"
    turned = assets & filled
    if is_at_most(_SMALL_OFFSET, assets):
        turned |= assets & table.given("balance")
    # Many ledgers write what the bank owes as negative. Only the exceptions are then on the other side.
    if is_at_most(1.0, liabilities & filled):
        turned |= liabilities & filled
    turned &= negative
    sheet.offsets = bool((turned & liabilities).any())
    table.warn(
        turned,
        "balance" if "balance" in table else "notional",
        Code.ASSUMED,
        lambda row: f"the amount is negative, so this {side[row]} is taken to be on the other side.",
    )
    return turned


def _wait_for_sides(sheet: TermSheet, rows: Bools) -> None:
    """A proposal leaves the side open where nothing tells it. `rows` have none, and would pass for assets."""
    if "direction" in sheet.table.extract.open_fills:
        told = sheet.trades.type.isin(*leftovers.OVERNIGHT_TYPES) | (sheet.trades.type == "")
        sheet.table.fault(
            rows & ~told,
            "direction",
            "nothing tells whether this row is an asset or a liability. Choose one for the fill of direction,"
            " in place of the ? in the options or under Read as on the Mapping sheet.",
            Code.MISSING,
        )


def _own(sheet: TermSheet) -> Bools:
    """Outside an exposure table, `position` may be a name or a rank: it signs a row only if it can."""
    if "counterparty" in sheet.layout.groups or "position" not in sheet.table:
        return np.ones(len(sheet.table), dtype=bool)
    return sheet.table.parsed("position", words.side, np.zeros(len(sheet.table), dtype=bool)).given


def _doubt_signs(sheet: TermSheet, blank: Bools, directed: np.bool_, owed: Bools, negative: Bools) -> None:
    table, funded = sheet.table, is_loan(sheet.trades)
    positive = ~negative & (sheet.trades.amount != 0)
    overnight = sheet.trades.type.isin(*leftovers.OVERNIGHT_TYPES)
    if directed and (assets := blank & ~owed & positive & ~overnight).any() and sheet.layout.side > 0:
        # Where directions tell assets from liabilities, a blank one may be an oversight.
        table.warn(assets, "direction", Code.GUESSED, "is blank, so this position is taken for an asset.")
    debts = blank & funded & (sheet.layout.side < 0)
    if (debts & negative).any() and (debts & positive).any():
        text = "notionals of both signs have no direction, and are all taken as debt. Mark any asset as such."
        table.warn(debts & negative, "notional" if "notional" in table else "balance", Code.GUESSED, text)
    liabilities = (sheet.trades.amount < 0) & ~_kinds(sheet, "paying") & ~debts & (owed | ~blank)
    if (liabilities & negative).any() and (liabilities & positive).any():
        fewer = min(liabilities & negative, liabilities & positive, key=np.count_nonzero)
        table.warn(
            fewer,
            "notional" if "notional" in table else "balance",
            Code.GUESSED,
            "the liabilities mix positive and negative amounts, and all are taken as owed. Mark an amount "
            "that offsets the others as an asset.",
        )
