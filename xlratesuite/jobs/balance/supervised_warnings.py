"""What the outlier tests and the income projection say of their settings and of what they changed."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlratesuite.instruments.accounts import Deposit, Flows
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.options import REGIME
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.balance.time_value import option_vol_warnings
from xlratesuite.messages import Code, Message, amber, note
from xlratesuite.pricing.book import CurrencyBook
from xlratesuite.risk.irrbb.deposits import FALL, RISE, STILL, DepositRule, mean_life
from xlratesuite.risk.irrbb.income import at_a_discount, begins_today
from xlratesuite.risk.irrbb.projection import IncomeProjection, parts_of
from xlratesuite.risk.irrbb.standards import EU_CURRENCIES
from xlratesuite.tables.cells.options import Options

_NAMED_DEPOSITS = 20


def _changed_cores(given: Trades, rule: DepositRule) -> tuple[list[Message], int]:
    """A sentence for each of the first deposits whose core is not the one given, and how many those are."""
    used, up, down = (rule.applied(given, move) for move in (STILL, RISE, FALL))
    changed = np.abs(used.core_life - given.core_life) * used.core_share > 0
    for case in (used, up, down):
        changed |= np.abs(case.core_share - given.core_share) > 0
    rows = np.flatnonzero(changed & given.is_a(Deposit))

    def text(row: int) -> str:
        was = f"{given.core_share[row]:.0%} for {given.core_life[row]:g}"
        if given.category[row] == "financial":
            return f"The deposit {given.id[row]} is financial: it has no core, where {was} years was given."
        if not rule.follows_scenario:
            core = f"{100 * used.core_share[row]:.4g}% for {used.core_life[row]:.4g} years"
            return (
                f"The deposit {given.id[row]} is capped: a core of {core}, where {was} was given. The caps"
                " bind the averages of its category."
            )
        base, rise, fall = (f"{100 * case.core_share[row]:.4g}%" for case in (used, up, down))
        cores = (
            f"The deposit {given.id[row]} has a core of {base} ({rise} where short rates rise, {fall} where"
            f" they fall) for {used.core_life[row]:.4g} years, where {was} was given."
        )
        if max(up.core_share[row], down.core_share[row]) > 1:
            return f"{cores} A row may pass 100%, since the factor and the cap apply to its whole category."
        return cores

    return [note(Code.ASSUMED, text(row)) for row in rows[:_NAMED_DEPOSITS].tolist()], rows.size


def deposit_warnings(books: Sequence[CurrencyBook], rule: DepositRule) -> Iterator[Message]:
    unnamed = 0
    for book in books:
        if not book.trades.is_a(Deposit).any():
            continue
        if rule.method != "internal":
            named, count = _changed_cores(book.trades, rule)
            yield from named
            unnamed += count - len(named)
        elif rule.applied(book.trades) is not book.trades and rule.cap:
            mean = mean_life(book.trades)
            yield note(
                Code.ASSUMED,
                f"The {book.currency} deposits are capped: their mean life of {mean:.3g} years is over"
                f" deposit_cap, {rule.cap:g} years, so each core_life is multiplied by"
                f" {rule.cap / mean:.3f}.",
            )
    if unnamed:
        change = "have other cores" if rule.follows_scenario else "are capped"
        yield note(Code.ASSUMED, f"{unnamed:,} more deposits {change}.")
    if rule.follows_scenario:
        yield note(
            Code.ASSUMED,
            f"deposits={rule.method} sets the deposits only. The NII is projected as under the other"
            " methods, not by the EU's standardised one, and has no charge for basis risk.",
        )


def setting_warnings(sheet: BalanceSheet, options: Options) -> Iterator[Message]:
    """Of the settings that were left blank, where that can pass a bank that fails."""
    if not options.given(REGIME) and sheet.currency in EU_CURRENCIES:
        yield amber(
            Code.ASSUMED,
            f"No regime is set, so these are Basel's tests ({options[REGIME]}), which have no limit on NII."
            " For the EU's, set regime=eu.",
        )
    yield from option_vol_warnings(sheet, options)


def _accrual_warnings(trades: Trades) -> Iterator[Message]:
    """Of the rows whose interest is not stated period by period. No loss under a shock depends on them."""
    yield from trades.warning(
        at_a_discount(trades) & (trades.pair == ""),
        "rate",
        Code.ASSUMED,
        lambda row: (
            f"the zero-coupon {trades.id[row]} has no rate, so its income is its discount on today's curve,"
            " spread evenly to its maturity."
        ),
    )
    given = np.flatnonzero(trades.is_a(Flows)).tolist()
    yield from trades.warning(
        np.array([row for row in given if begins_today(trades.flows[row])], dtype=np.int64),
        "interest",
        Code.ASSUMED,
        lambda row: (
            f"the flows of {trades.id[row]} do not show when their first interest began, so all of it counts"
            " as income from today. If it holds accrued interest, that income is too large. Enter the"
            " position as a contract with its start, or move the accrued part to principal."
        ),
    )


def income_warnings(trades: Trades, result: IncomeProjection) -> Iterator[Message]:
    yield from _accrual_warnings(trades)
    losing = (result.margins < -1e-9) & ~trades.given("new_margin") & (parts_of(trades) == 0)
    yield from trades.warning(
        losing,
        "rate",
        Code.ASSUMED,
        lambda row: (
            f"the asset {trades.id[row]} pays less than today's par rate, so it is renewed at a negative"
            f" margin, {result.margins[row]:.2%}. Give its new_margin."
        ),
    )
    yield from trades.warning(
        result.above_plan,
        "id",
        Code.ASSUMED,
        lambda row: (
            f"{trades.id[row]} stays above its plan for a time, since nothing is repaid early to meet it."
        ),
    )
