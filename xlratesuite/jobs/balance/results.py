"""What a formula and a button both say about a balance sheet's results."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.instruments.options import Swaption
from xlratesuite.instruments.trades import Trades
from xlratesuite.jobs.balance.sheet import BalanceSheet
from xlratesuite.jobs.report import Column, Table, ranked
from xlratesuite.limits import MAX_SHEET_POSITIONS
from xlratesuite.market.tenor import SAME_TIME, tenor_label
from xlratesuite.messages import Code, Message, note
from xlratesuite.pricing.book import Book
from xlratesuite.pricing.statement import Statement, statement
from xlratesuite.risk.npv.contributions import Contributions
from xlratesuite.risk.npv.var import Proxy

_WORTH_A_NOTE = 5e-5  # of the VaR
_LARGEST = 1_000  # positions that are listed of a book with too many


def unexercised(book: Book, horizon: float) -> tuple[Message, ...]:
    """A warning for a measure of income, if an option can be exercised within its horizon."""
    soon = [place for place, _, option in book.options if option.exercises[0] < horizon - SAME_TIME]
    return book.trades.warning(
        np.array(soon, dtype=np.int64),
        "callable_from",
        Code.ASSUMED,
        lambda row: (
            f"the option in {book.trades.id[row]} can be exercised within {tenor_label(horizon)}. The income"
            " takes it as never exercised."
        ),
    )


def outside_cautions(proxy: Proxy, level: float) -> list[Message]:
    """A few shocks always fall outside a grid; it matters once they could reach the quantile."""
    share = float(proxy.outside.mean())
    if share <= 1 - level:
        return []
    return [
        note(
            Code.APPROXIMATE,
            f"{share:.1%} of the shocks lie outside the grid, where the proxy is extrapolated. Widen the"
            " grid.",
        )
    ]


def spread_note(shares: Contributions, var: float) -> list[Message]:
    missed = abs((shares.spread or 0.0) / (var or 1.0))
    if not shares.together and missed < _WORTH_A_NOTE:
        return []
    text = (
        f"The shares of options and linked positions are approximate: they missed up to {missed:.2%} of the "
        "VaR, which is spread among them. In a very large book, like paths are valued together."
    )
    return [note(Code.APPROXIMATE, text)]


def flows_of(sheet: BalanceSheet, name: str) -> tuple[Statement, list[Message]]:
    """The flows of the position with this id, and a warning if it has others in a second currency."""
    (book, rows), *others = sheet.find(name)
    cautions = [
        note(Code.NOT_USED, f"These are its flows in {book.currency}. It has others in {one.currency}.")
        for one, _ in others
    ]
    if book.trades.is_a(Swaption)[rows].any():
        cautions.append(
            note(
                Code.NOT_USED,
                "This swaption has no flow until it is exercised. The positions' values include it.",
            )
        )
    elif book.trades.given("callable_from")[rows].any():
        cautions.append(
            note(
                Code.NOT_USED,
                "These flows, and their value, leave out the call. The positions' values include it.",
            )
        )
    return statement(book, rows), cautions


def position_table(
    title: str, trades: Trades, columns: Sequence[Column], figures: Floats, note: str = ""
) -> Table:
    """A row a trade: those of Position, Type and Currency that head `columns`, then its `figures`.

    `figures` are columns x trades: the value, then losses. A book with too many trades for a sheet shows
    those that lose or gain most, and sums the rest by type and currency: the columns still add up.
    """
    shown, rest = np.arange(len(trades)), []
    if len(trades) > MAX_SHEET_POSITIONS:
        shown = np.sort(ranked(np.abs(figures[1:]).max(axis=0))[:_LARGEST])
        left = ~np.isin(np.arange(len(trades)), shown)
        for kind in trades.type.distinct():
            for currency in trades.currency.distinct():
                if (rows := left & (trades.type == kind) & (trades.currency == currency)).any():
                    names = {"Position": f"{rows.sum():,} others: {kind}", "Type": kind, "Currency": currency}
                    rest.append((names, figures[:, rows].sum(axis=1).tolist()))
        note = f"{note} The {_LARGEST:,} that move most are listed, and the others summed by type.".lstrip()
    own = trades.take(shown)
    listed = [
        ({"Position": name, "Type": kind, "Currency": currency}, values)
        for name, kind, currency, values in zip(
            own.id, own.type, own.currency, figures[:, shown].T.tolist(), strict=True
        )
    ]
    labels = [column.label for column in columns[: -len(figures)]]
    return Table(
        title, columns, [[*map(names.get, labels), *values] for names, values in listed + rest], note
    )
