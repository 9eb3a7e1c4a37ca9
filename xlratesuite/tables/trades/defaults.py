"""The terms that bear on risk and that an extract did not give, with the balance that took each stand-in."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.accounts import Deposit
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.products import FixedLoan, FloatingLoan, Swap
from xlratesuite.instruments.trades import Trades
from xlratesuite.pricing.products import TYPE_WORDS, is_loan
from xlratesuite.tables.trades.source import TableSource

_FREQUENCIES = {0: "at maturity", 1: "annual", 2: "semiannual", 4: "quarterly", 12: "monthly"}


class DefaultTaken(NamedTuple):
    """`set_by` is `default`, or `mapping` for a fill. `balance` is outstanding today, in its own currency."""

    term: str
    taken_as: str
    set_by: str
    currency: str
    trades: int
    balance: float


class _StandIn(NamedTuple):
    """What some rows took for a term: the same words for all, or words for each row of the book."""

    term: str
    rows: Bools
    taken_as: str | Labels[Any]
    set_by: str = "default"


_Lacking = Callable[..., Bools]


def _frequency_words(counts: Any) -> Labels[str]:
    return Labels(counts, [_FREQUENCIES.get(count, "") for count in range(13)], merge=False)


def _of_amounts(trades: Trades, lacking: _Lacking, sides: Labels[str]) -> Iterator[_StandIn]:
    owed = trades.type.map(lambda word: word in TYPE_WORDS and TYPE_WORDS[word].owed, bool)
    told_by_type = owed | trades.type.isin("cash", "overdraft")
    yield _StandIn("direction", lacking("direction", "position") & ~told_by_type, sides)
    yield _StandIn("currency", (trades.currency == "") & ~trades.has("pair"), "the reporting currency")
    seasoned = trades.given("amortisation") & (trades.start < 0)
    yield _StandIn("balance", is_loan(trades) & seasoned & lacking("balance"), "the notional, less its plan")
    unseasoned = is_loan(trades) & (trades.amortisation != "bullet") & lacking("balance", "start")
    yield _StandIn("balance", unseasoned, "the whole notional")
    yield _StandIn("index_ratio", (trades.type == "inflation") & lacking("index_ratio"), "1")


def _of_payments(trades: Trades, lacking: _Lacking) -> Iterator[_StandIn]:
    loans = is_loan(trades)
    swaps = trades.is_a(Swap)
    paying = loans & (trades.type != "zero_coupon")
    yield _StandIn("start", (loans | swaps) & lacking("start"), "today, with no accrued interest")
    yield _StandIn("amortisation", paying & lacking("amortisation", "instalment"), trades.amortisation)
    no_frequency = lacking("frequency", "fixed_frequency", "float_frequency")
    yield _StandIn("frequency", (paying | swaps) & no_frequency, _frequency_words(trades.frequency))
    no_float_frequency = swaps & lacking("frequency", "float_frequency")
    yield _StandIn("float_frequency", no_float_frequency, _frequency_words(trades.float_frequency))
    yield _StandIn("day_count", (paying | swaps) & lacking("day_count", "float_day_count"), trades.day_count)
    prepayable = trades.type.isin("loan", "lease") | (loans & trades.given("amortisation"))
    yield _StandIn("prepayment", prepayable & lacking("prepayment", "prepay_slope"), "none")


def _of_rates(trades: Trades, lacking: _Lacking) -> Iterator[_StandIn]:
    floating = trades.is_a(FloatingLoan)
    either = trades.type.map(lambda word: word in TYPE_WORDS and TYPE_WORDS[word].either, bool)
    unstated = either & trades.is_a(FixedLoan) & lacking("rate_type", "next_reset")
    yield _StandIn("rate_type", unstated, "fixed to its maturity")
    yield _StandIn("index", (floating | trades.is_a(Swap)) & lacking("index"), "its currency's curve")
    yield _StandIn(
        "spread", floating & lacking("spread") & ~lacking("rate"), "its rate, less today's forward"
    )
    yield _StandIn("spread", floating & lacking("spread", "rate"), "0")
    resets = "each payment, or its index's tenor if longer"
    yield _StandIn("reset_frequency", floating & lacking("reset_frequency"), resets)
    yield _StandIn("next_reset", floating & lacking("next_reset"), "the end of its running reset period")
    accounts = trades.is_a(Deposit)
    yield _StandIn("rate", accounts & lacking("rate"), "0")
    no_beta = accounts & lacking("beta_up", "beta_down")
    yield _StandIn("beta_up, beta_down", no_beta, "all but the core follows the market")
    yield _StandIn("maturity", trades.type.isin("cash", "overdraft"), "overnight")


def _stand_ins(source: TableSource, trades: Trades, sides: Labels[str]) -> Iterator[_StandIn]:
    def lacking(*names: str) -> Bools:
        """The rows that have none of these columns, from the extract or from the mapping."""
        rows = np.ones(len(trades), dtype=bool)
        for name in source.given.keys() & names:
            rows &= ~source.given[name]
        return rows

    yield from _of_amounts(trades, lacking, sides)
    yield from _of_payments(trades, lacking)
    yield from _of_rates(trades, lacking)
    if source.overdue is not None:
        yield _StandIn("maturity", source.overdue, "overnight, as it is today or past")
    for name, (value, rows) in source.fills.items():
        if name != "id":
            yield _StandIn(name, rows, value, "mapping")


def defaults_taken(
    source: TableSource, trades: Trades, sides: Labels[str], balances: Floats
) -> list[DefaultTaken]:
    """A row for each term, stand-in and currency. `sides` and `balances` have an entry for each trade."""
    if trades.given("flows").any():
        return []
    currencies = trades.currency
    taken = []
    for term, rows, taken_as, set_by in _stand_ins(source, trades, sides):
        if not rows.any():
            continue
        values = taken_as if isinstance(taken_as, Labels) else Labels.same(taken_as, len(trades))
        pairs = values.codes[rows] * len(currencies.values) + currencies.codes[rows]
        counts = np.bincount(pairs)
        sums = np.bincount(pairs, balances[rows])
        for pair in np.flatnonzero(counts).tolist():
            value, currency = divmod(pair, len(currencies.values))
            described = (term, values.values[value], set_by, currencies.values[currency])
            taken.append(DefaultTaken(*described, int(counts[pair]), float(sums[pair])))
    return taken
