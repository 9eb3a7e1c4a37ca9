"""A table of cash flows from another system: the rows of one id and one currency make a trade."""

import itertools

import numpy as np

from xlratesuite.instruments.accounts import Flow, Flows
from xlratesuite.instruments.trades import Trades
from xlratesuite.tables.trades import words
from xlratesuite.tables.trades.amounts import read_currencies
from xlratesuite.tables.trades.sheet import TermSheet


def read_flows(sheet: TermSheet) -> Trades:
    """The sound rows. A trade's `source_row` is that of its last flow."""
    table, every = sheet.table, np.ones(len(sheet.table), dtype=bool)
    read_currencies(sheet)
    table.require("date", every)
    table.require("principal", ~table.given("interest"))
    times = sheet.times("date", every).years
    principal, interest = (np.nan_to_num(sheet.money(name, every)) for name in ("principal", "interest"))
    linked = sheet.words("indexed", every) == True  # noqa: E712
    table.fault(times <= 0, "date", "this flow is not after today. Remove it, or date it 1D.")
    sheet.use("id", every)
    ids, currency = (
        table.ids().converted(lambda name: name or "cash flows").merged(),
        sheet.trades.currency,
    )
    _, first, owner = np.unique(
        ids.codes.astype(np.int64) * len(currency.values) + currency.codes,
        return_index=True,
        return_inverse=True,
    )
    # A liability's flows are turned, unless they come with signs of their own.
    with table.attempt("direction"):
        owed = sheet.words("direction", every, words.side) == "liability"
    signed = np.bincount(owner, owed & ((principal < 0) | (interest < 0)))[owner] > 0
    sign = np.where(owed & ~signed & ("direction" in table), -1.0, 1.0)

    rows = np.flatnonzero(~table.faulty)
    rows = rows[np.lexsort((times[rows], first[owner[rows]]))]
    columns = times, sign * principal + 0.0, sign * interest + 0.0, linked
    flows = list(map(Flow, *(column[rows].tolist() for column in columns)))
    ends = np.flatnonzero(np.diff(owner[rows], append=-1)) + 1
    last = rows[ends - 1]
    return Trades.from_columns(
        last.size,
        sheet.today,
        id=ids.array()[last],
        currency=currency.take(last),
        type="flows",
        product=Flows,
        flows=[tuple(flows[a:b]) for a, b in itertools.pairwise([0, *ends.tolist()])],
        maturity=times[last],
        source_row=last,
    )
